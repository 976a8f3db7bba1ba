"""A case as a question for `symq.check`, with the conditions that an author leaves unsaid made explicit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symq.decide import check
from symq.decide.calculus.convergence import convergence_conditions
from symq.decide.matrices.notation import AsScalar, MatrixIs
from symq.decide.screen.looks import Look
from symq.decide.witness.points import Point
from symq.errors import InputError
from symq.read.lowering.unevaluated import built
from symq.read.tree import BINDERS, INFINITY, Node, has, mentions, walk
from symq.review.forms.by_terms import has_alike_terms, has_ranges, has_shifts
from symq.review.forms.preparing import (
    INERT,
    NAMED_TERMS,
    PARTIAL,
    POINT,
    RANGED_TERMS,
    SHIFTED_TERMS,
    TERMS,
    WHOLE,
)
from symq.review.judgement.cases import Case, Form
from symq.typeset.plain import plain as plain_text
from symq.verdict import Status, Verdict

_BINDERS = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative, sp.Subs)
_LUMPS = (*_BINDERS, AppliedUndef, sp.Indexed, AsScalar, sp.Trace, sp.Determinant)
_SIGNS = {"=": "==", "\\propto": "=="}


@dataclass(frozen=True)
class Answer:
    """A verdict, the form that it is about, and the assumptions that it was reached under."""

    verdict: Verdict
    form: Form
    assumptions: tuple[Any, ...]


def confirmation(case: Case, seconds: float) -> Answer | None:
    """The checker's answer on a case that should hold. The more general a form, the sooner it is asked."""
    answer = tested = None
    if any(_is_unknown(part.args[0], part.args[1]) for part in walk(*case.sides) if part.op in BINDERS):
        seconds /= 3  # Such a step is proved by rearranging, which is quick, or not at all.
    has_law = any(premise.gives_law for premise in case.used)
    has_operator = any(
        has(side, "sum", "integral", "over", "antiderivative", "statistic") for side in case.sides
    )
    seen = case.sight[1] if case.sight[0] is Look.AGREE else WHOLE
    endless = [part for part in walk(*case.sides) if part.op == "sum" and part.args[3] == INFINITY]
    has_tails = not has_law and any(_is_unknown(part.args[0], part.args[1]) for part in endless)
    first = [TERMS, *[RANGED_TERMS] * has_ranges(case.sides), *[SHIFTED_TERMS] * has_shifts(case.sides)]
    first *= has_operator and not has_law
    for mode in dict.fromkeys([*first, *[PARTIAL] * has_tails, seen]):
        form = case.form(mode)
        if form is None or (form.look is not Look.AGREE and mode != seen):
            continue
        for left, right in _generalised(form):
            is_last = mode == seen and left is form.left and right is form.right
            if mode == WHOLE and any(
                _is_endless_and_unknown(part)
                for side in (left, right)
                for part in side.atoms(sp.Sum, sp.Integral)
            ):
                continue
            answer = ask(form, left, right, seconds if is_last else seconds / 4)
            if answer.verdict.status == Status.PROVED or (answer.verdict and not left.has(*_BINDERS)):
                return answer
            tested = answer if answer.verdict else tested
    return tested if tested and answer and answer.verdict.status == Status.UNDECIDED else answer


def _is_unknown(body: Node, k: Node) -> bool:
    return any(
        part.op in ("name", "call", "opaque", "statistic") and part != k and mentions(part, k)
        for part in walk(body)
    )


def _is_endless_and_unknown(part: Any) -> bool:
    """Whether nobody could say that it converges."""
    unknown = part.function.atoms(AppliedUndef, sp.Indexed)
    return any(
        sp.Tuple(*ends).has(sp.oo, -sp.oo) and any(x.has(k) for x in unknown) for k, *ends in part.limits
    )


