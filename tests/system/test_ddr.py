"""copy, dump, restore and print."""

import os
import pty
import signal
import struct
import subprocess
import time
from pathlib import Path

import pytest
from harness import DASDFS, dasdfs, dasdfs_json, ebcdic, hercules, shared_volume
from tracks import (
    assert_refused,
    dasdinit,
    filled,
    make_track,
    moved,
    put_track,
    tape_blocks,
    tracks,
    write_tape,
)

MAGIC = {"ckd": b"CKD_P370", "cckd": b"CKD_C370", "cckd64": b"CKD_C064"}


def cylinder(all_tracks, number):
    return all_tracks[number * 20 : number * 20 + 20]


@pytest.fixture
def source():
    return tracks(filled("source"))


@pytest.fixture
def dumped(source):
    dasdfs("dump", "source", "t.aws")
    return source


@pytest.mark.parametrize("first", MAGIC)
@pytest.mark.parametrize("second", MAGIC)
def test_copy_converts_between_all_formats(source, first, second):
    dasdfs("copy", "source", "a", "--format", first)
    dasdfs("copy", "a", "b", "--format", second)
    assert Path("b").read_bytes()[:8] == MAGIC[second]
    assert tracks("b") == source


def test_copy_agrees_with_dasdcopy(source):
    dasdfs("copy", "source", "ours", "--format", "cckd")
    hercules("dasdcopy", "-q", "-o", "CCKD", "-cyls", 6, "source", "theirs")
    assert tracks("ours") == tracks("theirs")
    assert hercules("cckdcdsk", "-3", "-ro", "ours").out == ""
    hercules("dasdcopy", "-q", "-o", "CKD", "-cyls", 6, "ours", "back")
    assert tracks("back") == source


def test_copy_merges_a_shadow_chain():
    shared_volume("catalog.3330")
    shared_volume("catalog-shadow_1.3330")
    dasdfs("copy", "catalog.3330", "merged", "-o", "shadow=catalog-shadow_*.3330")
    names = b"".join(tracks("merged")[1:6])
    assert ebcdic("TEST.RENAMED") in names
    assert ebcdic("TEST.RENAMED") not in b"".join(tracks("catalog.3330")[1:6])


def test_a_base_is_not_replaced_under_its_shadow():
    shared_volume("catalog.3330")
    shared_volume("catalog-shadow_1.3330")
    assert_refused("copy", shared_volume("special.3330"), "catalog.3330", "--force", because="shadow")


def test_a_reordered_track_gets_a_new_home_address_and_keeps_its_counts(source):
    dasdfs("copy", "source", "out", "--range", "4-5@0,1@3")
    out = tracks("out")
    for target, origin in (0, 4), (1, 5), (3, 1):
        assert cylinder(out, target) == [moved(t, target) for t in cylinder(source, origin)]
    assert cylinder(out, 2) == [make_track(2, head) for head in range(20)]


def test_a_range_goes_into_an_existing_image_which_keeps_the_rest(source):
    old = tracks(filled("old", serial="OLD"))
    dasdfs("copy", "source", "old", "--range", "1@2", "--force")
    assert tracks("old") == old[:40] + [moved(t, 2) for t in cylinder(source, 1)] + old[60:]


def test_cylinders_move_within_one_image(source):
    dasdfs("copy", "source", "source", "--range", "1@5", "--force")
    assert tracks("source") == source[:100] + [moved(t, 5) for t in cylinder(source, 1)]
    assert_refused("copy", "source", "source", "--range", "1-3@2", "--force", because="both read and")
    assert_refused("copy", "source", "source", "--force", because="both source and target")


def test_nothing_is_overwritten_without_force(dumped):
    filled("old", serial="OLD")
    Path("notes").write_text("mine")
    for target in "old", "notes":
        assert_refused("copy", "source", target, because="--force")
        assert_refused("restore", "t.aws", target, because="--force")
    assert_refused("dump", "source", "notes", because="--force")
    assert_refused("dump", "source", "old", "--force", because="is a disk image")
    dasdfs("copy", "source", "notes", "--force")
    dasdfs("restore", "t.aws", "old", "--force")
    assert tracks("notes") == tracks("old") == dumped


