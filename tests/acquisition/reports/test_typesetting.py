import sys
from datetime import UTC, datetime
from decimal import Decimal

from acquisition.record.details import Details
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from acquisition.record.values import How, Value
from acquisition.reports.document import Document, Paragraph
from acquisition.reports.formatting import detail_name
from acquisition.reports.glyphs import spell
from acquisition.reports.typesetting import typeset
from tests.acquisition.reports.printing import Report
from tests.trials import DETAILS, Desk

MARKUP = '#panic("x") $a^2$ *b* _c_ `d` <e> @f \\ [g] // h -- {page} "i" https://example.invalid'
LINES = ("operator", "station", "station_address", "client", "machine_model", "machine_maker", "machine_serial", "site")


def test_every_detail_has_a_name():
    assert len({detail_name(name) for name in Details.model_fields}) == len(Details.model_fields)


def test_users_text_stays_text(data):
    with Journal(data) as journal:
        desk = Desk(journal, details=DETAILS | dict.fromkeys(("client", "departures", "report_number"), MARKUP))
        desk.do("note", text=MARKUP)
    report = Report(data)
    assert report.signed_sheet_says(f"Client {MARKUP}") and report.signed_sheet_says(f"Report no. {MARKUP}")
    assert f"Departures from the method {MARKUP}" in report and f"Tester A {MARKUP}" in report
    assert not any("/Annots" in page and page["/Annots"] for page in report.pdf.pages)


def test_a_character_that_the_font_lacks_is_named_with_its_place_and_printed_as_its_code(data):
    with Journal(data) as journal:
        desk = Desk(journal, details=DETAILS | {"client": "𠮷田合作社"})
        desk.do("note", text="wind\u202e 12 🌬\ufe0f")
    report = Report(data)
    assert 'lacks "𠮷", so it is printed as [U+20BB7]. It first stands at: Test Report > Client.' in report.message
    assert f"Testers' notes > Entry {desk.trial.notes[0].seq} > Note." in report.message
    assert report.signed_sheet_says("[U+20BB7]田合作社") and "wind 12 [U+1F32C]" in report
    assert report.signed_sheet_says("stands for a character that the font lacks")


def test_whatever_is_left_after_spelling_can_be_printed():
    """Chinese characters are sampled, and every other character of the first two planes is tried."""
    codes = [*range(0x3400), *range(0x3400, 0xA000, 97), *range(0xA000, 0x20000), *range(0x20000, sys.maxunicode, 997)]
    kept = [text for text, lacking in map(spell, map(chr, codes)) if not lacking]
    assert {"A", "³", "θ", "℃", "㐀"} <= set(kept)
    lines = [Paragraph(" ".join(kept[start : start + 40])) for start in range(0, len(kept), 40)]
    document = Document("", lines, None, "zh", "1", "", "")
    assert typeset(document, datetime.now(UTC)).pdf.startswith(b"%PDF")


def test_an_empty_trial_gives_a_whole_draft_in_both_languages(data):
    with Journal(data) as journal:
        journal.create("T1")
    assert Report(data, language="zh").signed_sheet_says("检验未完成，暂不判定。")
    report = Report(data)
    assert report.signed_sheet_says("1 Tillage depth cm ≥ 18 / 0 of 11 points measured Incomplete")
    assert "Nothing is recorded yet." in report and "End of report." in report


def test_the_longest_texts_and_the_most_values_stay_on_the_pages(data):
    longest = {name: ("Ж" if index % 2 else "秸") * 200 for index, name in enumerate(LINES)}
    details = DETAILS | longest | {"departures": "Щ" * 2000, "moisture_points": 30, "report_number": "W" * 200}
    loads = [Value(Decimal("0.25"), "kg", How.SETTLE, "soil.1.total", "platform") for _ in range(200)]
    read = [Value(Decimal(20), "%dry", How.TYPED, f"moisture.{point}.0-10") for point in range(1, 31)]
    with Journal(data) as journal:
        desk = Desk(journal, details=details)
        desk.do("note", text="Ю\n" * 150)
        drafts = [Draft(Kind.LOAD if value in loads else Kind.VALUE, value.data()) for value in (*loads, *read)]
        journal.append(desk.chain, drafts, details["operator"])
    report = Report(data)
    assert "(thestation'sseal)" in report.pages[0] and "Notices" in report.pages[1]
    assert "Soilcrushingrate" in next(page for page in report.pages if "Approvedby" in page)
    assert [report.text.count(text) for text in ("Щ", "Ю", "0.25kg")] == [2000, 150, 200]
    assert f"({' + '.join(['20.00'] * 30)}) ÷ 30 = 20.0" in report
    across, up = zip(*report.starts, strict=True)
    assert min(across) > 20 and max(across) < 196 and min(up) > 5 and max(up) < 292
    assert max(page.count("Ю") for page in report.pages) < 70
