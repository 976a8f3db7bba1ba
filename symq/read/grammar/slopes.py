"""The grammar of derivatives in Leibniz's notation and with subscripts."""

from __future__ import annotations

from symq.read import vocabulary as words
from symq.read.grammar import calls, expressions, opaque, operators
from symq.read.grammar.cursor import Cursor
from symq.read.tree import (
    ONE,
    Node,
    Unreadable,
    joined,
    mentions,
    operands,
    walk,
)


def leibniz(c: Cursor) -> Node | None:
    """`\\frac{d}{dx} f`, `\\frac{\\partial^2 f}{\\partial x \\partial y}` or `d/dx f`, if one comes next."""
    start = c.at
    if c.peek() == "d" and c.peek(1) in ("/", "^") and not c.notation.tex:
        skip = 2 if c.peek(1) == "/" else 4
        if c.peek(skip - 1) != "/" or not operators.is_typed_differential(c.peek(skip)):
            return None
        c.at += skip
        orders = [(operators.differential(c), expressions.exponent(c) if c.accept("^") else ONE)]
        return derivative(c, _operand(c), orders, start)
    if c.peek() == "\\partial" and c.peek(1) == "_":
        return _subscripted(c)
    if c.peek() != "\\frac" or c.peek(2 if c.peek(1) == "{" else 1) not in ("d", "\\partial"):
        return None
    top_end = c.closing(1) if c.peek(1) == "{" else c.at + 1
    sign = c.peek(2 if c.peek(1) == "{" else 1)
    below = [c.peek(top_end + i - c.at) for i in (1, 2, 3)]
    if below[:2] != ["{", sign] or not (below[2].isalpha() or below[2] in ("{", *words.ACCENTS)):
        return None
    c.take()
    with c.script():
        c.take()
        if has_order := c.accept("^"):
            calls.skip_script(c)
        body = expressions.term(c) if c.peek() else None
    orders = []
    with c.inside():
        while c.peek():
            c.expect(sign)
            with c.until(_next_sign(c, sign)):
                power = expressions.factor(c)
            variable, order = power.args if power.op == "pow" else (power, ONE)
            if variable.op != "name":
                raise Unreadable("cannot read the variable of a derivative")
            orders.append((variable, order))
    if body and body.op == "name" and c.notation.document and c.peek() == "(" and not c.token().gap:
        c.at = c.closing() + 1
        return opaque.term(c, start)
    (x, order), *others = orders
    if has_order or others or order == ONE:
        return derivative(c, body or _operand(c), orders, start)
    power = Node("derivative", Node("pow", x, order), x, ONE)  # d/dσ² is by the variance.
    return Node("div", derivative(c, body or _operand(c), [(x, ONE)], start), power)


def _subscripted(c: Cursor) -> Node | None:
    """`\\partial_x f`, `\\partial_x^2 f` and `\\partial_{xy} f`."""
    start = c.at
    c.take()
    scripts = operators.scripts_of(c)
    below, order = operators.script_at(c, scripts.get("_")), operators.script_at(c, scripts.get("^")) or ONE
    variables = operands(below, "mul") if below else []
    if not variables or any(variable.op != "name" for variable in variables):
        c.at = start
        return None
    return derivative(c, _operand(c), [(variable, order) for variable in variables], start)


def _next_sign(c: Cursor, sign: str) -> int:
    return next((at for at in range(c.at + 1, c.end) if c.tokens[at].text == sign), c.end)


def _operand(c: Cursor) -> Node:
    """What `d/dx` acts on: a bracket alone, or else the product that follows."""
    start = c.at
    if c.peek() in ("(", "[", "\\{"):
        first = expressions.factor(c)
        more = expressions.starts_factor(c) or c.peek() in ("*", "/", "\\,")
        if not more or (c.notation.document and not c.doubt("derivative", True)):
            return first
        c.at = start
    factors = [expressions.factor(c)]
    while expressions.starts_factor(c) or c.accept("*", "\\,"):
        factors.append(expressions.factor(c))
    body = joined("mul", factors)
    return Node("div", body, expressions.factor(c)) if c.accept("/") else body


def derivative(c: Cursor, body: Node, orders: list[tuple[Node, Node]], start: int) -> Node:
    """In a document, a letter that is differentiated depends on the variable without saying so."""
    families = {part.family for part in walk(body) if part.family}
    if c.notation.document and not all(mentions(body, x) or x.family in families for x, _ in orders):
        slots = [slot for pair in orders for slot in pair]
        return Node("opaque", body, *slots, text="D(#" + "; #, #" * len(orders) + ")")
    if body.op == "name" and not mentions(body, orders[0][0]) and orders[0][0].family not in families:
        raise Unreadable(f"{body.text} is differentiated: write it as {body.text}({orders[0][0].text})")
    for variable, order in orders:
        body = Node("derivative", body, variable, order)
    return body
