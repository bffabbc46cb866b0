"""Brings trials back, from a data folder's own copies and from a backup. Nothing older replaces anything newer."""

import os
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from acquisition.exchange.backup import backups_in, named
from acquisition.exchange.belongings import carry, carry_trial_files, differs, settings_in
from acquisition.exchange.bundle import Bundle, bring_photos, read_bundle
from acquisition.exchange.elsewhere import note_copied, on_another_disk
from acquisition.exchange.forks import kept_both, parting, second_history
from acquisition.exchange.merging import local_id
from acquisition.record.copies import Copy, Label, trial_uid
from acquisition.record.database import IDENTITY
from acquisition.record.entries import FORMAT, NO_HASH, Draft, Entry, read_entry, seal
from acquisition.record.failures import FILE_NAME, Damaged, explained
from acquisition.record.integrity import inspect, photo_faults
from acquisition.record.journal import Chain, Journal, check_id
from acquisition.record.rebuilding import rebuild
from acquisition.record.salvage import Remains
from acquisition.record.summaries import summaries
from devices.messages import BadInput, Message, Problem


@dataclass
class _Account:
    # The uids of the trials that were mended, added or brought up to date.
    restored: set[str] = field(default_factory=set)
    added: int = 0
    photos: int = 0
    # The final hashes of what the backup holds.
    heads: list[str] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    failures: list[Message] = field(default_factory=list)


def restore(data: Path, source: Path | None = None) -> Message:
    """`source` holds backups, or is a bundle. Raises Problem if anything stays damaged, once the rest is restored."""
    account = _Account()
    with ExitStack() as stack:
        bundle = read_bundle(source, vet=True) if source and source.is_file() else None
        loose = [_as_copy(bundle)] if bundle else []
        backups = _chosen(data, source, stack, account) if source and not loose else {}

        def elsewhere(uid: str) -> list[Copy]:
            # Pieces of a damaged backup may be just those that the journal lacks.
            found = [each.trial(its) for each in backups.values() for its in each.histories(uid)]
            return [*loose, *(Copy(it.label, it.entries.rows, it.reports.rows if it.reports else ()) for it in found)]

        rebuilt = rebuild(data, elsewhere)
        if not (source or (data / FILE_NAME).exists()):
            raise Problem("{folder} holds no trials and no copies. Name the folder of a backup.", folder=data)
        journal = stack.enter_context(Journal(data))
        if rebuilt:
            account.restored.update(rebuilt.mended)
            if rebuilt.aside:
                account.notices.append(Message("The damaged journal is kept in {folder}.", folder=rebuilt.aside))
        if len(backups) == 1:
            _take_identity(journal, *next(iter(backups.items())))
        for copy in (*(rebuilt.other_histories if rebuilt else ()), *loose):
            _bring(journal, copy, account)
        account.photos += bring_photos(data, bundle) if bundle else 0
        for place, backup in backups.items():
            _bring_backup(journal, place, backup, account)
        if len(backups) == 1:
            _bring_settings(data, next(iter(backups)), account)
        _finish(journal, account)
        if rebuilt and (rebuilt.gone > account.added or (rebuilt.aside and not journal.chains())):
            account.failures.append(Message("Of some trials nothing could be read, and they have no copy here."))
    return _told(account)


def _as_copy(bundle: Bundle) -> Copy:
    entries = bundle.segment.entries
    own = entries[0].data
    return Copy(Label(own["uid"], own["id"], own["origin"], "", 0), [(e.seq, e.body, e.hash) for e in entries])


def _chosen(data: Path, source: Path, stack: ExitStack, account: _Account) -> dict[Path, Remains]:
    """Laptops may share a stick. Each gets its own trials back; a folder that has no backup there gets everyone's."""
    found = backups_in(source)
    if not found:
        raise BadInput("{folder} holds no backup. Choose the stick or folder that you backed up to.", folder=source)
    with explained(data), closing(Remains(data)) as here:
        own = [backup for backup in found if backup.path.name == here.identity]
    listed = [
        Message(
            "  {folder}  {computer} {time}  Trials: {count}.",
            folder=backup.path,
            computer=backup.computer,
            time=backup.time[:16].replace("T", " "),
            count=backup.trials,
        )
        for backup in found
        if backup not in own
    ]
    if own and listed:
        account.notices.append(
            Message("Other computers' backups were left. To restore one, name it:\n{all}", all=listed)
        )
    elif len(listed) > 1:
        account.notices.append(
            Message(
                "The trials of several computers were restored, without their settings. For this computer to take "
                "the place of one of them, restore that one alone into an empty data folder:\n{all}",
                all=listed,
            )
        )
    with explained(source):
        opened = {backup.path: stack.enter_context(closing(Remains(backup.path))) for backup in own or found}
    for place, backup in opened.items():
        if backup.format > FORMAT:
            raise BadInput("{folder} was written by a newer fieldgauge. Install the newer version.", folder=place)
    return opened


def _take_identity(journal: Journal, place: Path, backup: Remains) -> None:
    """A new computer takes the old one's place: its trials are its own, to go on with and to send to the office."""
    identity = backup.identity or place.name
    # Someone who has just installed fieldgauge has probably tried the demo.
    another = IDENTITY.fullmatch(identity) and identity != journal.identity
    if another and all(line.simulated for line in summaries(journal)):
        journal.take_identity(identity)


