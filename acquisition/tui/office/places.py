"""What a chooser lists: the places to begin from, and what a folder holds."""

import os
import stat
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from pathlib import Path

import platformdirs

from acquisition.computer.drives import drives
from acquisition.language import _
from devices.causes import cause_of
from devices.messages import Problem


class Sort(Enum):
    STICK = auto()
    FOLDER = auto()
    FILE = auto()
    # The row that stands for the open folder itself.
    HERE = auto()


@dataclass(frozen=True, slots=True)
class Place:
    sort: Sort
    name: str
    path: Path
    remark: str = ""


def starting_places(last: str) -> list[Place]:
    """Sticks come first. `last` is the folder that was last saved to."""
    found = drives()
    sticks = [Place(Sort.STICK, _("USB stick {name}", name=each.name), each.path) for each in found if each.stick]
    usual = {
        platformdirs.user_desktop_path(): _("Desktop"),
        platformdirs.user_documents_path(): _("Documents"),
        platformdirs.user_downloads_path(): _("Downloads"),
        Path.home(): _("Home folder"),
    }
    if last and Path(last) not in (each.path for each in found):
        usual.setdefault(Path(last), _("Last used: {name}", name=Path(last).name))
    return [
        *sticks,
        *(Place(Sort.FOLDER, name, path) for path, name in usual.items() if os.path.isdir(path)),  # noqa: PTH112
        *(Place(Sort.FOLDER, _("Drive {name}", name=each.name), each.path) for each in found if not each.stick),
    ]


def contents(folder: Path) -> list[Place]:
    """Folders by name, and then files, the newest first. Raises Problem."""
    folders, files = [], []
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                # A link may lead nowhere, and a file may have a time that no calendar has.
                with suppress(OSError, ValueError, OverflowError):
                    facts = entry.stat()
                    if _is_hidden(entry.name, facts):
                        continue
                    if stat.S_ISDIR(facts.st_mode):
                        folders.append(Place(Sort.FOLDER, entry.name, Path(entry.path)))
                    elif stat.S_ISREG(facts.st_mode):
                        saved = datetime.fromtimestamp(max(facts.st_mtime, 86_400)).astimezone()
                        files.append(Place(Sort.FILE, entry.name, Path(entry.path), f"{saved:%Y-%m-%d %H:%M}"))
    except (FileNotFoundError, NotADirectoryError):
        raise Problem("{folder} was not found. Check the name, and that the stick is in.", folder=folder) from None
    except PermissionError:
        raise Problem("You may not open {folder}. Choose another folder.", folder=folder) from None
    except OSError as error:
        raise Problem("{folder} cannot be opened: {cause}.", folder=folder, cause=cause_of(error)) from None
    folders.sort(key=lambda place: place.name.casefold())
    files.sort(key=lambda place: place.name.casefold())
    return [*folders, *sorted(files, key=lambda place: place.remark, reverse=True)]


def _is_hidden(name: str, facts: os.stat_result) -> bool:
    """Excel and WPS keep a file that begins with ~$ beside one that is open."""
    by_windows = getattr(facts, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
    return bool(by_windows) or name.startswith((".", "~$")) or name in ("System Volume Information", "$RECYCLE.BIN")
