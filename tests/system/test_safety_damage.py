"""Damage stays local, and no image makes dasdfs loop or fill the memory."""

import errno
import os
import struct
import subprocess
from pathlib import Path

import pytest
from ckd import Image
from harness import DASDFS, dasdfs, digest, mkfs, mounted, names, refused

TEXT = "".join(f"LINE {number}\n" for number in range(600))


@pytest.fixture
def image():
    path = mkfs()
    with mounted(path) as mount:
        (mount / "LIB").mkdir()
        for name in ("A.GOOD", "A.BAD", "LIB/ONE"):
            (mount / name).write_text(TEXT)
    return Image(path)


def record_past_the_track(image):
    image.blocks("A.BAD")[1].put(-2, b"\xff\x00")


def track_of_noise(image):
    image.put(512 + image.blocks("A.BAD")[0].track * image.slot, b"\x5a" * image.slot)


def extent_off_the_volume(image):
    image.dscb("A.BAD").put(111, b"\x7f\xff")


def looping_dscb_chain(image):
    dscb, extension = image.dscb("A.BAD"), image.dscbs(0)[0]
    extension.put(0, b"\x03" * 4)
    extension.put(44, b"\xf3")
    extension.put(135, extension.address)
    dscb.put(59, b"\xff")
    dscb.put(135, extension.address)


def assert_only_one_fails(path):
    with mounted(path) as mount:
        assert names(mount.path) == ["A.BAD", "A.GOOD", "LIB", "SYSCTLG", "catalog"]
        with refused(errno.EIO):
            (mount / "A.BAD").read_bytes()
        assert "A.BAD" in mount.error
        for name in ("A.GOOD", "catalog/A/GOOD", "LIB/ONE"):
            assert (mount / name).read_text() == TEXT
    assert "A.BAD" in dasdfs("get", path, "A.BAD", "out", status=1).err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "damage", [record_past_the_track, track_of_noise, extent_off_the_volume, looping_dscb_chain]
)
def test_a_damaged_track_or_dscb_fails_only_its_data_set(image, damage):
    damage(image)
    before = digest(image.path)
    assert_only_one_fails(image.path)
    assert digest(image.path) == before


def compressed(image):
    dasdfs("copy", image.path, "work.cckd", "--format", "cckd")
    return Image("work.cckd")


def table_entry(cckd, track):
    """Where a track's offset and length are kept; the track is among the first 256."""
    return struct.unpack_from("<I", cckd.bytes, 1024)[0] + 8 * track


def test_a_track_that_does_not_expand_fails_only_its_data_set(image):
    cckd = compressed(image)
    entry = table_entry(cckd, image.blocks("A.BAD")[0].track)
    cckd.put(struct.unpack_from("<I", cckd.bytes, entry)[0] + 20, b"\x5a" * 40)
    assert_only_one_fails(cckd.path)


def test_overlapping_extents_mount_read_only_and_say_why(image):
    image.dscb("A.BAD").put(105, image.dscb("A.GOOD")[105:115])
    before = digest(image.path)
    with mounted(image.path) as mount:
        assert os.statvfs(mount.path).f_flag & os.ST_RDONLY
        assert all(word in mount.log for word in ("overlap", "A.BAD", "A.GOOD"))
        assert (mount / "A.GOOD").read_text() == TEXT
        with refused(errno.EROFS):
            (mount / "A.BAD").unlink()
    assert "overlap" in dasdfs("put", image.path, "-", "NEW", status=1).err
    assert digest(image.path) == before


def looping_free_space(image):
    format5 = image.dscbs(5)[0]
    format5.put(135, format5.address)


def looping_catalog_chain(image):
    """The volume index's link entry leads back to its own block."""
    block = image.blocks("SYSCTLG")[0]
    block.put(block[:].index(b"\xff" * 8, 10) + 8, b"\x00\x00\x01")


def index_within_itself(image):
    block = image.blocks("SYSCTLG")[0]
    block.put(block[:].index("A       ".encode("cp037"), 10) + 8, b"\x00\x00\x01")


def huge_directory_block(image):
    image.blocks("LIB")[0].put(8, b"\xff\xff")


def huge_vtoc(image):
    image.dscbs(4)[0].put(111, b"\xff\xfe")


def huge_track_size(image):
    image.put(12, struct.pack("<I", 0x7FFFFFFF))


def huge_head_count(image):
    image.put(8, struct.pack("<I", 0x7FFFFFFF))


def huge_compressed_table(image):
    cckd = compressed(image)
    cckd.put(516, struct.pack("<I", 0x7FFFFFFF))
    return cckd


def huge_compressed_cylinder_count(image):
    cckd = compressed(image)
    cckd.put(552, struct.pack("<I", 0x7FFFFFFF))
    return cckd


def looping_compressed_free_space(image):
    cckd = compressed(image)
    end = len(cckd.bytes)
    cckd.put(end, struct.pack("<II", end, 8))
    cckd.put(524, struct.pack("<6I", end + 8, end, end, 8, 8, 0x7FFFFFFF))
    return cckd


def bounded(*words):
    """Returns the status and all that was said. A loop ends with SIGXCPU, which is no status."""
    is_plain_build = "DASDFS_SANITIZER" not in os.environ
    command = ["prlimit", f"--cpu={1 if is_plain_build else 30}", DASDFS, *map(str, words)]
    with open("said", "w+b") as said:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=said, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode >= 0, f"{words} ended with signal {-process.returncode}"
    assert usage.ru_maxrss < 256 * 1024 or not is_plain_build
    return process.returncode, Path("said").read_text()


@pytest.mark.parametrize(
    "damage, words",
    [
        (looping_dscb_chain, "A.BAD"),
        (looping_free_space, "format-5"),
        (looping_catalog_chain, "index"),
        (index_within_itself, "index"),
        (huge_directory_block, "LIB"),
        (huge_vtoc, "VTOC"),
        (huge_track_size, "2147483647"),
        (huge_head_count, "2147483647"),
        (huge_compressed_table, "2147483647"),
        (huge_compressed_cylinder_count, "2147483647"),
        (looping_compressed_free_space, "free space"),
    ],
)
def test_a_loop_or_a_huge_size_is_refused_in_bounded_time_and_memory(image, damage, words):
    path = (damage(image) or image).path
    status, said = bounded("fsck", path)
    assert status in (4, 8) and words in said
    bounded("ls", "-lR", path)
    bounded("ls", "-lR", path, "catalog")
    bounded("map", path)
    bounded("get", path, "A.BAD", "-")
    bounded("put", path, "-", "A.NEW")
    bounded("fsck", "--repair", path)
