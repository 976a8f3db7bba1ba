"""What two sides differ in.

>>> from symq.read.display import shown
>>> from symq.read.formula import tree_of
>>> [shown(side) for side in core(*tree_of("a + b c = a + p c").args)]
['b', 'p']
"""

from __future__ import annotations

from collections import Counter

from symq.read.tree import ONE, OPERATORS, ZERO, Node, joined


def core(left: Node, right: Node) -> tuple[Node, Node]:
    """What is left of a step when all that its sides have in common is taken off."""
    for op, neutral in (("add", ZERO), ("mul", ONE)):
        a, b = Counter(_operands(left, op)), Counter(_operands(right, op))
        if a & b and a != b:
            rest = [list(side.elements()) for side in (a - b, b - a)]
            return core(*(joined(op, side or [neutral]) for side in rest))
    if (left.op, left.text, len(left.args)) == (right.op, right.text, len(right.args)) and left.parts:
        pairs = [(a, b) for a, b in zip(left.parts, right.parts, strict=True) if a != b]
        if len(pairs) == 1 and left.op not in ("call", "statistic", *OPERATORS):
            return core(*pairs[0])
    return left, right


def _operands(node: Node, op: str) -> list[Node]:
    if node.op == op:
        return [operand for arg in node.args for operand in _operands(arg, op)]
    if op == "mul" and node.op == "div":
        return [*_operands(node.args[0], op), *(Node("div", ONE, f) for f in _operands(node.args[1], op))]
    return [] if op == "mul" and node == ONE else [node]
