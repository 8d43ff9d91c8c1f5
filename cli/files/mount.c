/* dasdfs mount: checks the folder, goes into the background, and serves until the unmount. */
#include "cli/files/files.h"
#include "core/base/map.h"
#include "core/tree/describe.h"
#include "fuse/serve.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <syslog.h>
#include <unistd.h>

struct daemon {
    int ready_pipe; /* to the process that waits for the mount; negative in the foreground */
    bool is_detached;
    FILE *log_file;
    const struct log *terminal;
    struct log log;
    struct map absolute_paths;
};

static void write_log(void *context, const char *line)
{
    const struct daemon *daemon = context;
    if (daemon->log_file) {
        fprintf(daemon->log_file, "%s dasdfs: %s\n", ispf_time_text(time(NULL)).text, line);
        fflush(daemon->log_file);
    }
    if (!daemon->is_detached)
        log_note(daemon->terminal, "%s", line);
    else if (!daemon->log_file)
        syslog(LOG_WARNING, "%s", line);
}

static void detach(void *context)
{
    struct daemon *daemon = context;
    if (daemon->ready_pipe < 0)
        return;
    int null = open("/dev/null", O_RDWR | O_CLOEXEC);
    for (int fd = STDIN_FILENO; null >= 0 && fd <= STDERR_FILENO; fd++)
        dup2(null, fd);
    if (null > STDERR_FILENO)
        close(null);
    daemon->is_detached = true;
    if (chdir("/") != 0 || write(daemon->ready_pipe, "", 1) != 1)
        log_note(&daemon->log, "could not detach cleanly");
    close(daemon->ready_pipe);
}

/*
 * The child opens the images, so that no other process ever holds them. The parent returns once
 * the mount is there, or with the child's status if it fails first.
 */
static bool fork_daemon(struct call *call, struct daemon *daemon, bool *is_parent,
                        struct error *err)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fail_errno(err, errno, "cannot make a pipe");
    pid_t child = fork();
    if (child < 0)
        return fail_errno(err, errno, "cannot start the daemon");
    *is_parent = child > 0;
    close(ends[*is_parent ? 1 : 0]);
    if (!*is_parent) {
        setsid();
        daemon->ready_pipe = ends[1];
        return true;
    }
    char byte = 0;
    int status = 0;
    if (read(ends[0], &byte, 1) != 1)
        call->status = waitpid(child, &status, 0) == child && WIFEXITED(status)
                           ? WEXITSTATUS(status)
                           : STATUS_FAILED;
    close(ends[0]);
    return true;
}

static bool check_folder(const char *given, char **folder, struct error *err)
{
    struct stat status;
    struct stat above;
    struct statfs filesystem;
    if (stat(given, &status) != 0 || statfs(given, &filesystem) != 0) {
        if (errno == ENOTCONN)
            return fail(err, ERR_BUSY,
                        "%s is a stale mount, whose daemon has gone: run `dasdfs unmount %s` first",
                        given, given);
        if (errno == ENOENT)
            return fail(err, ERR_NOT_FOUND, "there is no folder %s to mount on: make it with mkdir",
                        given);
        return fail_errno(err, errno, "cannot mount on %s", given);
    }
    if (!S_ISDIR(status.st_mode))
        return fail(err, ERR_NOT_DIRECTORY, "%s is no folder: the last operand is where to mount",
                    given);
    char *parent = string_format("%s/..", given);
    bool is_busy = filesystem.f_type == FUSE_SUPER_MAGIC && stat(parent, &above) == 0 &&
                   above.st_dev != status.st_dev;
    free(parent);
    if (is_busy)
        return fail(
            err, ERR_BUSY,
            "something is mounted on %s already: run `dasdfs unmount %s`, or use another folder",
            given, given);
    *folder = realpath(given, NULL);
    return *folder || fail_errno(err, errno, "cannot mount on %s", given);
}

