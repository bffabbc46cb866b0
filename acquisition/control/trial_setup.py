"""The entries that bring a trial's details, sampling plan and instruments up to date."""

from acquisition.procedure.plan import draw_plan
from acquisition.procedure.steps import Section, step
from acquisition.record.details import DEFAULT_MOISTURE_POINTS, Details
from acquisition.record.entries import Draft, Kind
from acquisition.record.fold import State, plan_draft
from devices.messages import BadInput
from devices.rig import Rig


def rig_drafts(trial: State, rig: Rig) -> list[Draft]:
    instruments = {name: instrument.record() for name, instrument in rig.instruments.items()}
    return [Draft(Kind.RIG, instruments)] if instruments and instruments != trial.rig else []


def details_drafts(trial: State, given: Details, spare_seed: int) -> list[Draft]:
    """`spare_seed` draws the plan if the details name no seed. BadInput if they contradict what has been measured."""
    before = trial.details.model_dump(mode="json")
    changes = {key: value for key, value in given.stated().items() if value != before[key]}
    if not changes:
        return []
    details = Details.model_validate(before | changes)
    points = details.moisture_points or DEFAULT_MOISTURE_POINTS
    if "depth_method" in changes and Section.DEPTH in trial.begun:
        raise BadInput(
            "Depths have been measured, so depth_method cannot change. Undo them first, or start a new trial."
        )
    measured = [step(name) for name in (*trial.values, *trial.candidates)]
    most = max((each.point for each in measured if each.layer), default=0)
    if "moisture_points" in changes and most > points:
        raise BadInput("Moisture has been measured at point {most}, so moisture_points cannot be less.", most=most)
    return [Draft(Kind.DETAILS, changes), *_plan_drafts(trial, details, points, spare_seed)]


def _plan_drafts(trial: State, details: Details, points: int, spare_seed: int) -> list[Draft]:
    """A plan is drawn before measuring: a first one until the tilled ground is sampled, another until anything is."""
    old = trial.plan
    too_late = trial.begun if old else trial.begun - {Section.MOISTURE, Section.TINS}
    if details.plot is None or too_late:
        return []
    seed = details.plan_seed if details.plan_seed is not None else old.seed if old else spare_seed
    plan = draw_plan(details.plot, points, seed)
    return [plan_draft(plan)] if plan != old else []
