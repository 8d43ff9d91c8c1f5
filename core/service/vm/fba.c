#include "core/service/vm/fba.h"

#include "core/base/fileio.h"
#include "core/base/memory.h"
#include "core/image/lock.h"
#include "core/service/export/export.h"
#include "core/service/vm/label.h"

#include <fcntl.h>
#include <strings.h>
#include <unistd.h>

static const struct {
    const char *name;
    uint32_t blocks;
} DEVICES[] = {
    {"FB-512", 558000}, {"3310", 125664},     {"3370", 558000},     {"3370-2", 712752},
    {"9313", 246240},   {"9332", 360036},     {"9332-600", 554800}, {"9335", 804714},
    {"9336", 920115},   {"9336-20", 1672881}, {"0671", 574560},
};

uint32_t fba_device_blocks(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(DEVICES); i++)
        if (strcasecmp(name, DEVICES[i].name) == 0)
            return DEVICES[i].blocks;
    return 0;
}

bool fba_file_detect(const char *path)
{
    return access(path, R_OK) == 0 && !file_is_ckd_image(path);
}

static bool measure(struct fba_file *file, struct error *err)
{
    uint64_t size = file->host.size;
    if (file_starts_with(file->path, "FBA_"))
        return fail(err, ERR_UNSUPPORTED,
                    "%s is a compressed FBA image; expand it with `dasdcopy -o FBA`", file->path);
    if (size % FBA_BLOCK_SIZE || size / FBA_BLOCK_SIZE > FBA_MAX_BLOCKS ||
        size < 2 * FBA_BLOCK_SIZE)
        return fail(err, ERR_DAMAGED, "%s is neither a CKD image nor an FBA image", file->path);
    file->blocks = (uint32_t)(size / FBA_BLOCK_SIZE);
    return true;
}

bool fba_file_open(const char *path, bool to_write, struct fba_file *file, struct error *err)
{
    *file = (struct fba_file){.path = path};
    return lock_open(&file->host, host_io_real(), path, to_write ? LOCK_MODE_WRITE : LOCK_MODE_NONE,
                     err) &&
           measure(file, err);
}

void fba_file_close(struct fba_file *file)
{
    host_file_close(&file->host);
}

static bool check_extent(const struct fba_file *file, uint32_t block, uint64_t length,
                         struct error *err)
{
    return (uint64_t)block * FBA_BLOCK_SIZE + length <= (uint64_t)file->blocks * FBA_BLOCK_SIZE ||
           fail(err, ERR_DAMAGED, "block %u and what follows it pass the end of %s", block,
                file->path);
}

bool fba_file_read(const struct fba_file *file, uint32_t block, void *bytes, size_t length,
                   struct error *err)
{
    return check_extent(file, block, length, err) &&
           file_read_at(file->host.fd, (uint64_t)block * FBA_BLOCK_SIZE, bytes, length, file->path,
                        err);
}

bool fba_file_write(const struct fba_file *file, uint32_t block, const void *bytes, size_t length,
                    struct error *err)
{
    return check_extent(file, block, length, err) &&
           file_write_at(file->host.fd, (uint64_t)block * FBA_BLOCK_SIZE, bytes, length, file->path,
                         err);
}

bool fba_file_zero(const struct fba_file *file, uint32_t block, uint32_t count, struct error *err)
{
    static const uint8_t ZEROS[64 * FBA_BLOCK_SIZE];
    off_t length = (off_t)count * FBA_BLOCK_SIZE;
    if (!check_extent(file, block, (uint64_t)length, err))
        return false;
    if (fallocate(file->host.fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                  (off_t)block * FBA_BLOCK_SIZE, length) == 0)
        return true;
    for (uint32_t step; count; block += step, count -= step) {
        step = MIN_OF(count, (uint32_t)(sizeof ZEROS / FBA_BLOCK_SIZE));
        if (!fba_file_write(file, block, ZEROS, step * FBA_BLOCK_SIZE, err))
            return false;
    }
    return true;
}

bool fba_file_sync(const struct fba_file *file, struct error *err)
{
    return host_file_sync(&file->host, err);
}
