"""What `meson install` lays down, tried in a folder of the test's own."""

import os
from pathlib import Path

import pytest
from harness import DASDFS, ROOT, run

BUILD = Path(DASDFS).parent
HELPERS = ["mount.dasdfs", "mkfs.dasdfs", "fsck.dasdfs"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Each installed file or link, by the last two parts of its path."""
    if not (BUILD / "build.ninja").exists():
        pytest.skip("needs a build folder")
    root = tmp_path_factory.mktemp("installed")
    # meson logs each install, for `ninja uninstall`; this one must not replace a real one's log.
    log = BUILD / "meson-logs" / "install-log.txt"
    earlier = log.read_bytes() if log.exists() else b""
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", root)
    log.write_bytes(earlier)
    return {"/".join(path.parts[-2:]): path for path in root.rglob("*")}


def complete(*words):
    script = f"""
        source {ROOT}/packaging/completion.bash
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _dasdfs "$1"
        echo "${{COMPREPLY[@]}}"
    """
    path = f"{BUILD}:{os.environ['PATH']}"
    return run("bash", "-c", script, "bash", *words, env={**os.environ, "PATH": path}).out.split()


@pytest.mark.parametrize("name", HELPERS)
def test_the_system_names_lead_to_the_program(installed, name):
    assert os.readlink(installed[f"sbin/{name}"]).endswith("/bin/dasdfs")
    assert installed[f"completions/{name}"].samefile(installed["completions/dasdfs"])


@pytest.mark.parametrize("page", ["man1/dasdfs.1"] + [f"man8/{name}.8" for name in HELPERS])
def test_the_manual_pages_format_without_a_warning(installed, page):
    formatted = run("groff", "-man", "-k", "-ww", "-Tutf8", "-P-cbou", installed[page])
    assert formatted.err == "" and "SYNOPSIS" in formatted.out


def test_the_manual_has_every_command(installed):
    page = installed["man1/dasdfs.1"].read_text()
    commands = complete("dasdfs", "")
    assert "fsck" in commands
    assert [name for name in commands if f"dasdfs {name}" not in page] == []


def test_bash_completes_commands_and_flags_and_leaves_files_to_itself():
    assert complete("dasdfs", "fs") == ["fsck"]
    assert complete("dasdfs", "map", "work.3330", "--s") == ["--svg"]
    assert complete("/sbin/fsck.dasdfs", "--re") == ["--repair"]
    assert complete("dasdfs", "fsck", "wo") == []
