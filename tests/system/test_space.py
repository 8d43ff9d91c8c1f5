"""mkfs and the space commands, judged by Hercules' tools and by what OS/VS1 wrote."""

import json
import sys
from pathlib import Path

import pytest
from harness import (
    VOLCHECK,
    assert_valid,
    dasdfs,
    dasdfs_json,
    digest,
    hercules,
    mkfs,
    mounted,
    run,
    shared_volume,
)

DEVICES = "2305-1 2311 2314 3330 3340 3350 3375 3380 3390 9345".split()
FB = "recfm=fb,lrecl=80,blksize=800"


def dscb(image, *where):
    return bytearray.fromhex(dasdfs_json("obtain", image, *where)["hex"])


def vtoc(image, tracks):
    """Every DSCB of a 3330's first VTOC tracks, by address."""
    raw, found = Path(image).read_bytes(), {}
    for track in range(1, tracks + 1):
        for record in range(39):
            at = 512 + 13312 * track + 21 + 148 * record + 8
            found[track, record + 1] = bytearray(raw[at : at + 140])
    return found


def plain_copy(name):
    hercules("dasdcopy", "-q", "-o", "CKD", shared_volume(name), "real.ckd")
    return "real.ckd"


def volume_like_the_real_one(*flags):
    return mkfs("v.img", "CV3330", "--vtoc-tracks", 5, "--no-catalog", *flags, cylinders=411)


def without_creation_date(format1):
    return (format1[:53] + format1[56:]).hex()


def extents(image, name):
    keys = "first_cylinder", "first_head", "last_cylinder", "last_head"
    return [tuple(e[k] for k in keys) for e in dasdfs_json("obtain", image, name)["extents"]]


def write_cards(image, name, count):
    Path("cards").write_text("".join(f"{number:08}\n" for number in range(1, count + 1)))
    dasdfs("put", image, "cards", name)


@pytest.mark.parametrize("device", DEVICES)
def test_hercules_lists_what_is_allocated_on_each_device(device):
    image = mkfs("v.img", "NEW001", "--device", device, cylinders=12)
    dasdfs("alloc", image, "MY.LIB,space=cyl:1:1:5")
    dasdfs("alloc", image, "MY.DATA", "recfm=vb", "space=trk:3")
    listing = hercules("dasdls", image).out
    assert all(word in listing for word in ("NEW001", "SYSCTLG", "MY.LIB", "MY.DATA"))
    assert_valid(image)


@pytest.mark.parametrize("form", ["cckd", "cckd64"])
def test_a_full_compressed_3330_has_room_for_thousands_of_data_sets(form):
    dasdfs("mkfs", "v.img", "--format", form)
    space = dasdfs_json("lspace", "v.img")
    assert (space["device"], space["volume_tracks"]) == ("3330", 404 * 19)
    assert space["free_dscbs"] > 5500
    assert_valid("v.img")


def test_mkfs_formats_a_dasdinit_image_and_keeps_its_serial():
    hercules("dasdinit", "v.img", "3350", "BLANK1", "5")
    assert "dasdfs mkfs" in dasdfs("lspace", "v.img", status=1).err
    assert "another device" in dasdfs("mkfs", "v.img", "--device", "3380", status=1).err
    dasdfs("mkfs", "v.img")
    space = dasdfs_json("lspace", "v.img")
    assert (space["volser"], space["device"], space["volume_tracks"]) == ("BLANK1", "3350", 150)
    assert_valid("v.img")


@pytest.mark.parametrize("name", ["no-vtoc.3330", "no-vtoc.3390"])
def test_mkfs_formats_blank_compressed_images(name):
    dasdfs("mkfs", shared_volume(name), "--volser", "FRESH")
    assert_valid(name)


def test_mkfs_of_a_minidisk_keeps_to_its_cylinders():
    hercules("dasdinit", "v.img", "3330", "HOST01", "9")
    before, cylinder = Path("v.img").read_bytes(), 19 * 13312
    dasdfs("mkfs", "v.img", "--volser", "MINI01", "-o", "minidisk=3:4")
    assert "--force" in dasdfs("mkfs", "v.img", "-o", "minidisk=3:4", status=1).err
    assert dasdfs_json("lspace", "v.img", "-o", "minidisk=3:4")["volume_tracks"] == 4 * 19
    after, start, end = Path("v.img").read_bytes(), 512 + 3 * cylinder, 512 + 7 * cylinder
    assert (after[:start], after[end:]) == (before[:start], before[end:])
    assert_valid("v.img", "-o", "minidisk=3:4")


