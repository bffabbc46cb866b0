"""A trial's line in the list on home, and the lines beneath the list about the chosen one."""

from textual.content import Content

from acquisition.language import _, say
from acquisition.record.summaries import Summary
from acquisition.results.labels import verdict_name
from acquisition.results.standing import standing_name
from acquisition.tui.columns import labelled, plain, row
from acquisition.tui.marks import badge, marked, marked_verdict

_UNREAD = ("damaged", "other_standard")
_STYLES = {"draft": "$secondary", "in_review": "bold $primary", "issued": "bold $success"}
_DATE, _VERDICT, _STANDING = 10, 18, 17


def heading_row(width: int) -> Content:
    names = [_("Trial"), _("Date"), _("Machine"), _("Client"), _("Site"), f"  {_('Verdict')}", _("Report")]
    return _cells(list(names), width)


def trial_row(trial: Summary, width: int) -> Content:
    name = plain(trial.id)
    if trial.simulated:
        name = Content.assemble(badge(_("SIM"), "warning"), " ", name)
    about = [trial.machine_model, trial.client, trial.site]
    return _cells([name, trial.date, *about, _verdict(trial), _standing(trial)], width)


def _cells(cells: list[Content | str], width: int) -> Content:
    spare = max(width - _DATE - _VERDICT - _STANDING, 0)
    if width < 107:
        share = max(spare - 4, 0)
        return row(cells, [share - share * 4 // 9, _DATE, share * 4 // 9, 0, 0, _VERDICT, _STANDING], gap=1)
    share = (spare - 12) // 4
    return row(cells, [spare - 12 - 3 * share, _DATE, share, share, share, _VERDICT, _STANDING])


def _verdict(trial: Summary) -> Content:
    if trial.verdict == "incomplete":
        words = marked(trial.verdict, _("Measured {filled}/{steps}", filled=trial.filled, steps=trial.steps))
    elif trial.verdict == "conditions_not_met":
        words = marked(trial.verdict, _("Field not fit"))
    elif trial.open_flags:
        # As on the trial's own screen, a verdict that rests on a value in question gets no tick and no colour.
        words = marked("pending", say(verdict_name(trial.verdict)))
    else:
        words = marked_verdict(trial.verdict)
    return plain(f"  {words.plain[2:]}", "strike $secondary") if trial.void else words


def _standing(trial: Summary) -> Content:
    if trial.verdict in _UNREAD:
        return Content()
    words = say(standing_name(trial.stage, void=trial.void, open_flags=trial.open_flags))
    if trial.void:
        return badge(words, "error")
    return plain(words, "bold $warning" if trial.stage == "draft" and trial.open_flags else _STYLES[trial.stage])


def about_trial(trial: Summary) -> list[str]:
    """What a search finds but the line has no room for, and what the trial is waiting for."""
    facts = [
        (_("Report number"), trial.report_numbers),
        (_("Machine's serial number"), trial.machine_serial),
        (_("Client"), trial.client),
        (_("Site"), trial.site),
        (_("Operator"), trial.operator),
    ]
    return ["   ".join(labelled(name, text) for name, text in facts if text), _waiting_for(trial)]


def _waiting_for(trial: Summary) -> str:
    if trial.verdict == "damaged":
        return _("Its record is damaged. Press M, then R, to restore it.")
    if trial.void:
        return _("Voided by {name}: {reason}", name=trial.void_by or "-", reason=trial.void_reason)
    if trial.stage == "draft" and trial.open_flags:
        return _("A draft until each flagged value is corrected or confirmed. Press V.")
    return ""
