"""A syntax tree as a SymPy expression, built so that SymPy evaluates nothing on the way."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cache, cmp_to_key
from typing import Any

import sympy as sp

from symq.read.caps import MAX_DIGITS, refuse_huge
from symq.read.indices import instantiate
from symq.read.letter_kinds import Letters, varying
from symq.read.lowering import matrices as arrays
from symq.read.lowering.unevaluated import arities, built
from symq.read.lowering.unknowns import of_law, statistic, unknown
from symq.read.tree import INFINITY, ONE, OPERATORS, Node, Unreadable, function, has, mentions, number, walk

_CONSTANTS = {"pi": sp.pi, "e": sp.E, "i": sp.I, "oo": sp.oo}
_RELATIONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
_CONNECTIVES = {"and": sp.And, "or": sp.Or, "not": sp.Not, "iff": sp.Equivalent, "implies": sp.Implies}
_RANGES = {"sum": sp.Sum, "product": sp.Product, "integral": sp.Integral}
_DERIVED: dict[str, Callable[[Node], Node]] = {
    "sqrt": lambda x: Node("pow", x, Node("div", ONE, number(2))),
    "cbrt": lambda x: Node("pow", x, Node("div", ONE, number(3))),
    "log2": lambda x: function("log", x, number(2)),
    "log10": lambda x: function("log", x, number(10)),
    "expm1": lambda x: Node("add", function("exp", x), Node("neg", ONE)),
    "log1p": lambda x: function("log", Node("add", ONE, x)),
}
STATEMENTS = ("relation", "true", *_CONNECTIVES)

_ARRAY_FUNCTIONS = ("transpose", "det", "trace", "norm", "kron", "inverse", "entry")


def to_sympy(node: Node, letters: Letters) -> Any:
    """`node` as it was typed, with its letters taken as `letters` says."""
    refuse_huge(node)
    return Lowering(letters, [node])(node)


class Lowering:
    """Makes SymPy expressions of formulas that share their letters, and remembers what it has made."""

    def __init__(self, letters: Letters, nodes: Sequence[Node]) -> None:
        self.letters, self.varying = letters, varying(nodes)
        self.moving = frozenset(part.args[1] for part in walk(*nodes) if part.op in OPERATORS)
        # Where p(X=k) is summed over k, p(X=0) and the last term are values of the same function.
        terms = [part for part in walk(*nodes) if part.op == "opaque" and part.text.startswith("#(")]
        self.slots = {(t.text, at) for t in terms for at, arg in enumerate(t.args) if arg in self.moving}
        self.ends = {end for part in walk(*nodes) if part.op in _RANGES for end in part.args[2:]}
        self.bound: Mapping[Node, sp.Symbol] = {}
        self._made: dict[Node, Any] = {}
        self._inner: dict[tuple[Node, str], Lowering] = {}

    def __call__(self, node: Node) -> Any:
        """The expression or the statement."""
        try:
            return self.any(node)
        except Unreadable:
            raise
        except (TypeError, ValueError, NotImplementedError, AttributeError, ArithmeticError) as error:
            reason = " ".join(str(error).split())[:200]
            raise Unreadable(f"the formula makes no sense as mathematics: {reason}") from None

    def any(self, node: Node) -> Any:
        return self.truth(node) if node.op in STATEMENTS else self.value(node)

    def truth(self, node: Node) -> Any:
        if node.op == "true":
            return sp.true
        if node.op in _CONNECTIVES:
            return _connected(_CONNECTIVES[node.op], [self.truth(arg) for arg in node.args])
        if node.op != "relation":
            raise Unreadable("an expression stands where a statement should: it needs =, < or the like")
        sign = "=" if node.text in ("=*", "\\equiv") else node.text
        if sign not in _RELATIONS:
            raise Unreadable(f"symq checks =, !=, <, <=, > and >=, and not `{sign}`")
        left, right = arrays.alike([self.value(side) for side in node.args])
        return _RELATIONS[sign](left, right, evaluate=False)

    def value(self, node: Node) -> Any:
        if node not in self._made:
            self._made[node] = self._value(node)
        return self._made[node]

    def _value(self, node: Node) -> Any:
        match node.op:
            case "number":
                exact = Fraction(node.text)
                return sp.Rational(exact.numerator, exact.denominator)
            case "constant":
                return _CONSTANTS[node.text]
            case "name" | "opaque" | "call":
                return self.bound[node] if node in self.bound else unknown(self, node)
            case "add":
                terms = arrays.alike([self.value(arg) for arg in node.args])
                return (
                    sp.Basic.__new__(sp.MatAdd, *terms)
                    if arrays.is_array(terms[0])
                    else built(sp.Add, *terms)
                )
            case "mul":
                return _product([self.value(arg) for arg in node.args])
            case "neg":
                return _negative(self.value(node.args[0]))
            case "div":
                return _quotient(*map(self.value, node.args))
            case "pow":
                return _power(*map(self.value, node.args))
            case "function":
                return self.function(node)
            case "cases":
                pairs = zip(node.args[::2], node.args[1::2], strict=True)
                return sp.Piecewise(*[(self.value(v), self.truth(c)) for v, c in pairs], evaluate=False)
            case "matrix":
                return sp.ImmutableMatrix(
                    len(node.args) // int(node.text), int(node.text), [*map(self.value, node.args)]
                )
            case "statistic":
                return statistic(self, node)
            case "law":
                return of_law(self, node)
            case "order":
                return self.order(node)
            case "sum" | "product" | "integral" | "limit" | "at" | "derivative" | "antiderivative":
                return arrays.wrapped(self.operator(node))
        what = {"vague": node.text, "over": "a sum or an integral over a set"}.get(node.op, "a statement")
        raise Unreadable(f"{what} stands where a number should")

    def function(self, node: Node) -> Any:
        if node.text in _DERIVED and len(node.args) == 1:
            return self.value(_DERIVED[node.text](node.args[0]))
        if node.text == "log" and len(node.args) == 2:
            return self.value(Node("div", *(function("log", arg) for arg in node.args)))
        args = [self.value(arg) for arg in node.args]
        if node.text in _ARRAY_FUNCTIONS or any(map(arrays.is_array, args)):
            return arrays.applied(node.text, args)
        head = getattr(sp, node.text, None)
        if node.text in _DERIVED or head is None or not _takes(head, len(args)):
            raise Unreadable(f"{node.text} does not take {len(args)} arguments")
        return built(head, *args)

    def order(self, node: Node) -> Any:
        from symq.decide.asymptotics.order_terms import BigO, LittleO

        if self.letters.approach is None:
            raise Unreadable(
                "cannot tell the limit that its order term speaks of: add `as h -> 0` or the like"
            )
        term = LittleO if node.text[0] == "o" else BigO
        x, point = map(self.value, self.letters.approach)
        return term(self.value(node.args[0]), x, point, int(node.text[1:] or 0))

    def operator(self, node: Node) -> Any:
        body, variable, *rest = node.args
        ends = [self.value(end) for end in rest]
        if node.op == "derivative":
            return sp.Derivative(self.value(body), (self.value(variable), *ends), evaluate=False)
        if node.op == "antiderivative":
            return sp.Integral(self.value(body), self.value(variable))
        if variable in self.letters.shapes:
            raise Unreadable(f"{variable.text} runs over vectors or matrices")
        shadows = node.op != "integral" and any(mentions(end, variable) for end in rest)
        inner = self._binding(variable, "integer" if node.op in ("sum", "product") else "real", shadows)
        x, inside = inner.bound[variable], inner.value(body)
        if node.op in _RANGES:
            ends = [
                end.doit() if INFINITY in walk(given) else end for end, given in zip(ends, rest, strict=True)
            ]
            if any(
                end.has(sp.nan, sp.zoo) or arrays.is_array(end) or (end.has(sp.oo, -sp.oo) and end.args)
                for end in ends
            ):
                raise Unreadable("cannot tell the ends of its range")
            return built(_RANGES[node.op], inside, sp.Tuple(x, *ends))
        if node.op == "at":
            return sp.Subs(inside, x, ends[0])
        return sp.Limit(inside, x, ends[0], node.text or "+-")

    def _binding(self, variable: Node, kind: str, shadows: bool) -> Lowering:
        key = variable, kind + "!" * shadows
        if key not in self._inner:
            inner = self._inner[key] = copy(self)
            inner._made, inner._inner = {}, {}
            inner.bound = {
                **self.bound,
                variable: (sp.Dummy if shadows else sp.Symbol)(variable.text, **{kind: True}),
            }
        return self._inner[key]


@cache
def _takes(head: Any, count: int) -> bool:
    return count in arities(head)


def _connected(connective: Any, statements: list[Any]) -> Any:
    """SymPy's constructors turn `x < 0 or x >= 0` into True even when they are told not to evaluate."""
    node = sp.Basic.__new__(connective, *statements)
    if connective in (sp.And, sp.Or, sp.Equivalent):
        node._argset = frozenset(statements)
    return node


