"""The passing trial's four sections, each as stations lay it out. All the layouts are model-written.

A form is text: `|` parts cells, and `{name}` stands for a run of figures, one to a cell. A line with `{name#}` in it is
written once for each point, with `#` as the point's number.
"""

import re
from decimal import Decimal
from statistics import mean

from tests.scoring.figures import DEPTH, MOISTURE, PASSING, SOIL, STRAW


def figures(pattern):
    return [PASSING[step] for point in range(1, 12) if (step := pattern.replace("#", str(point))) in PASSING]


LAYERS = {"top": "0-10", "mid": "10-20", "low": "20-30"}
RUNS = {
    "surface": figures("depth.#.surface"),
    "bottom": figures("depth.#.bottom"),
    "md": figures("straw.#.surface"),
    "mg": figures("straw.#.buried"),
    "mb": figures("straw.#.long"),
    "soil": figures("soil.#.total"),
    "clods": figures("soil.#.clods"),
    **{name: figures(f"moisture.#.{layer}") for name, layer in LAYERS.items()},
}


def _worked(formula, *names):
    return [formula(*each) for each in zip(*map(RUNS.get, names), strict=True)]


RUNS["depth"] = _worked(lambda surface, bottom: bottom - surface, "surface", "bottom")
RUNS["mm"] = _worked(lambda depth: int(depth * 10), "depth")
RUNS["all"] = _worked(lambda md, mg: md + mg, "md", "mg")
RUNS["short"] = _worked(lambda whole, mb: whole - mb, "all", "mb")
RUNS["chop"] = _worked(lambda short, whole: round(100 * short / whole, 1), "short", "all")
RUNS["fine"] = _worked(lambda soil, clods: soil - clods, "soil", "clods")
RUNS["crush"] = _worked(lambda fine, soil: round(100 * fine / soil, 1), "fine", "soil")
RUNS["rest"] = _worked(lambda soil: soil - 45, "soil")
RUNS["layers"] = _worked(lambda *layers: round(mean(layers), 1), *LAYERS)
for _name in LAYERS:
    RUNS[f"{_name}wet"] = _worked(lambda moisture: Decimal("58.50") + moisture * Decimal("0.4"), _name)
RUNS |= {"eleven": [*range(1, 12)], "six": [*range(1, 7)], "five": [*range(1, 6)], "three": [1, 2, 3]}

DIRECT = {f"depth.{point}.direct": depth for point, depth in enumerate(RUNS["depth"], 1)}
TINS = {
    f"tin.{point}.{layer}.{part}": Decimal(mass)
    for name, layer in LAYERS.items()
    for point, wet in enumerate(RUNS[f"{name}wet"], 1)
    for part, mass in (("empty", "18.5"), ("wet", wet), ("dry", "58.5"))
}


def rows_of(form):
    """`{depth:6}` is the first six and `{depth6:}` the rest. `\\` parts the lines that each point has."""
    lines = []
    for line in map(str.strip, form.strip().splitlines()):
        if names := re.findall(r"{([a-z]+)#}", line):
            for index in range(max(len(RUNS[name]) for name in names)):
                each = re.sub(r"{([a-z]+)#}", lambda run, n=index: "".join(map(str, RUNS[run[1]][n : n + 1])), line)
                lines += each.replace("#", str(index + 1)).split("\\")
        else:
            lines.append(line)

    def spread(run):
        return "|".join(map(str, RUNS[run[1]][int(run[2] or 0) : int(run[3] or 99)]))

    return [re.sub(r"{([a-z]+)(\d*):?(\d*)}", spread, line).split("|") for line in lines]


