"""What words say of letters: "let $A$ be a symmetric matrix", "the $X_i$ are iid copies of $X$"."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence

from symq.read.grammar.conditions import TRAITS, Conditions, size_in, split, whole
from symq.read.indices import reindexed
from symq.read.letter_kinds import is_general
from symq.read.shapes import (
    is_capital,
)
from symq.read.tree import ONE, Node, Unreadable, name
from symq.review.prose import INLINE, STOP, Text
from symq.review.scope import worded_laws
from symq.review.steps import Step

_MARK = rf"{INLINE}\d+{STOP}"
_LIST = rf"{_MARK}(?:(?:,? and | ?, ?| or ){_MARK})*"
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
        rf"(?P<names>{_LIST}),? (?:(?:be|is|are|denotes?|as|has|have) (?:the )?|the |(?=an? )"
        r"|and (?=independent[,.]))"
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
_COPIES = re.compile(
    rf"(?<!\bof ){INLINE}(\d+){STOP},? (?:be|is|are) "
    r"(?:(?:an?|all|each|sequence|set|family|of|i\.?i\.?d\.?|independent|identically|and|rvs?|random"
    r"|variables?),? ){0,8}?"
    r"(?:distributed as|copies of) (?:(?:an?|the|common|generic|random|variable|r\.?v\.?)\s){0,4}"
    rf"{INLINE}(\d+){STOP}"
    r"(?=[.;]|,? (?:with mean|and ha(?:ve|s)|such that|then|so)\b)"
)
_ALONE = re.compile(
    rf"(?<!\bof ){INLINE}(\d+){STOP}(?: of an? \w+)?,? (?:be |is )?(?:random and )?"
    r"independent of (?:any|every)thing else(?=[.;]|, (?:and|then|so)\b)"
)
GIVEN = re.compile(rf"\b([Gg]iven|[Cc]onditional(ly)? on) {INLINE}")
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
_SIGNED = {"brownian", "negative", "real", "normal", "normally", "gaussian", "cauchy"}
_ARRAYS = ("matrix", "vector", "row vector")


class Descriptions:
    """Each phrase that describes some letters, with its first formula."""

    def __init__(self, steps: Sequence[Step], text: Text) -> None:
        self._steps: dict[int, list[Step]] = defaultdict(list)
        for step in steps:
            self._steps[step.position].append(step)
        self._rivals = worded_laws.rivals(text)
        self._worded: dict[int, worded_laws.Worded] = {}
        self.found = [*self._in_words(text), *self._worded_laws(text), *self._kin(text)]

    def is_void(self, found: Conditions, step: Step) -> bool:
        """Whether the step is in the phrase that gives a law, in its derivation, or after another's name."""
        if (said := self._worded.get(id(found))) is None:
            return False
        is_derived = said.is_shown and step.setting.display - said.step.setting.display < 2
        first, last = (bisect_left(self._rivals, (s.setting.at, "")) for s in (said.step, step))
        own = {said.word[:4], "gaus"} if said.word == "normal" else {said.word[:4]}
        is_left = any(word not in own for _, word in self._rivals[first:last][:50])
        is_left &= all(x.op == "name" for x in said.laws)
        return is_derived or is_left or step.position <= said.end

    def _in_words(self, text: Text) -> Iterator[tuple[Step, Conditions]]:
        for noun in re.finditer(rf"\b(?:{_NOUN})(?![\w-])", text.words):
            start = max(0, noun.start() - 160)
            around = text.words[start : noun.end() + 80]
            for match in (match for pattern in _DECLARATIONS for match in pattern.finditer(around)):
                steps = [self._steps[int(n)] for n in re.findall(r"\d+", match["names"])]
                subjects = [x for own in steps for x in _subjects(own)]
                subjects = [x for x in subjects if x.op == "name" or match["words"] == "independent"]
                if match["words"].endswith(("matrix", "matrices")):
                    called = (x.args[0] for own in steps for x in _subjects(own) if x.op == "call")
                    yield from ((steps[0][0], Conditions(traits=[("matrix", (x,))])) for x in called)
                if subjects and start + match.end("words") == noun.end():
                    found, setting = self._described(match["words"], subjects), steps[0][0].setting
                    if GIVEN.search(setting.before) or GIVEN.match(text.words, noun.end() + 1):
                        found.traits = [t for t in found.traits if t[0] not in ("independent", "iid")]
                    yield steps[0][0], found
        for match in _APART.finditer(text.words) if text.has_words("independent of") else ():
            steps = [self._steps[int(n)] for n in re.findall(r"\d+", match["names"])]
            own = [x for each in steps for x in _subjects(each)]
            other = _subjects(self._steps[int(match["other"])])
            groups = [other] if match["iid"] else [own, other]  # Each must be independent within itself.
            is_joint = all(len(group) == 1 and not is_general(group[0]) for group in groups)
            if own and is_joint and all(is_capital(x) and x.op == "name" for x in own + other):
                yield steps[0][0], Conditions(traits=[("independent", (*own, *other))])

    def _kin(self, text: Text) -> Iterator[tuple[Step, Conditions]]:
        """Variables that are copies of another, or independent of all others."""
        for match in _COPIES.finditer(text.words) if text.has_words("distributed as|copies of") else ():
            own, other = (_subjects(self._steps[int(at)]) for at in match.groups())
            if len(own) == len(other) == 1 and is_general(own[0]) and other[0].op == "name":
                traits = [("random", (*own, *other)), ("same law", (*own, *other))]
                yield self._steps[int(match[1])][0], Conditions(traits=traits)
        for match in _ALONE.finditer(text.words) if text.has_words("independent of") else ():
            if (
                len(own := _subjects(self._steps[int(match[1])])) == 1
                and own[0].op == "name"
                and not own[0].args
            ):
                yield self._steps[int(match[1])][0], Conditions(traits=[("apart", (own[0],))])

    def _worded_laws(self, text: Text) -> Iterator[tuple[Step, Conditions]]:
        for said in worded_laws.stated(self._steps, text, _subjects):
            found = Conditions(laws={x: law or Node("vague", text=said.word) for x, law in said.laws.items()})
            found.declare("random", list(said.laws))
            if said.are_independent:
                found.declare("independent", list(said.laws))
            self._worded[id(found)] = said
            yield said.step, found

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


def _subjects(steps: Sequence[Step]) -> list[Node]:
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
        if nodes and nodes[0].op == "call" and is_capital(nodes[0]) and nodes[0].size == 3:
            return nodes[:1] if all(node.op == "relation" for node in nodes[1:]) else []  # a process
        names = [node for node in nodes if node.op == "name"]
        if any(node.op == "vague" for node in nodes) and names and len(names[0].args) == 1:
            return [reindexed(names[0], [name("i")])]
    except Unreadable:
        return []
    return names if len(names) == len(nodes) else []
