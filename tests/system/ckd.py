"""Reads and changes the bytes of a plain CKD image, sharing no code with dasdfs."""

import struct
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Record:
    """Indexed from the start of its key, as the manuals' DSCB offsets are."""

    image: "Image"
    track: int
    number: int
    offset: int
    length: int

    def __getitem__(self, where):
        return bytes(self.image.bytes[self.offset : self.offset + self.length])[where]

    def put(self, at, data):
        """`at` may be negative, for the count field."""
        self.image.put(self.offset + at, data)

    @property
    def address(self):
        return self.image.cchh(self.track) + bytes([self.number])

    @property
    def cchhr(self):
        return self.address.hex().upper()


class Image:
    def __init__(self, path):
        self.path = Path(path)
        self.bytes = bytearray(self.path.read_bytes())
        self.heads, self.slot = struct.unpack_from("<II", self.bytes, 8)

    def put(self, offset, data):
        self.bytes[offset : offset + len(data)] = data
        with self.path.open("r+b") as file:
            file.seek(offset)
            file.write(data)

    def cchh(self, track):
        return struct.pack(">HH", *divmod(track, self.heads))

    def track(self, cchh):
        cylinder, head = struct.unpack(">HH", cchh)
        return cylinder * self.heads + head

    def records(self, track):
        """Those after record zero."""
        at, found = 512 + track * self.slot + 5, []
        while self.bytes[at : at + 8] != b"\xff" * 8:
            number, key_length, data_length = struct.unpack_from(">BBH", self.bytes, at + 4)
            found.append(Record(self, track, number, at + 8, key_length + data_length))
            at += 8 + key_length + data_length
        return found[1:]

    def extent(self, descriptor):
        return range(self.track(descriptor[2:6]), self.track(descriptor[6:10]) + 1)

    @property
    def label(self):
        return self.records(0)[2]

    def dscbs(self, kind):
        """Those of one format, in VTOC order."""
        format4 = self.records(self.track(self.label[15:19]))[0]
        every = [dscb for track in self.extent(format4[105:115]) for dscb in self.records(track)]
        return [dscb for dscb in every if dscb[44] == (kind and 0xF0 + kind)]

    def dscb(self, name):
        return next(dscb for dscb in self.dscbs(1) if dscb[:44] == name.ljust(44).encode("cp037"))

    def blocks(self, name):
        """The records of a data set's first extent."""
        tracks = self.extent(self.dscb(name)[105:115])
        return [record for track in tracks for record in self.records(track)]
