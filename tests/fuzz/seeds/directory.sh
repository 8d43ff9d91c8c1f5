#!/usr/bin/env bash
# Usage: directory.sh DIR. Inputs long enough to describe whole libraries, with few spoilt bytes.
set -euo pipefail
/usr/bin/python3 - "$1" <<'END'
import random
import sys
from pathlib import Path

random.seed(1)
for number in range(200):
    seed = bytearray(random.randbytes(5))
    for _ in range(2):
        count = random.randrange(1, 6)
        seed.append(count)
        for _ in range(count):
            seed += bytes([random.randrange(2), random.randrange(1, 9)])
            pointers = [0, 0, random.randrange(4, 9), 0, 0, 0, random.randrange(4, 9), 1]
            seed += random.choice([b"\0", b"\x80", bytes([0x4B, *pointers]) + random.randbytes(14)])
        seed += bytes(2)
    seed += b"\x17" + random.randbytes(72)
    (Path(sys.argv[1]) / str(number)).write_bytes(seed)
END
