r"""A known law: a moment, a density or a transform of a letter that is declared with a named law.

    Let $X \sim \mathrm{Exp}(\lambda)$. Then   E[X^2] = 1/\lambda^2    % caught

The usual parametrisation is meant, unless the sentence names another. Notation that the field shares, such
as Φ, comes in the same way: it proves only if the document has a word for it, and otherwise only excuses.

Known false alarms: a parametrisation that the table of laws lacks.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from symq.read.display import shown
from symq.read.grammar.conditions import Conditions, whole
from symq.read.grammar.cursor import Notation
from symq.read.indices import instantiate, reindexed, without_inverse
from symq.read.letter_kinds import family, is_general
from symq.read.shapes import is_capital, letter_of
from symq.read.tokens import lex, tidy
from symq.read.tree import (
    ONE,
    ZERO,
    Node,
    function,
    has,
    mentions,
    minus,
    name,
    number,
    relation,
    walk,
    with_constants,
)
from symq.review.formula_text import tex
from symq.review.prose import says
from symq.review.scope.equations import Facts
from symq.review.scope.rewriting import Premise, Trust
from symq.review.scope.roles import CDF
from symq.review.scope.worded_laws import TIME
from symq.review.steps import Step

_GAUSSIAN = r"normal|Gaussian"
# Each formula, the words by which a document shows that it means it, and what a verdict then says.
_CONVENTIONS = (
    (r"\Phi(x) = (1 + \operatorname{erf}(x/\sqrt{2}))/2", _GAUSSIAN, "Φ is the standard normal cdf"),
    (r"\phi(x) = \exp(-x^2/2)/\sqrt{2\pi}", _GAUSSIAN, "φ is the standard normal density"),
    (r"\varphi(x) = \exp(-x^2/2)/\sqrt{2\pi}", _GAUSSIAN, "φ is the standard normal density"),
    (r"B(a, b) = \Gamma(a) \Gamma(b)/\Gamma(a + b)", "[Bb]eta", "B is the Beta function"),
    (r"\psi(x) = \operatorname{digamma}(x)", "igamma", "ψ is the digamma function"),
    (r"\delta_{i,j} = 1_{i = j}", "Kronecker", "δ is Kronecker's"),
    (r"M_X(t) = E[\exp(t X)]", "oment.generating|MGF|mgf", "M is the moment generating function"),
    (r"F_X(x) = P(X \le x)", CDF, "F is the distribution function"),
    (r"f_X(x) = P(X = x)", r"(?s)\A(?!.*ensit).*mass function", "f is the mass function"),
    (r"\operatorname{Var}(X) = E[X^2] - E[X]^2", "", ""),
    (
        r"\mathcal{N}(x; m, S) = \frac{\exp(-\frac12 (x - m)^\top S^{-1} (x - m))}{\sqrt{\det(2 \pi S)}}",
        "",
        "N is the multivariate normal density",
    ),
    (
        r"\mathcal{MN}(X; M, U, V) = \frac{\exp(-\frac12 \operatorname{tr}"
        r"(V^{-1} (X - M)^\top U^{-1} (X - M)))}"
        r"{\sqrt{\det(2 \pi \cdot (V \otimes U))}}",
        "",
        "MN is the matrix normal density",
    ),
)


@cache
def _conventions() -> list[tuple[Premise, str]]:
    notation = Notation(
        document=True, tex=True, functions=frozenset(["Phi", "phi", "varphi", "psi", "M_X", "F_X", "f_X"])
    )
    found = []
    for text, cue, words in _CONVENTIONS:
        head, value = whole(tidy(lex(text)), notation).args
        slots = (*head.args[0].args, *head.parts) if head.op == "call" else head.args
        found.append(
            (
                Premise(
                    head, with_constants(value, {"pi": "pi"}), slots, obligation="convention", words=words
                ),
                cue,
            )
        )
    return found


def premises(
    step: Step, facts: Facts, nodes: Sequence[Node], said: Conditions
) -> Iterator[tuple[Premise, None]]:
    """The laws of the letters in `nodes`, and the shared notation that they use."""
    parts = [part for part in dict.fromkeys(walk(*nodes)) if part.op in ("name", "call", "statistic")]
    indices = [x for part in parts if part.op == "call" for x in walk(*part.args[0].args)]
    has_statistic = any(part.op == "statistic" for part in parts)
    kinds = {(part.op, part.text if part.op == "statistic" else letter_of(part)) for part in parts}
    for formula, cue in _conventions():
        head, value = formula.head, formula.value
        if (head.op, head.text if head.op == "statistic" else letter_of(head)) not in kinds:
            continue
        is_meant = step.order == "check" or facts.text.has_words(cue)
        trust = Trust.PROVES if is_meant else Trust.EXCUSES
        premise = replace(formula, trust=trust)
        uses = [part for part in parts if part.op == head.op and premise.rewritten(part) != part]
        if has(value, "function") and "det" in repr(value):
            uses = [
                part
                for part in uses
                if any(inner in said.shapes or is_capital(inner) for inner in walk(*part.parts[1:]))
            ]
        is_bare = value.op != "div" and head.op == "statistic" and not any(p.text == "E" for p in parts)
        if uses and not is_bare and (is_meant or letter_of(head) != "f"):  # An f is seldom a mass function.
            has_statistic |= value.op == "statistic"
            yield premise, None
    for premise in (*_plain_cdfs(parts, step, facts), *_plain_variances(parts, facts, said)):
        has_statistic = True
        yield premise, None
    for part in parts:
        is_scalar = letter_of(part).startswith("Gam") or not any(x in said.shapes for x in walk(part))
        if part.op == "call" and is_scalar:
            subject = _subject(part, list(walk(*step.pair)), step, facts)
            yield from ((premise, None) for premise in (*_densities(part, subject, said), *_inverses(part)))
        elif part.op == "name" and part.text.endswith("bar") and (mean := _sample_mean(part, step, facts)):
            is_meant = facts.text.has_words("mean|average|least squares")
            trust = Trust.PROVES if is_meant else Trust.EXCUSES
            yield (
                Premise(
                    part, mean, trust=trust, obligation="convention", words=f"{tex(part)} is {tex(mean)}"
                ),
                None,
            )
        elif part.op == "name" and part.text.endswith(("^+", "^-")):
            yield from _signed_part(part, nodes, facts)
        elif letter_of(part) == "rho":
            yield from _correlation(part, parts, facts)
        elif letter_of(part) == "s" and part.op == "name" and part.args:
            yield from _sample_moment(part, step, facts)
        elif part.family in ("C_#", "c_#") and has_statistic and part.args[0].op == "name":
            yield from _variation(part, parts, facts)
    has_turned = says(re.sub(r"(?i)\blet\b", "", step.setting.before), "turns")
    for x, general in said.laws.items() if has_statistic else ():
        for member, law in _members(x, general, [*dict.fromkeys([*parts, *indices])]):
            for text, words, trust in _readings(law, member):
                node = Node(
                    "law", *law.args, text=f"{text} {shown(member) if member.op == 'call' else member.text}"
                )
                trust = min(trust, Trust.PROVES) if has_turned else trust
                yield Premise(member, node, trust=trust, obligation="known law", words=words), None


def _members(x: Node, law: Node, parts: list[Node]) -> list[tuple[Node, Node]]:
    """What has the law that is declared of `x`: members of its sequence, or its process at some times."""
    if x.op == "call" and x.args[1:] == (TIME,) and mentions(law, TIME):
        values = [p for p in parts if p.op == "call" and (p.args[:-1], p.text) == (x.args[:-1], "")]
        fixed = [p for p in values if not any(map(is_capital, walk(p.args[1]))) and p.args[1] != ZERO]
        return [(p, instantiate(law, {TIME: p.args[1]})) for p in fixed[:2]]
    if not is_general(x):
        return [(x, law)]
    members = [part for part in parts if family(part) == family(x)]
    return [(member, law) for member in members[:2] if law.op == "law" and not _is_indexed(law, x)]


def _calls(letter: str, parts: list[Node]) -> list[Node]:
    return [p for p in parts if p.op == "call" and p.args[:-1] == (name(letter),) and not p.text]


def _plain_cdfs(parts: list[Node], step: Step, facts: Facts) -> Iterator[Premise]:
    """`F(t)` as `P(X <= t)`, if X is the one variable whose probabilities the step has."""
    if not facts.roles.has("F"):
        return
    events = (part for part in parts if (part.op, part.text) == ("statistic", "P"))
    subjects = set(filter(is_capital, walk(*events)))
    x = next(iter(subjects), ONE)
    if len(subjects) == 1 and facts.roles.may_describe("F", x, step):
        for call in _calls("F", parts):
            below = Node("statistic", relation("<=", x, call.args[1]), text="P")
            yield Premise(call, below, obligation="convention", words=f"{tex(call)} is {tex(below)}")


def _plain_variances(parts: list[Node], facts: Facts, said: Conditions) -> Iterator[Premise]:
    """`V(..)` of a letter that is random."""
    random = {*walk(*(part for part in parts if part.op == "statistic")), *said.said("random")}
    for call in _calls("V", parts) if facts.text.has_words("ariance") else ():
        if any(is_capital(x) and x in random for x in walk(*call.parts)):
            variance = Node("statistic", *call.parts, text="Var")
            yield Premise(call, variance, obligation="convention", words="V is the variance")


def _sample_mean(bar: Node, step: Step, facts: Facts) -> Node | None:
    """The mean of the data that a sum in this step, or just before it, runs over."""
    recent = [step, *facts.steps[max(0, step.number - 6) : step.number][::-1]]
    for part in walk(*(side.node for other in recent for side in other.sides if side.node)):
        if part.op == "sum" and part.args[2] == ONE and part.args[3].op == "name":
            for entry in walk(part.args[0]):
                if entry.family == bar.text.removesuffix("bar") + "_#" and entry.args == (part.args[1],):
                    return Node("div", part.with_parts([entry, *part.args[1:]]), part.args[3])
    return None


def _sample_moment(letter: Node, step: Step, facts: Facts) -> Iterator[tuple[Premise, None]]:
    """`s_x^2` and `s_{xy}`, of data whose means the step has. To divide by n and not by n - 1 excuses."""
    bars = [name(x.text + "bar") for x in (letter.args * 2)[:2]]
    means = [mean for bar in bars if (mean := _sample_mean(bar, step, facts))]
    if len(letter.args) > 2 or len(means) < 2 or means[0].args[1] != means[1].args[1]:
        return
    (total, count), k = means[0].args, means[0].args[0].args[1]
    data = [reindexed(mean.args[0].args[0], [k]) for mean in means]
    total = total.with_parts([Node("mul", *map(minus, data, bars)), *total.args[1:]])
    is_meant = facts.text.has_words("sample (co)?variance|sample standard deviation")
    for divisor, trust in (
        (minus(count, ONE), Trust.PROVES if is_meant else Trust.EXCUSES),
        (count, Trust.EXCUSES),
    ):
        value = Node("div", total, divisor)
        value = value if letter.args[1:] else function("sqrt", value)
        yield (
            Premise(
                letter, value, trust=trust, obligation="convention", words=f"{tex(letter)} is {tex(value)}"
            ),
            None,
        )


def _signed_part(letter: Node, nodes: Sequence[Node], facts: Facts) -> Iterator[tuple[Premise, None]]:
    """`X^+` and `X^-` as the positive and the negative part of an X beside them."""
    x = Node("name", *letter.args, text=letter.text[:-2], family=letter.family[:-2])
    if x in walk(*nodes):
        value = function("Max", x if letter.text[-1] == "+" else Node("neg", x), ZERO)
        is_meant = facts.text.has_words("(posi|nega)tive part") or any(p.text == "Max" for p in walk(*nodes))
        trust = Trust.PROVES if is_meant else Trust.EXCUSES
        words = f"{tex(letter)} is {tex(value)}"
        yield Premise(letter, value, trust=trust, obligation="convention", words=words), None


def _correlation(letter: Node, parts: list[Node], facts: Facts) -> Iterator[tuple[Premise, None]]:
    """`ρ_{YX}` as the `ρ_{XY}` beside it."""
    pair = re.fullmatch(r"rho_\{?(\w),?(\w)\}?", letter.text)
    for other in parts if pair and pair[1] > pair[2] else ():
        if pair and re.fullmatch(rf"rho_\{{?{pair[2]},?{pair[1]}\}}?", other.text):
            trust = Trust.PROVES if facts.text.has_words("orrelation") else Trust.EXCUSES
            words = "a correlation is symmetric in its indices"
            yield Premise(letter, other, trust=trust, obligation="convention", words=words), None


def _variation(letter: Node, parts: list[Node], facts: Facts) -> Iterator[tuple[Premise, None]]:
    """`C_s` or `c_S` as the coefficient of variation of an S whose moments the step has."""
    x = name(letter.args[0].text.upper())
    if any(part.op == "statistic" and x in walk(part) for part in parts):
        is_meant = facts.text.has_words(r"oefficients? of variation|\b(scv|SCV)")
        variance, mean = (Node("statistic", x, text=kind) for kind in ("Var", "E"))
        square, words = (
            Node("pow", letter, number(2)),
            f"{tex(letter)} is the coefficient of variation of {tex(x)}",
        )
        value = Node("div", variance, Node("pow", mean, number(2)))
        trust = Trust.PROVES if is_meant else Trust.EXCUSES
        yield Premise(square, value, trust=trust, obligation="convention", words=words), None


def _inverses(call: Node) -> Iterator[Premise]:
    """A function and its inverse undo each other."""
    head, x = call.args[0], name("x'")
    if head.text.endswith("^{-1}") and len(call.parts) == 1 and not call.text:
        plain = without_inverse(head)
        for outer, inner in ((head, plain), (plain, head)):
            words = f"{tex(head)} is the inverse of {tex(plain)}"
            yield Premise(
                Node("call", outer, Node("call", inner, x)), x, (x,), obligation="convention", words=words
            )


def _is_indexed(law: Node, x: Node) -> bool:
    """Whether each member of a family has a law of its own."""
    return any(mentions(law, index) for index in x.args)


def _readings(law: Node, subject: Node) -> Iterator[tuple[str, str, Trust]]:
    """A law's parametrisations. One is meant throughout, and the others only excuse."""
    from symq.decide.probability.named_laws import laws_named

    word, meant = law.text.split()[:2]
    for at, reading in enumerate(laws_named(word, len(law.args)) if law.op == "law" else ()):
        words = f"{tex(subject)} is {reading.describe(*map(tex, law.args))}"
        yield f"{word} {at}", words, Trust.BINDS if str(at) == meant else Trust.EXCUSES


