"""What keeps a report a draft. It depends on the record alone, never on the day of printing."""

from acquisition.language import say
from acquisition.record.trial import Trial
from acquisition.record.wording import step_title
from acquisition.reports.equipment_notes import equipment_reasons
from acquisition.reports.formatting import listed
from acquisition.results.labels import attestation_name, item_name
from devices.messages import Message
from scoring import ConditionStatus, Status, Verdict

_MOST_NAMED = 4


def draft_reasons(trial: Trial) -> list[Message]:
    """Empty if the report may be signed. Once the conditions are not met, the test need not be finished."""
    result, conditions = trial.result, trial.result.conditions
    reasons = []
    if result.verdict is Verdict.INCOMPLETE:
        items = listed(say(item_name(name)) for name, item in result.items.items() if item.status is Status.INCOMPLETE)
        reasons.append(Message("Points are still to be measured: {items}.", items=items))
    if conditions.awaiting_oven and trial.details.moisture_method != "probe" and not conditions.denied:
        reasons.append(Message("Oven tins are still to be weighed."))
    elif conditions.status is ConditionStatus.PENDING and conditions.lacks_bulk_density:
        reasons.append(Message("The probe's readings need the soil's bulk density."))
    elif conditions.status is ConditionStatus.PENDING:
        reasons.append(Message("Soil moisture is not yet known in all three layers."))
    if conditions.unanswered:
        unanswered = listed(say(attestation_name(name)) for name in conditions.unanswered)
        reasons.append(Message("Not yet confirmed: {attestations}.", attestations=unanswered))
    if trial.open_flags:
        reasons.append(_open_flags(trial))
    if trial.void:
        reasons.append(Message("The trial is void: {reason}", reason=trial.void.data.get("reason", "")))
    return [*reasons, *equipment_reasons(trial)]


def _open_flags(trial: Trial) -> Message:
    names = [step_title(name) for name in trial.open_flags]
    shown = names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 1], "…"]
    return Message(
        "Flagged values are neither corrected nor confirmed ({count}): {steps}.", count=len(names), steps=listed(shown)
    )
