"""Unix calls on data sets and members."""

import errno
import mmap
import os
import random
from concurrent.futures import ProcessPoolExecutor

import pytest
from harness import *


def tracks(path):
    return int(attribute(path, "tracks"))


@pytest.mark.parametrize(
    "contents, expected",
    [(b"short\n", ("FB", 80)), (b"", ("FB", 80)), (b"y" * 81 + b"\n", "VB"), (b"\0\1\2\xff", "U")],
)
def test_a_new_data_set_takes_its_format_from_its_contents(mnt, contents, expected):
    (mnt / "NEW").write_bytes(contents)
    assert expected in (record_format(mnt / "NEW"), attribute(mnt / "NEW", "recfm"))
    assert (mnt / "NEW").read_bytes() == contents


def test_an_empty_new_file_leaves_the_choice_to_its_first_data(mnt):
    sh("touch mnt/LATE; printf '%0200d\n' 7 >> mnt/LATE")
    assert attribute(mnt / "LATE", "recfm") == "VB"
    sh("{ echo short; /bin/true; printf '%0200d\n' 7; } > mnt/GROUP")
    assert (mnt / "GROUP").read_text() == f"short\n{7:0200}\n"


def test_attributes_follow_the_name(mnt):
    (mnt / "a.b,recfm=vb,lrecl=255,space=cyl:2:1").write_text("one\n")
    assert record_format(mnt / "A.B") == ("VB", 255)
    assert (tracks(mnt / "A.B"), attribute(mnt / "A.B", "space")) == (38, "cyl:2:1")
    with refused(errno.EEXIST):
        (mnt / "A.B,recfm=fb").write_text("two\n")
    (mnt / "A.C,like=A.B").write_text("three\n")
    assert record_format(mnt / "A.C") == ("VB", 255)
    (mnt / "A.D,space=trk:20,rlse").write_text("four\n")
    assert tracks(mnt / "A.D") == 1


def test_options_give_defaults():
    with mounted(mkfs(), options="recfm=vb,lrecl=100,nocatalog,lower,codepage=1047") as mnt:
        (mnt / "A.B").write_text("[\n")
        assert record_format(mnt / "A.B") == ("VB", 100)
        assert names(mnt.path) == ["a.b", "catalog", "sysctlg"]
        assert names(mnt / "catalog") == []
        assert (mnt / ".binary/A.B").read_bytes() == b"\xad"


@pytest.mark.parametrize(
    "name, number, words",
    [
        ("1ST.FILE", errno.EINVAL, "starts with a letter"),
        ("A_B", errno.EINVAL, "only letters"),
        ("A..B", errno.EINVAL, "qualifier"),
        ("NINECHARS.X", errno.ENAMETOOLONG, "8 characters"),
        ("ABCDEFGH." * 5 + "X", errno.ENAMETOOLONG, "44 characters"),
        ("A.B,recfm=zz", errno.EINVAL, "recfm"),
        ("LIB/TOOLONGNAME", errno.ENAMETOOLONG, "8 characters"),
        ("LIB/A-B", errno.EINVAL, "member name"),
    ],
)
def test_a_bad_name_is_refused_with_its_rule(mnt, name, number, words):
    (mnt / "LIB").mkdir()
    before = digest("work.3330")
    with refused(number):
        (mnt / name).write_text("x\n")
    assert words in mnt.error and words in mnt.log
    assert digest("work.3330") == before


@pytest.mark.parametrize("name", ["FLAT", "LIB/MEMBER"])
@pytest.mark.parametrize(
    "text, number, words",
    [("ok\n" + "x" * 83 + "\n", errno.EINVAL, "line 2"), ("ok\n\n☃\n", errno.EILSEQ, "line 3")],
)
def test_bad_text_fails_and_the_old_contents_stay(mnt, name, text, number, words):
    (mnt / "LIB").mkdir()
    (mnt / name).write_text("old\n")
    before = digest("work.3330")
    with refused(number):
        (mnt / name).write_text(text)
    assert words in mnt.error and name.split("/")[-1] in mnt.error
    Path("bad").write_text(text)
    for command in ["cp bad mnt/{}", "cat bad > mnt/{}", "cat bad >> mnt/{}", 'echo "$(< bad)" > mnt/{}']:
        sh(command.format(name), status=1)
        assert (mnt / name).read_text() == "old\n", command
    assert digest("work.3330") == before