def _generalised(form: Form) -> Iterator[tuple[Any, Any]]:
    """With a plain letter for each hard part that the step only carries along; then as it is."""
    lumps = [_lumps(side) for side in (form.left, form.right)]
    shared = [part for part in lumps[0] if part in lumps[1]]
    plain = [part for found in lumps for part in found if isinstance(part, AppliedUndef | sp.Indexed)]
    ranged = [
        part
        for found in lumps
        for part in found
        if isinstance(part, sp.Sum | sp.Integral) and part not in shared
    ]
    plain += [
        x for part in ranged for x in sp.ordered(part.atoms(AppliedUndef)) if not x.has(*_variables(part))
    ]
    letters = {part: sp.Symbol(plain_text(part), real=True, **_sign(part)) for part in (*shared, *plain)}
    if letters:
        try:
            left, right = (_replaced(side, letters) for side in (form.left, form.right))
        except (TypeError, ValueError):
            left = right = None
        if left is not None and form.screen.compare(left, right, form.sign) is Look.AGREE:
            yield left, right
    yield form.left, form.right


def _variables(expr: Any) -> list[Any]:
    return [
        x
        for part in expr.atoms(sp.Sum, sp.Integral, sp.Product, sp.Derivative, sp.Subs)
        for x in part.variables
    ] + [part.args[1] for part in expr.atoms(sp.Limit)]


def _sign(part: Any) -> dict[str, bool]:
    flags = part.base.label.assumptions0 if isinstance(part, sp.Indexed) else {}
    return {flag: True for flag in ("positive", "integer") if flags.get(flag)}


def _lumps(expr: Any) -> list[Any]:
    """The outermost sums, unknown functions, quadratic forms and the like."""
    if isinstance(expr, _LUMPS):
        return [expr]
    return [lump for arg in expr.args for lump in _lumps(arg)] if _is_arithmetic(expr) else []


def _is_arithmetic(expr: Any) -> bool:
    is_plain = isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function) and not isinstance(expr, sp.Piecewise)
    return is_plain and not isinstance(expr, sp.MatrixExpr)


def _replaced(expr: Any, letters: dict[Any, Any]) -> Any:
    if isinstance(expr, sp.Sum | sp.Integral) and expr not in letters:
        free = {
            part: letter for part, letter in letters.items() if not part.free_symbols & set(expr.variables)
        }
        return built(type(expr), _replaced(expr.function, free), *expr.limits)
    if isinstance(expr, _LUMPS) or not _is_arithmetic(expr):
        return letters.get(expr, expr)
    return built(type(expr), *(_replaced(arg, letters) for arg in expr.args))


def ask(form: Form, left: Any, right: Any, seconds: float, also: Sequence[Any] = ()) -> Answer:
    """The verdict where the sides are real and finite."""
    statement = sp.Rel(left, right, _SIGNS.get(form.sign, form.sign), evaluate=False)
    assumptions = [*form.assumptions, *also]
    if "demanded" not in form.case.obligation.traits:
        assumptions += _real(statement) + _covariances(form, statement)
    assumptions += _not_empty(statement)
    if any(
        part.has(sp.oo, -sp.oo) or isinstance(part, sp.Integral)
        for part in statement.atoms(sp.Sum, sp.Integral)
    ):
        assumptions += _converging(statement, assumptions, seconds)
    assumptions = list(dict.fromkeys(assumptions))
    try:
        verdict = check(statement, assume=assumptions, timeout=seconds)
    except InputError as error:
        verdict = Verdict(Status.UNDECIDED, "not checked", explanation=str(error))
    return Answer(verdict, form, tuple(assumptions))


def _not_empty(statement: Any) -> list[Any]:
    """An author who writes a sum means one that has terms."""
    ranges = [ends for part in sp.ordered(statement.atoms(sp.Sum, sp.Product)) for _, *ends in part.limits]
    gaps = [(high - low).doit() for low, high in ranges]
    gaps = [gap for gap in gaps if gap.is_polynomial() and gap.free_symbols <= statement.free_symbols]
    return [sp.Ge(gap, 0, evaluate=False) for gap in gaps if gap.free_symbols and not gap.is_nonnegative]


