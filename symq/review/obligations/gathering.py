"""A step as an obligation: all that its judge needs, as plain data with no file or line in it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from symq.read.chains import EQUALITIES
from symq.read.grammar.conditions import Conditions, split
from symq.read.shapes import OF_ARRAYS, constant_array, letter_of, shapes_of
from symq.read.tree import ONE, OPERATORS, Node, Unreadable, name, relation, unknowns, walk
from symq.review.annotations import is_head
from symq.review.obligations import (
    announcement,
    consequence,
    densities,
    distribution,
    events,
    independence,
    known_law,
    link,
    solution,
    stationary,
    system,
    tails,
    theorem,
)
from symq.review.prose import says
from symq.review.scope.declarations import Kinds
from symq.review.scope.equations import Facts
from symq.review.scope.isolating import solved
from symq.review.scope.rewriting import Premise, Trust, is_slope, key
from symq.review.scope.statements import is_usable
from symq.review.steps import Step

_CONVOLUTION = re.compile(r"[\w})]\s*(\*|\\ast\b|\\star\b)\s*\(?([A-Z]|[fgh]\b|e\^|\\mathrm\{e\})")
_SLASHED = re.compile(r"/\s*[A-Za-z\\][^/+\-={}()]*\\cdot")
_GENERIC = r"generic\W+(\w+\W+)?constant|(change|vary|differ)\w* from (one )?(line|place|occurrence)"
_FINITE_FIELD = re.compile(r"GF\}?\s*\(|\\mathbb\s*\{?F\}?_\{?[2pq]")
_MULTISET = re.compile(r"\((\\!\s*)+\{?\\[dt]?binom")


@dataclass(frozen=True)
class Obligation:
    """`left sign right`, and the reasons to think that the author asserts it.

    Attributes:
        readings: the sides with one doubt about the notation settled the other way, after that doubt.
        equations: those that the step is offered as a solution of, each as `head = value`.
        conditions: those beside it or in annotations. `bounds` are only mentioned nearby, and
            `supposed` just before it.
        said: what the letters are. `declared` are those that an annotation speaks of.
        neighbours: the sides before and after it in its chain, and the chain's first.
        strangers: its letters that the document's prose never mentions, and that are never given a value.
        caution: why it must not be called wrong, whatever the evidence.
        traits: which of "chain", "naming", "displayed", "demanded", "posed", "rough", "explained" it is;
            and "reasoned" if its sentence names a property, such as a symmetry.
        invoked: the independence that it gives as its reason, in the form of `said.traits`.
    """

    left: Node
    right: Node
    sign: str
    readings: tuple[tuple[str, Node, Node], ...]
    premises: tuple[Premise, ...]
    equations: tuple[Premise, ...]
    conditions: tuple[Node, ...]
    bounds: tuple[Node, ...]
    supposed: tuple[Node, ...]
    said: Conditions
    declared: tuple[Node, ...]
    neighbours: tuple[Node | None, Node | None, Node | None]
    strangers: tuple[Node, ...]
    caution: str
    traits: tuple[str, ...]
    invoked: tuple[tuple[str, tuple[Node, ...]], ...] = ()


class Gatherer:
    """Makes the obligations of one document."""

    def __init__(self, facts: Facts, kinds: Kinds) -> None:
        self.facts, self.kinds = facts, kinds
        inline = (side.node for step in facts.steps if not step.formula.is_display for side in step.sides)
        self._introduced = {part.key for part in walk(*filter(None, inline)) if part.op == "name"}
        sides = (side.node for step in facts.steps if not step.index for side in step.sides if side.node)
        self._uses = Counter(part.key for part in walk(*sides) if part.op == "name")

    def __call__(self, step: Step) -> tuple[Obligation, list[Step]]:
        """The obligation, and the steps that its premises come from."""
        here, sources = theorem.standpoint(step, self.facts), dict[Step, int]()

        def cited(premise: Premise, source: Step | None) -> Premise:
            return replace(premise, source=sources.setdefault(source, len(sources))) if source else premise

        law = distribution.law_of(step)
        offered: list[tuple[Premise, Step | None]] = [*_declared(step)]
        equations: list[tuple[Premise, Step | None]] = []
        if law:
            equations += distribution.expected(step, here, self.facts, self._kinds_around(step))
        else:
            offered += (
                p for kind in (stationary, system, consequence) for p in kind.premises(here, self.facts)
            )
            offered += announcement.premises(step, self.facts) if here is step else ()
            equations += solution.equations(here, self.facts)
        wanted = [
            *step.pair,
            *(side for premise, _ in (*offered, *equations) for side in (premise.head, premise.value)),
        ]
        readings = tuple(_readings(step))
        offered += link.premises(here, self.facts, [*wanted, *(x for _, *pair in readings for x in pair)])
        offered += link.moments(here, self.facts) if not law else ()
        nodes = [*wanted, *(premise.value for premise, _ in offered)]
        offered += link.open_sums(here, self.facts, nodes)
        said = self.kinds.at(step, nodes)
        for premise in tails.premises(step, self.facts, said):
            offered += [(premise, None), *link.premises(here, self.facts, [premise.value])]
            nodes.append(premise.value)
        if misfit := _misfit(step.pair, said):
            del said.shapes[misfit]
        for premise, _ in offered:
            if constant_array(premise.value) == "identity" and premise.head in said.shapes:
                said.shapes.setdefault(premise.value, said.shapes[premise.head])
        invoked = tuple(
            independence.invoked(step, self.facts.steps, [premise for premise, _ in offered], said)
        )
        offered = [item for item in offered if _suits(item[0], step.pair, said)]
        offered += known_law.premises(here, self.facts, nodes, said) if not law else ()
        offered += [
            *densities.premises(step, self.facts, nodes, said),
            *events.premises(nodes, step.pair),
        ]
        offered = [(theorem.marked(premise, source, step), source) for premise, source in offered]
        said.approach = step.conditions.approach or said.approach or self._approach(step)
        annotated = step.declared.conditions
        letters = sorted({x for node in nodes for x in unknowns(node)}, key=repr)
        obligation = Obligation(
            *step.pair,
            "law" if law else "=" if step.sign in EQUALITIES else step.sign,
            readings,
            tuple(cited(*item) for item in offered),
            tuple(cited(*item) for item in equations),
            tuple(r for r in (*annotated.relations, *step.conditions.relations)),
            tuple(self.facts.bounds(step, letters)),
            tuple(self.facts.supposed(step, letters)),
            said,
            tuple(
                x
                for x in letters
                if x in annotated.kinds or any(x in unknowns(r) for r in annotated.relations)
            ),
            _neighbours(step),
            tuple(x for x in letters if self._is_stranger(x)),
            _caution(step, self.facts),
            tuple(trait for trait, has in _traits(step).items() if has),
            invoked,
        )
        return obligation, list(sources)

    def _kinds_around(self, step: Step) -> Conditions:
        """What is known of the letters of a step's chain, and of the formulas just before it."""
        steps = self.facts.steps[max(0, step.number - 12) : step.number + 1]
        return self.kinds.at(step, [side.node for other in steps for side in other.sides if side.node])

    def _is_stranger(self, x: Node) -> bool:
        is_plain = x.op == "name" and len(x.key.partition("_")[0]) == 1 and x.key not in self._introduced
        is_unsaid = is_plain or (x.op == "name" and x.key not in self._introduced and self._uses[x.key] == 1)
        return is_unsaid and len(self._introduced) > 1 and not self.facts.knows(x.key)

    def _approach(self, step: Step) -> tuple[Node, Node] | None:
        """The `h \\to 0` that its sentence has, if it has an order term or is an asymptotic equality."""
        for other in self.facts.steps[max(0, step.number - 4) : step.number + 5]:
            if other.sign == "\\to" and not other.problem and other.pair[0].op == "name":
                is_used = any(other.pair[0] in walk(part) for part in walk(*step.pair) if part.op == "order")
                if is_used or (step.sign == "\\sim" and abs(other.position - step.position) < 2):
                    return other.pair
        return None


