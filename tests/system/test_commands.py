"""The command line itself, and ls, get and put."""

import os

import pytest
from harness import *


@pytest.mark.parametrize(
    "words, hint",
    [
        (["mkfz", "x"], "'mkfs'"),
        (["mkfs", "x", "--volsr", "A"], "'--volser'"),
        (["ls", "x", "-o", "lowr"], "'lower'"),
        (["catalog", "x", "lsit"], "'list'"),
        (["get", "x"], "usage: dasdfs get"),
        (["get", "x", "A", "--mode"], "needs a value"),
    ],
)
def test_a_wrong_command_line_gets_a_hint(words, hint):
    assert hint in dasdfs(*words, status=2).err


def test_every_command_has_help_and_a_place_in_the_manual():
    commands = dasdfs("help", "--complete", "").out.split()
    manual = dasdfs("help", "--man").out
    assert len(commands) > 20 and dasdfs("--version").out.startswith("dasdfs 0.")
    assert dasdfs("put", "--version").out == dasdfs("--version").out
    for command in commands:
        assert f"usage: dasdfs {command}" in dasdfs(command, "--help").out
        assert f"dasdfs {command} " in manual


def test_a_failed_mount_says_what_to_do(mnt):
    os.mkdir("other")
    Path("letter.txt").write_text("Dear reader\n" * 100)
    Path("short.3330").write_bytes(Path("work.3330").read_bytes()[:20000])
    hercules("dasdinit", "blank.3330", "3330", "BLANK", "5")
    for words, advice in [
        (["work.3330", "nowhere"], "mkdir"),
        (["work.3330", "mnt"], "dasdfs unmount"),
        (["missing.3330", "other"], "No such file"),
        (["letter.txt", "other"], "image"),
        (["short.3330", "other"], "truncated"),
        (["blank.3330", "other"], "dasdfs mkfs"),
        (["blank.3330", "."], "lies in the folder"),
    ]:
        assert advice in dasdfs(*words, status=1).err
    assert "no dasdfs mount" in dasdfs("unmount", "other", status=1).err
    with open(mnt / "SYSCTLG"):
        assert "busy" in dasdfs("unmount", "mnt", status=1).err


def test_a_stale_mount_is_named_and_cleared():
    mount = Mount([mkfs()], "", "mnt")
    mount.process.kill()
    mount.process.wait()
    assert "stale" in dasdfs("work.3330", "mnt", status=1).err
    dasdfs("unmount", "mnt")
    assert names("mnt") == []


def test_put_and_get_take_files_libraries_and_folders():
    image = mkfs()
    sh("mkdir -p all/SRC.LIB; seq 5 > all/SRC.LIB/ONE; seq 9 > all/SRC.LIB/TWO; seq 7 > all/FLAT")
    dasdfs("put", image, "all/SRC.LIB", "all/FLAT", "/")
    dasdfs("put", image, "all/SRC.LIB", "AGAIN,recfm=vb,lrecl=20")
    dasdfs("put", image, "all/FLAT", "AGAIN")
    dasdfs("put", image, "all/FLAT", "catalog/DEEP/DOWN/HERE")
    dasdfs("get", image, "/", "back")
    sh("diff -r all/SRC.LIB back/SRC.LIB; cmp all/FLAT back/FLAT; cmp all/FLAT back/DEEP.DOWN.HERE")
    assert names("back/AGAIN") == ["FLAT", "ONE", "TWO"]
    dasdfs("get", image, "src.lib(one)")
    assert Path("ONE").read_text() == "1\n2\n3\n4\n5\n"
    assert dasdfs("get", image, "AGAIN(ONE)", "-", "--mode", "binary").stdout == "12345".encode("cp037")
    assert_valid(image)


def test_get_joins_data_sets_and_searches_libraries_in_order():
    image = mkfs()
    for name in ["A", "B", "L1(X)", "L2(X)", "L2(Y)"]:
        dasdfs("put", image, "-", name, input=name.encode())
    for path, expected in [("A+B+A", "A B A"), ("L1+L2(X)", "L1(X)"), ("L1+L2(Y)", "L2(Y)"), ("A+L2+L1(X)+B", "A L2(X) B")]:
        assert dasdfs("get", image, path, "-").out.split() == expected.split()


def test_a_failed_get_or_put_leaves_what_was_there():
    image = mkfs()
    dasdfs("put", image, "-", "A", input=b"a\n")
    before = digest(image)
    Path("out").write_text("old\n")
    assert "MISSING" in dasdfs("get", image, "A+MISSING", "out", status=1).err
    assert "image itself" in dasdfs("get", image, "A", image, status=1).err
    assert "line 1" in dasdfs("put", image, "-", "A", input=b"x" * 81, status=1).err
    assert (Path("out").read_text(), digest(image), names(".")) == ("old\n", before, ["out", "work.3330"])
    dasdfs("put", image, "-", "NEW(X)", input=b"x" * 81, status=1)
    assert dasdfs("ls", image).out.split() == ["A", "SYSCTLG", "catalog"]


