"""What a start imports is most of what it costs."""

import os

import pytest

from tests.end_to_end.headless import Cable, Headless, needs_ptys

LIBRARIES = {"textual", "rich", "tomlkit", "ssl", "asyncio", "http", "paho", "amqtt", "jinja2"}
PARTS = {"tui", "phone", "station", "wizard", "exchange", "reports", "sheets", "support", "selftest"}


@pytest.fixture
def imported(tmp_path):
    with Cable(tmp_path / "gauge") as cable:
        keys = f'profile = "mitutoyo-01a"\nlink = "{cable.path}"\nunit = "mm"\nmeasures = ["depth"]\n'
        (tmp_path / "rig.toml").write_text(f"[instruments.gauge]\n{keys}")
        timed = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
        with Headless("run", tmp_path / "rig.toml", "--sections", "depth", env=timed) as run:
            run.expect("armed")
            return {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}


@needs_ptys
def test_a_plain_run_is_armed_without_importing_what_it_does_not_use(imported):
    assert {"serial", "acquisition.run.runner"} <= imported
    unused = LIBRARIES | {f"acquisition.{part}" for part in PARTS} | {"simulators", "devices.learning"}
    assert sorted(imported & unused) == []