def test_the_wrong_device_type_is_refused(dumped):
    dasdinit("other", "3330")
    assert_refused("restore", "t.aws", "other", "--force", because="other is a 3330")
    assert_refused("copy", "source", "other", "--force", because="the source is a 2314")


@pytest.mark.parametrize(
    "ranges, words",
    [
        ("4-6", "6"),
        ("0-1@300", "cylinders 300 to 301 run off"),
        ("0-2,3@1", "both go to cylinder 1"),
        ("3-1", "range '3-1'"),
        ("1@", "range '1@'"),
        ("-1", "range '-1'"),
    ],
)
def test_a_bad_range_is_refused(dumped, ranges, words):
    assert_refused("copy", "source", "out", f"--range={ranges}", because=words)
    assert_refused("dump", "source", "out", f"--range={ranges}", because=words)
    assert_refused("restore", "t.aws", "source", "--force", f"--range={ranges}", because=words)


def test_a_dump_larger_than_the_target_is_refused(dumped):
    dasdinit("small", cylinders=3)
    assert_refused("restore", "t.aws", "small", "--force", because="run off small, which has 3")


@pytest.mark.parametrize(
    "device", ["2305-1", "2305-2", "2311", "2314", "3330", "3340", "3350", "3375", "3380", "3390", "9345"]
)
def test_a_restore_knows_the_device_by_the_tape(device):
    dasdinit("in", device, 60 if device == "2305-2" else 2)
    dasdfs("dump", "in", "t.aws")
    dasdfs("restore", "t.aws", "out", "--format", "ckd")
    assert Path("out").read_bytes() == Path("in").read_bytes()


@pytest.mark.parametrize(
    "name",
    ["catalog.3330", "special.3330", "interrupted.3330", "cp-formatted.3350", "sample.3330"]
    + ["indexed-vtoc.3390", "no-vtoc.3330", "no-vtoc.3390"],
)
def test_dump_then_restore_gives_back_every_track(name):
    dasdfs("dump", shared_volume(name), "t.aws")
    dasdfs("restore", "t.aws", "out")
    assert tracks("out") == tracks(name)


def test_a_real_dump_restores_record_for_record():
    dasdfs("restore", shared_volume("catalog.ddr.aws"), "out")
    assert tracks("out") == tracks(shared_volume("catalog.3330"))


def test_a_dump_is_what_ddr_writes_but_for_the_clock():
    def timeless(path):
        blocks = tape_blocks(path)
        return [blocks[0][:16], blocks[0][24:], *blocks[1:-2], blocks[-2][:16], blocks[-2][24:]]

    dasdfs("dump", shared_volume("catalog.3330"), "t.aws", "--range", "0-403")
    assert timeless("t.aws") == timeless(shared_volume("catalog.ddr.aws"))


@pytest.mark.parametrize(
    "length, full_and_short, blocks",
    [
        (39, (0, 80), [80]),
        (4055, (0, 4095), [4095]),
        (4056, (1, 0), [4096]),
        (4057, (1, 80), [4096, 80]),
        (4137, (1, 81), [4096, 81]),
    ],
)
def test_blocks_are_cut_and_padded_as_ddr_does(length, full_and_short, blocks):
    put_track(dasdinit("in", cylinders=2), make_track(1, 0, [(b"", b"\x11" * length)]))
    dasdfs("dump", "in", "t.aws", "--range", "1")
    tape = tape_blocks("t.aws")
    assert struct.unpack_from(">HH", tape[1], 6) == full_and_short
    assert [len(block) for block in tape[1:-21]] == blocks
    dasdfs("restore", "t.aws", "out")
    assert tracks("out")[20:] == tracks("in")[20:]


def test_track_overflow_is_a_flag_in_the_header_and_not_in_the_count():
    put_track(dasdinit("in"), make_track(1, 0, [(b"", b"x", True)], counts_say=0))
    dasdfs("dump", "in", "t.aws", "--range", "1@4")
    header = tape_blocks("t.aws")[1]
    assert header[10:16] == bytes.fromhex("01 00 0004 0000")
    assert header[32:40] == bytes.fromhex("0000 0000 01 00 0001")


