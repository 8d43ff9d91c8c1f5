/* TSO TRANSMIT files: a sequential or partitioned data set as a stream of 80-byte cards. */
#pragma once

#include "core/access/content.h"
#include "core/base/progress.h"
#include "core/base/spool.h"
#include "core/service/lifecycle/lifecycle.h"

struct receive_request {
    const struct spool *input;
    const char *input_name;       /* for errors */
    const struct dsname *name;    /* NULL: the name that the file gives */
    struct attributes attributes; /* of the DCB, only BLKSIZE may be asked */
    bool replace;
    const struct log *message;       /* gets the lines of the sender's message; may be NULL */
    const struct progress *progress; /* may be NULL */
};

/*
 * Creates and catalogs the data set, within the caller's transaction. The whole file is read and
 * checked before the volume changes. Records are blocked anew if the device needs that.
 */
bool xmit_receive(struct system *system, const struct receive_request *request,
                  struct part *received, struct error *err);

/* Changes no volume. `progress` may be NULL. */
bool xmit_transmit(struct system *system, const struct part *part, const struct byte_sink *output,
                   const struct progress *progress, struct error *err);
