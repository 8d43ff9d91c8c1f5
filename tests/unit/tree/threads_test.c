/* Many threads in one tree, as under FUSE. ThreadSanitizer gives it its full force. */
#include "tests/unit/tree/site.h"

#include <pthread.h>
#include <stdlib.h>

TestSuite(threads, .init = scratch_enter, .fini = scratch_leave);

enum { WORKERS = 6, NAMES = 4 };

struct worker {
    struct site *site;
    pthread_t thread;
    unsigned number;
    uint64_t random;
    struct buffer own[NAMES];
    struct error problem;
};

/* All write to the same library, so that one's compress moves what another reads. */
static struct text own_path(unsigned worker, unsigned name)
{
    return text_of(name % 2 ? "V1/LIB/W%uN%u" : "V1/A.W%u.N%u", worker, name);
}

/* The first line tells the rest, so a reader can see that a file is whole. */
static void make_contents(uint64_t seed, struct buffer *contents)
{
    contents->length = 0;
    buffer_printf(contents, "%ju\n", (uintmax_t)seed);
    random_text(&seed, random_below(&seed, 50000), contents);
}

static bool is_same(const struct buffer *left, const struct buffer *right)
{
    return hash_bytes(left->bytes, left->length) == hash_bytes(right->bytes, right->length);
}

static bool replace_own(struct worker *worker, unsigned name, struct error *err)
{
    struct text path = own_path(worker->number, name);
    struct text temporary = text_of("%s~", path.text);
    struct step put = {DO_PUT, temporary.text, .data = &worker->own[name]};
    make_contents(random_below(&worker->random, UINT32_MAX), &worker->own[name]);
    return site_do(worker->site, &put, err) &&
           site_do(worker->site, &(struct step){DO_RENAME, temporary.text, path.text}, err);
}

static bool read_any(struct worker *worker, unsigned name, struct error *err)
{
    struct text path = own_path(random_below(&worker->random, WORKERS), name);
    struct buffer actual = {0};
    struct buffer whole = {0};
    bool ok = site_read(worker->site, path.text, &actual, err);
    if (ok) {
        buffer_printf(&actual, "%s", "");
        make_contents(strtoull((const char *)actual.bytes, NULL, 10), &whole);
        ok = is_same(&actual, &whole) || fail(err, ERR_DAMAGED, "%s is not whole", path.text);
    }
    buffer_free(&actual);
    buffer_free(&whole);
    /* Its owner replaced it between the lookup and the open. The kernel then looks it up again. */
    return ok || err->kind == ERR_NOT_FOUND;
}

static bool browse(struct worker *worker, struct error *err)
{
    static const char *const FOLDERS[] = {"V1", "V1/LIB", "catalog/A/W0", ".binary/V1/LIB"};
    struct tree *tree = worker->site->tree;
    struct node *folder;
    struct listing listing;
    struct buffer names = {0};
    struct statvfs space;
    struct stat status;
    const char *path = FOLDERS[random_below(&worker->random, COUNT_OF(FOLDERS))];
    if (!tree_walk(tree, tree_root(tree), path, &folder, err))
        return false;
    bool ok = tree_list(tree, folder, &listing, err);
    for (size_t i = 0; i < listing.count; i++) {
        struct node *node;
        if (!tree_lookup(tree, folder, listing.entries[i].name, &node, err))
            continue;
        tree_stat(tree, node, &status);
        tree_list_xattrs(tree, node, &names);
        tree_forget(tree, node, 1);
    }
    tree_statfs(tree, folder, &space);
    tree_forget(tree, folder, 1);
    listing_free(&listing);
    buffer_free(&names);
    return ok;
}

static bool churn(struct worker *worker, struct error *err)
{
    struct text path = text_of("V1/B.W%u", worker->number);
    return site_do(worker->site, &(struct step){DO_PUT, path.text, .size = 9000}, err) &&
           site_do(worker->site, &(struct step){DO_APPEND, path.text, .size = 9000}, err) &&
           site_do(worker->site, &(struct step){DO_UNLINK, path.text}, err);
}

static void *work(void *argument)
{
    struct worker *worker = argument;
    struct error err;
    bool ok = true;
    for (unsigned left = setting("DASDFS_THREAD_MOVES", 200); ok && left; left--) {
        unsigned name = random_below(&worker->random, NAMES);
        unsigned choice = random_below(&worker->random, 32);
        if (choice < 10)
            ok = replace_own(worker, name, &err);
        else if (choice < 25)
            ok = read_any(worker, name, &err);
        else if (choice < 28)
            ok = browse(worker, &err);
        else
            ok = choice < 31 ? churn(worker, &err) : tree_sync(worker->site->tree, &err);
    }
    if (!ok)
        worker->problem = err;
    return NULL;
}

static void check_own_files(struct worker *worker)
{
    struct error err;
    for (unsigned name = 0; name < NAMES; name++) {
        struct buffer actual = {0};
        assert_ok(site_read(worker->site, own_path(worker->number, name).text, &actual, &err));
        cr_assert(is_same(&actual, &worker->own[name]));
        buffer_free(&actual);
        buffer_free(&worker->own[name]);
    }
}

static void work_together(enum image_format format)
{
    struct site site = {{"threads", format, 1}, "volumes"};
    struct worker workers[WORKERS];
    struct error err;
    site_format(&site, 40, 2);
    assert_ok(site_open(&site, IMAGE_WRITE, &err));
    assert_ok(site_do(&site, &(struct step){DO_MKDIR, "V1/LIB"}, &err));
    for (unsigned i = 0; i < WORKERS; i++) {
        workers[i] =
            (struct worker){&site, .number = i, .random = setting("DASDFS_SEED", 1) * WORKERS + i};
        for (unsigned name = 0; name < NAMES; name++)
            assert_ok(replace_own(&workers[i], name, &err));
    }
    for (unsigned i = 0; i < WORKERS; i++)
        cr_assert_eq(pthread_create(&workers[i].thread, NULL, work, &workers[i]), 0);
    for (unsigned i = 0; i < WORKERS; i++)
        pthread_join(workers[i].thread, NULL);
    assert_ok(site_close(&site, &err) && site_open(&site, IMAGE_READ, &err));
    for (unsigned i = 0; i < WORKERS; i++) {
        cr_assert_eq(workers[i].problem.kind, ERR_NONE, "%s", workers[i].problem.message);
        check_own_files(&workers[i]);
    }
    site_assert_clean(&site, "after the threads");
    assert_ok(site_close(&site, &err));
}

Test(threads, readers_see_whole_files_while_others_change_a_plain_volume)
{
    work_together(IMAGE_CKD);
}

Test(threads, readers_see_whole_files_while_others_change_a_compressed_volume)
{
    work_together(IMAGE_CCKD);
}
