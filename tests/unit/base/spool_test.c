#include "core/base/bytes.h"
#include "core/base/spool.h"
#include "tests/support/scratch.h"

Test(spool, a_gap_reads_as_zeros_in_memory_and_in_a_file)
{
    static const uint64_t ENDS[] = {1000, 4 << 20};
    struct spool *spool = spool_new();
    struct error err;
    uint8_t bytes[8];
    for (size_t i = 0; i < 2; i++) {
        assert_ok(spool_write(spool, 0, "abcdefgh", 8, &err));
        assert_ok(spool_resize(spool, 2, &err));
        assert_ok(spool_write(spool, ENDS[i], "z", 1, &err));
        assert_ok(spool_read(spool, 0, bytes, sizeof bytes, &err));
        cr_assert(memcmp(bytes, "ab", 2) == 0 && bytes_all(bytes + 2, 6, 0));
        cr_assert(spool_size(spool) == ENDS[i] + 1);
    }
    assert_fails(spool_write(spool, SPOOL_MAX_SIZE, "z", 1, &err), ERR_TOO_LARGE, "64 GiB");
    spool_free(spool);
}
