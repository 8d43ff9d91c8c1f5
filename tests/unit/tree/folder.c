#include "tests/unit/tree/folder.h"

#include "tests/unit/tree/site.h"

#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

static glob_t files_in(const char *folder, const char *pattern)
{
    glob_t found = {0};
    char *wanted = string_format("%s/%s", folder, pattern);
    int result = glob(wanted, GLOB_BRACE, NULL, &found);
    cr_assert(result == 0 || result == GLOB_NOMATCH);
    free(wanted);
    return found;
}

static void read_file(const char *path, struct buffer *contents)
{
    struct stat status;
    int fd = open(path, O_RDONLY);
    cr_assert(fd >= 0 && fstat(fd, &status) == 0);
    size_t size = (size_t)status.st_size;
    contents->length = 0;
    cr_assert_eq(read(fd, buffer_reserve(contents, size + 1), size), status.st_size);
    contents->length = size;
    close(fd);
}

void folder_remove(const char *folder)
{
    glob_t files = files_in(folder, EVERY_FILE);
    for (size_t i = 0; i < files.gl_pathc; i++)
        cr_assert_eq(unlink(files.gl_pathv[i]), 0);
    globfree(&files);
    cr_assert_eq(rmdir(folder), 0);
}

void folder_copy(const char *from, const char *to, const char *pattern)
{
    glob_t files = files_in(from, pattern);
    struct buffer contents = {0};
    cr_assert_eq(mkdir(to, S_IRWXU), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        char *path = string_format("%s%s", to, strrchr(files.gl_pathv[i], '/'));
        int fd = open(path, O_WRONLY | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR);
        read_file(files.gl_pathv[i], &contents);
        cr_assert_eq(write(fd, contents.bytes, contents.length), (ssize_t)contents.length);
        close(fd);
        free(path);
    }
    buffer_free(&contents);
    globfree(&files);
}

uint64_t folder_hash(const char *folder)
{
    glob_t files = files_in(folder, EVERY_FILE);
    struct buffer contents = {0};
    uint64_t hash = 0;
    for (size_t i = 0; i < files.gl_pathc; i++) {
        read_file(files.gl_pathv[i], &contents);
        buffer_printf(&contents, "%s", strrchr(files.gl_pathv[i], '/'));
        hash += hash_bytes(contents.bytes, contents.length);
    }
    buffer_free(&contents);
    globfree(&files);
    return hash;
}
