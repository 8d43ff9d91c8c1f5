#include "core/protect/maintain.h"
#include "tests/support/rig.h"

#include <stdio.h>

static struct error err;
static const char *const *answers;
static size_t questions;

static bool answer_prompt(const char *question, char *answer, size_t size)
{
    (void)question;
    if (!answers || !answers[questions])
        return false;
    snprintf(answer, size, "%s", answers[questions++]);
    return true;
}

static bool load_keyring(const char *lines, bool override)
{
    FILE *file = fopen("passwords", "w");
    cr_assert(file);
    fputs(lines, file);
    fclose(file);
    keyring_free(rig.system.keyring);
    rig.system.keyring = NULL;
    return keyring_new("passwords", override, answer_prompt, &rig.system.keyring, &err);
}

static void know(const char *lines)
{
    assert_ok(load_keyring(lines, false));
}

/* The passwords may be NULL. */
static bool change(bool (*function)(const struct protect_request *, struct error *),
                   const char *current, const char *new_password, enum protection protection)
{
    struct password passwords[2];
    struct protect_request request = {
        .residence = rig.volumes[0],
        .keyring = rig.system.keyring,
        .name = dsn("SECRET"),
        .volumes = &rig.volumes[1],
        .volume_count = 1,
        .current = current ? &passwords[0] : NULL,
        .new_password = new_password ? &passwords[1] : NULL,
        .protection = protection,
    };
    return (!current || password_parse(current, &passwords[0], &err)) &&
           (!new_password || password_parse(new_password, &passwords[1], &err)) &&
           function(&request, &err);
}

#define add(password, protection) change(protect_add, NULL, password, protection)
#define withdraw(password) change(protect_delete, password, NULL, PROTECTION_DEFAULT)

static bool may(enum intent intent)
{
    struct dataset dataset = rig_dataset(1, "SECRET");
    return protect_check(rig.volumes[1], rig.system.keyring, &dataset, intent, &err);
}

static uint8_t bits(void)
{
    return rig_dataset(1, "SECRET").indicators & 0x14;
}

/* The key and data of a record of PASSWORD's first track; false for a file mark. */
static bool stored_record(uint8_t number, uint8_t bytes[132])
{
    struct dataset dataset = rig_dataset(0, "PASSWORD");
    struct track_image image = {0};
    struct record record;
    struct track track;
    cr_assert(dataset_locate_track(&dataset, 0, &track));
    assert_ok(image_read_track(volume_image(rig.volumes[0]), track, &image, &err));
    cr_assert(track_image_find(&image, number, &record));
    memcpy(bytes, record.key, (size_t)record.key_length + record.data_length);
    track_image_free(&image);
    return record.data_length > 0;
}

static void one_data_set(void)
{
    rig_enter(2, 4);
    assert_done(rig_create(1, "SECRET", "", &err));
    know("");
}

TestSuite(passwords, .init = one_data_set, .fini = rig_leave);

Test(passwords, the_first_password_makes_the_password_data_set_and_marks_the_dscb)
{
    uint8_t expected[132];
    uint8_t stored[132];
    assert_done(add("master", PROTECTION_DEFAULT));
    struct dataset dataset = rig_dataset(0, "PASSWORD");
    cr_assert(dataset.dcb.dsorg == DSORG_PS && dataset.dcb.recfm == RECFM_F &&
              dataset.dcb.keylen == 52 && dataset.dcb.lrecl == 80 && dataset.dcb.blksize == 80);
    cr_assert(dataset.extent_count == 1 && dataset.last_block.record == 1);
    cr_assert_eq(dataset.track_balance, 13165 - 135 - 56 - 132);
    ebcdic_put_field(expected, sizeof expected, "SECRET");
    ebcdic_put_field(expected + 44, 8, "MASTER");
    memcpy(expected + 52, (uint8_t[]){0, 0, 0x81}, 3);
    cr_assert(stored_record(1, stored));
    cr_assert_arr_eq(stored, expected, sizeof expected);
    cr_assert(!stored_record(2, stored));
    cr_assert_eq(bits(), 0x10);
}