def _misfit(pair: tuple[Node, Node], said: Conditions) -> Node | None:
    """The step's one array, if it makes sense there only as a number. Alone, it commutes with all else."""
    arrays = {part for part in walk(*pair) if part in said.shapes}
    if len(arrays) != 1 or any(part.op == "matrix" or part.text in OF_ARRAYS for part in walk(*pair)):
        return None
    try:
        shapes_of([relation("=", *pair)], said.shapes)
    except Unreadable:
        return arrays.pop()
    return None


def _suits(premise: Premise, pair: tuple[Node, Node], said: Conditions) -> bool:
    """A model such as `y = a x + noise` does not make the data y a function of a. A letter that may be
    negative is not the positive root.
    """
    moving = {part.args[1] for part in walk(*pair) if part.op == "derivative"}
    is_model = premise.value.op == "add" and not set(premise.value.args).isdisjoint(said.said("random"))
    if is_model and premise.head.op == "name" and moving & unknowns(premise.value):
        return False
    is_root = premise.value.op == "pow" and premise.value.args[1].op == "div"
    if is_root and premise.head in said.said("signed"):
        return False
    return consequence.keeps_sizes(premise, pair, said.shapes)


def _declared(step: Step) -> Iterator[tuple[Premise, None]]:
    """What `let` defines, and each equation of `assume`, or beside the step, solved for its last letter."""
    for head, value in step.declared.lets:
        yield Premise.of(head, value, is_general=True, trust=Trust.BINDS, obligation="declared"), None
    for equation in (*step.declared.conditions.relations, *step.conditions.relations):
        if equation.op == "relation" and equation.text == "=" and is_usable(equation):
            moving = {part.args[1] for part in walk(*step.pair) if part.op == "derivative"}
            heads = [part for part in walk(equation) if is_head(part) and part not in moving]
            heads = (
                heads[:1] if is_head(equation.args[0]) and heads[:1] == [equation.args[0]] else heads[::-1]
            )
            values = ((x, solved(equation.args[0], equation.args[1], x)) for x in heads)
            if found := next(((x, value) for x, value in values if value), None):
                yield Premise(*found, trust=Trust.BINDS, obligation="declared"), None


