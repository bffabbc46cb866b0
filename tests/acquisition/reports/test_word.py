"""A station's own Word template."""

import re
import zipfile

import docx
import pytest
from docx.enum.section import WD_SECTION
from docx.oxml import OxmlElement
from pypdf import PdfReader

from acquisition.cli.main import main
from acquisition.language import say
from acquisition.reports import word_fields
from acquisition.reports.word import check_template
from devices.messages import BadInput
from tests.acquisition.reports.examples import PARTICULARS, png, store_typed, typed_values
from tests.acquisition.reports.printing import WordReport, journalled, squeezed
from tests.acquisition.sheets.samples import converted
from tests.catalogues import ROOT


def template(folder, *parts, header=""):
    """A part is a paragraph's text, a tuple of its runs, or a table as a list of rows."""
    file = docx.Document()
    for part in parts:
        if isinstance(part, list):
            for row, texts in zip(file.add_table(len(part), len(part[0])).rows, part, strict=True):
                for cell, text in zip(row.cells, texts, strict=True):
                    cell.text = text
        else:
            paragraph = file.add_paragraph()
            for text in part if isinstance(part, tuple) else [part]:
                paragraph.add_run(text)
    if header:
        file.sections[0].header.paragraphs[0].text = header
    file.save(folder / "form.docx")
    return folder / "form.docx"


def refusal(path):
    with pytest.raises(BadInput) as fault:
        check_template(path)
    return say(fault.value.message)


def test_a_stations_form_is_filled_by_names_in_either_language_however_word_cut_them(data, tmp_path):
    trial = store_typed(data, typed_values("fail-chop"))
    form = template(
        tmp_path,
        ("JL-07 委托：{", "{ 委托", "单位 }", "}"),
        "{{client_contact}} {{ 耕作深度.检验结果 }} {{ chop.judgement }}",
        "{% if 综合判定 == “不合格” %}☑{% else %}☐{% endif %}不合格",
        [["{%tr for 行 in 检验结果表 %}", ""], ["{{ loop.index }}", "{{ 行.unit }}"], ["{%tr endfor %}", ""]],
        "{{ 判定细则 }}",
        header="{{ 单位标志 }}{{ 报告编号 }}",
    )
    (data / "logo.png").write_bytes(png(40, 20))
    report = WordReport(data, language="zh", template=form)
    depth = trial.result.items["depth"].display
    stated = f"{PARTICULARS['client']} {PARTICULARS['client_contact']}"
    assert f"JL-07 委托：{stated} {depth} 不合格 ☑不合格 1cm 2% 3% 4% 1. 按 GB/T 8170" in report
    assert report.headers == ["NJ-017"] and b"media/image1.png" in report.parts["word/_rels/header1.xml.rels"]
    assert "模板中没有 {{ 备注 }}，报告漏掉了以下内容：\n检验方法有偏离" in report.message


def test_every_field_can_be_filled_and_is_in_the_manual(data, tmp_path):
    store_typed(data, typed_values())
    tags = [
        f"{{% for row in {name} %}}{{{{ row.no }}}}{{% endfor %}}"
        if field in word_fields.TABLES
        else f"{{{{ {name}{'.result' * (field in word_fields.ROWS)} }}}}"
        for name, field in word_fields.FIELDS.items()
    ]
    assert "{" not in WordReport(data, template=template(tmp_path, *tags)).text
    for language in ("zh", "guide"):
        page = (ROOT / "docs" / language / "word-template.md").read_text(encoding="utf-8")
        names = (*word_fields.FIELDS, *word_fields.COLUMNS, *word_fields.COLUMNS.values())
        wanted = [name for name in names if name.isascii() == (language == "guide")]
        assert [name for name in wanted if f"`{name}`" not in page] == []


def test_users_text_stays_text(data):
    text = "{{ 7*7 }} {% for %} {_{ %_} </w:t><w:br/> &amp; <b> \"'"
    names = ("client", "operator", "report_number", "departures")
    store_typed(data, {}, **dict.fromkeys(names, text), weather="晴\uffff\u202e")
    report = WordReport(data)
    assert report.text.count(squeezed(text)) == 5 and squeezed(text) in report.headers[0]
    cells = [cell.text for table in docx.Document(report.issued.path).tables for cell in table._cells]
    assert text in cells and "晴" in cells


def test_a_form_with_no_place_for_a_mark_is_marked_on_every_page_all_the_same(data, tmp_path):
    store_typed(data, {})
    file = docx.Document(template(tmp_path, "{{ client }}"))
    file.settings.odd_and_even_pages_header_footer = True
    file.sections[0].different_first_page_header_footer = True
    for _page in range(2):
        file.add_paragraph("More").paragraph_format.page_break_before = True
    file.add_section(WD_SECTION.NEW_PAGE).header.is_linked_to_previous = False
    for _page in range(2):
        file.add_paragraph("More").paragraph_format.page_break_before = True
    file.save(tmp_path / "form.docx")
    report = WordReport(data, template=tmp_path / "form.docx", proof=True)
    assert report.headers == ["PROOF·DRAFT"] * 4 and "PROOF · DRAFT" in report

    converted(tmp_path, "pdf", "report.docx")
    pages = [squeezed(page.extract_text()) for page in PdfReader(tmp_path / "worked" / "report.pdf").pages]
    assert len(pages) == 5 and all("PROOF·DRAFT" in page for page in pages)


