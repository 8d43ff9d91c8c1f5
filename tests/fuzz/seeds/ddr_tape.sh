#!/usr/bin/env bash
# Small dumps: whole, cut into tapes, and compressed where Hercules is at hand.
set -eu
cd "$1"
"$DASDFS" vm format volume --device 2305 --cylinders 3 --range 0 --volser SEED
"$DASDFS" dump volume empty.aws --range 1-2
"$DASDFS" dump volume pages.aws --range 0 --tape-size 14K
if command -v hetupd >/dev/null; then
    "$DASDFS" dump volume whole.aws --range 0
    hetupd -z whole.aws zlib.het 0<>/dev/null
    hetupd -b whole.aws bzip2.het 0<>/dev/null
fi
rm -f volume whole.aws pages-[3-9].aws
