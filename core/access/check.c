#include "core/access/check.h"

#include "core/access/dcb.h"
#include "core/access/descriptor.h"

/* What a walk from the first block to the end of the data found. */
struct survey {
    const struct part *part;
    const struct findings *findings; /* NULL while repairing */
    struct name_text name;
    struct position position; /* of the last record seen, by the device's true capacity */
    struct position last_block;
    struct ttr file_mark;
    bool is_broken; /* the end of the data is unknown */
    /* Each is told once. */
    bool told_overfull;
    bool told_format;
    bool told_gap;
};

static void tell(const struct survey *survey, bool *told, enum finding_level level, struct ttr at,
                 const char *message)
{
    if (survey->findings && !*told)
        findings_add(survey->findings, level, survey->name.text, part_address(survey->part, at),
                     "%s", message);
    *told = true;
}

static void check_format(struct survey *survey, const struct block *block)
{
    struct dcb dcb = survey->part->dataset.dcb;
    enum finding_level level = FINDING_NOTE;
    const char *message = NULL;
    if (dcb_is(dcb, RECFM_V) && !variable_block_is_sound(block->data, block->data_length)) {
        /* A short block may be padded. */
        uint32_t declared =
            block->data_length < DESCRIPTOR_SIZE ? 0 : get_descriptor(block->data).length;
        if (declared > block->data_length || !variable_block_is_sound(block->data, declared)) {
            level = FINDING_FAULT;
            message = "the descriptor words do not add up to the block's length";
        }
    } else if (dcb_is(dcb, RECFM_F) && dcb.lrecl && block->data_length % dcb.lrecl) {
        bool counts_key = block->key_length + block->data_length == dcb.lrecl;
        level = counts_key ? FINDING_NOTE : FINDING_FAULT;
        message = counts_key ? "LRECL counts the key, as dasdload has it"
                             : "the block's length is not a multiple of LRECL";
    } else if (dcb.blksize && block->data_length > dcb.blksize) {
        level = dcb_is(dcb, RECFM_F) || dcb_is(dcb, RECFM_V) ? FINDING_FAULT : FINDING_NOTE;
        message = "the block is longer than BLKSIZE";
    }
    if (message)
        tell(survey, &survey->told_format, level, block->address, message);
}

static void add_block(struct survey *survey, const struct block *block, struct ttr next)
{
    const struct device *device = volume_device(survey->part->volume);
    struct position *position = &survey->position;
    if (block->address.track != position->last.track)
        *position = position_at_start(device);
    if (block->address.record != position->last.record + 1)
        tell(survey, &survey->is_broken, FINDING_NOTE, block->address,
             "the records are not numbered in sequence, so the end of the data is not checked");
    position->last = block->address;
    if (next.track != block->address.track && next.record) {
        /* It overflowed, and the pointer names its last segment, whose length is not known here. */
        *position = (struct position){{next.track, (uint8_t)(next.record - 1)}, 0};
    } else if (!device_add_record(device, &position->balance, block->key_length,
                                  block->data_length)) {
        position->balance = 0;
        if (!(survey->part->dataset.dcb.recfm & RECFM_OVERFLOW))
            tell(survey, &survey->told_overfull, FINDING_NOTE, block->address,
                 "the track holds more than a real one could");
    }
    if (!block->data_length) {
        survey->file_mark = block->address;
        return;
    }
    survey->last_block = *position;
    check_format(survey, block);
}

/* It ends where reading ends: at a file mark, an empty track past DS1LSTAR, or the last extent. */
static bool walk(struct survey *survey, struct block_reader *reader, struct error *err)
{
    const struct dataset *dataset = &survey->part->dataset;
    uint32_t tracks = dataset_tracks(dataset);
    for (struct ttr at = {0}; at.track < tracks && ttr_is_none(survey->file_mark);
         at = block_reader_tell(reader)) {
        struct block block;
        bool found;
        if (!block_reader_next_on_track(reader, &block, &found, err)) {
            if (err->kind != ERR_DAMAGED)
                return false;
            survey->is_broken = false;
            tell(survey, &survey->is_broken, FINDING_FAULT, at, err->message);
            break;
        }
        if (found)
            add_block(survey, &block, block_reader_tell(reader));
        else if (!at.record && ttr_compare((struct ttr){at.track, 1}, dataset->last_block) > 0)
            break;
        else if (!at.record)
            tell(survey, &survey->told_gap, FINDING_FAULT, at,
                 "a track before the end of the data (DS1LSTAR) is empty");
    }
    return true;
}

