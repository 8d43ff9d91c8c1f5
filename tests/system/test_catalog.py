"""dasdfs catalog, judged by what OS/VS1, IEHLIST and dasdload wrote."""

import json
import os
import random
import re
from pathlib import Path

from harness import (
    assert_valid,
    dasdfs,
    dasdfs_json,
    digest,
    hercules,
    mkfs,
    mounted,
    shared_volume,
)


def catalog(image, *words, **options):
    return dasdfs("catalog", image, *words, **options)


def entries(image, *words):
    return {entry["name"]: entry for entry in dasdfs_json("catalog", image, "list", *words)}


def block(image, track, record):
    found = dasdfs_json("catalog", image, "locate", "--block", f"{track:04X}{record:02X}")
    return bytes.fromhex(found["key"] + found["data"])


def tapes(count):
    return [f"V{number:05}:tape:{number}" for number in range(1, count + 1)]


def assert_refused(image, words, *command):
    before = digest(image)
    assert words in catalog(image, *command, status=1).err
    assert digest(image) == before


def test_the_listing_agrees_with_iehlist():
    image = shared_volume("catalog.3330")
    text = shared_volume("catalog.listing.txt").read_text()
    expected, name = {}, None
    rows = r"^ *(\S+)?(?: +DATA SET)? +(\w{6}) +(\d{6}) +([0-9A-F]{8}) *$"
    for first, volser, sequence, code in re.findall(rows, text, re.M):
        name = first or name
        volume = {"volser": volser, "device_code": code, "sequence": int(sequence)}
        expected.setdefault(name, []).append(volume)

    found = entries(image)
    data_sets = {name: e["volumes"] for name, e in found.items() if e["type"] == "dataset"}
    assert len(expected) > 50 and data_sets == expected
    assert found["TALIAS"]["alias_of"] == "TEST"
    assert found["REMOTE"]["volumes"][0] == {
        "volser": "OTHER1",
        "device_code": "30C02008",
        "sequence": 0,
    }
    assert re.search(r"^GDG.FLAGS +gdg +1 of 5, empty, delete$", catalog(image, "list").out, re.M)


def test_the_same_requests_give_the_blocks_that_the_system_wrote():
    real = shared_volume("catalog.3330")
    image = mkfs("ours.3330", "CV3330")
    dasdfs("scratch", image, "SYSCTLG", "-o", "purge")
    dasdfs("alloc", image, "SYSCTLG,space=trk:6:1")
    requests = [["catbx", f"FRAG.D{number:03}", "CV3330"] for number in range(1, 81)]
    requests += [["catbx", f"TEST.{name}", "CV3330"] for name in ("MULTIEXT", "VB", "VBS", "PDS")]
    requests += [["catalog", "TOPLEVEL", "CV3330"], ["catbx", "A.B.C.D.E", "CV3330"]]
    requests += [["catbx", "GONE.X.Y", "CV3330"], ["catbx", "MULTI.V2", *tapes(2)]]
    requests += [["catbx", f"MULTI.V{count}", *tapes(count)] for count in (5, 6, 20, 21, 45)]
    requests += [["bldx", "EMPTY"], ["bldx", "GDG"], ["bldg", "GDG.BASE", "--limit", "3"]]
    requests += [["bldg", "GDG.FLAGS", "--limit", "5", "--empty", "--delete"]]
    requests += [["catalog", "GDG.BASE(+1)", f"T0000{number}:tape"] for number in range(1, 6)]
    requests += [["catalog", "GDG.FLAGS(+1)", "T00009:2400"], ["ucatdx", "GONE.X.Y"]]
    requests += [["blda", "TEST", "TALIAS"], ["lnkx", "REMOTE", "OTHER1:2314"]]
    requests += [["uncat", f"FRAG.D{number:03}"] for number in range(2, 81, 2)]
    for request in requests:
        catalog(image, *request)

    for track, record in [(0, record) for record in range(1, 29)] + [(1, 1), (1, 2), (5, 28)]:
        assert block(image, track, record).hex() == block(real, track, record).hex(), record
    assert_valid(image)


def test_locate_takes_names_aliases_generations_and_blocks():
    image = shared_volume("catalog.3330")

    def locate(name):
        return dasdfs_json("catalog", image, "locate", name)

    assert locate("talias.vb")["name"] == "TEST.VB"
    assert locate("GDG.BASE(0)")["name"] == "GDG.BASE.G0005V00"
    assert locate("GDG.BASE(-2)")["volumes"][0]["volser"] == "T00003"
    assert locate("GDG.BASE(+1)")["name"] == "GDG.BASE.G0006V00"
    assert locate("GDG.BASE(+1)")["volumes"] == []
    assert locate("FRAG")["block"] == "000002"
    assert "key C4F0F1F540404040" in catalog(image, "locate", "--block", "000002").out
    for name, code in ("REMOTE.X", 4), ("TEST.NONE", 8), ("TOPLEVEL.X", 16), ("A..B", 20):
        assert_refused(image, f"LOCATE return code {code})", "locate", name)
    assert_refused(image, "LOCATE return code 20)", "locate", "GDG.BASE(1)")
    assert_refused(image, "LOCATE return code 28)", "locate", "--block", "000601")


