"""`fieldgauge export`: a stored trial as a workbook, a CSV sheet or a bundle; or a blank sheet."""

import argparse
import sys
from pathlib import Path

from acquisition.exchange.bundle import write_bundle
from acquisition.language import _, say
from acquisition.record.journal import Journal
from acquisition.reports.letterhead import station_details
from acquisition.sheets.exporting import export_sheet, write_blank
from devices.messages import BadInput


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", nargs="?", help=_("the trial, as `list` names it"))
    parser.add_argument(
        "out", metavar="OUT", type=Path, help=_("the file to write: .xlsx, .csv, or .json for the whole record")
    )
    parser.add_argument("--blank", action="store_true", help=_("write a form to print or fill in, with no trial"))


def main(args: argparse.Namespace) -> int:
    out: Path = args.out
    if args.blank == (args.id is not None):
        raise BadInput("Give a trial and a file, as in `export T1 T1.xlsx`; or `export --blank sheet.xlsx`.")
    if args.blank:
        if out.exists():
            raise BadInput("{file} exists, and may have been filled in. Choose another name.", file=out)
        write_blank(out)
    elif out.suffix.lower() not in (".xlsx", ".csv", ".json"):
        raise BadInput("{file}: the name must end in .xlsx, .csv or .json.", file=out)
    else:
        with Journal(args.data, create=False) as journal:
            if out.suffix.lower() == ".json":
                for left_out in write_bundle(journal, args.id, out):
                    print(f"fieldgauge: {say(left_out)}", file=sys.stderr)
            else:
                export_sheet(journal.trial(args.id), out, station_details(args.data))
    print(_("Wrote {file}.", file=out))
    return 0
