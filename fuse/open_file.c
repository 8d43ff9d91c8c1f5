#include "fuse/open_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* By fdinfo, because a stat would come back to us as a request. Old kernels give no inode there. */
static bool may_have_inode(pid_t process, const char *descriptor, ino_t inode)
{
    static const char FIELD[] = "ino:";
    char *path = string_format("/proc/%d/fdinfo/%s", (int)process, descriptor);
    FILE *info = fopen(path, "re");
    free(path);
    if (!info)
        return false;
    bool matches = true;
    char line[128];
    while (fgets(line, sizeof line, info)) {
        if (strncmp(line, FIELD, strlen(FIELD)) == 0)
            matches = strtoull(line + strlen(FIELD), NULL, 10) == inode;
    }
    fclose(info);
    return matches;
}

bool process_may_hold(pid_t process, const char *folder, ino_t inode)
{
    if (process <= 0)
        return true;
    char *path = string_format("/proc/%d/fd", (int)process);
    DIR *descriptors = opendir(path);
    bool has_ended = !descriptors && errno == ENOENT;
    free(path);
    if (!descriptors)
        return !has_ended;
    bool holds = false;
    size_t folder_length = strlen(folder);
    for (const struct dirent *entry; !holds && (entry = readdir(descriptors));) {
        char target[PATH_MAX];
        ssize_t length = readlinkat(dirfd(descriptors), entry->d_name, target, sizeof target);
        holds = length > (ssize_t)folder_length && memcmp(target, folder, folder_length) == 0 &&
                may_have_inode(process, entry->d_name, inode);
    }
    closedir(descriptors);
    return holds;
}
