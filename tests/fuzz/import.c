/* Any file under any DCB: what is stored must be sound, and must come back. */
#include "core/access/import.h"
#include "core/access/check.h"
#include "core/access/sequential.h"
#include "tests/fuzz/data_set.h"

#include <string.h>

static void refuse_fault(void *context, const struct finding *finding)
{
    (void)context;
    require(finding->level == FINDING_NOTE);
}

static bool store(const uint8_t *data, size_t size, struct content_options *options,
                  struct dcb *dcb)
{
    struct spool *spool = spool_new();
    struct import *import = NULL;
    require(spool_write(spool, 0, data, size, &err));
    bool ok = import_open(spool, options, *dcb, volume_device(data_set.volume), &import, &err);
    if (ok) {
        struct sequential_target target = {data_set.dataset.name, &data_set.volume, 1};
        options->mode = import_mode(import);
        *dcb = import_dcb(import);
        ok = sequential_write(&target, *dcb, import_blocks(import), &err);
        require(ok || err.kind == ERR_NO_SPACE);
    }
    import_free(import);
    spool_free(spool);
    return ok;
}

static struct buffer fetch(struct content_options options, enum content_mode mode)
{
    struct part part = {data_set.volume};
    struct buffer bytes = {0};
    options.mode = mode;
    require(vtoc_find(part.volume, &data_set.dataset.name, &part.dataset) &&
            sequential_check(&part, &(struct findings){refuse_fault, NULL}, &err) &&
            content_stream(&(struct content_source){&part, 1}, &options,
                           &(struct byte_sink){collect, NULL, &bytes}, &err));
    return bytes;
}

static void require_same(struct buffer fetched, const uint8_t *bytes, size_t length)
{
    require(fetched.length == length && (!length || memcmp(fetched.bytes, bytes, length) == 0));
    buffer_free(&fetched);
}

/* Text may change its spelling once, on the way in, and never again. */
static void require_stable_text(struct content_options options, enum content_mode asked,
                                struct dcb dcb)
{
    struct buffer records = fetch(options, MODE_RDW);
    struct buffer text = fetch(options, MODE_TEXT);
    require_same(fetch(options, asked), text.bytes, text.length);
    options.mode = asked;
    require(store(text.bytes, text.length, &options, &dcb));
    require_same(fetch(options, MODE_RDW), records.bytes, records.length);
    buffer_free(&text);
    buffer_free(&records);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size <= DCB_CHOICE_SIZE)
        return 0;
    begin_change();
    struct dcb dcb = dcb_of_choice(data);
    enum content_mode asked = data[DCB_CHOICE_SIZE] % MODE_COUNT;
    struct content_options options = {asked, codepages[data[DCB_CHOICE_SIZE] >> 7]};
    data += DCB_CHOICE_SIZE + 1;
    size -= DCB_CHOICE_SIZE + 1;
    if (store(data, size, &options, &dcb)) {
        if (options.mode == MODE_TEXT) {
            require_stable_text(options, asked, dcb);
        } else if (options.mode == MODE_BINARY) {
            require_same(fetch(options, MODE_BINARY), data, size);
        } else {
            /* Segments in the input are joined, so its records are what must be stable. */
            struct buffer records = fetch(options, MODE_RDW);
            require(records.length <= size && store(records.bytes, records.length, &options, &dcb));
            require_same(fetch(options, MODE_RDW), records.bytes, records.length);
            buffer_free(&records);
        }
    }
    undo_change();
    return 0;
}
