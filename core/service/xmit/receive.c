#include "core/service/xmit/xmit.h"

#include "core/service/xmit/intake.h"

enum { MESSAGE_COLUMNS = 255, SECONDARY_SHARE = 4 };

struct reception {
    struct system *system;
    const struct receive_request *request;
    struct netdata_reader reader;
    struct netdata_record record; /* the one in hand */
    struct file_description file; /* of the data set; its number is zero until it is found */
    uint32_t message_number;
    struct dsname name;
    struct attributes attributes;
    struct volume *volume;
    const struct intake_kind *kind;
    void *intake;
};

struct dcb intake_dcb(struct dcb sent, const struct device *device, uint16_t blksize)
{
    sent.recfm &= (uint8_t)~RECFM_OVERFLOW;
    if (blksize)
        sent.blksize = blksize;
    else if (!device_records_per_track(device, sent.keylen, sent.blksize))
        sent.blksize = 0;
    return sent;
}

static bool advance(struct reception *reception, struct error *err)
{
    struct netdata_reader *reader = &reception->reader;
    return netdata_read(reader, &reception->record, err) &&
           progress_report(reception->request->progress, reader->offset, spool_size(reader->input),
                           err);
}

/* A file's first description is of the data as it was; later ones are of its wrappings. */
static bool note_file(struct reception *reception, struct error *err)
{
    struct file_description file;
    if (!control_decode_file(&reception->record, &file, err))
        return false;
    if (file.utility == UTILITY_OTHER)
        return fail(err, ERR_UNSUPPORTED,
                    "its data is enciphered, or packed by a utility other than IEBCOPY");
    if (file.is_message)
        reception->message_number = file.number;
    else if (!reception->file.number)
        reception->file = file;
    else if (file.number != reception->file.number)
        return fail(err, ERR_UNSUPPORTED, "it holds more than one data set");
    return true;
}

static bool read_descriptions(struct reception *reception, struct error *err)
{
    bool is_read = netdata_read(&reception->reader, &reception->record, err);
    if (!is_read && err->kind == ERR_IO)
        return false;
    if (!is_read || control_type(&reception->record) != CONTROL_HEADER)
        return fail(err, ERR_INVALID,
                    "it is no XMIT file, for it does not start with an INMR01 record; XMIT files "
                    "must be transferred as binary");
    for (;;) {
        if (!advance(reception, err))
            return false;
        enum control_type type = control_type(&reception->record);
        if (type == CONTROL_DATA || type == CONTROL_TRAILER)
            return true;
        if (!reception->record.is_control)
            return fail(err, ERR_DAMAGED, "data comes before the INMR03 record");
        if (type == CONTROL_FILE && !note_file(reception, err))
            return false;
    }
}

static bool choose_name(struct reception *reception, struct error *err)
{
    if (reception->request->name) {
        reception->name = *reception->request->name;
        return dsname_check(&reception->name, err);
    }
    if (!reception->file.has_name)
        return fail(err, ERR_INVALID, "it does not name its data set; give a name after the file");
    reception->name = reception->file.name;
    if (dsname_check(&reception->name, err))
        return true;
    error_append(err, "; give another name after the file");
    return false;
}

/* A name that is cataloged on a mounted volume means the data set there. */
static struct volume *home_of(const struct reception *reception)
{
    const struct volume_set *volumes = reception->system->volumes;
    struct volume *home = NULL;
    for (size_t i = 0; !home && i < volume_set_count(volumes); i++) {
        if (lifecycle_is_cataloged(reception->system, volume_set_at(volumes, i), &reception->name))
            home = volume_set_at(volumes, i);
    }
    return home;
}

