"""Libraries as folders."""

import errno
import os

from harness import *


def test_an_extension_finds_its_member_and_never_overwrites_another(mnt):
    (mnt / "MY.JCL").mkdir()
    (mnt / "MY.JCL/hello.jcl").write_text("job\n")
    assert names(mnt / "MY.JCL") == ["HELLO"]
    assert (mnt / "MY.JCL/hello.jcl").read_text() == (mnt / "my.jcl/Hello").read_text() == "job\n"
    with refused(errno.EEXIST):
        (mnt / "MY.JCL/hello.asm").write_text("code\n")
    assert "hello.jcl" in mnt.error
    (mnt / "MY.JCL/HELLO").unlink()
    (mnt / "MY.JCL/hello.asm").write_text("code\n")


def test_extensions_come_from_the_librarys_name():
    with mounted(mkfs(), options="extensions,lower") as mnt:
        for library in ["my.asm", "my.new"]:
            (mnt / library).mkdir()
            (mnt / library / "one.s").write_text("one\n")
            (listed,) = (mnt / library).iterdir()
            assert (listed.name, listed.read_text()) == ("one" + library[2:], "one\n")


def test_an_alias_is_a_link_that_follows_its_member(mnt):
    (mnt / "LIB").mkdir()
    (mnt / "LIB/MAIN").write_text("one\n")
    os.link(mnt / "LIB/MAIN", mnt / "LIB/OTHER")
    assert (mnt / "LIB/OTHER").read_text() == "one\n"
    sh("sed -i s/one/three/ mnt/LIB/MAIN")
    assert (mnt / "LIB/OTHER").read_text() == "three\n"
    assert (mnt / "LIB/OTHER").samefile(mnt / "LIB/MAIN") and (mnt / "LIB/MAIN").stat().st_nlink == 2
    assert attribute(mnt / "LIB/OTHER", "alias_of") == "MAIN"
    with refused(errno.EPERM):
        os.link(mnt / "LIB/MAIN", mnt / "FLAT")


def test_statistics_follow_edits_and_give_the_time():
    image = mkfs()
    with mounted(image, options="ispfuser=herc01") as mnt:
        (mnt / "LIB").mkdir()
        member = mnt / "LIB/A"
        member.write_text("one\n")
        member.write_text("one\ntwo\n")
        fields = ["version", "lines", "initial_lines", "user"]
        assert [attribute(member, "ispf." + f) for f in fields] == ["01.01", "2", "1", "HERC01"]
        os.utime(member, (0, 1000000001))
    with mounted(image) as mnt:
        assert member.stat().st_mtime == 1000000001


def test_only_an_empty_library_is_removed(mnt):
    free = os.statvfs(mnt.path).f_bfree
    (mnt / "LIB").mkdir()
    (mnt / "LIB/A").write_text("a\n")
    with refused(errno.ENOTEMPTY):
        (mnt / "LIB").rmdir()
    with refused(errno.EPERM):
        (mnt / "LIB/SUB").mkdir()
    sh("rm -r mnt/LIB")
    assert os.statvfs(mnt.path).f_bfree == free and names(mnt / "catalog") == []


def test_a_library_is_renamed_under_the_feet_of_a_shell(mnt):
    done = sh("mkdir mnt/OLD; cd mnt/OLD; echo a > A; mv ../OLD ../NEW; echo b > B; ls; cat ../NEW/*")
    assert done.out.split() == ["A", "B", "a", "b"]


def test_a_reader_follows_a_member_that_moves(mnt):
    (mnt / "LIB,space=trk:5:0:1").mkdir()
    (mnt / "LIB/GAP").write_text("gap\n" * 100)
    text = "".join(f"{n:070}\n" for n in range(9000))
    (mnt / "LIB/LONG").write_text(text)
    with open(mnt / "LIB/LONG", "rb", 0) as reader:
        start = reader.read(10)
        for number in range(200):
            (mnt / f"LIB/M{number}").write_text("x\n")
        assert (start + reader.read()).decode() == text


def test_load_modules_move_whole_or_not_at_all():
    image = shared_volume("special.3330")
    with mounted(image) as mnt:
        module = (mnt / "LOAD.LIB/OVERLAY").read_bytes()
        (mnt / "LOAD.LIB/OVERLAY").write_bytes(module)
        with refused(errno.EPERM):
            (mnt / "LOAD.LIB/OVERLAY").write_bytes(module[:-8])
        (mnt / "COPY.LIB,like=LOAD.LIB").mkdir()
        sh("cp -a mnt/LOAD.LIB/OVERLAY mnt/COPY.LIB/", status=1)
        sh("mv mnt/LOAD.LIB/OVERLAY mnt/COPY.LIB/")
        assert attribute(mnt / "COPY.LIB/OVERLAY", "load_module") == "yes"
        assert len((mnt / "COPY.LIB/OVERLAY").read_bytes()) == len(module)
    assert_valid(image)
