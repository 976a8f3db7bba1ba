"""The grammar of brackets and bars: groups, floors, absolute values and norms."""

from __future__ import annotations

from symq.read import vocabulary as words
from symq.read.grammar import arrays, calls, expressions, functions, opaque
from symq.read.grammar.cursor import Cursor
from symq.read.tree import Node, function

_ROUNDING = {"\\lfloor": "floor", "\\lceil": "ceiling"}


def group(c: Cursor) -> Node:
    """What the next pair of brackets stands for."""
    opener, end = c.peek(), c.closing()
    is_script = c.peek(-1) == "{" and c.peek(-2) in ("^", "_") and c.peek(end + 1 - c.at) == "}"
    outer = c.outermost(c.at + 1, end)
    is_list = (
        "," in outer
        or ";" in outer
        or (opener == "\\{" and any(t in words.RELATIONS or t == ":" for t in outer))
    )
    if opener == "[" and (is_list or c.peek(1) == "[") and (rows := arrays.bracketed(c)):
        return rows
    if "\\choose" in outer:
        start, infix_at = c.at, next(at for at in range(c.at, end) if c.tokens[at].text == "\\choose")
        if functions.is_multinomial(c, infix_at) or (is_list and c.notation.document):
            c.at = end + 1
            return functions.multinomial(c, (start + 1, infix_at), (infix_at + 1, end)) or opaque.term(
                c, start
            )
    if c.notation.document and opener != "{" and is_list:
        c.at = end + 1
        return opaque.vague(c, "a set" if opener == "\\{" else "a vector or an interval")
    if opener == "\\langle":
        raise c.unexpected()
    if infix := next((text for text in outer if text in ("\\over", "\\choose")), None):
        with c.inside():
            top = expressions.added(c)
            c.expect(infix)
            bottom = expressions.added(c)
        return Node("div", top, bottom) if infix == "\\over" else function("binomial", top, bottom)
    with c.inside():
        inside = expressions.expression(c)
    is_ratio = inside.op == "div" and inside.args[1].op == "number"
    if c.notation.document and opener == "[" and is_ratio and c.doubt("whole part", is_script):
        return function("floor", inside)
    if opener == "\\lvert":
        return _between_bars(inside)
    return function(_ROUNDING[opener], inside) if opener in _ROUNDING else inside


def _between_bars(inside: Node) -> Node:
    """An absolute value or a determinant; or, of a script capital, the size of a set."""
    is_script = inside.op == "name" and inside.text[1:].startswith(("cal", "scr"))
    is_set = is_script and inside.text[0] not in "IJH"  # These are information matrices and Hessians.
    return Node("opaque", inside, text="|#|") if is_set else function("Abs", inside)


def bars(c: Cursor) -> Node:
    """What stands between single bars or double ones."""
    start, bar = c.at, c.take().text
    c.bars += 1
    inside = expressions.expression(c)
    c.bars -= 1
    c.expect(bar)
    if bar == "|":
        return _between_bars(inside)
    is_euclidean = not c.accept("_") or calls.script_text(c) == "2"
    if c.peek(-1) == "_":
        calls.skip_script(c)
    return function("norm", inside) if is_euclidean else opaque.term(c, start)
