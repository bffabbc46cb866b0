import hashlib
import io

import docx
import pytest
from PIL import Image

from acquisition.record.attaching import take_back
from acquisition.record.entries import Draft, Kind
from acquisition.record.photos import keep_photo
from acquisition.reports.rendering import Part
from tests.acquisition.reports.examples import store_typed, typed_values
from tests.acquisition.reports.printing import Report, WordReport
from tests.photos import add_photo, alter, noise, scene
from tests.records import go_on


@pytest.fixture
def files(laptop):
    store_typed(laptop.folder, typed_values())
    return [
        add_photo(laptop, "straw.2", scene(60, 90), "#panic() {{ 1 }} <b>"),
        add_photo(laptop, "nameplate", scene(1600, 1200), "1GZ-200"),
    ]


def shown(report):
    return [image.image.size for page in report.pdf.pages for image in page.images]


def in_word(report):
    return [Image.open(io.BytesIO(part)).size for name, part in sorted(report.parts.items()) if "media/" in name]


CAPTIONS = "Figure 1 Nameplate: 1GZ-200", "Figure 2 Straw and stubble, point 2: #panic() {{ 1 }} <b>"


@pytest.mark.parametrize("part", Part)
def test_each_part_shows_each_photo_once_with_its_caption_and_only_the_record_tells_of_one_taken_back(
    laptop, files, part
):
    wrong = add_photo(laptop, "machine", noise(1))
    take_back(laptop, "T1", laptop.trial("T1").photos[-1].seq, "another machine", "李四")
    report = Report(laptop.folder, part=part)
    assert shown(report) == [(1000, 750), (60, 90)]
    assert all(caption in report for caption in CAPTIONS)
    told = [words in report for words in (files[0].stem, wrong.stem, "by 李四. another machine")]
    assert told == [part is not Part.REPORT] * 3


def test_a_word_report_shows_the_photos_and_without_any_has_no_such_section(laptop, files):
    report = WordReport(laptop.folder)
    assert in_word(report) == [(1000, 750), (60, 90)]
    assert all(caption in report for caption in CAPTIONS) and "\u2063" not in report.text
    for photo in laptop.trial("T1").photos:
        take_back(laptop, "T1", photo.seq, "wrong", "")
    assert "Photos" not in WordReport(laptop.folder)


def test_a_stations_form_has_the_photos_in_its_own_box_or_is_told_that_it_lacks_them(laptop, files, tmp_path):
    form = docx.Document()
    form.add_paragraph("{{ 报告编号 }} {{ 检验结论 }} {{ 备注 }}")
    form.save(tmp_path / "form.docx")
    assert "no {{ photos }}" in WordReport(laptop.folder, template=tmp_path / "form.docx").message
    box = form.add_table(1, 2).cell(0, 1)
    box.text = "样品照片：{{ 照片 }}"
    form.save(tmp_path / "form.docx")
    filled = docx.Document(WordReport(laptop.folder, template=tmp_path / "form.docx").issued.path)
    assert len(filled.tables[0].cell(0, 1).tables) == 1
    assert [shape.width < box.width / 2 for shape in filled.inline_shapes] == [True, True]


def test_a_bad_file_stops_no_report_and_a_reprint_keeps_its_number(laptop, files):
    junk = hashlib.sha256(b"no picture").hexdigest()
    keep_photo(laptop.folder, laptop.trial("T1").uid, junk, b"no picture")
    go_on(laptop, "T1", Draft(Kind.PHOTO, {"sha256": junk, "subject": "plot"}))
    files[0].unlink()
    first = Report(laptop.folder, part=Part.REPORT)
    alter(files[1])
    again = WordReport(laptop.folder)
    absent = "Thefileofthisphotoismissingordamaged."
    assert (first.text.count(absent), len(shown(first)), first.message.count("its place says so")) == (2, 1, 2)
    assert (again.text.count(absent), in_word(again), again.issued.number) == (3, [], first.issued.number)
    assert not first.issued.draft
