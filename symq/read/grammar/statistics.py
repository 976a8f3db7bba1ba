r"""The grammar of expectations, variances, probabilities and indicators: `E[X | Y]`, `\Pr(X > t)`,
`1_{A}`.
"""

from __future__ import annotations

from collections.abc import Sequence

from symq.read import vocabulary as words
from symq.read.grammar import calls, expressions, opaque
from symq.read.grammar.cursor import Cursor
from symq.read.tokens import Token
from symq.read.tree import Node, Unreadable, function, has, joined, name, walk

_BARS = ("|", "\\mid")
_OPERANDS = {"Cov": 2, "Corr": 2}


def has_event(c: Cursor, offset: int = 0) -> bool:
    """Whether brackets with a relation in them come so far ahead."""
    if c.peek(offset) not in (*words.OPENERS, "{"):
        return False
    return any(text in words.RELATIONS for text in c.outermost(c.at + offset + 1, c.closing(offset)))


def after_name(c: Cursor, found: calls.Name, start: int) -> Node | None:
    """The statistic that a name opens, if it opens one."""
    if found.node().text in c.notation.functions | c.notation.variables | c.notation.arrays:
        return None
    if found.base in (*words.INDICATORS, "I", "chi") and (indicator := _indicator(c, found, start)):
        return indicator
    kind = _kind(c, found)
    if not kind:
        return None
    if found.index:
        return _under_law(c, kind, start)
    power = found.power
    if c.accept("^"):
        power = expressions.exponent(c)
    if (power and (power.op != "number" or power.text == "0")) or found.label:
        return opaque.operator_term(c, start)
    node = applied(c, kind, start)
    return Node("pow", node, power) if power else node


def _kind(c: Cursor, found: calls.Name) -> str:
    if found.base in ("P", "V") and c.peek() in words.OPENERS:
        outer = c.outermost(c.at + 1, c.closing())
        is_event = any(text in words.RELATIONS or text in (*_BARS, "\\cap", "\\cup") for text in outer)
        if found.base == "P":
            return "P" if c.peek() != "(" or is_event else ""
        return "Var" if c.peek() == "[" and outer[:1] and outer[0].isupper() else ""
    if found.base not in words.STATISTICS:
        return ""
    if c.peek() == "^" and c.notation.document:
        following = c.closing(1) + 1 - c.at if c.peek(1) == "{" else 2
        applies = c.peek(following) in words.OPENERS or (calls.script_text(c, 1) == "0" and c.peek(following))
    elif found.base == "E" and (not c.notation.document or "E=" in c.notation.bare):
        applies = c.peek() in words.OPENERS
    else:
        applies = expressions.starts_factor(c)
    return words.STATISTICS[found.base] if applies else ""


def applied(c: Cursor, kind: str, start: int) -> Node:
    """A statistic of what follows. It is an unknown term if that cannot be read."""
    if c.peek() == "_":
        return opaque.operator_term(c, start)
    if c.peek() == "{" and c.peek(1) in words.OPENERS and c.closing(1) + 1 == c.closing():
        with c.deeper(), c.inside():
            return applied(c, kind, start)
    if c.peek() in (*words.OPENERS, "{"):
        end = c.closing()
        operands = _inside(c, kind, c.at + 1, end)
        if operands is None:
            if not c.notation.document and kind != "P":
                raise Unreadable(f"cannot read what {kind} is taken of")
            return opaque.called(c, name(kind))
        c.at = end + 1
        is_square = kind == "E" and c.peek() == "^" and operands[0].op == "add" and c.notation.document
        if is_square and c.doubt("power inside the mean", c.tokens[end].text == ")"):
            c.take()
            operands = [Node("pow", operands[0], expressions.exponent(c))]
    else:
        factors = [expressions.factor(c)]
        while (_is_capital(c) or opaque.starts_indicator(c)) and not opaque.starts_statistic(c):
            factors.append(expressions.factor(c))
        operands = [joined("mul", factors)]
        if kind == "P" or kind in _OPERANDS:
            return Node("opaque", name(kind), operands[0], text="#(#)")
    return _built(kind, operands)


def _is_capital(c: Cursor) -> bool:
    return c.token().kind == "letter" and c.peek().isupper()


