#include "tests/unit/tree/boot.h"

#include "tests/unit/tree/folder.h"

#include <stdlib.h>

static const char DOUBLED_ENTRY[] = "has entries out of order";

struct scene {
    struct site *site;
    struct kill kill;
    const char *report;
    struct volume *volume; /* of the finding in hand */
    const char *object;
    const char *message;
};

static bool has(const char *text, const char *words)
{
    return strstr(text, words) != NULL;
}

/* The system then rebuilds the format 5s and 6s, and the counts in the format 4. */
static bool has_dos_bit(const struct volume *volume)
{
    enum { DS4VTOCI = 58, DOS_BIT = 0x80 };
    struct dscb format4;
    cr_assert(vtoc_dscb_at(volume, vtoc_format4_address(volume), &format4));
    return format4.bytes[DS4VTOCI] & DOS_BIT;
}

static bool is_free_block(const struct scene *scene, unsigned long ttr)
{
    static const uint8_t FREE_KEY[CATALOG_KEY_SIZE];
    uint8_t key[CATALOG_KEY_SIZE];
    uint8_t data[CATALOG_DATA_SIZE];
    struct error err;
    struct catalog *catalog = catalog_new(volume_owner(scene->volume), scene->volume);
    struct ttr address = {(uint16_t)(ttr >> 8), (uint8_t)ttr};
    bool is_free = catalog_read_block(catalog, address, key, data, &err) &&
                   memcmp(key, FREE_KEY, sizeof key) == 0;
    catalog_free(catalog);
    return is_free;
}

/* Blocks may go unused. None that is in use may be offered as free. */
static bool only_wastes_blocks(const struct scene *scene)
{
    const char *const gives = "the control entry gives ";
    if (strncmp(scene->message, gives, strlen(gives)) != 0)
        return has(scene->message, "is in use, but no index leads to it");
    unsigned long given = strtoul(scene->message + strlen(gives), NULL, 16);
    unsigned long right = strtoul(strrchr(scene->message, ' '), NULL, 16);
    if (has(scene->message, "the first free block"))
        return is_free_block(scene, given);
    return has(scene->message, "the upper limit") && given < right;
}

/* Whether the path, in a volume's folder or under catalog/, is of this data set or within it. */
static bool leads_to(const char *path, const char *name)
{
    struct text dotted = text_of("%s", path && strchr(path, '/') ? strchr(path, '/') + 1 : "");
    for (char *at = dotted.text; (at = strpbrk(at, "/,"));)
        *at = '.';
    size_t length = strlen(name);
    return strncmp(dotted.text, name, length) == 0 && strchr(".", dotted.text[length]);
}

static bool tears_tracks(const struct scene *scene)
{
    return scene->kill.may_tear && scene->site->setup.format == IMAGE_CKD;
}

static enum boot_verdict judge_library_in_hand(const struct scene *scene)
{
    return scene->kill.running->lacks_room || tears_tracks(scene) ? BOOT_LIBRARY_NEEDS_JOURNAL
                                                                  : BOOT_UNSAFE;
}

/* Only the data set that was being written may show it. */
static enum boot_verdict judge_dataset(const struct scene *scene)
{
    struct text name = text_of("%.*s", (int)strcspn(scene->object, "("), scene->object);
    const struct step *step = scene->kill.running;
    struct dsname dsname = dsn(name.text);
    struct dataset dataset;
    if (!step || !(leads_to(step->path, name.text) || leads_to(step->other, name.text)) ||
        !vtoc_find(scene->volume, &dsname, &dataset) || dataset.damage)
        return BOOT_UNSAFE;
    if (dataset.kind == DATASET_SEQUENTIAL)
        return BOOT_SAFE;
    /* An entry that shifts to another track is on both for a moment. See judge_bystanders. */
    return has(scene->message, DOUBLED_ENTRY) ? BOOT_SAFE : judge_library_in_hand(scene);
}

