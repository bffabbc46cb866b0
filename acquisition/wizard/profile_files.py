"""The station's own profiles: where the wizard looks for them, and where it keeps them for backups to carry."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

from acquisition.computer.drives import drives
from acquisition.files import free_path, safe_name, whole_file
from acquisition.wizard.rigfile import RigFile
from devices.causes import cause_of
from devices.discovery.candidates import Kind
from devices.messages import BadInput, Problem
from devices.profile import load_profile
from devices.userfiles import TOML_LIMIT, read_start

_FOLDER = "profiles"
# A folder's own files, those of a data folder or backup that it is, and those of one that it holds.
_PLACES = (f"{_FOLDER}/*.toml", "*.toml", f"*/{_FOLDER}/*.toml", f"*/*/{_FOLDER}/*.toml")
_MOST_FILES = 30


def own_profiles(rig: RigFile, kind: Kind, named: Path | None = None) -> list[str]:
    """Those for this kind: in the file or folder that the tester `named`, beside the rig, and on USB sticks."""
    paths = _files_in(rig.path.parent, _PLACES[:2])
    paths += [] if named is None else _files_in(named, _PLACES) if named.is_dir() else [named]
    paths += [path for drive in drives() if drive.stick for path in _files_in(drive.path, _PLACES)]
    found: dict[str, str] = {}
    for path in paths:
        with suppress(Problem):
            profile = load_profile(str(path.absolute()))
            if profile.kind in (kind, "any") and profile.codec in ("lines", "packets"):
                found.setdefault(profile.model_dump_json(exclude={"name"}), profile.name)
    return list(found.values())


def _files_in(folder: Path, places: tuple[str, ...]) -> list[Path]:
    paths: list[Path] = []
    for place in places:
        with suppress(OSError):
            paths += sorted(islice(folder.glob(place), _MOST_FILES))
    return paths


def parse_place(typed: str) -> Path:
    """A profile's file, or a folder. Explorer's "Copy as path" adds quotes."""
    text = typed.strip("\"'“”")
    path = Path(text).absolute()
    with suppress(OSError, ValueError):
        if text and path.is_dir():
            return path
    if path.suffix.lower() != ".toml":
        raise BadInput("Give a file whose name ends in .toml, or the folder that holds it.")
    load_profile(str(path))
    return path


def keep(rig: RigFile, name: str, content: bytes) -> Path:
    """No other file is replaced, since an instrument or an earlier trial may be read by it."""
    folder = rig.path.absolute().parent / _FOLDER
    path = folder / f"{safe_name(name)}.toml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if path.is_file() and path.read_bytes() == content:
            return path
    except OSError as error:
        raise Problem("{file} was not written: {cause}.", file=path, cause=cause_of(error)) from None
    path = free_path(path)
    with whole_file(path) as draft:
        draft.write_bytes(content)
    return path


def brought_in(rig: RigFile, profile: str) -> str:
    """The profile as the rig names it. A file from elsewhere is copied in, as its stick will be taken away."""
    path, home = Path(profile), rig.path.absolute().parent
    if path.is_absolute() and not path.is_relative_to(home):
        path = keep(rig, path.stem, read_start(path, TOML_LIMIT))
    return path.relative_to(home).as_posix() if path.is_absolute() else profile
