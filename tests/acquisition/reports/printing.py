"""Issues a report and reads it back."""

import re
import zipfile
from functools import cache, cached_property
from html import unescape
from itertools import groupby

from pypdf import PdfReader

from acquisition.language import say, speaking
from acquisition.record.entries import Kind
from acquisition.record.journal import Journal
from acquisition.reports.issuing import issue_report


def squeezed(text):
    return "".join(text.split())


class Report:
    """`"some words" in report` ignores spaces and line breaks. A table's row reads as its cells in order."""

    def __init__(self, data, trial_id="T1", language="en", **options):
        with speaking(language):
            self.issued = issue_report(data, trial_id, data.parent / "report.pdf", **options)
            self.message = say(self.issued.message)
        self.pdf = PdfReader(self.issued.path)
        # Where each piece of text read so far starts, in millimetres from its page's left and bottom.
        self.starts = []
        self.page = cache(self._read_page)

    def _read_page(self, index):
        return squeezed(self.pdf.pages[index].extract_text(visitor_operand_before=self._note_start))

    def _note_start(self, operator, _operands, outer, inner):
        if operator in (b"Tj", b"TJ"):
            x, y = inner[4:]
            self.starts.append([(x * outer[n] + y * outer[n + 2] + outer[n + 4]) * 25.4 / 72 for n in (0, 1)])

    @cached_property
    def pages(self):
        return [self.page(index) for index in range(len(self.pdf.pages))]

    @cached_property
    def text(self):
        return "".join(self.pages)

    def lines(self):
        """Each run of text that keeps to one baseline. pypdf's own lines overlook a break within a table's cell."""
        pieces = []

        def note(text, outer, inner, _font, _size):
            pieces.append((round(inner[5] * outer[3] + outer[5]), squeezed(text)))

        for page in self.pdf.pages:
            page.extract_text(visitor_text=note)
        runs = groupby((piece for piece in pieces if piece[1]), key=lambda piece: piece[0])
        return ["".join(text for _height, text in run) for _height, run in runs]

    def __contains__(self, words):
        return squeezed(words) in self.text

    def signed_sheet_says(self, words):
        return squeezed(words) in self.page(1)

    def between(self, first, last):
        return self.text.partition(squeezed(first))[2].partition(squeezed(last))[0]


class WordReport:
    """Like `Report`, for a Word file."""

    def __init__(self, data, trial_id="T1", language="en", **options):
        with speaking(language):
            self.issued = issue_report(data, trial_id, data.parent / "report.docx", **options)
            self.message = say(self.issued.message)
        with zipfile.ZipFile(self.issued.path) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        self.text = self.words_of("word/document.xml")
        self.headers = [self.words_of(name) for name in self.parts if name.startswith("word/header")]

    def words_of(self, part):
        return squeezed(unescape(re.sub("<[^>]*>", "", self.parts[part].decode())))

    def __contains__(self, words):
        return squeezed(words) in self.text


def journalled(data, trial_id="T1"):
    """The data of the report entries in the trial's own chain."""
    with Journal(data) as journal:
        return [entry.data for entry in journal.trial(trial_id).entries if entry.kind is Kind.REPORT]