def _product(factors: list[Any]) -> Any:
    if any(map(arrays.is_array, factors)):
        return arrays.product(factors)
    flat = [part for factor in factors for part in (factor.args if factor.is_Mul else [factor])]
    return built(sp.Mul, *([part for part in flat if part is not sp.S.One] or [sp.S.One]))


def _negative(value: Any) -> Any:
    if arrays.is_array(value):
        return arrays.product([sp.S.NegativeOne, value])
    if value.is_Number:
        return -value
    if value.is_Mul and value.args[0].is_Rational and value.args[0].p > 0:
        return built(sp.Mul, -value.args[0], *value.args[1:])
    return _product([sp.S.NegativeOne, value])


def _power(base: Any, exponent: Any) -> Any:
    if arrays.is_array(exponent) and base is not sp.E:
        raise Unreadable("it has a matrix for an exponent")
    if base is sp.E:
        return arrays.wrapped(built(sp.exp, exponent))
    return arrays.power(base, exponent) if arrays.is_array(base) else built(sp.Pow, base, exponent)


def _quotient(top: Any, bottom: Any) -> Any:
    if arrays.is_array(bottom):
        raise Unreadable("it divides by a matrix")
    if top.is_Integer and bottom.is_Integer and bottom.p > 1 and sp.igcd(top, bottom) == 1:
        return sp.Rational(top, bottom)
    inverse = built(sp.Pow, bottom, sp.S.NegativeOne)
    return inverse if top is sp.S.One else _product([top, inverse])


