#include "tests/unit/tree/scenarios.h"

#include "core/dadsm/dadsm.h"

/* What a 2314 track holds of the default format, near enough. */
enum { TRACK = 6000 };

static void must(struct site *site, struct step step)
{
    struct error err;
    cr_assert(site_do(site, &step, &err), "%s: %s", step.path, err.message);
}

static const struct step FILES[] = {
    {DO_PUT, "V1/A.B.ONE", .size = 3 * TRACK},
    {DO_PUT, "V1/A.TWO,recfm=vbs,lrecl=200,blksize=900,space=trk:1:1", .size = 500},
    {DO_PUT, "V1/A.B.ONE", .size = 2 * TRACK},
    {DO_APPEND, "V1/A.B.ONE", .size = 4 * TRACK},
    {DO_TRUNCATE, "V1/A.B.ONE", .size = 0},
    {DO_RESERVE, "V1/A.TWO", .size = 5 * TRACK},
    {DO_RENAME, "V1/A.TWO", "V1/C.TWO"},
    {DO_PUT, "V1/.C.TWO.tmp", .size = TRACK},
    {DO_RENAME, "V1/.C.TWO.tmp", "V1/C.TWO"},
    {DO_RENAME, "V1/C.TWO", "V1/A.B.ONE"},
    {DO_SET, "V1/A.B.ONE", "user.expires=2150-01-01"},
    {DO_UNLINK, "V1/A.B.ONE"},
    {DO_PUT, "V1/REUSE", .size = 8 * TRACK},
};

/* A directory of two tracks, and a neighbour that keeps the library from growing in place. */
static void fill_library(struct site *site)
{
    must(site, (struct step){DO_MKDIR, "V1/BIG,space=trk:8:2:22"});
    must(site, (struct step){DO_PUT, "V1/NEXT", .size = 1});
    for (unsigned i = 100; i < 215; i++)
        must(site,
             (struct step){DO_PUT, text_of("V1/BIG/M%u", i).text, .size = i % 50 ? 0 : TRACK});
}

static const struct step DIRECTORIES[] = {
    {DO_PUT, "V1/BIG/A", .size = 300},
    {DO_RENAME, "V1/BIG/A", "V1/BIG/Z"},
    {DO_UNLINK, "V1/BIG/M100"},
    {DO_COMPRESS, "V1/BIG"},
};

static const struct step MEMBERS[] = {
    {DO_MKDIR, "V1/MY.LIB,space=trk:3:1:1"},
    {DO_PUT, "V1/MY.LIB/B", .size = TRACK},
    {DO_PUT, "V1/MY.LIB/D", .size = 900},
    {DO_LINK, "V1/MY.LIB/B", "V1/MY.LIB/C"},
    {DO_MKDIR, "V1/MY.OTHER"},
    {DO_PUT, "V1/MY.LIB/B", .size = TRACK / 2},
    {DO_PUT, "V1/MY.LIB/E", .size = 2 * TRACK},
    {DO_PUT, "V1/MY.LIB/F", .size = 100},
    {DO_PUT, "V1/MY.LIB/A", .size = 100}, /* the directory grows */
    {DO_RENAME, "V1/MY.LIB/A", "V1/MY.LIB/D"},
    {DO_RENAME, "V1/MY.LIB/D", "V1/MY.OTHER/D"},
    {DO_UNLINK, "V1/MY.LIB/B"},
    {DO_COMPRESS, "V1/MY.LIB"},
    {DO_UNLINK, "V1/MY.OTHER/D"},
    {DO_RMDIR, "V1/MY.OTHER"},
};

/* A library that has all the extents that it can have. */
static void scatter_library(struct site *site)
{
    must(site, (struct step){DO_MKDIR, "V1/WIDE,space=trk:1:1:1"});
    struct volume_set *volumes = site->session.system.volumes;
    struct volume *volume = volume_set_at(volumes, 0);
    struct dsname name = dsn("WIDE");
    struct dataset dataset;
    struct error err;
    cr_assert(vtoc_find(volume, &name, &dataset));
    while (dataset.extent_count < DATASET_MAX_NEW_EXTENTS)
        assert_ok(volume_set_begin(volumes, &err) &&
                  volume_set_end(volumes, dadsm_extend(volume, &dataset, 1, &err), &err));
    must(site, (struct step){DO_PUT, "V1/WIDE/A", .size = 8 * TRACK});
    must(site, (struct step){DO_PUT, "V1/WIDE/B", .size = 4 * TRACK});
    must(site, (struct step){DO_UNLINK, "V1/WIDE/A"});
}

