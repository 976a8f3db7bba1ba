"""Steps that the screen cannot settle, and that go to the checker as they are."""

from __future__ import annotations

from dataclasses import replace

from symq.decide import check
from symq.decide.asymptotics.order_terms import Asymptotic
from symq.decide.screen.looks import Look
from symq.read.tree import OPERATORS, Node, has, relation, unknowns
from symq.review.forms.preparing import WHOLE
from symq.review.formula_text import CHECK
from symq.review.judgement import claims, evidence, excuses
from symq.review.judgement.asking import Answer, ask, confirmation, diverges
from symq.review.judgement.cases import Case
from symq.review.judgement.misgivings import misgiving
from symq.review.judgement.outcomes import Outcome, answered, skipped, suspected, undecided
from symq.review.obligations.gathering import Obligation
from symq.review.scope.differences import core
from symq.review.scope.rewriting import COUNTERS, Trust
from symq.verdict import Status

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def with_real_letters(case: Case) -> Obligation:
    """The obligation, with each letter that is no count free to be negative."""
    old = case.obligation
    letters = [x for x in sorted(unknowns(Node("add", *case.sides)), key=repr) if x.text not in COUNTERS]
    said = replace(old.said, kinds=dict.fromkeys(letters, "real") | old.said.kinds)
    return replace(old, declared=(*old.declared, *letters), said=said)


def unseen(nearest: list[Case], seconds: float) -> Outcome | None:
    """One with an order term, a slow sum or the like, for which no world gives a value."""
    known = [case for case in nearest if not any(has(s, "opaque", "call") for s in core(*case.sides))]
    case = next((case for case in known if case.sight[0] is Look.BLIND and case.form(WHOLE)), None)
    if case is None or any(other.sight[0] is not Look.BLIND for other in nearest[: nearest.index(case)]):
        return None
    traits, is_claimed = case.obligation.traits, claims.is_claimed(case)
    is_average = has(case.sides[1], "limit") and has(case.sides[1], "statistic")
    if len(case.lonely) > 2 or case.doubt or is_average or ("naming" in traits and not is_claimed):
        return None
    answer = confirmation(case, seconds)
    if answer and not answer.verdict and ("diverge" in str(answer.verdict) or diverges(answer.verdict)):
        signed = confirmation(replace(case, obligation=with_real_letters(case)), seconds)
        answer = signed if signed and signed.verdict else answer
    if answer and answer.verdict:
        return skipped(*found) if (found := misgiving(case)) else answered(answer)
    if not answer or answer.verdict.status == Status.UNDECIDED or diverges(answer.verdict):
        return None if "naming" in traits else undecided(answer)
    is_worked_out = any(has(side, "order", "limit", "sum", "integral", "law") for side in case.sides)
    has_constant = bool(set(case.counts[1]) - set(case.counts[0]))  # such as Euler's, beside an order term
    is_open = case.lonely and all(case.counts) and (case.is_exact or has_constant)
    is_open = is_open or (case.sides[0].op == "name" and "naming" in traits)
    is_closed = not is_open and not claims.has_unknowns(*case.sides)
    is_asserted = is_claimed and ("posed" not in traits or "chain" in traits) and "rough" not in traits
    is_plain = case.obligation.sign == "=" and not excuses.caution(case)
    if not (is_worked_out and is_closed and is_asserted and is_plain):
        return None
    for doubt, left, right in case.obligation.readings[:4]:
        if (other := confirmation(replace(case, pair=(left, right), doubt=doubt), seconds)) and other.verdict:
            return skipped("it holds in another reading of its notation", CHECK)
    return answered(answer)


def constrained(plain: Case, seconds: float) -> Outcome | None:
    """A link that may hold where an equation among its letters does, such as `u^2 = u + 1`."""
    letters, traits = unknowns(plain.pair[0]) | unknowns(plain.pair[1]), plain.obligation.traits
    for premise in filter(claims.is_constraint, plain.obligation.premises):
        equation = relation("=", premise.head, premise.value)
        is_plain = not any(
            claims.has_unknowns(node) or has(node, *OPERATORS) for node in (equation, *plain.pair)
        )
        is_link = "chain" in traits and "naming" not in traits and premise.trust >= Trust.PROVES
        if is_link and is_plain and unknowns(equation) <= letters and premise.source is not None:
            form = replace(plain, guesses=(equation,)).form(WHOLE)
            answer = ask(form, form.left, form.right, seconds) if form else None
            if answer and answer.verdict.status == Status.PROVED:
                return replace(answered(answer), sources=(premise.source,))
            if answer and answer.verdict.status == Status.REFUTED:
                continue
            return skipped("it may hold where line {0} does", CHECK, premise.source)
    return None


def asymptotic(case: Case, seconds: float) -> Outcome:
    """`f ~ g`, where the text says which letter tends to what."""
    form = case.form(WHOLE)
    if not form or not form.letters.approach or claims.has_unknowns(*case.sides):
        return skipped("it has unknown terms, or does not say what tends to what")
    statement = Asymptotic(form.left, form.right, *map(form.lower, form.letters.approach))
    answer = Answer(check(statement, assume=form.assumptions, timeout=seconds), form, tuple(form.assumptions))
    is_closed = not (case.lonely or case.obligation.caution or case.obligation.premises)
    if answer.verdict.status == Status.REFUTED and is_closed:  # Some write ~ for "of the order of".
        return suspected(answered(answer), "the ratio of its sides does not tend to 1")
    return (
        answered(answer) if answer.verdict else skipped("the ratio of its sides was not shown to tend to 1")
    )


def against_inequality(case: Case, seconds: float) -> evidence.Evidence | None:
    """One that fails is a condition on its letters, unless no real values at all could meet it."""
    old, form = case.obligation, case.form(WHOLE)
    is_bound = any(side.op == "name" for side in case.pair) or claims.has_unknowns(*case.sides)
    if not form or is_bound or form.look is not Look.DIFFER or old.caution or old.sign not in _OPPOSITES:
        return None
    free = replace(with_real_letters(case), conditions=(), traits=("demanded",), sign=_OPPOSITES[old.sign])
    never = Case(free, case.pair).form(WHOLE)
    if (
        never
        and never.look is Look.AGREE
        and ask(never, never.left, never.right, seconds).verdict.status == Status.PROVED
    ):
        return evidence.Evidence(case, not {"rough", "posed"} & set(old.traits))
    is_estimate = not ({"first", "posed"} & set(old.traits) or case.lonely or old.premises)
    return evidence.Evidence(case, False) if is_estimate else None
