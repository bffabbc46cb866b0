"""What reading a sheet turns up besides its values: faults, things to tell the user, and notes to keep."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from acquisition.sheets.cells import Cell, Page
from acquisition.sheets.sheet import Note
from devices.messages import BadInput, Message
from devices.text import printable

_MOST_LINES = 10
_LONGEST_NOTE = 2000
_A_MACHINE = re.compile(
    r"[0-9一二三四甲乙a-d]号?样?机(?![构械手组具器])|(?:样机|机具|机器|machine) ?[1-9一二三四甲乙a-d](?![0-9a-z次])"
)


@dataclass(frozen=True, slots=True)
class Origin:
    page: Page
    cell: Cell
    heading: str = ""

    def about(self, remark: Message) -> Message:
        return self.page.about(self.cell, remark, self.heading)


@dataclass
class Findings:
    faults: list[Message] = field(default_factory=list)
    # What may bear on the result. These are told first, since only so many lines are.
    warnings: list[Message] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    notes: dict[Note, None] = field(default_factory=dict)

    def note(self, text: str, step: str | None = None) -> None:
        self.notes[Note(printable(text[:_LONGEST_NOTE]), step)] = None

    def remark(self, origin: Origin, text: str, step: str | None, about: str = "") -> None:
        """Keeps a remark that was written with a value, and says so."""
        self.note(f"{about}: {text}" if about else text, step)
        quoted = Cell(1, 1, text).quoted
        self.warnings.append(origin.about(Message('the remark "{text}" is kept as a note.', text=quoted)))

    def refuse_if_at_fault(self) -> None:
        if self.faults:
            raise BadInput("{lines}", lines=_some(self.faults))

    def told(self) -> tuple[Message, ...]:
        return (*_some(self.warnings), *_some(self.notices))


def name_two_machines(page: Page, cells: Iterable[Cell]) -> None:
    """Raises if these cells tell machines apart, as 1号机 and 2号机."""
    named: dict[str, Cell] = {}
    for cell in cells:
        if match := _A_MACHINE.search(cell.plain.lower()):
            named.setdefault(match[0], cell)
    if len(named) > 1:
        raise two_machines(page, *[*named.values()][:2])


def two_machines(page: Page, first: Cell, second: Cell) -> BadInput:
    return BadInput(
        "{source} holds two machines or two trials (see cells {first} and {second}): "
        "put each on a worksheet of its own.",
        source=page.source,
        first=first.name,
        second=second.name,
    )


def _some(lines: list[Message]) -> list[Message]:
    # A fault in a heading is found once for each of its cells.
    lines = list({str(line): line for line in lines}.values())
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[:_MOST_LINES], Message("And {count} more.", count=len(lines) - _MOST_LINES)]
