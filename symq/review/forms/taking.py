"""How the letters of one case are taken.

With nothing declared, a letter is a positive number. It is a positive integer if it is one of i, j, k,
l, m, n, K and N, or counts something: the end of a sum, a size, or the operand of a factorial. An l, m, K
or N that only takes part in the arithmetic of an equation is no count. A random variable in an event such
as `X = k` takes the values 0, 1, 2, ...
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symq.read.indices import linear
from symq.read.letter_kinds import Letters, approach_of, counted, family, is_general, random_letters, varying
from symq.read.lowering.traits import squares, whole_parameters
from symq.read.lowering.unknowns import law_of
from symq.read.shapes import letter_of, shapes_of
from symq.read.tree import INFINITY, ONE, ZERO, Node, has, mentions, minus, name, relation, unknowns, walk
from symq.review.forms.by_terms import GENERAL, WHOLE_NUMBER
from symq.review.obligations.gathering import Obligation
from symq.review.scope.rewriting import COUNTERS

_RANDOM = ("random", "independent", "iid", "same law", "uncorrelated")


def letters_of(sides: Sequence[Node], conditions: Sequence[Node], obligation: Obligation) -> Letters:
    """The kind of each letter in these sides."""
    said, parts = obligation.said, list(dict.fromkeys(walk(*sides, *conditions)))
    declared = {part: shape for part in parts if (shape := said.shapes.get(_plain(part)))}
    nodes = [relation("=", *sides), *squares(said, sides), *_lengths(parts, declared)]
    shapes = shapes_of(nodes, said.shapes | declared)
    counts = [end for part in parts if part.op in ("sum", "product", "derivative") for end in part.args[2:]]
    counts += [
        part.args[-1] for part in parts if part.op == "function" and part.text in ("factorial", "binomial")
    ]
    counts += [size for shape in shapes.values() for size in shape]
    counts += [
        index for part in parts if part.op == "name" and part.family in varying(sides) for index in part.args
    ]
    counts += whole_parameters(part for part in parts if part.op == "law")
    whole = {x for count in counts for x in counted(count) if not _is_real(x, count)}
    whole |= {part for part in parts if part.op == "name" and letter_of(_plain(part)) in COUNTERS}
    whole -= _unbound(parts, counts) if obligation.sign == "=" else set()
    kinds = {x: kind for x, kind in said.kinds.items() if kind != "real" or x in obligation.declared}
    listed = [c for part in parts if part.op == "cases" for c in part.args[1::2] if c.text == "="]
    for x in [*whole, *kinds, *(part for part in parts if part.op == "name")]:
        kind = kinds.get(x) or ("integer" if x in whole else "")
        is_signed = (x in obligation.declared and x in said.kinds and kind != "integer") or GENERAL in x.text
        if is_signed or any(_lifts(condition, x) for condition in (*conditions, *listed)):
            general = "integer" if x.text.endswith(WHOLE_NUMBER) else "real"
            kinds[x] = general if GENERAL in x.text else kind or "real"
        elif kind:
            kinds[x] = kind if kind.startswith("positive") else f"positive {kind}"
    kinds |= {family(x): kind for x, kind in kinds.items() if is_general(x) or x.family in varying(sides)}
    is_stochastic = any(part.op == "statistic" for part in parts)
    random = (
        random_letters(sides, [family(x) for x in said.said(*_RANDOM)], said.said("scalar"))
        if is_stochastic
        else frozenset()
    )
    kinds = {
        x: kind
        for x, kind in kinds.items()
        if family(x) not in random or x in said.kinds or x in whole - set(map(name, COUNTERS))
    }
    kinds |= {x: kinds.get(x, "").removeprefix("positive").strip() or "real" for x in _clipped(parts)}
    for x, values in _counting(parts, random):
        if x not in said.kinds and _may_count(said.laws.get(x)) and x not in said.said("signed"):
            kinds[x] = kinds[family(x)] = "nonnegative integer"
        kinds |= {y: "positive integer" for y in values if y not in kinds}
    return Letters(kinds, "positive", shapes, random, {}, said.approach or approach_of(sides))


def _may_count(law: Node | None) -> bool:
    """Whether a variable with this law, if it has one, takes the values 0, 1, 2, ..."""
    return law is None or (
        law.op == "law" and law_of(law)[0].discrete and "uniform" not in law_of(law)[0].words
    )


def _clipped(parts: list[Node]) -> Iterator[Node]:
    """The letters whose positive or negative part is taken. Nobody writes that of what is never negative."""
    for part in parts:
        if (
            part.op == "function"
            and part.text in ("Max", "Min")
            and len(part.args) == 2
            and ZERO in part.args
        ):
            inner = part.args[part.args[0] == ZERO]
            x = inner.args[0] if inner.op == "neg" else inner
            yield from [x] * (x.op == "name")


def _is_arithmetic(node: Node) -> bool:
    return node.op in ("add", "neg", "mul", "div", "pow") or node.text in ("exp", "log", "sqrt")


def _unbound(parts: list[Node], counts: list[Node]) -> set[Node]:
    """Each letter of a count that only takes part in arithmetic, as a mean m or a length l does."""
    places = [*counts, *(arg for part in parts if not _is_arithmetic(part) for arg in part.args)]
    places += [part.args[1] for part in parts if part.op == "pow" and part.args[0].op != "constant"]
    letters = (x for x in parts if letter_of(x) in ("m", "l", "ell", "K", "N"))
    return {x for x in letters if not any(mentions(place, x) for place in places)}


def _counting(parts: list[Node], random: frozenset[Node]) -> Iterator[tuple[Node, list[Node]]]:
    """Each random letter of an event such as `X + Y = k`, with the letters that it is held against."""
    events = [
        part for part in parts if part.op == "relation" and any(family(x) in random for x in walk(part))
    ]
    sides = [side for event in events for side in event.args]
    if any(side.op == "neg" or "." in side.text or has(side, "div") for side in sides):
        return
    for event in (event for event in events if event.text == "="):
        terms = [term for term in linear(minus(*event.args)) if term != ONE]
        if all(term.op in ("name", "call") for term in terms):
            values = [term for term in terms if family(term) not in random]
            yield from ((term, values) for term in terms if term not in values)


def _plain(node: Node) -> Node:
    """The letter that a general term's variable was named for."""
    return (
        name(node.text.partition(GENERAL)[0])
        if node.op == "name" and GENERAL in node.text and not node.args
        else node
    )