def test_the_default_template_is_written_once_and_used_from_then_on(data, capsys):
    store_typed(data, typed_values())
    assert main(["template"]) == 0
    file = docx.Document(data / "report-template.docx")
    file.add_paragraph("Form JL-07")
    file.save(data / "report-template.docx")
    assert main(["template"]) == 2 and "exists" in capsys.readouterr().err
    report = WordReport(data)
    assert "Form JL-07" in report and f"Client {PARTICULARS['client']}" in report
    assert len(report.message.splitlines()) == 1


@pytest.mark.parametrize(
    ("parts", "told"),
    [
        (["", "{{ clinet }}"], 'body, paragraph 2: {{ clinet }}\n  There is no field "clinet". Did you mean "client"?'),
        (
            [[["", ""], ["", "{{ 委托方 }}"]]],
            'body, table 1, row 2: {{ 委托方 }}\n  There is no field "委托方". Did you mean "委托单位"?',
        ),
        (["{% if marks %}{{ xyzzy }}{% endif %}"], 'There is no field "xyzzy". The manual'),
        (["Client: {{ client }"], "Client: {{ client }\n  A tag is not whole"),
        (["{{ client", "}}"], "paragraph 1: {{ client\n  A tag is not whole"),
        (["｛｛ client ｝｝"], "full-width"),
        (["{{ depth。result }}"], "English punctuation"),
        (["{{ sample name }}"], "no space within a name"),
        (["{{ }}"], "cannot be read"),
        (["{{ depth }}"], 'After "depth." write one of these: no, name, unit, required, result, judgement.'),
        (["{{ results }}"], "{%tr for row in results %}"),
        (["{% for row in results %}{{ row.model }}{% endfor %}"], 'After "row."'),
        (["{% for row in results %}{% endfor %}{{ row.name }}"], 'no field "row"'),
        (["{%p for line in notices %}", "{{ line }}"], "never ended. Add {%p endfor %}"),
        (["{{ client }}{% endif %}"], "No if is open here"),
        ([[["{% for row in results %}", "{% endfor %}"]]], "begin both with {%tr"),
        ([[["{%tr for row in results %}", "{{ row.name }}"], ["{%tr endfor %}", ""]]], "Give it one of its own"),
        (["{%tr if client %}", "{%tr endif %}"], "Give it one of its own"),
        (["A finished report"], "names no field"),
        (["{{ client.__class__ }}"], "has no parts"),
        (["{{ client | safe }}"], "can only print a field"),
        (["{% include 'other.docx' %}"], "can only print a field"),
        (["{{ 9 ** 9 ** 9 ** 9 }}"], "can only print a field"),
        (["{% for n in range(10000000000) %}{% endfor %}"], "can only print a field"),
        (["{% for letter in hash %}{% endfor %}"], "A loop runs over one of these: results,"),
        (["{% for row in results %}" * 30 + "{% endfor %}" * 30], "A loop stands within a loop"),
        (["{{ client }}" * 1001], "more than 1000 tags"),
        (["{{ client }}" + "x" * 6_000_000], "too large"),
    ],
    ids=range(28),
)
def test_a_broken_or_endless_template_is_refused_with_the_place_and_the_fix(tmp_path, parts, told):
    assert told in refusal(template(tmp_path, *parts))


def test_faults_in_a_header_and_in_tracked_deletions_are_told_together(tmp_path):
    file = docx.Document(template(tmp_path, "{{ client }}", header="{{ report_no }}"))
    deleted = OxmlElement("w:delText")
    deleted.text = "{{ old }}"
    file.paragraphs[0].add_run()._r.append(deleted)
    file.save(tmp_path / "form.docx")
    told = refusal(tmp_path / "form.docx")
    assert "Accept all changes" in told and re.search('page header, paragraph 1: .*\n.*"report_number"', told)


def test_a_file_that_is_no_word_document_uses_up_no_number(data, tmp_path, capsys):
    store_typed(data, typed_values())
    (tmp_path / "old.doc").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    (tmp_path / "cut.docx").write_bytes(template(tmp_path, "{{ client }}").read_bytes()[:5000])
    with zipfile.ZipFile(tmp_path / "other.docx", "w") as archive:
        archive.writestr("a.txt", "")
    for name in ("old.doc", "cut.docx", "other.docx"):
        assert main(["report", "T1", str(tmp_path / "out.docx"), "--template", str(tmp_path / name)]) == 2
        assert f"{name} is not a Word document that can be read" in capsys.readouterr().err
    assert journalled(data) == [] and not (tmp_path / "out.docx").exists()
