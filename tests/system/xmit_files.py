"""XMIT files as a 3390 would send them, made without dasdfs, and libraries read without it."""

import struct
from pathlib import Path

from harness import cards, ebcdic

FB, VB, U = 0x90, 0x50, 0xC0
HIGH = b"\xff" * 8
STATISTICS = bytes.fromhex("010200290121067f0121068f2253000300020001") + b"\xd4\xc5" + b"\x40" * 8
HEADS, FIRST_CYLINDER = 15, 7


def segments(record, flags=0):
    pieces = [record[at : at + 253] for at in range(0, len(record), 253)] or [b""]
    return b"".join(
        bytes([len(piece) + 2, flags | 0x80 * (i == 0) | 0x40 * (i == len(pieces) - 1)]) + piece
        for i, piece in enumerate(pieces)
    )


def data_records(stream):
    """The reverse of `segments`, without the control records."""
    at, record = 0, b""
    while record[:6] != ebcdic("INMR06"):
        length, flags = stream[at : at + 2]
        record = (b"" if flags & 0x80 else record) + stream[at + 2 : at + length]
        at += length
        if flags & 0x60 == 0x40:
            yield record


def unit(key, *fields):
    return struct.pack(">HH", key, len(fields)) + b"".join(
        struct.pack(">H", len(field)) + field for field in fields
    )


def control(name, *parts):
    return segments(ebcdic(name) + b"".join(parts), 0x20)


def description(number, utility, dsorg, recfm, lrecl, blksize, *more):
    return control(
        "INMR02",
        struct.pack(">I", number),
        unit(0x1028, ebcdic(utility)),
        unit(0x003C, struct.pack(">H", dsorg)),
        unit(0x0042, struct.pack(">I", lrecl)),
        unit(0x0030, struct.pack(">I", blksize)),
        unit(0x0049, bytes([recfm, 2])),
        *more,
    )


def transmission(records, utility, dsorg, recfm, lrecl, blksize, name, message=()):
    named = [unit(0x0002, *map(ebcdic, name.split(".")))] if name else []
    stream = control("INMR01", unit(0x0042, b"\x50"))
    if message:
        stream += description(1, "INMCOPY", 0x4000, VB, 251, 3120, unit(0x0028))
    stream += description(1 + bool(message), utility, dsorg, recfm, lrecl, blksize, *named)
    if message:
        stream += control("INMR03") + b"".join(segments(ebcdic(line)) for line in message)
    stream += control("INMR03") + b"".join(map(segments, records)) + control("INMR06")
    return stream + b"\x40" * (-len(stream) % 80)


def sequential_file(records, recfm, lrecl, blksize, name="SENT.DATA", message=()):
    return transmission(records, "INMCOPY", 0x4000, recfm, lrecl, blksize, name, message)


def ttr(member, block):
    """Each member lies on a track of its own."""
    return struct.pack(">HB", member + 1, block + 1)


