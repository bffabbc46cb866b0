"""The sampling plan in the raw record: a map, and each point's place."""

from collections.abc import Iterator
from decimal import Decimal

from acquisition.language import _, say
from acquisition.procedure.plan import SAMPLE_SIDE_M, Plan, Spot
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import Section
from acquisition.record.entries import Kind
from acquisition.record.trial import Trial
from acquisition.reports.charts import round_step
from acquisition.reports.document import BLANK, Block, Column, Heading, Map, Mark, Paragraph, Place, Row, Table
from acquisition.reports.formatting import moment
from devices.units import plain
from scoring import DEPTH_POINTS

_LETTERS = {Section.DEPTH: "D", Section.STRAW: "S", Section.SOIL: "C", Section.MOISTURE: "W"}
_ABREAST = 3


def plan(trial: Trial) -> Iterator[Block]:
    yield Heading(_("Sampling plan"))
    if trial.plan is None:
        yield Paragraph(_("No sampling plan was drawn, so the record does not say where the points lay."))
        return
    plot = trial.plan.plot
    undone = trial.undone
    drawn = [entry for entry in trial.entries if entry.kind is Kind.PLAN and entry.action not in undone][-1]
    yield Paragraph(
        _(
            "Drawn at random on {time} with seed {seed}, for a plot of {length} m × {width} m and a working width of "
            "{working} m. Passes are counted from the left, and so is the distance across a pass. These are the "
            "planned places; the map's two axes differ in scale.",
            time=moment(drawn.time),
            seed=trial.plan.seed,
            length=plain(plot.length_m),
            width=plain(plot.width_m),
            working=plain(plot.working_width_m),
        )
    )
    if any(value.seq < drawn.seq for value in trial.values.values()):
        yield Paragraph(_("Some values were recorded before this plan was drawn."))
    yield _map(trial.plan)
    yield _places(trial.plan)


def _map(plan: Plan) -> Map:
    plot = plan.plot
    length, band = float(plot.length_m), float(plot.working_width_m / plot.width_m)

    def place(section: Section, point: int, spot: Spot) -> Place:
        middle = Decimal(0) if section is Section.DEPTH else SAMPLE_SIDE_M / 2
        across = 0.5 if section is Section.STRAW else float((spot.across_m + middle) / plot.working_width_m)
        label = f"{_LETTERS[section]}{point}"
        if section is Section.DEPTH:
            # These lie too close together for each to have a label.
            label = f"D1–D{DEPTH_POINTS}" if point == (DEPTH_POINTS + 1) // 2 else ""
        return Place(section, float(spot.along_m + middle) / length, (spot.pass_number - 1 + across) * band, label)

    metres, every = round_step(length, 12), max(1, round(round_step(plot.passes, 16)))
    return Map(
        _("Along the pass (m)"),
        _("Pass no."),
        metres=[Mark(index * metres / length, f"{index * metres:g}") for index in range(int(length / metres) + 1)],
        passes=[Mark((number - 0.5) * band, str(number)) for number in range(1, plot.passes + 1, every)],
        pass_width=band,
        places=[place(section, *each) for section in _LETTERS for each in enumerate(plan.spots[section], 1)],
        legend={section: f"{letter} {say(section_name(section))}" for section, letter in _LETTERS.items()},
    )


def _places(plan: Plan) -> Table:
    """Read downwards, in three groups of columns."""
    places = [
        [
            f"{letter}{point}",
            str(spot.pass_number),
            plain(spot.along_m),
            BLANK if section is Section.STRAW else plain(spot.across_m),
        ]
        for section, letter in _LETTERS.items()
        for point, spot in enumerate(plan.spots[section], 1)
    ]
    columns = [Column(_("Point"), 1), Column(_("Pass no."), 1), Column(_("Along"), 1, unit="m")]
    columns.append(Column(_("Across"), 1, unit="m"))
    places += [[BLANK] * len(columns)] * (-len(places) % _ABREAST)
    height = len(places) // _ABREAST
    rows: list[Row] = [[cell for place in places[row::height] for cell in place] for row in range(height)]
    return Table(columns * _ABREAST, rows, "dense")
