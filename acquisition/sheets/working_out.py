"""The steps' values from what a sheet gives: buckets are added, and a missing part is the whole less the other part."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from acquisition.procedure.steps import MOST_MOISTURE_POINTS
from acquisition.record.labels import flag_name
from acquisition.record.oddities import oddities
from acquisition.results.labels import explain_impossible
from acquisition.sheets.columns import BOTTOM, COLUMNS, DEPTH, MOISTURE, SUMS, SURFACE, TINS, Column
from acquisition.sheets.crosschecks import differs
from acquisition.sheets.findings import Findings
from acquisition.sheets.numbers import agrees
from acquisition.sheets.taken import Taken
from devices.messages import Message
from devices.units import Quantity, plain
from scoring import DEPTH_POINTS, LAYERS, STRAW_POINTS, impossible, oven_moisture

Steps = dict[str, Taken]


def work_out(cells: Iterable[Taken], findings: Findings) -> Steps:
    """In the order of a sheet's rows."""
    steps = _add_buckets(cells, findings)
    for point in range(1, STRAW_POINTS + 1):
        _complete(steps, point, findings)
    _drop_worked_depths(steps, findings)
    for layer in LAYERS:
        _drop_worked_moistures(steps, layer, findings)
    order = (column.step(point) for point in range(1, MOST_MOISTURE_POINTS + 1) for column in COLUMNS)
    steps = {step: steps[step] for step in order if step in steps}
    _check(steps, findings)
    return steps


def _add_buckets(cells: Iterable[Taken], findings: Findings) -> Steps:
    steps: Steps = {}
    buckets: dict[str, list[Taken]] = {}
    for taken in cells:
        if taken.bucket:
            buckets.setdefault(taken.step, []).append(taken)
        else:
            steps[taken.step] = taken
    for step, loads in buckets.items():
        first, added = loads[0], sum((load.value for load in loads), Decimal(0))
        findings.faults += [
            load.origin.about(Message("a bucket's mass is negative.")) for load in loads if load.value < 0
        ]
        stated = steps.setdefault(step, replace(first, value=added, bucket=None, written=None))
        if stated.value != added:
            remark = Message(
                "the buckets add up to {added}, but the total is given as {stated}. Mend one of them.",
                added=plain(added),
                stated=plain(stated.value),
            )
            findings.faults.append(stated.origin.about(remark))
        numbers = sorted(load.bucket or 0 for load in loads)
        # Buckets may be numbered on from one sample to the next.
        start = numbers[0] if any(each[-1].bucket == numbers[0] - 1 for each in buckets.values()) else 1
        for missing in sorted({*range(start, numbers[-1])} - {*numbers})[:1]:
            remark = Message("bucket {number} of this sample has no mass. Is one missing?", number=missing)
            findings.warnings.append(first.origin.about(remark))
        if len(loads) > 1:
            written = "+".join(plain(load.value) for load in loads)
            findings.note(f"{written}={Quantity(added, first.column.unit)}", step if first.column in COLUMNS else None)
    return steps


def _complete(steps: Steps, point: int, findings: Findings) -> None:
    """Where two of a whole and its parts are given they give the third, and where all are they must agree."""
    waiting = list(SUMS)
    while known := [each for each in waiting if sum(column.step(point) in steps for column in each) > 1]:
        waiting.remove(columns := known[0])
        whole, first, second = (steps.get(column.step(point)) for column in columns)
        if first and second and whole:
            # The last column that is no step was worked out from the others.
            stated = second if second.column not in COLUMNS else whole
            ours = whole.value - first.value if stated is second else first.value + second.value
            if not agrees(stated.value, ours):
                findings.warnings.append(stated.origin.about(differs(stated.value, ours)))
        elif first and second:
            _derive(steps, columns[0], second, first.value + second.value)
        elif whole and (part := first or second):
            if not 0 <= part.value <= whole.value:
                remark = Message(
                    "{part} cannot be a part of {whole}. Mend one of them.",
                    part=str(Quantity(part.value, part.column.unit)),
                    whole=str(Quantity(whole.value, whole.column.unit)),
                )
                findings.faults.append(part.origin.about(remark))
                continue
            missing = columns[2] if first else columns[1]
            _derive(steps, missing, part, whole.value - part.value)
            if missing in COLUMNS:
                worked = f"{plain(whole.value)}-{plain(part.value)}={Quantity(whole.value - part.value, missing.unit)}"
                findings.note(f"{whole.origin.heading} - {part.origin.heading}: {worked}", missing.step(point))
    for whole_column, needed, other in SUMS:
        if other not in COLUMNS and other.step(point) in steps and needed.step(point) not in steps:
            remark = Message(
                "this gives {needed} only beside {whole}, which this point lacks. Add that.",
                needed=str(needed.heading),
                whole=str(whole_column.heading),
            )
            findings.faults.append(steps[other.step(point)].origin.about(remark))


def _derive(steps: Steps, column: Column, source: Taken, value: Decimal) -> None:
    steps[column.step(source.point)] = replace(source, column=column, value=value, written=None)


def _drop_worked_depths(steps: Steps, findings: Findings) -> None:
    """A depth beside both distances was worked out from them, and must agree as far as its digits go."""
    for point in range(1, DEPTH_POINTS + 1):
        surface, bottom, depth = (steps.get(column.step(point)) for column in (SURFACE, BOTTOM, DEPTH))
        if surface and bottom and depth:
            del steps[depth.step]
            if not agrees(depth.value, worked := bottom.value - surface.value):
                remark = Message(
                    "the depth is {depth}, but the two distances give {worked}. Mend one of them.",
                    depth=str(Quantity(depth.value, "cm")),
                    worked=str(Quantity(worked, "cm")),
                )
                findings.faults.append(depth.origin.about(remark))


def _drop_worked_moistures(steps: Steps, layer: str, findings: Findings) -> None:
    """A moisture beside each of a layer's tins was worked out from them. Under our own heading it is a probe's."""
    column = MOISTURE[layer, "%dry"]
    stated = [each for each in steps.values() if each.column == column]
    if any(each.origin.heading in (column.heading.en, column.heading.zh) for each in stated):
        return
    parts = ("empty", "wet", "dry")
    tins = [[steps.get(TINS[layer, part].step(each.point)) for part in parts] for each in stated]
    if all(mass and mass.table is each.table for each, tin in zip(stated, tins, strict=True) for mass in tin):
        for each, tin in zip(stated, tins, strict=True):
            empty, wet, dry = (mass.value for mass in tin if mass)
            del steps[each.step]
            if dry > empty and not agrees(each.value, ours := oven_moisture(*map(Fraction, (empty, wet, dry)))):
                findings.warnings.append(each.origin.about(differs(each.value, ours)))


def _check(steps: Steps, findings: Findings) -> None:
    values = {step: taken.value for step, taken in steps.items()}
    for step, taken in steps.items():
        if found := impossible(values, step, taken.column.unit):
            if step == found.steps[-1]:
                findings.faults.append(taken.origin.about(explain_impossible(found, values)))
        elif taken.column != SURFACE:
            flags = oddities(values, step, written=True)
            findings.warnings += [taken.origin.about(flag_name(flag)) for flag in flags]
