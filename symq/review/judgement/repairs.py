"""Small changes to one side of a step: a sign, a digit, an exponent, a factor, a term, an index, a letter.

Slips are small. An equation that is meant to be solved, or that leans on something unsaid, is almost
never one token away from an identity, so a change that mends a step shows that it was meant as one.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import product

from symq.read.indices import collected_index, instantiate, reindexed, without_inverse
from symq.read.shapes import is_capital
from symq.read.tree import (
    INFINITY,
    ONE,
    OPERATORS,
    Node,
    Unreadable,
    joined,
    mentions,
    number,
    rewrite,
    unknowns,
    walk,
)
from symq.review.scope.rewriting import COUNTERS

_DIGITS = "1234567890"
_BASES = ("name", "add", "call", "opaque", "function", "statistic")
KINDS = (
    "twin",
    "stranger",
    "sign",
    "digit",
    "exponent",
    "end",
    "count",
    "factor",
    "inverse",
    "argument",
    "term",
    "index",
    "letter",
)


@dataclass(frozen=True)
class Repair:
    """The whole `side` with `new` in place of `old`."""

    side: Node
    old: Node
    new: Node
    kind: str

    def unlikelihood(self) -> tuple[int, bool]:
        """The order in which to try repairs: `1 - z` is likelier than `-1 + z`."""
        return KINDS.index(self.kind), "neg" in (self.new.op, *(arg.op for arg in self.new.args[:1]))


def repairs(
    side: Node, other: Node, strangers: Collection[Node] = (), counts: Collection[Node] = ()
) -> list[Repair]:
    """Every small change of `side`, but for those inside a part that `other` has too.

    Any of `counts`, such as a sum's number of terms, may have been left out as a factor or an exponent.
    """
    found = list(_Changes(side, other, counts).within(side, None, 0))
    mine, theirs = unknowns(side), unknowns(other)
    for old in sorted(mine - theirs, key=repr):
        is_stranger = old in strangers
        for new in sorted(theirs if is_stranger else theirs - mine, key=repr):
            try:
                found.append(
                    Repair(_renamed(side, old, new), old, new, "stranger" if is_stranger else "letter")
                )
            except Unreadable:
                continue
    return found


def _renamed(side: Node, old: Node, new: Node) -> Node:
    return (
        rewrite(side, lambda part: new if part == old else part)
        if old.args
        else instantiate(side, {old: new})
    )


class _Changes:
    def __init__(self, side: Node, other: Node, counts: Collection[Node]) -> None:
        self.counts = counts
        own, others = list(walk(side)), list(walk(other))
        self.carried = {part for part in others if part.size > 4 and own.count(part) == others.count(part)}
        self.own, self.others = list(self.unknown(side)), list(self.unknown(other))

    def unknown(self, node: Node) -> Iterator[Node]:
        """The unknowns outside what both sides have."""
        yield from [node] * (node.op in ("name", "opaque", "call"))
        for part in node.parts if node not in self.carried else ():
            yield from self.unknown(part)

    def within(self, node: Node, parent: Node | None, place: int) -> Iterator[Repair]:
        for new, kind in (
            *_changes(node, parent, place),
            *self.swaps(node),
            *self.counted(node, parent),
            *_twins(node),
        ):
            yield Repair(new, node, new, kind)
        for at, part in enumerate(node.parts) if node not in self.carried else ():
            if (
                (at == 1 and node.op in OPERATORS)
                or (node.op, at) == ("over", 2)
                or node.op in ("law", "order")
            ):
                continue
            for inner in self.within(part, node, at):
                whole = node.with_parts([*node.parts[:at], inner.side, *node.parts[at + 1 :]])
                shows_enough = inner.old is not part or (part.size > 2 and node.op != "add")
                is_end = node.op in ("sum", "product", "integral") and at > 1
                kind = "end" if is_end else inner.kind
                is_argument = (node.op in ("call", "relation") and part.size < 5) or (
                    node.op == "statistic"
                    and ((kind == "sign" and inner.old.op != "add") or part.op == "number")
                )
                if is_argument and kind not in ("inverse", "twin"):
                    kind = "argument" if kind in ("sign", "digit", "exponent") else "index"
                yield (
                    replace(inner, side=whole, kind=kind)
                    if shows_enough
                    else Repair(whole, node, whole, kind)
                )

    def counted(self, node: Node, parent: Node | None) -> Iterator[tuple[Node, str]]:
        if parent and parent.text == "exp" and node.size > 4:
            yield from ((Node("mul", x, node), "factor") for x in dict.fromkeys(self.own) if x.op == "name")
        for count in self.counts:
            if parent is None or parent.op == "add":
                yield Node("mul", count, node), "count"
            elif parent.op == "mul" and node.op == "name":
                yield Node("pow", node, count), "count"

    def swaps(self, node: Node) -> Iterator[tuple[Node, str]]:
        """Another unknown in place of this one, where one of the two is on one side only."""
        if node.op in ("sum", "over") and not mentions(node.args[0], node.args[1]):
            for x in dict.fromkeys(
                part for part in walk(node.args[0]) if part.op == "name" and not part.args
            ):
                yield node.with_parts([node.args[0], x, *node.args[2:]]), "index"
        if node.op == "call" and node.args[0].text.endswith("^{-1}"):
            yield Node("call", without_inverse(node.args[0]), *node.parts), "inverse"
        if node.op not in ("name", "opaque", "call"):
            return
        for other in dict.fromkeys([*self.others, *self.own]):
            is_kin = other.op == node.op and _differ_in_a_digit(repr(node), repr(other))
            is_lonely = (other not in self.own) != (other not in self.others) or node not in self.others
            is_mixed = self.own.count(node) > 1 or other in self.own
            if other != node and (is_kin or (is_lonely and is_mixed and node.op == other.op == "name")):
                yield other, "index" if is_kin else "letter"
        for at, index in enumerate(node.args) if node.op == "name" and node.family else ():
            for step in (ONE, Node("neg", ONE)) if index.op != "number" else ():
                moved = instantiate(
                    reindexed(node, [*node.args[:at], Node("add", index, step), *node.args[at + 1 :]]), {}
                )
                if index.op == "add" or moved in self.others:
                    yield moved, "index"


def _twins(node: Node) -> Iterator[tuple[Node, str]]:
    """A term that was copied from another of its sum and not changed, with its index moved by one."""
    terms = [arg.args[0] if arg.op == "neg" else arg for arg in node.args] if node.op == "add" else []
    for at, term in enumerate(terms):
        if terms.count(term) < 2 or term.size + term.depth < 5:
            continue
        indices = {x for part in walk(term) for x in _indices(part)}
        for x, step in product(sorted(indices, key=repr), (ONE, Node("neg", ONE))):
            try:
                moved = instantiate(node.args[at], {x: collected_index(Node("add", x, step))})
            except Unreadable:
                continue
            yield node.with_parts([*node.args[:at], moved, *node.args[at + 1 :]]), "twin"


def _indices(node: Node) -> Iterator[Node]:
    """The counters in it, and the numbers in its subscripts and in what is not looked into."""
    yield from [node] * (node.text in COUNTERS)
    for arg in node.args if node.op in ("name", "opaque") else ():
        yield from [arg] if arg.op == "number" else _indices(arg)


def _changes(node: Node, parent: Node | None, place: int) -> Iterator[tuple[Node, str]]:
    above = parent.op if parent else ""
    is_exponent, is_base = (above == "pow" and place == at for at in (1, 0))
    is_end = (above in OPERATORS and place > 1) or above == "call"
    is_end = is_end or (parent is not None and parent.text.startswith("bessel") and place == 0)
    if node == INFINITY or node.op in ("relation", "and", "true", "given"):
        return
    if (above not in ("mul", "div", "neg") and not (above in OPERATORS and place == 0)) or (
        node.op == "neg" and above
    ):
        if not parent or parent.text != "factorial":
            yield (node.args[0] if node.op == "neg" else Node("neg", node)), "sign"
    if node.op == "number":
        for text in _respelt(node.text):
            if (float(text) != 0 or is_end or is_exponent) and not (is_base and text == "1"):
                yield number(text), "exponent" if is_exponent else "digit"
    elif is_exponent or (is_end and node.op != "constant") or (parent and parent.text == "factorial"):
        kind = "exponent" if is_exponent else "digit"
        yield Node("add", node, ONE), kind
        yield Node("add", node, Node("neg", ONE)), kind
        if is_exponent:
            yield Node("mul", number(2), node), kind
            yield Node("div", node, number(2)), kind
    if node.op in _BASES and not is_base and parent and above != "call" and node.text != "transpose":
        yield Node("pow", node, number(2)), "exponent"
        yield Node("pow", node, number(3)), "exponent"
    if above == "add" and (unknowns(node) or node.size > 2):
        yield Node("mul", number(2), node), "digit"
        yield Node("div", node, number(2)), "digit"
    if node.op == "name" and is_capital(node) and above in ("call", "mul"):
        yield Node("pow", node, Node("neg", ONE)), "inverse"
    if node.op == "div":
        yield Node("div", *node.args[::-1]), "inverse"
        yield Node("mul", *node.args), "inverse"
        yield node.args[0], "factor"
    if node.op in ("mul", "add"):
        for at in range(len(node.args)):
            yield (
                joined(node.op, node.args[:at] + node.args[at + 1 :]),
                "factor" if node.op == "mul" else "term",
            )
    elif node.op == "name" and above == "div" and place == 0:
        yield ONE, "factor"


def _respelt(text: str) -> list[str]:
    """A number with one digit changed, or with one more or less."""
    digits = _DIGITS if len(text) > 1 or text > "3" else "12346"
    found = [
        text[:at] + digit + text[at + 1 :]
        for at, old in enumerate(text[:8])
        if old.isdigit()
        for digit in digits
    ]
    if text.isdigit():
        found = [str(int(spelling)) for spelling in [*found, str(int(text) + 1), str(max(0, int(text) - 1))]]
    return [spelling for spelling in dict.fromkeys(found) if spelling != text]


def _differ_in_a_digit(one: str, other: str) -> bool:
    pairs = {(a, b) for a, b in zip(one, other, strict=False) if a != b}
    return len(one) == len(other) and len(pairs) == 1 and "".join(min(pairs)).isdigit()
