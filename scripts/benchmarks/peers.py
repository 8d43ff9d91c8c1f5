"""dasdfs against the other tools that do the same work."""

import functools
import os
from collections.abc import Callable
from dataclasses import dataclass

from rig import FORMAT, Side, large_case, members, sh

EXAMPLES = "/usr/share/doc/libfuse3-dev/examples"
COUNT = 5000


@dataclass
class Race:
    name: str
    peer_name: str
    target: float  # the least that the peer's time may be, divided by ours
    setup: Callable[[], object]
    ours: Side
    our_check: str
    peer: Side
    peer_check: str


def mounted(image: str, work: str, options: str = "rw") -> str:
    return f"dasdfs {image} mnt -o {options}; {work}; dasdfs unmount mnt"


@functools.cache
def passthrough() -> None:
    large_case()
    sh(f"cc -O2 -w -I{EXAMPLES} {EXAMPLES}/passthrough_ll.c $(pkg-config --cflags --libs fuse3) -o passthrough_ll")


@functools.cache
def library() -> None:
    sh(f"dasdfs mkfs library.3330; dasdfs put library.3330 {members(COUNT)} LIB")


@functools.cache
def many_data_sets() -> None:
    sh(f"dasdfs mkfs many.3330 --vtoc-tracks 140; dasdfs put many.3330 {members(COUNT)}/* /")


def races() -> list[Race]:
    text, cards = "cmp out/BIG big.txt", "cmp out/BIG big.bin"
    stored = "dasdfs get out/new BIG - | cmp - big.txt"
    stored_cards = "dasdfs get out/new BIG - --mode binary | cmp - big.bin"
    folder = f"members{COUNT}"
    fresh = "dasdfs mkfs out/new"
    unload = Side("cd out; dasdseq -ascii ../plain.3330 BIG")
    get_binary = Side("dasdfs get plain.3330 BIG out/BIG --mode binary")
    synced = Side("dd if=big.bin of=out/BIG bs=1M conv=fsync")
    return [
        Race("get, text", "dasdseq -ascii", 6, large_case,
             Side("dasdfs get plain.3330 BIG out/BIG"), text, unload, text),
        Race("get, binary", "dasdseq", 3, large_case,
             get_binary, cards, Side("cd out; dasdseq ../plain.3330 BIG"), cards),
        Race("get, binary", "cp", 1 / 1.5, large_case,
             get_binary, cards, Side("cp --reflink=never big.bin out/BIG"), cards),
        Race("get, text, CCKD", "dasdseq -ascii", 4, large_case,
             Side("dasdfs get packed.3330 BIG out/BIG"), text,
             Side("cd out; dasdseq -ascii ../packed.3330 BIG"), text),
        Race("cat through the mount, text", "dasdseq -ascii", 3, large_case,
             Side(mounted("plain.3330", "cat mnt/BIG > out/BIG")), text, unload, text),
        Race("cat through the mount, binary", "passthrough_ll", 1, passthrough,
             Side("dasdfs plain.3330 mnt -o mode=binary; cat mnt/BIG > out/BIG; fusermount3 -u mnt"), cards,
             Side(f"./passthrough_ll -o source={os.getcwd()} mnt; cat mnt/big.bin > out/BIG; fusermount3 -u mnt"), cards),
        Race("put, text, synced", "dd conv=fsync", 1 / 1.5, large_case,
             Side(f"dasdfs put out/new big.txt BIG,{FORMAT}", fresh), stored, synced, cards),
        Race("put, binary, synced", "dd conv=fsync", 1 / 1.5, large_case,
             Side(f"dasdfs put out/new big.bin BIG,{FORMAT} --mode binary", fresh), stored_cards, synced, cards),
        Race("cp in, text, synced", "dd conv=fsync", 1 / 2, large_case,
             Side(mounted("out/new", f"cp big.txt mnt/BIG,{FORMAT}"), fresh), stored, synced, cards),
        Race("cp in, binary, synced", "dd conv=fsync", 1 / 2, large_case,
             Side(mounted("out/new", f"cp big.bin mnt/BIG,{FORMAT}", "mode=binary"), fresh), stored_cards, synced, cards),
        Race("put, CCKD, at most 5% larger", "dasdload -z", 4, large_case,
             Side(f"{fresh} --format cckd; dasdfs put out/new big.bin BIG,{FORMAT} --mode binary"),
             f"{stored_cards}; (( $(stat -c%s out/new) * 100 <= $(stat -c%s packed.3330) * 105 ))",
             Side("dasdload -z big.ctl out/new 0"), stored_cards),
        Race("copy into CCKD", "dasdcopy -z", 2, large_case,
             Side("dasdfs copy plain.3330 out/new --format cckd"), stored,
             Side("dasdcopy -q -z plain.3330 out/new"), stored),
        Race("5,000 members, cp in", "fuse2fs", 1, library,
             Side(mounted("out/new", f"mkdir mnt/LIB; cp {folder}/* mnt/LIB"), fresh),
             f"dasdfs get out/new LIB out/LIB; diff -r out/LIB {folder}",
             Side(f"fuse2fs out/new mnt -o fakeroot; mkdir mnt/LIB; cp {folder}/* mnt/LIB; fusermount3 -u mnt; sync out/new",
                  "mke2fs -q -t ext4 -O ^has_journal out/new 100M"),
             f"debugfs -R 'rdump LIB out' out/new; diff -r out/LIB {folder}"),
        Race("5,000 members, get", "dasdpdsu", 2, library,
             Side("dasdfs get library.3330 LIB out"), f"diff -r out {folder}",
             Side("cd out; dasdpdsu ../library.3330 LIB ascii"),
             f"cat out/* | sed 's/ *$//' | cmp - <(cut -c-72 {folder}/* | sed 's/ *$//')"),
        Race("mount, ls, unmount, 5,000 data sets", "dasdls", 1 / 2, many_data_sets,
             Side(mounted("many.3330", "ls mnt > out/names")), f"grep ^M out/names | cmp - <(ls {folder})",
             Side("dasdls many.3330 > out/names"), f"grep -o '^M[0-9]*' out/names | sort | cmp - <(ls {folder})"),
    ]  # fmt: skip
