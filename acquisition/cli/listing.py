"""`fieldgauge list`: the stored trials, oldest first."""

import argparse
import json
from dataclasses import fields

from acquisition.language import _, say
from acquisition.record.failures import RESTORE, Damaged, damaged_file
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary, named_by_copies, summaries
from acquisition.results.as_text import aligned
from acquisition.results.labels import verdict_name
from acquisition.results.standing import standing_name
from devices.text import one_line


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help=_("print the list as JSON"))
    parser.add_argument("--all", action="store_true", help=_("show void trials too"))


def main(args: argparse.Namespace) -> int:
    try:
        with Journal(args.data, create=False) as journal:
            trials, missing = summaries(journal), journal.missing()
    except Damaged:
        if lost := named_by_copies(args.data):
            _print(lost, args)
        raise
    if trials or args.json:
        _print(trials, args)
    elif not missing:
        print(_("No trials are stored in {folder}. Try `fieldgauge demo`.", folder=args.data))
    if missing:
        raise damaged_file(args.data)
    if not args.json and any(trial.verdict == "damaged" for trial in trials):
        print(say(RESTORE))
    return 0


def _print(trials: list[Summary], args: argparse.Namespace) -> None:
    if args.json:
        names = [field.name for field in fields(Summary)]
        print(json.dumps([{name: getattr(trial, name) for name in names} for trial in trials], ensure_ascii=False))
        return
    shown = [trial for trial in trials if args.all or not trial.void]
    if shown:
        print("\n".join(aligned(_rows(shown), right=(4,))))
    if hidden := len(trials) - len(shown):
        print(_("Void trials not shown: {count}. `fieldgauge list --all` shows them.", count=hidden))


def _rows(trials: list[Summary]) -> list[list[str]]:
    verdicts = {(trial.verdict, trial.simulated) for trial in trials}
    words = {(verdict, simulated): _verdict(verdict, simulated=simulated) for verdict, simulated in verdicts}
    stages = {(trial.stage, trial.open_flags, trial.void) for trial in trials}
    standings = {each: say(standing_name(each[0], open_flags=each[1], void=each[2])) for each in stages}
    return [
        [_("Trial"), _("Started"), _("Verdict"), _("Report"), _("Values"), _("Machine"), _("Site")],
        *(
            [
                one_line(trial.id),
                trial.started[:16].replace("T", " "),
                words[trial.verdict, trial.simulated],
                standings[trial.stage, trial.open_flags, trial.void] if trial.steps else "",
                f"{trial.filled}/{trial.steps}" if trial.steps else "",
                one_line(trial.machine_model, 24),
                one_line(trial.site, 24),
            ]
            for trial in trials
        ),
    ]


def _verdict(verdict: str, *, simulated: bool) -> str:
    name = _("Damaged") if verdict == "damaged" else say(verdict_name(verdict))
    return _("{verdict} (simulated)", verdict=name) if simulated else name
