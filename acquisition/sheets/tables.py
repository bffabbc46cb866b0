"""A table as headings and lines, whichever way round it stands on the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from acquisition.sheets.cells import Cell, Line
from acquisition.sheets.headings import Meaning, Measured, Rate, Role, is_unit, understand, understand_under
from acquisition.sheets.labels import Summary, summary_in
from scoring import LAYERS


@dataclass(frozen=True)
class Heading:
    # The last of its cells, and its own cells' text.
    cell: Cell
    text: str
    # From the top down, or from the left, with the merged cells that cover it.
    texts: tuple[str, ...]
    captions: tuple[str, ...] = ()

    @cached_property
    def meaning(self) -> Meaning:
        return understand_under(self.captions, self.texts)

    @cached_property
    def summary(self) -> Summary | None:
        """Only its last words count: an upper "mean" may belong to something else."""
        found = summary_in(self.texts[-1]) if self.texts else None
        return found[0] if found else None

    @cached_property
    def measured(self) -> Measured | None:
        """What it measures, in the top layer if its lines are to say which."""
        meanings = (understand_under(self.captions, self.texts, keys) for keys in ((), LAYERS[:1]))
        return next((meaning for meaning in meanings if isinstance(meaning, Measured)), None)


@dataclass(eq=False)
class Entries:
    """The row, or the column, of one point or of a summary. With neither, it is at fault if it holds a value."""

    # By the place of their headings.
    cells: Line
    # Where the point's number stands, or should.
    label: Cell
    point: int | None = None
    summary: Summary | None = None
    # What it adds to every heading: a layer, an item, a unit.
    keys: tuple[str, ...] = ()
    # Upper headings over it alone.
    captions: tuple[str, ...] = ()
    # What it holds in place of a point's values: remarks, limits or a result.
    role: Role | Rate | None = None


@dataclass(eq=False)
class Table:
    across: bool
    headings: dict[int, Heading] = field(default_factory=dict)
    lines: list[Entries] = field(default_factory=list)
    # Whether it has a place for the points' numbers.
    numbered: bool = True
    # What stands among its lines and is none of them.
    strays: list[Line] = field(default_factory=list)
    # The table whose points it goes on with.
    continues: "Table | None" = None

    def give_up(self, caption: str) -> None:
        """Its last row may have been no row left empty, but the next table's caption."""
        last = max(self.headings, default=0)
        unfilled = self.across and last and not any(last in line.cells for line in self.lines)
        if unfilled and caption in self.headings[last].texts:
            del self.headings[last]

    @cached_property
    def keyed(self) -> bool:
        return any(line.keys or line.captions for line in self.lines)

    def meaning(self, line: Entries, place: int) -> Meaning:
        if (heading := self.headings.get(place)) is None:
            return None
        if isinstance(role := heading.meaning, Role) and not heading.measured:
            return role
        return understand_under((*heading.captions, *line.captions), heading.texts, line.keys)

    @cached_property
    def measured(self) -> set[Measured]:
        """All that it has room for, whether or not it is filled in."""
        found: set[Meaning] = set()
        for place, heading in self.headings.items():
            found.update([heading.meaning], (self.meaning(line, place) for line in self.lines if place in line.cells))
        return {meaning for meaning in found if isinstance(meaning, Measured)}


def stacked(block: Sequence[Line], *, across: bool = False) -> dict[int, list[Cell]]:
    """The cells of a heading of several lines, for each place along them.

    A merged cell is stored at its start. Where the file does not tell how far it reaches, as CSV cannot, it covers the
    places after it that have something beneath them.
    """
    stacks = {}
    covering: dict[int, Cell] = {}
    for place in sorted({place for line in block for place in line}):
        own = {depth: line[place] for depth, line in enumerate(block) if place in line}
        kept = {}
        for depth, cell in covering.items():
            merged = cell.covers(place, cell.column) if across else cell.covers(cell.row, place)
            if merged or (depth < min(own) and not _ends_early(cell)):
                kept[depth] = cell
        covering = kept | own
        stacks[place] = [cell for _, cell in sorted(covering.items())]
    return stacks


def _ends_early(cell: Cell) -> bool:
    """Whether it is known not to cover the next place: its merge has ended, or it heads a column of its own."""
    return cell.corner is not None or understand(cell.plain) in (Role.POINT, Role.NUMBER, Role.UNIT)


def heading_of(cells: list[Cell], own: list[Cell], captions: tuple[str, ...]) -> Heading:
    texts = [cell.plain for cell in cells if not cell.blank]
    # A row of units belongs to the words above it, which must not be passed over as an upper heading.
    if len(texts) > 1 and is_unit(texts[-1]):
        texts[-2:] = [" ".join(texts[-2:])]
    elif len(texts) > 1 and understand(texts[-1]) is Role.UNIT and understand(texts[-2]) in (Role.POINT, Role.NUMBER):
        del texts[-1]
    return Heading(own[-1], " ".join(cell.quoted for cell in own), tuple(texts), captions)
