"""Cases that hold whatever their author had written, because a premise wipes out what is claimed."""

from __future__ import annotations

from dataclasses import replace

from symq.decide.screen.looks import Look
from symq.read.shapes import constant_array
from symq.read.tree import ONE, ZERO, Node, Unreadable, number, unknowns, walk
from symq.review.annotations import is_head
from symq.review.judgement.cases import Case
from symq.review.scope.isolating import is_never_zero, vanishes
from symq.review.scope.rewriting import Premise


def is_void(case: Case) -> bool:
    """Whether its premises bring in a division by 0, or a 0 to a power that may be 0."""

    def count(sides: tuple[Node, Node]) -> int:
        parts = list(walk(*sides))
        means = walk(*(part for part in parts if part.op == "statistic"))
        below = [part.args[1] for part in parts if part.op == "div"]
        below += [part.args[0] for part in parts if part.op == "pow" and part.args[1].op == "neg"]
        below += [part.args[0] for part in means if part.op == "pow" and unknowns(part.args[1])]
        return sum(map(vanishes, below))

    return bool(case.used) and count(case.sides) > 0 == count(case.start)


def is_sound(case: Case) -> bool:
    """Whether it holds, and not as any value would solve its equation."""
    return case.holds and not _is_idle(case)


def holds_in_general(case: Case) -> bool:
    """Whether it is sound, and at more than a special value."""
    return is_sound(case) and not special_value(case)


def _is_idle(case: Case) -> bool:
    """Whether the equation that a solution is put into holds without it, or with another in its place."""
    if case.equation is None:
        return False
    other = Node("add", Node("pow", case.pair[1], number(2)), ONE)
    bare = replace(case, pair=(case.equation.head, case.equation.value), equation=None)
    changed = replace(case, pair=(case.pair[0], other))
    is_letter = case.pair[0].op == "name" and not case.pair[0].args
    return bare.holds or changed.holds or (is_letter and changed.sight[0] is not Look.DIFFER)


def _is_foreign(premise: Premise, case: Case) -> bool:
    """Whether it defines a letter as a number that has nothing to do with the step's other letters."""
    form, value = case.form(case.sight[1]), premise.value
    is_number = form is not None and not form.letters.shapes and value.op != "statistic"
    is_apart = unknowns(value).isdisjoint(walk(*case.pair))
    return premise.is_defined and premise.head.op == "name" and is_number and is_apart and len(case.used) == 1


def _joins_two_letters(premise: Premise, case: Case) -> bool:
    """Whether it is such as z = v, in a step that has both on each side."""
    pair = {premise.head, premise.value}
    return all(x.op == "name" and not x.args for x in pair) and all(pair <= unknowns(s) for s in case.pair)


def _is_nothing(node: Node, case: Case) -> bool:
    form = case.form(case.sight[1])
    return form is not None and node in walk(*case.sides) and form.look_at((node, ZERO)) is Look.AGREE


def special_value(case: Case) -> Premise | None:
    """A value that is put into what the step keeps general.

    An author who uses b = 1 leaves b out of the result, so a step that still has it claims more than that.
    """
    stated, (left, right) = [premise for premise in case.used if premise.source is not None], case.pair
    if len(stated) > 1 and any(p.solves for p in stated) and not any(map(vanishes, case.start)):
        if _is_nothing(case.sides[0], case):
            return stated[-1]
    for premise in stated:
        if premise.solves and is_never_zero(premise.head) and vanishes(case.put_in(premise.value)):
            return premise
        is_number = not any(map(is_head, walk(premise.value))) and not premise.parameters
        is_number |= premise.obligation == "theorem" and constant_array(premise.value) == "identity"
        if not (
            is_number
            or _joins_two_letters(premise, case)
            or premise.obligation == "special"
            or _is_foreign(premise, case)
            or _is_nothing(case.put_in(premise.value), case)
        ):
            continue
        if is_number and is_head(left) and premise.head.op == "name" and premise.head in walk(*right.parts):
            return premise
        try:
            sides = replace(case, used=tuple(p for p in case.used if p is not premise)).sides
            if not case.equation and all(premise.rewritten(side) != side for side in sides):
                return premise
        except Unreadable:
            continue
    return None
