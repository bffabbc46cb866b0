"""The parts that a report is made of. They hold finished text; `templates/` gives each its look."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

# What a station writes in a box that has no entry, so that none can be added.
BLANK = "/"


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    # A second line, in smaller type.
    note: str = ""
    # `struck` no longer counts, `minor` is a part of a value, and `stressed` must not be overlooked.
    style: Literal["plain", "struck", "minor", "stressed"] = "plain"


@dataclass(frozen=True, slots=True)
class Column:
    title: str
    # Its share of the page's width.
    width: int
    align: Literal["left", "center"] = "center"
    # The name of a quantity in `formulas.typ`.
    symbol: str = ""
    unit: str = ""
    # What a Word template calls it.
    key: str = ""


Row = Sequence[str | Cell]


@dataclass(frozen=True, slots=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]
    spacing: Literal["dense", "plain", "roomy"] = "plain"
    # What a Word template calls it.
    key: str = ""


@dataclass(frozen=True, slots=True)
class Field:
    label: str
    text: str
    # Only a stressed field has one, in its corner, with room for a seal over it.
    note: str = ""
    stressed: bool = False


@dataclass(frozen=True, slots=True)
class Form:
    """Labelled boxes, one or two to a row."""

    rows: Sequence[Sequence[Field]]


@dataclass(frozen=True, slots=True)
class Title:
    """Begins a part of the report on a new page."""

    text: str
    above: str = ""


@dataclass(frozen=True, slots=True)
class Heading:
    text: str


@dataclass(frozen=True, slots=True)
class Paragraph:
    text: str
    small: bool = False


@dataclass(frozen=True, slots=True)
class Clauses:
    """A numbered list."""

    items: Sequence[str]
    # What a Word template calls it.
    key: str = ""


@dataclass(frozen=True, slots=True)
class Formula:
    # In `formulas.typ`.
    name: str
    numbers: Mapping[str, str | Sequence[str]]
    caption: str = ""


@dataclass(frozen=True, slots=True)
class Mark:
    """A bar, tick or line: where it stands, from 0 to 1 along its axis, and what is written at it."""

    at: float
    text: str


@dataclass(frozen=True, slots=True)
class Chart:
    title: str
    axis: str
    ticks: Sequence[Mark]
    # One for each point; None where it is not measured.
    bars: Sequence[Mark | None]
    limit: Mark | None
    mean: Mark | None


@dataclass(frozen=True, slots=True)
class Charts:
    """Side by side."""

    charts: Sequence[Chart]


@dataclass(frozen=True, slots=True)
class Place:
    """A sample in the plot, from 0 to 1 along it and across it."""

    section: str
    along: float
    across: float
    text: str


@dataclass(frozen=True, slots=True)
class Map:
    along_axis: str
    across_axis: str
    metres: Sequence[Mark]
    passes: Sequence[Mark]
    # A pass's share of the plot's width.
    pass_width: float
    places: Sequence[Place]
    # By section.
    legend: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Picture:
    caption: str
    # Across and down.
    size_mm: tuple[float, float]
    jpeg: bytes | None = None
    # What stands in the place of one that cannot be shown.
    absent: str = ""


@dataclass(frozen=True, slots=True)
class Pictures:
    """Two to a row."""

    pictures: Sequence[Picture]


@dataclass(frozen=True, slots=True)
class Signatures:
    # Each role, with the name that is printed under its line.
    roles: Sequence[Field]
    date: str


@dataclass(frozen=True, slots=True)
class Ending:
    text: str


Block = Title | Heading | Paragraph | Clauses | Table | Form | Formula | Charts | Map | Pictures | Signatures | Ending


@dataclass(frozen=True, slots=True)
class Cover:
    title: str
    subject: str
    fields: Sequence[Field]
    station: str
    # The captions of two blank places.
    accreditation: str
    seal: str
    notices_title: str
    notices: Clauses
    # How to reach the station.
    contacts: Sequence[Field]


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    blocks: Sequence[Block]
    cover: Cover | None
    language: str
    # At the head of every page: the number, and the page with `{page}` and `{pages}` still to be filled in.
    number: str
    paging: str
    footer: str
    watermarks: Sequence[str] = ()
    # Of people, bodies and instruments. None is broken across lines if a line can hold it.
    names: Sequence[str] = ()
