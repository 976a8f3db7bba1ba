"""Signs that a function is no probability generating function, or no Laplace transform of a law.

A pgf is 1 at 1 and has no negative coefficient. Its discrete Fourier transform on a circle inside the unit
disk adds coefficients together, so that has no negative entry either; a pole inside the circle shows up
there too. And `f` is the Laplace transform of a law on `[0, oo)` exactly when `f(r (1 - z))` is a pgf for
each `r > 0`: it counts the points of a Poisson process of rate `r` in a time of that law.

These are screens, not proofs: a defect that they name is real, and a small one can pass. Of a function with
symbolic parameters, only the total mass, the first coefficients and rational poles are examined.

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
from itertools import product
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from symq.errors import InputError, ModelError
from symq.transforms.moments import factorial_moment, laplace_moment

RADIUS = 0.97
TOLERANCE = 1e-9
RATES = (1.0625, 0.0171875, 70.5, 0.00027, 4300.5)
FAILURES = (ArithmeticError, AttributeError, NameError, NotImplementedError, TypeError, ValueError)


def pgf_defect(f: sp.Expr, variables: Sequence[sp.Symbol]) -> str | None:
    """Why `f` is not a joint pgf in `variables`, or None if no reason is found."""
    if f.has(AppliedUndef):
        return None
    if defect := _mass_defect(f, variables, 1):
        return defect
    if _has_negative_slope(f, variables, 0, 1) or _has_negative_mode(f, variables, [lambda z: z]):
        return "it is not a power series on the unit disk with non-negative coefficients"
    return None


def laplace_defect(f: sp.Expr, variables: Sequence[sp.Symbol]) -> str | None:
    """Why `f` is not the joint Laplace transform of non-negative variables, or None if no reason is found."""
    if f.has(AppliedUndef):
        return None
    if defect := _mass_defect(f, variables, 0):
        return defect
    counts = [lambda z, rate=rate: rate * (1 - z) for rate in RATES]
    if _has_positive_pole(f, variables):
        return "it has a pole on the positive axis"
    if _has_negative_slope(f, variables, 0, -1) or _has_negative_mode(f, variables, counts):
        return "it is not completely monotone"
    return None


def _mass_defect(f: sp.Expr, variables: Sequence[sp.Symbol], point: int) -> str | None:
    mass = f.xreplace(dict.fromkeys(variables, sp.Integer(point)))
    if mass != 1:  # Even a plain 0 may be 0/0, where SymPy did not see that the denominator vanishes.
        try:
            mass = (factorial_moment if point else laplace_moment)(f, variables, [0] * len(variables))
        except ModelError:
            return "its total mass is infinite"
        except InputError:
            return None
    # With symbolic parameters the mass may be 1 on a condition, as p + q is.
    is_one = sp.factor_terms(mass - 1).is_zero if mass.free_symbols else mass.equals(1)
    if is_one is not False and mass.is_finite is not False:
        return None
    if mass.is_Rational and abs(mass - 1) < TOLERANCE:
        return f"its total mass is {mass}, not 1; write 1/3 and the like with sympy.Rational"
    return f"its total mass is {mass}, not 1"


def _sections(f: sp.Expr, variables: Sequence[sp.Symbol], point: int) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """`f` along each of the first few axes through `point`, if symbols keep it from the numeric screen."""
    for variable in variables[:4] if f.free_symbols - set(variables) else ():
        yield variable, f.xreplace({other: sp.Integer(point) for other in variables if other != variable})


def _has_positive_pole(f: sp.Expr, variables: Sequence[sp.Symbol]) -> bool:
    for variable, section in _sections(f, variables, 0):
        if section.is_rational_function(variable) and sp.count_ops(section) < 100:
            for factor in sp.Mul.make_args(sp.denom(sp.factor(section))):
                line = factor.as_base_exp()[0]
                slope = line.diff(variable)
                if slope != 0 and not slope.has(variable) and (line.subs(variable, 0) / slope).is_negative:
                    return True
    return False


def _has_negative_slope(f: sp.Expr, variables: Sequence[sp.Symbol], point: int, sign: int) -> bool:
    """Whether a derivative of order 2 or less has the wrong sign."""
    for variable, section in _sections(f, variables, point):
        for _ in range(3):
            if section.xreplace({variable: sp.Integer(point)}).is_negative:
                return True
            section = sign * section.diff(variable)
    return False


def _has_negative_mode(f: sp.Expr, variables: Sequence[sp.Symbol], maps: Sequence[Callable]) -> bool:
    """Whether doubles suggest a negative coefficient, and 80 digits confirm it."""
    if f.free_symbols - set(variables):
        return False
    try:
        quick = sp.lambdify(variables, f, ["scipy", "numpy"], cse=True, docstring_limit=0)
        for argument, tori in product(maps, _tori(len(variables))):
            points = argument(tori)
            with np.errstate(all="ignore"):
                values = np.broadcast_to(quick(*points), points.shape[1:])
            doubtful = [k for k, torus in enumerate(values) if not _is_positive_definite(torus)]
            if any(_is_confirmed(f, variables, points[:, k]) for k in doubtful[:3]):
                return True
    except FAILURES:
        pass  # A function that has no numeric form cannot be screened.
    return False


def _tori(count: int) -> Iterator[Any]:
    """Grids on which a pgf in `count` variables is a pgf in one or two, up to a positive factor.

    Each array's axes are the variable, the grid, and the place on the grid.
    """
    circle = RADIUS * np.exp(2j * np.pi * np.arange(64) / 64)
    rest = 1 - np.arange(1, count + 1) / (100 * count**2)
    turning = np.column_stack([np.eye(count, dtype=bool), np.ones(count, bool)])
    yield rest[:, None, None] * np.where(turning[:, :, None], circle, 1)
    if count == 2:
        yield np.array(np.meshgrid(circle[::4], 0.99 * circle[::4]))[:, None]


def _is_positive_definite(values: Any) -> bool:
    if not np.isfinite(values).all():
        return False
    modes = np.fft.fftn(values) / values.size
    return bool(
        modes.real.min() > -TOLERANCE and abs(modes.imag).max() < TOLERANCE and modes.real.sum() < 1.001
    )


def _is_confirmed(f: sp.Expr, variables: Sequence[sp.Symbol], points: Any) -> bool:
    exact = sp.lambdify(variables, f, "mpmath", cse=True, docstring_limit=0)
    with mpmath.workdps(80):
        values = [complex(exact(*map(mpmath.mpc, row))) for row in zip(*map(np.ravel, points), strict=True)]
    return not _is_positive_definite(np.reshape(values, points[0].shape))
