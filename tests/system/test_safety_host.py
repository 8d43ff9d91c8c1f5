"""A host that runs out of room, other programs on the image, and other users on the mount."""

import errno
import os
import random
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from ckd import Image
from harness import DASDFS, Mount, assert_valid, dasdfs, digest, mkfs, mounted, names, refused, run

NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]


def with_data(image):
    dasdfs("put", image, "-", "DATA", input=b"OLD\n")
    return image


@pytest.fixture
def small_disk():
    disk = Path("disk").absolute()
    disk.mkdir()
    done = run("mount", "-t", "tmpfs", "-o", "size=12m", "tmpfs", disk, status=None)
    if done.returncode:
        pytest.skip(f"cannot mount a small tmpfs: {done.err.strip()}")
    yield disk
    run("umount", disk)


def fill(disk, leaving):
    space = os.statvfs(disk)
    (disk / "filler").write_bytes(bytes(space.f_bavail * space.f_frsize - leaving))


@pytest.mark.parametrize("container", ["ckd", "cckd"])
@pytest.mark.parametrize("room", [0, 8192, 300_000])
def test_a_full_host_disk_fails_the_close_and_keeps_the_old_contents(small_disk, container, room):
    """A plain image never grows, but the journal does when data is overwritten."""
    image = mkfs(small_disk / "work.img", "WORK01", "--format", container)
    old, new = (random.Random(seed).randbytes(2_500_000) for seed in (1, 2))
    dasdfs("put", image, "-", "DATA", input=old)
    with mounted(image) as mount:
        (mount / "BEFORE").write_text("KEPT\n")
        fill(small_disk, room)
        with refused(errno.ENOSPC):
            (mount / "DATA").write_bytes(new)
        assert "No space left on device" in mount.error
        assert (mount / "DATA").read_bytes() == old
        (small_disk / "filler").unlink()
        (mount / "AFTER").write_text("KEPT\n")
    assert_valid(image)
    assert dasdfs("get", image, "DATA", "-").stdout == old
    for name in ("BEFORE", "AFTER"):
        assert dasdfs("get", image, name, "-").out == "KEPT\n"


@pytest.mark.parametrize("container", ["ckd", "cckd"])
def test_a_full_host_disk_fails_a_command_and_leaves_nothing_behind(small_disk, container):
    image = with_data(mkfs(small_disk / "work.img", "WORK01", "--format", container))
    fill(small_disk, 0)
    for words in (["put", image, "-", "DATA"], ["mkfs", small_disk / "other.img"]):
        assert "No space left on device" in dasdfs(*words, input=b"NEW\n", status=1).err
    assert names(small_disk) == ["filler", "work.img"]
    assert dasdfs("get", image, "DATA", "-").out == "OLD\n"
    assert_valid(image)


def test_a_full_disk_for_staging_fails_the_write_and_stores_no_part(small_disk, monkeypatch):
    image = with_data(mkfs())
    fill(small_disk, 400_000)
    monkeypatch.setenv("TMPDIR", str(small_disk))
    with mounted(image) as mount:
        with refused(errno.ENOSPC):
            (mount / "DATA").write_text("NEW\n" * 200_000)
        assert (mount / "DATA").read_text() == "OLD\n"
    assert_valid(image)


def test_an_image_on_a_read_only_disk_mounts_read_only_and_says_why(small_disk):
    image = with_data(mkfs(small_disk / "work.img"))
    run("mount", "-o", "remount,ro", small_disk)
    with mounted(image) as mount:
        assert (mount / "DATA").read_text() == "OLD\n"
        with refused(errno.EROFS):
            (mount / "DATA").write_text("NEW\n")
        assert "Read-only file system" in mount.log
    assert "Read-only file system" in dasdfs("put", image, "-", "DATA", status=1).err


