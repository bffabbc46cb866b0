"""Marks a trial as void. It is kept, like everything else, and lists hide it."""

from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from acquisition.record.summaries import remember
from devices.messages import BadInput, Message
from devices.text import one_line, printable

_LONGEST_REASON = 2000


def void(journal: Journal, trial_id: str, reason: str, by: str = "") -> Message:
    if not printable(reason):
        raise BadInput("Voiding a trial needs a reason. Say why it does not count.")
    if len(reason) > _LONGEST_REASON:
        raise BadInput("That is too long. Keep it to {most} characters.", most=_LONGEST_REASON)
    chain = journal.chain(trial_id)
    with journal.lock(chain):
        trial = journal.trial_of(chain)
        if trial.void:
            return Message('Trial "{id}" is void already. Nothing was changed.', id=chain.id)
        prints = [*trial.entries, *journal.side_entries(chain)]
        entry = Draft(Kind.VOID, {"reason": printable(reason)})
        remember(journal, chain, trial.after(journal.append(chain, [entry], one_line(by).strip())))
    lines = [Message('Trial "{id}" is now void. Its record is kept, and lists hide it.', id=chain.id)]
    issued = (each.data.get("number") for each in prints if each.kind is Kind.REPORT and not each.data.get("draft"))
    lines += [Message("Recall the copies of report {number}.", number=number) for number in dict.fromkeys(issued)]
    return Message("{lines}", lines=lines)
