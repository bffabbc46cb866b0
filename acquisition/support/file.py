"""The file for support: one zip of what a maintainer would ask for. A part that cannot be read never stops it."""

import gzip
import json
import locale
import platform
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from acquisition import logfile
from acquisition.computer.console import is_old_console
from acquisition.exchange.bundle import write_bundle
from acquisition.files import whole_file
from acquisition.language import current_language
from acquisition.record.journal import Journal
from acquisition.signals.parts import GZIP, parts_in, signal_folder
from acquisition.support.passwords import hidden, known_passwords, safe_log, safe_rig
from acquisition.support.versions import versions
from devices.discovery.ports import list_ports
from devices.links.adapters import failing_usb_devices
from devices.messages import Problem
from devices.userfiles import TOML_LIMIT, decode_text, read_start

_LARGEST = 8 * 2**20


def trials_with_signals(data: Path) -> list[str]:
    """Their ids, the one that was last measured first."""
    with suppress(Problem, OSError), Journal(data, create=False) as journal:
        folders = {chain.id: signal_folder(data, chain.uid) for chain in journal.chains()}
        kept = {trial_id: folder.stat().st_mtime for trial_id, folder in folders.items() if folder.is_dir()}
        return sorted(kept, key=kept.__getitem__, reverse=True)
    return []


def write_support_file(path: Path, data: Path, rig_path: Path, trial_id: str | None = None) -> None:
    """With a trial, its signal too, and the record that the signal is replayed against."""
    faults: list[str] = []

    def attempt(name: str, read: Callable[[], str]) -> str | None:
        try:
            return read()
        except Exception as error:
            faults.append(f"{name}: {error if isinstance(error, Problem) else repr(error)}")
            return None

    rig = attempt("rig", lambda: decode_text(read_start(rig_path, TOML_LIMIT), str(rig_path)))
    passwords = known_passwords(rig or "")
    texts: dict[str, Callable[[], str]] = {"versions.txt": partial(_about, data), "ports.txt": _ports}
    texts |= {log.name: partial(_text, log) for log in sorted(data.glob(f"{logfile.FILE_NAME}*"))}
    with whole_file(path) as draft, ZipFile(draft, "w", ZIP_DEFLATED) as archive:
        if rig is not None:
            archive.writestr("rig.toml", safe_rig(rig, passwords))
        for name, read in texts.items():
            if (text := attempt(name, read)) is not None:
                archive.writestr(name, safe_log(text, passwords))
        for name, content in _trial(data, trial_id, passwords, faults) if trial_id else ():
            archive.writestr(name, content)
        if faults:
            archive.writestr("left-out.txt", safe_log("\n".join(faults) + "\n", passwords))


def _text(path: Path) -> str:
    return read_start(path, _LARGEST).decode(errors="replace")


def _about(data: Path) -> str:
    facts = [
        ("saved", datetime.now().astimezone().isoformat(" ", "seconds")),
        *versions(),
        ("system", platform.platform()),
        ("program", sys.executable),
        ("data folder", data),
        ("free disk, MB", shutil.disk_usage(data).free // 10**6 if data.is_dir() else "?"),
        ("language", f"{current_language()}, {locale.getencoding()}"),
        ("window", f"{'x'.join(map(str, shutil.get_terminal_size()))}{', old console' * is_old_console()}"),
    ]
    return "".join(f"{name:22}{fact}\n" for name, fact in facts)


def _ports() -> str:
    ports = [f"{port.device}  {port.usb or ''}  {port.description}".strip() for port in list_ports()]
    failing = [f"no working driver: {device}" for device in failing_usb_devices()]
    return "\n".join([*(ports or ["no serial port"]), *failing, ""])


def _trial(data: Path, trial_id: str, passwords: set[str], faults: list[str]) -> Iterator[tuple[str, bytes]]:
    # Both files are JSON, where a password may stand escaped.
    spellings = passwords | {
        json.dumps(each, ensure_ascii=plain)[1:-1] for each in passwords for plain in (False, True)
    }
    try:
        with Journal(data, create=False) as journal, tempfile.TemporaryDirectory() as scratch:
            for part in parts_in(signal_folder(data, journal.chain(trial_id).uid)):
                content = read_start(part.path, _LARGEST)
                try:
                    yield part.path.relative_to(data).as_posix(), _safe_part(content, spellings)
                except zlib.error as error:
                    faults.append(f"{part.path.name}: {error}")
            write_bundle(journal, trial_id, bundle := Path(scratch, "bundle.json"), photos=False)
            yield bundle.name, hidden(bundle.read_text(encoding="utf-8"), spellings).encode()
    except (Problem, OSError) as error:
        faults.append(f"trial {trial_id}: {error}")


def _safe_part(content: bytes, passwords: set[str]) -> bytes:
    if not passwords:
        return content
    text = zlib.decompressobj(GZIP).decompress(content, _LARGEST).decode("latin-1")
    safe = hidden(text, passwords)
    return content if safe == text else gzip.compress(safe.encode("latin-1"))
