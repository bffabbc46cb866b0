"""All that the client's report says of one trial, by name. The PDF and every Word template print these same words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from acquisition import __version__
from acquisition.language import _, say
from acquisition.record.equipment_used import equipment_used
from acquisition.record.history import history
from acquisition.record.stated_date import date_of_test
from acquisition.record.trial import Trial
from acquisition.record.values import How
from acquisition.reports import equipment, findings, statements
from acquisition.reports.document import BLANK, Picture, Row
from acquisition.reports.formatting import STANDARD, detail_text, listed
from acquisition.reports.numbering import Edition
from acquisition.reports.photos import Prints, pictures, prints_of
from acquisition.reports.remarks import marks, remarks
from acquisition.results.labels import verdict_name
from devices.messages import Message
from devices.units import plain

# The details that are printed as they were stated.
_STATED = (
    *("sample_name", "sample_number", "sample_state", "sample_received", "test_kind"),
    *("machine_model", "machine_maker", "machine_serial", "client", "client_address", "client_contact"),
    *("site", "tractor", "speed", "working_width_m", "soil_type", "stubble", "weather"),
)


@dataclass(frozen=True, slots=True)
class Contents:
    texts: Mapping[str, str]
    lists: Mapping[str, Sequence[str]]
    tables: Mapping[str, Sequence[Row]]
    marks: Sequence[str] = ()
    # Of people, bodies and instruments.
    names: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    prints: Prints = field(default_factory=dict)


def contents_of(trial: Trial, edition: Edition, draft_reasons: Sequence[Message], data: Path | None = None) -> Contents:
    """`data` is the folder that has its photos."""
    prints = prints_of(data, trial) if data else {}
    details, result, station = trial.details, trial.result, edition.letterhead
    marked = marks(trial, edition, draft_reasons)
    sides = (details.plot_length_m, details.plot_width_m)
    # A box with nothing in it gets a stroke, so that nothing can be added.
    boxed = {
        **{name: detail_text(details, name) for name in _STATED},
        "report_number": _("none (proof)") if edition.proof else edition.number,
        "issue_date": "" if edition.draft else str(edition.dated),
        "station_address": station.address,
        "station_contact": station.contact,
        "test_date": date_of_test(trial),
        "testers": listed(_testers(trial)),
        "plot": " × ".join(plain(side) if side else BLANK for side in sides) if any(sides) else "",
        "basis": _(
            "{standard} Operating quality for straw returning combined soil preparation machine", standard=STANDARD
        ),
        "sampling": statements.sampling(trial),
        "verdict": say(verdict_name(result.verdict)),
        "conclusion": findings.conclusion(result),
        "remarks": "\n".join(remarks(trial, edition, draft_reasons)),
    }
    unboxed = {
        "station": station.name,
        "operator": details.operator,
        "reviewer": edition.reviewer,
        "approver": edition.approver,
        "conditions_note": findings.conditions_note(result.conditions),
        "instruments_note": equipment.instrument_note(trial),
        "departures": "\n".join(statements.departures(trial)) or _("None was recorded."),
        "decision_rule": statements.decision_rule(),
        "marks": " · ".join(marked),
        "software": f"fieldgauge {__version__}",
        "hash": edition.hash,
        "short_hash": f"{edition.hash[:16]}…",
    }
    people = (*(entry.operator for entry in trial.entries), details.operator, edition.reviewer, edition.approver)
    bodies = (station.name, details.client, details.machine_maker, details.sample_name)
    instruments = (used.piece.name for used in equipment_used(trial))
    return Contents(
        texts={name: text or BLANK for name, text in boxed.items()} | unboxed,
        lists={"notices": [*_notices(marked), *station.notices], "rules": list(statements.rules(trial))},
        tables={
            "results": findings.results(trial),
            "conditions": findings.conditions(trial),
            "instruments": equipment.instrument_rows(trial),
        },
        marks=marked,
        names=list(filter(None, dict.fromkeys((*people, *bodies, *instruments)))),
        pictures=pictures(trial, prints),
        prints=prints,
    )


def _testers(trial: Trial) -> list[str]:
    """Whoever only corrected a value did not test."""
    taken = (past.value for pasts in history(trial).values() for past in pasts)
    names = (value.operator for value in taken if value.how not in (How.CORRECTED, How.IMPORTED))
    return list(filter(None, dict.fromkeys((*names, trial.details.operator))))


def _notices(marked: Sequence[str]) -> list[str]:
    notices = [
        _("The results cover only this test: this machine, on this plot, under the conditions recorded."),
        _("The report is invalid without the station's seal and its three signatures, or if it is altered."),
        _("It may not be reproduced, except in full, without the testing station's written approval."),
    ]
    if marked:
        notices.append(
            _("This copy is marked {marks}, and is not evidence of a machine's quality.", marks=listed(marked))
        )
    return notices
