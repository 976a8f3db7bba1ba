r"""A premise as a rule that rewrites: `f(x) = x^2` turns `f(a + 1)` into `(a + 1)^2`.

>>> from symq.read.display import shown
>>> from symq.read.formula import tree_of
>>> rule = Premise.of(*tree_of("f(x) = x^2").args)
>>> shown(rule.rewritten(tree_of("f(a + 1) - f(a)")))
'(a + 1)^2 - a^2'
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Any

from symq.read.indices import collected_index, instantiate, linear
from symq.read.shapes import is_capital, letter_of
from symq.read.tree import (
    BINDERS,
    ONE,
    Node,
    Unreadable,
    has,
    joined,
    mentions,
    minus,
    name,
    number,
    rewrite,
    substitute,
    unknowns,
    walk,
)
from symq.read.vocabulary import words

COUNTERS = words("i j k l m n ell N K")
_VARIABLES = words("i j k l m n ell r s t u v w x y z theta omega xi")
_LARGEST = 1500


class Trust(IntEnum):
    """What may be done with a premise."""

    EXCUSES = 0  # a step that holds with it is not called wrong
    HINTS = 1  # and one that nearly holds with it may be; but it would make a proof a circle
    PROVES = 2
    BINDS = 3  # a step that says otherwise of the same thing is wrong


@dataclass(frozen=True)
class Premise:
    """`head = value`, for all values of the `parameters`, where the `conditions` hold.

    Attributes:
        obligation: why a step that uses it is a claim, such as "restatement".
        source: which of the obligation's sources states it, or None for an annotation or a convention.
        words: what a verdict that uses it should say, if no line states it.
        solves: the sides of the equation that it was solved from, if it was.
        is_recursive: whether it also applies within its own value, as `p_n = p_0 r^n` does to `p_0`.
        is_defined: whether its sign makes it a definition.
        is_own: whether it is a recursion in the step's own chain, which the chain's first side is put into.
    """

    head: Node
    value: Node
    parameters: tuple[Node, ...] = ()
    conditions: tuple[Node, ...] = ()
    trust: Trust = Trust.PROVES
    obligation: str = "link"
    source: int | None = None
    words: str = ""
    is_recursive: bool = False
    is_defined: bool = False
    is_own: bool = False
    solves: tuple[Node, ...] = ()
    _done: dict[Node, Node] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, head: Node, value: Node, is_general: bool = False, **fields: Any) -> Premise:
        """`f(x) = x^2` holds for all x, whereas `A(\\tau) = \\tau` and `f(x) = 0` are about one point."""
        inside = dict.fromkeys(_letters(head) if head.op in ("name", "call", "opaque", "statistic") else ())
        indices = {x for part in _deep(head) if part.op == "name" for x in _letters(part)}
        free = [
            x
            for x in inside
            if (x.text in ("i", "j") and x in indices and value.op != "number")
            or (head.op == "call" and value == head.args[0] and x.text in ("n", "i", "k"))
            or (
                is_general
                and (mentions(value, x) or (head.op == "call" and not (x in indices and is_capital(x))))
            )
            or (mentions(value, x) and value != x and _may_vary(x, head, value, x in indices))
        ]
        return cls(head, value, tuple(free), **fields)

    @cached_property
    def key(self) -> Hashable:
        """What it is filed under."""
        return key(self.head)

    @property
    def gives_law(self) -> bool:
        """Whether it gives a random variable its law, and not a density its formula."""
        return self.value.op == "law" and not self.value.text.endswith((" density", " cdf"))

    def rewritten(self, node: Node) -> Node:
        """`node` with every instance of the head replaced, but not again in what replaces it."""
        if node not in self._done:
            self._done[node] = self._rewritten(node)
        return self._done[node]

    def _rewritten(self, node: Node) -> Node:
        if node == self.value and self.head in walk(node):
            return node  # The text has put it in here already.
        if node.op == "derivative" and (self.head == node.args[1] or self._hides(node.args[1])):
            return self._instance(node) or node
        if node.op == "statistic" and node.text != "1" and self._fixes_a_variable:
            return self._instance(node) or node
        if node.op == "relation" and {*node.args} == {self.head, self.value} and self.source is not None:
            return node  # The text has mentioned this event, and not said that it is certain.
        if is_slope(node):
            return self._slope(node)
        if node.op in BINDERS and node.args[1] == self.head:
            return node.with_parts([*node.args[:2], *map(self.rewritten, node.args[2:])])
        if node.op in BINDERS and not all(_covers(condition, node) for condition in self.conditions):
            return self._instance(node) or node
        if self.gives_law:
            is_about = node.op == "statistic" and node.text != "1"
            indices = (part.args[1] for part in walk(node) if part.op in BINDERS)
            is_many = is_about and any(mentions(self.head, index) for index in indices)
            if is_many or (is_about and not all(map(self._keeps_law, _givens(node)))):
                return node
            return (
                substitute(node, {self.head: self.value})
                if is_about
                else node.with_parts([*map(self.rewritten, node.parts)])
            )
        if not node.parts:
            return self._instance(node) or node
        if node.op != "call" and (found := self._instance(node)):
            return found
        inner = node.with_parts([self.rewritten(part) for part in node.parts])
        if inner.size > _LARGEST:
            raise Unreadable("it is too large with its definitions put in")
        return self._instance(inner) or inner if node.op == "call" else self._in_run(inner)

    def _hides(self, x: Node) -> bool:
        """Whether its value would pass for a constant in x, as the y of `f(x) = y` would; or would
        move with x, though it was solved from an equation that may hold at one x only.
        """
        if self.solves and self.head.op == "name":
            return mentions(self.value, x)
        return (
            self.head.op == "call"
            and self.value.op == "name"
            and x in self.head.parts
            and not mentions(self.value, x)
        )

    @cached_property
    def _fixes_a_variable(self) -> bool:
        """Whether it gives a capital one of its values or a mean, as the event `N(t) = n` seems to."""
        is_letter = self.value.op == "name" and letter_of(self.value) in _VARIABLES
        is_mean = self.value.op == "limit" or (
            self.value.op == "statistic" and self.value.text != "1" and not has(self.value, "given")
        )
        head = self.head.args[0] if self.head.op == "opaque" and self.head.args else self.head
        return self.source is not None and is_capital(head) and (is_letter or (is_mean and head.op == "name"))

    def _keeps_law(self, given: Node) -> bool:
        """Whether what is given is about the variable or the parameters of its law. Data would change it."""
        return mentions(given, self.head) or unknowns(given) <= unknowns(self.value)

    def _slope(self, node: Node) -> Node:
        """`dX/dT` is only an unknown until X is given in terms of T, or as `X(T)`."""
        body, orders = self.rewritten(node.args[0]), list(zip(node.args[1::2], node.args[2::2], strict=True))
        if self.head.op == "call" and not self.head.text and self.head.args[0] == node.args[0]:
            is_general = all(x.op == "name" for x in self.head.parts)
            body = self.value if is_general and all(x in self.parameters for x, _ in orders) else body
        if body == node.args[0] or not (body.op == "name" or all(mentions(body, x) for x, _ in orders)):
            return self._instance(node) or node
        for x, order in orders:
            body = Node("derivative", body, x, order)
        return body

    def _in_run(self, node: Node) -> Node:
        """A product or a sum that has the head's factors or terms next to each other."""
        if node.op != self.head.op or node.op not in ("mul", "add"):
            return node
        run, args = tuple(map(canonical, self.head.args)), [canonical(arg) for arg in node.args]
        for at in range(len(args) - len(run) + 1):
            if tuple(args[at : at + len(run)]) == run:
                return joined(node.op, [*node.args[:at], self.value, *node.args[at + len(run) :]])
        return node

    def _instance(self, node: Node) -> Node | None:
        if node.op != self.head.op:
            return None
        if node == self.head or (node.size == self.head.size > 3 and canonical(node) == canonical(self.head)):
            return self.value
        order = len(node.text) - len(self.head.text) if node.op == "call" else 0
        pattern = Node("call", *self.head.args, text=node.text) if order > 0 else self.head
        values: dict[Node, Node] = {}
        if (
            not self.parameters
            or not _match(pattern, node, self.parameters, values)
            or not self._admits(node, values)
        ):
            return None
        if order > 0 and self.head.args[-1] not in self.parameters:
            return None
        value = Node("derivative", self.value, self.head.args[-1], number(order)) if order > 0 else self.value
        changed = {old: new for old, new in values.items() if old != new}
        if any(part.op == "call" and part.args[0] in changed for part in walk(value)):
            return None  # The f of `I(f) = f(0)` is a function, and takes no number's place.
        try:
            return instantiate(value, changed)
        except Unreadable:
            return None

    def _admits(self, node: Node, values: dict[Node, Node]) -> bool:
        changed = {old: new for old, new in values.items() if old != new}
        is_fixed = not any(mentions(node, x) for x in self.parameters)
        if changed and is_fixed and not self.is_recursive and node in walk(self.value):
            return False
        head = self.head.args[0] if self.head.op == "opaque" else self.head
        if letter_of(head) in ("p", "q", "Pr", "P") and self.head.op != "name":
            # p(x) and p(y) are the densities of different variables.
            for old, new in changed.items():
                if old.text not in COUNTERS and new.op == "name" and not new.text.startswith(old.text):
                    return False
        return all(_is_possible(condition, changed) for condition in self.conditions)


