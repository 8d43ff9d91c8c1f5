#!/usr/bin/env bash
# The track header of a volume label.
set -eu
cd "$1"
"$DASDFS" mkfs volume --cylinders 5 --volser SEED
"$DASDFS" dump volume tape --range 0
read -r length < <(od -An -tu2 --endian=little -j86 -N2 tape)
tail -c +93 tape | head -c "$length" >label
rm volume tape
