import os

import pytest
from sympy import Eq, Function, Rational, Sum, Symbol, exp, oo, symbols

import symq
from symq import Derivation, Estimate
from symq.derivation import load_all
from symq.derivation.mutation import mutate

rho, lam, mu, x = symbols("rho lambda mu x", positive=True)
n = Symbol("n", integer=True)
mean = Sum(n * (1 - rho) * rho**n, (n, 0, oo))


@pytest.fixture
def d():
    return Derivation("test", assume=[rho < 1])


def statuses(d, **options):
    return [result.status for result in d.verify(**options).results]


def test_an_erratum_needs_a_refuted_form_and_a_verified_correction(d):
    d.erratum("1", mean, rho / (1 + rho), rho / (1 - rho))
    d.erratum("2: not wrong", mean, rho / (1 - rho), rho / (1 - rho))
    d.erratum("3: wrongly mended", mean, rho / (1 + rho), 1 / (1 - rho))
    report = d.verify()
    assert [r.status for r in report.results] == ["erratum", "undecided", "refuted"]
    assert 0 < report["1"].witness[rho] < 1
    assert (report["1"].file, report["1"].correction_status) == (__file__, "proved")
    assert not report.ok


def test_a_claim_over_cases_says_which(d):
    d.claim(
        "1", lambda m: sum(x**k for k in range(m)), (1 - x ** Symbol("m")) / (1 - x), over={"m": range(1, 7)}
    )
    d.claim("2", lambda m: m**2, lambda m: 3 * m - 2, over={"m": range(1, 7)})
    good, bad = d.verify().results
    assert good.status == "proved"
    assert "m = 1..6" in good.method
    assert bad.witness == {Symbol("m"): 3}


def test_definitions_are_put_into_later_claims_and_their_assumptions(d):
    d.claim("before", mean, lam / (mu - lam))
    d.define("load", rho, lam / mu)
    d.claim("after", mean, lam / (mu - lam))
    assert statuses(d) == ["refuted", "defined", "proved"]


def test_a_section_ends_its_assumptions(d):
    d.section("light", assume=[x < 1])
    d.claim("1", x**2 < x)
    d.section("any")
    d.claim("2", x**2 < x)
    assert statuses(d) == ["proved", "refuted"]


def test_where_swaps_letters_and_fills_in_functions(d):
    A = Function("A")
    d.claim("swap", lam - mu, Symbol("gap"), where={lam: mu, mu: lam, Symbol("gap"): lam - mu})
    d.claim("mean", A(x).diff(x).subs(x, 1), lam, where={A(x): exp(lam * (x - 1))})
    assert statuses(d) == ["proved", "proved"]


def test_equations_may_differ_by_a_factor_but_not_by_a_term(d):
    f = Function("f")(x)
    d.claim("same", f.diff(x) + lam * f, f.diff(x) / lam + f, proportional=True)
    d.claim("other", f.diff(x) + lam * f, f.diff(x) / lam - f, proportional=True)
    d.claim("may vanish", f.diff(x) + f, (lam - 1) * (f.diff(x) + f), proportional=True)
    assert statuses(d) == ["proved", "refuted", "undecided"]


def test_an_estimate_is_tested_never_proved(d):
    for label, value in (("near", 1.01), ("unclear", 1.06), ("far", 1.5)):
        d.claim(label, Estimate(value, 0.01, "a run"), rho / (1 - rho), where={rho: Rational(1, 2)})
    assert statuses(d) == ["tested", "undecided", "refuted"]


def test_a_claim_that_hangs_or_crashes_costs_no_other_its_verdict(d):
    d.claim("hangs", lambda: sum(range(10**15)), 0, timeout=0.5)
    d.claim("dies", lambda: os.abort(), 0)
    d.claim("raises", lambda: 1 / 0, 0)
    d.claim("impossible", x, x, assume=[x > 2, x < 1])
    d.claim("fine", mean, rho / (1 - rho))
    report = d.verify()
    assert [r.status for r in report.results] == ["undecided"] * 4 + ["proved"]
    assert f"ZeroDivisionError at line {report['raises'].line}:" in report["raises"].explanation


def test_only_what_holds_is_exported(d):
    d.erratum("1", mean, rho / (1 + rho), rho / (1 - rho))
    d.claim("2", mean, rho)
    d.export("mended", "1")
    d.export("wrong", "2")
    report = d.verify()
    assert list(report.withheld) == ["wrong"]
    assert report.functions().mended(0.75) == pytest.approx(3)
    with pytest.raises(ValueError, match="rho"):
        report.functions().mended(1.5)


def test_an_export_keeps_a_condition_stated_through_another_symbol(d):
    d.claim("1", Sum(rho * (lam / mu) ** n, (n, 0, oo)) / rho, mu / (mu - lam), assume=[lam < x, x < mu])
    d.export("total", "1", [lam, mu])
    with pytest.raises(ValueError, match="mu"):
        d.verify().functions().total(3, 2)


def test_mutation_finds_a_claim_that_cannot_fail(d):
    d.claim("bites", mean, rho / (1 - rho))
    d.claim("toothless", 0, (x - 1) ** 2 * lam, where={lam: 0})
    assert [(r.label, r.toothless) for r in mutate(d)] == [("bites", False), ("toothless", True)]


def test_entries_are_picked_by_equation_number(d):
    d.claim("7.2: a", Eq(x + 1, 1 + x, evaluate=False))
    d.cite("7.22", "a weak limit")
    assert statuses(d, only=["7.22"]) == ["cited"]
    with pytest.raises(symq.InputError, match="no entry"):
        d.verify(only=["7"])


@pytest.mark.parametrize(
    "misuse",
    [
        lambda d: d.claim("1", "rho/(1-rho)", rho),
        lambda d: d.claim("1", rho == 1),
        lambda d: d.claim("", rho, rho),
        lambda d: d.claim("1", rho, rho, over={"m": []}),
        lambda d: d.erratum("1", rho, rho),
        lambda d: d.export("f", "no such label"),
        lambda d: (d.cite("1", "why"), d.cite("1", "again")),
    ],
)
def test_misuse_is_refused_at_once(d, misuse):
    with pytest.raises(symq.InputError):
        misuse(d)


SOURCE = """import symq, sympy
λ = sympy.Symbol("λ")
d = symq.Derivation("café")
d.claim("1", lambda: λ + λ, 2 * λ)
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_loads_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "mine.py").write_text(SOURCE, encoding=encoding, newline="\r\n")
    report = symq.load(tmp_path / "mine.py").verify()
    assert (report.name, report["1"].status, report["1"].line) == ("café", "proved", 4)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\ny = x / 0\n", r"mine.py:2: ZeroDivisionError"),
        ("x = (\n", r"mine.py:1: SyntaxError"),
        ("raise SystemExit(0)\n", r"mine.py:1: .*exit"),
        ("import sympy\nx = sympy.Symbol('x')\n0 < x < 1\n", r"mine.py:3: .*\[0 < x, x < 1\]"),
        ("x = 1\n", "builds no derivation"),
    ],
)
def test_a_broken_file_names_its_line(tmp_path, source, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(symq.InputError, match=message):
        load_all(tmp_path / "mine.py")
