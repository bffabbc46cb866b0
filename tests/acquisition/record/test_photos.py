import hashlib
import io
import struct
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import ExifTags, Image, ImageCms, ImageOps

from acquisition.language import say
from acquisition.record import photo_entries
from acquisition.record.attaching import attach, take_back
from acquisition.record.checking import check_folder, check_trial
from acquisition.record.photo_entries import every_photo
from acquisition.record.photos import MOST_BYTES, MOST_GIVEN_BYTES, read_photo, store_photo
from acquisition.record.pictures import picture_of
from devices.messages import BadInput
from tests.photos import BLUE, RED, add_photo, alter, noise, photo_files, saved, scene
from tests.records import begin

pytestmark = pytest.mark.filterwarnings("ignore:Corrupt EXIF", "ignore:Image size")


@pytest.fixture
def trial(laptop):
    begin(laptop)
    return laptop.trial("T1")


def kept(laptop, trial, content):
    sha256 = store_photo(laptop.folder, trial, content)
    stored = read_photo(laptop.folder, trial.uid, sha256)
    assert hashlib.sha256(stored).hexdigest() == sha256
    return Image.open(io.BytesIO(stored))


def assert_upright(image):
    assert (image.format, image.mode, image.width * 2) == ("JPEG", "RGB", pytest.approx(image.height * 3, abs=3))
    corners = [image.getpixel((x, y)) for y in (5, image.height - 5) for x in (5, image.width - 5)]
    assert corners == [pytest.approx(colour, abs=25) for colour in (RED, BLUE, BLUE, BLUE)]


def exif_of(orientation):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    return exif


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photo_is_kept_upright_however_the_camera_was_held(laptop, trial, orientation):
    # Pillow's own reading of the opposite turn lays the scene as the camera would.
    opposite = saved(scene(), exif=exif_of({6: 8, 8: 6}.get(orientation, orientation)))
    lying = ImageOps.exif_transpose(Image.open(io.BytesIO(opposite)))
    assert_upright(kept(laptop, trial, saved(lying, exif=exif_of(orientation))))


SAVED_AS = {
    "progressive": lambda: saved(scene(), progressive=True),
    "CMYK": lambda: saved(scene().convert("CMYK")),
    "with a profile": lambda: saved(
        scene(), icc_profile=ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    ),
    "with a broken profile": lambda: saved(scene(), icc_profile=b"none"),
    "with broken EXIF": lambda: saved(scene(), exif=b"Exif\0\0II*\0\xff\xff\xff\x7f"),
    "with a video after it": lambda: saved(scene()) + b"\0\0\0\x18ftypmp42" + bytes(5000),
    "with a second picture in it": lambda: saved(scene(), "MPO", save_all=True, append_images=[noise(1)]),
    "large": lambda: saved(scene(4500, 3000)),
    "PNG": lambda: saved(scene().convert("RGBA"), "PNG"),
    "PNG with a palette": lambda: saved(scene().quantize(), "PNG"),
    "WebP": lambda: saved(scene(), "WEBP"),
    "BMP": lambda: saved(scene(), "BMP"),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_an_ordinary_photo_gives_the_same_picture_however_it_was_saved(laptop, trial, way):
    assert_upright(image := kept(laptop, trial, SAVED_AS[way]()))
    assert image.width == (1600 if way == "large" else 120)


def test_what_is_transparent_is_white_and_sixteen_bits_keep_their_grey(laptop, trial):
    assert kept(laptop, trial, saved(Image.new("RGBA", (8, 8)), "PNG")).getpixel((4, 4)) == (255, 255, 255)
    assert kept(laptop, trial, saved(Image.new("I;16", (8, 8), 128 * 257), "PNG")).getpixel((4, 4)) == (128,) * 3


def test_of_the_cameras_notes_only_the_time_is_kept(laptop, trial):
    exif = exif_of(1)
    exif[ExifTags.Base.Model] = "a phone"
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSLatitudeRef] = "N"
    exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = "2026:10:09 14:30:05"
    noted = kept(laptop, trial, saved(scene(), exif=exif, comment=b"private")).getexif()
    assert list(noted) == [ExifTags.IFD.Exif]
    assert noted.get_ifd(ExifTags.IFD.Exif) == {ExifTags.Base.DateTimeOriginal: "2026:10:09 14:30:05"}


def test_a_picture_that_will_not_compress_is_made_smaller():
    picture = picture_of(saved(noise(1, 300), "BMP"), 300, 10_000)
    assert len(picture.jpeg) <= 10_000 and 100 < picture.width < 300


