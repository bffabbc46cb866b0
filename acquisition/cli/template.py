"""`fieldgauge template`: our Word template as a file, from which a station makes its own form."""

import argparse
from pathlib import Path

from acquisition.language import _
from acquisition.reports.letterhead import TEMPLATE_NAME
from acquisition.reports.word_form import write_default


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "out",
        metavar="OUT.docx",
        type=Path,
        nargs="?",
        help=_("the file to write (default: {name} in the data folder, which Word reports use)", name=TEMPLATE_NAME),
    )


def main(args: argparse.Namespace) -> int:
    own: Path = args.data / TEMPLATE_NAME
    if not args.out:
        own.parent.mkdir(parents=True, exist_ok=True)
    write_default(args.out or own)
    print(_("Wrote {file}.", file=args.out or own))
    print(_("Edit it in Word or WPS. Word reports use it when it is saved as {file}.", file=own))
    return 0
