"""Sending trials to the office: over the network, with settings that are typed once, or as bundles on a stick."""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from textual.widgets import Input

from acquisition.computer.power import awake
from acquisition.exchange.carrying import FOLDER_NAME, carry
from acquisition.language import _, say
from acquisition.logfile import start_log
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary
from acquisition.station.collector import Collector
from acquisition.station.delivery import Undelivered, deliver
from acquisition.station.remembered import Sending, certificate, load_sending, save_sending, trust
from acquisition.station.topics import Station
from acquisition.tui.dialogs import Ask
from acquisition.tui.office.chooser import FileChooser
from acquisition.tui.office.importing import keeps_both
from acquisition.tui.office.steps import ask, choose_folder, pick, slowly, tell
from acquisition.tui.office.working import Progress
from acquisition.tui.shell import Shell
from acquisition.tui.widgets.fields import Field
from devices.messages import BadInput, Message
from devices.text import printable

Way = Callable[[], Awaitable[None]]
_MOST_SHOWN = 4


async def send(app: Shell, trials: Sequence[Summary], chosen: Summary | None) -> None:
    station = _remembered(app.data_folder)
    ways: list[tuple[str, Way]] = []
    if station:
        ways.append(
            (_("Over the network, to {address}", address=station.address), partial(_over_the_network, app, station))
        )
    if chosen:
        ways.append((_("On a USB stick: {id}", id=chosen.id), partial(_on_a_stick, app, [chosen])))
    if trials[1:] or not chosen:
        ways.append((_("On a USB stick: all {count} trials", count=len(trials)), partial(_on_a_stick, app, trials)))
    settings = _("Change the network settings") if station else _("Over the network")
    ways.append((settings, partial(_over_the_network, app, None)))
    if way := await pick(app, _("Send to the office"), ways):
        await way()


async def receive(app: Shell) -> None:
    """`collect`, for an office that has no command line."""
    title, station = _("Receive over the network"), _remembered(app.data_folder)
    if station:
        ways = [
            (_("Receive from {address}", address=station.address), "same"),
            (_("Change the network settings"), "new"),
        ]
        if not (way := await pick(app, title, ways)):
            return
        station = station if way == "same" else None
    if not (station := station or await _ask_for_settings(app, office=True)):
        return

    def work(progress: Progress) -> None:
        latest: deque[str] = deque(maxlen=_MOST_SHOWN)

        def show(message: Message) -> None:
            latest.append(f"{time.strftime('%H:%M')} {printable(say(message))}")
            progress.count = "\n".join(latest)

        with Journal(app.data_folder) as journal, awake():
            start_log(app.data_folder)
            Collector(journal, station, show, show).serve(progress.stop)

    await slowly(app, title, _("The crews can send while this stays open."), work, stoppable=True)


def _remembered(data: Path) -> Station | None:
    with suppress(BadInput):
        return load_sending(data).station(data)
    return None


async def _on_a_stick(app: Shell, newest_first: Sequence[Summary]) -> None:
    title = _("Send to the office")
    if not (folder := await choose_folder(app, title, _("Where are the bundles to go?"))):
        return

    def work(progress: Progress) -> Message:
        with Journal(app.data_folder, create=False) as journal:
            return carry(journal, [trial.id for trial in reversed(newest_first)], folder, progress)

    done = await slowly(app, title, _("Writing to {folder}", folder=folder), work, stoppable=True)
    then = _("At the office, press M, then I, and open the folder {name} on the stick.", name=FOLDER_NAME)
    await tell(app, title, f"{say(done)}\n{then}")


async def _over_the_network(app: Shell, known: Station | None) -> None:
    if not (station := known or await _ask_for_settings(app)):
        return

    def work(progress: Progress, keep_both: bool) -> Message:
        return deliver(app.data_folder, station, keep_both=keep_both, stop=progress.stop)

    title = _("Send to the office")
    sending = partial(slowly, app, title, _("Sending to {address}", address=station.address), stoppable=True)
    try:
        done = await sending(partial(work, keep_both=False))
    except Undelivered as undelivered:
        if not undelivered.forked:
            raise
        if not await keeps_both(app, say(undelivered.message)):
            return
        done = await sending(partial(work, keep_both=True))
    await tell(app, title, say(done))


async def _ask_for_settings(app: Shell, *, office: bool = False) -> Station | None:
    data, before = app.data_folder, load_sending(app.data_folder)
    password = Field("password", _("Password"), before.password)
    assert isinstance(password.control, Input)
    password.control.password = True
    fields = [
        Field("address", _("Broker's address"), before.address, hint=_("mqtt://host:port, or the host alone")),
        Field("username", _("User name"), before.username),
        password,
    ]
    if not office:
        fields.append(Field("crew", _("Crew's name"), before.crew, hint=_("blank takes the user name")))

    def form(answer: Callable[[Sending], None]) -> Ask:
        async def save(texts: Mapping[str, str]) -> None:
            sending = Sending(**{"crew": before.crew, **texts})
            sending.station(data)
            await asyncio.to_thread(save_sending, data, sending)
            answer(sending)

        text = _("Your station gives you these. They are kept on this computer.")
        return Ask(_("Network settings"), text, fields, save)

    sending = await ask(app, form)
    if not sending or (sending.station(data).broker.tls and not await _ask_whom_to_trust(app)):
        return None
    return sending.station(data)


async def _ask_whom_to_trust(app: Shell) -> bool:
    title, data = _("Network settings"), app.data_folder
    ways = [(_("The same as before"), "same")] * bool(certificate(data))
    ways += [(_("Choose the station's CA file"), "file"), (_("The station gave me no such file"), "system")]
    text = _("The connection is encrypted. Which certificate is to be trusted?")
    way = await pick(app, title, ways, text)
    if way == "file":
        where = partial(FileChooser, title, _("Where is the CA file?"), (".pem", ".crt", ".cer"), several=False)
        if not (files := await ask(app, where)):
            return False
        await asyncio.to_thread(trust, data, files[0])
    elif way == "system":
        trust(data, None)
    return way is not None
