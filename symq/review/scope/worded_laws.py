r"""The laws that words give: "let $X$ be exponential with mean $m$", "a Poisson process $N$ of rate $r$"."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from symq.read.grammar.conditions import law_in, split, whole
from symq.read.letter_kinds import is_general, outside_means
from symq.read.shapes import is_capital
from symq.read.tokens import Token, tidy
from symq.read.tree import ONE, Node, Unreadable, has, mentions, name, walk
from symq.review.prose import DISPLAY, INLINE, STOP, Text
from symq.review.steps import Step

_MARK = rf"{INLINE}\d+{STOP}"
_LIST = rf"{_MARK}(?:(?:,? and |, ?){_MARK})*"
_PLAIN = r"(?:(?:an?|the|two|three|new|homogeneous|independent|i\.?i\.?d\.?|identically|and),? ){0,5}"
_LAW = r"(?P<law>exponential|Poisson|Bernoulli|binomial|geometric|normal|Gaussian|uniform|gamma)(?:ly|ally)?"
_NOUN = (
    r"(?: distribut(?:ed|ion))?(?: random variables?| r\.?v\.?s?| (?:arrival )?(?P<process>process)(?:es)?)?"
)
_SHAPES = [
    rf"(?P<names>{_LIST}) (?:be|is|are|has|have|follows?) {_PLAIN}{_LAW}{_NOUN}(?![\w-])",
    rf"(?:\b(?:an?|[Tt]he|two|three|new|independent) |^){_LAW}{_NOUN} (?P<names>{_LIST})",
]
_DECLARED = [re.compile(shape) for shape in _SHAPES]
_ROLE = r"(?:success )?(?:rate|intensit|parameter|mean|probabilit|variance|standard deviation|shape|scale)"
_PARAMETERS = re.compile(
    rf"(?:, independent of {_MARK},)?,? (?:with|of|having|such that|(?P<range>on|over)) (?:the |an? )?"
    rf"(?:common |respective |arrival |interval )?(?P<first>{_ROLE})?\w*(?: parameters?)? ?(?P<values>{_MARK}"
    rf"(?:,? and (?:the )?(?P<second>{_ROLE})?\w* ?{_MARK}(?! (?:is|be|has)\b))?)",
)
# The reading in the table of laws that the roles of the parameters choose.
_READINGS: dict[str, dict[tuple[str, ...], int]] = {
    "exponential": {("rate",): 0, ("parameter",): 0, ("intensit",): 0, ("mean",): 1},
    "poisson": {(role,): 0 for role in ("rate", "parameter", "intensit", "mean")},
    "bernoulli": {(role,): 0 for role in ("parameter", "probabilit", "success probabilit", "mean")},
    "geometric": {(role,): 0 for role in ("parameter", "success probabilit")},
    "binomial": {("parameter", ""): 0},
    "normal": {("mean", "variance"): 0, ("mean", "standard deviation"): 1},
    "gamma": {("shape", "rate"): 0, ("shape", "scale"): 1},
}
_CLAUSE = re.compile(r"(?i)[,;:]|\b(?:let|if|that|suppose|assume|assuming|when|where|since|because)\b")
_OF_ANOTHER = re.compile(r"\b(of|in|at|to|for|from|by|on|with|between|given|state|until|after)\b")
_CONDITIONAL = re.compile(
    r"(?i)\b(given|conditional\w*|conditioned|approximately|asymptotically|not|unless|whether|case|otherwise"
    r"|either|or|failures)\b"
)
_SUPPOSED = re.compile(rf"(?i)\b(if|when|whenever|with probability) {_MARK}(?! (is|are|has|have)\b)")
# All that may follow the parameters. Anything else may truncate, shift, mix or scale the law.
ENDING = re.compile(
    rf"(,? respectively)?(,? and failure probability {_MARK})?(,? (and )?independent of {_LIST})?"
    rf"(,? where {_LIST})? *([.;:]|$|{DISPLAY}|,? (then|so|because|show|we|and (let|suppose|assume|that))\b"
    rf"|,? and {_MARK}( (is|be|has|an?)\b|[.,])|, (and )?the\b|, {DISPLAY})"
)
_ANY_LAW = re.compile(
    r"(?i)\b(exponential|poisson|bernoulli|binomial|geometric|normal|gaussian|uniform|gamma|erlang|pareto"
    r"|weibull|hyper-?exp|log-?normal|determinist|is constant|be constant|(general|arbitrary)(?:ly)? distrib)"
)
_SHOWN = re.compile(r"(?i)\b(then|hence|thus|therefore|so|obtain|show|prove|follows that|because|results?)\b")
TIME = name("t")


@dataclass(frozen=True)
class Worded:
    """That some letters have a law.

    Attributes:
        step: the first formula of the phrase. `end` is the position of its last.
        laws: each letter's. It is None if the phrase gives no parameters that can be used.
        word: the law's name.
        is_shown: whether the text goes on to derive it, so that the next displays must not assume it.
    """

    step: Step
    end: int
    laws: Mapping[Node, Node | None]
    word: str
    is_shown: bool
    are_independent: bool


def stated(
    steps: Mapping[int, Sequence[Step]], text: Text, subjects: Callable[[Sequence[Step]], list[Node]]
) -> Iterator[Worded]:
    """`steps` are by the position of their formula, and `subjects` gives the letters that a formula names."""
    words = re.sub(r"\s", " ", text.words)
    for match in (match for pattern in _DECLARED for match in pattern.finditer(words)):
        named = [steps[int(at)] for at in re.findall(r"\d+", match["names"])]
        letters, first = [x for own in named for x in subjects(own)], named[0][0]
        sentence = f"{first.setting.before} {first.setting.after}"
        is_another = match.start() == match.start("names") and not is_subject(first)
        if not letters or not all(map(is_capital, letters)) or is_another:
            continue
        word = match["law"].lower().replace("gaussian", "normal")
        said = _PARAMETERS.match(words, match.end())
        is_plain = not _CONDITIONAL.search(sentence.partition(DISPLAY)[0][: len(first.setting.before) + 90])
        is_plain &= not _SUPPOSED.search(first.setting.before)
        if not is_plain or (said and not ENDING.match(words, said.end())):
            laws: dict[Node, Node | None] = {_at_a_time(x) if match["process"] else x: None for x in letters}
        elif match["process"] and word == "poisson":
            is_rated = bool(re.search(r"rate|intensit|parameter|mean", first.setting.after.partition(",")[0]))
            is_rated |= "whose" in first.setting.after
            laws = dict(_of_processes(letters, said, steps, is_rated))
        elif not match["process"] and all(x.op == "name" for x in letters):
            found = zip(letters, _laws(word, said, steps, len(letters)), strict=True)
            laws = {x: law if law and _indices(law) <= set(x.args) else None for x, law in found}
        else:
            continue
        after = words[match.end() : match.end() + 20]
        is_apart = bool(
            re.search(r"independent|i\.?i\.?d", match[0]) or re.match(r" are independent[,.]", after)
        )
        is_shown = first.setting.is_conclusion or bool(_SHOWN.search(first.setting.before[-60:]))
        end = max(map(int, re.findall(rf"{INLINE}(\d+)", match[0] + (said["values"] if said else ""))))
        yield Worded(first, end, laws, word, is_shown, is_apart)


def is_subject(step: Step) -> bool:
    """Whether its clause is about it, and not about "the logarithm of" it or the like."""
    return not _OF_ANOTHER.search(_CLAUSE.split(step.setting.before)[-1])


def rivals(text: Text) -> list[tuple[int, str]]:
    """Where the text names a law and no letter that it gives it to, with the start of that name."""
    words = re.sub(r"\s", " ", text.words)
    taken = {m.start("law"): m["names"] for pattern in _DECLARED for m in pattern.finditer(words)}
    return [(m.start(), m[0].lower()[:4]) for m in _ANY_LAW.finditer(words) if m.start() not in taken]


def _at_a_time(process: Node) -> Node:
    return Node("call", process.args[0] if process.op == "call" else process, TIME)


def _indices(law: Node) -> set[Node]:
    """The running indices in its parameters, which its letter must have too."""
    return {index for x in walk(law) if is_general(x) for index in x.args}


def _laws(
    word: str, said: re.Match[str] | None, steps: Mapping[int, Sequence[Step]], count: int
) -> list[Node | None]:
    """The law of each of so many letters."""
    none: list[Node | None] = [None] * count
    if said is None:
        return none
    given = [steps[int(at)][0] for at in re.findall(rf"{INLINE}(\d+)", said["values"])]
    if said["range"]:
        laws = [law_in([Token("U"), *step.chain.sides[0]], step.notation) for step in given]
        return laws * (count // len(laws)) if word == "uniform" and len(laws) in (1, count) else none
    values = [value for step in given for value in _values(step)]
    if not said["first"] and count == 1 and given[0].sign == "=" and not given[0].problem:
        return [_by_its_mean(word, *given[0].pair)]
    usable = [value for value in values if value and not has(value, "vague", "relation")]
    first, second, readings = said["first"] or "", said["second"] or "", _READINGS.get(word, {})
    if len(usable) < len(values) or (word == "binomial" and "p" in (usable[0].text, usable[0].text[:1])):
        return none
    if any(is_capital(x) and x.text not in ("N", "K") for value in usable for x in outside_means(value)):
        return none  # It may be random.
    if (first, second) in readings and len(usable) == 2:
        return [Node("law", *usable, text=f"{word} {readings[first, second]}")] * count
    if (first,) not in readings:
        return none
    is_respective = count == len(usable) and not second
    is_plural = bool(re.search(rf"{_ROLE}(ie)?s ", said[0]))
    if not is_respective and (is_plural or (count > 1 and usable[1:])):
        return none
    return [Node("law", usable[at * is_respective], text=f"{word} {readings[first,]}") for at in range(count)]


def _values(step: Step) -> list[Node | None]:
    r"""Those of `$a$`, `$a > 0$` or `$a, b$`. None stands for what cannot be used."""
    pieces = split(list(step.formula.tokens), ",")
    if len([piece for piece in pieces if piece]) < 2:
        return [step.sides[0].node if step.sides else None]
    try:
        return [whole(piece, step.notation) for piece in split(tidy(step.formula.tokens), ",") if piece]
    except Unreadable:
        return [None]


def _by_its_mean(word: str, left: Node, mean: Node) -> Node | None:
    """The law "with $E X = m$". A geometric one whose mean is written 1/p starts at 1."""
    if (left.op, left.text) != ("statistic", "E") or left.args[0].op != "name":
        return None
    if word == "geometric" and mean.op == "div" and mean.args[0] == ONE and mean.args[1].text == "p":
        return Node("law", mean.args[1], text="geometric 0")
    reading = _READINGS.get(word, {}).get(("mean",))
    return None if reading is None else Node("law", mean, text=f"{word} {reading}")


def _of_processes(
    letters: Sequence[Node], said: re.Match[str] | None, steps: Mapping[int, Sequence[Step]], is_rated: bool
) -> Iterator[tuple[Node, Node | None]]:
    r"""The count up to t. A process that is called `N_\lambda`, and is given no rate, has that one."""
    rates = _laws("poisson", said if said and said["first"] != "mean" else None, steps, len(letters))
    for x, law in zip(letters, rates, strict=True):
        head = x.args[0] if x.op == "call" else x
        is_marked = len(head.args) == 1 and head.args[0].text in ("lambda", "mu") and not is_rated
        rate = law.args[0] if law else head.args[0] if is_marked else None
        is_constant = rate is not None and not has(rate, "call", "opaque")
        is_constant = is_constant and not any(mentions(rate or x, time) for time in (TIME, name("s")))
        mean = Node("mul", rate, TIME) if rate and is_constant else None
        yield Node("call", head, TIME), mean and Node("law", mean, text="poisson 0")
