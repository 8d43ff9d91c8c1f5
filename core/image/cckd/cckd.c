/* Opening, reading and checking a chain of compressed files. */
#include "core/image/cckd/cckd.h"

#include "core/image/track_layout.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The tables are not cached: two small reads cost little, and stay right beside a live writer. */
static bool find_entry(const struct container *self, size_t level, struct track track,
                       struct cckd_entry *entry, struct error *err)
{
    const struct cckd_header *header = &((const struct cckd *)self->state)->headers[level];
    const struct host_file *file = &self->files[level];
    uint8_t bytes[MAX_ENTRY_SIZE];
    if (!host_file_read_all(file, cckd_l1_entry_at(header, track.number / TRACKS_PER_L2), bytes,
                            cckd_offset_size(header), "its level-1 entry", err))
        return false;
    uint64_t table = cckd_get_offset(header, bytes);
    if (!cckd_is_stored(table)) {
        *entry = cckd_implied_entry(table, cckd_top_header(self)->null_form);
        return true;
    }
    size_t size = cckd_entry_size(header);
    if (!host_file_read_all(file, MIN_OF(table, INT64_MAX) + track.number % TRACKS_PER_L2 * size,
                            bytes, size, "its level-2 table", err))
        return false;
    *entry = cckd_get_entry(header, bytes);
    return true;
}

/* Hercules once wrote form 0 for Linux's null tracks, and still reads it so on such a volume. */
static enum null_form null_form_of(const struct cckd_header *header, uint16_t number)
{
    bool by_header = number >= NULL_FORMS || (number == 0 && header->null_form == NULL_LINUX);
    return (enum null_form)(by_header ? header->null_form : number);
}

static bool read_track(struct container *self, struct track track, struct track_image *contents,
                       struct error *err)
{
    struct cckd *cckd = self->state;
    struct cckd_entry entry = {CCKD_LOOK_BELOW, 0, 0};
    size_t level = self->file_count;
    while (level && entry.offset == CCKD_LOOK_BELOW)
        if (!find_entry(self, --level, track, &entry, err))
            return false;
    if (!cckd_is_stored(entry.offset)) {
        track_format_null(contents, cchh_of_track(track, self->header.heads),
                          null_form_of(cckd_top_header(self), entry.length));
        return true;
    }
    if (entry.length < HOME_ADDRESS_SIZE)
        return fail(err, ERR_DAMAGED, "the track is stored in only %u bytes", entry.length);
    contents->buffer.length = 0;
    uint8_t *bytes = buffer_reserve(&contents->buffer, entry.length);
    contents->buffer.length = entry.length;
    if (host_file_read_all(&self->files[level], entry.offset, bytes, entry.length, "the track",
                           err) &&
        track_expand(cckd->request.codecs, contents, self->header.track_size, err))
        return true;
    return level && fail_in(err, "in %s", self->files[level].name);
}

static bool read_header(struct container *self, size_t level, struct error *err)
{
    struct cckd *cckd = self->state;
    struct cckd_header *header = &cckd->headers[level];
    if (!cckd_header_read(&self->files[level], &self->header, header, err))
        return false;
    self->cylinders = cckd->headers[0].cylinders;
    return header->cylinders == self->cylinders ||
           fail(err, ERR_INVALID, "%s does not belong to %s: it has %u cylinders, not %u",
                self->files[level].name, self->files[0].name, header->cylinders, self->cylinders);
}

static bool load(struct container *self, struct error *err)
{
    for (size_t level = 0; level < self->file_count; level++)
        if (!read_header(self, level, err))
            return false;
    const struct cckd_header *header = cckd_top_header(self);
    const struct host_file *top = &self->files[self->file_count - 1];
    if (self->obstacle.kind != ERR_NONE)
        return true;
    if (header->options & (CCKD_OPENED | CCKD_SPACE_ERRORS)) {
        error_set(&self->obstacle, ERR_READ_ONLY,
                  "%s is marked %s; if Hercules is not using it, run 'dasdfs fsck --repair'",
                  top->name, header->options & CCKD_OPENED ? "open" : "as having space errors");
        self->repair_clears_obstacle = true;
    } else if (top->size < header->counts.size) {
        error_set(&self->obstacle, ERR_DAMAGED,
                  "%s is truncated: it has %" PRIu64 " of %" PRIu64 " bytes", top->name, top->size,
                  header->counts.size);
        self->repair_clears_obstacle = true;
    }
    return true;
}

static bool check_file(struct container *self, size_t level, const struct findings *findings,
                       struct error *err)
{
    const struct host_file *file = &self->files[level];
    const struct cchhr nowhere = {0};
    struct cckd_header header;
    struct cckd_survey survey;
    if (!cckd_header_read(file, &self->header, &header, err))
        return false;
    if (!cckd_survey(file, &header, self->header.track_size, &survey, err)) {
        if (err->kind == ERR_DAMAGED)
            findings_add(findings, FINDING_FAULT, "image", nowhere, "%s: %s", file->name,
                         err->message);
        return err->kind == ERR_DAMAGED;
    }
    /* Below the top, no file is written again, so its free space is of no account. */
    enum finding_level severity = level + 1 == self->file_count ? FINDING_REPAIRABLE : FINDING_NOTE;
    if (header.options & CCKD_OPENED)
        findings_add(findings, severity, "image", nowhere, "%s is marked open", file->name);
    if (!survey.list_is_right || (header.options & CCKD_SPACE_ERRORS))
        findings_add(findings, severity, "image", nowhere,
                     "%s: the free space that it lists is not the space that is free", file->name);
    ranges_clear(&survey.free);
    return true;
}

