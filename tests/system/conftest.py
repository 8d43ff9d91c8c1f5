import signal

import pytest

pytest.register_assert_rewrite("harness")

# Under nohup, the daemons that tests stop with it would inherit its being ignored.
signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def mnt():
    """An empty volume, work.3330, mounted on mnt. It must be valid when the test ends."""
    import harness

    image = harness.mkfs()
    with harness.mounted(image) as mount:
        yield mount
    harness.assert_valid(image)