/* The daemon leaves its folder, and would wait on itself for a file that its own mount covers. */
static bool make_absolute(struct daemon *daemon, const char *folder, const char **path,
                          struct error *err)
{
    char *here = **path == '/' ? NULL : get_current_dir_name();
    char *absolute = here ? string_format("%s/%s", here, *path) : string_copy(*path);
    char *real = realpath(absolute, NULL);
    size_t length = strlen(folder);
    bool is_covered = real && strncmp(real, folder, length) == 0 && real[length] == '/';
    free(real);
    free(here);
    map_put(&daemon->absolute_paths, &absolute, sizeof absolute, absolute);
    if (is_covered)
        return fail(err, ERR_INVALID, "%s lies in the folder to mount on; use another folder",
                    *path);
    *path = absolute;
    return true;
}

static bool open_volumes(struct call *call, struct daemon *daemon, const char *folder,
                         struct error *err)
{
    struct options *options = &call->state->options;
    struct session *session = &call->state->session;
    size_t count = call->operand_count - 1;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = make_absolute(daemon, folder, (const char **)&call->operands[i], err);
    for (size_t i = 0; ok && i < options->shadow_count; i++)
        ok = make_absolute(daemon, folder, &options->shadows[i], err);
    if (ok && options->log && !(daemon->log_file = fopen(options->log, "ae")))
        return fail_errno(err, errno, "cannot open the log %s", options->log);
    session->log = &daemon->log;
    session->prompt = NULL;
    /* fstab has room for one word only, so the images may be joined by commas. */
    struct system *system = NULL;
    return ok && (count == 1
                      ? call_open_system(call, call->operands[0], IMAGE_WRITE_IF_ABLE, &system, err)
                      : session_open(session, call->operands, count, IMAGE_WRITE_IF_ABLE, err));
}

static bool all_are_read_only(const struct session *session)
{
    size_t writable = 0;
    for (size_t i = 0; i < volume_set_count(session->system.volumes); i++) {
        struct error why;
        if (volume_check_writable(volume_set_at(session->system.volumes, i), &why))
            writable++;
        else if (!session->options->read_only)
            log_note(session->log, "%s", why.message);
    }
    return !writable;
}

static bool serve_volumes(struct call *call, struct daemon *daemon, const char *folder,
                          struct error *err)
{
    struct session *session = &call->state->session;
    struct mount_request request = {
        folder, call->operands[0], all_are_read_only(session), session->options, detach, daemon};
    struct tree *tree = NULL;
    struct error later;
    if (!tree_new(session, &tree, err))
        return false;
    bool ok = serve(tree, &request, err);
    ok = tree_finish(tree, ok ? err : &later) && ok;
    ok = tree_sync(tree, ok ? err : &later) && ok;
    /* Whoever mounts the images next is waiting for their locks, not for our memory. */
    ok = session_close(session, ok ? err : &later) && ok;
    tree_free(tree);
    return ok;
}

bool run_mount(struct call *call, struct error *err)
{
    struct daemon daemon = {.ready_pipe = -1, .terminal = call->log, .log = {write_log, &daemon}};
    /* mount(8) passes -f for a dry run. */
    bool is_helper = command_of_program(program_invocation_short_name) != NULL;
    bool is_dry_run = is_helper && call_has(call, "foreground");
    bool is_parent = false;
    char *folder = NULL;
    struct error later;
    bool ok =
        check_folder(call->operands[call->operand_count - 1], &folder, err) &&
        (call_has(call, "foreground") || call->state->options.debug ||
         fork_daemon(call, &daemon, &is_parent, err)) &&
        (is_parent || is_dry_run ||
         (open_volumes(call, &daemon, folder, err) && serve_volumes(call, &daemon, folder, err)));
    ok = session_close(&call->state->session, ok ? err : &later) && ok;
    if (!ok && daemon.is_detached)
        log_note(&daemon.log, "%s", err->message);
    if (daemon.log_file)
        fclose(daemon.log_file);
    map_clear(&daemon.absolute_paths, free);
    free(folder);
    return ok;
}
