"""The modes in which a case is put to the checker, and what each makes of its sides."""

from __future__ import annotations

from collections.abc import Collection

from symq.read.indices import instantiate
from symq.read.letter_kinds import counted
from symq.read.shapes import Blocks, arrays_in, shapes_of
from symq.read.tree import (
    ONE,
    ZERO,
    Node,
    Unreadable,
    has,
    joined,
    mentions,
    name,
    operands,
    relation,
    rewrite,
    unknowns,
    walk,
)
from symq.review.forms.blockwise import blockwise
from symq.review.forms.by_terms import (
    at_one_point,
    partial,
    termwise,
    with_indicators,
    with_one_range,
    with_plain_arguments,
)
from symq.review.obligations.gathering import Obligation

Pair = tuple[Node, Node]
# How a case is put to the checker. Terms and partial sums can only prove, and one point can only refute.
WHOLE, INERT, PARTIAL, POINT = "whole", "inert", "partial", "point"
TERMS, NAMED_TERMS, RANGED_TERMS, SHIFTED_TERMS = "terms", "named terms", "ranged terms", "shifted terms"
TERMWISE = (TERMS, NAMED_TERMS, RANGED_TERMS, SHIFTED_TERMS)


def prepared(sides: Pair, obligation: Obligation, mode: str) -> Pair:
    """The sides as an equation or an inequality that the checker can take."""
    left, right = (rewrite(side, _evaluated) if has(side, "at") else side for side in sides)
    if obligation.sign in ("=", "\\propto") and (arrays := _with_blocks(left, right, obligation)):
        left, right = blockwise(left, right, arrays)
    if obligation.sign == "=" and has(left, "order") and has(left, "law"):
        left = _without_shared_orders(left, right)
    if obligation.sign == "\\propto":
        left, right = _cross_multiplied(left, right, obligation.neighbours[2])
    if variable := primitive_variable((left, right)):
        left, right = (_differentiated(side, variable) for side in (left, right))
    elif has(left, "law") or has(right, "law"):
        left, right = (rewrite(side, _normalised) for side in (left, right))
    if mode == PARTIAL:
        return partial(left), partial(right)
    if mode == POINT:
        return at_one_point(left), at_one_point(right)
    if mode in (RANGED_TERMS, SHIFTED_TERMS):
        left, right = with_indicators(left), with_indicators(right)
    if mode == SHIFTED_TERMS:
        ranges = [part.args[1:] for part in walk(*sides) if part.op == "sum"]
        counts = {x for ends in ranges for end in ends for x in counted(end)}
        left, right = with_plain_arguments(left, counts), with_plain_arguments(right, counts)
    if mode in TERMWISE:
        names: dict[tuple[object, ...], Node] = {}
        left, right = (termwise(side, names, mode != TERMS) for side in with_one_range((left, right)))
    return left, right


def _without_shared_orders(left: Node, right: Node) -> Node:
    """`a + o(h) = b + o(h)` says no more and no less than `a = b + o(h)`."""
    shared = {(term.text[0], term.args) for term in operands(right, "add") if term.op == "order"}
    kept = [t for t in operands(left, "add") if t.op != "order" or (t.text[0], t.args) not in shared]
    return joined("add", kept or [ZERO])


def _with_blocks(left: Node, right: Node, obligation: Obligation) -> Collection[Node]:
    """The arrays of sides that have a matrix of blocks."""
    if not has(left, "matrix") and not has(right, "matrix"):
        return ()
    nodes = [relation("=", left, right)]
    try:
        shapes_of(nodes, obligation.said.shapes)
    except Blocks:
        return arrays_in(nodes, obligation.said.shapes)
    return ()


def _normalised(node: Node) -> Node:
    """The integral of a density, with no range given, is over all of its support."""
    if node.op != "antiderivative":
        return node
    law, x = node.args
    is_density = law.op == "law" and law.text.endswith("density") and law.args[0] == x
    return ONE if is_density and not any(mentions(arg, x) for arg in law.args[1:]) else node


def _evaluated(node: Node) -> Node:
    if node.op == "at" and not has(node.args[0], "derivative", "limit"):
        return instantiate(node.args[0], {node.args[1]: node.args[2]})
    return node


def primitive_variable(sides: Pair) -> Node | None:
    """The variable of indefinite integrals that are worked out, and not taken over its whole range."""
    if not any(has(side, "antiderivative") for side in sides):
        return None
    variables = {part.args[1] for part in walk(*sides) if part.op == "antiderivative"}
    if len(variables) != 1 or has(sides[0], "opaque") or has(sides[1], "opaque"):
        return None
    (x,) = variables
    outside = (rewrite(side, lambda part: ONE if part.op == "antiderivative" else part) for side in sides)
    return x if any(x in unknowns(side) for side in outside) else None


def _differentiated(node: Node, x: Node) -> Node:
    if node.op == "antiderivative":
        return node.args[0]
    inner = [at for at, part in enumerate(node.parts) if mentions(part, x)]
    if has(node, "antiderivative") and (
        node.op in ("add", "neg")
        or (node.op == "mul" and len(inner) == 1)
        or (node.op == "div" and inner == [0])
    ):
        return node.with_parts(
            [
                _differentiated(p, x) if at in inner or node.op == "add" else p
                for at, p in enumerate(node.parts)
            ]
        )
    return Node("derivative", node, x, ONE)


def _cross_multiplied(left: Node, right: Node, head: Node | None) -> Pair:
    """`f ∝ g` is f(x) g(x') = f(x') g(x), where x is what the chain's first side is a function of."""
    arguments = list(head.args[1:]) if head and head.op in ("call", "opaque") else []
    arguments = (
        arguments[: head.text.partition("|")[0].count("#") - 1] if head and head.op == "opaque" else arguments
    )
    arguments = list(head.args) if head and head.op == "name" else arguments
    others = {x: name(x.text + "'") for argument in arguments for x in unknowns(argument) if x.op == "name"}
    if not any(mentions(side, x) for side in (left, right) for x in others):
        raise Unreadable("it does not show in which letter the sides are proportional")
    return Node("mul", left, instantiate(right, others)), Node("mul", instantiate(left, others), right)
