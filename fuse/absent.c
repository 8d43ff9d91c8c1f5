/* In place of the rest of this folder, in a build without libfuse. */
#include "fuse/serve.h"

bool serve(struct tree *tree, const struct mount_request *request, struct error *err)
{
    (void)tree, (void)request;
    return fail(
        err, ERR_UNSUPPORTED,
        "this dasdfs was built without libfuse and cannot mount; use its ls, get and put commands");
}
