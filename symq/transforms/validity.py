"""Signs that a function is no probability generating function, or no Laplace transform of a law.

A pgf is 1 at 1 and has no negative coefficient. Its discrete Fourier transform on a circle inside the unit
disk adds coefficients together, so that has no negative entry either; a pole inside the circle shows up
there too. And `f` is the Laplace transform of a law on `[0, oo)` exactly when `f(r (1 - z))` is a pgf for
each `r > 0`: it counts the points of a Poisson process of rate `r` in a time of that law.

These are screens, not proofs: a defect that they name is real, and a small one can pass. Of a function with
symbolic parameters, only the total mass and the first coefficients are examined.

>>> z, s = sp.symbols("z s")
>>> pgf_defect(sp.exp(z - 1), [z]) is None
True
>>> pgf_defect(z**2 / 2, [z])
'its total mass is 1/2, not 1'
>>> laplace_defect(1 / (1 + s**2), [s])
'it is not completely monotone'
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

RADIUS = 0.97
TOLERANCE = 1e-9
RATES = (1.0625, 0.0171875, 70.5, 0.00027, 4300.5)
FAILURES = (ArithmeticError, AttributeError, NameError, NotImplementedError, TypeError, ValueError)


def pgf_defect(f: sp.Expr, variables: Sequence[sp.Symbol]) -> str | None:
    """Why `f` is not a joint pgf in `variables`, or None if no reason is found."""
    if defect := _mass_defect(f, variables, 1):
        return defect
    if _has_negative_slope(f, variables, 0, 1) or _has_negative_mode(f, variables, [lambda z: z]):
        return "it is not a power series on the unit disk with non-negative coefficients"
    return None


def laplace_defect(f: sp.Expr, variables: Sequence[sp.Symbol]) -> str | None:
    """Why `f` is not the joint Laplace transform of non-negative variables, or None if no reason is found."""
    if defect := _mass_defect(f, variables, 0):
        return defect
    counts = [lambda z, rate=rate: rate * (1 - z) for rate in RATES]
    if _has_negative_slope(f, variables, 0, -1) or _has_negative_mode(f, variables, counts):
        return "it is not completely monotone"
    return None


def _mass_defect(f: sp.Expr, variables: Sequence[sp.Symbol], point: int) -> str | None:
    if f.has(AppliedUndef):
        return None
    mass = f.xreplace(dict.fromkeys(variables, sp.Integer(point)))
    if mass.has(sp.nan, sp.zoo):
        from symq.transforms.series import value_at

        mass = f
        for variable in variables:
            mass = value_at(mass, variable, point)
    # With symbolic parameters the mass may be 1 on a condition, as p + q is.
    is_one = sp.factor_terms(mass - 1).is_zero if mass.free_symbols else mass.equals(1)
    return f"its total mass is {mass}, not 1" if is_one is False or mass.is_finite is False else None


def _has_negative_slope(f: sp.Expr, variables: Sequence[sp.Symbol], point: int, sign: int) -> bool:
    """Whether a derivative of order 2 or less, in one of the first variables, has the wrong sign."""
    for variable in variables[:3]:
        section = f.xreplace({other: sp.Integer(point) for other in variables if other != variable})
        for _ in range(3):
            if section.xreplace({variable: sp.Integer(point)}).is_negative:
                return True
            section = sign * section.diff(variable)
    return False


def _has_negative_mode(f: sp.Expr, variables: Sequence[sp.Symbol], maps: Sequence[Callable]) -> bool:
    """Whether doubles suggest a negative coefficient, and 80 digits confirm it."""
    if f.free_symbols - set(variables) or f.has(AppliedUndef):
        return False
    try:
        quick = sp.lambdify(variables, f, ["scipy", "numpy"], cse=True, docstring_limit=0)
        for argument in maps:
            for torus in _tori(len(variables)):
                points = [argument(z) for z in torus]
                with np.errstate(all="ignore"):
                    values = np.broadcast_to(quick(*points), points[0].shape)
                if not _is_positive_definite(values) and _is_confirmed(f, variables, points):
                    return True
    except FAILURES:
        pass  # A function that has no numeric form cannot be screened.
    return False


def _tori(count: int) -> Iterator[list[Any]]:
    """Grids on which a pgf in `count` variables is a pgf in one or two, up to a positive factor."""
    circle = RADIUS * np.exp(2j * np.pi * np.arange(64) / 64)
    if count == 2:
        yield list(np.meshgrid(circle[::4], 0.99 * circle[::4]))
    rest = 1 - np.arange(1, count + 1) / (100 * count**2)
    if count > 1:
        yield [circle * radius for radius in rest]
    for k in range(count):
        yield [circle if j == k else np.full(64, rest[j], complex) for j in range(count)]


def _is_positive_definite(values: Any) -> bool:
    if not np.isfinite(values).all():
        return False
    modes = np.fft.fftn(values) / values.size
    return bool(
        modes.real.min() > -TOLERANCE and abs(modes.imag).max() < TOLERANCE and modes.real.sum() < 1.001
    )


def _is_confirmed(f: sp.Expr, variables: Sequence[sp.Symbol], points: list[Any]) -> bool:
    exact = sp.lambdify(variables, f, "mpmath", cse=True, docstring_limit=0)
    with mpmath.workdps(80):
        values = [complex(exact(*map(mpmath.mpc, row))) for row in zip(*map(np.ravel, points), strict=True)]
    return not _is_positive_definite(np.reshape(values, points[0].shape))