def diverges(verdict: Verdict) -> bool:
    """Whether a refutation only shows that a sum or an integral has no value, which calls for a condition."""
    is_infinite = any(value.lstrip("-") == "oo" for value in verdict.values or ())
    return verdict.method.endswith("divergence") or (
        is_infinite and verdict.statement.has(sp.Sum, sp.Integral)
    )


def _converging(statement: Any, assumptions: list[Any], seconds: float) -> tuple[Any, ...]:
    if statement.has(sp.MatrixExpr, sp.Indexed):
        return ()
    plain = tuple(c for c in assumptions if isinstance(c, sp.Rel))
    return convergence_conditions(sp.Tuple(*statement.args), plain, min(1.0, seconds / 3)) or ()


def _real(statement: Any) -> list[Any]:
    """What has a logarithm or a root taken of it is positive, and what has a factorial is not negative."""
    found = []
    bound = {x for part in statement.atoms(sp.Sum, sp.Product, sp.Integral) for x in part.variables}
    bound |= {part.args[1] for part in statement.atoms(sp.Limit)}
    for part in sp.preorder_traversal(statement) if not statement.has(sp.I) else ():
        is_root = isinstance(part, sp.Pow) and not part.exp.is_integer
        if is_root or isinstance(part, sp.log | sp.gamma | sp.factorial | sp.binomial):
            x = part.args[0] - part.args[1] if isinstance(part, sp.binomial) else part.args[0]
            is_plain = (
                x.free_symbols
                and not x.free_symbols & bound
                and not x.has(*_BINDERS, sp.MatrixExpr, sp.Indexed)
            )
            if is_plain and not _is_random(x) and not x.is_positive and not x.is_nonnegative:
                found.append(
                    sp.Rel(
                        x, 0, ">=" if isinstance(part, sp.factorial | sp.binomial) else ">", evaluate=False
                    )
                )
    return found


def _covariances(form: Form, statement: Any) -> list[Any]:
    """The matrices of a normal density, whose determinants it has the roots of."""
    if not any("normal density" in premise.words for premise in form.case.used):
        return []
    inside = sp.Tuple(*statement.atoms(sp.Determinant)).atoms(sp.MatrixSymbol)
    return [MatrixIs(x, "positive definite") for x in sp.ordered(inside) if x.is_square]


def _is_random(expr: Any) -> bool:
    return any(
        type(part).__name__ in ("RandomSymbol", "RandomFamily") for part in sp.preorder_traversal(expr)
    )


def refutation(case: Case, seconds: float) -> Answer | None:
    """A witness that the author would accept: within the bounds that the text mentions, if there is one
    there.
    """
    bounded = replace(case, guesses=case.obligation.bounds)
    mode = case.sight[1]
    if mode in (TERMS, NAMED_TERMS):
        mode = POINT if any(has(side, "over", "antiderivative") for side in case.sides) else WHOLE
    forms = [
        each.form(mode) for each in ((bounded, case) if bounded.conditions != case.conditions else (case,))
    ]
    form = next((form for form in forms if form and form.look in (Look.DIFFER, Look.MIXED)), forms[-1])
    if form is None and mode == WHOLE:
        form = case.form(INERT)
    if (form is None or (form.mode == INERT and case.form(WHOLE) is None)) and has_alike_terms(case.sides):
        form = case.form(TERMS) or form  # A case of the step: all its data alike, and nothing random.
    if form is None or form.look is Look.AGREE:
        return None
    is_heavy = sum(len(side.atoms(sp.Integral, sp.Sum)) for side in (form.left, form.right)) > 1
    is_data = (
        form.left.has(sp.Indexed, sp.MatrixExpr)
        or form.right.has(sp.Indexed, sp.MatrixExpr)
        or form.letters.random
    )
    point = partial(form.screen.against, form.left, form.right, form.sign)
    answer = _at_a_point(form, point(), seconds) if is_heavy and not is_data else None
    answer = answer or _with_chances(form, seconds) or ask(form, form.left, form.right, seconds)
    if answer.verdict.status == Status.UNDECIDED and (is_data or not is_heavy):
        answer = _at_a_point(form, point(), seconds) or answer
    return answer


