from functools import partial
from random import Random

import pytest

from acquisition.record.entries import Draft, Kind
from acquisition.station import connection
from acquisition.station import sender as sending
from acquisition.station.office import Office
from acquisition.station.sender import Sender
from acquisition.station.topics import Laptop, decode, encode
from tests.records import begin, copy_of, depth, go_on, heads
from tests.trials import store_trial


class Network:
    """Laptops and offices on a clock of its own. `mishaps` is the share of messages lost, and of those repeated."""

    def __init__(self, laptops, offices, mishaps=0.0, seed=0):
        self.chance, self.mishaps = Random(seed), mishaps
        self.now, self.under_way, self.segments, self.complaints = 1.0, [], [], []
        self.senders = [Sender(each, partial(self.post, Laptop("one", each.identity))) for each in laptops]
        self.offices = {}
        for office in offices:
            self.connect(office)

    def connect(self, journal):
        self.offices[journal.identity] = Office(journal, lambda *_: None, self.complaints.append)
        for sender in self.senders:
            sender.presence(journal.identity, {"online": True, "connection": self.chance.random()}, self.now)

    def post(self, laptop, leaf, document):
        if leaf == "entries":
            self.segments.append(document)
        for office in self.offices.values():
            self.carry(partial(self.to_office, office, laptop.topic(leaf), encode(document)))

    def to_office(self, office, topic, payload):
        _topic, receipt = office.receive(topic, payload)
        for sender in self.senders:
            self.carry(lambda sender=sender: sender.receipt(decode(encode(receipt)), self.now))

    def carry(self, arrival):
        if self.chance.random() >= self.mishaps:
            self.under_way += [arrival] * (1 + (self.chance.random() < self.mishaps))

    def settle(self):
        """Returns the time that it took, which passes only while nothing is under way."""
        began = self.now
        for _ in range(20_000):
            for sender in self.senders:
                sender.work(self.now)
            if self.under_way:
                self.under_way.pop(self.chance.randrange(len(self.under_way)) if self.mishaps else 0)()
            elif all(sender.settled(answers) for sender in self.senders for answers in sender.offices.values()):
                return self.now - began
            else:
                self.now += 1
        raise AssertionError("it never settled")


@pytest.fixture(autouse=True)
def small_segments(monkeypatch):
    monkeypatch.setattr(sending, "SEGMENT_CHARACTERS", 300)


def stocked(journal, trials=6):
    for number in range(trials):
        begin(journal, f"T{number + 1}")
    return journal


@pytest.mark.parametrize("seed", range(6))
def test_everything_reaches_two_offices_once_through_loss_repeats_and_reordering(folder, seed):
    laptops, offices = [stocked(folder("a")), stocked(folder("b"))], [folder("x"), folder("y")]
    network = Network(laptops, offices, mishaps=0.25, seed=seed)
    assert network.settle() > 0
    assert heads(offices[0]) == heads(offices[1]) == heads(*laptops)
    assert network.complaints == []


def test_on_a_good_network_each_entry_is_sent_once_and_only_if_it_is_lacking(laptop, office):
    network = Network([stocked(laptop)], [office])
    assert network.settle() == 0
    assert sum(len(segment["entries"]) for segment in network.segments) == 36

    go_on(laptop, "T2", depth(5))
    later = Network([laptop], [office])
    later.settle()
    assert [(segment["after"], segment["length"]) for segment in later.segments] == [(6, 7)]


def test_only_a_few_trials_are_under_way_and_an_action_is_never_split(laptop, office):
    for number in range(9):
        laptop.create(f"T{number}", [depth(point) for point in range(1, 9)])
    network = Network([laptop], [office])
    for _offer_then_receipt in range(2):
        network.under_way.pop()()
    network.senders[0].work(network.now)
    assert [len(segment["entries"]) for segment in network.segments] == [9] * sending.WINDOW


def test_an_office_restored_from_an_older_copy_gets_what_it_lost(laptop, office, folder):
    Network([stocked(laptop, 2)], [office]).settle()
    backup = copy_of(office, folder("backup"))
    go_on(laptop, "T1", depth(5))
    begin(laptop, "T3")
    network = Network([laptop], [office])
    network.settle()
    network.connect(backup)
    network.settle()
    assert heads(backup) == heads(laptop)


def test_a_running_trial_is_sent_unasked_and_an_office_that_comes_late_catches_up(laptop, office):
    uid = begin(laptop).uid
    network = Network([laptop], [])
    (sender,) = network.senders
    sender.push(uid, network.now)
    assert network.segments[-1]["length"] == 6
    network.connect(office)
    for point in (5, 6):
        go_on(laptop, "T1", depth(point))
        sender.push(uid, network.now)
        assert [entry["seq"] for entry in network.segments[-1]["entries"]] == [point + 2]
    assert network.settle() == 0
    assert heads(office) == heads(laptop)


