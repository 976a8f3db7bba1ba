"""Reasons why a step that holds as it is read may not be what its author wrote. Such a step is not proved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from symq.decide.screen.looks import Look
from symq.read.indices import instantiate
from symq.read.letter_kinds import family, outside_means
from symq.read.shapes import OF_ARRAYS, arrays_in, is_capital, letter_of
from symq.read.tree import INFINITY, ONE, ZERO, Node, has, relation, unknowns, walk
from symq.review.annotations import is_head
from symq.review.forms.preparing import WHOLE
from symq.review.formula_text import tex
from symq.review.judgement.cases import Case
from symq.review.judgement.claims import has_branches
from symq.review.scope.differences import core
from symq.review.scope.rewriting import COUNTERS

_SIGNED = ("Abs", "Min", "Max", "sign")
_ADVICE = "Say which values it takes with `% symq: assume ...`."


def misgiving(case: Case) -> tuple[str, str] | None:
    """The reason and the advice, if there is one. A demanded check has none."""
    if "demanded" in case.obligation.traits:
        return None
    if case.obligation.sign != "=" and INFINITY in case.pair and any(map(is_head, (*case.pair, *case.sides))):
        return "a condition: every letter is taken to be finite", ""
    if has(case.pair[0], "order") and not has(case.pair[1], "order") and not has(case.pair[0], "limit"):
        return "order terms do not cancel", ""
    if x := _escaping(case):
        return f"it holds only if {tex(x)} is not random", ""
    if x := _flattened(case):
        return f"it holds if the matrix {tex(x)} is a number", ""
    if _lacks_mass(case):
        return "it holds if the formula for its density holds on the whole range", ""
    if x := _complex(case):
        return f"it holds if {tex(x)} is real", _ADVICE
    if bound := _contradicted(case):
        return f"it does not hold throughout {tex(bound)}", _ADVICE
    if x := _leaning_on_its_sign(case):
        return f"it holds if {tex(x)} is positive", _ADVICE
    return None


def _flattened(case: Case) -> Node | None:
    """A letter that is said to be a matrix, and is taken as a number under a root or as a function."""
    form = case.form(case.sight[1])
    inside = walk(*(part for part in walk(*core(*case.sides)) if part.text in ("sqrt", "log")))
    matrices = case.obligation.said.said("matrix") if case.sides[0] != case.sides[1] else []
    found = [x for x in inside if x in matrices]
    called = [p for p in walk(*case.sides) if p.op == "call" and p.args[0] in matrices]
    found += called if len({call.args[0] for call in called}) > 1 else []
    found += _lost_arrays(case)
    return next((x for x in found if form and x not in form.letters.shapes), None)


def _lost_arrays(case: Case) -> list[Node]:
    """The step's arrays that are multiplied or inverted once its premises are put in."""
    if (
        not case.used
        or case.sides[0] == case.sides[1]
        or not any(p.text in OF_ARRAYS for p in walk(*case.pair))
    ):
        return []
    arrays = arrays_in([relation("=", *case.pair)], case.obligation.said.shapes)
    form = case.form(case.sight[1])
    products = (part for part in walk(*(form.nodes if form else ())) if part.op in ("mul", "pow"))
    return [x for part in products for x in part.args if x in arrays and x.op == "name"]


def _lacks_mass(case: Case) -> bool:
    """Whether a probability became the integral of a formula that is a density on another range."""
    for premise in case.used:
        if premise.source is None and premise.head.text == "P" and premise.value.op == "integral":
            density, x, low, high = premise.value.args
            starts = [low] if high != INFINITY else [ZERO, Node("neg", INFINITY)]
            totals = (case.put_in(Node("integral", density, x, start, INFINITY)) for start in starts)
            wholes = (Case(case.obligation, (total, ONE), guesses=case.guesses) for total in totals)
            is_below = any(map(_may_be_negative, case.obligation.supposed))
            if is_below or not any(whole.look_in(WHOLE) is Look.AGREE for whole in wholes):
                return True
    return False


