"""A stream of TeX tokens in which the author's macros are learnt and expanded. No TeX is run."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from symq.errors import InputError
from symq.read.sources import blocks
from symq.read.sources.lexer import Lexer
from symq.read.tokens import Token, lex
from symq.read.vocabulary import commands

MAX_EXPANSION = 100_000  # tokens that one use of a macro may grow to

_DIGITS = tuple("123456789")
_NEW = commands("newcommand renewcommand providecommand DeclareRobustCommand newrobustcmd")
_XPARSE = commands("NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand ProvideDocumentCommand")
_DEF = commands("def gdef edef xdef")
_XPARSE_ENVIRONMENT = commands("NewDocumentEnvironment RenewDocumentEnvironment DeclareDocumentEnvironment")
_DEFINERS = (_NEW | _XPARSE | _DEF | _XPARSE_ENVIRONMENT) | commands(
    "let DeclareMathOperator DeclarePairedDelimiter DeclarePairedDelimiterX "
    "newenvironment renewenvironment NewEnviron RenewEnviron"
)
# Authors restyle these without changing what they mean.
_FIXED = commands(
    "begin end left right frac sqrt label tag input include chapter section subsection subsubsection "
    "paragraph title item footnote caption ref eqref cite text quad ensuremath qed [ ] ( )"
)


@dataclass(frozen=True)
class Macro:
    """A body, and for each parameter the token that ends it ("" for none).

    `default` makes #1 optional. `collects` names the environment whose inside is the last parameter.
    """

    body: tuple[Token, ...]
    delimiters: tuple[str, ...] = ()
    default: tuple[Token, ...] | None = None
    prefix: int = 0
    starred: bool = False
    collects: str = ""

    @cached_property
    def is_program(self) -> bool:
        """Whether the body branches or uses TeX's insides, as packages do for layout."""
        return any(re.match(r"\\if(?!f$)|\\.*@", token.text) for token in self.body)


_STANDARD = {
    name: Macro(tuple(lex(body)), ("",) * count)
    for name, count, body in (
        ("\\mathchoice", 4, "#1"),
        ("\\texorpdfstring", 2, "#1"),
        ("\\xspace", 0, ""),
        ("\\protect", 0, ""),
        ("\\pause", 0, ""),
        ("\\alert", 1, "#1"),
        ("\\eqalign", 1, "\\begin{aligned}#1\\end{aligned}"),
        ("\\cr", 0, "\\\\"),
        ("\\resizebox", 3, "#3"),
        ("\\scalebox", 2, "#2"),
        # From packages, and from style files that a document comes without.
        ("\\abs", 1, "\\left|#1\\right|"),
        ("\\norm", 1, "\\left\\|#1\\right\\|"),
        ("\\cancelto", 2, "#2"),
        ("\\widebar", 0, "\\overline"),
        *((name, 0, "\\mathrm{d}") for name in ("\\dif", "\\dd")),
        ("\\E", 0, "\\mathbb{E}"),
        *((f"\\{word}", 0, f"\\operatorname{{{word}}}") for word in ("Var", "Cov", "Prob")),
    )
}


class Expander:
    """The macros known so far, and the work that expanding them has cost."""

    def __init__(self, macros: dict[str, Macro] | None = None) -> None:
        self.macros = _STANDARD | (macros or {})
        self.allowance = 10 * MAX_EXPANSION
        self._shadowed: list[dict[str, Macro | None]] = []

    def define(self, name: str, macro: Macro) -> None:
        """Learn a macro. One that replaces another does so only until the end of its group."""
        if self._shadowed and name in self.macros:
            self._shadowed[-1].setdefault(name, self.macros[name])
        if name not in _FIXED:
            self.macros[name] = macro

    def open_group(self) -> None:
        """Enter a group or an environment."""
        self._shadowed.append({})

    def close_group(self) -> None:
        """Leave one."""
        for name, macro in (self._shadowed.pop() if self._shadowed else {}).items():
            self.macros[name] = macro or self.macros[name]

    def expand(self, tokens: Sequence[Token]) -> list[Token]:
        """The tokens of one formula, expanded."""
        stream = Stream(iter(tokens), self)
        return list(iter(lambda: stream.expanded(in_maths=True), None))


