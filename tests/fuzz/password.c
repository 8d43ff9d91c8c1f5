/* The input is both a password file and damage to the PASSWORD data set. */
#include "core/base/fileio.h"
#include "core/protect/maintain.h"
#include "tests/fuzz/patches.h"

#include <sys/mman.h>

static struct password password_of(unsigned number)
{
    char text[16];
    struct password password;
    snprintf(text, sizeof text, "P%u", number);
    require(password_parse(text, &password, &err));
    return password;
}

static struct protect_request request_with(struct keyring *keyring)
{
    return (struct protect_request){data_set.volume, keyring, fuzz_name("DATA"), &data_set.volume,
                                    1};
}

static struct keyring *keyring_of(const uint8_t *input, size_t size)
{
    struct keyring *keyring;
    char path[32];
    int fd = memfd_create("passwords", 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    require(file_write(fd, input, size, path, &err));
    if (!keyring_new(path, false, NULL, &keyring, &err))
        require(keyring_new(NULL, false, NULL, &keyring, &err));
    close(fd);
    struct dsname name = fuzz_name("DATA");
    struct password control = password_of(0);
    keyring_add(keyring, &name, &control);
    return keyring;
}

static void make_passwords(void)
{
    begin_change();
    struct protect_request request = request_with(keyring_of((const uint8_t *)"", 0));
    for (unsigned i = 0; i < 30; i++) {
        struct password password = password_of(i);
        request.new_password = &password;
        require(protect_add(&request, &err));
    }
    require(volume_set_end(volumes, true, &err));
    keyring_free(request.keyring);
}

static void check_record(void *context, struct volume *volume, const struct password_record *record)
{
    (void)context;
    require(volume == data_set.volume && !record->is_deleted);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
    if (!volumes)
        make_passwords();
    begin_change();
    apply_patches("PASSWORD", input, size);
    struct protect_request request = request_with(keyring_of(input, size));
    struct password added = password_of(99);
    struct dsname other = fuzz_name("OTHER");
    struct dataset dataset;
    require(vtoc_find(data_set.volume, &request.name, &dataset));
    protect_list(volumes, request.keyring, NULL, check_record, NULL, &err);
    protect_use(data_set.volume, request.keyring, &dataset, INTENT_WRITE, &err);

    request.new_password = &added;
    if (protect_add(&request, &err)) {
        keyring_add(request.keyring, &request.name, &added);
        require(protect_check(data_set.volume, request.keyring, &dataset, INTENT_READ, &err));
    }
    request.new_password = NULL;
    request.protection = PROTECTION_FREE_READ;
    protect_replace(&request, &err);
    protect_begin_rename(volumes, request.keyring, &request.name, &other, &err);
    protect_delete(&request, &err);
    keyring_free(request.keyring);
    undo_change();
    return 0;
}
