"""What the letters of a formula are: which kind of number, array or random variable each stands for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from symq.read.shapes import constant_array, is_capital, letter_of
from symq.read.tree import INFINITY, ONE, OPERATORS, ZERO, Node, has, mentions, unknowns, walk

_SMALL = ("h", "delta", "epsilon", "varepsilon")
_USUALLY_RANDOM = ("x", "y", "z", "epsilon", "varepsilon", "xi")
_TIMES = {"s", "t", "tau"}
_LARGE = ("n", "N", "k", "K", "m")


@dataclass(frozen=True)
class Letters:
    """How each letter is taken. What is said of `family(x)` holds for every `x_i`.

    Attributes:
        kinds: SymPy's flags with blanks between them, such as "positive integer".
        default: the kind of a letter that has none.
        laws: for a random letter, its `law` node.
        approach: the variable and the point that order terms speak of.
        sequences: whether `x_k` under a sum is a function of k, and not an entry of indexed data.
        inert: whether an expectation or a probability is only an unknown number.
    """

    kinds: Mapping[Node, str] = field(default_factory=dict)
    default: str = "real"
    shapes: Mapping[Node, tuple[Node, Node]] = field(default_factory=dict)
    random: frozenset[Node] = frozenset()
    laws: Mapping[Node, Node] = field(default_factory=dict)
    approach: tuple[Node, Node] | None = None
    sequences: bool = False
    inert: bool = False

    def kind(self, node: Node) -> str:
        """The kind of number that a letter is."""
        default = self.default if node.op == "name" else "real"
        return self.kinds.get(node) or self.kinds.get(family(node)) or default

    def is_random(self, node: Node) -> bool:
        """Whether a letter, or a call such as N(t), is a random variable."""
        if node.op == "law":
            return not node.text.endswith((" density", " cdf"))
        return node in self.random or family(node) in self.random


def family(node: Node) -> Node:
    """What `x_i` and `x_1`, or `N(s)` and `N(t)`, have in common. A plain letter is its own family."""
    if node.op == "call":
        return Node("family", text=f"{node.args[0].key}({len(node.parts)})")
    return Node("family", text=node.family) if node.family else node


def varying(nodes: Sequence[Node]) -> frozenset[str]:
    """The families with an index that a sum or the like runs over, or by a member of which one
    differentiates.
    """
    parts = list(walk(*nodes))
    bound = {part.args[1] for part in parts if part.op in OPERATORS}
    heads = [*(part.args[0] if part.op == "call" else part for part in parts)]
    heads += [inner for part in parts if part.op == "opaque" for inner in walk(*part.args)]
    found = {h.family for h in heads if h.family and any(mentions(i, x) for i in h.args for x in bound)}
    return frozenset(found)


def counted(end: Node) -> list[Node]:
    """The letters that must be integers if the end of a sum's range is to be one."""
    if end.op == "name":
        return [end]
    parts = end.args[:1] if end.op == "pow" else end.args
    return [n for arg in parts for n in counted(arg)] if end.op in ("add", "neg", "mul", "pow") else []


def random_letters(
    nodes: Sequence[Node], declared: Collection[Node], fixed: Collection[Node] = ()
) -> frozenset[Node]:
    """The letters inside an expectation or the like that are declared random, its Latin capitals, and
    its estimates, which have a hat.

    In an expectation with neither, x, y, z and the like are random, or else its functions of time, or else
    all its letters. A letter that stands alone after the bar is random too, unless it is a parameter of a
    law there.
    """
    found = {part for part in walk(*nodes) if part in declared or family(part) in declared}
    indices = {part.args[1] for part in walk(*nodes) if part.op in ("sum", "product", "integral")}
    statistics = [part for part in walk(*nodes) if part.op == "statistic" and part.text != "1"]
    for is_last_resort in (False, True):
        for statistic in statistics:
            operands = [
                arg.args[0] if arg.op == "given" and is_last_resort else arg for arg in statistic.args
            ]
            inside = [p for p in walk(*operands) if p.op in ("name", "call") and p not in fixed]
            ends = {n for p in walk(statistic) if p.op in ("sum", "product") for n in unknowns(p.args[3])}
            if not is_last_resort:
                inside = [
                    p for p in inside if not any(p in walk(law) for law in walk(statistic) if law.op == "law")
                ]
                latin = [
                    p
                    for p in inside
                    if is_capital(p) and letter_of(p)[1:] in ("", "bar", "hat", "tilde", "bm")
                ]
                found.update(p for p in latin if p not in ends or p.text == "N")
                found.update(p for p in inside if p.op == "name" and letter_of(p).endswith("hat"))
            elif not has(statistic, "law") and not any(
                part in found or family(part) in map(family, found) for part in inside
            ):
                names = [part for part in inside if part.op == "name" and part not in indices | ends]
                paths = [p for p in inside if p.op == "call" and {x.text for x in unknowns(p)} <= _TIMES]
                found.update([part for part in names if letter_of(part) in _USUALLY_RANDOM] or paths or names)
    parameters = set(walk(*(part for part in walk(*statistics) if part.op == "law")))
    givens = (x for part in walk(*statistics) if part.op == "given" for x in part.args[1:])
    found |= {x for x in givens if x.op == "name" and x not in parameters and x not in fixed}
    data = {letter_of(part) + "bar" for part in found if part.family}
    found |= {
        part for part in walk(*statistics) if part.op == "name" and part.text in data and part not in fixed
    }
    calls = {p for p in found if p.op == "call" and any(inner in found for inner in walk(*p.parts))}
    return frozenset(family(part) if part.family or part.op == "call" else part for part in found - calls)


