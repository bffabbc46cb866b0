"""`fieldgauge void`: marks a trial as void."""

import argparse

from acquisition.language import _, say
from acquisition.record.journal import Journal
from acquisition.record.voiding import void


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help=_("the trial, as `list` names it"))
    parser.add_argument("--reason", metavar="TEXT", required=True, help=_("why it does not count"))
    parser.add_argument("--by", metavar="NAME", default="", help=_("who voids it, for the record"))


def main(args: argparse.Namespace) -> int:
    with Journal(args.data, create=False) as journal:
        print(say(void(journal, args.id, args.reason, args.by)))
    return 0
