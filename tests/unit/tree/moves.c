/* The random moves. Each tries a step, and follows it in the model if it succeeds. */
#include "tests/unit/tree/model.h"

#include <fcntl.h>
#include <stdlib.h>

enum {
    SEQUENTIAL = KIND(PLAIN) | KIND(MULTIVOLUME) | KIND(GENERATION),
    FILES = SEQUENTIAL | KIND(MEMBER),
    RENAMABLE = KIND(PLAIN) | KIND(LIBRARY) | KIND(MEMBER) | KIND(MULTIVOLUME),
};

#define ONE_OF(model, array) (array)[roll(model, COUNT_OF(array))]

static const struct verdict FREE;

static void fill(struct model *model, const struct entry *entry, struct buffer *data)
{
    static const size_t SIZES[] = {1, 400, 4000, 12000, 40000, 150000};
    size_t size = roll(model, SIZES[roll(model, COUNT_OF(SIZES) - (entry->family == MEMBER))]);
    if (!entry->is_binary) {
        random_text(&model->random, entry->family == MULTIVOLUME ? 4 * size : size, data);
        return;
    }
    buffer_append(data, "\0\1\2\xFF", 4);
    for (size_t i = 0; i < size; i++)
        buffer_append(data, &(uint8_t){(uint8_t)roll(model, 256)}, 1);
}

/* A name of the family, which may be taken. False if there can be none. */
static bool invent(struct model *model, enum family family, struct entry *entry)
{
    *entry = (struct entry){.family = family, .is_cataloged = true};
    if (family == MEMBER) {
        entry->library = model_pick(model, KIND(LIBRARY));
        entry->name = text_of("M%u", roll(model, 30));
        return entry->library != NULL;
    }
    if (family == MULTIVOLUME) {
        entry->name = text_of("M.D%u", roll(model, 3));
        return model->site.setup.volumes > 1;
    }
    unsigned index = roll(model, 6);
    unsigned number = roll(model, family == LIBRARY ? 1 : 9);
    entry->name = text_of("%c.%c.%c%u", "ABC"[index / 2], "XY"[index % 2],
                          family == LIBRARY ? 'L' : 'D', number);
    entry->volume = roll(model, model->site.setup.volumes);
    return true;
}

/* A name with dots builds the indexes that it needs. */
static struct text new_path(struct model *model, const struct entry *entry)
{
    if (entry->library)
        return any_path(model, entry);
    if (entry->family != MULTIVOLUME && roll(model, 2))
        return volume_path(entry);
    return text_of("catalog/%s,volume=V%zu%s", entry->name.text, entry->volume + 1,
                   entry->family == MULTIVOLUME ? ":V2" : "");
}

static struct text invent_space(struct model *model, struct verdict *verdict, struct entry **lender)
{
    static const char *const USUAL[] = {"", "", "", ",space=trk:1:1", ",space=trk:2:3,rlse"};
    static const char *const SPECIAL[] = {
        ",space=cyl:1:1",        ",space=trk:4:2,contig", ",space=trk:1:1,mxig,rlse",
        ",space=trk:1,alx,rlse", ",space=800:9:9,round",  ",space=trk:0:2",
        ",space=trk:2:2,sul",    ",space=trk:2,abstr=45", ",space=cyl:1,split=8"};
    if (roll(model, 4))
        return text_of("%s", ONE_OF(model, USUAL));
    struct entry *other = model_pick(model, KIND(PLAIN));
    if (!other || roll(model, 4))
        return text_of("%s", ONE_OF(model, SPECIAL));
    for (struct held *held = model->held; held < model->held + MODEL_MAX_HANDLES; held++)
        if (held->entry == other)
            model_close_handle(model, held);
    *lender = other;
    verdict->may = KIND(ERR_NOT_FOUND) | KIND(ERR_INVALID) | KIND(ERR_NOT_PERMITTED) |
                   KIND(ERR_ACCESS) | KIND(ERR_EXISTS);
    return text_of(roll(model, 2) ? ",space=trk:1:1,suballoc=%s" : ",split=4:%s", other->name.text);
}

