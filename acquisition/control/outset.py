"""What a run knows from outside the trial when it begins, since the controller reads no clock and no file."""

from dataclasses import dataclass
from datetime import date

from acquisition.record.clock import ClockDoubt
from acquisition.record.days import day_of
from acquisition.record.register import Registered
from acquisition.record.trial import Trial
from devices.messages import Message


@dataclass(frozen=True, slots=True)
class Outset:
    # By the wall clock.
    now: str = ""
    clock: ClockDoubt | None = None
    # All the station's equipment, with the rig's instruments.
    equipment: tuple[Registered, ...] = ()
    # What is wrong with the register.
    faults: tuple[Message, ...] = ()

    def doubt(self, trial: Trial) -> ClockDoubt | None:
        """Until the tester says that the clock is right."""
        return self.clock if self.clock and self.clock.newest not in trial.wrong_times else None

    def today(self, trial: Trial) -> date:
        """The least that it can be."""
        doubt = self.doubt(trial)
        return day_of(doubt.newest if doubt else self.now or trial.entries[-1].time)
