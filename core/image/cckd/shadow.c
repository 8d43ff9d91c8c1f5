#include "core/image/cckd/shadow.h"

#include "core/base/memory.h"
#include "core/image/new_file.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static size_t stem_length(const char *leaf)
{
    const char *period = strrchr(leaf, '.');
    return period ? (size_t)(period - leaf) : strlen(leaf);
}

char *shadow_name(const char *template, size_t number)
{
    char *name = string_copy(template);
    size_t leaf = (size_t)(path_leaf(name) - name);
    size_t stem = stem_length(name + leaf);
    if (stem)
        name[leaf + stem - 1] = (char)('0' + number);
    return name;
}

/* "mvsres_1.3350" and "mvsres1.3350" go with "mvsres.3350"; "mvsres2_1.3350" does not. */
static bool name_is_related(const char *base, const char *other)
{
    size_t stem = stem_length(base);
    if (!stem || strncasecmp(base, other, stem - 1) != 0 || !other[stem - 1])
        return false;
    if (isdigit((unsigned char)other[stem - 1]) && stem_length(other) == stem)
        return true;
    const char *rest = other + stem;
    return strncasecmp(base, other, stem) == 0 &&
           (!isalnum((unsigned char)rest[0]) ||
            (isdigit((unsigned char)rest[0]) && stem_length(other) == stem + 1));
}

static bool is_shadow_for(const char *path, const struct host_file *base,
                          const struct device_header *header)
{
    struct error ignored;
    struct stat status;
    struct host_file file = {0};
    struct device_header other;
    bool found = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                 host_file_open(&file, base->io, path, O_RDONLY, &ignored) &&
                 device_header_read(&file, &other, &ignored) && other.shadow &&
                 device_header_same_geometry(header, &other);
    host_file_close(&file);
    return found;
}

static char *find_in(const char *folder, const struct host_file *base,
                     const struct device_header *header)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return NULL;
    char *found = NULL;
    for (struct dirent *entry; (entry = readdir(entries));) {
        if (!name_is_related(path_leaf(base->name), entry->d_name))
            continue;
        char *path = string_format("%s/%s", folder, entry->d_name);
        if ((!found || strcmp(path, found) < 0) && is_shadow_for(path, base, header)) {
            free(found);
            found = path;
        } else {
            free(path);
        }
    }
    closedir(entries);
    return found;
}

char *shadow_find_beside(const struct host_file *base, const struct device_header *header)
{
    static const char *const PLACES[] = {"", "/shadow", "/shadows", "/../shadow", "/../shadows"};
    char *home = path_folder(base->name);
    char *found = NULL;
    for (size_t i = 0; !found && i < COUNT_OF(PLACES); i++) {
        char *folder = string_format("%s%s", home, PLACES[i]);
        found = find_in(folder, base, header);
        free(folder);
    }
    free(home);
    return found;
}

bool shadow_create(const char *name, const struct host_file *below,
                   const struct device_header *device, const struct cckd_header *header,
                   struct error *err)
{
    size_t size = (size_t)cckd_l1_entry_at(header, header->l1_count);
    struct device_header own_device = *device;
    struct cckd_header own = *header;
    own_device.shadow = true;
    own.options = (uint8_t)((own.options & ~(CCKD_OPENED | CCKD_SPACE_ERRORS)) | CCKD_WRITTEN);
    own.counts = (struct cckd_counts){.size = size, .used = size};
    uint8_t *bytes = memory_resize(NULL, size, 1);
    struct new_file file = {0};
    bool ok = host_file_read(below, 0, bytes, DEVICE_HEADER_SIZE, NULL, err);
    if (ok) {
        device_header_encode(&own_device, bytes);
        memcpy(bytes + CCKD_HEADER_AT, cckd_header_encode(&own), CCKD_HEADER_SIZE);
        for (uint32_t i = 0; i < own.l1_count; i++)
            cckd_put_offset(&own, bytes + cckd_l1_entry_at(&own, i), CCKD_LOOK_BELOW);
    }
    ok = ok && new_file_start(&file, name, &below->seen, err) &&
         host_file_write(&file.file, 0, bytes, size, err) && new_file_publish(&file, false, err);
    new_file_close(&file);
    free(bytes);
    return ok;
}
