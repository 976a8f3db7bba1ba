"""`symq.evaluate` gives right digits or an error that names the cause."""

import mpmath
import pytest
import sympy as sp
from sympy import I, Rational, exp, oo, sin

import symq

x, y = sp.symbols("x y")


def relative_error(found, expected):
    return abs(found - expected) / abs(expected)


@pytest.mark.parametrize(
    ("expr", "value", "expected"),
    [
        (1 - sp.erf(x), 40, lambda: mpmath.erfc(40)),
        (exp(x) - 1 - x, Rational(1, 10**350), lambda: mpmath.mpf(10) ** -700 / 2),
        (
            sp.LambertW(x - exp(-1)),
            Rational(1, 10**40),
            lambda: mpmath.lambertw(mpmath.mpf(10) ** -40 - 1 / mpmath.e),
        ),
        (sp.Sum((-1) ** y * sp.binomial(x, y) / (y + 1), (y, 0, x)), 200, lambda: 1 / mpmath.mpf(201)),
        (sp.sqrt(x), -0.49, lambda: mpmath.mpc(0, 7) / 10),
        (sin(x) / x, 0, lambda: 1),
        (exp(-9000) * (x - sin(x)) / x**3, 0, lambda: mpmath.exp(-9000) / 6),
        (x * sin(1 / x), oo, lambda: 1),
    ],
)
def test_every_digit_is_right(expr, value, expected):
    found = symq.evaluate(expr, 50, values={x: value})
    with mpmath.workdps(120):
        assert relative_error(found, expected()) < mpmath.mpf(10) ** -50


def test_a_real_value_is_an_mpf_and_mpmaths_precision_is_left_alone():
    before = mpmath.mp.dps
    assert isinstance(symq.evaluate(exp(I) + exp(-I), 100), mpmath.mpf)
    assert mpmath.mp.dps == before


@pytest.mark.parametrize(
    "expr",
    [
        sp.S.Zero,
        sp.sqrt(2 + sp.sqrt(3)) - (sp.sqrt(6) + sp.sqrt(2)) / 2,
        sp.Limit(x * sp.log(x), x, 0),
        sin(1) ** 2 + sp.cos(1) ** 2 - 1,
        sp.log(6) - sp.log(2) - sp.log(3),
    ],
)
def test_a_true_zero_is_zero(expr):
    assert symq.evaluate(expr) == 0


def test_a_limit_of_zero_is_zero():
    assert symq.evaluate(x * sp.log(x), values={x: 0}) == 0


@pytest.mark.parametrize(
    ("expr", "values", "message"),
    [
        (x + y, {x: 1}, "give a value for y"),
        (1 / x, {x: 0}, "division by zero"),
        (x * y / (x**2 + y**2), {x: 0, y: 0}, "division by zero"),
        (sp.Sum(1 / x, (x, 1, oo)), {}, "do not fall"),
        (sp.Function("A")(1), {}, "A is undefined"),
        (sp.gamma(Rational(1, 3)) * sp.gamma(Rational(2, 3)) - 2 * sp.pi / sp.sqrt(3), {}, "told from zero"),
        (sp.nan, {}, "no value"),
        ("1 + 1", {}, "symq.parse"),
        (x > 1, {x: 2}, "expected a SymPy expression"),
        (x, {x: "1"}, "must be a number"),
    ],
)
def test_an_error_names_the_cause(expr, values, message):
    with pytest.raises(symq.SymqError, match=message):
        symq.evaluate(expr, values=values)


@pytest.mark.parametrize("digits", [0, -3, 2.5, "30", True, 10**9])
def test_digits_must_be_a_sensible_count(digits):
    with pytest.raises(symq.InputError, match="digits"):
        symq.evaluate(sp.pi, digits)
