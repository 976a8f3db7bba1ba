"""From an obligation to its outcome: the checker's verdict, or the reason why there is none.

A step that holds in some case is confirmed by the checker. One that holds in none is refuted only if there is
evidence that it was meant to hold, nothing excuses it, and the checker finds a witness.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import sympy as sp

from symq import workers
from symq.decide import check
from symq.decide.matrices.notation import PROPERTIES
from symq.decide.screen.looks import Look
from symq.read.letter_kinds import listed
from symq.read.tree import INFINITY, Unreadable, has, unknowns, walk
from symq.review.annotations import is_head
from symq.review.forms.preparing import WHOLE
from symq.review.forms.taking import defined_factorials
from symq.review.formula_text import CHECK, source, tex
from symq.review.judgement import claims, evidence, excuses, parameters, unscreened
from symq.review.judgement.asking import Answer, ask, confirmation, divergence, diverges, refutation
from symq.review.judgement.cases import Case
from symq.review.judgement.demands import demanded
from symq.review.judgement.evidence import Evidence
from symq.review.judgement.hollow import holds_in_general
from symq.review.judgement.misgivings import misgiving
from symq.review.judgement.outcomes import (
    NAMING,
    Outcome,
    answered,
    mend,
    partly,
    skipped,
    suspected,
    termwise,
    undecided,
)
from symq.review.judgement.peeling import peeled
from symq.review.judgement.premises import Search
from symq.review.obligations.gathering import Obligation
from symq.review.scope.rewriting import COUNTERS, Trust
from symq.verdict import Status

PATIENCE = 6  # A step may take so many times the limit of one call of the checker.
_UNSCREENED = [
    word for word in PROPERTIES if not word.startswith(("symmetric", "positive", "invertible", "full"))
]


def judge(obligation: Obligation, seconds: float) -> Outcome:
    """The outcome. `seconds` is for each call of the checker."""
    with workers.budget(seconds * PATIENCE), np.errstate(all="ignore"):
        try:
            if obligation.sign == "law":
                return parameters.compared(obligation, lambda link: _Judge(link, seconds)())
            return _with_its_reason(obligation, seconds)
        except Unreadable as error:
            return skipped(f"not read: {error}")
    return skipped("undecided: time ran out", "Allow more with --timeout.")


def _with_its_reason(obligation: Obligation, seconds: float) -> Outcome:
    """A step may need the independence that it invokes, or hold without it. It never fails without it."""
    if not obligation.invoked:
        return _Judge(obligation, seconds)()
    if (plain := _Judge(obligation, seconds)()).result.status.holds:
        return plain
    said = replace(obligation.said, traits=[*obligation.said.traits, *obligation.invoked])
    return _Judge(replace(obligation, said=said), seconds)()


class _Judge:
    def __init__(self, obligation: Obligation, seconds: float) -> None:
        self.obligation, self.search = obligation, Search(obligation)
        self.is_naming, self.is_displayed = (trait in obligation.traits for trait in ("naming", "displayed"))
        self.seconds = seconds if self.is_displayed else seconds / 4

    def __call__(self) -> Outcome:
        self.refuse_contradictions()
        if self.obligation.sign == "\\sim":
            return unscreened.asymptotic(self.search.plain, self.seconds)
        if "demanded" in self.obligation.traits:
            return demanded(self.search, self.seconds)
        if held := self.search.holding(Trust.PROVES):
            first = self.confirmed(held)
            if first.result.method.startswith("undecided"):
                first = self.by_its_terms([held]) or first
            for _ in range(3):  # Rounding can make the screen see agreement where the checker finds none.
                if first == partly() and (again := self.search.holding(Trust.PROVES)):
                    first = self.confirmed(again)
            if first != partly() or not held.doubt:
                return first if first != partly() else self.sized([held]) or self.unless_a_slip(first)
        nearest = self.nearest()
        outcome = self.within_bounds(nearest) or self.sized(self.search.tried)
        outcome = outcome or self.constrained()
        if outcome:
            return outcome
        if outcome := self.by_its_terms([self.search.plain, *(c for c in nearest[:2] if c.used)]):
            return outcome
        if outcome := unscreened.unseen(nearest, self.seconds / 3):
            return self.unless_a_slip(outcome) if outcome.result.status == Status.SKIPPED else outcome
        if self.obligation.sign in ("=", "\\propto"):
            is_known = any(
                c.used and all(p.source is None for p in c.used) and claims.leans(c) for c in nearest
            )
            return (
                self.failing(nearest)
                if self.is_displayed or is_known or not self.is_naming
                else skipped(NAMING)
            )
        found = unscreened.against_inequality(self.search.plain, self.seconds / 3)
        return (
            self.refuted(found)
            if found
            else skipped("an inequality that does not hold for all values", CHECK)
        )

    def by_its_terms(self, cases: list[Case]) -> Outcome | None:
        """Sums of probabilities that are equal term by term, as the laws of probability show."""
        for case in cases if self.is_displayed else ():
            if case.trust < Trust.PROVES or case.doubt or case.equation or not (inner := peeled(case)):
                continue
            judge = _Judge(inner, self.seconds / 2)
            held = judge.search.holding(Trust.PROVES) or judge.blind()
            if held and (outcome := judge.confirmed(held)).result.status.holds:
                return termwise(outcome, case)
        return None

    def blind(self) -> Case | None:
        """The step as it stands or within its bounds, if the screen cannot see it and the checker may."""
        plain = self.search.plain
        bounds = tuple(bound for bound in self.obligation.bounds if unknowns(bound) <= plain.unknowns)
        cases = (replace(plain, guesses=bounds), plain)
        return next((c for c in cases if c.look_in(WHOLE) is Look.BLIND and c.form(WHOLE)), None)

    def nearest(self) -> list[Case]:
        cases = sorted(self.search.tried, key=lambda case: (case.stray + len(case.lonely), len(case.used)))
        return [case for case in cases if case.is_balanced][:3]

    def unless_a_slip(self, outcome: Outcome) -> Outcome:
        """An outcome that settles nothing yields to a refutation that one token mends."""
        slip = self.failing(self.nearest()) if self.is_displayed and self.obligation.sign == "=" else outcome
        return slip if slip.result.status == Status.REFUTED and slip.result.mend else outcome

    def refuse_contradictions(self) -> None:
        """Annotations that no values can meet are the user's to mend: the checker raises
        `AssumptionError`.
        """
        form = self.search.plain.form(WHOLE) if self.obligation.declared else None
        if form and not form.screen.allowed.any():
            stated = [c for c in self.search.plain.conditions if unknowns(c) <= set(self.obligation.declared)]
            check(form.left, form.left, assume=[form.lower(c) for c in stated], timeout=self.seconds)

    def confirmed(self, case: Case) -> Outcome:
        """A step that holds in the screen's worlds."""
        if len(case.used) == 1 and "first" in self.obligation.traits:
            (premise,) = case.used
            is_copy = case.sides[0] == case.sides[1] and premise.head in case.pair
            is_claim = premise.obligation in ("theorem", "known law", "declared")
            is_claim |= premise.trust == Trust.BINDS and self.is_displayed  # A miscopy would fail.
            if (is_copy or premise.solves == case.pair) and not is_claim:
                return skipped(
                    NAMING if premise.source is None else "it repeats line {0}", source=premise.source
                )
        if case.equation and (outcome := self.unmet(case)):
            return outcome
        if found := misgiving(case):
            return skipped(*found)
        answer = confirmation(case, self.seconds)
        if answer is None or answer.verdict.status == Status.UNDECIDED:
            return undecided(answer)
        if answer.verdict or (self.is_declared(case) and not diverges(answer.verdict)):
            return answered(answer)
        return skipped("it holds up to rounding") if excuses.is_rounded(case) else partly()

    def unmet(self, case: Case) -> Outcome | None:
        """A solution of one equation that fails another of its system, or a boundary value."""
        for other in self.obligation.equations:
            also = replace(case, equation=other)
            is_known = not any(has(side, "call", "opaque") for side in also.sides) and not also.stray
            is_due = other.obligation == "start" or other.trust == Trust.BINDS
            if not is_due or also.sight[0] is Look.AGREE or self.search.holds_from(also):
                continue
            if is_known and also.sight[0] is Look.DIFFER and other.head != other.value:
                return self.refuted(Evidence(also, case.trust == Trust.BINDS or other.trust == Trust.BINDS))
            answer = confirmation(also, self.seconds / 5) if also.sight[0] is Look.BLIND else None
            is_open = also.stray and also.sight[0] is Look.DIFFER and other.head != other.value
            if other.obligation == "start" and not is_open and not (answer and answer.verdict):
                return skipped(f"it solves its equation, but may not give the value of {tex(other.head)}")
        return None

    def is_declared(self, case: Case) -> bool:
        """Whether annotations have said which values all its letters take."""
        letters = case.unknowns
        is_plain = not any(has(side, "call", "statistic") for side in case.sides)
        return is_plain and bool(letters) and letters <= set(self.obligation.declared)

    def within_bounds(self, nearest: list[Case]) -> Outcome | None:
        """A step that holds if an inequality that the text mentions is assumed. One that lists cases must
        hold in them all.
        """
        bounds = () if any(has(side, "cases") for side in self.search.plain.pair) else self.obligation.bounds
        for case in nearest[:2] if bounds else ():
            if case.sight[0] is not Look.DIFFER or claims.has_branches(case) or self.obligation.sign != "=":
                for chosen in dict.fromkeys([*((bound,) for bound in bounds), bounds]):
                    bounded = replace(case, guesses=chosen)
                    is_goal = any(set(bound.args) == set(case.pair) for bound in chosen)
                    if bounded.conditions != case.conditions and not is_goal and holds_in_general(bounded):
                        return self.confirmed(bounded)
        for case in (c for c in nearest if c.equation and c.sight[0] is Look.MIXED):
            bounded = replace(case, guesses=tuple(defined_factorials(case.sides)))
            if bounded.guesses and holds_in_general(bounded):
                return self.confirmed(bounded)
        return None

    def sized(self, cases: list[Case]) -> Outcome | None:
        """A step that holds if a count in it is the size of its matrices, as in `|cA| = c^n |A|`."""
        said = self.obligation.said
        for case in [c for c in cases if len(c.lonely) < 2 and c.stray < 2][:3]:
            has_size = any(
                part.op == "function" and part.text in ("det", "Abs", "trace") for part in walk(*case.sides)
            )
            form = case.form(WHOLE) if has_size else None
            letters = sorted(case.unknowns, key=repr)
            shapes = form.letters.shapes if form else {}
            unsized = [
                x
                for x, (rows, columns) in shapes.items()
                if rows == columns and not any(said.shapes.get(x, ()))
            ]
            for n in [x for x in letters if x.text in (*COUNTERS, "p", "d")][:3] if unsized else ():
                stated = replace(said, shapes=said.shapes | dict.fromkeys(unsized, (n, n)))
                if holds_in_general(other := replace(case, obligation=replace(self.obligation, said=stated))):
                    return self.confirmed(other)
                self.search.tried.append(other)
        return None

    def constrained(self) -> Outcome | None:
        """An equation among its letters may explain a step, but not a long one that a token mends."""
        outcome = unscreened.constrained(self.search.plain, self.seconds / 5)
        if outcome and not outcome.result.status.holds and claims.size(self.search.plain) > 24:
            found = evidence.found([self.search.plain])
            return None if found and found.is_strong and found.mends else outcome
        return outcome

    def failing(self, nearest: list[Case]) -> Outcome:
        """An equation that holds in no case."""
        if outcome := self.rounded() or self.branching(nearest) or self.by_its_properties(nearest):
            return outcome
        # What a theorem states may show a slip in its proof, and is no excuse for one.
        has_stated = any(premise.trust == Trust.HINTS for premise in self.obligation.premises)
        stated = self.search.holding(Trust.HINTS) if has_stated else None
        found = evidence.found(self.search.tried) if not self.obligation.caution else None
        found = found if found and (found.is_strong or self.is_displayed) else None
        special = self.search.special
        if special and not (found and special.head.op == "name" and found.is_plain_slip):
            return skipped("it holds at the value that line {0} gives", CHECK, special.source)
        if (found or (self.is_displayed and not self.is_naming)) and (excused := self.excused()):
            if not (found and found.outweighs(excused)):
                return self.needs(excused)
        if stated and not (found and found.is_strong and "explained" not in self.obligation.traits):
            return self.needs(stated)
        if not found:
            return self.unexplained(nearest)
        if other := excuses.other_parameters(found.case):
            return self.needs(other)
        if reason := excuses.caution(found.case, found.is_plain_slip):
            return skipped(reason, CHECK)
        if excuses.drops_small_terms(found.case):
            return skipped("it holds to first order", CHECK)
        is_plain = not found.case.used and not found.case.doubt
        if guess := excuses.guess(found.case) or (not is_plain and excuses.guess(self.search.plain)):
            return skipped(
                f"it holds if {guess}", "Say so with `% symq: assume ...` or `% symq: declare ...`."
            )
        return self.refuted(found)

    def rounded(self) -> Outcome | None:
        pair = self.search.plain.pair
        may_be = any(part.op == "number" and "." in part.text for part in walk(*pair)) or not unknowns(
            pair[1]
        )
        is_rounded = may_be and any(
            excuses.is_rounded(case) for case in self.search.tried if case.is_balanced
        )
        return skipped("it holds up to rounding") if is_rounded else None

    def branching(self, nearest: list[Case]) -> Outcome | None:
        """A step that holds on part of the range is wrong only if the author has said which range is
        meant.
        """
        case = next((c for c in nearest if c.sight[0] is Look.MIXED and claims.has_branches(c)), None)
        if case is None:
            return None
        found = evidence.found([case]) if claims.states_cases(case) and not self.obligation.caution else None
        if found and found.mends:
            return self.refuted(found)
        return self.refuted(Evidence(case, True)) if self.is_declared(case) else partly()

    def by_its_properties(self, nearest: list[Case]) -> Outcome | None:
        """The screen does not know that a matrix is stochastic or the like, so the checker is asked."""
        if (
            not nearest
            or nearest[0].lonely
            or nearest[0].sight[1] != WHOLE
            or not _has_properties(nearest[0])
        ):
            return None
        answer = confirmation(nearest[0], self.seconds / 5)
        return answered(answer) if answer and answer.verdict and not self.only_vanishes(answer) else None

    def only_vanishes(self, answer: Answer) -> bool:
        """Whether a rule for all matrices, misstated, survives only because these make both sides 0."""
        form = answer.form
        is_rule = _has_properties(form.case) and all(
            side.op == "mul" or side.text == "det" for side in form.nodes
        )
        return is_rule and bool(ask(form, form.left, sp.S.Zero, self.seconds).verdict)

    def excused(self) -> Case | None:
        """A case that holds with something from a block that has ended, from just after, or read
        otherwise.
        """
        premises = tuple(premise for premise in self.obligation.premises if premise.trust != Trust.HINTS)
        if not self.obligation.readings and all(premise.trust > Trust.EXCUSES for premise in premises):
            return None
        return Search(replace(self.obligation, premises=premises), self.search).holding(Trust.EXCUSES)

    def needs(self, case: Case) -> Outcome:
        """A step that holds with something that it may not rest on."""
        wanted = [premise for premise in case.premises if premise.trust < Trust.PROVES]
        if self.is_naming and any(premise.head in case.pair or premise.solves for premise in wanted):
            return skipped(NAMING)
        if not wanted:
            return skipped("it holds in another reading of its notation", CHECK)
        premise = wanted[0]
        if premise.source is None:
            return skipped(f"it holds if {premise.words}", CHECK)
        is_name = is_head(premise.head) and premise.head not in (*case.pair, *walk(premise.value))
        can_help = is_name and len(wanted) == 1 and premise.obligation in ("link", "special")
        advice = f"Add `% symq: let {source(premise.head)} = {source(premise.value)}`." if can_help else ""
        return skipped(
            "it needs line {0}, which does not come before it in its argument", advice, premise.source
        )

    def unexplained(self, nearest: list[Case]) -> Outcome:
        plain, traits = self.search.plain, self.obligation.traits
        if self.is_naming:
            return skipped(NAMING)
        if self.obligation.caution:
            return skipped(excuses.caution(plain), CHECK)
        if nearest and nearest[0].sight[0] is Look.BLIND and nearest[0].problems:
            return skipped(f"not checked: {nearest[0].problems[0]}")
        if "chain" not in traits or "posed" in traits or INFINITY in plain.pair:
            return skipped("an equation to be solved, a condition, or a fact from elsewhere", CHECK)
        left, right = (
            {part for part in walk(side) if is_head(part) and (part.op != "name" or part in unknowns(side))}
            for side in plain.pair
        )
        if lonely := sorted(left ^ right, key=lambda part: (part.op == "name", part.size, repr(part))):
            advice = f"Say what it is with `% symq: let {source(lonely[0])} = ...`."
            return skipped(f"it needs to know {listed([tex(part) for part in lonely[:3]])}", advice)
        advice = f"Give it with `% symq: assume ...` or `% symq: declare ...`. {CHECK}"
        return skipped("it needs a relation that symq has not been given", advice)

    def refuted(self, found: Evidence) -> Outcome:
        """The checker's witness. Without one, or with weak evidence, the step is a suspect."""
        case = found.case
        answers = (confirmation(each.case, self.seconds / 10) for each in found.mends[:3])
        if found.mends and all(each and each.verdict.status == Status.REFUTED for each in answers):
            return self.unexplained([])  # The screen's worlds missed where the mended step fails too.
        answer = refutation(case, self.seconds * (2 if found.is_strong else 0.1))
        if answer and answer.verdict:
            if not (found.mends and self.only_vanishes(answer)):
                return partly()
            general = replace(self.obligation, said=replace(self.obligation.said, traits=[]))
            answer = refutation(replace(case, obligation=general), self.seconds)
        if not answer:
            return self.unexplained([])
        is_certain = answer.verdict.status == Status.REFUTED and not diverges(answer.verdict)
        if not is_certain and found.is_strong and found.mends:
            if again := divergence(case, found.mends[0].case, self.seconds):
                answer, is_certain = again, True
        outcome = answered(answer)
        before = self.obligation.neighbours[0]
        returns = (
            before is not None and not case.equation and replace(case, pair=(before, case.pair[1])).holds
        )
        is_earlier = returns or any(each.where != 1 for each in found.mends)
        outcome = Outcome(replace(outcome.result, mend=mend(found)), outcome.sources, is_earlier)
        if not is_certain:
            is_worth = found.is_strong and bool(found.mends) and not diverges(answer.verdict)
            return (
                suspected(outcome, "it seems to fail, but no witness was certain")
                if is_worth
                else undecided(answer)
            )
        return (
            outcome
            if found.is_strong
            else suspected(outcome, "it fails as read, but may rest on something unsaid")
        )


def _has_properties(case: Case) -> bool:
    return any(x in walk(*case.sides) for x in case.obligation.said.said(*_UNSCREENED))
