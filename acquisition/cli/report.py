"""`fieldgauge report`: writes a trial's test report."""

import argparse
from pathlib import Path

from acquisition.language import _, say
from acquisition.reports.issuing import issue_report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trial", metavar="ID", help=_("the trial, as `fieldgauge list` names it"))
    parser.add_argument("out", metavar="OUT.pdf", type=Path, help=_("the PDF to write"))


def main(args: argparse.Namespace) -> int:
    print(say(issue_report(args.data, args.trial, args.out).message))
    return 0
