"""Whatever whoever signs must know without turning the page, and the marks that every page bears."""

from collections.abc import Iterator, Sequence

from acquisition.language import _, say
from acquisition.record.days import day_of
from acquisition.record.equipment_used import name_at
from acquisition.record.stated_date import date_of_test, stated_date
from acquisition.record.trial import Trial
from acquisition.record.values import text
from acquisition.record.wording import amount, confirmed_by, flag_statement, printed, step_title
from acquisition.reports.amendments import changes
from acquisition.reports.decisive_flags import MEAN_MOISTURE, decisive_flags
from acquisition.reports.formatting import detail_name, listed, sentences
from acquisition.reports.numbering import Edition
from acquisition.reports.statements import departures
from acquisition.results import labels
from devices.messages import Message
from scoring import ITEMS, ConditionStatus


def marks(trial: Trial, edition: Edition, draft_reasons: Sequence[Message]) -> list[str]:
    applies = {
        _("VOID"): trial.void is not None,
        _("SIMULATED"): trial.simulated,
        _("PROOF"): edition.proof,
        _("DRAFT"): bool(draft_reasons) and not trial.void,
    }
    return [mark for mark, so in applies.items() if so]


def remarks(trial: Trial, edition: Edition, draft_reasons: Sequence[Message]) -> Iterator[str]:
    yield from _standing(trial, edition, draft_reasons)
    yield from _flagged(trial, edition)
    if trial.sheet:
        yield _imported(trial)
    conditions = trial.result.conditions
    if conditions.status is ConditionStatus.NOT_MET:
        yield sentences(map(printed, labels.conditions_causes(conditions)))
    checks = (check for check in trial.checks if check.reading and not check.agrees)
    if failed := dict.fromkeys(name_at(trial, check.instrument, trial.entries[check.seq - 1]) for check in checks):
        yield _("A check was out of tolerance: {instruments}. See the raw record.", instruments=listed(failed))
    if overturned := dict.fromkeys(detail_name(each.name) for each in changes(trial) if each.overturns):
        yield _("Changed after measuring began: {details}. See the raw record.", details=listed(overturned))
    if departures(trial):
        yield _('There were departures from the method. See "Departures from the method".')


def _standing(trial: Trial, edition: Edition, draft_reasons: Sequence[Message]) -> Iterator[str]:
    if void := trial.void:
        about = {"day": day_of(void.time), "reason": text(void.data, "reason")}
        if void.operator:
            yield _("{name} made this test void on {day}. The reason: {reason}", name=void.operator, **about)
        else:
            yield _("This test was made void on {day}. The reason: {reason}", **about)
    if edition.replaces:
        yield _("This report replaces report {number}, which is withdrawn.", number=edition.replaces)
    if trial.simulated:
        yield _("The values come from simulated instruments. No machine was tested.")
    if edition.proof:
        yield _("This is the proof of {day}, for review only.", day=edition.dated)
    if draft_reasons and not trial.void:
        yield sentences([_("This is a draft, not to be signed."), *map(printed, draft_reasons)])


def _imported(trial: Trial) -> str:
    about = {"file": trial.sheet, "day": day_of(trial.started)}
    if stated_date(trial) == date_of_test(trial):
        return _("The values and the date of the test were imported from the sheet {file} on {day}.", **about)
    return _("The values were imported from the sheet {file} on {day}.", **about)


def _flagged(trial: Trial, edition: Edition) -> Iterator[str]:
    """A draft's reasons name the flags that are open. A report issued before flags were confirmed has none."""
    named = {
        step: names for step, names in decisive_flags(trial).items() if trial.confirmation(step) or not edition.draft
    }
    for names in dict.fromkeys(map(tuple, named.values())):
        yield _(
            "If these flagged values were wrong, the finding on {findings} could differ:", findings=_findings(names)
        )
        yield from (_flagged_value(trial, step) for step in named if tuple(named[step]) == names)


def _findings(names: Sequence[str]) -> str:
    def finding(name: str) -> str:
        if name == MEAN_MOISTURE:
            return _("Soil moisture, mean")
        return say(labels.item_name(name)) if name in ITEMS else printed(labels.layer_name(name))

    return listed(map(finding, names))


def _flagged_value(trial: Trial, step: str) -> str:
    return _(
        "{step}: {value} ({flags}), {confirmed}.",
        step=step_title(step),
        value=amount(trial.values[step].quantity),
        flags=listed(map(flag_statement, trial.flags(step))),
        confirmed=confirmed_by(trial.confirmation(step)),
    )
