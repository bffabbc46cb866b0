"""Makes the manual's pictures again, from the real screens: `python -m tests.pictures [NAME...]`."""

import asyncio
import sys
import tempfile
from pathlib import Path

import pytest

from acquisition.language import LANGUAGES, set_language
from acquisition.record import journal
from tests.catalogues import ROOT
from tests.pictures.moments import MOMENTS


def main(names):
    for name in names or MOMENTS:
        for language in LANGUAGES:
            set_language(language)
            with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
                patch.setattr(journal, "wall_time", lambda: "2026-10-12T09:30:00.000+08:00")
                file = ROOT / "docs/pictures" / f"{name}-{language}.png"
                file.write_bytes(asyncio.run(MOMENTS[name](Path(folder, "data"), patch)))
                print(file.name)


main(sys.argv[1:])
