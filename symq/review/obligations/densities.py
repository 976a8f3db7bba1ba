r"""What the notation of densities means: conditioning, margins, and means as sums or integrals.

    \log p(\theta|y) = \log p(y|\theta) + \log p(\theta) + \log p(y)    % caught

A density is `p(..)`, `q(..)` or `f_X(..)`, or an `f(..)` that the text calls one. As with other shared
notation, these rules prove only if the document speaks of probability, and otherwise only excuse.

Known false alarms: a `p(x|y)` that is a transition kernel, beside a `p(x)` that is not its margin.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import sympy as sp

from symq.decide.probability.named_laws import laws_named
from symq.read.grammar.conditions import Conditions
from symq.read.indices import instantiate, reindexed
from symq.read.shapes import is_capital, letter_of
from symq.read.tree import INFINITY, ONE, ZERO, Node, joined, mentions, name, operands, rewrite, walk
from symq.review.scope.equations import Facts
from symq.review.scope.rewriting import Convention, Premise, Trust
from symq.review.steps import Step

Group = tuple[Node, ...]


def premises(
    step: Step, facts: Facts, nodes: Sequence[Node], said: Conditions
) -> Iterator[tuple[Premise, None]]:
    """The rules that change some of `nodes`."""
    parts = list(dict.fromkeys(walk(*nodes)))
    if any(_total(part) != part for part in parts) and facts.text.has_words("tationary|teady.state"):
        yield Convention.of_rule(_total, "π is a distribution on 0, 1, 2, ...", Trust.PROVES), None
    if is_renamed := _has_plain_density(parts, step, facts):
        parts, nodes = list(map(_as_p, parts)), [rewrite(node, _as_p) for node in nodes]
    if not any(map(_groups, parts)):
        return
    is_meant = facts.text.has_words("ensit|robabilit|p[dm]f|ikelihood|osterior|istribution|ntropy|andom var")
    rules = [(_margin, "a density that is summed or integrated gives its margin")]
    if any((groups := _groups(part)) and groups[1] for part in parts):
        rules.append((_joint, "a conditional density is the joint one over the margin"))
    if any(part.op == "statistic" for part in parts):
        words, signed = "a sum or an integral against a density is a mean", signed_letters(said)
        rules.append((_mean, words))
        if any(part.args[2:] == (ZERO, INFINITY) for part in parts):
            words += ", of a variable that is never negative"
            rules.append((lambda node: _mean(node, lambda x: letter_of(x) not in signed), words))
    for change, words in rules:
        if any(rewrite(node, change) != node for node in nodes):
            if is_renamed:
                change, words = partial(_renamed, change), f"f is a density, and {words}"
            yield Convention.of_rule(change, words, Trust.PROVES if is_meant else Trust.EXCUSES), None
    for part in parts:
        if (groups := _groups(part)) and part.op == "call" and (event := _as_event(part, parts)):
            words = "a mass function is also written with the names of its variables"
            yield Premise(part, event, obligation="convention", words=words), None


def _has_plain_density(parts: list[Node], step: Step, facts: Facts) -> bool:
    """Whether they have an `f(..)` of small letters only, and no `p(..)`, and the text calls f a density."""
    if not facts.roles.has("f"):
        return False
    calls = [part for part in parts if _as_p(part) != part]
    is_plain = bool(calls) and not any(map(_groups, parts)) and all(_groups(_as_p(call)) for call in calls)
    points = [x for call in calls for x in call.args[1:]]
    is_own = all(facts.roles.may_describe("f", name(x.text.upper()), step) for x in points)
    return is_plain and is_own and not any(map(is_capital, points))


def _as_p(node: Node) -> Node:
    is_f = node.op in ("call", "opaque") and node.args[:1] == (name("f"),)
    return Node(node.op, name("p"), *node.args[1:], text=node.text) if is_f else node


def _renamed(change: Callable[[Node], Node], node: Node) -> Node:
    return change(_as_p(node))


def _groups(node: Node) -> tuple[Group, Group] | None:
    """The letters before the bar of a density, and those after it."""
    is_listed = node.op == "opaque" and re.fullmatch(r"#\(#(,#)*(\|#(,#)*)?\)", node.text)
    if not is_listed and (node.op != "call" or node.text):
        return None
    head, *letters = node.args
    count = node.text.partition("|")[0].count("#") - 1 if is_listed else len(letters)
    is_named = letter_of(head) in ("f", "p") and len(head.args) == count and all(map(is_capital, head.args))
    if not (head.text in ("p", "q") or is_named) or any(x.op != "name" for x in letters):
        return None
    return (tuple(letters[:count]), tuple(letters[count:])) if len(set(letters)) == len(letters) else None


def _density(head: Node, first: Group, given: Group = ()) -> Node:
    if not first or not given:
        return Node("call", head, *first) if first else ONE
    slots = "|".join(",".join("#" * len(group)) for group in (first, given))
    return Node("opaque", head, *first, *given, text=f"#({slots})")


def _joint(node: Node) -> Node:
    """`p(x|y)` as `p(x, y)/p(y)`, with the letters in one order and what cancels taken out."""
    if (groups := _groups(node)) and not node.args[0].args:
        top, bottom = (tuple(sorted(group, key=repr)) for group in (groups[0] + groups[1], groups[1]))
        whole = _density(node.args[0], top)
        return Node("div", whole, _density(node.args[0], bottom)) if bottom else whole
    factors = operands(node, "mul")
    quotients = [f for f in factors if f.op == "div" and all(map(_groups, f.args))]
    if node.op != "mul" or not quotients:
        return node
    tops = Counter([*(q.args[0] for q in quotients), *filter(_groups, factors)])
    bottoms = Counter(q.args[1] for q in quotients)
    rest = [f for f in factors if f not in quotients and not _groups(f)]
    below = (Node("div", ONE, f) for f in (bottoms - tops).elements())
    return joined("mul", [*(tops - bottoms).elements(), *below, *rest] or [ONE])


def _is_whole(node: Node) -> bool:
    """Whether a sum or an integral is over all the values of its variable."""
    if node.op == "over":
        region = node.args[2]
        is_own = [x.text for x in region.args] == [node.args[1].text.upper()]
        is_own = is_own and region.text.removeprefix("\\in") == "\\mathcal#"
        is_own |= region.text == "\\in#(#)" and region.args == (
            name(node.args[1].text.upper()),
            name("Omega"),
        )
        return node.text != "mean" and (not region.text or is_own)
    is_endless = node.op in ("sum", "integral") and node.args[3] == INFINITY
    return node.op == "antiderivative" or (is_endless and node.args[2] == Node("neg", INFINITY))


def _margin(node: Node) -> Node:
    if not _is_whole(node):
        return node
    x, factors = node.args[1], operands(node.args[0], "mul")
    moving = [f for f in factors if mentions(f, x)]
    groups = _groups(moving[0]) if len(moving) == 1 else None
    if not groups or x not in groups[0] or sum(mentions(y, x) for y in moving[0].args) > 1:
        return node
    head, at = moving[0].args[0], groups[0].index(x)
    if len(head.args) > 1:
        others = head.args[:at] + head.args[at + 1 :]
        head = reindexed(Node("name", family=letter_of(head) + "_" + "#" * len(others)), list(others))
    margin = _density(head, groups[0][:at] + groups[0][at + 1 :], groups[1])
    return joined("mul", [margin if f is moving[0] else f for f in factors])


def _total(node: Node) -> Node:
    """`Σ c π(n)` over all n as c."""
    if node.op != "sum" or node.args[2:] != (ZERO, INFINITY):
        return node
    n, factors = node.args[1], operands(node.args[0], "mul")
    moving = [f for f in factors if mentions(f, n)]
    weights = (Node("call", name("pi"), n), Node("name", n, family="pi_#"))
    is_total = len(moving) == 1 and moving[0] in weights
    return joined("mul", [f for f in factors if f not in moving] or [ONE]) if is_total else node


def signed_letters(said: Conditions) -> set[str]:
    """The variables that may be negative, by what is said of them or by their laws."""
    real = [x for x, kind in said.kinds.items() if kind in ("real", "integer")]
    laws = [x for x, law in said.laws.items() if not _is_never_negative(law)]
    return set(map(letter_of, [*said.said("signed"), *real, *laws]))


def _is_never_negative(law: Node) -> bool:
    parameters = [sp.Dummy(real=True) for _ in law.args]
    readings = laws_named(law.text.split()[0], len(parameters))
    return all(reading.support(*parameters)[0].is_nonnegative for reading in readings)


def _mean(node: Node, starts_at_0: Callable[[Node], bool] = lambda x: False) -> Node:
    """`Σ g(x) f_X(x)` as `E[g(X)]`."""
    letters, body, halves = list[Node](), node, list[Node]()
    while _is_whole(body) or (body.op in ("sum", "integral") and body.args[2:] == (ZERO, INFINITY)):
        halves += [body.args[1]] * (not _is_whole(body))
        letters, body = [*letters, body.args[1]], body.args[0]
    factors = operands(body, "mul")
    weights = [f for f in factors if f.op == "call" and _groups(f) and set(f.parts) == set(letters)]
    if len(weights) != 1 or len(factors) < 2:
        return node
    head, *points = weights[0].args
    if head.text == "q":  # That is another law than the variable's own.
        return node
    variables = head.args or [name(x.text.upper()) for x in points]
    if not all(starts_at_0(x) for point, x in zip(points, variables, strict=True) if point in halves):
        return node
    rest = joined("mul", [f for f in factors if f is not weights[0]])
    if any(map(_groups, walk(rest))) or any(mentions(rest, x) for x in variables):
        return node
    return Node("statistic", instantiate(rest, dict(zip(points, variables, strict=True))), text="E")


def _as_event(call: Node, parts: list[Node]) -> Node | None:
    """`p(x)` as `p(X=x)`, beside a `p(X=0)`."""
    variables = [name(x.text.upper()) for x in call.parts]
    text = "#(" + ",".join(["#=#"] * len(variables)) + ")"
    slots = (x for pair in zip(variables, call.parts, strict=True) for x in pair)
    event = Node("opaque", call.args[0], *slots, text=text)
    is_used = any(
        p.text == text and p.args[0] == call.args[0] and [*p.args[1::2]] == variables for p in parts
    )
    return event if is_used else None
