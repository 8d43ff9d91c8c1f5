"""The catalog as a tree, and several volumes in one mount."""

import errno
import os
import shutil

import pytest
from harness import *


def test_a_cataloged_data_set_is_one_inode_with_two_links(mnt):
    (mnt / "PAY.DATA").write_text("x\n")
    (mnt / "PAY.LIB").mkdir()
    assert (mnt / "PAY.DATA").samefile(mnt / "catalog/pay/data")
    assert (mnt / "PAY.DATA").stat().st_nlink == 2
    assert not (mnt / "PAY.LIB").samefile(mnt / "catalog/PAY/LIB")


def test_a_tape_is_not_taken_for_the_disk_that_has_its_serial():
    image = mkfs("a.3330", "SAME01")
    dasdfs("put", image, "-", "DATA", "-o", "nocatalog", input=b"on disk\n")
    dasdfs("catalog", image, "catbx", "DATA", "SAME01:tape")
    with mounted(image) as mnt:
        assert (mnt / "catalog/DATA").is_symlink() and not (mnt / "catalog/DATA").exists()
        (mnt / "catalog/DATA").unlink()
        assert (mnt / "DATA").read_text() == "on disk\n"


def test_cataloging_is_an_attribute_and_a_link(mnt):
    (mnt / "A").write_text("x\n")
    os.setxattr(mnt / "A", "user.cataloged", b"no")
    assert names(mnt / "catalog") == [] and (mnt / "A").stat().st_nlink == 1
    with refused(errno.EEXIST):
        (mnt / "catalog/A").write_text("y\n")
    os.link(mnt / "A", mnt / "catalog/A")
    assert attribute(mnt / "A", "cataloged") == "yes"


def test_a_name_that_the_catalog_cannot_hold_stays_uncataloged(mnt):
    (mnt / "A.B").write_text("x\n")
    (mnt / "A.B.C").write_text("y\n")
    assert attribute(mnt / "A.B.C", "cataloged") == "no" and "A.B.C" in mnt.log


def test_indexes_go_with_their_last_entry_unless_mkdir_made_them(mnt):
    (mnt / "catalog/KEPT").mkdir()
    for name in ["KEPT.X.Y", "GONE.X.Y"]:
        (mnt / name).write_text("x\n")
        (mnt / name).unlink()
    assert names(mnt / "catalog") == ["KEPT"] and not (mnt / "catalog/GONE").exists()


@pytest.mark.parametrize("remove", ["rm -r mnt/catalog/A", "find mnt/catalog/A -delete", None])
def test_a_subtree_is_removed_without_an_error(mnt, remove):
    sh("mkdir mnt/A.LIB; touch mnt/A.B.C.D.E.F.G.H.I mnt/A.B.X mnt/A.Y mnt/A.LIB/M")
    sh(remove) if remove else shutil.rmtree(mnt / "catalog/A")
    assert names(mnt.path) == ["SYSCTLG", "catalog"] and not (mnt / "catalog/A").exists()


def test_renaming_an_index_renames_all_below_it_or_nothing(mnt):
    sh("mkdir mnt/A.LIB; echo m > mnt/A.LIB/M; echo c > mnt/A.B.C; echo z > mnt/Z.LIB")
    os.setxattr(mnt / "Z.LIB", "user.cataloged", b"no")
    with refused(errno.EEXIST):
        (mnt / "catalog/A").rename(mnt / "catalog/Z")
    assert (mnt / "A.B.C").exists()
    with open(mnt / "A.B.C") as reader:
        assert sh("cd mnt/catalog/A/LIB; mv ../../A ../../N; cat M ../B/C").out == "m\nc\n"
        assert reader.read() == "c\n"
    assert names(mnt.path) == ["N.B.C", "N.LIB", "SYSCTLG", "Z.LIB", "catalog"]


def test_generations_are_relative_and_roll_off(mnt):
    sh("mkdir mnt/catalog/A mnt/catalog/A/G,gdg=2,delete; for n in 1 2 3; do echo $n > x; cp x mnt/catalog/A/G/+1; done")
    assert names(mnt / "catalog/A/G") == ["G0002V00", "G0003V00"]
    assert [(mnt / "catalog/A/G" / n).read_text() for n in ["0", "-1"]] == ["3\n", "2\n"]
    assert not (mnt / "A.G.G0001V00").exists()
    assert dasdfs("get", "work.3330", "A.G(-1)", "-").out == "2\n"


