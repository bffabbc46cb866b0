"""What `verify` finds, in words: each trial's account, and then the folder's."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from acquisition.record.chains import lost_trials
from acquisition.record.copies import copies_in
from acquisition.record.failures import RESTORE, Damaged
from acquisition.record.integrity import Inspection, IssuedReport, copy_faults, file_faults, inspect, photo_faults
from acquisition.record.journal import Journal
from devices.messages import Message


@dataclass(frozen=True, slots=True)
class Finding:
    sound: bool
    heading: Message
    details: tuple[Message, ...] = ()


def check_trial(data: Path, trial_id: str) -> Finding:
    with Journal(data, create=False) as journal:
        return _account(journal, inspect(journal, journal.chain(trial_id)))


def check_folder(data: Path) -> Iterator[Finding]:
    """The last finding sums up, and is sound only if all were. If the journal does not open, Damaged ends them."""
    checked = damaged = short_of_photos = 0
    faults = []
    try:
        with Journal(data, create=False) as journal:
            for chain in journal.chains():
                inspection = inspect(journal, chain)
                checked, damaged = checked + 1, damaged + bool(inspection.damage)
                faults += [fault for fault, _in_journal in copy_faults(journal, chain)]
                yield (finding := _account(journal, inspection))
                short_of_photos += not (finding.sound or inspection.damage)
            faults += file_faults(journal)
    except Damaged:
        for chain in lost_trials(data, copies_in(data))[checked:]:
            yield Finding(False, Message("{id}: DAMAGED", id=chain.id))
        raise
    lines = [*faults, Message("Trials checked: {count}. Damaged: {damaged}.", count=checked, damaged=damaged)]
    if short_of_photos:
        lines.append(Message("Trials with a photo missing or altered: {count}.", count=short_of_photos))
    unsound = damaged or faults or short_of_photos
    if unsound:
        lines.append(RESTORE)
    elif not checked:
        lines = [Message("{folder} holds no trials to check.", folder=data)]
    yield Finding(not unsound, Message("{lines}", lines=lines))


def _account(journal: Journal, inspection: Inspection) -> Finding:
    chain = inspection.chain
    # A report that was printed again, as in the other language, is one report.
    reports = dict.fromkeys(map(_report, inspection.reports))
    if inspection.damage:
        return Finding(False, Message("{id}: DAMAGED", id=chain.id), (*inspection.damage, *reports))
    heading = Message("{id}: sound, {length} entries", id=chain.id, length=chain.length)
    photos, counts = photo_faults(journal, inspection)
    if counts:
        heading = Message("{id}: its {length} entries are sound, but NOT ITS PHOTOS", id=chain.id, length=chain.length)
    return Finding(not counts, heading, (*photos, Message("Final hash: {hash}", hash=chain.head), *reports))


def _report(report: IssuedReport) -> Message:
    about = {"date": report.time[:10], "length": report.length, "hash": report.hash}
    if report.proof:
        return Message("Copy for review, made {date} from the first {length} entries: {hash}", **about)
    return Message(
        "Report {number}, issued {date} from the first {length} entries: {hash}", number=report.number, **about
    )
