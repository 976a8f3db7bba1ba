r"""Events as sets: the probability of unions, intersections, differences and complements of any events.

    P(A \cup B) = P(A) + P(B) + P(A \cap B)    % caught

Each set becomes the event that a random variable of the same name is 1, so that nothing ties them.

Known false alarms: events that only words call disjoint or independent, in a step that one token mends.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symq.read.display import shown
from symq.read.shapes import is_capital, letter_of
from symq.read.tree import INFINITY, ONE, ZERO, Node, name, relation, rewrite, walk
from symq.review.scope.rewriting import COUNTERS, Convention, Premise, Trust

_MEASURES = ("P", "p", "Pr")
_SIGNED = ("Abs", "Min", "Max", "sign", "sqrt")
_CONNECTIVES = {"#\\cup#": "or", "#\\cap#": "and", "#\\setminus#": "and"}


def premises(nodes: Sequence[Node], pair: Sequence[Node]) -> Iterator[tuple[Premise, None]]:
    """The rules, if the step has the probability of a combination of sets, or sums over values."""
    summed = {x for part in walk(*nodes) for x in _summed(part)}
    if summed and summed.isdisjoint(_ordered(pair)):
        words = "a sum over the values of a variable is over 0, 1, 2, ..."
        yield Convention.of_rule(_over_values, words, Trust.PROVES), None
    if any(_as_given(part) != part for part in walk(*nodes)):
        yield Convention.of_rule(_as_given, "a count that is given has that value", Trust.PROVES), None
    sets = [x for part in walk(*pair) for x in _sets(part)]
    if any(x.text in _CONNECTIVES or _complemented(x) for x in sets):
        yield (
            Convention.of_rule(
                _as_probability,
                "each set stands for the event that a variable of its name is 1",
                Trust.PROVES,
            ),
            None,
        )


def _over_values(node: Node) -> Node:
    r"""`\sum_y` with its range, if it is over the events `Y = y`."""
    return Node("sum", *node.args[:2], ZERO, INFINITY) if _summed(node) else node


def _summed(node: Node) -> list[Node]:
    """The variables over whose values a sum with no range runs, and then its own letter."""
    if (node.op, node.text) != ("over", "sum") or node.args[2].text:
        return []
    events = (part for part in walk(node.args[0]) if part.op == "relation" and part.text == "=")
    found = [e.args[0] for e in events if e.args[1] == node.args[1] and is_capital(e.args[0])]
    return found and [*found, node.args[1]]


def _ordered(nodes: Sequence[Node]) -> Iterator[Node]:
    """The parts whose sign matters, so that it must not be guessed."""
    for part in walk(*nodes):
        if (part.op == "relation" and part.text != "=") or (part.op == "function" and part.text in _SIGNED):
            yield from walk(part)


def _as_given(node: Node) -> Node:
    r"""`X_1 + \dots + X_N \mid N = n` with n for the number of its terms."""
    events = [event for event in node.args[1:] if (event.op, event.text) == ("relation", "=")]
    if node.op != "given" or not events:
        return node
    values = {x: value for x, value in (e.args for e in events) if is_capital(x) and not is_capital(value)}

    def change(part: Node) -> Node:
        is_counted = part.op in ("sum", "product") and part.args[3] in values
        return part.with_parts([*part.args[:3], values[part.args[3]]]) if is_counted else part

    return node.with_parts([rewrite(node.args[0], change), *node.args[1:]])


def _sets(node: Node) -> tuple[Node, ...]:
    """The set that `node` is the probability of, and then the one that is given."""
    is_called = (node.op == "call" and not node.text and len(node.args) == 2) or (
        node.op == "opaque" and node.text in ("#(#)", "#(#|#)")
    )
    return node.args[1:] if is_called and node.args[0].text in _MEASURES else ()


def _as_probability(node: Node) -> Node:
    events = [event for x in _sets(node) if (event := _event(x))]
    if not events or len(events) < len(_sets(node)):
        return node
    return Node("statistic", Node("given", *events) if events[1:] else events[0], text="P")


def _complemented(node: Node) -> Node | None:
    r"""The A of `\bar A` or `A^c`."""
    if node.op == "pow":
        return node.args[0] if node.args[1].text in ("c", "C") else None
    if node.op != "name" or not letter_of(node).endswith("bar"):
        return None
    text, family = (label.replace("bar", "", 1) for label in (node.text, node.family))
    return Node("name", *node.args, text=text, family=family)


def _letters(node: Node) -> Iterator[Node]:
    """Those that a set may depend on, such as the ends of its range."""
    is_plain = node.op == "name" and not node.args and (not is_capital(node) or node.text in COUNTERS)
    yield from [node] * is_plain
    for arg in node.args:
        yield from _letters(arg)


def _event(node: Node) -> Node | None:
    if inner := _complemented(node):
        return (event := _event(inner)) and Node("not", event)
    if node.op == "opaque" and node.text in _CONNECTIVES:
        one, other = map(_event, node.args)
        if not one or not other:
            return None
        return Node(_CONNECTIVES[node.text], one, Node("not", other) if "setminus" in node.text else other)
    if node == name("Omega"):
        return relation(">", ONE, ZERO)
    if node.op == "opaque" and node.text.startswith(("\\bigcup", "\\bigcap")):
        union, letters = name(f"U_{{{shown(node)}}}"), dict.fromkeys(_letters(node))
        return relation("=", Node("call", union, *letters) if letters else union, ONE)
    return relation("=", node, ONE) if node.op == "name" and is_capital(node) else None
