"""Sentences for the user, kept as template and values until a front end picks the language."""

from collections.abc import Callable


class Message:
    """An English `str.format` template and its values.

    A value may be another message, a quantity, or a list, which becomes one line each. None is read as a template.
    """

    __slots__ = ("template", "values")

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def render(self, translate: Callable[[str], str]) -> str:
        def text(value: object) -> object:
            if render := getattr(value, "render", None):
                return render(translate)
            if isinstance(value, list):
                return "\n".join(str(text(line)) for line in value)
            return value

        return translate(self.template).format_map({name: text(value) for name, value in self.values.items()})

    def __str__(self) -> str:
        return self.render(str)

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.template, self.values) == (other.template, other.values)

    def __hash__(self) -> int:
        return hash(self.template)


class Problem(Exception):
    """Something could not be done. Says what happened, where, and what to do; a command exits 1."""

    exit_status = 1

    def __init__(self, message: str | Message, /, **values: object) -> None:
        self.message = message if isinstance(message, Message) else Message(message, **values)
        super().__init__(self.message)


class BadInput(Problem):
    """A file, argument or command is wrong, and nothing was changed; a command exits 2."""

    exit_status = 2
