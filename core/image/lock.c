#include "core/image/lock.h"

#include "core/base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <unistd.h>

enum {
    PAUSE_MICROSECONDS = 4000,
    PAUSES_FOR_LOCK = 500,    /* 2 s, not counting those while the holder syncs */
    PAUSES_FOR_STRANGER = 10, /* it may be only another dasdfs, trying the lock */
    PAUSES_AT_MOST = 15000,
};

enum writers { WRITERS_NONE, WRITERS_SOME, WRITERS_UNKNOWN };
enum attempt { ATTEMPT_DONE, ATTEMPT_FAILED, ATTEMPT_LOCKED, ATTEMPT_SYNCING, ATTEMPT_STRANGER };

static bool counts_writers(int fd)
{
    struct statfs about;
    if (fstatfs(fd, &about) != 0)
        return false;
    uint32_t type = (uint32_t)about.f_type;
    return type == EXT4_SUPER_MAGIC || type == XFS_SUPER_MAGIC || type == BTRFS_SUPER_MAGIC ||
           type == TMPFS_MAGIC;
}

/*
 * The kernel grants a read lease only while nobody has the file open for writing. That answers in
 * microseconds, and also sees into other containers, which /proc does not.
 */
static enum writers ask_kernel(const char *name)
{
    int fd = open(name, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (fd < 0)
        return WRITERS_UNKNOWN;
    enum writers writers = WRITERS_UNKNOWN;
    /* An open during the lease signals us: SIGURG is ignored, where SIGIO would kill. */
    if (counts_writers(fd) && fcntl(fd, F_SETSIG, SIGURG) == 0) {
        if (fcntl(fd, F_SETLEASE, F_RDLCK) == 0)
            writers = WRITERS_NONE;
        else if (errno == EAGAIN)
            writers = WRITERS_SOME;
    }
    close(fd);
    return writers;
}

static bool descriptor_writes(int folder, const char *number, const struct host_file *file)
{
    struct stat link;
    struct statx target;
    /* Cached attributes, so that a hung mount (or our own) is never asked. */
    return fstatat(folder, number, &link, AT_SYMLINK_NOFOLLOW) == 0 && S_ISLNK(link.st_mode) &&
           (link.st_mode & S_IWUSR) &&
           statx(folder, number, AT_STATX_DONT_SYNC, STATX_INO, &target) == 0 &&
           target.stx_ino == file->seen.st_ino &&
           makedev(target.stx_dev_major, target.stx_dev_minor) == file->seen.st_dev;
}

static bool process_writes(long pid, const struct host_file *file)
{
    char *path = string_format("/proc/%ld/fd", pid);
    DIR *folder = opendir(path);
    free(path);
    if (!folder)
        return false;
    bool ours = pid == getpid();
    bool found = false;
    for (struct dirent *entry; !found && (entry = readdir(folder));)
        found = !(ours && strtol(entry->d_name, NULL, 10) == file->fd) &&
                descriptor_writes(dirfd(folder), entry->d_name, file);
    closedir(folder);
    return found;
}

static long find_writer(const struct host_file *file)
{
    DIR *processes = opendir("/proc");
    if (!processes)
        return 0;
    long found = 0;
    for (struct dirent *entry; !found && (entry = readdir(processes));) {
        long pid = strtol(entry->d_name, NULL, 10);
        /* The parent of a daemon may still hold the descriptors that it handed down. */
        if (pid > 0 && pid != getpid() && pid != file->opener && process_writes(pid, file))
            found = pid;
    }
    closedir(processes);
    return found;
}

static bool fail_held_by(const struct host_file *file, long pid, struct error *err)
{
    char program[32] = "";
    char *path = string_format("/proc/%ld/comm", pid);
    FILE *comm = fopen(path, "re");
    free(path);
    if (comm) {
        if (fgets(program, sizeof program, comm))
            program[strcspn(program, "\n")] = '\0';
        (void)fclose(comm);
    }
    return fail(err, ERR_BUSY,
                "%s is in use: %s (process %ld) has it open for writing; stop that program or "
                "detach the device, or open the image read-only",
                file->name, program, pid);
}

bool lock_check_alone(const struct host_file *file, struct error *err)
{
    long pid = find_writer(file);
    /* Another dasdfs has it open for an instant each time that it tries the lock. */
    for (int look = 0; pid && look < PAUSES_FOR_STRANGER; look++) {
        usleep(PAUSE_MICROSECONDS / 3);
        if (!process_writes(pid, file))
            return true;
    }
    return !pid || fail_held_by(file, pid, err);
}

static struct flock syncing_mark(short type)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_len = 1};
}

void lock_show_syncing(const struct host_file *file, bool syncing)
{
    struct flock mark = syncing_mark(syncing ? F_WRLCK : F_UNLCK);
    (void)fcntl(file->fd, F_OFD_SETLK, &mark);
}

static bool holder_is_syncing(const struct host_file *file)
{
    struct flock mark = syncing_mark(F_RDLCK);
    return fcntl(file->fd, F_OFD_GETLK, &mark) == 0 && mark.l_type != F_UNLCK && mark.l_len == 1;
}

static enum attempt claim(const struct host_file *file, enum lock_mode mode, enum writers writers,
                          struct error *err)
{
    /* Where the filesystem has no locks, the look at /proc must do. */
    if (flock(file->fd, (mode == LOCK_MODE_WRITE ? LOCK_EX : LOCK_SH) | LOCK_NB) != 0 &&
        errno == EWOULDBLOCK) {
        error_set(err, ERR_BUSY,
                  "%s is in use by another dasdfs; unmount it first, or open it read-only",
                  file->name);
        return holder_is_syncing(file) ? ATTEMPT_SYNCING : ATTEMPT_LOCKED;
    }
    if (writers == WRITERS_NONE)
        return ATTEMPT_DONE;
    if (!lock_check_alone(file, err))
        return ATTEMPT_FAILED;
    if (writers == WRITERS_UNKNOWN || process_writes(getpid(), file))
        return ATTEMPT_DONE;
    error_set(err, ERR_BUSY,
              "%s is in use: a process of another user or container has it open for writing; stop "
              "it, or open the image read-only",
              file->name);
    return ATTEMPT_STRANGER;
}

bool lock_open(struct host_file *file, const struct host_io *io, const char *name,
               enum lock_mode mode, struct error *err)
{
    if (mode == LOCK_MODE_NONE)
        return host_file_open(file, io, name, O_RDONLY, err);
    unsigned pauses[ATTEMPT_STRANGER + 1] = {0};
    while (pauses[ATTEMPT_LOCKED] < PAUSES_FOR_LOCK && pauses[ATTEMPT_SYNCING] < PAUSES_AT_MOST &&
           pauses[ATTEMPT_STRANGER] < PAUSES_FOR_STRANGER) {
        enum writers writers = ask_kernel(name);
        if (!host_file_open(file, io, name, mode == LOCK_MODE_WRITE ? O_RDWR : O_RDONLY, err))
            return false;
        enum attempt attempt = claim(file, mode, writers, err);
        if (attempt == ATTEMPT_DONE) {
            host_file_refresh(file); /* the last holder may have written until just now */
            return true;
        }
        host_file_close(file);
        if (attempt == ATTEMPT_FAILED)
            return false;
        pauses[attempt]++;
        usleep(PAUSE_MICROSECONDS);
    }
    return false;
}

bool lock_out_writers(const struct host_file *file)
{
    return flock(file->fd, LOCK_SH | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void lock_release(const struct host_file *file)
{
    (void)flock(file->fd, LOCK_UN);
}
