"""Many trials as one table in a workbook, a row for each."""

import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from rich.cells import cell_len
from xlsxwriter import Workbook

from acquisition.files import whole_file
from acquisition.language import _, say
from acquisition.record.entries import Entry, Kind
from acquisition.record.integrity import issued_report
from acquisition.record.journal import Journal
from acquisition.record.stage import stage_of
from acquisition.record.standard import OtherStandard
from acquisition.record.stated_date import date_of_test
from acquisition.record.trial import Trial
from acquisition.results import labels
from acquisition.results.standing import standing_name
from acquisition.sheets.facts import WRITTEN, YES
from acquisition.sheets.sheet import Sheet
from devices.messages import Message, Problem
from devices.units import plain
from scoring import ITEMS, LAYERS

Cell = str | Decimal | date | None

# The facts that tell trials apart stand before the results, and the others after them.
_LEADING = ("client", "sample_number", "machine_maker", "machine_model", "machine_serial", "site", "operator")
_TRAILING = [key for key in WRITTEN if key not in (*_LEADING, "trial", "date", "report_number", "simulated")]
_NARROWEST, _WIDEST = 11, 40


def write_season(
    journal: Journal,
    trial_ids: Sequence[str],
    path: Path,
    progress: Callable[[int, int], object] | None = None,
    *,
    station: Mapping[str, str] | None = None,
) -> Message:
    """In the current language. A trial that cannot be read has a row that says so, and is named in the answer."""
    rows, unread = [], []
    for done, trial_id in enumerate(trial_ids):
        if progress:
            progress(done, len(trial_ids))
        try:
            rows.append(_row(journal, trial_id, station))
        except Problem as problem:
            why = "other_standard" if isinstance(problem, OtherStandard) else "damaged"
            rows.append([trial_id, None, None, say(labels.verdict_name(why))])
            unread.append(problem.message)
    with whole_file(path) as draft:
        draft.write_bytes(_workbook(_headings(), rows))
    saved = Message("Saved as {file}. Trials: {count}.", file=path, count=len(rows))
    return Message("{lines}", lines=[saved, *unread[:10]])


def _headings() -> list[str]:
    headings = [_("Trial"), str(WRITTEN["date"].label), _("State of the report"), _("Verdict")]
    headings += [str(WRITTEN[key].label) for key in ("report_number", "simulated", *_LEADING)]
    for name, item in ITEMS.items():
        called = say(labels.item_name(name))
        headings += [f"{called} ({item.unit})", _("{item}: finding", item=called)]
    headings += [f"{say(labels.layer_name(layer))} (%)" for layer in LAYERS]
    headings += [say(labels.conditions_name()), _("Open flags"), _("Why void")]
    return [*headings, *(str(WRITTEN[key].label) for key in _TRAILING)]


def _row(journal: Journal, trial_id: str, station: Mapping[str, str] | None) -> list[Cell]:
    chain = journal.chain(trial_id)
    trial, reports = journal.trial_of(chain), journal.side_entries(chain)
    standing = standing_name(stage_of(trial, reports), void=trial.void is not None)
    result, facts = trial.result, Sheet.of(trial, station).facts()
    row: list[Cell] = [trial.id, _day(date_of_test(trial)), say(standing)]
    row += [say(labels.verdict_name(result.verdict)), _number(trial, reports), str(YES) * trial.simulated]
    row += [facts[key] for key in _LEADING]
    for name in ITEMS:
        row += [_figure(result.items[name].display), say(labels.status_name(result.items[name].status))]
    row += [_figure(result.conditions.layers[layer].display) for layer in LAYERS]
    row += [say(labels.status_name(result.conditions.status)), Decimal(len(trial.open_flags))]
    row.append(str(trial.void.data["reason"]) if trial.void else None)
    return [*row, *(facts.get(key) for key in _TRAILING)]


def _number(trial: Trial, reports: Sequence[Entry]) -> str:
    """That of the last report issued, not a draft's nor one that it replaced. Before that, the one it is to have."""
    final = (entry for entry in (*trial.entries, *reports) if entry.kind is Kind.REPORT and not entry.data.get("draft"))
    issued = sorted(filter(None, map(issued_report, final)), key=lambda report: report.length)
    return issued[-1].number if issued else trial.details.report_number


def _figure(shown: str | None) -> Decimal | None:
    """As the report prints it, which is never rounded across its limit."""
    return None if shown is None else Decimal(shown)


def _day(stated: str) -> date | str:
    with suppress(ValueError):
        if (day := date.fromisoformat(stated)).year > 1900:
            return day
    return stated


def _workbook(headings: list[str], rows: list[list[Cell]]) -> bytes:
    """The headings are the first row, so that filters, sorting and pivot tables find them."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        page = book.add_worksheet(_("Season's table"))
        shaped = cache(
            lambda shape: book.add_format({"num_format": shape, "align": "left" if shape == "@" else "center"})
        )
        bold = book.add_format({"bold": True, "bg_color": "#DDE8DA", "text_wrap": True, "valign": "top", "bottom": 1})
        for column, heading in enumerate(headings):
            page.write_string(0, column, heading, bold)
            longest = max((cell_len(str(row[column] or "")) for row in rows if column < len(row)), default=0)
            page.set_column(column, column, min(max(longest + 2, cell_len(heading) // 2 + 4, _NARROWEST), _WIDEST))
        page.set_row(0, 48)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                _put(page, number, column, cell, shaped)
        page.freeze_panes(1, 1)
        page.autofilter(0, 0, len(rows), len(headings) - 1)
        page.set_paper(9)  # A4
        page.set_landscape()
        page.repeat_rows(0)
        page.repeat_columns(0)
    return content.getvalue()


def _put(page: Any, row: int, column: int, cell: Cell, shaped: Callable[[str], object]) -> None:
    """Text is stored as text, so that none is run as a formula and a serial number keeps its zeros."""
    if isinstance(cell, Decimal):
        places = len(plain(cell).partition(".")[2])
        page.write_number(row, column, float(cell), shaped(f"0.{'0' * places}" if places else "0"))
    elif isinstance(cell, date):
        page.write_datetime(row, column, cell, shaped("yyyy-mm-dd"))
    elif cell:
        page.write_string(row, column, cell, shaped("@") if len(cell) < 256 else None)
