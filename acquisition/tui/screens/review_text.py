"""In words: all that happened to one step, and what a trial's record holds besides values."""

from acquisition.language import _, say
from acquisition.procedure.prompts import section_name, step_name
from acquisition.procedure.steps import step
from acquisition.record.entries import Entry, Kind
from acquisition.record.history import Fate, Past
from acquisition.record.labels import doubt_name, fate_name, flag_name, how_name, withdrawal_cause
from acquisition.record.trial import Trial
from acquisition.record.values import Flag, text
from acquisition.record.wording import flag_statement
from scoring import Unusual

Paragraphs = list[tuple[str, str]]


def _when(time: str) -> str:
    return f"{time[5:10]} {time[11:19]}"


def _joined(*parts: object) -> str:
    return "  ".join(str(part) for part in parts if part)


def _describe(past: Past) -> Paragraphs:
    value = past.value
    what = _("load {value}", value=value.quantity) if past.kind is Kind.LOAD else str(value.quantity)
    how = say(doubt_name(value.reason) if past.kind is Kind.CANDIDATE else how_name(value.how))
    who = _joined(value.instrument, value.operator, _when(value.time))
    lines = [(_joined(what, f"[{say(fate_name(past.fate))}]", how), "bold" if past.fate is Fate.STANDS else "")]
    extras = [who]
    if value.container or value.zero or value.extension or (value.sent and value.sent.unit != value.unit):
        extras.append(_("read as {sent}", sent=value.sent))
    if value.container:
        extras.append(_("Container: {mass}", mass=value.container))
    if value.zero:
        extras.append(_("Zero taken off: {amount}", amount=value.zero))
    if value.extension:
        extras.append(_("Extension piece: {length}", length=value.extension))
    lines.append((_joined(*extras), "$secondary"))
    if past.by and past.fate is Fate.UNDONE and (reason := text(past.by.data, "reason")):
        lines.append((_("Withdrawn, since {doubt}.", doubt=withdrawal_cause(reason)), ""))
    if past.formerly and past.formerly.fate is Fate.MOVED:
        lines.append((_("Moved from: {step}.", step=step_name(step(past.formerly.value.step))), ""))
    if past.by and past.fate is Fate.MOVED:
        moved = _("Moved to: {step}.", step=step_name(step(past.to)))
        lines.append((_joined(moved, past.by.data.get("reason"), past.by.operator, _when(past.by.time)), ""))
    if value.reason and past.kind is not Kind.CANDIDATE:
        lines.append((_("Reason: {reason}", reason=value.reason), ""))
    return lines


def _flag(flag: Flag | Unusual, confirmation: Entry | None) -> tuple[str, str]:
    if confirmation is None:
        return f"! {say(flag_name(flag))}", "bold $warning"
    who = _joined(confirmation.operator, _when(confirmation.time), confirmation.data.get("reason"))
    return _("Confirmed, though {flag}: {who}", flag=flag_statement(flag), who=who), "$success"


def step_history(trial: Trial, step_id: str, pasts: list[Past]) -> Paragraphs:
    """Flags, notes, then the history, newest first."""
    flags = trial.flags(step_id) if step_id in trial.values else ()
    lines = [_flag(flag, trial.confirmed.get((trial.values[step_id].seq, flag))) for flag in flags]
    notes = (note for note in trial.notes if note.data.get("step") == step_id)
    lines += [(_("Note: {text}", text=note.data["text"]), "") for note in notes]
    lines += [line for past in reversed(pasts) for line in _describe(past)]
    return lines if pasts else [*lines, (_("Nothing is recorded yet."), "$secondary")]


def log(trial: Trial) -> str:
    lines = []
    for check in trial.checks:
        about = {"instrument": check.instrument, "nominal": check.nominal}
        when = _("before measuring") if check.when == "before" else _("after measuring")
        if check.reading is None:
            found = _("passed over")
        else:
            found = _joined(check.reading.quantity, _("agrees") if check.agrees else _("OUT OF TOLERANCE"))
        lines.append(_("Check of {instrument} with {nominal}, {when}: {found}", when=when, found=found, **about))
    lines += [
        _joined(name, say(section_name(section)), _("Container: {mass}", mass=mass.quantity))
        for name, known in trial.instruments.items()
        for section, mass in known.containers.items()
    ]
    lines += [_joined(_when(note.time), note.operator, note.data["text"]) for note in trial.notes]
    return "\n".join(lines) or _("Nothing is recorded yet.")
