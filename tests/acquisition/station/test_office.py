import pytest

from acquisition.exchange.merging import merge
from acquisition.exchange.segment import read_segment
from acquisition.record.entries import FORMAT
from acquisition.record.journal import Journal
from acquisition.station.office import Office
from acquisition.station.topics import MOST_BYTES, Laptop, encode
from tests.records import begin, contents, copy_of, depth, go_on, heads, segment_of

SESSION = {"session": "5" * 32}


class Counter:
    """An office, and what it has complained of."""

    def __init__(self, journal):
        self.journal, self.complaints = journal, []
        self.office = Office(journal, lambda *_: None, lambda message: self.complaints.append(str(message)))

    def send(self, sender, crew="one", **stretch):
        """The length acknowledged, or the refusal, which must have changed nothing."""
        before = contents(self.journal)
        topic = Laptop(crew, sender.identity).topic("entries")
        _topic, receipt = self.office.receive(topic, encode(SESSION | segment_of(sender, **stretch)))
        (answer,) = receipt["trials"]
        if "refused" in answer:
            assert contents(self.journal) == before
        return answer.get("refused") or answer["length"]


@pytest.fixture
def counter(office):
    return Counter(office)


def carry(source, target):
    merge(target, read_segment(segment_of(source)))
    return target


def test_gaps_overlaps_and_repeats_are_answered_with_what_is_held(laptop, office, counter):
    begin(laptop)
    stretches = [(4, 6), (0, 3), (4, 6), (0, 3), (2, 5), (0, 2), (4, 6)]
    assert [counter.send(laptop, after=after, until=until) for after, until in stretches] == [0, 3, 3, 3, 5, 2, 6]
    assert heads(office) == heads(laptop)
    assert counter.complaints == []


def test_a_receipt_follows_the_commit_and_the_list_needs_no_fold(laptop, office, counter):
    begin(laptop)
    assert counter.send(laptop) == 6
    with Journal(office.folder) as another:
        assert heads(another) == heads(laptop)
        assert another.database.execute("SELECT length FROM summaries").fetchall() == [(6,)]


def test_nothing_is_acknowledged_while_the_disk_is_full(laptop, office, counter):
    begin(laptop)
    go_on(laptop, "T1", depth(5, reason="x" * 50_000))
    office.database.execute("PRAGMA max_page_count = 1")
    assert counter.send(laptop) == "busy"
    assert "is full" in counter.complaints[0]
    office.database.execute("PRAGMA max_page_count = 10000")
    assert counter.send(laptop) == 7


def test_a_trial_that_is_open_in_a_run_waits(laptop, office, counter):
    begin(laptop)
    counter.send(laptop, until=4)
    with office.lock(office.chain("T1")):
        assert counter.send(laptop) == "busy"
    assert counter.send(laptop) == 6


def test_a_trial_that_began_at_the_office_is_never_changed(laptop, office, counter):
    begin(office)
    go_on(carry(office, laptop), "T1", depth(5))
    assert counter.send(laptop) == "own"


def test_a_conflict_is_reported_with_its_crew_and_place(laptop, folder, counter):
    begin(laptop)
    twin = copy_of(laptop, folder("twin"))
    go_on(laptop, "T1", depth(5, "8"))
    go_on(twin, "T1", depth(5, "9"), depth(6))
    assert [counter.send(laptop), counter.send(twin), counter.send(twin, after=7)] == [7, "conflict", "conflict"]
    assert all('crew "one"' in each and "entry 7" in each for each in counter.complaints)


def test_another_crew_cannot_add_to_a_trial_even_from_a_copy_of_the_laptop(laptop, folder, counter):
    begin(laptop)
    counter.send(laptop, "one")
    for other in (copy_of(laptop, folder("twin")), carry(laptop, folder("guest"))):
        assert counter.send(other, "two") == 6
        go_on(other, "T1", depth(5))
        assert counter.send(other, "two") == "foreign"


def test_copies_of_one_folder_may_bring_their_own_trials_under_two_crews(laptop, folder, counter):
    twin = copy_of(laptop, folder("twin"))
    begin(laptop)
    begin(twin)
    assert [counter.send(laptop, "one"), counter.send(twin, "two", until=3), counter.send(twin, "two")] == [6, 3, 6]


def test_a_trial_passed_on_by_another_crew_goes_back_to_its_own(laptop, folder, counter):
    begin(laptop)
    guest = carry(laptop, folder("guest"))
    assert counter.send(guest, "two") == 6
    go_on(laptop, "T1", depth(5))
    assert counter.send(laptop, "one") == 7
    go_on(carry(laptop, guest), "T1", depth(6))
    assert counter.send(guest, "two") == "foreign"


def test_a_trial_from_a_laptop_known_as_one_crews_is_not_taken_from_another(laptop, folder, counter):
    begin(laptop, "T0")
    counter.send(laptop, "one", trial_id="T0")
    begin(laptop)
    guest = carry(laptop, folder("guest"))
    assert [counter.send(guest, "two"), counter.send(guest, "one")] == ["foreign", 6]


def test_a_trial_that_came_as_a_bundle_is_continued_only_by_its_laptop(laptop, office, folder, counter):
    begin(laptop)
    carry(laptop, office)
    go_on(laptop, "T1", depth(5))
    assert [counter.send(carry(laptop, folder("guest")), "two"), counter.send(laptop, "one")] == ["foreign", 7]


@pytest.mark.parametrize("leaf", ["entries", "offer"])
@pytest.mark.parametrize(
    "payload",
    [
        b"\xff\x00",
        b"[]",
        b"[" * 100_000,
        b'{"command": "undo"}',
        b'{"format": 1, "trials": [{"trial": 1}], "trial": "\\u001b", "session": "\\ud800"}',
        b"{}" + b" " * MOST_BYTES,
    ],
    ids=range(6),
)
def test_a_malformed_or_oversized_message_is_reported_and_changes_nothing(office, counter, leaf, payload):
    before = contents(office)
    assert counter.office.receive(Laptop("one", "a" * 16).topic(leaf), payload) is None
    (complaint,) = counter.complaints
    assert complaint.isprintable()
    assert contents(office) == before


def test_a_newer_laptop_is_told_so(counter):
    _topic, receipt = counter.office.receive(
        Laptop("one", "a" * 16).topic("offer"), encode(SESSION | {"format": FORMAT + 1})
    )
    assert receipt["refused"] == "newer"


@pytest.mark.parametrize("crew", ["一组", "a/b", "+", "#", "%2F", "$SYS", "two words"])
def test_a_crews_name_is_one_level_of_a_topic(crew):
    laptop = Laptop(crew, "a" * 16)
    assert laptop.topic("status").count("/") == 4
    assert not {"+", "#"} & set(laptop.topic("status") + laptop.receipts)
    assert Laptop.of(laptop.topic("entries")) == laptop


@pytest.mark.parametrize("level", ["%6Fne", "%1B", ""])
def test_a_crews_name_has_one_spelling(laptop, office, counter, level):
    begin(laptop)
    topic = f"fieldgauge/crews/{level}/{laptop.identity}/entries"
    assert counter.office.receive(topic, encode(SESSION | segment_of(laptop))) is None
    assert heads(office) == []
    assert "no laptop uses that topic" in counter.complaints[0]