static const struct step MOVES[] = {
    {DO_PUT, "V1/WIDE/C", .size = 6 * TRACK}, /* a compress, with a format 3 */
    {DO_PUT, "V1/WIDE/C", .size = 9 * TRACK}, /* and one without the old C */
    {DO_PUT, "V1/WIDE/D", .size = 6 * TRACK}, /* a new allocation */
    {DO_UNLINK, "V1/WIDE/B"},
    {DO_ALLOCATE, "V1/FILLER", "space=trk:1,alx"},
    {DO_COMPRESS, "V1/WIDE", .lacks_room = true},
};

/* An index of several blocks, in a SYSCTLG that is nearly full. */
static void fill_catalog(struct site *site)
{
    for (unsigned i = 10; i < 27; i++)
        must(site, (struct step){DO_PUT, text_of("V1/P.D%u", i).text, .size = 1});
    for (unsigned i = 0; i < 24; i++)
        must(site, (struct step){DO_MKDIR, text_of("catalog/I%u", i).text});
}

static const struct step CATALOG[] = {
    {DO_PUT, "catalog/P.A.B.C.D.E.F.G", .size = 1}, /* SYSCTLG is extended */
    {DO_SET, "V1/P.D10", "user.cataloged=no"},
    {DO_LINK, "V1/P.D10", "catalog/P/D10"},
    {DO_RENAME, "catalog/P/A", "catalog/I1/A"},
    {DO_RENAME, "catalog/P", "catalog/Q"},
    {DO_SYMLINK, "catalog/ALIAS", "Q"},
    {DO_UNLINK, "catalog/ALIAS"},
    {DO_RMDIR, "catalog/I0"},
    {DO_MKDIR, "catalog/Q/G,gdg=2,delete"},
    {DO_PUT, "catalog/Q/G/+1", .size = 100},
    {DO_PUT, "catalog/Q/G/+1", .size = 200},
    {DO_PUT, "catalog/Q/G/+1", .size = 300},
};

static const struct step SPECIAL[] = {
    {DO_ALLOCATE, "V1/SPLIT.A", "space=cyl:2,split=8"},
    {DO_ALLOCATE, "V1/SPLIT.B", "split=4:SPLIT.A"},
    {DO_ALLOCATE, "V1/MASTER", "space=trk:9,contig"},
    {DO_ALLOCATE, "V1/PIECE", "space=trk:3,suballoc=MASTER"},
    {DO_ALLOCATE, "V1/INDEXED", "dsorg=is,space=cyl:1,index=1,overflow=1"},
    {DO_PUT, "V1/LABELLED,space=trk:1:1,sul", .size = 100},
    {DO_PROTECT, "V1/LABELLED"},
    {DO_PUT, "V1/LABELLED", .size = 200},
    {DO_RENAME, "V1/LABELLED", "V1/RENAMED"},
    {DO_PROTECT, "V1/RENAMED"},
    {DO_RENAME, "V1/INDEXED", "V1/ISAM"},
    {DO_UNLINK, "V1/ISAM"},
    {DO_UNLINK, "V1/SPLIT.A"},
    {DO_UNLINK, "V1/SPLIT.B"},
};

/* 26 small holes, which just fill one format-5 DSCB. */
static void fragment(struct site *site)
{
    for (unsigned i = 0; i < 26; i++) {
        struct text space = text_of("space=trk:%u,abstr=%u", i == 25 ? 3 : 1, 7 + 3 * i);
        must(site, (struct step){DO_ALLOCATE, text_of("V1/F%u", i).text, space.text});
    }
    must(site, (struct step){DO_ALLOCATE, "V1/END", "space=trk:14,abstr=86"});
    must(site, (struct step){DO_ALLOCATE, "V1/GAP", "space=trk:1,abstr=85"});
}

