"""The `desk` fixture: makes a `Desk` on one section, with changes to its instrument."""

import pytest

from acquisition.procedure.steps import Section
from acquisition.record.journal import Journal
from tests.trials import BALANCE, DETAILS, INSTRUMENTS, Desk

_USUAL = {"moisture": "probe", "tins": "balance", "depth": "gauge", "straw": "bench", "soil": "platform"}


@pytest.fixture
def journal(data):
    with Journal(data) as journal:
        journal.database.execute("PRAGMA synchronous = OFF")
        yield journal


@pytest.fixture
def desk(journal):
    def make(section, details=DETAILS, **keys):
        name = _USUAL[section]
        keys = (INSTRUMENTS | {"balance": BALANCE})[name] | keys
        instrument = {key: value for key, value in keys.items() if value is not None}
        return Desk(journal, "T1", {name: instrument}, details, sections=(Section(section),))

    return make
