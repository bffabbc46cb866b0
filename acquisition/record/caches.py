"""Rebuilds the journal's tables that can be emptied at no loss, when damage is confined to them."""

from contextlib import suppress

from acquisition.record.database import CACHES, SCHEMA
from acquisition.record.failures import Damaged, StorageFailed, explained
from acquisition.record.journal import Journal

_RECORD = ("folder", "chains", "entries", "senders")


def is_sound(journal: Journal, table: str | None = None) -> bool:
    """By SQLite's own check of the pages and indexes: of one table, or of the whole file."""
    with suppress(Damaged), explained(journal.folder):
        return journal.database.execute(f"PRAGMA integrity_check({table or 1})").fetchall() == [("ok",)]
    return False


def rebuild_caches(journal: Journal) -> bool:
    """Whether it did. A journal with damage anywhere else is left as it is, for restoring."""
    database = journal.database
    with suppress(StorageFailed), explained(journal.folder):
        spoiled = [table for table in CACHES if not is_sound(journal, table)]
        if not (spoiled and journal.migrated and all(is_sound(journal, table) for table in _RECORD)):
            return False
        try:
            with journal.writing():
                # DROP would have to read the damaged pages. VACUUM takes them back.
                database.execute("PRAGMA writable_schema = ON")
                database.executemany("DELETE FROM sqlite_master WHERE tbl_name = ?", [(table,) for table in spoiled])
                database.execute("PRAGMA writable_schema = RESET")
                for table in spoiled:
                    database.execute(next(each for each in SCHEMA if each.startswith(f"CREATE TABLE {table} ")))
        finally:
            database.execute("PRAGMA writable_schema = RESET")
        database.execute("VACUUM")
        return True
    return False