class Stream:
    """The tokens of one file.

    Attributes:
        runaway: what was still looked for when the file ended, and the line on which the search began.
    """

    def __init__(self, tokens: Iterator[Token], expander: Expander) -> None:
        self._tokens, self._expander = tokens, expander
        self._ahead: list[Token] = []
        self._growth = self._reach = 0
        self._is_script = False
        self.runaway: tuple[str, int] | None = None

    def words(self) -> Token | None:
        """The plain words that come next, if they come straight from the file."""
        return self._tokens.words() if isinstance(self._tokens, Lexer) and not self._ahead else None

    def raw(self) -> Token | None:
        """The next token, unexpanded."""
        if self._ahead:
            return self._ahead.pop()
        self._growth = 0
        self._expander.allowance += 20
        return next(self._tokens, None)

    def push(self, tokens: Sequence[Token]) -> None:
        """Put tokens back."""
        self._ahead.extend(reversed(tokens))

    def accept(self, text: str) -> bool:
        """Move past the next token if it is this one."""
        token = self.raw()
        if token and token.text != text:
            self.push([token])
        return token is not None and token.text == text

    def until(self, closer: str) -> list[Token]:
        """The tokens up to a closer that is outside all braces. The closer is dropped."""
        depth, found = 0, []
        while (token := self.raw()) and not (depth == 0 and token.text == closer):
            depth += (token.text == "{") - (token.text == "}")
            found.append(token)
        self._note_end(token, found, closer)
        self._reach = max(self._reach, (token or (found[-1] if found else Token(""))).span[1])
        return found

    def inside(self, environment: str) -> list[Token]:
        """The tokens up to the `\\end` of an environment that has begun. The `\\end` is dropped."""
        depth, found = 0, []
        while token := self.raw():
            if token.text in ("\\begin", "\\end"):
                name = self.argument()
                if "".join(part.text for part in name) == environment:
                    depth += 1 if token.text == "\\begin" else -1
                if depth < 0:
                    break
                found += [token, *self.braced(token, name)]
            else:
                found.append(token)
        self._note_end(token, found, f"\\end{{{environment}}}")
        return found

    def _note_end(self, last: Token | None, found: list[Token], closer: str) -> None:
        if last is None and found and not self.runaway:
            self.runaway = closer, found[0].line

    def braced(self, command: Token, name: list[Token]) -> list[Token]:
        """The argument just read for `command`, with its braces again."""
        start, end = command.span[1], max(command.span[1], name[-1].span[1] if name else 0)
        is_typed = bool(name) and name[0].span != command.span
        opener, closer = ((start, start + 1), (end, end + 1)) if is_typed else (command.span, command.span)
        brace = command._replace(gap=False)
        return [brace._replace(text="{", span=opener), *name, brace._replace(text="}", span=closer)]

    def argument(self) -> list[Token]:
        """The next group without its braces, or the next token."""
        token = self.raw()
        while token and token.kind == "comment":
            token = self.raw()
        self._reach = max(self._reach, token.span[1] if token else 0)
        return [] if token is None else self.until("}") if token.text == "{" else [token]

    def word(self) -> str:
        """The next argument as text."""
        return "".join(" " * token.gap + token.text for token in self.argument()).strip()

    def optional(self) -> list[Token] | None:
        """The next argument in square brackets, if there is one."""
        return self.until("]") if self.accept("[") else None

    def expanded(self, in_maths: bool) -> Token | None:
        """The next token that is neither a macro nor part of a definition."""
        macros = self._expander.macros
        while (token := self.raw()) and token.text[0] == "\\" and not token.kind:
            name, self._reach = token.text, token.span[1]
            if name in ("\\begin", "\\end"):
                environment = self.argument()
                name += "{" + "".join(part.text for part in environment) + "}"
                if name not in macros:
                    self.push(self.braced(token, environment))
            if name in macros and (in_maths or not macros[name].is_program):
                self._use(token, macros[name])
            elif name == "\\ensuremath":
                self._ensure_maths(token, in_maths)
            elif name in _DEFINERS:
                self._define(name)
            elif name == "\\iffalse" or (name == "\\ifmmode" and not in_maths):
                self._branch()
            elif name == "\\ifmmode":
                taken, ended = self._branch()
                if not ended:
                    self._branch()
                self.push(taken)
            else:
                break
        self._is_script = token is not None and token.text in ("^", "_")
        return token

    def _ensure_maths(self, call: Token, in_maths: bool) -> None:
        """In a formula the braces of `\\ensuremath` group nothing, unless it is a whole script."""
        inside = self.argument()
        around = ("\\(", "\\)") if not in_maths else ("{", "}") if self._is_script else ()
        if around:
            inside = [call._replace(text=around[0]), *inside, call._replace(text=around[1], gap=False)]
        self._spend(call, len(inside))
        self.push([inside[0]._replace(gap=call.gap), *inside[1:]] if inside else [])

    def _spend(self, call: Token, count: int) -> None:
        self._expander.allowance -= count + 1
        if self._growth > MAX_EXPANSION or self._expander.allowance < 0:
            place = f"{call.file}:{call.line}: " if call.file else ""
            raise InputError(
                f"{place}the macro {call.text} is recursive, or expands to over {MAX_EXPANSION:,} tokens"
            )

    def _branch(self) -> tuple[list[Token], bool]:
        """The tokens up to the matching `\\else` or `\\fi`, and whether it was `\\fi`."""
        depth, found = 0, []
        while (token := self.raw()) and not (depth == 0 and token.text in ("\\else", "\\fi")):
            opens = token.text.startswith("\\if") and token.text not in ("\\iff", "\\ifthenelse")
            depth += opens - (token.text == "\\fi")
            found.append(token)
        self._note_end(token, found, "\\fi")
        return found, token is None or token.text == "\\fi"

    def _use(self, call: Token, macro: Macro) -> None:
        growth = self._growth
        if macro.starred:
            self.accept("*")
            self.optional()
        for _ in range(macro.prefix):
            self.raw()
        arguments: list[Sequence[Token]] = []
        for index, delimiter in enumerate(macro.delimiters):
            if index == 0 and macro.default is not None:
                given = self.optional()
                default = [_placed(token, call, call.span) for token in macro.default]
                arguments.append(default if given is None else given)
            else:
                arguments.append(self.until(delimiter) if delimiter else self.argument())
        if macro.collects:
            arguments.append(self.inside(macro.collects))
        out: list[Token] = []
        body, span = iter(macro.body), (call.span[0], max(self._reach, call.span[1]))
        for token in body:
            gap = token.gap
            if token.text == "#" and (token := next(body, token)).text in _DIGITS[: len(arguments)]:
                given = list(arguments[int(token.text) - 1])
                out += [given[0]._replace(gap=gap or given[0].gap), *given[1:]] if given else []
            elif token.text == "\\BODY" and macro.collects:
                out += arguments[-1]
            else:
                out.append(_placed(token, call, span))
            if len(out) > self._expander.allowance:
                break
        self._growth = growth + max(1, len(out) - sum(map(len, arguments)))
        self._spend(call, len(out))
        self.push([out[0]._replace(gap=call.gap), *out[1:]] if out else [])

    def _body(self) -> tuple[Token, ...]:
        return tuple(token for token in self.argument() if token.kind != "comment")

    def _define(self, definer: str) -> None:
        self.accept("*")
        name, define = self.word(), self._expander.define
        if definer in _DEF:
            self._def(name)
        elif definer == "\\let":
            self.accept("=")
            other = self.raw()
            if other and other.text != "\\relax":
                define(name, self._expander.macros.get(other.text, Macro((other._replace(kind="fixed"),))))
        elif definer == "\\DeclareMathOperator":
            define(name, Macro((*lex("\\operatorname{"), *self._body(), Token("}"))))
        elif definer == "\\DeclarePairedDelimiter":
            body = Token("\\left"), *self._body(), *lex("#1\\right"), *self._body()
            define(name, Macro(body, ("",), starred=True))
        elif definer in _XPARSE or definer in _XPARSE_ENVIRONMENT:
            signature, body = re.sub(r"[ +!]", "", self.word()), self._body()
            closing = self._body() if definer in _XPARSE_ENVIRONMENT else None
            if shape := re.fullmatch(r"(?:O\{(.*)\})?(m*)(b?)", signature):
                default = None if shape[1] is None else tuple(lex(shape[1]))
                macro = Macro(body, ("",) * (len(shape[2]) + (default is not None)), default)
                if closing is None:
                    define(name, macro)
                else:
                    self._environment(name, macro, closing, collects=bool(shape[3]))
        else:
            count = "".join(token.text for token in self.optional() or [])
            given = self.optional()
            parameters = ("",) * (int(count) if count in _DIGITS else 0)
            macro = Macro(self._body(), parameters, None if given is None else tuple(given))
            if definer.endswith("environment"):
                self._environment(name, macro, self._body(), collects=False)
            elif definer.endswith("Environ"):
                self._environment(name, macro, tuple(self.optional() or ()), collects=True)
            elif definer == "\\DeclarePairedDelimiterX":
                right = Token("\\right"), *self._body()
                body = Token("\\left"), *macro.body, *self._body(), *right
                define(name, replace(macro, body=body, starred=True))
            elif definer != "\\providecommand" or self._expander.macros.get(name) is _STANDARD.get(name):
                define(name, macro)

    def _environment(self, name: str, opening: Macro, closing: tuple[Token, ...], collects: bool) -> None:
        """Learn an environment. An author's own `proof` is a proof however it is styled."""
        text = "".join(token.text for token in opening.body)
        if blocks.named(name) and not re.search(r"\\\[|\$\$|\\begin\{(equation|align|gather|eqnarray)", text):
            return
        if collects:
            opening = replace(opening, body=opening.body + closing, collects=name)
        else:
            self._expander.define(f"\\end{{{name}}}", Macro(closing))
        self._expander.define(f"\\begin{{{name}}}", opening)

    def _def(self, name: str) -> None:
        pattern = []
        while (token := self.raw()) and token.text != "{":
            pattern += [token.text] if token.kind != "comment" else []
        body = tuple(token for token in self.until("}") if token.kind != "comment")
        marks = [at for at, text in enumerate(pattern) if text == "#"]
        after = ["".join(pattern[at + 2 : at + 3]).replace("#", "") for at in marks[:9]]
        if name.startswith("\\") and name != "\\csname":
            self._expander.define(name, Macro(body, tuple(after), prefix=marks[0] if marks else len(pattern)))


def _placed(token: Token, call: Token, span: tuple[int, int]) -> Token:
    return Token(token.text, call.line, token.gap, token.kind, call.file, span)