def test_a_symbolic_link_is_an_alias_of_a_top_level_index(mnt):
    (mnt / "REAL.X").write_text("x\n")
    os.symlink("REAL", mnt / "catalog/NICK")
    assert (mnt / "catalog/NICK/X").read_text() == "x\n"
    assert dasdfs("get", "work.3330", "catalog/NICK/X", "-").out == "x\n"
    with refused(errno.EPERM):
        os.symlink("REAL.X", mnt / "LINK")
    (mnt / "catalog/NICK").unlink()
    assert names(mnt / "catalog") == ["REAL"]


def test_the_first_change_under_catalog_makes_one():
    image = mkfs("bare.3330", "BARE", "--no-catalog")
    with mounted(image) as mnt:
        (mnt / "PLAIN").write_text("x\n")
        assert names(mnt.path) == ["PLAIN", "catalog"] and names(mnt / "catalog") == []
        (mnt / "catalog/LIB,dsorg=po").mkdir()
        assert names(mnt.path) == ["LIB", "PLAIN", "SYSCTLG", "catalog"]
    assert_valid(image)


@pytest.fixture
def pair():
    yield mkfs("one.3330", "ONE", cylinders=12), mkfs("two.3350", "TWO", "--device", "3350", "--no-catalog")
    assert_valid("one.3330")
    assert_valid("two.3350")


def test_volumes_are_folders_and_mv_crosses_them(pair):
    with mounted(*pair) as mnt:
        assert names(mnt.path) == ["ONE", "TWO", "catalog"]
        sh("mkdir mnt/ONE/A.LIB,recfm=vb,lrecl=99; echo m > mnt/ONE/A.LIB/M; echo f > mnt/ONE/A.F")
        sh("mv mnt/ONE/A.* mnt/TWO/; echo g > mnt/catalog/A/G,volume=TWO")
        assert names(mnt / "TWO") == ["A.F", "A.G", "A.LIB"] and names(mnt / "ONE") == ["SYSCTLG"]
        assert (mnt / "catalog/A/LIB/M").read_text() == "m\n"
        assert record_format(mnt / "TWO/A.LIB") == ("VB", 99)
        with refused(errno.EPERM):
            (mnt / "LOOSE").write_text("x\n")
    with mounted(pair[0]) as mnt:
        assert os.readlink(mnt / "catalog/A/F") == "../../TWO/A.F" and not (mnt / "catalog/A/F").exists()
        (mnt / "catalog/A/F").unlink()
    assert dasdfs("get", "one.3330,two.3350", "A.F", "-").out == "f\n"


def test_a_multivolume_data_set_is_one_file_and_never_a_short_one():
    images = [mkfs(f"{name}.3330", name, cylinders=12) for name in ["ONE", "TWO"]]
    text = "".join(f"{n:080}\n" for n in range(45000))
    with mounted(*images) as mnt:
        (mnt / "catalog/BIG,volume=ONE:TWO").write_text(text)
        assert (mnt / "catalog/BIG").read_text() == text
        assert 0 < (mnt / "TWO/BIG").stat().st_size < len(text)
    with mounted(images[0]) as mnt:
        with refused(errno.ENXIO):
            (mnt / "catalog/BIG").read_text()
        assert "TWO" in mnt.error


def test_a_hercules_configuration_mounts_its_disks():
    sh("mkdir -p system/conf system/dasd")
    mkfs("system/dasd/one.3330", "ONE")
    mkfs("system/dasd/two disk.3330", "TWO")
    hercules("dasdinit", "system/dasd/page.3330", "3330", "PAGE", "5")
    Path("system/conf/more.cnf").write_text('0131 3330 "$(D)/two disk.3330" ro\n0132 3330 ${NOT_SET:=dasd}/page.3330\n')
    Path("system/conf/main.cnf").write_text(
        "# disks\nMAINSIZE 16\nDEFSYM D dasd\n000E 1403 prt.txt\n0130 3330 dasd/one.3330 # first\nINCLUDE conf/more.cnf\n"
    )
    with mounted("system/conf/main.cnf") as mnt:
        assert names(mnt.path) == ["ONE", "TWO", "catalog"] and "page.3330" in mnt.log
        (mnt / "ONE/A").write_text("a\n")
        with refused(errno.EROFS):
            (mnt / "TWO/A").write_text("a\n")


def test_two_images_with_one_serial_are_named():
    os.mkdir("mnt")
    done = dasdfs(mkfs("a.3330"), mkfs("b.3330"), "mnt", status=1)
    assert all(word in done.err for word in ["WORK01", "a.3330", "b.3330"])