static enum boot_verdict judge_finding(const struct scene *scene, const char *level)
{
    bool is_repairable = strcmp(level, "repairable") == 0;
    bool is_safe;
    if (strcmp(level, "note") == 0)
        return BOOT_SAFE;
    if (strcmp(scene->object, "VTOC") == 0) {
        is_safe = is_repairable && has_dos_bit(scene->volume);
    } else if (strcmp(scene->object, "image") == 0) {
        /* Hercules rebuilds the free space of an open file. A torn track that matters has an owner,
         * and so a finding of its own. */
        is_safe = is_repairable
                      ? has(scene->report, "is marked open")
                      : tears_tracks(scene) && has(scene->message, "the records run past the end");
    } else if (has(scene->object, "catalog") || strcmp(scene->object, "SYSCTLG") == 0) {
        /* A group's count lies in another block than its generations, as on the system. */
        is_safe = only_wastes_blocks(scene) || has(scene->message, "has a wrong generation count");
    } else {
        return judge_dataset(scene);
    }
    return is_safe ? BOOT_SAFE : BOOT_UNSAFE;
}

static enum boot_verdict judge_report(struct scene *scene, struct buffer *problems)
{
    enum boot_verdict worst = BOOT_SAFE;
    char *lines = string_copy(scene->report);
    for (char *rest = lines, *line; *(line = strsep(&rest, "\n"));) {
        const char *volser = strsep(&line, " ");
        const char *level = strsep(&line, " ");
        scene->volume = volume_set_at(scene->site->session.system.volumes, volser[1] == '2');
        scene->object = strsep(&line, ":");
        scene->message = line + 1;
        enum boot_verdict verdict = judge_finding(scene, level);
        if (verdict == BOOT_UNSAFE && worst != BOOT_UNSAFE)
            buffer_printf(problems, "without its journal, %s: %s\n", scene->object, scene->message);
        worst = MAX_OF(worst, verdict);
    }
    free(lines);
    return worst;
}

/* The line is of a member, "V1/A.LIB/ONE has ...", and the path leads to the same library. */
static bool is_in_library_of(const char *line, const char *path)
{
    const char *name = strchr(line, '/') + 1;
    return line[0] == 'V' && strchr(name, '/') &&
           leads_to(path, text_of("%.*s", (int)strcspn(name, "/"), name).text);
}

/* Each file that the step does not change is found by every name, and reads as before. */
static enum boot_verdict judge_bystanders(const struct scene *scene, struct buffer *problems)
{
    const struct kill *kill = &scene->kill;
    enum boot_verdict worst = BOOT_SAFE;
    struct snapshot actual = {0};
    char **lines = (char **)map_values(&kill->before->lines);
    snapshot_take(scene->site, SNAPSHOT_CONTENTS, &actual);
    for (size_t i = 0; i < kill->before->lines.count && worst != BOOT_UNSAFE; i++) {
        const char *line = lines[i];
        if (!has(line, " bytes, ") || has(line, "SYSCTLG") || has(line, "PASSWORD") ||
            !snapshot_has(kill->after, line) || snapshot_has(&actual, line))
            continue;
        worst = kill->running && is_in_library_of(line, kill->running->path)
                    ? judge_library_in_hand(scene)
                    : BOOT_UNSAFE;
        if (worst == BOOT_UNSAFE)
            buffer_printf(problems, "without its journal, it is no longer so that %s\n", line);
    }
    free(lines);
    snapshot_free(&actual);
    return worst;
}

enum boot_verdict boot_judge(const struct site *site, struct kill kill, struct buffer *problems)
{
    struct site alone = {site->setup, "alone", .privileged = true};
    struct buffer report = {0};
    struct error err;
    enum boot_verdict verdict = BOOT_UNSAFE;
    folder_copy(site->folder, alone.folder, IMAGE_FILES);
    if (site_open(&alone, IMAGE_READ, &err)) {
        site_check(&alone, &report);
        struct scene scene = {&alone, kill, (const char *)report.bytes};
        verdict = judge_report(&scene, problems);
        /* The system reads past a doubled entry; dasdfs wants fsck to drop it first. */
        if (has(scene.report, DOUBLED_ENTRY)) {
            assert_ok(site_close(&alone, &err));
            site_repair(&alone);
            assert_ok(site_open(&alone, IMAGE_READ, &err));
        }
        enum boot_verdict of_files = judge_bystanders(&scene, problems);
        verdict = MAX_OF(verdict, of_files);
        assert_ok(site_close(&alone, &err));
    } else {
        buffer_printf(problems, "without its journal it does not open: %s\n", err.message);
    }
    buffer_free(&report);
    folder_remove(alone.folder);
    return verdict;
}
