"""The XML parts of a zipped workbook, held to the limits before any is parsed."""

import io
import zipfile
from pathlib import Path

from acquisition.sheets.cells import MOST_CELLS, MOST_ROWS, MOST_UNPACKED_BYTES, locked, too_big
from devices.messages import BadInput

# A cell takes up to four tags. Counting them refuses a huge workbook in a fraction of the time that parsing would.
_MOST_TAGS = 5 * MOST_CELLS
_MOST_PARTS = 2000


def unpack(path: Path, content: bytes) -> dict[str, bytes]:
    """By name, in lower case."""
    found = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES or len(parts) > _MOST_PARTS:
            raise BadInput(
                "{file} unpacks to more than 50 MB or 2,000 parts. Copy the trial's table to a new file.", file=path
            )
        tags = 0
        for part in parts:
            with archive.open(part) as file:
                xml = file.read(part.file_size)
            if b"<" not in xml[:64]:
                continue
            tags += xml.count(b"<")
            if tags > _MOST_TAGS or xml.count(b"</row>") > MOST_ROWS:
                raise too_big(path)
            if b"<!ENTITY" in xml and part.filename.lower().endswith((".xml", ".rels")):
                raise ValueError("entities would unpack further, and no spreadsheet program writes them")
            found[part.filename.replace("\\", "/").lstrip("/").lower()] = xml
    if b":encryption-data" in found.get("meta-inf/manifest.xml", b""):
        raise locked(path)
    return found
