r"""What a document says and shows of its letters: which are matrices, random variables, integers.

A kind comes from a formula (`X \sim \mathrm{Exp}(\lambda)`, `A \in \mathbb{R}^{n \times n}`), from words
("let $A$ be a symmetric matrix") or from use (`A^\top`, `E[y_i]`). What is declared flows forward and
ends with its block. Use counts for the whole section, since to take a matrix for a number would prove false
things.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from symq.read.grammar.conditions import TRAITS, Conditions, law_in, read_conditions, size_in, split, whole
from symq.read.indices import reindexed
from symq.read.letter_kinds import family, is_general
from symq.read.shapes import (
    COLUMN,
    MATRIX,
    Shape,
    arrays_in,
    constant_array,
    is_capital,
    letter_of,
)
from symq.read.tree import ONE, Node, Unreadable, name, walk
from symq.review.prose import INLINE, STOP, Text
from symq.review.scope.equations import is_definition, is_equation, is_open
from symq.review.steps import Step

_MARK = rf"{INLINE}\d+{STOP}"
_LIST = rf"{_MARK}(?:(?:,? and |, ?| or ){_MARK})*"
_SMALL_WORDS = "of|for|with|in|on|to|that|which|where|if|is|are|be|the|and|by|from|as"
_WORD = rf"(?!(?:{_SMALL_WORDS})\b)(?:[\w.-]+|{_MARK}(?:-\w+)?),? "
_NOUN = (
    r"matri(?:x|ces)|vectors?|random variables?|r\.?v\.?s?|integers?"
    r"|constants?|scalars?|independent(?! of (?!each|one))|i\.?i\.?d\.?"
    r"|uncorrelated|symmetric|identically distributed|(?:sub-?)?generators?|idempotent|invertible|orthogonal"
    r"|blocks|stopping times?|random(?=[.,;])|prior|Brownian motion|negative(?=[.,;])|real(?: numbers?)?"
)
_PHRASE = rf"(?:(?:{_WORD}|and (?!{_MARK} )){{0,7}}(?:{_NOUN}))(?![\w-])"
_DECLARATIONS = (
    re.compile(
        rf"(?P<names>{_LIST}),? (?:(?:be|is|are|denotes?|as|has|have) (?:the )?|the |(?=an? ))"
        rf"(?P<words>{_PHRASE})"
    ),
    re.compile(
        rf"\b(?P<words>(?:{_WORD}){{0,5}}(?:{_NOUN})),? (?P<names>{_LIST})(?! "
        rf"(?:is|are|denotes?) (?:the|an?) )"
    ),
)
_APART = re.compile(
    rf"(?P<names>{_LIST}),? (?:be|is|are) (?:(?P<iid>(?:an? )?(?:sequence of )?(?:independent|i\.?i\.?d\b))"
    rf"[\w ,.-]{{0,50}}?)?independent of {INLINE}(?P<other>\d+){STOP}(?! given| conditional)"
)
_TRAIT = re.compile(
    r"(?<!not )(?<!non-)(?<!cross-)\b("
    + "|".join(
        [
            r"positive[- ](?:semi-?)?definite",
            r"identically distributed",
            r"i\.?i\.?d",
            r"(?:row|column) vector",
            r"\w+",
        ]
    )
    + ")"
)
_SYNONYMS = {
    "covariance": "symmetric",
    "precision": "symmetric",
    "correlation": "symmetric",
    "vectors": "vector",
    "constants": "scalar",
    "scalars": "scalar",
    "rvs": "random",
    "stopping": "random",
    "prior": "random",
    "generators": "generator",
    "subgenerator": "matrix",
    "subgenerators": "matrix",
}
_IN_GENERAL = re.compile(r"(?i)\b(in general|otherwise|(not in|without in)?dependen(t|ce))\b")
_GIVEN = re.compile(rf"\b([Gg]iven|[Cc]onditional(ly)? on) {_MARK}")
_PARAMETERS = {word: word for word in ("scale", "standard deviation", "precision")} | {
    "discrete": "integers",
    "failures": "on 0, 1",
}
_SIGNED = {"brownian", "negative", "real", "normal", "normally", "gaussian", "cauchy"}
_ARRAYS = ("matrix", "vector", "row vector")


class Kinds:
    """Every declaration, filed by the letter that it is about."""

    def __init__(self, steps: Sequence[Step], text: Text) -> None:
        self._steps: dict[int, list[Step]] = defaultdict(list)
        for step in steps:
            self._steps[step.position].append(step)
        said = [(step, found) for step in steps if (found := _in_formula(step))]
        said += self._in_words(text)
        self._declared: dict[Node, list[tuple[Step, Conditions]]] = defaultdict(list)
        for step, found in sorted(said, key=lambda item: item[0].number):
            for x in dict.fromkeys(
                [*found.kinds, *found.shapes, *found.laws, *(x for _, xs in found.traits for x in xs)]
            ):
                self._declared[family(x)].append((step, found))
        self._used: dict[tuple[int, Node], list[tuple[Step, Shape]]] = defaultdict(list)
        self._averaged: dict[tuple[int, Node], list[Step]] = defaultdict(list)
        self._defined: dict[tuple[int, Node], int] = {}
        for step in steps:
            if is_equation(step) and not step.index and (is_definition(step) or step.setting.says("defines")):
                self._defined.setdefault((step.setting.part, step.pair[0]), step.number)
            self._note_use(step)

    def at(self, step: Step, nodes: Sequence[Node]) -> Conditions:
        """What is known here of the letters in these formulas."""
        found, laws = Conditions(), dict[Node, Step]()
        parts = list(dict.fromkeys(part for part in walk(*nodes) if part.op in ("name", "call", "opaque")))
        parts += [
            index for part in parts if part.op == "call" for index in part.args[0].args if index.op == "name"
        ]
        for part in parts:
            uses = [
                shape
                for other, shape in self._used.get((step.setting.part, part), [])
                if _shares(other, step)
            ]
            if uses:
                found.shapes[part] = max(uses, key=lambda shape: shape.count(ONE))
        for subject in dict.fromkeys(family(x) for part in parts for x in (part, name(letter_of(part)))):
            filed = self._declared.get(subject, [])
            cut = bisect_right(filed, step.setting.display + 1, key=lambda item: item[0].setting.display)
            for other, said in filed[max(0, cut - 6) : cut]:
                is_later = other.position > step.position
                has_ended = other.setting.part != step.setting.part or any(
                    block.kind == "item" and block not in step.setting.blocks
                    for block in other.setting.blocks
                )
                is_renewed = self._defined.get((step.setting.part, subject), step.number + 1) <= step.number
                is_stale = has_ended and bool(
                    said.laws or said.said("independent", "iid", "same law") or is_renewed
                )
                is_stale |= bool(said.said("independent", "iid") and _IN_GENERAL.search(step.setting.before))
                if (
                    is_open(other, step)
                    and not is_stale
                    and not (is_later and (said.laws or other.setting.is_conclusion))
                ):
                    found.add(own := _about(said, subject))
                    for x in set(own.shapes) - set(own.laws):  # A letter is used anew.
                        found.laws.pop(x, None)
                    laws |= dict.fromkeys(own.laws, other)
        means = [
            x
            for x in parts
            if any(_shares(o, step) for o in self._averaged.get((step.setting.part, family(x)), [])[:3])
        ]
        if means := [x for x in means if x not in found.said("scalar")]:
            found.declare("random", means)
        events = [part.args[0] for part in walk(*nodes) if (part.op, part.text) == ("statistic", "P")]
        compared = [x for part in events if part.op == "relation" for x in part.args if x in found.shapes]
        numbers = [x for x in compared if ONE not in found.shapes[x]]  # A letter is used anew.
        for x, law in found.laws.items():  # A law of one number, stated just now, is about numbers.
            if laws[x].position == step.position:
                numbers += [x, *(arg for arg in law.args if arg.op == "name")]
        found.traits = [
            (word, xs) for word, xs in found.traits if word != "matrix" or not set(xs) & {*numbers}
        ]
        for scalar in (*found.said("scalar"), *numbers):
            found.shapes.pop(scalar, None)
        found.add(step.declared.conditions)
        found.relations = []
        return found

    def _note_use(self, step: Step) -> None:
        if step.problem or not step.sides:
            return
        node = (
            Node("relation", *step.pair, text="=")
            if step.sign in ("=", "=*", ":=")
            else step.sides[step.index].node
        )
        assert node
        for part in walk(node):
            if part.op == "statistic" and part.text in ("E", "Var", "Cov"):
                for x in (x for x in part.args if x.op == "name" and x.family):
                    self._averaged[step.setting.part, family(x)].append(step)
        for part, shape in arrays_in([node], self.at(step, [node]).shapes).items():
            uses = self._used[step.setting.part, part]
            coarse = (ONE if shape[0] == ONE else None, ONE if shape[1] == ONE else None)
            if not constant_array(part) and not any(
                s == coarse and o.setting.blocks == step.setting.blocks for o, s in uses[-3:]
            ):
                uses.append((step, coarse))

    def _in_words(self, text: Text) -> Iterator[tuple[Step, Conditions]]:
        for noun in re.finditer(rf"\b(?:{_NOUN})(?![\w-])", text.words):
            start = max(0, noun.start() - 160)
            around = text.words[start : noun.end() + 80]
            for match in (match for pattern in _DECLARATIONS for match in pattern.finditer(around)):
                steps = [self._steps[int(n)] for n in re.findall(r"\d+", match["names"])]
                subjects = [x for own in steps for x in _subjects(own)]
                if subjects and start + match.end("words") == noun.end():
                    yield steps[0][0], self._described(match["words"], subjects)
        for match in _APART.finditer(text.words) if text.has_words("independent of") else ():
            steps = [self._steps[int(n)] for n in re.findall(r"\d+", match["names"])]
            own = [x for each in steps for x in _subjects(each)]
            other = _subjects(self._steps[int(match["other"])])
            groups = [other] if match["iid"] else [own, other]  # Each must be independent within itself.
            is_joint = all(len(group) == 1 and not is_general(group[0]) for group in groups)
            if own and is_joint and all(map(is_capital, own + other)):
                yield steps[0][0], Conditions(traits=[("independent", (*own, *other))])

    def _described(self, words: str, subjects: list[Node]) -> Conditions:
        found = Conditions()
        traits = [
            _SYNONYMS.get(word) or TRAITS.get(re.sub("[ -]", "", word), word)
            for word in _TRAIT.findall(words.lower())
        ]
        if traits[-1] == "blocks" and all(map(is_capital, subjects)):
            traits = ["matrix"]
        if _SIGNED & set(traits) and not {"positive", "non", "nonnegative", "half", "log"} & set(traits):
            found.declare("signed", subjects)
        is_array = any(trait in _ARRAYS for trait in traits)
        is_random = "random" in traits or not is_array
        for trait in traits:
            if trait in ("independent", "iid", "same law", "uncorrelated"):
                if is_random and not re.search("linear|conditional|pairwise|not ", words):
                    found.declare(trait, subjects)
            elif trait.startswith(("integer", "continuous")):
                found.kinds |= dict.fromkeys(subjects, "real" if trait == "continuous" else "integer")
            elif trait in TRAITS.values() and (
                trait in ("random", "scalar", *_ARRAYS)
                or "matrix" in traits
                or _is_of_matrix(trait, traits, subjects)
            ):
                if not (trait == "scalar" and is_array):
                    found.declare(trait, subjects)
        for mark in re.findall(rf"{INLINE}(\d+){STOP}", words) if is_array else ():
            sizes = self._steps[int(mark)][0]
            shape = size_in(sizes.chain.sides[0], sizes.notation) if not sizes.sign else None
            if shape and (shape[1] != ONE or "vector" in traits):
                found.shapes |= dict.fromkeys(subjects, shape)
        return found


def _is_of_matrix(trait: str, traits: list[str], subjects: list[Node]) -> bool:
    """ "Symmetric" may be said of a function or a random variable too."""
    return trait in ("generator", "idempotent") and "random" not in traits and all(map(is_capital, subjects))


def _shares(other: Step, step: Step) -> bool:
    return is_open(other, step) or is_open(step, other)


def _about(said: Conditions, subject: Node) -> Conditions:
    def own(table: dict) -> dict:
        return {x: value for x, value in table.items() if family(x) == subject}

    traits = [(word, xs) for word, xs in said.traits if subject in map(family, xs)]
    return Conditions([], own(said.kinds), traits, own(said.shapes), own(said.laws))


def _subjects(steps: list[Step]) -> list[Node]:
    r"""The letters that an inline formula names: `$A$`, `$A = B^\top$`, `$X_1, \dots, X_n$` or
    `$\{X_i\}$`.
    """
    first = steps[0]
    items = [first.chain.sides[0], *(first.chain.conditions if not first.sign else [])]
    pieces = [
        piece for item in items for piece in split([t for t in item if t.text not in ("\\{", "\\}")], ",")
    ]
    try:
        nodes = [whole(piece, first.notation) for piece in pieces if piece]
        names = [node for node in nodes if node.op == "name"]
        if any(node.op == "vague" for node in nodes) and names and len(names[0].args) == 1:
            return [reindexed(names[0], [name("i")])]
    except Unreadable:
        return []
    return names if len(names) == len(nodes) else []


def _in_formula(step: Step) -> Conditions | None:
    found = Conditions()
    found.kinds |= step.conditions.kinds
    found.shapes |= step.conditions.shapes
    nodes = [side.node for side in step.sides[: step.index + 1] if side.node]
    processes = [
        x for x in nodes if step.sign == "\\sim" and x.op == "call" and is_capital(x) and x.size == 3
    ]
    subject = next((x for x in nodes if x.op == "name" or x in processes), None)
    if step.sign in ("\\in", "\\sim") and subject:
        with suppress(Unreadable):
            if step.sign == "\\in":
                first = next(
                    t for t, side in zip(step.chain.sides, step.sides, strict=True) if side.node == subject
                )
                tokens = [*first, step.chain.signs[step.index], *step.chain.sides[step.index + 1]]
                found.add(read_conditions(tokens, step.notation))
            else:
                _distributed(found, step, subject)
    found.relations = []
    found.kinds = {x: kind for x, kind in found.kinds.items() if kind in ("integer", "even", "odd")}
    return found if found != Conditions() else None


def _distributed(found: Conditions, step: Step, subject: Node) -> None:
    """A law makes its subject random.

    A capital that is a normal law's second parameter is a covariance matrix.
    """
    right = step.sides[step.index + 1].node
    law = law_in(step.chain.sides[step.index + 1], step.notation)
    if not law and not (right and right.op in ("call", "opaque") and len(letter_of(right)) > 1):
        return
    found.declare("random", [subject])
    if "independent" in step.chain.cited.get(step.index, ()):
        found.declare("independent", [subject])
    spreads = [
        x for arg in (right.parts[1:] if right else ()) for x in walk(arg) if x.op == "name" and is_capital(x)
    ]
    matrices = (
        [x for x in spreads if x.text[0] not in "NKMT" or len(x.text) > 1]
        if right and letter_of(right).endswith(("Ncal", "N"))
        else []
    )
    if matrices:
        found.shapes[subject] = MATRIX if right and len(right.parts) > 2 else COLUMN
        plain = [x for x in matrices if not any(p.text == "transpose" for p in walk(right or x))]
        found.declare("symmetric", [x for x in plain if not constant_array(x)])
    elif law and not step.setting.is_conclusion and not _GIVEN.search(_sentence(step)):
        found.laws[subject] = _as_named(law, _sentence(step))


def _sentence(step: Step) -> str:
    return f"{step.setting.before[-80:]} {step.setting.after[:120]}"


def _as_named(law: Node, sentence: str) -> Node:
    """The law in the parametrisation that its sentence has a word for, or else in the usual one."""
    from symq.decide.probability.named_laws import laws_named

    word = law.text.split()[0]
    readings = [reading.words for reading in laws_named(word, len(law.args))]
    for said, meaning in _PARAMETERS.items():
        named = [at for at, words in enumerate(readings) if meaning in words]
        if named and said in sentence:
            return Node("law", *law.args, text=f"{word} {named[0]}")
    return law