def _complex(case: Case) -> Node | None:
    """A letter that is real only by default, whose real or imaginary part is taken."""
    parts = (p.args[0] for p in walk(*case.pair) if p.op == "function" and p.text in ("re", "im"))
    return next((x for x in parts if x in case.unknowns and x not in case.obligation.declared), None)


def _escaping(case: Case) -> Node | None:
    """What is random, and is inside an expectation on one side and outside all on the other."""
    if not all(has(side, "statistic") for side in case.sides):
        return None
    one, other = (set(outside_means(side)) for side in case.sides)
    moved = sorted((one ^ other) & set(walk(case.sides[0])) & set(walk(case.sides[1])), key=repr)
    if any(has(side, "given") for side in case.sides):
        return next(filter(_is_conditional, moved), None) if case.sight[1] != WHOLE else None
    random = set(map(family, case.obligation.said.said("random")))
    statistics = [part for part in walk(*case.sides) if part.op == "statistic" and part.text != "1"]
    ends = [part.args[3] for part in walk(*statistics) if part.op in ("sum", "product", "integral")]
    random |= {family(x) for x in ends if x.text == "tau" or (x.op == "call" and is_capital(x))}
    random |= {family(part.args[0]) for part in statistics if part.args[0] in ends}
    return next((x for x in moved if family(x) in random), None)


def _is_conditional(node: Node) -> bool:
    """Whether it is a statistic given a random variable, and so is one itself."""
    last = node.args[-1] if node.op == "statistic" else node
    return last.op == "given" and any(is_capital(x) for x in last.args[1:])


def _contradicted(case: Case) -> Node | None:
    """An inequality in the step's own sentence, under which it fails or has no value."""
    for bound in case.obligation.supposed:
        bounded = replace(case, guesses=(*case.guesses, bound))
        form = bounded.form(case.sight[1]) if bounded.conditions != case.conditions else None
        if form and form.screen.allowed.sum() > 2 and form.look is not Look.AGREE:
            return bound
        if bound.text == ">=" and bound.args[0].op == "name" and has_branches(case) and form:
            left, right = (instantiate(side, {bound.args[0]: bound.args[1]}) for side in case.sides)
            if form.look_at((left, right)) in (Look.DIFFER, Look.MIXED):
                return bound
    return None


def _leaning_on_its_sign(case: Case) -> Node | None:
    """A letter that is positive only by default, in a step that is about signs, such as `|x| = x`."""
    old, parts = case.obligation, list(walk(*core(*case.sides)))
    inside = {x for part in parts if part.op == "function" and part.text in _SIGNED for x in unknowns(part)}
    inside |= {x for part in parts if (part.op, part.text) == ("statistic", "1") for x in _compared(part)}
    inside |= {x for x in old.said.said("signed") if x in parts}
    if old.sign != "=" and ZERO in case.pair:  # `x > 0` is no more than the default itself.
        inside |= case.unknowns
    bounds = (*case.conditions, *old.bounds)
    stated = {x for bound in bounds if not _may_be_negative(bound) for x in unknowns(bound)}
    letters = sorted(inside - stated - {*old.declared, *old.said.shapes}, key=repr)
    letters = [x for x in letters if x.op == "name" and x.text not in COUNTERS and letter_of(x) != "sigma"]
    if not letters:
        return None
    said = replace(old.said, kinds=old.said.kinds | dict.fromkeys(letters, "real"))
    free = replace(case, obligation=replace(old, declared=(*old.declared, *letters), said=said))
    look, is_said = free.look_in(case.sight[1]), not set(letters).isdisjoint(old.said.said("signed"))
    is_unseen = look is Look.BLIND or any(has(side, "limit") for side in case.sides)
    return letters[0] if look in (Look.DIFFER, Look.MIXED) or (is_said and is_unseen) else None


def _compared(indicator: Node) -> Iterator[Node]:
    """The letters that it holds against 0."""
    for part in walk(indicator):
        yield from unknowns(part) if part.op == "relation" and ZERO in part.args else ()


def _may_be_negative(bound: Node) -> bool:
    return any(bound in (relation("<", x, ZERO), relation("<=", x, ZERO)) for x in unknowns(bound))
