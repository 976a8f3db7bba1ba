"""The order of the methods.

A rational identity is settled at once. Anything else is first tried at a few points, as most wrong
formulas fail at the first; then come our exact methods, the full numeric test, and last SymPy's own
routines, which count only for a claim that has passed that test.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symq import workers
from symq.decide import identities, inequalities, rational
from symq.decide.calculus import all_converge, closed_form
from symq.decide.comparison import Finding, compare
from symq.decide.domain import BINDERS, Domain
from symq.decide.explain import explain
from symq.decide.problem import Problem, has_interior, on_sides, prepare
from symq.decide.shortfall import infinite_side, undecided, within_rounding
from symq.decide.terms import Trail, Unknown
from symq.decide.trial import ENOUGH, PLENTY, PLENTY_OF_INTEGRALS, Trial
from symq.errors import SymqError
from symq.verdict import Status, Verdict

Offer = Callable[[Verdict], None] | None

_RATIONAL = Verdict(Status.PROVED, "exact rational arithmetic")


def decide(
    statement: sp.Basic, assumptions: tuple[sp.Basic, ...], seconds: float, offer: Offer = None
) -> Verdict:
    """The verdict. `offer` gets the best one so far, before each step that may not come back in time."""
    deadline = time.monotonic() + seconds - min(0.3, seconds / 10)
    is_rational = isinstance(statement, sp.Eq) and rational.is_identity(*statement.args)
    if is_rational and not assumptions:
        return _RATIONAL
    with workers.budget(seconds, deadline + min(0.2, seconds / 20)):
        if is_rational and has_interior(assumptions):
            return _RATIONAL
        problem = prepare(statement, assumptions)
        trial = Trial(problem.statement, problem.domain, deadline)
        return _decide(problem, trial, seconds, offer or (lambda verdict: None))
    return Verdict(
        Status.UNDECIDED, "stopped", explanation=f"time ran out after {seconds:.3g} s; try a longer timeout"
    )


def _decide(problem: Problem, trial: Trial, seconds: float, offer: Callable[[Verdict], None]) -> Verdict:
    slow = problem.statement.has(*BINDERS)
    trial.run(1 if slow else 2 if problem.statement.has(sp.Derivative) else 4, seconds / 5)
    counterexamples = sp.Not(problem.statement, evaluate=False)
    if not isinstance(problem.statement, sp.Eq) and not trial.against:
        trial.look_where(counterexamples, seconds / 8, count=1)
    trail = Trail()
    if not (trial.against and trial.against[1].rigorous):
        verdict = _exactly(problem, trial, trail, seconds / 3)
        if verdict is not None:
            return verdict
    if trail.closed is not None and not (trial.against and trial.against[1].rigorous):
        if (verdict := _refuted_in_closed_form(problem, trail, trial.deadline, seconds)) is not None:
            return verdict
    if not trial.against and not slow and problem.statement.has(sp.Piecewise, sp.Max, sp.Min, sp.Abs):
        trial.look_where(counterexamples, seconds / 10, count=1)
    if not trial.against:
        for need in trail.needs[:2]:
            trial.look_where(sp.Not(need), seconds / 10)
        plenty = PLENTY_OF_INTEGRALS if problem.statement.has(sp.Integral) else PLENTY
        trial.run(plenty, max(seconds * 0.4, (trial.deadline - time.monotonic()) * 0.6), regions=True)
    if not trial.against and not trial.passed and trial.divergence is None:
        trial.run(ENOUGH, seconds)
    if trial.against:
        return _refuted(problem, trial, seconds, offer)
    if not trial.passed:
        return undecided(trial, trail)
    offer(trial.evidence())
    proof = _exactly(problem, trial, Trail(may_trust=True), max(2.0, seconds / 15))
    return proof if proof is not None else trial.evidence()


def _exactly(problem: Problem, trial: Trial, trail: Trail, seconds: float) -> Verdict | None:
    """A verdict by exact reasoning, if there is one and the points tried do not speak against it."""
    method = None
    with workers.budget(seconds, trial.deadline):
        try:
            method = _prove(problem.statement, problem.defined, trail)
        except identities.Infinite as infinite:
            return None if trail.trusted else infinite_side(infinite.values, trial, trail)
        except (SymqError, MemoryError):
            raise
        except Exception:  # a method that breaks on an odd expression has proved nothing
            return None
    if method is None:
        return None
    if not trail.may_trust:
        trial.look_at_degenerate_integers(seconds / 4)
    if trial.against and trial.against[1].rigorous:
        return None
    if trial.against or (trial.divergence is not None and "infinite" not in method):
        conflict = f"{method} says that it holds, but numerical evaluation disagrees; please report this"
        return Verdict(Status.UNDECIDED, "conflicting evidence", explanation=conflict)
    nowhere_defined = trial.findings[Finding.UNDEFINED] and not trial.agreements
    if not trial.has_point or (nowhere_defined and "infinite" not in method):
        return None
    steps = dict.fromkeys([*trail.steps, method])
    trusted = f", trusting SymPy's {' and '.join(dict.fromkeys(trail.trusted))}" if trail.trusted else ""
    checked = f" ({trial.evidence().method})" if trail.trusted else ""
    return Verdict(Status.PROVED, ", ".join(steps) + trusted + checked)


def _prove(statement: sp.Basic, domain: Domain, trail: Trail) -> str | None:
    if domain.is_empty:
        return None
    if isinstance(statement, sp.Eq):
        method = identities.prove(statement.lhs, statement.rhs, domain, trail)
        real = (
            not statement.has(*BINDERS) and not trail.may_trust and all(map(domain.is_real, statement.args))
        )
        return method or ("z3" if real and statement.free_symbols and domain.entails(statement) else None)
    if not isinstance(
        statement, sp.Le | sp.Ge
    ):  # continuity does not carry a strict relation to a limit point
        domain = domain.fixing(statement.free_symbols)
    try:
        statement = on_sides(statement, lambda side: closed_form(side, domain, trail))
    except Unknown:
        return None
    return inequalities.prove(statement, domain) if all_converge(statement, domain) else None


def _refuted_in_closed_form(
    problem: Problem, trail: Trail, deadline: float, seconds: float
) -> Verdict | None:
    """A witness against the closed forms, unless evaluating the sides themselves there contradicts those."""
    assert trail.closed is not None
    trial = Trial(trail.closed, problem.domain, deadline, also=problem.statement.free_symbols)
    trial.run(PLENTY, seconds / 8, regions=True)
    if not trial.against or trial.instances is None or trial.instances.functions:
        return None
    verdict = _refuted(replace(problem, statement=trail.closed), trial, seconds, lambda _: None)
    with workers.budget(seconds / 6, deadline):
        for side, closed in zip(problem.statement.args, trail.closed.args, strict=True):
            if verdict.witness is not None and side != closed:
                finding = compare(sp.Eq(side, closed, evaluate=False), dict(verdict.witness)).finding
                if finding not in (Finding.AGREE, Finding.UNKNOWN):
                    return None
    return replace(verdict, method=", ".join(dict.fromkeys([*trail.steps, verdict.method])))


def _refuted(problem: Problem, trial: Trial, seconds: float, offer: Callable[[Verdict], None]) -> Verdict:
    if problem.rounded and (doubt := within_rounding(trial)) is not None:
        return doubt
    verdict = trial.refutation(min(seconds / 6, 1.5))
    offer(verdict)
    if isinstance(problem.statement, sp.Eq):
        with workers.budget(min(seconds / 6, 1.0), trial.deadline), suppress(Exception):
            return replace(
                verdict, explanation=explain(problem.statement.lhs, problem.statement.rhs, problem.domain)
            )
    return verdict
