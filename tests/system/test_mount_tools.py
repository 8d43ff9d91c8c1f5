"""Ordinary programs, unchanged, on a mount."""

import os

import pytest
from harness import *


@pytest.fixture
def source():
    """A host folder that is a valid library."""
    sh("mkdir SRC; for n in 1 2 3; do seq $((n * 300)) > SRC/M$n; done; touch -d '2001-02-03 04:05:06' SRC/*")


@pytest.fixture(params=["FLAT", "LIB/MEMBER", "catalog/A.B"])
def file(request, mnt):
    """A file with a format that its contents would not choose."""
    (mnt / "LIB,recfm=vb,lrecl=99").mkdir()
    attributes = "" if "LIB" in request.param else ",recfm=vb,lrecl=99"
    (mnt / (request.param + attributes)).write_text("one\ntwo\n")
    return mnt / request.param


def vim(path, *commands, settings="", status=0):
    words = [word for command in commands for word in ("-c", command)]
    run("vim", "-es", "-N", "-u", "NONE", "-i", "NONE", "--cmd", f"set backupskip= updatecount=200 {settings}", *words, path, status=status)


def assert_edited(file, text):
    assert file.read_text() == text and record_format(file) == ("VB", 99)
    assert not [name for name in names(file.parent) if name[0] in ".4s" or "~" in name]


def test_sed_edits_in_place(file):
    run("sed", "-i", "s/two/2/", file)
    assert_edited(file, "one\n2\n")


@pytest.mark.parametrize("pattern", ["{}.oAb3dEf", "XXaB3dEf", "tmp.aB3dEfaB3d", "d2utmpaB3dEf", "#{}.x#"])
def test_another_tools_temporary_file_takes_the_targets_format(file, pattern):
    temporary = file.with_name(pattern.format(file.name))
    temporary.write_text("new\n")
    assert file.read_text() == "one\ntwo\n"
    temporary.rename(file)
    assert_edited(file, "new\n")


@pytest.mark.parametrize("settings", ["", "backupcopy=no", "backupcopy=yes"])
def test_vim_saves(file, settings):
    vim(file, "%s/two/2/", "w", "%s/one/1/", "wq", settings=settings)
    assert_edited(file, "1\n2\n")


@pytest.mark.parametrize("settings", ["backupcopy=no", "backupcopy=yes"])
def test_vim_fails_on_a_long_line_and_loses_nothing(file, settings):
    vim(file, "%s/two/" + "x" * 200, "w", "q!", settings=settings, status=1)
    assert file.read_text() == "one\ntwo\n" and record_format(file) == ("VB", 99)


def test_a_file_renamed_to_a_backup_name_stays_on_the_volume_until_that_goes(mnt):
    (mnt / "A,recfm=vb,lrecl=99").write_text("one\n")
    sh("mv mnt/A mnt/A~")
    assert names(mnt.path) == ["A~", "SYSCTLG", "catalog"]
    assert dasdfs("get", "work.3330", "A", "-").out == "one\n"
    sh("mv mnt/A~ mnt/B")
    assert record_format(mnt / "B") == ("VB", 99)
    sh("mv mnt/B mnt/.B; rm mnt/.B")
    assert dasdfs("ls", "work.3330").out.split() == ["SYSCTLG", "catalog"]


def test_temporary_files_are_saved_at_unmount():
    for _ in range(2):
        with mounted(mkfs("work.3330", "WORK01", "--force")) as mnt:
            (mnt / ".notes.swp").write_bytes(b"\0draft")
    assert names("work.3330.unsaved") == [".notes.swp", ".notes.swp.2"]
    assert Path("work.3330.unsaved/.notes.swp").read_bytes() == b"\0draft"