def _built(kind: str, operands: list[Node]) -> Node:
    kind = "Var" if kind == "Cov" and len(operands) == 1 else kind
    if kind == "SD":
        return function("sqrt", _built("Var", operands))
    if kind == "Corr" and not has(operands[1], "given"):
        spreads = (_built("SD", [operand]) for operand in operands)
        return Node("div", _built("Cov", operands), Node("mul", *spreads))
    return Node("statistic", *operands, text=kind)


def _inside(c: Cursor, kind: str, start: int, end: int) -> list[Node] | None:
    """The operands. The bar that stands for "given" is the one that leaves both halves readable."""
    bars = [stop for _, stop in c.ranges(start, end, *_BARS)]
    for bar in sorted(bars, key=lambda at: (c.tokens[at].text != "\\mid", at != end))[:4]:
        operands = _listed(c, start, bar, events=kind == "P")
        conditions = _listed(c, bar + 1, end, events=None) if bar < end else []
        if operands is None or conditions is None:
            continue
        operands = [joined("and", operands)] if kind == "P" else operands
        if len(operands) not in (_OPERANDS.get(kind, 1), kind == "Cov"):
            return None
        return [*operands[:-1], Node("given", operands[-1], *conditions)] if conditions else operands
    return None


def _listed(c: Cursor, start: int, end: int, events: bool | None) -> list[Node] | None:
    """Expressions, or events, or with `events=None` either, with commas between them."""
    items = []
    for span in c.ranges(start, end, ",", "\\cap"):
        item = c.attempt(expressions.statement, *span) if span[0] < span[1] else None
        if item is None or any(part.op == "vague" and part.text != "an ellipsis" for part in walk(item)):
            return None
        is_event = item.op in ("relation", "and", "or", "not")
        signs = {part.text for part in walk(item) if part.op == "relation"}
        if item.op == "vague" or events not in (None, is_event) or not signs <= words.COMPARISONS:
            return None
        items.append(item)
    return items


def _indicator(c: Cursor, found: calls.Name, start: int) -> Node | None:
    if found.index:
        below = next((at for at in range(start, c.at) if c.tokens[at].text == "_"), c.at) + 1
        if c.tokens[c.at - 1].text != "}" or below >= c.at:
            return None
        span = below + 1, c.at - 1
        if c.tokens[below + 1].text in words.OPENERS and len(c.outermost(*span)) == 2:
            span = below + 2, c.at - 2
    elif has_event(c):
        span = c.at + 1, c.closing()
    else:
        return None
    events = _listed(c, *span, events=True)
    if events:
        c.at = max(c.at, span[1] + 1)
    return Node("statistic", joined("and", events), text="1") if events else None


def _under_law(c: Cursor, kind: str, start: int) -> Node:
    r"""`E_{p(x)}[f(x)]` is a mean over x. With any other index it is an unknown term."""
    law, end = c.tokens[start : c.at], c.closing() if c.peek() in words.OPENERS else 0
    body = c.attempt(expressions.expression, c.at + 1, end) if end and kind == "E" else None
    if body and (mean := _mean(body, law[[token.text for token in law].index("_") + 1 :])):
        c.at = end + 1
        return mean
    return opaque.operator_term(c, start)


def angled(c: Cursor) -> Node:
    r"""`\langle f \rangle_{p(x)}` and `\langle f \rangle` are means; `\langle x, y \rangle` is unknown."""
    start, end = c.at, c.closing()
    body = c.attempt(expressions.expression, start + 1, end)
    c.at = end + 1
    if not c.accept("_"):
        return Node("statistic", body, text="E") if body else opaque.term(c, start)
    calls.skip_script(c)
    return (body and _mean(body, c.tokens[end + 2 : c.at])) or opaque.term(c, start)


def _mean(body: Node, tokens: Sequence[Token]) -> Node | None:
    texts = [token.text for token in tokens]
    is_density = "(" in texts and (texts[texts.index("(") - 1].islower() or ";" in texts)
    if not is_density and not set(texts) & set(_BARS):
        return None
    inside = (
        tokens[texts.index("(") + 1 :] if is_density else [token for token in tokens if token.text != "{"]
    )
    stop = next((at for at, token in enumerate(inside) if token.text in (*_BARS, ")", ";")), len(inside))
    if not stop or any(token.kind != "letter" and token.text != "," for token in inside[:stop]):
        return None
    label = Node("opaque", text=opaque.canonical(tokens).strip("{}").replace("#", ""))
    for token in reversed([token for token in inside[:stop] if token.kind == "letter"]):
        body = Node("over", body, name(token.text), label, text="mean")
    return body
