"""One small damaged image for each fault, with the report that fsck must give."""

import json
import struct
from pathlib import Path

import pytest
from ckd import Image
from harness import (
    DASDFS,
    assert_valid,
    dasdfs,
    digest,
    ebcdic,
    hercules,
    mkfs,
    mounted,
    run,
    shared_volume,
)

LINES = "".join(f"LINE {number}\n" for number in range(400))
MEMBERS = [f"M{number:02}" for number in range(30)]
FILES = {
    "A.FIXED": LINES,
    "A.VARIED": LINES,
    "A.PIECES": LINES,
    **{f"A.LIB({name})": f"MEMBER {name}\n" for name in MEMBERS},
}


@pytest.fixture(scope="module")
def sound_bytes(tmp_path_factory):
    """Two files, one more in four extents, a library, and a catalog of two indexes."""
    folder = tmp_path_factory.mktemp("sound")
    image = mkfs(folder / "sound.3330", cylinders=5)
    with mounted(image, at=folder / "mnt") as mount:
        (mount / "A.FIXED,recfm=fb,lrecl=80,blksize=800,space=trk:5").write_text(LINES)
        (mount / "A.VARIED,recfm=vb,lrecl=84,blksize=800,space=trk:2").write_text(LINES)
        (mount / "A.LIB,space=trk:4:0:10").mkdir()
        for name in MEMBERS:
            (mount / "A.LIB" / name).write_text(FILES[f"A.LIB({name})"])
        for number in range(8):
            (mount / f"HOLE.H{number},space=trk:1").touch()
        (mount / "FILLER,space=trk:1,mxig").touch()
        for number in range(0, 8, 2):
            (mount / f"HOLE.H{number}").unlink()
        (mount / "A.PIECES,recfm=fb,lrecl=80,blksize=800,space=trk:4").write_text(LINES)
        (mount / "FILLER").unlink()
    return image.read_bytes()


@pytest.fixture
def image(sound_bytes):
    Path("work.3330").write_bytes(sound_bytes)
    return Image("work.3330")


def fsck(*words, status):
    report = json.loads(dasdfs("fsck", *words, "--json", status=status).stdout)
    assert report["status"] == status
    return report


def contents(path, names=FILES):
    return {name: dasdfs("get", path, name, "-").out for name in names}


def change(record, at, data):
    assert at < 0 or record[at : at + len(data)] != data
    record.put(at, data)
    return record


def format4(image):
    return image.dscbs(4)[0]


def index_a(image):
    """The first block of catalog index A."""
    return next(block for block in image.blocks("SYSCTLG") if ebcdic("FIXED", 8) in block[8:])


# Each damages the image, and returns the record that the finding must name (or None).


def dirf_bit(image):
    return change(format4(image), 58, b"\x04")


def free_dscb_count(image):
    return change(format4(image), 50, b"\0\1")


def highest_dscb_too_low(image):
    return change(format4(image), 45, image.dscbs(5)[0].address)


def free_space_offers_used_tracks(image):
    first = image.extent(image.dscb("A.FIXED")[105:115])[0]
    return change(image.dscbs(5)[0], 4, struct.pack(">H", first))


def free_space_lost(image):
    return change(image.dscbs(5)[0], 4, bytes(40))


def free_space_chain_loops(image):
    format5 = image.dscbs(5)[0]
    return change(format5, 135, format5.address)


def orphan_format3(image):
    spare = image.dscbs(0)[-1]
    change(format4(image), 50, struct.pack(">H", len(image.dscbs(0)) - 1))
    return change(spare, 0, b"\x03" * 4 + bytes(40) + b"\xf3")


def extent_count(image):
    return change(image.dscb("A.PIECES"), 59, b"\x03")


def end_pointer_outside_the_extents(image):
    return change(image.dscb("A.FIXED"), 98, b"\x01\x00\x01")


def end_pointer_too_early(image):
    return change(image.dscb("A.FIXED"), 98, b"\0\0\1")


def library_end_pointer_too_early(image):
    return change(image.dscb("A.LIB"), 98, b"\0\0\x0c")


def directory_key(image):
    return change(image.blocks("A.LIB")[0], 0, ebcdic("AAA", 8))


def directory_out_of_order(image):
    block = image.blocks("A.LIB")[0]
    first, second, third = (block[:].index(ebcdic(name, 8), 8) for name in MEMBERS[:3])
    return change(block, first, block[second:third] + block[first:second])


def directory_byte_count(image):
    return change(image.blocks("A.LIB")[0], 8, b"\x01\x40")


