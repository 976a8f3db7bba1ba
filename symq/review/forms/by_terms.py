r"""Sums, integrals and means taken off a step, so that what is left is a statement about their terms.

A sum is its number of terms times their mean, and a mean is linear. So where such operators stand linearly,
an identity for one general term, with a weight for each range, gives the identity of the sums, whatever the
terms are and provided that each converges. An operator that stands anywhere else stays as it is.

>>> from symq.read.display import shown
>>> from symq.read.formula import tree_of
>>> shown(termwise(tree_of("a + sum(2 x^k, k, 1, n)")))
'a + n (2 x^k~1)'
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection

from symq.read.display import shown
from symq.read.indices import collected_index, instantiate, linear
from symq.read.letter_kinds import family
from symq.read.shapes import letter_of
from symq.read.tree import (
    BINDERS,
    INFINITY,
    ONE,
    ZERO,
    Node,
    has,
    joined,
    mentions,
    minus,
    name,
    relation,
    rewrite,
    walk,
)
from symq.review.scope.rewriting import canonical

_LINEAR = ("sum", "integral", "over", "antiderivative")
LAST = name("N_oo")  # where a partial sum stops
GENERAL = "~"  # in the name of a letter that stands for any value of a bound variable
WHOLE_NUMBER = "′"  # at the end of such a name, if that variable runs over all integers


def termwise(node: Node, names: dict[tuple[object, ...], Node] | None = None, by_name: bool = False) -> Node:
    """`node` with a general term for each linear operator. Sides that share `names` share those terms.

    Variables over one range are matched in the order of their nesting or, if `by_name`, by their letters.
    """
    names = {} if names is None else names

    def general(variable: Node, *place: object, mark: str = "") -> Node:
        return names.setdefault(place, name(f"{variable.text}{GENERAL}{len(names) + 1}{mark}"))

    def taken(part: Node, around: tuple[object, ...]) -> Node:
        if part.op in ("add", "neg") or (part.text in ("transpose", "trace") and part.op == "function"):
            return part.with_parts([taken(inner, around) for inner in part.parts])
        if part.op in ("mul", "div"):
            places = [
                at
                for at, inner in enumerate(part.args[: 1 if part.op == "div" else None])
                if _is_linear(inner)
            ]
            return part.with_parts(
                [taken(x, around) if [at] == places[-1:] else x for at, x in enumerate(part.args)]
            )
        if part.op == "statistic" and part.text == "E" and part.args[0].op != "given" and "E" not in around:
            return taken(part.args[0], (*around, "E"))
        if part.op not in _LINEAR:
            return part
        body, variable, *ends = part.args
        is_anonymous = part.op == "antiderivative" or (part.op == "over" and not ends[0].text)
        extent = (
            part.op,
            part.text,
            *map(canonical, ends),
            *[variable] * (is_anonymous or part.text == "mean"),
        )
        x = general(
            variable,
            extent,
            variable if by_name else around.count(extent),
            mark=WHOLE_NUMBER * (part.op == "sum" and ends[0].op == "neg"),
        )
        inner = taken(instantiate(body, {variable: x}), (*around, extent))
        if part.text == "mean":
            return inner
        if part.op == "sum" and INFINITY not in walk(*ends):
            return Node("mul", collected_index(Node("add", minus(ends[1], ends[0]), ONE)), inner)
        label = f"the size of the range of {shown(x) if is_anonymous else ', '.join(map(shown, ends))}"
        return Node("mul", Node("opaque", text=label.replace("#", "")), inner)

    def at_the_limit(part: Node, is_divisor: bool = False) -> Node:
        """Limits that exist add and multiply as what tends to them does. No other operator is crossed."""
        if part.op in ("add", "neg", "mul", "div"):
            below = [is_divisor or (part.op, at) == ("div", 1) for at in range(len(part.parts))]
            return part.with_parts([*map(at_the_limit, part.parts, below)])
        if not is_limit_of_unknown(part) or has(part.args[0], "limit"):
            return part
        body, variable, point = part.args
        if is_divisor and _may_vanish(body, variable, point):
            return part
        return instantiate(body, {variable: general(variable, "limit", part.text, point, variable)})

    return rewrite(taken(at_the_limit(node), ()), _as_unknown)


def is_limit_of_unknown(node: Node) -> bool:
    """Whether it is a limit of an unknown function, sequence or probability, which may jump there."""
    inside = walk(node.args[0]) if node.op == "limit" else ()
    return any(_is_unknown(part) and mentions(part, node.args[1]) for part in inside)


def _is_unknown(node: Node) -> bool:
    is_chance = (node.op, node.text) == ("statistic", "P") and not has(node, "law")
    return is_chance or (node.op in ("name", "call", "opaque") and bool(node.args))


def _may_vanish(body: Node, variable: Node, point: Node) -> bool:
    """Whether more than its unknowns moves with the variable. A rate, `A(t)/t` for large t, is not 0."""
    is_rate = body.op == "div" and body.args[1] == variable and point == INFINITY
    rest = body.args[0] if is_rate else body
    if point != INFINITY and not any(linear(instantiate(rest, {variable: point})).values()):
        return True  # as g(h) - g(0) does
    return variable in walk(rewrite(rest, lambda part: ONE if part.op == "call" else part))


def with_one_range(sides: tuple[Node, Node]) -> tuple[Node, Node]:
    """A sum that does not say what its variable runs over has the set that the others with that
    variable name, if that is the whole space.
    """
    named: dict[Node, set[Node]] = defaultdict(set)
    for part in walk(*sides):
        if part.op == "over" and part.text != "mean" and part.args[2].text:
            named[part.args[1]].add(part.args[2])

    def change(part: Node) -> Node:
        if part.op == "over" and part.text != "mean" and len(named[part.args[1]]) == 1:
            is_whole = _is_everything(next(iter(named[part.args[1]])), part.args[1])
            if is_whole and part.text == "integral":
                return Node("antiderivative", *part.args[:2])
            return part.with_parts([*part.args[:2], Node("opaque")]) if is_whole else part
        return part

    return rewrite(sides[0], change), rewrite(sides[1], change)


def _is_everything(region: Node, variable: Node) -> bool:
    r"""Whether a set has a name for all that a variable may be: `\mathcal X`, X for x, S or Ω."""
    form = region.text.removeprefix("\\in")
    is_usual = any(x.text in (variable.text.capitalize(), "S", "Omega") for x in region.args)
    return bool(re.fullmatch(r"\\math(cal|scr|bb).*", form)) or (form == "#" and is_usual)


def with_indicators(node: Node) -> Node:
    """Each sum over all integers, and each integral over the line, with its range as an indicator.

    Two orders of summation then have the same general term.
    """

    def change(part: Node) -> Node:
        if part.op not in ("sum", "integral"):
            return part
        body, x, low, high = part.args
        ends = [relation("<=", *pair) for pair in ((low, x), (x, high)) if INFINITY not in walk(*pair)]
        factors = [*(Node("statistic", end, text="1") for end in ends), body]
        return part.with_parts([joined("mul", factors), x, Node("neg", INFINITY), INFINITY])

    return rewrite(node, change)


def with_plain_arguments(node: Node, counts: Collection[Node], around: frozenset[Node] = frozenset()) -> Node:
    """`node` from `with_indicators`, with each variable moved to be the argument of an unknown, and named
    for it. A sum over all integers and an integral over the line stay the same when it is shifted or turned.
    """
    if node.op not in ("sum", "integral"):
        return node.with_parts([with_plain_arguments(part, counts, around) for part in node.parts])
    x = node.args[1]
    body = with_plain_arguments(node.args[0], counts, around | {x})
    inner = {part.args[1] for part in walk(body) if part.op in BINDERS}
    unary = [part for part in walk(body) if part.op in ("call", "name") and len(_places(part)) == 1]
    moving = [
        part for part in unary if _is_shift(_places(part)[0], x, inner, counts if node.op == "sum" else None)
    ]
    if not moving:
        return node.with_parts([body, *node.args[1:]])
    chosen = min(moving, key=lambda part: (any(mentions(part, y) for y in around), family(part).text))
    new, (place,) = name(f"u_{{{letter_of(chosen)}}}"), _places(chosen)
    if new in inner or mentions(body, new):
        return node.with_parts([body, *node.args[1:]])
    rest = collected_index(instantiate(place, {x: ZERO}))
    value = minus(new, rest) if linear(place)[x] == 1 else minus(rest, new)
    return node.with_parts([instantiate(body, {x: value}), new, *node.args[2:]])


def _places(unknown: Node) -> tuple[Node, ...]:
    return unknown.parts if unknown.op == "call" else unknown.args


def _is_shift(place: Node, x: Node, inner: set[Node], counts: Collection[Node] | None) -> bool:
    """Whether it is ±x plus what does not move with x; for a sum, plus some of the `counts`."""
    terms = linear(place)
    others = [term for term, n in terms.items() if n and term not in (x, ONE)]
    is_fixed = not any(mentions(term, y) for term in others for y in (x, *inner))
    is_real = not any(
        part.text == "i" for term in others if term not in (counts or ()) for part in walk(term)
    )
    is_whole = counts is None or all(term in counts for term in others)
    return abs(terms[x]) == 1 and is_fixed and is_real and is_whole


def _is_linear(node: Node) -> bool:
    if node.op in ("add", "neg", "mul", "div") or (
        node.op == "function" and node.text in ("transpose", "trace")
    ):
        return any(map(_is_linear, node.args[: 1 if node.op == "div" else None]))
    return node.op in _LINEAR or (node.op, node.text) == ("statistic", "E")


def _as_unknown(node: Node) -> Node:
    """What runs over a set that is only named, and was not taken off, is a function of its free letters.
    So is a limit of an unknown function, which may have a pole there.
    """
    if node.op not in ("over", "antiderivative") and not is_limit_of_unknown(node):
        return node
    variable = node.args[1]
    free = [x for x in dict.fromkeys(_names(node.args[0])) if x != variable]
    slots = {x: name(f"<{at}>") for at, x in enumerate(free)}
    text = shown(instantiate(node, slots)).replace("#", "")
    return Node("opaque", *free, text=text + "".join(" #" for _ in free))


def _names(node: Node) -> list[Node]:
    if node.op == "name" and not node.args:
        return [node]
    return [x for arg in node.args[node.op == "call" or node.text.startswith("#(") :] for x in _names(arg)]


def partial(node: Node) -> Node:
    """Each endless sum of unknown terms, stopped where the unknown's index is some one large number.

    An identity that holds wherever they stop holds in the limit, if they converge absolutely.
    """

    def change(part: Node) -> Node:
        if part.op != "sum" or part.args[3] != INFINITY:
            return part
        body, k = part.args[:2]
        places = [
            arg
            for inner in walk(body)
            if inner.op in ("name", "call", "opaque", "relation")
            for arg in inner.args
        ]
        index = next((place for place in places if linear(place)[k] == 1), k)
        return part.with_parts([*part.args[:3], collected_index(Node("add", LAST, minus(k, index)))])

    return rewrite(node, change)


def at_one_point(node: Node) -> Node:
    """`node` if each set that is only named has one point, and each mean is over one value.

    That is one of the cases that the step speaks of, so a witness against it is one against the step.
    """
    return rewrite(node, lambda part: part.args[0] if part.op in ("over", "antiderivative") else part)


def has_alike_terms(sides: tuple[Node, Node]) -> bool:
    """Whether its only operators are finite sums whose terms may all be equal."""
    operators = [part for part in walk(*sides) if part.op in (*_LINEAR, "limit", "derivative")]
    return all(
        p.op == "sum" and INFINITY not in p.args and p.args[1] not in walk(p.args[0]) for p in operators
    )


def has_ranges(sides: tuple[Node, Node]) -> bool:
    """Whether the sides may differ in how they say the ranges of the same sums or integrals."""
    ranged = [[part for part in walk(side) if part.op in ("sum", "integral")] for side in sides]
    variables = [{(part.op, part.args[1]) for part in parts} for parts in ranged]
    is_forward = all(
        INFINITY not in walk(part.args[2]) or part.args[2].op == "neg" for parts in ranged for part in parts
    )
    return (
        variables[0] == variables[1]
        and is_forward
        and len({p.args[1:] for parts in ranged for p in parts}) > 1
    )


def has_shifts(sides: tuple[Node, Node]) -> bool:
    """Whether the sides may differ by a change of variable inside an unknown function or sequence."""
    ranged = [[part for part in walk(side) if part.op in ("sum", "integral")] for side in sides]
    is_forward = all(part.args[2] != INFINITY for parts in ranged for part in parts)
    places = ((p.args[1], at) for parts in ranged for p in parts for u in walk(p.args[0]) for at in _moved(u))
    return all(ranged) and is_forward and any(abs(linear(at)[x]) == 1 for x, at in places)


def _moved(node: Node) -> list[Node]:
    return [place for place in _places(node) if place.op == "add"] if node.op in ("call", "name") else []
