"""The grammar of sums, products, integrals and limits, in LaTeX and as people type them."""

from __future__ import annotations

from symq.read import vocabulary as words
from symq.read.grammar import calls, expressions, opaque, slopes
from symq.read.grammar.cursor import Cursor
from symq.read.shapes import is_capital, letter_of
from symq.read.tree import (
    DOTS,
    INFINITY,
    ONE,
    OPERATORS,
    ZERO,
    Node,
    Unreadable,
    joined,
    mentions,
    name,
    operands,
    unknowns,
    walk,
)

_ARROWS = {"\\to": "", "\\uparrow": "-", "\\nearrow": "-", "\\downarrow": "+", "\\searrow": "+"}
_TIMES = [[letter] for letter in ("r", "s", "t", "u", "tau")]
_USAGE = {
    "sum": "sum(f, k, 0, n) or \\sum_{k=0}^{n} f",
    "product": "product(f, k, 1, n) or \\prod_{k=1}^{n} f",
    "integral": "integrate(f, x, 0, oo) or \\int_0^\\infty f \\, dx",
    "limit": "limit(f, x, 0) or \\lim_{x \\to 0} f",
    "derivative": "diff(f, x) or diff(f, x, 2)",
}


def operator(c: Cursor) -> Node:
    """A sum, a product, an integral, a limit, or a derivative that is typed as a call."""
    start, word = c.at, c.take().text
    op = words.BIG_OPERATORS.get(word) or words.CALCULUS[word]
    if word not in words.BIG_OPERATORS and c.peek() == "(":
        with c.inside():
            return _typed(c, op)
    if op == "derivative":
        raise _usage(op)
    scripts = scripts_of(c)
    if op == "integral":
        return _integral(c, scripts, start)
    header = _header(c, op, scripts)
    first, is_bracketed = c.at, c.peek() in words.OPENERS
    body = _body(c)
    if op == "product" and header and c.notation.document:
        body = _up_to_dot(c, first, header[0][0]) or body
    if op == "limit" and header and c.notation.document:
        body = _up_to_limit(c, first, header[0][0]) or body
    if header is None and op == "sum" and c.notation.document and (summed := _over(c, body, scripts)):
        return summed
    if header is None or (c.notation.document and op == "limit" and not mentions(body, header[0][0])):
        if not c.notation.document:
            raise _usage(op)
        return opaque.term(c, start)
    (variable, *rest), direction = header
    factors, outside = list(body.args) if body.op == "mul" else [body], list[Node]()
    is_closed = is_bracketed and not any(mentions(factor, variable) for factor in factors[1:])
    while op == "product" and len(factors) > 1 and not mentions(factors[-1], variable):
        if factors[-1].op not in OPERATORS and not (c.notation.document and c.doubt("product", is_closed)):
            break
        outside.insert(0, factors.pop())
    return joined("mul", [Node(op, joined("mul", factors), variable, *rest, text=direction), *outside])


def _up_to_dot(c: Cursor, start: int, variable: Node) -> Node | None:
    """A product most likely ends at a dot after which nothing has its index."""
    for _, dot in c.ranges(start, c.at, "*")[:-1]:
        rest = c.attempt(expressions.term, dot + 1, c.at)
        if rest and not mentions(rest, variable):
            body = c.attempt(_body, start, dot) if c.doubt("product", True) else None
            c.at = dot if body else c.at
            return body
    return None


def _up_to_limit(c: Cursor, start: int, variable: Node) -> Node | None:
    """A limit ends at a dot after which another limit in the same letter begins."""
    for _, dot in c.ranges(start, c.at, "*")[:-1]:
        rest = c.attempt(expressions.term, dot + 1, c.at)
        if (
            rest
            and rest.op == "limit"
            and rest.args[1] == variable
            and (body := c.attempt(_body, start, dot))
        ):
            c.at = dot
            return body
    return None


def _over(c: Cursor, body: Node, scripts: dict[str, tuple[int, int]]) -> Node | None:
    """`\\sum_i`, `\\sum_{x \\in S}` or `\\sum_{i,j}`: a sum over a set that is only named."""
    if not scripts:  # A bare sum is over the one index that its terms have.
        indices = {x for part in walk(body) if part.op == "name" for x in part.args if x.op == "name"}
        is_plain = [x.text for x in indices] in (["i"], ["j"], ["k"])
        return Node("over", body, *indices, opaque.of([]), text="sum") if is_plain else None
    if "_" not in scripts:
        return None
    start, end = scripts["_"]
    head, *rest = c.ranges(start, end, *words.RELATIONS, ":")
    variables = c.attempt(lambda c: expressions.separated(c, expressions.expression, ","), *head)
    if not variables or any(v.op != "name" for v in variables):
        return None
    said = [*(c.tokens[head[1] : end] if rest else []), *c.tokens[slice(*scripts.get("^", (0, 0)))]]
    for variable in reversed(variables):
        body = Node("over", body, variable, opaque.of(said), text="sum")
    return body


