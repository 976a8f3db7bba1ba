"""Expansions at infinity of formulas that hold modified Bessel functions.

Hankel's expansion says that, as `x` grows through positive values,

    I_v(x) = exp(x) / sqrt(2 pi x) * (c_0 + c_1 / x + ... + c_(n-1) / x^(n-1) + O(1 / x^n)),
    c_k = (1/2 - v)_k (1/2 + v)_k / (2^k k!),

and `K_v(x)` is the same with `-x` in the bracket and `exp(-x) sqrt(pi / (2 x))` before it. Each remainder
is carried as a bounded unknown, and `n` is raised until no unknown reaches the terms that are kept, so
cancellation between the leading terms does no harm. SymPy's `series` and `limit` hang or go wrong on these.

>>> t = sp.Symbol("t", positive=True)
>>> hankel_expansion(t * sp.exp(-t) * (sp.besseli(0, t) - sp.besseli(1, t)), t, 1)
sqrt(2)/(4*sqrt(pi)*sqrt(t))
"""

from __future__ import annotations

from itertools import count
from typing import Any

import sympy as sp

from symq.decide.claim import as_expression
from symq.errors import InputError


def hankel_expansion(f: Any, t: sp.Symbol, order: Any = 0) -> sp.Expr:
    """The terms of `f` down to `t**-order`; the rest is `o(t**-order)` as `t` grows.

    `f` is a polynomial in `besseli(v, c*t)` and `besselk(v, c*t)` with `c > 0`, in `exp(c*t)` and in powers
    of `t`. With `order=0` and nothing that grows, the result is the limit of `f`.
    """
    f, order = as_expression(f), as_expression(order)
    if not isinstance(t, sp.Symbol) or not order.is_Rational:
        raise InputError(f"an expansion needs a Symbol and a rational order, not {t!r} and {order}")
    large = sp.Dummy(t.name, positive=True)
    f = f.xreplace({t: large})
    remainders = {call: sp.Dummy() for call in f.atoms(sp.besseli, sp.besselk) if call.has(large)}
    for length in count(1):
        truncated = {call: _truncated(call, large, length, rest) for call, rest in remainders.items()}
        terms = sp.Add.make_args(sp.expand(f.xreplace(truncated)))
        kept = sp.Add(*(term for term in terms if _is_kept(term, large, order, [*remainders.values()])))
        if not kept.has(*remainders.values()):
            break
    return kept.xreplace({large: t})


def _truncated(call: sp.Expr, t: sp.Symbol, length: int, remainder: sp.Symbol) -> sp.Expr:
    v, x = call.args
    if v.has(t) or (scale := sp.cancel(x / t)).has(t) or not scale.is_positive:
        raise InputError(f"{call} needs a fixed order, and a positive multiple of {t.name} as its argument")
    sign, half = (1 if isinstance(call, sp.besseli) else -1), sp.S.Half
    bracket = remainder / t**length + sum(
        sp.rf(half - v, k) * sp.rf(half + v, k) / (sp.factorial(k) * (2 * sign * scale) ** k * t**k)
        for k in range(length)
    )
    return sp.exp(sign * x) / sp.sqrt(2 * scale * t * sp.pi**sign) * bracket


def _is_kept(term: sp.Expr, t: sp.Symbol, order: sp.Expr, remainders: list[sp.Symbol]) -> bool:
    """Whether `term`, a multiple of `t**power * exp(rate * t)`, is not `o(t**-order)`."""
    power = rate = sp.S.Zero
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if base == t and exponent.is_Rational:
            power += exponent
        elif base == sp.E and not (slope := exponent.diff(t)).has(t, *remainders):
            rate += slope
        elif factor.has(t, *remainders) and not (base in remainders and exponent.is_Integer and exponent > 0):
            raise InputError(
                f"only a polynomial in Bessel functions, exponentials and powers of {t.name} can be expanded"
            )
    if rate == 0:
        return bool(power >= -order)
    if not rate.is_negative:
        raise InputError(f"no expansion in powers of {t.name}: {sp.exp(rate * t)} is not known to decay")
    return False