static bool put_new(struct model *model, struct entry entry, const char *path,
                    struct verdict verdict)
{
    struct buffer data = {0};
    fill(model, &entry, &data);
    bool ok = model_try(model, (struct step){DO_PUT, path, .data = &data}, verdict);
    if (ok)
        model_store(model, model_add(model, entry), &data);
    buffer_free(&data);
    return ok;
}

/* As on the system, an empty master that gives its last track is scratched, and stays cataloged. */
static void follow_lender(struct model *model, struct entry *lender)
{
    struct volume *volume = volume_set_at(model->site.session.system.volumes, lender->volume);
    struct dsname name = dsn(lender->name.text);
    struct dataset dataset;
    if (lender->data.length || vtoc_find(volume, &name, &dataset))
        return;
    struct text link = text_of("catalog/%s", lender->name.text);
    cr_assert(!lender->is_cataloged || model_try(model, (struct step){DO_UNLINK, link.text}, FREE));
    model_remove(model, lender);
}

static void create_dataset(struct model *model)
{
    static const char *const FORMATS[] = {"", ",recfm=fb,lrecl=80,blksize=800",
                                          ",recfm=vb,lrecl=255", ",recfm=vbs,lrecl=84,blksize=500"};
    struct entry entry;
    struct entry *lender = NULL;
    struct verdict verdict = FREE;
    if (!invent(model, roll(model, 8) ? PLAIN : MULTIVOLUME, &entry) || model_find(model, &entry))
        return;
    entry.is_binary = !roll(model, 5);
    struct text path = new_path(model, &entry);
    struct text space =
        entry.family == PLAIN ? invent_space(model, &verdict, &lender) : text_of("%s", "");
    const char *format = entry.is_binary ? "" : ONE_OF(model, FORMATS);
    if (put_new(model, entry, text_of("%s%s%s", path.text, space.text, format).text, verdict) &&
        lender)
        follow_lender(model, lender);
}

static void create_member(struct model *model)
{
    struct entry entry;
    if (invent(model, MEMBER, &entry) && !model_find(model, &entry))
        put_new(model, entry, new_path(model, &entry).text,
                (struct verdict){model_guard(model, &entry)});
}

static void create_library(struct model *model)
{
    static const char *const SPACES[] = {"", ",space=trk:1:1:1", ",space=trk:4:0:1"};
    struct entry entry;
    if (!invent(model, LIBRARY, &entry) || model_find(model, &entry))
        return;
    struct text path = new_path(model, &entry);
    path = text_of("%s,dsorg=po%s", path.text, ONE_OF(model, SPACES));
    if (model_try(model, (struct step){DO_MKDIR, path.text}, FREE))
        model_add(model, entry);
}

/* G.D0 scratches its oldest generation at the limit, and G.D1 all of them. */
static void create_generation(struct model *model)
{
    unsigned group = roll(model, MODEL_GROUPS);
    struct text prefix = text_of("G.D%u.G", group);
    struct entry *generations[GENERATION_LIMIT];
    struct entry *oldest = NULL;
    size_t count = 0;
    unsigned long latest = 0;
    for (struct entry *each = model->entries; each < model->entries + MODEL_MAX_ENTRIES; each++) {
        if (!each->exists || strncmp(each->name.text, prefix.text, strlen(prefix.text)) != 0)
            continue;
        generations[count++] = each;
        latest = MAX_OF(latest, strtoul(each->name.text + strlen(prefix.text), NULL, 10));
        if (!oldest || strcmp(each->name.text, oldest->name.text) < 0)
            oldest = each;
    }
    struct entry entry = {.family = GENERATION,
                          .name = text_of("%s%04luV00", prefix.text, latest + 1),
                          .is_cataloged = true};
    if (!put_new(model, entry, text_of("catalog/G/D%u/+1", group).text, FREE))
        return;
    for (size_t i = 0; count == GENERATION_LIMIT && i < count; i++)
        if (group || generations[i] == oldest)
            model_remove(model, generations[i]);
}

