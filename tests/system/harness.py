"""Runs dasdfs, Hercules' tools and real mounts for the system tests."""

import contextlib
import hashlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DASDFS = str(Path(os.environ.get("DASDFS", ROOT / "build" / "dasdfs")).resolve())
SHARED = Path(os.environ.get("DASDFS_SHARED", ROOT.parent / "shared"))
VOLCHECK = SHARED / "tools" / "volcheck"


def run(*command, status=0, input=b"", **options):
    """Run a program; `status=None` accepts any. The result has `out` and `err` as text too."""
    done = subprocess.run(
        [str(word) for word in command], input=input, capture_output=True, timeout=300, **options
    )
    done.out = done.stdout.decode(errors="replace")
    done.err = done.stderr.decode(errors="replace")
    assert status in (None, done.returncode), f"{command}: {done.returncode}\n{done.out}{done.err}"
    return done


def dasdfs(*words, **options):
    return run(DASDFS, *words, **options)


def dasdfs_json(*words):
    return json.loads(dasdfs(*words, "--json").stdout)


def hercules(*command, status=0):
    """Hercules' tools write their messages to descriptor 0, so it must take writes."""
    return run("sh", "-c", 'exec "$@" 0<>/dev/null', "sh", *command, status=status)


def mkfs(path="work.3330", volser="WORK01", *flags, cylinders=30):
    dasdfs("mkfs", path, "--volser", volser, "--cylinders", cylinders, *flags)
    return Path(path)


def shared_volume(name):
    """A writable copy of a reference volume in the current folder; skips the test without it."""
    source = SHARED / "volumes" / name
    if not source.exists():
        pytest.skip("needs the reference volumes (set DASDFS_SHARED)")
    Path(name).write_bytes(source.read_bytes())
    return Path(name)


def ebcdic(text, width=0):
    return text.ljust(width).encode("cp037")


def cards(*lines):
    return b"".join(ebcdic(line, 80) for line in lines)


def digest(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def assert_valid(image, *options):
    """fsck finds nothing, and neither does the independent checker, where it is at hand."""
    dasdfs("fsck", image, *options)
    if VOLCHECK.exists() and not options:
        run(sys.executable, VOLCHECK, image)


class Mount:
    """A daemon in the foreground. `mount / "NAME"` is a path in it."""

    def __init__(self, images, options, at):
        self.path = Path(at).absolute()
        self.path.mkdir(exist_ok=True)
        self.log_path = self.path.with_name(self.path.name + ".log")
        command = [DASDFS, *map(str, images), str(self.path), "-f"]
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(command + ["-o", options] * bool(options), stderr=log)
        while not os.path.ismount(self.path):
            assert self.process.poll() is None, self.log
            time.sleep(0.002)

    def __truediv__(self, name):
        return self.path / name

    @property
    def log(self):
        return self.log_path.read_text()

    @property
    def error(self):
        return os.getxattr(self.path, "user.error").decode()

    def detach(self):
        run("fusermount3", "-uz", self.path, status=None)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()


@contextlib.contextmanager
def mounted(*images, options="", at="mnt"):
    mount = Mount(images, options, at)
    try:
        yield mount
    finally:
        status = mount.detach()
    assert status == 0, mount.log


def sh(script, status=0):
    """Run a bash script that stops at its first failure."""
    return run("bash", "-euo", "pipefail", "-c", script, status=status)


def attribute(path, name):
    return os.getxattr(path, "user." + name).decode()


def record_format(path):
    return attribute(path, "recfm"), int(attribute(path, "lrecl"))


def names(folder):
    return sorted(os.listdir(folder))


@contextlib.contextmanager
def refused(number):
    with pytest.raises(OSError) as caught:
        yield
    assert caught.value.errno == number, caught.value
