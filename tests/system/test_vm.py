"""CP volumes, their directory, and minidisks."""

import struct
from pathlib import Path

import pytest
from harness import dasdfs, dasdfs_json, ebcdic, hercules, mkfs, mounted, shared_volume
from tracks import assert_refused, dasdinit, filled, make_track, put_track, records, tracks

SOURCE = """\
DIRECTORY 000 3330 VMSRES
*
USER MAINT SECRET1 720K 16M ABCEG
 ACCOUNT ACT3 ROOM12
 OPTION ECMODE REALTIMER CPUID 012345
 IPL CMS
 CONSOLE 009 3215 T
 SPOOL 00C 2540 READER *
 SPOOL 00E 1403 A
 MDISK 191 3330 005 010 VMSRES MR ALL SECRET2 SECRET3
 MDISK 192 3330 T-DISK 005
 MDISK 193 3330 001 010 OTHER W
 DEDICATE 181 581 R/O
 DEDICATE 250 VOLID WORK01
 SPECIAL 0FF TIMER
*
USER GUEST NOLOG 1M 2M G 50 OFF ON 6C ON
 LINK MAINT 191 291 RR
"""


def cp_volume(path="cp", device="3330", *flags):
    size = ["--blocks", 2000] if device == "FB-512" else ["--cylinders", 20]
    dasdfs("vm", "format", path, "--volser", "VMSRES", "--device", device, *size, *flags)
    return Path(path)


def allocation(path="cp"):
    extents = dasdfs_json("vm", "allocate", path)["extents"]
    return [(each["type"] + "*" * each["in_use"], each["first"], each["last"]) for each in extents]


def write_directory(text=SOURCE, *flags, path="cp"):
    Path("user.direct").write_text(text)
    return dasdfs("vm", "directory", path, "user.direct", *flags)


@pytest.fixture
def system():
    cp_volume("cp", "3330", "--format", "ckd")
    dasdfs("vm", "allocate", "cp", "PERM", 0, 19, "DRCT", 1, 2)
    write_directory()


def shapes(track):
    return [(each.number, len(each.key), len(each.data)) for each in records(track)[1:]]


def test_a_3350_is_formatted_as_cp_formats_it():
    real = tracks(shared_volume("cp-formatted.3350"))
    dasdfs("vm", "format", "cp", "--device", 3350, "--volser", "VM50U1", "--range", "0")
    dasdfs("vm", "allocate", "cp", "PERM", 0, 554)
    assert tracks("cp")[:30] == real[:30]
    assert allocation("cp-formatted.3350") == [("PERM", 0, 554)]


@pytest.mark.parametrize(
    "device, heads, pages",
    [("2305-1", 8, 24), ("2314", 20, 32), ("3330", 19, 57), ("3340", 12, 24)]
    + [("3350", 30, 120), ("3375", 12, 96), ("3380", 15, 150)],
)
def test_each_device_gets_its_pages_and_label(device, heads, pages):
    volume = tracks(cp_volume("cp", device))
    sizes = {}
    for track in volume[heads : 2 * heads]:
        for each in records(track)[1:]:
            if len(each.data) > 412:
                sizes[each.number] = sizes.get(each.number, 0) + len(each.data)
    assert sizes == {page: 4096 for page in range(1, pages + 1)}
    system_records = [(1, 0, 24), (2, 0, 4096), (3, 4, 80), (4, 0, 1024), (5, 44, 96), (6, 44, 96)]
    assert shapes(volume[0])[:6] == system_records
    label, allocation_map = (each.data for each in records(volume[0])[3:5])
    assert (label[:10], label[46:51]) == (ebcdic("VOL1VMSRES"), ebcdic("CP370"))
    assert allocation_map[:22] == bytes(20) + b"\xff\0"
    assert hercules("cckdcdsk", "-3", "-ro", "cp").out == ""


def test_pages_span_the_tracks_of_a_2314():
    volume = tracks(cp_volume("cp", "2314"))
    assert shapes(volume[1]) == [(0xF3, 0, 4096), (0xF4, 0, 1624), (4, 0, 824)]
    assert shapes(volume[28]) == [(13, 0, 800), (14, 0, 4096), (15, 0, 1648)]
    assert [records(track)[-1].cylinder for track in volume[20:25]] == [0x8001] * 4 + [1]


def test_a_blank_image_is_formatted_in_place_and_keeps_its_serial():
    dasdinit("cp", "3330", 4, "BLANK")
    dasdfs("vm", "format", "cp", "--range", "0-1")
    assert allocation() == [("TEMP", 0, 1), ("PERM", 2, 3)]
    assert "cylinder 2 is PAGE but has no pages" in dasdfs("vm", "allocate", "cp", "PAGE", 2, 3).err
    assert_refused("vm", "format", "cp", "--range", "2-3", "--volser", "WRONG", because="BLANK, not WRONG")
    dasdfs("vm", "format", "cp", "--range", "2-3", "--volser", "BLANK")
    assert shapes(tracks("cp")[-1])[-1] == (57, 0, 4096)
    assert allocation() == [("TEMP", 0, 1), ("PAGE", 2, 3)]


