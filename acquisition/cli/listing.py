"""`fieldgauge list`: the stored trials, oldest first."""

import argparse
import json
from dataclasses import fields

from acquisition.language import _, say
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary, summaries
from acquisition.results.as_text import aligned
from acquisition.results.labels import verdict_name
from devices.text import one_line


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help=_("print the list as JSON"))


def main(args: argparse.Namespace) -> int:
    with Journal(args.data, create=False) as journal:
        trials = summaries(journal)
    if args.json:
        names = [field.name for field in fields(Summary)]
        print(json.dumps([{name: getattr(trial, name) for name in names} for trial in trials], ensure_ascii=False))
    elif trials:
        print("\n".join(aligned(_rows(trials), right=(3,))))
    else:
        print(_("No trials are stored in {folder}. Try `fieldgauge demo`.", folder=args.data))
    return 0


def _rows(trials: list[Summary]) -> list[list[str]]:
    verdicts = {(trial.verdict, trial.simulated) for trial in trials}
    words = {(verdict, simulated): _verdict(verdict, simulated=simulated) for verdict, simulated in verdicts}
    return [
        [_("Trial"), _("Started"), _("Verdict"), _("Values"), _("Machine"), _("Site")],
        *(
            [
                one_line(trial.id),
                trial.started[:16].replace("T", " "),
                words[trial.verdict, trial.simulated],
                f"{trial.filled}/{trial.steps}",
                one_line(trial.machine_model, 24),
                one_line(trial.site, 24),
            ]
            for trial in trials
        ),
    ]


def _verdict(verdict: str, *, simulated: bool) -> str:
    name = _("Damaged: run `fieldgauge verify`") if verdict == "damaged" else say(verdict_name(verdict))
    return _("{verdict} (simulated)", verdict=name) if simulated else name
