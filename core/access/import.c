/*
 * The input is surveyed, to check it and to learn the size of each block, and read again to make
 * the blocks. Only varying records in a format that has yet to be chosen need two surveys.
 */
#include "core/access/import.h"

#include "core/access/dcb.h"
#include "core/access/descriptor.h"
#include "core/access/input.h"
#include "core/access/read_ahead.h"

#include <inttypes.h>
#include <stdlib.h>

struct import {
    const struct device *device;
    struct dcb dcb;
    struct utf8_text text;
    struct input_plan plan;
    /* From the last survey. */
    uint64_t records;
    uint64_t record_bytes;
    uint64_t stand_ins;
    uint32_t longest;
    enum text_fault fault;
    struct run_list runs;
    /* For making the blocks. */
    struct block_source source;
    struct read_ahead *ahead;
    struct record_packer *packer;
    struct input input;
    size_t next_record;
    size_t run;
    uint32_t done_in_run;
};

static bool is_text(const struct import *import)
{
    return import->plan.mode == MODE_TEXT;
}

static bool cuts_whole_blocks(const struct import *import)
{
    return import->plan.mode == MODE_BINARY && dcb_is(import->dcb, RECFM_F);
}

static struct record_packer *new_packer(const struct import *import, bool sizes_only)
{
    struct dcb dcb = import->dcb;
    if (cuts_whole_blocks(import)) {
        dcb.blksize = (uint16_t)dcb_block_limit(dcb, import->device);
        dcb.recfm = RECFM_U;
    }
    return record_packer_new(dcb, import->device, sizes_only);
}

static bool fail_length(const struct import *import, uint64_t number, uint32_t length,
                        uint32_t limit, struct error *err)
{
    struct dcb dcb = import->dcb;
    error_set(err, ERR_BAD_RECORD, "%s %" PRIu64 " has %u %s, but ",
              is_text(import) ? "line" : "record", number, length,
              is_text(import) ? "characters" : "bytes");
    if (dcb.keylen)
        error_append(err, "KEYLEN is %u, LRECL is %u and BLKSIZE is %u", dcb.keylen, dcb.lrecl,
                     dcb.blksize);
    else if (dcb_is(dcb, RECFM_F))
        error_append(err, "LRECL is %u", dcb.lrecl);
    else if (dcb_is(dcb, RECFM_V))
        error_append(err, "LRECL is %u, which leaves room for %u", dcb.lrecl, limit);
    else
        error_append(err, "a block of RECFM U holds from 1 to %u", limit);
    return false;
}

static bool suits_keyed_block(struct dcb dcb, const struct logical_record *record)
{
    uint32_t data_length = record->length - dcb.keylen;
    if (dcb_is(dcb, RECFM_V))
        return variable_block_is_sound(record->bytes + dcb.keylen, data_length);
    /* dasdload counts the key within LRECL. */
    return !dcb_is(dcb, RECFM_F) || data_length % dcb.lrecl == 0 || record->length == dcb.lrecl;
}

static uint32_t shortest_allowed(const struct import *import)
{
    struct dcb dcb = import->dcb;
    if (dcb_takes_whole_blocks(dcb))
        return dcb.keylen + 1U;
    return dcb_is(dcb, RECFM_F) && !is_text(import) ? (uint32_t)dcb.keylen + dcb.lrecl : 0;
}

static bool check_batch(const struct import *import, const struct input *input, uint32_t limit,
                        struct error *err)
{
    uint32_t shortest = shortest_allowed(import);
    bool is_keyed = import->dcb.keylen && dcb_takes_whole_blocks(import->dcb);
    for (size_t i = 0; i < input->count; i++) {
        const struct logical_record *record = &input->records[i];
        uint64_t number = input->records_before + i + 1;
        if (record->length < shortest || record->length > limit)
            return fail_length(import, number, record->length, limit, err);
        if (is_keyed && !suits_keyed_block(import->dcb, record))
            return fail(err, ERR_BAD_RECORD,
                        "record %" PRIu64 " is not a key of %u bytes and a block of RECFM %s",
                        number, import->dcb.keylen, recfm_text(import->dcb.recfm).text);
    }
    return true;
}

