"""What a Word template's tags may say: a field, a condition, or one loop over a list.

A template is a form, not a program. With no calls, no arithmetic and no loop in a loop, filling one always ends soon.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import TypeVar

from jinja2 import Environment, TemplateSyntaxError, nodes

from acquisition.language import _, current_language
from acquisition.reports.word_fields import FIELDS, LISTS, ROWS, TABLES, column_names, spelled
from acquisition.reports.word_tags import Tag
from devices.messages import BadInput, Message

Node = TypeVar("Node", bound=nodes.Node)

_LONGEST_TAG = 200
_DEEPEST = 10
_OPERATIONS = (nodes.Const, nodes.Compare, nodes.Operand, nodes.And, nodes.Or, nodes.Not, nodes.CondExpr)
_OF_A_LOOP = ("index", "first", "last", "length")


@dataclass
class _Reader:
    # The `if` and `for` tags that are still to be closed, each with its word.
    unclosed: list[tuple[str, Tag]] = field(default_factory=list)
    # Within a loop: its variables, each with what may follow its dot.
    variables: dict[str, Collection[str]] = field(default_factory=dict)
    named: set[str] = field(default_factory=set)

    def read(self, tag: Tag) -> None:
        word = next(iter(tag.source[2:-2].split()), "")
        if tag.text.startswith("{#"):
            return
        if tag.text.startswith("{{"):
            self._expression(_parsed(tag.source, nodes.Output).nodes[0], shown=True)
        elif word in ("if", "for"):
            self._open(word, tag)
        elif word in ("elif", "else", "endif", "endfor"):
            self._go_on(word, tag)
        else:
            raise _not_allowed()

    def _open(self, word: str, tag: Tag) -> None:
        in_a_loop = any(opened == "for" for opened, _tag in self.unclosed)
        self.unclosed.append((word, tag))
        if len(self.unclosed) > _DEEPEST or (in_a_loop and word == "for"):
            raise BadInput(
                "A loop stands within a loop, or too many conditions within each other. End the first one first."
            )
        if word == "if":
            self._expression(_parsed(f"{tag.source}{{% endif %}}", nodes.If).test)
            return
        loop = _parsed(f"{tag.source}{{% endfor %}}", nodes.For)
        if (
            not (isinstance(loop.target, nodes.Name) and isinstance(loop.iter, nodes.Name))
            or loop.test
            or loop.recursive
        ):
            raise _not_allowed()
        name = FIELDS.get(loop.iter.name, "")
        self.variables = {loop.target.name: column_names(name) if name in TABLES else (), "loop": _OF_A_LOOP}
        if name not in TABLES | LISTS:
            raise BadInput("A loop runs over one of these: {lists}.", lists=_(", ").join(map(spelled, TABLES | LISTS)))
        self.named.add(name)

    def _go_on(self, word: str, tag: Tag) -> None:
        begins = {"elif": ["if"], "else": ["if", "for"], "endif": ["if"], "endfor": ["for"]}[word]
        if not self.unclosed or self.unclosed[-1][0] not in begins:
            raise BadInput("No {word} is open here. Add it before this tag, or remove this tag.", word=begins[0])
        opening = (self.unclosed.pop() if word.startswith("end") else self.unclosed[-1])[1]
        if not any(opened == "for" for opened, _tag in self.unclosed):
            self.variables = {}
        if word == "elif":
            self._expression(_parsed(f"{{% if 0 %}}{tag.source}{{% endif %}}", nodes.If).elif_[0].test)
        elif tag.source[2:-2].strip() != word:
            raise _not_allowed()
        holders = (opening.holder, tag.holder)
        if opening.scope != tag.scope or (None not in holders and holders[0].getparent() is not holders[1].getparent()):
            raise BadInput(
                "This tag and {opening} must be of one kind and in one table or cell. To repeat a table's row, "
                "begin both with {mark}, each in a row of its own.",
                opening=opening.text,
                mark="{%tr",
            )

    def _expression(self, node: nodes.Node, *, shown: bool = False) -> None:
        if isinstance(node, nodes.Name):
            self._name(node.name, None, shown=shown)
        elif isinstance(node, nodes.Getattr) and isinstance(node.node, nodes.Name):
            self._name(node.node.name, node.attr, shown=shown)
        elif isinstance(node, _OPERATIONS):
            for child in node.iter_child_nodes():
                self._expression(child, shown=shown and isinstance(node, nodes.CondExpr) and child is not node.test)
        else:
            raise _not_allowed()

    def _name(self, name: str, attribute: str | None, *, shown: bool) -> None:
        if name in self.variables:
            allowed = self.variables[name]
        elif known := FIELDS.get(name):
            self.named.add(known)
            allowed = column_names(ROWS[known][1]) if known in ROWS else ()
            if known in TABLES and (shown or attribute):
                example = f"{{%tr for {_('row')} in {name} %}}"
                raise BadInput("This is a table. Repeat a row for it, with {example}.", example=example)
        elif near := get_close_matches(name, [*FIELDS, *self.variables], 1, 0.5):
            raise BadInput('There is no field "{name}". Did you mean "{near}"?', name=name, near=near[0])
        else:
            raise BadInput('There is no field "{name}". The manual\'s page on the Word template lists them.', name=name)
        if attribute and not allowed:
            raise BadInput('"{name}" has no parts. Remove the dot and what follows it.', name=name)
        if attribute not in allowed and (attribute or (shown and allowed)):
            own = [each for each in allowed if each.isascii() == (current_language() == "en")] or allowed
            raise BadInput('After "{name}." write one of these: {parts}.', name=name, parts=_(", ").join(own))


def _parsed(source: str, kind: type[Node]) -> Node:
    if len(source) > _LONGEST_TAG:
        raise _not_allowed()
    try:
        (node,) = Environment().parse(source).body
    except (TemplateSyntaxError, RecursionError, ValueError):
        raise BadInput(
            "This tag cannot be read. Write it like {example}, with English punctuation and no space within a name.",
            example=f"{{{{ {spelled('client')} }}}}",
        ) from None
    if not isinstance(node, kind):
        raise _not_allowed()
    return node


def _not_allowed() -> BadInput:
    return BadInput(
        "A tag can only print a field, test one with if, or repeat with for over a list. Simplify this one."
    )


def check_tags(tags: Sequence[Tag], faults: list[Message]) -> set[str]:
    """The fields that these tags name. They are those of one part of the file."""
    reader = _Reader()
    holders = Counter(holder for tag in tags for holder in (tag.paragraph, *tag.paragraph.iterancestors()))
    for tag in tags:
        try:
            reader.read(tag)
        except BadInput as fault:
            faults.append(tag.fault(fault.message))
        if tag.scope and holders[tag.holder] != 1:
            fix = Message("This tag takes the place of its whole paragraph, table row or cell. Give it one of its own.")
            faults.append(tag.fault(fix))
    for word, tag in reader.unclosed:
        closing = f"{{%{tag.scope} end{word} %}}"
        faults.append(tag.fault(Message("It is never ended. Add {closing} after what it covers.", closing=closing)))
    return reader.named
