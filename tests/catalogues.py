"""Finds the translatable templates in the source, and what the catalogues make of them.

`python -m tests.catalogues [PATH...]` prints the entries that are missing for those files or folders, ready to fill in.
"""

import ast
import sys
from functools import cache
from pathlib import Path

import polib

from acquisition.language import CATALOGUES

ROOT = Path(__file__).parent.parent
PACKAGES = [ROOT / "acquisition", ROOT / "devices"]
MARKERS = {"_", "Message", "Problem", "BadInput"}


@cache
def _marked_in(file):
    calls = (node for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))) if isinstance(node, ast.Call))
    marking = (call for call in calls if getattr(call.func, "id", None) in MARKERS and call.args)
    return [(call.args[0], f"{file}:{call.lineno}") for call in marking]


def marked_arguments(paths=PACKAGES):
    """The first argument of each marking call, with its place."""
    for path in paths:
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            yield from _marked_in(file)


def templates(paths=PACKAGES):
    return {argument.value: place for argument, place in marked_arguments(paths) if isinstance(argument, ast.Constant)}


def entries():
    return [(file.name, entry) for file in sorted(CATALOGUES.glob("zh/*.po")) for entry in polib.pofile(str(file))]


def missing(paths=PACKAGES):
    translated = {entry.msgid for _, entry in entries() if entry.msgstr}
    return {template: place for template, place in templates(paths).items() if template not in translated}


if __name__ == "__main__":
    for template in missing([Path(name) for name in sys.argv[1:]] or PACKAGES):
        print(polib.POEntry(msgid=template).__unicode__(wrapwidth=0))