static void rewrite(struct model *model)
{
    struct entry *entry = model_pick(model, FILES);
    struct buffer data = {0};
    struct buffer whole = {0};
    if (!entry)
        return;
    enum verb verb = roll(model, 2) ? DO_APPEND : DO_PUT;
    fill(model, entry, &data);
    struct text path = any_path(model, entry);
    if (model_try(model, (struct step){verb, path.text, .data = &data},
                  (struct verdict){model_guard(model, entry)})) {
        if (verb == DO_APPEND && entry->data.length)
            buffer_append(&whole, entry->data.bytes, entry->data.length);
        if (data.length)
            buffer_append(&whole, data.bytes, data.length);
        model_store(model, entry, &whole);
    }
    buffer_free(&data);
    buffer_free(&whole);
}

static void write_bad_line(struct model *model)
{
    struct entry *entry = model_pick(model, KIND(MEMBER));
    struct buffer data = {0};
    if (!entry)
        return;
    fill(model, entry, &data);
    buffer_printf(&data, "%081d\n", 0);
    model_try(model, (struct step){DO_PUT, any_path(model, entry).text, .data = &data},
              (struct verdict){KIND(ERR_BAD_RECORD) | model_guard(model, entry)});
    buffer_free(&data);
}

static void resize(struct model *model)
{
    struct entry *entry = model_pick(model, FILES);
    struct buffer kept = {0};
    if (!entry)
        return;
    struct verdict verdict = {model_guard(model, entry)};
    struct text path = any_path(model, entry);
    if (!roll(model, 3)) {
        model_try(model, (struct step){DO_RESERVE, path.text, .size = roll(model, 90000)}, verdict);
        return;
    }
    size_t size = roll(model, entry->data.length + 1);
    while (size && (entry->is_binary ? size < 4 : entry->data.bytes[size - 1] != '\n'))
        size--;
    if (size)
        buffer_append(&kept, entry->data.bytes, size);
    if (model_try(model, (struct step){DO_TRUNCATE, path.text, .size = size}, verdict))
        model_store(model, entry, &kept);
    buffer_free(&kept);
}

static unsigned if_not_empty(struct model *model, const struct entry *library)
{
    for (struct entry *each = model->entries; each < model->entries + MODEL_MAX_ENTRIES; each++)
        if (library && each->exists && each->library == library)
            return KIND(ERR_NOT_EMPTY);
    return 0;
}

/* Now and then it is one that is being written. */
static struct entry *pick_even_if_open(struct model *model, unsigned families)
{
    struct entry *open = ONE_OF(model, model->held).entry;
    return open && families & KIND(open->family) && !roll(model, 3) ? open
                                                                    : model_pick(model, families);
}

static void remove_one(struct model *model)
{
    struct entry *entry = pick_even_if_open(model, FILES | KIND(LIBRARY));
    if (entry &&
        model_try(model,
                  (struct step){entry->family == LIBRARY ? DO_RMDIR : DO_UNLINK,
                                any_path(model, entry).text},
                  (struct verdict){model_guard(model, entry) | if_not_empty(model, entry)}))
        model_remove(model, entry);
}

