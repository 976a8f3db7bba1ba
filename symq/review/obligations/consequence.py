r"""A consequence: an equation that follows from one that it cites, or from the one before it.

    C = 1/\lambda + \rho C,   which gives   C = \frac{1}{\lambda(1+\rho)}    % caught

The premise is solved for one of its unknowns, and that is put into the goal. The goal is wrong only if the
text says that it follows: by a citation, an arrow, a word such as "hence", or by being the next row.

Known false alarms: rows that are a system of equations, and differ by one sign from a rearrangement.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from symq.read.shapes import Shape, shapes_of
from symq.read.tree import OPERATORS, ZERO, Node, Unreadable, minus, relation, unknowns, walk
from symq.review.annotations import is_head
from symq.review.scope.equations import Facts, is_attached
from symq.review.scope.isolating import solved, without_factors
from symq.review.scope.rewriting import COUNTERS, Addition, Premise, Trust
from symq.review.scope.statements import is_equation, run_of
from symq.review.steps import Step

_LOOK_BACK = 40
_OF_ARRAYS = ("transpose", "trace", "det", "norm", "kron", "Abs")


def earlier(step: Step, facts: Facts) -> Iterator[tuple[Step, Trust]]:
    """The equations that a step may follow from, each as the last link of its chain."""
    ends = [
        other for other in facts.steps[max(0, step.number - _LOOK_BACK) : step.number] if _ends(other, step)
    ]
    displayed = [other for other in ends if other.is_displayed]
    near = [other for other in ends[-3:] if other.setting.display >= step.setting.display - 1]
    cited = [other for other in facts.cited(step) if _ends(other, step)]
    last = ends[-1:] if step.chain.posed else displayed[-1:]
    for other in dict.fromkeys([*cited[::-1][:6], *last, *near[::-1], *displayed[::-1][:3]]):
        trust = facts.trust(other, step)
        is_row = other.position == step.position and not (other.chain.ranges or step.chain.ranges)
        follows = is_row or (step.setting.says("follows") and not step.setting.says("turns"))
        is_here = other.setting.part == step.setting.part and step.setting.display - other.setting.display < 3
        is_claimed = other in cited or (other in last and is_here and follows)
        is_claimed &= not _is_update(*other.pair)
        if trust is not None and (is_here or other in cited):
            yield other, Trust.BINDS if trust == Trust.PROVES and is_claimed else trust


def _is_update(left: Node, right: Node) -> bool:
    """Whether it is a step of an algorithm, such as `x = x + h`."""
    return is_head(left) and right.op == "add" and left in right.args


def _ends(other: Step, step: Step) -> bool:
    return other.chain is not step.chain and other.index + 1 == len(other.chain.signs) and is_equation(other)


def sides_of(other: Step) -> tuple[Node, Node]:
    """What a chain comes to: its first side, or a 0 in it, and its last."""
    run = run_of(other)
    return ZERO if ZERO in run else run[0], other.pair[1]


def premises(step: Step, facts: Facts) -> Iterator[tuple[Premise, Step]]:
    """Each earlier equation, solved for an unknown that the step has."""
    if is_attached(step) or (step.setting.says("defines") and is_head(step.pair[0]) and not step.index):
        return
    own = set(walk(*step.pair))
    for other, trust in earlier(step, facts):
        left, right = sides_of(other)
        heads = {part for part in walk(left, right) if is_head(part)}
        is_restated = (
            left == step.pair[0] and is_head(left) and not is_head(step.pair[1]) and left not in walk(right)
        )
        if (
            is_restated
            or 2 * len(heads & own) < min(len(heads), 4)
            or (step.index and other not in facts.cited(step) and len(heads) > 4)
        ):
            continue
        trust = trust if step.index == 0 else min(trust, Trust.PROVES)
        conditions = tuple(other.conditions.relations)
        values = solved_for(step, left, right)
        for part, value in values:
            yield Premise(part, value, (), conditions, trust, "consequence", solves=(left, right)), other
        has_arrays = any(part.text in _OF_ARRAYS for part in walk(left, right))
        for value in _added(step, left, right) if has_arrays or not values else ():
            yield Addition(step.pair[0], value, (), conditions, trust, "consequence"), other


def solved_for(step: Step, left: Node, right: Node) -> list[tuple[Node, Node]]:
    """An equation solved for each of two unknowns that the step has, its left side first."""
    own = set(walk(*step.pair))
    parts = [part for part in dict.fromkeys(walk(left, right)) if part in own and part not in (left, right)]
    free = unknowns(left) | unknowns(right)
    bound = {part.args[1] for part in walk(left, right) if part.op in OPERATORS} - free
    whole = [p for p in parts if is_head(p) and (p.op != "name" or p in free) and not bound & _letters(p)]
    whole += [
        p for p in parts if p.op in ("sum", "integral", "over") and not bound & (unknowns(p) - {p.args[1]})
    ]
    whole.sort(key=lambda p: (p != step.pair[0], p not in walk(step.pair[0]), p.op == "name" and not p.args))
    whole += [
        p for p in parts if p.op == "function" and p.text not in _OF_ARRAYS and not bound & unknowns(p)
    ][::-1]
    values = ((part, solved(left, right, part)) for part in whole[:10])
    found = [(part, value) for part, value in values if value and _is_natural(part, value)][:2]
    factor = without_factors(left, right)
    return found or (solved_for(step, *factor) if set(factor) != {left, right} else [])


def _added(step: Step, left: Node, right: Node) -> list[Node]:
    """The left side with the equation added to it or taken from it, which needs no division."""
    side, is_related = step.pair[0], unknowns(minus(*step.pair)) & unknowns(minus(left, right))
    if step.index or is_head(side) or is_head(left) or not is_related:
        return []
    return [Node("add", side, minus(*pair)) for pair in ((left, right), (right, left))]


def keeps_sizes(premise: Premise, pair: tuple[Node, Node], shapes: Mapping[Node, Shape]) -> bool:
    """Whether the sizes fit, and solving has not inverted a matrix that need not be square."""
    if not premise.solves:
        return True
    equations = [relation("=", *sides) for sides in (pair, premise.solves, (premise.head, premise.value))]
    try:
        before = shapes_of(equations[:2], shapes)
    except Unreadable:
        return False
    try:
        after = shapes_of(equations, shapes) if before else {}
    except Unreadable:
        return False
    return all(x in after and len(set(after[x])) == len(set(shape)) for x, shape in before.items())


def _is_natural(part: Node, value: Node) -> bool:
    """Nobody solves a long equation for a count."""
    return part.text not in COUNTERS or value.size < 20


def _letters(node: Node) -> set[Node]:
    return {node, *(inner for arg in node.args for inner in _letters(arg))}
