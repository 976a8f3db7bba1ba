r"""A solution: a closed form against the recursion, ODE or balance equation before it, and its start.

    \lambda \pi_{n-1} = n \mu \pi_n,   whose solution is   \pi_n = \pi_0 (\lambda/\mu)^n    % caught: no n!

That it is the only solution is not checked.

Known false alarms: a solution for a special case that no word announces.
"""

from __future__ import annotations

from collections.abc import Iterator

from symq.read.chains import EQUALITIES
from symq.read.letter_kinds import family
from symq.read.tree import INFINITY, ZERO, Node, has, mentions, unknowns, walk
from symq.review.annotations import is_head
from symq.review.obligations.consequence import earlier, sides_of
from symq.review.prose import CUES
from symq.review.scope.equations import Facts, is_attached
from symq.review.scope.rewriting import Premise, Trust
from symq.review.scope.statements import is_usable, run_of
from symq.review.steps import Step


def equations(step: Step, facts: Facts) -> Iterator[tuple[Premise, Step]]:
    """The equations that `step` may solve, and after them the values that it should start from."""
    head, value = step.pair
    if step.index:
        yield from _unrolled(step, facts)
    if (
        step.index
        or step.sign not in EQUALITIES
        or not is_head(head)
        or (head.op == "call" and head.text)  # A derivative is no solution.
        or is_attached(step)
        or not is_usable(value)
        or any(part.op == "sum" and any(_is_member(x, head) for x in walk(part)) for part in walk(value))
        or (head.args and not any(mentions(value, x) for x in unknowns(Node("add", *_places(head)))))
    ):
        return
    is_said = step.setting.says("solution") and not step.setting.says("turns")
    found: list[tuple[Premise, Step]] = []
    starts: list[tuple[Premise, Step]] = []
    for other, trust in earlier(step, facts):
        left, right = sides_of(other)
        members = [part for part in walk(left, right) if is_head(part) and _is_member(part, head)]
        is_changing = (
            has(left, "derivative")
            or has(right, "derivative")
            or any(m.op == "call" and m.text for m in members)
        )
        variables = {part.args[1] for part in walk(left, right) if part.op in ("derivative", "limit")}
        if head in variables:
            continue  # It is a point, and no unknown of that equation.
        is_calculation = len(other.chain.signs) > 1 and ZERO not in (left, right) and not other.chain.posed
        if not head.args and not is_changing and (is_calculation or step.setting.says("defines")):
            continue  # Every value solves an identity.
        trust = Trust.BINDS if is_said and trust == Trust.PROVES and not found else trust
        premise = Premise(left, right, (), tuple(other.conditions.relations), trust, "solution")
        is_running = not head.args or not all(_is_fixed(m, head) for m in members)
        if is_running and (len(members) > 1 or (members and is_changing)):
            found.append((premise, other))
        elif not any(_is_member(part, head) for part in walk(right)):
            ends = [end for end in run_of(other) if _is_member(end, head) and _is_fixed(end, head)]
            starts += [(_start(end, right, head, trust), other) for end in ends]
    is_chosen = any(CUES["chooses"].search(each.setting.lead) for each in (step, *(o for _, o in found)))
    if found and not is_chosen:
        own = [part for part in walk(value) if _is_member(part, head) and _is_fixed(part, head)]
        own = [] if step.conditions.relations or step.chain.ranges else own
        yield from (*found, *starts, *((_start(x, x, head, Trust.PROVES), found[0][1]) for x in own[:1]))


def _unrolled(step: Step, facts: Facts) -> Iterator[tuple[Premise, Step]]:
    """The recursion that a chain began with, if the step ends it: `p_n = r p_{n-1} = r^n p_0`."""
    (head, *sides), value = run_of(step) or [ZERO], step.pair[1]
    if step.sign not in EQUALITIES or not is_head(head) or not head.args or not is_usable(value):
        return
    moving = [[p for p in walk(s) if _is_member(p, head) and not _is_fixed(p, head)] for s in (*sides, value)]
    first = [at for at, members in enumerate(moving[:-1]) if members and set(members) == set(moving[0])]
    if first and not moving[-1] and moving[-2] and head not in moving[0]:
        other = facts.steps[step.number - len(sides) + first[-1]]
        yield Premise(head, sides[first[-1]], trust=Trust.BINDS, obligation="solution", is_own=True), other
        for x in [part for part in walk(value) if _is_member(part, head)][:1]:
            yield _start(x, x, head, Trust.PROVES), other


def _places(member: Node) -> tuple[Node, ...]:
    return member.parts if member.op == "call" else member.args or (ZERO,)


def _is_fixed(member: Node, head: Node) -> bool:
    """Whether it is the unknown at one place, such as `h_0` or `u(a)`, and not at the running one."""
    if head.op == member.op == "call" and any(map(unknowns, head.args[0].args)):
        if not any(map(unknowns, member.args[0].args)):
            return True  # What holds of f_0 does not settle f_k.
        if member.args[0] != head.args[0]:
            return False
    running = unknowns(Node("add", *_places(head)))
    return bool(head.args) and any(not unknowns(place) & running for place in _places(member))


def _start(member: Node, value: Node, head: Node, trust: Trust) -> Premise:
    if _places(member) == (INFINITY,) and _places(head)[0].op == "name":
        member = Node("limit", head, _places(head)[0], INFINITY)
    return Premise(member, value, trust=min(trust, Trust.PROVES), obligation="start")


def _is_member(part: Node, head: Node) -> bool:
    return part == head or (bool(head.args) and head.op != "statistic" and family(part) == family(head))
