"""The steps that a task is written in: ask, do slow work, tell. A task is a coroutine in a worker of its own."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from acquisition.language import _
from acquisition.tui.dialogs import Confirm, Pick, Tell
from acquisition.tui.office.chooser import FolderChooser
from acquisition.tui.office.working import Progress, Working
from acquisition.tui.page import Page
from acquisition.tui.shell import Shell
from devices.causes import cause_of
from devices.messages import Message, Problem

Answer = TypeVar("Answer")


async def ask(app: Shell, dialog: Callable[[Callable[[Answer], None]], Page[None]]) -> Answer | None:
    """`dialog` is given the function to call with its answer. None if it was cancelled."""
    answers: list[Answer] = []
    await app.push_screen_wait(dialog(answers.append))
    return answers[0] if answers else None


async def pick(app: Shell, title: str, options: Sequence[tuple[str, Answer]], text: str = "") -> Answer | None:
    return await ask(app, partial(Pick, title, options, text=text))


async def choose_folder(app: Shell, title: str, text: str) -> Path | None:
    return await ask(app, partial(FolderChooser, title, text))


async def agrees(app: Shell, title: str, text: str, yes: Message) -> bool:
    return bool(await ask(app, lambda answer: Confirm(title, text, yes, lambda: answer(True))))


async def tell(app: Shell, title: str, text: str) -> None:
    await app.push_screen_wait(Tell(title, text))


async def slowly(
    app: Shell, title: str, text: str, work: Callable[[Progress], Answer], *, stoppable: bool = False
) -> Answer:
    """Off the screen's thread. Its dialog stays to the end, so that no one pulls out a stick that is being written."""
    progress = Progress()
    app.push_screen(dialog := Working(title, text, progress, stoppable=stoppable))
    try:
        return await asyncio.to_thread(work, progress)
    except OSError as error:
        raise Problem(
            "{file} could not be used: {cause}. Check that the stick or disk is plugged in and has room.",
            file=error.filename or _("The disk"),
            cause=cause_of(error),
        ) from error
    finally:
        # If the program is ending, it waits for the thread.
        progress.stop.set()
        if app.is_running and dialog.is_active:
            await dialog.ready.wait()
            dialog.dismiss()
