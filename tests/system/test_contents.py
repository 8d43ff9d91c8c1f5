"""Sequential data sets, with Hercules' tools and a real system's volumes as the judges."""

import random
import struct
from pathlib import Path

import pytest
from harness import assert_valid, cards, dasdfs, digest, hercules, mkfs, shared_volume

DEVICES = ["2311", "2314", "3330", "3350", "3380", "3390"]


def source_lines(count):
    pick = random.Random(count)
    words = ["MVC", "LA", "R15,0(R1)", "*", "DC", "CL8'NAME'", "  ", "value=1"]
    return [" ".join(pick.choices(words, k=pick.randrange(9))).rstrip() for _ in range(count)]


def as_text(lines):
    return "".join(line + "\n" for line in lines).encode()


def get(image, name, mode="auto"):
    return dasdfs("get", image, name, "-", "--mode", mode).stdout


def put(image, name, data, *flags, **options):
    Path("input").write_bytes(data)
    return dasdfs("put", image, "input", name, *flags, **options)


def records_of(data):
    records = []
    while data:
        (length,) = struct.unpack_from(">H", data)
        records.append(data[4:length])
        data = data[length:]
    return records


@pytest.mark.parametrize("device", DEVICES)
def test_dasdseq_reads_what_dasdfs_wrote(device):
    image = mkfs("work.ckd", "WORK01", "--device", device, cylinders=40)
    lines = source_lines(3000)
    for name in ["CHOSEN", "SMALL,blksize=800", "SINGLE,recfm=f", "GROWN,space=trk:1:1"]:
        count = 500 if name.startswith("SINGLE") else len(lines)
        put(image, name, as_text(lines[:count]))
        name = name.split(",")[0]
        hercules("dasdseq", image, name, status=None)
        assert Path(name).read_bytes() == cards(*lines[:count])
    assert_valid(image)


@pytest.mark.parametrize("device", DEVICES)
def test_dasdfs_reads_and_rewrites_what_dasdload_wrote(device):
    lines = source_lines(3000)
    Path("cards").write_bytes(cards(*lines))
    Path("control").write_text(
        f"LOAD01 {device} 30\n"
        "VTOC vtoc trk 2\n"
        "BLOCKED seq cards trk 100 5 0 ps fb 80 3120\n"
        "TENS seq cards trk 100 5 0 ps fb 80 800\n"
        "EMPTY empty trk 2 0 0 ps fb 80 800\n"
        "BARE empty trk 2\n"
    )
    hercules("dasdload", "control", "load.ckd", 0)
    for name in ["BLOCKED", "TENS"]:
        assert get("load.ckd", name) == as_text(lines)
        assert get("load.ckd", name, "binary") == cards(*lines)
    for name in ["EMPTY", "BARE"]:
        assert get("load.ckd", name) == b""
        put("load.ckd", name, as_text(lines[:500]))
        assert get("load.ckd", name, "binary") == cards(*lines[:500])
    assert_valid("load.ckd")


@pytest.mark.parametrize(
    "name, count, length",
    [
        ("SPLIT.A", 1200, 80),
        ("SPACE.RLSE", 500, 80),
        ("USER.LABELS", 50, 80),
        ("TRACK.OVERFLOW", 12, 8000),
        ("EXACT.FULL", 28, 800),
    ],
)
def test_the_numbered_records_of_a_real_system_read_and_write_back(name, count, length):
    image = shared_volume("special.3330")
    lines = [f"{number:08}" for number in range(1, count + 1)]
    records = records_of(get(image, name, "rdw"))
    assert {len(record) for record in records} == {length}
    assert [record.decode("cp037").rstrip() for record in records] == lines
    put(image, name, get(image, name))
    assert records_of(get(image, name, "rdw")) == records
    assert_valid(image)


@pytest.mark.parametrize("name", ["TEST.VB", "TEST.VBS", "TEST.MULTIEXT"])
@pytest.mark.parametrize("mode", ["auto", "text", "rdw"])
def test_writing_back_what_was_read_keeps_a_real_systems_records(name, mode):
    image = shared_volume("catalog.3330")
    records = get(image, name, "rdw")
    assert len(records_of(records)) > 10
    put(image, name, get(image, name, mode), "--mode", mode)
    assert get(image, name, "rdw") == records


def test_data_sets_that_a_real_system_never_wrote_are_empty_over_stale_tracks():
    assert get(shared_volume("catalog.3330"), "FRAG.D013") == b""


def test_the_catalog_reads_as_keys_and_blocks():
    blocks = records_of(get(shared_volume("catalog.3330"), "SYSCTLG", "rdw"))
    assert {len(block) for block in blocks} == {8 + 256}


def test_a_line_too_long_is_named_and_changes_nothing():
    image = mkfs()
    put(image, "CARDS", b"old\n")
    before = digest(image)
    refusal = put(image, "CARDS", b"fits\n" + b"x" * 83 + b"\n", status=None)
    assert refusal.returncode and "line 2 has 83 characters, but LRECL is 80" in refusal.err
    assert digest(image) == before


@pytest.mark.parametrize("image_format", ["ckd", "cckd"])
def test_large_files_come_back_through_pipes_and_files(image_format):
    image = mkfs("work.ckd", "WORK01", "--format", image_format, cylinders=60)
    files = {"TEXT": as_text(source_lines(60000)), "NOISE": random.Random(1).randbytes(3000001)}
    for name, data in files.items():
        put(image, name, data)
        dasdfs("get", image, name, "output")
        assert get(image, name) == Path("output").read_bytes() == data
    assert_valid(image)