@pytest.mark.parametrize("options, mode", [("ro", 0o644), ("rw", 0o444)])
def test_a_read_only_image_takes_no_change(options, mode):
    image = with_data(mkfs())
    image.chmod(mode)
    before = digest(image)
    Path("mnt").mkdir()
    # Root may write any file, unless it gives that up.
    heeding_modes = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    run(*heeding_modes, DASDFS, image, "mnt", "-o", options)
    try:
        assert os.statvfs("mnt").f_flag & os.ST_RDONLY
        for change in (Path.unlink, Path.touch, lambda path: path.write_text("NEW\n")):
            with refused(errno.EROFS):
                change(Path("mnt/DATA"))
        assert Path("mnt/DATA").read_text() == "OLD\n"
    finally:
        dasdfs("unmount", "mnt")
    assert digest(image) == before


def test_a_second_writer_is_refused_and_a_reader_is_not(mnt):
    (mnt / "DATA").write_text("OLD\n")
    Path("second").mkdir()
    os.link("work.3330", "other.name")
    for words in (["other.name", "second"], ["put", "work.3330", "-", "DATA"]):
        assert "in use by another dasdfs" in dasdfs(*words, status=1).err
    assert dasdfs("get", "work.3330", "DATA", "-").out == "OLD\n"
    (mnt / "DATA").write_text("NEW\n")


def test_a_process_that_holds_the_image_for_writing_is_named():
    image = with_data(mkfs())
    before = digest(image)
    Path("mnt").mkdir()
    with image.open("r+b") as file:
        holder = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=file)
    with holder:
        for words in ([image, "mnt"], ["put", image, "-", "DATA"]):
            assert f"cat (process {holder.pid})" in dasdfs(*words, status=1).err
        with mounted(image, options="ro") as mount:
            assert (mount / "DATA").read_text() == "OLD\n"
    assert digest(image) == before


def test_a_writer_that_comes_after_the_mount_stops_changes_while_it_stays():
    image = with_data(mkfs())
    with mounted(image) as mount:
        with image.open("r+b"), refused(errno.EBUSY):
            time.sleep(1.1)  # the daemon looks for others at most once a second
            (mount / "DATA").write_text("NEW\n")
        assert f"process {os.getpid()}" in mount.error
        (mount / "DATA").write_text("NEW\n")
    assert_valid(image)


def change_in_place(image):
    """As an emulator would: other data in the first record."""
    Image(image).blocks("DATA")[0].put(0, "ITS".encode("cp037"))


def change_by_replacing(image):
    shutil.copy(image, "copy")
    change_in_place("copy")
    os.replace("copy", image)


@pytest.mark.parametrize("change", [change_in_place, change_by_replacing])
@pytest.mark.parametrize("has_written", [False, True])
def test_writing_stops_when_the_image_changes_underneath(change, has_written):
    image = with_data(mkfs())
    mount = Mount([image], "", "mnt")
    try:
        if has_written:
            (mount / "FIRST").write_text("KEPT\n")
        change(image)
        theirs = digest(image)
        for name in ("NEW", "DATA"):
            with refused(errno.EROFS):
                (mount / name).write_text("OURS\n")
        assert "something else has changed" in mount.error
    finally:
        mount.detach()
    assert digest(image) == theirs
    assert dasdfs("get", image, "DATA", "-").out == "ITS\n"
    assert_valid(image)


@pytest.mark.parametrize("later", ["changed", "restored", "another volume"])
def test_a_journal_is_not_replayed_onto_a_changed_image(later):
    image = with_data(mkfs())
    shutil.copy(image, "backup")
    mount = Mount([image], "", "mnt")
    try:
        (mount / "DATA").write_text("NEW\n")
    finally:
        mount.process.kill()
        mount.detach()
    (journal,) = Path().glob("*journal")
    if later == "changed":
        change_in_place(image)
    else:
        shutil.copy("backup" if later == "restored" else mkfs("other", "OTHER"), image)
    theirs, saved = digest(image), digest(journal)
    assert "is ignored" in dasdfs("ls", image).err
    with mounted(image) as mount:
        assert "not replayed" in mount.log
    assert digest(image) == theirs
    assert digest(f"{journal}.stale") == saved
    assert_valid(image)


