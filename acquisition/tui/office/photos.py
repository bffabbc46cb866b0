"""An open trial's photos: adding one from a file, looking at one, and taking one back."""

import asyncio
import os
import subprocess
import sys
import tempfile
from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from acquisition.control import commands as c
from acquisition.language import _, say
from acquisition.procedure.steps import Step
from acquisition.record.attaching import consequences
from acquisition.record.journal import Journal
from acquisition.record.photo_entries import POINT, SUBJECTS, Photo, photo_data, title_of
from acquisition.record.photos import fault_of, lacking, read_photo, store_photo_file
from acquisition.tui.dialogs import Ask
from acquisition.tui.live import LiveTrial
from acquisition.tui.marks import CROSS
from acquisition.tui.office.chooser import FileChooser
from acquisition.tui.office.steps import ask, pick
from acquisition.tui.shell import Shell
from acquisition.tui.widgets.fields import Field
from devices.messages import Message, Problem
from devices.text import one_line

# With HEIC, so that it is refused with the cure, and not merely missing from the list.
_SUFFIXES = (".jpg", ".jpeg", ".jfif", ".png", ".webp", ".bmp", ".heic", ".heif")

Task = Callable[[], Awaitable[None]]


async def manage_photos(app: Shell, live: LiveTrial, near: Step | None) -> None:
    """`near` is the point that is offered first."""

    def look() -> tuple[Sequence[Photo], list[Photo], list[Message]]:
        # From the journal, since the snapshot may trail a command's answer.
        with Journal(app.data_folder, create=False) as journal:
            trial = journal.trial(live.trial.id)
            return trial.photos, lacking(app.data_folder, trial.uid, trial.photos), consequences(journal, trial)

    chosen: list[Path] = []
    try:
        while True:
            shown, absent, warnings = await asyncio.to_thread(look)
            tasks: list[tuple[str, Task]] = [(_("Add photos from files…"), partial(_add, app, live, near, chosen))]
            tasks += [(_line(photo, photo in absent), partial(_one, app, live, photo)) for photo in shown]
            text = "\n".join(
                (_("Photos: {count}. They are printed in the report.", count=len(shown)), *map(say, warnings))
            )
            if not (task := await pick(app, _("Photos"), tasks, text)):
                return
            await task()
    except Problem as problem:
        app.explain(problem)


def _line(photo: Photo, absent: bool) -> str:
    mark = f"{CROSS} {_('missing or altered')}  " if absent else ""
    return one_line(f"{photo.seq:>3}  {mark}{say(photo.description)}  {photo.entry.operator}")


async def _add(app: Shell, live: LiveTrial, near: Step | None, so_far: list[Path]) -> None:
    """The next photo is probably beside the last of those chosen `so_far`."""
    subjects = {say(title): (subject, "") for subject, title in SUBJECTS.items() if subject != POINT}
    for step in (*filter(None, [near]), *live.trial.steps):
        subjects.setdefault(say(title_of(POINT, step.id)), (POINT, step.id))
    where = partial(
        FileChooser, _("Photos"), _("Where is the photo?"), _SUFFIXES, start=so_far[-1].parent if so_far else None
    )
    for file in await ask(app, where) or ():
        so_far.append(file)
        title = one_line(file.name, 50)
        if not (chosen := await pick(app, title, list(subjects.items()), _("What does it show?"))):
            return
        await app.push_screen_wait(_captioning(app, live, file, *chosen))


def _captioning(app: Shell, live: LiveTrial, file: Path, subject: str, step: str) -> Ask:
    async def save(texts: Mapping[str, str]) -> Message | None:
        photo_data(subject, step, texts["caption"])
        sha256 = await asyncio.to_thread(store_photo_file, app.data_folder, live.trial, file)
        return await live.ask(c.Photo(sha256=sha256, subject=subject, step=step or None, caption=texts["caption"]))

    caption = Field("caption", _("Caption"), hint=_("may be left blank"))
    return Ask(one_line(file.name, 50), say(title_of(subject, step)), [caption], save)


async def _one(app: Shell, live: LiveTrial, photo: Photo) -> None:
    async def take_back(texts: Mapping[str, str]) -> Message | None:
        if not texts["reason"]:
            return Message("Say why, such as: another machine's nameplate.")
        return await live.ask(c.RemovePhoto(photo=photo.seq, reason=texts["reason"]))

    title = _("Photo {number}", number=photo.seq)
    about = f"{say(photo.description)}\n{photo.entry.time[:16].replace('T', ' ')}  {photo.entry.operator}"
    ways = [(_("Look at it"), "look"), (_("Take it back"), "back")]
    while (way := await pick(app, title, ways, about)) == "look":
        await asyncio.to_thread(_show, app.data_folder, live.trial.uid, photo)
    if way:
        text = _("The report will no longer show it. Its file is kept, and the raw record says that it was taken back.")
        await app.push_screen_wait(Ask(title, text, [Field("reason", _("Reason"))], take_back))


def _show(data: Path, uid: str, photo: Photo) -> None:
    """A copy, since Windows' viewer saves a picture that is turned in it."""
    if not (content := read_photo(data, uid, photo.sha256)):
        raise Problem(fault_of(data, uid, photo))
    try:
        copy = Path(tempfile.mkdtemp(prefix="fieldgauge-"), f"{photo.seq}.jpg")
        copy.write_bytes(content)
        if sys.platform == "win32":
            os.startfile(copy)
        else:
            viewer, quiet = "open" if sys.platform == "darwin" else "xdg-open", subprocess.DEVNULL
            subprocess.Popen([viewer, copy], stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
    except OSError:
        raise Problem("No program here opens a picture. Look at the photo in a proof of the report.") from None