def _usage(op: str) -> Unreadable:
    return Unreadable(f"cannot read the {op}: write {_USAGE[op]}")


def _body(c: Cursor) -> Node:
    return Node("neg", expressions.term(c)) if c.accept("-") else expressions.term(c)


def has_both_scripts(c: Cursor) -> bool:
    """Whether a subscript and a superscript come next."""
    if c.peek() not in ("_", "^") or not c.peek(1):
        return False
    return {c.peek(), c.peek(c.closing(1) + 1 - c.at if c.peek(1) == "{" else 2)} == {"_", "^"}


def scripts_of(c: Cursor) -> dict[str, tuple[int, int]]:
    """Where the subscript and the superscript are, which are read later."""
    found: dict[str, tuple[int, int]] = {}
    while c.peek() in ("_", "^") and c.peek() not in found:
        mark, start = c.take().text, c.at
        braced = c.peek() == "{" or (c.peek() == "(" and not c.notation.tex)
        if braced:
            c.at = c.closing() + 1
        else:
            calls.skip_script(c)
            while not c.notation.document and c.peek(-1).isdigit() and c.peek().isdigit():
                if c.token().gap:
                    break
                c.take()
        found[mark] = start + braced, c.at - braced
    return found


def script_at(c: Cursor, span: tuple[int, int] | None) -> Node | None:
    """The statement in a script, or None where there is none that can be read."""
    if span is None:
        return None
    return c.attempt(expressions.statement, *span)


def _is(node: Node | None, *signs: str) -> bool:
    return node is not None and node.op == "relation" and node.text in signs and node.args[0].op == "name"


def _is_value(node: Node | None) -> bool:
    return node is not None and node.op not in ("relation", "and", "or", "not", "iff", "implies")


def _header(c: Cursor, op: str, scripts: dict[str, tuple[int, int]]) -> tuple[list[Node], str] | None:
    """The variable and the range or the point, and a limit's direction."""
    if op == "limit":
        if "_" not in scripts:
            return None
        resume, (c.at, end) = c.at, scripts["_"]
        try:
            return _approach(c, end)
        except Unreadable:
            return None
        finally:
            c.at = resume
    low, high = script_at(c, scripts.get("_")), script_at(c, scripts.get("^"))
    if low and high and _is(high, "=") and _is(low, "=") and high.args[0] == low.args[0]:
        high = high.args[1]
    if low and high and _is(low, "=") and _is_value(high):
        return [*low.args, high], ""
    if low and high and low.text in ("i", "j", "k") and high.op == "name" and c.notation.document:
        return [low, ZERO if c.doubt("from 0", False) else ONE, high], ""
    if low and "^" not in scripts and _is(low, "=") and op == "sum" and c.notation.document:
        is_endless = low.args[1] in (ZERO, ONE) and c.doubt("endless", True)
        return ([*low.args, INFINITY], "") if is_endless else None
    if "_" in scripts and "^" not in scripts and (listed := c.attempt(_run, *scripts["_"])):
        return listed, ""
    if low and "^" not in scripts and _is(low, ">=", ">"):
        first = low.args[1] if low.text == ">=" else Node("add", low.args[1], ONE)
        return [low.args[0], first, INFINITY], ""
    if low and low.op == "and" and len(low.args) == 2 and "^" not in scripts:
        below, above = low.args
        if _is(above, "<=") and below.text == "<=" and below.args[1] == above.args[0]:
            return [above.args[0], below.args[0], above.args[1]], ""
    return None


def _run(c: Cursor) -> list[Node]:
    r"""The variable and the ends of `x \in \{0, 1, 2\}` or `k \in \{1, \dots, n\}`."""
    variable = calls.named(c, calls=False)
    c.expect("\\in")
    if c.peek() != "\\{":
        raise c.unexpected()
    with c.inside():
        items = expressions.separated(c, expressions.expression, ",")
    shown = items[: items.index(DOTS)] if DOTS in items[-2:] else items
    values = [int(item.text) for item in shown if item.op == "number" and item.text.isdigit()]
    if variable.op != "name" or not values or values != list(range(values[0], values[0] + len(shown))):
        raise Unreadable("its values are no run of integers")
    return [variable, items[0], INFINITY if items[-1] == DOTS else items[-1]]


