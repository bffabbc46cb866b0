"""A user's text, made safe to store and to show."""

import unicodedata


def printable(text: str) -> str:
    """Control characters would act on a terminal, and lone surrogates cannot be stored; both become spaces."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs") and c != "\n" else c for c in text).strip()


def one_line(text: str, most: int = 200) -> str:
    """A user's text with nothing in it that would act on a terminal, cut to `most` characters."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else f"{text[: most - 1]}…"
