"""The exact zero test for rational functions, on FLINT's multivariate polynomials.

A value is a sum of fractions whose denominators stay factored. Terms are brought to one denominator only
when that is cheap or unavoidable: an inclusion-exclusion sum has 2^m different denominators, which cancel
term by term long before their product could be written down.

>>> x, y = sp.symbols("x y")
>>> is_identity(1 / x + 1 / y, (x + y) / (x * y))
True
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import comb, lcm, prod
from typing import Any

import flint
import sympy as sp

Poly = Any
Denominator = tuple[tuple[int, int], ...]  # (index of an irreducible factor, multiplicity)
Terms = dict[Denominator, Poly]

_FEW_FACTORS = 7
_MOST_TERMS = 4096
_MOST_WORK = 2 * 10**8
_MOST_DEGREE = 20_000
_MOST_EXPANDED = 10**6


class TooLarge(Exception):
    """The polynomials would not fit in time or memory."""


class NotRational(Exception):
    """The expression is no rational function of its symbols."""


def is_identity(left: sp.Expr, right: sp.Expr) -> bool | None:
    """Whether two rational functions are equal; None if they are not rational or are too large."""
    try:
        ring = Ring([left, right], accept=lambda leaf: leaf.is_Symbol and leaf.is_commutative)
        return ring.is_zero(ring.add([ring.terms(left), {k: -p for k, p in ring.terms(right).items()}]))
    except (NotRational, TooLarge, ZeroDivisionError):
        return None


class Ring:
    """Rational functions in the leaves of some expressions.

    Any node but a sum, product, integer power or rational number is a leaf. A symbol in `roots` may also
    have fractional powers: its variable then stands for the finest root that occurs.
    """

    def __init__(
        self,
        expressions: Iterable[sp.Expr],
        roots: Any = (),
        accept: Callable[[sp.Expr], bool] = lambda leaf: True,
    ) -> None:
        self.orders: dict[sp.Expr, int] = {}
        seen: set[int] = set()
        self._kept = list(expressions)
        pending = list(reversed(self._kept))
        while pending:
            node = pending.pop()
            if id(node) in seen or node.is_Rational:
                continue
            seen.add(id(node))
            if node.is_Add or node.is_Mul:
                pending.extend(node.args)
            elif node.is_Pow and node.exp.is_Integer:
                pending.append(node.base)
            elif node.is_Pow and node.exp.is_Rational and node.base in roots:
                self.orders[node.base] = lcm(self.orders.get(node.base, 1), node.exp.q)
            elif accept(node):
                self.orders.setdefault(node, 1)
            else:
                raise NotRational
        self.leaves = list(self.orders)
        self.context = flint.fmpq_mpoly_ctx.get(("x", max(1, len(self.leaves))), "lex")
        self.variables = dict(zip(self.leaves, self.context.gens(), strict=False))
        self.one = self.context.constant(1)
        self._factors: list[Poly] = []
        self._indices: dict[str, int] = {}
        self._values: dict[sp.Expr, Terms] = {}
        self._inverses: dict[sp.Expr, Terms] = {}

    def terms(self, node: sp.Expr) -> Terms:
        value = self._values.get(node)
        if value is None:
            value = self._values[node] = self._convert(node)
        return value

    def fraction(self, node: sp.Expr) -> tuple[Poly, Poly]:
        """Numerator and denominator, in lowest terms."""
        key, numerator = self._cancel(*self._collapse(self.terms(node)))
        return numerator, self._expand(dict(key))

    def factors(self, node: sp.Expr) -> tuple[sp.Rational, list[tuple[Poly, int]]]:
        """A constant and the irreducible factors; those of the denominator have negative powers."""
        key, numerator = self._cancel(*self._collapse(self.terms(node)))
        constant, factors = numerator.factor()
        return rational(constant), [(f, int(k)) for f, k in factors] + [
            (self._factors[i], -k) for i, k in key
        ]

    def divisors(self) -> list[Poly]:
        """Every irreducible polynomial that has been divided by."""
        return list(self._factors)

    def expression(self, poly: Poly) -> sp.Expr:
        scales = [sp.Rational(1, order) for order in self.orders.values()]

        def monomial(powers: Any) -> list[sp.Expr]:
            return [x ** (int(k) * s) for x, s, k in zip(self.leaves, scales, powers, strict=False) if k]

        return sp.Add(*(sp.Mul(rational(c), *monomial(powers)) for powers, c in poly.terms()))

    def is_zero(self, value: Terms) -> bool:
        if len(value) > 1:
            value = self.add([dict([self._cancel(key, p)]) for key, p in value.items()])
        if len(value) > 1 and self._nonzero_somewhere(value):
            return False
        return self._collapse(value)[1].is_zero()

    def add(self, values: Iterable[Terms]) -> Terms:
        total: Terms = {}
        for value in values:
            for key, poly in value.items():
                total[key] = total[key] + poly if key in total else poly
        return {key: poly for key, poly in total.items() if not poly.is_zero()}

    def _convert(self, node: sp.Expr) -> Terms:
        if node.is_Rational:
            return {(): self.context.constant(flint.fmpq(node.p, node.q))} if node.p else {}
        if node in self.variables:
            return {(): self.variables[node] ** self.orders[node]}
        if node.is_Add:
            total = self.add([self.terms(term) for term in node.args])
            if len(total) > 1 and len({i for key in total for i, _ in key}) <= _FEW_FACTORS:
                return self._single(total)
            return total
        if node.is_Mul:
            return self._product([self.terms(factor) for factor in node.args])
        return self._power(node.base, node.exp)

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> Terms:
        if self.orders.get(base, 1) > 1:
            count = exponent.p * self.orders[base] // exponent.q
            value: Terms = {(): self.variables[base]}
            value = value if count > 0 else self._invert(value)
        else:
            count = exponent.p
            value = self.terms(base) if count >= 0 else self._inverse(base)
        count = abs(count)
        if count == 1:
            return value
        key, poly = self._collapse(value)
        if count > _MOST_DEGREE or _terms_of_power(poly, count) > _MOST_EXPANDED:
            raise TooLarge
        return self.add([{tuple((i, k * count) for i, k in key if count): poly**count}])

    def _inverse(self, node: sp.Expr) -> Terms:
        """1/node, inverting the factors of a product one by one, as they are cheap to factor."""
        if node not in self._inverses:
            if node.is_Mul:
                self._inverses[node] = self._product([self._inverse(factor) for factor in node.args])
            elif node.is_Pow and node not in self.variables and node.exp.p > 0:
                self._inverses[node] = self._power(node.base, -node.exp)
            else:
                self._inverses[node] = self._invert(self.terms(node))
        return self._inverses[node]

    def _invert(self, value: Terms) -> Terms:
        key, poly = self._collapse(value)
        if poly.is_zero():
            raise ZeroDivisionError
        constant, factors = poly.factor()
        below = tuple(sorted((self._index(factor), int(k)) for factor, k in factors))
        return {below: self._expand(dict(key)) / constant}

    def _index(self, factor: Poly) -> int:
        index = self._indices.setdefault(str(factor), len(self._factors))
        if index == len(self._factors):
            self._factors.append(factor)
        return index

    def _product(self, values: list[Terms]) -> Terms:
        result = values[0]
        for value in values[1:]:
            if len(result) * len(value) > _MOST_TERMS:
                result, value = self._single(result), self._single(value)
            result = self.add(
                [{_join(a, b): times(p, q)} for a, p in result.items() for b, q in value.items()]
            )
        return result

    def _single(self, value: Terms) -> Terms:
        key, poly = self._collapse(value)
        return {} if poly.is_zero() else {key: poly}

    def _collapse(self, value: Terms) -> tuple[Denominator, Poly]:
        """One fraction, adding in pairs so that the sizes stay balanced."""
        terms = list(value.items()) or [((), self.context.constant(0))]
        while len(terms) > 1:
            pairs = [self._plus(a, b) for a, b in zip(terms[::2], terms[1::2], strict=False)]
            terms = pairs + terms[2 * len(pairs) :]
        return terms[0]

    def _plus(self, a: tuple[Denominator, Poly], b: tuple[Denominator, Poly]) -> tuple[Denominator, Poly]:
        first, second = dict(a[0]), dict(b[0])
        common = {i: max(first.get(i, 0), second.get(i, 0)) for i in first | second}
        total = times(a[1], self._expand({i: k - first.get(i, 0) for i, k in common.items()})) + times(
            b[1], self._expand({i: k - second.get(i, 0) for i, k in common.items()})
        )
        key = tuple(sorted(common.items()))
        return self._cancel(key, total, first.keys() & second.keys()) if len(total) > 200 else (key, total)

    def _expand(self, powers: dict[int, int]) -> Poly:
        result = self.one
        for i, k in powers.items():
            if k:
                result = times(result, self._factors[i] if k == 1 else self._factors[i] ** k)
        return result

    def _cancel(self, key: Denominator, poly: Poly, among: Any = None) -> tuple[Denominator, Poly]:
        if poly.is_zero():
            return (), poly
        left = []
        for i, k in key:
            while k and (among is None or i in among):
                try:
                    poly = poly / self._factors[i]
                except flint.utils.flint_exceptions.DomainError:
                    break
                k -= 1
            if k:
                left.append((i, k))
        return tuple(left), poly

    def _nonzero_somewhere(self, value: Terms) -> bool:
        point = [flint.fmpq(pow(7, i + 11, 1_000_003)) for i in range(self.context.nvars())]
        below = [factor(*point) for factor in self._factors]
        if not all(below):
            return False
        total = flint.fmpq(0)
        for key, poly in value.items():
            term = poly(*point)
            for i, k in key:
                term /= below[i] ** k
            total += term
        return bool(total != 0)


def times(a: Poly, b: Poly) -> Poly:
    if len(a) * len(b) > _MOST_WORK:
        raise TooLarge
    return a * b


def _terms_of_power(poly: Poly, count: int) -> int:
    """An upper bound on the number of terms of poly^count."""
    if len(poly) <= 1:
        return 1
    return min(comb(len(poly) + count - 1, count), prod(int(d) * count + 1 for d in poly.degrees()))


def rational(number: Any) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def _join(a: Denominator, b: Denominator) -> Denominator:
    if not a or not b:
        return a or b
    powers = dict(a)
    for i, k in b:
        powers[i] = powers.get(i, 0) + k
    return tuple(sorted(powers.items()))