@pytest.mark.parametrize("what", ["volume", "text", "cp"])
def test_mkfs_overwrites_only_with_force(what):
    if what == "cp":
        image = shared_volume("cp-formatted.3350")
        assert "CP volume" in dasdfs("lspace", image, status=1).err
    else:
        image = mkfs(cylinders=5)
    if what == "text":
        image.write_text("a letter\n" * 500)
    before = digest(image)
    assert "--force" in dasdfs("mkfs", image, status=1).err
    assert digest(image) == before
    dasdfs("mkfs", image, "--force", "--volser", "AGAIN", "--cylinders", 4)
    assert dasdfs_json("lspace", image)["volser"] == "AGAIN"
    assert_valid(image)


@pytest.mark.parametrize(
    "flags, words",
    [
        ("--device 3370", "3330-11"),
        ("--device 2305-2 --cylinders 5", "taken for a 2305-1"),
        ("--volser TOOLONG", "TOOLONG"),
        ("--cylinders 1 --vtoc-tracks 19", "at most 17"),
        ("--format zip", "cckd"),
    ],
)
def test_a_bad_mkfs_leaves_no_file(flags, words):
    done = dasdfs("mkfs", "v.img", *flags.split(), status=None)
    assert done.returncode and words in done.err
    assert not list(Path().iterdir())


def test_the_requests_of_special_jcl_give_the_dscbs_that_os_vs1_gave():
    real = shared_volume("special.3330")
    ours = volume_like_the_real_one("--format", "cckd")
    requests = [
        ("SPLIT.A", f"space=cyl:3,split=5,{FB}", 1200),
        ("SPLIT.B", "split=14:SPLIT.A", 0),
        ("SUB.MASTER", "space=cyl:2,contig", 0),
        ("SUB.PART", "space=trk:3,suballoc=SUB.MASTER", 0),
        ("SPACE.ABSTR", "space=abstr:3:1000", 0),
        ("SPACE.ROUND", "space=800:30:5,round", 0),
        ("SPACE.BLOCKS", "space=800:30:5", 0),
        ("KEEP.EXPIRES", "space=trk:1,expires=99300", 0),
        ("EMPTY.PDS", f"space=trk:2:1:4,{FB}", 0),
        ("SPACE.RLSE", f"space=trk:50:5,{FB}", 500),
        ("SPACE.RLSECYL", f"space=cyl:5:1,{FB}", 500),
        ("USER.LABELS", f"space=trk:2,sul,{FB}", 50),
        ("TRACK.OVERFLOW", "space=trk:12,recfm=ft,lrecl=8000,blksize=8000", 0),
        ("EXACT.FULL", "space=trk:2,recfm=f,lrecl=800,blksize=800", 28),
        ("LOAD.LIB", "space=trk:5:2:3,recfm=u,blksize=13030", 0),
        ("SECRET.READ", f"space=trk:1,{FB}", 5),
        ("SECRET.WRITE", f"space=trk:1,{FB}", 5),
    ]
    for name, attributes, cards in requests:
        dasdfs("alloc", ours, name, attributes)
        if cards:
            write_cards(ours, name, cards)
        if "RLSE" in name:
            dasdfs("release", ours, name)
    for name, _, _ in requests:
        got, expected = dscb(ours, name), dscb(real, name)
        if name in ("TRACK.OVERFLOW", "LOAD.LIB"):  # written by programs that dasdfs does not have
            got[93], got[98:103] = expected[93], expected[98:103]
        if name.startswith("SECRET"):
            expected[93] &= ~0x14
        assert without_creation_date(got) == without_creation_date(expected), name

    got, expected = dscb(ours), dscb(real)
    format6 = dscb(real, "--cchhr", expected[100:105].hex())
    assert dscb(ours, "--cchhr", got[100:105].hex()) == format6
    got[100:105] = expected[100:105]  # the system places the format 6 after both format 1s
    assert got == expected
    assert dscb(ours, "--cchhr", "0000000102") == dscb(real, "--cchhr", "0000000102")
    assert_valid(ours)


