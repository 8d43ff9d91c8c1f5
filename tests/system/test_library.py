"""compress, receive and transmit, with dasdload as the judge."""

import os
from pathlib import Path

import pytest
from harness import assert_valid, cards, dasdfs, digest, hercules, mkfs, shared_volume
from xmit_files import (
    FB,
    STATISTICS,
    VB,
    DataSet,
    U,
    data_records,
    library_file,
    numbered_cards,
    overlay_library,
    sequential_file,
    text_library,
    ttr,
)

TEXT_MEMBERS = {
    "BIG": (False, STATISTICS, numbered_cards(1000)),
    "EMPTY": (False, b"", b""),
    "NICK": (True, b"", numbered_cards(1000)),
    "SMALL": (False, b"", cards("HI")),
}


def dasdload(file, method="XMIT", device="3390"):
    Path("judge.ctl").write_text(f"JUDGE1 {device} 20\nJUDGED {method} {file}\n")
    Path("judge.ckd").unlink(missing_ok=True)
    hercules("dasdload", "judge.ctl", "judge.ckd", "0")
    return DataSet("judge.ckd", "JUDGED")


def volume(device="3330", path="work.ckd"):
    return mkfs(path, "WORK01", "--device", device, cylinders=20)


def receive(image, contents, *words, **options):
    Path("in.xmi").write_bytes(contents)
    return dasdfs("receive", image, "in.xmi", *words, **options)


def transmit(image, name):
    dasdfs("transmit", image, name, "out.xmi", "--force")
    assert os.path.getsize("out.xmi") % 80 == 0
    return "out.xmi"


@pytest.mark.parametrize("device", ["2311", "2314", "3330", "3350", "3380", "3390"])
def test_a_library_goes_in_and_out_on_every_device(device):
    image = volume(device)
    assert "received SENT.LIB on WORK01" in receive(image, text_library()).out
    assert_valid(image)
    received = DataSet(image, "SENT.LIB")
    assert received.members() == dasdload("in.xmi").members() == TEXT_MEMBERS
    assert (received.dcb[1] == 27920) == (device in ("3380", "3390"))
    judged = dasdload(transmit(image, "SENT.LIB"))
    assert (judged.dcb, judged.members()) == (received.dcb, TEXT_MEMBERS)


@pytest.mark.parametrize("device", ["2314", "3330", "3390"])
def test_load_modules_are_relocated_for_the_device(device):
    image = volume(device)
    receive(image, overlay_library())
    assert_valid(image)
    expected = dasdload("in.xmi").members()
    assert expected["OVERLAY"][2].endswith(bytes([0, 0, 2, 0, 0, 0, 4, 0]))
    assert DataSet(image, "SENT.LOAD").members() == expected
    assert dasdload(transmit(image, "SENT.LOAD"), device="3350").members() == expected


def test_a_note_list_is_also_sent_ahead_of_its_member_as_iebcopy_needs():
    image = volume()
    receive(image, overlay_library(text_size=100))
    *_, filler, notes, member = data_records(Path(transmit(image, "SENT.LOAD")).read_bytes())
    assert filler[0] == member[0] == 0
    assert notes[0] == 0xE0 and notes[10:12] == b"\0\x08"
    assert member[:-12].endswith(b"\0" + notes[1:])


def test_variable_members_are_blocked_anew():
    records = [bytes([0, 104, 0, 0]) + bytes([n]) * 100 for n in range(200)]
    block = (4 + 200 * 104).to_bytes(2, "big") + bytes(2) + b"".join(records)
    image = volume()
    receive(image, library_file([("V", [block])], VB, 255, 27998), ",blksize=1000")
    assert_valid(image)
    received = DataSet(image, "SENT.LIB")
    blocks = received.blocks(next(received.entries())[8:11]).values()
    assert [len(block) for block in blocks] == [940] * 22 + [212]
    assert b"".join(block[4:] for block in blocks) == b"".join(records)


@pytest.mark.parametrize("name", ["library.xmi", "library-with-message.xmi"])
def test_real_libraries_arrive_as_dasdload_reads_them(name):
    expected = dasdload(shared_volume(name)).members()
    image = volume()
    dasdfs("receive", image, name)
    assert_valid(image)
    assert DataSet(image, "PYTHON.XMI.PDS").members() == expected
    assert dasdload(transmit(image, "PYTHON.XMI.PDS")).members() == expected


def test_a_real_sequential_file_arrives_as_dasdload_reads_it():
    expected = b"".join(dasdload(shared_volume("sequential.xmi"), "XMSEQ").blocks().values())
    image = volume()
    assert "give a name" in dasdfs("receive", image, "sequential.xmi", status=1).err
    dasdfs("receive", image, "sequential.xmi", "WORK01/MY.DATA")
    assert len(expected) == 2640
    assert b"".join(DataSet(image, "MY.DATA").blocks().values()) == expected


def test_real_load_modules_survive_transmit_and_receive():
    hercules("dasdcopy", "-q", shared_volume("special.3330"), "real.ckd")
    expected = DataSet("real.ckd", "LOAD.LIB").members()
    assert dasdload(transmit("special.3330", "LOAD.LIB")).members() == expected
    image = volume("2311")
    dasdfs("receive", image, "out.xmi")
    assert DataSet(image, "LOAD.LIB").members() == expected


def test_dasdload_reads_a_transmitted_sequential_data_set():
    image = volume()
    text = numbered_cards(500)
    receive(image, sequential_file([text[:80], text[80:]], FB, 80, 27920))
    assert_valid(image)
    assert b"".join(dasdload(transmit(image, "SENT.DATA"), "XMSEQ").blocks().values()) == text