static bool check(struct container *self, const struct findings *findings, struct error *err)
{
    for (size_t level = 0; level < self->file_count; level++)
        if (!check_file(self, level, findings, err))
            return false;
    return true;
}

static void free_state(struct container *self)
{
    struct cckd *cckd = self->state;
    for (size_t i = 0; i < cckd->packed_count; i++)
        buffer_free(&cckd->packed[i].stored);
    free(cckd->packed);
    free(cckd->next_shadow);
    buffer_free(&cckd->scratch);
    cckd_space_free(&cckd->space);
    free(cckd);
}

static const struct container_ops OPS = {
    .read = read_track,
    .stage = cckd_stage,
    .save_ahead = cckd_save_ahead,
    .settle = cckd_settle,
    .check = check,
    .free = free_state,
    .load = load,
    .prepare = cckd_prepare,
    .finish = cckd_finish,
    .wants_new_epoch = cckd_wants_new_epoch,
};

bool cckd_add_shadow(struct container *self, const char *name, enum lock_mode mode,
                     struct error *err)
{
    struct cckd *cckd = self->state;
    size_t level = self->file_count;
    struct device_header header;
    if (container_open_file(self, &cckd->request, level, name, mode, &header, err) &&
        (header.shadow || fail(err, ERR_INVALID, "%s is a base image, not a shadow file", name))) {
        self->journal.files = &self->files[level];
        cckd->headers[level] = cckd->headers[level - 1];
        return true;
    }
    host_file_close(&self->files[level]);
    self->file_count = level;
    return false;
}

static bool shadow_allows(const char *template, size_t number, int access_mode)
{
    char *name = shadow_name(template, number);
    bool allowed = access(name, access_mode) == 0;
    free(name);
    return allowed;
}

static bool fail_missing(const char *template, size_t number, const char *found, struct error *err)
{
    char *missing = shadow_name(template, number);
    error_set(err, ERR_NOT_FOUND, "shadow file %s is missing, though %s exists", missing, found);
    free(missing);
    return false;
}

static bool count_shadows(const struct container *self, const struct image_options *options,
                          size_t *count, struct error *err)
{
    const char *template = options->shadow_template;
    const char *leaf = path_leaf(template);
    if (!*leaf || strrchr(leaf, '.') == leaf)
        return fail(err, ERR_INVALID, "the shadow template '%s' has no place for a number",
                    template);
    *count = 0;
    while (*count < MAX_SHADOWS && shadow_allows(template, *count + 1, F_OK))
        ++*count;
    char *stray = NULL;
    for (size_t number = *count + 2; !stray && number <= MAX_SHADOWS; number++)
        if (shadow_allows(template, number, F_OK))
            stray = shadow_name(template, number);
    if (!stray && !*count && !options->ignore_shadows)
        stray = shadow_find_beside(&self->files[0], &self->header);
    bool ok = !stray || fail_missing(template, *count + 1, stray, err);
    free(stray);
    return ok;
}

/* As Hercules, puts a new shadow above a top file that is read-only. Unlike it, also above a base.
 */
static void plan_new_shadow(struct container *self, const char *template, size_t count)
{
    struct cckd *cckd = self->state;
    cckd->next_shadow = shadow_name(template, count + 1);
    char *folder = path_folder(cckd->next_shadow);
    if (count == MAX_SHADOWS)
        error_set(&self->obstacle, ERR_READ_ONLY, "all %d shadow files of %s are read-only",
                  MAX_SHADOWS, self->files[0].name);
    else if (access(folder, W_OK) != 0)
        error_set_errno(&self->obstacle, errno, "shadow file %s is missing, and cannot be made",
                        cckd->next_shadow);
    free(folder);
}

static void mind_stray_shadows(struct container *self, const struct container_request *request)
{
    char *stray = shadow_find_beside(&self->files[0], &self->header);
    if (!stray)
        return;
    error_set(&self->obstacle, ERR_READ_ONLY,
              "%s seems to be a shadow file of %s, which alone may be out of date; name it with "
              "-o shadow=%s, or write the base with -o noshadow",
              stray, self->files[0].name, stray);
    if (request->options->access == IMAGE_READ)
        log_note(request->log, "%s", self->obstacle.message);
    free(stray);
}

bool cckd_open(struct container *self, const struct container_request *request, struct error *err)
{
    struct cckd *cckd = memory_new(1, sizeof *cckd);
    self->ops = &OPS;
    self->state = cckd;
    self->journal = (struct journal){self->files, 1};
    cckd->request = *request;
    cckd->request.options = NULL;
    const char *template = request->options->shadow_template;
    size_t count = 0;
    if (self->header.sequence > 1)
        return fail(err, ERR_UNSUPPORTED, "%s is part of a split compressed image",
                    self->files[0].name);
    if (template && !count_shadows(self, request->options, &count, err))
        return false;
    if (!template && !request->options->ignore_shadows)
        mind_stray_shadows(self, request);
    if (template && !count)
        log_note(request->log, "%s has no shadow file yet: nothing matches %s", self->files[0].name,
                 template);
    if (template && request->writing && (!count || !shadow_allows(template, count, W_OK)))
        plan_new_shadow(self, template, count);

    enum lock_mode beneath = request->writing ? LOCK_MODE_BENEATH : LOCK_MODE_NONE;
    enum lock_mode top = request->writing && !cckd->next_shadow ? LOCK_MODE_WRITE : beneath;
    bool ok = container_open_file(self, request, 0, self->files[0].name, count ? beneath : top,
                                  &self->header, err);
    for (size_t number = 1; ok && number <= count; number++) {
        char *name = shadow_name(template, number);
        ok = cckd_add_shadow(self, name, number == count ? top : beneath, err);
        free(name);
    }
    self->top_is_written = ok && top == LOCK_MODE_WRITE;
    return ok;
}
