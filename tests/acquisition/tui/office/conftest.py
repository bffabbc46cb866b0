import pytest

from acquisition.computer.drives import Drive
from acquisition.language import set_language
from acquisition.tui.office import places
from tests.folders import another_disk  # noqa: F401


@pytest.fixture
def plugged_in(monkeypatch, tmp_path):
    """The drives that the system reports, for a user whose home folder is empty."""
    (tmp_path / "home").mkdir()
    for name in ("HOME", "USERPROFILE", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    drives = []
    monkeypatch.setattr(places, "drives", lambda: list(drives))
    return drives


@pytest.fixture
def stick(plugged_in, tmp_path, request):
    request.getfixturevalue("another_disk")
    (path := tmp_path / "stick").mkdir()
    plugged_in.append(Drive(path, "KINGSTON (E:)", stick=True))
    return path


@pytest.fixture
def chinese():
    set_language("zh")
