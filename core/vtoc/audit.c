#include "core/vtoc/audit.h"

#include "core/base/fileio.h"
#include "core/vtoc/space.h"
#include "core/vtoc/state.h"

#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdlib.h>
#include <unistd.h>

struct audit {
    int fd;
    char *path;
    char *user;
    char host[256];
    struct json json; /* onto `lines`; its stream is NULL until a transaction has an event */
    char *lines;
    size_t length;
};

static char *user_name(void)
{
    char space[4096];
    struct passwd entry;
    struct passwd *found = NULL;
    if (getpwuid_r(getuid(), &entry, space, sizeof space, &found) == 0 && found)
        return string_copy(found->pw_name);
    return string_format("%u", getuid());
}

bool volume_set_audit(struct volume_set *set, const char *path, struct error *err)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (fd < 0)
        return fail_errno(err, errno, "cannot open the audit file %s", path);
    audit_free(set->audit);
    set->audit = memory_new(1, sizeof *set->audit);
    *set->audit = (struct audit){.fd = fd, .path = string_copy(path), .user = user_name()};
    if (gethostname(set->audit->host, sizeof set->audit->host - 1) != 0)
        set->audit->host[0] = '\0';
    return true;
}

static void add_time(struct json *json)
{
    char text[32] = "";
    time_t now = time(NULL);
    struct tm parts;
    bool known = gmtime_r(&now, &parts) && strftime(text, sizeof text, "%FT%TZ", &parts);
    json_string(json, "time", known ? text : NULL);
}

struct json *audit_begin(struct volume *volume, const char *event, const struct dsname *name)
{
    struct audit *audit = volume->set->audit;
    if (!audit)
        return NULL;
    struct json *json = &audit->json;
    if (!json->out)
        *json = (struct json){.out = open_memstream(&audit->lines, &audit->length)};
    if (!json->out)
        abort(); /* out of memory, as in memory.h */
    json_begin_object(json, NULL);
    add_time(json);
    json_string(json, "event", event);
    json_string(json, "system", audit->host);
    json_string(json, "user", audit->user);
    json_string(json, "volser", volser_text(volume_serial(volume)).text);
    if (name)
        json_string(json, "dsname", dsname_text(name).text);
    return json;
}

void audit_end(struct volume *volume)
{
    struct json *json = &volume->set->audit->json;
    struct free_space space = volume_free_space(volume);
    struct format4 format4 = volume_format4(volume);
    json_begin_object(json, "volume");
    json_number(json, "smf", 19);
    json_string(json, "image", image_path(volume->image));
    json_string(json, "owner", volume->label.owner);
    json_string(json, "device", volume_device(volume)->name);
    json_string(json, "vtoc", cchhr_text(volume->label.vtoc).text);
    json_number(json, "vtoc_indicators", format4.indicators);
    json_number(json, "dscbs", space.total_dscbs);
    json_number(json, "free_dscbs", space.free_dscbs);
    json_number(json, "alternate_tracks", format4.alternates_left);
    json_number(json, "free_cylinders", space.cylinders);
    json_number(json, "free_tracks", space.tracks);
    json_number(json, "free_extents", space.extents);
    json_number(json, "largest_cylinders", space.largest_cylinders);
    json_number(json, "largest_tracks", space.largest_tracks);
    json_end_object(json);
    json_end_object(json);
}

void audit_dataset(struct volume *volume, const char *event, const struct dataset *dataset)
{
    struct json *line = audit_begin(volume, event, &dataset->name);
    if (!line)
        return;
    json_number(line, "tracks", dataset_tracks(dataset));
    json_number(line, "used_tracks", dataset_used_tracks(dataset));
    json_number(line, "extents", (int64_t)dataset->extent_count);
    audit_end(volume);
}

/* The change is made by now, so a trail that cannot be written is told of, and fails nothing. */
void audit_settle(struct volume_set *set, bool committed)
{
    struct audit *audit = set->audit;
    if (!audit || !audit->json.out)
        return;
    struct error err;
    if (fclose(audit->json.out) != 0)
        abort();
    audit->json.out = NULL;
    if (committed && !file_write(audit->fd, audit->lines, audit->length, audit->path, &err))
        log_note(&set->log, "a change is missing from the audit trail: %s", err.message);
    free(audit->lines);
}

void audit_free(struct audit *audit)
{
    if (!audit)
        return;
    if (audit->json.out && fclose(audit->json.out) == 0)
        free(audit->lines);
    close(audit->fd);
    free(audit->path);
    free(audit->user);
    free(audit);
}
