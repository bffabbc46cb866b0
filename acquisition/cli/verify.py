"""`fieldgauge verify`: checks the hash chains and the file, and prints the hashes to compare with issued reports."""

import argparse
import textwrap

from acquisition.language import _, say
from acquisition.record.checking import check_folder, check_trial
from devices.text import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", nargs="?", help=_("the trial to check; without it, all of them"))


def main(args: argparse.Namespace) -> int:
    sound = True
    for finding in check_folder(args.data) if args.id is None else [check_trial(args.data, args.id)]:
        sound &= finding.sound
        details = textwrap.indent("\n".join(map(say, finding.details)), "  ")
        print(printable(f"{say(finding.heading)}\n{details}"))
    return 0 if sound else 1
