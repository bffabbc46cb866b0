"""A wizard as a series of questions that any front end can put to the tester, with a way back."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from devices.discovery.search import Search
from devices.messages import BadInput, Message, Problem

T = TypeVar("T")
U = TypeVar("U")
T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True, slots=True)
class Option(Generic[T_co]):
    label: Message
    value: T_co
    remark: Message | None = None


@dataclass(frozen=True, slots=True)
class Pick:
    """Without a `default`, a front end must not let a stray Enter choose: a wrong answer would give wrong values."""

    title: Message
    options: Sequence[Option[Any]]
    note: Message | None = None
    default: int | None = 0
    # The note says what went wrong.
    trouble: bool = False


@dataclass(frozen=True, slots=True)
class TextQuestion:
    """`parse` turns the typed text into the answer, or raises `BadInput`."""

    title: Message
    parse: Callable[[str], object]
    note: Message | None = None
    suggestion: Message | None = None
    # Runs until the question is answered, and then its search is cancelled. The answer becomes a pair, with its result.
    meanwhile: Callable[[Search], object] | None = None


@dataclass(frozen=True, slots=True)
class Work:
    """A question that the instrument or the disk answers, and not the tester."""

    title: Message
    run: Callable[[Search], object]

    def outcome(self, search: Search) -> object:
        """The answer: its result, or the `Problem` that it met. Raises `Cancelled`."""
        try:
            return self.run(search)
        except Problem as problem:
            return problem


Question = Pick | TextQuestion | Work
# Yields questions and is sent their answers. It does no I/O outside `Work`, so the same answers lead to the same one.
Script = Generator[Question, Any, T]


def verbatim(text: object) -> Message:
    return Message("{text}", text=text)


def ordinary_text(typed: str) -> str:
    if not typed.isprintable() or len(typed) > 200:
        raise BadInput("Use at most {count} ordinary characters.", count=200)
    return typed


def pick(
    title: Message, options: Sequence[Option[T]], note: Message | None = None, default: int | None = 0
) -> Script[T]:
    answer: T = yield Pick(title, options, note, default)
    return answer


def enter(
    title: Message, parse: Callable[[str], T], note: Message | None = None, suggestion: Message | None = None
) -> Script[T]:
    answer: T = yield TextQuestion(title, parse, note, suggestion)
    return answer


def enter_meanwhile(
    title: Message, parse: Callable[[str], T], note: Message, meanwhile: Callable[[Search], U]
) -> Script[tuple[T, U]]:
    answer: tuple[T, U] = yield TextQuestion(title, parse, note, meanwhile=meanwhile)
    return answer


def work(title: Message, run: Callable[[Search], T]) -> Script[T | Problem]:
    answer: T | Problem = yield Work(title, run)
    return answer


def recover(problem: Problem, options: Sequence[Option[T]]) -> Script[T]:
    answer: T = yield Pick(Message("What next?"), options, problem.message, trouble=True)
    return answer


class Wizard(Generic[T]):
    """Runs a script. `question` is None once it has ended, with its `result`. `close` it if it is left before."""

    result: T

    def __init__(self, script: Callable[[], Script[T]]) -> None:
        self._script = script
        self._history: list[tuple[Question, object]] = []
        self._meanwhile: tuple[Search, Future[object]] | None = None
        self._replay()

    def answer(self, value: object) -> None:
        if self.question:
            value = (value, self.close()) if self._meanwhile else value
            self._history.append((self.question, value))
            self._advance(value)
            self._begin()

    def back(self) -> bool:
        """Returns to the last question, and says whether there was one."""
        asked = [index for index, (question, _answer) in enumerate(self._history) if not isinstance(question, Work)]
        if asked:
            self.close()
            del self._history[asked[-1] :]
            self._replay()
        return bool(asked)

    def close(self) -> object:
        """Ends what runs meanwhile, so that its port is free, and returns its result."""
        if not self._meanwhile:
            return None
        (search, result), self._meanwhile = self._meanwhile, None
        search.cancel()
        return result.result()

    def _begin(self) -> None:
        if isinstance(self.question, TextQuestion) and self.question.meanwhile:
            thread, search = ThreadPoolExecutor(1), Search()
            self._meanwhile = search, thread.submit(self.question.meanwhile, search)
            thread.shutdown(wait=False)

    def _replay(self) -> None:
        self._running = self._script()
        for value in (None, *(answer for _question, answer in self._history)):
            self._advance(value)
        self._begin()

    def _advance(self, value: object) -> None:
        self.question: Question | None
        try:
            self.question = self._running.send(value)
        except StopIteration as end:
            self.question, self.result = None, end.value
