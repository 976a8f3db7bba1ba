"""Sums over subsets: what a product of binomials becomes when it is multiplied out.

Inclusion-exclusion writes the product of the factors `1 - h_k exp(-c_k t)` as the sum, over the subsets `A`
of their indices, of `(-1)^|A| prod_A h_k exp(-t sum_A c_k)`. Each term integrates at sight, and is a product
of functions of one variable each, so its coefficients are products too.

>>> t, g, h = sp.symbols("t g h")
>>> integrate_product((1 - g * 2**-t) * (1 - h * 4**-t), (t, 0, 1)).expand().coeff(g * h).simplify()
7/(24*log(2))
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from itertools import combinations
from typing import Any

import sympy as sp

from symq.decide.claim import as_expression
from symq.errors import InputError
from symq.transforms.series import coefficient, function_of

# An exponential sum, as the coefficient of exp(c t) under each c.
_Modes = dict[sp.Expr, sp.Expr]


def subsets(items: Iterable[Any], size: int | None = None, *, containing: Iterable[Any] = ()) -> list[tuple]:
    """The subsets of `items`, smallest first: all of them, or those of one size, or supersets of a part.

    >>> subsets([1, 2, 3], containing=[2])
    [(2,), (1, 2), (2, 3), (1, 2, 3)]
    """
    pool, part = tuple(items), set(containing)
    sizes = range(len(pool) + 1) if size is None else [size]
    return [subset for r in sizes for subset in combinations(pool, r) if part <= set(subset)]


def integrate_product(integrand: Any, limits: tuple[sp.Symbol, Any, Any]) -> sp.Expr:
    """The integral over `limits = (t, low, high)` of sums and products of exponentials in `t`.

    The result has one term for each distinct exponent. Where a symbolic exponent vanishes, its term has a
    removable singularity.
    """
    t, low, high = map(as_expression, limits)
    if low.is_infinite or high.is_infinite:
        raise InputError("the ends of the integral must be finite")
    return sp.Add(
        *(
            weight * (high - low if c.is_zero else (sp.exp(c * low) - sp.exp(c * high)) / -c)
            for c, weight in _modes(as_expression(integrand), t).items()
        )
    )


def joint_coefficient(f: Any, variables: Sequence[sp.Symbol], orders: Sequence[Any]) -> sp.Expr:
    """The coefficient of `z_1^n_1 ... z_m^n_m` in `f`, term by term and factor by factor.

    >>> x, y = sp.symbols("x y")
    >>> joint_coefficient(1 - sp.exp(x) / (1 - 2 * y), [x, y], [2, 3])
    -4
    """
    if not len(variables) == len(set(variables)) == len(orders):
        raise InputError(f"give distinct variables and one order for each, not {variables} and {orders}")
    for z in variables:
        f = function_of(f, z)
    wanted = dict(zip(variables, map(as_expression, orders), strict=True))
    terms = []
    for term in sp.Add.make_args(as_expression(f)):
        # Factors that share a variable stay together; each group gives its coefficient by itself.
        constants, groups = [], {frozenset([z]): sp.S.One for z in wanted}
        for factor in sp.Mul.make_args(term):
            own = factor.free_symbols & wanted.keys()
            if linked := [group for group in groups if group & own]:
                groups[frozenset().union(*linked)] = sp.Mul(factor, *map(groups.pop, linked))
            else:
                constants.append(factor)
        for group, part in groups.items():
            constants.append(_coefficient(part, *((z, n) for z, n in wanted.items() if z in group)))
        terms.append(sp.Mul(*constants))
    return sp.Add(*terms)


@lru_cache(maxsize=1024)
def _coefficient(f: sp.Expr, *powers: tuple[sp.Symbol, sp.Expr]) -> sp.Expr:
    for z, n in powers:
        f = coefficient(f, z, n)
    return f


def _modes(f: sp.Expr, t: sp.Symbol) -> _Modes:
    if not f.has(t):
        return {sp.S.Zero: f}
    if f.is_Add:
        return _collect(mode for term in f.args for mode in _modes(term, t).items())
    if f.is_Mul:
        return reduce(_multiply, (_modes(factor, t) for factor in f.args))
    base, exponent = f.as_base_exp()
    if exponent.is_Integer and exponent > 1:
        return reduce(_multiply, [_modes(base, t)] * int(exponent))
    slope = exponent.diff(t)
    if base.has(t) or slope.has(t):
        raise InputError(f"{f} is not a sum of exponentials in {t}")
    return {slope * sp.log(base): f.subs(t, 0)}


def _multiply(first: _Modes, second: _Modes) -> _Modes:
    return _collect((c + d, v * w) for c, v in first.items() for d, w in second.items())


def _collect(modes: Iterable[tuple[sp.Expr, sp.Expr]]) -> _Modes:
    weights = defaultdict(list)
    for c, weight in modes:
        weights[c].append(weight)
    return {c: sp.Add(*terms) for c, terms in weights.items()}
