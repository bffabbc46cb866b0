"""`fieldgauge show`: a stored trial's result."""

import argparse
import json

from acquisition.exchange.forks import other_histories
from acquisition.language import _, say
from acquisition.record.journal import Journal
from acquisition.record.stated_date import stated_date
from acquisition.record.trial import Trial
from acquisition.record.trial_json import trial_json
from acquisition.record.values import text
from acquisition.results.as_text import aligned, result_text
from acquisition.sheets.facts import FACTS
from devices.text import one_line

_SHOWN = ("operator", "client", "machine_model", "site")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help=_("the trial, as `list` names it"))
    parser.add_argument("--json", action="store_true", help=_("print the result as JSON"))


def main(args: argparse.Namespace) -> int:
    with Journal(args.data, create=False) as journal:
        chain = journal.chain(args.id)
        trial = journal.trial_of(chain)
        if args.json:
            print(json.dumps(trial_json(trial), indent=2))
            return 0
        others = other_histories(journal, chain)
    print(
        *aligned(_about(trial)),
        "",
        result_text(trial.result, simulated=trial.simulated, open_flags=trial.open_flags),
        sep="\n",
    )
    for other in others:
        print(f"\n{say(other)}")
    return 0


def _about(trial: Trial) -> list[list[str]]:
    rows = {
        str(FACTS["trial"].label): trial.id,
        _("Void"): trial.void and " ".join((text(trial.void.data, "reason"), trial.void.operator)).strip(),
        _("Started"): trial.started[:16].replace("T", " "),
        _("Date of test"): trial.details.test_date or stated_date(trial),
        _("Imported from"): trial.sheet,
        **{str(FACTS[key].label): getattr(trial.details, key) for key in _SHOWN},
    }
    return [[label, one_line(said)] for label, said in rows.items() if said]
