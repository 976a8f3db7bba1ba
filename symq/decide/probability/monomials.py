"""A random expression as a linear combination of products of random factors, each in one standard form.

An exponential of a sum is a product. An indicator is its own square, `1{-d > 0} = 1 - 1{d > 0} - 1{d = 0}`,
and beside `1{X = c}` the letter X is c. A function of an indicator has only its two values.

>>> from symq.decide.domain.assumptions import Domain
>>> from symq.decide.probability.regions import Masks
>>> X, a = Letter("X", real=True), sp.Symbol("a")
>>> monomials(a * X * Step(-2 * X), Region(Masks(), Domain()))
{X: a, X*Step(X): -a}
"""

from __future__ import annotations

from functools import reduce

import sympy as sp

from symq.decide.calculus.terms import Unknown
from symq.decide.domain.assumptions import BINDERS
from symq.decide.probability.atoms import (
    Entry,
    Given,
    Hit,
    Letter,
    Mean,
    Step,
    Switch,
    changed,
    is_random,
    outermost,
    put,
    units,
)
from symq.decide.probability.cuts import settled
from symq.decide.probability.regions import Region

Combination = dict[sp.Expr, sp.Expr]
_MOST_TERMS = 4000
_CLOSED = (Mean, Given, *BINDERS)


def monomials(f: sp.Expr, region: Region) -> Combination:
    """Each product of random factors, with its coefficient."""
    total: Combination = {}
    for product, weight in _expanded(f, region).items():
        simpler = _on_hits(product)
        parts = {_merged(product): sp.S.One} if simpler is None else monomials(simpler, region)
        total = _sum(total, {m: weight * c for m, c in parts.items()})
    return total


def linear_form(gap: sp.Expr) -> Combination:
    """`gap` multiplied out in its random parts, which are left as they are."""
    if not is_random(gap):
        return {sp.S.One: gap}
    if gap.is_Add:
        return reduce(_sum, map(linear_form, gap.args))
    if gap.is_Mul:
        return reduce(_product, map(linear_form, gap.args))
    if gap.is_Pow and gap.exp.is_Integer and gap.exp > 1:
        return reduce(_product, [linear_form(gap.base)] * int(gap.exp))
    return {gap: sp.S.One}


def _expanded(f: sp.Expr, region: Region) -> Combination:
    if not is_random(f):
        return {
            sp.S.One: changed(f, Switch, lambda one: settled(one, region), _CLOSED) if f.has(Switch) else f
        }
    if f.is_Add or f.is_Mul:
        return reduce(_sum if f.is_Add else _product, (_expanded(part, region) for part in f.args))
    if f.is_Pow and f.exp.is_Integer and f.exp > 1:
        return reduce(_product, [_expanded(f.base, region)] * int(f.exp))
    if isinstance(f, Letter | Entry | Given | sp.Sum | sp.Product | sp.Integral):
        return {f: sp.S.One}
    inner = (s for part in f.args for s in outermost(part, Switch, _CLOSED) if is_random(s))
    if (switch := next(inner, None)) is not None:
        on, off = (put(f, {switch: value}) for value in (sp.S.One, sp.S.Zero))
        if on.has(sp.nan, sp.zoo) or off.has(sp.nan, sp.zoo):
            return {f: sp.S.One}
        return _expanded(switch * on + (1 - switch) * off, region)
    if isinstance(f, Switch):
        return _indicator(f, region)
    if isinstance(f, sp.log) and (parts := sp.expand_log(f, deep=False)) != f:
        return _expanded(parts, region)
    base, exponent = f.as_base_exp()
    if is_random(exponent) and not is_random(base):
        return _exponential(base, exponent)
    if f.is_Pow and base.is_Mul and (parts := sp.expand_power_base(f, deep=False)).is_Mul:
        return _expanded(parts, region)
    return {f: sp.S.One}


def _exponential(base: sp.Expr, exponent: sp.Expr) -> Combination:
    parts = linear_form(exponent)
    weight, factors = base ** parts.pop(sp.S.One, sp.S.Zero), []
    for part, slope in parts.items():
        if isinstance(part, sp.Sum) and len(part.limits) == 1 and not part.has(sp.oo):
            factors.append(sp.Product(base ** (slope * part.function), *part.limits))
        else:
            factors.append(base ** (slope * part))
    return {sp.Mul(*factors): weight}


def _indicator(switch: Switch, region: Region) -> Combination:
    parts = linear_form(switch.args[0])
    leader = next(sp.ordered(m for m in parts if m != 1), None)
    if leader is None:
        return {sp.S.One: switch.func(parts.get(sp.S.One, sp.S.Zero))}
    scale = parts[leader]
    sign = region.sign(scale)
    if not sign:
        scale = sign = -1 if scale.could_extract_minus_sign() else 1
    gap = sp.Add(*(sp.expand_mul(weight / scale) * m for m, weight in parts.items()))
    step, hit = (settled(kind(gap), region) for kind in (Step, Hit))
    return linear_form(hit if isinstance(switch, Hit) else step if sign > 0 else 1 - step - hit)


def _on_hits(product: sp.Expr) -> sp.Expr | None:
    """The product in fewer letters, where one of its factors says that one letter equals something."""
    factors = sp.Mul.make_args(product)
    for hit in sp.ordered(factor for factor in factors if isinstance(factor, Hit)):
        rest = sp.Mul(*(f for f in factors if f != hit))
        if Step(hit.args[0]) in factors:
            return sp.S.Zero
        parts = linear_form(hit.args[0])
        leader = next(sp.ordered(m for m in parts if m != 1))
        value = sp.expand_mul(leader - hit.args[0])
        if isinstance(leader, Letter | Entry) and not units(value) & {leader} and parts[leader] == 1:
            # Only the first equation in a letter is used, or two of them would undo each other.
            is_first = hit == next(
                (f for f in sp.ordered(factors) if isinstance(f, Hit) and leader in units(f)), None
            )
            if is_first and not value.has(Given) and (simpler := put(rest, {leader: value})) != rest:
                if simpler.has(sp.nan, sp.zoo):
                    raise Unknown
                return hit * simpler
    return None


def _merged(product: sp.Expr) -> sp.Expr:
    """With one exponential for each random exponent."""
    slopes: Combination = {}
    bases: Combination = {}
    rest = []
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if is_random(exponent) and not is_random(base) and len(parts := linear_form(exponent)) == 1:
            ((part, slope),) = parts.items()
            if base is sp.E:
                slopes[part] = slopes.get(part, sp.S.Zero) + slope
                continue
            if (base.is_positive and slope.is_real) or (part.is_integer and slope.is_integer):
                bases[part] = bases.get(part, sp.S.One) * base**slope
                continue
        rest.append(factor)
    powers = [
        sp.exp(sp.Mul(changed(slope, sp.Mul, sp.expand_mul, _CLOSED), part)) for part, slope in slopes.items()
    ]
    return sp.Mul(*rest, *powers, *(sp.Pow(base, part) for part, base in bases.items()))


def _sum(first: Combination, second: Combination) -> Combination:
    total = dict(first)
    for product, weight in second.items():
        total[product] = total.get(product, sp.S.Zero) + weight
    return {product: weight for product, weight in total.items() if weight != 0}


def _product(first: Combination, second: Combination) -> Combination:
    if len(first) * len(second) > _MOST_TERMS:
        raise Unknown("it has too many terms")
    total: Combination = {}
    for m, a in first.items():
        for n, b in second.items():
            total[m * n] = total.get(m * n, sp.S.Zero) + a * b
    return {product: weight for product, weight in total.items() if weight != 0}