@pytest.mark.parametrize("options", ["", "suid,dev"])
def test_a_mount_is_always_nosuid_and_nodev(options):
    with mounted(with_data(mkfs()), options=options) as mount:
        flags = os.statvfs(mount.path).f_flag
        assert flags & os.ST_NOSUID and flags & os.ST_NODEV


@pytest.fixture
def public(monkeypatch):
    """A current folder that belongs to the user nobody, with a copy of the program."""
    if os.geteuid() != 0:
        pytest.skip("only root can act as another user")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(DASDFS, Path(folder, "dasdfs"))
        os.chown(folder, 65534, 65534)
        monkeypatch.chdir(folder)
        yield Path(folder)


def as_nobody(script, status=0):
    return run(*NOBODY, "env", "LC_ALL=C", "sh", "-ec", script, status=status)


def is_denied(script):
    return "Permission denied" in as_nobody(script, status=None).err


def test_other_users_are_kept_out(public):
    with mounted(with_data(mkfs()), options="umask=0"):
        for script in ("ls mnt", "cat mnt/DATA", "echo NEW >mnt/NEW"):
            assert is_denied(script)


def test_allow_other_lets_them_in_and_enforces_permissions(public):
    image = with_data(mkfs())
    with mounted(image, options="allow_other") as mount:
        assert as_nobody("cat mnt/DATA").out == "OLD\n"
        for script in ("echo NEW >mnt/DATA", "echo NEW >mnt/NEW", "rm -f mnt/DATA", "mkdir mnt/L"):
            assert is_denied(script)
        assert "not permitted" in as_nobody("chmod 666 mnt/DATA", status=1).err
        (mount / "DATA").chmod(0o600)
        assert is_denied("cat mnt/DATA")
        for path in ("catalog/DATA", ".binary/DATA"):
            assert is_denied(f"cat mnt/{path}")
    with mounted(image, options="allow_other,uid=65534") as mount:
        as_nobody("echo NEW >mnt/DATA")
        assert (mount / "DATA").read_text() == "NEW\n"


def test_the_commands_need_no_privilege_and_heed_the_images_owner(public):
    as_nobody("./dasdfs mkfs own --cylinders 10; echo OWN | ./dasdfs put own - DATA")
    assert as_nobody("./dasdfs get own DATA -").out == "OWN\n"
    with_data(mkfs()).chmod(0o644)
    assert as_nobody("./dasdfs get work.3330 DATA -").out == "OLD\n"
    assert is_denied("echo NEW | ./dasdfs put work.3330 - DATA")


def test_a_user_other_than_root_can_mount(public):
    """/dev/fuse may be root's alone, so the test has a node of its own, in a private namespace."""
    as_nobody("./dasdfs mkfs own --cylinders 10; mkdir mnt dev")
    if run("unshare", "--mount", "true", status=None).returncode:
        pytest.skip("needs a mount namespace")
    nobody = " ".join(map(str, NOBODY))
    done = run("unshare", "--mount", "sh", "-ec", f"""
        mount -t tmpfs tmpfs dev; mknod -m 600 dev/fuse c 10 229; mount --bind dev/fuse /dev/fuse
        ! {nobody} ./dasdfs own mnt
        chmod 666 dev/fuse
        {nobody} ./dasdfs own mnt
        trap '{nobody} ./dasdfs unmount mnt' EXIT
        {nobody} sh -ec 'echo OWN > mnt/DATA; stat -c %u mnt/DATA'
        LC_ALL=C ls mnt || true
    """)  # fmt: skip
    assert "you may not use /dev/fuse" in done.err and "'mnt': Permission denied" in done.err
    assert done.out == "65534\n"
    assert dasdfs("get", "own", "DATA", "-").out == "OWN\n"
    assert_valid("own")
