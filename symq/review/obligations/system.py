r"""A system: rows that give some unknowns in terms of each other, and a later line that solves them.

    a = 1 + b/2,   b = 1 + a/2.   Solving,   a = 3    % caught

Only a linear system is solved, and only where it has one solution.

Known false alarms: rows that are the steps of an algorithm, in which a letter has its old value on the right.
"""

from __future__ import annotations

from collections.abc import Iterator

from symq.read.tree import OPERATORS, Node, has, substitute, walk
from symq.review.annotations import is_head
from symq.review.obligations.consequence import earlier
from symq.review.scope.equations import Facts
from symq.review.scope.isolating import solved
from symq.review.scope.rewriting import Premise, Trust
from symq.review.scope.statements import is_equation
from symq.review.steps import Step

_MOST_ROWS, _LARGEST = 4, 600


def premises(step: Step, facts: Facts) -> Iterator[tuple[Premise, Step]]:
    """The value of each unknown that the step has, from the nearest system."""
    for other, trust in earlier(step, facts):
        around = facts.steps[max(0, other.number - _MOST_ROWS) : other.number + 1]
        rows = [row for row in around if row.position == other.position != step.position]
        if values := _solution(rows):
            trust = trust if step.index == 0 else min(trust, Trust.PROVES)
            conditions = tuple(c for row in rows for c in row.conditions.relations)
            for row in (row for row in rows if row.pair[0] in walk(*step.pair)):
                head, words = row.pair[0], "the system is solved"
                yield Premise(head, values[head], (), conditions, trust, "consequence", words=words), row
            return


def _solution(rows: list[Step]) -> dict[Node, Node]:
    """By elimination. Rows that do not lead back to an earlier one are namings, and need none."""
    if not 1 < len(rows) <= _MOST_ROWS or not all(is_equation(row) and not row.index for row in rows):
        return {}
    heads = [row.pair[0] for row in rows]
    if len(set(heads)) < len(rows) or not all(map(is_head, heads)):
        return {}
    values: dict[Node, Node] = {}
    is_coupled = False
    for row in rows:
        head, value = row.pair[0], substitute(row.pair[1], values)
        is_coupled |= head in walk(value)
        if has(value, *OPERATORS) or not (found := solved(head, value, head)) or found.size > _LARGEST:
            return {}
        values = {x: substitute(old, {head: found}) for x, old in values.items()} | {head: found}
    return values if is_coupled else {}
