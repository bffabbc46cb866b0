"""The words that headings and captions are made of, in either language.

One word that is not known makes the whole text unknown: "clods under 4 cm" must never pass for "clods".
"""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from acquisition.sheets.numbers import UNIT_NAMES
from scoring import LAYERS

_WORDS = {
    "point": "point points pt sample plot replicate rep 测点 测定点 测量点 测试点 检测点 取样点 采样点 样点 点号 点位 "
    "点次 点 重复 次数 测次 样方 测区",
    "number": "no nr number id index 序号 编号 号 号码",
    "item": "item items quantity parameter 项目 参数",
    "layer": "layer layers 层 土层 层次 土壤层 取样深度 取土深度 采样深度 测定深度",
    "level": "上层 表层 中层 下层 底层",
    "unit": "unit units 单位",
    "surface": "surface 地表 地面 地表面 耕后地表",
    "bottom": "bottom furrow 沟底 耕作沟底 耕层底部 耕层底",
    "datum": "datum reference baseline distance 基准 基准线 水平基准线 距离 垂直距离",
    "depth": "depth depths 深度 耕深 作业深度 整地深度 耕整深度 旋耕深度",
    "straw": "straw stubble residue 秸秆 根茬 秸杆 玉米秸秆 残茬",
    "buried": "buried incorporated 耕层内 全耕层内 耕层中 耕作层内 混埋 掩埋 翻埋 埋入 混入 土壤中 土中 地下",
    "tilled": "tilled 耕层 全耕层 耕作层",
    "long": "long overlength 超长",
    "bad": "unqualified oversize 不合格",
    "short": "short",
    "good": "qualified 合格",
    "soil": "soil 土壤 土 土样",
    "clods": "clod clods 土块 大土块",
    "fine": "fine fines crushed 碎土 细土",
    "total": "total all 总 合计 总计 小计",
    "mass": "mass weight net 质量 重量 重 量 净",
    "moisture": "moisture mc watercontent 含水率 含水量 水分",
    "volume": "vol volume volumetric 体积 容积",
    "volume moisture": "vwc",
    "drybasis": "drybasis absolute gravimetric 干基 绝对",
    "wetbasis": "wetbasis 湿基",
    "dry": "dry dried 干 烘干 烘干后 烘后 恒重",
    "wet": "wet 湿 烘干前 烘前",
    "tin": "tin tins 铝盒 盒 土盒",
    "empty": "empty 空",
    "tin empty": "tare 皮重",
    "bucket": "bucket load 桶 桶次",
    "pass": "行程",
    "rate": "rate",
    "chop": "chop chopping 粉碎",
    "crushing": "crushing",
    "rate chop": "合格率",
    "rate uniformity": "uniformity 均匀度",
    "rate crushing": "碎土率",
    "remark": "note notes remark remarks comment comments 备注 说明",
    "aside": "date time limit required requirement verdict judgement finding "
    "日期 时间 要求 技术要求 标准值 指标 判定 结论 评价 单项",
    "": "of the to from on and with plus by content tillage working direct mixing basis value values reading readings "
    "pieces measured measurement measurements result results record table test data oven method probe "
    "至 到 距 的 被 和 与 及 加 耕作 碎混 最长边 长度 尺寸 测定 测量 检测 检验 试验 实测 记录 原始 表 值 "
    "数值 数据 结果 读数 烘干法 探头 各 其中 取样 残留 样品 该点 每点 第i点 第i测点 测点内 水平 垂直 测试",
}
_MEANINGS = {word: tuple(meaning.split()) for meaning, words in _WORDS.items() for word in words.split()}

_LESS = r"(?:<=?|≤|≦|⩽|小于(?:或?等于)?|under|below|up[ _]?to|(?:less|smaller|shorter)[ _]?than)"
_MORE = r"(?:>=?|≥|≧|⩾|大于(?:或?等于)?|超过|over|above|(?:more|larger|longer|greater)[ _]?than)"
_UNDER, _OVER = (
    rf"(?:不|未|not?[ _]){opposite}|(?<![不未])(?<!not[ _])(?<!no[ _]){sign}"
    for sign, opposite in ((_LESS, _MORE), (_MORE, _LESS))
)


def _size(sign: str, centimetres: int, suffix: str) -> str:
    size = rf"(?<![\d.])(?:{centimetres}[ _]?(?:cm|厘米)|{centimetres}0[ _]?(?:mm|毫米))"
    return rf"(?:{sign})[ _]?{size}|{size} ?(?:{suffix})"


def _span(top: int, bottom: int) -> str:
    to = r"[ _]?(?:-+|~|_|to|至|到| )[ _]?"
    centimetres = rf"{top}[ _]?(?:cm|厘米)?{to}{bottom}(?!\d)(?:[ _()]{{0,2}}(?:cm|厘米))?"
    millimetres = rf"{top * 10} ?(?:mm)?{to}{bottom * 10}[ _()]{{0,2}}(?:mm|毫米)"
    return rf"(?:> ?)?(?<![\d.])(?:{centimetres}|{millimetres})"


