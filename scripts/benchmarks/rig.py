"""Running and timing commands, and the files that the benchmarks work on."""

import functools
import os
import random
import re
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

LINES = 1_000_000
FORMAT = "recfm=fb,lrecl=80,blksize=12960"


def sh(script: str) -> str:
    """Hercules' tools write their messages to descriptor 0, so it takes writes."""
    done = subprocess.run(
        ["bash", "-ec", f"exec 0<>/dev/null; {script}"], capture_output=True, errors="replace"
    )
    if done.returncode:
        raise SystemExit(f"bench: failed: {script}\n{done.stdout[-500:]}{done.stderr[-500:]}")
    return done.stdout


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


@dataclass
class Side:
    """A script to time, after one that is not timed."""

    timed: str
    prepare: str = ""

    def run(self) -> float:
        # bash's own clock leaves the start of the shell out.
        script = f"a=$EPOCHREALTIME; {{ {self.timed}; }} >/dev/null; echo $a $EPOCHREALTIME"
        sh(f"rm -rf out; mkdir out; {self.prepare or ':'}; sync")
        start, end = sh(script).replace(",", ".").split()
        return float(end) - float(start)


def medians(sides: list[Side], checks: list[str], runs: int) -> list[float]:
    """Runs the sides in turn. A first round warms the cache, and checks each one's output."""
    for side, check in zip(sides, checks):
        side.run()
        sh(check)
    times = [[side.run() for side in sides] for _ in range(runs)]
    return [statistics.median(column) for column in zip(*times)]


def peak_memory(folder: str) -> float:
    """Of the daemon that serves the folder, in MiB."""
    status = Path(f"/proc/{int(os.getxattr(folder, 'user.dasdfs.pid'))}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def source_lines(count: int, chance: random.Random) -> str:
    """Lines like assembler source: labels, operations, operands, comments and blank lines."""
    letters = "ETAOINSRHLDCUMFPGWYBVK"
    words = ["".join(chance.choices(letters, k=chance.randint(2, 8))) for _ in range(4000)]
    operations = "L LA ST MVC CLI BE BNE BALR DC DS EQU USING STM LM TM OI".split()

    def line() -> str:
        comment = " ".join(chance.choices(words, k=chance.randrange(9)))
        if chance.random() < 0.2:
            return f"* {comment}" if comment else ""
        label = chance.choice(words) if chance.random() < 0.2 else ""
        operands = f"R{chance.randrange(16)},{chance.choice(words)}+{chance.randrange(256)}"
        return f"{label:8} {chance.choice(operations):5} {operands:20} {comment}"

    return "".join(line()[:80].rstrip() + "\n" for _ in range(count))


@functools.cache
def large_case() -> None:
    """big.txt, its card images big.bin, and those as BIG on plain.3330 and packed.3330."""
    text = source_lines(LINES, random.Random(1))
    Path("big.txt").write_text(text)
    Path("big.bin").write_bytes("".join(f"{line:80}" for line in text.splitlines()).encode("cp037"))
    Path("big.ctl").write_text(
        "BENCH1 3330 404\nVTOC vtoc trk 5\nBIG seq big.bin cyl 330 0 0 ps fb 80 12960\n"
    )
    sh("dasdload big.ctl plain.3330 0; dasdload -z big.ctl packed.3330 0")


@functools.cache
def members(count: int) -> str:
    """A folder of small source files, whose name it returns."""
    folder = Path(f"members{count}")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    chance = random.Random(2)
    lines = source_lines(20_000, chance).splitlines(keepends=True)
    for number in range(count):
        start = chance.randrange(len(lines) - 60)
        (folder / f"M{number:05}").write_text("".join(lines[start : start + chance.randint(5, 60)]))
    return str(folder)