def _bring_backup(journal: Journal, place: Path, backup: Remains, account: _Account) -> None:
    spoiled, heads = [], []
    for uid in backup.uids():
        trial = backup.trial(uid)
        try:
            if not trial.whole:
                raise ValueError(uid)
            for copy in trial.copies():
                _bring(journal, copy, account)
                heads += [rows[-1][2] for rows in (copy.rows, copy.reports) if rows]
        except (ValueError, RecursionError, BadInput):
            if not _holds(journal, uid, trial.entries.length):
                spoiled.append(trial.label.id)
    if spoiled:
        account.failures.append(Message("Damaged in the backup, and so not restored: {ids}.", ids=named(spoiled)))
    elif (place / FILE_NAME).exists() and not backup.has_journal and not backup.uids():
        account.failures.append(Message("{file} is damaged.", file=place / FILE_NAME))
    with explained(journal.folder):
        account.photos += carry_trial_files(place, journal.folder, set(map(trial_uid, backup.uids())))
        account.heads += heads if on_another_disk(place, journal.folder) else []


def _holds(journal: Journal, uid: str, length: int) -> bool:
    return any(chain.length >= length and not journal.read(chain).faults for chain in journal.histories(uid))


def _bring(journal: Journal, copy: Copy, account: _Account) -> None:
    """Adds what the folder lacks of a sound copy. Raises ValueError or BadInput if it is not a trial's."""
    label, theirs = copy.label, [read_entry(body, hash) for _seq, body, hash in copy.rows]
    reports = [read_entry(body, hash) for _seq, body, hash in copy.reports]
    # A trial here that is still damaged is named at the end.
    with suppress(Damaged), ExitStack() as stack:
        stack.enter_context(journal.writing())
        histories = {chain: parting(journal.entries(chain), theirs) for chain in journal.histories(label.uid)}
        chain = next((chain for chain, at in histories.items() if at is None), None)
        if chain is None:
            at = max(filter(None, histories.values()), default=None)
            uid = second_history(label.uid, theirs, at) if at else trial_uid(label.uid)
            chain = journal.add_chain(uid, local_id(journal, check_id(label.id)), str(theirs[0].data.get("origin")))
            account.added += 1 + bool(reports)
            if histories:
                account.notices.append(kept_both(chain, next(iter(histories))))
            elif chain.id != label.id:
                renamed = Message(
                    'Another trial is called "{own}", so this one was stored as "{id}".', own=label.id, id=chain.id
                )
                account.notices.append(renamed)
        if fresh := theirs[chain.length :]:
            stack.enter_context(journal.lock(chain))
            journal.extend(chain, fresh)
            if label.crew is not None:
                row = (chain.key, label.crew, label.relayed)
                journal.database.execute("INSERT OR REPLACE INTO senders VALUES (?, ?, ?)", row)
        if _bring_reports(journal, chain, reports, label) or fresh:
            account.restored.add(chain.uid)


def _bring_reports(journal: Journal, trial: Chain, theirs: Sequence[Entry], label: Label) -> bool:
    """Whether any was new. Where both folders have issued reports, theirs are entered after ours, with their times."""
    side = journal.side_chain(trial)
    held = journal.entries(side) if side else []
    known = [(each.time, each.data) for each in held]
    fresh = [each for each in theirs if (each.time, each.data) not in known]
    if not fresh:
        return False
    uid = label.reports_uid if label.reports_uid and not journal.find_uid(label.reports_uid) else os.urandom(16).hex()
    side = side or journal.add_chain(uid, None, journal.identity, about=trial)
    if parting(held, theirs) is None:
        journal.extend(side, theirs[len(held) :])
        return True
    for each in fresh:
        head = held[-1].hash if held else NO_HASH
        held += seal([Draft(each.kind, each.data)], len(held), head, each.time, each.operator)
    journal.extend(side, held[-len(fresh) :])
    return True


def _bring_settings(data: Path, place: Path, account: _Account) -> None:
    brought, left = [], []
    with explained(data):
        for path, source in settings_in(place).items():
            if not (data / path).is_file() or not (data / path).stat().st_size:
                carry(source, data / path)
                brought.append(str(path))
            elif differs(source, data / path):
                left.append(str(path))
    if brought:
        account.notices.append(Message("Settings that came back: {files}.", files=named(brought)))
    if left:
        account.notices.append(
            Message(
                "These settings differ from the backup's, and were left as they are: {files}. "
                "To have the backup's, delete them and restore again.",
                files=named(left),
            )
        )


def _finish(journal: Journal, account: _Account) -> None:
    """Leaves every sound trial with a sound copy, and the list ready."""
    damaged, short = [], []
    for chain in journal.chains():
        if (inspection := inspect(journal, chain)).damage:
            damaged.append(chain.id)
            account.restored.discard(chain.uid)
        elif photo_faults(journal, inspection)[1]:
            short.append(chain.id)
        journal.copies.renew(chain)
    summaries(journal)
    note_copied(journal, account.heads)
    if damaged:
        account.failures.append(Message("Still damaged, since no sound copy was found: {ids}.", ids=named(damaged)))
    if short:
        account.failures.append(Message("Some photos are still missing or altered: {ids}.", ids=named(short)))


def _told(account: _Account) -> Message:
    lines = [Message("Trials restored: {count}.", count=len(account.restored)), *account.notices]
    if account.photos:
        lines.insert(1, Message("Photos that came back: {count}.", count=account.photos))
    if account.failures:
        advice = Message("Restore from a backup, or from a bundle that the office exports. Nothing has been deleted.")
        raise Problem("{lines}", lines=[*lines, *account.failures, advice])
    if not (account.restored or account.photos):
        lines[0] = Message("Every trial is here and sound. None needed restoring.")
    return Message("{lines}", lines=lines)
