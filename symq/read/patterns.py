r"""Sums and products written with dots, where the terms that are shown leave one reading.

Each candidate for the general term is made from a shown term, by letting some of its numbers, or some
places of one letter, run. A candidate counts if it gives every shown term, and all that count must agree.

>>> from symq.read.formula import parse
>>> parse("1 + q + ... + q^r")
Sum(q**k, (k, 0, r))
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

from symq.read.indices import collected_index, instantiate, linear, reindexed
from symq.read.shapes import is_capital
from symq.read.tree import (
    DOTS,
    INFINITY,
    ONE,
    Node,
    Unreadable,
    joined,
    mentions,
    minus,
    name,
    number,
    rewrite,
    walk,
)

Value = Callable[[Node], Any]
Path = tuple[int, ...]
_MOST_PLACES = 5
EXTREMES = {"Min": "\\min(#,\\dots,#)", "Max": "\\max(#,\\dots,#)"}


def without_dots(node: Node, value: Value) -> Node:
    """`node` with a sum or product for each pattern. Terms are the same if `value` makes them equal."""

    def change(part: Node) -> Node:
        if part.op == "function" and part.text in EXTREMES and DOTS in part.args:
            return _extreme(part, value)
        items = list(part.args) if part.op in ("add", "mul") else []
        if part.op == "add" and items[-1].op == "mul" and items[-1].args[0] == DOTS:  # `a + b + ... z`
            items[-1:] = [DOTS, joined("mul", items[-1].args[1:])]
        places = [at for at, item in enumerate(items) if item in (DOTS, Node("neg", DOTS))]
        if len(places) != 1 or not places[0] or part.size > 150:
            return part
        before, after = items[: places[0]], items[places[0] + 1 :]
        op = "sum" if part.op == "add" else "product"
        if op == "sum" and (found := _with_stray_sign(before, items[places[0]], after, value)):
            return found
        signs = [item.op == "neg" for item in (*before[-2:], items[places[0]])]
        if op == "sum" and signs in ([False, False, True], [True, True, False]):
            return part  # The sign before the dots breaks the pattern.
        for skipped in range(len(before)):
            for kept in range(len(after), bool(after) - 1, -1):
                if found := _only(op, before[skipped:], after[:kept], value, whole=not skipped):
                    return joined(part.op, [*before[:skipped], found, *after[kept:]])
        is_commuting = op == "sum" or not any(map(is_capital, walk(part)))
        return (after and is_commuting and _only(op, after[::-1], before[::-1], value, whole=True)) or part

    return rewrite(node, change)


def _extreme(node: Node, value: Value) -> Node:
    """The least or the greatest of `X_1, ..., X_n`: an unknown of their general member and its range."""
    at = node.args.index(DOTS)
    first, last = list(node.args[:at]), list(node.args[at + 1 :])
    found = _only("sum", first, last, value, whole=True) if first and last and DOTS not in last else None
    if found is None or not found.args[0].family or found.args[0].args != found.args[1:2]:
        return node
    general, k, low, high = found.args
    members = (instantiate(general, {k: end}) for end in (low, high))
    return Node("opaque", *members, text=EXTREMES[node.text])


def _with_stray_sign(before: list[Node], dots: Node, after: list[Node], value: Value) -> Node | None:
    """`a_1 - ... + a_n` and `a_1 + ... - a_n`, with each sign as it is printed."""
    terms = [before[-1], dots, *after[:1]]
    if len(terms) < 3 or len({term.op == "neg" for term in terms}) == 1:
        return None
    first, _, last = (term.args[0] if term.op == "neg" else term for term in terms)
    found = _only("sum", [first], [last], value, whole=True)
    if found is None:
        return None
    general, k, low, high = found.args
    previous = instantiate(general, {k: collected_index(minus(low, ONE))})
    if before[1:] and before[-2] in (previous, Node("neg", previous)):
        return None  # The signs may alternate.
    ends = (collected_index(end) for end in (Node("add", low, ONE), minus(high, ONE)))
    middle = Node("sum", general, k, *ends)
    return Node("add", *before, Node("neg", middle) if dots.op == "neg" else middle, *after)


def _only(op: str, first: list[Node], last: list[Node], value: Value, whole: bool) -> Node | None:
    k = next(
        name(x) for x in ("k", "j", "i", "l", "k'") if not any(mentions(t, name(x)) for t in first + last)
    )

    def term(general: Node, at: Node) -> Any:
        try:
            return value(instantiate(general, {k: at}))
        except Unreadable:
            return object()

    wanted = [term(item, ONE) for item in (*first, *last)]
    readings: dict[tuple[Any, ...], Node] = {}
    for general, low, high in _candidates(first, last, k):
        is_indexed = not _stands_free(general, k)
        if len(first) + len(last) < (2 if is_indexed and whole else 3):
            continue
        places = [Node("add", low, number(j)) for j in range(len(first))]
        places += [minus(high, number(j)) for j in reversed(range(len(last)))]
        if all(term(general, collected_index(at)) == item for at, item in zip(places, wanted, strict=True)):
            further = (term(general, collected_index(Node("add", low, number(j)))) for j in (3, 4, 7))
            count = term(collected_index(minus(high, low)), ONE) if last else None
            readings.setdefault((*further, count), Node(op, general, k, low, high))
    return next(iter(readings.values())) if len(readings) == 1 else None


def _stands_free(node: Node, k: Node) -> bool:
    """Whether `k` is anywhere but in an index or an unknown term."""
    return node == k or (node.op not in ("call", "statistic") and any(_stands_free(p, k) for p in node.parts))


def _candidates(first: list[Node], last: list[Node], k: Node) -> Iterator[tuple[Node, Node, Node]]:
    """General terms, each with its range."""
    if last:
        leaves = [
            *_leaves(last[-1]),
            *(((at,), x) for at, x in enumerate(last[-1].args) if _is_count(x, last)),
        ]
        for end in sorted({leaf for _, leaf in leaves if leaf.op == "name"}, key=repr):
            places = [path for path, leaf in leaves if leaf == end]
            for chosen in _subsets(places):
                for low in range(3):
                    yield _with(last[-1], dict.fromkeys(chosen, k)), number(low), end
    shown = first[-1]
    is_alternating = len(first) > 1 and (first[-1].op == "neg") != (first[-2].op == "neg")
    shown = shown.args[0] if is_alternating and shown.op == "neg" else shown
    numbers = {path: leaf for path, leaf in _leaves(shown) if leaf.op == "number" and leaf.text.isdigit()}
    for chosen in _subsets(list(numbers)):
        now = numbers[chosen[0]]
        steps = (1,) if len(first) < 3 or int(now.text) < 2 else (1, 2)
        for step in (*steps, -1) if len(first) > 1 else steps:
            run = Node("mul", number(abs(step)), minus(k, now))
            moved = run if step > 0 else Node("neg", run)
            general = _with(shown, {p: collected_index(Node("add", numbers[p], moved)) for p in chosen})
            if is_alternating:
                power = collected_index(Node("add", minus(k, now), number(int(first[-1].op == "neg"))))
                general = Node("mul", Node("pow", Node("neg", ONE), power), general)
            start = collected_index(minus(now, number(len(first) - 1)))
            for high in _ends(last[-1], now, numbers[chosen[0]], step) if last else [INFINITY]:
                yield general, start, high


def _is_count(x: Node, last: list[Node]) -> bool:
    """Whether a letter with an index, such as `B_k`, is where a factor stops that goes up by one."""
    return bool(x.family) and last[-1].op == "mul" and len(last) > 1 and minus(x, ONE) in walk(last[-2])


def _ends(final: Node, now: Node, start: Node, step: int) -> list[Node]:
    """The values of the index at which a number that runs from `start` is some part of the final term."""
    parts = dict.fromkeys(part for part in _parts(final) if part.size < 6 and len(linear(part)) < 4)
    gaps = [minus(part, start) if step == 1 else minus(start, part) for part in parts if abs(step) == 1]
    return [collected_index(Node("add", now, gap)) for gap in gaps]


def _parts(node: Node) -> Iterator[Node]:
    if node.op in ("add", "number") or (node.op == "name" and not node.args):
        yield node
    for arg in node.args:
        yield from _parts(arg)


def _subsets(places: Sequence[Path]) -> Iterator[tuple[Path, ...]]:
    if len(places) > _MOST_PLACES:
        yield tuple(places)
        return
    for size in range(len(places), 0, -1):
        yield from combinations(places, size)


def _leaves(node: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    if not node.args:
        yield path, node
    if node.op != "name" or node.family:
        for at, arg in enumerate(node.args):
            yield from _leaves(arg, (*path, at))


def _with(node: Node, changes: dict[Path, Node]) -> Node:
    if () in changes or not changes:
        return changes.get((), node)
    args = [
        _with(arg, {path[1:]: new for path, new in changes.items() if path[0] == at})
        for at, arg in enumerate(node.args)
    ]
    return reindexed(node, args) if node.op == "name" else Node(node.op, *args, text=node.text)