static const struct step FRAGMENTS[] = {
    {DO_UNLINK, "V1/GAP"},                    /* a second format 5 */
    {DO_PUT, "V1/SPREAD", .size = 9 * TRACK}, /* a format 3, and one format 5 again */
    {DO_APPEND, "V1/SPREAD", .size = 4 * TRACK},
    {DO_TRUNCATE, "V1/SPREAD", .size = 0},
    {DO_PUT, "V1/SPREAD", .size = 9 * TRACK},
    {DO_UNLINK, "V1/SPREAD"},
};

/* More than a transaction keeps in memory. */
static const struct step LARGE[] = {
    {DO_PUT, "V1/LARGE", .size = 350 * TRACK},
    {DO_PUT, "V1/LARGE", .size = 340 * TRACK},
};

static void fill_first_volume(struct site *site)
{
    must(site, (struct step){DO_ALLOCATE, "V1/FILLER", "space=trk:62"});
    must(site, (struct step){DO_MKDIR, "V1/A.LIB"});
    must(site, (struct step){DO_PUT, "V1/A.LIB/ONE", .size = 2000});
    must(site, (struct step){DO_PUT, "V1/A.LIB/TWO", .size = 500});
}

static const struct step TWO_VOLUMES[] = {
    {DO_PUT, "V2/A.FAR", .size = TRACK},
    {DO_RENAME, "V2/A.FAR", "V1/A.NEAR"},
    {DO_RENAME, "V1/A.LIB", "V2/A.LIB"},
    {DO_PROTECT, "V2/A.LIB"},
    {DO_PUT, "catalog/A/LONG,volume=V1:V2", .size = 16 * TRACK},
    {DO_APPEND, "catalog/A/LONG", .size = 2 * TRACK},
    {DO_RENAME, "catalog/A", "catalog/B"},
    {DO_UNLINK, "catalog/B/LONG"},
    {DO_CONNECT, "V2/CVOL"},
    {DO_PUT, "catalog/CVOL.DATA", .size = 100},
};

#define STEPS(array) array, COUNT_OF(array)

static const struct scenario SCENARIOS[] = {
    {"files", 1, 3, NULL, STEPS(FILES)},
    {"members", 1, 3, NULL, STEPS(MEMBERS), STEP_BY_STEP},
    {"directories", 1, 3, fill_library, STEPS(DIRECTORIES), STEP_BY_STEP},
    {"moves", 1, 3, scatter_library, STEPS(MOVES), STEP_BY_STEP},
    {"catalog", 1, 3, fill_catalog, STEPS(CATALOG), STEP_BY_STEP},
    {"special", 1, 8, NULL, STEPS(SPECIAL), STEP_BY_STEP},
    {"fragments", 1, 5, fragment, STEPS(FRAGMENTS), STEP_BY_STEP},
    {"large", 1, 20, NULL, STEPS(LARGE), LONG_FORM_ONLY},
    {"two volumes", 2, 4, fill_first_volume, STEPS(TWO_VOLUMES)},
};

const struct scenario *scenario_at(size_t index)
{
    return index < COUNT_OF(SCENARIOS) ? &SCENARIOS[index] : NULL;
}

const struct scenario *scenario_named(const char *name)
{
    const struct scenario *scenario = SCENARIOS;
    while (strcmp(scenario->name, name) != 0)
        cr_assert(++scenario < SCENARIOS + COUNT_OF(SCENARIOS), "no scenario is named %s", name);
    return scenario;
}

void scenario_start(const struct scenario *scenario, struct site *site)
{
    struct error err;
    site->setup.volumes = scenario->volumes;
    site->privileged = true;
    struct site base = *site;
    base.setup.shadowed = false;
    site_format(&base, scenario->cylinders, 2);
    assert_ok(site_open(&base, IMAGE_WRITE, &err));
    if (scenario->prepare)
        scenario->prepare(&base);
    assert_ok(site_close(&base, &err));
}
