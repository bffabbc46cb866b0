"""pyproject.toml allows only the versions that the tests run, and requirements.txt installs the same."""

import re
import tomllib
from importlib.metadata import version

from tests.catalogues import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
RUNTIME = PROJECT["project"]["dependencies"]


def test_each_library_is_pinned_to_the_version_under_test():
    names = [re.match(r"[\w-]+", pin)[0] for pin in RUNTIME]
    assert [f"{name}=={version(name)}" for name in names] == RUNTIME


def test_the_offline_install_gets_the_same_versions():
    offline = re.findall(r"(?m)^[\w-]+==\S+", (ROOT / "requirements.txt").read_text(encoding="utf-8"))
    assert set(RUNTIME) - set(offline) == set()
