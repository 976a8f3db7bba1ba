"""Matrices of blocks, multiplied out.

Two such matrices are equal just when `u^T M v` is the same for both, whatever the vectors `u` and `v`. With
these split as the blocks are, that is a sum over the blocks, in which no matrix of blocks is left.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import reduce

from symq.read.shapes import is_zero
from symq.read.tree import ZERO, Node, function, has, joined, name, operands, walk

Grid = list[list[Node]]


def blockwise(left: Node, right: Node, arrays: Collection[Node]) -> tuple[Node, Node]:
    """Sides that are equal just when these are. A matrix stays where it is inverted, or split otherwise."""
    grids = [None if is_zero(side) else _grid(side, arrays) for side in (left, right)]
    joining = _tested if len({_size(grid) for grid in grids if grid}) == 1 else _whole
    one, other = (joining(grid) if grid else ZERO for grid in grids)
    return one, other


def _whole(grid: Grid) -> Node:
    entries = [entry for row in grid for entry in row]
    return Node("matrix", *entries, text=str(len(grid[0]))) if len(entries) > 1 else entries[0]


def _size(grid: Grid) -> tuple[int, int]:
    return len(grid), len(grid[0])


def _tested(grid: Grid) -> Node:
    if _size(grid) == (1, 1):
        return grid[0][0]
    rows, columns = _size(grid)
    u = [[function("transpose", name(f"u{'′' * (i + 1)}bm")) for i in range(rows)]]
    v = [[name(f"v{'′' * (j + 1)}bm")] for j in range(columns)]
    return _times(_times(u, grid), v)[0][0]


def _grid(node: Node, arrays: Collection[Node]) -> Grid:
    if not has(node, "matrix"):
        return [[node]]
    if node.op == "matrix" and not any(has(entry, "matrix") for entry in node.args):
        width = int(node.text)
        return [list(node.args[at : at + width]) for at in range(0, len(node.args), width)]
    if node.op == "mul":
        factors = operands(node, "mul")
        numbers = [f for f in factors if not has(f, "matrix") and not any(x in arrays for x in walk(f))]
        found = reduce(_times, (_grid(f, arrays) for f in factors if f not in numbers))
        return [[joined("mul", [*numbers, entry]) for entry in row] for row in found]
    inner = [_grid(part, arrays) for part in node.parts]
    if node.op == "function" and node.text == "transpose":
        return [[function("transpose", entry) for entry in column] for column in zip(*inner[0], strict=True)]
    if node.op in ("add", "neg") and len(set(map(_size, inner))) == 1:
        rows = zip(*inner, strict=True)
        return [[node.with_parts(entries) for entries in zip(*row, strict=True)] for row in rows]
    return [[node.with_parts([_whole(grid) for grid in inner])]]


def _times(left: Grid, right: Grid) -> Grid:
    if len(left[0]) != len(right):
        return [[Node("mul", _whole(left), _whole(right))]]

    def entry(row: list[Node], column: tuple[Node, ...]) -> Node:
        pairs = [pair for pair in zip(row, column, strict=True) if not any(map(_vanishes, pair))]
        return joined("add", [Node("mul", *pair) for pair in pairs] or [ZERO])

    return [[entry(row, column) for column in zip(*right, strict=True)] for row in left]


def _vanishes(node: Node) -> bool:
    return is_zero(node.args[0] if node.text == "transpose" else node)
