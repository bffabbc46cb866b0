import pytest

from tests.trials import Desk

ONE, TWO = "a" * 64, "b" * 64


def test_an_undo_after_a_photo_takes_back_the_photo_and_not_the_value_before_it(desk):
    gauge = desk("depth")
    gauge.do("type", value="10")
    gauge.do("photo", subject="nameplate", sha256=ONE)
    gauge.do("undo")
    assert (gauge.trial.photos, list(gauge.trial.values), gauge.armed) == ((), ["depth.1.surface"], "depth.1.bottom")
    gauge.do("redo")
    assert [photo.sha256 for photo in gauge.trial.photos] == [ONE]


def test_a_photo_of_any_point_moves_no_one_and_an_earlier_one_can_be_taken_back(desk):
    gauge = desk("depth")
    gauge.do("photo", subject="point", step="soil.3.clods", sha256=ONE)
    gauge.do("photo", subject="machine", sha256=TWO)
    gauge.do("type", value="10")
    gauge.do("remove_photo", photo=gauge.trial.photos[0].seq, reason="blurred")
    assert ([photo.sha256 for photo in gauge.trial.photos], gauge.armed) == ([TWO], "depth.1.bottom")


def test_two_phones_photos_need_no_section_and_each_counts_once(journal):
    desk = Desk(journal, crew=True)
    for phone, sha256 in [("1", ONE), ("2", TWO)] * 2:
        desk.do("photo", subject="machine", sha256=sha256, id=phone, via=phone, by=f"tester {phone}")
    assert [photo.entry.operator for photo in desk.trial.photos] == ["tester 1", "tester 2"]
    assert desk.said("rejected") == []


@pytest.mark.parametrize(
    "wrong",
    [{"sha256": "../x"}, {"subject": "cat"}, {"subject": "point"}, {"step": "soil.9.total"}, {"caption": "长" * 101}],
)
def test_a_photo_that_is_wrongly_described_is_rejected(desk, wrong):
    gauge = desk("depth")
    gauge.do("photo", **{"subject": "plot", "sha256": ONE} | wrong)
    assert (len(gauge.said("rejected")), gauge.trial.photos) == (1, ())
