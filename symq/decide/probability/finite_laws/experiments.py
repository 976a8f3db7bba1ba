"""Trying a claim on small joint laws that meet the assumptions: a witness against it, or evidence for it.

Finite laws are enough. Finitely many expectations of any law are also those of a law on finitely many points
(the theorem of Richter and Tchakaloff), so a false claim about them fails on one.

>>> from symq.decide.probability.hypotheses import Setting
>>> from symq.decide.probability.variables import Expectation, RandomSymbol
>>> X = RandomSymbol("X")
>>> setting = Setting(sp.Eq(Expectation(X**2), Expectation(X) ** 2), ())
>>> experiments = Experiments(Reduction(setting), setting.statement, float("inf"))
>>> experiments.run(5, 60)
>>> experiments.against.witness, experiments.against.values
({X: {0 with probability 1/2, 1 with probability 1/2}}, ('1/2', '1/4'))
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from random import Random

import sympy as sp
import z3
from sympy import Rational as R

from symq import workers
from symq.decide import dispatch
from symq.decide.calculus.terms import Unknown
from symq.decide.domain.assumptions import relation
from symq.decide.finite.solving import Point, admits, holds, solve
from symq.decide.probability.atoms import (
    OPERATORS,
    Entry,
    Given,
    Letter,
    Mean,
    Switch,
    bound_to,
    is_random,
)
from symq.decide.probability.elimination import in_cases
from symq.decide.probability.finite_laws.admission import FOREIGN, Admission, numbers_in
from symq.decide.probability.finite_laws.joint_laws import JointLaw
from symq.decide.probability.finite_laws.styles import OPEN, Style, styles
from symq.decide.probability.reduction import Reduction
from symq.decide.problem import allowed
from symq.decide.witness.comparison import Finding, compare, shown
from symq.sentence import Sentence
from symq.verdict import Status, Verdict

_PARAMETERS = ("small", "small", "fractions", "degenerate", "signed", "small", "wide", "generic")
_SHORT = 24
_NO_LAW = (Unknown, TypeError, ValueError, ZeroDivisionError)  # SymPy refuses undefined values in many ways


class Experiments:
    """The laws tried so far. `run` can be called again to try more.

    Attributes:
        statement: the claim as it is evaluated.
        agreements: the number of different laws, with parameters, on which the claim held.
        varied: the number of those on which no letter is a constant.
        against: the verdict for a law on which it failed.
    """

    def __init__(self, reduction: Reduction, statement: sp.Basic, deadline: float) -> None:
        self.reduction, self.setting = reduction, reduction.setting
        self.statement, self.deadline = statement, deadline
        self.agreements = self.varied = self.attempts = self.laws_found = 0
        self.against: Verdict | None = None
        self._random, self._seen = Random(1933), set[sp.Basic]()
        self._admission = admission = Admission(reduction, statement)
        whole = sp.Tuple(statement, *(fact.condition for fact in admission.facts))
        self._symbols = numbers_in(
            sp.Tuple(statement, *(c for c in self.setting.scalar if not c.has(*FOREIGN)))
        )
        self._symbols |= {
            x for fact in admission.facts for x in numbers_in(fact.condition) - set(fact.indices)
        }
        self._symbols -= {x for slope in whole.atoms(sp.Derivative) for x, _ in slope.variable_count}
        ends = [limit[1:] for s in whole.atoms(sp.Sum, sp.Product) if s.has(Letter) for limit in s.limits]
        ends += [entry.args[1:] for entry in statement.atoms(Entry)]
        levels = [switch for switch in sp.Tuple(*whole[1:]).atoms(Switch) if is_random(switch)]
        self._sizes = list(sp.ordered(numbers_in(sp.Tuple(*ends)) & self._symbols))
        self._early = {*self._sizes, *numbers_in(sp.Tuple(*levels)) & self._symbols}
        simple = [fact.condition for fact in admission.simple]
        has_equations = any(isinstance(c, sp.Eq) and c.has(Mean, Given) for c in simple)
        self._styles = styles(self.setting, sp.Tuple(statement, *simple), has_equations, self._random)

    @property
    def shortfall(self) -> str:
        """Why the laws that were tried are not enough."""
        if not self.laws_found:
            given = " and gives the conditions a positive probability" * bool(
                self.setting.lowering.conditioning
            )
            return f"no law was found that meets the assumptions{given}"
        if not self.agreements:
            return "a side has no value on any law tried"
        return f"the {self.agreements} finite laws on which it holds are too few or too special"

    def run(self, agreements: int, seconds: float, attempts: int = 10**6) -> None:
        """Go on until so many laws have agreed, one has not, or the attempts or the time are used up."""
        with workers.budget(seconds, self.deadline):
            for _ in range(min(attempts, 12 * agreements + 60)):
                if self.against is not None or self.agreements >= agreements:
                    break
                self.attempts += 1
                with workers.budget(max(seconds / 3, 0.3), self.deadline), suppress(*_NO_LAW):
                    self._try(next(self._styles))

    def leave_open(self, seconds: float) -> None:
        """Let the scalar methods choose the weights, values and parameters, as they look far out too."""
        for style in OPEN if not is_random(self.statement) else ():
            self.attempts += 1
            with workers.budget(seconds / len(OPEN), self.deadline), suppress(*_NO_LAW):
                if self.against is None:
                    self._try(style, is_open=True)

    def aim(self, values: Mapping[sp.Symbol, sp.Expr], seconds: float) -> None:
        """Try laws with these values of the parameters; then with those of the integers alone."""
        stated = self._admission.scalar
        for is_all in (True, False):
            kept = [
                relation(x, "==", value)
                for x, value in values.items()
                if x in self._symbols and (is_all or x.is_integer)
            ]
            self._admission.scalar = stated + kept
            self.run(self.agreements + 4, seconds / 2, attempts=12)
        self._admission.scalar = stated

    def simplest(self, seconds: float) -> Verdict:
        """The witness, or a shorter one if that is long and a few more laws give one."""
        assert self.against is not None
        found = [self.against]
        with workers.budget(seconds, self.deadline):
            while len(found) < 5 and min(map(_length, found)) > _SHORT and self.against is not None:
                self.against = None
                self.run(self.agreements + 20, seconds, attempts=20)
                found += [] if self.against is None else [self.against]
        return min(found, key=_length)

    def _try(self, style: Style, is_open: bool = False) -> None:
        law = JointLaw(self.reduction, self._random, style)
        kind = _PARAMETERS[(self.attempts - 1) % len(_PARAMETERS)] if self.attempts > 3 else "small"
        point = self._point(kind)
        law.fix({x: point[x] for x in (self._early if style.values or self.attempts % 2 else point)})
        self._meet(law, kind, point, is_open)
        claims = {(claim, tuple(outcome.items())) for _, claim, outcome in law.cases(self.statement)}
        rest = self._admission.verified(law)
        if law.unknowns:  # a member was drawn too late to be solved for
            raise Unknown
        self.laws_found += 1
        key = sp.Tuple(
            *law.numbers.values(),
            *(
                sp.Tuple(*t.values.values(), *(w for s in t.sources for w in law.weights[s]))
                for t in law.drawn.values()
            ),
        )
        if key in self._seen:
            return
        self._seen.add(key)
        for claim, outcome in sorted(claims, key=lambda pair: pair[1]):
            verdict = self._decided(claim, rest)
            if verdict.status is Status.REFUTED:
                self.against = self._with_law(verdict, law, dict(outcome))
            if not verdict:
                return
        self.agreements += 1
        self.varied += all(len(set(t.values.values())) > 1 or not t.sources for t in law.drawn.values())

    def _point(self, kind: str) -> Point:
        """Values of the symbols, with small sizes: 1 and 0 come late, as such a witness says least."""
        least = 2 if self.attempts % 4 else 1 if self.attempts % 8 or self.attempts < 16 else 0
        for low, high in ((least, least + (self.attempts > 2 and least == 2)), (0, 3), (-1, 6)):
            small = [c for n in self._sizes for c in (relation(n, ">=", low), relation(n, "<=", high))]
            point = solve([*self._admission.scalar, *small], sp.ordered(self._symbols), self._random, kind)
            if point is not None:
                return point
        raise Unknown

    def _meet(self, law: JointLaw, kind: str, point: Point, is_open: bool) -> None:
        """Draw the tables, and solve the assumptions for the parameters and the law's unknowns."""
        setting = self.setting
        top = max([2, *(int(law.numbers[n]) for n in self._sizes if law.numbers[n].is_Integer)])
        letters = sorted(setting.lowering.origin, key=str)
        if self.attempts > 2:
            self._random.shuffle(letters)
        tied = {x for fact in setting.independence for x in fact.condition.atoms(Letter)}
        for letter in sorted(letters, key=lambda x: (x not in tied, x not in setting.given_letters)):
            if isinstance(letter, Letter) and letter not in {*setting.lowering.families, *setting.laws}:
                law.roots(letter)
        law.prepare(self.statement)
        conditions = [
            c
            for c in self._admission.conditions(law, self._admission.simple, top)
            if not c.has(*FOREIGN, *OPERATORS, Letter)
        ]
        conditions += [relation(w, ">=") for source in law.weights for w in source if w.is_Add]
        if not is_open and not law.unknowns and not any(c.free_symbols for c in conditions):
            law.fix(point)
            return
        conditions = [*dict.fromkeys(conditions), *(bound_to(c, law.numbers) for c in self._admission.scalar)]
        conditions = [in_cases(c, setting.region) for c in conditions]
        unknowns = [*sp.ordered(self._symbols - law.numbers.keys()), *law.unknowns]
        found = None
        if is_open:
            found = self._where_it_fails(law, conditions, unknowns)
        elif not law.style.values or (law.style.unknown == "weights" and self.attempts % 2 == 0):
            found = _by_z3(conditions, unknowns)
        if found is None and law.style.values and not is_open:
            found = solve(conditions, unknowns, self._random, kind)
        if found is None or not all(value.is_real for value in found.values()):
            raise Unknown
        law.fix(found)

    def _where_it_fails(
        self, law: JointLaw, conditions: list[sp.Basic], unknowns: list[sp.Symbol]
    ) -> Point | None:
        claim = in_cases(law.value(self.statement), self.setting.region)
        witness = dispatch.decide(claim, tuple(conditions), workers.remaining() * 0.8).witness
        if witness is None:
            return None
        found = {x: witness[x] for x in unknowns if x in witness}
        rest = solve(
            [bound_to(c, found) for c in conditions], [x for x in unknowns if x not in found], self._random
        )
        return None if rest is None else found | rest

    def _decided(self, claim: sp.Basic, conditions: tuple[sp.Basic, ...]) -> Verdict:
        """The verdict on the claim at one law and one outcome."""
        if is_random(claim) or claim.has(sp.nan, sp.zoo):
            raise Unknown
        if claim.has(Switch):
            claim = in_cases(self.reduction.condition(claim), self.setting.region)
        if conditions or claim.has(*FOREIGN, *OPERATORS):
            return dispatch.decide(claim, conditions, max(0.1, min(1.0, workers.remaining())))
        if holds(claim, {}):
            return Verdict(Status.TESTED, "")
        result = compare(claim, {})
        if result.finding is Finding.DIFFER and result.rigorous:
            values, exact = shown(result)
            return Verdict(Status.REFUTED, "exact arithmetic" if exact else "ball arithmetic", {}, values)
        return Verdict(Status.TESTED if result.finding is Finding.AGREE else Status.UNDECIDED, "")

    def _with_law(self, verdict: Verdict, law: JointLaw, outcome: dict[int, int]) -> Verdict:
        tables = law.tables()
        numbers = {x: law.numbers[x] for x in sorted(self._symbols, key=str)}
        notes: list[str] = [f"{letter} is {words}" for letter, words in law.copies.items()]
        if len(tables) > 1 or (tables and self.setting.laws):
            notes.append("variables that share no table are independent")
        if self.setting.lowering.families and self.statement is not self.setting.statement:
            notes.append("the other members of a family are independent copies")
        if outcome:
            known = [
                x for x, table in sorted(law.drawn.items(), key=str) if set(table.sources) <= set(outcome)
            ]
            values = next(law.cases(sp.Tuple(*known), outcome))[1]
            pairs = (Sentence(law.written(x), " = ", value) for x, value in zip(known, values, strict=True))
            notes.append(Sentence("the sides are those where ", Sentence.joined(", ", pairs)))
        return replace(
            verdict,
            method=verdict.method + ("" if law.copies or "finite" in verdict.method else " on a finite law"),
            witness={**numbers, **tables, **(verdict.witness or {})},
            explanation=Sentence.joined("; ", notes),
        )


def _by_z3(conditions: list[sp.Basic], unknowns: list[sp.Symbol]) -> Point | None:
    """A rational point, proposed by z3 and then checked. Equations of moments are linear in the weights."""
    encoder = allowed(tuple(conditions)).encode()
    terms = {x: encoder.pair(x)[0] for x in unknowns}
    answer, solver = encoder.solve()
    values = {x: solver.model().eval(term, True) for x, term in terms.items()} if answer == z3.sat else {}
    if not values or not all(map(z3.is_rational_value, values.values())):
        return None
    point = {x: R(value.numerator_as_long(), value.denominator_as_long()) for x, value in values.items()}
    return (
        point
        if all(admits(*pair) for pair in point.items()) and all(holds(c, point) for c in conditions)
        else None
    )


def _length(verdict: Verdict) -> int:
    numbers = sp.Tuple(*(verdict.witness or {}).values()).atoms(sp.Rational, sp.Pow)
    return sum(len(str(number)) for number in numbers)
