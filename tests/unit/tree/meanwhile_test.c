/* Files that change because of what is done to another. */
#include "tests/unit/tree/site.h"

#include <fcntl.h>

TestSuite(meanwhile, .init = scratch_enter, .fini = scratch_leave);

static void start(struct site *site)
{
    struct error err;
    *site = (struct site){{"two plain", IMAGE_CKD, 2}, "volumes"};
    site_format(site, 3, 2);
    assert_ok(site_open(site, IMAGE_WRITE, &err));
}

static size_t size_of(struct site *site, const char *path)
{
    struct buffer contents = {0};
    struct error err;
    assert_ok(site_read(site, path, &contents, &err));
    size_t size = contents.length;
    buffer_free(&contents);
    return size;
}

Test(meanwhile, a_later_part_grows_with_its_data_set)
{
    struct site site;
    struct error err;
    start(&site);
    assert_ok(
        site_do(&site, &(struct step){DO_PUT, "catalog/LONG,volume=V1:V2", .size = 400000}, &err));
    size_t whole = size_of(&site, "catalog/LONG");
    size_t part = size_of(&site, "V2/LONG");
    assert_ok(site_do(&site, &(struct step){DO_APPEND, "catalog/LONG", .size = 9000}, &err));
    cr_assert_eq(size_of(&site, "V2/LONG") - part, size_of(&site, "catalog/LONG") - whole);
    assert_ok(site_close(&site, &err));
}

Test(meanwhile, an_open_generation_outlives_its_place_in_the_group)
{
    struct site site;
    struct node *node;
    struct handle *handle;
    struct buffer contents = {0};
    struct error err;
    start(&site);
    assert_ok(site_do(&site, &(struct step){DO_MKDIR, "catalog/G,gdg=1,delete"}, &err));
    assert_ok(site_do(&site, &(struct step){DO_PUT, "catalog/G/+1", .size = 50000}, &err));
    size_t size = size_of(&site, "catalog/G/0");
    assert_ok(site_open_file(&site, "catalog/G/0", O_RDWR, &node, &handle, &err));
    assert_ok(site_do(&site, &(struct step){DO_PUT, "catalog/G/+1", .size = 100}, &err));

    assert_ok(site_read_handle(&site, handle, &contents, &err));
    cr_assert_eq(contents.length, size);
    assert_ok(tree_write(site.tree, handle, TREE_APPEND, "MORE\n", 5, &err));
    assert_ok(site_close_file(&site, node, handle, &err));
    assert_fails(site_read(&site, "V1/G.G0001V00", &contents, &err), ERR_NOT_FOUND, "G0001V00");
    buffer_free(&contents);
    assert_ok(site_close(&site, &err));
}