def catalog_key(image):
    return change(index_a(image), 0, ebcdic("AAA", 8))


def catalog_last_block(image):
    return change(index_a(image), 8 + 2 + 8, b"\0\0\x09")


def catalog_first_free_block(image):
    return change(image.blocks("SYSCTLG")[0], 8 + 2 + 16, b"\0\0\x02")


def extents_overlap(image):
    return change(image.dscb("HOLE.H1"), 105, image.dscb("HOLE.H3")[105:115])


def extent_overlaps_the_vtoc(image):
    return change(image.dscb("HOLE.H1"), 107, format4(image)[107:111] * 2)


def extent_off_the_volume(image):
    return change(image.dscb("HOLE.H1"), 111, b"\x70\x00")


def format3_missing(image):
    return change(image.dscb("A.PIECES"), 135, image.dscbs(0)[-1].address)


def name_twice(image):
    change(image.dscb("HOLE.H3"), 0, ebcdic("HOLE.H1", 44))
    return image.dscb("HOLE.H1")


def dscb_of_no_format(image):
    return change(image.dscbs(0)[-1], 44, b"\x77")


def label_points_nowhere(image):
    change(image.label, 15, b"\x70\0\0\0\1")


def record_runs_off_its_track(image):
    change(image.blocks("A.FIXED")[1], -2, b"\xff\xf0")


def block_descriptor(image):
    return change(image.blocks("A.VARIED")[1], 0, b"\x7f\x00")


def member_outside_the_extents(image):
    change(image.blocks("A.LIB")[0], 8 + 2 + 8, b"\x01\x00\x01")


def catalog_chain_loops(image):
    block = index_a(image)
    link = block[:].index(b"\xff" * 8, 8)
    return change(block, link + 8, bytes([0, 0, block.number]))


def catalog_byte_count(image):
    return change(index_a(image), 8, b"\x01\x40")


REPAIRABLE = [
    (dirf_bit, "VTOC", "DIRF"),
    (free_dscb_count, "VTOC", "DS4DSREC"),
    (highest_dscb_too_low, "VTOC", "DS4HPCHR"),
    (free_space_offers_used_tracks, "VTOC", "offers tracks that are in use"),
    (free_space_lost, "VTOC", "neither in use nor free"),
    (free_space_chain_loops, "VTOC", "format-5 chain loops"),
    (orphan_format3, "VTOC", "format-3"),
    (extent_count, "A.PIECES", "DS1NOEPV is 3"),
    (end_pointer_outside_the_extents, "A.FIXED", "DS1LSTAR is 010001"),
    (end_pointer_too_early, "A.FIXED", "DS1LSTAR is 000001"),
    (library_end_pointer_too_early, "A.LIB", "a new member would overwrite data"),
    (directory_key, "A.LIB", "key"),
    (directory_out_of_order, "A.LIB", "out of order"),
    (directory_byte_count, "A.LIB", "byte count"),
    (catalog_key, "catalog index A", "wrong key"),
    (catalog_last_block, "catalog index A", "as the last block"),
    (catalog_first_free_block, "catalog volume index", "as the first free block"),
]

FAULTS = [
    (extents_overlap, "HOLE.H1", "overlaps HOLE.H3"),
    (extent_overlaps_the_vtoc, "HOLE.H1", "VTOC"),
    (extent_off_the_volume, "HOLE.H1", "extent"),
    (format3_missing, "A.PIECES", "DSCB of the wrong format"),
    (name_twice, "HOLE.H1", "same name"),
    (dscb_of_no_format, "VTOC", "no known format"),
    (label_points_nowhere, "volume", "label"),
    (record_runs_off_its_track, "A.FIXED", "head"),
    (block_descriptor, "A.VARIED", "descriptor words"),
    (member_outside_the_extents, "A.LIB(M00)", "TTR 010001 lies outside"),
    (catalog_chain_loops, "catalog index A", "loop"),
    (catalog_byte_count, "catalog index A", "count"),
]


def cases(table):
    return pytest.mark.parametrize(
        "damage, name, words", table, ids=[damage.__name__ for damage, _, _ in table]
    )


def assert_reported(image, damage, level, name, words):
    record = damage(image)
    findings = fsck(image.path, status=4)["findings"]
    assert any(
        (finding["level"], finding["object"]) == (level, name)
        and words in finding["message"]
        and (record is None or finding["cchhr"] == record.cchhr)
        for finding in findings
    ), (record and record.cchhr, findings)
    assert image.path.read_bytes() == image.bytes
    return findings


