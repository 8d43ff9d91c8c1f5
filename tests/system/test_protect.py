"""dasdfs protect, and what it does to the other commands."""

import errno
import os
import pty
import subprocess
from pathlib import Path

import pytest
from ckd import Image
from harness import DASDFS, assert_valid, dasdfs, dasdfs_json, mkfs, mounted, refused, sh

IMAGE = "work.3330"
AS_OWNER = ("-o", "nopasswords")
DS1DSIND, RACF = 93, 0x40


@pytest.fixture(autouse=True)
def secret(own_folder):
    mkfs(IMAGE)
    dasdfs("put", IMAGE, "-", "SECRET", input=b"text\n")


def knowing(password):
    Path("passwords").write_text(f"SECRET {password}\n")
    return "-o", "passwords=passwords"


def protect(verb, *words, new=None, **options):
    if new:
        words += "--new-password-file", "-"
    return dasdfs("protect", IMAGE, verb, *words, input=(new or "").encode(), **options)


def records():
    return [(r["role"], r["mode"], r["note"]) for r in dasdfs_json("protect", IMAGE, "list")]


def test_passwords_are_added_replaced_listed_and_deleted():
    protect("add", "SECRET", "--note", "payroll", new="master")
    assert "PROTECT return code 12" in protect("add", "SECRET", new="reader", status=1).err
    protect("add", "SECRET", "--mode", "read-only", *knowing("MASTER"), new="reader")
    assert records() == [("control", "read-write", "payroll"), ("secondary", "read-only", "")]
    assert "MASTER" not in protect("list").out.upper()
    assert_valid(IMAGE)

    assert "needs a password" in dasdfs("get", IMAGE, "SECRET", "-", status=1).err
    assert dasdfs("get", IMAGE, "SECRET", "-", *knowing("reader")).out == "text\n"
    dasdfs("put", IMAGE, "-", "SECRET", *knowing("reader"), input=b"new\n", status=1)

    Path("which").write_text("reader\n")
    protect("replace", "SECRET", "--password-file", "which", *knowing("master"), new="other")
    dasdfs("get", IMAGE, "SECRET", "-", *knowing("reader"), status=1)
    protect("replace", "SECRET", "--mode", "free-read", *AS_OWNER)
    assert [mode for _, mode, _ in records()] == ["free-read", "free-read"]
    assert dasdfs("get", IMAGE, "SECRET", "-").out == "text\n"

    protect("delete", "SECRET", *knowing("master"))
    assert records() == []
    dasdfs("put", IMAGE, "-", "SECRET", input=b"new\n")
    assert_valid(IMAGE)


def test_a_password_typed_at_a_terminal_is_asked_twice_and_not_shown():
    ours, theirs = pty.openpty()
    command = [DASDFS, "protect", IMAGE, "add", "SECRET"]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        shown = b""
        for question in b"New password: ", b"again: ":
            while not shown.endswith(question):
                shown += os.read(ours, 100)
            os.write(ours, b"typed\n")
    os.close(theirs)
    os.close(ours)
    assert process.returncode == 0 and b"typed" not in shown
    assert dasdfs("get", IMAGE, "SECRET", "-", *knowing("typed")).out == "text\n"


def test_what_cannot_be_protected_gives_the_manuals_code():
    dasdfs("catalog", IMAGE, "catalog", "ONTAPE", "T1:tape")
    dasdfs("catalog", IMAGE, "catalog", "STALE", "WORK01")
    for name, code in ("ABSENT", 32), ("STALE", 36), ("ONTAPE", 48):
        assert f"PROTECT return code {code})" in protect("add", name, new="pw", status=1).err
    assert "PROTECT return code 44" in protect("list", status=1).err
    assert "--new-password-file" in protect("add", "SECRET", status=1).err
    assert "77" in protect("add", "SECRET", "--note", "x" * 78, new="pw", status=1).err


