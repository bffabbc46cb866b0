"""Writes a trial, or a blank to fill in, as a workbook or as CSV. `read_sheet` reads either back."""

import csv
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from acquisition.files import whole_file
from acquisition.record.trial import Trial
from acquisition.sheets.columns import POINT
from acquisition.sheets.delimited import guarded
from acquisition.sheets.facts import WRITTEN
from acquisition.sheets.sheet import Sheet
from devices.messages import BadInput
from devices.units import plain


def export_sheet(trial: Trial, path: Path, station: Mapping[str, str] | None = None) -> None:
    """By the path's suffix, in the current language."""
    write_sheet(Sheet.of(trial, station), path, trial)


def write_blank(path: Path) -> None:
    """As a workbook it is a form to print and fill in, and as CSV the plain table."""
    if path.suffix.lower() != ".xlsx":
        write_sheet(Sheet(), path)
        return
    from acquisition.sheets.blank_form import blank_form

    with whole_file(path) as draft:
        draft.write_bytes(blank_form())


def write_sheet(sheet: Sheet, path: Path, trial: Trial | None = None) -> None:
    """With the trial that it is of, a workbook also says how each value was taken."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise BadInput("{file}: a sheet's name ends in .xlsx or .csv.", file=path)
    with whole_file(path) as draft:
        if suffix == ".csv":
            # Without the byte-order mark, Excel takes the text for the system's code page.
            with draft.open("w", encoding="utf-8-sig", newline="") as file:
                csv.writer(file).writerows(_rows(sheet))
        else:
            from acquisition.sheets.workbook import workbook

            draft.write_bytes(workbook(sheet, trial))


def _rows(sheet: Sheet) -> list[list[str]]:
    columns = sheet.columns()
    rows = [[str(POINT), *(str(column.heading) for column in columns)]]
    rows += [[str(point), *(_cell(sheet.value(column, point)) for column in columns)] for point in sheet.points]
    rows += [[], *([str(WRITTEN[key].label), _cell(value)] for key, value in sheet.facts().items())]
    return [row + [""] * (len(rows[0]) - len(row)) for row in rows]


def _cell(value: Decimal | str | None) -> str:
    return plain(value) if isinstance(value, Decimal) else guarded(value or "")
