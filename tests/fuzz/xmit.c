/* Receives any bytes as an XMIT file. What is taken must transmit, and be taken again. */
#include "core/service/xmit/xmit.h"
#include "tests/fuzz/data_set.h"

static bool receive(struct system *system, const uint8_t *bytes, size_t length, const char *as,
                    struct part *part)
{
    struct dsname name;
    struct spool *input = spool_new();
    require(dsname_parse(as, &name, &err) && spool_write(input, 0, bytes, length, &err));
    struct receive_request request = {input, "input", &name};
    bool ok = xmit_receive(system, &request, part, &err);
    spool_free(input);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    begin_change();
    struct system system = {volumes, catalog_new(volumes, data_set.volume), .no_catalog = true};
    require(keyring_new(NULL, false, NULL, &system.keyring, &err));
    struct part part;
    struct buffer sent = {0};
    if (receive(&system, bytes, length, "FIRST", &part) &&
        xmit_transmit(&system, &part, &(struct byte_sink){collect, NULL, &sent}, NULL, &err))
        require(receive(&system, sent.bytes, sent.length, "SECOND", &part) ||
                err.kind == ERR_NO_SPACE);
    buffer_free(&sent);
    keyring_free(system.keyring);
    catalog_free(system.catalog);
    undo_change();
    return 0;
}