def test_a_failed_create_leaves_nothing_behind(mnt):
    before = digest("work.3330")
    Path("bad").write_text("x" * 81 + "\n")
    sh("cp bad mnt/A,recfm=fb,lrecl=80", status=1)
    sh("cat bad > mnt/B,recfm=fb,lrecl=80", status=1)
    with refused(errno.ENOSPC):
        (mnt / "HUGE").write_bytes(bytes(9 << 20))
    assert names(mnt.path) == ["SYSCTLG", "catalog"]
    assert digest("work.3330") == before


def test_a_full_vtoc_is_no_space():
    image = mkfs("small.3330", "SMALL", "--vtoc-tracks", "1")
    with mounted(image) as mnt:
        with refused(errno.ENOSPC):
            for number in range(39):
                (mnt / f"F{number}").write_text("x\n")
        assert "VTOC" in mnt.error and number > 30
    assert_valid(image)


def test_an_empty_redirection_empties_the_file_before_it_returns(mnt):
    (mnt / "A").write_text("old\n")
    sh(": > mnt/A; : > mnt/B; cp work.3330 copy.3330")
    assert dasdfs("get", "copy.3330", "A", "-").out == dasdfs("get", "copy.3330", "B", "-").out == ""


def test_append_and_writes_in_the_middle(mnt):
    sh("echo one > mnt/A; echo two >> mnt/A; printf three >> mnt/A; echo four >> mnt/A")
    with open(mnt / "A", "r+") as file:
        file.seek(4)
        file.write("TWO")
    assert (mnt / "A").read_text() == "one\nTWO\nthree\nfour\n"


def test_a_flush_between_writes_keeps_the_writers_offsets(mnt):
    fd = os.open(mnt / "A", os.O_WRONLY | os.O_CREAT)
    os.write(fd, b"one   \r\ntw")
    os.close(os.dup(fd))
    assert (mnt / "A").read_text() == "one\ntw\n"
    os.write(fd, b"o\r\n")
    os.close(fd)
    assert (mnt / "A").read_text() == "one\ntwo\n"


def test_truncate_releases_and_overwriting_does_not(mnt):
    (mnt / "A,space=trk:30:5").write_text("line\n" * 1000)
    extents = attribute(mnt / "A", "extents")
    (mnt / "A").write_text("line\n" * 500)
    assert attribute(mnt / "A", "extents") == extents
    sh("truncate -s 2500 mnt/A")
    assert (tracks(mnt / "A"), (mnt / "A").read_text()) == (4, "line\n" * 500)
    os.truncate(mnt / "A", 10)
    assert (tracks(mnt / "A"), (mnt / "A").read_text()) == (1, "line\n" * 2)


def test_fallocate_extends_and_statfs_sees_it(mnt):
    (mnt / "A").write_text("kept\n")
    before = os.statvfs(mnt.path)
    sh("fallocate -l 1000000 mnt/A")
    after = os.statvfs(mnt.path)
    assert tracks(mnt / "A") >= 77 and (mnt / "A").read_text() == "kept\n"
    assert (before.f_bfree - after.f_bfree) * after.f_frsize >= 980000
    sh("fallocate -l 100000000 mnt/A", status=1)


def test_each_mode_shows_the_same_records(mnt):
    (mnt / "V,recfm=vb,lrecl=20").write_text("AB\n\nC\n")
    assert (mnt / ".binary/V").read_bytes() == b"\xc1\xc2\xc3"
    assert (mnt / ".rdw/V").read_bytes() == b"\0\6\0\0\xc1\xc2\0\4\0\0\0\5\0\0\xc3"
    (mnt / ".rdw/V").write_bytes(b"\0\5\0\0\xc4")
    assert (mnt / ".text/V").read_text() == (mnt / "V").read_text() == "D\n"
    assert attribute(mnt / "V", "mode") == "text"


def test_a_change_shows_at_once_through_files_that_are_open(mnt):
    (mnt / "A.B,recfm=f,lrecl=4").write_text("AAAA\n")
    with open(mnt / ".binary/A.B", "rb", 0) as binary, open(mnt / "catalog/A/B", "rb", 0) as text:
        assert (binary.read(), text.read()) == (b"\xc1" * 4, b"AAAA\n")
        (mnt / "a.b").write_text("BBBB\n")
        assert os.pread(binary.fileno(), 9, 0) == b"\xc2" * 4
        assert os.pread(text.fileno(), 9, 0) == b"BBBB\n"


