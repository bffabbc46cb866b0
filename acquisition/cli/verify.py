"""`fieldgauge verify`: checks the hash chains, and prints the hashes to compare with issued reports."""

import argparse
import textwrap

from acquisition.language import _, say
from acquisition.record.integrity import Inspection, inspect, removed_trials
from acquisition.record.journal import Journal
from devices.text import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", nargs="?", help=_("the trial to check; without it, all of them"))


def main(args: argparse.Namespace) -> int:
    damaged = 0
    with Journal(args.data, create=False) as journal:
        chains = journal.chains() if args.id is None else [journal.chain(args.id)]
        for chain in chains:
            inspection = inspect(journal, chain)
            damaged += bool(inspection.damage)
            print(printable(_account(inspection)))
        if args.id is not None:
            return 1 if damaged else 0
        removed = removed_trials(journal)
    if removed:
        print(_("Whole records that were removed from this data folder: {count}.", count=removed))
    if chains:
        print(_("Trials checked: {count}. Damaged: {damaged}.", count=len(chains), damaged=damaged))
    elif not removed:
        print(_("{folder} holds no trials to check.", folder=args.data))
    return 1 if damaged or removed else 0


def _account(inspection: Inspection) -> str:
    chain = inspection.chain
    if inspection.damage:
        heading, lines = _("{id}: DAMAGED", id=chain.id), [say(each) for each in inspection.damage]
    else:
        heading = _("{id}: sound, {length} entries", id=chain.id, length=chain.length)
        lines = [_("Final hash: {hash}", hash=chain.head)]
    lines += [
        _(
            "Report {number}, issued {date} from the first {length} entries: {hash}",
            number=report.number,
            date=report.time[:10],
            length=report.length,
            hash=report.hash,
        )
        for report in inspection.reports
    ]
    # A report that was printed again, as in the other language, is one report.
    return heading + "\n" + textwrap.indent("\n".join(dict.fromkeys(lines)), "  ")
