"""Writes a learnt layout as an ordinary profile."""

import tomllib
from decimal import Decimal

from devices.learning.layout import Layout
from devices.learning.rows import bytes_of
from devices.learning.samples import Learnt
from devices.learning.spelling import fillers
from devices.profile import Profile
from devices.units import Quantity, plain
from devices.userfiles import checked

_SEPARATORS = {"\r": r"\r", "\n": r"\n", "\t": r"\t", "\x03": r"\u0003", ";": ";", ",": ","}


def written(kind: str, layout: Layout, unit: str, framing: str | None, busy: list[str]) -> Learnt:
    value, rows = layout.value, layout.rows
    most = Quantity(layout.most, unit) if layout.most else None
    lines = ["# Learnt from the display. A frame that departs from this pattern gives no value."]
    lines += [f"# It reads up to {most}. For more, teach it again with a larger value."] if most else []
    lines += [f'kind = "{kind}"', 'codec = "packets"', f'unit = "{unit}"']
    if value.scale != 1:
        lines.append(f"scale = {plain(value.scale)}")
    if framing:
        lines += [f'framing = "{framing}"', "seven_bit = true"]
    end, *other_ends = {bytes_of(row).decode("latin-1")[-1] for row in rows}
    if value.group == "value" and end in _SEPARATORS and not other_ends and min(row[0] for row in rows) >= " ":
        lines.append(f'separator = "{_SEPARATORS[end]}"')
    taught = max(abs(value.read(row) or Decimal(0)) for row in rows)
    if full := [number for number in fillers(value, rows) if abs(number * value.scale) > taught]:
        lines.append(f"error_values = [{', '.join(map(plain, full))}]")
    lines += ["", "[[frames]]", f"pattern = '{layout.pattern}'"]
    lines += ["low_first = true"] * value.low_first + ["stable = true"] * layout.tells_moving
    lines += [f'{key} = "{text}"' for key, text in (("sign", value.sign), ("check", layout.check)) if text]
    for pattern in busy:
        lines += ["", "[[frames]]", f"pattern = '{pattern}'", 'status = "busy"']
    toml = "\n".join(lines) + "\n"
    return Learnt(checked(Profile, tomllib.loads(toml, parse_float=Decimal) | {"name": "learnt"}, "learnt"), toml, most)
