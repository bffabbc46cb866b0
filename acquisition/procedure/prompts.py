"""The words for steps: their names, what to do, and where."""

from acquisition.procedure.plan import Plan
from acquisition.procedure.steps import Section, Step
from devices.messages import Message
from devices.units import plain
from scoring import DEPTH_POINTS, SOIL_POINTS, STRAW_POINTS

_SECTIONS = {
    Section.MOISTURE: Message("Soil moisture"),
    Section.TINS: Message("Oven tins"),
    Section.DEPTH: Message("Tillage depth"),
    Section.STRAW: Message("Straw and stubble"),
    Section.SOIL: Message("Soil and clods"),
}
_POINTS = {Section.DEPTH: DEPTH_POINTS, Section.STRAW: STRAW_POINTS, Section.SOIL: SOIL_POINTS}
# Each part's name, and what to do for it.
_PARTS = {
    (Section.DEPTH, "surface"): (Message("Datum to surface"), Message("measure from the datum to the surface")),
    (Section.DEPTH, "bottom"): (Message("Datum to bottom"), Message("measure from the datum to the furrow bottom")),
    (Section.DEPTH, "direct"): (Message("Tillage depth"), Message("measure the tillage depth")),
    (Section.STRAW, "surface"): (Message("Surface straw"), Message("weigh the surface straw")),
    (Section.STRAW, "buried"): (Message("Buried straw"), Message("weigh the buried straw")),
    (Section.STRAW, "long"): (Message("Over-length straw"), Message("weigh the straw longer than 10 cm")),
    (Section.SOIL, "total"): (Message("All the soil"), Message("weigh all the soil of the tilled layer")),
    (Section.SOIL, "clods"): (Message("Clods over 5 cm"), Message("weigh the clods over 5 cm")),
}
_TINS = {"empty": Message("Empty tin"), "wet": Message("Tin with wet soil"), "dry": Message("Tin with dried soil")}


def section_name(section: Section) -> Message:
    return _SECTIONS[section]


def part_name(step: Step) -> Message:
    """What the step measures, as a table's column would name it."""
    if step.section is Section.MOISTURE:
        return Message("{layer} cm", layer=step.part)
    return _TINS[step.part] if step.section is Section.TINS else _PARTS[step.section, step.part][0]


def measure_name(step: Step) -> Message:
    """The step's name without its point."""
    if not step.layer:
        return part_name(step)
    what = part_name(step) if step.section is Section.TINS else _SECTIONS[step.section]
    return Message("{what} {layer} cm", what=what, layer=step.layer)


def step_name(step: Step) -> Message:
    return Message("{part}, point {point}", part=measure_name(step), point=step.point)


def prompt(step: Step, moisture_points: int, tin_number: str = "") -> Message:
    if step.layer is None:
        task = _PARTS[step.section, step.part][1]
    elif step.section is Section.MOISTURE:
        task = Message("measure the moisture at {layer} cm", layer=step.layer)
    else:
        tin = {"number": tin_number, "layer": step.layer}
        task = {
            "empty": Message("weigh tin {number} empty, for {layer} cm", **tin),
            "wet": Message("weigh tin {number} with wet soil from {layer} cm", **tin),
            "dry": Message("weigh tin {number} with its dried soil ({layer} cm)", **tin),
        }[step.part]
    points = _POINTS.get(step.section, moisture_points)
    return Message("Point {point} of {points}: {task}", point=step.point, points=points, task=task)


def place(step: Step, plan: Plan | None) -> Message | None:
    spot = plan.spot(step) if plan and step.part != "dry" else None
    if spot is None:
        return None
    where = {"number": spot.pass_number, "along": plain(spot.along_m), "across": plain(spot.across_m)}
    if step.section is Section.STRAW:
        return Message("Pass {number}, {along} m along: 0.5 m, right across the pass", **where)
    if step.section is Section.DEPTH:
        return Message("Pass {number}, {along} m along", **where)
    if step.section is Section.SOIL:
        return Message("Pass {number}, {along} m along, {across} m from its left edge", **where)
    return Message("Pass {number}, {along} m along, {across} m from its left edge, before tilling", **where)
