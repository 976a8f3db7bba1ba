"""The dominant pole of a probability generating function: the one that sets the decay of the tail.

If it is simple, with residue `-c`, and no other singularity is as near to 0, then
`P(X = n) ~ c pole^(-n - 1)`. The pole comes in closed form where it is the root of a quadratic or of
`z = exp(a (z - 1))`, and as a `symq.ImplicitRoot` otherwise.

Choosing the root needs no knowledge of the parameters. The dominant pole is positive and of least modulus,
so of `1 - b z + c z^2` it is `2 / (b + sqrt(b^2 - 4 c))`. And for a pgf `A`, `A(z) - z` is convex where the
series converges, so that 1 is its only other zero there: Lambert's principal branch gives that one.

>>> z, lam = sp.symbols("z lambda", positive=True)
>>> A = sp.exp(lam * (z - 1))
>>> dominant_pole((1 - lam) * (z - 1) * A / (z - A), z)
-LambertW(-lambda*exp(-lambda), -1)/lambda
>>> dominant_pole(2 / (6 - 5 * z + z**2), z)
2
"""

from __future__ import annotations

from typing import Any

import flint
import sympy as sp
from sympy.core.function import AppliedUndef

from symq.errors import ModelError
from symq.roots import ImplicitRoot
from symq.transforms.factoring import factored, generators
from symq.transforms.series import function_of, value_at
from symq.transforms.singularity import critical_parts, first_pole
from symq.transforms.validity import pgf_defect
from symq.transforms.vanishing import vanishes

HIGHEST_DEGREE = 24
"""Rational functions of a higher degree are not multiplied out in search of a closed form."""


def dominant_pole(pgf: Any, z: sp.Symbol) -> sp.Expr:
    """The singularity of `pgf` nearest to 0, which must be a pole beyond 1.

    With symbolic parameters, `pgf` must have a denominator that is at most quadratic, or is `z - A(z)` for
    a pgf `A` with a mean below 1.

    Raises:
        ModelError: there is no such pole.
    """
    f = function_of(pgf, z)
    try:
        if (fraction := _fraction(f, z)) is not None:
            if len(fraction[1]) == 1:
                raise ModelError("it is a polynomial")
            if len(fraction[1]) <= 3:
                return _beyond_one(_least_root(fraction[1]))
        if (arrivals := _arrivals(f, z)) is not None:
            pole = fixed_point(arrivals, z)
            if not vanishes((f * critical_parts(f, z)[-1]).subs(z, pole)):
                return pole
        if _is_symbolic(f, z):
            raise ModelError("with symbolic parameters its form is not one of those that can be solved")
        return _searched(f, z)
    except ModelError as error:
        raise ModelError(f"no dominant pole of {f} is found: {error}") from None


def fixed_point(arrivals: sp.Expr, z: sp.Symbol) -> sp.Expr:
    """The root above 1 of `z = A(z)`, for a pgf `A` whose mean is below 1."""
    if vanishes(arrivals.diff(z, 2)):
        raise ModelError("the arrival pgf is linear, so that no queue builds up")
    if (fraction := _fraction(arrivals, z)) is not None:
        above, below = fraction
        size = max(len(above), len(below) + 1)
        gap = [b - a for a, b in zip([*above, *[0] * size][:size], [0, *below, *[0] * size], strict=False)]
        if size <= 4:  # dividing by 1 - z leaves the partial sums
            return _least_root([sp.Add(*gap[: k + 1]) for k in range(size - 1)])
    elif not arrivals.is_rational_function(z):
        rate = factored(sp.powsimp(arrivals.diff(z) / arrivals))
        if z not in rate.free_symbols:
            return -sp.LambertW(-rate * sp.exp(-rate), -1) / rate
    if _is_symbolic(arrivals, z):
        return ImplicitRoot(arrivals - z, z, 1, _radius(arrivals, z))
    try:
        return _searched((z - 1) * arrivals / (z - arrivals), z)
    except ModelError as error:
        raise ModelError(
            f"z = A(z) has no root above 1 where the arrival pgf A converges ({error})"
        ) from None


def _is_symbolic(f: sp.Expr, z: sp.Symbol) -> bool:
    return bool(f.free_symbols - {z}) or f.has(AppliedUndef)


