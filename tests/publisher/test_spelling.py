"""A derivation's formulas are shown in the form in which they were typed."""

import sympy as sp

import symq
from symq.publish.wording import plain_lines, statement

lam, rho, m, t = sp.symbols("lambda rho m t", positive=True)
calls = []


def shown(derivation):
    return [plain_lines(statement(result)) for result in derivation.verify().results]


def density(x, variance=t):
    """Read, but not run again."""
    return sp.exp(-(x**2) / (2 * variance)) / sp.sqrt(2 * sp.pi * variance)


def counted():
    calls.append(None)
    return rho


def test_order_brackets_and_roots_survive_sympys_rewriting():
    d = symq.Derivation("typed")
    wait = m * lam / (2 * (1 - rho))
    d.define("1", "W", wait + 1)
    d.define("2", "f", density(m))
    d.define("3", quantity="h", value=(rho + 1) / 2 - (m - t))
    assert shown(d) == [
        "W = m*lambda/(2*(1 - rho)) + 1",
        "f = exp(-m^2/(2*t))/sqrt(2*pi*t)",
        "h = (rho + 1)/2 - (m - t)",
    ]


def test_each_side_of_an_erratum_keeps_its_own_form():
    d = symq.Derivation("typed")
    d.erratum("1", 2 - 2 * rho, correction=(1 - rho) * 2, printed=2 * (rho + 1))
    result = d.verify()["1"]
    assert plain_lines(statement(result)) == "2 - 2*rho = 2*(rho + 1)"
    assert result.printed == 2 * rho + 2


def test_a_name_that_has_changed_shows_its_value_and_not_its_old_formula():
    d = symq.Derivation("typed")
    total = 2 * (1 - rho)
    total += m
    d.define("1", "T", total)
    assert sp.sympify(shown(d)[0].removeprefix("T = "), {"rho": rho, "m": m}) == 2 - 2 * rho + m


def test_pythons_own_division_is_shown_as_the_float_that_was_checked():
    d = symq.Derivation("typed")
    d.define("1", "q", 1 / 3 * rho)
    assert shown(d) == ["q = 0.333333333333333*rho"]


def test_a_users_function_is_not_run_again():
    d = symq.Derivation("typed")
    d.define("1", "q", 1 - counted())
    assert (shown(d), len(calls)) == (["q = 1 - rho"], 1)
