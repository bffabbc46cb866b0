"""`fieldgauge import`: stores a sheet or a bundle as a trial."""

import argparse
import sys
from pathlib import Path

from acquisition.exchange.bundle import import_bundle, is_bundle, read_bundle
from acquisition.exchange.forks import Forked
from acquisition.language import _, say
from acquisition.record.journal import Journal, check_id
from acquisition.sheets.importing import import_sheet
from acquisition.sheets.reading import read_sheet
from devices.messages import BadInput, Problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help=_("a filled-in sheet or a JSON bundle"))
    parser.add_argument("--trial", metavar="ID", help=_("the id to store it under"))
    parser.add_argument("--worksheet", metavar="NAME", help=_("the worksheet to read, if several hold a trial"))
    parser.add_argument(
        "--keep-both", action="store_true", help=_("if a trial was continued in two places, keep both histories")
    )


def main(args: argparse.Namespace) -> int:
    if args.trial is not None:
        check_id(args.trial)
    if is_bundle(args.file):
        bundle = read_bundle(args.file)
        with Journal(args.data) as journal:
            try:
                imported = import_bundle(journal, bundle, args.trial, keep_both=args.keep_both)
            except Forked as fork:
                raise Problem(
                    "{fork}\nTo lose neither, give the same command with --keep-both. The other history then becomes "
                    "a trial beside this one.",
                    fork=fork.message,
                ) from None
    else:
        sheet = read_sheet(args.file, args.worksheet)
        for notice in sheet.notices:
            print(f"fieldgauge: {say(notice)}", file=sys.stderr)
        if not sheet.values:
            raise BadInput("{file} holds no values. Fill it in first.", file=args.file)
        with Journal(args.data) as journal:
            imported = import_sheet(journal, sheet, args.file, args.trial)
    print(say(imported.message))
    return 0