def _approach(c: Cursor, end: int) -> tuple[list[Node], str]:
    """`x \\to 0^+` and the like, up to `end`."""
    tail = "".join(token.text for token in c.tokens[c.at : end][-4:])
    suffix = next((s for s in ("^{+}", "^{-}", "^+", "^-", "+", "-") if tail.endswith(s)), "")
    with c.until(end - len(suffix)):
        variable = calls.named(c, calls=False)
        arrow = c.accept(*_ARROWS, "to", "=", ",")
        if not arrow or variable.op != "name":
            raise _usage("limit")
        point = expressions.expression(c)
    c.at = end
    return [variable, point], suffix.strip("^{}") or _ARROWS.get(arrow, "")


def differential_ahead(c: Cursor) -> bool:
    """Whether `dx` comes next."""
    if c.peek() == "d":
        return c.token(1).kind == "letter" or c.peek(1) in (*words.ACCENTS, "{", "(", "[")
    return not c.notation.tex and is_typed_differential(c.peek())


def is_typed_differential(word: str) -> bool:
    """Whether it is a word such as `dx` or `dtheta`."""
    return word[:1] == "d" and (len(word) == 2 or word[1:] in words.GREEK)


def differential(c: Cursor, sign: str = "d") -> Node:
    """The variable of the `dx` that comes next."""
    if is_typed_differential(c.peek()):
        return name(c.take().text[1:])
    c.expect(sign)
    variable = expressions.argument(c) if c.peek() == "{" else calls.named(c, calls=False)
    if variable.op != "name":
        raise Unreadable(f"cannot read the variable after {sign}")
    return variable


def _integral(c: Cursor, scripts: dict[str, tuple[int, int]], start: int) -> Node:
    low, high = script_at(c, scripts.get("_")), script_at(c, scripts.get("^"))
    low, high = (end.args[1] if end and _is(end, "=") else end for end in (low, high))
    c.integrals += 1
    try:
        body = ONE if differential_ahead(c) else _integrand(c)
    finally:
        c.integrals -= 1
    if c.peek() == "d" and c.peek(1) in ("(", "[") and c.notation.document:
        c.take()
        changed = expressions.factor(c)
        variable = _running(c, changed)
        body = Node("mul", body, Node("derivative", changed, variable, ONE))
    elif differential_ahead(c):
        variable = differential(c)
        if not c.integrals and differential_ahead(c):
            raise Unreadable("an integral has more than one differential")
        if body == ONE and not c.integrals and expressions.starts_factor(c):
            body = expressions.term(c)
        elif c.notation.document and c.peek() == "(" and not c.token().gap:
            measure, c.at = variable, c.closing() + 1
            if c.peek(-3) != "(" or c.token(-2).kind != "letter":
                return opaque.term(c, start)
            if low and high and _is_value(low) and _is_value(high) and c.doubt("weight", False):
                weight = Node("call", name(f"d{measure.text}"), x := name(c.peek(-2)))
                return Node("integral", Node("mul", body, weight), x, low, high)
            ends = [token for span in scripts.values() for token in c.tokens[slice(*span)]]
            label = Node("opaque", measure, opaque.of(ends), text="d# #")
            return Node("over", body, name(c.peek(-2)), label, text="integral")
        elif c.notation.document and is_capital(variable) and [x.text for x in variable.args] in _TIMES:
            ends = [token for span in scripts.values() for token in c.tokens[slice(*span)]]
            label = Node("opaque", name(letter_of(variable)), opaque.of(ends), text="d# #")
            return Node("over", body, variable.args[0], label, text="integral")  # along a path, as with dB_s
    elif found := _differential_on_top(body):
        body, variable = found
    elif c.notation.document:
        known = (body, low, high) if low and high and _is_value(low) and _is_value(high) else ()
        return Node("vague", *known, text="an integral without a differential")
    else:
        raise _usage("integral")
    c.integrated.add(variable.text)
    if low and high and _is_value(low) and _is_value(high):
        return Node("integral", body, variable, low, high)
    if not c.notation.document:
        if scripts:
            raise _usage("integral")
        return Node("antiderivative", body, variable)
    if not scripts:
        return Node("antiderivative", body, variable)
    region = [token for span in scripts.values() for token in c.tokens[slice(*span)]]
    if [token.text for token in region if token.text not in ("{", "}")] == ["\\mathbb", "R"]:
        return Node("integral", body, variable, Node("neg", INFINITY), INFINITY)
    return Node("over", body, variable, opaque.of(region), text="integral")


def _running(c: Cursor, changed: Node) -> Node:
    """The new variable in the differential of a substitution, as in `d(\\sigma u + \\mu)`."""
    c.doubt("differential", True)
    for letter in "zuvwyxts":
        if name(letter) in unknowns(changed):
            return name(letter)
    raise Unreadable("cannot tell the variable of the differential")