@pytest.mark.parametrize("more", [0, 2])
def test_a_copied_folder_that_went_its_own_way_is_not_taken_in_by_its_twins_receipts(laptop, office, folder, more):
    begin(laptop)
    twin = copy_of(laptop, folder("twin"))
    go_on(laptop, "T1", depth(5, "8"))
    Network([laptop], [office]).settle()
    chain = go_on(twin, "T1", depth(5, "9"), *[depth(6)] * more)
    network = Network([laptop, twin], [office])
    network.settle()
    first, second = (sender.offices[office.identity] for sender in network.senders)
    assert (first.refused, second.refused) == ({}, {chain.uid: "conflict"})
    assert not second.has(chain)
    assert heads(office) == heads(laptop)


def test_a_damaged_trial_stays_behind_and_holds_up_no_other(laptop, office):
    stocked(laptop, 2).database.execute("DELETE FROM entries WHERE chain = 1 AND seq = 3")
    network = Network([laptop], [office])
    network.settle()
    assert network.senders[0].damaged == {laptop.chain("T1").uid}
    assert [chain.id for chain in office.chains()] == ["T2"]


@pytest.mark.parametrize("bytes_per_second", [400, 1500, 1_000_000])
def test_messages_suit_the_uplink_so_that_nothing_waits_long_behind_them(laptop, office, monkeypatch, bytes_per_second):
    monkeypatch.setattr(sending, "SEGMENT_CHARACTERS", 32_000)
    for number in range(4):
        store_trial(laptop.folder, f"T{number}", until="straw.1.surface")
    network, sizes, waits = Network([], [office]), [], []
    me = Laptop("one", laptop.identity)

    def post(leaf, document):
        sizes.append(len(payload := encode(document)))
        free_at = network.under_way[-1][0] if network.under_way else network.now
        network.under_way.append((free_at + len(payload) / bytes_per_second, me.topic(leaf), payload))
        waits.append(network.under_way[-1][0] - network.now)

    sender = Sender(laptop, post)
    sender.connected(network.now)
    while heads(office) != heads(laptop):
        while network.under_way and network.under_way[0][0] <= network.now:
            sender.receipt(network.offices[office.identity].receive(*network.under_way.pop(0)[1:])[1], network.now)
        sender.work(network.now)
        network.now += 0.5
    # A ping must be answered within the keepalive, and `publish` gives up after 20 s without a receipt.
    assert max(waits) < connection._KEEPALIVE_SECONDS
    assert max(sizes) / bytes_per_second < 10
    assert (len(sizes) < 20) is (bytes_per_second > 1500)


def test_a_receipt_counts_only_with_the_right_hash(laptop):
    chain, posted = begin(laptop), []
    sender = Sender(laptop, lambda _leaf, document: posted.append(document))
    sender.connected(0)
    heading = {"office": "a" * 16, "session": posted[0]["session"]}
    for length, head, held in [(6, "f" * 64, 0), (10**30, chain.head, 0), (-1, "", 0), (6, chain.head, 6)]:
        sender.receipt(heading | {"trials": [None, {"trial": chain.uid, "length": length, "head": head}]}, 1)
        assert sender.least_held(chain) == held


def test_a_late_last_will_does_not_dismiss_an_office_that_is_back(laptop):
    sender, office = Sender(laptop, print), "a" * 16
    sender.presence(office, {"online": True, "connection": "new"}, 0)
    sender.presence(office, {"online": False, "connection": "old"}, 1)
    assert list(sender.offices) == [office]
    sender.presence(office, {"online": False, "connection": "new"}, 2)
    assert sender.offices == {}


def test_one_commit_that_is_too_large_for_a_message_is_sent_in_several(laptop, office):
    laptop.append(begin(laptop), [Draft(Kind.NOTE, {"text": "雨" * 2000})] * 200, "")
    Network([laptop], [office]).settle()
    assert heads(office) == heads(laptop)


@pytest.mark.parametrize("spoil", ["uid = 'x'", "length = 0", "length = 3", "head = 'x'"])
def test_a_damaged_row_keeps_back_only_its_own_trial(laptop, office, spoil):
    stocked(laptop, 3).database.execute(f"UPDATE chains SET {spoil} WHERE id = 'T2'")
    network = Network([laptop], [office])
    network.settle()
    assert ([chain.id for chain in office.chains()], len(network.senders[0].damaged)) == (["T1", "T3"], 1)


def test_an_office_does_not_acknowledge_a_trial_that_is_damaged_there(laptop, office):
    Network([stocked(laptop, 2)], [office]).settle()
    office.database.execute("UPDATE entries SET body = 'x' WHERE chain = 1 AND seq = 3")
    network = Network([laptop], [office])
    network.settle()
    assert network.senders[0].offices[office.identity].refused == {laptop.chain("T1").uid: "damaged"}
