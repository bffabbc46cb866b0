"""`fieldgauge score`: judges a sheet, storing nothing."""

import argparse
import json
import sys
from pathlib import Path

from acquisition.language import _, say
from acquisition.results.as_json import result_json
from acquisition.results.as_text import result_text
from acquisition.sheets.reading import read_sheet
from scoring import judge
from scoring.slips import is_unlikely
from scoring.verdict import without_outlooks


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheet", metavar="SHEET", type=Path, help=_("a filled-in .xlsx, .xls, .et, .ods or .csv sheet"))
    parser.add_argument("--worksheet", metavar="NAME", help=_("the worksheet to read, if several hold a trial"))
    parser.add_argument("--json", action="store_true", help=_("print the result as JSON"))


def main(args: argparse.Namespace) -> int:
    sheet = read_sheet(args.sheet, args.worksheet)
    for notice in sheet.notices:
        print(f"fieldgauge: {say(notice)}", file=sys.stderr)
    values = sheet.measurements.values
    flagged = [step for step in values if is_unlikely(values, step)]
    result = without_outlooks(judge(sheet.measurements), flagged)
    if args.json:
        print(
            json.dumps(result_json(result, sheet.measurements, simulated=sheet.simulated, open_flags=flagged), indent=2)
        )
    else:
        print(result_text(result, simulated=sheet.simulated, open_flags=flagged))
    return 0