def _subject(call: Node, parts: list[Node], step: Step, facts: Facts) -> Node:
    """The X of `f_X(t)`; or of `f(x)`, unless f is another's, or is a function of a random variable."""
    head, point = call.args[:2]
    variable = name(point.text.upper())
    is_own = point.op == "name" and variable != point and not call.text
    is_own = is_own and facts.roles.may_describe(head.text, variable, step)
    is_own = is_own and not any(is_capital(other.args[1]) for other in _calls(head.text, parts))
    return head.args[0] if len(head.args) == 1 else variable if is_own and len(head.text) == 1 else call


def _densities(call: Node, subject: Node, said: Conditions) -> Iterator[Premise]:
    r"""`f_X(x)` for an X with a law, and a law that is called, as in `\mathcal{N}(x; \mu, \sigma^2)`."""
    head, (point, *rest) = call.args[0], call.parts
    word = letter_of(call)
    if (len(word) > 1 and word[0].isupper() and rest and word not in ("Gamma", "Beta")) or (
        word in ("Gamma", "Beta") and len(rest) == 2
    ):
        law = Node("law", *rest, text=word.removesuffix("cal") + " 0")
        is_initial = word[1:] == "cal" and word != "Ncal"  # It may name anything.
        for text, words, trust in _readings(law, point):
            value = Node("law", point, *rest, text=f"{text} density")
            trust = Trust.EXCUSES if is_initial and len(rest) < 2 else trust
            yield Premise(call, value, trust=trust, obligation="known law", words=words)
    elif word in ("f", "p", "F") and not rest and subject in said.laws:
        x, law = name("x'"), said.laws[subject]
        for text, words, trust in _readings(law, subject):
            value = Node("law", x, *law.args, text=f"{text} {'cdf' if word == 'F' else 'density'}")
            trust = trust if point.op == "name" and head.args else min(trust, Trust.PROVES)
            yield Premise(
                Node("call", head, x), value, (x,), trust=trust, obligation="known law", words=words
            )