def with_canvas(width, height):
    jpeg = saved(scene())
    at = jpeg.index(b"\xff\xc0") + 5
    return jpeg[:at] + struct.pack(">HH", height, width) + jpeg[at + 4 :]


REFUSED = {
    "HEIC": (lambda: b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC"),
    "half a JPEG": (lambda: saved(noise(1))[:3000], "cut short"),
    "half a progressive JPEG": (lambda: saved(noise(1), progressive=True)[:3000], "cut short"),
    "half a PNG": (lambda: saved(noise(1), "PNG")[:15_000], "cut short"),
    "nothing": (bytes, "not a JPEG"),
    "a drawing": (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a JPEG"),
    "a large canvas": (lambda: with_canvas(13_000, 10_000), "too many pixels"),
    "a huge canvas": (lambda: with_canvas(65_000, 65_000), "too many pixels"),
    "a huge file": (lambda: bytes(MOST_GIVEN_BYTES + 1), "at most 40 MB"),
}


@pytest.mark.parametrize("what", REFUSED)
def test_what_is_no_whole_photo_is_refused_with_its_cause_and_nothing_is_kept(laptop, trial, what):
    content, cause = REFUSED[what]
    with pytest.raises(BadInput, match=cause):
        store_photo(laptop.folder, trial, content())
    assert not photo_files(laptop)


def test_phones_that_send_at_once_each_get_their_own_hash_and_a_repeat_gets_the_same(laptop, trial):
    given = [saved(noise(seed % 4)) for seed in range(8)]
    with ThreadPoolExecutor(8) as phones:
        hashes = list(phones.map(lambda content: store_photo(laptop.folder, trial, content), given))
    assert hashes[:4] == hashes[4:] and sorted(photo_files(laptop)) == sorted(f"{each}.jpg" for each in hashes[:4])


def test_one_photo_too_many_is_refused_even_after_one_was_taken_back(laptop, trial, monkeypatch, tmp_path):
    monkeypatch.setattr(photo_entries, "MOST_PHOTOS", 2)
    add_photo(laptop)
    for seed in (1, 2):
        (tmp_path / f"{seed}.jpg").write_bytes(saved(noise(seed)))
    with pytest.raises(BadInput, match="at most 2 photos"):
        attach(laptop, "T1", [tmp_path / "1.jpg", tmp_path / "2.jpg"], "plot", "", "")
    add_photo(laptop, image=noise(1))
    take_back(laptop, "T1", 7, "blurred", "")
    with pytest.raises(BadInput, match="at most 2 photos"):
        add_photo(laptop, image=noise(3))
    assert len(every_photo(laptop.trial("T1").entries)) == 2


def test_the_most_photos_at_their_largest_leave_room_in_a_bundle():
    from acquisition.exchange.bundle import MOST_BYTES as BUNDLE

    assert BUNDLE - photo_entries.MOST_PHOTOS * MOST_BYTES * 4 / 3 > 10 * 2**20


def test_a_photo_is_entered_once_and_when_taken_back_stays_in_the_journal_and_on_the_disk(laptop, trial):
    file = add_photo(laptop)
    file.unlink()
    add_photo(laptop)
    with pytest.raises(BadInput, match="To change its caption"):
        add_photo(laptop, caption="other words")
    assert len(laptop.trial("T1").photos) == 1
    take_back(laptop, "T1", 7, "another machine's", "李四")
    after = laptop.trial("T1")
    assert (after.photos, len(every_photo(after.entries)), file.exists()) == ((), 1, True)
    assert (after.entries[-1].operator, after.entries[-1].data["why"]) == ("李四", "another machine's")
    with pytest.raises(BadInput, match="taken back already"):
        take_back(laptop, "T1", 7, "again", "")


def test_verify_names_a_missing_and_an_altered_photo_and_fails_while_they_count(laptop, trial):
    missing, altered = add_photo(laptop), add_photo(laptop, "straw.2", noise(1))
    assert check_trial(laptop.folder, "T1").sound
    missing.unlink()
    alter(altered)
    named = [
        f"Photo 7 (Nameplate) is missing: {missing}",
        f"Photo 8 (Straw and stubble, point 2) was altered: {altered}",
    ]
    own, summing_up = check_folder(laptop.folder)
    assert (own.sound, summing_up.sound, list(map(say, own.details[:2]))) == (False, False, named)
    for seq in (7, 8):
        take_back(laptop, "T1", seq, "lost", "")
    own = check_trial(laptop.folder, "T1")
    assert (own.sound, list(map(say, own.details[:2]))) == (True, named)