def test_the_systems_catalog_takes_changes():
    image = shared_volume("catalog.3330")
    for number in range(2, 30, 2):
        catalog(image, "catalog", f"FRAG.D{number:03}", "ELSE:3350")
    catalog(image, "recat", "MULTI.V45", "CV3330")
    catalog(image, "rename", "TEST", "PROD")
    catalog(image, "dlta", "TALIAS")
    catalog(image, "drpx", "REMOTE")
    catalog(image, "dltx", "EMPTY")
    found = entries(image)
    assert "PROD.VB" in found and not {"TEST", "TALIAS", "REMOTE", "EMPTY"} & set(found)
    assert_valid(image)


def test_dasdloads_catalog_is_read_changed_and_extended():
    Path("plan").write_text(
        "LOADED 3350 10\n"
        "SYSCTLG CVOL TRK 1 1 0 PS F 256 256 8\n"
        "SYS1.PROCLIB EMPTY TRK 2 0 2 PO FB 80 800\n"
        "SYSVTOC VTOC TRK 2\n"
    )
    hercules("dasdload", "plan", "loaded.3350")
    assert entries("loaded.3350")["SYS1.PROCLIB"]["volumes"][0]["volser"] == "LOADED"
    for letter in "ABC":
        catalog("loaded.3350", "catbx", f"SYS1.{letter}" + ".X" * 18, "T1:tape")
    catalog("loaded.3350", "uncat", "SYS1.DUMP")
    found = entries("loaded.3350", "SYS1")
    assert "SYS1.C" + ".X" * 18 in found and "SYS1.DUMP" not in found
    assert_valid("loaded.3350")


def test_a_group_takes_its_model_and_scratches_what_rolls_off():
    image = mkfs()
    catalog(image, "bldg", "PAY", "--limit", 1, "--delete", "--model", "recfm=vb,lrecl=99")
    for number in 1, 2:
        dasdfs("put", image, "-", f"PAY.G000{number}V00", input=b"text\n")
    listed = {entry["name"]: entry for entry in dasdfs_json("ls", image, "-l")}
    assert "PAY.G0001V00" not in listed and listed["PAY.G0002V00"]["lrecl"] == 99
    assert_valid(image)


def test_a_connected_volume_holds_its_own_names():
    both = f"{mkfs('one.3330', 'ONE')},{mkfs('two.3330', 'TWO')}"
    assert "INDEX return code 16" in catalog(both, "lnkx", "FAR", "TWO", status=1).err
    catalog(both, "bldx", "FAR", "-o", "master=TWO")
    catalog(both, "lnkx", "FAR", "TWO")
    catalog(both, "catbx", "FAR.A.B", "ONE")
    assert entries(both)["FAR.A.B"]["catalog"] == "TWO"
    assert list(entries("one.3330")) == ["FAR"]


def test_bad_operands_are_named_and_change_nothing():
    image = mkfs()
    assert_refused(image, "name its device", "catbx", "A.B", "OTHER")
    assert_refused(image, "9999 is no device", "catbx", "A.B", "OTHER:9999")
    assert_refused(image, "only a tape", "catbx", "A.B", "OTHER:3330:2")
    assert_refused(image, "no mounted volume", "catbx", "A.B")
    assert_refused(image, "one level", "blda", "A.B", "X")
    assert_refused(image, "SYSCTLG", "format")
    assert "--limit" in catalog(image, "bldg", "G", status=2).err


def test_a_damaged_index_is_reported_and_the_rest_is_listed():
    image = mkfs()
    catalog(image, "catbx", "BAD.X", "T1:tape")
    catalog(image, "catbx", "GOOD.X", "T1:tape")
    sound = block(image, 0, 2)
    image.write_bytes(image.read_bytes().replace(sound, sound[:8] + b"\x7f" + sound[9:]))
    listing = catalog(image, "list", "--json", status=1)
    assert "catalog index BAD on WORK01 is damaged" in listing.err
    assert [entry["name"] for entry in json.loads(listing.out)] == ["BAD", "GOOD", "GOOD.X"]


def test_changes_reach_the_audit_trail_and_refusals_do_not():
    image = mkfs()
    catalog(image, "catbx", "A.B", "T1:tape", "-o", "audit=trail")
    catalog(image, "dltx", "A", "-o", "audit=trail", status=1)
    catalog(image, "uncat", "A.B", "-o", "audit=trail")
    lines = [json.loads(line) for line in Path("trail").read_text().splitlines()]
    assert [(line["event"], line["dsname"]) for line in lines] == [
        ("catalog", "A.B"),
        ("uncatalog", "A.B"),
    ]
    assert lines[0]["volumes"] == ["T1"]


def test_five_thousand_entries_after_random_adds_and_deletes():
    image = mkfs("work.3330", "WORK01", cylinders=40)
    chance, names = random.Random(5), []
    with mounted(image) as mount:
        for top in "ABC":
            (mount / "catalog" / top).mkdir()
        while len(names) < 5000:
            if names and chance.random() < 0.3:
                os.rmdir(mount / "catalog" / names.pop(chance.randrange(len(names))))
            else:
                names.append(f"{chance.choice('AABC')}/N{chance.getrandbits(28):07X}")
                os.mkdir(mount / "catalog" / names[-1])
    assert set(entries(image)) == {name.replace("/", ".") for name in names} | set("ABC")
    assert_valid(image)