@dataclass(frozen=True)
class Convention(Premise):
    """Shared notation that no one equation states. `change` is applied to every part, innermost first."""

    change: Callable[[Node], Node] | None = field(default=None, repr=False)

    @classmethod
    def of_rule(cls, change: Callable[[Node], Node], words: str, trust: Trust) -> Convention:
        nothing = Node("true")
        return cls(nothing, nothing, trust=trust, obligation="convention", words=words, change=change)

    def _rewritten(self, node: Node) -> Node:
        return rewrite(node, self.change) if self.change else node


@dataclass(frozen=True)
class Addition(Premise):
    """An equation that is added to one whole side, its `head`."""

    def _rewritten(self, node: Node) -> Node:
        return self.value if node == self.head else node


def _givens(node: Node) -> Iterator[Node]:
    return (given for part in walk(node) if part.op == "given" for given in part.args[1:])


def is_slope(node: Node) -> bool:
    """Whether it is the derivative of a bare letter, as `dX/dT` is."""
    return node.op == "opaque" and node.text.startswith("D(#;")


def _covers(condition: Node, binder: Node) -> bool:
    """Whether a condition holds over the whole range of a sum or an integral."""
    x = binder.args[1]
    if not mentions(condition, x):
        return True
    if (
        condition.op != "relation"
        or x not in condition.args
        or binder.op not in ("sum", "product", "integral")
    ):
        return False
    bound, is_lower = (
        condition.args[condition.args[0] == x],
        (condition.text[0] == ">") == (condition.args[0] == x),
    )
    gap = linear(minus(binder.args[2], bound) if is_lower else minus(bound, binder.args[3]))
    least = binder.op != "integral" and condition.text in ("<", ">")
    return condition.text[0] in "<>" and gap.pop(ONE, 0) >= least and all(n >= 0 for n in gap.values())


