"""`fieldgauge import`: stores a sheet or a bundle as a trial."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from acquisition.exchange.bundle import import_bundle, read_bundle
from acquisition.language import _, say
from acquisition.record.journal import Journal, check_id
from acquisition.sheets.importing import import_sheet
from acquisition.sheets.reading import read_sheet
from devices.messages import BadInput


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help=_("a filled-in sheet or a JSON bundle"))
    parser.add_argument("--trial", metavar="ID", help=_("the id to store it under"))
    parser.add_argument("--worksheet", metavar="NAME", help=_("the worksheet to read, if several hold a trial"))


def main(args: argparse.Namespace) -> int:
    if args.trial is not None:
        check_id(args.trial)
    if _is_bundle(args.file):
        bundle = read_bundle(args.file)
        with Journal(args.data) as journal:
            imported = import_bundle(journal, bundle, args.trial)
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


def _is_bundle(path: Path) -> bool:
    """A chat program may have renamed it, so a file that opens with a brace is one too."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                if file.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
                    return True
    return path.suffix.lower() == ".json"
