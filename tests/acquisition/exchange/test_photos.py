import base64
import json
import zipfile

import pytest

from acquisition.exchange.backup import back_up
from acquisition.exchange.bundle import import_bundle, read_bundle, write_bundle
from acquisition.exchange.restoring import restore
from acquisition.language import say
from acquisition.record.attaching import take_back
from acquisition.record.checking import check_trial
from acquisition.support.file import write_support_file
from devices.messages import BadInput, Problem
from tests.photos import add_photo, alter, noise, photo_files
from tests.records import begin, rehashed


@pytest.fixture
def files(laptop):
    """The second was taken back."""
    begin(laptop)
    added = [add_photo(laptop), add_photo(laptop, "soil.1", noise(1))]
    take_back(laptop, "T1", 8, "blurred", "")
    return added


@pytest.fixture
def bundle(laptop, files, tmp_path):
    assert write_bundle(laptop, "T1", tmp_path / "T1.json") == []
    return tmp_path / "T1.json"


def imported(office, path, **options):
    return say(import_bundle(office, read_bundle(path), **options).message)


def test_a_bundle_carries_every_photo_and_mends_one_that_is_lost(laptop, office, files, bundle):
    imported(office, bundle)
    sound = photo_files(laptop)
    assert photo_files(office) == sound and len(sound) == 2
    files[0].unlink()
    assert "Photos that came back: 1" in imported(laptop, bundle)
    alter(files[0])
    assert "Photos that came back: 1" in say(restore(laptop.folder, bundle))
    assert photo_files(laptop) == sound


def test_a_bundle_goes_without_a_lost_photo_and_both_ends_say_so(laptop, office, files, tmp_path):
    alter(files[0])
    assert "Photo 7 (Nameplate) was altered" in say(*write_bundle(laptop, "T1", tmp_path / "T1.json"))
    assert "lacks, or has damaged: 1" in imported(office, tmp_path / "T1.json")
    assert list(photo_files(office)) == [files[1].name]


@pytest.mark.parametrize("spoiled", [base64.b64encode(b"other").decode(), "照片", 5, None])
def test_only_a_photo_that_an_entry_names_and_that_has_its_hash_is_taken(office, files, bundle, spoiled):
    document = json.loads(bundle.read_bytes())
    document["photos"] |= {files[0].stem: spoiled, "../../stray": document["photos"][files[1].stem]}
    bundle.write_text(json.dumps(document))
    assert "lacks, or has damaged: 1" in imported(office, bundle)
    assert [path.name for path in office.folder.parent.rglob("*.jpg") if office.folder in path.parents] == [
        files[1].name
    ]
    assert not list(office.folder.parent.rglob("stray*"))


@pytest.mark.parametrize("entry", [6, 7])
@pytest.mark.parametrize("change", [{"sha256": "../rig"}, {"subject": "cat"}, {"step": "soil.9.total"}, {"caption": 1}])
def test_a_photos_entry_that_fieldgauge_could_not_have_written_is_refused(office, bundle, entry, change):
    document = json.loads(bundle.read_bytes())
    document["entries"][entry]["data"] |= change
    bundle.write_text(json.dumps(rehashed(document)))
    with pytest.raises(BadInput, match=f"Entry {entry + 1} is not one"):
        imported(office, bundle)
    assert not photo_files(office)


def test_both_histories_of_a_trial_keep_their_photos(laptop, office, bundle):
    imported(office, bundle)
    add_photo(office, "machine", noise(2))
    add_photo(laptop, "plot", noise(3))
    write_bundle(laptop, "T1", bundle)
    imported(office, bundle, keep_both=True)
    assert [office.trial(name).photos[-1].subject for name in ("T1", "T1-1")] == ["machine", "plot"]
    assert all(check_trial(office.folder, name).sound for name in ("T1", "T1-1"))


def test_a_backup_and_its_folder_each_mend_the_other_and_never_spoil_it(laptop, files, tmp_path):
    stick, sound = tmp_path / "stick", photo_files(laptop)
    back_up(laptop.folder, stick)
    alter(next(stick.rglob(files[1].name)))
    files[0].write_bytes(files[0].read_bytes() + b"longer")
    back_up(laptop.folder, stick)
    assert {path.name: path.read_bytes() for path in stick.rglob("*.jpg")} == sound
    with pytest.raises(Problem, match="photos are still missing or altered: T1"):
        restore(laptop.folder)
    assert "Photos that came back: 1" in say(restore(laptop.folder, stick))
    assert photo_files(laptop) == sound
    restore(tmp_path / "new", stick)
    assert {path.name: path.read_bytes() for path in (tmp_path / "new").rglob("*.jpg")} == sound


def test_a_backup_says_that_it_lacks_a_photo(laptop, files, tmp_path):
    files[0].unlink()
    assert "left out: T1" in say(back_up(laptop.folder, tmp_path / "stick"))


def test_the_support_file_has_no_photo(laptop, files, tmp_path):
    write_support_file(tmp_path / "support.zip", laptop.folder, tmp_path / "rig.toml", "T1")
    with zipfile.ZipFile(tmp_path / "support.zip") as archive:
        assert "photos" not in json.loads(archive.read("bundle.json"))
        assert not any(name.endswith(".jpg") for name in archive.namelist())
