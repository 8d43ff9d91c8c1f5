#include "core/tree/hercules_config.h"

#include "core/base/map.h"
#include "core/base/memory.h"
#include "devgeom/device.h"

#include <ctype.h>
#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { MAX_LINE = 4096, MAX_WORDS = 32, MAX_DEPTH = 8, MAX_LINES = 100000 };

struct reader {
    struct disk_list *list;
    struct map symbols;
    char *folder; /* of the outermost file */
    size_t lines;
    bool ignore_include_errors;
};

static bool read_file(struct reader *reader, const char *path, unsigned depth, struct error *err);

/* `reference` is NAME, or NAME:=DEFAULT. */
static void append_symbol(const struct reader *reader, char *reference, struct buffer *line)
{
    char *fallback = strstr(reference, ":=");
    if (fallback)
        *fallback = '\0';
    const char *value = map_get(&reader->symbols, reference, strlen(reference));
    if (!value)
        value = getenv(reference);
    if (!value || !*value)
        value = fallback ? fallback + 2 : "";
    buffer_append(line, value, strlen(value));
}

static char *expand_symbols(const struct reader *reader, char *text)
{
    struct buffer line = {0};
    while (*text && line.length < MAX_LINE) {
        char *end = NULL;
        if (text[0] == '$' && (text[1] == '(' || text[1] == '{'))
            end = strchr(text, text[1] == '(' ? ')' : '}');
        if (end) {
            *end = '\0';
            append_symbol(reader, text + 2, &line);
            text = end + 1;
        } else {
            buffer_append(&line, text++, 1);
        }
    }
    buffer_append(&line, "", 1);
    return (char *)line.bytes;
}

static size_t split_words(char *text, char **words)
{
    static const char BLANKS[] = " \t\r\n";
    size_t count = 0;
    while (text && count < MAX_WORDS) {
        text += strspn(text, BLANKS);
        if (!*text || *text == '#' || (*text == '*' && !count))
            break;
        bool is_quoted = *text == '"';
        text += is_quoted;
        words[count++] = strsep(&text, is_quoted ? "\"" : BLANKS);
    }
    return count;
}

/* Hercules takes paths from the folder in which it was started, which we can only guess. */
static char *find_start_folder(const struct reader *reader, const char *file)
{
    char *parent = string_format("%s/..", reader->folder);
    const char *guesses[] = {reader->folder, ".", parent};
    char *found = NULL;
    for (size_t i = 0; i < COUNT_OF(guesses) && !found; i++) {
        char *path = string_format("%s/%s", guesses[i], file);
        if (access(path, F_OK) == 0)
            found = realpath(guesses[i], NULL);
        free(path);
    }
    free(parent);
    return found ? found : string_copy(reader->folder);
}

static char *path_from(const char *folder, const char *file)
{
    return *file == '/' ? string_copy(file) : string_format("%s/%s", folder, file);
}

static void add_disk(struct reader *reader, char **words, size_t count)
{
    char *folder = find_start_folder(reader, words[2]);
    struct configured_disk disk = {.path = path_from(folder, words[2])};
    for (size_t i = 3; i < count; i++) {
        if (strncasecmp(words[i], "sf=", 3) == 0 && !disk.shadow_template)
            disk.shadow_template = path_from(folder, words[i] + 3);
        disk.read_only |= strcasecmp(words[i], "ro") == 0 ||
                          strcasecmp(words[i], "readonly") == 0 ||
                          strcasecmp(words[i], "rdonly") == 0;
    }
    free(folder);
    struct disk_list *list = reader->list;
    list->disks = array_reserve(list->disks, &list->capacity, list->count + 1, sizeof disk);
    list->disks[list->count++] = disk;
}

static bool include_file(struct reader *reader, const char *file, unsigned depth, struct error *err)
{
    char *folder = find_start_folder(reader, file);
    char *path = path_from(folder, file);
    bool ok = (reader->ignore_include_errors && access(path, R_OK) != 0) ||
              read_file(reader, path, depth + 1, err);
    free(path);
    free(folder);
    return ok;
}

static bool is_device_number(const char *word)
{
    return isxdigit((unsigned char)*word) && !word[strspn(word, "0123456789abcdefABCDEF:.,-")];
}

static bool obey(struct reader *reader, char **words, size_t count, unsigned depth,
                 struct error *err)
{
    if (count < 2)
        return true;
    if (strcasecmp(words[0], "include") == 0)
        return include_file(reader, words[1], depth, err);
    if (strcasecmp(words[0], "ignore") == 0) {
        reader->ignore_include_errors |= strcasecmp(words[1], "include_errors") == 0;
    } else if (strcasecmp(words[0], "defsym") == 0) {
        free(map_remove(&reader->symbols, words[1], strlen(words[1])));
        map_put(&reader->symbols, words[1], strlen(words[1]),
                string_copy(count > 2 ? words[2] : ""));
    } else if (count > 2 && is_device_number(words[0]) && device_find(words[1])) {
        add_disk(reader, words, count);
    }
    return true;
}

static bool read_file(struct reader *reader, const char *path, unsigned depth, struct error *err)
{
    if (depth > MAX_DEPTH)
        return fail(err, ERR_INVALID, "%s: INCLUDE goes more than %d files deep", path, MAX_DEPTH);
    FILE *file = fopen(path, "re");
    if (!file)
        return fail_errno(err, errno, "cannot open %s", path);
    bool ok = true;
    char text[MAX_LINE];
    while (ok && fgets(text, sizeof text, file)) {
        if (!strchr(text, '\n') && !feof(file))
            break; /* a NUL or an endless line: this is no text */
        char *words[MAX_WORDS];
        char *line = expand_symbols(reader, text);
        ok = ++reader->lines <= MAX_LINES
                 ? obey(reader, words, split_words(line, words), depth, err)
                 : fail(err, ERR_TOO_LARGE,
                        "%s is no Hercules image, and too long for a configuration", path);
        free(line);
    }
    fclose(file);
    return ok;
}

bool hercules_config_read(const char *path, struct disk_list *list, struct error *err)
{
    char *absolute = realpath(path, NULL);
    if (!absolute)
        return fail_errno(err, errno, "cannot open %s", path);
    struct reader reader = {.list = list, .folder = dirname(absolute)};
    bool ok = read_file(&reader, path, 0, err);
    map_clear(&reader.symbols, free);
    free(absolute);
    return ok;
}

void disk_list_free(struct disk_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free(list->disks[i].path);
        free(list->disks[i].shadow_template);
    }
    free(list->disks);
    *list = (struct disk_list){0};
}
