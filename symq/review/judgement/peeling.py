"""A step whose sides are the same sum or integral, as a step about their terms.

Equal terms give equal sums. The converse is false, so this can only prove.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from symq.read.letter_kinds import counted
from symq.read.tree import INFINITY, Node, has, mentions, relation, walk
from symq.review.judgement.cases import Case
from symq.review.obligations.gathering import Obligation
from symq.review.scope.rewriting import Premise

_RANGED = ("sum", "integral", "product")


def peeled(case: Case) -> Obligation | None:
    """The step about the one place in which the terms differ, if those are more than arithmetic."""
    obligation, (left, right), kinds, ranges = case.obligation, case.sides, dict[Node, str](), list[Node]()
    counts: list[Node] = []
    while at := _only_difference(left, right):
        if left.op in (*_RANGED, "over"):
            x, ends = left.args[1], left.args[2:] if left.op != "over" else ()
            if x in kinds or at != [0]:
                return None
            kinds[x] = "integer" if ends and left.op != "integral" else "real"
            counts += [n for end in ends if left.op != "integral" for n in counted(end)]
            pairs = ((ends[0], x), (x, ends[1])) if ends else ()
            ranges += [relation("<=", *pair) for pair in pairs if INFINITY not in walk(*pair)]
        left, right = left.parts[at[0]], right.parts[at[0]]
    is_hard = all(has(side, "statistic") for side in (left, right))
    is_hard |= any(has(side, "statistic") and has(side, *_RANGED) for side in (left, right))
    if obligation.sign != "=" or not kinds or not is_hard:
        return None
    if any(mentions(condition, x) for condition in case.conditions for x in kinds):
        return None
    return replace(
        obligation,
        left=left,
        right=right,
        readings=(),
        premises=tuple(p for p in obligation.premises if not case.used and not _has_any(p, kinds)),
        equations=(),
        conditions=(*case.conditions, *ranges),
        bounds=tuple(b for b in obligation.bounds if not any(mentions(b, x) for x in kinds)),
        supposed=(),
        said=replace(obligation.said, kinds=dict.fromkeys(counts, "integer") | obligation.said.kinds | kinds),
        declared=(*obligation.declared, *kinds),
        neighbours=(None, None, None),
        traits=("chain", "displayed"),
    )


def _has_any(premise: Premise, letters: Collection[Node]) -> bool:
    """Whether it speaks of one of these letters as a fixed one."""
    fixed = (x for x in letters if x not in premise.parameters)
    return any(mentions(premise.head, x) or mentions(premise.value, x) for x in fixed)


def _only_difference(left: Node, right: Node) -> list[int]:
    """The one place at which two sums, products or the like differ, if there is just one."""
    is_alike = (left.op, left.text, len(left.parts)) == (right.op, right.text, len(right.parts))
    if not is_alike or left.op not in ("add", "neg", "mul", "div", "over", *_RANGED):
        return []
    places = [at for at, part in enumerate(left.parts) if part != right.parts[at]]
    return places if len(places) == 1 else []
