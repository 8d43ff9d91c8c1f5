"""Real daemons and commands that are killed, or asked to stop, in the midst of their work."""

import contextlib
import errno
import os
import pty
import random
import signal
import subprocess
import threading
import time
from pathlib import Path

import pytest
from harness import DASDFS, Mount, assert_valid, dasdfs, digest, hercules, mkfs, mounted

KILLS = int(os.environ.get("DASDFS_KILLS", 20))
SEED = int(os.environ.get("DASDFS_SEED", 1))
# What a call gets from the kernel once the daemon has gone.
GONE = {errno.ENOTCONN, errno.ECONNABORTED}


def text(chance, lines):
    return b"".join(chance.randbytes(30).hex().encode() + b"\n" for _ in range(lines))


class Writer(threading.Thread):
    """Changes files of its own until the daemon goes. `done` is what has returned."""

    def __init__(self, root, names, done, seed):
        super().__init__()
        self.root, self.names, self.chance = root, names, random.Random(seed)
        self.done = self.begun = done
        self.changes, self.error, self.stopping = 0, None, False

    def write(self, name, data, flags):
        descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | flags, dir_fd=self.root)
        try:
            for at in range(0, len(data), 50_000):
                os.write(descriptor, data[at : at + 50_000])
        finally:
            os.close(descriptor)

    def change(self):
        name, other = self.chance.sample(self.names, 2)
        data = text(self.chance, self.chance.choice([1, 20, 20, 400, 3000]))
        rest = {each: old for each, old in self.done.items() if each != name}
        kind = self.chance.randrange(6) if name in self.done else 0
        self.begun = rest | {name: data}
        if kind < 2:
            self.write(name, data, os.O_TRUNC)
        elif kind == 2:
            self.write(name + "~", data, os.O_TRUNC)
            os.rename(name + "~", name, src_dir_fd=self.root, dst_dir_fd=self.root)
        elif kind == 3:
            self.begun = rest | {name: self.done[name] + data}
            self.write(name, data, os.O_APPEND)
        elif kind == 4:
            self.begun = rest | {other: self.done[name]}
            os.rename(name, other, src_dir_fd=self.root, dst_dir_fd=self.root)
        else:
            self.begun = rest
            os.unlink(name, dir_fd=self.root)
        self.done = self.begun
        self.changes += 1
        if self.chance.randrange(30) == 0:
            os.fsync(self.root)

    def run(self):
        try:
            while not self.stopping:
                self.change()
        except OSError as error:
            self.error = error


class Load:
    """Four writers over a set of images: two in data sets, and two in one library."""

    def __init__(self, kind):
        container = "ckd" if kind in ("plain", "two volumes") else "cckd"
        count = 2 if kind == "two volumes" else 1
        self.images = [
            mkfs(f"v{number}.img", f"V{number}", "--format", container, cylinders=100)
            for number in range(1, count + 1)
        ]
        self.shadow = ["-o", "shadow=v1_0.sf"] if kind == "shadowed" else []
        self.options = ",".join(["volumes", *self.shadow[1:]])
        self.names = [[f"V{1 + n % count}/A.W{w}.N{n}" for n in range(4)] for w in range(2)]
        self.names += [[f"V{count}/LIB/W{w}N{n}" for n in range(4)] for w in range(2)]
        self.allowed = [[{}] for _ in self.names]
        self.chance = random.Random(f"{SEED} {kind}")
        self.changes = self.recoveries = 0
        with mounted(*self.images, options=self.options) as mount:
            (mount / f"V{count}/LIB").mkdir()

    def read(self, mount):
        found = [
            {name: (mount / name).read_bytes() for name in names if (mount / name).exists()}
            for names in self.names
        ]
        for state, allowed in zip(found, self.allowed):
            is_allowed = state in allowed
            assert is_allowed, [{n: len(data) for n, data in s.items()} for s in [state, *allowed]]
        for name in found[0] | found[1]:
            assert (mount / "catalog" / name[3:].replace(".", "/")).is_file()
        self.allowed = [[state] for state in found]
        return found

    def stop_with(self, number):
        """Mounts, checks what the last stop left, and signals the daemon under load."""
        mount = Mount(self.images, self.options, "mnt")
        root = os.open(mount.path, os.O_RDONLY)
        writers = []
        try:
            self.recoveries += "recovered" in mount.log
            assert "set aside" not in mount.log
            for names, state in zip(self.names, self.read(mount)):
                writers.append(Writer(root, names, state, self.chance.random()))
                writers[-1].start()
            enough = self.chance.randrange(1, 40)
            while sum(w.changes for w in writers) < enough and all(w.is_alive() for w in writers):
                time.sleep(0.001)
            time.sleep(self.chance.random() / 100)
            assert [writer.error for writer in writers] == [None] * len(writers), mount.log
            mount.process.send_signal(number)
            mount.process.wait(60)
        finally:
            for writer in writers:
                writer.stopping = True
                writer.join()
            os.close(root)
            still_mounted = str(mount.path) in Path("/proc/self/mounts").read_text()
            status = mount.detach()
        assert {writer.error.errno for writer in writers if writer.error} <= GONE, mount.log
        self.allowed = [[writer.done, writer.begun] for writer in writers]
        self.changes += sum(writer.changes for writer in writers)
        return status, still_mounted

    def check_without_writing(self):
        files = {path: digest(path) for path in Path().glob("v[12]*") if path.is_file()}
        with mounted(*self.images, options=self.options + ",ro") as mount:
            self.read(mount)
        for image in self.images:
            dasdfs("fsck", image, *self.shadow)
        assert files == {path: digest(path) for path in Path().glob("v[12]*") if path.is_file()}

    def check_at_last(self):
        with mounted(*self.images, options=self.options) as mount:
            self.read(mount)
        assert not list(Path().glob("*journal*"))
        for image in self.images:
            assert_valid(image, *self.shadow)
            if not self.shadow:
                assert "SYSCTLG" in hercules("dasdls", image).out