def outside_means(node: Node) -> Iterator[Node]:
    """The parts that are inside no expectation or the like."""
    yield node
    for part in node.parts if node.op != "statistic" else ():
        yield from outside_means(part)


def approach_of(nodes: Sequence[Node]) -> tuple[Node, Node] | None:
    """Where order terms are taken if nothing says so: a count grows, and anything else tends to 0."""
    orders = [part for part in walk(*nodes) if part.op == "order"]
    inside = sorted(
        {x for part in orders for x in unknowns(part)}, key=lambda x: (x.text not in _SMALL, x.text)
    )
    if not inside or (len(inside) > 1 and inside[0].text not in _SMALL):
        return None
    divisors = [part.args[1] for part in walk(*orders) if part.op == "div"]
    divisors += [part.args[0] for part in walk(*orders) if part.op == "pow" and part.args[1].op == "neg"]
    grows = inside[0].text in _LARGE or any(mentions(divisor, inside[0]) for divisor in divisors)
    return inside[0], INFINITY if grows else ZERO


def is_general(node: Node) -> bool:
    """Whether a name such as `x_i` stands for every member of its family."""
    return bool(node.family) and any(index.text in ("i", "j", "k", "l", "ell") for index in node.args)


def listed(items: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def described(letters: Letters, nodes: Sequence[Node], show: Callable[[Node], str]) -> list[str]:
    """How the letters of these formulas are taken, as sentences such as "x and y are real"."""
    groups: dict[tuple[str, str], list[str]] = {}
    free = {x for node in nodes for x in unknowns(node)}
    free -= {part.args[2] for part in walk(*nodes) if part.op == "over"}
    fixed = [x for node in nodes for x in outside_means(node)]
    inside = random_letters(nodes, (), fixed) if letters.inert else frozenset()
    for part in dict.fromkeys(walk(*nodes)):
        if (part in free or part.op == "call") and (words := _description(letters, part, show)):
            if words[0] in ("positive", "real") and (part in inside or family(part) in inside):
                words = f"a {words[0]} random variable", f"{words[0]} random variables"
            text = show(part.args[0] if part.op == "call" else part)
            groups[words] = sorted({*groups.get(words, []), text})
    found = [
        f"{names[0]} is {one}" if len(names) == 1 else f"{listed(names)} are {several}"
        for (one, several), names in sorted(groups.items(), key=lambda item: item[0][1].replace("any", "~"))
    ]
    if letters.approach and any(part.op == "order" for part in walk(*nodes)):
        found.append("orders are as {} tends to {}".format(*map(show, letters.approach)))
    return found + ["i is the imaginary unit"] * (Node("constant", text="i") in walk(*nodes))


def _description(letters: Letters, node: Node, show: Callable[[Node], str]) -> tuple[str, str] | None:
    if node in letters.shapes:
        rows, columns = letters.shapes[node]
        if kind := constant_array(node):
            return ("the identity", "identities") if kind == "identity" else (f"all {kind}",) * 2
        if ONE in (rows, columns):
            what, size = ("row", columns) if rows == ONE else ("column", rows)
            return f"a {what} of {show(size)} entries", f"{what}s of {show(size)} entries"
        return f"a matrix of size {show(rows)} × {show(columns)}", f"{show(rows)} × {show(columns)} matrices"
    if letters.is_random(node):
        values = " with values 0, 1, 2, ..." * (letters.kind(node) == "nonnegative integer")
        return f"a random variable{values}", f"random variables{values}"
    if node.op != "name":
        return ("any function", "any functions") if node.op == "call" else ("an unknown", "unknowns")
    kind = {"even": "even integer", "odd": "odd integer"}.get(letters.kind(node), letters.kind(node))
    if not kind.endswith("integer"):
        return kind, kind
    return f"{'an' if kind[0] in 'ieo' else 'a'} {kind}", f"{kind}s"