def test_a_sound_volume_is_clean_and_a_repair_leaves_it_alone(image):
    assert len(image.dscbs(3)) == 1
    for flags in [], ["--repair"]:
        assert dasdfs("fsck", *flags, image.path).out == "work.3330: WORK01, 9 data sets: clean\n"
    assert image.path.read_bytes() == image.bytes


@cases(REPAIRABLE)
def test_what_can_be_derived_is_found_and_repaired(image, damage, name, words):
    findings = assert_reported(image, damage, "repairable", name, words)
    assert {finding["level"] for finding in findings} == {"repairable"}
    assert fsck(image.path, "--repair", status=1)["remaining"] == []
    assert_valid(image.path)
    some = ["A.FIXED", "A.VARIED", "A.PIECES", "A.LIB(M00)", "A.LIB(M29)"]
    assert contents(image.path, some) == {name: FILES[name] for name in some}


@cases(FAULTS)
def test_a_fault_is_found_and_a_repair_discards_nothing(image, damage, name, words):
    first = 512 + image.slot * image.extent(image.dscb("A.FIXED")[105:115])[0]
    owners = image.dscbs(1) + image.dscbs(3)
    assert_reported(image, damage, "fault", name, words)
    fsck(image.path, "--repair", status=4)
    after = image.path.read_bytes()
    assert after[first:] == image.bytes[first:]
    assert [after[d.offset : d.offset + d.length] for d in owners] == [d[:] for d in owners]


def test_a_repair_does_not_free_the_tracks_of_a_damaged_data_set(image):
    format3_missing(image)
    dirf_bit(image)
    fsck(image.path, "--repair", status=4)
    after = Image(image.path)
    assert after.dscbs(5)[0][:] == image.dscbs(5)[0][:]


def test_all_that_is_repairable_is_repaired_in_one_run(image):
    for damage in dirf_bit, free_space_lost, end_pointer_too_early, directory_key, catalog_key:
        damage(image)
    lines = dasdfs("fsck", image.path, "--repair", status=1).out.splitlines()
    assert lines[-1] == "work.3330: WORK01, 9 data sets: repaired, now clean"
    assert_valid(image.path)
    assert contents(image.path) == FILES


def test_a_fault_in_one_data_set_does_not_stop_the_repair_of_another(image):
    block_descriptor(image)
    end_pointer_too_early(image)
    remaining = fsck(image.path, "--repair", status=4)["remaining"]
    assert [(finding["level"], finding["object"]) for finding in remaining] == [
        ("fault", "A.VARIED")
    ]


def test_no_data_set_is_repaired_while_extents_overlap(image):
    change(image.dscb("HOLE.H1"), 107, image.dscb("A.LIB")[107:111] * 2)
    directory_key(image)
    findings = fsck(image.path, "--repair", status=4)["findings"]
    assert any(f["object"] == "A.LIB" and "not repaired" in f["message"] for f in findings)
    assert Image(image.path).blocks("A.LIB")[0][:8] == ebcdic("AAA", 8)


def test_a_repair_that_finds_no_room_does_not_end_the_check():
    path = mkfs(cylinders=2)
    dasdfs("put", path, "-", "A.LIB(M),space=trk:1:0:1", input=b"text\n")
    dasdfs("alloc", path, "FILLER,space=trk:1,mxig")
    image = Image(path)
    change(image.blocks("A.LIB")[0], 8 + 2 + 8, b"\0\0\x30")
    change(image.dscb("A.LIB"), 98, b"\0\0\x01")
    change(image.blocks("SYSCTLG")[1], 0, ebcdic("AAA", 8))
    findings = fsck(path, "--repair", status=4)["findings"]
    assert any("not repaired" in f["message"] and "no space" in f["message"] for f in findings)
    assert {f["object"] for f in fsck(path, status=4)["findings"]} == {"A.LIB", "A.LIB(M)"}


def test_the_report_names_the_object_and_its_address(image):
    dscb = end_pointer_too_early(image)
    finding, summary = dasdfs("fsck", image.path, status=4).out.splitlines()
    assert finding.startswith(f"repairable: A.FIXED at CCHHR {dscb.cchhr}: DS1LSTAR is 000001")
    assert summary == "work.3330: WORK01, 9 data sets: 1 problem; --repair mends 1"


def test_a_catalog_entry_without_its_data_set_is_only_a_note(image):
    change(image.dscb("HOLE.H1"), 0, ebcdic("OTHER", 44))
    (finding,) = fsck(image.path, status=0)["findings"]
    assert finding["level"] == "note" and "HOLE.H1" in finding["message"]


