"""Text to tokens, in two stages: `lex` cuts it as TeX does, and `tidy` keeps what has a meaning."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from symq.read import vocabulary as words
from symq.read.tree import Unreadable


class Token(NamedTuple):
    """A character or a command and, once tidied, a word or a sign.

    Attributes:
        gap: whether white space comes before it.
        kind: "letter", "word" (a function, a keyword), "text" (prose in a formula), "reference" (the label
            of an equation that is cited over a sign), "comment" or "".
        span: for a tidied token, the lexed tokens that it was made from.
    """

    text: str
    line: int = 1
    gap: bool = False
    kind: str = ""
    file: str = ""
    span: tuple[int, int] = (0, 0)


_PIECE = re.compile(r"(\s*)(\\[A-Za-z@]+|\\.|\S)", re.S)
_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "0123456789+-n", strict=True))
_SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₙ", "0123456789ijkn", strict=True))
_REPEATED = {"\\iint": 2, "\\iiint": 3}
_AS_OPERATORS = {"\\Sigma": "\\sum", "Σ": "\\sum", "\\Pi": "\\prod", "Π": "\\prod"}
_PAIRS = {"<=": "<=", ">=": ">=", ":=": ":=", "=:": "=:", "==": "=", "\\not=": "!=", "\\not\\in": "\\notin"}
_TYPED_PAIRS = {"**": "^", "->": "\\to", "=>": "\\implies", "<>": "!=", "&&": "and", "..": ".."}
_DEFINING = re.compile(r"[\W]*(def\w*|df|triangle|Delta)\W*$", re.I)
_REFERENCE = re.compile(r"\\[a-zA-Z]*ref\*?\{([^{}]*)\}|\(([A-Z]?\.?\d[\d.]*[a-z]?)\)")
_QUALIFYING = re.compile(r"[?!]|^(d|D|law|st|a\.?s\.?|L|P|dist\w*|\\mathcal\{?[DL]\}?)$")


def lex(text: str, line: int = 1, file: str = "") -> list[Token]:
    """One token a command or character."""
    tokens = []
    for space, piece in _PIECE.findall(text):
        line += space.count("\n")
        tokens.append(Token("\\ " if piece[1:].isspace() else piece, line, bool(space), "", file))
        line += piece.count("\n")
    return tokens


def spell(tokens: Sequence[Token]) -> str:
    """The tokens as text, with white space as single blanks."""
    parts: list[str] = []
    for token in tokens:
        after_command = parts and parts[-1][0] == "\\" and parts[-1][-1].isalpha() and token.text[0].isalpha()
        if parts and (token.gap or after_command):
            parts.append(" ")
        parts.append(token.text or " ")
    return "".join(parts)


def argument(tokens: Sequence[Token], start: int) -> tuple[list[Token], int]:
    """The argument at `start`, a group or one token, and the position after it."""
    if start >= len(tokens):
        raise Unreadable(f"{tokens[-1].text} lacks its argument")
    if tokens[start].text != "{":
        return [tokens[start]], start + 1
    depth = 0
    for end in range(start, len(tokens)):
        depth += {"{": 1, "}": -1}.get(tokens[end].text, 0)
        if depth == 0:
            return list(tokens[start + 1 : end]), end + 1
    raise Unreadable("a { is never closed")


def tidy(tokens: Sequence[Token], split: Callable[[str], list[str]] | None = None) -> list[Token]:
    """Drop spacing and sizes, spell each sign one way, and find the words.

    `split` cuts a run of letters into words where the text is typed. Without it, as in a document,
    each letter stands alone. In typed text `a\\,(b)` is surely a product, and `a\\!(b)` a call.
    """
    tokens = plain_characters(tokens)
    out: list[Token] = []
    start, at, gap = 0, 0, False
    while at < len(tokens):
        token, before = tokens[at], at
        found, at = _next(tokens, at, split)
        if len(found) == 1 and found[0][0] in words.COMPARISONS and tokens[at : at + 1]:
            found, at = _qualified(found, tokens, at)
        if split and out and found[:1] in ([("(", "")], [("[", "")]) and out[-1].kind != "word":
            between = {earlier.text for earlier in tokens[start:before]}
            if "\\," in between and out[-1].text not in (
                "+",
                "-",
                "*",
                "/",
                ",",
                *words.BRACKETS,
                *words.RELATIONS,
            ):
                found = [("\\,", ""), *found]
            elif between & {"\\!", "\\mathopen"}:
                found = [(found[0][0], "call")]
        spaces = [earlier.text for earlier in tokens[start:before] if earlier.text in words.WIDE_SPACES]
        if found and not split and (len(spaces) > 2 or "\\hspace" in spaces):
            out.append(token._replace(text="\\quad", span=(start, before)))
        for index, (text, kind) in enumerate(found):
            span = start, at
            if len(found) == at - before:
                span = before + index if index else start, before + index + 1
            out.append(Token(text, token.line, (gap or token.gap) and not index, kind, token.file, span))
        if _is_upright_transpose(out, tokens[before].text):
            out[-1] = out[-1]._replace(text="\\top", kind="")
        if [t.text for t in out[-3::2]] == ["{", "}"] and (
            out[-2].text in ("d", "e") or out[-2].kind == "word"
        ):
            out[-3:] = [out[-2]._replace(gap=out[-3].gap, span=(out[-3].span[0], at))]
        start = at if found else start
        gap = not found and (gap or token.gap or len(token.text) == 2 or token.text == "~")
    return _with_cases(_without_inner_braces(out))


def _without_inner_braces(tokens: list[Token]) -> list[Token]:
    """`({a, b})`, as macros write it, is `(a, b)`."""
    opened: list[int] = []
    idle: set[int] = set()
    for at, token in enumerate(tokens):
        if token.text == "{":
            opened.append(at)
        elif token.text in ("\\over", "\\choose") and opened:
            opened[-1] = 0
        elif token.text == "}" and opened and (start := opened.pop()) and at + 1 < len(tokens):
            if (tokens[start - 1].text, tokens[at + 1].text) in (("(", ")"), ("[", "]")):
                idle |= {start, at}
    return [token for at, token in enumerate(tokens) if at not in idle]


def _with_cases(tokens: list[Token]) -> list[Token]:
    """An array with a brace before it and none after is a choice of cases."""
    out: list[Token] = []
    braces: list[int | None] = []
    for at, token in enumerate(tokens):
        if token.text == "\\begin":
            braces.append(len(out) - 1 if out and out[-1].text == "\\{" else None)
        elif token.kind == "environment" and out[-1].text == "\\end" and braces:
            start = braces.pop()
            if start is not None and [t.text for t in tokens[at + 1 : at + 2]] != ["\\}"]:
                has_columns = token.text == "array" and out[start + 3].text == "{"
                head = argument(out, start + 3)[1] if has_columns else start + 3
                token = token._replace(text="cases")
                out[start:head] = [out[start + 1]._replace(span=out[start].span), token]
        out.append(token)
    return out


def _is_upright_transpose(out: list[Token], command: str) -> bool:
    is_upright = command in words.UPRIGHT or command in words.TEXT
    if not (is_upright and out and out[-1].text in ("T", "Tbm")):
        return False
    return next((t.text for t in out[-2:-6:-1] if t.text not in ("{", "-")), "") == "^"


def plain_characters(tokens: Sequence[Token]) -> list[Token]:
    """Unicode scripts as `^{..}` and `_{..}`, italics as letters, `{\\rm d}` as `{\\mathrm{d}}`."""
    out: list[Token] = []
    previous = None
    for token in _without_switches(_with_conditions_outside(tokens)):
        text = token.text
        table = _SUPERSCRIPTS if text in _SUPERSCRIPTS else _SUBSCRIPTS if text in _SUBSCRIPTS else None
        if text.isascii():
            out.append(token)
        elif table and table is previous:
            out.insert(-1, token._replace(text=table[text]))
        elif table:
            mark = "^" if table is _SUPERSCRIPTS else "_"
            out += [token._replace(text=piece) for piece in (mark, "{", table[text], "}")]
        elif len(text) == 1 and unicodedata.name(text, "").startswith("MATHEMATICAL ITALIC"):
            out.append(token._replace(text=unicodedata.normalize("NFKC", text)))
        elif len(text) > 1 or unicodedata.category(text) != "Cf":
            out.append(token)
        previous = table
    return out


def _with_conditions_outside(tokens: Sequence[Token]) -> list[Token]:
    r"""`\text{if $x > 0$,}` as `\text{if} x > 0`."""
    out, texts = list(tokens), [token.text for token in tokens]
    dollars = [at for at, text in enumerate(texts) if text == "$"]
    for first, second in reversed(list(zip(dollars[::2], dollars[1::2], strict=False))):
        start = next((at for at in range(first - 1, max(0, first - 9), -1) if texts[at] == "{"), 0)
        rest = re.match(r"[,.;]?\}", "".join(texts[second + 1 : second + 3]))
        is_condition = "".join(texts[start + 1 : first]) in ("if", "for", "when", "forall")
        if start and rest and is_condition and texts[start - 1] in words.TEXT:
            end = second + 1 + len(rest[0])
            out[first:end] = [tokens[first]._replace(text="}"), *tokens[first + 1 : second]]
    return out


def _without_switches(tokens: Sequence[Token]) -> Iterator[Token]:
    groups: list[int] = []
    for token in tokens:
        if token.text in words.SWITCHES and groups:
            yield from (token._replace(text=words.SWITCHES[token.text]), token._replace(text="{", gap=False))
            groups[-1] += 1
            continue
        if token.text == "{":
            groups.append(0)
        yield from [token] * (1 + (groups.pop() if token.text == "}" and groups else 0))


Found = tuple[list[tuple[str, str]], int]


def _next(tokens: Sequence[Token], at: int, split: Callable[[str], list[str]] | None) -> Found:
    """The (text, kind) pairs that the tokens from `at` begin with, and the position after them."""
    text = tokens[at].text
    ahead = "".join(token.text for token in tokens[at : at + 3])
    pair = "".join(words.SIGNS.get(token.text, token.text) for token in tokens[at : at + 2])
    if len(text) == 1 and text.isascii() and text.isalpha():
        return _letters(tokens, at, split)
    if ahead == "...":
        return [("\\dots", "")], at + 3
    if split and ahead == "<=>":
        return [("\\iff", "")], at + 3
    if at + 1 < len(tokens) and len(text + tokens[at + 1].text) == len(pair) and pair in _PAIRS:
        return [(_PAIRS[pair], "")], at + 2
    if split and at + 1 < len(tokens) and not tokens[at + 1].gap:
        if pair == "!=" and _is_unequal(tokens, at):
            return [("!=", "")], at + 2
        if pair in _TYPED_PAIRS and len(text + tokens[at + 1].text) == 2:
            return [_word(_TYPED_PAIRS[pair])], at + 2
    if text in _AS_OPERATORS and re.match(r"_\{[a-z]=", spell(tokens[at + 1 : at + 5])):
        return [(_AS_OPERATORS[text], "")], at + 1
    if text in words.UNICODE_LETTERS:
        return [(words.UNICODE_LETTERS[text], "letter")], at + 1
    if text in words.BLACKBOARD:
        return [("\\mathbb", ""), (words.BLACKBOARD[text], "letter")], at + 1
    if text in words.SILENT:
        return [], at + (3 if ahead == text + "{}" else 1)
    if text in _REPEATED and ahead[len(text) :][:1] not in ("_", "^") and "\\limits" not in ahead:
        return [("\\int", "")] * _REPEATED[text], at + 1
    if ahead == "{}_":
        return [("\\prescript", "")], at + 2
    if ahead[:2] == "{}" and (
        at == 0 or tokens[at - 1].text[0] not in "\\^_}" or ahead[2:3] in ("+", "-", "=", "&")
    ):
        return [], at + 2
    if text[0] == "\\":
        return _command(tokens, at)
    return [(words.SIGNS.get(text, text), "")], at + 1


def _qualified(found: list[tuple[str, str]], tokens: Sequence[Token], at: int) -> Found:
    """A relation with a script, such as `=_{st}`, compares something other than numbers."""
    if tokens[at].text not in ("_", "^"):
        return found, at
    script, at = argument(tokens, at + 1)
    is_definition = found[0][0] == "=" and _DEFINING.match("".join(token.text for token in script))
    return [(":=" if is_definition else "=?" if found[0][0] == "=" else "\\prec", "")], at


def _is_unequal(tokens: Sequence[Token], at: int) -> bool:
    """Whether the `!=` at `at` is one sign, and not a factorial before an equals sign."""
    if tokens[at].gap or at == 0 or at + 2 >= len(tokens):
        return True
    if tokens[at + 2].gap:
        return False
    marks = [i for i, token in enumerate(tokens) if token.text == "!"]
    if tokens[at - 1].text.isdigit() or any(i + 1 == len(tokens) or tokens[i + 1].text != "=" for i in marks):
        raise Unreadable("`!=` is ambiguous here: write `a != b`, or `n! = b` for a factorial")
    return True


def _word(text: str) -> tuple[str, str]:
    if text in words.INFINITE:
        return "\\infty", ""
    if text in words.FUNCTIONS or text in words.CALCULUS or text in words.KEYWORDS:
        return text, "word"
    return text, "letter" if text[0].isalpha() else ""


def _letters(tokens: Sequence[Token], at: int, split: Callable[[str], list[str]] | None) -> Found:
    end = at + 1
    while end < len(tokens) and not tokens[end].gap:
        text = tokens[end].text
        if not (len(text) == 1 and text.isascii() and (text.isalpha() or (split and text.isdigit()))):
            break
        end += 1
    run = "".join(token.text for token in tokens[at:end])
    if split:
        return [_word(piece) for piece in split(run)], end
    opens = end < len(tokens) and tokens[end].text in ("(", "[", "\\{", *words.LEFT)
    if opens and run in ("exp", "log", "ln", "sin", "cos", "tan", "min", "max", "erf", "erfc", "det", "tr"):
        return [(run, "word")], end
    is_title = len(run) > 2 and run.istitle() and bool(re.search("[aeiou]", run[1:]) or run == "Exp")
    if (opens and (run in words.STATISTICS or is_title)) or run in words.ACRONYMS:
        return [(run, "letter")], end
    if run in ("and", "for", "where", "with") and tokens[at].gap:
        return [(run, "text")], end
    return [(letter, "letter") for letter in run], end


def _command(tokens: Sequence[Token], at: int) -> Found:
    text, at = tokens[at].text, at + 1
    following = tokens[at].text if at < len(tokens) else ""
    if following == "*" and text in ("\\operatorname", "\\hspace", "\\vspace", "\\tag", "\\\\"):
        at += 1
    if text in words.LEFT or text in words.RIGHT:
        if following == ".":
            return [], at + 1
        if following in ("|", "\\vert"):
            is_bar = text in words.RIGHT and at + 1 < len(tokens) and tokens[at + 1].text == "_"
            is_bar = is_bar or _is_unpaired(tokens, at - 1)
            return [("|" if is_bar else "\\lvert" if text in words.LEFT else "\\rvert", "")], at + 1
        return [], at
    if text in words.SILENT_WITH_ARGUMENT:
        return [], argument(tokens, at)[1]
    if text in ("\\begin", "\\end"):
        inside, at = argument(tokens, at)
        return [(text, ""), (spell(inside).rstrip("*") or "?", "environment")], at
    if text in words.TEXT or text in words.UPRIGHT:
        inside, after = argument(tokens, at)
        return _upright(text, inside, at, after)
    if text in ("\\stackrel", "\\overset", "\\underset"):
        return _stacked(tokens, at)
    if text == "\\\\" and following == "[" and not tokens[at].gap:
        close = [token.text for token in tokens[at : at + 12]]
        return [(text, "")], at + (close.index("]") + 1 if "]" in close else 0)
    if text in ("\\tag", "\\label", "\\intertext", "\\shortintertext"):
        inside, at = argument(tokens, at)
        label = "".join(" " * t.gap + t.text for t in inside if t.text not in words.TEXT | {"{", "}", "$"})
        return [(label.strip() or "?", text[1:].removeprefix("short"))], at
    if re.fullmatch(r"\\(eq|c|C|auto)?ref", text):
        inside, at = argument(tokens, at)
        return [(label.strip() or "?", "reference") for label in spell(inside).split(",")], at
    if text == "\\xrightarrow":
        return [("\\to", "")], argument(tokens, at)[1] if following == "{" else at
    if text[1:] in words.GREEK:
        return [(text[1:], "letter")], at
    if text[1:] in words.FUNCTIONS and text[1:] not in ("binom", "choose", "sqrt"):
        return [(text[1:], "word")], at
    return [(words.SIGNS.get(text, text), "")], at


def _is_unpaired(tokens: Sequence[Token], at: int) -> bool:
    r"""Whether a sized bar has an empty partner, as the "given" of `\left. y \right| x` has."""
    way, depth = {"\\left": 1, "\\right": -1}.get(tokens[at].text, 0), 0
    for place in range(at, min(len(tokens) - 1, at + 200) if way > 0 else max(-1, at - 200), way or -1):
        depth += (tokens[place].text == "\\left") - (tokens[place].text == "\\right")
        if depth == 0:
            beyond = [token.text for token in tokens[place + 2 : place + 3]]
            return way != 0 and tokens[place + 1].text == "." and beyond != ["\\\\"]
    return False


def _upright(command: str, inside: list[Token], start: int, end: int) -> Found:
    """Upright type is a function, a name or prose."""
    content = spell([token for token in inside if token.text not in ("\\ ", "~", "\\,")])
    content = content.replace("\\_", "") if command not in words.TEXT else content
    padded = bool(inside) and (inside[0].gap or inside[0].text in ("\\ ", "~"))
    if not content:
        return [], end
    if content in words.FUNCTIONS:
        return [(content, "word")], end
    if command in words.TEXT and content in (",", ".", ";"):
        return [(content, "")], end
    is_name = content.isascii() and content.isalnum() and content[0].isalpha()
    if is_name and command not in words.TEXT and content not in words.KEYWORDS:
        if len(content) == 2 and content[0] == "d" and content != "df":
            return [("d", "letter"), (content[1], "letter")], end
        return [(content + "bb" if content == "V" else content, "letter")], end
    if content in words.STATISTICS or (is_name and len(content) == 1 and not padded):
        return [(content, "letter")], end
    if command in words.TEXT or content in words.KEYWORDS:
        return [(content, "text")], end
    return [], start


def _stacked(tokens: Sequence[Token], at: int) -> Found:
    """A sign with a remark over it. The remark can make `=` a definition, or no equality at all."""
    remark, at = argument(tokens, at)
    below, at = argument(tokens, at)
    sign = [(token.text, token.kind) for token in tidy(below[:8])] if len(below) <= 8 else []
    if [token.text for token in remark] == ["="] and len(sign) == 1 and sign[0][0] not in words.RELATIONS:
        return [("=?", ""), *sign], at  # The remark was left out, and the chain's other links stand.
    if len(sign) != 1 or sign[0][0] not in words.RELATIONS:
        raise Unreadable("only a relation can have something stacked on it")
    note = "".join(token.text for token in remark if token.text not in words.TEXT | words.UPRIGHT)
    cited = [(m[1] or m[2] or "?", "reference") for m in _REFERENCE.finditer(note)]
    note = "" if cited else note.strip("{}")
    if sign[0][0] == "=":
        sign = [(":=" if _DEFINING.match(note) else "=?" if _QUALIFYING.search(note) else "=*", "")]
    elif sign[0][0] == "\\sim" and re.search(r"i\.?i\.?d|ind", note):
        sign = [("\\sim", ""), ("independent", "reference")]
    return [*sign, *cited], at
