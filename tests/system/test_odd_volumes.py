"""What real volumes hold, and other tools trip over."""

import os

from ckd import Image
from harness import *

NUMBERED = f"{'         BR    14':72}00000100\n".encode()


def test_a_name_may_hold_a_hyphen(mnt):
    (mnt / "TK4-.JCL").mkdir()
    (mnt / "tk4-.jcl/job").write_text("//JOB\n")
    assert (mnt / "catalog/TK4-/JCL/JOB").read_text() == "//JOB\n"
    assert Image("work.3330").dscb("TK4-.JCL")[82] == 0x02


def test_a_backup_products_dscb_with_an_odd_name_and_no_extent_is_reachable():
    image = mkfs()
    dasdfs("alloc", image, "MODEL,space=trk:0", "-o", "nocatalog")
    Image(image).dscb("MODEL").put(0, ebcdic("FDRABR.V/a 1") + b"\0")
    with mounted(image) as mnt:
        odd = "FDRABR.V%61%81%401%00"
        assert names(mnt.path) == [odd, "SYSCTLG", "catalog"]
        assert (mnt / odd).read_bytes() == b"" and attribute(mnt / odd, "tracks") == "0"
        (mnt / "OTHER").write_text("still writable\n")
        (mnt / odd).unlink()
    assert_valid(image)


def test_a_data_set_with_no_format_gets_one_at_its_first_write():
    image = mkfs()
    dasdfs("alloc", image, "BARE,space=trk:1")
    assert Image(image).dscb("BARE")[82:85] == bytes(3)
    assert dasdfs("get", image, "BARE", "-").stdout == b""
    dasdfs("put", image, "-", "BARE", input=b"a line\n")
    assert Image(image).dscb("BARE")[82:85] == b"\x40\x00\x90"
    assert_valid(image)


def test_the_year_byte_counts_from_1900_and_passes_99():
    image = mkfs()
    dasdfs("alloc", image, "DATED,expires=2130-02-01")
    dscb = Image(image).dscb("DATED")
    assert dscb[56:59] == bytes([230, 0, 32])
    dscb.put(53, bytes([100, 0, 60]))
    assert dasdfs_json("ls", image, "DATED")[0]["created"] == "2000-02-29"


def test_a_shadow_takes_the_format_3_of_a_fourth_extent():
    base = mkfs("work.img", "WORK01", "--format", "cckd")
    before, shadow = digest(base), ("-o", "shadow=work_*.img")
    dasdfs("alloc", base, "LONG,recfm=fb,lrecl=80,space=trk:1:1", *shadow)
    for _ in range(4):
        dasdfs("extend", base, "LONG", *shadow)
    text = "".join(f"LINE {number}\n" for number in range(800)).encode()
    dasdfs("put", base, "-", "LONG", *shadow, input=text)
    assert dasdfs("get", base, "LONG", "-", *shadow).stdout == text and digest(base) == before

    hercules("dasdcopy", "-q", "-o", "ckd", base, "sf=work_1.img", "plain.ckd")
    (format3,) = Image("plain.ckd").dscbs(3)
    format1 = Image("plain.ckd").dscb("LONG")
    assert format1[59] == 5 and format1[135:140] == format3.address
    assert_valid("plain.ckd")


def test_an_entry_whose_data_set_is_gone_or_not_mounted_is_a_dangling_link():
    image = mkfs()
    dasdfs("catalog", image, "catbx", "A.GONE", "WORK01")
    dasdfs("catalog", image, "catbx", "A.AWAY", "OTHER1:3350")
    with mounted(image) as mnt:
        assert os.readlink(mnt / "catalog/A/GONE") == "../../WORK01/A.GONE"
        assert os.readlink(mnt / "catalog/A/AWAY") == "../../OTHER1/A.AWAY"
        assert not (mnt / "catalog/A/GONE").exists()
        (mnt / "catalog/A/GONE").unlink()
        assert names(mnt / "catalog/A") == ["AWAY"]
    assert "OTHER1" in dasdfs("get", image, "catalog/A/AWAY", "-", status=1).err
    assert_valid(image)


def test_nonum_hides_sequence_numbers_and_never_loses_them():
    image = mkfs()
    dasdfs("put", image, "-", "SOURCE", input=NUMBERED)
    assert dasdfs("get", image, "SOURCE", "-", "-o", "nonum").out == "         BR    14\n"
    refusal = dasdfs("put", image, "-", "SOURCE", "-o", "nonum", input=b"NEW\n", status=1)
    assert "would lose the sequence numbers" in refusal.err
    assert dasdfs("get", image, "SOURCE", "-").stdout == NUMBERED
