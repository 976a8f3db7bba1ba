"""Coefficients of a generating function, and its value where the formula reads 0/0.

The pgf of a slotted queue with Poisson arrivals has a removable singularity at 1:

>>> z, lam = sp.symbols("z lambda")
>>> A = sp.exp(lam * (z - 1))
>>> U = (1 - lam) * (z - 1) * A / (z - A)
>>> value_at(U, z, 1), coefficient(U, z, 0)
(1, 1 - lambda)
>>> coefficient(1 / (1 - lam * z) ** 2, z, sp.Symbol("n", integer=True, nonnegative=True))
lambda**n*(n + 1)
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import sympy as sp

from symq.decide.claim import as_conditions, as_expression
from symq.errors import InputError
from symq.transforms.factoring import HIGHEST_POWER, factored
from symq.transforms.laurent import Laurent, NotMeromorphic
from symq.transforms.vanishing import vanishes

FAR = 500
"""Beyond this power, partial fractions are quicker than the series."""


def coefficient(f: Any, z: sp.Symbol, n: Any, *, assume: Any = ()) -> sp.Expr:
    """The coefficient of `z**n` in the series of `f` about 0: `P(X = n)`, if `f` is the pgf of `X`.

    `n` may be a symbol, standing for any of 0, 1, 2, ..., where `f` is rational, or is a sum of terms
    `z**k * exp(a*z)` and `z**k * (a + b*z)**r`. `assume` takes conditions, as `symq.check` does.
    """
    f, n = function_of(f, z), as_expression(n)
    if n.is_Integer and n > FAR and f.is_rational_function(z) and not as_conditions(assume):
        k = sp.Dummy("k", integer=True, nonnegative=True)
        with suppress(InputError):
            return coefficient(f, z, k).subs(k, n)
    if n.is_Integer:
        return Laurent(f, z, sp.S.Zero, as_conditions(assume))[int(n)]
    if not isinstance(n, sp.Expr) or n.is_number or n.is_integer is False or n.has(z):
        raise InputError(f"the power of {z} must be an integer or a symbol for one, not {n}")
    if f.is_rational_function(z) and not _has_high_power(f):
        return _of_rational(f, z, n)
    try:
        return sp.Add(*(_of_term(term, z, n) for term in sp.Add.make_args(sp.expand_mul(f, deep=False))))
    except InputError:
        if not f.is_rational_function(z):
            raise
        return _of_rational(f, z, n)


def value_at(f: Any, z: sp.Symbol, point: Any, *, assume: Any = ()) -> sp.Expr:
    """`f` at `z = point`, or its limit there if the singularity is removable.

    This is l'Hopital's rule, by series. At a branch point, where there is no series, SymPy's `limit` is
    trusted. `assume` takes conditions, as `symq.check` does, such as `Eq(A(1), 1)`.

    Raises:
        InputError: `f` has a pole there, or no limit.
    """
    f, point = function_of(f, z), finite_point(point)
    try:
        series = Laurent(f, z, point, as_conditions(assume))
        if series.order() < 0:
            raise InputError(f"{f} has a pole at {z} = {point}")
        return series[0]
    except NotMeromorphic as error:
        left, right = (one_sided_limit(f, z, point, side) for side in "-+")
        if (
            left is None
            or right is None
            or left.is_infinite
            or right.is_infinite
            or not vanishes(left - right)
        ):
            raise InputError(f"no limit is found: {error}") from None
        return left


def one_sided_limit(f: sp.Expr, z: sp.Symbol, point: sp.Expr, side: str) -> sp.Expr | None:
    """SymPy's limit from the side "+" or "-", or None if it finds none."""
    h = sp.Dummy("h", positive=True)
    try:
        value = sp.limit(f.subs(z, point + h if side == "+" else point - h), h, 0)
    except (NotImplementedError, TypeError, ValueError, sp.PoleError):
        return None
    return None if value.has(sp.Limit, sp.nan, sp.AccumBounds) else value


def function_of(f: Any, z: Any) -> sp.Expr:
    """`f` as an exact expression, once `z` is seen to be a Symbol that it can depend on."""
    f = as_expression(f)
    if not isinstance(f, sp.Expr):
        raise InputError(f"a function must be an expression, not {f}")
    if not isinstance(z, sp.Symbol):
        raise InputError(f"the variable must be a Symbol, not {z!r}")
    if z not in f.free_symbols and any(str(other) == str(z) for other in f.free_symbols):
        raise InputError(f"the {z} in {f} is another Symbol than the variable: their assumptions differ")
    return f


def finite_point(point: Any) -> sp.Expr:
    point = as_expression(point)
    if not isinstance(point, sp.Expr) or point.is_infinite or point.has(sp.nan):
        raise InputError(f"the point must be finite, not {point}")
    return point


def _has_high_power(f: sp.Expr) -> bool:
    return any(power.exp.is_Integer and abs(power.exp) > HIGHEST_POWER for power in f.atoms(sp.Pow))


def _of_rational(f: sp.Expr, z: sp.Symbol, n: sp.Expr) -> sp.Expr:
    """By partial fractions: `(z - p)^-k` has the coefficients `binomial(n + k - 1, k - 1) (-p)^-k p^-n`."""
    above, below = (sp.Poly(part, z) for part in sp.fraction(sp.cancel(sp.together(f))))
    poles = sp.roots(below, cubics=False, quartics=False)
    if sum(poles.values()) < below.degree():
        if not (below.domain.is_ZZ or below.domain.is_QQ):
            raise InputError(f"the poles of {f} have no closed form; give {n} a value")
        poles = dict(below.all_roots(multiple=False))
    whole = above.to_field().quo(below.to_field())
    terms = [factored(c) * sp.KroneckerDelta(n, k) for (k,), c in whole.terms()]
    for pole, order in poles.items():
        if pole != 0:
            series = Laurent(above.as_expr() / below.as_expr(), z, pole)
            weight = sum(
                series[-k] * (-pole) ** -k * sp.expand_func(sp.binomial(n + k - 1, k - 1))
                for k in range(1, order + 1)
            )
            terms.append(factored(weight) * factored(1 / pole) ** n)
    return sp.Add(*terms)


def _of_term(term: sp.Expr, z: sp.Symbol, n: sp.Expr) -> sp.Expr:
    if term.is_rational_function(z) and not _has_high_power(term):
        return _of_rational(term, z, n)
    constant, rest = term.as_independent(z, as_Add=False)
    k = rest.as_powers_dict().get(z, sp.S.Zero)
    base, exponent = sp.powsimp(rest / z**k).as_base_exp()
    if k.is_Integer and k >= 0:
        if not base.has(z) and not (slope := exponent.diff(z) * sp.log(base)).has(z):
            start = constant * base ** exponent.subs(z, 0)
            return start * slope ** (n - k) * sp.ff(n, k) / sp.factorial(n)
        if base.is_Pow and base.exp == -1:
            base, exponent = base.base, -exponent
        if not exponent.has(z) and not (slope := base.diff(z)).has(z) and (start := base.subs(z, 0)) != 0:
            return constant * sp.binomial(exponent, n - k) * start ** (exponent - n + k) * slope ** (n - k)
    raise InputError(f"no formula is known for the coefficients of {term}; give {n} a value")
