"""The conda packages in a prefix. As a script, it fails unless they are exactly those of runtime.txt."""

import json
import sys
from pathlib import Path
from typing import Any


def installed(prefix: Path) -> list[dict[str, Any]]:
    packages = [json.loads(record.read_bytes()) for record in sorted(prefix.glob("conda-meta/*.json"))]
    # micromamba adds pip to any Python, and the build leaves it out again.
    return [package for package in packages if package["name"] != "pip"]


def check_pins(prefix: Path) -> None:
    lines = Path(__file__).with_name("runtime.txt").read_text(encoding="utf-8").splitlines()
    pinned = {line for line in lines if not line.startswith("#")}
    found = {"{name}={version}={build} {sha256}".format_map(package) for package in installed(prefix)}
    if found != pinned:
        sys.exit("\n".join(["runtime.txt has:", *sorted(pinned - found), "What came is:", *sorted(found - pinned)]))


if __name__ == "__main__":
    check_pins(Path(sys.argv[1]))
