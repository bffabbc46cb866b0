"""The standard that a trial's opening entry names. This fieldgauge judges by one, and refuses a trial of any other."""

from acquisition.record.entries import Entry
from acquisition.record.values import Malformed, text
from devices.messages import Message, Problem
from devices.text import one_line

STANDARD = "NY/T 4421-2023"


class OtherStandard(Problem):
    """The record may be sound, but our steps and limits are not its own."""


def check_standard(opening: Entry, trial_id: str) -> None:
    if not (theirs := text(opening.data, "standard")):
        raise Malformed("no standard")
    if theirs != STANDARD:
        message = Message(
            'Trial "{id}" was made to {theirs}, and this fieldgauge judges only to {ours}. '
            "Open it with the version of fieldgauge that made it.",
            id=one_line(trial_id, 64),
            theirs=one_line(theirs, 40),
            ours=STANDARD,
        )
        raise OtherStandard(message)