def test_a_protected_password_data_set_is_listed_only_with_its_password():
    protect("add", "SECRET", new="master")
    protect("add", "PASSWORD", new="keeper")
    assert "PASSWORD needs a password" in protect("list", status=1).err
    assert len(dasdfs_json("protect", IMAGE, "list", *AS_OWNER)) == 2


def mark_for_racf(name):
    dscb = Image(IMAGE).dscb(name)
    dscb.put(DS1DSIND, bytes([dscb[DS1DSIND] | RACF]))


def is_marked_for_racf(name, image=IMAGE):
    return bool(Image(image).dscb(name)[DS1DSIND] & RACF)


def test_the_members_of_a_racf_marked_library_can_be_edited():
    dasdfs("put", IMAGE, "-", "PROCLIB(JES2),space=trk:1:1:1", input=b"old\n")
    mark_for_racf("PROCLIB")
    with mounted(IMAGE) as mnt:
        sh("cd mnt/PROCLIB; sed -i s/old/new/ JES2; seq 999 > A; mv A B; rm B")
        assert (mnt / "PROCLIB/JES2").read_text() == "new\n"
    dasdfs("compress", IMAGE, "PROCLIB")
    dasdfs("release", IMAGE, "PROCLIB")
    assert is_marked_for_racf("PROCLIB")
    assert_valid(IMAGE)


def test_only_the_owner_writes_a_racf_marked_sequential_data_set():
    mark_for_racf("SECRET")
    assert "nopasswords" in dasdfs("put", IMAGE, "-", "SECRET", input=b"new\n", status=1).err
    with mounted(IMAGE) as mnt:
        (mnt / ".SECRET.new").write_text("new\n")
        with refused(errno.EPERM):
            (mnt / ".SECRET.new").rename(mnt / "SECRET")
        with refused(errno.EPERM):
            (mnt / "SECRET").write_text("new\n")
        with refused(errno.EPERM):
            os.truncate(mnt / "SECRET", 0)
        with refused(errno.EPERM):
            (mnt / "SECRET").unlink()
        assert (mnt / "SECRET").read_text() == "text\n"
    with mounted(IMAGE, options="nopasswords") as mnt:
        sh("cd mnt; sed -i s/text/0/ SECRET; seq 999 >> SECRET")
        assert (mnt / "SECRET").read_text().split() == [str(n) for n in range(1000)]
    assert is_marked_for_racf("SECRET")
    assert_valid(IMAGE)


def test_only_the_owner_scratches_renames_or_moves_a_racf_marked_data_set():
    mark_for_racf("SECRET")
    for command in ("scratch", IMAGE, "SECRET", "--purge"), ("rename", IMAGE, "SECRET", "B"):
        done = dasdfs(*command, status=1)
        assert "status 8, defined to RACF" in done.out
        assert "nopasswords" in done.err and "status code 8" in done.err
    assert "status 0" in dasdfs("rename", IMAGE, "SECRET", "B", *AS_OWNER).out
    other = mkfs("other.3330", "WORK02")
    with mounted(IMAGE, other) as mnt, refused(errno.EPERM):
        (mnt / "WORK01/B").rename(mnt / "WORK02/B")
    with mounted(IMAGE, other, options="nopasswords") as mnt:
        (mnt / "WORK01/B").rename(mnt / "WORK02/B")
    assert is_marked_for_racf("B", other)
    dasdfs("scratch", other, "WORK02/B", *AS_OWNER)


def test_a_racf_marked_data_set_is_not_scratched_in_passing():
    dasdfs("alloc", IMAGE, "MASTER,space=trk:2")
    dasdfs("catalog", IMAGE, "bldg", "G", "--limit", 1, "--delete")
    dasdfs("put", IMAGE, "-", "G(+1)", input=b"first\n")
    mark_for_racf("MASTER")
    mark_for_racf("G.G0001V00")
    assert "RACF" in dasdfs("alloc", IMAGE, "PART,space=trk:2,suballoc=MASTER", status=1).err
    assert "RACF" in dasdfs("put", IMAGE, "-", "G(+1)", input=b"second\n").err
    assert dasdfs("get", IMAGE, "G.G0001V00", "-").out == "first\n"
