#include "core/image/container.h"

#include "core/image/track_layout.h"

#include <stdlib.h>

enum { MOST_TRACKS_REPORTED = 100 };

bool container_open_file(struct container *self, const struct container_request *request,
                         size_t index, const char *name, enum lock_mode mode,
                         struct device_header *header, struct error *err)
{
    struct host_file *file = &self->files[index];
    char *own_name = string_copy(name); /* it may be the closing file's */
    host_file_close(file);
    bool ok = lock_open(file, request->io, own_name, mode, err);
    free(own_name);
    self->file_count = MAX_OF(self->file_count, index + 1);
    if (!ok || !device_header_read(file, header, err))
        return false;
    return device_header_same_geometry(header, &self->header) ||
           fail(err, ERR_INVALID, "%s does not belong to %s: its device or format differs",
                file->name, self->files[0].name);
}

static bool read_checked(struct container *self, struct track track, struct track_image *contents,
                         struct error *err)
{
    struct buffer *bytes = &contents->buffer;
    if (!self->ops->read(self, track, contents, err))
        return false;
    if (!track_has_home(bytes->bytes, cchh_of_track(track, self->header.heads)))
        return fail(err, ERR_DAMAGED, "the home address is not this track's");
    bytes->length = track_measure(bytes->bytes, MIN_OF(bytes->length, self->header.track_size));
    return bytes->length || fail(err, ERR_DAMAGED, "the records run past the end of the track");
}

bool container_read(struct container *self, struct track track, struct track_image *contents,
                    struct error *err)
{
    if (read_checked(self, track, contents, err))
        return true;
    struct cchh address = cchh_of_track(track, self->header.heads);
    contents->buffer.length = 0;
    return fail_in(err, "%s: cylinder %u head %u", self->files[0].name, address.cylinder,
                   address.head);
}

bool container_check(struct container *self, const struct findings *findings, struct error *err)
{
    if (self->ops->check && !self->ops->check(self, findings, err))
        return false;
    struct track_image contents = {0};
    struct error problem;
    uint32_t damaged = 0;
    for (struct track track = {0}; track.number < container_tracks(self); track.number++) {
        struct cchhr address = {cchh_of_track(track, self->header.heads), 0};
        if (!read_checked(self, track, &contents, &problem) && ++damaged <= MOST_TRACKS_REPORTED)
            findings_add(findings, FINDING_FAULT, "image", address, "cylinder %u head %u: %s",
                         address.cchh.cylinder, address.cchh.head, problem.message);
    }
    if (damaged > MOST_TRACKS_REPORTED)
        findings_add(findings, FINDING_FAULT, "image", (struct cchhr){0},
                     "%u more tracks cannot be read", damaged - MOST_TRACKS_REPORTED);
    track_image_free(&contents);
    return true;
}

void container_close(struct container *self)
{
    if (self->state)
        self->ops->free(self);
    journal_close(&self->journal); /* while the lock is still held */
    for (size_t i = 0; i < self->file_count; i++)
        host_file_close(&self->files[i]);
    *self = (struct container){0};
}