static bool add_block(struct import *import, const struct block *block, struct error *err)
{
    return run_list_add(&import->runs, block->key_length, (uint16_t)block->data_length, 1, err);
}

static bool plan_batch(struct import *import, const struct input *input,
                       struct record_packer *packer, struct error *err)
{
    if (!check_batch(import, input, record_packer_limit(packer), err))
        return false;
    struct block block;
    size_t next = 0;
    while (record_packer_fill(packer, input->records, input->count, &next, &block))
        if (!add_block(import, &block, err))
            return false;
    return input->count || !record_packer_flush(packer, &block) || add_block(import, &block, err);
}

/* Reads all the input. With a packer, it also checks the records and lists the blocks. */
static bool survey(struct import *import, struct record_packer *packer, struct error *err)
{
    struct input input = {.plan = import->plan};
    input.plan.sizes_only = true;
    import->runs.count = 0;
    uint64_t bytes = 0;
    uint32_t longest = 0;
    bool fits = true;
    bool ok;
    do {
        /* A line that does not fit matters only if all the rest is text too. */
        ok = input_next(&input, err);
        for (size_t i = 0; i < input.count; i++) {
            bytes += input.records[i].length;
            longest = MAX_OF(longest, input.records[i].length);
        }
        fits = fits && (!ok || !packer || plan_batch(import, &input, packer, err));
    } while (ok && input.count && (fits || is_text(import)));
    import->records = input.records_before;
    import->record_bytes = bytes;
    import->stand_ins = input.stand_ins;
    import->longest = longest;
    import->fault = input.fault;
    if (ok && input.missing_character.kind != ERR_NONE) {
        *err = input.missing_character;
        ok = false;
    }
    input_free(&input);
    return ok && fits;
}

static bool plan_blocks(struct import *import, struct error *err)
{
    struct record_packer *packer = new_packer(import, true);
    import->plan.piece_size = record_packer_limit(packer);
    bool ok = survey(import, packer, err);
    record_packer_free(packer);
    return ok;
}

/* Lines that are known to fit fixed records need no second look. */
static bool plan_padded_lines(struct import *import, struct error *err)
{
    struct dcb dcb = import->dcb;
    uint32_t block_length = dcb_block_limit(dcb, import->device);
    uint64_t blocks = import->records / (block_length / dcb.lrecl);
    uint64_t rest = import->records % (block_length / dcb.lrecl);
    if (blocks > UINT32_MAX)
        return fail(err, ERR_TOO_LARGE, "the text has too many lines for any volume");
    return run_list_add(&import->runs, dcb.keylen, (uint16_t)block_length, (uint32_t)blocks, err) &&
           run_list_add(&import->runs, dcb.keylen, (uint16_t)(rest * dcb.lrecl), rest != 0, err);
}

static bool check_binary_size(const struct import *import, struct error *err)
{
    struct dcb dcb = import->dcb;
    if (dcb.keylen && dcb_is(dcb, RECFM_V))
        return fail(err, ERR_BAD_RECORD, "keyed blocks of varying length need rdw mode");
    if (!dcb_is(dcb, RECFM_F))
        return true;
    uint64_t size = import->plan.end;
    uint64_t rest = size % (dcb.keylen + dcb_block_limit(dcb, import->device));
    if (!rest || (rest > dcb.keylen && (rest - dcb.keylen) % dcb.lrecl == 0))
        return true;
    error_set(err, ERR_BAD_RECORD, "%" PRIu64 " bytes are not a multiple of LRECL %u", size,
              dcb.lrecl);
    if (dcb.keylen)
        error_append(err, " and KEYLEN %u", dcb.keylen);
    return false;
}