Test(passwords, each_password_opens_what_its_mode_allows)
{
    assert_done(add("MASTER", PROTECTION_READ_WRITE));
    assert_fails(may(INTENT_READ), ERR_ACCESS, "SECRET needs a password for reading");
    know("secret master\n");
    assert_done(add("READER", PROTECTION_READ_ONLY) && add("WRITER", PROTECTION_DEFAULT));
    know("SECRET READER\nOTHER WRITER");
    assert_ok(may(INTENT_READ));
    assert_fails(may(INTENT_WRITE), ERR_ACCESS, "allows only reading");
    know("SECRET READER\r\n\n  SECRET\tWRITER\n");
    assert_ok(may(INTENT_WRITE));
    assert_ok(load_keyring("", true));
    assert_ok(may(INTENT_WRITE));
}

Test(passwords, free_reading_is_a_dscb_bit_and_lets_every_password_write)
{
    know("SECRET MASTER");
    assert_done(add("MASTER", PROTECTION_READ_ONLY) && add("SECOND", PROTECTION_DEFAULT));
    know("SECRET SECOND");
    cr_assert(!may(INTENT_WRITE));
    assert_done(change(protect_replace, "MASTER", NULL, PROTECTION_FREE_READ));
    cr_assert_eq(bits(), 0x14);
    assert_ok(may(INTENT_WRITE));
    know("");
    cr_assert(may(INTENT_READ) && !may(INTENT_WRITE));
    assert_done(change(protect_replace, "MASTER", "NEWER", PROTECTION_DEFAULT));
    cr_assert_eq(bits(), 0x14);
    assert_done(change(protect_replace, "NEWER", NULL, PROTECTION_READ_WRITE));
    cr_assert_eq(bits(), 0x10);
}

Test(passwords, each_refusal_has_its_return_code)
{
    assert_refused(withdraw("MASTER"), ERR_NOT_FOUND, "PROTECT return code 44");
    assert_refused(add("TOOLONG12", 0), ERR_INVALID, "PROTECT return code 16");
    assert_refused(add("A B", 0), ERR_INVALID, "PROTECT return code 16");
    assert_refused(add(NULL, 0), ERR_INVALID, "PROTECT return code 16");
    assert_done(add("MASTER", 0));
    assert_refused(add("SECOND", 0), ERR_ACCESS, "PROTECT return code 12");
    assert_refused(withdraw(NULL), ERR_ACCESS, "PROTECT return code 12");
    assert_refused(withdraw("WRONG"), ERR_NOT_FOUND, "PROTECT return code 8");
    know("SECRET MASTER");
    assert_done(add("SECOND", 0));
    assert_refused(add("SECOND", 0), ERR_EXISTS, "PROTECT return code 4");
    assert_refused(change(protect_replace, "SECOND", "MASTER", 0), ERR_EXISTS,
                   "PROTECT return code 4");
    know("SECRET SECOND");
    assert_refused(withdraw("SECOND"), ERR_ACCESS, "PROTECT return code 12");
    assert_done(withdraw("MASTER") &&
                lifecycle_scratch(&rig.system, rig.volumes[1], name_of("SECRET"), &err));
    assert_refused(add("MASTER", 0), ERR_NOT_FOUND, "PROTECT return code 36");
}

Test(passwords, deleting_the_control_password_deletes_all_and_their_records_are_used_again)
{
    uint8_t stored[132];
    know("SECRET MASTER");
    assert_done(add("MASTER", 0) && add("SECOND", 0) && add("THIRD", 0) && withdraw("SECOND"));
    cr_assert_eq(bits(), 0x10);
    assert_done(withdraw(NULL));
    cr_assert_eq(bits(), 0);
    cr_assert(stored_record(3, stored) && stored[0] == 0xFF && stored[51] == 0xFF);
    assert_done(add("AGAIN", 0));
    cr_assert(stored_record(1, stored) && stored[54] == 0x81);
    cr_assert_eq(rig_dataset(0, "PASSWORD").last_block.record, 3);
}

Test(passwords, the_data_set_fills_to_the_last_place_but_the_file_marks)
{
    unsigned count = 0;
    char password[16] = "P0";
    know("SECRET P0");
    assert_done(rig_create(0, "PASSWORD", "space=trk:2:5", &err));
    while (attempt(add(password, 0)))
        snprintf(password, sizeof password, "P%u", ++count);
    cr_assert(err.kind == ERR_NO_SPACE && strstr(err.message, "PROTECT return code 24"));
    cr_assert_eq(count, 2 * 40 - 1);
    know("SECRET P78");
    assert_ok(may(INTENT_WRITE));
}