# Phrases with digits or signs in them, each replaced by a private character that then counts as a word.
_PHRASES = {
    **{layer: _span(*map(int, layer.split("-"))) for layer in LAYERS},
    "": r"(?:0\.5 ?m?|50 ?cm) ?[×x*] ?(?:0\.5 ?m|50 ?cm|作业幅宽)(?:面积)?内?"
    r"|(?:作业|试验|耕)前(?=的?(?:土壤)?.{0,2}含水)",
    "short": _size(_UNDER, 10, "及?以下|以内"),
    "fine": _size(_UNDER, 5, "及?以下|以内"),
    "long": _size(_OVER, 10, "及?以上"),
    "over5": _size(_OVER, 5, "及?以上"),
    "moisture": r"water[ _-]content",
    "overlength": r"over[ _-]length",
    "drybasis": r"dry[ _-]basis|\bd\.?b\b",
    "wetbasis": r"wet[ _-]basis|\bw\.?b\b",
}
_MARKS = {chr(0xE000 + index): meaning for index, meaning in enumerate(_PHRASES)}
_MEANINGS |= {mark: _MEANINGS.get(meaning, tuple(meaning.split())) for mark, meaning in _MARKS.items()}
_WORD = re.compile("|".join(map(re.escape, sorted({*_MEANINGS, *UNIT_NAMES}, key=len, reverse=True))))
_SPACING = re.compile(r"""[\s_\-()\[\]{}/\\,.:;、+&*#'"]*""")
_BETWEEN_CHINESE = re.compile(r"(?<=[一-鿿]) (?=[一-鿿])")
_BUCKET = re.compile(
    r"第? ?(?<![\d.])([1-9][0-9]?) ?桶|(?:桶号?|桶次|bucket|load)(?: no\.?)?[ _]?([1-9][0-9]?)(?![\d.])"
)
_PASS = re.compile(r"(?<![\d.])(?:第 ?)?([1-9]) ?行程|(?:行程|\bpass|\brun) ?([1-9])(?![\d.])|([去往])程|[回返]程")
_NUMERALS = [*"一二三四五六七八九十", "十一"]
_NUMERAL = re.compile("十一|[一二三四五六七八九十]")
# The standard's symbols. G and a only before a unit or after their own words, since G is also how some people write g.
_SYMBOL = re.compile(
    r"(?<![A-Za-z])(?:(Md|Mg|Mb|Gd|Fn)i?(?![A-Za-z])|(G|a)i?(?=\)?[ _(/\[,]+[^\W_]))"
    r"|(?:^|(?<=土壤总质量)|(?<=深度)|(?<=耕深))[ (]?(G|a)i?\)?$"
)
_SYMBOLS = {
    "Md": "surface straw",
    "Mg": "buried straw",
    "Mb": "long straw",
    "G": "soil total",
    "Gd": "clods",
    "a": "depth",
    "Fn": "chop rate",
}
_DIFFERENCES = {r"\bGi? ?- ?Gdi?\b": "fine soil", r"\bMdi? ?\+ ?Mgi? ?- ?Mbi?\b": "short straw"}
# Symbols that each form defines in its own way, as in 铝盒质量m0.
_OWN_SYMBOL = re.compile(
    r"(?:(?<=[量重离线土盒率])|(?<=[量重离线土盒率][ (]))(?:[mMwWhH][0-3]|[WCH]s?)(?![A-Za-z0-9]|/m3)"
)


@dataclass(frozen=True, slots=True)
class Words:
    meanings: frozenset[str] = frozenset()
    units: frozenset[str] = frozenset()
    bucket: int | None = None
    # Which pass of the machine.
    run: int | None = None


def in_digits(text: str) -> str:
    return _NUMERAL.sub(lambda numeral: str(_NUMERALS.index(numeral[0]) + 1), text)


@lru_cache(maxsize=4096)
def words(text: str) -> Words | None:
    """None if any part of the text is unknown."""
    if len(text) > 150:
        return None
    text = _OWN_SYMBOL.sub(" ", _BETWEEN_CHINESE.sub("", text))
    for difference, name in _DIFFERENCES.items():
        text = re.sub(difference, name, text)
    text = in_digits(_SYMBOL.sub(lambda symbol: f" {_SYMBOLS[symbol[symbol.lastindex or 0]]} ", text).lower())
    for mark, phrase in zip(_MARKS, _PHRASES.values(), strict=True):
        text = re.sub(phrase, mark, text)
    bucket = _BUCKET.search(text)
    text = _BUCKET.sub(" ", text, count=1)
    run = _PASS.search(text)
    text = _PASS.sub(" ", text, count=1)
    meanings: set[str] = set()
    units = set()
    while text := text[_skipped(text) :]:
        if not (word := _WORD.match(text)):
            return None
        if word[0] in UNIT_NAMES:
            units.add(UNIT_NAMES[word[0]])
        else:
            meanings.update(_MEANINGS[word[0]])
        text = text[word.end() :]
    # 上层 names no depth, and adds nothing where the depth is named.
    if meanings & {*LAYERS}:
        meanings.discard("level")
    if len(units) > 1:
        units -= {"in"}  # "depth in cm"
    return Words(
        frozenset(meanings),
        frozenset(units),
        int(bucket[1] or bucket[2]) if bucket else None,
        int(run[1] or run[2] or (1 if run[3] else 2)) if run else None,
    )


def _skipped(text: str) -> int:
    spacing = _SPACING.match(text)
    return spacing.end() if spacing else 0


def respelt(text: str) -> str:
    """With slips of the keyboard mended. Never a prefix or a Chinese character: either may reverse the meaning."""

    def mended(typed: re.Match[str]) -> str:
        alike = [word for word in _MEANINGS if word[:2] == typed[0][:2].lower() and abs(len(word) - len(typed[0])) < 2]
        near = get_close_matches(typed[0].lower(), alike, n=1, cutoff=0.75)
        return near[0] if near and not words(typed[0]) else typed[0]

    return re.sub("[A-Za-z]{4,}", mended, text)
