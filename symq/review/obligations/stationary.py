r"""A first-order condition: an equation that follows when the derivative before it is set to zero.

    \ell'(p) = k/p - (n-k)/(1-p).   Setting this to zero,   \hat p = k/(n+k)    % caught

The variable may have gained a mark on the way, such as a hat or a star.

Known false alarms: a derivative that is set to something else, near a sentence about a zero.
"""

from __future__ import annotations

from collections.abc import Iterator

from symq.read.indices import instantiate
from symq.read.shapes import is_zero
from symq.read.tree import ONE, ZERO, Node, has, mentions, unknowns, walk
from symq.review.obligations.consequence import solved_for
from symq.review.scope.equations import Facts
from symq.review.scope.rewriting import Premise, Trust, is_slope
from symq.review.scope.statements import is_equation, run_of
from symq.review.steps import Step

_LOOK_BACK = 16


def premises(step: Step, facts: Facts) -> Iterator[tuple[Premise, Step]]:
    """Each of the latest derivatives, as 0 and solved for the unknowns that the step has."""
    recent = [
        other
        for other in facts.steps[max(0, step.number - _LOOK_BACK) : step.number + 1]
        if is_equation(other) and step.setting.display - other.setting.display < 3
    ]
    slopes = [other for other in recent if _variable(run_of(other)[0]) and other.chain is not step.chain]
    worked_out = [other for other in slopes if not is_zero(other.pair[1])]
    if not worked_out or not is_equation(step) or (_variable(step.pair[0]) and not step.index):
        return
    ends = {id(other.chain): other for other in worked_out if other.position == worked_out[-1].position}
    for other in reversed(ends.values()):
        yield from _set_to_zero(other, recent[recent.index(other) + 1 :], step, facts, len(ends) == 1)


def _set_to_zero(
    other: Step, since: list[Step], step: Step, facts: Facts, is_alone: bool
) -> Iterator[tuple[Premise, Step]]:
    is_set = any(_variable(run_of(s)[0]) and any(map(is_zero, [*run_of(s), s.pair[1]])) for s in since)
    is_first = not any(s.is_displayed and not _variable(run_of(s)[0]) for s in since if s is not step)
    trust = facts.trust(other, step)
    if not (is_set or step.setting.says("zero")) or not is_first or trust is None:
        return
    slope = _marked(other.pair[1], step)
    if has(slope, "derivative"):
        return
    is_meant = is_alone or _marked(_variable(run_of(other)[0]) or ONE, step) in walk(step.pair[0])
    trust = Trust.BINDS if trust == Trust.PROVES and is_meant else trust
    words = "the derivative is set to 0"
    yield Premise(slope, ZERO, trust=trust, obligation="consequence", words=words), other
    for part, value in solved_for(step, slope, ZERO):
        yield Premise(part, value, (), (), trust, "consequence", words=words, solves=(slope, ZERO)), other


def _variable(node: Node) -> Node | None:
    """What a first derivative is taken by."""
    node = node.args[0] if node.op == "div" and node.args[1].op == "derivative" else node
    is_first = (node.op == "derivative" or is_slope(node)) and node.args[2:] == (ONE,)
    return node.args[1] if is_first or (node.op, node.text) == ("call", "'") else None


def _marked(slope: Node, step: Step) -> Node:
    """With each letter that the step has only with a mark, such as `\\hat x` or `x^*`, marked too."""
    own = [part for part in dict.fromkeys(walk(*step.pair)) if part.op == "name"]
    values: dict[Node, Node] = {}
    for x in unknowns(slope) - set(own):
        marked = [y for y in own if y.text.removeprefix(x.text) != y.text and not mentions(slope, y)]
        marked = [y for y in marked if y.text.removeprefix(x.text).startswith(("hat", "tilde", "^", "_"))]
        values |= {x: marked[0]} if x.op == "name" and len(marked) == 1 else {}
    return instantiate(slope, values)
