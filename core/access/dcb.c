#include "core/access/dcb.h"

#include "core/access/descriptor.h"
#include "core/access/import.h"

enum {
    /* The linkage editor takes no larger card blocks, and members pack tracks well with them. */
    LIBRARY_BLKSIZE_MAX = 3200,
    LRECL_MAX_VARIABLE = BLKSIZE_MAX - DESCRIPTOR_SIZE,
    SMALLEST_VARIABLE_BLOCK = 2 * DESCRIPTOR_SIZE + 1,
};

static bool is_library(const struct dcb *dcb)
{
    return dcb->dsorg & DSORG_PO;
}

/* The longest block, up to `limit`, of which a track holds `count`. */
static uint32_t longest_block(const struct device *device, uint32_t keylen, uint32_t count,
                              uint32_t limit)
{
    if (device_records_per_track(device, keylen, limit) >= count)
        return limit;
    uint32_t fits = 0;
    while (fits + 1 < limit) {
        uint32_t middle = (fits + limit) / 2;
        if (device_records_per_track(device, keylen, middle) >= count)
            fits = middle;
        else
            limit = middle;
    }
    return fits;
}

/* A whole track, or a half, a third and so on: the first that is within the limit. */
static uint32_t best_block(const struct dcb *dcb, const struct device *device)
{
    uint32_t limit = is_library(dcb) && !dcb_is(*dcb, RECFM_U) ? LIBRARY_BLKSIZE_MAX : BLKSIZE_MAX;
    uint32_t count = device_records_per_track(device, dcb->keylen, limit + 1) + 1;
    return longest_block(device, dcb->keylen, count, limit);
}

uint32_t dcb_block_limit(struct dcb dcb, const struct device *device)
{
    uint32_t limit = longest_block(device, dcb.keylen, 1, dcb.blksize);
    if (!dcb_is(dcb, RECFM_F))
        return limit;
    return dcb.recfm & RECFM_BLOCKED ? limit - limit % dcb.lrecl : MIN_OF(limit, dcb.lrecl);
}

static uint8_t choose_kind(const struct dcb *dcb, enum content_mode mode, uint32_t longest)
{
    if (dcb->keylen)
        return dcb->lrecl || mode == MODE_TEXT ? RECFM_F : RECFM_U;
    if (mode == MODE_BINARY && !dcb->lrecl)
        return RECFM_U;
    bool is_cards = longest <= CARD_COLUMNS && dcb->blksize % CARD_COLUMNS == 0;
    return RECFM_BLOCKED | (mode != MODE_RDW && (dcb->lrecl || is_cards) ? RECFM_F : RECFM_V);
}

static uint32_t choose_fixed_lrecl(const struct dcb *dcb, enum content_mode mode, uint32_t longest)
{
    uint32_t data = longest - MIN_OF(longest, dcb->keylen);
    bool is_exact = mode == MODE_RDW && data && !dcb_takes_whole_blocks(*dcb);
    bool is_wide = mode == MODE_TEXT && data > CARD_COLUMNS && !is_library(dcb);
    uint32_t lrecl = is_exact || is_wide ? MIN_OF(data, BLKSIZE_MAX) : CARD_COLUMNS;
    bool divides = (dcb->recfm & RECFM_BLOCKED) && dcb->blksize % lrecl == 0;
    return !dcb->blksize || divides ? lrecl : dcb->blksize;
}

/* With room to spare, for the lines that an edit or another member brings. */
static uint32_t choose_variable_lrecl(const struct dcb *dcb, const struct device *device,
                                      uint32_t longest, uint32_t block_limit)
{
    static const uint32_t USUAL[] = {255, 1028, 4100, 8196, 16388};
    uint32_t needed = longest + DESCRIPTOR_SIZE;
    uint32_t most = MAX_OF(block_limit, SMALLEST_VARIABLE_BLOCK) - DESCRIPTOR_SIZE;
    if (dcb_is_spanned(*dcb))
        most = needed > LRECL_MAX_VARIABLE ? LRECL_UNLIMITED : LRECL_MAX_VARIABLE;
    else if (is_library(dcb))
        needed = MAX_OF(needed,
                        (dcb->blksize ? block_limit : best_block(dcb, device)) - DESCRIPTOR_SIZE);
    for (size_t i = 0; i < COUNT_OF(USUAL); i++)
        if (needed <= USUAL[i])
            return MIN_OF(USUAL[i], most);
    return most;
}

