"""A trial at one end of a link in virtual time: the real session, codec, capture, controller and journal."""

from acquisition.procedure.steps import Section
from tests.devices.network import Network
from tests.trials import Desk


class Linked(Network):
    """One instrument, on its first section. Hands its reports to the `desk`, and ticks, as `Runner` does."""

    def __init__(self, journal, keys, **network):
        super().__init__(keys, deliver=lambda report: self._at_the_desk().hear(report), **network)
        self.desk = Desk(journal, "T1", {"0": keys}, sections=(Section(keys["measures"][0]),))
        self.desk.link("0", up=False)
        self.every(0.5, lambda: self.asleep or self._at_the_desk().wait(0))

    def _at_the_desk(self):
        self.desk.now = self.now + 5e-7
        return self.desk

    def do(self, command, **arguments):
        self._at_the_desk().do(command, **arguments)

    @property
    def saved(self):
        return {step: str(value.value) for step, value in self.desk.trial.values.items()}

    @property
    def refused(self):
        """Each refusal's reason, and the values that it kept as candidates."""
        fields = [event.fields for event in self.desk.events if event.kind == "refused"]
        return [(each["reason"], *(kept["value"] for kept in each.get("candidates", ()))) for each in fields]
