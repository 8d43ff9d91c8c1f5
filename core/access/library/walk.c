#include "core/access/library/walk.h"

#include "core/base/bytes.h"

#include <stdlib.h>

static const struct ttr FIRST_BLOCK = {0, 1};

void walk_begin(struct walk *walk, const struct library *library)
{
    *walk = (struct walk){library, block_reader_new(&library->part, FIRST_BLOCK),
                          roster_families(&library->roster), library->roster.families.count};
}

void walk_begin_at(struct walk *walk, const struct library *library, const struct member *entry)
{
    *walk = (struct walk){library, block_reader_new(&library->part, FIRST_BLOCK),
                          memory_new(1, sizeof(struct family *))};
    walk->families[0] = roster_family(&library->roster, entry->start);
    walk->count = walk->families[0] != NULL;
}

void walk_end(struct walk *walk)
{
    block_reader_free(walk->reader);
    free(walk->families);
}

const struct family *walk_peek(const struct walk *walk)
{
    return walk->next < walk->count ? walk->families[walk->next] : NULL;
}

static bool no_such_block(struct ttr address, struct error *err)
{
    return fail(err, ERR_DAMAGED, "TTR %s names no block of the member", ttr_text(address).text);
}

static bool read_at(struct block_reader *reader, struct ttr address, struct block *block,
                    struct error *err)
{
    bool end = false;
    if (ttr_compare(block_reader_tell(reader), address) != 0)
        block_reader_seek(reader, address);
    return block_reader_next(reader, block, &end, err) &&
           ((!end && ttr_compare(block->address, address) == 0) || no_such_block(address, err));
}

static bool trace(struct block_reader *reader, const struct block_visitor *visitor,
                  struct stretch *stretch, struct error *err)
{
    struct block block;
    if (!read_at(reader, stretch->start, &block, err))
        return false;
    for (bool end = false; !end;) {
        /* Relocation goes by address, so no two blocks may have the same. */
        if (ttr_compare(block.address, stretch->last) <= 0)
            return fail(err, ERR_DAMAGED, "the records of track %u are out of order",
                        block.address.track);
        stretch->last = block.address;
        stretch->has_mark = !block.data_length;
        if (visitor && !visitor->visit(visitor->context, &block, err))
            return false;
        if (stretch->has_mark)
            return true;
        if (!block_reader_next(reader, &block, &end, err))
            return false;
    }
    return true;
}

static bool check_target(struct block_reader *reader, const struct stretch *stretch,
                         struct ttr target, struct block *block, struct error *err)
{
    if (ttr_compare(target, stretch->start) < 0 || ttr_compare(target, stretch->last) > 0)
        return no_such_block(target, err);
    return read_at(reader, target, block, err);
}

static bool check_pointer(struct block_reader *reader, const struct stretch *stretch,
                          struct pointer pointer, struct error *err)
{
    struct block block;
    if (ttr_is_none(pointer.target))
        return true;
    if (!check_target(reader, stretch, pointer.target, &block, err))
        return fail_in(err, "user data");
    if (block.data_length < (uint32_t)pointer.notes * NOTE_SIZE)
        return fail(err, ERR_DAMAGED, "the note list is too short for %u TTRs", pointer.notes);
    struct ttr notes[UINT8_MAX];
    for (size_t i = 0; i < pointer.notes; i++)
        notes[i] = get_ttr(block.data + i * NOTE_SIZE);
    for (size_t i = 0; i < pointer.notes; i++) {
        if (!ttr_is_none(notes[i]) && !check_target(reader, stretch, notes[i], &block, err))
            return fail_in(err, "note list");
    }
    return true;
}

static bool check_family(struct block_reader *reader, const struct stretch *stretch,
                         const struct family *family, struct error *err)
{
    struct block block;
    if (family != stretch->families[0] && !read_at(reader, family->start, &block, err))
        return false;
    for (size_t i = 0; i < family->count; i++) {
        const struct member *entry = family->names[i];
        for (size_t j = 0; j < entry_pointer_count(entry); j++) {
            if (!check_pointer(reader, stretch, entry_pointer(entry, j), err))
                return false;
        }
    }
    return true;
}

static bool is_astray(const struct library *library, struct ttr start)
{
    const struct directory *directory = &library->directory;
    return start.track >= dataset_tracks(&library->part.dataset) ||
           ttr_compare(start, directory->blocks[directory->count - 1].address) <= 0;
}

