#include "core/base/memory.h"
#include "core/dadsm/attributes.h"
#include "tests/support/scratch.h"

static struct attributes parsed(const char *list)
{
    struct error err;
    struct attributes attributes = {0};
    assert_ok(attributes_parse(&attributes, list, &err));
    return attributes;
}

Test(attributes, a_list_sets_each_field_whatever_the_case)
{
    struct attributes got = parsed("RECFM=vba,lrecl=137,blksize=1374,dsorg=PoU,space=CYL:5:1:20,"
                                   "contig,rlse,volume=a:b,like=x.y");
    cr_assert(got.dcb.recfm == 0x54 && got.dcb.lrecl == 137 && got.dcb.blksize == 1374);
    cr_assert(got.dcb.dsorg == 0x0300 && got.space.placement == PLACE_CONTIG && got.release);
    cr_assert(got.volume_count == 2 && got.has_like && dsname_is(&got.like, "X.Y"));
    struct field_text text = space_text(&got.space);
    cr_assert_str_eq(text.text, "cyl:5:1:20");
    cr_assert(attributes_is_key("Round") && attributes_is_key("gdg") && !attributes_is_key("ro"));
}

Test(attributes, dates_come_in_calendar_and_julian_forms)
{
    static const struct {
        const char *list;
        const char *text;
    } DATES[] = {
        {"expires=2028-12-31", "2028-12-31"}, {"expires=2028.366", "2028-12-31"},
        {"expires=2027060", "2027-03-01"},    {"expires=99300", "1999-10-27"},
        {"expires=99.366", "1999.366"},       {"expires=never", "1999-12-31"},
    };
    for (size_t i = 0; i < COUNT_OF(DATES); i++) {
        struct field_text text = julian_date_text(parsed(DATES[i].list).expires);
        cr_assert_str_eq(text.text, DATES[i].text);
    }
}

Test(attributes, a_bad_one_is_named_with_its_rule_and_changes_nothing)
{
    static const char *const BAD[][2] = {
        {"recfm=x", "F, V or U"},
        {"recfm=fbb", "F, V or U"},
        {"recfm=ub", "not for U"},
        {"recfm=fam", "A or M"},
        {"recfm=", "needs a value"},
        {"lrecl", "needs a value"},
        {"lrecl=32761", "32760"},
        {"blksize=-1", "blksize=-1"},
        {"dsorg=vs", "PS, PO"},
        {"space=trk", "UNIT:PRIMARY"},
        {"space=trk:1:2:3:4", "UNIT:PRIMARY"},
        {"space=mb:1", "trk, cyl"},
        {"space=cyl:1:x", "secondary"},
        {"space=abstr:3", "ADDRESS"},
        {"contig=1", "takes no value"},
        {"colour=red", "no attribute"},
        {"expires=2027-02-29", "YYYY-MM-DD"},
        {"expires=2027.366", "YYYY"},
        {"expires=2156-01-01", "2155"},
        {"expires=2027.000", "YYYY"},
        {"volume=a:a", "twice"},
        {"volume=toolong1", "volume="},
        {"gdg=0", "limit"},
        {"gdg=256", "255"},
    };
    for (size_t i = 0; i < COUNT_OF(BAD); i++) {
        struct error err;
        struct attributes attributes = {0};
        assert_fails(attributes_parse(&attributes, BAD[i][0], &err), ERR_INVALID, BAD[i][1]);
        cr_assert(!attributes.space.unit && !attributes.volume_count && !attributes.expires.year);
    }
}

Test(attributes, merging_fills_only_what_is_unset_and_still_suits)
{
    struct attributes fallback = parsed("recfm=fb,lrecl=80,blksize=800,space=cyl:2:1,rlse");
    struct attributes request = parsed("lrecl=40,space=trk:3");
    attributes_merge(&request, &fallback);
    cr_assert(request.dcb.recfm == 0x90 && request.dcb.lrecl == 40 && request.dcb.blksize == 800);
    cr_assert(request.space.unit == SPACE_TRACKS && request.space.secondary == 0 &&
              request.release);

    request = parsed("lrecl=133");
    attributes_merge(&request, &fallback);
    cr_assert(request.dcb.blksize == 0 && request.space.primary == 2);

    request = parsed("recfm=u");
    attributes_merge(&request, &fallback);
    cr_assert_eq(request.dcb.lrecl, 0);
}