def _with_chances(form: Form, seconds: float) -> Answer | None:
    """The verdict where each probability that is only an unknown number lies between 0 and 1."""
    if form.mode != INERT or any(has(side, *BINDERS) for side in form.nodes):
        return None
    chances = dict.fromkeys(p for p in walk(*form.nodes) if (p.op, p.text) == ("statistic", "P"))
    ends = [(low, high) for p in map(form.lower, chances) for low, high in ((0, p), (p, 1))]
    if not ends:
        return None
    answer = ask(form, form.left, form.right, seconds / 2, [sp.Le(*pair, evaluate=False) for pair in ends])
    return None if answer.verdict.status == Status.UNDECIDED else answer


def divergence(case: Case, mended: Case, seconds: float) -> Answer | None:
    """A refutation where the mended step has a value. No unsaid condition of convergence can excuse that."""
    form, good = case.form(WHOLE), mended.form(WHOLE)
    if form is None or good is None or form.letters.shapes or form.letters.random:
        return None
    point = good.screen.against(good.left, good.right + 1, good.sign)
    return _at_a_point(form, point, seconds, may_diverge=True)


def _at_a_point(form: Form, point: Point | None, seconds: float, may_diverge: bool = False) -> Answer | None:
    """The refutation at a point, with a function for each unknown one."""
    if point is None:
        return None
    functions: dict[Any, sp.Lambda] = {}
    for call in sorted(sp.Tuple(form.left, form.right).atoms(AppliedUndef), key=str):
        functions.setdefault(_label(call, functions), _bell(len(functions), len(call.args)))
    moving = {x for part in sp.Tuple(form.left, form.right).atoms(sp.Derivative) for x in part.variables}
    fixed = {x: value for x, value in point.items() if x not in moving}
    left, right = (_with(side, fixed, functions) for side in (form.left, form.right))
    pinned = [sp.Eq(x, value, evaluate=False) for x, value in point.items() if x in moving]
    try:
        others = [c for c in form.assumptions if not isinstance(c, sp.Rel)]
        verdict = check(
            sp.Rel(left, right, _SIGNS.get(form.sign, form.sign), evaluate=False),
            assume=pinned + others,
            timeout=seconds,
        )
    except InputError:
        return None
    if verdict.status != Status.REFUTED or (diverges(verdict) and not may_diverge):
        return None
    witness = {**point, **functions, **(verdict.witness or {})}
    return Answer(replace(verdict, witness=witness, explanation=""), form, tuple(form.assumptions))


def _bell(at: int, count: int) -> sp.Lambda:
    xs = sp.symbols(f"x_1:{count + 1}", real=True) if count > 1 else (sp.Symbol("x", real=True),)
    return sp.Lambda(xs, sp.exp(-sum((x - at - j - sp.Rational(1, 3)) ** 2 for j, x in enumerate(xs))))


def _with(expr: Any, values: dict[Any, Any], functions: dict[Any, sp.Lambda]) -> Any:
    def called(call: Any) -> Any:
        return functions[_label(call, functions)](*call.args)

    return expr.replace(lambda part: isinstance(part, AppliedUndef), called).xreplace(values)


def _label(call: Any, functions: dict[Any, sp.Lambda]) -> Any:
    """One letter may name functions of one argument and of two, as in p(x) and p(x, y)."""
    own = functions.get(call.func)
    is_own = own is None or len(own.variables) == len(call.args)
    return call.func if is_own else sp.Function(f"{call.func}_{len(call.args)}")
