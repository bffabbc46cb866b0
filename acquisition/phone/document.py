"""The page as one document, so that a browser has all of it or none when it is reopened out of range."""

import json
from base64 import b64encode
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path

from acquisition.control.cues import Cue
from acquisition.language import LANGUAGES, speaking
from acquisition.phone.words import page_words

_FOLDER = Path(__file__).parent / "page"
# They share one scope, in this order.
_SCRIPTS = ("store", "sound", "link", "work", "photos", "parts", "sheets", "screens", "start")


@dataclass(frozen=True, slots=True)
class Document:
    html: str
    # A page that finds the laptop on another version loads itself again.
    version: str
    policy: str


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


def _source(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"


@cache
def document() -> Document:
    words = {}
    for language in LANGUAGES:
        with speaking(language):
            words[language] = page_words()
    given = json.dumps({"words": words, "cues": {cue.name: cue.value for cue in Cue}}).replace("<", "\\u003c")
    frame, style, code = _read("index.html"), _read("style.css"), "".join(_read(f"{name}.js") for name in _SCRIPTS)
    version = sha256((given + frame + style + code).encode()).hexdigest()[:12]
    script = f'"use strict";\nconst VERSION = "{version}", GIVEN = {given};\n{code}'
    policy = (
        f"default-src 'none'; script-src {_source(script)}; style-src {_source(style)}; connect-src 'self'; "
        "img-src blob: data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    html = frame.replace("<style>", f"<style>{style}").replace("<script>", f"<script>{script}")
    return Document(html, version, policy)
