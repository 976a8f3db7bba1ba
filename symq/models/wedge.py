"""The stationary law of two like queues in heavy traffic, whose inputs have any correlation 0 <= beta <= 1.

Here the delays X and Y are scaled to be exponential with mean 1. Made isotropic, their quadrant is a wedge
of angle arccos(-beta); p = pi / arccos(-beta) falls from 2 to 1 as beta goes from 0 to 1. The kernel method
of Franceschi and Raschel gives the transform on the boundary, and from it

    E exp(u max(X, Y)) = 2 p tan(z/2) / sin(p z),   where cos z = 1 - (1 + beta) u.

The rest of this file follows from that formula, or from the wedge's eigenfunctions. The last section of the
derivation varma-makowski says which steps are proved and which are tested.

>>> [moment(sp.S(n), sp.S.Half) for n in (1, 2)], correlation(sp.S.Half)
([11/8, 203/64], 3/8)
"""

from __future__ import annotations

from collections.abc import Callable
from math import comb, factorial

import sympy as sp
from flint import fmpq, fmpq_poly
from sympy.core.symbol import uniquely_named_symbol


def exponent(beta: sp.Expr) -> sp.Expr:
    """p: near the corner the joint distribution function is of order r^p."""
    return sp.pi / sp.acos(-beta)


def moment(n: sp.Expr, beta: sp.Expr) -> sp.Expr:
    """E max(X, Y)^n: a polynomial in p for a number n, and one integral for a symbol."""
    if not n.is_Integer:
        return sp.factorial(n) * (2 - _mixture(lambda rate: rate**-n, beta, n))
    p = exponent(beta)
    polynomial = sp.Add(*(c * p ** (2 * j) for j, c in enumerate(_coefficients(int(n)))))
    content, primitive = polynomial.as_content_primitive()
    return sp.Mul(sp.factorial(n) * content / 2**n, (1 + beta) ** n, primitive)


def correlation(beta: sp.Expr) -> sp.Expr:
    """Corr(X, Y), from the second derivative of the boundary transform at 0."""
    return (2 * (1 - beta**2) * exponent(beta) ** 2 - beta**2 + 12 * beta - 8) / 3


def cdf(z: sp.Expr, beta: sp.Expr) -> sp.Expr:
    """P(max(X, Y) <= z) for z >= 0, as 1 - P(X > z) - P(Y > z) + P(min(X, Y) > z)."""
    if beta == sp.S.Half:
        return sp.erf(2 * sp.sqrt(z / 3)) - 2 * sp.exp(-z) * sp.erf(sp.sqrt(z / 3))
    return 1 - 2 * sp.exp(-z) + _mixture(lambda rate: sp.exp(-rate * z), beta, z)


def density(x: sp.Expr, y: sp.Expr, beta: sp.Expr, a: sp.Expr) -> sp.Expr:
    """The density of (X / a, Y / a) in the quadrant, for beta < 1."""
    if beta == sp.S.Half:
        root = sp.sqrt(x**2 - x * y + y**2)
        q = a * (2 * root + x + y) / 3
        return a * sp.sqrt(q / sp.pi) * sp.exp(-q) / root
    return a**2 * density_series(a * x, a * y, beta)


def density_series(x: sp.Expr, y: sp.Expr, beta: sp.Expr) -> sp.Expr:
    """The density as a series in the wedge's polar coordinates, about its axis.

    The joint distribution function vanishes on both faces, and is 4 p exp(-r cos theta) times the sum of
    C(nu) = I_nu(r) cos(nu theta) over nu = p, 3p, 5p, ... A derivative along the axis turns C(nu) into
    (C(nu - 1) + C(nu + 1)) / 2, so each term of the mixed derivative in x and y has five orders.
    """
    along, across = (x + y) / (2 * (1 + beta)), (y - x) / (2 * sp.sqrt(1 - beta**2))
    r, theta = sp.sqrt(along**2 + across**2), sp.atan(across / along)
    k, p = uniquely_named_symbol("k", [x, y, beta], integer=True, nonnegative=True), exponent(beta)
    weights = {0: 1 - 2 * beta, 1: beta - 1, 2: sp.S.Half}
    orders = {shift: (2 * k + 1) * p + shift for shift in range(-2, 3)}
    term = sp.Add(*(weights[abs(j)] * sp.besseli(nu, r) * sp.cos(nu * theta) for j, nu in orders.items()))
    return p * sp.exp(-along) / ((1 + beta) ** 2 * (1 - beta)) * sp.Sum(term, (k, 0, sp.oo))


def _mixture(f: Callable[[sp.Expr], sp.Expr], beta: sp.Expr, argument: sp.Expr) -> sp.Expr:
    """E f(rate), where min(X, Y) is exponential with a random rate.

    Inverting the transform around its cut shows this. The variable is chosen to be uniform, which keeps the
    integrand bounded as beta nears 0 or 1.
    """
    v, p = uniquely_named_symbol("v", [beta, argument], positive=True), exponent(beta)
    rate = (1 + sp.cosh(sp.asinh(sp.sin(sp.pi * p) / sp.tan(v)) / p)) / (1 + beta)
    return 2 / sp.pi * sp.Integral(f(rate), (v, 0, sp.pi / 2))


def _coefficients(n: int) -> list[sp.Rational]:
    """The coefficient of v^n p^(2j) in 2 p tan(z/2) / sin(p z) for j = 0..n, where v = sin(z/2)^2.

    The function is 2 tan(z/2) / z times x / sin x at x = p z. Both are power series in z^2, which is one in
    v, and the first is v (z^2)' / z^2.
    """
    square = [fmpq(2 * 4**m, m * m * comb(2 * m, m)) for m in range(1, n + 2)]  # z^2 / v
    front: list[fmpq] = []
    for m in range(n + 1):
        front.append(((m + 1) * square[m] - sum(front[i] * square[m - i] for i in range(m))) / square[0])
    series, result = fmpq_poly(front), []
    for j in range(n + 1):
        value = series[n - j] * abs(fmpq.bernoulli(2 * j) * (4**j - 2)) / factorial(2 * j)
        result.append(sp.Rational(int(value.p), int(value.q)))
        series = series.mul_low(fmpq_poly(square), n - j)
    return result