def test_rsync_copies_in_and_out_and_then_has_nothing_to_do(source):
    image = mkfs()
    with mounted(image):
        sh("rsync -a SRC mnt/; rsync -a SRC/M1 mnt/FLAT; diff -r SRC mnt/SRC; cmp SRC/M1 mnt/FLAT")
    with mounted(image):
        assert ">f" not in sh("rsync -ai SRC mnt/").out
        sh("echo more >> SRC/M2; rm SRC/M3; rsync -a --delete SRC mnt/; rsync -a mnt/SRC/ back; diff -r SRC back")
    assert Path("back/M1").stat().st_mtime == Path("SRC/M1").stat().st_mtime
    assert_valid(image)


def test_tar_goes_in_and_out(mnt, source):
    sh("tar cf - SRC | tar xf - -C mnt; mkdir back; tar cf - -C mnt . | tar xf - -C back")
    sh("diff -r SRC back/SRC; diff -r SRC back/catalog/SRC")
    assert Path("back/SRC/M1").stat().st_mtime == Path("SRC/M1").stat().st_mtime


def test_cp_grep_find_du_and_df(mnt, source):
    sh("cp -r SRC mnt/R.LIB; cp -a SRC mnt/A.LIB; cp -p SRC/M1 mnt/P; diff -r mnt/R.LIB mnt/A.LIB")
    assert (mnt / "A.LIB/M1").stat().st_mtime == (mnt / "P").stat().st_mtime == Path("SRC/M1").stat().st_mtime
    assert sh("grep -rlx 900 mnt/catalog | sort").out.split() == ["mnt/catalog/A/LIB/M3", "mnt/catalog/R/LIB/M3"]
    assert len(sh("find mnt -type f -name 'M?'").out.split()) == 12
    used = int(sh("df -B1 --output=used mnt | tail -1").out)
    assert 10 * 13030 <= int(sh("du -sB1 mnt").out.split()[0]) <= used


def test_cp_a_between_two_mounts_keeps_the_format():
    binary = b"\0\7\0\0\1\2\3\0\5\0\0\xff"
    with mounted(mkfs("a.3390", "A", "--device", "3390"), at="a") as a, mounted(mkfs(), at="b") as b:
        (a / "LIST,recfm=fba,lrecl=133").write_text("1title\n")
        (a / ".rdw/RAW,recfm=vb,lrecl=50").write_bytes(binary)
        (a / "LIB,recfm=vb,lrecl=255").mkdir()
        (a / "NONE,recfm=vb,lrecl=84").mkdir()
        (a / "LIB/WIDE").write_text("w" * 200 + "\n")
        os.setxattr(a / "LIB/WIDE", "user.ispf.version", b"03.07")
        os.link(a / "LIB/WIDE", a / "LIB/ZALIAS")
        sh("cp -a a/LIST a/RAW a/LIB a/NONE b/; diff -r a/LIB b/LIB")
        for name in ["LIST", "RAW", "LIB", "NONE"]:
            assert record_format(b / name) == record_format(a / name)
        assert (b / ".rdw/RAW").read_bytes() == binary
        assert attribute(b / "LIB/WIDE", "ispf.version") == "03.07"
        assert attribute(b / "LIB/ZALIAS", "alias_of") == "WIDE"
    assert_valid("work.3330")


def test_mv_replaces_and_crosses_every_border(mnt, source):
    sh("mv SRC mnt/LIB; mkdir mnt/WIDE,recfm=vb,lrecl=200; echo a > mnt/A; echo b > mnt/B")
    sh("mv mnt/A mnt/B; mv mnt/LIB/M1 mnt/LIB/M2; mv mnt/B mnt/LIB/B; mv mnt/LIB/M3 mnt/WIDE/; mv mnt/LIB/M2 mnt/C")
    assert names(mnt.path) == ["C", "LIB", "SYSCTLG", "WIDE", "catalog"]
    assert (mnt / "LIB/B").read_text() == "a\n" and names(mnt / "LIB") == ["B"]
    sh("seq 300 | cmp - mnt/C; seq 900 | cmp - mnt/WIDE/M3")
