#include "core/access/library/audit.h"
#include "core/access/library/layout.h"
#include "core/access/library/walk.h"
#include "core/dadsm/dadsm.h"

bool cargo_advance(const struct cargo *cargo, const struct device *device,
                   struct position *position, struct error *err)
{
    if (cargo->shipment)
        return shipment_plan(cargo->shipment, device, position, err);
    return !cargo->source || (position_advance_over(position, device, cargo->source, err) &&
                              position_advance(position, device, 0, 0));
}

bool library_update_dscb(struct library *library, struct error *err)
{
    struct dataset *dataset = &library->part.dataset;
    uint8_t bytes = directory_bytes_in_last_block(&library->directory);
    /* An end at record 0 is only a place to go on from, behind a damaged member. */
    bool has_moved = library->knows_end && library->end.last.record &&
                     (ttr_compare(dataset->last_block, library->end.last) != 0 ||
                      dataset->track_balance != library->end.balance);
    if (!has_moved && bytes == dataset->directory_bytes)
        return true;
    dataset->directory_bytes = bytes;
    if (has_moved) {
        dataset->last_block = library->end.last;
        dataset->track_balance = (uint16_t)library->end.balance;
        dataset->indicators |= DSIND_LAST_VOLUME;
    }
    return vtoc_update(library->part.volume, dataset, err) && vtoc_flush(library->part.volume, err);
}

/* Follows where a member's blocks would go. */
struct projection {
    const struct device *device;
    struct position position;
    bool stays; /* each block would land where it is */
};

static bool project_block(void *context, const struct block *block, struct error *err)
{
    struct projection *projection = context;
    if (!position_advance(&projection->position, projection->device, block->key_length,
                          block->data_length))
        return fail(err, ERR_DAMAGED, "a block of %u bytes is longer than a track",
                    block->data_length);
    projection->stays &= ttr_compare(projection->position.last, block->address) == 0;
    return true;
}

static void note_damage(struct survey *survey, const struct stretch *stretch)
{
    if (!survey->damaged_members++) {
        survey->first_damage = stretch->why;
        error_prefix(&survey->first_damage, "member %s",
                     simple_name_text(stretch_name(stretch)).text);
    }
}

/*
 * Where a damaged member ends is unknown, so it stays, with all before it. So does the next sound
 * member, whose file mark is the first place that is safe to write after.
 */
static bool survey_members(struct walk *walk, struct survey *survey, bool *is_pinned,
                           struct error *err)
{
    const struct device *device = library_device(walk->library);
    bool is_moving = false;
    while (walk_peek(walk)) {
        struct projection projection = {device, survey->end, !is_moving};
        struct stretch stretch;
        if (!walk_next(walk, &(struct block_visitor){project_block, &projection}, &stretch, err))
            return false;
        if (stretch.state == STRETCH_ASTRAY)
            continue;
        if (stretch.state == STRETCH_DAMAGED) {
            note_damage(survey, &stretch);
            *is_pinned = true;
        } else if (*is_pinned && stretch.has_mark) {
            bool found;
            if (!library_position_of(walk->library, stretch.last, &projection.position, &found,
                                     err))
                return false;
            projection.stays = true;
            *is_pinned = false;
        } else if (!stretch.has_mark) {
            position_advance(&projection.position, device, 0, 0);
            projection.stays = false;
        }
        survey->end = projection.position;
        is_moving = !projection.stays;
        if (!is_moving) {
            survey->kept = survey->end;
            survey->first_family = walk->next;
        }
    }
    return true;
}

bool library_survey(struct library *library, struct survey *survey, struct error *err)
{
    *survey = (struct survey){0};
    bool found;
    if (!library_find_end(library, err) ||
        !library_position_of(library, library->directory.end, &survey->kept, &found, err))
        return false;
    survey->end = survey->kept;
    struct walk walk;
    walk_begin(&walk, library);
    bool is_pinned = false;
    bool ok = survey_members(&walk, survey, &is_pinned, err);
    /* Overfull tracks would spread when they are written anew. */
    if (is_pinned || ttr_compare(survey->end.last, library->end.last) > 0) {
        survey->kept = survey->end = library->end;
        survey->first_family = walk.count;
    }
    walk_end(&walk);
    return ok;
}

static bool ship_block(void *shipment, const struct block *block, struct error *err)
{
    return shipment_add_block(shipment, block, err);
}

