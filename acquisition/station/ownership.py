"""Which crew each trial at the office belongs to. The broker keeps crews to their topics, and this to their trials."""

from acquisition.exchange.segment import RefusalReason, Refused
from acquisition.record.journal import Chain, Journal
from acquisition.station.topics import Laptop
from devices.messages import Message

_FIRST_CREW = "SELECT crew FROM senders JOIN chains ON chain = key WHERE origin = ? AND NOT relayed ORDER BY key"


def admit(journal: Journal, laptop: Laptop, chain: Chain) -> None:
    """Refuses unless the laptop's crew may add to the chain. Call it in the transaction that adds."""
    if chain.origin == journal.identity:
        raise Refused(
            RefusalReason.OWN,
            Message(
                "It began in this data folder, or in a copy of it, and such a trial is never changed over MQTT. "
                "Collect into a data folder that is not a copy of a laptop's, or import the trial as a bundle."
            ),
        )
    database = journal.database
    relayed = laptop.identity != chain.origin
    sender = database.execute("SELECT crew, relayed FROM senders WHERE chain = ?", (chain.key,)).fetchone()
    if sender and sender[0] == laptop.crew and relayed >= sender[1]:
        return
    # Copies of one data folder may serve several crews, so any crew may bring a new trial of its laptop's own.
    if chain.length or relayed:
        owner = sender if sender and not sender[1] else database.execute(_FIRST_CREW, (chain.origin,)).fetchone()
        if owner and owner[0] != laptop.crew:
            raise Refused(
                RefusalReason.FOREIGN,
                Message('It belongs to crew "{crew}". Only that crew, or a bundle, can add to it.', crew=owner[0]),
            )
        if chain.length and relayed and not owner:
            raise Refused(
                RefusalReason.FOREIGN, Message("Only the laptop on which it began, or a bundle, can add to it.")
            )
    database.execute("INSERT OR REPLACE INTO senders VALUES (?, ?, ?)", (chain.key, laptop.crew, relayed))
