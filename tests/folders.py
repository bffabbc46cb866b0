"""Fixtures for tests that need several data folders, such as a laptop's and the office's."""

from contextlib import ExitStack

import pytest

from acquisition.record.journal import Journal


@pytest.fixture
def folder(tmp_path):
    """Opens the journal of a data folder by name. These tests cut no power, so they need not wait for the disk."""
    with ExitStack() as stack:

        def opened(name):
            journal = stack.enter_context(Journal(tmp_path / name))
            journal.database.execute("PRAGMA synchronous = OFF")
            return journal

        yield opened


@pytest.fixture
def another_disk(monkeypatch):
    """A test has one disk, so the system is made to say that a backup is on another."""
    for module in ("backup", "restoring"):
        monkeypatch.setattr(f"acquisition.exchange.{module}.on_another_disk", lambda _place, _data: True)


@pytest.fixture
def laptop(folder):
    return folder("data")


@pytest.fixture
def office(folder):
    return folder("office")