def test_fragmenting_and_extending_give_the_vtoc_that_os_vs1_gave():
    real = vtoc(plain_copy("catalog.3330"), 5)
    ours = volume_like_the_real_one()
    dasdfs("alloc", ours, "SYSCTLG,space=trk:6:1")
    for number in range(80):
        dasdfs("alloc", ours, f"FRAG.D{number:03},space=trk:1", "-o", "nocatalog")
    dasdfs("scratch", ours, *(f"FRAG.D{number:03}" for number in range(0, 80, 2)))
    steps = [
        ("TEST.MULTIEXT", f"space=trk:1:1,{FB}", 7),
        ("TEST.VB", "space=trk:1:1,recfm=vb,lrecl=84,blksize=300", 0),
        ("TEST.VBS", "space=trk:1:1,recfm=vbs,lrecl=84,blksize=60", 0),
        ("TEST.PDS", "space=trk:2:2:3,recfm=fb,lrecl=80,blksize=3120", 3),
        ("GDG.MODEL", f"space=trk:0,{FB}", 0),
    ]
    for name, attributes, extensions in steps:
        dasdfs("alloc", ours, name, attributes, "-o", "nocatalog")
        for _ in range(extensions):
            dasdfs("extend", ours, name)

    def comparable(dscbs):
        """Without what CLOSE stores, and without addresses, which follow the order of the jobs."""
        for one in dscbs.values():
            if one[44] == 0xF1:
                one[53:56], one[93], one[98:103] = bytes(3), 0, bytes(5)
            if one[44] == 0xF4:
                one[45:50] = bytes(5)
            one[135:140] = bytes(5)
        return sorted(one.hex() for one in dscbs.values())

    assert comparable(vtoc(ours, 5)) == comparable(real)


def test_the_first_change_mends_an_interrupted_volume():
    image = shared_volume("interrupted.3330")
    assert "DIRF" in dasdfs("fsck", image, status=4).out
    dasdfs("alloc", image, "AFTER,space=trk:1")
    assert dasdfs_json("obtain", image)["indicators"] == "00"
    assert_valid(image)


def test_an_indexed_vtoc_is_read_and_never_written():
    image = shared_volume("indexed-vtoc.3390")
    before = digest(image)
    assert extents(image, "FISHTEST.FOUR-K") == [(3, 0, 3, 1)]
    assert dasdfs_json("lspace", image)["datasets"] == 2
    assert "indexed" in dasdfs("scratch", image, "FISHTEST.FOUR-K", status=1).err
    assert digest(image) == before


@pytest.mark.parametrize("device", ["2311", "2314", "3330", "3350", "3380", "3390"])
def test_the_first_change_converts_a_dasdload_volume(device):
    Path("plan").write_text(
        f"LOADED {device} 10\nVTOC VTOC TRK 2\nOLD.DATA EMPTY TRK 3 0 0 PS FB 80 800\n"
    )
    hercules("dasdload", "plan", "v.img", "0")
    before = digest("v.img")
    free = dasdfs_json("lspace", "v.img")["free_tracks"]
    dasdfs("fsck", "v.img")
    assert digest("v.img") == before
    dasdfs("alloc", "v.img", "NEW.DATA,space=trk:2")
    format4 = dasdfs_json("obtain", "v.img")
    assert format4["indicators"] == "08"
    if device == "3350":
        assert (format4["keyed_overhead"], format4["device_flags"]) == ("010B", "09")
    assert dasdfs_json("lspace", "v.img")["free_tracks"] == free - 2
    assert_valid("v.img")


def library_of_three():
    image = mkfs()
    for name in "ABC":
        dasdfs("put", image, "-", f"MY.JCL({name})", input=f"MEMBER {name}\n".encode())
    return image


def test_scratch_and_rename_take_members():
    image = library_of_three()
    assert "MY.JCL(A) on WORK01: status 0, scratched" in dasdfs("scratch", image, "my.jcl(a)").out
    [row] = dasdfs_json("rename", image, "WORK01/MY.JCL(B)", "NEW")
    assert (row["dsname"], row["member"], row["meaning"]) == ("MY.JCL", "B", "renamed")
    dasdfs("rename", image, "MY.JCL(C)", "MY.JCL(LAST)")
    assert dasdfs("ls", image, "MY.JCL").out.split() == ["LAST", "NEW"]
    assert dasdfs("get", image, "MY.JCL(NEW)", "-").out == "MEMBER B\n"
    assert_valid(image)