static void rename_one(struct model *model)
{
    struct entry *from = pick_even_if_open(model, RENAMABLE);
    struct entry to;
    if (!from || !invent(model, from->family, &to))
        return;
    struct entry *old = model_find(model, &to);
    if (old && old->body == from->body)
        return;
    to.volume = old ? old->volume : to.volume;
    struct text path = from->family == MULTIVOLUME ? text_of("catalog/%s", to.name.text)
                       : old                       ? volume_path(&to)
                                                   : new_path(model, &to);
    unsigned own = model_guard(model, from);
    /* Rename heeds no expiry date, but a move to another volume scratches. */
    if (!from->library && to.volume == from->volume)
        own &= ~KIND(ERR_NOT_PERMITTED);
    struct verdict verdict = {own | model_guard(model, old ? old : &to) | if_not_empty(model, old),
                              from->is_protected ? KIND(ERR_EXISTS) : 0};
    if (!model_try(model, (struct step){DO_RENAME, any_path(model, from).text, path.text}, verdict))
        return;
    if (old)
        model_remove(model, old);
    if (from->library != to.library)
        from->body = ++model->last_body;
    from->name = to.name;
    from->library = to.library;
    from->volume = to.volume;
    from->is_cataloged |= path.text[0] == 'c';
}

/* As editors save: by a new file that takes the name, or after renaming the old one away. */
static void save_through_temporary(struct model *model)
{
    struct entry *entry = model_pick(model, KIND(PLAIN) | KIND(MEMBER));
    struct buffer data = {0};
    if (!entry)
        return;
    struct verdict verdict = {model_guard(model, entry)};
    struct text path = volume_path(entry);
    struct text temporary = text_of("%s~", path.text);
    struct step discard = {DO_UNLINK, temporary.text};
    fill(model, entry, &data);
    bool saved = false;
    if (roll(model, 2)) {
        cr_assert(model_try(model, (struct step){DO_PUT, temporary.text, .data = &data}, FREE));
        saved = model_try(model, (struct step){DO_RENAME, temporary.text, path.text}, verdict);
        cr_assert(saved || model_try(model, discard, FREE));
    } else if (model_try(model, (struct step){DO_RENAME, path.text, temporary.text}, verdict)) {
        model_orphan_handles(model, entry);
        saved = model_try(model, (struct step){DO_PUT, path.text, .data = &data}, FREE);
        cr_assert(model_try(model, discard, FREE));
    }
    if (saved) {
        model_orphan_handles(model, entry);
        model_store(model, entry, &data);
    }
    buffer_free(&data);
}

static bool is_below(const struct entry *entry, const char *index)
{
    return entry->exists && !entry->library && !strncmp(entry->name.text, index, strlen(index));
}

/* Of A.X and its like. A data set that is not cataloged keeps its name, and may be in the way. */
static void rename_index(struct model *model)
{
    struct entry *const end = model->entries + MODEL_MAX_ENTRIES;
    const struct entry *source = model_pick(model, KIND(PLAIN) | KIND(LIBRARY));
    struct entry target;
    if (!source || !source->is_cataloged || !invent(model, PLAIN, &target))
        return;
    struct text from = text_of("%.3s", source->name.text);
    struct text to = text_of("%.3s", target.name.text);
    struct verdict verdict = FREE;
    for (struct entry *each = model->entries; each < end; each++) {
        if (is_below(each, to.text) && (!each->is_cataloged || !strcmp(from.text, to.text)))
            return;
        verdict.must |= is_below(each, to.text) ? KIND(ERR_NOT_EMPTY) : 0;
        if (is_below(each, from.text) && each->is_cataloged && each->is_protected) {
            verdict.must |= model_guard(model, each) & KIND(ERR_ACCESS);
            verdict.may |= KIND(ERR_EXISTS);
        }
    }
    struct text from_path = text_of("catalog/%s", from.text);
    struct text to_path = text_of("catalog/%s", to.text);
    if (!model_try(model, (struct step){DO_RENAME, from_path.text, to_path.text}, verdict))
        return;
    for (struct entry *each = model->entries; each < end; each++)
        if (is_below(each, from.text) && each->is_cataloged)
            memcpy(each->name.text, to.text, strlen(to.text));
}