def test_format_erases_nothing_without_force(system):
    mkfs("os")
    filled("data")
    assert_refused("vm", "format", "os", because="has a VTOC")
    assert_refused("vm", "format", "data", "--range", "3-4", because="cylinder 3 holds data")
    assert_refused("vm", "format", "cp", because="CP volume already")
    assert_refused("vm", "format", "cp", "--range", "1", "--force", because="DRCT space in use")
    assert_refused("vm", "format", "cp", "--range", "5-20", because="off the volume")
    assert_refused("vm", "format", "cp", "--device", 3350, "--force", because="another device type")
    assert_refused("vm", "format", "user.direct", "--force", because="neither a CKD image nor an FBA")
    assert_refused("vm", "format", "new", "--device", 3390, "--volser", "A", because="no page layout")
    assert_refused("vm", "format", "new", because="--volser")


def test_format_carries_the_alternate_tracks_forward():
    old = records(tracks(mkfs("os", "OS", cylinders=404))[1])[1].data[8:14]
    dasdfs("vm", "format", "os", "--range", "0", "--force")
    assert any(old) and records(tracks("os")[0])[5].data[8:14] == old


def test_label_only_changes_the_serial_alone(system):
    before = Path("cp").read_bytes()
    dasdfs("vm", "format", "cp", "--label-only", "--volser", "NEW001")
    assert Path("cp").read_bytes() == before.replace(ebcdic("VOL1VMSRES"), ebcdic("VOL1NEW001"))
    assert_refused("vm", "format", mkfs("os"), "--label-only", "--volser", "X", because="not a CP volume")


def test_the_map_has_a_byte_for_each_cylinder():
    cp_volume()
    changes = "perm 0 19 TEMP 1 1 TDSK 2 2 DRCT 3 3 PAGE 4 4 DUMP 5 5 OVRD 6 6"
    dasdfs("vm", "allocate", "cp", *changes.split())
    expected = bytes([1, 0, 2, 4, 8, 0x10, 0x14] + [1] * 13 + [0xFF])
    assert records(tracks("cp")[0])[4].data[:21] == expected
    assert_refused("vm", "allocate", "cp", "TEMP", 7, 8, "TEMP", 9, 20, because="off the volume")
    assert_refused("vm", "allocate", "cp", "TEMP", 8, 7, because="backwards")
    assert_refused("vm", "allocate", "cp", "SPOL", 7, 8, because="'SPOL' is no allocation type")


def test_a_cp_volume_is_never_taken_for_an_os_volume(system):
    for command in ["ls", "cp"], ["put", "cp", "user.direct", "A.B"], ["mkfs", "cp"]:
        assert_refused(*command, because="CP")


def test_an_fb512_volume_has_its_system_blocks():
    image = cp_volume("fba", "FB-512").read_bytes()
    assert len(image) == 2000 * 512 and image[:2] == b"\0\2" and not any(image[5 * 512 :])
    assert image[512:545] == ebcdic("VOL1VMSRES0") + bytes.fromhex(
        "0000000002 0000000000 00000200 00000001 00000003"
    )
    vtoc = image[1024:1536]
    assert (vtoc[:45], vtoc[107:115]) == (b"\4" * 44 + b"\xf4", struct.pack(">II", 2, 3))
    assert (vtoc[140:144], vtoc[184]) == (b"\5" * 4, 0xF5)
    dasdfs("vm", "allocate", "fba", "DRCT", 10, 19)
    extents = [(0, 2, 9), (4, 10, 19), (0, 20, 249)]
    expected = b"".join(struct.pack(">B3xII", *extent) for extent in extents) + b"\xff"
    assert Path("fba").read_bytes()[1536:1573] == expected
    assert_refused("vm", "allocate", "fba", "PERM", 1, 5, because="lowest page")
    many = [word for page in range(30, 130, 2) for word in ("PERM", page, page)]
    assert_refused("vm", "allocate", "fba", *many, because="at most 85 extents")


def test_an_fba_image_from_hercules_is_labelled_and_formatted():
    hercules("dasdinit", "fba", "3310", "BLANK", 800)
    assert_refused("vm", "format", "fba", "--label-only", "--volser", "ONE", because="another label")
    dasdfs("vm", "format", "fba", "--label-only", "--volser", "ONE", "--force")
    with open("fba", "r+b") as image:
        image.seek(50 * 4096)
        image.write(b"data" * 2048)
    assert_refused("vm", "format", "fba", because="page 50 holds data")
    dasdfs("vm", "format", "fba", "--range", "0-50", "--force")
    image = Path("fba").read_bytes()
    assert (image[516:522], image[50 * 4096 : 52 * 4096]) == (
        ebcdic("ONE   "),
        bytes(4096) + b"data" * 1024,
    )
    assert allocation("fba") == [("TEMP", 2, 50), ("PERM", 51, 99)]


