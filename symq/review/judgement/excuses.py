"""Reasons why a step that fails as it is read may still be right, or no claim at all."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from symq.decide.screen.looks import Look
from symq.read.grammar.conditions import Conditions
from symq.read.shapes import constant_array, is_capital, letter_of
from symq.read.tree import (
    INFINITY,
    ONE,
    OPERATORS,
    ZERO,
    Node,
    Unreadable,
    has,
    minus,
    name,
    number,
    operands,
    rewrite,
    substitute,
    unknowns,
    walk,
)
from symq.read.vocabulary import words
from symq.review.formula_text import tex
from symq.review.judgement.cases import Case, as_numbers
from symq.review.judgement.claims import is_trivial
from symq.review.scope.differences import core
from symq.review.scope.rewriting import COUNTERS

_SMALL = words("h delta epsilon varepsilon")
_LOG_2 = Node("function", number(2), text="log")
_DEPENDENT = words("F G H P Q U V W y")


def caution(case: Case, is_mended: bool = False) -> str:
    """Why a step that fails is no alarm. One that `is_mended` by a token took its letters as fixed."""
    reason = case.obligation.caution or _convention(case) or ("" if is_mended else _dependence(case))
    return reason and f"it does not hold as it is read, but {reason}"


def _convention(case: Case) -> str:
    """What a sign or a letter of the step may mean that its reading leaves out."""
    left, right = case.pair
    if all((side.op == "number" and side.text.isdigit()) or side == INFINITY for side in case.pair):
        return "it is no calculation"
    for lone, other in (case.pair, case.pair[::-1]):
        if lone.op == "constant" and lone != INFINITY and not has(other, "function", *OPERATORS):
            return f"{tex(lone)} may be a letter like any other"
    if _increments(left) != _increments(right):
        return "d or Δ may be an operator"
    sets = [
        {part.args[2] for part in walk(side) if part.op == "over" and part.args[2].text}
        for side in case.sides
    ]
    if sets[0] - sets[1] and sets[1] - sets[0]:
        return "the sets that it runs over may be the same"
    if operator := _leading_operator(left, right):
        return f"{tex(operator)} may be a function or an operator"
    for part in walk(left, right):
        if part.op == "pow" and _counts_steps(*part.args):
            return f"the superscript of {tex(part.args[0])} may count steps"
    return ""


def _dependence(case: Case) -> str:
    free = {part.args[1] for part in walk(*case.sides) if part.op == "derivative"}
    for part in walk(*case.sides):
        hidden = (
            [x for x in unknowns(part.args[0]) if x.text in _DEPENDENT] if part.op == "derivative" else []
        )
        if hidden := sorted(set(hidden) - free, key=repr):
            return f"{tex(hidden[0])} may depend on {tex(part.args[1])}"
    return ""


def _increments(side: Node) -> set[Node]:
    pairs = (pair for node in walk(side) if node.op == "mul" for pair in itertools.pairwise(node.args))
    return {operand for sign, operand in pairs if sign.text in ("d", "Delta")}


def _counts_steps(base: Node, exponent: Node) -> bool:
    """Whether a power may be an n-step probability, as in `P_{ij}^n`."""
    letters = "Pfp" if unknowns(exponent) else "P"
    return base.op == "name" and len(base.args) == 2 and letter_of(base) in letters


def _terms(node: Node) -> Iterator[list[Node]]:
    """The factors of each term, but for numbers."""
    if node.op in ("add", "neg"):
        for arg in node.args:
            yield from _terms(arg)
    else:
        yield [factor for factor in operands(node, "mul") if factor.op != "number"]


def _leading_operator(left: Node, right: Node) -> Node | None:
    """The capital that acts on every term and is nowhere else, as in `D(X - Y) = DX + DY`."""
    terms = [term for side in (left, right) for term in _terms(side)]
    if any(len(term) != 2 for term in terms) or not is_capital(first := terms[0][0]) or first.op != "name":
        return None
    is_applied = any(term[1].op == "add" for term in terms)
    return (
        first
        if is_applied and all(term[0] == first and first not in walk(term[1]) for term in terms)
        else None
    )


def other_parameters(case: Case) -> Case | None:
    """The case with a law in another parametrisation, if it holds so."""
    for law in (premise for premise in case.used if premise.obligation == "known law"):
        for other in case.obligation.premises:
            if other.obligation == "known law" and other.head == law.head and other.value != law.value:
                swapped = replace(case, used=tuple(other if p is law else p for p in case.used))
                if swapped.holds:
                    return swapped
    return None


def guess(case: Case) -> str:
    """What an author may leave unsaid that makes the case hold."""
    form = case.form(case.sight[1])
    if form is None:
        return ""
    is_open = [x for x in sorted(case.unknowns, key=repr) if x not in case.obligation.declared]
    for text, values in itertools.islice(
        _values(case, [x for x in is_open if x not in form.letters.shapes]), 600
    ):
        if form.look_at((substitute(case.sides[0], values), substitute(case.sides[1], values))) is Look.AGREE:
            return text
    for text, other in _kinds(case):
        try:
            if other.sight[0] is Look.AGREE:
                return text
        except Unreadable:
            continue
    return ""


def _values(case: Case, letters: list[Node]) -> Iterator[tuple[str, dict[Node, Node]]]:
    parts = list(walk(*case.sides))
    for unit in (x for x in letters if x.text in "ij"):
        yield f"{tex(unit)} is the imaginary unit", {unit: Node("constant", text="i")}
    if units := [x for x in letters if constant_array(x) == "identity"]:
        yield f"{tex(units[0])} is an identity matrix or an indicator", dict.fromkeys(units, ONE)
    if not letters:
        degree = Node("div", Node("constant", text="pi"), number(180))
        waves = [part for part in parts if part.op == "function" and part.text in ("sin", "cos", "tan")]
        yield (
            "its angles are in degrees",
            {part: part.with_parts([Node("mul", part.args[0], degree)]) for part in waves},
        )
        points = [
            part for part in parts if part.op == "number" and re.fullmatch(r"[1-9]\d*\.[1-9]\d*", part.text)
        ]
        yield (
            "its points are signs of multiplication",
            {p: Node("mul", *map(number, p.text.split("."))) for p in points},
        )
    if case.obligation.sign != "=":
        return
    inner = unknowns(Node("add", *core(*case.sides)))
    letters = [x for x in letters if x in inner and letter_of(x) not in COUNTERS][:6]
    for x, y in itertools.combinations(letters, 2):
        sums = (part for part in parts if part.op == "add" and unknowns(part) == {x, y})
        is_written = any(is_trivial(substitute(part, {x: minus(ONE, y)}), ZERO) for part in sums)
        if x.op == y.op and (x.args == y.args or x.family == y.family) and not is_written:
            yield f"{tex(x)} and {tex(y)} add up to 1", {x: minus(ONE, y)}


def _kinds(case: Case) -> Iterator[tuple[str, Case]]:
    """The case with its letters taken otherwise."""
    form, said = case.form(case.sight[1]), case.obligation.said
    assert form

    def saying(trait: str, subjects: list[Node]) -> Case:
        more = Conditions()
        more.add(said)
        more.declare(trait, subjects)
        return replace(case, obligation=replace(case.obligation, said=more))

    def changed(change: Callable[[Node], Node]) -> Case:
        return Case(case.obligation, (rewrite(case.sides[0], change), rewrite(case.sides[1], change)))

    if has(case.sides[0], "call") and has(case.sides[1], "call"):
        yield "its functions are even", changed(_even)
        if any(map(_acts_on_functions, walk(*case.sides))):
            yield "its operators are linear", changed(_linear)
    if _LOG_2 in walk(*case.sides):
        yield "its logarithms are to base 2", changed(_binary)
    arrays = [x for x in form.letters.shapes if not constant_array(x)]
    squares = [x for x in arrays if len(set(form.letters.shapes[x])) == 1]
    if squares and any(part.text == "transpose" for part in walk(*case.sides)):
        yield "its square matrices are symmetric", saying("symmetric", squares)
    if arrays and not all(
        x in said.said("matrix", "vector", "square")
        or (any(said.shapes.get(x, ())) and ONE not in said.shapes[x])
        for x in arrays
    ):
        yield "some of its matrices commute, or are numbers", as_numbers(case)
    random = [
        part
        for part in dict.fromkeys(walk(*case.sides))
        if part.op == "name" and form.letters.is_random(part)
    ]
    if random:
        if not any(part.text == "Cov" for part in walk(*case.pair)):
            yield "its random variables are independent", saying("independent", random)
        yield "its random variables have one law", changed(lambda p: name(letter_of(p)) if p in random else p)
        centred = changed(
            lambda p: ZERO if p.op == "statistic" and p.text == "E" and p.args[0] in random else p
        )
        is_kept = all(old != new for old, new in zip(case.sides, centred.sides, strict=True))
        if not is_kept and any(has(side, "statistic") for side in centred.sides):
            yield "its random variables have mean 0", centred
        inside = [part for part in walk(*case.sides) if part.op == "statistic"]
        for x in [x for x in random if not any(part.args == (x,) for part in inside)][:4]:
            yield f"{tex(x)} is a constant", saying("scalar", [x])
        others = [x for s in walk(*case.sides) if s.op == "statistic" for x in unknowns(s) if x not in random]
        for x in sorted(set(others), key=repr)[:4]:
            yield f"{tex(x)} is random", saying("random", [x])
    sums = [
        part
        for part in walk(*case.sides)
        if part.op in ("sum", "over", "integral", "antiderivative") and is_weight(part.args[0])
    ]
    if sums := [part for part in sums if not all(part in walk(side) for side in case.sides)]:
        yield "its weights add up to 1", changed(lambda part: ONE if part in sums else part)


def _even(node: Node) -> Node:
    is_unary = node.op == "call" and len(node.parts) == 1
    return node.with_parts([Node("pow", node.parts[0], number(2))]) if is_unary else node


def _acts_on_functions(node: Node) -> bool:
    is_unary = node.op == "call" and len(node.parts) == 1 and is_capital(node)
    return is_unary and all(letter_of(x)[:1] in ("f", "g", "h") for x in unknowns(node))


def _linear(node: Node) -> Node:
    return Node("mul", *node.args) if _acts_on_functions(node) else node


def _binary(node: Node) -> Node:
    return Node("div", node, _LOG_2) if node.text == "log" and unknowns(node) else node


def is_weight(node: Node) -> bool:
    return node.op in ("call", "opaque", "law") or bool(node.family)


def drops_small_terms(case: Case) -> bool:
    """Whether the right side is the left one to first order in a letter such as h or δ."""
    form = case.form(case.sight[1])
    small = [x for x in unknowns(case.sides[1]) if x.text in _SMALL or x.text.startswith("Delta")]
    if not form or not small or form.letters.shapes or sum(side.size for side in case.sides) > 80:
        return False
    if any(part.op == "pow" and len(part.args[1].text) > 1 for part in walk(*case.sides)) or any(
        has(s, "sum", "integral", "product", "limit", "statistic") for s in case.sides
    ):
        return False
    gap = form.left - form.right
    for x in map(form.lower, sorted(small, key=repr)):
        is_linear = form.screen.compare(form.right.diff(x, 2), sp.S.Zero) is Look.AGREE
        if is_linear and all(
            form.screen.compare(gap.diff(x, n).subs(x, 0), sp.S.Zero) is Look.AGREE for n in (0, 1)
        ):
            return True
    return False


def is_rounded(case: Case) -> bool:
    """Whether the sides differ by no more than the rounding of the decimals in them."""
    form = case.form(case.sight[1])
    values = [form.screen.values(side) for side in (form.left, form.right)] if form else [None]
    if not form or values[0] is None or values[1] is None or values[0].shape != values[1].shape:
        return False
    slack, is_numeric = np.zeros(values[0].shape), not unknowns(form.nodes[0])
    is_inexact = bool(np.any(abs(values[0] - np.round(values[0])) > 1e-9))
    for at, side in enumerate(form.nodes):
        lone = side.args[0] if side.op == "neg" or (side.op == "div" and side.args[1].text == "100") else side
        for node in dict.fromkeys(part for part in walk(side) if part.op == "number"):
            whole, _, decimals = node.text.partition(".")
            digits = len((whole + decimals).lstrip("0"))
            is_result = node is lone and at == 1 and is_numeric
            if (decimals and digits > 1) or (is_result and (decimals or is_inexact)):
                unit = 10.0 ** -len(decimals) * (0.999 if node is lone and (decimals or digits > 1) else 0.5)
                moved = form.screen.values(
                    form.lower(substitute(side, {node: number(f"{float(node.text) + unit:.20f}")}))
                )
                slack = slack + (0 if moved is None else abs(moved - values[at]))
            elif at == 1 and is_numeric and _is_mantissa(node, side):
                slack = slack + abs(values[1]) * 0.5 * 10.0 ** -len(decimals) / float(node.text)
    gap = abs(values[0] - values[1])
    valid = np.isfinite(gap)
    return bool(valid.any() and np.any(slack[valid] > 0) and np.all((gap <= slack)[valid]))


def _is_mantissa(node: Node, side: Node) -> bool:
    """Whether `side` is `node` times a power of ten."""
    if side.op != "mul" or len(side.args) != 2 or side.args[0] != node or not float(node.text):
        return False
    return side.args[1].op == "pow" and side.args[1].args[0].text == "10"
