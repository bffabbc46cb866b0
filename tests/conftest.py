import gc
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from acquisition.computer import console
from acquisition.language import set_language

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")
# The screens look the same in whichever window the tests are run.
console.is_old_console = lambda: False
# The garbage collector would otherwise take a sixth of the suite's time. The command sets the same threshold.
gc.set_threshold(20_000)


def pytest_collection_finish():
    """What has been imported and collected stays, so it need not be searched for garbage."""
    gc.freeze()


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    """Each test has a data folder of its own, and starts in English."""
    monkeypatch.setenv("FIELDGAUGE_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("FIELDGAUGE_LANG", "en")
    set_language("en")
    return tmp_path / "data"


def system_program(name):
    """The program's path. Without it the test is skipped, except in CI, where it fails."""
    path = shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
    return path