def _degree(f: sp.Expr, z: sp.Symbol) -> Any:
    """A bound on the degree of `f` as a rational function, found without multiplying out."""
    if z not in f.free_symbols or f == z:
        return int(f == z)
    if f.is_Add and f.is_polynomial(z):
        return max(_degree(term, z) for term in f.args)
    if f.is_Add or f.is_Mul:
        return sum(_degree(part, z) for part in f.args)
    return abs(f.exp) * _degree(f.base, z) if f.is_Pow and f.exp.is_Integer else sp.oo


def _fraction(f: sp.Expr, z: sp.Symbol) -> tuple[list[sp.Expr], list[sp.Expr]] | None:
    """The rising coefficients of the numerator and denominator of `f`, if it is rational and not too big."""
    if _degree(f, z) > HIGHEST_DEGREE:
        return None
    names = {part: sp.Dummy() for part in sp.ordered(generators(f))}
    back = {dummy: part for part, dummy in names.items()}
    above, below = (
        [c.xreplace(back) for c in reversed(sp.Poly(side, z).all_coeffs())]
        for side in sp.fraction(sp.cancel(sp.together(f.xreplace(names))))
    )
    return above, below


def _least_root(coefficients: list[sp.Expr]) -> sp.Expr:
    if vanishes(coefficients[0]):
        raise ModelError("it has a pole at 0")
    b, c = (factored(x / coefficients[0]) for x in [*coefficients, sp.S.Zero][1:3])
    if c == 0:
        return factored(-1 / b)
    root = 2 / (sp.sqrt(factored(b**2 - 4 * c)) - b)
    return sp.radsimp(root).expand() if b.is_Rational and c.is_Rational else root


def _beyond_one(pole: sp.Expr) -> sp.Expr:
    if (pole - 1).is_positive is False:
        raise ModelError("its radius of convergence is not above 1")
    return pole


def _arrivals(f: sp.Expr, z: sp.Symbol) -> sp.Expr | None:
    """`A`, if `f` is singular only where the pgf `A` is, and where `z = A(z)`."""
    *inner, outer = critical_parts(f, z) or [sp.S.One]
    slope = sp.Add(*(term / z for term in sp.Add.make_args(outer) if z not in (term / z).free_symbols))
    if slope == 0 or f.is_rational_function(z):
        return None
    arrivals = sp.Add(*(-term / slope for term in sp.Add.make_args(outer) if z in (term / z).free_symbols))
    if not set(inner) <= set(critical_parts(arrivals, z)) or pgf_defect(arrivals, [z]):
        return None
    if (outer**-1 not in sp.Mul.make_args(f)) or (1 - value_at(arrivals.diff(z), z, 1)).is_positive is False:
        return None
    return arrivals if arrivals.has(AppliedUndef) or vanishes(value_at(arrivals, z, 1) - 1) else None


def _radius(f: sp.Expr, z: sp.Symbol) -> sp.Expr:
    """The radius of convergence of a pgf with symbolic parameters."""
    candidates = []
    for part in critical_parts(f, z):
        fraction = _fraction(part, z)
        if fraction is None or len(fraction[0]) > 3:
            raise ModelError(f"the radius of convergence, set by {part} = 0, is not found; give numbers")
        if len(fraction[0]) > 1 and fraction[0][0] != 0:
            zero = _least_root(fraction[0])
            candidates.append(sp.Piecewise((zero, factored(zero - 1) > 0), (sp.oo, True)))
    return sp.Min(*candidates)


def _searched(f: sp.Expr, z: sp.Symbol) -> sp.Expr:
    g, low, high = first_pole(f, z)
    fraction = _fraction(g, z)
    if fraction is None or not all(c.is_Rational for c in fraction[0]):
        return ImplicitRoot(g, z, low, high)
    factors = flint.fmpq_poly([flint.fmpq(c.p, c.q) for c in fraction[0]]).numer().factor()[1]
    polynomials = (sp.Poly([int(c) for c in reversed(factor.coeffs())], z) for factor, _ in factors)
    own = next(p for p in polynomials if p.eval(low) * p.eval(high) < 0)
    if own.degree() > 2:
        return ImplicitRoot(own.as_expr(), z, low, high)
    return next(root for root in sp.roots(own) if low < root < high)
