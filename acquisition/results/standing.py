"""The words for how far a trial's report has come, shared by the list of trials and the season's table."""

from devices.messages import Message

_STAGES = {"draft": Message("Draft"), "in_review": Message("Under review"), "issued": Message("Issued")}


def standing_name(stage: str, *, void: bool = False, open_flags: int = 0) -> Message:
    if void:
        return Message("Void")
    if stage == "draft" and open_flags:
        return Message("Draft: {count} flagged", count=open_flags)
    return _STAGES[stage]