def _is_possible(condition: Node, values: dict[Node, Node]) -> bool:
    """A formula for n > 0 says nothing of n = 0, and one for x < 1 nothing of another argument."""
    if not any(mentions(condition, x) for x in values):
        return True
    if condition.op != "relation":
        return False
    gap = {term: n for term, n in linear(instantiate(minus(*condition.args), values)).items() if n}
    constant = gap.pop(ONE, 0)
    if gap:
        return all(x.text in COUNTERS for x in values) or all(new.op == "name" for new in values.values())
    signs = {
        "<": constant < 0,
        "<=": constant <= 0,
        ">": constant > 0,
        ">=": constant >= 0,
        "!=": constant != 0,
    }
    return signs.get(condition.text, constant == 0)


def _may_vary(x: Node, head: Node, value: Node, is_index: bool) -> bool:
    """Two functions that are equal at a letter such as c may be so at that point only."""
    if is_index:
        return x.text in COUNTERS or x.text == "t"
    is_formula = head.op == "call" and (value.op != "call" or value.parts != head.parts)
    is_particular = is_capital(x) and (len(head.parts) > 1 or has(value, "statistic"))
    return x.text in _VARIABLES or (is_formula and not x.args and not is_particular)


def _deep(node: Node) -> Iterator[Node]:
    yield node
    for arg in node.args:
        yield from _deep(arg)


