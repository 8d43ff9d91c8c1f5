#!/usr/bin/env bash
# A small FB-512 volume with a directory.
set -eu
bash "$(dirname "$0")/directory_source.sh" "$1"
"$DASDFS" vm format "$1/volume" --blocks 64 --volser VMSRES
"$DASDFS" vm allocate "$1/volume" DRCT 2 5
"$DASDFS" vm directory "$1/volume" "$1/all.direct"
rm "$1/all.direct"
truncate -s 13K "$1/volume"
