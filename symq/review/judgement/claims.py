"""What a case amounts to, whether or not it holds: what differs in it, and how firmly the text asserts it."""

from __future__ import annotations

from symq.read.lowering.to_sympy import evaluated
from symq.read.tree import OPERATORS, Node, Unreadable, has, minus, unknowns, walk
from symq.review.annotations import is_head
from symq.review.judgement.cases import Case
from symq.review.scope.differences import core
from symq.review.scope.rewriting import Premise, Trust, key

CLAIMS = ("consequence", "solution", "start", "theorem", "announced", "known law")
_BRANCHING = ("Abs", "Min", "Max", "floor", "ceiling", "sign", "asin", "acos", "atan", "1", "P", "sqrt")


def is_trivial(left: Node, right: Node) -> bool:
    """Whether the sides are the same but for the order and the collecting of like terms."""
    left, right = core(left, right)
    try:
        return left == right or (left.size + right.size < 60 and evaluated(minus(left, right)) == 0)
    except (Unreadable, ValueError):  # SymPy will not invert a singular matrix.
        return False


def size(case: Case) -> int:
    """How many parts its sides have."""
    return case.sides[0].size + case.sides[1].size


def has_unknowns(*nodes: Node) -> bool:
    """Whether they have an unknown function or term, or a random variable whose law is not known."""
    return any(has(n, "call", "opaque") or (has(n, "statistic") and not has(n, "law")) for n in nodes)


def has_branches(case: Case) -> bool:
    """Whether the step could hold on one range of its letters and fail on another."""

    def branches(node: Node) -> bool:
        if node.op == "pow":
            return has(node.args[1], "div") or node.args[0].op == "neg"
        if node.op in ("sum", "integral"):
            return any(part.op == "law" for part in walk(node))  # a density is 0 off its support
        return node.op == "cases" or (node.op in ("function", "statistic") and node.text in _BRANCHING)

    return any(map(branches, walk(*core(*case.sides))))


def states_cases(case: Case) -> bool:
    """Whether the author says on which range each formula holds."""
    return any(has(side, "cases") for side in case.pair) and not case.premises


def rests_on(case: Case, *obligations: str) -> bool:
    """Whether it has a premise of one of these kinds."""
    return any(premise.obligation in obligations for premise in case.premises)


def is_whole(premise: Premise, case: Case) -> bool:
    """Whether a premise takes the place of a whole side."""
    sides = [s.args[0] if s.op in ("pow", "function") and is_head(s.args[0]) else s for s in case.pair]
    named = [side for side in sides if is_head(side) and key(side) == premise.key]
    return premise.head in case.pair or any(premise.rewritten(side) != side for side in named)


def leans(case: Case) -> bool:
    """Whether it is a claim only by way of another line, and not as a link."""
    is_first = "first" in case.obligation.traits
    is_named = is_head(case.pair[0]) and case.obligation.neighbours[0] == case.obligation.neighbours[2]
    is_loose = is_named and any(p.head == case.pair[0] and p.trust < Trust.BINDS for p in case.premises)
    return rests_on(case, *CLAIMS) or is_loose or (is_first and any(is_whole(p, case) for p in case.premises))


def is_claimed(case: Case) -> bool:
    """Whether the text asserts that the step follows from the premises that make it a claim."""
    main = [premise for premise in case.premises if is_whole(premise, case)]
    main += [p for p in case.premises if p.obligation in CLAIMS and (p.obligation != "theorem" or not main)]
    return all(p.trust == Trust.BINDS or p.obligation in ("stated", "convention") for p in main)


def is_constraint(premise: Premise) -> bool:
    """Whether a premise ties its letters together, as `u^2 = u + 1` does, and names nothing."""
    is_plain = not has_unknowns(premise.head) and not has(premise.head, *OPERATORS) and not premise.parameters
    is_short = premise.head.size + premise.value.size < 20
    return is_plain and is_short and bool(unknowns(premise.head) & unknowns(premise.value))


def has_numbers_put_in(case: Case) -> bool:
    """An author changes a value from one example or range to the next without a word."""
    stated = [p for p in case.used if p.source is not None and (is_head(p.head) or p.obligation == "special")]
    return any(not unknowns(premise.value) and not premise.solves for premise in stated)