Test(passwords, a_use_is_counted_and_a_check_is_not)
{
    uint8_t stored[132];
    know("SECRET MASTER");
    assert_done(add("MASTER", 0));
    struct dataset dataset = rig_dataset(1, "SECRET");
    for (int i = 0; i < 2; i++)
        assert_done(protect_use(rig.volumes[1], rig.system.keyring, &dataset, INTENT_READ, &err));
    assert_ok(may(INTENT_READ));
    cr_assert(stored_record(1, stored) && stored[52] == 0 && stored[53] == 2);
}

Test(passwords, the_prompt_gives_two_tries_and_is_remembered)
{
    assert_done(add("MASTER", 0));
    answers = (const char *[]){"wrong", "not even one", "wrong", "master", "unused", NULL};
    cr_assert(!may(INTENT_READ) && questions == 2);
    cr_assert(may(INTENT_READ) && questions == 4);
    cr_assert(may(INTENT_WRITE) && questions == 4);
}

Test(passwords, a_marked_data_set_without_records_opens_only_for_the_owner)
{
    struct dataset dataset = rig_dataset(1, "SECRET");
    dataset.indicators |= DSIND_PASSWORD;
    assert_done(vtoc_update(rig.volumes[1], &dataset, &err));
    assert_fails(may(INTENT_READ), ERR_ACCESS, "no mounted PASSWORD data set has one");
    assert_ok(load_keyring("", true));
    assert_done(withdraw(NULL));
    cr_assert_eq(bits(), 0);
}

Test(passwords, a_password_data_set_of_other_records_is_refused)
{
    assert_done(rig_create(0, "LIBRARY", "dsorg=po", &err) &&
                dadsm_rename(rig.volumes[0], name_of("LIBRARY"), name_of("PASSWORD"), &err));
    assert_refused(add("MASTER", 0), ERR_DAMAGED, "no password record (PROTECT return code 20)");
}

Test(passwords, a_bad_password_file_is_refused_by_line_without_quoting_it)
{
    assert_fails(load_keyring("A B\nhunter2\n", false), ERR_INVALID, "line 2");
    cr_assert(!strstr(err.message, "hunter2"));
    assert_fails(load_keyring("A hunter2hunter2\n", false), ERR_INVALID, "1 to 8");
    cr_assert(!strstr(err.message, "hunter2"));
    assert_fails(keyring_new("absent", false, NULL, &rig.system.keyring, &err), ERR_NOT_FOUND,
                 "password file absent");
}

Test(passwords, scratch_and_rename_take_a_write_password_which_follows_the_name)
{
    know("SECRET MASTER");
    assert_done(add("MASTER", 0) && add("READER", PROTECTION_READ_ONLY));
    know("SECRET READER");
    assert_refused(lifecycle_scratch(&rig.system, rig.volumes[1], name_of("SECRET"), &err),
                   ERR_ACCESS, "Scratch return code 8, status code 2");
    assert_refused(lifecycle_rename(&rig.system, rig.volumes[1], name_of("SECRET"), name_of("NEW"),
                                    CATALOG_IF_ABLE, &err),
                   ERR_ACCESS, "Rename return code 8, status code 2");
    know("SECRET MASTER");
    assert_done(lifecycle_rename(&rig.system, rig.volumes[1], name_of("SECRET"), name_of("NEW"),
                                 CATALOG_IF_ABLE, &err));
    assert_done(lifecycle_move(&rig.system, rig.volumes[1], name_of("NEW"), rig.volumes[0],
                               name_of("MOVED"), &err));
    struct dataset moved = rig_dataset(0, "MOVED");
    know("MOVED READER");
    assert_ok(protect_check(rig.volumes[0], rig.system.keyring, &moved, INTENT_READ, &err));
    cr_assert(!protect_check(rig.volumes[0], rig.system.keyring, &moved, INTENT_WRITE, &err));
    assert_fails(protect_list(rig.system.volumes, NULL, name_of("SECRET"), NULL, NULL, &err),
                 ERR_NOT_FOUND, "PROTECT return code 8");
}
