"""A step under `% symq: check`, which must get a verdict: no evidence is needed to call it wrong."""

from __future__ import annotations

from dataclasses import replace

from symq.read.tree import walk
from symq.report import Result
from symq.review.forms.preparing import WHOLE
from symq.review.formula_text import tex
from symq.review.judgement import excuses
from symq.review.judgement.asking import confirmation
from symq.review.judgement.cases import Case
from symq.review.judgement.outcomes import NAMING, Outcome, answered, skipped
from symq.review.judgement.premises import Search
from symq.review.scope.differences import core
from symq.review.scope.rewriting import Trust
from symq.verdict import Status

_DEPTH = 8


def demanded(search: Search, seconds: float) -> Outcome:
    """A naming is no claim, and a term that symq does not know is not an arbitrary number."""
    held = search.holding(Trust.PROVES)
    case = held or _defined(search.plain)
    left = case.pair[0]
    is_new = not held and case.sides[0] == left and left not in case.obligation.declared
    if is_new and "naming" in case.obligation.traits and left.op in ("name", "call", "opaque"):
        return skipped(NAMING)
    answer = confirmation(case, seconds)
    if answer and answer.verdict:
        return answered(answer)
    unknown = [part for part in walk(*core(*case.sides)) if part.op == "opaque"]
    unknown += [part for part in walk(*case.sides) if part.op == "statistic" and "statistic" in case.lonely]
    if answer and answer.verdict.status == Status.REFUTED:
        is_random = bool(answer.form.letters.random) and not case.obligation.said.traits
        if answer.form.mode == WHOLE and not unknown and not (is_random and excuses.guess(case)):
            return answered(answer)
    reasons = [answer.verdict.explanation] if answer and answer.verdict.status == Status.UNDECIDED else []
    reasons += [f"it needs to know {tex(part)}" for part in unknown] + case.problems
    reason = next(filter(None, reasons), "it needs a relation that symq has not been given")
    return Outcome(Result("", Status.UNDECIDED, "no method applies", explanation=reason))


def _defined(case: Case) -> Case:
    """With only what is defined, declared or shared notation put in."""
    for _ in range(_DEPTH):
        for premise in case.obligation.premises:
            is_firm = premise.obligation in ("declared", "convention") or premise.is_defined
            if is_firm and tuple(map(premise.rewritten, case.sides)) != case.sides:
                case = replace(case, used=(*case.used, premise))
    return case