def test_mmap_reads_and_writes(mnt):
    (mnt / "A").write_text("hello\n" * 2000)
    with open(mnt / "A", "r+b") as file, mmap.mmap(file.fileno(), 0) as memory:
        assert memory[-6:] == b"hello\n"
        memory[6000:6005] = b"HELLO"
    assert dasdfs("get", "work.3330", "A", "-").out == "hello\n" * 1000 + "HELLO\n" + "hello\n" * 999


def send_whole(folder):
    with open("out", "wb") as out:
        fd = os.open(folder / "BIG", os.O_RDONLY)
        try:
            return os.sendfile(out.fileno(), fd, 0, 1 << 24)
        finally:
            os.close(fd)


def test_a_large_file_has_its_size_for_those_who_never_ask():
    image = mkfs()
    dasdfs("put", image, "-", "BIG", input=b"line\n" * 20000)
    with mounted(image) as mnt:
        assert send_whole(mnt) == 100000
    with mounted(image) as mnt, ProcessPoolExecutor(8) as pool:
        assert list(pool.map(send_whole, [mnt.path] * 8)) == [100000] * 8


@pytest.mark.parametrize("folder", ["", "LIB"])
def test_an_open_file_outlives_its_name(mnt, folder):
    (mnt / "LIB").mkdir()
    first, second = mnt / folder / "FIRST", mnt / folder / "SECOND"
    first.write_text("first\n" * 3000)
    second.write_text("second\n")
    with open(first) as unlinked, open(second, "a") as renamed:
        first.unlink()
        (mnt / folder / "FILLER").write_text("filler\n" * 3000)
        second.rename(first)
        renamed.write("more\n")
        assert unlinked.read() == "first\n" * 3000
        assert os.fstat(unlinked.fileno()).st_nlink == 0
    assert first.read_text() == "second\nmore\n" and not second.exists()


def test_system_data_sets_are_read_but_not_written(mnt):
    assert len((mnt / "SYSCTLG").read_bytes()) % 264 == 0
    with refused(errno.EPERM):
        (mnt / "SYSCTLG").write_text("x\n")
    with refused(errno.EPERM):
        (mnt / "SYSCTLG").unlink()
    with refused(errno.EINVAL):
        (mnt / "PASSWORD").mkdir()
    assert names(mnt.path) == ["SYSCTLG", "catalog"]


def test_an_unexpired_data_set_needs_purge():
    image = mkfs()
    with mounted(image) as mnt:
        (mnt / "KEEP,expires=2100-01-01").write_text("kept\n")
        assert attribute(mnt / "KEEP", "expires") == "2100-01-01"
        with refused(errno.EPERM):
            (mnt / "KEEP").unlink()
        with refused(errno.EPERM):
            (mnt / "KEEP").write_text("lost\n")
    with mounted(image, options="purge") as mnt:
        (mnt / "KEEP").unlink()
        assert not (mnt / "KEEP").exists()


def test_a_protected_data_set_needs_its_password():
    with mounted(shared_volume("special.3330")) as mnt:
        with refused(errno.EACCES):
            (mnt / "SECRET.READ").read_bytes()
        assert (mnt / "SECRET.WRITE").read_bytes()
        with refused(errno.EACCES):
            (mnt / "SECRET.WRITE").write_text("x\n")
        with refused(errno.EACCES):
            (mnt / "SECRET.READ").rename(mnt / "SECRET.READ~")


def work_alone(folder, seed):
    chance = random.Random(seed)
    for round in range(40):
        text = f"{seed} {round}\n" * chance.randrange(1, 900)
        for path in (folder / f"OWN{seed}", folder / f"LIB/OWN{seed}"):
            path.write_text(text)
            assert path.read_text() == text
        assert (folder / "LIB/STILL").read_text() == "still\n" * 5000
        (folder / f"LIB/.new{seed}").write_text(text)
        (folder / f"LIB/.new{seed}").rename(folder / "LIB/SHARED")
        assert len(set((folder / "LIB/SHARED").read_text().splitlines())) == 1
    return text


def test_eight_processes_work_together(mnt):
    (mnt / "LIB").mkdir()
    (mnt / "LIB/STILL").write_text("still\n" * 5000)
    with ProcessPoolExecutor(8) as pool:
        last = list(pool.map(work_alone, [mnt.path] * 8, range(8)))
    assert [dasdfs("get", "work.3330", f"LIB(OWN{n})", "-").out for n in range(8)] == last