@pytest.mark.parametrize(
    "records, recfm, lrecl, blksize",
    [
        ([b"\xc1" * 251, b"", b"\x00\x15"], VB, 255, 27998),
        ([b"\xc1" * 20000, b"\xc2"], VB | 0x08, 32756, 800),
        ([b"\x01" * 3000, b"\x02"], U, 0, 32760),
        ([], FB, 80, 800),
    ],
    ids=["variable", "spanned", "undefined", "empty"],
)
def test_sequential_records_come_back_whole(records, recfm, lrecl, blksize):
    image = volume()
    sent = sequential_file(records, recfm, lrecl, blksize)
    receive(image, sent)
    again = dasdfs("transmit", image, "SENT.DATA", "-").stdout
    dasdfs("receive", image, "-", "AGAIN", input=again)
    assert_valid(image)
    assert DataSet(image, "AGAIN").dcb[::2] == (recfm, lrecl)
    expected = b"".join((len(r) + 4).to_bytes(2, "big") + bytes(2) + r for r in records)
    assert dasdfs("get", image, "AGAIN", "-", "--mode", "rdw").stdout == expected


def test_a_message_is_shown_as_plain_text_unless_quiet():
    image = volume()
    sent = sequential_file([cards("DATA")], FB, 80, 800, message=["Hello,", "you \x1b[2J"])
    assert receive(image, sent).out.startswith("Hello,\nyou ?[2J\nreceived SENT.DATA")
    assert receive(image, sent, "OTHER", "--quiet").out == ""
    assert list(DataSet(image, "OTHER").blocks().values()) == [cards("DATA")]


def test_nothing_is_overwritten_without_force():
    image = volume()
    receive(image, text_library())
    before = digest(image)
    assert "--force" in receive(image, overlay_library(), "SENT.LIB", status=1).err
    receive(image, overlay_library()[:-400], "SENT.LIB", "--force", status=1)
    Path("out.xmi").write_text("mine")
    assert "--force" in dasdfs("transmit", image, "SENT.LIB", "out.xmi", status=1).err
    assert "disk image" in dasdfs("transmit", image, "SENT.LIB", image, "--force", status=1).err
    assert (digest(image), Path("out.xmi").read_text()) == (before, "mine")
    receive(image, overlay_library(), "SENT.LIB", "--force")
    assert_valid(image)
    assert "OVERLAY" in DataSet(image, "SENT.LIB").members()


BAD_FILES = {
    "is no XMIT file": b"just some text\n",
    "cut short": text_library()[:50000],
    "holds a PDSE": library_file([("A", [cards("A")])], FB, 80, 80, flags=0x41),
    "member A: TTR 000901 names no block": library_file(
        [("A", [b"a"], ttr(8, 0) + b"\0", 1)], U, 0, 80
    ),
    "member OVERLAY: a block of 20000 bytes does not fit": library_file(
        [("OVERLAY", [bytes(20000)])], U, 0, 32760
    ),
    "has 81 bytes, but LRECL is 80": sequential_file([bytes(81)], FB, 80, 800),
    "give another name": sequential_file([], FB, 80, 800, name="9BAD"),
    "tracks": sequential_file([bytes(13000)] * 400, U, 0, 13000),
}


@pytest.mark.parametrize("words", BAD_FILES)
def test_a_bad_file_is_refused_and_changes_nothing(words):
    image = volume()
    before = digest(image)
    assert words in receive(image, BAD_FILES[words], status=1).err
    assert digest(image) == before


def test_a_damaged_library_leaves_no_half_written_file():
    image = volume()
    receive(image, text_library())
    raw = bytearray(image.read_bytes())
    raw[raw.index("SMALL   ".encode("cp037")) + 8] = 0x70
    image.write_bytes(raw)
    before = set(os.listdir())
    assert "SENT.LIB(SMALL)" in dasdfs("transmit", image, "SENT.LIB", "out.xmi", status=1).err
    assert set(os.listdir()) == before


def test_compress_gives_back_the_gaps_and_keeps_load_modules_whole():
    image = volume()
    receive(image, overlay_library(), ",space=trk:20")
    Path("filler").write_bytes(b"\x01\x02")
    dasdfs("put", image, "filler", "SENT.LOAD(FILLER)")
    expected = DataSet(image, "SENT.LOAD").members()
    report = dasdfs("compress", image, "SENT.LOAD").out
    assert report == "SENT.LOAD: 3 of 20 tracks in use, 4 before\n"
    assert_valid(image)
    assert DataSet(image, "SENT.LOAD").members() == expected
    before = digest(image)
    dasdfs("compress", image, "SENT.LOAD")
    assert digest(image) == before


def test_compress_refuses_what_must_not_move():
    image = volume()
    receive(image, overlay_library(), "SYS1.NUCLEUS")
    assert "unmovable" in dasdfs("compress", image, "SYS1.NUCLEUS", status=1).err
    assert "not a partitioned" in dasdfs("compress", image, "SYSCTLG", status=1).err
    assert "holds only a PDS" in dasdfs("transmit", image, "SYSCTLG", "-", status=1).err


def test_transmit_replaces_a_file_behind_its_link_and_keeps_it_private():
    image = volume()
    receive(image, text_library(10), "SENT.LIB")
    Path("private").write_text("old")
    Path("private").chmod(0o600)
    Path("link").symlink_to("private")
    dasdfs("transmit", image, "SENT.LIB", "link", "--force")
    assert Path("link").is_symlink() and Path("private").stat().st_mode & 0o777 == 0o600
    dasdfs("receive", image, "private", "AGAIN")
