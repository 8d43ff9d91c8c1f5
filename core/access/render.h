/* Records as the bytes of a file, a track at a time. */
#pragma once

#include "core/access/records.h"

struct render_style {
    enum content_mode mode; /* never MODE_AUTO */
    const struct codepage *codepage;
    bool must_be_text;   /* a trial for MODE_AUTO, which counts odd bytes and may give up */
    bool sizes_suffice;  /* the bytes of a long pass may be left unset */
    bool is_fixed;       /* trailing blanks are padding */
    bool drops_numbers;  /* columns 73 to 80 */
    bool machine_column; /* the first byte is a printer command, and may be any */
};

/* What the options mean for this source. MODE_AUTO gives a trial of text, where that may be. */
struct render_style render_style_of(const struct content_source *source,
                                    const struct content_options *options);
/* After a trial has failed. */
void render_style_give_up_text(struct render_style *style, const struct content_source *source);

/* A zeroed one with a reader is ready. */
struct renderer {
    struct record_reader *reader;
    struct buffer translated;
    bool skips_bytes;      /* binary records only add their length */
    uint64_t record_bytes; /* rendered so far */
    uint64_t odd_bytes;    /* among them, in a trial */
};

enum render_outcome { RENDER_MORE, RENDER_END, RENDER_NOT_TEXT };

/* Adds to `out` the records that start on the reader's present track. */
bool render_track(struct renderer *renderer, const struct render_style *style, struct buffer *out,
                  enum render_outcome *outcome, struct error *err);
void renderer_free(struct renderer *renderer);
