"""A display's layout: its rows and columns, to chains `a = b = c` with their conditions and numbers."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field

from symq.read import vocabulary as words
from symq.read.caps import MAX_LENGTH
from symq.read.grammar.conditions import split
from symq.read.sources.outline import Formula
from symq.read.sources.tex import DISPLAYS
from symq.read.tokens import Token, plain_characters, spell, tidy
from symq.read.tree import Unreadable

EQUALITIES = ("=", "=*", ":=", "=:", "\\equiv")
_LAYOUTS = words.words("aligned alignedat split gathered subequations multlined array") | DISPLAYS
_JOINERS = ("+", "-", "*", "/", "\\pm", "\\mp")
_CONNECTIVES = ("\\implies", "\\iff", "\\impliedby", "\\Leftarrow")
_CONDITIONAL = re.compile(r"\W*(if|for|when|whenever|provided|as|at|on|given|\\forall)\b")
_CONJUNCTION = re.compile(
    r"\W*(and|or|where|with|so|hence|thus|then|since|because|by|from|using|i\.e|a\.s|w\.p|iff|in|otherwise)\b|\("
)
_PLAIN = re.compile(r"\W*(and|where|with)\W*")
_REASON = re.compile(r"\W*(since|because|by|using|from)")
_CASE = re.compile(r"\W*(otherwise|else|elsewhere|w\.p|with prob|[A-Z]{3,}\W*$)")
_CUT = "a point or a colon in it may be a sign of arithmetic"
_NUMBER = re.compile(r"\(([A-Z]?\.?\d+(?:\.\d+)*[a-z]?|\*+)\)")


@dataclass
class Chain:
    """Sides with a relation between each two.

    Attributes:
        rows: the row of each sign, whose number the step takes.
        conditions: what is said after `\\quad`, "for" or "if".
        caution: why the layout is too unclear for a step to be called wrong.
        explained: whether a remark beside it gives a reason, so that it leans on something else.
        posed: whether it is joined to another by an implication, as equations being solved are.
        aside: whether it is itself a remark.
        attached: whether it comes after "where" or "with", and so explains what is before it.
        cited: for each sign, the labels cited over it or in its row.
        ranges: for each row that says where it holds, what it says.
    """

    sides: list[list[Token]] = field(default_factory=lambda: [[]])
    signs: list[Token] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    conditions: list[list[Token]] = field(default_factory=list)
    caution: str = ""
    explained: bool = False
    posed: bool = False
    aside: bool = False
    attached: bool = False
    cited: dict[int, list[str]] = field(default_factory=dict)
    ranges: dict[int, str] = field(default_factory=dict)

    def extend(self, tokens: list[Token], row: int) -> None:
        """Go on with these tokens. A sign that ends one row and starts the next counts once, in the next."""
        if self.sides[-1] and self.sides[-1][-1].text == tokens[0].text and tokens[0].text in _JOINERS:
            tokens = tokens[1:]
        for token, depth in zip(tokens, _depths(tokens), strict=True):
            if depth > 0 or token.text not in words.RELATIONS or token.kind:
                self.sides[-1].append(token)
            elif self.sides[-1] or not self.signs or self.signs[-1].text != token.text:
                self.signs.append(token)
                self.rows.append(row)
                self.sides.append([])
            else:
                self.signs[-1], self.rows[-1] = token, row

    def bridge(self) -> None:
        """`a = ... = b` is one step, whose working is left out; but `a_1 = ... = a_n` is a list."""
        for at in range(len(self.signs) - 1, 0, -1):
            before, dots, after = self.sides[at - 1 : at + 2]
            is_list = bool(before and after) and before[0].text == after[0].text and len(before + after) < 16
            are_equal = self.signs[at - 1].text in EQUALITIES and self.signs[at].text == "="
            if [token.text for token in dots] == ["\\dots"] and are_equal and not is_list:
                self.signs[at] = self.signs[at]._replace(text="=*")
                del self.sides[at], self.signs[at - 1], self.rows[at - 1]


@dataclass
class Layout:
    """The chains of a formula, the number of each row that has one, and the tokens as they were typed."""

    formula: Formula
    typed: list[Token]
    chains: list[Chain] = field(default_factory=list)
    tags: dict[int, str] = field(default_factory=dict)
    labels: dict[int, str] = field(default_factory=dict)

    def text(self, first: Token, last: Token) -> str:
        """What was typed from one tidied token to another."""
        run = self.typed[first.span[0] : last.span[1]]
        text = re.sub(r"(?<!\\)%.*", "", self.formula.as_typed(run)) or spell(run)
        text = re.sub(r"\\(label|tag\*?)\{[^{}]*\}|\\nonumber|\\notag", " ", text)
        return " ".join((text if "\\begin" in text else re.sub(r"&|\\\\(\[\w*\])?", " ", text)).split())

    def number(self, chain: Chain, row: int, per_row: bool) -> str:
        """The tag, or else the label, of a row; failing that, of the nearest row that shares it."""
        for table in (self.tags, self.labels):
            if row in table:
                return table[row]
        for table in (self.tags, self.labels):
            rows = [
                r for r in table if not per_row or min(chain.rows or [row]) <= r <= max(chain.rows or [row])
            ]
            if rows:
                return table[min(rows, key=lambda r: (r < row, abs(r - row)))]
        return ""


def _depths(tokens: list[Token]) -> list[int]:
    """How many brackets are around each token."""
    depth, found = 0, []
    for token in tokens:
        depth = max(0, depth - (token.text in words.CLOSERS and not token.kind))
        found.append(depth)
        depth += token.text in words.BRACKETS and not token.kind
    return found


def lay_out(formula: Formula) -> Layout:
    """Cut a formula into chains. Raises `Unreadable` if it cannot even be cut."""
    if len(formula.tokens) > MAX_LENGTH:
        raise Unreadable(f"the formula is too long: it has more than {MAX_LENGTH:,} tokens")
    if formula.tokens and formula.tokens[-1].kind == "unclosed":
        raise Unreadable(f"the formula is not closed before {formula.tokens[-1].text}")
    layout = Layout(formula, plain_characters(formula.tokens))
    tokens, environments = _without_wrappers(tidy(layout.typed))
    cited = _references(tokens)
    tokens = _with_braced_signs([token for token in tokens if token.kind != "reference"])
    style = {formula.environment, *environments}
    builder = _Builder(layout, three_columns=bool(style & {"eqnarray", "array", "IEEEeqnarray"}))
    builder.one_formula = bool(style & {"multline", "multlined"})
    for index, row in enumerate(_rows(tokens, layout)):
        builder.row(row, index)
    last = next((chain for chain in reversed(layout.chains) if not chain.aside), None)
    for chain in layout.chains:
        chain.bridge()
        chain.cited = {at: cited[sign] for at, sign in enumerate(chain.signs) if sign in cited}
        chain.conditions = chain.conditions or (last.conditions if last else [])
        if _runs_into_condition(layout, chain):
            chain.caution = "it is unclear where its condition starts"
        if len({text for row, text in chain.ranges.items() if row in chain.rows}) > 1:
            chain.caution = "its rows may be separate cases"
        if any(token.text in ("\\mod", "\\pmod") or re.match(r"mod(ulo)?\b", token.text) for token in tokens):
            chain.caution = "it is a congruence"
    return layout


def _with_braced_signs(tokens: list[Token]) -> list[Token]:
    """`x^+` as `x^{+}`, so that a row that ends with it does not seem to go on."""
    found: list[Token] = []
    for token in tokens:
        is_script = token.text in ("+", "-", "*") and bool(found) and found[-1].text in ("^", "_")
        found += [token._replace(text="{"), token, token._replace(text="}")] if is_script else [token]
    return found


def _references(tokens: list[Token]) -> dict[Token, list[str]]:
    """The labels that are cited after each relation and before the next."""
    found: dict[Token, list[str]] = {}
    sign = None
    for token, depth in zip(tokens, _depths(tokens), strict=True):
        sign = token if _is_relation(token) and not depth else sign
        if sign and token.kind == "reference":
            found.setdefault(sign, []).append(token.text)
    return found


def _without_wrappers(tokens: list[Token]) -> tuple[list[Token], set[str]]:
    """Drop the environments that only arrange the rows of the whole display."""
    out: list[Token] = []
    names: set[str] = set()
    dropped: list[bool] = []
    depth = at = 0
    while at < len(tokens):
        token = tokens[at]
        if token.text == "\\begin" and not token.kind:
            name = tokens[at + 1].text
            dropped.append(name in _LAYOUTS and (depth == 0 or name != "array"))
            if dropped[-1]:
                names.add(name)
                at += 2
                if [t.text for t in tokens[at : at + 3 : 2]] == ["[", "]"]:
                    at += 3
                if name in ("array", "alignedat", "alignat") and at < len(tokens) and tokens[at].text == "{":
                    at += len(split(tokens[at:], "}")[0]) + 1
                continue
        elif token.text == "\\end" and not token.kind and dropped and dropped.pop():
            at += 2
            continue
        depth += (token.text in words.BRACKETS) - (token.text in words.CLOSERS)
        out.append(token)
        at += 1
    return out, names


def _rows(tokens: list[Token], layout: Layout) -> list[list[Token]]:
    """The rows. A break inside brackets is no break, and numbers go to the layout."""
    rows: list[list[Token]] = [[]]
    inside = 0
    for token, depth in zip(tokens, _depths(tokens), strict=True):
        inside += (token.text == "\\begin") - (token.text == "\\end")
        if token.kind in ("tag", "label"):
            (layout.tags if token.kind == "tag" else layout.labels)[len(rows) - 1] = token.text.strip("()")
        elif token.text == "\\\\" and depth == 0:
            rows.append([])
        elif token.kind == "intertext" and rows[-1] and depth == 0:
            rows.append([token])
        elif depth == 0 or inside or token.text not in ("\\\\", "&", "\\quad"):
            rows[-1].append(token)
    for index, row in enumerate(rows):
        marks = [at for at, token in enumerate(row) if token.text in ("\\quad", "\\eqno", "&")]
        texts = [token.text for token in row]
        if bookdown := next((at for at in range(len(row)) if texts[at : at + 2] == ["(", "\\#"]), 0):
            layout.labels[index] = "".join(texts[bookdown + 2 :]).partition(")")[0]
            del row[bookdown:]
        elif marks and (number := _NUMBER.fullmatch("".join(t.text for t in row[marks[-1] + 1 :]))):
            layout.tags[index] = number[1]
            del row[marks[-1] :]
    return rows


def _is_relation(token: Token) -> bool:
    return token.text in words.RELATIONS and not token.kind


def _has_relation(tokens: list[Token], signs: tuple[str, ...] | frozenset[str] = words.RELATIONS) -> bool:
    return len(split(tokens, *signs)) > 1


def _is_open(token: Token) -> bool:
    return token.text in _JOINERS or _is_relation(token)


def _is_whole(cells: list[list[Token]]) -> bool:
    content = [token for cell in cells for token in cell]
    return _has_relation(content) and not _is_open(content[-1])


def _is_list_item(before: list[Token], item: list[Token]) -> bool:
    return [token.text for token in before] == [","] and bool(item) and not _has_relation(item)


def _runs_into_condition(layout: Layout, chain: Chain) -> bool:
    """Whether a side may be two things with only a space between, as in `= f(x) \\; x > 0`."""
    for side, sign in zip(chain.sides[1:], chain.signs[1:], strict=False):
        for (previous, token), depth in zip(itertools.pairwise(side), _depths(side)[1:], strict=True):
            spaced = any(t.text in words.WIDE_SPACES for t in layout.typed[slice(*token.span)])
            if spaced and not (depth or _is_open(previous) or _is_open(token) or sign.text in EQUALITIES):
                return True
    return False


class _Builder:
    """Goes through the rows, deciding for each piece whether it goes on with a chain or starts one."""

    def __init__(self, layout: Layout, three_columns: bool) -> None:
        self.layout, self.three_columns, self.one_formula = layout, three_columns, False
        self.columns: dict[int, Chain] = {}
        self.closed = self.indented = self.posed = self.attached = False

    def row(self, tokens: list[Token], index: int) -> None:
        if tokens and tokens[0].kind == "intertext":
            tokens = tokens[1:]
            for chain in self.columns.values():
                chain.explained = True
        cells = split(tokens, "&")
        width = 3 if self.three_columns else 2
        groups: list[list[list[Token]]] = []
        for at, cell in enumerate(cells):
            after_left_side = at > 0 and bool(cell and cells[at - 1]) and _is_relation(cell[0])
            starts_anew = at > 0 and bool(cell) and not _is_open(cell[0]) and _is_whole(groups[-1])
            is_awaited = at > 0 and bool(cells[at - 1]) and _is_open(cells[at - 1][-1])
            goes_on = after_left_side or is_awaited or (at % width > 0 and not starts_anew)
            if goes_on and groups:
                groups[-1].append(cell)
            else:
                groups.append([cell])
        for column, group in enumerate(groups):
            content = [token for cell in group for token in cell]
            aside = column > 0 and not group[0] and bool(content) and not _is_relation(content[0])
            self._cell(content, index, column, not group[0] and len(group) > 1, aside)

    def _cell(self, tokens: list[Token], row: int, column: int, indented: bool, aside: bool) -> None:
        current = self.columns.get(column) or self.columns.get(0)
        items = _items(tokens)
        conditional = started = False
        for at, (before, item) in enumerate(items):
            said = " ".join(t.text for t in before if t.kind == "text" or t.text == "\\forall")
            conditional = bool(_CONDITIONAL.match(said)) if said else conditional
            if current and said and not conditional and not _PLAIN.fullmatch(said):
                current.explained = True
            if any(token.text in _CONNECTIVES for token in before):
                conditional, self.posed = False, True
                if current:
                    current.posed = True
            if current and said and (conditional or _CASE.match(said) or said.strip() == "or"):
                current.ranges[row] = current.ranges.get(row, "") + said
            if not item:
                continue
            is_cut = at > 0 and [token.text for token in before] in (["."], [":"])
            is_cut = is_cut and not (
                before[0].text == ":"
                and at == 1
                and not _has_relation(items[0][1])
                and len(items[0][1]) < 6
                and items[0][1][:1]
                and items[0][1][0].kind == "letter"
            )
            if current and is_cut and started:
                current.caution = _CUT
            listed = at + 1 < len(items) and _is_list_item(*items[at + 1])
            first = not (started or aside or conditional)
            # Rows of inequalities follow from each other, and are no conditions on the first.
            is_next = first and bool(
                current and current.signs and not _has_relation(current.signs, EQUALITIES)
            )
            stands_alone = not conditional and (
                self.posed
                or (is_next and _has_relation(item))
                or (not listed and _has_relation(item, (*EQUALITIES, "\\sim")))
            )
            if first and column in self.columns and self._goes_on(self.columns[column], item, indented):
                current = self.columns[column]
            elif not current or stands_alone or (first and not self._is_condition(item, row, column)):
                if current and aside:
                    current.explained = True
                current = Chain(posed=self.posed, aside=aside or bool(_REASON.match(said)))
                current.attached = bool(re.match(r"\W*(where|with)", said)) or (
                    said == "and" and self.attached
                )
                self.attached = current.attached
                self.layout.chains.append(current)
                if first or column not in self.columns or (self.posed and not aside):
                    self.columns[column] = current
            else:
                if started and current.conditions and [token.text for token in before] == [","]:
                    current.conditions[-1] += [*before, *item]
                else:
                    current.conditions.append(list(item))
                current.ranges[row] = current.ranges.get(row, "") + spell(item)
                started, self.posed = True, False
                continue
            current.extend(item, row)
            current.caution = "a list goes on after it" if listed else current.caution
            current.caution = _CUT if is_cut and started else current.caution
            started, self.posed = True, False
        if started and column == 0:
            self.closed, self.indented = tokens[-1].text in (",", ";", "."), indented

    def _is_condition(self, item: list[Token], row: int, column: int) -> bool:
        """Whether the first item of a cell only bounds the letters of what came before."""
        return bool(row or column) and len(item) <= 12 and not _has_relation(item, (*EQUALITIES, "\\approx"))

    def _goes_on(self, chain: Chain, item: list[Token], indented: bool) -> bool:
        if _is_relation(item[0]) or not chain.sides[-1] or chain.sides[-1][-1].text in _JOINERS:
            return not self.posed
        if self.closed or self.posed:
            return False
        if not _has_relation(item) or (not chain.signs and (item[0].text in _JOINERS or indented)):
            return True
        if item[0].text in _JOINERS and (indented or self.one_formula or item[0].text != "-"):
            if item[0].text == "-" and self.indented:
                chain.caution = "it is unclear whether a row goes on from the one before"
            return True
        if not chain.signs and self.one_formula:
            return True
        if indented and not self.indented:
            chain.caution = "it is unclear whether a row goes on from the one before"
        return False


def _items(tokens: list[Token]) -> list[tuple[list[Token], list[Token]]]:
    """The formulas of a cell, each with the punctuation, space and words before it."""
    items: list[tuple[list[Token], list[Token]]] = [([], [])]
    tokens = _with_thousands(tokens)
    depths, at = _depths(tokens), 0
    while at < len(tokens):
        token, (before, item) = tokens[at], items[-1]
        rest = [t for t in tokens[at + 1 : at + 4] if t.text != "\\quad"]
        following = rest[0] if rest else Token("")
        at += 1
        if depths[at - 1] > 0:
            item.append(token)
        elif _is_remark(token, following, bool(before) and not item):
            while at < len(tokens) and depths[at] > 0:
                at += 1
            at += 1
            items.append(([following._replace(text="(")], []))
        elif token.text == "\\quad" and item and _joins(item[-1], following, tokens[at:]):
            continue
        elif _separates(token, item, following):
            if item:
                items.append(([], []))
            items[-1][0].append(token)
        else:
            item.append(token)
    return items


def _is_remark(bracket: Token, first: Token, stands_apart: bool) -> bool:
    """Whether a bracket opens words such as "(by symmetry)", and not mathematics."""
    if bracket.text != "(" or first.kind != "text":
        return False
    return stands_apart or " " in first.text or (bracket.gap and bool(_CONJUNCTION.match(first.text)))


def _joins(last: Token, following: Token, rest: list[Token]) -> bool:
    """Whether the formula goes on across a `\\quad`. In `\\quad -1 < x` it does not."""
    return _is_open(last) or (_is_open(following) and not (following.text == "-" and _has_relation(rest)))


def _separates(token: Token, item: list[Token], following: Token) -> bool:
    if token.kind == "text":
        if item and item[-1].text in ("_", "^"):
            return False
        is_name = token.text.isalnum() and following.text in ("(", "[", "\\{", "_")
        is_name = is_name or (not item and (_is_open(following) or following.text == "^"))
        is_word = _CONDITIONAL.match(token.text) or _CONJUNCTION.match(token.text)
        return bool(is_word) or not (item or is_name)
    if token.text == ".":
        return not (following.text.isdigit() and not following.gap)
    return token.text in (",", ";", ":", "\\quad", "\\forall", *_CONNECTIVES)


def _with_thousands(tokens: list[Token]) -> list[Token]:
    """`10,000` outside brackets is one number."""
    marks = "".join(
        "g" if t.gap and t.text.isdigit() else "9" if t.text.isdigit() else t.text[0] for t in tokens
    )
    commas = {match.start() for match in re.finditer(r"(?<=[9g]),(?=999(?!9))", marks)}
    return [
        t
        for at, (t, depth) in enumerate(zip(tokens, _depths(tokens), strict=True))
        if depth or at not in commas
    ]
