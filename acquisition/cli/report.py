"""`fieldgauge report`: writes a trial's test report."""

import argparse
import sys
from pathlib import Path

from acquisition.language import _, say
from acquisition.reports.issuing import issue_report
from acquisition.reports.rendering import Part


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trial", metavar="ID", help=_("the trial, as `fieldgauge list` names it"))
    parser.add_argument("out", metavar="OUT.{pdf,docx}", type=Path, help=_("the PDF or Word file to write"))
    parser.add_argument("--proof", action="store_true", help=_("write the copy for review, which uses up no number"))
    parser.add_argument("--part", choices=("report", "record"), help=_("the client's report or the raw record alone"))
    parser.add_argument("--template", metavar="FILE.docx", type=Path, help=_("the station's own Word form"))
    parser.add_argument("--by", metavar="NAME", default="", help=_("who prints it, for the record"))


def main(args: argparse.Namespace) -> int:
    part = Part(args.part) if args.part else None
    issued = issue_report(
        args.data, args.trial, args.out, proof=args.proof, part=part, template=args.template, by=args.by
    )
    print(say(issued.message))
    for warning in issued.warnings:
        print(f"fieldgauge: {say(warning)}", file=sys.stderr)
    return 0
