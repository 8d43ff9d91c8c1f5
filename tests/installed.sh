#!/usr/bin/env bash
# As root, with dasdfs installed: the system's own mkfs, fsck and mount must find and drive it.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

folder=$(mktemp -d)
trap 'umount --quiet --lazy "$folder/mnt" || true; rm -rf --one-file-system "$folder"' EXIT
trap 'echo "$0: line $LINENO failed: $BASH_COMMAND" >&2' ERR
cd "$folder"
mkdir mnt

mkfs -t dasdfs --volser INST01 --cylinders 20 work.3330
mount -t dasdfs work.3330 mnt
echo 'by type' >mnt/FIRST.TEXT
umount mnt

echo "$folder/work.3330 $folder/mnt dasdfs defaults,noauto,nofail,lower 0 2" >fstab
mount -T fstab "$folder/mnt"
[[ $(echo mnt/first.*) == mnt/first.text && $(<mnt/first.text) == 'by type' ]]
[[ $(findmnt -no OPTIONS mnt) == *nosuid,nodev* ]]
umount mnt

mount -t dasdfs -o ro work.3330 mnt
[[ $(findmnt -no OPTIONS mnt) == ro,* && -f mnt/FIRST.TEXT ]]
umount mnt

[[ $(FSTAB_FILE=fstab fsck -a "$folder/work.3330") == *'INST01, 2 data sets: clean' ]]
echo "mkfs, mount, fstab and fsck drive the installed dasdfs."
