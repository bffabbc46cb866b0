"""What the page knows of the trial: enough to go on typing out of range. It changes only with the journal."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from acquisition.control.filing import EXTENDED
from acquisition.control.guidance import instruction
from acquisition.control.sequence import Target, in_working_order, instrument_for
from acquisition.control.snapshot import Snapshot
from acquisition.control.undo import describe, next_undo
from acquisition.language import _, say
from acquisition.procedure.plan import Plan
from acquisition.procedure.prompts import measure_name, place, section_name, step_name
from acquisition.procedure.steps import WEIGHED_IN_LOADS, Section, Step
from acquisition.record.entries import Kind
from acquisition.record.photo_entries import POINT, SUBJECTS, title_of
from acquisition.record.questions import questions
from acquisition.record.trial import Trial
from acquisition.results import labels
from devices.messages import Message
from devices.rig import Rig
from devices.units import Quantity, convertible, plain
from scoring.verdict import items_resting_on

Json = dict[str, Any]
# The part that each must exceed. The page checks that, since the laptop may refuse only after the hole is left.
_ABOVE = {"bottom": "surface", "wet": "empty", "dry": "empty"}


def trial_view(snapshot: Snapshot, rig: Rig) -> Json:
    trial = snapshot.trial
    sections = [section for section in Section if any(step.section is section for step in trial.steps)]
    together = [lane.sections for lane in snapshot.lanes if len(lane.sections) > 1]
    return {
        "uid": trial.uid,
        "id": trial.id,
        "machine": trial.details.machine_model,
        "simulated": trial.simulated,
        "entries": len(trial.entries),
        "choices": [_choice(trial, group, snapshot) for group in (*((each,) for each in sections), *together)],
        "sections": {section: _section(snapshot, rig, section) for section in sections},
        "steps": [_step(trial, rig, step) for step in in_working_order(trial)],
        "plot": trial.plan and _plot(trial.plan),
        "questions": [
            {
                "step": each.step,
                "entry": trial.values[each.step].seq,
                "text": say(each.message),
                "meant": each.meant and str(each.meant),
            }
            for each in questions(trial)
        ],
        "subjects": [
            {"subject": subject, "name": say(name), "count": sum(photo.subject == subject for photo in trial.photos)}
            for subject, name in SUBJECTS.items()
            if subject != POINT
        ],
        "result": _result(trial),
    }


def choice_name(sections: Sequence[Section], snapshot: Snapshot) -> Message:
    if len(sections) > 1 and len(snapshot.lanes) == 1:
        return Message("Follow the laptop")
    name, *others = map(section_name, sections)
    for other in others:
        name = Message("{first} / {second}", first=name, second=other)
    return name


def _choice(trial: Trial, sections: Sequence[Section], snapshot: Snapshot) -> Json:
    last = next_undo(trial, sections)
    undo = last and {
        "entry": last.seq,
        "text": say(describe(last)),
        "by": last.operator,
        "note": last.data["text"] if last.kind is Kind.NOTE else None,
        # Where the work goes back to.
        "step": last.data.get("step") if last.kind in (Kind.VALUE, Kind.LOAD, Kind.GOTO) else None,
    }
    return {"sections": list(sections), "name": say(choice_name(sections, snapshot)), "undo": undo}


def _section(snapshot: Snapshot, rig: Rig, section: Section) -> Json:
    """As on the laptop, a number is in the unit of the section's instrument if that is one that types."""
    instrument = rig.instruments.get(instrument_for(snapshot.trial, rig, section) or "")
    kept_in = snapshot.moisture_unit if section is Section.MOISTURE else section.units[0]
    keyed = instrument if instrument and instrument.keyboard else None
    unit = keyed.unit if keyed and keyed.unit else kept_in
    return {
        "wired": bool(instrument and not keyed),
        "keyed": bool(keyed),
        "unit": unit,
        "scale": float(Quantity(Decimal(1), unit).to(kept_in)) if convertible(unit, kept_in) else 1,
        "loads": section in WEIGHED_IN_LOADS,
    }


def _step(trial: Trial, rig: Rig, step: Step) -> Json:
    name, value = instrument_for(trial, rig, step.section), trial.values.get(step.id)
    instrument, loads = rig.instruments.get(name or ""), trial.loads.get(step.id, ())
    piece = instrument.extension if instrument and instrument.keyboard and step.part in EXTENDED else None
    spot = trial.plan.spot(step) if trial.plan and step.part != "dry" else None
    where = place(step, trial.plan)
    # The prompt names an extension only where it will be added.
    target = Target(step.section, name if piece else None, step)
    return {
        "id": step.id,
        "section": step.section,
        "point": step.point,
        "name": say(step_name(step)),
        "part": say(measure_name(step)),
        "title": say(title_of(POINT, step.id)),
        "prompt": say(instruction(trial, (step.section,), target)),
        "place": where and say(where),
        "spot": spot and {"pass": spot.pass_number, "along": float(spot.along_m)},
        # Hours after the others, so the page does not go on to it by itself.
        "later": step.part == "dry",
        "above": f"{step.id.rpartition('.')[0]}.{_ABOVE[step.part]}" if step.part in _ABOVE else None,
        "plus": float(piece.to(step.units[0])) if piece else 0,
        "value": value and {"text": str(value.quantity), "number": float(value.value), "by": value.operator},
        "loads": [plain(load.value) for load in loads],
        "total": f"{plain(sum((load.value for load in loads), Decimal(0)))} {step.units[0]}" if loads else None,
        "candidates": [{"seq": each.seq, "text": str(each.quantity)} for each in trial.candidates.get(step.id, ())],
    }


def _plot(plan: Plan) -> Json:
    return {"length": float(plan.plot.length_m), "passes": plan.plot.passes}


def _result(trial: Trial) -> Json:
    result, doubted = trial.result, items_resting_on(trial.open_flags)
    items = [
        {
            "name": say(labels.item_name(name)),
            "value": item.display or (f"({item.provisional_display})" if item.provisional_display else ""),
            "unit": item.requirement.unit,
            "limit": say(labels.limit_text(name)),
            "status": "incomplete" if name in doubted else item.status,
            "word": f"{item.done}/{item.needed}"
            if item.status == "incomplete"
            else say(labels.status_name("pending" if name in doubted else item.status)),
            "notes": [_("A value wants a second look.")] if name in doubted else list(map(say, labels.advice(item))),
        }
        for name, item in result.items.items()
    ]
    conditions = result.conditions
    layers = [layer.display or layer.provisional_display or "-" for layer in conditions.layers.values()]
    items.append(
        {
            "name": say(labels.conditions_name()),
            "value": "",
            "limit": say(labels.limit_text("moisture")),
            "status": conditions.status,
            "word": say(labels.status_name(conditions.status)),
            "notes": [
                _("Moisture {layers} %", layers=" / ".join(layers)),
                *map(say, labels.conditions_notes(conditions)),
            ],
        }
    )
    verdict = _("Verdict: {verdict}", verdict=labels.verdict_name(result.verdict))
    return {"items": items, "status": result.verdict, "verdict": verdict}
