"""Whole tracks of images and blocks of tapes, read and made with no code of dasdfs."""

import bz2
import random
import struct
import zlib
from collections import namedtuple
from pathlib import Path

from harness import dasdfs, digest, hercules

END = b"\xff" * 8
Record = namedtuple("Record", "cylinder head number key data")


def make_track(cylinder, head, records=(), counts_say=None):
    """`records` are (key, data) or (key, data, overflows); `counts_say` is their cylinder."""
    own = cylinder if counts_say is None else counts_say
    track = struct.pack(">BHH", 0, cylinder, head)
    for number, (key, data, *overflows) in enumerate([(b"", bytes(8)), *records]):
        flagged = own | 0x8000 * bool(overflows)
        track += struct.pack(">HHBBH", flagged, head, number, len(key), len(data)) + key + data
    return track + END


def records(track):
    """Record zero too."""
    at, found = 5, []
    while track[at : at + 8] != END:
        cylinder, head, number, key_length, data_length = struct.unpack_from(">HHBBH", track, at)
        key, at = track[at + 8 : at + 8 + key_length], at + 8 + key_length
        found.append(Record(cylinder, head, number, key, track[at : at + data_length]))
        at += data_length
    return found


def _trimmed(slot):
    return slot[: 13 + sum(8 + len(each.key) + len(each.data) for each in records(slot))]


def _compressed_tracks(image, heads):
    wide = image[4:8] == b"C064"
    offset, entry = ("<Q", "<QHH4x") if wide else ("<I", "<IHH")
    cylinders = struct.unpack_from("<I", image, 524 if wide else 552)[0]
    usual_form = image[584 if wide else 556]
    empty = [[(b"", b"")], [], [(b"", bytes(4096))] * 12]
    for track in range(cylinders * heads):
        table = struct.unpack_from(offset, image, 1024 + track // 256 * struct.calcsize(offset))[0]
        at, length = 0, usual_form
        if table:
            at, length, _ = struct.unpack_from(
                entry, image, table + track % 256 * struct.calcsize(entry)
            )
        if at:
            expand = [bytes, zlib.decompress, bz2.decompress][image[at] & 3]
            yield b"\0" + image[at + 1 : at + 5] + expand(image[at + 5 : at + length])
        else:
            form = 2 if usual_form == 2 and length == 0 else length
            yield make_track(*divmod(track, heads), empty[form])


def tracks(path):
    image = Path(path).read_bytes()
    heads, size = struct.unpack_from("<II", image, 8)
    if image[4:5] == b"C":
        return list(_compressed_tracks(image, heads))
    return [_trimmed(image[at : at + size]) for at in range(512, len(image), size)]


def moved(track, cylinder):
    return track[:1] + struct.pack(">H", cylinder) + track[3:]


def dasdinit(path, device="2314", cylinders=6, serial="SOURCE"):
    hercules("dasdinit", path, device, serial, cylinders)
    return Path(path)


def put_track(path, track):
    """Into a plain image, where its home address says."""
    with open(path, "r+b") as image:
        heads, size = struct.unpack("<8xII", image.read(16))
        cylinder, head = struct.unpack_from(">HH", track, 1)
        image.seek(512 + (cylinder * heads + head) * size)
        image.write(track.ljust(size, b"\0"))


def filled(path, cylinders=6, serial="SOURCE"):
    """A plain 2314 whose tracks all differ, with keys, file marks and track overflow."""
    dasdinit(path, "2314", cylinders, serial)
    chance = random.Random(serial)
    for track in range(1, cylinders * 20):
        contents = [
            (chance.randbytes(chance.choice([0, 8])), chance.randbytes(chance.randrange(1500)))
            for _ in range(track % 5)
        ]
        contents += {0: [(b"", b"")], 1: [(b"", b"segment", True)]}.get(track % 7, [])
        put_track(path, make_track(*divmod(track, 20), contents))
    return Path(path)


def tape_blocks(path):
    """An AWS tape's blocks; a tape mark is an empty one."""
    tape, at, found = Path(path).read_bytes(), 0, []
    while at < len(tape):
        length = struct.unpack_from("<H", tape, at)[0]
        found.append(tape[at + 6 : at + 6 + length])
        at += 6 + length
    return found


def write_tape(path, blocks, chunk=65535):
    tape, previous = b"", 0
    for block in blocks:
        for at in range(0, len(block) or 1, chunk):
            part = block[at : at + chunk]
            flags = (0x80 * (at == 0) | 0x20 * (at + chunk >= len(block))) if block else 0x40
            tape += struct.pack("<HHBx", len(part), previous, flags) + part
            previous = len(part)
    Path(path).write_bytes(tape)


def assert_refused(*words, because):
    """The command fails, says why, and leaves every file as it was."""
    before = {path: digest(path) for path in Path().iterdir()}
    assert because in dasdfs(*words, status=1).err
    assert {path: digest(path) for path in Path().iterdir()} == before
