"""Decorated names and calls: the part of the grammar that tells `f(x)` from `x(1 - x)`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from symq.read import vocabulary as words
from symq.read.grammar import expressions, opaque, statistics
from symq.read.grammar.cursor import Cursor
from symq.read.tokens import Token
from symq.read.tree import Node, Unreadable, function, name, number

_USUAL_FUNCTIONS = frozenset(["f", "g", "h", "F", "G", "H", "V", "phi", "varphi", "psi", "Phi", "Psi"])
_LABELS = re.compile(r"(\*|\\dagger|\\circ|\\(up|down)arrow|\\pm|\\perp|\+|-)+|\*\w|\w\*")
_NAMES_A_LAW = re.compile(r"N|Ncal|(?!Var|Cov|Cor|Pr)[A-Z][a-z]{2,}(?<!bm)(?<!hat)(?<!bar)(?<!cal)(?<!tilde)")
_MARKS = ("\\bullet", "*", ".", "+")
_DIFFERENTIATED = words.words("r s t u v w x y z tau theta B F N S W X Y Z")
_INDICES = words.words("i j k l m n ell r s t")


@dataclass
class Name:
    """A name as it is being read."""

    base: str
    index: str = ""
    label: str = ""
    primes: int = 0
    indices: list[Node] = field(default_factory=list)
    pattern: str = ""  # the scripts with `#` for each of `indices`, if those say all that they do
    power: Node | None = None
    power_text: str = ""

    def node(self, primes: bool = False) -> Node:
        label = _scripted("^", self.label) + "'" * (self.primes if primes else 0)
        text = self.base + _scripted("_", self.index) + label
        marks = "" if "^" in self.pattern else label
        is_family = bool(self.indices) and self.pattern.count("#") == len(self.indices)
        return Node("name", *self.indices, text=text, family=(self.base + self.pattern + marks) * is_family)


def _scripted(mark: str, text: str) -> str:
    return text and mark + (text if text.isalnum() or len(text) == 1 else f"{{{text}}}")


def script_text(c: Cursor, offset: int = 0) -> str:
    """The text of the argument so far ahead, without its braces."""
    if c.peek(offset) != "{":
        return c.peek(offset)
    inside = c.tokens[c.at + offset + 1 : c.closing(offset)]
    return opaque.canonical(inside) if inside else ""


def skip_script(c: Cursor) -> None:
    """Move past one argument."""
    while c.peek() in words.ACCENTS:
        c.take()
    c.at = c.closing() if c.peek() == "{" else c.at
    c.take()


def _base(c: Cursor) -> str:
    if c.peek() not in words.ACCENTS:
        is_label = c.token().kind == "text" and c.peek().isalnum() and c.peek() not in words.KEYWORDS
        is_label = is_label or c.peek() == "Beta"
        if c.token().kind != "letter" and not is_label and c.peek() not in ("0", "1"):
            raise c.unexpected()
        return c.take().text
    suffix = words.ACCENTS[c.take().text]
    with c.deeper():
        if c.peek() != "{":
            return _base(c) + suffix
        inside = c.tokens[c.at + 1 : c.closing()]
        if suffix == "cal" and len(inside) > 1 and all(token.kind == "letter" for token in inside):
            c.at = c.closing() + 1
            return "".join(token.text for token in inside) + suffix
        with c.inside():
            inner = decorated(c)
        base, mark, rest = inner.node(primes=True).text.partition("_")
        if inner.power:
            raise Unreadable("an accent covers more than a name")
        return base + suffix + mark + rest


def is_braced_name(c: Cursor) -> bool:
    """Whether braces come next that only hold a name, as macros put them: `{\\mathbb E}[X]`, `{A^*}'`."""
    if c.peek() != "{" or not (c.token(1).kind == "letter" or c.peek(1) in (*words.ACCENTS, "{")):
        return False
    end = c.closing()
    inside = [t for t in c.tokens[c.at : end] if t.text not in words.ACCENTS and t.text not in ("{", "}")]
    is_letter = [token.kind for token in inside] == ["letter"]
    return end + 1 < c.end and (is_letter or c.tokens[end + 1].text == "'")


def decorated(c: Cursor) -> Name:
    """A letter with its accents, index, marks and primes, in any order."""
    if c.peek() == "{":
        with c.deeper(), c.inside():
            found = decorated(c)
    else:
        found = Name(_base(c))
        is_increment = found.base == "Delta" and c.token().kind == "letter" and c.notation.document
        if is_increment and c.doubt("increment", True):
            found.base = "Delta " + _base(c)
        elif found.base == "d" and _is_differential(c):
            found.base = "d " + _base(c)
    while True:
        if c.accept("'"):
            found.primes += 1
        elif c.peek() == "_" and not found.index:
            c.take()
            _index(c, found)
        elif not (c.peek() == "^" and _superscript(c, found)):
            return found


def _is_differential(c: Cursor) -> bool:
    """Whether the d before this letter makes one quantity with it, as in `f(x) dx` and `σ dW_t`."""
    is_process = c.peek().isupper() and c.peek(1) == "_" and c.peek(2 + (c.peek(2) == "{")) in ("s", "t", "u")
    if not c.notation.document or not (is_process or c.peek() in _DIFFERENTIATED):
        return False
    return is_process or c.doubt("d is a differential", "d" not in c.notation.bare)


def _index(c: Cursor, found: Name) -> None:
    start = c.at
    if c.peek() == "(" and not c.notation.tex:
        c.at = c.closing() + 1
    elif c.peek().isdigit() and not c.notation.document:
        c.take()
        while c.peek().isdigit() and not c.token().gap:
            c.take()
    elif (
        c.peek() in ("{", "\\infty", "*", "+", "-", *words.ACCENTS)
        or c.peek().isalnum()
        or c.peek() in _MARKS
    ):
        skip_script(c)
    else:
        raise c.unexpected()
    end = c.at
    braced = c.tokens[start].text in ("{", "(")
    inside = c.tokens[start + braced : end - braced]
    if not inside:
        return
    found.index = (
        opaque.canonical(inside).replace("{", "\\{").replace("}", "\\}") if inside[0].text == "\\{" else ""
    )
    found.index = found.index or opaque.canonical(inside)
    inside = _with_primes(inside)
    items = [token for token in inside if token.text != ","]
    is_letter = [token.kind in ("letter", "text", "word") for token in items]
    letters = {token.text.rstrip("'") for token in items}
    if all(is_letter) and len(inside) == len(items) > 2 and not letters <= _INDICES:
        return  # a word
    is_multiple = len(inside) == 2 and inside[0].text in "23456789" and inside[1].text in "nkm"
    is_number = all(t.text.isdigit() for t in inside) and len(inside) > 1 + c.notation.document
    if all(k or t.text.isdigit() or t.text in _MARKS for k, t in zip(is_letter, items, strict=True)):
        has_sign = any(t.text in ("+", "*") for t in inside[1:-1])
        is_long = any(a.text.isdigit() and b.text.isdigit() for a, b in pairwise(inside)) and len(inside) > 2
        if not (is_multiple or is_number or has_sign or is_long):
            found.indices += [
                (number if t.text.isdigit() else name)(t.text) for t in items if t.text not in _MARKS
            ]
            found.pattern += "_" + "".join("•" if t.text in _MARKS else "#" for t in items)
            return
    bare, doubts = set(c.bare), set(c.doubts)
    read = c.attempt(
        lambda c: expressions.separated(c, expressions.expression, ","), start + braced, end - braced
    )
    found.indices += read or [name(token.text) for token in inside if token.kind == "letter"]
    is_rank = c.notation.tex and len(c.outermost(start + braced, end - braced)) <= 2
    is_rank &= inside[0].text in ("(", "[")
    found.pattern += "_?" if not read else "_(#)" if is_rank else "_" + "#" * len(read)  # X_(1) is not X_1
    c.bare, c.doubts = bare, doubts


def _with_primes(tokens: Sequence[Token]) -> list[Token]:
    """The `t'` of `x_{it'}` is one index."""
    found: list[Token] = []
    for token in tokens:
        if token.text == "'" and found and found[-1].kind == "letter":
            found[-1] = found[-1]._replace(text=found[-1].text + "'")
        else:
            found.append(token)
    return found


def _superscript(c: Cursor, found: Name) -> bool:
    """Read a superscript that belongs to the name, or an exponent that comes before the index."""
    text, braced = script_text(c, 1), c.peek(1) == "{"
    after = c.closing(1) + 1 - c.at if braced else 2
    marks = text.replace("'", "")
    signs_number = text in ("+", "-") and not braced and not c.notation.document
    if signs_number and (c.peek(2).isalnum() or c.peek(2) in ("(", ".", "\\frac")):
        return False
    is_words = braced and after == 4 and c.token(2).kind == "text"
    is_words = is_words or (braced and c.notation.document and "," in c.outermost(c.at + 2, c.at + after - 1))
    is_tag = (
        braced and c.peek(2) in ("(", "[", "\\{") and c.closing(2) + 2 == c.at + after and found.base != "e"
    )
    is_tag = is_tag and (after == 6 or (c.peek(after) == "(" and c.notation.document))
    if is_tag and after > 6 and c.notation.document:  # `f^{(n-1)}(x)`, or `p^{(n-1)} (1-p)`
        is_tag = c.doubt("label", not {"+", "-"} & set(c.outermost(c.at + after + 1, c.closing(after))))
    letters = [t.text for t in c.tokens[c.at + 2 : c.at + after - 1]]
    is_pair = len(letters) == 2 and set(letters) <= set("ijkl") and found.base != "e"
    is_pair = is_pair and c.doubt("upper indices", found.base[0].isupper() or found.base == "g")
    is_words = is_words or (_may_be_label(c, found, text, after) and c.doubt("label", True))
    if (text and not marks) or _LABELS.fullmatch(marks) or is_words or is_tag or is_pair:
        found.primes += len(text) - len(marks)
        found.label += marks
        if is_tag and (tag := c.attempt(expressions.expression, c.at + 3, c.at + after - 2)):
            found.indices.append(tag)
            found.pattern += "^(#)"
        elif is_tag or is_words or is_pair or marks.strip("*").isalpha():
            found.indices += [name(t.text) for t in c.tokens[c.at : c.at + after] if t.kind == "letter"]
            found.pattern += "^##" * is_pair
        c.at += after
        return True
    is_small_t = text == "t" and found.base.endswith("bm")
    if (text.removeprefix("-") in ("T", "\\top") or is_small_t) and c.peek(after) != "_":
        return False
    if c.notation.tex and not found.power and c.peek(after) in ("_", "("):
        c.take()
        if text == "\\top":
            skip_script(c)
        found.power, found.power_text = name("T") if text == "\\top" else expressions.exponent(c), text
        return True
    return False


def _may_be_label(c: Cursor, found: Name, text: str, after: int) -> bool:
    r"""Whether a capital in a superscript marks a kind, as in `W^B` and `\tau_k^A`, and counts nothing."""
    is_indexed = c.peek(after) == "_" or any(index.op == "name" for index in found.indices)
    is_marked = found.base[0].isupper() or (is_indexed and found.base not in ("z", "s", "p", "q", "x"))
    return c.notation.document and is_marked and bool(re.fullmatch("[ABD-JLO-SU-W]", text))


def named(c: Cursor, calls: bool = True) -> Node:
    """A name, a call, or an opaque term that begins like one."""
    start = c.at
    if c.peek() in words.OPAQUE_OPERATORS:
        is_probability = c.take().text == "\\Pr"
        return statistics.applied(c, "P", start) if is_probability else opaque.operator_term(c, start)
    if c.token().kind == "text" and c.peek(1) not in (*words.OPENERS, "_"):
        if not c.notation.document or c.peek().split()[0] in words.KEYWORDS:
            raise c.unexpected()
        c.take()
        return opaque.term(c, start)
    if c.peek() in words.ACCENTS and (covered := _covered(c)):
        return covered
    found = decorated(c)
    if calls and (statistic := statistics.after_name(c, found, start)):
        return statistic
    if calls and c.peek() == "(":
        if found.base in ("o", "O", "Ocal") and not found.index:
            with c.inside():
                return Node(
                    "order", expressions.expression(c), text=f"{found.base[0]}{c.tokens[start].span[0]}"
                )
        if found.base in ("o", "O", "Ocal") or (found.base == "Theta" and c.notation.document):
            c.at = c.closing() + 1
            return opaque.vague(c, "an order term")
        if _is_call(c, found):
            return _call(c, found, start)
    if c.peek() == "[" and c.peek(1) != "\\begin" and calls:
        if c.notation.document and (_is_list(c) or (len(found.base) > 1 and found.base.isupper())):
            return opaque.called(c, found.node(primes=True))
        if not found.index and _is_element(c, found):
            start = c.at
            with c.inside():
                found.indices += expressions.separated(c, expressions.expression, ",")
            found.index = opaque.canonical(c.tokens[start + 1 : c.at - 1])
            found.pattern = "_" + "#" * len(found.indices)
    is_array = found.base.endswith("bm") or found.node().text in c.notation.arrays
    if found.primes == 1 and is_array:
        return function("transpose", found.node())
    node = found.node(primes=True)
    if c.peek() != "(" and not (node.text == "T" and c.tokens[start - 1].text in ("^", "{") and start):
        c.bare.add(node.text)
    if found.power_text == "\\top" or (found.power_text == "T" and found.base[0].isupper()):
        return function("transpose", node)
    return Node("pow", node, found.power) if found.power else node


def _covered(c: Cursor) -> Node | None:
    """A bar or the like over a whole expression."""
    start = c.at
    try:
        _base(c)
    except Unreadable:
        if c.depth > 30 or c.tokens[start + 1 : start + 2] == []:
            raise
        c.at = start + 1
        if not c.notation.document and c.tokens[start].text == "\\overline":
            return function("conjugate", expressions.argument(c))
        skip_script(c)
        return opaque.term(c, start)
    c.at = start
    return None


def _is_element(c: Cursor, found: Name) -> bool:
    """Whether square brackets hold an index, as in `x[n]`, and then also in `x[n - 1]`."""
    text = found.node().text
    is_typed = not c.notation.tex and not c.token().gap and c.peek(1) in _INDICES and len(text) == 1
    if (c.closing() == c.at + 2 or is_typed) and not found.power:
        c.called.add(text + "[")
    return text + "[" in c.called | c.notation.called


def _is_list(c: Cursor) -> bool:
    outer = c.outermost(c.at + 1, c.closing())
    divided = "\\mid" in outer or outer.count("|") % 2 == 1 or outer.count("\\|") == 1
    divided = divided or any(pair == ("|", "|") for pair in pairwise(outer[1:-1]))
    return divided or any(text in (",", ";", ":") or text in words.RELATIONS for text in outer)


def _is_call(c: Cursor, found: Name) -> bool:
    """Whether the bracket after a name holds its arguments, and not a factor."""
    known, text = c.notation, found.node().text
    end = c.closing()
    inside = c.tokens[c.at + 1 : end]
    outer = c.outermost(c.at + 1, end)
    if (
        text in known.functions
        or c.token().kind == "call"
        or _is_list(c)
        or ("\\dots" in outer and not {"+", "-", "*"} & set(outer))
        or c.tokens[end].text != ")"
    ):
        c.called.update([text, text + "(|"] if _is_list(c) else [text])
        return True
    if text in known.variables or text in known.arrays or (text == "e" and found.power):
        return False
    if found.primes or _special(c, found, 1):
        return True
    own = [i for i, token in enumerate(inside) if token.text == found.base]
    if known.document and len(inside) == 1 and text + "(|" in known.called:
        return True
    if not found.index and any(i + 1 == len(inside) or inside[i + 1].text not in "(_'" for i in own):
        return False
    raised = c.peek(end + 1 - c.at) in ("^", "!")
    is_sum = "+" in outer or "-" in outer
    is_atom = len(outer) == 1 or outer[1:2] == ["_"] or all(t.isdigit() for t in outer)
    called, bare = text in known.called, text in known.bare
    usual = found.base in _USUAL_FUNCTIONS or (len(found.base) > 1 and found.base not in words.GREEK)
    usual = usual and not found.base.endswith(("bm", "vec"))
    if is_atom and not is_sum and not raised and not found.power:
        c.called.update([text, f"{text}({c.peek(1)})"])
        return not bare or (known.document and c.doubt(f"{text}(x)", True))
    is_negated = outer[:1] == ["-"] and not {"+", "-"} & set(outer[1:]) and not outer[-1].isdigit()
    if known.document and is_negated and end + 1 == len(c.tokens) and c.tokens[0].text == found.base:
        return c.doubt(f"{text}(", True)  # A whole side such as `m(-z)` is seldom a product.
    is_inverse = found.power_text == "-1" and outer[:1] == ["\\frac"] and not raised
    if known.document and (len(found.indices) > 1 or is_inverse) and not is_sum:
        return c.doubt(f"{text}(", True)
    if called != bare and not (bare and usual and known.document):
        return called
    likely = text not in known.nearby if called else not bare and (usual or not (is_sum or raised))
    likely = likely and (called or not found.power) and not (bare and not usual and outer[:2] == ["1", "-"])
    is_shifted = len(outer) == 3 and outer[1] in "+-" and outer[2].isdigit() and outer[0] in _INDICES
    likely = likely or (is_shifted and f"{text}({outer[0]})" in known.called and not raised)
    return c.doubt(f"{text}(", likely) if known.document else likely and not bare


def _special(c: Cursor, found: Name, count: int) -> str:
    """The classical function that a letter stands for when it is called, if any."""
    text = found.node().text
    if text in c.notation.functions or found.label:
        return ""
    if found.node().family[:-1] in words.BESSEL and count == 1 and len(found.indices) == 1:
        is_bessel = text not in c.notation.bare and (found.base in "IJ" or text not in c.notation.called)
        return words.BESSEL[found.node().family[:-1]] if is_bessel or c.notation.bessel else ""
    typed = {("gamma", 1): "gamma", ("beta", 2): "beta"} if not c.notation.tex else {}
    if text == "zeta" and text in c.notation.bare:
        return ""
    return (words.LETTER_FUNCTIONS | typed).get((text, count), "")


def _call(c: Cursor, found: Name, start: int) -> Node:
    opener, end = c.at, c.closing()
    try:
        with c.inside():
            arguments = expressions.separated(c, expressions.expression, ",", ";")
        if any(argument.op == "vague" for argument in arguments):
            raise Unreadable("the arguments are not all numbers")
    except Unreadable:
        if not c.notation.document or c.fuel < 0 or end == opener + 1:
            raise
        c.at = opener
        term = opaque.called(c, found.node(primes=True))
        if _NAMES_A_LAW.fullmatch(found.base) and re.fullmatch(r"#\(#\|#(,#)*\)", term.text):
            term = Node("call", *term.args)  # N(x | m, v) is N(x; m, v).
        return Node("pow", term, found.power) if found.power else term
    special = "" if found.primes else _special(c, found, len(arguments))
    if special and c.notation.document:
        likely = {"gamma": True, "uppergamma": True, "zeta": arguments[0].op == "number"}.get(
            special, c.notation.bessel and special.startswith("bessel")
        )
        special = special if c.doubt(f"{found.base} is classical", likely) else ""
    if found.power and (found.power_text in ("-1", "0", "1") or found.power.op == "name") and not special:
        found.label += found.power_text
        found.indices += [found.power] if found.power.op == "name" else []
        found.pattern += "^#" * (found.power.op == "name")
        found.power = None
    order = re.fullmatch(r"\((\d)\)", found.label)
    if order and not c.notation.document:
        found.label, found.primes = "", found.primes + int(order[1])
        found.indices, found.pattern = found.indices[:-1], found.pattern.removesuffix("^(#)")
    if found.base == "root" and not c.notation.document:
        raise Unreadable("cannot read `root`: write x^(1/n), or use symq.ImplicitRoot from Python")
    if special:
        node = function(special, *found.indices, *arguments)
    elif found.primes and len(arguments) > 1:
        node = Node("call", found.node(primes=True), *arguments)
    else:
        node = Node("call", found.node(), *arguments, text="'" * found.primes)
    return Node("pow", node, found.power) if found.power else node
