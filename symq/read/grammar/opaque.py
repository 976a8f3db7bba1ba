"""The grammar of terms that symq does not look into: conditional densities, suprema and the like.

Such a term is one unknown function of the letters in it: `p(y|\\theta)` is `p(#|#)` of y and θ.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from symq.read import vocabulary as words
from symq.read.grammar import calls, expressions
from symq.read.grammar.cursor import Cursor
from symq.read.tokens import Token
from symq.read.tree import Node, Unreadable, has, name

_SAME = {"\\mid": "|", "\\lvert": "|", "\\rvert": "|", "[": "(", "]": ")"}
_DIVIDERS = (",", ";", ":", "|", "\\mid", "\\|", *words.RELATIONS)


def vague(c: Cursor, what: str) -> Node:
    """Something that is recognised, and stands for no one number."""
    if not c.notation.document:
        raise Unreadable(f"the formula has {what}, which symq cannot check")
    return Node("vague", text=what)


def term(c: Cursor, start: int) -> Node:
    """The tokens from `start` to here as one unknown number."""
    return of(c.tokens[start : c.at])


def of(tokens: Sequence[Token]) -> Node:
    """The unknown that these tokens are, with a slot for each letter."""
    is_slot = [token.kind == "letter" and token.text not in words.STATISTICS for token in tokens]
    slots = [name(token.text) for token, slot in zip(tokens, is_slot, strict=True) if slot]
    shape = [
        token._replace(text="#" if slot else token.text.replace("#", ""))
        for token, slot in zip(tokens, is_slot, strict=True)
    ]
    return Node("opaque", *slots, text=canonical(shape) if shape else "")


def called(c: Cursor, head: Node) -> Node:
    """`p(y | \\mu = 0)` or `KL[P || Q]`: the next brackets, with a slot for each expression in them."""
    end = c.closing()
    slots: list[Node] = []
    shape = ""
    for start, stop in c.ranges(c.at + 1, end, *_DIVIDERS):
        piece = c.attempt(expressions.expression, start, stop) if start < stop else None
        if start < stop:
            slots.append(piece if piece and not has(piece, "vague") else of(c.tokens[start:stop]))
        sign = c.tokens[stop].text if stop < end else ""
        shape += "#" * (start < stop) + {"\\mid": "|", "\\|": "||"}.get(
            sign, sign + " " * sign[-1:].isalpha()
        )
    brackets = c.peek() + c.tokens[end].text
    brackets = brackets if brackets in ("(]", "[)") else "()"  # N(s, t] and N[s, t) count other points.
    c.at = end + 1
    return Node("opaque", head, *slots, text=f"#{brackets[0]}{shape}{brackets[1]}")


def canonical(tokens: Sequence[Token]) -> str:
    """The same text however a term is spaced, braced or bracketed."""
    texts = [_SAME.get(token.text, token.text) for token in tokens]
    kept: list[str] = []
    for text in texts:
        if text == "}" and kept[-2:-1] == ["{"]:
            kept[-2:] = kept[-1:]
        else:
            kept.append(text)
    if kept[0] == "\\mathbb" and len(kept) > 1 and kept[1] in "EPV":
        del kept[0]
    spaced = [f" {text} " if len(text) > 1 and text[-1].isalpha() else text for text in kept]
    text = re.sub(r"(?<![A-Za-z]) +| +(?![A-Za-z])", "", "".join(spaced)).strip()
    return text.replace("\\{", "{").replace("\\}", "}")


def extracts_coefficient(c: Cursor) -> bool:
    """Whether `[z^n]` or `[x^j y^k]` comes next, with something after it to act on."""
    if c.peek() != "[":
        return False
    start, end = c.at, c.closing()
    if not re.fullmatch(r"([a-z](_\w)?\^(\w|\{[^{}]*\}) ?)+|[stuwxyz]", canonical(c.tokens[start:end])[1:]):
        return False
    c.at = end + 1
    acts = expressions.starts_factor(c)
    c.at = start
    return acts


def operator_term(c: Cursor, start: int) -> Node:
    """An operator that symq does not look into, with what it acts on."""
    has_scripts = False
    while c.accept("_", "^"):
        calls.skip_script(c)
        has_scripts = True
    if c.peek() in words.OPENERS and not (has_scripts and c.peek(c.closing() + 1 - c.at) == "^"):
        c.at = c.closing() + 1
    else:
        expressions.factor(c)
        while expressions.starts_factor(c) and not starts_statistic(c):
            expressions.factor(c)
    return term(c, start)


def starts_statistic(c: Cursor) -> bool:
    """Whether another expectation or the like begins here, and so ends the operand of one before it."""
    return c.peek() in words.STATISTICS or (c.peek() in ("\\mathbb", "\\Pr") and not starts_indicator(c))


def starts_indicator(c: Cursor) -> bool:
    """Whether a blackboard 1 or I comes next."""
    return c.peek() in words.ACCENTS and c.peek(1 + (c.peek(1) == "{")) in ("1", "I")