bool walk_next(struct walk *walk, const struct block_visitor *visitor, struct stretch *stretch,
               struct error *err)
{
    size_t first = walk->next++;
    stretch->families = walk->families + first;
    stretch->family_count = 1;
    stretch->start = walk->families[first]->start;
    stretch->last = (struct ttr){0};
    stretch->has_mark = stretch->runs_out = false;
    if (is_astray(walk->library, stretch->start)) {
        stretch->state = STRETCH_ASTRAY;
        error_set(&stretch->why, ERR_DAMAGED, "TTR %s lies outside the members' space",
                  ttr_text(stretch->start).text);
        return true;
    }

    bool ok = trace(walk->reader, visitor, stretch, &stretch->why);
    stretch->runs_out = ok && !stretch->has_mark;
    while (walk_peek(walk) && ttr_compare(walk_peek(walk)->start, stretch->last) <= 0)
        walk->next++;
    stretch->family_count = walk->next - first;
    for (size_t i = 0; ok && i < stretch->family_count; i++)
        ok = check_family(walk->reader, stretch, stretch->families[i], &stretch->why);
    stretch->state = ok ? STRETCH_SOUND : STRETCH_DAMAGED;
    if (ok || stretch->why.kind == ERR_DAMAGED)
        return true;
    *err = stretch->why;
    return false;
}

bool library_position_of(const struct library *library, struct ttr address,
                         struct position *position, bool *found, struct error *err)
{
    const struct device *device = library_device(library);
    struct track track;
    *found = false;
    *position = (struct position){address, device_empty_balance(device)};
    if (!dataset_locate_track(&library->part.dataset, address.track, &track))
        return true;
    struct track_image contents = {0};
    bool is_read = image_read_track(volume_image(library->part.volume), track, &contents, err);
    size_t cursor = 0;
    struct record record;
    while (is_read && !*found && track_image_next(&contents, &cursor, &record)) {
        if (!device_add_record(device, &position->balance, record.key_length, record.data_length))
            position->balance = 0;
        *found = record.address.record == address.record;
    }
    track_image_free(&contents);
    return is_read || err->kind == ERR_DAMAGED;
}

static struct ttr later(struct ttr left, struct ttr right)
{
    return ttr_compare(left, right) < 0 ? right : left;
}

/* How far a member may reach that cannot be read to its end: past bad tracks to a file mark. */
static bool reach_of_damaged(struct walk *walk, const struct stretch *stretch, struct ttr *reach,
                             struct error *err)
{
    uint32_t tracks = dataset_tracks(&walk->library->part.dataset);
    uint32_t track = later(stretch->start, stretch->last).track;
    *reach = (struct ttr){track + 1, 0};
    for (track++; track < tracks; track++) {
        struct stretch rest = {.start = {track, 1}};
        bool is_whole = trace(walk->reader, NULL, &rest, err);
        if (!is_whole && err->kind != ERR_DAMAGED)
            return false;
        if (!ttr_is_none(rest.last)) {
            track = rest.last.track;
            *reach = (struct ttr){track + 1, 0};
        }
        if (is_whole)
            break;
    }
    return true;
}

/* Looks at members from the last one down, until one is found that can be read to its end. */
static bool find_members_end(struct walk *walk, struct ttr *end, bool *lacks_mark,
                             struct error *err)
{
    bool is_last = true;
    for (; walk->count; walk->count--) {
        struct stretch stretch;
        walk->next = walk->count - 1;
        if (!walk_next(walk, NULL, &stretch, err))
            return false;
        if (stretch.state == STRETCH_ASTRAY)
            continue;
        if (stretch.has_mark || stretch.runs_out) {
            *lacks_mark = stretch.runs_out;
            *end = later(*end, stretch.last);
            return true;
        }
        if (is_last && !reach_of_damaged(walk, &stretch, end, err))
            return false;
        is_last = false;
        if (!ttr_is_none(stretch.last))
            break;
    }
    return true;
}

bool library_find_end(struct library *library, struct error *err)
{
    if (library->knows_end)
        return true;
    struct ttr end = library->directory.end;
    struct walk walk;
    walk_begin(&walk, library);
    bool ok = find_members_end(&walk, &end, &library->lacks_last_mark, err);
    walk_end(&walk);

    struct ttr recorded = library->part.dataset.last_block;
    bool found = false;
    if (ok && !library->lacks_last_mark && ttr_compare(recorded, end) > 0)
        ok = library_position_of(library, recorded, &library->end, &found, err);
    if (ok && !found)
        ok = library_position_of(library, end, &library->end, &found, err);
    library->knows_end = ok;
    return ok;
}
