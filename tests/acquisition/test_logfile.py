import logging
from pathlib import Path

import pytest

from acquisition import logfile

log = logging.getLogger(__name__)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    monkeypatch.setattr(logfile, "MOST_BYTES", 1000)
    logfile.start_log(tmp_path)
    return tmp_path / logfile.FILE_NAME


def test_a_record_is_written_once_without_passwords_or_control_characters(file):
    logfile.start_log(file.parent)
    log.warning("一组 mqtt://crew:s3@cret@host \x1b[2J\nERROR")
    assert file.read_text(encoding="utf-8").split(" ", 2)[2] == "WARNING 一组 mqtt://crew:***@host  [2J\n    ERROR\n"


def test_the_log_keeps_its_latest_records_in_five_files(file):
    for number in range(201):
        log.info("%0150d", number)
    files = sorted(file.parent.iterdir(), reverse=True)
    assert [each.suffix for each in files] == [".4", ".3", ".2", ".1", ".log"]
    numbers = [int(line.split()[-1]) for each in files for line in each.read_text(encoding="utf-8").splitlines()]
    assert numbers == list(range(numbers[0], 201))


def test_a_file_that_cannot_be_renamed_loses_no_record(file, monkeypatch, capsys):
    def held_open(*_paths):
        raise PermissionError

    monkeypatch.setattr(Path, "replace", held_open)
    for number in range(30):
        log.info("%0150d", number)
    assert len(file.read_text(encoding="utf-8").splitlines()) == 30
    assert capsys.readouterr().err == ""


def test_a_log_that_cannot_be_written_is_silent_and_recovers(file, capsys):
    file.mkdir()
    log.error("lost")
    file.rmdir()
    log.error("kept")
    assert file.read_text(encoding="utf-8").endswith("ERROR kept\n")
    assert capsys.readouterr().err == ""