def _letters(head: Node) -> list[Node]:
    """The plain letters in a head's indices and arguments."""
    is_called = head.op == "call" or (head.op == "opaque" and head.text.startswith("#("))
    places = [*head.args[0].args, *head.args[1:]] if is_called else head.args
    return [x for place in places for x in _deep(place) if x.op == "name" and not x.args]


def _match(pattern: Node, node: Node, parameters: tuple[Node, ...], values: dict[Node, Node]) -> bool:
    if pattern in parameters:
        return node.op != "given" and values.setdefault(pattern, node) == node
    if pattern.op == "add" and pattern.args[0] in parameters:
        shift = minus(pattern, pattern.args[0])
        if not any(n and term != ONE for term, n in linear(shift).items()):
            return _match(pattern.args[0], collected_index(minus(node, shift)), parameters, values)
    if (pattern.op, pattern.key, len(pattern.args)) != (node.op, node.key, len(node.args)):
        return False
    return all(_match(a, b, parameters, values) for a, b in zip(pattern.args, node.args, strict=True))


@lru_cache(maxsize=20_000)
def canonical(node: Node) -> Node:
    """The same tree whatever its bound variables are called, and in whatever order its terms stand."""
    parts = [canonical(part) for part in node.parts]
    inner = node.with_parts(sorted(parts, key=hash) if node.op == "add" else parts)
    if node.op not in ("sum", "product", "integral", "limit"):
        return inner
    bound = name(f"_{node.depth}")
    try:
        return Node(
            node.op, instantiate(inner.args[0], {node.args[1]: bound}), bound, *inner.args[2:], text=node.text
        )
    except Unreadable:
        return inner


def key(node: Node) -> Hashable:
    """What the premises that may rewrite `node` are filed under."""
    if node.op == "name":
        return node.key
    if node.op == "call" or (node.op == "opaque" and node.args):
        return node.op, node.text * (node.op == "opaque"), node.args[0].key, len(node.args)
    if node.op == "statistic":
        return node.text, *sorted({part.key for part in walk(node) if part.op == "name" and is_capital(part)})
    return (node.op, *map(canonical, node.args[:2])) if node.op in ("mul", "add") else canonical(node)


@lru_cache(maxsize=20_000)
def parts_by_key(node: Node) -> dict[Hashable, list[Node]]:
    """Each part under its key, and each product or sum under that of every two neighbours in it."""
    found: dict[Hashable, list[Node]] = {}
    for part in dict.fromkeys(walk(node)):
        if part.op in ("mul", "add"):
            args = [canonical(arg) for arg in part.args]
            for at in range(len(args) - 1):
                found.setdefault((part.op, *args[at : at + 2]), []).append(part)
        elif part.op not in ("number", "constant"):
            found.setdefault(key(part), []).append(part)
        if is_slope(part):
            calls = (key(Node("call", part.args[0], *[ONE] * count)) for count in (1, 2, 3))
            for filed in (*parts_by_key(part.args[0]), *calls):
                found.setdefault(filed, []).append(part)
    return found