def test_get_overwrites_no_other_volume_and_no_shadow():
    image, other = mkfs("work.img", "WORK01", "--format", "cckd"), mkfs("other.3330", "OTHER1")
    shadow = ("-o", "shadow=work_*.img")
    dasdfs("put", image, "-", "A", *shadow, input=b"a line\n")
    for path in (other, "work_1.img"):
        before = digest(path)
        assert "is a disk image" in dasdfs("get", image, "A", path, *shadow, status=1).err
        assert digest(path) == before


def test_put_stores_the_good_files_and_names_the_bad():
    image = mkfs()
    sh("echo a > a.jcl; echo b > a.asm; echo c > c.jcl; echo d > not_valid")
    done = dasdfs("put", image, "a.jcl", "a.asm", "c.jcl", "not_valid", "LIB", status=1)
    assert "would overwrite" in done.err and "not_valid" in done.err
    assert dasdfs("ls", image, "LIB").out.split() == ["A", "C"]


def test_ls_shows_what_a_mainframer_looks_for():
    image = mkfs()
    dasdfs("put", image, "-", "A.LIB(M),space=trk:9:1:2", "-o", "ispfuser=me", input=b"1\n2\n")
    (library,) = [row for row in dasdfs_json("ls", image) if row["name"] == "A.LIB"]
    wanted = {"type": "library", "dsorg": "PO", "recfm": "FB", "lrecl": 80, "tracks": 9, "used_tracks": 1, "cataloged": True}
    assert wanted.items() <= library.items()
    (member,) = dasdfs_json("ls", image, "A.LIB", "-s")
    assert (member["size"], member["ispf"]["lines"], member["ispf"]["user"]) == (4, 2, "ME")
    assert dasdfs("ls", "-l", image, "A.LIB").out.splitlines()[1].split()[-2:] == ["ME", "M"]
    assert dasdfs("ls", "-l", image).out.splitlines()[1].split()[:4] == ["WORK01", "PO", "FB", "80"]
    assert "catalog/A/LIB/M" in dasdfs("ls", "-R", image).out.split()


def test_a_new_bare_name_starts_on_the_volume_that_it_asks_for():
    images = f"{mkfs('a.3330', 'ONE')},{mkfs('b.3330', 'TWO', '--no-catalog')}"
    dasdfs("put", images, "-", "DATA,volume=TWO", input=b"text\n")
    dasdfs("put", images, "-", "LIB(A),volume=TWO", input=b"text\n")
    for name in "DATA", "LIB(A)":
        assert dasdfs("get", "b.3330", name, "-").out == "text\n"


def test_put_fills_a_new_library_that_has_an_expiry_date_and_then_it_is_guarded():
    image = mkfs()
    for folder in ("A,expires=never", "B"):
        Path(folder).mkdir()
        Path(folder, "ONE").write_text("OLD\n")
    dasdfs("put", image, "B", "B,expires=never")
    Path("B/ONE").write_text("NEW\n")
    assert "B never expires" in dasdfs("put", image, "A,expires=never", "B", "/", status=1).err
    assert [dasdfs("get", image, f"{name}(ONE)", "-").out for name in "AB"] == ["OLD\n"] * 2
    assert_valid(image)


@pytest.mark.parametrize("typed, meant", [("umount", "unmount"), ("rm", "scratch"), ("mv", "rename")])
def test_a_unix_command_leads_to_its_counterpart_and_not_to_the_nearest_spelling(typed, meant):
    assert f"did you mean '{meant}'?" in dasdfs(typed, "x", status=2).err


def test_the_extension_of_a_new_image_stands_for_a_flag_that_is_not_given():
    def shape(path):
        header = Path(path).read_bytes()[:17]
        return header[:8].decode(), header[16]

    dasdfs("mkfs", "a.3350", "--cylinders", "3")
    dasdfs("mkfs", "b.cckd", "--cylinders", "3")
    dasdfs("mkfs", "c.3350", "--cylinders", "3", "--device", "2314")
    dasdfs("mkfs", "c.3350", "--force")
    dasdfs("copy", "a.3350", "d.cckd")
    dasdfs("copy", "a.3350", "e.cckd", "--format", "ckd")
    dasdfs("vm", "format", "f.3350", "--cylinders", "3", "--volser", "CP")
    assert [shape(path) for path in sorted(Path().glob("[a-f].*"))] == [
        ("CKD_P370", 0x50),
        ("CKD_C370", 0x30),
        ("CKD_P370", 0x14),
        ("CKD_C370", 0x50),
        ("CKD_P370", 0x50),
        ("CKD_C370", 0x50),
    ]


def test_a_file_too_large_for_the_volume_is_told_what_it_had_taken():
    image = mkfs(cylinders=3)
    free = dasdfs_json("lspace", image)["free_tracks"]
    done = dasdfs("put", image, "-", "BIG", input=b"LINE\n" * 100_000, status=1)
    assert f"beside the {free} that it has taken" in done.err