def library_file(members, recfm, lrecl, blksize, name="SENT.LIB", flags=0):
    """A member is (name, blocks, user data, TTR count). An alias's blocks are a member's index."""
    directory, data = [], []
    for index, member in enumerate(members):
        member_name, blocks, user, ttrs = member + (b"", 0)[len(member) - 2 :]
        is_alias = isinstance(blocks, int)
        indicators = bytes([0x80 * is_alias | ttrs << 5 | len(user) // 2])
        start = ttr(blocks if is_alias else index, 0)
        directory.append(ebcdic(member_name, 8) + start + indicators + user)
        cylinder, head = divmod(FIRST_CYLINDER * HEADS + index + 1, HEADS)
        for at in range(0, 0 if is_alias else 4 * ttrs, 4):
            if user[at + 3]:  # IEBCOPY leaves litter in the three bytes after the flags
                number, notes = user[at + 2], blocks[user[at + 2] - 1]
                count = struct.pack(">HHBBH", cylinder, head, number, 0, len(notes))
                data.append(b"\xe0\xc5\xe5\xc5" + count + notes)
        for number, block in enumerate([] if is_alias else [*blocks, b""], 1):
            data.append(struct.pack(">4xHHBBH", cylinder, head, number, 0, len(block)) + block)
    entries = b"".join(sorted(directory)) + HIGH + bytes(4)
    assert len(entries) <= 254
    block = (struct.pack(">H", len(entries) + 2) + entries).ljust(256, b"\0")
    first = struct.pack(">B3sHHHB", flags, b"\xca\x6d\x0f", 0x0200, blksize, lrecl, recfm)
    first += struct.pack(">5xI6xH28x", 0x3030200F, HEADS)
    second = struct.pack(">B21x5H244x", 1, FIRST_CYLINDER, 0, FIRST_CYLINDER + 1, 14, 2 * HEADS)
    records = [first, second, struct.pack(">9xBH", 8, 256) + HIGH + block + bytes(12), *data]
    return transmission(records, "IEBCOPY", 0x0200, recfm, lrecl, blksize, name)


def numbered_cards(count):
    return cards(*(f"LINE {number}" for number in range(count)))


def text_library(lines=1000):
    text = numbered_cards(lines)
    blocks = [text[at : at + 27920] for at in range(0, len(text), 27920)]
    members = [("BIG", blocks, STATISTICS), ("EMPTY", []), ("NICK", 0), ("SMALL", [cards("HI")])]
    return library_file(members, FB, 80, 27920)


def overlay_library(text_size=5000):
    """Text block N is filled with N. The entries name block 1, and the note list blocks 2 and 4."""
    blocks = [bytes([number]) * text_size for number in range(5)]
    blocks.append(ttr(1, 2) + b"\0" + ttr(1, 4) + b"\0")
    user = ttr(1, 1) + b"\0" + ttr(1, 5) + b"\x02" + b"\x22" + bytes(15)
    filler = [bytes(text_size)] * 3
    members = [("FILLER", filler), ("OVERLAY", blocks, user, 2), ("OVLIAS", 1, user, 2)]
    return library_file(members, U, 0, 32760, "SENT.LOAD")


class DataSet:
    """A data set of a plain CKD image, with at most three extents."""

    def __init__(self, image, name):
        raw = Path(image).read_bytes()
        heads, slot = struct.unpack_from("<II", raw, 8)
        at = raw.index(ebcdic(name, 44) + b"\xf1")
        dscb = raw[at : at + 140]
        assert dscb[59] <= 3
        self.dcb = struct.unpack_from(">BxHH", dscb, 84)  # RECFM, BLKSIZE, LRECL
        tracks = []
        for extent in range(dscb[59]):
            c1, h1, c2, h2 = struct.unpack_from(">4H", dscb, 107 + 10 * extent)
            tracks += range(c1 * heads + h1, c2 * heads + h2 + 1)
        self.records = {}
        for relative, track in enumerate(tracks):
            at = 512 + track * slot + 21
            while raw[at : at + 8] != HIGH:
                number, key, length = struct.unpack_from(">BBH", raw, at + 4)
                at += 8 + key + length
                self.records[struct.pack(">HB", relative, number)] = raw[at - length : at]

    def blocks(self, start=b"\0\0\x01"):
        addresses = list(self.records)
        found = {}
        for address in addresses[addresses.index(start) :]:
            if not self.records[address]:
                break
            found[address] = self.records[address]
        return found

    def entries(self):
        for block in self.blocks().values():
            at = 2
            while at < int.from_bytes(block[:2], "big"):
                if block[at : at + 8] == HIGH:
                    return
                size = 12 + 2 * (block[at + 11] & 31)
                yield block[at : at + size]
                at += size

    def members(self):
        """Name: (is alias, user data, data), with each TTR replaced by its block's index."""
        found = {}
        for entry in self.entries():
            blocks, user = self.blocks(entry[8:11]), bytearray(entry[12:])
            index = {address: n.to_bytes(3, "big") for n, address in enumerate(blocks)}
            for at in range(0, 4 * (entry[11] >> 5 & 3), 4):
                target = bytes(user[at : at + 3])
                notes = bytearray(self.records[target])
                if target not in blocks:  # dasdload keeps the note list that precedes the member
                    target = list(blocks)[-1]
                for note in range(0, 4 * user[at + 3], 4):
                    notes[note : note + 3] = index[bytes(notes[note : note + 3])]
                blocks[target], user[at : at + 3] = bytes(notes), index[target]
            name = entry[:8].decode("cp037").rstrip()
            found[name] = (entry[11] >= 0x80, bytes(user), b"".join(blocks.values()))
        return found