@pytest.mark.parametrize(
    "words, status, cause",
    [
        (["scratch", "MY.JCL(A)", "MY.JCL(ABSENT)"], 1, "MY.JCL(ABSENT): no such member"),
        (["scratch", "MY.JCL(A)", "--erase"], 2, "only whole data sets"),
        (["scratch", "KEPT(A)"], 1, "expire"),
        (["scratch", "FLAT(A)"], 1, "partitioned"),
        (["scratch", "MY.JCL(-1)"], 1, "GnnnnVnn"),
        (["scratch", "MY.JCL()"], 1, "member name"),
        (["rename", "MY.JCL(A)", "B"], 1, "exists"),
        (["rename", "MY.JCL(A)", "1ST"], 1, "letter"),
        (["rename", "MY.JCL(A)", "KEPT(NEW)"], 1, "another library"),
        (["release", "MY.JCL(A)"], 1, "whole data set"),
    ],
)
def test_a_refused_member_request_changes_nothing(words, status, cause):
    image = library_of_three()
    dasdfs("put", image, "-", "KEPT(A),expires=never", input=b"A\n")
    dasdfs("put", image, "-", "FLAT", input=b"A\n")
    before = digest(image)
    assert cause in dasdfs(words[0], image, *words[1:], status=status).err
    assert digest(image) == before


def test_scratch_and_rename_report_each_volume_and_change_all_or_none():
    one, two = mkfs("a.img", "ONE", cylinders=5), mkfs("b.img", "TWO", "--no-catalog", cylinders=5)
    both = f"{one},{two}"
    dasdfs("alloc", both, "MANY,space=trk:1,volume=ONE:TWO")
    dasdfs("alloc", both, "TWO/MANY,space=trk:1,expires=never", "-o", "nocatalog")
    dasdfs("alloc", both, "TWO/TAKEN,space=trk:1", "-o", "nocatalog")
    before = digest(one), digest(two)

    def statuses(*words, status):
        done = dasdfs(*words, "--json", status=status)
        assert not status or "return code 8" in done.err
        return [(row["volser"], row["status"], row["changed"]) for row in json.loads(done.out)]

    assert statuses("scratch", both, "MANY", status=1) == [("ONE", 0, False), ("TWO", 3, False)]
    assert statuses("scratch", one, "MANY", status=1) == [("ONE", 0, False), ("TWO", 5, False)]
    assert statuses("rename", both, "MANY", "TAKEN", status=1)[1] == ("TWO", 3, False)
    assert "status code 1" in dasdfs("scratch", both, "TAKEN", "ABSENT", status=1).err
    assert (digest(one), digest(two)) == before
    assert statuses("rename", both, "MANY", "FEW", status=0) == [("ONE", 0, True), ("TWO", 0, True)]
    assert "FEW on TWO: status 0, scratched" in dasdfs("scratch", both, "FEW", "--purge").out
    assert_valid(one)


@pytest.mark.parametrize("form", ["ckd", "cckd"])
def test_erase_empties_the_tracks(form):
    image = mkfs("v.img", "WORK01", "--format", form, cylinders=5)
    dasdfs("alloc", image, f"SECRET,space=abstr:2:40,{FB}")
    write_cards(image, "SECRET", 200)
    card = "00000199".encode("cp037")
    hercules("dasdcopy", "-q", "-o", "CKD", image, "before.ckd")
    dasdfs("scratch", image, "SECRET", "--erase")
    hercules("dasdcopy", "-q", "-o", "CKD", image, "after.ckd")
    assert card in Path("before.ckd").read_bytes()
    assert card not in Path("after.ckd").read_bytes() + image.read_bytes()


def test_isam_and_split_data_sets_pass_the_independent_checker():
    if not VOLCHECK.exists():
        pytest.skip("needs the independent checker (set DASDFS_SHARED)")
    image = mkfs()
    dasdfs("alloc", image, "KEYED,dsorg=is,space=cyl:4::1,overflow=1,keylen=8,lrecl=80")
    dasdfs("alloc", image, "SHARED,space=cyl:2,split=4")
    assert "dataset KEYED dsorg=8000" in run(sys.executable, VOLCHECK, image, "--list").out
    dasdfs("scratch", image, "KEYED", "SHARED")
    assert_valid(image)


