"""Adds photos to a trial that is not open in a run, and takes them back."""

from collections.abc import Callable, Sequence
from pathlib import Path

from acquisition.record import photo_entries
from acquisition.record.details import person_name
from acquisition.record.journal import Journal
from acquisition.record.photo_entries import POINT, SUBJECTS, Decided
from acquisition.record.photos import store_photo_file
from acquisition.record.stage import Stage, stage_of
from acquisition.record.summaries import remember
from acquisition.record.trial import Trial
from devices.messages import BadInput, Message


def consequences(journal: Journal, trial: Trial) -> list[Message]:
    """What a change of photos means for this trial, besides the photos."""
    told = []
    if stage_of(trial, journal.side_entries(journal.chain(trial.id))) is Stage.ISSUED:
        told.append(Message("Its report has been issued. With other photos, the next report replaces that one."))
    if trial.origin != journal.identity:
        told.append(Message("It began on another computer. If it goes on there too, it will have two histories."))
    return told


def attach(journal: Journal, trial_id: str, files: Sequence[Path], of: str, caption: str, by: str) -> Message:
    """`of` is a subject, a point such as straw.2, or one of its steps. If any file is refused, none is entered."""

    def decide(trial: Trial) -> list[Decided]:
        data = photo_entries.photo_data(*_subject(trial, of), caption)
        hashes = dict.fromkeys(store_photo_file(journal.folder, trial, file) for file in files)
        decided = [photo_entries.adding(trial.entries, trial.photos, sha256, data) for sha256 in hashes]
        photo_entries.check_room(trial.entries, sum(len(drafts) for _message, *drafts in decided))
        return decided

    return _change(journal, trial_id, by, decide)


def take_back(journal: Journal, trial_id: str, seq: int, why: str, by: str) -> Message:
    return _change(journal, trial_id, by, lambda trial: [photo_entries.taking_back(trial.photos, seq, why)])


def _subject(trial: Trial, of: str) -> tuple[str, str | None]:
    if of in SUBJECTS:
        return of, None
    if step := next((step for step in trial.steps if f"{step.id}.".startswith(f"{of}.") and "." in of), None):
        return POINT, step.id
    raise BadInput("Say what the photo shows: machine, nameplate, plot, or one of this trial's points, such as soil.2.")


def _change(journal: Journal, trial_id: str, by: str, decide: Callable[[Trial], list[Decided]]) -> Message:
    chain, by = journal.chain(trial_id), person_name(by)
    with journal.lock(chain):
        trial = journal.trial_of(chain)
        decided = decide(trial)
        drafts = [draft for _message, *drafts in decided for draft in drafts]
        told = consequences(journal, trial) if drafts else []
        if drafts:
            with journal.writing():
                # An action each, so that each can be taken back by itself.
                entries = [entry for draft in drafts for entry in journal.append(chain, [draft], by)]
            remember(journal, chain, trial.after(entries))
    return Message("{lines}", lines=[*(message for message, *_drafts in decided), *told])
