"""The grammar of expressions and statements, by recursive descent, for typed text and LaTeX alike.

    statement  = chain, joined by not, and, or, implies, iff
    chain      = expression (relation expression)*
    expression = term ((+ | -) term)*
    term       = factor ((* | / | nothing) factor)*
    factor     = primary (^ exponent | !)*

Names and calls are in `calls`, known functions in `functions`, expectations in `statistics`, matrices
and cases in `arrays`, brackets and bars in `brackets`, unknown terms in `opaque`, derivatives in `slopes`,
and sums, integrals and limits in `operators`.
"""

from __future__ import annotations

from collections.abc import Callable

from symq.read import vocabulary as words
from symq.read.caps import MAX_DEPTH
from symq.read.grammar import arrays, brackets, calls, functions, opaque, operators, slopes, statistics
from symq.read.grammar.cursor import Cursor
from symq.read.grammar.numerals import is_digit, numeral
from symq.read.tree import (
    DOTS,
    INFINITY,
    ONE,
    ZERO,
    Node,
    Unreadable,
    function,
    has,
    joined,
    mentions,
    number,
    relation,
    unknowns,
    walk,
)

_STARTERS = words.commands(
    "prescript euler imaginary frac binom sqrt surd infty dots partial underbrace overbrace "
    "emptyset varnothing"
).union(words.BRACKETS, words.ACCENTS, words.OPAQUE_OPERATORS, words.BIG_OPERATORS)
_SET_OPERATIONS = words.commands("cup cap setminus circ oplus odot bmod")


def statement(c: Cursor) -> Node:
    """An expression, a chain of relations, or statements joined by connectives."""
    left = _disjunction(c)
    if connective := c.accept("\\iff", "iff", "\\implies", "implies"):
        return Node(connective.lstrip("\\"), left, _disjunction(c))
    return left


def _disjunction(c: Cursor) -> Node:
    return joined("or", separated(c, _conjunction, "or", "\\vee"))


def _conjunction(c: Cursor) -> Node:
    return joined("and", separated(c, _chain, "and", "\\wedge", "&"))


def _chain(c: Cursor) -> Node:
    if c.accept("not", "\\neg"):
        with c.deeper():
            return Node("not", _chain(c))
    if c.peek() == "(" and _holds_statement(c):
        with c.deeper(), c.inside():
            return statement(c)
    left, links = expression(c), []
    while c.peek() in words.RELATIONS:
        sign, right = c.take().text, expression(c)
        links.append(relation(sign, left, right))
        left = right
    return joined("and", links) if links else left


def _holds_statement(c: Cursor) -> bool:
    end = c.closing()
    ends = c.peek(end + 1 - c.at) in ("", "&", "\\wedge", "\\vee", "\\iff", "\\implies", *words.KEYWORDS)
    return ends and any(token.text in words.COMPARISONS for token in c.tokens[c.at : end])


def separated(c: Cursor, read: Callable[[Cursor], Node], *separators: str) -> list[Node]:
    """One item or more, with any of the separators between them."""
    items = [read(c)]
    while c.accept(*separators):
        items.append(read(c))
    return items


def expression(c: Cursor) -> Node:
    """A sum of terms."""
    start = c.at
    left, signs = added(c), set[str]()
    while sign := c.accept(*(["\\wedge", "\\vee", *_SET_OPERATIONS] if c.notation.document else [])):
        right = added(c)
        signs.add(sign)
        if sign in _SET_OPERATIONS and len(signs) == 1 and not has(left, "vague") and not has(right, "vague"):
            left = Node("opaque", left, right, text=f"#{sign}#")
        elif sign in _SET_OPERATIONS or "add" in (left.op, right.op) or left.size > MAX_DEPTH:
            left = opaque.term(c, start)
        else:
            left = function("Min" if sign == "\\wedge" else "Max", left, right)
    if c.notation.document and c.accept("\\choose", "\\over"):
        raise Unreadable("\\choose and \\over need braces around them")
    return c.noted(left, start)


