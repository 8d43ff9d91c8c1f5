"""The commands in the README and the guide work, and print what they show."""

import os
import re

import pytest
from harness import *

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def transcript(page):
    """Each command of the page's console blocks, with the lines shown after it."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.M | re.S):
        for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, *shown = step.splitlines()
            yield command, shown


def without_dates(text):
    return re.sub(r"\d{4}-\d\d-\d\d", "DATE", " ".join(text.split()))


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_the_transcript_is_true(page, monkeypatch):
    os.mkdir("bin")
    os.symlink(DASDFS, "bin/dasdfs")
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}:{os.environ['PATH']}")
    if page == "README.md":
        Path("notes.txt").write_text("a note\n")
        Path("photo.jpg").write_bytes(b"\xff\xd8\0" * 30000)
        Path("hello.jcl").write_text("//HELLO JOB\n")
    steps = list(transcript(ROOT / page))
    assert len(steps) > 5
    try:
        for command, shown in steps:
            assert without_dates("\n".join(shown)) in without_dates(sh(command).out), command
    finally:
        run("fusermount3", "-uz", "mnt", status=None)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if page.name not in readme] == []


def test_every_option_is_documented():
    text = (ROOT / "docs/mount.md").read_text()
    options = dasdfs("help", "--complete", "mount", "-o", "").out.split()
    assert len(options) > 20 and [name for name in options if f"`{name}" not in text] == []