KINDS = ["plain", "compressed", "shadowed", "two volumes"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_killed_daemon_keeps_what_was_closed_and_tears_nothing(kind):
    load = Load(kind)
    kills = -(-KILLS // len(KINDS))
    for _ in range(kills):
        assert load.stop_with(signal.SIGKILL)[0] == -signal.SIGKILL
        load.check_without_writing()
    load.check_at_last()
    assert load.recoveries > 0
    print(f"\nkill -9 in {load.changes} changes, {kind}: {kills} points tried, 0 lost")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_daemon_that_is_asked_to_stop_syncs_and_unmounts(number):
    load = Load("compressed" if number == signal.SIGINT else "plain")
    assert load.stop_with(number) == (0, False)
    assert not list(Path().glob("*journal*"))
    load.check_at_last()


def test_a_file_still_open_at_sigterm_keeps_its_old_contents():
    image = mkfs()
    with mounted(image) as mount:
        (mount / "DATA").write_text("OLD\n")
        descriptor = os.open(mount / "DATA", os.O_WRONLY | os.O_TRUNC)
        os.write(descriptor, b"HALF OF THE NEW\n")
        mount.process.terminate()
        mount.process.wait(60)
        with pytest.raises(OSError):
            os.close(descriptor)
    assert dasdfs("get", image, "DATA", "-").out == "OLD\n"
    assert [path.read_text() for path in Path(f"{image}.unsaved").iterdir()] == [
        "HALF OF THE NEW\n"
    ]
    assert_valid(image)


@contextlib.contextmanager
def putting(*words):
    command = [DASDFS, "put", *map(str, words)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_an_interrupted_put_says_so_and_leaves_whole_members(number):
    image = mkfs(cylinders=100)
    chance = random.Random(SEED)
    Path("source").mkdir()
    for member in range(3000):
        Path(f"source/M{member:04}").write_bytes(text(chance, 20))
    with putting(image, "source", "LIB") as process:
        while not list(Path().glob("*journal*")):
            assert process.poll() is None
        process.send_signal(number)
        assert process.wait(60) != 0
        assert b"interrupted" in process.stderr.read()
    assert not list(Path().glob("*journal*"))
    assert_valid(image)
    with mounted(image) as mount:
        stored = list(mount.path.glob("LIB/*"))
        assert len(stored) < 3000
        for member in stored:
            assert member.read_bytes() == Path("source", member.name).read_bytes()


def test_a_put_of_one_large_file_shows_progress_and_can_be_stopped():
    image = mkfs()
    dasdfs("put", image, "-", "DATA", input=b"OLD\n")
    Path("large").write_bytes(text(random.Random(SEED), 1000) * 1000)
    ours, terminal = pty.openpty()
    with subprocess.Popen([DASDFS, "put", image, "large", "DATA"], stderr=terminal) as process:
        os.close(terminal)
        # Held still in mid-file until the first drawing is due, however fast the machine.
        while bytes_read(process.pid) < 5_000_000:
            assert process.poll() is None
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGCONT)
        assert process.wait(60) == 1
    shown = os.read(ours, 4096)
    os.close(ours)
    assert b"%" in shown and b"interrupted" in shown
    assert dasdfs("get", image, "DATA", "-").out == "OLD\n"
    assert_valid(image)


def bytes_read(pid):
    return int(Path(f"/proc/{pid}/io").read_text().split()[1])


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_an_interrupted_pipe_is_not_stored_as_if_it_had_ended(number):
    """Ctrl-C stops the producer too, so the end of the input comes with the signal."""
    image = mkfs()
    dasdfs("put", image, "-", "DATA", input=b"OLD\n")
    with putting(image, "-", "DATA") as process:
        process.stdin.write(b"HALF OF THE NEW\n" * 10_000)  # more than a pipe holds
        process.stdin.flush()
        process.send_signal(number)
        process.stdin.close()
        assert process.wait(60) != 0
        assert b"interrupted" in process.stderr.read()
    assert dasdfs("get", image, "DATA", "-").out == "OLD\n"
    assert_valid(image)
