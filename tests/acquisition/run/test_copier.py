import shutil
import sqlite3
from contextlib import closing, suppress

import pytest

from acquisition.record.copies import copies_in
from acquisition.record.database import FILE_NAME
from tests.acquisition.record.test_stored_formats import FORMAT_1
from tests.acquisition.station.test_station import RIG
from tests.benchmarks.station import until
from tests.end_to_end.headless import Headless


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "rig.toml").write_text(RIG, encoding="utf-8")
    return tmp_path / "rig.toml"


def test_a_run_brings_every_copy_and_the_journals_own_file_up_to_date_while_it_waits(data, rig, tmp_path):
    def in_the_file_alone():
        shutil.copy(data / FILE_NAME, tmp_path)
        with closing(sqlite3.connect(tmp_path / FILE_NAME)) as alone, suppress(sqlite3.DatabaseError):
            return alone.execute("SELECT 1 FROM entries WHERE body LIKE '%12.34%'").fetchall()

    data.mkdir()
    shutil.copy(FORMAT_1 / FILE_NAME, data)
    with Headless("run", rig, "--trial", "Live", "--sections", "depth") as run:
        run.expect("armed")
        run.send("type", value="12.34")
        run.expect("captured")
        until(in_the_file_alone)
        until(lambda: len(copies_in(data)) == 2)
        assert any(b'"12.34"' in copy.read_bytes() for copy in data.glob("copies/*/*.json"))
