"""A date as a tester types it."""

import re
import unicodedata
from contextlib import suppress
from datetime import date

from devices.messages import BadInput


def parse_day(typed: str) -> date:
    """With the year first, and in this century, so that a slip in the year is not taken for a date."""
    text = re.sub(r"[-/.。年月 ]+", "-", unicodedata.normalize("NFKC", typed).strip().removesuffix("日"))
    with suppress(ValueError):
        if written := re.fullmatch(r"(20\d\d)-(\d\d?)-(\d\d?)|(20\d\d)(\d\d)(\d\d)", text):
            return date(*map(int, filter(None, written.groups())))
    raise BadInput("Write a date, like 2027-05-31.")
