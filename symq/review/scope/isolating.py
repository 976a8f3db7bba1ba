"""An equation solved for one of its unknowns, where that has one answer for positive letters.

>>> from symq.read.display import shown
>>> from symq.read.formula import tree_of
>>> equation = tree_of("log(a x) = b")
>>> shown(solved(*equation.args, Node("name", text="x")))
'a^(-1) exp(b)'
"""

from __future__ import annotations

from symq.read.shapes import is_capital, is_zero
from symq.read.tree import ONE, ZERO, Node, function, joined, mentions, minus, substitute, walk

_INVERSES = {"exp": "log", "log": "exp", "transpose": "transpose"}


def solved(left: Node, right: Node, unknown: Node) -> Node | None:
    """The value of `unknown`, if it occurs once, or linearly."""
    counts = [sum(part == unknown for part in walk(side)) for side in (left, right)]
    if sum(counts) == 1:
        return _isolated(*((left, right) if counts[0] else (right, left)), unknown)
    gap = minus(left, right)
    if not sum(counts) or _degree(gap, unknown) != 1:
        return None
    at_zero, at_one = (substitute(gap, {unknown: value}) for value in (ZERO, ONE))
    return None if vanishes(at_zero) else Node("div", at_zero, minus(at_zero, at_one))


def vanishes(node: Node) -> bool:
    """Whether it is plainly 0. That a product is 0 does not say which factor is."""
    if node.op in ("add", "mul"):
        return (all if node.op == "add" else any)(map(vanishes, node.args))
    is_linear = node.op in ("neg", "div", "sum", "integral", "over") or node.text in ("transpose", "trace")
    return vanishes(node.args[0]) if is_linear else is_zero(node)


def without_factors(left: Node, right: Node) -> tuple[Node, Node]:
    """A product that is 0, as its one factor that can vanish for positive letters."""
    if ZERO not in (left, right):
        return left, right
    product = right if left == ZERO else left
    while product.op in ("neg", "div", "mul"):
        factors = [f for f in product.args[: 1 if product.op == "div" else None] if _may_vanish(f)]
        if len(factors) != 1 or any(part.text == "transpose" or is_capital(part) for part in walk(product)):
            break
        product = factors[0]
    return product, ZERO


def is_never_zero(node: Node) -> bool:
    """Whether it is an exponential, or a root of what is plainly not 0."""
    is_root = node.text == "sqrt" and not _may_vanish(node.args[0])
    return node.op == "function" and (node.text == "exp" or is_root)


def _may_vanish(node: Node) -> bool:
    if node.op in ("neg", "mul", "div", "pow"):
        return any(map(_may_vanish, node.args[: 1 if node.op in ("div", "pow") else None]))
    return node.op not in ("name", "number", "constant") and node.text != "exp"


def _inverse(node: Node) -> Node:
    return Node("pow", node, Node("neg", ONE))


def _isolated(side: Node, value: Node, unknown: Node) -> Node | None:
    """Undo each operation around the unknown. Factors keep their order, as they may be matrices."""
    while side != unknown:
        at = next(at for at, part in enumerate(side.parts) if unknown in walk(part))
        before, inner, after = side.parts[:at], side.parts[at], side.parts[at + 1 :]
        value = ZERO if value.op != "name" and vanishes(value) else value
        if side.op == "add":
            value = minus(value, joined("add", [*before, *after]))
        elif side.op == "neg":
            value = Node("neg", value)
        elif side.op == "mul" and not vanishes(value):
            left, right = ([_inverse(joined("mul", run))] if run else [] for run in (before, after))
            value = Node("mul", *left, value, *right)
        elif side.op == "mul" and inner.op in ("add", "function", "sum") and inner.text != "transpose":
            value = ZERO  # the other factors are taken not to vanish
        elif side.op == "div" and (at == 0 or value != ZERO):
            value = (
                Node("div", before[0], value)
                if at
                else value
                if value == ZERO
                else Node("mul", value, after[0])
            )
        elif side.op == "pow" and at == 1:
            value = Node("div", function("log", value), function("log", before[0]))
        elif side.op == "pow" and after[0] == Node("neg", ONE):
            value = _inverse(value)
        elif side.op == "pow" and (inner.op != "add" or after[0].op != "number"):
            value = Node("pow", value, Node("div", ONE, after[0]))
        elif side.op == "function" and side.text in _INVERSES and len(side.args) == 1:
            value = function(_INVERSES[side.text], value)
        elif side.op == "function" and side.text == "sqrt":
            value = Node("pow", value, Node("number", text="2"))
        else:
            return None
        side = inner
    return value


def _degree(node: Node, unknown: Node) -> int:
    """0, 1, or 2 for anything more than linear."""
    if node == unknown or not mentions(node, unknown):
        return int(node == unknown)
    degrees = [_degree(part, unknown) for part in node.parts]
    if node.op in ("add", "neg"):
        return max(degrees)
    if node.op == "mul":
        return min(2, sum(degrees))
    return degrees[0] if node.op in ("div", "sum") and not any(degrees[1:]) else 2
