"""The log in the data folder. It is for finding out what went wrong, and must never itself be the cause."""

import logging
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

FILE_NAME = "fieldgauge.log"
MOST_BYTES = 2**20
OLDER_FILES = 4
HIDDEN = "***"

_PASSWORD = re.compile(r"(://[^/\s:@]*):\S*@")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def start_log(data: Path) -> None:
    """Sends the `logging` module's records, from INFO up, to the log of this data folder."""
    root = logging.getLogger()
    root.handlers = [handler for handler in root.handlers if not isinstance(handler, _SharedFile)]
    root.addHandler(_SharedFile(data / FILE_NAME))
    root.setLevel(logging.INFO)


def without_logins(text: str) -> str:
    """Hides the password in each address such as mqtt://user:password@host."""
    return _PASSWORD.sub(rf"\1:{HIDDEN}@", text)


class _SharedFile(logging.Handler):
    """Opens the file for each record. `RotatingFileHandler` keeps it open, and on Windows a file that another
    process has open cannot be renamed: it would then lose every record, and print a traceback for each."""

    def __init__(self, path: Path) -> None:
        super().__init__(logging.INFO)
        self.path = path

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError, TypeError, ValueError):
            time = datetime.fromtimestamp(record.created).astimezone().isoformat(timespec="milliseconds")
            # Further lines are indented, so that no text can pass for a record.
            text = _CONTROL.sub(" ", without_logins(self.format(record))).replace("\n", "\n    ")
            with self.path.open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.write(f"{time} {record.process} {record.levelname} {text}\n")
                full = file.tell() >= MOST_BYTES
            if full:
                self._rotate()

    def _rotate(self) -> None:
        # The rename that may be refused comes first, so that a refusal costs no older file.
        self.path.replace(self._older(0))
        for number in reversed(range(OLDER_FILES)):
            with suppress(FileNotFoundError):
                self._older(number).replace(self._older(number + 1))

    def _older(self, number: int) -> Path:
        return self.path.with_name(f"{FILE_NAME}.{number}")
