import base64

import pytest

from acquisition.exchange.bundle import import_bundle, read_bundle, write_bundle
from acquisition.language import say
from acquisition.station.office import Office
from acquisition.station.topics import Laptop, encode
from tests.acquisition.station import test_sender
from tests.photos import add_photo, alter, noise, photo_files
from tests.records import begin, depth, go_on, heads


class Network(test_sender.Network):
    def __init__(self, *arguments, **options):
        self.pieces = []
        super().__init__(*arguments, **options)

    def post(self, laptop, leaf, document):
        self.pieces += [document] * (leaf == "photo")
        super().post(laptop, leaf, document)

    def until_pieces(self, count):
        while len(self.pieces) < count:
            self.under_way.pop(0)()
            self.senders[0].work(self.now)

    @property
    def bytes_sent(self):
        return sum(len(base64.b64decode(piece["data"])) for piece in self.pieces)


@pytest.fixture
def files(laptop):
    begin(laptop)
    return [add_photo(laptop, "machine", noise(1, 200)), add_photo(laptop, "depth.3", noise(2))]


@pytest.mark.parametrize("seed", range(4))
def test_photos_reach_two_offices_through_loss_repeats_and_reordering(laptop, files, folder, seed):
    offices = [folder("x"), folder("y")]
    network = Network([laptop], offices, mishaps=0.2, seed=seed)
    network.settle()
    assert photo_files(offices[0]) == photo_files(offices[1]) == photo_files(laptop)
    assert network.complaints == []


def test_a_photo_that_was_cut_off_goes_on_where_it_was_and_no_byte_is_sent_twice(laptop, office, files):
    first = Network([laptop], [office])
    first.until_pieces(3)
    first.pieces.pop()
    assert heads(office) == heads(laptop)
    assert first.senders[0].least_held(laptop.chain("T1")) == 6
    second, third = Network([laptop], [office]), Network([laptop], [office])
    assert second.settle() == third.settle() == 0
    assert photo_files(office) == photo_files(laptop)
    assert 0 < first.bytes_sent == sum(map(len, photo_files(laptop).values())) - second.bytes_sent
    assert third.pieces == []


def test_what_is_spoiled_at_the_office_is_sent_again_whether_begun_or_whole(laptop, office, files):
    Network([laptop], [office]).until_pieces(3)
    alter(next(office.folder.glob("photos/*/.*")))
    Network([laptop], [office]).settle()
    assert photo_files(office) == photo_files(laptop)
    alter(next(office.folder.rglob(files[1].name)))
    Network([laptop], [office]).settle()
    assert photo_files(office) == photo_files(laptop)


def test_a_photo_that_is_lost_on_the_laptop_is_named_and_holds_nothing_back(laptop, office, files):
    alter(files[0])
    network = Network([laptop], [office])
    assert network.settle() == 0
    assert list(photo_files(office)) == [files[1].name]
    assert 'Photo 7 of trial "T1" was not sent' in say(*network.senders[0].photos.lost.values())


def test_each_history_of_a_trial_brings_its_own_photo(laptop, office, files, folder, tmp_path):
    other = folder("other")
    write_bundle(laptop, "T1", tmp_path / "T1.json")
    import_bundle(other, read_bundle(tmp_path / "T1.json"))
    add_photo(other, "plot", noise(3))
    add_photo(laptop, "plot", noise(4))
    go_on(laptop, "T1", depth(5))
    write_bundle(other, "T1", tmp_path / "T1.json")
    import_bundle(laptop, read_bundle(tmp_path / "T1.json"), keep_both=True)
    network = Network([laptop], [office])
    network.senders[0]._wish = {"keep_both": True}
    network.settle()
    assert photo_files(office) == photo_files(laptop) and len(photo_files(office)) == 4


@pytest.mark.parametrize(
    ("change", "answer"),
    [
        ({"size": 10**9}, {"refused": "malformed"}),
        ({"offset": -1}, {"refused": "malformed"}),
        ({"data": "照片"}, {"refused": "malformed"}),
        ({"photo": "../7"}, {"refused": "malformed"}),
        ({"photo": 3}, {}),
        ({"photo": 10**30}, {}),
        ({"head": "0" * 64}, {}),
        ({"offset": 100}, {"photo": 7, "has": 0}),
        ({"size": 1500}, {"photo": 7, "has": 0}),
    ],
)
def test_the_office_keeps_nothing_of_a_piece_that_its_own_journal_does_not_vouch_for(
    laptop, office, files, change, answer
):
    network = Network([laptop], [office])
    network.until_pieces(1)
    (piece,) = network.pieces
    topic = Laptop("one", laptop.identity).topic("photo")
    _topic, receipt = Office(office, lambda *_: None, lambda _: None).receive(topic, encode(piece | change))
    assert receipt["trials"] == [{"trial": piece["trial"], **answer}]
    assert not photo_files(office)