def added(c: Cursor) -> Node:
    """Terms with their signs."""
    terms: list[Node] = []
    open_indices: list[Node] = []
    while (sign := c.accept("+", "-", "\\pm", "\\mp")) or not terms:
        while again := c.accept("+", "-"):
            if c.notation.document and again == sign:
                raise Unreadable(f"`{sign}` is doubled")
            sign = "-" if (sign == "-") != (again == "-") else "+"
        start = c.at
        part = term(c)
        if sign in ("\\pm", "\\mp"):
            part = opaque.vague(c, "a sign ±")
        if stray := [index for index in open_indices if mentions(part, index)]:
            last = terms[-1]
            if not c.notation.document:
                raise Unreadable(
                    f"it is unclear how far the operator on {stray[0].text} reaches: add brackets"
                )
            if c.doubt("reach", True) and last.op in ("sum", "limit", "over") and stray == [last.args[1]]:
                longer = Node("add", last.args[0], Node("neg", part) if sign == "-" else part)
                terms[-1] = last.with_parts([longer, *last.args[1:]])
                continue
        if {"\\sum", "\\prod", "\\lim"} & set(c.outermost(start, c.at)):
            bound = [node.args[1] for node in walk(part) if node.op in ("sum", "product", "limit", "over")]
            open_indices += [v for v in bound if not any(mentions(t, v) for t in (*terms, part))]
        terms.append(Node("neg", part) if sign == "-" else part)
    return joined("add", terms)


def starts_factor(c: Cursor) -> bool:
    """Whether a factor begins here, with no sign before it."""
    token = c.token()
    if c.integrals and operators.differential_ahead(c):
        return False
    if token.text == "|":
        return not c.bars and c.peek(1) != "_"
    if token.text == "\\|":
        return not c.bars
    if token.kind == "word":
        return token.text not in words.KEYWORDS
    if token.kind == "text":
        return (
            c.notation.document
            and token.text.isalnum()
            and token.text[0].isupper()
            and c.peek(1) in ("(", "_")
        )
    return token.kind == "letter" or token.text in _STARTERS or is_digit(token.text)


def term(c: Cursor) -> Node:
    """A product or quotient of factors."""
    start = c.at
    factors = [factor(c)]
    divisions = 0
    while True:
        if c.accept("*", "\\,"):
            c.accept(c.peek(-1) if c.notation.document else "")
            factors.append(_signed(c))
        elif c.accept("\\otimes"):
            with c.deeper():
                return function("kron", joined("mul", factors), term(c))
        elif c.accept("/"):
            divisions += 1
            if divisions > MAX_DEPTH:
                raise Unreadable(f"the formula is nested more than {MAX_DEPTH} deep")
            factors = [Node("div", joined("mul", factors), _divisor(c))]
        elif c.peek() in ("|", "\\rvert") and c.peek(1) == "_" and not c.bars:
            c.take()
            factors = [operators.between(c, joined("mul", factors), start)]
        elif starts_factor(c):
            factors.append(_juxtaposed(c, factors[-1]))
        else:
            return c.noted(joined("mul", factors), start)


def _juxtaposed(c: Cursor, left: Node) -> Node:
    after_digit = is_digit(c.peek(-1))
    if is_digit(c.peek()) and after_digit and (left.op == "number" or not c.token().gap):
        raise Unreadable(f"{c.unexpected()}: two numbers stand side by side")
    right = factor(c)
    if (
        left.op == "number"
        and after_digit
        and right.op == "div"
        and all(p.op == "number" for p in right.args)
    ):
        c.doubt("mixed number", False)
        if "mixed number" in c.notation.flipped:
            return Node("add", ONE, Node("div", right, left))
    return right


def _divisor(c: Cursor) -> Node:
    """What follows a slash. In print, a/bc is mostly a/(bc); typed, it is refused as ambiguous."""
    factors = [_signed(c)]
    while starts_factor(c):
        if c.notation.document:
            reaches = c.token().kind == "letter" and c.peek() != "e"
            if not c.doubt("slash" if reaches else "short slash", reaches):
                break
        elif c.token().gap:
            break
        else:
            raise Unreadable("a product after `/` is ambiguous: write a/(b*c) or (a/b)*c")
        factors.append(factor(c))
    return joined("mul", factors)


