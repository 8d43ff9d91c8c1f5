"""dasdfs against itself: ten times the size, memory, random reads and a slow reader."""

import contextlib
import functools
import os
import random
import statistics
import subprocess
from collections.abc import Callable, Iterator

from rig import FORMAT, large_case, members, peak_memory, seconds, sh

# What was measured, its value, and the most that it may be.
Figure = tuple[str, float, float]


@contextlib.contextmanager
def mount(image: str, options: str = "rw") -> Iterator[None]:
    sh(f"dasdfs {image} mnt -o {options}")
    try:
        yield
    finally:
        sh("dasdfs unmount mnt")


def tenfold(name: str, memory_limit: int, runs: int, flags: str, options: str,
            steps: Callable[[int], dict[str, str]]) -> Iterator[Figure]:  # fmt: skip
    """Each step runs in a mount of its own, on a 3390, at sizes 1 and 10."""
    times: dict[tuple[str, int], list[float]] = {}
    peak = 0.0
    for size in [1, 10] * runs:
        sh(f"rm -f scale.3390; dasdfs mkfs scale.3390 --device 3390 {flags}; sync")
        for step, script in steps(size).items():
            with mount("scale.3390", options):
                taken = seconds(functools.partial(sh, f"{script}; sync mnt"))
                peak = max(peak, peak_memory("mnt"))
            times.setdefault((step, size), []).append(taken / size)
    for step in steps(1):
        small, large = (statistics.median(times[step, size]) for size in (1, 10))
        yield f"{name}, {step}: time per item, against a tenth", large / small, 1.5
    yield f"{name}: the daemon's peak MiB", peak, memory_limit


def large_file(runs: int) -> Iterator[Figure]:
    large_case()
    sh("cp big.txt size1; for n in $(seq 10); do cat big.txt; done > size10")
    yield from tenfold("800 MB", 64, runs, "", FORMAT, lambda size: {
        "in": f"cp size{size} mnt/BIG", "out": f"cmp mnt/BIG size{size}"})  # fmt: skip
    chance = random.Random(3)
    with mount("scale.3390"), open("mnt/BIG", "rb", 0) as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_RANDOM)
        part = os.fstat(file.fileno()).st_size // 10

        def read_in(start: int) -> float:
            offset = (start + chance.randrange(part)) & ~4095
            return seconds(lambda: os.pread(file.fileno(), 4096, offset))

        first, last = zip(*((read_in(0), read_in(9 * part)) for _ in range(1000)))
    yield "a random 4 KiB read at the end, against the start", statistics.median(last) / statistics.median(first), 1.1
    sh("rm size1 size10 scale.3390")


def many_members(runs: int) -> Iterator[Figure]:
    yield from tenfold("50,000 members", 128, runs, "", "rw", lambda size: {
        "in": f"mkdir mnt/LIB; printf '%s\\n' {members(5000 * size)}/* | xargs cp -t mnt/LIB",
        "out": f"diff -r mnt/LIB {members(5000 * size)}"})  # fmt: skip


def many_entries(runs: int) -> Iterator[Figure]:
    # Scattered over 50 indexes, and in no order.
    names = "seq {} | awk '{{ printf \"mnt/{}I%d.D%d\\n\", $1 % 50, $1 * 7919 % 100003 }}'"
    yield from tenfold("50,000 catalog entries", 128, runs, "--vtoc-tracks 1100", "space=trk:0", lambda size: {
        "made": names.format(5000 * size, "") + " | xargs touch",
        "found": names.format(5000 * size, "catalog/") + " | xargs stat >/dev/null"})  # fmt: skip


def slow_reader(runs: int) -> Iterator[Figure]:
    large_case()
    sh("rm -f slow.3330; dasdcopy -q -bz2 plain.3330 slow.3330")
    with mount("slow.3330"), subprocess.Popen(["cat", "mnt/BIG"], stdout=subprocess.DEVNULL) as reader:
        waits = []
        while reader.poll() is None:
            waits.append(seconds(lambda: os.listdir("mnt")))
    yield "a listing beside a slow reader (bzip2): the longest wait, in ms", max(waits) * 1000, 50


SCALES = {"800 MB": large_file, "50,000 members": many_members,
          "50,000 catalog entries": many_entries, "slow reader": slow_reader}  # fmt: skip
