"""Tells apart the senders that share a topic, by the field in which each names itself."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from devices.codecs.payloads import name_at
from devices.discovery.leaves import leaves, parsed

# Fields that can only name a device.
_CERTAIN = re.compile(
    r"""(?ix) (?:^|\.) "? (?: dev_?eui | (?:dev|device|sensor|probe|node|client)[-_]?(?:id|name|sn)
    | mac | imei | serial_?(?:no|number) | 设备(?:编号|号|名称) ) "? $"""
)
# These may instead number the message, as Alink's id does, or name the quantity, as SenML's base name can.
_LIKELY = re.compile(
    r"""(?ix) (?:^|[._"]) (?: u?id | sn | serial | name | dev | device | sensor | probe | node | sender | source | src
    | station | addr | address | bn ) "? $ | 编号"""
)
_MOST_FIELDS = 200


class Naming(NamedTuple):
    """The field that names the sender, and what it holds in each message that has it."""

    path: str
    names: list[str | None]
    certain: bool

    @property
    def senders(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self.names)))


def naming_in(payloads: Sequence[bytes]) -> Naming | None:
    """The field that shows several senders, else one that could."""
    messages = [parsed(payload) for payload in payloads]
    found = []
    fields = dict(each for message in messages for each in leaves(message)[:_MOST_FIELDS])
    for path, leaf in list(fields.items())[:_MOST_FIELDS]:
        # rtl_433 puts all that it hears on one topic, each with its model and id.
        certain = bool(_CERTAIN.search(path)) or (path == "id" and "model" in fields)
        likely = certain or bool(_LIKELY.search(path))
        # A list's order is not to be relied on: an uplink lists the gateways that heard it.
        if ("[" in path and path != "[0].bn") or not (likely or isinstance(leaf, str)):
            continue
        names = [name_at(path, message) for message in messages]
        given = list(filter(None, names))
        # Under any other name, a word that goes away and comes back shows senders taking turns.
        takes_turns = len(list(groupby(given))) > len(set(given)) and not re.match(r"\s*[-+.\d]", str(leaf))
        if given and max(len(path), *map(len, given)) <= 200 and (likely or takes_turns):
            found.append(Naming(path, names, certain))
    return max(found, key=lambda naming: (len(naming.senders) > 1, naming.certain), default=None)
