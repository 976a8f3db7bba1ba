"""The repairs that make a failing case hold, and whether each is more than a coincidence."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from symq.decide.screen.looks import Look
from symq.read.tree import OPERATORS, ZERO, Node, Unreadable, has, unknowns, walk
from symq.review.annotations import is_head
from symq.review.judgement import claims
from symq.review.judgement.cases import Case, Form
from symq.review.judgement.claims import is_trivial, rests_on
from symq.review.judgement.repairs import KINDS, Repair, repairs
from symq.review.judgement.weighing import TYPING, points
from symq.review.scope.differences import core
from symq.review.scope.isolating import solved
from symq.review.scope.rewriting import Addition, Premise, Trust, canonical

_MOST_PARTS, _MOST_WORK = 15_000, 800_000  # in all the sides that are tried, and for the screen
_SURE = ("twin", *TYPING, "end", "inverse", "stranger")
_OF_LETTERS = ("factor", "term", "letter", "stranger", "index")


@dataclass(frozen=True)
class Mend:
    """A repair that works. `where` is 0 or 1 for a side, or else a premise; `case` is as mended."""

    where: int | Premise
    repair: Repair
    case: Case
    points: dict[str, int]

    @property
    def score(self) -> int:
        return sum(self.points.values())


def mends(case: Case, is_thorough: bool) -> list[Mend]:
    """Those of the likeliest kind. Unless it `is_thorough`, only slips of typing are put to the screen."""
    forms = [(form, form.screen_for(1)) for form in case.forms()]
    found, laws = list[Mend](), _expectations(case)
    variants = sorted(_variants(case, forms[0][0]), key=lambda item: item[1].unlikelihood())
    if any(isinstance(premise, Addition) for premise in case.used):  # The author may have scaled it, too.
        variants = [item for item in variants if item[1].kind == "sign" and isinstance(item[0], int)]
    for where, repair in variants[: _MOST_PARTS * (1 + 7 * is_thorough) // claims.size(case)]:
        if found and repair.kind != found[0].repair.kind and repair.kind not in TYPING:
            break
        try:
            mended = _with(case, where, repair)
            is_screened = (is_thorough or repair.kind in _SURE) and len(_expectations(mended) - laws) <= (
                repair.kind == "argument"
            )
            works = canonical(mended.sides[0]) == canonical(mended.sides[1]) or any(
                form.screen.work < _MOST_WORK
                and form.look_at(mended.sides) is Look.AGREE
                and form.look_at(mended.sides, second) is not Look.DIFFER
                for form, second in forms * is_screened
            )
            if works and not _is_coincidence(case, mended, repair):
                found.append(Mend(where, repair, mended, points(case, mended, repair)))
        except Unreadable:
            continue
    return found


def _expectations(case: Case) -> set[Node]:
    """Those of a named law. Each new one would be an integral to be worked out."""
    parts = walk(*case.sides) if rests_on(case, "known law") else ()
    return {part for part in parts if part.op == "statistic" and part.text != "P" and has(part, "law")}


def _variants(case: Case, form: Form) -> Iterator[tuple[int | Premise, Repair]]:
    ends = [part.args[3] for part in walk(*case.sides) if part.op in ("sum", "product")]
    ends += [size for shape in form.letters.shapes.values() for size in shape]
    counts, strangers = (
        [end for end in dict.fromkeys(ends) if end.op == "name"][:2],
        case.obligation.strangers,
    )
    for at in (1, 0):
        if (
            not is_head(case.pair[at])
            or case.sides[at] == case.pair[at]
            or case.pair[at].op in ("call", "statistic")
        ):
            other = ZERO if case.equation else case.sides[1 - at]
            is_replaced = case.pair[at].op == "statistic" and case.sides[at] != case.pair[at]
            own = repairs(case.pair[at], other, strangers, counts)
            yield from ((at, repair) for repair in own if repair.kind in TYPING or not is_replaced)
    for premise in [p for p in case.used if p.source is not None and not set(p.solves) & set(case.pair)][:3]:
        if not claims.is_whole(premise, case) and any(map(_is_joint, walk(*case.sides))):
            continue  # A changed premise can make up for an independence that goes unsaid.
        if is_head(premise.value) and not claims.is_whole(premise, case):
            continue  # One name for another is no formula that could have a slip.
        untouched = (
            side for side, old in zip(case.sides, case.start, strict=True) if premise.rewritten(old) == old
        )
        other = next(untouched, ZERO)
        is_main = claims.is_whole(premise, case) or premise.obligation in claims.CLAIMS
        kinds = KINDS if is_main else ("stranger",) if case.stray or not case.is_balanced else _SURE
        found = (
            _solved_anew(premise, strangers) if premise.solves else repairs(premise.value, other, strangers)
        )
        yield from ((premise, repair) for repair in found if repair.kind in kinds)


def _is_joint(node: Node) -> bool:
    """Whether it is a statistic of more than one letter."""
    return node.op == "statistic" and (len(unknowns(node)) > 1 or has(node, *OPERATORS))


def _solved_anew(premise: Premise, strangers: Collection[Node]) -> Iterator[Repair]:
    """Each repair of the equation that the premise was solved from, with the value that it then gives."""
    for at, side in enumerate(premise.solves):
        for repair in repairs(side, ZERO, strangers):
            left, right = (repair.side if at == place else old for place, old in enumerate(premise.solves))
            if repair.kind in TYPING and (value := solved(left, right, premise.head)):
                yield replace(repair, side=value)


def _with(case: Case, where: int | Premise, repair: Repair) -> Case:
    if isinstance(where, Premise):
        return replace(
            case, used=tuple(replace(p, value=repair.side) if p is where else p for p in case.used)
        )
    mended = replace(case, pair=(repair.side, case.pair[1]) if where == 0 else (case.pair[0], repair.side))
    if repair.kind not in ("inverse", "argument") or not any(has(side, "call") for side in mended.pair):
        return mended
    usable = [p for p in case.obligation.premises if p.trust >= Trust.PROVES and p.head.op == "call"]
    old, new = case.pair[where], repair.side
    woken = [p for p in usable if p.rewritten(old) == old and p.rewritten(new) != new]
    return replace(mended, used=(*woken[:1], *mended.used))  # A mended call may be one that has a value.


def _is_coincidence(case: Case, mended: Case, repair: Repair) -> bool:
    """Whether it is a repair that a short equation, a naming or a row of a system invites."""
    size, kind = claims.size(case), repair.kind
    may_vanish = ZERO in case.start and (
        kind == "twin" or (kind in TYPING and not claims.has_unknowns(*case.pair))
    )
    return (
        (kind in _OF_LETTERS and _cancels(repair.side) and not _cancels(repair.old))
        or (not may_vanish and any(f.look_at((mended.sides[0], ZERO)) is Look.AGREE for f in case.forms()))
        or (kind not in _SURE and case.sight[0] is Look.MIXED and claims.has_branches(case))
        or (kind == "exponent" and size < 14 and ZERO in repair.new.args)
        or (kind == "stranger" and size < 20)
        or _empty_counts(mended) > _empty_counts(case)
        or (kind in TYPING and not mended.is_balanced and all(map(claims.has_unknowns, mended.sides)))
        or (kind == "end" and _long_sums(mended) > _long_sums(case))  # Many terms pass for all of them.
        or (kind == "factor" and _may_be_one(case, mended))
        or (kind in _OF_LETTERS and not case.premises and any(map(is_head, core(*case.pair))))
        or (kind in ("factor", "term") and bool(case.equation or mended.lonely - case.lonely))
        or (kind not in TYPING and claims.has_numbers_put_in(case) and any(map(unknowns, case.sides)))
        or any(all(map(is_trivial, premise.solves, mended.pair)) for premise in mended.used if premise.solves)
    )


def _empty_counts(case: Case) -> int:
    """How many binomials or factorials it has of a negative number. They wipe out their terms."""
    counts = (part for part in walk(*case.sides) if part.text in ("binomial", "factorial"))
    return sum(part.op == "function" and part.args[-1].op == "neg" for part in counts)


def _long_sums(case: Case) -> int:
    """How many of its sums end at a power."""
    return sum(part.op == "sum" and has(part.args[3], "pow") for part in walk(*case.sides))


def _may_be_one(case: Case, mended: Case) -> bool:
    """Whether the factor that is dropped has an unknown function that is nowhere else, or a whole sum."""
    before, after = ([*walk(*each.sides)] for each in (case, mended))
    heads = [{part.args[0] for part in parts if part.op == "call"} for parts in (before, after)]
    sums = [sum(part.op in ("sum", "integral", "over") for part in parts) for parts in (before, after)]
    return heads[0] > heads[1] or sums[0] > sums[1]


def _cancels(node: Node) -> bool:
    """Whether it has a part such as `x - x` or `x/x`. To make a part vanish mends almost anything."""
    if any(part.op == "div" and part.args[0] == part.args[1] for part in walk(node)):
        return True
    sums = (part.args for part in walk(node) if part.op == "add")
    return any(Node("neg", term) in terms for terms in sums for term in terms)
