"""Letters inside indices and arguments: `x_{n+1}` for `x_k`, with `(n + 1) - 1` and `n` the same index.

>>> from symq.read.tree import Node, ONE, minus, name
>>> k, n = name("k"), name("n")
>>> before = Node("name", minus(k, ONE), text="x_{k-1}", family="x_#")
>>> instantiate(before, {k: Node("add", n, ONE)}).text
'x_n'
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from symq.read.display import filled, shown
from symq.read.tree import BINDERS, ONE, ZERO, Node, Unreadable, joined, mentions, name, number


def linear(node: Node) -> Counter[Node]:
    """The whole-number coefficient of each term; that of the constant is under `ONE`."""
    found = Counter[Node]()
    is_multiple = node.op == "mul" and node.args[0].op == "number" and node.args[0].text.isdigit()
    if node.op == "add":
        for arg in node.args:
            found.update(linear(arg))
    elif node.op == "neg":
        found.subtract(linear(node.args[0]))
    elif is_multiple and len(node.args[0].text) < 9:
        scale = int(node.args[0].text)
        found.update({term: scale * n for term, n in linear(joined("mul", node.args[1:])).items()})
    elif node.op == "number" and node.text.isdigit() and len(node.text) < 9:
        found[ONE] = int(node.text)
    else:
        found[node] = 1
    return found


def collected_index(node: Node) -> Node:
    """`node` with like terms collected, in a fixed order."""
    if node.op not in ("add", "neg", "mul"):
        return node
    terms = []
    for term, n in sorted(linear(node).items(), key=lambda t: (t[0] == ONE, t[1] < 0, repr(t[0]))):
        size = number(abs(n)) if term == ONE else term if abs(n) == 1 else Node("mul", number(abs(n)), term)
        terms += [size] if n > 0 else [Node("neg", size)] if n else []
    return joined("add", terms or [ZERO])


def instantiate(node: Node, values: Mapping[Node, Node]) -> Node:
    """`node` with values for its free letters wherever they stand. With none, its indices are collected.

    Raises:
        Unreadable: a letter stands in an index that was not understood.
    """
    if node in values:
        return values[node]
    if not node.args:
        return node
    if node.op in ("derivative", "antiderivative") and node.args[1] in values:
        x = node.args[1]
        if values[x].op != "name" or mentions(node.args[0], values[x]):
            inner = instantiate(node, {key: value for key, value in values.items() if key != x})
            return Node("at", inner, x, values[x])
    if node.op in BINDERS:
        body, x, *rest = node.args
        free = {key: value for key, value in values.items() if key != x and mentions(body, key)}
        if any(mentions(value, x) for value in free.values()):
            free[x] = x = name(x.text + "'")
        ends = (instantiate(end, values) for end in rest)
        return Node(node.op, instantiate(body, free), x, *ends, text=node.text)
    args = [instantiate(arg, values) for arg in node.args]
    if node.op == "call":
        head = node.args[0] if node.args[0] in values else args[0]
        return Node("call", head, *map(collected_index, args[1:]), text=node.text)
    if node.op in ("name", "opaque"):
        args = [collected_index(arg) for arg in args]
    if args == list(node.args):
        return node
    if node.op != "name":
        return Node(node.op, *args, text=node.text)
    return reindexed(node, args)


def reindexed(node: Node, indices: list[Node]) -> Node:
    """The member of a name's family that has these indices."""
    if not node.family:
        raise Unreadable(f"cannot put a value into the index of {node.text}")
    items = [shown(index).replace(" ", "") for index in indices]
    lower, raised, above = node.family.partition("^")
    base, mark, below = lower.partition("_")
    slots = below.rstrip("'")
    if mark and not (slots == "#" and items[0].isalnum()):
        below = "{" + (slots if slots == "(#)" else ",".join(slots)) + "}" + below[len(slots) :]
    text = filled(base + mark + below + raised + (f"{{{above}}}" if "#" in above else above), items)
    return Node("name", *indices, text=text, family=node.family)


def without_inverse(head: Node) -> Node:
    """The `f` of `f^{-1}`."""
    text, family = (label.removesuffix("^{-1}") for label in (head.text, head.family))
    return Node("name", *head.args, text=text, family=family)