static bool take_survey(struct survey *survey, const struct part *part,
                        const struct findings *findings, struct error *err)
{
    struct position start = position_at_start(volume_device(part->volume));
    *survey = (struct survey){part, findings, dsname_text(&part->dataset.name), start, start};
    struct block_reader *reader = block_reader_new(part, (struct ttr){0});
    bool ok = walk(survey, reader, err);
    block_reader_free(reader);
    return ok;
}

/* Page data sets, which have no RECFM, and SYS1.LOGREC keep track of their ends themselves. */
static bool has_data_to_check(const struct dataset *dataset)
{
    return dataset->kind == DATASET_SEQUENTIAL && !dataset->damage &&
           dataset->dcb.dsorg & DSORG_PS && !dcb_is(dataset->dcb, 0) &&
           !ttr_is_none(dataset->last_block) && !dsname_is(&dataset->name, "SYS1.LOGREC");
}

/* CLOSE points at the last block; dasdload, and programs that do their own I/O, at the file mark.
 */
static bool pointer_is_right(const struct survey *survey)
{
    struct ttr pointer = survey->part->dataset.last_block;
    return survey->is_broken || ttr_compare(pointer, survey->last_block.last) == 0 ||
           ttr_compare(pointer, survey->file_mark) == 0;
}

/*
 * Moving the pointer back over blocks that lie past a file mark would let Release free them, and
 * moving it past an empty track would hide a loss.
 */
static bool can_mend_pointer(const struct survey *survey, bool *can, struct error *err)
{
    struct ttr pointer = survey->part->dataset.last_block;
    *can = !survey->told_gap || pointer.track >= dataset_tracks(&survey->part->dataset);
    if (!*can || ttr_is_none(survey->file_mark) || ttr_compare(pointer, survey->file_mark) < 0)
        return true;
    struct block_reader *reader = block_reader_new(survey->part, pointer);
    struct block block;
    bool end = true;
    bool ok = block_reader_next(reader, &block, &end, err) || err->kind == ERR_DAMAGED;
    *can = end || !block.data_length || ttr_compare(block.address, pointer) != 0;
    block_reader_free(reader);
    return ok;
}

enum verdict { POINTER_RIGHT, POINTER_MENDABLE, POINTER_DOUBTFUL };

static bool examine(const struct part *part, const struct findings *findings, struct position *end,
                    enum verdict *verdict, struct error *err)
{
    struct survey survey;
    *verdict = POINTER_RIGHT;
    if (!has_data_to_check(&part->dataset))
        return true;
    if (!take_survey(&survey, part, findings, err))
        return false;
    if (pointer_is_right(&survey))
        return true;
    bool can_mend;
    bool ok = can_mend_pointer(&survey, &can_mend, err);
    *verdict = can_mend ? POINTER_MENDABLE : POINTER_DOUBTFUL;
    *end = survey.last_block;
    return ok;
}

bool sequential_check(const struct part *part, const struct findings *findings, struct error *err)
{
    const struct dataset *dataset = &part->dataset;
    struct position end;
    enum verdict verdict;
    if (!examine(part, findings, &end, &verdict, err))
        return false;
    if (verdict != POINTER_RIGHT)
        findings_add(findings, verdict == POINTER_MENDABLE ? FINDING_REPAIRABLE : FINDING_FAULT,
                     dsname_text(&dataset->name).text, dataset->address,
                     "DS1LSTAR is %s, but the last block is at TTR %s",
                     ttr_text(dataset->last_block).text, ttr_text(end.last).text);
    return true;
}

bool sequential_repair(struct part *part, struct error *err)
{
    struct position end;
    enum verdict verdict;
    if (!examine(part, NULL, &end, &verdict, err))
        return false;
    if (verdict != POINTER_MENDABLE)
        return true;
    part->dataset.last_block = end.last;
    part->dataset.track_balance = (uint16_t)end.balance;
    return vtoc_update(part->volume, &part->dataset, err);
}