def test_the_audit_trail_has_the_smf_fields_of_changes_through_a_mount():
    image = mkfs()
    with mounted(image, options=f"audit={Path('trail').absolute()}") as mount:
        (mount / "A.B").write_text("hello\n")
        (mount / "A.B").rename(mount / "A.C")
        (mount / "A.C").unlink()
    lines = [json.loads(line) for line in Path("trail").read_text().splitlines()]
    events = {line["event"]: line for line in lines}
    assert events["allocate"]["dsname"] == "A.B"
    assert (events["rename"]["smf"], events["rename"]["new_dsname"]) == (18, "A.C")
    assert (events["scratch"]["smf"], events["scratch"]["volser"]) == (17, "WORK01")
    state, space = events["scratch"]["volume"], dasdfs_json("lspace", image)
    assert (state["free_cylinders"], state["free_tracks"]) == (space["cylinders"], space["tracks"])


def test_the_audit_trail_names_each_changed_member():
    image = mkfs()
    dasdfs("put", image, "-", "LIB(OLD)", input=b"old\n")
    with mounted(image, options=f"audit={Path('trail').absolute()}") as mount:
        (mount / "LIB/A").write_text("hello\n")
        with pytest.raises(OSError):
            (mount / "LIB/WIDE").write_text("x" * 81 + "\n")
        (mount / "LIB/A").rename(mount / "LIB/B")
        (mount / "LIB/C").hardlink_to(mount / "LIB/B")
        (mount / "LIB/OLD").unlink()
    dasdfs("compress", image, "LIB", "-o", "audit=trail")
    lines = [json.loads(line) for line in Path("trail").read_text().splitlines()]
    assert {line["dsname"] for line in lines} == {"LIB"}
    events = [(line["event"], line.get("member"), line.get("new_member")) for line in lines]
    assert [event for event in events if event[0] != "update"] == [
        ("member_store", "A", None),
        ("member_rename", "A", "B"),
        ("member_alias", "B", "C"),
        ("member_delete", "OLD", None),
        ("compress", None, None),
    ]


def test_lspace_and_obtain_print_the_manuals_forms():
    image = shared_volume("catalog.3330")
    assert dasdfs("lspace", image, "--message").out == "SPACE=0398,0044,0031/0398,0014\n"
    assert len(dasdfs_json("lspace", image, "--extents")["free_extents"]) == 31
    assert len(extents(image, "TEST.MULTIEXT")) == 8
    assert dasdfs("obtain", image, "--cchhr", "0000000109", "--hex").out.startswith("030303030103")
    assert "return code 8" in dasdfs("obtain", image, "ABSENT", status=1).err
    assert "return code 20" in dasdfs("obtain", image, "--cchhr", "0009000001", status=1).err


@pytest.mark.parametrize(
    "device, devtab",
    [
        ("2305-1", "0030000838E8027ACA080200"),
        ("2305-2", "006000083A0A01215B080200"),
        ("2314", "00CB00141C7E922D2D010216"),
        ("3330", "019B0013336DBFBF38000200"),
        ("3330-11", "032F0013336DBFBF38000200"),
        ("3340-35", "015D000C2157F2F24B000200"),
        ("3350", "0230001E4B36010B52080200"),
        ("3375", "03BF000C8CA000E0201000BF"),
        ("3380", "0376000FBB6001002010010B"),
    ],
)
def test_devtype_gives_the_manuals_words(device, devtab):
    assert dasdfs_json("devtype", device)["devtab"] == devtab


def test_trkcalc_counts_records_and_says_what_part_would_fit():
    answer = dasdfs_json("trkcalc", "3330", "--keylen", 44, "--datalen", 96)
    assert (answer["records"], answer["balance_after_one"]) == (39, 13165 - 331)
    partly = dasdfs("trkcalc", "3350", "--datalen", 500, "--balance", 285, status=1).err
    assert "100 data bytes" in partly and "return code 8" in partly
    assert "return code 4" in dasdfs("trkcalc", "3350", "--datalen", 1, "--balance", 9, status=1).err
