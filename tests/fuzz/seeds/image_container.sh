#!/bin/sh
# One small image of each format, and a shadow of each compressed one.
set -eu
cd "$1"
seq 300 >notes
for format in ckd cckd cckd64; do
    "$DASDFS" mkfs "$format.img" --device 2311 --cylinders 2 --format "$format" >/dev/null
    "$DASDFS" put "$format.img" notes NOTES
done
for format in cckd cckd64; do
    "$DASDFS" mkfs base --device 2311 --cylinders 2 --format "$format" >/dev/null
    "$DASDFS" put base notes NOTES -o "shadow=$format-shadow0" 2>/dev/null
    rm base
done
rm notes