def _is_real(x: Node, count: Node) -> bool:
    """A Greek letter is no count, even beside one."""
    return len(letter_of(x)) > 1 and letter_of(x) not in ("ell", "nu") and x != count


def _lengths(parts: list[Node], declared: dict) -> Iterator[Node]:
    """A sum from 1 to n of the entries of a vector says that it has n."""
    for part in parts:
        if part.op == "sum" and part.args[2].text == "1" and part.args[3].op == "name":
            for entry in walk(part.args[0]):
                is_named = (
                    entry.op == "name" and entry.args == (part.args[1],) and name(letter_of(entry)) in parts
                )
                vector = (
                    name(letter_of(entry))
                    if is_named
                    else entry.args[0]
                    if entry.text == "entry" and len(entry.args) == 2
                    else None
                )
                if vector and (not is_named or vector in declared):
                    yield relation("=", vector, Node("name", part.args[3], text="1_n", family="1_#"))


def _lifts(condition: Node, x: Node) -> bool:
    """Whether a condition shows that `x` need not be positive, as `|x| < 1`, `x >= 0` and `x < 0` do."""
    for part in walk(condition):
        if part.op == "function" and part.text == "Abs" and x in unknowns(part):
            return True
        if part.op == "relation" and x in part.args:
            other = part.args[part.args[0] == x]
            is_lower = (part.text[0] == ">") == (part.args[0] == x)
            if other.op == "neg" or (
                other == ZERO and (not is_lower or part.text not in ("<", ">")) and part.text != "!="
            ):
                return True
    return False


def ranges_of(sides: Sequence[Node]) -> Iterator[Node]:
    """A free index of data that a sum runs over lies in that sum's range."""
    parts = list(walk(*sides))
    free = unknowns(sides[0]) | unknowns(sides[1])
    bound = {part.args[1] for part in parts if part.op in ("sum", "product")}
    for part in parts:
        if (
            part.op in ("sum", "product")
            and INFINITY not in part.args[2:]
            and not bound & unknowns(part.args[3])
        ):
            for entry in (x for x in walk(part.args[0]) if x.family and part.args[1] in x.args):
                at = entry.args.index(part.args[1])
                for index in {x.args[at] for x in free if x.family == entry.family} - bound:
                    if index.op == "name" and not mentions(part.args[3], index):
                        yield from (relation("<=", part.args[2], index), relation("<=", index, part.args[3]))


def defined_factorials(sides: Sequence[Node]) -> Iterator[Node]:
    """A formula with (k - 1)! is put into a recursion only where its earlier term has a value."""
    free = unknowns(Node("add", *sides))
    for part in dict.fromkeys(walk(*sides)):
        if (part.op, part.text) == ("function", "factorial") and len(unknowns(part)) == 1:
            yield from [relation(">=", part.args[0], ZERO)] * (unknowns(part) <= free)
