"""`fieldgauge show`: a stored trial's result."""

import argparse
import json

from acquisition.language import _
from acquisition.record.journal import Journal
from acquisition.record.trial import Trial
from acquisition.results.as_json import result_json
from acquisition.results.as_text import aligned, result_text
from acquisition.sheets.facts import FACTS
from devices.text import one_line

_SHOWN = ("operator", "client", "machine_model", "site")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help=_("the trial, as `list` names it"))
    parser.add_argument("--json", action="store_true", help=_("print the result as JSON"))


def main(args: argparse.Namespace) -> int:
    with Journal(args.data, create=False) as journal:
        trial = journal.trial(args.id)
    if args.json:
        print(json.dumps(result_json(trial.result, trial.measurements, simulated=trial.simulated), indent=2))
    else:
        print(*aligned(_about(trial)), "", result_text(trial.result, simulated=trial.simulated), sep="\n")
    return 0


def _about(trial: Trial) -> list[list[str]]:
    rows = {
        str(FACTS["trial"].label): trial.id,
        _("Started"): trial.started[:16].replace("T", " "),
        _("Imported from"): trial.sheet,
        **{str(FACTS[key].label): getattr(trial.details, key) for key in _SHOWN},
    }
    return [[label, one_line(text)] for label, text in rows.items() if text]
