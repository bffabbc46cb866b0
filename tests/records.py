"""Trials to send about, and ways of spoiling them."""

import json
import shutil

from acquisition.exchange.segment import Segment
from acquisition.record.entries import NO_HASH, Draft, Kind, chain_hash


def depth(point, centimetres="10.5", **more):
    data = {"step": f"depth.{point}.surface", "value": centimetres, "unit": "cm", "how": "typed"}
    return Draft(Kind.VALUE, data | more)


def report_of(chain, number="R-1"):
    return Draft(Kind.REPORT, {"number": number, "draft": False, "length": chain.length, "hash": chain.head})


def begin(journal, trial_id="T1", points=4):
    """A trial of two opening entries and one more for each point."""
    journal.create(trial_id, [Draft(Kind.DETAILS, {"operator": "试验员甲", "site": "7号地"})])
    return go_on(journal, trial_id, *map(depth, range(1, points + 1)))


def go_on(journal, trial_id, *drafts):
    for draft in drafts:
        journal.append(journal.chain(trial_id), [draft], "试验员甲")
    return journal.chain(trial_id)


def segment_of(journal, trial_id="T1", after=0, until=None):
    chain = journal.chain(trial_id)
    entries = journal.entries(chain)
    return Segment(chain.uid, after, entries[after - 1].hash if after else NO_HASH, entries[after:until]).json()


def rehashed(segment):
    """With hashes that fit whatever its entries now say."""
    head = segment.get("previous", NO_HASH)
    for entry in segment["entries"]:
        fields = {key: value for key, value in entry.items() if key != "hash"}
        body = json.dumps(fields, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
        head = entry["hash"] = chain_hash(head, body)
    return segment | {"head": head}


def rewrite(journal, old, new):
    """Changes trial T1 and works out every hash again."""
    chain, head = journal.chain("T1"), NO_HASH
    for seq, body, _hash in journal.rows(chain):
        body = body.replace(old, new)
        head = chain_hash(head, body)
        query = "UPDATE entries SET body = ?, hash = ? WHERE chain = ? AND seq = ?"
        journal.database.execute(query, (body, head, chain.key, seq))
    journal.database.execute("UPDATE chains SET head = ? WHERE key = ?", (head, chain.key))


def heads(*journals):
    return sorted((chain.uid, chain.length, chain.head) for journal in journals for chain in journal.chains())


def copy_of(journal, into):
    journal.database.backup(into.database)
    return into


def contents(journal):
    return list(journal.database.iterdump())


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def copy_folder(source, target):
    """As a flat battery leaves it, if it is open. Wine lacks what `copytree` would copy with by default."""
    return shutil.copytree(
        source, target, ignore=shutil.ignore_patterns("*-shm", "locks"), copy_function=shutil.copyfile
    )
