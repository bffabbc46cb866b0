"""The state of a trial: a fold over its entries, so that resuming is the same as starting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, Self

from acquisition.procedure.steps import Section, Step, steps_in_order, tin_of
from acquisition.record.details import DEFAULT_MOISTURE_POINTS
from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import State, apply, undone_actions
from acquisition.record.oddities import oddities
from acquisition.record.standard import check_standard
from acquisition.record.values import Flag, Malformed, text
from scoring import ATTESTATIONS, LAYERS, Measurements, Result, Unusual, judge
from scoring.verdict import without_outlooks

_CHECKPOINT_ENTRIES = 16


@dataclass
class Trial(State):
    """Never changed once made: `after` gives the next one, so any thread may keep this."""

    # What this data folder calls it.
    id: str = ""
    entries: tuple[Entry, ...] = ()
    # The actions that stand undone, each with the entry that undid it.
    undone: Mapping[int, Entry] = field(default_factory=dict)
    # The state before each `_CHECKPOINT_ENTRIES` entries, so that an undo need not fold the whole trial again.
    _checkpoints: tuple[dict[str, Any], ...] = field(default=(), compare=False, repr=False)

    @classmethod
    def of(cls, entries: Sequence[Entry], local_id: str | None = None) -> Self:
        """Raises Malformed if fieldgauge could not have written these entries, or else perhaps OtherStandard."""
        try:
            if [entry.seq for entry in entries if entry.kind is Kind.TRIAL] != [entries[0].seq]:
                raise Malformed("a trial has one opening entry")
            trial = cls(id=local_id or text(entries[0].data, "id"), entries=tuple(entries))
            check_standard(entries[0], trial.id)
            for entry in entries:
                datetime.fromisoformat(entry.time)
            trial.undone = undone_actions(entries)
            return trial._folded_from(0)
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise Malformed(str(error)) from error

    def after(self, entries: Sequence[Entry]) -> Self:
        whole, checkpoints = (*self.entries, *entries), self._checkpoints
        state, start, undone = self.copied(), len(self.entries), self.undone
        if turned := [entry.data["action"] for entry in entries if entry.kind in (Kind.UNDO, Kind.REDO)]:
            last = (min(*turned, start) - 1) // _CHECKPOINT_ENTRIES
            state, checkpoints = State(**checkpoints[last]).copied(), checkpoints[:last]
            start, undone = last * _CHECKPOINT_ENTRIES, undone_actions(entries, undone)
        return type(self)(**state, id=self.id, entries=whole, undone=undone, _checkpoints=checkpoints)._folded_from(
            start
        )

    def _folded_from(self, start: int) -> Self:
        """Completes a trial that is being made, whose state is that of its first `start` entries."""
        for index, entry in enumerate(self.entries[start:], start):
            if index % _CHECKPOINT_ENTRIES == 0:
                self._checkpoints += (self.copied(),)
            if entry.action not in self.undone:
                apply(self, entry)
        return self

    @property
    def started(self) -> str:
        return self.entries[0].time

    @property
    def head(self) -> str:
        return self.entries[-1].hash

    @property
    def moisture_points(self) -> int:
        return self.details.moisture_points or DEFAULT_MOISTURE_POINTS

    def _uses(self, section: Section, method: str) -> bool:
        if section in self.begun:
            return True
        if self.details.moisture_method:
            return self.details.moisture_method in (method, "both")
        return any(section in instrument["measures"] for instrument in self.rig.values())

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        oven = self._uses(Section.TINS, "oven")
        probe = self._uses(Section.MOISTURE, "probe") or not oven
        direct = self.details.depth_method == "direct"
        return steps_in_order(self.moisture_points, probe=probe, oven=oven, direct_depth=direct)

    @cached_property
    def measurements(self) -> Measurements:
        details = self.details
        return Measurements(
            values={name: value.value for name, value in self.values.items()},
            moisture_units={name: value.unit for name, value in self.values.items() if value.unit.startswith("%")},
            moisture_points=details.moisture_points if self.sheet else self.moisture_points,
            bulk_density=details.bulk_density,
            moisture_rule=details.moisture_rule,
            attestations={name: getattr(details, name) for name in ATTESTATIONS},
        )

    @cached_property
    def result(self) -> Result:
        return without_outlooks(judge(self.measurements), self.open_flags)

    def flags(self, step_id: str) -> tuple[Flag | Unusual, ...]:
        """Everything about a filled step's value that deserves a second look."""
        value = self.values[step_id]
        noted = dict.fromkeys(flag for part in (value, *value.loads) for flag in part.flags)
        return (*noted, *oddities(self.measurements.values, step_id, written=value.is_written))

    def unconfirmed(self, step_id: str) -> tuple[Flag | Unusual, ...]:
        return tuple(flag for flag in self.flags(step_id) if (self.values[step_id].seq, flag) not in self.confirmed)

    @cached_property
    def open_flags(self) -> tuple[str, ...]:
        """The steps whose flags are neither corrected nor confirmed."""
        return tuple(step.id for step in self.steps if step.id in self.values and self.unconfirmed(step.id))

    def confirmation(self, step_id: str) -> Entry | None:
        """Who said that a filled step's flagged value stands. None if it has no flag, or one is still open."""
        flags = self.flags(step_id)
        return self.confirmed[self.values[step_id].seq, flags[-1]] if flags and not self.unconfirmed(step_id) else None

    def tin_number(self, step: Step) -> str:
        """Tins count up from 1 unless the tester says otherwise."""
        place = (step.point - 1) * len(LAYERS) + LAYERS.index(str(step.layer)) + 1
        return (self.counted_tins | self.tins).get(tin_of(step), str(place))
