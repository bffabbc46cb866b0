"""Chinese or English: which one is in use, and the catalogues under `locale/`."""

import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

import polib

from devices.messages import Message

LANGUAGES = ("zh", "en")
CATALOGUES = Path(__file__).parent / "locale"

_chosen = "en"
_borrowed: ContextVar[str | None] = ContextVar("language", default=None)


def system_language() -> str:
    name = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if not name and sys.platform == "win32":
        import ctypes

        name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return "zh" if name.lower().startswith("zh") else "en"


def set_language(language: str) -> None:
    global _chosen
    _chosen = language


def current_language() -> str:
    return _borrowed.get() or _chosen


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Use another language in this thread for a while, as for an English report from a Chinese screen."""
    token = _borrowed.set(language)
    try:
        yield
    finally:
        _borrowed.reset(token)


@cache
def _catalogue(language: str) -> dict[str, str]:
    files = sorted((CATALOGUES / language).glob("*.po"))
    return {entry.msgid: entry.msgstr for file in files for entry in polib.pofile(str(file), encoding="utf-8")}


def translate(template: str) -> str:
    language = current_language()
    return template if language == "en" else _catalogue(language).get(template) or template


def say(message: Message) -> str:
    return message.render(translate)


def _(template: str, /, **values: object) -> str:
    return say(Message(template, **values))