def test_a_catalog_is_never_repaired_as_a_library(image):
    change(image.dscb("SYSCTLG"), 82, b"\x02")
    before = digest(image.path)
    assert fsck(image.path, "--repair", status=0)["findings"] == []
    assert digest(image.path) == before
    assert dasdfs("get", image.path, "catalog/A/FIXED", "-").out == LINES


def test_a_name_with_control_characters_stays_text(image):
    change(end_pointer_too_early(image), 0, b"\x27\x25\x7f\xe0")
    assert dasdfs("fsck", image.path, status=4).out.startswith("repairable: %27%25")


@pytest.mark.parametrize("flags, status", [("-y", 1), ("-a", 1), ("-p", 1), ("-fy", 1), ("-nf", 4)])
def test_it_takes_the_usual_flags_under_its_system_name(image, flags, status):
    dirf_bit(image)
    Path("fsck.dasdfs").symlink_to(DASDFS)
    run("./fsck.dasdfs", flags, image.path, status=status)
    assert (image.path.read_bytes() == image.bytes) == (status == 4)


@pytest.mark.parametrize("words", [[], ["-n", "-y", "work.3330"], ["--repiar", "work.3330"]])
def test_a_wrong_command_line_exits_with_16(image, words):
    dasdfs("fsck", *words, status=16)


def test_what_cannot_be_opened_exits_with_8():
    Path("letter.txt").write_text(LINES)
    assert "letter.txt" in dasdfs("fsck", "letter.txt", status=8).err
    assert "absent.3330" in dasdfs("fsck", "absent.3330", status=8).err


def test_a_mounted_volume_is_not_repaired(image):
    with mounted(image.path):
        assert "work.3330" in dasdfs("fsck", "--repair", image.path, status=8).err


def test_a_blank_volume_is_noted():
    hercules("dasdinit", "blank.3330", "3330", "BLANK", 3)
    (finding,) = fsck("blank.3330", status=0)["findings"]
    assert "dasdfs mkfs" in finding["message"]


@pytest.fixture
def compressed(image):
    hercules("dasdcopy", "-q", "-z", image.path, "work.cckd")
    return Path("work.cckd")


def patch(path, offset, data):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


def open_flag(path):
    patch(path, 515, bytes([path.read_bytes()[515] | 0x80]))


def free_space_pointer(path):
    patch(path, 532, struct.pack("<III", 2000, 500, 500))


@pytest.mark.parametrize("damage, words", [(open_flag, "open"), (free_space_pointer, "free")])
def test_a_compressed_file_is_repaired(compressed, damage, words):
    damage(compressed)
    before = digest(compressed)
    findings = fsck(compressed, status=4)["findings"]
    assert any(f["level"] == "repairable" and words in f["message"] for f in findings), findings
    assert digest(compressed) == before
    fsck(compressed, "--repair", status=1)
    assert_valid(compressed)
    checked = hercules("cckdcdsk", "-3", "-ro", compressed)
    assert "HHCCU" not in checked.out + checked.err


@pytest.mark.parametrize("name", ["A.FIXED", "A.LIB", "SYSCTLG"])
def test_a_track_that_does_not_expand_names_its_data_set(image, compressed, name):
    track = image.extent(image.dscb(name)[105:115])[0]
    stored = compressed.read_bytes()
    (table,) = struct.unpack_from("<I", stored, 1024)
    (offset,) = struct.unpack_from("<I", stored, table + 8 * track)
    patch(compressed, offset + 20, b"\xaa" * 20)
    findings = fsck(compressed, status=4)["findings"]
    assert name in {finding["object"] for finding in findings if finding["level"] == "fault"}


@pytest.mark.parametrize(
    "name",
    "catalog.3330 special.3330 sample.3330 indexed-vtoc.3390 cp-formatted.3350 no-vtoc.3330"
    " no-vtoc.3390".split(),
)
def test_volumes_made_elsewhere_raise_no_alarm(name):
    before = digest(shared_volume(name))
    dasdfs("fsck", name)
    dasdfs("fsck", "--repair", name)
    assert digest(name) == before


def test_a_shadow_that_hercules_made_raises_no_alarm():
    shared_volume("catalog-shadow_1.3330")
    dasdfs("fsck", shared_volume("catalog.3330"), "-o", "shadow=catalog-shadow_*.3330")


def test_an_allocation_that_the_real_system_left_half_done_is_repaired():
    volume = shared_volume("interrupted.3330")
    assert "DIRF" in dasdfs("fsck", volume, status=4).out
    dasdfs("fsck", volume, "--repair", status=1)
    assert_valid(volume)
