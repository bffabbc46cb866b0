"""Output files that appear whole or not at all, under names that every system accepts."""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from devices.causes import cause_of
from devices.file_names import refuse_device
from devices.messages import Problem

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_NAME_BYTES = 120


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Gives an empty file beside `path` to write to, which takes its place if the block ends well."""
    refuse_device(path)
    # A link stays a link, and what it points to is replaced.
    target = Path(os.path.realpath(path))
    draft = target.parent / f".fieldgauge-{os.urandom(6).hex()}.part"
    try:
        _check_place(path)
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except PermissionError:
        raise Problem(
            "{file} cannot be written. Close it if it is open in Excel, WPS or a PDF reader, or choose another folder.",
            file=path,
        ) from None
    except OSError as error:
        raise Problem("{file} was not written: {cause}.", file=path, cause=cause_of(error)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _check_place(path: Path) -> None:
    if not path.parent.is_dir():
        raise Problem(
            "{file}: the folder {folder} does not exist. Create it, or choose another.", file=path, folder=path.parent
        )
    if path.is_dir():
        raise Problem("{file} is a folder. Give the name of a file in it.", file=path)
    if path.exists() and not path.is_file():
        raise Problem("{file} is not an ordinary file. Choose another name.", file=path)


def free_path(path: Path) -> Path:
    """The path itself if nothing is there, or else the first that is free of `name-2`, `name-3`..."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in chain([path], numbered) if not os.path.lexists(each))


def safe_name(text: str) -> str:
    """A user's text as one file name, with room for a suffix. It is never a path, hidden, an option or a device."""
    visible = "".join(
        "_" if unicodedata.category(letter) in ("Cc", "Cf", "Cs", "Zl", "Zp") else letter for letter in text
    )
    name = _FORBIDDEN.sub("_", visible).lstrip(" .-~").encode()[:_NAME_BYTES].decode(errors="ignore").rstrip(" .")
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name or "_"