static bool ship_stretch(struct walk *walk, struct shipment *shipment, struct error *err)
{
    struct stretch stretch;
    if (!walk_next(walk, &(struct block_visitor){ship_block, shipment}, &stretch, err))
        return false;
    if (stretch.state == STRETCH_DAMAGED)
        return fail(err, ERR_DAMAGED,
                    "member %s is damaged and cannot be moved (%s); delete it first",
                    simple_name_text(stretch_name(&stretch)).text, stretch.why.message);
    for (size_t i = 0; stretch.state == STRETCH_SOUND && i < stretch.family_count; i++) {
        for (size_t j = 0; j < stretch.families[i]->count; j++)
            shipment_add_entry(shipment, stretch.families[i]->names[j]);
    }
    return true;
}

bool library_ship(const struct library *library, size_t first_family, uint32_t last_track,
                  struct shipment *shipment, struct error *err)
{
    struct walk walk;
    walk_begin(&walk, library);
    walk.next = first_family;
    bool ok = true;
    while (ok && walk_peek(&walk) && walk_peek(&walk)->start.track <= last_track)
        ok = ship_stretch(&walk, shipment, err);
    walk_end(&walk);
    return ok && shipment_seal(shipment, err);
}

static void enter_shipment(struct library *library, const struct shipment *shipment)
{
    for (size_t i = 0; i < shipment_count(shipment); i++) {
        struct member entry = shipment_entry(shipment, i);
        roster_put(&library->roster, &entry);
    }
}

static bool finish_writing(struct library *library, struct block_writer *writer, struct error *err)
{
    library->end = block_writer_position(writer);
    library->knows_end = true;
    library->lacks_last_mark = false;
    return block_writer_finish(writer, err);
}

bool library_unload(struct library *library, struct shipment *shipment, struct error *err)
{
    struct position end = library->end;
    if (!shipment_plan(shipment, library_device(library), &end, err))
        return false;
    enter_shipment(library, shipment);
    if (ttr_compare(end.last, library->end.last) == 0)
        return true;
    struct block_writer *writer = NULL;
    bool ok = block_writer_open(&library->part, library->end.last, &writer, err) &&
              shipment_write(shipment, writer, err) && finish_writing(library, writer, err);
    block_writer_free(writer);
    return ok;
}

bool library_stand_in(struct library *library, struct error *err)
{
    return !library->directory.count ||
           (library_find_end(library, err) &&
            dadsm_stand_in(library->part.volume, &library->part.dataset,
                           tracks_through(library->end), err));
}

bool library_close_gaps(struct library *library, const struct survey *survey, struct error *err)
{
    if (ttr_compare(survey->kept.last, library->end.last) == 0)
        return true;
    library_audit(library, "compress", NULL, NULL);
    struct shipment *shipment = shipment_new();
    bool ok = library_ship(library, survey->first_family, UINT32_MAX, shipment, err) &&
              library_stand_in(library, err);
    library->move_count++;
    library->end = survey->kept;
    ok = ok && library_unload(library, shipment, err);
    shipment_free(shipment);
    return ok;
}

static bool write_anew(struct library *library, size_t blocks, struct shipment *shipment,
                       struct error *err)
{
    library->move_count++;
    enter_shipment(library, shipment);
    struct block_writer *writer = NULL;
    bool ok = block_writer_open(&library->part, (struct ttr){0}, &writer, err) &&
              directory_format(&library->directory, &library->roster, blocks, writer, err) &&
              shipment_write(shipment, writer, err) && finish_writing(library, writer, err);
    block_writer_free(writer);
    return ok && library_update_dscb(library, err);
}

bool library_rebuild(struct library *library, size_t blocks, const struct cargo *cargo,
                     struct error *err)
{
    const struct device *device = library_device(library);
    struct position end = directory_end_for(device, blocks);
    struct shipment *shipment = shipment_new();
    bool has_space = false;
    bool ok = library_ship(library, 0, UINT32_MAX, shipment, err) &&
              shipment_plan(shipment, device, &end, err) &&
              cargo_advance(cargo, device, &end, err) &&
              library_try_extend(library, tracks_through(end), &has_space, err) &&
              (has_space ? library_stand_in(library, err)
                         : library_reallocate(library, tracks_through(end), err)) &&
              write_anew(library, blocks, shipment, err);
    shipment_free(shipment);
    return ok;
}