static bool choose_target(struct reception *reception, struct error *err)
{
    const struct receive_request *request = reception->request;
    const struct dcb *asked = &request->attributes.dcb;
    if (asked->dsorg || asked->recfm || asked->lrecl || asked->keylen)
        return fail(err, ERR_INVALID,
                    "the file settles DSORG, RECFM, LRECL and KEYLEN; only blksize can be chosen");
    reception->attributes = request->attributes;
    if (!choose_name(reception, err) ||
        !lifecycle_resolve(reception->system, home_of(reception), &reception->name,
                           &reception->attributes, &reception->volume, err))
        return false;
    struct dataset present;
    if (!request->replace && vtoc_find(reception->volume, &reception->name, &present))
        return fail(err, ERR_EXISTS,
                    "%s is on volume %s already; give another name, or --force to replace it",
                    dsname_text(&reception->name).text,
                    volser_text(volume_serial(reception->volume)).text);
    reception->kind =
        reception->file.utility == UTILITY_IEBCOPY ? &LIBRARY_INTAKE : &SEQUENTIAL_INTAKE;
    reception->intake =
        reception->kind->open(&reception->file, volume_device(reception->volume), asked->blksize);
    return true;
}

static void show_message_line(const struct reception *reception)
{
    char line[MESSAGE_COLUMNS + 1];
    ebcdic_get_field(reception->record.bytes, MIN_OF(reception->record.length, MESSAGE_COLUMNS),
                     line);
    log_note(reception->request->message, "%s", line);
}

static bool read_files(struct reception *reception, struct error *err)
{
    uint32_t number = 0;
    enum control_type type;
    while ((type = control_type(&reception->record)) != CONTROL_TRAILER) {
        number += type == CONTROL_DATA;
        bool is_data = !reception->record.is_control;
        if (is_data && number == reception->file.number) {
            if (!reception->kind->take(reception->intake, &reception->record, err))
                return false;
        } else if (is_data && number == reception->message_number) {
            show_message_line(reception);
        } else if (is_data) {
            return fail(err, ERR_DAMAGED, "no INMR02 record describes its file %u", number);
        }
        if (!advance(reception, err))
            return false;
    }
    if (!reception->file.number)
        return fail(err, ERR_NOT_FOUND, "it holds no data set");
    return number >= reception->file.number ||
           fail(err, ERR_DAMAGED, "it describes a data set, but the data is missing");
}

/* What the user asked for stands, but for too small a directory. */
static void choose_space(struct space_request *space, const struct space_request *needs)
{
    space->directory_blocks =
        needs->directory_blocks ? MAX_OF(space->directory_blocks, needs->directory_blocks) : 0;
    if (space->unit != SPACE_NOT_SET)
        return;
    space->unit = SPACE_TRACKS;
    space->primary = needs->primary;
    space->secondary = needs->primary / SECONDARY_SHARE + 1;
}

static bool store(struct reception *reception, const struct attributes *needs,
                  struct part *received, struct error *err)
{
    struct volume *volume = reception->volume;
    const struct dsname *name = &reception->name;
    reception->attributes.dcb = needs->dcb;
    choose_space(&reception->attributes.space, &needs->space);
    received->volume = volume;
    return (!vtoc_find(volume, name, &received->dataset) ||
            lifecycle_scratch(reception->system, volume, name, err)) &&
           lifecycle_create(reception->system, volume, name, &reception->attributes,
                            CATALOG_IF_ABLE, err) &&
           reception->kind->store(reception->intake, volume, name, err) &&
           vtoc_find(volume, name, &received->dataset) &&
           (!reception->attributes.release || dadsm_release(volume, &received->dataset, err));
}

bool xmit_receive(struct system *system, const struct receive_request *request,
                  struct part *received, struct error *err)
{
    struct reception reception = {system, request, {.input = request->input}};
    struct attributes needs = {0};
    bool is_read = read_descriptions(&reception, err) &&
                   (!reception.file.number || choose_target(&reception, err)) &&
                   read_files(&reception, err) &&
                   reception.kind->measure(reception.intake, &needs, err);
    bool ok = is_read ? store(&reception, &needs, received, err)
                      : fail_in(err, "%s", request->input_name);
    if (reception.intake)
        reception.kind->free(reception.intake);
    netdata_reader_free(&reception.reader);
    return ok;
}
