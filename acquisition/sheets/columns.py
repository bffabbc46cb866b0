"""The columns that a sheet may have, and their headings as we write them.

Headings are part of the file format, so both languages are fixed here and not in a catalogue.
"""

from dataclasses import dataclass

from acquisition.language import current_language
from scoring import DEPTH_POINTS, LAYERS, SOIL_POINTS, STRAW_POINTS


@dataclass(frozen=True, slots=True)
class Name:
    en: str
    zh: str

    def __str__(self) -> str:
        return self.zh if current_language() == "zh" else self.en


@dataclass(frozen=True, slots=True)
class Column:
    # A step's id with `#` for the point.
    pattern: str
    # The unit in which its values are kept.
    unit: str
    heading: Name
    # None where the plan decides.
    points: int | None = None

    @property
    def section(self) -> str:
        return self.pattern.partition(".")[0]

    def step(self, point: int) -> str:
        return self.pattern.replace("#", str(point))


POINT = Name("point", "测点")
SURFACE = Column("depth.#.surface", "cm", Name("surface_cm", "地表至基准线(cm)"), DEPTH_POINTS)
BOTTOM = Column("depth.#.bottom", "cm", Name("bottom_cm", "沟底至基准线(cm)"), DEPTH_POINTS)
DEPTH = Column("depth.#.direct", "cm", Name("depth_cm", "耕作深度(cm)"), DEPTH_POINTS)
SURFACE_STRAW = Column("straw.#.surface", "g", Name("surface_straw_g", "地表秸秆质量(g)"), STRAW_POINTS)
BURIED_STRAW = Column("straw.#.buried", "g", Name("buried_straw_g", "耕层内秸秆质量(g)"), STRAW_POINTS)
LONG_STRAW = Column("straw.#.long", "g", Name("long_straw_g", "不合格秸秆质量(g)"), STRAW_POINTS)
SOIL = Column("soil.#.total", "kg", Name("soil_kg", "土壤总质量(kg)"), SOIL_POINTS)
CLODS = Column("soil.#.clods", "kg", Name("clods_kg", "大于5cm土块质量(kg)"), SOIL_POINTS)

_BASES = {"%dry": ("pct", "含水率"), "%vol": ("vol_pct", "体积含水率"), "%wet": ("wet_pct", "湿基含水率")}
_WEIGHINGS = {"empty": "空铝盒", "wet": "铝盒加湿土", "dry": "铝盒加干土"}
MOISTURE = {
    (layer, unit): Column(
        f"moisture.#.{layer}", unit, Name(f"moisture_{layer.replace('-', '_')}_{en}", f"{zh}{layer}cm(%)")
    )
    for unit, (en, zh) in _BASES.items()
    for layer in LAYERS
}
TINS = {
    (layer, part): Column(
        f"tin.#.{layer}.{part}", "g", Name(f"tin_{layer.replace('-', '_')}_{part}_g", f"{zh}{layer}cm(g)")
    )
    for layer in LAYERS
    for part, zh in _WEIGHINGS.items()
}
WORK = (SURFACE_STRAW, BURIED_STRAW, LONG_STRAW, SOIL, CLODS)
COLUMNS = (SURFACE, BOTTOM, DEPTH, *WORK, *MOISTURE.values(), *TINS.values())

# Other records give these in place of a column above. They are no steps, and serve only to work those out.
FINE_SOIL = Column("soil.#.fine", "kg", Name("clods under 5 cm (kg)", "小于5cm土块质量(kg)"), SOIL_POINTS)
ALL_STRAW = Column("straw.#.all", "g", Name("total straw (g)", "秸秆总质量(g)"), STRAW_POINTS)
SHORT_STRAW = Column("straw.#.short", "g", Name("straw under 10 cm (g)", "合格秸秆质量(g)"), STRAW_POINTS)
# A whole, and the two parts that make it up.
SUMS = (
    (SOIL, CLODS, FINE_SOIL),
    (ALL_STRAW, SURFACE_STRAW, BURIED_STRAW),
    (ALL_STRAW, LONG_STRAW, SHORT_STRAW),
)
