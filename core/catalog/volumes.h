/* A data set's volumes: in its entry, or past five in a chain of volume control blocks. */
#pragma once

#include "core/catalog/store.h"

struct vcb_chain {
    size_t count;
    struct slot *slots[(CATALOG_MAX_VOLUMES + VCB_MAX_VOLUMES - 1) / VCB_MAX_VOLUMES];
};

/* Checks the chain, and makes it the owner of its blocks. */
bool vcb_chain_read(struct store *store, struct ttr address, struct vcb_chain *chain,
                    struct error *err);

bool volumes_read(struct store *store, const struct entry *entry, struct volume_list *volumes,
                  struct error *err);
/* Makes a data set's entry, all but its name, and writes any blocks that it points at. */
bool volumes_write(struct store *store, const struct volume_list *volumes, struct entry *entry,
                   struct error *err);
/* Frees the blocks of an entry that has left its index. A damaged chain is left alone. */
bool volumes_release(struct store *store, const struct entry *entry, struct error *err);
