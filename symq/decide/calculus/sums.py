"""Sums and products in closed form, and the order in which the methods of `summation/` are tried.

A term with cases is cut where they change, and a summand with a floor or a remainder is split into residue
classes. Then the whole summand is tried, and then its terms one by one.

>>> k, n = sp.Symbol("k", integer=True), sp.Symbol("n", integer=True, nonnegative=True)
>>> summation(sp.binomial(n, k), k, sp.S.Zero, n, Domain(), Trail())
2**n
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy.core.function import AppliedUndef

from symq.decide.calculus.factors import prepared
from symq.decide.calculus.integration.tails import is_integrable_at, sign_of_divergence
from symq.decide.calculus.limits import limit
from symq.decide.calculus.piecewise import break_points, innermost_cases, period, settled
from symq.decide.calculus.summation.hypergeometric import hypergeometric_sum, read_term, require_convergence
from symq.decide.calculus.summation.index_range import is_upward, over, written_out
from symq.decide.calculus.summation.power_sums import by_partial_fractions, of_polynomial, of_power
from symq.decide.calculus.terms import Trail, Unknown, generic, polynomial, terms
from symq.decide.domain.assumptions import BINDERS, Domain

__all__ = ["converges", "is_upward", "over", "product", "summation", "written_out"]

_MOST_CLASSES = 100


def summation(
    term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, trail: Trail
) -> sp.Expr:
    """The sum over `k`, which the domain does not mention."""
    if low.is_integer and high.is_integer and term.is_polynomial(k) and not term.has(*BINDERS):
        trail.steps.append("sums of powers")  # for a reversed range too, by Karr's convention
        return of_polynomial(polynomial(term, k), low, high)
    if not is_upward(low, high, domain) or any(part.has(k) for part in term.atoms(*BINDERS)):
        raise Unknown
    if low is -sp.oo:
        left = summation(term.subs(k, -k), k, sp.S.One if high is sp.oo else -high, sp.oo, domain, trail)
        return left + (summation(term, k, sp.S.Zero, high, domain, trail) if high is sp.oo else 0)
    if term == 0:
        return term
    if 1 < (classes := period(term, k)) <= _MOST_CLASSES:
        return _by_classes(term, classes, k, low, high, domain, trail)
    if (part := innermost_cases(term, k)) is not None:
        return _in_pieces(term, part, k, low, high, domain, trail)
    if any(call.has(k) for call in term.atoms(AppliedUndef)):
        raise Unknown
    if calls := [call for call in term.atoms(sp.sinc) if call.has(k)]:
        cases = {
            c: sp.Piecewise((1, sp.Eq(c.args[0], 0)), (sp.sin(*c.args) / c.args[0], True)) for c in calls
        }
        return summation(term.xreplace(cases), k, low, high, domain, trail)
    if high is sp.oo:
        with trail.attempt():
            return by_partial_fractions(term, k, low, high, domain, trail)
    renamed = []  # a hypergeometric function may be only another name for the sum
    for parts in _splittings(term, k, over(k, low, high, domain)):
        attempt = Trail(trail.may_trust, needs=trail.needs)
        with suppress(Unknown):
            value = sp.Add(*(_of_term(part, k, low, high, domain, attempt) for part in parts))
            if value.has(sp.oo, -sp.oo, sp.nan) and len(parts) > 1:
                continue
            renamed.append((value, attempt.steps))
            if not value.has(sp.hyper) or high is sp.oo:
                break
    if renamed:
        value, steps = renamed[-1] if not renamed[-1][0].has(sp.hyper) else renamed[0]
        trail.steps += steps
        return value
    if high is sp.oo and (sign := sign_of_divergence(term, k, over(k, low, high, domain), domain)):
        trail.steps.append("the terms fall too slowly")
        return sign * sp.oo
    return _by_sympy(term, k, low, high, domain, trail)


def _splittings(term: sp.Expr, k: sp.Symbol, inside: Domain) -> Iterator[list[sp.Expr]]:
    yield [term]
    with suppress(Unknown):
        if (parts := terms(prepared(term, k, inside), k)) != [term]:
            yield parts


def _of_term(
    term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, trail: Trail
) -> sp.Expr:
    from symq.decide.calculus.summation.convolutions import by_convolution, by_differences
    from symq.decide.calculus.summation.lagrange import by_lagrange
    from symq.decide.calculus.summation.telescoping import by_telescoping

    series = None
    with trail.attempt():
        series = _series(term, k, low, high, domain, trail)
        if not series.has(sp.hyper):
            trail.steps.append("hypergeometric series")
            return series
    for method in (by_convolution, by_telescoping, by_partial_fractions, of_power, by_differences):
        with trail.attempt():
            return method(term, k, low, high, domain, trail)
    for endless in (by_lagrange, _with_digamma, _from_first_nonzero) if high is sp.oo else ():
        with trail.attempt():
            if series is None or endless is by_lagrange:
                return endless(term, k, low, domain, trail)
    if series is None or not (high is sp.oo or all(h.argument == 1 for h in series.atoms(sp.hyper))):
        raise Unknown
    trail.steps.append("hypergeometric series")
    return series


def _by_classes(
    term: sp.Expr, count: int, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, trail: Trail
) -> sp.Expr:
    """k = count j + r, for each remainder r."""
    j, total = sp.Dummy("j", integer=True), sp.S.Zero
    for r in range(count):
        part = term.subs(k, count * j + r)
        part = part.replace(
            lambda e: isinstance(e, sp.floor | sp.ceiling), lambda e: e.func(sp.expand(e.args[0]))
        )
        if period(part, j) > 1:
            raise Unknown
        last = high if high is sp.oo else sp.floor((high - r) / count)
        total += summation(part, j, sp.ceiling((low - r) / count), last, domain, trail)
    if total.has(sp.oo, -sp.oo, sp.nan):
        raise Unknown
    return total


def _in_pieces(
    term: sp.Expr, part: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, trail: Trail
) -> sp.Expr:
    """Cut the range where a case changes, until one case holds on each piece."""
    inside = over(k, low, high, domain)
    if inside.is_empty:
        return sp.S.Zero
    if (value := settled(part, k, inside)) is not None:
        return summation(term.xreplace({part: value}), k, low, high, domain, trail)
    return sp.Add(*(_piece(term, k, a, b, domain, trail) for a, b in _halves(part, k, low, high, domain)))


def _halves(
    part: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain
) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    """The range, cut at a point where a case of `part` changes."""
    inside = over(k, low, high, domain)
    points = [sp.floor(point) for point in break_points(part, k, inside)]
    for last in (point + shift for point in points for shift in (-1, 0)):
        ranges = (low, last), (last + 1, high)
        is_inside = not inside.shows(k, "<=", last) and not inside.shows(k, ">", last)
        if is_inside and all(is_upward(a, b, domain) for a, b in ranges):
            return ranges
    raise Unknown


def _piece(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, trail: Trail) -> sp.Expr:
    if low == high:
        return term.subs(k, low)
    with trail.attempt():
        return summation(term, k, low, high, domain, trail)
    if (
        high is sp.oo
        or low.free_symbols
        or high.free_symbols
        or (parts := written_out(term, k, low, high)) is None
    ):
        raise Unknown
    return sp.Add(*parts)


def _from_first_nonzero(term: sp.Expr, k: sp.Symbol, low: sp.Expr, domain: Domain, trail: Trail) -> sp.Expr:
    """A series whose terms are 0 up to a symbolic index, as with binomial(k, n)."""
    from symq.decide.calculus.summation.gamma_terms import read

    inside = over(k, low, sp.oo, domain)
    form = read(term, (k,), inside).regular(inside)
    for first in (k + 1 - u for u, count in form.gammas if count < 0 and u.coeff(k) == 1 and u.is_integer):
        if first != low and domain.shows(first, ">=", low):
            with trail.attempt():
                value = hypergeometric_sum(form.expression(), k, first, sp.oo, domain, trail)
                trail.steps.append("hypergeometric series")
                return value
    raise Unknown


def _with_digamma(term: sp.Expr, k: sp.Symbol, low: sp.Expr, domain: Domain, trail: Trail) -> sp.Expr:
    """A factor psi(u) is the derivative of Gamma(u + e)/Gamma(u) at e = 0, and so is a harmonic number."""
    calls = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.polygamma | sp.harmonic) and f.has(k)]
    if len(calls) != 1 or calls[0].args[:-1] != ((0,) if isinstance(calls[0], sp.polygamma) else ()):
        raise Unknown
    e, is_harmonic = sp.Dummy("e", positive=True), isinstance(calls[0], sp.harmonic)
    u = calls[0].args[-1] + int(is_harmonic)
    if not over(k, low, sp.oo, domain).shows(u, ">"):
        raise Unknown
    attempt, fixed = Trail(), domain.fixing([e])
    value = _series(term / calls[0] * sp.gamma(u + e) / sp.gamma(u), k, low, sp.oo, fixed, attempt)
    if value.has(sp.hyper):
        raise Unknown
    value = (value / sp.gamma(1 + e) if is_harmonic else value).diff(e)
    trail.steps.append("hypergeometric series, differentiated in a parameter")
    return generic(limit(value, e, sp.S.Zero, "+", domain, attempt), domain)


def _series(
    term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, trail: Trail
) -> sp.Expr:
    """The series, after leaving out a few first terms that are zero and so have no ratio."""
    for _ in range(3):
        try:
            return hypergeometric_sum(term, k, low, high, domain, trail)
        except Unknown:
            if term.subs(k, low) != 0 or high is not sp.oo:
                raise
            low += 1
    raise Unknown


def _by_sympy(
    term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, trail: Trail
) -> sp.Expr:
    if term.has(AppliedUndef) or not trail.may_trust:
        raise Unknown
    if high is sp.oo and not converges(term, k, low, domain):
        raise Unknown
    declared, back = domain.declared(sp.Tuple(term, k, low, high))
    value = sp.piecewise_fold(sp.summation(declared[0], tuple(declared[1:]))).xreplace(back)
    if isinstance(value, sp.Piecewise):
        for branch, condition in value.args:
            if domain.entails(condition):
                value = branch
                break
            if not domain.entails(sp.Not(condition, evaluate=False)) and not isinstance(condition, sp.Eq):
                raise Unknown
            if isinstance(condition, sp.Eq) and not domain.is_generic(condition.lhs - condition.rhs):
                raise Unknown
    if value.has(sp.Sum, sp.Piecewise, sp.exp_polar):
        raise Unknown
    trail.trust("summation")
    return generic(value, domain)


def converges(term: sp.Expr, k: sp.Symbol, low: sp.Expr, domain: Domain) -> bool:
    """Whether the series converges, by the ratio test or by comparison with a power."""
    j = sp.Dummy("j", integer=True, nonnegative=True)
    with suppress(Unknown):
        for part in terms(term.subs(k, low + j), j):
            factor, _, ratio = read_term(part, j, domain)
            require_convergence(ratio, len(polynomial(factor, j)) - 1, domain, Trail())
        return True
    return is_integrable_at(term, k, sp.oo, -1, domain)


def product(
    factor: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, trail: Trail
) -> sp.Expr:
    """A product of powers and linear factors; an infinite one is the limit of its finite ones."""
    if high is sp.oo and low.is_integer:
        n, fixed = sp.Dummy("n", integer=True, positive=True), domain.fixing(factor.free_symbols)
        return limit(product(factor, k, low, low + n - 1, fixed, trail), n, high, "-", fixed, trail)
    if high.is_infinite or low.is_infinite or not is_upward(low, high, domain):
        raise Unknown
    if (case := innermost_cases(factor, k)) is not None:
        if (chosen := settled(case, k, over(k, low, high, domain))) is not None:
            return product(factor.xreplace({case: chosen}), k, low, high, domain, trail)
        halves = _halves(case, k, low, high, domain)
        return sp.Mul(*(product(factor, k, *ends, domain, trail) for ends in halves))
    count, value = high - low + 1, sp.S.One
    for part in sp.Mul.make_args(sp.factor(factor) if factor.is_rational_function(k) else factor):
        base, power = part.as_base_exp()
        if not part.has(k):
            value *= part**count
        elif not base.has(k) and domain.shows(base, "!="):
            value *= base ** summation(power, k, low, high, domain, trail)
        elif power.is_Integer and len(line := polynomial(base, k, most=1)) == 2:
            if not domain.is_generic(line[1]):
                raise Unknown
            value *= (line[1] ** count * sp.rf(low + line[0] / line[1], count)) ** power
        else:
            raise Unknown
    trail.steps.append("rising factorials")
    return generic(value, domain)