DEPTHS = {
    "plain": (DEPTH, "point|surface_cm|bottom_cm\n#|{surface#}|{bottom#}"),
    "across with the depth worked out": (
        DEPTH,
        """表1 耕作深度测定记录
        测点|{eleven}|平均值|标准差|变异系数(%)
        沟底至基准线距离h1(cm)|{bottom}
        地表至基准线距离h2(cm)|{surface}
        耕作深度ai(cm)|{depth}|20.5|1.1|5.2""",
    ),
    "unit in the caption": (DIRECT, "一、耕作深度||||||||单位：mm\n测点|{eleven}|平均\n测定值|{mm}|205"),
    "a row with no name": (DIRECT, "耕作深度（cm）\n测点|{eleven}\n|{depth}"),
    "name in the corner": (DEPTH, "耕作深度(cm)|{eleven}\n地表|{surface}\n沟底|{bottom}"),
    "continued": (DIRECT, "耕深(cm)\n测点|{eleven:6}\n实测值|{depth:6}\n测点|{eleven6:}|平均\n实测值|{depth6:}|20.5"),
    "continued with no label": (DIRECT, "序号|{eleven:6}\n耕深/cm|{depth:6}\n|{eleven6:}\n耕深/cm|{depth6:}"),
    "continued beside itself": (
        DIRECT,
        """耕作深度 单位：cm
        测点|深度|测点|深度
        1|20.7|7|22.2
        2|19.6|8|19.2
        3|21.8|9|20.3
        4|18.8|10|21.5
        5|21.1|11|20.1
        6|20.3|平均|20.5""",
    ),
    "serial numbers and a unit column": (
        DEPTH,
        """序号|检测项目|单位|测点|||||||||||平均值|备注
        |||{eleven}
        1|地表至基准线|cm|{surface}|10.5
        2|沟底至基准线|cm|{bottom}|31.1""",
    ),
    "unit column last": (DIRECT, "Point|{eleven}|Unit\nTillage depth|{mm}|mm"),
    "named points and a limit": (
        DIRECT,
        "项目|" + "|".join(f"测点{n}" for n in range(1, 12)) + "|平均值|技术要求|判定\n耕深(cm)|{depth}|20.5|≥18|合格",
    ),
    "a limit before the points": (DIRECT, "检测项目|技术要求|{eleven}|结果\n作业深度(cm)|≥18|{depth}|20.5"),
    "continued beside a merged name": (
        DIRECT,
        "耕作深度(cm)|测点|{eleven:6}\n|测定值|{depth:6}\n|测点|{eleven6:}|平均值\n|测定值|{depth6:}|20.5",
    ),
    "in whole phrases": (
        DEPTH,
        "测点|{eleven}\n耕作沟底到水平基准线的垂直距离(cm)|{bottom}\n该点耕后地表至基准线的距离(cm)|{surface}",
    ),
    "summaries by their symbols": (DIRECT, "测点|{eleven}|x̄|S|V(%)|U/%\n耕深a(cm)|{depth}|20.5|1.07|5.2|94.8"),
    "summaries under the row": (
        DIRECT,
        "测点|{eleven}\n耕作深度(cm)|{depth}\n平均耕深(cm)|20.5\n标准差(cm)|1.07\n稳定性系数(%)|94.8",
    ),
    "continued on the next page": (
        DIRECT,
        "表1 耕深(cm)\n测点|{eleven:6}\n实测值|{depth:6}\n表1（续）\n测点|{eleven6:}\n实测值|{depth6:}",
    ),
    "unit in a footnote": (DIRECT, "测点|{eleven}\n耕深|{mm}\n注：表中数据单位均为mm。"),
    "a row for each pass": (
        DIRECT,
        "耕作深度(cm)\n行程|测点||||||行程平均\n|{six}\n第1行程|{depth:6}|20.4\n第2行程|{depth6:}|/|20.7",
    ),
    "a table for each pass": (
        DIRECT,
        "耕深(cm)\n去程\n测点|{six}\n实测值|{depth:6}\n回程\n测点|{five}\n实测值|{depth6:}",
    ),
    "english": (
        DEPTH,
        """Table 1. Tillage depth (cm)
        Point no.|Datum to surface|Datum to furrow bottom|Depth
        P#|{surface#}|{bottom#}|{depth#}
        Mean|||20.51
        Std. dev.|||1.07""",
    ),
}
STRAWS = {
    "plain": (STRAW, "point|surface_straw_g|buried_straw_g|long_straw_g\n#|{md#}|{mg#}|{mb#}"),
    "symbols and rates": (
        STRAW,
        """表2 秸秆(根茬)粉碎合格率、碎混均匀度
        测点|地表秸秆和根茬质量Md/g|耕层内秸秆和根茬质量Mg/g|长度大于10cm的秸秆质量Mb/g|粉碎合格率Fn/%
        #|{md#}|{mg#}|{mb#}|{chop#}
        平均值|219.2|1396.7|201.7|87.5
        合计|1315|8380|1210""",
    ),
    "symbols alone": (STRAW, "秸秆质量（单位：g）\n测点|Md|Mg|Mb\n#|{md#}|{mg#}|{mb#}"),
    "a merged name at the left": (
        STRAW,
        """项目||第1点|第2点|第3点|第4点|第5点|第6点|平均
        秸秆质量(g)|地表|{md}
        |耕层内|{mg}|1397
        |不合格|{mb}
        粉碎合格率(%)||{chop}|87.5
        碎混均匀度(%)||88.8""",
    ),
    "the point named in each row": (
        STRAW,
        "测点|{six}\n第i点地表秸秆(根茬)质量Mdi(g)|{md}\n测点耕层内秸秆质量(g)|{mg}\nMd+Mg-Mb(g)|{short}",
    ),
    "short straw": (STRAW, "测点|{six}\n地表秸秆(g)|{md}\n耕层秸秆(g)|{mg}\n合格秸秆质量(g)|{short}"),
    "total and short": (
        STRAW,
        "测点|耕层内秸秆质量(g)|秸秆总质量(g)|长度不大于10cm秸秆质量(g)\n#|{mg#}|{all#}|{short#}",
    ),
    "every part": (
        STRAW,
        "测点|秸秆和根茬质量(g)\n|地表|耕层内|合计|合格|10cm以上\n#|{md#}|{mg#}|{all#}|{short#}|{mb#}",
    ),
    "a row for each value": (
        STRAW,
        "测点|项目|数值|单位\n#|地表秸秆|{md#}|g\\|耕层内秸秆|{mg#}|g\\|不合格秸秆|{mb#}|g",
    ),
    "passes side by side": (
        STRAW,
        """项目|行程1|||行程2
        |{three}|{three}
        地表残留秸秆(g)|{md}
        混入土壤中的秸秆(g)|{mg}
        地表及耕层内不合格秸秆(g)|{mb}
        粉碎合格率(%)|{chop}""",
    ),
    "a caption that names one place": (
        STRAW,
        "表2 秸秆混埋测定\n测点|{six}\n地表秸秆(g)|{md}\n耕层内秸秆(g)|{mg}\n不合格秸秆(g)|{mb}",
    ),
    "english": (
        STRAW,
        """Straw and stubble, g
        Sample|{six}|Average
        Surface|{md}|219
        Buried|{mg}|1397
        Longer than 10 cm|{mb}|202""",
    ),
}
SOILS = {
    "plain": (SOIL, "point|soil_kg|clods_kg\n#|{soil#}|{clods#}"),
    "totals and rates": (
        SOIL,
        """3. 碎土率
        测点|{three}|合计|平均
        全耕层土壤总质量G(kg)|{soil}|205.5|68.5
        最长边＞5cm土块质量Gd(kg)|{clods}|38.5|12.8
        碎土率C(%)|{crush}|81.3|81.3""",
    ),
    "fine soil": (SOIL, "碎土率 单位：kg\n测点|总质量|≤5cm土块质量|碎土率(%)\n#|{soil#}|{fine#}|{crush#}"),
    "both parts and no whole": (SOIL, "测点|土块质量(kg)\n|5cm以下|5cm以上\n#|{fine#}|{clods#}"),
    "english fines": (SOIL, "Point|{three}\nTotal soil (kg)|{soil}\nClods under 50 mm (kg)|{fine}"),
    "sums in cells": (
        SOIL,
        """测点|土壤总质量(kg)|大于5cm土块质量(kg)
        1|17.1+17.2+17.0+17.1=68.4|12.3
        2|３５.６＋３５.６|15.8=10+5.8
        3|65.9（20+20+25.9）|5.2kg+5.2kg""",
    ),
    "a column for each bucket": (
        SOIL,
        """测点|土壤质量(kg)||||大于5cm土块质量(kg)
        |第一桶|第二桶|第三桶|合计
        #|22|23|{rest#}|{soil#}|{clods#}""",
    ),
    "a row for each bucket": (
        SOIL,
        "测点|桶号|土壤质量(kg)|大于5cm土块质量(kg)\n#|1|22|{clods#}\\|2|23\\|3|{rest#}",
    ),
    "each point divided": (
        SOIL,
        "项目|测点1||测点2||测点3\n|土壤|土块|土壤|土块|土壤|土块\n质量(kg)|68.4|12.3|71.2|15.8|65.9|10.4",
    ),
    "name at the left": (SOIL, "碎土率|测点|{three}|合计\n|总质量(kg)|{soil}|205.5\n|大于5cm(kg)|{clods}|38.5"),
    "a difference": (SOIL, "样方|0.5m×0.5m内土壤总质量(kg)|G-Gd(kg)\n#|{soil#}|{fine#}"),
    "large clods": (SOIL, "次数|第一次|第二次|第三次\n土壤总重量/kg|{soil}\n大土块重量/kg|{clods}"),
    "a caption that may name the fine soil": (SOIL, "三、碎土测定\n测区|{three}\n总质量(kg)|{soil}\n土块(kg)|{clods}"),
    "that name at the left": (SOIL, "碎土|测点|{three}\n|土壤总质量(kg)|{soil}\n|大于5cm土块(kg)|{clods}"),
    "jin": (SOIL, "测点|①|②|③\n土壤总重(斤)|136.8|142.4|131.8\n大于5cm土块重(公斤)|{clods}"),
}
MOISTURES = {
    "plain": (MOISTURE, "point|moisture_0_10_pct|moisture_10_20_pct|moisture_20_30_pct\n#|{top#}|{mid#}|{low#}"),
    "layers under a caption": (
        MOISTURE,
        """表4 土壤绝对含水率(%)
        土层/测点|{five}|平均值|变异系数(%)
        0 cm～10 cm|{top}|19.8|2.4
        10 cm～20 cm|{mid}|21.4|2.4
        20 cm～30 cm|{low}|22.9|1.5
        总平均||||||21.4""",
    ),
    "name over the points": (
        MOISTURE,
        "土层深度(cm)|土壤含水率(%)|||||平均\n|{five}\n0-10|{top}|19.8\n10-20|{mid}|21.4\n20-30|{low}|22.9",
    ),
    "a mean for each point": (
        MOISTURE,
        "土壤含水率 %\n测点|0-10cm|10-20cm|20-30cm|平均\n#|{top#}|{mid#}|{low#}|{layers#}\n平均|19.8|21.4|22.9|21.4",
    ),
    "layers side by side": (
        MOISTURE,
        "土层|0-10cm|||||10-20cm|||||20-30cm\n测点|{five}|{five}|{five}\n含水率(%)|{top}|{mid}|{low}",
    ),
    "a row for each reading": (
        MOISTURE,
        """取样深度(cm)|测点|含水率(%)
        0-10|#|{top#}
        |平均|19.8
        10-20|#|{mid#}
        |平均|21.4
        20-30|#|{low#}
        |平均|22.9""",
    ),
    "a table for each layer": (
        MOISTURE,
        "\n".join(f"{layer}cm土层\n测点|{{five}}\n含水率(%)|{{{name}}}" for name, layer in LAYERS.items()),
    ),
    "english": (
        MOISTURE,
        "Soil water content (dry basis), %\nDepth|{five}|Mean\n0-10 cm|{top}|19.8\n10-20 cm|{mid}\n20-30 cm|{low}",
    ),
    "layers in other words": (
        MOISTURE,
        "作业前土壤含水率(%)\n测点|上层(0～10)cm|＞10～20cm|200～300mm\n#|{top#}|{mid#}|{low#}",
    ),
    "layers in millimetres": (
        MOISTURE,
        "作业前含水率(% d.b.)\n取样深度(mm)|{five}\n0~100|{top}\n100~200|{mid}\n200~300|{low}",
    ),
    "mean first": (
        MOISTURE,
        "测点|平均值|{five}|S|CV%\n含水率0-10cm|19.8|{top}|0.5|2.4\n含水率10-20cm|21.4|{mid}\n含水率20-30cm|22.9|{low}",
    ),
    "name at the left": (
        MOISTURE,
        "土壤含水率(%)|测点|{five}|X̄\n|0-10cm|{top}|19.8\n|10-20cm|{mid}|21.4\n|20-30cm|{low}|22.9",
    ),
    "tins in other words": (
        TINS,
        "取样点|取土深度/cm|铝盒编号|空盒质量/g|烘干前铝盒及土样质量/g|烘干后铝盒及土样质量/g\n"
        "#|0—10|#|18.5|{topwet#}|58.5\\#|10月20日|#|18.5|{midwet#}|58.5\\#|20—30|#|18.5|{lowwet#}|58.5",
    ),
    "tins under each layer's heading": (
        TINS,
        f"测点|0-10cm|||10-20cm|||20-30cm\n{'|铝盒(g)|盒+湿土(g)|盒+干土(g)' * 3}\n"
        "#|18.5|{topwet#}|58.5|18.5|{midwet#}|58.5|18.5|{lowwet#}|58.5",
    ),
    "tins with the point merged": (
        TINS,
        "测点|土层(cm)|铝盒号|铝盒质量m0(g)|盒+湿土质量m1(g)|盒+干土质量m2(g)|含水率(%)\n"
        "#|0~10|A#|18.5|{topwet#}|58.5|{top#}\\|10~20|B#|18.5|{midwet#}|58.5|{mid#}\\|20~30|C#|18.5|{lowwet#}|58.5|{low#}",
    ),
    "tins with no points": (
        TINS,
        "土壤含水率测定（烘干法） 单位：g\n深度|盒号|盒重|湿土+盒重|干土+盒重\n"
        + "\n".join(f"{layer}cm|#|18.5|{{{name}wet#}}|58.5" for name, layer in LAYERS.items()),
    ),
    "tins under each layer's name": (
        TINS,
        "Point|Tin no.|Empty tin (g)|Tin + wet soil (g)|Tin + dry soil (g)\n"
        + "\n".join(f"{layer} cm\n#|T#|18.5|{{{name}wet#}}|58.5" for name, layer in LAYERS.items()),
    ),
    "tins across": (
        TINS,
        "土层|项目|{five}|平均值\n"
        + "\n".join(
            f"{layer}cm|铝盒号|{{five}}\n|铝盒质量(g){'|18.5' * 5}\n|盒+湿土(g)|{{{name}wet}}\n"
            f"|盒+干土(g){'|58.5' * 5}\n|含水率(%)|{{{name}}}|{mean(RUNS[name])}"
            for name, layer in LAYERS.items()
        ),
    ),
}
SECTIONS = {"depth": DEPTHS, "straw": STRAWS, "soil": SOILS, "moisture": MOISTURES}


def whole(gap=1, **forms):
    """The rows of a trial with these sections in place of the plain ones, which come first."""
    plain = [each["plain"][1] for section, each in SECTIONS.items() if section not in forms]
    return [row for form in (*plain, *forms.values()) for row in (*rows_of(form), *[[]] * gap)]
