"""The office corrects a trial, and the laptop adds a note."""

import re
from functools import partial

import pytest

from acquisition.exchange.bundle import write_bundle
from acquisition.exchange.forks import described
from acquisition.language import say, speaking
from acquisition.record.entries import Draft, Kind, seal
from acquisition.station.sender import Sender
from acquisition.station.topics import Laptop, encode
from tests.acquisition.station.test_office import SESSION, Counter, carry
from tests.acquisition.station.test_sender import Network
from tests.benchmarks.damage import command
from tests.records import begin, contents, depth, go_on, segment_of


@pytest.fixture(autouse=True)
def forked(laptop, office):
    begin(laptop)
    Counter(office).send(laptop)
    go_on(office, "T1", depth(2, "12.5", how="corrected", reason="抄错"))
    go_on(laptop, "T1", Draft(Kind.NOTE, {"text": "下午下雨"}))


def final_hashes(journal):
    return {chain.id: chain.head for chain in journal.chains()}


def published(laptop, office, **wish):
    network = Network([], [])
    network.senders.append(Sender(laptop, partial(network.post, Laptop("one", laptop.identity)), **wish))
    network.connect(office)
    network.settle()
    return network


def test_import_shows_where_they_part_and_keeps_both_when_asked(laptop, office, tmp_path):
    def imported(*options):
        write_bundle(laptop, "T1", tmp_path / "T1.json")
        return command(office.folder, "import", tmp_path / "T1.json", *options)

    before, corrected = contents(office), office.chain("T1").head
    status, _out, errors = imported()
    assert (status, contents(office)) == (1, before)
    assert all(words in errors for words in ("part at entry 7", "12.5 cm 抄错", "a note: 下午下雨", "--keep-both"))

    assert "Both histories are kept" in imported("--keep-both")[1]
    later = go_on(laptop, "T1", depth(5))
    assert 'Trial "T1-1" was brought up to date' in imported()[1]
    assert final_hashes(office) == {"T1": corrected, "T1-1": later.head}
    assert "下午下雨" in command(office.folder, "show", "T1")[1]
    assert command(office.folder, "verify")[0] == 0


def test_publish_learns_where_they_part_and_the_office_keeps_both_when_asked(laptop, office):
    before, corrected = contents(office), office.chain("T1").head
    refused = published(laptop, office)
    assert (list(refused.senders[0].parts_at.values()), contents(office)) == ([7], before)
    assert "12.5 cm 抄错" in str(refused.complaints[0])

    published(laptop, office, keep_both=True)
    later = go_on(laptop, "T1", depth(5))
    assert published(laptop, office).complaints == []
    assert final_hashes(office) == {"T1": corrected, "T1-1": later.head}


def test_a_laptop_that_keeps_both_histories_sends_each_to_its_like(laptop, office, folder, tmp_path):
    write_bundle(office, "T1", tmp_path / "T1.json")
    assert command(laptop.folder, "import", tmp_path / "T1.json", "--keep-both")[0] == 0
    go_on(laptop, "T1-1", depth(5))
    (sender,) = published(laptop, office, keep_both=True).senders
    assert all(state.has(chain) for state in sender.offices.values() for chain in laptop.chains())
    assert final_hashes(office) == {"T1": laptop.chain("T1-1").head, "T1-1": laptop.chain("T1").head}


def test_another_crew_cannot_give_a_trial_a_second_history(laptop, office, folder):
    other, before = carry(laptop, folder("other")), contents(office)
    message = encode(SESSION | segment_of(other) | {"keep_both": True})
    _topic, receipt = Counter(office).office.receive(Laptop("two", laptop.identity).topic("entries"), message)
    assert (receipt["trials"][0]["refused"], contents(office)) == ("foreign", before)


def test_what_a_history_did_is_told_without_the_journals_own_words():
    drafts = [Draft(Kind.DETAILS, {"maize": True, "site": None}), *(Draft(kind, {}) for kind in Kind)]
    with speaking("zh"):
        lines = [say(described([entry])[0]) for entry in seal(drafts, 1, "0" * 64, "2026-10-12 09:30", "张三")]
    assert [line for line in lines if re.search("[A-Za-z]", line)] == []
