"""Backing up, restoring, and checking that the records are as they were written."""

from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from acquisition.exchange.backup import Backup, back_up, backups_in
from acquisition.exchange.forks import other_histories
from acquisition.exchange.restoring import restore
from acquisition.language import _, say
from acquisition.record.checking import Finding, check_folder, check_trial
from acquisition.record.failures import Damaged
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary
from acquisition.tui.office.chooser import FileChooser
from acquisition.tui.office.steps import agrees, ask, choose_folder, pick, slowly, tell
from acquisition.tui.office.working import Progress
from acquisition.tui.preferences import load_preferences
from acquisition.tui.shell import Shell
from devices.messages import Message, Problem

_MOST_TOLD = 50


async def make_backup(app: Shell) -> None:
    title, text = _("Back up"), _("Every trial and the station's settings are copied. Where are they to go?")
    if folder := await choose_folder(app, title, text):
        busy = _("Writing to {folder}. Leave the stick in until this is done.", folder=folder)
        done = await slowly(app, title, busy, partial(back_up, app.data_folder, folder), stoppable=True)
        await tell(app, _("The backup is made"), say(done))


async def restore_records(app: Shell, *, damaged: bool) -> None:
    """The likeliest way is offered first. What one way leaves damaged, another may mend."""
    own = (_("This computer's own copies"), partial(_restore_from, app, None))
    backup = (_("A backup on a USB stick or in a folder"), partial(_from_a_backup, app))
    bundle = (_("A bundle of the damaged trial, from the office"), partial(_from_a_bundle, app))
    ways = [own, backup, bundle] if damaged else [backup, own]
    text = _("Trials that are lost or damaged are brought back, and nothing here is erased. Where from?")
    while way := await pick(app, _("Restore"), ways, text):
        try:
            await way()
        except Problem as problem:
            if await agrees(app, _("That did not work"), say(problem.message), Message("Try another way")):
                ways = [backup, bundle]
                continue
        break


async def _from_a_bundle(app: Shell) -> None:
    if files := await ask(app, partial(FileChooser, _("Restore"), _("Where is the bundle?"), [".json"], several=False)):
        await _restore_from(app, files[0])


async def _from_a_backup(app: Shell) -> None:
    title = _("Restore")
    if not (folder := await choose_folder(app, title, _("Where is the backup?"))):
        return
    backups = await slowly(app, title, _("Reading {file}", file=folder), lambda _progress: backups_in(folder))
    options = [(_described(backup), backup.path) for backup in backups]
    # Several computers may share a stick.
    if source := await pick(app, title, options, _("Whose backup is to be restored?")) if backups[1:] else folder:
        await _restore_from(app, source)


def _described(backup: Backup) -> str:
    made = f"{backup.computer or backup.path.name}  {backup.time[:16].replace('T', ' ')}"
    return f"{made}  {_('Trials: {count}', count=backup.trials)}"


async def _restore_from(app: Shell, source: Path | None) -> None:
    title = _("Restore")
    try:
        done = await slowly(app, title, _("Restoring"), lambda _progress: restore(app.data_folder, source))
    finally:
        # Or the next thing that is remembered would write over those that came back.
        app.preferences = load_preferences(app.data_folder)
        app.prefer()
    await tell(app, title, say(done))


async def check_records(app: Shell, chosen: Summary | None, count: int) -> None:
    """Tells what is damaged, and of the chosen trial its hashes and where another history parts from it."""

    def work(progress: Progress) -> list[Finding]:
        findings = []
        for done, finding in enumerate(check_folder(app.data_folder)):
            progress(min(done, count), count)
            findings.append(finding)
        *trials, summing_up = findings
        told = [summing_up, *islice((finding for finding in trials if not finding.sound), _MOST_TOLD)]
        if chosen and chosen.verdict != "damaged":
            with suppress(Damaged), Journal(app.data_folder, create=False) as journal:
                told.append(check_trial(app.data_folder, chosen.id))
                told += [Finding(True, other) for other in other_histories(journal, journal.chain(chosen.id))]
        return list(dict.fromkeys(told))

    title = _("Check the records")
    findings = await slowly(app, title, _("Checking every entry of every trial"), work, stoppable=True)
    paragraphs = ("\n".join(map(say, (finding.heading, *finding.details))) for finding in findings)
    await tell(app, title, "\n\n".join(paragraphs))
