"""The station's logo, tried before it is printed so that a bad one never stops a report."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import typst

from devices.messages import BadInput
from devices.userfiles import read_start

_MOST_BYTES = 5 * 1024 * 1024
_MOST_PIXELS = 25_000_000
# Its place on the cover, in millimetres.
_WIDTH, _HEIGHT = 70, 24
_TRIAL_PAGE = b'#image(read("logo", encoding: none), width: 1cm, height: 1cm)'


@dataclass(frozen=True, slots=True)
class Logo:
    content: bytes
    # Across and down, as large as its place allows.
    size_mm: tuple[float, float]


@contextmanager
def folder_with(pictures: Mapping[str, bytes]) -> Iterator[Path]:
    """Typst reads a picture only from a file in its own folder."""
    with tempfile.TemporaryDirectory(prefix="fieldgauge-") as folder:
        for name, content in pictures.items():
            (Path(folder) / name).write_bytes(content)
        yield Path(folder)


def read_logo(path: Path) -> Logo:
    """Both Word and the PDF must be able to take it, so that the two reports look alike."""
    from docx.image.image import Image

    content = read_start(path, _MOST_BYTES + 1)
    too_large = BadInput("{file} is over 5 MB or 25 million pixels. Save a smaller copy in its place.", file=path)
    if len(content) > _MOST_BYTES:
        raise too_large
    try:
        image = Image.from_blob(content)
        scale = min(_WIDTH / image.px_width, _HEIGHT / image.px_height)
        if image.px_width * image.px_height <= _MOST_PIXELS:
            with folder_with({"logo": content}) as folder:
                (folder / "page.typ").write_bytes(_TRIAL_PAGE)
                typst.compile(folder / "page.typ", ignore_system_fonts=True, pdf_standards=["a-2b"])
            return Logo(content, (image.px_width * scale, image.px_height * scale))
    # The two readers fail in many ways on a file that is cut short.
    except Exception:
        raise BadInput("{file} is not a whole PNG or JPEG picture. Open it and save it as PNG.", file=path) from None
    raise too_large
