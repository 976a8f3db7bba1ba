"""A statement at one exact point, by ball arithmetic with rising precision.

>>> x = sp.Symbol("x")
>>> found = compare(sp.Eq(sp.exp(x), 1 + x, evaluate=False), {x: sp.Rational(1, 10**6)})
>>> found.finding.name, shown(found)
('DIFFER', (('1.000001000000500', '1.000001'), False))
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

import sympy as sp
from flint import acb, arb, ctx
from sympy.core.relational import Relational

from symq.decide.algebra.zero import is_zero
from symq.decide.calculus.terms import divisors
from symq.decide.domain.assumptions import BINDERS, INEQUALITIES, Domain
from symq.decide.domain.binding import outermost, put_in
from symq.decide.witness.digits_shown import as_text
from symq.decide.witness.points import Point, is_remote
from symq.errors import EvaluationError
from symq.numerics.enclosure import Divergent, Enclosure, Imprecise, Undefined, enclose, truth

DIGITS = 30
TOUCHING = "the sides may be equal"
_CLOSED_FORM_BITS = (256, 1024, 8192)
_OPERATOR_BITS = (128, 256, 512)
_BOUNDED_BITS = (24, 64, 128)
_ROUGH_BITS = 32
_MARGIN = 10**6  # an estimated radius is believed only when the gap is this many times as large


class Finding(Enum):
    AGREE = auto()
    DIFFER = auto()
    UNDEFINED = auto()
    DIVERGENT = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Comparison:
    """What was found at one point.

    Attributes:
        diverging: the sum, integral or limit that is shown to have no value, if one is.
        steps: the exact methods that gave the values.
        subject: the statement and the point that were evaluated.
    """

    finding: Finding
    sides: tuple[Enclosure, ...] = ()
    reason: str = ""
    out_of_time: bool = False
    diverging: sp.Expr | None = None
    steps: tuple[str, ...] = ()
    subject: tuple[sp.Basic, Point] | None = None

    @property
    def rigorous(self) -> bool:
        return all(side.rigorous for side in self.sides)


def compare(statement: sp.Basic, point: Point, bounded: bool = False) -> Comparison:
    """With `bounded`, no estimate is used: the answer is rigorous, but slower and more often UNKNOWN."""
    if not isinstance(statement, Relational):
        return replace(_condition(statement, point, bounded), subject=(statement, point))
    if statement.has(*BINDERS):
        binders = [found for found in outermost(statement) if isinstance(found, sp.Sum | sp.Integral)]
        terms = {b: {s: point[s] for s in b.free_symbols - set(b.variables) if s in point} for b in binders}
        if not statement.has(sp.Piecewise) and any(_divides_by_zero(b.function, terms[b]) for b in binders):
            return Comparison(Finding.UNDEFINED, reason="the terms of a sum or integral divide by zero")
        # No estimate could show that a sum or integral whose terms all vanish is 0.
        null = {b: sp.S.Zero for b in binders if _vanishes(b.function, terms[b])}
        statement, point = standing_in(statement, point, null)
    return replace(_relation(statement, point, bounded), subject=(statement, point))


def standing_in(
    statement: sp.Basic, point: Point, values: Mapping[sp.Expr, sp.Expr]
) -> tuple[sp.Basic, Point]:
    """The statement with a new letter for some outermost operators, and the point with their `values`.

    Putting the values in would let SymPy simplify what stands around them, and lose a division by zero.
    """
    letters = {operator: sp.Dummy(real=value.is_real) for operator, value in values.items()}

    def replaced(expr: sp.Basic) -> sp.Basic:
        if outermost(expr) in ([], [expr]):
            return letters.get(expr, expr)
        parts = map(replaced, expr.args)
        return expr.func(*parts) if isinstance(expr, sp.Tuple) else expr.func(*parts, evaluate=False)

    if not letters:
        return statement, point
    return replaced(statement), point | {letters[operator]: value for operator, value in values.items()}


def _relation(statement: Relational, point: Point, bounded: bool) -> Comparison:
    slow = statement.has(sp.Integral, sp.Limit) or (statement.has(*BINDERS) and statement.has(sp.oo, -sp.oo))
    infinite = sum(side in (sp.oo, -sp.oo) for side in statement.args) == 1
    result, doubted = Comparison(Finding.UNKNOWN, reason="no precision was enough"), False
    for bits in _BOUNDED_BITS if bounded else _OPERATOR_BITS if slow else _CLOSED_FORM_BITS:
        try:
            sides = tuple(
                Enclosure(acb(float(side)), True)
                if infinite and side.is_Number and side.is_infinite
                else enclose(side, point, bits, bounded=bounded)
                for side in statement.args
            )
        except Imprecise as error:
            if result.finding is not Finding.DIFFER:
                result = Comparison(Finding.UNKNOWN, reason=str(error))
            continue
        except EvaluationError as error:
            return result if result.finding is Finding.AGREE else _failure(statement, point, error)
        with ctx.workprec(bits + 30):
            finding, final = (
                (_against_infinity(statement, sides), True)
                if infinite
                else _judge(statement, point, sides[0], sides[1], bits)
            )
        result = Comparison(finding, sides, "no precision was enough")
        if finding is Finding.DIFFER and not result.rigorous and not doubted:
            result, doubted = Comparison(Finding.UNKNOWN, reason="the estimates are not stable"), True
        elif finding is Finding.DIFFER and not (slow or infinite) and _is_blurred(*sides):
            continue  # the witness is shown with its gap
        elif final or (finding is Finding.AGREE and slow):
            return result
    if result.finding is Finding.UNKNOWN and result.sides and statement.rel_op in ("<", ">", "!="):
        return _touching(statement, point, result)
    return result


def _against_infinity(statement: Relational, sides: tuple[Enclosure, ...]) -> Finding:
    """One side is oo or -oo as it is written, and the other has a value."""
    if isinstance(statement, INEQUALITIES) and not all(side.value.imag.contains(0) for side in sides):
        return Finding.UNDEFINED
    ranks = (side if side in (sp.oo, -sp.oo) else sp.S.Zero for side in statement.args)
    return Finding.AGREE if statement.func(*ranks) else Finding.DIFFER


def _is_blurred(left: Enclosure, right: Enclosure) -> bool:
    gap = left.value - right.value
    return not gap.contains(0) and gap.rel_accuracy_bits() < 30


def _failure(statement: Relational, point: Point, error: EvaluationError) -> Comparison:
    if any(_divides_by_zero(side, point) for side in statement.args):
        return Comparison(Finding.UNDEFINED, reason="a side divides by zero")
    if isinstance(error, Divergent):
        culprits = (o for o in outermost(statement) if error.shown and _is_shown_to_diverge(o, point))
        return Comparison(Finding.DIVERGENT, reason="diverges", diverging=next(culprits, None))
    return Comparison(
        Finding.UNDEFINED if isinstance(error, Undefined) else Finding.UNKNOWN, reason=str(error)
    )


def _is_shown_to_diverge(operator: sp.Expr, point: Point) -> bool:
    """One with another inside is left out, as the inner one may diverge at a point that does not matter."""
    try:
        if not is_nested(operator):
            enclose(operator, point, _ROUGH_BITS)
    except EvaluationError as error:
        return isinstance(error, Divergent) and error.shown
    return False


def is_nested(operator: sp.Expr) -> bool:
    return len(getattr(operator, "limits", ())) > 1 or operator.args[0].has(*BINDERS)


def roughly_equal(statement: sp.Eq, point: Point) -> bool:
    """Whether the sides agree to a few digits, which for a multiple integral is far quicker to see."""
    try:
        left, right = (enclose(side, point, _ROUGH_BITS).value for side in statement.args)
    except EvaluationError:
        return False
    return bool(abs(left - right) < abs(left) / 10**5)


def _divides_by_zero(expr: sp.Expr, values: Point) -> bool:
    possible = (d for d in divisors(expr) if not isinstance(d, sp.gamma | sp.factorial))  # never 0
    return any(put_in(divisor, values) == 0 for divisor in possible)


def _vanishes(term: sp.Expr, values: Point) -> bool:
    factors = sp.Mul.make_args(term)
    simple = [f for f in factors if f.is_polynomial() or isinstance(f, sp.sin)]
    return not outermost(term) and any(f.xreplace(values) == 0 for f in simple) and term.xreplace(values) == 0


def _touching(statement: Relational, point: Point, result: Comparison) -> Comparison:
    """Balls cannot show two sides equal, which is how a strict relation may fail; algebra can."""
    gap = statement.lhs - statement.rhs
    if not gap.has(*BINDERS, sp.Derivative) and is_zero(put_in(gap, point), Domain()):
        return Comparison(Finding.DIFFER, result.sides)
    left, right = (side.value for side in result.sides)
    return (
        result
        if is_remote(point) or not left.overlaps(right)
        else Comparison(Finding.UNKNOWN, result.sides, TOUCHING)
    )


def _judge(
    statement: Relational, point: Point, left: Enclosure, right: Enclosure, bits: int
) -> tuple[Finding, bool]:
    """The finding, and whether more precision could change it."""
    gap = left.value - right.value
    if not (left.rigorous and right.rigorous):
        margin = gap.rad() * _MARGIN + (abs(left.value) + abs(right.value)).upper() * arb(2) ** (20 - bits)
        wide = gap + acb(arb(0, margin), arb(0, margin))
    else:
        wide = gap
    apart = not wide.contains(0)
    scale = max(abs(left.value).lower(), abs(right.value).lower())
    # Against zero there are no significant digits, so the gap must be small outright.
    close = abs(gap) <= scale * arb(10) ** -DIGITS if scale > 0 else abs(gap) < arb(10) ** -(DIGITS + 3)
    # Large sides can agree to many digits and still differ by 1.
    settled = bool(gap.is_zero() or (scale > 0 and abs(gap) < arb(10) ** -DIGITS))
    if isinstance(statement, sp.Eq):
        return (
            (Finding.DIFFER, True)
            if apart
            else (Finding.AGREE if close else Finding.UNKNOWN, close and settled)
        )
    if isinstance(statement, sp.Ne) and apart:
        return Finding.AGREE, True
    if isinstance(statement, INEQUALITIES):
        if not (left.value.imag.contains(0) and right.value.imag.contains(0)):
            return Finding.UNDEFINED, True
        if apart:
            holds = (wide.real > 0) == (statement.rel_op in (">", ">="))
            return Finding.AGREE if holds else Finding.DIFFER, True
    if left.rigorous and right.rigorous and (answer := truth(statement, point, bits)) is not None:
        return Finding.AGREE if answer else Finding.DIFFER, True
    return Finding.AGREE if close and statement.rel_op in ("<=", ">=") else Finding.UNKNOWN, False


def _condition(statement: sp.Basic, point: Point, bounded: bool) -> Comparison:
    """And, Or, Not and the like, from their relations. Agreeing to many digits settles nothing here."""
    values = {}
    sides: list[Enclosure] = []
    for atom in statement.atoms(Relational):
        result = compare(atom, point, bounded)
        if result.finding in (Finding.UNDEFINED, Finding.DIVERGENT) and not isinstance(statement, sp.Or):
            return result
        certain = result.finding is Finding.DIFFER or (
            result.finding is Finding.AGREE
            and (not result.sides[0].value.overlaps(result.sides[1].value) or truth(atom, point))
        )
        values[atom] = sp.S(result.finding is Finding.AGREE) if certain else sp.Dummy()
        sides += result.sides
    answer = statement.xreplace(values)
    answer = sp.Equivalent(*answer.args) if isinstance(answer, sp.Equivalent) else answer
    if answer not in (sp.true, sp.false):
        return Comparison(Finding.UNKNOWN, reason="a condition could not be settled")
    return Comparison(Finding.AGREE if answer else Finding.DIFFER, tuple(sides))


def shown(comparison: Comparison) -> tuple[tuple[str, str] | None, bool]:
    """The two sides as text with enough digits to tell them apart, and whether both are exact."""
    assert comparison.subject
    statement, point = comparison.subject
    if isinstance(statement, sp.Equivalent) and len(statement.args) == 2:
        holds = compare(statement.args[0], point).finding is Finding.AGREE
        return (str(holds), str(not holds)), False
    if not isinstance(statement, Relational):
        return None, False
    exact = tuple(_fraction(side, point) for side in statement.args)
    left, right = (side.value for side in comparison.sides)
    return as_text(left, right, exact), None not in exact


def _fraction(expr: sp.Expr, point: Point) -> sp.Rational | None:
    plain = all(
        node.is_Rational
        or node.is_Symbol
        or node.is_Add
        or node.is_Mul
        or (node.is_Pow and node.exp.is_Integer and abs(node.exp) < 500)
        for node in sp.preorder_traversal(expr)
    )
    value = expr.xreplace(point).doit() if plain else None
    return value if value is not None and value.is_Rational else None
