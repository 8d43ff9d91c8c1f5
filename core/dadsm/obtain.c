#include "core/base/bytes.h"
#include "core/dadsm/dadsm.h"

bool dadsm_obtain_at(const struct volume *volume, struct cchhr address, struct dscb *dscb,
                     struct error *err)
{
    if (vtoc_dscb_at(volume, address, dscb))
        return true;
    struct track_range vtoc = volume_vtoc_tracks(volume);
    uint32_t heads = volume_device(volume)->heads;
    if (address.cchh.head >= heads ||
        track_of_cchh(address.cchh, heads).number - vtoc.first.number >= vtoc.count)
        return fail_code(err, ERR_INVALID, "Obtain", OBTAIN_OUTSIDE_VTOC,
                         "%s is outside the VTOC of volume %s", cchhr_text(address).text,
                         volser_text(volume_serial(volume)).text);
    return fail_code(err, ERR_IO, "Obtain", OBTAIN_IO_ERROR, "there is no readable DSCB at %s",
                     cchhr_text(address).text);
}

bool dadsm_obtain_by_name(const struct volume *volume, const struct dsname *name,
                          struct cchhr *address, struct dscb *dscb, struct error *err)
{
    struct dataset dataset;
    if (bytes_all(name->bytes, sizeof name->bytes, DSCB_VTOC))
        *address = vtoc_format4_address(volume);
    else if (vtoc_find(volume, name, &dataset))
        *address = dataset.address;
    else
        return fail_code(err, ERR_NOT_FOUND, "Obtain", OBTAIN_NOT_FOUND, "%s is not on volume %s",
                         dsname_text(name).text, volser_text(volume_serial(volume)).text);
    return dadsm_obtain_at(volume, *address, dscb, err);
}
