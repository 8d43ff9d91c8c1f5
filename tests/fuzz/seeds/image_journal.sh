#!/bin/sh
# A change, a commit, a zone and another change, under each choice of flags.
set -eu
for flags in 0 1 2 3 4 5; do
    {
        printf '%b' "\\00$flags"
        printf '\003\000\000\004\004\000\004\001abcd\007\000\001\000\000\000\000\000'
        printf '\005\000\000\002\000\100\000\000\003\000\034\002\002\000\002\001xy'
        head -c 300 /dev/zero
    } >"$1/flags-$flags"
done
