#!/usr/bin/env bash
# Usage: xmit.sh DIR. Small XMIT files of each kind, from the system tests' own writer.
set -euo pipefail
PYTHONPATH=$(dirname "$0")/../../system /usr/bin/python3 -B - "$1" <<'END'
import sys
from pathlib import Path

from xmit_files import FB, VB, cards, library_file, overlay_library, sequential_file, text_library

seeds = {
    "fixed": sequential_file([cards("ONE", "TWO")], FB, 80, 800, message=["HELLO"]),
    "variable": sequential_file([b"\xc1\xc2", b"", b"\xc3"], VB, 84, 27998),
    "text": text_library(lines=3),
    "variable-library": library_file(
        [("V", [bytes.fromhex("000a000000060000c1c2")])], VB, 84, 27998
    ),
    "modules": overlay_library(text_size=16),
}
for name, contents in seeds.items():
    (Path(sys.argv[1]) / name).write_bytes(contents)
END
