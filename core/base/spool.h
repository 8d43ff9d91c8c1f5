/* Bytes with random access: in memory while small, then in an unnamed file under $TMPDIR. */
#pragma once

#include "core/base/progress.h"

#include <stddef.h>
#include <stdint.h>

/* More than the largest volume holds. */
#define SPOOL_MAX_SIZE ((uint64_t)64 << 30)

struct spool;

struct spool *spool_new(void);
/* A host file's contents, for reading only; "-" is standard input. Pipes are copied first. */
bool spool_open_file(const char *path, struct spool **spool, struct error *err);
void spool_free(struct spool *spool);

/* From now on each read reports its offset, and fails if the work should stop. */
void spool_watch(struct spool *spool, const struct progress *progress);

uint64_t spool_size(const struct spool *spool);
/* The range must lie within the size. Threads may read at once, while nobody writes. */
bool spool_read(const struct spool *spool, uint64_t offset, void *bytes, size_t length,
                struct error *err);
/* A gap reads as zeros. */
bool spool_write(struct spool *spool, uint64_t offset, const void *bytes, size_t length,
                 struct error *err);
bool spool_resize(struct spool *spool, uint64_t size, struct error *err);