@pytest.mark.parametrize("device", ["2305", "2314", "3330", "3340", "3350", "3375", "3380", "FB-512"])
def test_a_large_directory_comes_back_as_it_was_written(device):
    cp_volume("cp", device)
    dasdfs("vm", "allocate", "cp", "DRCT", *((2, 99) if device == "FB-512" else (0, 3)))
    text = SOURCE.replace("000 3330", f"000 {device}") + "".join(
        f"*\nUSER U{n} PW{n} 1M 1M G\n" + " LINK MAINT 191 191 RR\n CONSOLE 009 3215 T\n" * (n % 2)
        + "".join(f" SPECIAL {address:03X} 3270\n" for address in range(32, 32 + n % 16))
        for n in range(400)
    )
    write_directory(text)
    assert dasdfs("vm", "directory", "cp", "--passwords").out == text


def test_listings_hide_passwords_unless_asked(system):
    listing = dasdfs("vm", "directory", "cp").out
    assert "SECRET" not in listing + dasdfs("vm", "directory", "cp", "--json").out
    assert "USER GUEST NOLOG" in listing and "MR ALL ******** ********" in listing
    disk = dasdfs_json("vm", "directory", "cp", "--passwords")["users"][0]["devices"][3]
    assert (disk["start"], disk["cylinders"], disk["write_password"]) == (5, 10, "SECRET2")
    Path("listing").write_text(listing)
    assert "line 3: error" in dasdfs("vm", "directory", "cp", "listing", status=1).out


def test_the_blocks_lie_where_cp_looks_for_them(system):
    volume = tracks("cp")
    assert records(volume[0])[3].data[52:56] == bytes.fromhex("0001 01 00")
    index, _, machines = (each.data for each in records(volume[19])[1:4])
    assert index[:8] == bytes.fromhex("0000 0030 00000000")
    assert index[24:32] == bytes.fromhex("0000 0000 00010200")
    assert bytes(byte ^ 0xAA for byte in index[32:48]) == ebcdic("MAINT   SECRET1 ")
    assert machines[:24] == bytes.fromhex("0009 0038 00010200 EA 40 6080 7B4A7C7F 000B4000 01000000")
    minidisk = machines[56 + 3 * 24 :][:24]
    assert minidisk == bytes.fromhex("0191 00B0 00010200 20 F4 0410 0000 000A 0005") + ebcdic("VMSRES")


def test_a_new_directory_never_overwrites_the_active_one(system):
    first = tracks("cp")[19:38]
    write_directory(SOURCE.replace("GUEST", "OTHER"))
    assert tracks("cp")[19:38] == first
    assert allocation() == [("PERM", 0, 0), ("DRCT", 1, 1), ("DRCT*", 2, 2), ("PERM", 3, 19)]
    assert "USER OTHER" in dasdfs("vm", "directory", "cp").out
    dasdfs("vm", "allocate", "cp", "PERM", 1, 1, "DRCT", 2, 2)
    assert_refused("vm", "directory", "cp", "user.direct", because="needs 2 pages of DRCT space")
    assert_refused("vm", "allocate", "cp", "TEMP", 2, 2, because="holds the active directory")
    dasdfs("vm", "allocate", "cp", "TEMP", 2, 2, "--force")
    assert_refused("vm", "directory", "cp", because="has no directory")


def test_blank_directory_cylinders_are_formatted_and_others_are_kept():
    dasdfs("vm", "format", dasdinit("cp", "3330", 20, "VMSRES"), "--range", "0")
    put_track("cp", make_track(1, 5, [(b"", b"precious")]))
    dasdfs("vm", "allocate", "cp", "DRCT", 1, 2)
    Path("user.direct").write_text(SOURCE)
    assert_refused("vm", "directory", "cp", "user.direct", because="cylinder 1 holds data")
    dasdfs("vm", "allocate", "cp", "PERM", 1, 1, "TEMP", 6, 6)
    assert "cylinder 6 of MAINT 191 is not PERM" in write_directory().err
    assert dasdfs("vm", "directory", "cp", "--passwords").out == SOURCE


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("3330 VMSRES\n", "3330 VMSRE2\n", "names volume VMSRE2, but this is VMSRES"),
        ("000 3330", "000 3350", "names a 3350"),
        ("001 010 OTHER", "014 002 VMSRES", "overlap"),
        ("SPECIAL", "SPEZIAL", "1 error"),
        ("193 3330", "193 FB-512", "line 12: a VM/370 directory has no place"),
    ],
)
def test_a_bad_source_leaves_the_volume_alone(system, old, new, words):
    Path("bad").write_text(SOURCE.replace(old, new))
    assert_refused("vm", "directory", "cp", "bad", because=words)


