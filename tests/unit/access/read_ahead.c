#include "core/access/read_ahead.h"
#include "core/base/bytes.h"
#include "tests/unit/access/fixture.h"

#include <string.h>

enum { KEY = 4, LONG = 30000, SHORT = 4, LONG_BLOCKS = 300, ALL_BLOCKS = 10000 };

static const struct block_run RUNS[] = {{KEY, LONG, LONG_BLOCKS},
                                        {KEY, SHORT, ALL_BLOCKS - LONG_BLOCKS}};

/* Each block has its number as its key, and is filled with that number's low byte. */
struct numbered {
    uint32_t next;
    uint32_t fails_at;
    uint8_t bytes[KEY + LONG];
};

static bool next_numbered(void *context, struct block *block, struct error *failure)
{
    struct numbered *numbered = context;
    uint32_t number = numbered->next++;
    if (number == numbered->fails_at)
        return fail(failure, ERR_IO, "block %u is lost", number);
    *block = (struct block){.key = numbered->bytes,
                            .key_length = KEY,
                            .data = numbered->bytes + KEY,
                            .data_length = number < LONG_BLOCKS ? LONG : SHORT};
    put_be32(numbered->bytes, number);
    memset(numbered->bytes + KEY, (uint8_t)number, block->data_length);
    return true;
}

static void assert_gives(const struct block_source *blocks, uint32_t count)
{
    for (uint32_t number = 0; number < count; number++) {
        struct block block;
        bool is_right = blocks->next(blocks->context, &block, &err) &&
                        get_be32(block.key) == number &&
                        block.data_length == (number < LONG_BLOCKS ? LONG : SHORT) &&
                        bytes_all(block.data, block.data_length, (uint8_t)number);
        if (!is_right)
            cr_assert_fail("block %u is wrong", number);
    }
}

Test(read_ahead, gives_each_block_in_order_and_a_failure_in_its_place)
{
    static const uint32_t FAILURES[] = {0, 17, 18, LONG_BLOCKS, ALL_BLOCKS - 1, ALL_BLOCKS};
    for (size_t i = 0; i < COUNT_OF(FAILURES); i++) {
        struct numbered numbered = {.fails_at = FAILURES[i]};
        struct block_source source = {RUNS, COUNT_OF(RUNS), next_numbered, &numbered};
        struct read_ahead *ahead = read_ahead_new(&source);
        const struct block_source *blocks = read_ahead_blocks(ahead);
        assert_gives(blocks, FAILURES[i]);
        if (FAILURES[i] < ALL_BLOCKS)
            assert_fails(blocks->next(blocks->context, &(struct block){0}, &err), ERR_IO,
                         "is lost");
        read_ahead_free(ahead);
        cr_assert_eq(numbered.next, MIN_OF(FAILURES[i] + 1, ALL_BLOCKS));
    }
}

Test(read_ahead, stops_when_the_rest_is_not_wanted, .timeout = 60)
{
    for (uint32_t wanted = 0; wanted < 2; wanted++) {
        struct numbered numbered = {.fails_at = ALL_BLOCKS};
        struct block_source source = {RUNS, COUNT_OF(RUNS), next_numbered, &numbered};
        struct read_ahead *ahead = read_ahead_new(&source);
        assert_gives(read_ahead_blocks(ahead), wanted);
        read_ahead_free(ahead);
        cr_assert_leq(numbered.next, wanted * LONG_BLOCKS / 2);
    }
}
