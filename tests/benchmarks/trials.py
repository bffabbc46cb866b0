"""Runs seeded whole trials through the controller, with a field crew's habits, and holds each value against the truth.

python -m tests.benchmarks.trials [TRIALS [FIRST_SEED]]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from random import Random
from statistics import fmean, median
from tempfile import TemporaryDirectory

from acquisition.record.journal import Journal
from scoring import judge
from simulators.field import Field, Tilth
from tests.benchmarks.capture import DAYS
from tests.benchmarks.sites import stands_for
from tests.benchmarks.testers import UNITS, Tester


@dataclass
class Outcome:
    seed: int
    day: str
    counts: Counter
    refusals: Counter
    unheard: list
    # Each a step, what its loads held, what was saved for them, and its flags.
    wrong: list
    # How far each item's figure lies from the field's own.
    errors: dict


def field_for(seed, chance):
    """Now and then a machine leaves next to no straw on the surface, or next to no clods."""
    field = Field(Tilth(depth_cm=chance.uniform(16, 24), crushing_pct=chance.uniform(55, 90)), seed)
    if chance.random() < 0.3:
        field.truth[f"straw.{chance.randint(1, 6)}.surface"] = Decimal(5 * chance.randint(4, 12))
    if chance.random() < 0.2:
        name, mass = f"soil.{chance.randint(1, 3)}.clods", Decimal("0.05") * chance.randint(4, 12)
        field.truth[name], field.buckets[name] = mass, (mass,)
    return field


def run_trial(seed):
    chance, day = Random(seed), list(DAYS)[seed % len(DAYS)]
    weather, habits, noise = DAYS[day]
    field = field_for(seed, chance)
    with TemporaryDirectory() as data, Journal(Path(data)) as journal:
        journal.database.execute("PRAGMA synchronous = OFF")
        tester = Tester(journal, stands_for(weather, noise, chance), field, replace(habits, steady_lean=0), chance)
        tester.work()
    trial = tester.site.desk.trial
    tester.counts["values"] = len(trial.steps)
    tester.counts["flagged"] = sum(bool(trial.flags(name)) for name in trial.values)
    wrong = [
        (step.id, tester.held[step.id], tester.saved[step.id], step.id in trial.values and trial.flags(step.id))
        for step in trial.steps
        if not is_right(trial, step, tester.held[step.id], tester.saved[step.id])
    ]
    return Outcome(seed, day, tester.counts, tester.refusals, tester.unheard, wrong, errors_of(trial, field))


def is_right(trial, step, held, saved):
    """Each load is within the tolerance, and the record's value is their sum."""
    tolerance = UNITS[step.section][1] + 1e-9
    if step.id not in trial.values or len(held) != len(saved):
        return False
    pairs = zip(sorted(held), sorted(saved), strict=True)
    is_sum = abs(float(trial.values[step.id].value) - sum(saved)) < 1e-6
    return is_sum and all(least - tolerance <= got <= most + tolerance for (least, most), got in pairs)


def errors_of(trial, field):
    true = judge(replace(trial.measurements, values={step.id: field.truth[step.id] for step in trial.steps}))
    pairs = zip(trial.result.items.items(), true.items.values(), strict=True)
    return {name: abs(float(got.value - right.value)) for (name, got), right in pairs if got.value is not None}


def report(name, outcomes):
    counts, refusals = (sum((getattr(each, what) for each in outcomes), Counter()) for what in ("counts", "refusals"))
    wrong, keys = [case for each in outcomes for case in each.wrong], [each.counts["keys"] for each in outcomes]
    flagged = sum(bool(flags) for *_case, flags in wrong)
    worst = {item: round(max(each.errors.get(item, 0) for each in outcomes), 2) for item in outcomes[0].errors}
    print(
        f"{name}: {len(outcomes)} trials, {counts['values']} values ({counts['flagged']} flagged), "
        f"{counts['loads']} loads\n"
        f"  wrong or misfiled: {len(wrong) - flagged} with no flag, {flagged} with one; "
        f"unheard: {sum(len(each.unheard) for each in outcomes)}\n"
        f"  keys a trial: mean {fmean(keys):.1f}, median {median(keys):g}, most {max(keys)}; "
        f"loads taken again a trial: {counts['again'] / len(outcomes):.1f}; typed: {counts['typed']}\n"
        f"  worst error of an item: {worst}\n"
        f"  refused: {dict(refusals.most_common())}"
    )


def main(trials=1000, first_seed=0):
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(run_trial, range(first_seed, first_seed + trials)))
    for day in DAYS:
        report(day, [each for each in outcomes if each.day == day])
    report("all", outcomes)
    for each in outcomes:
        if each.wrong or each.unheard:
            print(f"seed {each.seed}: wrong {each.wrong[:2]}, unheard {each.unheard[:3]}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