def _signed(c: Cursor) -> Node:
    if sign := c.accept("+", "-"):
        with c.deeper():
            return Node("neg", _signed(c)) if sign == "-" else _signed(c)
    return factor(c)


def factor(c: Cursor) -> Node:
    """A primary with its exponents and factorials."""
    with c.deeper():
        c.accept("\\,")
        start = c.at
        node = _primary(c)
        for _ in range(MAX_DEPTH):
            if c.accept("!"):
                node = function("factorial2" if c.accept("!") else "factorial", node)
            elif c.accept("\\%"):
                if starts_factor(c) and (is_digit(c.peek()) or not c.notation.document):
                    raise Unreadable("`%` is read as per cent, not as a remainder")
                node = Node("div", node, number(100))
            elif c.peek(-1) == "]" and operators.has_both_scripts(c):
                node = operators.between(c, node, start)
            elif c.peek() == "^":
                node = _raised(c, node, start)
            elif c.peek() in ("_", "'"):
                node = _marked(c, node, start)
            else:
                return c.noted(node, start)
        raise Unreadable(f"the formula is nested more than {MAX_DEPTH} deep")


def _raised(c: Cursor, base: Node, start: int) -> Node:
    mark = calls.script_text(c, 1)
    if is_transpose(c, base):
        c.take()
        calls.skip_script(c)
        return function("transpose", Node("pow", base, Node("neg", ONE)) if mark[0] == "-" else base)
    if mark in ("+", "*", "'", "''", "\\dagger", "\\circ") and (
        c.notation.tex or c.peek(1) == "{" or not (c.peek(2).isalnum() or c.peek(2) == "(")
    ):
        c.take()
        calls.skip_script(c)
        return function("Max", base, ZERO) if mark == "+" else opaque.term(c, start)
    c.take()
    return Node("pow", base, exponent(c))


def is_transpose(c: Cursor, base: Node) -> bool:
    """Whether `^T` or `^{-T}` comes next, and is no power."""
    mark = calls.script_text(c, 1).removeprefix("-")
    names = [part.text for part in walk(base) if part.op == "name"]
    if mark == "t" and c.notation.document and any("bm" in text for text in names):
        return c.doubt("transpose", not any(text[0] in "APQ" for text in names))  # Those take t steps.
    if mark != "T":
        return mark == "\\top"
    if not names or names == ["e"]:
        return False
    is_array = any(text[0].isupper() or "bm" in text or text in c.notation.arrays for text in names)
    after = c.peek(c.closing(1) + 1 - c.at if c.peek(1) == "{" else 2)
    goes_on = after[:1].isalpha() or after in ("(", *words.ACCENTS)
    return c.doubt("transpose", is_array or (goes_on and "T" not in c.notation.bare))


def _marked(c: Cursor, base: Node, start: int) -> Node:
    """A bracket with an index or a prime: a transpose, a derivative, a rising factorial or an unknown."""
    if c.peek() == "'" and not any(part.op == "call" for part in walk(base)):
        names = {part.text for part in walk(base) if part.op == "name"}
        if names & c.notation.arrays or any(text[0].isupper() or "bm" in text for text in names):
            c.take()
            return function("transpose", base)
    if c.peek() == "'" and c.notation.document and len(free := unknowns(base)) == 1 and c.peek(-1) != "}":
        order = 0
        while c.accept("'"):
            order += 1
        (x,) = free
        return Node("derivative", base, x, number(order)) if x.op == "name" else opaque.term(c, start)
    if not c.notation.document:
        if c.peek(-1) not in (")", "}") or not c.accept("_"):
            raise c.unexpected()
        with c.script():
            return function("RisingFactorial", base, expression(c))
    if c.take().text == "_":
        index = c.at
        calls.skip_script(c)
        letters = [t for t in c.tokens[index : c.at] if t.text not in ("{", "}", ",")]
        if 0 < len(letters) < 3 and all(t.text in ("i", "j", "k", "l") for t in letters):
            return function("entry", base, *(Node("name", text=t.text) for t in letters))
    return opaque.term(c, start)


