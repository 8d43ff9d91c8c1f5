from pathlib import Path
from xml.etree import ElementTree

import pytest
from ckd import Image
from harness import dasdfs, dasdfs_json, digest, hercules, mkfs, mounted, shared_volume


@pytest.fixture
def volume():
    """Made by dasdload, which lays data sets end to end."""
    Path("cards").write_text("A CARD\n" * 200)
    Path("control").write_text(
        "MAP001 3330 100\n"
        "SYS1.VTOC VTOC TRK 2\n"
        "SMALL TEXT cards TRK 5 0 0 PS FB 80 6160\n"
        "LARGE.LIB EMPTY CYL 30 0 5 PO FB 80 6160\n"
    )
    hercules("dasdload", "control", "map.3330", 0)
    return Path("map.3330")


def areas(image):
    return [
        (area.get("name", area["kind"]), area["first_track"], area["tracks"], area.get("used"))
        for area in dasdfs_json("map", image)["areas"]
    ]


def picture_texts(image):
    picture = ElementTree.fromstring(dasdfs("map", image, "--svg", "-").stdout)
    return [text.text for text in picture.iterfind(".//{*}text")]


def test_the_areas_cover_the_volume(volume):
    before = digest(volume)
    assert areas(volume) == [
        ("label", 0, 1, None),
        ("vtoc", 1, 2, None),
        ("SMALL", 3, 2, True),
        ("SMALL", 5, 3, False),
        ("free", 8, 11, None),
        ("LARGE.LIB", 19, 1, True),
        ("LARGE.LIB", 20, 569, False),
        ("free", 589, 1311, None),
    ]
    assert digest(volume) == before


def test_the_text_shows_each_track_and_folds_long_areas(volume):
    assert dasdfs("map", volume).out == (
        "MAP001: 3330, 100 cylinders of 19 tracks, 2 data sets, 69% free in 2 extents\n"
        "\n"
        "CYLINDER  (a character is a track)\n"
        "       0  @##AAAAA........... BBBBBBBBBBBBBBBBBBB BBBBBBBBBBBBBBBBBBB\n"
        "       3  BBB to cylinder 29: LARGE.LIB\n"
        "      30  BBBBBBBBBBBBBBBBBBB ................... ...................\n"
        "      33  ... to cylinder 99: free\n"
        "\n"
        "   TRACKS    USED EXTENTS  DSORG NAME\n"
        ".    1322       0       2        free\n"
        "@       1       1       1        label\n"
        "#       2       2       1        VTOC\n"
        "A       5       2       1  PS    SMALL\n"
        "B     570       1       1  PO    LARGE.LIB\n"
    )


def test_the_picture_labels_each_data_set_the_vtoc_and_free_space(volume):
    assert {"MAP001", "SMALL", "LARGE.LIB", "VTOC", "free"} <= set(picture_texts(volume))


def test_markup_in_a_name_stays_text(volume):
    Image(volume).dscb("SMALL").put(0, "<A&B>".encode("cp037"))
    assert dasdfs_json("map", volume)["datasets"][0]["name"] in picture_texts(volume)


def test_tracks_claimed_twice_show_as_an_overlap(volume):
    image = Image(volume)
    image.dscb("SMALL").put(111, image.cchh(21))
    assert ("overlap", 19, 3, None) in areas(volume)
    assert "overlap" in picture_texts(volume)


def test_a_crowded_volume_still_fits_a_screen():
    volume = mkfs("crowded.3330", "MAP002", "--format", "cckd", cylinders=404)
    with mounted(volume, options="nocatalog") as mount:
        for number in range(100):
            (mount / f"D{number},space=trk:{20 + number}").touch()
    rows, legend = dasdfs("map", volume).out.split("\n\n")[1:]
    assert "(a character is a cylinder)" in rows and len(rows.splitlines()) <= 41
    assert "9     119" in legend and legend.endswith(" 39 more, no larger\n")
    assert {f"D{number}" for number in range(100)} <= set(picture_texts(volume))


def test_only_a_picture_is_overwritten(volume):
    before = digest(volume)
    assert "exists" in dasdfs("map", volume, "--svg", volume, status=1).err
    assert digest(volume) == before
    Path("map.svg").write_text("old")
    assert dasdfs("map", volume, "--svg", "map.svg").out == ""
    assert ElementTree.parse("map.svg").getroot().tag.endswith("svg")


def test_a_picture_that_cannot_be_written_is_an_error(volume):
    Path("full.svg").symlink_to("/dev/full")
    assert "No space left" in dasdfs("map", volume, "--svg", "full.svg", status=1).err


def test_split_cylinders_are_shared_by_head_and_are_no_overlap():
    found = areas(shared_volume("special.3330"))
    assert ("SPLIT.A", 19, 5, True) in found and ("SPLIT.B", 24, 14, False) in found
    assert "overlap" not in [name for name, *_ in found]