def collected(expr: Any) -> Any:
    """`expr` with SymPy's ordinary arithmetic done, so that `x + x` is `2*x`. Functions stay as they are.

    Where the arithmetic could be slow (a large power, or a sum or an integral that SymPy might try
    to compute in order to learn its sign), it is left undone.
    """
    if (
        not expr.args
        or not isinstance(expr, sp.Expr | sp.Tuple)
        or isinstance(expr, sp.MatrixExpr | sp.Indexed)
    ):
        return expr
    args = [collected(arg) for arg in expr.args]
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        slow = any(not part.free_symbols for arg in args for part in arg.atoms(*_RANGES.values(), sp.Limit))
        if expr.is_Pow and args[1].is_Rational:
            bits = sum(max(abs(r.p), r.q).bit_length() for r in args[0].atoms(sp.Rational))
            slow = slow or bits * abs(args[1]) > 8 * MAX_DIGITS
        if slow and not expr.is_Pow:
            args.sort(key=cmp_to_key(sp.Basic.compare))
        return expr.func(*args, evaluate=not slow)
    if isinstance(expr, sp.Subs):
        return expr
    if isinstance(expr, sp.Function | sp.Min | sp.Max | sp.Derivative):
        return expr.func(*args, evaluate=False)
    return expr if args == list(expr.args) else expr.func(*args)


def evaluated(node: Node) -> Any:
    """`node` with SymPy's automatic simplification, by which `q^0` is 1: to tell whether two terms are
    the same.
    """
    refuse_huge(node)
    if has(node, *OPERATORS):
        return node
    value = Lowering(Letters(default="positive", inert=True), [node])(instantiate(node, {}))
    return value.doit() if isinstance(value, sp.Expr) else value