def _integrand(c: Cursor) -> Node:
    """All the terms up to the differential, or the first alone if it has the differential in it."""
    start = c.at
    if c.peek() not in ("+", "-"):
        first = expressions.term(c)
        if _differential_on_top(first) or c.peek() not in ("+", "-", "\\wedge", "\\vee"):
            return first
    c.at = start
    return expressions.expression(c)


def _differential_on_top(body: Node) -> tuple[Node, Node] | None:
    """The integrand and the variable of `\\frac{x \\, dx}{1 + x}`."""
    *before, last = body.args if body.op == "mul" else [body]
    if last.op == "div":
        *rest, variable = operands(last.args[0], "mul")
        if variable.op == "name" and variable.text.startswith("d "):
            rest, variable = [*rest, name("d")], name(variable.text[2:])
        if rest and rest.pop() == name("d") and variable.op == "name":
            return joined("mul", [*before, Node("div", joined("mul", rest or [ONE]), last.args[1])]), variable
    return None


def between(c: Cursor, body: Node, start: int) -> Node:
    """`body` at a point, or its increase between two, from the scripts after a bar or a bracket."""
    scripts = scripts_of(c)
    low, high = script_at(c, scripts.get("_")), script_at(c, scripts.get("^"))
    if low and _is(low, "="):
        variables, low = [low.args[0]], low.args[1]
    else:
        free = sorted((v for v in unknowns(body) if v.op == "name"), key=repr)
        variables = [v for v in free if v.text in c.notation.integrated] if high else []
        usual = [v for v in free if v.text in "xtuyzs"] if c.notation.document else free
        variables = variables or (usual if high else [])
    high = high.args[1] if high and _is(high, "=") else high
    if not low or len(variables) != 1 or not _is_value(low) or ("^" in scripts and not _is_value(high)):
        if not c.notation.document:
            raise Unreadable("cannot tell which variable the bar is for: write |_{x=0}^{1}")
        return opaque.term(c, start)
    if c.notation.document:
        c.doubt("bar", True)

    def value(end: Node, side: str) -> Node:
        if INFINITY in (end, *end.args):
            return Node("limit", body, variables[0], end, text=side)
        return Node("at", body, variables[0], end)

    return Node("add", value(high, "-"), Node("neg", value(low, "+"))) if high else value(low, "")


def _typed(c: Cursor, op: str) -> Node:
    """The arguments of `sum(f, k, 0, n)`, `sum(f, (k, 0, n))`, `sum(f, k=0..n)` and their like."""
    body = expressions.expression(c)
    if op == "limit":
        if not c.accept(",", "as", "for"):
            raise _usage(op)
        return _typed_limit(c, body)
    if op == "derivative":
        c.expect(",")
        items = _items(c)
        while items:
            variable = items.pop(0)
            order = items.pop(0) if items and items[0].op != "name" else ONE
            if variable.op != "name":
                raise _usage(op)
            body = slopes.derivative(c, body, [(variable, order)], c.at)
        return body
    while c.accept(",", "for"):
        if c.peek() in ("(", "{", "[") and "," in c.outermost(c.at + 1, c.closing()):
            with c.inside():
                items = _items(c)
        else:
            items = _items(c)
        if items[0].op != "name" or len(items) not in ((1, 3) if op == "integral" else (3,)):
            raise _usage(op)
        body = Node(op if len(items) == 3 else "antiderivative", body, *items)
    if body.op not in (op, "antiderivative"):
        raise _usage(op)
    return body


def _items(c: Cursor) -> list[Node]:
    items: list[Node] = []
    while True:
        if c.peek() == "(" and "," in c.outermost(c.at + 1, c.closing()):
            with c.deeper(), c.inside():
                items += _items(c)
        else:
            items.append(expressions.expression(c))
        if not c.accept(",", "=", "from", "to", "in", "..", "\\dots"):
            return items


def _typed_limit(c: Cursor, body: Node) -> Node:
    texts = [token.text for token in c.tokens[c.at : c.end]]
    last = len(texts) - 1 - texts[::-1].index(",") if "," in texts else 0
    option = "".join(texts[last + 1 :]).removeprefix("dir=").strip("'\"")
    sides = {"+": "+", "right": "+", "-": "-", "left": "-", "+-": ""}
    has_option = last > 1 and option in sides
    (variable, point), side = _approach(c, c.at + last if has_option else c.end)
    c.at = c.end
    return Node("limit", body, variable, point, text=sides[option] if has_option else side)
