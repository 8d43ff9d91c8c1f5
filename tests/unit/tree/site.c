#include "tests/unit/tree/site.h"

#include "core/check/check.h"
#include "core/service/volume/mkfs.h"

#include <stdio.h>
#include <stdlib.h>

struct text text_take(char *string)
{
    struct text result;
    cr_assert(snprintf(result.text, sizeof result.text, "%s", string) < (int)sizeof result.text);
    free(string);
    return result;
}

static char *image_name(const struct site *site, size_t index)
{
    return string_format("%s/V%zu.img", site->folder, index + 1);
}

void site_format(const struct site *site, uint32_t cylinders, uint32_t vtoc_tracks)
{
    struct error err;
    cr_assert_eq(mkdir(site->folder, S_IRWXU), 0);
    for (size_t i = 0; i < site->setup.volumes; i++) {
        struct volser volser;
        char *path = image_name(site, i);
        assert_ok(volser_parse(i ? "V2" : "V1", &volser, &err));
        /* The smallest tracks, and 25 DSCBs on each: all fills up soon. */
        struct mkfs_request request = {.device = device_find("2314"),
                                       .volser = &volser,
                                       .cylinders = cylinders,
                                       .vtoc_tracks = vtoc_tracks,
                                       .has_format = true,
                                       .format = site->setup.format,
                                       .no_catalog = i > 0};
        assert_ok(mkfs(path, &request, &err));
        free(path);
    }
}

static void keep_line(void *context, const char *line)
{
    buffer_printf(context, "%s\n", line);
}

static bool give_password(const char *question, char *answer, size_t size)
{
    (void)question;
    snprintf(answer, size, "SECRET");
    return true;
}

bool site_open(struct site *site, enum image_access access, struct error *err)
{
    char *paths[SITE_MAX_VOLUMES];
    size_t count = site->setup.volumes;
    site->options = (struct options){.volume_folders = true,
                                     .shadow_count = site->setup.shadowed ? count : 0,
                                     .scratch = {site->privileged, site->erases}};
    for (size_t i = 0; i < count; i++) {
        paths[i] = image_name(site, i);
        site->shadows[i] = string_format("%s/V%zu_0.sf", site->folder, i + 1);
        site->options.shadows[i] = site->setup.shadowed ? site->shadows[i] : NULL;
    }
    buffer_printf(&site->logged, "%s", "");
    site->log = (struct log){keep_line, &site->logged};
    site->session = (struct session){&site->options, &site->log, site->io,
                                     site->privileged ? give_password : NULL};
    bool ok = session_open(&site->session, paths, count, access, err) &&
              (volume_set_count(site->session.system.volumes) == count ||
               fail(err, ERR_DAMAGED, "%s", (const char *)site->logged.bytes)) &&
              tree_new(&site->session, &site->tree, err);
    for (size_t i = 0; i < count; i++)
        free(paths[i]);
    if (!ok)
        site_close(site, &(struct error){0});
    return ok;
}

bool site_close(struct site *site, struct error *err)
{
    tree_free(site->tree);
    site->tree = NULL;
    bool ok = session_close(&site->session, err);
    for (size_t i = 0; i < site->setup.volumes; i++)
        free(site->shadows[i]);
    buffer_free(&site->logged);
    return ok;
}

struct reporter {
    struct buffer *report;
    struct volume *volume;
};

static void report_finding(void *context, const struct finding *finding)
{
    static const char *const LEVELS[] = {"note", "repairable", "fault"};
    const struct reporter *reporter = context;
    buffer_printf(reporter->report, "%s %s %s: %s\n",
                  volser_text(volume_serial(reporter->volume)).text, LEVELS[finding->level],
                  finding->object, finding->message);
}

static void run_fsck(struct site *site, bool repair, struct buffer *report)
{
    struct volume_set *volumes = site->session.system.volumes;
    struct check_totals totals;
    struct error err;
    buffer_printf(report, "%s", "");
    for (size_t i = 0; i < volume_set_count(volumes); i++) {
        struct volume *volume = volume_set_at(volumes, i);
        struct findings findings = {report_finding, &(struct reporter){report, volume}};
        if (!check_image(&(struct check_target){volumes, volume_image(volume), volume},
                         &(struct check_request){repair, &findings}, &totals, &err))
            findings_add(&findings, FINDING_FAULT, "VTOC", (struct cchhr){0}, "%s", err.message);
    }
}

void site_check(struct site *site, struct buffer *report)
{
    run_fsck(site, false, report);
}

void site_repair(struct site *site)
{
    struct buffer report = {0};
    struct error err;
    assert_ok(site_open(site, IMAGE_REPAIR, &err));
    run_fsck(site, true, &report);
    assert_ok(site_close(site, &err));
    buffer_free(&report);
}

void site_assert_clean(struct site *site, const char *context)
{
    struct buffer report = {0};
    site_check(site, &report);
    cr_assert_eq(report.length, 0, "%s: fsck finds:\n%s", context, (const char *)report.bytes);
    buffer_free(&report);
}

/* SplitMix64. */
uint32_t random_below(uint64_t *state, size_t limit)
{
    uint64_t bits = *state += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return (uint32_t)((bits ^ bits >> 31) % limit);
}

void random_text(uint64_t *state, size_t size, struct buffer *text)
{
    enum { LONGEST = 80 };
    for (size_t end = text->length + size; text->length < end;) {
        char line[LONGEST + 1];
        size_t length = LONGEST - random_below(state, 1 + random_below(state, LONGEST));
        for (size_t i = 0; i < length; i++)
            line[i] = (char)('A' + random_below(state, 26));
        line[length] = '\n';
        buffer_append(text, line, length + 1);
    }
}

uint64_t hash_bytes(const void *bytes, size_t length)
{
    uint64_t hash = length;
    for (size_t at = 0; at < length; at += sizeof hash) {
        uint64_t word = 0;
        if (length - at >= sizeof word)
            memcpy(&word, (const uint8_t *)bytes + at, sizeof word);
        else
            memcpy(&word, (const uint8_t *)bytes + at, length - at);
        hash = (hash ^ word) * 0x9E3779B97F4A7C15;
        hash ^= hash >> 29;
    }
    return hash;
}

unsigned setting(const char *name, unsigned usual)
{
    const char *value = getenv(name);
    return value ? (unsigned)strtoul(value, NULL, 10) : usual;
}