def _readings(step: Step) -> Iterator[tuple[str, Node, Node]]:
    left, right = step.sides[step.index : step.index + 2]
    parts = list(walk(*step.pair))
    has_base = any(
        p.op in OPERATORS or p.text == "exp" or (p.op == "pow" and not unknowns(p.args[0])) for p in parts
    )
    has_base = has_base or any(
        p.text == "log" and not unknowns(p) and p.args[0].op == "number" for p in parts
    )
    is_circle = any(p.op == "mul" and [x.text for x in p.args[:2]] == ["2", "pi"] for p in parts)
    for doubt in dict.fromkeys([*left.others, *right.others]):
        if (doubt.startswith("log to") and (is_circle or not has_base)) or (
            doubt.startswith("pi ") and is_circle
        ):
            continue
        one, other = left.others.get(doubt, step.pair[0]), right.others.get(doubt, step.pair[1])
        letter = doubt.removesuffix(" is the constant")
        if {name(letter), Node("constant", text=letter)} <= set(walk(one, other)):
            continue  # A letter is the same thing on both sides.
        pairs = dict.fromkeys([(one, other), (one, step.pair[1]), (step.pair[0], other)])
        is_local = not doubt.endswith(
            ("(", ")", "constant", "classical", "2", "10", "transpose", "increment", "weight")
        )
        yield from ((doubt, *pair) for pair in list(pairs)[: 3 if is_local else 1] if pair != step.pair)


def _neighbours(step: Step) -> tuple[Node | None, Node | None, Node | None]:
    def side(at: int, sign: int) -> Node | None:
        is_equal = 0 <= sign < len(step.chain.signs) and step.chain.signs[sign].text in EQUALITIES
        return step.sides[at].node if is_equal and is_usable(step.sides[at].node) else None

    return side(step.index - 1, step.index - 1), side(step.index + 2, step.index + 1), _first(step)


def _first(step: Step) -> Node | None:
    r"""The first side of its chain. In `f(x; a) \propto ...`, f is a function of x alone."""
    node, tokens = step.sides[0].node, step.chain.sides[0]
    if step.sign != "\\propto" or node is None or node.op != "call":
        return node
    inside = tokens[[token.text for token in tokens].index("(") + 1 : -1]
    return node.with_parts(node.parts[: len(split(split(inside, ";", "|", "\\mid")[0], ","))])


def _traits(step: Step) -> dict[str, bool]:
    left, right = step.pair
    inner = left.args[0] if left.op in ("pow", "function") and left.args[1:2] != (right,) else left
    is_named = step.index == 0 and is_head(inner) and inner not in walk(right)
    is_last = len(step.chain.signs) == 1 and is_head(right) and right not in walk(left)
    is_special = any(side.op == "function" for s in step.sides[:1] for side in s.others.values())
    return {
        "chain": len(step.chain.signs) > 1,
        "naming": step.sign in EQUALITIES
        and (is_named or is_last)
        and not is_special
        and not _is_known(left),
        "first": step.index == 0,
        "displayed": step.is_displayed,
        "demanded": step.order == "check",
        "posed": step.chain.posed or step.setting.says("poses"),
        "rough": step.setting.says("rough"),
        "reasoned": step.setting.says("property"),
        "explained": step.sign == "=*" or step.chain.explained,
    }


def _is_known(node: Node) -> bool:
    """Whether a side that looks like a name is an expectation or the like of more than one letter."""
    return node.op == "statistic" and any(part.op in ("add", "mul", "sum") for part in walk(node))


def _caution(step: Step, facts: Facts) -> str:
    if step.restricted & (unknowns(step.pair[0]) | unknowns(step.pair[1])):
        return "it has a condition that symq cannot use"
    if step.setting.is_denied:
        return "the text may show it as an error"
    before = facts.steps[max(0, step.number - 30) : step.number]
    nearby = " ".join(other.text for other in before if other.setting.part == step.setting.part)
    if _FINITE_FIELD.search(nearby) or says(step.setting.lead, "algebra"):
        return "its letters may not be numbers"
    if step.setting.says("parity") and any(n.op == "pow" and n.args[0].op == "neg" for n in walk(*step.pair)):
        return "the text may mean even or odd values only"
    is_generic = facts.text.has_words(_GENERIC) or "absorb" in step.setting.lead
    if is_generic and any(
        x.text[0] in "CcK" and letter_of(x) == x.text[0] for x in walk(*step.pair) if x.op == "name"
    ):
        return "a constant in it may change from place to place"
    slopes = (part.args[0] for part in walk(*step.pair) if is_slope(part))
    if any(facts.knows(key(Node("call", f, *[ONE] * count))) for f in slopes for count in (2, 3)):
        if not any(token.text == "\\partial" for side in step.chain.sides for token in side):
            return "its derivative may be a total one"
    if _SLASHED.search(step.text):
        return "it is unclear how far its / reaches"
    if _CONVOLUTION.search(step.text):
        return "* may be a convolution"
    return "its double brackets may count multisets" if _MULTISET.search(step.text) else step.chain.caution
