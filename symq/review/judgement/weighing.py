"""How far a repair that works shows that the step was meant to hold: one score, in points.

Three other stories could explain a step that is one token from an identity. It may be an equation in its own
right; the more of it that the repair confirms, the less likely that is. It may be another case of an earlier
formula; that does not explain a calculation, nor a repair that the next line needs too. Or it may use a fact
that only words state; such a fact takes out a term or equates two letters, and seldom changes a digit.
"""

from __future__ import annotations

from dataclasses import replace

from symq.read.shapes import is_capital
from symq.read.tree import ONE, OPERATORS, Node, has, number, unknowns, walk
from symq.review.annotations import is_head
from symq.review.judgement import claims
from symq.review.judgement.cases import Case
from symq.review.judgement.claims import is_claimed, is_trivial, leans, rests_on
from symq.review.judgement.repairs import Repair
from symq.review.scope.differences import core
from symq.review.scope.rewriting import COUNTERS

WRONG, SUSPECT = 4, 3
TYPING = ("sign", "digit", "exponent")
_COSTS = {"twin": -2, **dict.fromkeys(TYPING, 0), **dict.fromkeys(("end", "inverse", "stranger", "count"), 1)}
_COSTS |= {"factor": 2, "argument": 3, "index": 3, "letter": 4, "term": 6}
_EXPLAINED = ("sign", "exponent", "factor", "argument", "index", "letter", "term")
_SIZES = (8, 16, 30, 60)


def points(case: Case, mended: Case, repair: Repair) -> dict[str, int]:
    """What counts for a slip, and against one."""
    kind, traits, is_copy = repair.kind, case.obligation.traits, is_trivial(*mended.sides)
    is_variant = is_copy and leans(case) and not rests_on(case, *claims.CLAIMS, "stated", "convention")
    is_variant &= len(case.used) < 2 or not is_claimed(case)
    is_variant &= case.pair[0] not in walk(case.pair[1])  # Such a line gives the name no new value.
    size = min(claims.size(case), 3 * sum(side.size for side in case.pair))
    is_due = rests_on(case, "theorem", "known law") and is_claimed(case) and not mended.lonely
    is_due &= repair.old.text.replace("hat", "") != repair.new.text.replace("hat", "") or kind != "letter"
    may_be_said = kind in ("letter", "factor") and len(case.lonely) > (not is_copy)
    form = case.form(case.sight[1]) if is_variant else None
    is_scaled = form and form.screen.ratio(form.left, form.right) is not None
    assertion = _assertion(case)
    found = {
        "the text asserts it": assertion,
        "it is long": sum(size >= least for least in _SIZES),
        "it is a calculation": 2 * (not is_copy),
        "the next link needs the same repair": 2 * _is_needed_again(case, mended),
        "the repair is an unusual one": -min(_COSTS[kind], 2) if is_due else -_COSTS[kind],
        "it gives both sides the same letters": kind == "index" and bool(case.lonely) and not mended.lonely,
        "words may say what that letter is": -2 * (may_be_said and not is_due),
        "it may be another case of the same formula": -is_variant * (1 + bool(kind == "sign" or is_scaled)),
        "the property in its sentence may explain it": -6 * ("reasoned" in traits and kind in _EXPLAINED),
        "a letter may have changed since that section": -3 * rests_on(case, "remote"),
        "it takes many lines that it does not cite": -max(0, len(case.premises) - 2) * (assertion < 0),
        "the slip would be in a line not cited": -2 * (assertion < 0 and mended.pair == case.pair),
        "a value may have changed": -(2 + 2 * ("posed" in traits and "chain" not in traits))
        * (claims.has_numbers_put_in(case) and "explained" not in traits),
        "its letter may be 0 or 1": -6
        * (kind == "exponent" and not is_due and _may_be_unit(*core(*case.sides))),
    }
    return {reason: value for reason, value in found.items() if value}


def _assertion(case: Case) -> int:
    traits = case.obligation.traits
    if leans(case) and not is_claimed(case):
        return 0 if rests_on(case, "theorem") else -2
    if leans(case):
        return 3 + rests_on(case, "theorem", "known law")
    is_between_formulas = all(map(unknowns, case.sides)) or not any(map(unknowns, case.sides))
    if "chain" in traits and (is_between_formulas or "posed" not in traits):
        return 4
    is_worked_out = any(has(side, *OPERATORS) for side in case.pair)
    return -1 if "posed" in traits and not is_worked_out and not case.used else 2


def _is_needed_again(case: Case, mended: Case) -> bool:
    following = case.obligation.neighbours[1]
    if following is None or case.equation or mended.pair[1] == case.pair[1] or is_head(case.pair[1]):
        return False
    old, new = (replace(each, pair=(each.pair[1], following)) for each in (case, mended))
    return new.holds and not old.holds


def _may_be_unit(left: Node, right: Node) -> bool:
    """Whether the sides differ only in the power of what may be a sign, an indicator or a projection."""
    names = unknowns(left) | unknowns(right)
    is_square = {left, right} in ({ONE, Node("pow", node, number(2))} for node in names)
    return (
        len(names) == 1
        and left.size + right.size < 6
        and (is_square or all(is_capital(x) and x.text not in COUNTERS for x in names))
    )