def test_hercules_maps_the_tape(dumped):
    count = len(tape_blocks("t.aws")) - 1
    assert f"Blocks={count}" in hercules("tapemap", "t.aws").out
    assert str(count) in hercules("hetmap", "t.aws").out


@pytest.mark.parametrize("method", ["-z", "-b"])
def test_het_tapes_are_read(method):
    put_track(dasdinit("in"), make_track(1, 0, [(b"key", b"\x40" * 7000)]))
    dasdfs("dump", "in", "t.aws")
    hercules("hetupd", method, "t.aws", "t.het")
    assert Path("t.het").stat().st_size < Path("t.aws").stat().st_size - 5000
    dasdfs("restore", "t.het", "out")
    assert tracks("out") == tracks("in")


def test_blocks_in_several_chunks_and_later_files_are_read(dumped):
    write_tape("u.aws", [b"a loader", b"", *tape_blocks("t.aws")], chunk=1000)
    assert_refused("restore", "u.aws", "out", because="not a DDR dump")
    assert_refused("restore", "u.aws", "out", "--skip", 3, because="the tape has 2")
    dasdfs("restore", "u.aws", "out", "--skip", 1)
    assert tracks("out") == dumped


def test_ranges_reorder_on_the_way_out_and_on_the_way_back(source):
    dasdfs("dump", "source", "t.aws", "--range", "1-2@4", "--range", "5@0")
    assert_refused("restore", "t.aws", "out", "--range", "0-1", because="cylinder 1 is not in the dump")
    dasdfs("restore", "t.aws", "out", "--range", "4-5@1,0@5")
    out = tracks("out")
    assert (out[20:60], out[100:]) == (source[20:60], source[100:])


def test_a_dump_spans_tapes(source):
    dasdfs("dump", "source", "t.aws", "--tape-size", "80K")
    names = ["t.aws", "t-2.aws", "t-3.aws"]
    assert sorted(path.name for path in Path().glob("*.aws")) == sorted(names)
    assert all(Path(name).stat().st_size <= 80 * 1024 for name in names)
    for name, following in zip(names, names[1:]):
        trailer, mark = tape_blocks(name)[-2:]
        assert (trailer, mark) == (ebcdic("EOV ") + tape_blocks(following)[0][4:], b"")
    dasdfs("restore", "t.aws", "found")
    dasdfs("restore", *names, "named", "--range", "3-5@0,0-2@3")
    assert tracks("found") == source
    assert cylinder(tracks("named"), 0) == [moved(t, 0) for t in cylinder(source, 3)]

    assert_refused("restore", "t.aws", "t-3.aws", "out", because="t-3.aws: the tape is out of order")
    assert_refused("restore", "t-2.aws", "out", because="not the first tape")
    assert "is a tape" in dasdfs("restore", "t.aws", "t-2.aws", "--force", status=2).err
    dasdfs("dump", "source", "u.aws", "--tape-size", "80K")
    assert_refused("restore", "t.aws", "u-2.aws", "out", because="another dump")
    Path("t-3.aws").unlink()
    assert_refused("restore", "t.aws", "out", because="goes on to tape 3")
    assert_refused("dump", "source", "u-9", "u-2.aws", "--tape-size", "80K", because="u-2.aws exists")
    assert_refused("dump", "source", "v.aws", "--tape-size", "1K", because="does not fit a tape")


def cut(length):
    return lambda blocks: Path("t.aws").write_bytes(Path("t.aws").read_bytes()[:length])


def without(index):
    return lambda blocks: write_tape("t.aws", blocks[:index] + blocks[index + 1 :])


def changed(index, at, data):
    def change(blocks):
        blocks[index] = blocks[index][:at] + data + blocks[index][at + len(data) :]
        write_tape("t.aws", blocks)

    return change


