"""The words around each formula: where it stands, what it cites, and how the author introduces it.

The document becomes one string in which each formula and reference is a mark, so that a sentence can be
searched like any text. Only English words are looked for.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import lru_cache

from symq.read.sources.outline import Begin, End, Formula, Heading, Prose, Reference, Source

INLINE, DISPLAY, _CITE, STOP = "\ue000", "\ue001", "\ue002", "\ue003"
_REACH = 700
_SENTENCE_END = re.compile(r"(?<!\b[a-z]\.[a-z])(?<!\b[Ee]q)(?<!\bcf)[.?!]\s+(?![a-z])|\n\n")
_CITED = re.compile(rf"{_CITE}([^{STOP}]*){STOP}|\(([A-Z]?\.?\d[\d.]*[a-z]?)\)")
_STATING = ("theorem", "exercise", "question")
_ARGUING = ("proof", "solution", "hint")
_CLOSED = (*_STATING, *_ARGUING, "example", "note", "figure", "algorithm", "abstract", "block")


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})", re.I)


CUES = {
    "follows": _words(
        r"hence|thus|therefore|so that|so\b|gives?\b|giving|yield|impl(y"
        r"|ies)|follows|becomes?\b|obtain|get\b|got\b"
        r"|arrive|substitut|rearrang|simplif|solv|plug|insert|combin"
        r"|reduces|leads? to|equivalent|consequently"
        r"|rewrit|we have|we find|conclude|expand|multiply|divid|apply"
        r"|using|finally|such that|results? in|i\.e"
    ),
    "turns": _words(
        r"if\b|suppos|assum|instead|case|when\b|whenever|for (all|any"
        r"|each|every|even|odd|large|small|[\ue000])"
        r"|similarly|likewise|analogous|otherwise|example|another|other\b"
        r"|special|consider|let\b|choos|tak(e|ing) \ue000"
        r"|set(ting)? \ue000|under\b|replac|modif|alternativ|whereas|contrast|new\b|versus"
        r"|for the (first|second|third|last|former|latter),"
        r"|erlang|determinist|hyperexp|doubling|halving|unlimited|without"
        r"|with (two|three|four)\b"
        r"|(exponential|constant|uniform|general|poisson) (service|arrival|inter)"
        r"|(in|for|with) (the|an?) [^.,]{0,30}(queue|model|system|setting|policy|regime|limit)"
        r"(?! (length|size|time|evidence|parameter))"
    ),
    "sets apart": re.compile(
        r"\W*(?:(?:For|In|At|On)\b(?! (?:other words|particular|sum|total|conclusion|fact|addition|terms|view"
        r"|order|turn|effect|short|this|that|these|convenience|simplicity|later|the end|last|\ue002))"
        r"|(?:Had|Were|Should) \w+ )"
    ),
    "defines": _words(
        r"(?<!by )(?<!from the )(?<!using the )defin|let\b|denote|writ(e|ing)\b|put\b|introduc|abbreviat|call"
    ),
    "recalls": _words(r"(by|from|us(e|ing)|apply\w*) (the |its |their )?(definition|recursion|recurrence)"),
    "asks": _words(r"show|prove|verify|derive|check|obtain|get\b|find\b|arrive|answer|result|conclude"),
    "sets": re.compile(r"(?i)\W*(now,? |next,? |we )*(take|let|set|put|choose|suppose|assume)\b[^.,;]*$"),
    "if": _words(r"if\b|when\b|whenever|given that|case"),
    "provided": re.compile(r"^\W*(if|when|whenever|unless|only|outside|inside|otherwise|elsewhere|near)\b"),
    "chooses": _words(r"(small|larg|great)e(st|r)\b|minimal|least"),
    "instance": re.compile(r"\b(for|if|when|at|given(?: that)?|on) *$", re.I),
    "because": _words(r"since|because|recall|note that|using|used|as\b"),
    "supposes": _words(r"if\b|suppos|assum|let\b|consider|given\b(?! by)|whenever|provided|requir|unless"),
    "attached": re.compile(r"^\W*(where|with|in which|using the \w+|[Hh]ere)\b"),
    "solution": _words(r"sol(ution|v)|roots?\b|satisfie[sd] by"),
    "poses": _words(
        r"solv|solutions? (of|to)|roots?\b|zero(e?s)? of|satisf|equat(e|ing)"
        r"|fixed.point|equations?\b(?! *[(\d\ue002])"
        r"|condition\b|requir|such that|iff\b|only (if|when|in|for|at)\b|when (is|are|does|do)\b|suppos|impos"
        r"|setting\b|must\b|constraint|intersect"
        r"|equal(ly)? \w* ?(when|if)|break.even|indifferent|find\b(?! that)|for wh(ich|at)|median|quantile"
        r"|percentile|determined (by|from)|chosen\b|unique|(exactly|precisely) (if|when)|hypothes|commut"
    ),
    "rough": _words(
        r"approximat|(first|second|leading).order|neglect|ignor|roughly|for (small|large)|modulo|asymptotic"
        r"|is (very )?(small|large)\b|linear terms|higher.order|up to (a"
        r"|an additive) constant|stirling|heuristic"
        r"|dropping|omitting|rounded|rounding"
    ),
    "denies": _words(
        r"wrong(?! (amount|number|order|time|server|queue|class|state)\b)"
        r"|incorrect|false|mistake|erroneous|fallac|tempt|na[iï]ve"
        r"|not (true|correct|valid|hold|the case)|(not|n't) work\b"
        r"|contradict|absurd|impossible|misprint|typo|errat|flaw|common error|(spot|find) the error"
        r"|(never|not) (write|conclude|claim|follow)|(?<!\ue003 )fails\b"
        r"|invalid|nonsens|counterexample|is it true|disprove"
    ),
    "zero": _words(
        r"(set\w*|equat\w*|equal\w*)\b[^.]{0,60}\b(zero|0)\b|vanish|first.order condition|stationary point"
        r"|critical point|root of (this|the) derivative"
    ),
    "property": _words(
        r"symmetr(y|ic)\b(?! (matri|posi|and|\ue000))|(is|are) (even|odd|zero|orthogonal)\b|vanish"
        r"|(one|same) (law|distribution)|zero.mean|equal (rates|means|weights|variances)|identical\b"
        r"|is (an? )?(Bernoulli|sign|indicator|projection|idempotent)\b|unit (circle|vector)"
        r"|is the (average|mean)\W*$|in (seconds|minutes|hours|days|years|per ?cent)\b"
    ),
    "algebra": _words(
        r"finite field|(of|in|has) characteristic (two|\d|\ue000)|Boolean|max.plus|tropical|semiring"
    ),
    "parity": _words(r"(is|are|for|an) (even|odd)\b|(even|odd) (values|integers?|numbers?)\b"),
}
_ALSO_AFTER = ("rough", "parity", "poses", "property")
_CONCLUDES = _words(r"then\b|show\b|prove\b|verify|derive|check\b|it holds|we have")


@dataclass(eq=False)
class Block:
    """A theorem, a proof, an exercise or the like. `subject` is what a proof or a solution belongs to."""

    kind: str
    start: int
    label: str = ""
    end: int = 0
    subject: Block | None = None
    arguments: list[Block] = field(default_factory=list)

    @property
    def is_closed(self) -> bool:
        """Whether what is said in it ends with it."""
        return self.kind in _CLOSED


@dataclass
class Setting:
    """Where a formula stands.

    Attributes:
        at: its offset in the text. `display` counts the displays before it, and `part` the headings.
        blocks: those around it, outermost first, each proof after its theorem.
        before, after: its sentence up to it, and the rest of that sentence.
        lead: all the words since the last display.
        is_conclusion: whether it is what a theorem or an exercise states, and not a hypothesis.
    """

    at: int
    display: int
    section: str
    part: int
    blocks: tuple[Block, ...]
    before: str = ""
    after: str = ""
    lead: str = ""
    cited: tuple[str, ...] = ()
    is_conclusion: bool = False
    is_denied: bool = False

    def says(self, cue: str) -> bool:
        """Whether its sentence has one of the `CUES`."""
        return says(self.before, cue) or (cue in _ALSO_AFTER and says(self.after, cue))


@lru_cache(maxsize=4096)
def says(words: str, cue: str) -> bool:
    """Whether the start of a sentence has one of the `CUES`."""
    return bool(CUES[cue].search(words) or (cue == "turns" and CUES["sets apart"].match(words)))


class Text:
    """The document's words, and each formula with its setting."""

    def __init__(self, source: Source) -> None:
        self.formulas: list[tuple[Formula, Setting]] = []
        self._pieces: list[str] = []
        self._length = self._displays = self._part = 0
        self._section, self._open, self._stated = "", list[Block](), dict[str, Block]()
        self._references: list[tuple[int, str]] = []
        self._found: dict[str, bool] = {}
        for item in source.items:
            self._take(item)
        self.words = "".join(self._pieces)
        for block in self._open:
            block.end = self._length
        for _, setting in self.formulas:
            self._surround(setting)

    def between(self, first: Setting, second: Setting) -> str:
        """The words from one formula to a later one, or the last of them if there are very many."""
        return self.words[max(first.at, second.at - 6 * _REACH) : second.at]

    def has_words(self, pattern: str) -> bool:
        """Whether the pattern is anywhere in the prose."""
        if pattern not in self._found:
            self._found[pattern] = bool(re.search(pattern, self.words))
        return self._found[pattern]

    def references(self, start: int, end: int) -> list[str]:
        """The labels that are cited in this range, if only in a note."""
        first, last = (bisect_left(self._references, (at, "")) for at in (start, end + 1))
        return [label for _, label in self._references[first:last]]

    def _write(self, text: str) -> None:
        if not any(block.kind == "note" for block in self._open):
            self._pieces.append(text)
            self._length += len(text)

    def _take(self, item: object) -> None:
        match item:
            case Prose():
                self._write(re.sub(f"[{INLINE}-{STOP}]", " ", item.text))
            case Reference():
                self._references.append((self._length, item.label))
                self._write(f"{_CITE}{item.label}{STOP}")
            case Heading():
                self._section, self._part = item.text, self._part + 1
                self._write("\n\n")
            case Begin():
                self._begin(item)
            case End() if self._open:
                self._write("\n\n" * (item.kind != "note"))
                self._open.pop().end = self._length
            case Formula():
                blocks = tuple(dict.fromkeys(b for own in self._open for b in (own.subject, own) if b))
                self.formulas.append(
                    (item, Setting(self._length, self._displays, self._section, self._part, blocks))
                )
                self._write(f"{DISPLAY if item.is_display else INLINE}{len(self.formulas) - 1}{STOP}")
                last = [
                    token.text for token in item.tokens[-6:] if token.text[0] != "\\" and token.text != "}"
                ]
                self._write(
                    ". "
                    if last[-1:] == ["."] and item.tokens[-2].text != "\\right"
                    else " " * item.is_display
                )
                self._displays += item.is_display

    def _begin(self, item: Begin) -> None:
        self._write("\n\n" * (item.kind != "note"))
        block = Block(item.kind, self._length, item.label)
        if item.kind in _ARGUING:
            around = next((b for b in reversed(self._open) if b.kind in (*_STATING, "block")), None)
            wanted = "theorem" if item.kind == "proof" else "exercise"
            block.subject = self._stated.get("#" + item.about) or around or self._stated.get(wanted)
            if block.subject:
                block.subject.arguments.append(block)
        elif item.kind in _STATING:
            self._stated[item.kind] = self._stated["#" + (item.label or "?")] = block
        self._open.append(block)

    def _surround(self, setting: Setting) -> None:
        if any(block.kind == "note" for block in setting.blocks):
            return
        behind = self.words[max(0, setting.at - _REACH) : setting.at]
        ahead = self.words[setting.at : setting.at + _REACH].partition(STOP)[2]
        sentences, following = _SENTENCE_END.split(behind), _SENTENCE_END.split(ahead, maxsplit=2)
        setting.lead = behind.rpartition(DISPLAY)[2].partition(STOP)[2] if DISPLAY in behind else behind
        setting.before = sentences[-1] if len(sentences[-1]) <= len(setting.lead) else setting.lead
        if not setting.before.strip() and len(sentences) > 1 and DISPLAY not in sentences[-2]:
            setting.before = sentences[-2]
        setting.after = following[0].partition(DISPLAY)[0]
        setting.cited = tuple(a or b for a, b in _CITED.findall(f"{setting.lead} {setting.after}"))
        closed = [block for block in setting.blocks if block.is_closed]
        # The sentence before its own counts, and the one after, unless that leads up to the next display.
        onward = [
            sentence for sentence in following[1:2] if DISPLAY not in sentence and DISPLAY not in following[0]
        ]
        led = (
            " ".join(_SENTENCE_END.split(setting.lead)[-2:])
            if len(setting.lead) > 12 or setting.lead.strip()[:1].isupper()
            else sentences[-1][-120:]
        )
        rest = (
            setting.after if DISPLAY not in following[0] or setting.after.lstrip(" ,")[:1].islower() else ""
        )
        around = " ".join([led, rest, *onward])
        setting.is_denied = bool(CUES["denies"].search(around)) or any(b.kind == "question" for b in closed)
        if closed and closed[-1].kind in _STATING:
            setting.is_conclusion = self._concludes(setting, closed[-1])
        if closed and closed[-1].kind in ("exercise", "block"):
            end = max(block.end for block in (closed[-1], *closed[-1].arguments))
            setting.is_denied |= bool(CUES["denies"].search(self.words[closed[-1].start : end][:3000]))

    def _concludes(self, setting: Setting, block: Block) -> bool:
        whole = self.words[block.start : block.end][:6000]
        if turn := _CONCLUDES.search(whole) or (
            block.kind == "exercise" and re.search("obtain|conclude", whole)
        ):
            return block.start + turn.start() < setting.at
        return block.kind == "theorem" and not setting.says("supposes")
