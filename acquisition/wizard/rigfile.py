"""Changes one instrument in a rig file, and leaves the rest as its owner wrote it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import ParseError
from tomlkit.items import InlineTable, Table

from acquisition.files import whole_file
from devices.causes import cause_of
from devices.discovery.candidates import Keys
from devices.messages import BadInput, Message, Problem
from devices.rig import Instrument, load_rig
from devices.userfiles import decode_text, read_toml
from devices.validation import validate

_FIRST_KEYS = ("profile", "link", "measures", "unit")
_ODD_SPACES = "\u00a0\u3000\u200b\ufeff \t"
_GONE = "removed\u200b"


class RigFile:
    def __init__(self, path: Path) -> None:
        self.path = path

    def tables(self) -> dict[str, dict[str, Any]]:
        """Each instrument's keys, unchecked. Raises `BadInput` if the file is not a rig at all."""
        if not self.path.exists():
            return {}
        data = read_toml(self.path)
        tables = data.get("instruments", {})
        if data.keys() - {"instruments"} or not isinstance(tables, dict):
            load_rig(self.path)
        if not all(isinstance(keys, dict) for keys in tables.values()):
            load_rig(self.path)
        return dict(tables)

    def instruments(self) -> dict[str, Instrument]:
        """Raises `BadInput` for any fault in the rig. One that is missing or empty has none."""
        return dict(load_rig(self.path).instruments) if self.tables() else {}

    def instrument(self, keys: Keys) -> Instrument:
        """What the keys would be in this rig. Raises `BadInput` with their faults."""
        given = {key: value for key, value in keys.items() if value is not None}
        instrument, faults = validate(Instrument, given, {"folder": self.path.parent})
        if instrument is None:
            lines = [Message("{source}: {fault}", source=place, fault=fault) for place, fault in faults]
            raise BadInput("{lines}", lines=lines)
        return instrument

    def put(self, name: str, keys: Keys) -> None:
        """Adds the instrument, or gives it these keys in place of its own."""
        self.change(name, dict.fromkeys(self.tables().get(name, {})) | dict(keys))

    def change(self, name: str, keys: Keys) -> None:
        """Sets the keys, and takes out those that are None. Raises `BadInput` if the rig would not load."""
        document = self._document()
        instruments = document.get("instruments", {})
        ordered = {key: _on_one_line(keys[key]) for key in (*_FIRST_KEYS, *keys) if key in keys}
        given = {key: value for key, value in ordered.items() if value is not None}
        addition = ""
        if name in instruments:
            for key, value in ordered.items():
                if value is None:
                    instruments[name].pop(key, None)
                elif instruments[name].get(key) != value:
                    if isinstance(instruments[name].get(key), dict):
                        # It may stand under a heading of its own, or as dotted keys.
                        del instruments[name][key]
                    instruments[name][key] = value
        elif isinstance(instruments, InlineTable):
            instruments[name] = given
        else:
            # At the very end, where it can come between nothing that belongs together.
            addition = tomlkit.dumps({"instruments": {name: given}})
        parts = (document.as_string().rstrip("\n"), addition.rstrip("\n"))
        self._write("\n\n".join(filter(None, parts)) + "\n", check=True)

    def remove(self, name: str) -> None:
        """Works on a faulty rig too, since it may be the cure."""
        document = self._document()
        table = document.get("instruments", {}).get(name)
        if isinstance(table, Table) and not table.is_super_table():
            # tomlkit counts the comments above the next heading as this table's, and would delete them with it.
            for key in list(table):
                del table[key]
            table.comment(_GONE)
        elif table is not None:
            del document["instruments"][name]
        self._write(re.sub(rf"(?m)^.*{_GONE}.*\n*", "", document.as_string()), check=False)

    def set_aside(self) -> None:
        """Gives a file that cannot be read another name, so that a new rig can begin."""
        names = (self.path.with_stem(f"{self.path.stem}-old-{number}") for number in count(1))
        with self._explained():
            self.path.rename(next(name for name in names if not name.exists()))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise Problem("{file} was not written: {cause}.", file=self.path, cause=cause_of(error)) from None

    def _text(self) -> str:
        return decode_text(self.path.read_bytes(), str(self.path)).rstrip("\x1a") if self.path.exists() else ""

    def _document(self) -> tomlkit.TOMLDocument:
        self.tables()
        text = re.sub(r"\r+\n?", "\n", self._text())
        try:
            return tomlkit.parse(text)
        except ParseError:
            return tomlkit.parse("\n".join(line.strip(_ODD_SPACES) for line in text.split("\n")))

    def _write(self, text: str, *, check: bool) -> None:
        ending = "\r\n" if "\r\n" in self._text() else "\n"
        with self._explained():
            self.path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(self.path) as draft:
            draft.write_text(text, encoding="utf-8", newline=ending)
            try:
                (load_rig if check else read_toml)(draft)
            except BadInput as error:
                raise BadInput(_renamed(error.message, draft, self.path)) from None


def _on_one_line(value: object) -> object:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table


def _renamed(message: Message, draft: Path, path: Path) -> Message:
    def rename(value: object) -> object:
        if isinstance(value, list):
            return [rename(each) for each in value]
        if isinstance(value, Message):
            return _renamed(value, draft, path)
        return path if str(value) == str(draft) else value

    return Message(message.template, **{name: rename(value) for name, value in message.values.items()})
