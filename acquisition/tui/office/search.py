"""Which trials a search finds. Void ones are left out, unless they are asked for or nothing else is found."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from acquisition.language import _, say
from acquisition.record.summaries import Summary
from acquisition.results.labels import verdict_name
from acquisition.results.standing import standing_name

_DAY = r"\d{4}(?:-\d\d?){0,2}"
_SPAN = re.compile(rf"(?<!\S)({_DAY}) ?(?:~|\.\.|至|到| to ) ?({_DAY})(?!\S)")


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


@dataclass(frozen=True, slots=True)
class Found:
    trials: list[Summary]
    # How many more would be found, but are void.
    hidden: int


class Index:
    """In the language that is in use at its first search."""

    def __init__(self, trials: Sequence[Summary]) -> None:
        self.trials = trials

    @cached_property
    def _texts(self) -> list[str]:
        verdicts = {name: say(verdict_name(name)) for name in {trial.verdict for trial in self.trials}}
        standing = cache(lambda stage, flags: say(standing_name(stage, open_flags=flags)))
        simulated = _("SIMULATED")
        return [
            folded(
                f"{each.id} {each.date} {each.machine_model} {each.machine_serial} {each.client} {each.site} "
                f"{each.operator} {each.report_numbers} {verdicts[each.verdict]} "
                f"{standing(each.stage, each.open_flags)} {simulated * each.simulated}"
            )
            for each in self.trials
        ]

    def search(self, typed: str) -> Found:
        """Each word must occur. `2026-09~2026-11` gives the first and the last date."""
        typed = folded(typed)
        words = _SPAN.sub("", typed).split()
        asks_for_void = {"void", "作废", "已作废"}.intersection(words)
        found = list(self.trials)
        if words := [word for word in words if word not in asks_for_void]:
            found = [trial for trial, text in zip(found, self._texts, strict=True) if _holds(text, words)]
        for span in _SPAN.findall(typed):
            first, last = map(_padded, span)
            if first[: len(last)] > last:
                first, last = last, first
            found = [trial for trial in found if first <= trial.date and trial.date[: len(last)] <= last]
        standing, void = [trial for trial in found if not trial.void], [trial for trial in found if trial.void]
        if asks_for_void or (typed.strip() and not standing):
            return Found(void, 0)
        return Found(standing, len(void))


def _padded(day: str) -> str:
    return "-".join(part.zfill(2) for part in day.split("-"))


def _holds(text: str, words: list[str]) -> bool:
    # 不合格 (fail) contains 合格 (pass).
    return all(word in (text.replace("不合格", "") if word == "合格" else text) for word in words)
