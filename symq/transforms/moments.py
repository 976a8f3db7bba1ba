"""Moments from a probability generating function or a Laplace transform.

The factorial moments `E[X (X - 1) ... (X - n + 1)]` are the derivatives of the pgf at 1, and Stirling's
numbers of the second kind turn them into moments. For a Laplace transform, `E[X^n]` is `(-1)^n` times the
derivative at 0. The derivatives are read from a series, so 0/0 at the point does no harm. Where the point is
a branch point, as for a heavy tail, SymPy's one-sided `limit` is trusted, and the moment may be `oo`.

Each function takes one variable and one order, or a sequence of each for a mixed moment.

>>> z, s, lam, mu = sp.symbols("z s lambda mu")
>>> moment(sp.exp(lam * (z - 1)), z, 2)
lambda*(lambda + 1)
>>> laplace_moment((1 - lam / mu) * s / (s - lam + lam * mu / (mu + s)), s)
lambda/(mu*(-lambda + mu))
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import factorial, prod
from typing import Any

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from symq.decide.claim import as_conditions, as_expression
from symq.errors import InputError, ModelError
from symq.transforms.factoring import factored
from symq.transforms.laurent import Laurent, NotMeromorphic
from symq.transforms.series import function_of, one_sided_limit


def factorial_moment(pgf: Any, z: Any, n: Any = 1, *, assume: Any = ()) -> sp.Expr:
    """`E[X (X - 1) ... (X - n + 1)]`. `assume` takes conditions, such as `Eq(A(1), 1)`."""
    return _derivative(pgf, _orders(z, n), sp.S.One, "-", assume)


def moment(pgf: Any, z: Any, n: Any = 1, *, assume: Any = ()) -> sp.Expr:
    """`E[X^n]`, from the pgf `E[z^X]`."""
    orders = _orders(z, n)
    terms = [
        prod(map(stirling, orders.values(), lower)) * factorial_moment(pgf, [*orders], lower, assume=assume)
        for lower in product(*(range(min(k, 1), k + 1) for k in orders.values()))
    ]
    return sp.oo if sp.oo in terms else factored(sp.Add(*terms))


def laplace_moment(transform: Any, s: Any, n: Any = 1, *, assume: Any = ()) -> sp.Expr:
    """`E[X^n]`, from the transform `E[exp(-s X)]`."""
    orders = _orders(s, n)
    return (-1) ** sum(orders.values()) * _derivative(transform, orders, sp.S.Zero, "+", assume)


def _orders(variables: Any, orders: Any) -> dict[sp.Symbol, int]:
    variables, orders = (
        list(x) if isinstance(x, Sequence | sp.Tuple) and not isinstance(x, str) else [x]
        for x in (variables, orders)
    )
    if not all(isinstance(x, sp.Symbol) for x in variables) or len(set(variables)) != len(orders):
        raise InputError(f"give distinct Symbols and one order for each, not {variables} and {orders}")
    orders = [as_expression(order) for order in orders]
    if len(variables) != len(orders) or not all(k.is_Integer and k >= 0 for k in orders):
        raise InputError(f"each variable needs an order that is a given integer, 0 or more, not {orders}")
    return dict(zip(variables, map(int, orders), strict=True))


def _derivative(f: Any, orders: dict[sp.Symbol, int], point: sp.Expr, side: str, assume: Any) -> sp.Expr:
    for z, n in sorted(orders.items(), key=lambda pair: pair[1]):
        f = function_of(f, z)
        try:
            series = Laurent(f, z, point, as_conditions(assume))
            if series.order() < 0:
                raise ModelError(f"{f} is not the transform of a law: it has a pole at {z} = {point}")
            f = factorial(n) * series[n]
        except NotMeromorphic as error:
            f = one_sided_limit(f.diff(z, n), z, point, side)
            if f is None:
                raise InputError(f"the moment cannot be found: {error}") from None
    return f