@pytest.mark.parametrize(
    "damage, words",
    [
        (cut(0), "not an AWS or HET tape"),
        (cut(86), "no trailer"),
        (cut(100_000), "cut short"),
        (without(0), "no volume header"),
        (without(1), "cylinder 0 head 0 is missing"),
        (without(2), "cylinder 0 head 1 is missing"),
        (without(-2), "no trailer"),
        (lambda blocks: write_tape("t.aws", blocks[:2] + blocks[-2:]), "tracks are missing"),
        (changed(1, 0, b"junk"), "no track header"),
        (changed(1, 4, b"\xff\xff"), "cylinder 0 head 0: its header is damaged"),
        (changed(1, 38, b"\x10\x00"), "count fields call for"),
        (changed(1, 8, b"\x02\x00"), "its header calls for 512"),
        (changed(0, 28, b"\x00\x63"), "no known CKD device"),
        (changed(0, 26, b"\x00\x02"), "cylinder 3 is off the volume"),
    ],
)
def test_a_damaged_tape_is_refused_before_the_target_changes(dumped, damage, words):
    filled("old", serial="OLD")
    damage(tape_blocks("t.aws"))
    assert_refused("restore", "t.aws", "old", "--force", because=words)
    assert_refused("restore", "t.aws", "new", because="t.aws: ")


def test_a_damaged_track_stops_a_copy_and_is_named(source):
    put_track("source", make_track(3, 7)[:-8] + struct.pack(">HHBBH", 3, 7, 1, 0, 60000))
    assert_refused("copy", "source", "out", because="cylinder 3 head 7")
    assert_refused("dump", "source", "out", because="cylinder 3 head 7")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("command", ["copy", "dump"])
def test_long_work_shows_progress_and_an_interruption_leaves_nothing(command, stop):
    dasdfs("vm", "format", "big", "--device", "3380", "--volser", "BIG", "--range", "0-120")
    ours, terminal = pty.openpty()
    with subprocess.Popen([DASDFS, command, "big", "out"], stderr=terminal) as process:
        os.close(terminal)
        # Held still until the first drawing is due, however fast the machine.
        while not any(link.startswith(f"{Path.cwd()}/#") for link in open_files(process.pid)):
            assert process.poll() is None
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        process.send_signal(stop)
        process.send_signal(signal.SIGCONT)
        assert process.wait() != 0
    if stop != signal.SIGKILL:
        shown = os.read(ours, 4096)
        assert b"%" in shown and b"interrupted" in shown
    os.close(ours)
    assert os.listdir() == ["big"]


def open_files(pid):
    try:
        return [os.readlink(link) for link in Path(f"/proc/{pid}/fd").iterdir()]
    except FileNotFoundError:
        return []


def test_print_shows_hexadecimal_beside_ebcdic():
    data = ebcdic("Hello, world" + " " * 52 + "end\x1b")
    put_track(dasdinit("in"), make_track(2, 3, [(ebcdic("KEY"), data), (b"", b"")], counts_say=1))
    assert dasdfs("print", "in", "2/3/1", "2/3").out.splitlines() == [
        "cylinder 2 head 3  home address 0000020003",
        "  record 1  count 0001000301030044  key length 3  data length 68",
        "   key",
        "    0000  D2C5E8                               |KEY|",
        "   data",
        "    0000  C8859393 966B40A6 96999384 40404040  |Hello, world    |",
        "    0010  40404040 40404040 40404040 40404040  |                |",
        "    0020 to 003F  same as above",
        "    0040  85958427                             |end.|",
        "  record 2  count 0001000302000000  key length 0  data length 0  end of file",
    ]


def test_print_takes_cylinders_tracks_and_records_of_disk_or_tape(dumped):
    label = dasdfs_json("print", "source", "0/0/3")[0]["records"]
    assert [bytes.fromhex(record["data"])[:10] for record in label] == [ebcdic("VOL1SOURCE")]
    listing = dasdfs_json("print", "source", "1", "2/4", "--counts")
    assert [(t["cylinder"], t["head"]) for t in listing] == [divmod(n, 20) for n in range(20, 45)]
    assert listing[0]["records"][0]["record"] == 0 and "data" not in listing[0]["records"][0]
    assert dasdfs("print", "t.aws", "3/5", "4").out == dasdfs("print", "source", "3/5", "4").out
    assert_refused("print", "source", "6", because="from 0 to 5")
    assert_refused("print", "source", "0/20", because="from 0 to 19")
    assert_refused("print", "source", "0/0/9", because="no record 9")
    assert_refused("print", "source", "2", "1", because="1 comes before 2")