static uint32_t choose_blksize(const struct dcb *dcb, const struct device *device)
{
    uint32_t best = best_block(dcb, device);
    bool is_blocked = dcb->recfm & RECFM_BLOCKED;
    if (dcb_is(*dcb, RECFM_U))
        return best;
    if (dcb_is(*dcb, RECFM_F))
        return is_blocked ? MAX_OF(best - best % dcb->lrecl, dcb->lrecl) : dcb->lrecl;
    uint32_t single = MIN_OF((uint32_t)dcb->lrecl + DESCRIPTOR_SIZE, BLKSIZE_MAX);
    if (dcb_is_spanned(*dcb))
        return is_blocked ? best : MIN_OF(single, best);
    return is_blocked ? MAX_OF(single, best) : single;
}

void dcb_choose(struct dcb *dcb, const struct device *device, enum content_mode mode,
                uint32_t longest)
{
    bool is_free = dcb_is(*dcb, 0);
    if (is_free)
        dcb->recfm = (uint8_t)(dcb->recfm & ~RECFM_BLOCKED) | choose_kind(dcb, mode, longest);
    if (dcb_is(*dcb, RECFM_F) && !dcb->lrecl)
        dcb->lrecl = (uint16_t)choose_fixed_lrecl(dcb, mode, longest);
    if (dcb_is(*dcb, RECFM_V) && (is_free || !dcb->lrecl)) {
        uint32_t block_limit =
            longest_block(device, dcb->keylen, 1, dcb->blksize ? dcb->blksize : BLKSIZE_MAX);
        uint32_t lrecl = dcb->lrecl ? dcb->lrecl : longest + DESCRIPTOR_SIZE;
        if (is_free && !is_library(dcb) && lrecl + DESCRIPTOR_SIZE > block_limit)
            dcb->recfm |= RECFM_SPANNED;
        if (!dcb->lrecl)
            dcb->lrecl = (uint16_t)choose_variable_lrecl(dcb, device, longest, block_limit);
    }
    if (!dcb->blksize)
        dcb->blksize = (uint16_t)choose_blksize(dcb, device);
}

static bool check_fits_track(struct dcb dcb, uint32_t length, const char *what,
                             const struct device *device, struct error *err)
{
    return device_records_per_track(device, dcb.keylen, length) ||
           fail(err, ERR_INVALID, "%s %u is more than a %s track holds (%u)", what, length,
                device->name, longest_block(device, dcb.keylen, 1, length));
}

static bool check_variable(struct dcb dcb, struct error *err)
{
    if (dcb.lrecl <= DESCRIPTOR_SIZE)
        return fail(err, ERR_INVALID, "LRECL %u leaves no room after the 4-byte descriptor word",
                    dcb.lrecl);
    if (dcb.blksize < SMALLEST_VARIABLE_BLOCK)
        return fail(err, ERR_INVALID, "BLKSIZE %u leaves no room after two descriptor words",
                    dcb.blksize);
    if (!dcb_is_spanned(dcb) && dcb.blksize < dcb.lrecl + DESCRIPTOR_SIZE)
        return fail(err, ERR_INVALID, "RECFM %s needs a BLKSIZE of LRECL + 4 (%d), but it is %u",
                    recfm_text(dcb.recfm).text, dcb.lrecl + DESCRIPTOR_SIZE, dcb.blksize);
    return true;
}

bool dcb_check(struct dcb dcb, const struct device *device, struct error *err)
{
    if (dcb_is(dcb, RECFM_V))
        return check_variable(dcb, err);
    if (!dcb_is(dcb, RECFM_F))
        return true;
    if (dcb.blksize % dcb.lrecl)
        return fail(err, ERR_INVALID, "BLKSIZE %u is not a multiple of LRECL %u", dcb.blksize,
                    dcb.lrecl);
    return check_fits_track(dcb, dcb.lrecl, "LRECL", device, err);
}

bool dcb_complete(struct dcb *dcb, const struct device *device, struct error *err)
{
    dcb_choose(dcb, device, MODE_TEXT, 0);
    if (dcb->blksize > BLKSIZE_MAX)
        return fail(err, ERR_INVALID, "BLKSIZE %u is more than %d", dcb->blksize, BLKSIZE_MAX);
    if (dcb->recfm & RECFM_OVERFLOW && dcb_is(*dcb, RECFM_F) && dcb->blksize % dcb->lrecl == 0)
        return true;
    return dcb_check(*dcb, device, err) &&
           (dcb->recfm & RECFM_OVERFLOW ||
            check_fits_track(*dcb, dcb->blksize, "BLKSIZE", device, err));
}
