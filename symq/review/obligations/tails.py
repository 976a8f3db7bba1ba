r"""The probability that a variable passes a bound: of a minimum or a maximum, or by a density.

    T_i \sim \mathrm{Exp}(r) \text{ iid}:   P(\min(T_1, \dots, T_n) > t) = e^{-r t}    % caught

Known false alarms: a variable that has an atom beside its density.
"""

from __future__ import annotations

from collections.abc import Iterator

from symq.read.grammar.conditions import Conditions
from symq.read.indices import collected_index, reindexed
from symq.read.letter_kinds import family
from symq.read.patterns import EXTREMES
from symq.read.shapes import is_capital, letter_of
from symq.read.tree import INFINITY, ONE, ZERO, Node, mentions, minus, name, relation, walk
from symq.review.obligations.densities import signed_letters
from symq.review.scope.equations import Facts
from symq.review.scope.rewriting import Premise, key
from symq.review.steps import Step

_NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def premises(step: Step, facts: Facts, said: Conditions) -> Iterator[Premise]:
    """What each such probability in the step comes to."""
    parts = list(dict.fromkeys(walk(*step.pair)))
    for part in (part for part in parts if (part.op, part.text) == ("statistic", "P")):
        event = part.args[0]
        if event.op != "relation" or event.text not in _NEGATED or any(map(is_capital, walk(event.args[1]))):
            continue
        if product := _of_extreme(event, said):
            words = "the least or the greatest of independent variables passes a bound if each does"
            yield Premise(part, product, obligation="convention", words=words)
        elif facts.text.has_words("ensit") and (integral := _by_its_density(event, parts, facts, said)):
            words = "f is the density" + " of a variable that is never negative" * (integral.args[2] == ZERO)
            yield Premise(part, integral, obligation="convention", words=words)


def _of_extreme(event: Node, said: Conditions) -> Node | None:
    """A product, or a power if the variables have one law."""
    extreme, bound = event.args
    if extreme.text not in EXTREMES.values():
        return None
    (first, last), i = extreme.args, name("i")
    member = reindexed(first, [i])
    if first.args[0] != ONE or any(x in said.said("random") for x in walk(last.args[0])):
        return None
    if family(member) not in map(family, said.said("independent", "iid")) or mentions(event, i):
        return None
    is_of_each = (event.text[0] == ">") == (extreme.text == EXTREMES["Min"])
    sign = event.text if is_of_each else _NEGATED[event.text]
    each = Node("statistic", relation(sign, member, bound), text="P")
    product = Node("product", each, i, first.args[0], last.args[0])
    if family(member) in map(family, said.said("iid")):
        product = Node("pow", each, collected_index(Node("add", minus(last.args[0], first.args[0]), ONE)))
    return product if is_of_each else minus(ONE, product)


def _by_its_density(event: Node, parts: list[Node], facts: Facts, said: Conditions) -> Node | None:
    """The integral of an `f_X` that the text has given, if the step has an integral over that range."""
    x, bound = event.args
    if x.op != "name" or not is_capital(x):
        return None
    starts = [Node("neg", INFINITY), *[ZERO] * (letter_of(x) not in signed_letters(said))]
    ranges = [(low, bound) for low in starts] if event.text[0] == "<" else [(bound, INFINITY)]
    for part in (part for part in parts if part.op == "integral" and part.args[2:] in ranges):
        density = Node("call", reindexed(Node("name", family="f_#"), [x]), part.args[1])
        if facts.knows(key(density)) and not mentions(x, part.args[1]):
            return part.with_parts([density, *part.args[1:]])
    return None
