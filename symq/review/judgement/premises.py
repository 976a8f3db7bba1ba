"""The search for the premises, and the reading, under which a step holds.

Each premise that is put in gives a new case. Those with the fewest unknowns on one side only are tried first.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from symq.read.letter_kinds import is_general
from symq.read.tree import Node, Unreadable, has, mentions, unknowns, walk
from symq.review.annotations import is_head
from symq.review.formula_text import tex
from symq.review.judgement.cases import Case
from symq.review.judgement.hollow import is_sound, is_void, special_value
from symq.review.obligations.gathering import Obligation
from symq.review.scope.isolating import solved
from symq.review.scope.rewriting import Convention, Premise, Trust, parts_by_key

_TRIES, _LONGEST = 16, 12
_NEVER_PROVES = (
    "transpose",
    "upper indices",
    "mixed number",
    "whole part",
    "differential",
    "from 0",
    "log to base 2",
    "log to base 10",
)


class Search:
    """Remembers every case that it has tried, for the evidence against a step that holds in none."""

    def __init__(self, obligation: Obligation, earlier: Search | None = None) -> None:
        self.obligation = obligation
        self.tried: list[Case] = []
        self.special: Premise | None = None  # a special value, at which alone some case holds
        self._seen: set[object] = set(earlier._seen if earlier else ())
        self.plain = self._start((obligation.left, obligation.right))

    def _start(self, pair: tuple[Node, Node], doubt: str = "", equation: Premise | None = None) -> Case:
        """A letter that depends on what a derivative is taken by is never held fixed."""
        case = Case(self.obligation, pair, doubt, equation=equation)
        for premise in self.obligation.premises:
            if (
                premise.trust >= Trust.PROVES
                and premise.head.op == "name"
                and premise.obligation != "consequence"
            ):
                derivatives = [part for part in walk(*case.sides) if part.op == "derivative"]
                is_moved = any(
                    mentions(premise.value, d.args[1])
                    and premise.head in walk(d.args[0])
                    and premise.head != d.args[1]
                    for d in derivatives
                )
                if is_moved and premise.trust == Trust.BINDS:
                    case = replace(case, used=(*case.used, premise))
        return case

    def holding(self, least: Trust) -> Case | None:
        """A case that holds with premises that can be trusted so far, and with no more of them than it
        needs.
        """
        obligation = self.obligation
        is_bound = any(
            premise.trust == Trust.BINDS for premise in obligation.premises if least > Trust.EXCUSES
        )
        starts = [(self.plain, _TRIES if is_bound else _TRIES // 2)]
        starts += [
            (self._start((e.head, obligation.right) if e.is_own else self.plain.pair, equation=e), 8)
            for e in obligation.equations
            if e.obligation == "solution" and e.trust >= least
        ]
        starts += [
            (self._start((left, right), doubt), 6)
            for doubt, left, right in obligation.readings
            if least < Trust.PROVES or doubt not in _NEVER_PROVES
        ]
        starts += [
            (replace(self.plain, used=(premise,)), 8)
            for premise in obligation.premises
            if premise.obligation == "announced" and least == Trust.PROVES
        ]
        starts += [
            (replace(self.plain, used=(premise,)), 4)
            for premise in obligation.premises
            if premise.obligation == "theorem" and premise.head == obligation.left and premise.trust >= least
        ]
        for start, tries in starts:
            for case in self._from(start, least, tries):
                if is_sound(case):
                    case = _smallest(case, start)
                    if least < Trust.PROVES or not (value := special_value(case)):
                        return case
                    self.special = self.special or value
                    self.tried.pop()
        return None

    def holds_from(self, start: Case) -> bool:
        """Whether more premises make this case hold."""
        return any(case.holds for case in self._from(start, Trust.EXCUSES, _TRIES // 2))

    def _from(self, start: Case, least: Trust, tries: int) -> Iterator[Case]:
        usable = [p for p in self.obligation.premises if p.trust >= least and p.obligation != "announced"]
        serial, queued = count(), set[object]()
        try:
            waiting = [((float(start.stray), 0), next(serial), start)]
        except Unreadable:
            return
        for _ in range(tries):
            if not waiting:
                break
            case = heapq.heappop(waiting)[2]
            yield from self._fresh(case)
            for at, longer in _longer(case, usable) if len(case.used) < _LONGEST else ():
                if longer.sides not in queued:
                    queued.add(longer.sides)
                    growth = math.log(sum(side.size for side in longer.sides))
                    cost = (
                        len(longer.lonely) + longer.stray / 2 + len(longer.used) / 4 + _doubt(longer) + growth
                    )
                    heapq.heappush(waiting, ((cost, at), next(serial), longer))
        for is_choosy in (True, False) if tries > 6 else ():
            yield from self._greedily(start, usable, is_choosy)

    def _greedily(self, case: Case, usable: list[Premise], is_choosy: bool) -> Iterator[Case]:
        """With the latest value of each name that is on one side only, or else of every name."""
        names = [
            p
            for p in usable
            if p.head.op in ("name", "call", "opaque")
            and p.obligation in ("link", "remote", "declared", "theorem", "stated")
        ]
        while len(case.used) < _LONGEST:
            longer = (each for _, each in _longer(case, names))
            following = next((c for c in longer if not is_choosy or set(c.sides) & set(case.sides)), None)
            if following is None:
                break
            case = following
            yield from self._fresh(case)

    def _fresh(self, case: Case) -> Iterator[Case]:
        if (mark := (case.sides, min(case.trust, Trust.PROVES))) not in self._seen and not is_void(case):
            self._seen.add(mark)
            self.tried.append(case)
            yield case


def _doubt(case: Case) -> float:
    return sum(0.2 * (Trust.BINDS - p.trust) + 0.5 * (p.obligation == "consequence") for p in case.used)


def _longer(case: Case, premises: list[Premise]) -> Iterator[tuple[int, Case]]:
    """The case with each premise that changes it."""
    present = {*parts_by_key(case.sides[0]), *parts_by_key(case.sides[1])}
    sources = [
        premise.source for premise in case.premises if premise.obligation in ("consequence", "solution")
    ]
    has_law = any(premise.gives_law for premise in case.used)
    for at, premise in enumerate(premises):
        is_filed = premise.key in present or premise.obligation == "convention" or premise.head in case.sides
        is_again = case.used.count(premise) > 1
        is_again |= any((p.head, p.value) == (premise.value, premise.head) for p in case.used)
        if not is_filed or is_again or (premise.source is not None and premise.source in sources):
            continue
        if premise.obligation == "consequence" and (
            len(sources) > 1 or len(case.used) > 1 or any(p.source == premise.source for p in case.used)
        ):
            continue
        if premise.obligation == "special" and all(premise.head in walk(side) for side in case.sides):
            continue
        if has_law and premise.gives_law and not _is_independent(case, premise):
            continue
        if any(_is_parameter(*pair) for p in case.used for pair in ((p, premise), (premise, p))):
            continue
        try:
            sides = premise.rewritten(case.sides[0]), premise.rewritten(case.sides[1])
        except Unreadable:
            continue
        if sides != case.sides:
            longer = replace(case, used=(*case.used, premise))
            vars(longer).update(sides=sides, start=case.start)
            yield from ((at, each) for each in (longer, _collected(longer)) if each)


def _collected(case: Case) -> Case | None:
    """The case solved for the name on its left, if the premises have brought that name back.

    `W = R + Q S` and `Q = a W` give `W = R/(1 - a S)`.
    """
    head, side = case.pair[0], case.sides[0]
    is_back = is_head(head) and head in walk(*side.parts)
    if not is_back or head in walk(case.sides[1]) or case.equation or any(p.solves for p in case.used):
        return None
    if not case.obligation.said.shapes.keys().isdisjoint(walk(side)):
        return None
    if (value := solved(head, side, head)) is None:
        return None
    words = f"the lines that it rests on are solved for {tex(head)}"
    rule = Convention.of_rule(lambda node: value if node == side else node, words, Trust.BINDS)
    return replace(case, used=(*case.used, rule))


def _is_parameter(naming: Premise, law: Premise) -> bool:
    """Whether a parameter of a law is named as a moment of it. The two need not agree on what it is."""
    is_moment = law.gives_law and has(naming.value, "statistic") and mentions(naming.value, law.head)
    return is_moment and mentions(law.value, naming.head)


def _is_independent(case: Case, premise: Premise) -> bool:
    """Two letters with named laws are independent to the checker, so the text must say that they are if one
    mean or probability has both.
    """
    laws = {p.value: p.head for p in case.used if p.gives_law} | {premise.head: premise.head}
    statistics = (part for part in walk(*case.sides) if part.op == "statistic" and premise.head in walk(part))
    groups = ({laws[x] for x in walk(part) if x in laws} for part in statistics)
    said = [xs for word, xs in case.obligation.said.traits if word in ("independent", "iid")]
    is_compound = any(mentions(p.value, premise.head) for p in case.used if p.gives_law)
    is_compound |= any(mentions(premise.value, head) for head in laws.values())
    return not is_compound and all(len(g) < 2 or any(_covers(xs, g) for xs in said) for g in groups)


def _covers(said: tuple[Node, ...], group: set[Node]) -> bool:
    """Whether each is named: itself, or as a member of a sequence or as one value of a process."""
    processes = [x.args[0] for x in group if x.op == "call"]
    named = {x.args[0] for x in said if x.op == "call"}
    if processes and len(set(processes)) == len(group) and named.issuperset(processes):
        return True
    sequences = {x.family for x in said if is_general(x)}
    return group <= set(said) or all(
        x.family in sequences and not unknowns(Node("add", *x.args)) for x in group
    )


def _smallest(case: Case, start: Case) -> Case:
    """Without each premise that it holds without, though it had to hold with those of its start too."""
    for premise in reversed(case.used) if len(case.used) > 1 or start.used else ():
        shorter = replace(case, used=tuple(p for p in case.used if p is not premise))
        try:
            case = shorter if shorter.holds and not is_void(shorter) else case
        except Unreadable:
            continue
    return case