static void link_member(struct model *model)
{
    struct entry *entry = model_pick(model, KIND(MEMBER));
    struct entry alias;
    if (!entry || !invent(model, MEMBER, &alias))
        return;
    alias.library = entry->library;
    struct text path = any_path(model, &alias);
    struct verdict verdict = {model_guard(model, entry) |
                              (model_find(model, &alias) ? KIND(ERR_EXISTS) : 0)};
    if (!model_try(model, (struct step){DO_LINK, any_path(model, entry).text, path.text}, verdict))
        return;
    struct entry *added = model_add(model, alias);
    model_store(model, added, &entry->data);
    added->body = entry->body;
}

static void toggle_index_alias(struct model *model)
{
    if (model_try(model,
                  (struct step){model->has_alias ? DO_UNLINK : DO_SYMLINK, "catalog/ALIAS", "A"},
                  FREE))
        model->has_alias = !model->has_alias;
}

static void set_attribute(struct model *model)
{
    struct entry *entry = model_pick(model, KIND(PLAIN) | KIND(LIBRARY));
    if (!entry)
        return;
    struct text path = volume_path(entry);
    struct step step = {DO_SET, path.text};
    if (roll(model, 3)) {
        step.other = entry->is_cataloged ? "user.cataloged=no" : "user.cataloged=yes";
        entry->is_cataloged ^= model_try(model, step, FREE);
    } else {
        step.other = entry->is_unexpired ? "user.expires=" : "user.expires=2150-01-01";
        entry->is_unexpired ^= model_try(model, step, (struct verdict){model_guard(model, entry)});
    }
}

static void toggle_handle(struct model *model)
{
    struct held *held = &ONE_OF(model, model->held);
    struct entry *entry = model_pick(model, FILES);
    struct error err;
    if (held->node || !entry) {
        model_close_handle(model, held);
        return;
    }
    bool writes = !model_guard(model, entry) && roll(model, 2);
    struct text path = any_path(model, entry);
    *held = (struct held){.entry = entry, .writes = writes};
    if (writes)
        fill(model, entry, &held->data);
    buffer_printf(&model->trace, "open handle %td on %s to %s %zu", held - model->held, path.text,
                  writes ? "write" : "read", held->data.length);
    bool ok =
        site_open_file(&model->site, path.text, writes ? O_RDWR | O_TRUNC : O_RDONLY, &held->node,
                       &held->handle, &err) &&
        tree_write(model->site.tree, held->handle, 0, held->data.bytes, held->data.length, &err);
    cr_assert(model_judge(model, ok, &err, FREE));
}

/* Commands run while nothing is mounted. */
static void run_command(struct model *model)
{
    model_remount(model, true);
    struct entry *library = model_pick(model, KIND(LIBRARY));
    struct entry *entry = model_pick(model, KIND(PLAIN) | KIND(LIBRARY) | KIND(MULTIVOLUME));
    if (library)
        model_try(model, (struct step){DO_COMPRESS, volume_path(library).text}, FREE);
    if (entry && roll(model, 2))
        entry->is_protected ^=
            model_try(model, (struct step){DO_PROTECT, volume_path(entry).text}, FREE);
    model_remount(model, roll(model, 2));
}

static void sync_all(struct model *model)
{
    cr_assert(model_try(model, (struct step){DO_SYNC, ""}, FREE));
}

void model_move(struct model *model)
{
    static const struct {
        void (*move)(struct model *model);
        unsigned weight;
    } MOVES[] = {{create_dataset, 18}, {create_member, 12},
                 {create_library, 3},  {create_generation, 4},
                 {rewrite, 14},        {write_bad_line, 1},
                 {resize, 6},          {remove_one, 12},
                 {rename_one, 10},     {save_through_temporary, 4},
                 {rename_index, 3},    {link_member, 3},
                 {set_attribute, 3},   {toggle_index_alias, 1},
                 {toggle_handle, 6},   {run_command, 2},
                 {sync_all, 1}};
    unsigned total = 0;
    size_t chosen = 0;
    for (size_t i = 0; i < COUNT_OF(MOVES); i++)
        if (roll(model, total += MOVES[i].weight) < MOVES[i].weight)
            chosen = i;
    MOVES[chosen].move(model);
}
