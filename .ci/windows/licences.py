"""Gathers the licence of every part of the package into its `licences` folder. A part without one stops the build."""

import re
import shutil
import sys
from collections.abc import Iterator
from importlib.metadata import Distribution
from pathlib import Path
from typing import NamedTuple

from conda_packages import installed

# Their code is linked into fieldgauge.exe and the installer.
_DEBIAN = {
    "mingw-w64 runtime": ("Zope Public License and others", Path("/usr/share/doc/mingw-w64-common/copyright")),
    "NSIS": ("zlib and others", Path("/usr/share/doc/nsis-common/copyright")),
}
# For a wheel that only names its licence, as docxtpl's does, where that licence has one text for all.
_STANDARD_TEXTS = {"LGPL-2.1-only": Path("/usr/share/common-licenses/LGPL-2.1")}
_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|notice|authors|sboms")
_SQLITE = "libsqlite"


class Part(NamedTuple):
    name: str
    version: str
    terms: str
    files: list[Path]


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def _conda_parts(prefix: Path) -> Iterator[Part]:
    for package in installed(prefix):
        texts = _files(Path(package["extracted_package_dir"], "info", "licenses"))
        terms = "public domain" if package["name"] == _SQLITE else package["license"]
        yield Part(package["name"], package["version"], terms, texts)


def _wheel_parts(libraries: Path) -> Iterator[Part]:
    for folder in libraries.glob("*.dist-info"):
        about = Distribution.at(folder).metadata
        classes = [each.rpartition(" :: ")[2] for each in about.get_all("Classifier", []) if each.startswith("License")]
        terms = about.get("License-Expression") or ", ".join(classes) or about.get("License", "").partition("\n")[0]
        texts = [path for path in _files(folder) if _LICENCE_FILE.search(str(path.relative_to(folder)))]
        texts = texts or [text for text in [_STANDARD_TEXTS.get(terms)] if text and text.exists()]
        if about["Name"] != "fieldgauge":
            yield Part(about["Name"].lower(), about["Version"], terms, texts)


def gather(conda_prefix: Path, package: Path) -> None:
    debian = [Part(name, "", terms, [file] * file.exists()) for name, (terms, file) in _DEBIAN.items()]
    # The later of two with one name counts, so that conda's pyserial stands in for the wheel.
    found = [*_wheel_parts(package / "runtime/Lib/site-packages"), *_conda_parts(conda_prefix), *debian]
    parts = sorted({part.name: part for part in found}.values(), key=lambda part: part.name.lower())
    if lacking := [part.name for part in parts if not part.files and part.name != _SQLITE]:
        sys.exit(f"No licence text was found for: {', '.join(lacking)}")

    for part in parts:
        (folder := package / "licences" / part.name).mkdir(parents=True)
        for file in part.files:
            shutil.copyfile(file, folder / (file.name if file.suffix[1:].isalpha() else f"{file.name}.txt"))
    lines = [
        "fieldgauge 附带下列软件。各自的许可证全文在同名文件夹中。",
        "fieldgauge comes with these parts. The folder of each has its licence in full.",
        "",
        *(f"{part.name:24}{part.version:16}{part.terms}" for part in parts),
    ]
    (package / "licences/README.txt").write_text("\n".join(lines) + "\n", encoding="utf-8-sig", newline="\r\n")


if __name__ == "__main__":
    gather(Path(sys.argv[1]), Path(sys.argv[2]))
