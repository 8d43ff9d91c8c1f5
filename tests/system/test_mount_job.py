"""The main job through a real mount, with Hercules' tools as the judge."""

import os
import random
import re
from pathlib import Path

import pytest
from harness import *

NOTES = "first line\n\nbrackets [ ] ^ ¬ and a tab\there\n" + "x" * 80 + "\n"
PHOTO = b"\xff\xd8\xff\xe0" + random.Random(1).randbytes(70000)
JOB = "//HELLO   JOB CLASS=A\n//        EXEC PGM=IEFBR14\n"


@pytest.mark.parametrize("device", ["2311", "2314", "3330", "3350", "3380", "3390"])
def test_hercules_reads_what_was_copied_in(device):
    image = mkfs("work.img", "WORK01", "--device", device)
    Path("notes.txt").write_text(NOTES * 200)
    Path("photo.jpg").write_bytes(PHOTO)
    Path("hello.jcl").write_text(JOB)
    Path("other.jcl").write_text(JOB * 50)
    with mounted(image) as mnt:
        sh("cp notes.txt photo.jpg mnt/; mkdir mnt/MY.JCL; cp *.jcl mnt/MY.JCL/; ls -lR mnt/catalog")
        assert names(mnt.path) == ["MY.JCL", "NOTES.TXT", "PHOTO.JPG", "SYSCTLG", "catalog"]
        assert names(mnt / "catalog/MY/JCL") == ["HELLO", "OTHER"]
        # The image is complete as soon as close has returned.
        Path("early.img").write_bytes(image.read_bytes())
    assert digest("early.img") == digest(image)
    assert_valid(image)
    listing = hercules("dasdls", image).out
    assert all(name in listing for name in ["NOTES.TXT", "PHOTO.JPG", "MY.JCL"])
    hercules("dasdseq", image, "NOTES.TXT")
    assert Path("NOTES.TXT").read_bytes() == cards(*NOTES.splitlines()) * 200
    member = hercules("dasdcat", "-i", image, "MY.JCL/OTHER", status=None).stdout
    assert member.endswith(cards(*JOB.splitlines()) * 50)
    with mounted(image) as mnt:
        assert (mnt / "photo.jpg").read_bytes() == PHOTO
        assert (mnt / "catalog/NOTES/TXT").read_text() == NOTES * 200


def test_the_daemon_goes_into_the_background_and_unmount_waits_for_it():
    image = mkfs()
    os.mkdir("mnt")
    dasdfs(image, "mnt", "-o", "log=daemon.log")
    try:
        Path("mnt/A.B").write_text("kept\n")
        with refused(22):
            Path("mnt/1BAD").write_text("x\n")
    finally:
        dasdfs("unmount", "mnt")
    assert names(".") == ["daemon.log", "mnt", "work.3330"]
    assert "1BAD is no valid data set name" in Path("daemon.log").read_text()
    assert dasdfs("get", image, "A.B", "-").out == "kept\n"


def test_a_mount_that_changes_nothing_leaves_the_image_alone():
    image = mkfs()
    dasdfs("put", image, "-", "LIB(ONE)", input=b"one\n")
    before = digest(image), image.stat().st_mtime_ns
    with mounted(image):
        sh("ls -lR mnt; grep -r one mnt; df mnt; du mnt; getfattr -d mnt/LIB/ONE; sync mnt")
    assert (digest(image), image.stat().st_mtime_ns) == before


def test_the_catalog_tree_agrees_with_the_real_system():
    image = shared_volume("catalog.3330")
    with mounted(image) as mnt:
        found = {
            ".".join(path.relative_to(mnt / "catalog").parts)
            for path in (mnt / "catalog").rglob("*")
        }
    listed = run(sys.executable, VOLCHECK, image, "--list").out
    assert set(re.findall(r"^catalog (\S+)", listed, re.M)) <= found
    assert len(found) > 20


@pytest.mark.parametrize("name", ["catalog.3330", "special.3330", "sample.3330", "interrupted.3330", "indexed-vtoc.3390"])
def test_every_file_of_a_real_volume_reads_with_its_exact_size(name):
    with mounted(shared_volume(name), options="nopasswords") as mnt:
        for view in ["", ".text", ".binary", ".rdw"]:
            files = [p for p in (mnt / view).rglob("*") if p.is_file()]
            assert files
            for path in files:
                assert len(path.read_bytes()) == path.stat().st_size, path


@pytest.mark.skipif("DASDFS_SANITIZER" in os.environ, reason="sanitizers add memory")
def test_a_large_data_set_passes_through_little_memory():
    image = mkfs(cylinders=404)
    sh("seq -f '%079.0f' 1000000 > big")
    with mounted(image) as mnt:
        sh("cp big mnt/BIG; cmp big mnt/BIG")
        status = Path(f"/proc/{mnt.process.pid}/status").read_text()
    assert int(re.search(r"VmHWM:\s*(\d+)", status)[1]) < 64 << 10
    assert_valid(image)
    sh("rm big work.3330")
