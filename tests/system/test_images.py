"""Image formats, shadow files, locks and recovery, with Hercules' tools as the judge."""

import os
import random
import signal
import struct
import subprocess
from pathlib import Path

import pytest
from harness import DASDFS, assert_valid, dasdfs, digest, hercules, mkfs, mounted, shared_volume
from tracks import tracks


def text(lines, seed=0):
    rng = random.Random(seed)
    return "".join(f"LINE {n} {rng.getrandbits(64):X}\n" for n in range(lines)).encode()


def put(image, name, data, *options, **checks):
    return dasdfs("put", image, "-", name, *options, input=data, **checks)


def get(image, name, *options):
    return dasdfs("get", image, name, "-", *options).stdout


def complaints(*command):
    """All that a Hercules tool says, but for its banner."""
    done = hercules(*command, status=None)
    lines = (done.out + done.err).splitlines()
    return [line for line in lines if line and "Version" not in line and "Copyright" not in line]


def assert_hercules_accepts(image):
    """On a copy, for the checker converts the byte order and mends what it finds."""
    Path("judged").write_bytes(Path(image).read_bytes())
    said = complaints("cckdcdsk", "-3", "judged")
    assert [line for line in said if "converting to" not in line] == []


def as_plain(image, *shadow):
    hercules("dasdcopy", "-q", "-r", "-o", "ckd", image, *shadow, "plain.ckd")
    return "plain.ckd"


def churn(image, *options):
    files = {}
    for step in range(8):
        name = f"DATA.N{step % 3}"
        files[name] = text(50 + 1500 * (step % 4), step)
        put(image, name, files[name], *options)
    return files


def assert_holds(image, files, *options):
    assert {name: get(image, name, *options) for name in files} == files


@pytest.mark.parametrize("flag", ["-z", "-bz2", "-0"])
def test_a_compressed_image_from_dasdinit_stays_sound_through_writes(flag):
    hercules("dasdinit", flag, "work.img", "3330", "WORK01", "30")
    dasdfs("mkfs", "work.img")
    files = churn("work.img")
    assert_hercules_accepts("work.img")
    assert_valid(as_plain("work.img"))
    assert_holds("plain.ckd", files)


@pytest.mark.parametrize("device", "2305 2311 2314 3330 3340 3350 3375 3380 3390 9345".split())
def test_hercules_expands_a_new_compressed_image_to_the_plain_one(device):
    mkfs("work.img", "WORK01", "--device", device, "--format", "cckd", cylinders=7)
    put("work.img", "DATA", text(300))
    assert_hercules_accepts("work.img")
    dasdfs("copy", "work.img", "ours.ckd", "--format", "ckd")
    assert tracks(as_plain("work.img")) == tracks("ours.ckd")


def test_the_other_byte_order_is_read_written_and_kept():
    mkfs("work.img", "WORK01", "--format", "cckd")
    put("work.img", "FIRST", text(100))
    hercules("cckdswap", "work.img")
    files = {"FIRST": text(100), **churn("work.img")}
    assert Path("work.img").read_bytes()[515] & 0x02
    assert_valid("work.img")
    assert_hercules_accepts("work.img")
    hercules("cckdswap", "work.img")
    assert_holds(as_plain("work.img"), files)


def test_a_free_list_of_the_older_chained_form_is_taken_over():
    mkfs("work.img", "WORK01", "--format", "cckd")
    files = churn("work.img")
    image = bytearray(Path("work.img").read_bytes())
    (table,), (count,) = struct.unpack_from("<I", image, 532), struct.unpack_from("<I", image, 544)
    blocks = [struct.unpack_from("<II", image, table + 8 + 8 * n) for n in range(count)]
    for (start, length), (after, _) in zip(blocks, blocks[1:] + [(0, 0)]):
        struct.pack_into("<II", image, start, after, length)
    struct.pack_into("<I", image, 532, blocks[0][0])
    Path("work.img").write_bytes(image)
    assert_hercules_accepts("work.img")
    assert_valid("work.img")
    put("work.img", "MORE", text(900))
    assert_hercules_accepts("work.img")
    assert_holds("work.img", files)


def test_a_file_compacted_by_hercules_is_sound_and_can_be_written():
    mkfs("work.img", "WORK01", "--format", "cckd")
    churn("work.img")
    hercules("cckdcomp", "work.img")
    assert_valid("work.img")
    files = churn("work.img")
    assert_hercules_accepts("work.img")
    assert_holds("work.img", files)