def exponent(c: Cursor) -> Node:
    """What follows `^`: TeX's one argument, or as much as a typist means."""
    if c.peek() == "{" or (c.notation.document and c.peek() not in ("\\frac", *words.ACCENTS)):
        with c.deeper():
            return argument(c)
    if c.notation.tex and c.token().kind == "letter" and c.peek(1) != "^":
        with c.script():
            return expression(c)
    with c.deeper():
        if sign := c.accept("+", "-"):
            return Node("neg", exponent(c)) if sign == "-" else exponent(c)
        base = calls.named(c, calls=False) if c.token().kind == "letter" else _primary(c)
        if c.accept("!"):
            base = function("factorial", base)
        return Node("pow", base, exponent(c)) if c.accept("^") else base


def argument(c: Cursor) -> Node:
    """One argument of a command."""
    if c.peek() == "{":
        return brackets.group(c)
    if c.peek() in ("\\frac", *words.ACCENTS):
        with c.deeper():
            return _command(c) if c.peek() == "\\frac" else calls.named(c, calls=False)
    with c.script():
        return expression(c)


def _primary(c: Cursor) -> Node:
    token, start = c.token(), c.at
    text = token.text
    if text in ("0", "1") and (c.peek(1) == "_" or (text == "1" and statistics.has_event(c, 1))):
        return calls.named(c)
    if is_digit(text) or (text == "." and is_digit(c.peek(1))):
        return numeral(c)
    if text in words.BIG_OPERATORS or (token.kind == "word" and text in words.CALCULUS):
        return operators.operator(c)
    if derivative := slopes.leibniz(c):
        return derivative
    if text == "Beta" and c.peek(1) == "(" and {"|", "\\mid", ";"} & set(c.outermost(c.at + 2, c.closing(1))):
        return calls.named(c)  # the density, and not Euler's function
    if token.kind == "word" and text in words.FUNCTIONS:
        return functions.known_function(c)
    if (
        token.kind in ("letter", "text")
        or calls.is_braced_name(c)
        or text in words.ACCENTS
        or text in words.OPAQUE_OPERATORS
    ):
        return calls.named(c)
    if text == "\\begin":
        return arrays.environment(c)
    if text == "\\langle" and c.notation.document:
        return statistics.angled(c)
    if c.notation.document and opaque.extracts_coefficient(c):
        c.at = c.closing() + 1
        term(c)
        return opaque.term(c, start)
    if text in words.BRACKETS:
        return brackets.group(c)
    if text in ("|", "\\|"):
        return brackets.bars(c)
    return _command(c)


def _command(c: Cursor) -> Node:
    start = c.at
    if c.accept("\\infty"):
        return INFINITY
    if constant := c.accept("\\euler", "\\imaginary"):
        return Node("constant", text=constant[1])
    if c.accept("\\frac"):
        return Node("div", argument(c), argument(c))
    if c.accept("\\binom"):
        second = c.closing() + 1 if c.peek() == "{" else c.at + 1
        if functions.is_multinomial(c, second - 1):
            top, c.at = (c.at, second), second
            c.at = c.closing() + 1
            return functions.multinomial(c, top, (second, c.at)) or opaque.term(c, start)
        return function("binomial", argument(c), argument(c))
    if c.accept("\\surd"):
        return function("sqrt", _primary(c) if c.peek() != "\\surd" else factor(c))
    if c.accept("\\sqrt"):
        if c.peek() != "[":
            return function("sqrt", brackets.group(c) if c.peek() == "(" else argument(c))
        order = brackets.group(c)
        return Node("pow", argument(c), Node("div", ONE, order))
    if c.accept("\\underbrace", "\\overbrace"):
        inside = argument(c)
        if c.accept("_", "^"):
            calls.skip_script(c)
        return inside
    if c.accept("\\dots"):
        return DOTS
    if c.accept("\\emptyset", "\\varnothing"):
        return opaque.vague(c, "a set")
    if c.notation.document and (c.accept("\\partial", "\\prescript") or c.peek() == "_"):
        if c.accept("_"):
            calls.skip_script(c)
        factor(c)
        return opaque.term(c, start)
    raise c.unexpected()
