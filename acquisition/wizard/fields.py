"""Has the tester pick the sender and the field from a real MQTT message."""

from functools import partial

from acquisition.wizard.offers import AGAIN, ELSEWHERE, figure, settled, source
from acquisition.wizard.probes import probe_on_broker
from acquisition.wizard.proving import prove
from acquisition.wizard.questions import Option, Script, pick, recover, verbatim, work
from acquisition.wizard.rigfile import RigFile
from devices.codecs.values import shown
from devices.discovery.candidates import Candidate, Kind, Table
from devices.discovery.mqtt import Sample, await_message
from devices.links.endpoints import Broker
from devices.messages import Message, Problem

_WAIT = Option(Message("None of these: wait for another message"), "again")


def confirm_field(rig: RigFile, keys: Table, kind: Kind) -> Script[Table | None]:
    """The keys that read a field of the messages on `keys`' broker and topic, or None to choose another."""
    broker = rig.instrument(keys | {"profile": "number", "measures": "soil", "unit": "kg"}).endpoint
    assert isinstance(broker, Broker)
    while True:
        sample = yield from work(
            Message("Finding the instrument"), partial(await_message, broker, str(keys["topic"]), kind)
        )
        chosen: Candidate | str
        if isinstance(sample, Problem):
            chosen = yield from recover(sample, [AGAIN, ELSEWHERE])
        else:
            own = (yield from _which_sender(sample)) if sample.senders else sample
            chosen = own if isinstance(own, str) else (yield from _which_field(broker, kind, own))
        if isinstance(chosen, Candidate):
            proved = yield from prove(rig, keys | (yield from settled(chosen)), chosen, [AGAIN, ELSEWHERE])
            if isinstance(proved, dict):
                return proved
            chosen = proved
        if chosen == ELSEWHERE.value:
            return None


def _which_sender(sample: Sample) -> Script[Sample | str]:
    options: list[Option[Sample | str]] = [
        Option(verbatim(shown(name)), own, _last_sent(own)) for name, own in sample.senders
    ]
    if sample.candidates:
        options.append(Option(Message("These are all one instrument, or it is on another topic"), sample))
    note = Message("Several senders seem to share a topic. Only the one that you choose will be read.")
    return (yield from pick(Message("Which sender is this instrument?"), [*options, _WAIT, ELSEWHERE], note, None))


def _which_field(broker: Broker, kind: Kind, sample: Sample) -> Script[Candidate | str]:
    if kind == "probe" and (moved := (yield from probe_on_broker(broker, sample.candidates))):
        return (yield from recover(moved, [AGAIN, ELSEWHERE])) if isinstance(moved, Problem) else moved
    several = len(sample.messages) > 1
    options: list[Option[Candidate | str]] = [
        Option(figure(each), each, source(each, with_topic=several)) for each in sample.candidates
    ]
    title = Message("Which of these is the measurement?")
    return (yield from pick(title, [*options, _WAIT, ELSEWHERE], _last_sent(sample), None))


def _last_sent(sample: Sample) -> Message:
    topic = str(sample.candidates[0].keys["topic"])
    return Message("{topic} sent: {message}", topic=topic, message=sample.messages[topic])