def test_check_reports_by_line_number():
    more = " MDISK 191 3330 12 5 VMSRES\n MDISK 192 3330 30 5 VMSRES\n MDISK 1G3 3330 40 5 VMSRES\n"
    Path("s").write_text(SOURCE + more)
    assert dasdfs("vm", "directory", "--check", "s", status=1).out.splitlines() == [
        "s: line 19: overlap: GUEST 191 overlaps MAINT 191 (line 10) in cylinders 12 to 14 of VMSRES",
        "s: line 20: gap: cylinders 17 to 29 of VMSRES are in no minidisk",
        "s: line 21: error: MDISK: '1G3' is no device address: use 000 to FFF",
    ]
    assert dasdfs("vm", "directory", "--check", "-", "--json", input=SOURCE.encode()).out == "[]\n"


@pytest.mark.parametrize("container", ["ckd", "cckd"])
@pytest.mark.parametrize("spec", ["5:10", "maint.191", "GUEST.291"])
def test_a_minidisk_is_formatted_and_filled_within_its_cylinders(system, container, spec):
    dasdfs("copy", "cp", "pack", "--format", container)
    before, option = tracks("pack"), f"minidisk={spec}"
    dasdfs("mkfs", "pack", "--volser", "MINI", "--force", "-o", option)
    Path("small").write_text("HELLO\n")
    Path("large").write_bytes(bytes(range(256)) * 6000)
    dasdfs("put", "pack", "small", "SMALL", "-o", option)
    dasdfs("put", "pack", "large", "LARGE", "-o", option)
    dasdfs("put", "pack", "large", "TOO.MUCH", "-o", option, status=1)
    assert dasdfs("get", "pack", "LARGE", "-", "-o", option).stdout == Path("large").read_bytes()

    after = tracks("pack")
    assert (after[: 5 * 19], after[15 * 19 :]) == (before[: 5 * 19], before[15 * 19 :])
    for number in range(5 * 19, 15 * 19):
        assert after[number][1:5] == struct.pack(">HH", *divmod(number, 19))
        assert {each.cylinder for each in records(after[number])} == {number // 19 - 5}
    dasdfs("copy", "pack", "alone", "--format", "cckd", "-o", option)
    assert "SMALL" in hercules("dasdls", "alone").out
    if container == "cckd":
        # Level 3 wants record zero to match the home address, and so rejects real minidisks too.
        assert hercules("cckdcdsk", "-2", "-ro", "pack").out == ""


def test_a_minidisk_is_mounted(system):
    dasdfs("mkfs", "cp", "--volser", "MINI", "--force", "-o", "minidisk=MAINT.191")
    with mounted("cp", options="minidisk=MAINT.191") as mount:
        (mount / "A.B").write_text("HELLO\n")
    assert dasdfs("get", "cp", "A.B", "-", "-o", "minidisk=5:10").out == "HELLO\n"


def test_a_volume_is_restored_into_a_minidisk_that_holds_it(system):
    dasdfs("dump", mkfs("os", "MINI", cylinders=10), "t.aws")
    assert_refused("restore", "t.aws", "cp", "--force", "-o", "minidisk=5:9", because="which has 9")
    dasdfs("restore", "t.aws", "cp", "--force", "-o", "minidisk=MAINT.191")
    dasdfs("copy", "cp", "back", "-o", "minidisk=5:10")
    assert tracks("back") == tracks("os")


def test_a_vtoc_that_claims_more_than_the_minidisk_cannot_reach_past_it(system):
    dasdfs("copy", mkfs("os", "MINI", cylinders=15), "cp", "--range", "0-9@5", "--force")
    neighbours = tracks("cp")[15 * 19 :]
    Path("large").write_bytes(bytes(range(256)) * 11000)
    dasdfs("put", "cp", "large", "LARGE", "-o", "minidisk=5:10", status=1)
    assert tracks("cp")[15 * 19 :] == neighbours


@pytest.mark.parametrize(
    "spec, words",
    [
        ("15:6", "cylinders 15 to 20 are off"),
        ("5:0", "the number of cylinders"),
        ("5", "START:COUNT"),
        ("NOBODY.191", "no user NOBODY"),
        ("MAINT.199", "no device 199"),
        ("MAINT.192", "not a permanent minidisk"),
        ("MAINT.193", "open that volume with -o minidisk=1:10"),
    ],
)
def test_a_minidisk_that_is_not_there_is_named(system, spec, words):
    assert_refused("mkfs", "cp", "--force", "-o", f"minidisk={spec}", because=words)
