/* dasdfs unmount: syncs, unmounts, and waits until the daemon has let go of the images. */
#include "cli/files/files.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mount.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <sys/xattr.h>
#include <unistd.h>

static const char *read_text(int root, const char *name, char *text, size_t size)
{
    ssize_t length = fgetxattr(root, name, text, size - 1);
    text[MAX_OF(length, 0)] = '\0';
    return text;
}

static long read_number(int root, const char *name)
{
    char text[32];
    return strtol(read_text(root, name, text, sizeof text), NULL, 10);
}

static bool detach_folder(char *folder, struct error *err)
{
    static const char BUSY[] = "close its files and leave it; `fuser -vm` shows who has not";
    if (umount2(folder, 0) == 0)
        return true;
    if (errno == EBUSY)
        return fail(err, ERR_BUSY, "%s is busy: %s", folder, BUSY);
    char *arguments[] = {"fusermount3", "-u", "--", folder, NULL};
    pid_t helper = 0;
    int status = 0;
    int failure = posix_spawnp(&helper, arguments[0], NULL, NULL, arguments, environ);
    if (failure)
        return fail_errno(err, failure, "cannot run fusermount3, of the package fuse3");
    return (waitpid(helper, &status, 0) == helper && status == 0) ||
           fail(err, ERR_BUSY, "%s is still mounted; if it is busy, %s", folder, BUSY);
}

bool run_unmount(struct call *call, struct error *err)
{
    char *folder = call->operands[0];
    int root = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (root < 0 && errno == ENOTCONN) {
        log_note(call->log, "the daemon of %s had gone; the next use of its images recovers them",
                 folder);
        return detach_folder(folder, err);
    }
    if (root < 0)
        return fail_errno(err, errno, "cannot open %s", folder);
    long process = read_number(root, "user.dasdfs.pid");
    long unsaved = read_number(root, "user.dasdfs.unsaved");
    bool is_synced = process && fsync(root) == 0;
    char cause[ERROR_MESSAGE_SIZE];
    read_text(root, "user.error", cause, sizeof cause);
    close(root);
    if (!process)
        return fail(err, ERR_INVALID, "%s is no dasdfs mount", folder);
    struct pollfd daemon = {(int)syscall(SYS_pidfd_open, (pid_t)process, 0), POLLIN, 0};
    bool ok = detach_folder(folder, err);
    if (daemon.fd >= 0) {
        if (ok)
            poll(&daemon, 1, -1);
        close(daemon.fd);
    }
    if (ok && unsaved)
        log_note(call->log,
                 "%ld file(s) with temporary names went to IMAGE.unsaved/, beside the image",
                 unsaved);
    return ok && (is_synced || fail(err, ERR_IO, "%s is unmounted, but its last sync failed: %s",
                                    folder, cause));
}