/* Settles the DCB and the blocks for the input, as import->plan reads it. */
static bool plan_records(struct import *import, struct dcb dcb, struct error *err)
{
    bool is_known = dcb_is(dcb, RECFM_U) || (!dcb_is(dcb, 0) && dcb.lrecl);
    bool is_surveyed = !is_known && import->plan.mode != MODE_BINARY;
    import->longest = 0;
    import->fault = TEXT_FINE;
    if (is_surveyed && !survey(import, NULL, err))
        return false;
    dcb_choose(&dcb, import->device, import->plan.mode, import->longest);
    import->dcb = dcb;
    if (!dcb_check(dcb, import->device, err) ||
        (import->plan.mode == MODE_BINARY && !check_binary_size(import, err)))
        return false;
    if (is_surveyed && is_text(import) && dcb_is(dcb, RECFM_F) &&
        import->longest <= (uint32_t)dcb.keylen + dcb.lrecl)
        return plan_padded_lines(import, err);
    return plan_blocks(import, err);
}

static bool plan_bytes(struct import *import, const struct spool *input, enum content_mode mode,
                       struct dcb dcb, struct error *err)
{
    utf8_text_free(&import->text);
    import->plan = (struct input_plan){.mode = mode, .spool = input, .end = spool_size(input)};
    if (!plan_records(import, dcb, err))
        return false;
    dcb = import->dcb;
    if (cuts_whole_blocks(import))
        import->records = (import->plan.end - import->records * dcb.keylen) / dcb.lrecl;
    return true;
}

static bool plan_utf8(struct import *import, const struct content_options *options, struct dcb dcb,
                      struct error *err)
{
    import->plan = (struct input_plan){
        .mode = MODE_TEXT,
        .spool = import->text.spool,
        .start = import->text.start,
        .end = import->text.end,
        .codepage = options->codepage,
        .must_be_text = options->mode == MODE_AUTO,
        .machine_column = dcb.recfm & RECFM_MACHINE,
    };
    return plan_records(import, dcb, err);
}

/* If it fails because the input is not text at all, import->fault says so. */
static bool plan_text(struct import *import, const struct spool *input,
                      const struct content_options *options, struct dcb dcb, struct error *err)
{
    if (dcb.keylen && !dcb_is(dcb, 0) && !dcb_is(dcb, RECFM_U) && dcb_takes_whole_blocks(dcb))
        return fail(err, ERR_BAD_RECORD, "keyed blocks of RECFM %s cannot hold lines; use rdw mode",
                    recfm_text(dcb.recfm).text);
    if (!utf8_text_open(input, &import->text, err)) {
        import->fault = err->kind == ERR_BAD_CHARACTER ? TEXT_NOT_UTF8 : TEXT_FINE;
        return false;
    }
    if (plan_utf8(import, options, dcb, err))
        return true;
    if (import->fault != TEXT_NOT_UTF8 || import->text.is_declared)
        return false;
    struct error not_utf8 = *err;
    if (utf8_text_open_windows(input, &import->text, err))
        return plan_utf8(import, options, dcb, err);
    if (err->kind != ERR_BAD_CHARACTER) {
        import->fault = TEXT_FINE;
        return false;
    }
    return fail(err, ERR_BAD_CHARACTER, "%s, nor is the file UTF-16 or Windows-1252",
                not_utf8.message);
}

/* What goes in as text must come out as text. */
static bool check_stand_ins(const struct import *import, struct error *err)
{
    struct dcb dcb = import->dcb;
    uint64_t bytes = dcb_is(dcb, RECFM_F) ? import->records * ((uint64_t)dcb.keylen + dcb.lrecl)
                                          : import->record_bytes;
    return odd_bytes_are_rare(import->stand_ins, bytes) ||
           fail(err, ERR_BAD_CHARACTER,
                "it holds too many stand-ins for control characters (%" PRIu64
                ") to read back as text; store it in text mode",
                import->stand_ins);
}

