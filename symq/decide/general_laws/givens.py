"""What the assumptions say about undefined functions at points, and expressions with that put in.

An assumption is reduced like a claim, so `B'(0) = -b` may be written with `Subs`, as a limit of `B'(s)`, or
as the limit of `(1 - B(s))/s`. An equation that is linear in a derivative at a number gives that derivative.

A functional equation holds for every value of its variable, so each Taylor coefficient of the difference of
its sides vanishes. That gives the derivatives of its unknown function, one order after another. For the busy
period, `G(s) = B(s + lambda (1 - G(s)))`:

>>> s, lam, b = sp.symbols("s lambda b")
>>> B, G = sp.symbols("B G", cls=sp.Function)
>>> at_0 = [sp.Eq(B(0), 1), sp.Eq(G(0), 1), sp.Eq(sp.Limit((1 - B(s)) / s, s, 0), b)]
>>> mean = -sp.Limit(G(s).diff(s), s, 0)
>>> Givens((*at_0, sp.Eq(G(s), B(s + lam * (1 - G(s)))), lam * b < 1), mean).put_into(mean)
-b/(b*lambda - 1)
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symq.decide.calculus.terms import Unknown, divisors, polynomial
from symq.decide.claim import nodes
from symq.decide.domain.assumptions import BINDERS, Domain, is_evidently_zero, relation
from symq.decide.general_laws.jets import Jet, as_calls, as_jets
from symq.decide.general_laws.taylor import Taylor, lowest_terms
from symq.decide.problem import allowed, on_sides

_OPERATORS = (sp.Limit, sp.Subs, sp.Derivative)
_MOST_ORDERS = 12


@dataclass(frozen=True)
class FunctionalEquation:
    """`zero` vanishes for every value of `variable`."""

    stated: sp.Eq
    variable: sp.Symbol
    zero: sp.Expr

    @cached_property
    def unknown(self) -> Any:
        """The function that it is solved for: one that is a side, or a factor of one, if there is any."""
        calls = [*self.stated.args, *(f for side in self.stated.args for f in sp.Mul.make_args(side))]
        calls += sp.ordered(nodes(self.stated, AppliedUndef))
        return next(c.func for c in calls if isinstance(c, AppliedUndef) and c.args == (self.variable,))


class Givens:
    """The assumptions, sorted. `claim` tells which of their symbols are variables, and what is divided by.

    Attributes:
        values: each derivative that is known, in terms of what is not.
        stated: the equations that gave values, other than functional ones, with Jets.
        conditions: the other assumptions, with the values put in, in SymPy's notation.
    """

    def __init__(self, assumptions: tuple[sp.Basic, ...], claim: sp.Basic = sp.true) -> None:
        self.values: dict[Jet, sp.Expr] = {}
        self.stated: list[sp.Basic] = []
        self.equations: list[FunctionalEquation] = []
        self.unsettled: list[sp.Expr] = []
        self.used: set[FunctionalEquation] = set()
        self._claim = claim
        self._busy: set[FunctionalEquation] = set()
        self._expanded: dict[tuple[FunctionalEquation, sp.Expr], int] = {}
        self._rest = [c for c in assumptions if not nodes(c, AppliedUndef)]
        about = [c for c in assumptions if c not in self._rest]
        for condition in sorted(about, key=lambda c: (not isinstance(c, sp.Eq), c.has(sp.Limit))):
            if (variable := _variable(condition, claim, assumptions)) is not None:
                zero = self._carried_out(as_jets(condition.lhs - condition.rhs))
                self.equations.append(FunctionalEquation(condition, variable, zero))
            else:
                self._learn(condition)

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        return tuple(on_sides(c, lambda side: as_calls(self._known(side))) for c in self._rest)

    def put_into(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with what is known; as it is, if it has a limit that is not found."""
        if (self.values or self.equations) and nodes(expr, AppliedUndef):
            with suppress(Unknown):
                return as_calls(self.reduced(expr))
        return expr

    def reduced(self, expr: sp.Expr) -> sp.Expr:
        """`expr` in Jets, with its limits and derivatives carried out. Raises Unknown."""
        value = self._carried_out(as_jets(expr))
        self._require_defined(value)
        return self._solved(value)

    def _require_defined(self, value: sp.Expr) -> None:
        """0 in place of a numerator would hide a divisor that is 0 too."""
        if any(d.has(Jet) and is_evidently_zero(self._solved(d)) for d in divisors(value)):
            raise Unknown

    def _learn(self, condition: sp.Basic) -> None:
        try:
            reduced = on_sides(condition, lambda side: self._carried_out(as_jets(side)))
        except Unknown:
            self._rest.append(condition)
            return
        if isinstance(reduced, sp.Eq) and self._solve(reduced.lhs - reduced.rhs, None):
            self.stated.append(reduced)
        else:
            self._rest.append(reduced)
        self.__dict__.pop("_domain", None)

    def _solve(self, zero: sp.Expr, unknowns: list[Jet] | None) -> bool:
        """Take the value of one Jet from `zero = 0`; by default of the highest one at a number."""
        zero = self._known(zero)
        if zero.has(*BINDERS, sp.nan, sp.zoo):
            return False
        at_numbers = [jet for jet in sp.ordered(nodes(zero, Jet)) if jet.point.is_number]
        for jet in sorted(at_numbers if unknowns is None else unknowns, key=lambda jet: -jet.order):
            x = sp.Dummy()
            with suppress(Unknown, ValueError):
                offset, slope = polynomial(zero.xreplace({jet: x}), x, most=1)
                if slope.is_Rational or (unknowns is not None and not self._taylor().vanishes(slope)):
                    value = {jet: lowest_terms(-offset / slope)}
                    self.values = {old: known.xreplace(value) for old, known in self.values.items()} | value
                    return True
        return False

    def _known(self, expr: sp.Expr) -> sp.Expr:
        while self.values and (new := expr.xreplace(self.values)) != expr:
            expr = new
        return expr

    def _solved(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with known values, and those that the functional equations give."""
        expr = self._known(expr)
        for equation in self.equations:
            for jet in sorted(sp.ordered(nodes(expr, Jet)), key=lambda jet: -jet.order):
                if jet.function == equation.unknown and jet not in self.values and equation not in self._busy:
                    self._expand(equation, jet)
        return self._known(expr)

    def _expand(self, equation: FunctionalEquation, wanted: Jet) -> None:
        """Use the equation's Taylor coefficients at the Jet's point, until they reach the Jet."""
        self._busy.add(equation)
        try:
            start = self._expanded.get((equation, wanted.point), 0)
            for order in range(start, min(wanted.order + 3, _MOST_ORDERS)):
                taylor = self._taylor()
                zero = taylor.coefficients(equation.zero, equation.variable, wanted.point, order + 1)[order]
                self._expanded[equation, wanted.point] = order + 1
                self.used.add(equation)
                own = [j for j in sp.ordered(nodes(zero, Jet)) if j.args[::2] == wanted.args[::2]]
                above = zero.as_numer_denom()[0]
                if zero != 0 and not self._solve(above, own):
                    self._rest.append(relation(zero, "=="))
                self.__dict__.pop("_domain", None)
                if wanted in self.values or wanted in own:
                    break
        finally:
            self._busy.discard(equation)

    @cached_property
    def _domain(self) -> Domain:
        sides = self._claim.args if isinstance(self._claim, Relational) else ()
        domain = allowed(self.conditions)
        for divisor in (d for side in sides for d in divisors(side) if not d.has(*BINDERS)):
            with suppress(Unknown):
                if all(map(_is_plain, nodes(divisor := as_jets(divisor), _OPERATORS))):
                    plain = self._known(self._carried_out(divisor))
                    domain = domain.given(relation(as_calls(plain), "!="))
        return domain

    def _taylor(self) -> Taylor:
        return Taylor(self._domain, self._solved, as_calls, unsettled=self.unsettled)

    def _carried_out(self, expr: sp.Basic) -> sp.Basic:
        """`expr` without the limits and derivatives of Jets."""
        if not nodes(expr, Jet) or not nodes(expr, _OPERATORS):
            return expr
        if isinstance(expr, sp.Derivative):
            body = self._carried_out(expr.expr)
            for x, count in expr.variable_count:
                if not x.is_Symbol:
                    raise Unknown
                body = Taylor(Domain()).derivative(body, x, count)
            return body
        if isinstance(expr, sp.Limit | sp.Subs):
            pairs = (
                zip(expr.variables, expr.point, strict=True)
                if isinstance(expr, sp.Subs)
                else [expr.args[1:3]]
            )
            fresh = {x: (sp.Dummy(x.name), point) for x, point in pairs}
            body = self._carried_out(expr.args[0].xreplace({x: y for x, (y, _) in fresh.items()}))
            for y, point in fresh.values():
                point = self._carried_out(point)
                if isinstance(body, Jet) and body.point == y and not point.is_infinite:
                    body = body.xreplace({y: point})
                else:
                    body = self._taylor().limit(body, y, point)
            return body
        if isinstance(expr, (*BINDERS, sp.Piecewise)) and any(
            part.has(Jet) and not _is_plain(part) for part in nodes(expr, _OPERATORS)
        ):
            raise Unknown
        return expr.func(*(self._carried_out(part) for part in expr.args))


def _is_plain(operator: sp.Expr) -> bool:
    """Whether this only names a derivative, so that nothing in it depends on where it stands."""
    body = operator.expr if isinstance(operator, sp.Subs) else operator
    return isinstance(body, sp.Derivative) and isinstance(body.expr, Jet) and body.expr.point.is_Symbol


def _variable(condition: sp.Basic, claim: sp.Basic, assumptions: tuple[sp.Basic, ...]) -> sp.Symbol | None:
    """The symbol for all of whose values an equation is meant.

    It is a function's argument there, and either the claim binds it, or the claim differentiates by it and
    one function stands inside another. So `A(tau) = tau` is about one point.
    """
    if not isinstance(condition, sp.Eq):
        return None
    calls = nodes(condition, AppliedUndef)
    bound = {op.args[1] for op in nodes(claim, sp.Limit)}
    bound |= {x for op in nodes(claim, sp.Subs) for x in op.variables}
    slopes = {x for op in nodes(claim, sp.Derivative) for x, _ in op.variable_count}
    is_nested = any(call.args[0].has(AppliedUndef) for call in calls if call.args)
    for x in sp.ordered({call.args[0] for call in calls if len(call.args) == 1} & condition.free_symbols):
        if x in claim.free_symbols:
            if is_nested and x in slopes:
                return x
        elif x in bound or (
            is_nested and not any(x in c.free_symbols for c in assumptions if c != condition)
        ):
            return x
    return None
