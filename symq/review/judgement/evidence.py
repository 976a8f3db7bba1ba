"""Whether a step that fails was meant to hold. Only then is it called wrong.

Any one of these is evidence:

1. One changed token mends it, and that is no coincidence (`mending.py`).
2. The chain goes on as if this side had not been there.
3. Its sides differ by a constant factor, so that it is no equation that one would solve.
4. It is right for numbers, and its letters are declared to be matrices.
5. It is a calculation that is closed in itself: both sides have the same letters and nothing unknown.

Evidence that the text could explain in another way is weak, and makes the step a suspect.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from symq.decide.screen.looks import Look
from symq.read.shapes import constant_array
from symq.read.tree import OPERATORS, has, unknowns, walk
from symq.review.annotations import is_head
from symq.review.forms.preparing import INERT
from symq.review.judgement import claims
from symq.review.judgement.cases import Case, Form, as_numbers
from symq.review.judgement.claims import has_unknowns, is_claimed, leans, rests_on
from symq.review.judgement.hollow import special_value
from symq.review.judgement.mending import Mend, mends
from symq.review.judgement.weighing import SUSPECT, TYPING, WRONG
from symq.review.scope.differences import core
from symq.review.scope.rewriting import Trust

_MOST_CASES = 5


@dataclass(frozen=True)
class Evidence:
    """The case in which to seek a witness, and the repairs that make it hold."""

    case: Case
    is_strong: bool
    mends: tuple[Mend, ...] = ()

    @property
    def is_plain_slip(self) -> bool:
        """Whether a sign, a digit or an exponent mends it, with points to spare."""
        return bool(self.mends) and self.mends[0].score > WRONG + 1 and self.mends[0].repair.kind in TYPING

    def outweighs(self, excuse: Case) -> bool:
        """Whether the excuse holds by luck: through a special value, or as it makes a whole term vanish."""
        if excuse.doubt or any(p.obligation == "known law" and p.trust == Trust.EXCUSES for p in excuse.used):
            return False
        if self.is_plain_slip and excuse.trust < Trust.PROVES and special_value(excuse):
            return True
        if not self.mends or self.mends[0].score <= WRONG + 2:
            return False
        kind = self.mends[0].repair.kind
        return kind == "sign" or (kind in TYPING and claims.has_numbers_put_in(excuse))


def found(tried: list[Case]) -> Evidence | None:
    """The strongest evidence, sought in the cases that come nearest to holding."""
    failing = [
        (case, form)
        for case in (_nearest(tried) if tried else ())
        if _fails(case) and (form := case.form(case.sight[1]))
    ]
    best: Evidence | None = None
    closed = [c for c, _ in failing if not c.lonely][:2]
    near = [c for at, (c, _) in enumerate(failing) if at < 2 or is_claimed(c) or c in closed]
    likeliest = list(filter(is_claimed, near))[:2]
    for case in near[:_MOST_CASES]:
        working = sorted(mends(case, case in likeliest), key=lambda mend: -mend.score)
        if working and (not best or working[0].score > best.mends[0].score):
            best = Evidence(case, working[0].score >= WRONG, tuple(working))
            if best.is_strong:
                return best
    is_typed = best and best.mends[0].repair.kind in TYPING and is_claimed(best.case)
    is_plain = (
        best
        and min(best.mends[0].points.values(), default=0) > 0
        and "posed" not in best.case.obligation.traits
    )
    weak = best if best and is_typed and is_plain and best.mends[0].score >= SUSPECT else None
    failing = [(case, form) for case, form in failing if case.sight[0] is not Look.BLIND]
    for case, form in failing[:2]:
        is_literal = {"rough", "reasoned"}.isdisjoint(case.obligation.traits)
        if is_claimed(case) and not case.lonely and is_literal and _is_plain(case):
            signs = [_detour(case), _scaled(case, form), _commuted(case, form), _closed(case, form, tried)]
            if any(signs):
                return Evidence(case, True)
            weak = weak or (Evidence(case, False) if False in signs else None)
    return weak if weak and (weak.mends or _is_worth_a_look(weak.case)) else None


def _is_worth_a_look(case: Case) -> bool:
    return rests_on(case, "theorem") or (is_claimed(case) and not any(has(s, "call") for s in case.sides))


def _is_plain(case: Case) -> bool:
    """With no repair to show that they were meant, only the plainest premises count: what a letter
    stands for.
    """
    names = [
        premise for premise in case.used if premise.source is not None and not claims.is_whole(premise, case)
    ]
    is_named = all(premise.head.op == "name" and premise.trust == Trust.BINDS for premise in names)
    is_lone = "chain" not in case.obligation.traits and not leans(case)
    return is_named and not (names and is_lone) and not any(has(side, "over") for side in case.sides)


def _nearest(tried: list[Case]) -> list[Case]:
    (left, right), is_naming = tried[0].pair, "naming" in tried[0].obligation.traits
    before = tried[0].obligation.neighbours[0]
    for one, other in ((left, right), (right, left))[: 1 + (before is None or is_head(before))]:
        if is_head(one) and one in walk(other) and (other.size < 30 or one.op == "name"):
            tried = list(filter(leans, tried))  # As it stands, it is an equation for that unknown.
    if is_naming:
        tried = [
            case for case in tried if leans(case) or not any(map(is_head, set(case.pair) & set(case.sides)))
        ]
        tried = [case for case in tried if not _only_names(case)]
    near = [case for case in tried if case.trust >= Trust.HINTS and case.stray <= 2 and len(case.lonely) <= 3]
    near = [c for c in near if not any(claims.is_constraint(p) and p.obligation == "link" for p in c.used)]
    return sorted(near, key=_distance)[: 2 * _MOST_CASES]


def _only_names(case: Case) -> bool:
    """Whether a side is still a letter of its own, to which a law gives a value, as in `μ = E[X]`."""
    lone = [side for side in case.pair if side.op == "name" and side in case.sides]
    is_own = any(sum(part == x for part in walk(*case.sides)) == 1 for x in lone)
    return is_own and rests_on(case, "known law") and all(p.source is None for p in case.premises)


def _distance(case: Case) -> tuple[bool, float]:
    """The fewer premises and the fewer unknowns on one side only, the likelier that it is what was meant."""
    lonely = len(case.lonely) / (4 if case.is_balanced else 1)
    return bool(case.doubt), case.stray + lonely + len(case.used) / 2 + (not is_claimed(case))


def _fails(case: Case) -> bool:
    """With no function that has branches, sides agree in some worlds only where a count is 1 or the like."""
    is_rarely_right = case.sight[0] is Look.MIXED and case.obligation.sign == "="
    return (
        case.sight[0] is Look.DIFFER
        or (case.sight[0] is Look.BLIND and not case.lonely)
        or (is_rarely_right and (claims.states_cases(case) or not claims.has_branches(case)))
    )


# Each of these says whether the evidence is strong, or None if there is none.


def _detour(case: Case) -> bool | None:
    following = case.obligation.neighbours[1]
    if following is None or case.equation or is_head(case.pair[1]) or has_unknowns(*core(*case.sides)):
        return None
    return replace(case, pair=(case.pair[0], following)).holds or None


def _scaled(case: Case, form: Form) -> bool | None:
    traits, ratio = case.obligation.traits, form.screen.ratio(form.left, form.right)
    is_slight = claims.size(case) < 8 or not case.counts[0] or any(map(is_head, core(*case.sides)))
    if ratio is None or not 1e-3 < abs(ratio) < 1e3 or is_slight or claims.has_numbers_put_in(case):
        return None
    is_asserted = not leans(case) and ("chain" in traits or "posed" not in traits)
    return True if is_asserted else False if rests_on(case, "theorem") else None


def _commuted(case: Case, form: Form) -> bool | None:
    said, arrays = case.obligation.said, [x for x in form.letters.shapes if not constant_array(x)]
    is_plain = all(word in ("matrix", "square") for word, _ in said.traits) and not case.obligation.premises
    is_asserted = "posed" not in case.obligation.traits and claims.size(case) > 7
    is_declared = len(arrays) > 1 and set(arrays) <= set(said.said("matrix"))
    return (is_plain and is_asserted and is_declared and as_numbers(case).holds) or None


def _closed(case: Case, form: Form, tried: list[Case]) -> bool | None:
    traits, (left, right) = case.obligation.traits, core(*case.sides)
    is_known = rests_on(case, "known law") and not rests_on(case, "stated")
    is_unknown = has_unknowns(left, right) or form.mode == INERT
    if case.doubt or is_unknown or any(is_head(side) and not has(side, "law") for side in (left, right)):
        return None
    if claims.has_branches(case) and is_known:
        return None
    if leans(case) and not is_known:
        return True if rests_on(case, "solution", "start") else False if rests_on(case, "theorem") else None
    letters, is_worked_out = unknowns(left) | unknowns(right), has(left, *OPERATORS) != has(right, *OPERATORS)
    if not is_known:
        is_asserted = "chain" in traits or rests_on(case, "declared") or is_worked_out or not letters
        is_posed = "posed" in traits and letters and not (is_worked_out and "chain" in traits)
        is_equation = any(map(is_head, case.pair)) and "first" not in traits
        if not is_asserted or is_posed or is_equation or unknowns(left) != unknowns(right):
            return None
    unused = [
        p for p in case.obligation.premises if p.trust > Trust.EXCUSES and not any(p in c.used for c in tried)
    ]
    is_tied = "explained" in traits or any(premise.head in walk(left, right) for premise in unused)
    if len(case.used) > 1 or (form.letters.shapes and (is_tied or case.obligation.premises)):
        return None
    return None if is_tied and case.used else not is_tied and not claims.has_numbers_put_in(case)