static bool plan_auto(struct import *import, const struct spool *input,
                      const struct content_options *options, struct dcb dcb, struct error *err)
{
    bool is_free = dcb_is(dcb, 0);
    if (!is_free && dcb_takes_whole_blocks(dcb))
        return plan_bytes(import, input, dcb_binary_mode(dcb), dcb, err);
    bool ok = plan_text(import, input, options, dcb, err);
    bool is_other = import->fault == TEXT_NOT_UTF8 || import->fault == TEXT_STRAY_CONTROL;
    /* A line that no LRECL holds makes it "anything else", if the format is ours to choose. */
    bool is_endless =
        import->fault == TEXT_ENDLESS_LINE || import->longest > BLKSIZE_MAX - 2 * DESCRIPTOR_SIZE;
    if (is_endless && is_free && !dcb.lrecl)
        return plan_bytes(import, input, MODE_BINARY, dcb, err);
    if (ok || !is_other)
        return ok && check_stand_ins(import, err);
    struct error not_text = *err;
    if (plan_bytes(import, input, dcb_binary_mode(dcb), dcb, err))
        return true;
    if (err->kind == ERR_BAD_RECORD)
        error_prefix(err, "taken as %s, for it is not text (%s)",
                     content_mode_name(import->plan.mode), not_text.message);
    return false;
}

static bool fail_changed(struct error *err)
{
    return fail(err, ERR_IO, "the file changed while it was being stored");
}

static bool load_batch(struct import *import, struct error *err)
{
    struct input *input = &import->input;
    import->next_record = 0;
    if (!input_next(input, err) ||
        !check_batch(import, input, record_packer_limit(import->packer), err))
        return false;
    return input->missing_character.kind == ERR_NONE || fail_changed(err);
}

/* Whether the block is the one that the survey promised, and the last one leaves nothing over. */
static bool count_block(struct import *import, const struct block *block)
{
    if (import->run == import->runs.count)
        return false;
    const struct block_run *run = &import->runs.runs[import->run];
    if (++import->done_in_run == run->count) {
        import->run++;
        import->done_in_run = 0;
    }
    bool has_more = import->next_record < import->input.count || input_left(&import->input);
    return block->data_length == run->data_length &&
           (import->run < import->runs.count || !has_more);
}

static bool next_block(void *context, struct block *block, struct error *err)
{
    struct import *import = context;
    struct input *input = &import->input;
    while (!record_packer_fill(import->packer, input->records, input->count, &import->next_record,
                               block)) {
        if (!load_batch(import, err))
            return false;
        if (input->count)
            continue;
        if (!record_packer_flush(import->packer, block))
            return fail_changed(err);
        break;
    }
    return count_block(import, block) || fail_changed(err);
}

bool import_open(const struct spool *input, const struct content_options *options, struct dcb dcb,
                 const struct device *device, struct import **import, struct error *err)
{
    struct import *opened = memory_new(1, sizeof *opened);
    opened->device = device;
    bool ok;
    if (options->mode == MODE_AUTO)
        ok = plan_auto(opened, input, options, dcb, err);
    else if (options->mode == MODE_TEXT)
        ok = plan_text(opened, input, options, dcb, err);
    else
        ok = plan_bytes(opened, input, options->mode, dcb, err);
    if (!ok) {
        import_free(opened);
        return false;
    }
    opened->packer = new_packer(opened, false);
    opened->input.plan = opened->plan;
    opened->source =
        (struct block_source){opened->runs.runs, opened->runs.count, next_block, opened};
    opened->ahead = read_ahead_new(&opened->source);
    *import = opened;
    return true;
}

void import_free(struct import *import)
{
    if (!import)
        return;
    read_ahead_free(import->ahead);
    input_free(&import->input);
    record_packer_free(import->packer);
    utf8_text_free(&import->text);
    free(import->runs.runs);
    free(import);
}

struct dcb import_dcb(const struct import *import)
{
    return import->dcb;
}

enum content_mode import_mode(const struct import *import)
{
    return import->plan.mode;
}

uint64_t import_records(const struct import *import)
{
    return import->records;
}

const struct block_source *import_blocks(struct import *import)
{
    return read_ahead_blocks(import->ahead);
}
