"""Runs the tree's threaded test where ThreadSanitizer can, among the tests that mount."""

from pathlib import Path

import pytest
from harness import DASDFS, run


def test_threads_share_one_tree_without_a_race():
    program = Path(DASDFS).parent / "tests/unit/tree/bare-threads"
    if not program.exists():
        pytest.skip("needs the build's unit-tests target")
    assert "2 tests passed" in run(program).out
