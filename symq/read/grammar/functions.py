"""The grammar of the known functions, whose argument needs no brackets."""

from __future__ import annotations

from symq.read import vocabulary as words
from symq.read.grammar import expressions, opaque
from symq.read.grammar.cursor import Cursor
from symq.read.patterns import without_dots
from symq.read.tokens import spell
from symq.read.tree import DOTS, ONE, ZERO, Node, Unreadable, function, joined, number, walk


def known_function(c: Cursor) -> Node:
    """`sin(x)`, `\\sin 2x`, `\\sin^2 x`, `\\log_2 n`, `\\min\\{a, b\\}` and the like."""
    start = c.at
    word = words.FUNCTIONS[c.take().text]
    power = base = None
    while mark := c.accept("^", "_"):
        if mark == "^":
            power = expressions.exponent(c)
        elif word == "harmonic":
            return _harmonic(c)
        elif word in ("log", "polylog", "LambertW"):
            base = expressions.argument(c) if c.notation.tex or c.peek() == "{" else expressions.exponent(c)
        else:
            c.at -= 1
            return opaque.operator_term(c, start)
    is_inverse = power == Node("neg", ONE) and word in words.INVERSES
    if is_inverse and (not c.notation.document or c.doubt("inverse function", True)):
        word, power = words.INVERSES[word], None
    try:
        operand = c.at
        arguments = _operands(c)
    except Unreadable:
        c.at = operand
        if not c.notation.document or word not in ("Min", "Max") or c.peek() not in words.OPENERS:
            raise
        return opaque.operator_term(c, start)
    if word == "log" and c.notation.document and c.peek() == "^" and c.peek(-1) in (")", "]"):
        if c.doubt("power inside the log", False):
            c.take()
            arguments = [Node("pow", arguments[0], expressions.exponent(c))]
    if word in ("Min", "Max") and len(arguments) == 1:
        return opaque.term(c, start)
    if c.notation.document and c.tokens[start].text == "log" and not base:
        base = number(2) if c.doubt("log to base 2", False) else None
        base = number(10) if c.doubt("log to base 10", False) else base
    index = [base] if base and (word, base) != ("LambertW", ZERO) else []
    node = function(word, *([*index, *arguments] if word == "polylog" else [*arguments, *index]))
    return Node("pow", node, power) if power else node


def _harmonic(c: Cursor) -> Node:
    arguments = [expressions.argument(c)]
    if [c.peek(i) for i in range(3)] == ["^", "{", "("]:
        c.take()
        arguments.append(expressions.argument(c))
    return function("harmonic", *arguments)


def _operands(c: Cursor) -> list[Node]:
    if c.peek() == "{" and c.peek(1) in words.OPENERS and c.closing(1) + 1 == c.closing():
        with c.deeper(), c.inside():
            return _operands(c)
    if c.peek() in (*words.OPENERS, "{") and not {"\\over", "\\choose"} & set(
        c.outermost(c.at + 1, c.closing())
    ):
        with c.inside():
            return expressions.separated(c, expressions.expression, ",")
    if not expressions.starts_factor(c):
        raise Unreadable(f"`{spell(c.tokens[c.at - 1 : c.at])}` lacks its argument")
    is_fraction = c.peek() == "\\frac"
    factors = [expressions.factor(c)]
    if factors[0].op in ("call", "opaque") and c.notation.document and not c.doubt("argument", False):
        return factors
    while c.token().kind == "letter" and expressions.starts_factor(c) and c.peek() != "e":
        likely = not is_fraction and c.peek(1) != "("
        if factors[-1].op != "number" and not (
            c.doubt("argument", likely) if c.notation.document else likely
        ):
            break
        factors.append(expressions.factor(c))
    if c.notation.document and c.peek() == "/" and c.peek(1).isdigit() and c.doubt("divided argument", True):
        c.take()
        return [Node("div", joined("mul", factors), expressions.factor(c))]
    return [joined("mul", factors)]


def is_multinomial(c: Cursor, before: int) -> bool:
    """Whether the braces after this token hold a list."""
    if not c.notation.document or c.peek(before + 1 - c.at) != "{":
        return False
    here, c.at = c.at, before + 1
    try:
        return "," in c.outermost(c.at + 1, c.closing())
    finally:
        c.at = here


def multinomial(c: Cursor, top: tuple[int, int], below: tuple[int, int]) -> Node | None:
    """The factorial of what is on top, over those of the list below."""
    is_braced = c.tokens[below[0]].text == "{" and c.tokens[below[1] - 1].text == "}"
    total = c.attempt(expressions.expression, *top)
    parts = c.attempt(
        lambda c: expressions.separated(c, expressions.expression, ","),
        below[0] + is_braced,
        below[1] - is_braced,
    )
    if not total or not parts:
        return None
    product = without_dots(
        Node("mul", *(part if part == DOTS else function("factorial", part) for part in parts)), lambda x: x
    )
    return None if DOTS in walk(product) else Node("div", function("factorial", total), product)
