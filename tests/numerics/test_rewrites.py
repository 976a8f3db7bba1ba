"""Each rewrite changes the formula and, by the checker, not its value."""

import pytest
import sympy as sp
from sympy import besseli, cos, erf, erfc, exp

import symq
from symq.numerics.runtime.rewrites import (
    with_gammas,
    with_logarithms,
    with_scaled_bessel,
    without_cancellation,
)
from symq.numerics.translate import translate

x, y = sp.symbols("x y", positive=True)
DEFINITIONS = {
    "add": sp.Add,
    "mul": sp.Mul,
    "pow": sp.Pow,
    "expm1": lambda u: exp(u) - 1,
    "log1p": lambda u: sp.log(1 + u),
    "rgamma": lambda u: 1 / sp.gamma(u),
    "scaled_besseli": lambda n, u: exp(-u) * besseli(n, u),
}


def meaning(node):
    if node.op in ("symbol", "number"):
        return sp.sympify(node.data)
    return (DEFINITIONS.get(node.op) or getattr(sp, node.op))(*map(meaning, node.args))


NEAR_ONE = [3 - 3 * exp(-x) + y, sp.log(1 + x * y), 1 - erf(x), 1 + erf(x), 1 - erfc(x), 2 - erfc(x)]
NEAR_ONE += [1 - cos(x), 1 + cos(x), sp.cosh(x) - 1, 1 - sp.tanh(x)]
BESSEL = [exp(-2 * x) * (besseli(0, 2 * x) + y * besseli(1, 2 * x) + 1), exp(-x - y) * besseli(y, x) ** 2]
GAMMAS = [1 / sp.factorial(x), sp.binomial(x + y, y), sp.rf(x, y), sp.ff(x + y, y), sp.beta(x, y)]
GAMMAS += [f(x, 3, evaluate=False) for f in (sp.binomial, sp.rf, sp.ff)]
LOGARITHMS = [x**y * exp(-x) * sp.gamma(y), 1 - (1 + x) ** y]


@pytest.mark.parametrize(
    ("rewrite", "expr"),
    [(without_cancellation, expr) for expr in NEAR_ONE]
    + [(with_scaled_bessel, expr) for expr in BESSEL]
    + [(with_gammas, expr) for expr in GAMMAS]
    + [(with_logarithms, expr) for expr in LOGARITHMS],
    ids=lambda item: getattr(item, "__name__", None) or str(item),
)
def test_a_rewritten_formula_equals_the_original(rewrite, expr):
    tree = translate(expr)
    assert rewrite(tree) is not tree
    assert symq.check(meaning(rewrite(tree)), expr).status.holds
