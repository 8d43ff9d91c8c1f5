#include "fuse/serve.h"

#include "fuse/adapter.h"
#include "fuse/syncer.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { IDLE_THREADS = 10 };

static void on_init(void *context, struct fuse_conn_info *connection)
{
    (void)context;
    /* We say when pages are stale; this would cost a getattr before every read. */
    connection->want &= ~(unsigned)FUSE_CAP_AUTO_INVAL_DATA;
    connection->want &= ~(unsigned)FUSE_CAP_SPLICE_READ;
}

static void add_arguments(struct fuse_args *arguments, const struct mount_request *request)
{
    const struct options *options = request->options;
    char *list = NULL;
    char *source = string_format("fsname=%s", request->source);
    fuse_opt_add_opt_escaped(&list, source);
    fuse_opt_add_opt(&list, "subtype=dasdfs,nosuid,nodev");
    if (request->read_only)
        fuse_opt_add_opt(&list, "ro");
    if (options->no_exec)
        fuse_opt_add_opt(&list, "noexec");
    if (options->allow_other)
        fuse_opt_add_opt(&list, "allow_other,default_permissions");
    if (options->debug)
        fuse_opt_add_opt(&list, "debug");
    fuse_opt_add_arg(arguments, "dasdfs");
    fuse_opt_add_arg(arguments, "-o");
    fuse_opt_add_arg(arguments, list);
    free(list);
    free(source);
}

static bool explain_failed_mount(const struct mount_request *request, struct error *err)
{
    if (access("/dev/fuse", F_OK) != 0)
        return fail(err, ERR_UNSUPPORTED,
                    "there is no /dev/fuse: run `modprobe fuse`, or start the container with "
                    "--device /dev/fuse; the ls, get and put commands work without it");
    if (access("/dev/fuse", R_OK | W_OK) != 0)
        return fail(err, ERR_ACCESS,
                    "you may not use /dev/fuse; its mode is usually 666. The ls, get and put "
                    "commands work without it");
    if (request->options->allow_other && geteuid() != 0)
        return fail(
            err, ERR_ACCESS,
            "cannot mount on %s: allow_other needs the line user_allow_other in /etc/fuse.conf",
            request->folder);
    return fail(err, ERR_IO,
                "cannot mount on %s: the package fuse3 must be installed, and the folder must be "
                "yours to write",
                request->folder);
}

static bool run_loop(struct adapter *adapter, const struct mount_request *request,
                     struct error *err)
{
    struct syncer syncer;
    if (!syncer_start(&syncer, adapter->tree, err))
        return false;
    request->ready(request->context);
    /* Positive is the signal that ended it. */
    int result = fuse_session_loop_mt(adapter->session,
                                      &(struct fuse_loop_config){.max_idle_threads = IDLE_THREADS});
    syncer_stop(&syncer);
    return result >= 0 || fail_errno(err, -result, "lost the connection to the kernel");
}

bool serve(struct tree *tree, const struct mount_request *request, struct error *err)
{
    struct adapter adapter = {
        .tree = tree,
        .folder = request->folder,
        .sizes.lock = PTHREAD_MUTEX_INITIALIZER,
        .open_files.lock = PTHREAD_MUTEX_INITIALIZER,
        .listings.lock = PTHREAD_MUTEX_INITIALIZER,
    };
    struct fuse_lowlevel_ops operations = {.init = on_init};
    add_name_operations(&operations);
    add_file_operations(&operations);
    add_attribute_operations(&operations);
    struct fuse_args arguments = FUSE_ARGS_INIT(0, NULL);
    add_arguments(&arguments, request);
    adapter.session = fuse_session_new(&arguments, &operations, sizeof operations, &adapter);
    fuse_opt_free_args(&arguments);
    if (!adapter.session)
        return fail(err, ERR_INVALID, "libfuse refused the mount options");
    /* libfuse takes over only the signals that nobody handles. */
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    fuse_set_signal_handlers(adapter.session);
    bool ok = fuse_session_mount(adapter.session, request->folder) == 0 ||
              explain_failed_mount(request, err);
    if (ok) {
        ok = run_loop(&adapter, request, err);
        fuse_session_unmount(adapter.session);
    }
    fuse_remove_signal_handlers(adapter.session);
    fuse_session_destroy(adapter.session);
    sizes_free(&adapter.sizes);
    lent_free(&adapter.open_files, free);
    lent_free(&adapter.listings, free_lent_listing);
    return ok;
}