def test_hercules_accepts_the_file_after_each_close_while_it_is_mounted():
    mkfs("work.img", "WORK01", "--format", "cckd")
    with mounted("work.img") as mount:
        for step in range(12):
            (mount / f"DATA.N{step % 4}").write_bytes(text(10 + 700 * (step % 5), step))
            assert_hercules_accepts("work.img")
            assert get("work.img", f"DATA.N{step % 4}") == text(10 + 700 * (step % 5), step)
        before = digest("work.img")
    assert digest("work.img") == before
    assert not list(Path().glob("*journal*"))


def test_hercules_reads_a_shadow_that_dasdfs_made():
    mkfs("work.img", "WORK01", "--format", "cckd")
    base = digest("work.img")
    files = churn("work.img", "-o", "shadow=work_*.img")
    assert digest("work.img") == base
    assert_hercules_accepts("work_1.img")
    assert_holds(as_plain("work.img", "sf=work_*.img"), files)
    assert "work_1.img" in put("work.img", "LOST", text(1), status=1).err


def test_a_shadow_that_hercules_made_is_read_and_written():
    image = shared_volume("catalog.3330")
    shadow = shared_volume("catalog-shadow_1.3330")
    options = ("-o", f"shadow={shadow}")
    assert get(image, "TEST.RENAMED", *options) == get(image, "TEST.VB")
    files = churn(image, *options)
    assert_hercules_accepts(shadow)
    assert_holds(as_plain(image, f"sf={shadow}"), files)


@pytest.mark.parametrize("name", ["catalog.3330", "special.3330", "sample.3330", "no-vtoc.3390"])
def test_every_track_reads_as_hercules_reads_it(name):
    image = shared_volume(name)
    dasdfs("copy", image, "ours.cckd", "--format", "cckd64")
    dasdfs("copy", "ours.cckd", "ours.ckd", "--format", "ckd", "--cylinders", 20, "--range", "0-19")
    hercules("dasdcopy", "-q", "-cyls", 20, "-o", "ckd", image, "plain.ckd")
    assert tracks("ours.ckd") == tracks("plain.ckd")


def test_a_cckd64_file_from_hercules_has_the_free_space_that_we_derive():
    report = dasdfs("fsck", shared_volume("indexed-vtoc.3390"), status=None)
    assert report.returncode in (0, 4)
    assert "free space that it lists" not in report.out + report.err


def test_a_plain_image_split_over_files_is_one_volume_to_both():
    whole = mkfs(cylinders=6).read_bytes()
    size = 19 * 13312
    for number, (first, end, high) in enumerate([(0, 2, 1), (2, 4, 3), (4, 6, 0)], 1):
        header = whole[:17] + struct.pack("<BH", number, high) + whole[20:512]
        cylinders = whole[512 + first * size : 512 + end * size]
        Path(f"part_{number}.img").write_bytes(header + cylinders)
    put("part_1.img", "DATA", text(12000))
    assert get(as_plain("part_1.img"), "DATA") == text(12000)


def test_a_file_left_open_is_refused_until_fsck_repairs_it():
    image = mkfs("work.img", "WORK01", "--format", "cckd")
    with image.open("r+b") as file:
        os.pwrite(file.fileno(), b"\xc0", 515)
    assert "marked open" in put(image, "DATA", text(1), status=1).err
    dasdfs("fsck", image, "--repair", status=1)
    put(image, "DATA", text(1))
    assert_hercules_accepts(image)


def test_an_image_that_another_program_may_write_is_refused_by_name():
    image = mkfs()
    with image.open("r+b"):
        assert f"process {os.getpid()}" in put(image, "DATA", text(1), status=1).err
        dasdfs("ls", image)


@pytest.mark.parametrize("container", ["ckd", "cckd"])
def test_a_killed_put_leaves_the_old_contents_or_the_new(container):
    image = mkfs("work.img", "WORK01", "--format", container, cylinders=120)
    journal = Path("work.img.dasdfs-journal")
    old, new = text(60000, 1), text(90000, 2)
    Path("new.txt").write_bytes(new)
    put(image, "DATA", old)
    writer = subprocess.Popen([DASDFS, "put", image, "new.txt", "DATA"])
    while writer.poll() is None and not journal.exists():
        pass
    writer.send_signal(signal.SIGKILL)
    writer.wait()
    shown = get(image, "DATA")
    assert shown in (old, new)
    put(image, "OTHER", text(1))
    assert get(image, "DATA") == shown and not journal.exists()
    assert_valid(image)
