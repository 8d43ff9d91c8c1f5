"""Prints the benchmarks' results as two Markdown tables."""

import argparse
import os
import subprocess
import tempfile

from peers import races
from rig import medians
from scale import SCALES


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def report(words: list[str], runs: int) -> None:
    def is_wanted(name: str) -> bool:
        return not words or any(word in name for word in words)

    row("Work", "Peer", "dasdfs, ms", "Peer, ms", "Times as fast", "Target", "")
    row(*["---"] * 7)
    for race in races():
        if is_wanted(race.name):
            race.setup()
            ours, peer = medians([race.ours, race.peer], [race.our_check, race.peer_check], runs)
            row(race.name, f"`{race.peer_name}`", f"{ours * 1000:.1f}", f"{peer * 1000:.1f}",
                f"{peer / ours:.2f}", f"{race.target:.2g}", verdict(peer / ours >= race.target))  # fmt: skip
    print()
    row("Scale", "Measured", "At most", "")
    row(*["---"] * 4)
    for name, measure in SCALES.items():
        if is_wanted(name):
            for what, value, limit in measure(min(runs, 3)):
                row(what, f"{value:.2f}", f"{limit:g}", verdict(value <= limit))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("words", nargs="*")
    arguments = parser.parse_args()
    program = os.path.abspath(os.environ["DASDFS"])
    with tempfile.TemporaryDirectory(dir=os.environ.get("TMPDIR", "/var/tmp")) as folder:
        os.chdir(folder)
        os.mkdir("mnt")
        os.mkdir("bin")
        os.symlink(program, "bin/dasdfs")
        os.environ["PATH"] = f"{folder}/bin:{os.environ['PATH']}:/usr/sbin:/sbin"
        os.environ["LC_ALL"] = "C"
        try:
            report(arguments.words, arguments.runs)
        finally:
            subprocess.run(["fusermount3", "-quz", "mnt"], check=False)


if __name__ == "__main__":
    main()
