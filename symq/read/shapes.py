r"""Which letters of a formula are vectors and matrices, and of what sizes.

A letter is an array if it is declared one, is bold, or stands under a transpose, a trace or a determinant.
That spreads: to the other terms of its sum, to the capitals of its product, and to a small letter that
follows a matrix, which is a column. The sizes are then what products, sums and inverses force.

>>> from symq.read.formula import tree_of
>>> shapes = shapes_of([tree_of(r"(y - X b)^\top (y - X b) / s")], {})
>>> {letter.text: [size.text for size in shape] for letter, shape in shapes.items()}
{'y': ['m', '1'], 'X': ['m', 'n'], 'b': ['n', '1']}
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count

from symq.read.tree import ONE, OPERATORS, ZERO, Node, Unreadable, has, mentions, name, number, operands, walk

Size = Node | None  # None is a size that was not stated
Shape = tuple[Size, Size]
MATRIX: Shape = (None, None)
COLUMN: Shape = (None, ONE)
ROW: Shape = (ONE, None)
_SCALAR: Shape = (ONE, ONE)
ATOMS = ("name", "call", "opaque")
OF_ARRAYS = ("transpose", "det", "trace", "norm", "kron", "inverse", "entry")
_GREEK_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega")


def letter_of(node: Node) -> str:
    """The name that an unknown starts with, without its scripts."""
    head = node.args[0] if node.op == "call" else node
    return head.text.partition("_")[0].partition("^")[0] if head.op == "name" else ""


def is_capital(node: Node) -> bool:
    """Whether an unknown is one capital letter, with any accents and scripts."""
    text = letter_of(node)
    return text.startswith(_GREEK_CAPITALS) or (text[:1].isupper() and not text[1:2].isupper())


class Blocks(Unreadable):
    """An entry of a matrix is itself an array."""


def is_zero(node: Node) -> bool:
    """Whether it is 0, or an array of zeros."""
    return node == ZERO or constant_array(node) == "zeros"


def constant_array(node: Node) -> str:
    """ "identity", "ones" or "zeros", for `I`, `I_n`, a bold 1 and the like."""
    is_plain = node.op == "name" and all(index.op != "number" or node.text[0] != "I" for index in node.args)
    kinds = {"I": "identity", "Ibm": "identity", "Ibb": "identity", "1": "ones", "1bm": "ones", "1bb": "ones"}
    return (kinds | {"0": "zeros", "0bm": "zeros"}).get(letter_of(node), "") if is_plain else ""


def arrays_in(nodes: Sequence[Node], declared: Mapping[Node, Shape]) -> dict[Node, Shape]:
    """The unknowns that are arrays, each with what is declared or seen of its shape."""
    parts = list(walk(*nodes))
    found = {part: declared[part] for part in parts if part in declared}
    for part in parts:
        if part.op == "name" and part not in found and not _is_entry(part, declared):
            if constant_array(part) in ("ones", "zeros"):
                found[part] = MATRIX if len(part.args) > 1 else COLUMN
            elif letter_of(part).endswith(("bm", "vec")):
                found[part] = MATRIX if is_capital(part) else COLUMN
    if not found and not any(
        part.op == "matrix" or (part.op == "function" and part.text in OF_ARRAYS) for part in parts
    ):
        return {}
    numbers = _numbers(parts, declared)
    found = {part: shape for part, shape in found.items() if part not in numbers}
    spread = _Spread(found, numbers, declared)
    for _ in range(4):
        before = dict(found)
        for part in reversed(parts):
            spread.visit(part)
        if found == before:
            break
    return {part: shape for part, shape in found.items() if shape != _SCALAR}


def _is_entry(node: Node, declared: Mapping[Node, Shape]) -> bool:
    whole = declared.get(name(letter_of(node)))
    is_counted = bool(node.args) and all(index.text in "ijkl" and not index.args for index in node.args)
    return whole is not None and is_counted and len(node.args) == 2 - whole.count(ONE)


def _is_exponential(node: Node) -> bool:
    return (node.op, node.text) == ("function", "exp") or (node.op == "pow" and node.args[0].op == "constant")


def _numbers(parts: list[Node], declared: Mapping[Node, Shape]) -> set[Node]:
    """The unknowns that stand where only a number can."""
    found = {size for shape in declared.values() for size in shape if size}
    for part in parts:
        places = part.args[1:] if part.op in ("div", "pow", "sum", "product", "integral") else ()
        places = () if part.op == "pow" and part.args[0].op == "constant" else places
        if part.op == "function" and part.text not in (*OF_ARRAYS, "Abs", "exp"):
            places = part.args
        if part.op == "name" and constant_array(part):
            places = part.args
        if part.op == "pow" and part.args[0].op == "name" and part.args[1].op in ("add", "div"):
            found.update([part.args[0]] * (not is_capital(part.args[0])))  # No vector has such a power.
        if _is_exponential(part) and not any(inner.text in OF_ARRAYS for inner in walk(part)):
            small = (x for x in walk(part.args[-1]) if x.op == "name" and len(x.text) == 1)
            found.update(x for x in small if not is_capital(x) and x not in declared)  # the t of e^{Qt}
        for place in places:
            has_arrays = sum(inner in declared for inner in walk(place)) > 1 and has(place, "mul")
            if not has_arrays and not any(
                inner.op == "function" and inner.text in (*OF_ARRAYS, "Abs") for inner in walk(place)
            ):
                found.update(inner for inner in walk(place) if inner.op in ATOMS)
    return found | {part for part in parts if part.op == "name" and _is_entry(part, declared)}


class _Spread:
    """Knows of a shape only whether it has one row and whether it has one column."""

    def __init__(self, found: dict[Node, Shape], numbers: set[Node], declared: Mapping[Node, Shape]) -> None:
        self.found, self.numbers, self.declared = found, numbers, declared

    def shape(self, node: Node) -> Shape | None:
        """None if nothing says that it is more than a number."""
        if node in self.found:
            rows, columns = self.found[node]
            return ONE if rows == ONE else None, ONE if columns == ONE else None
        if node.op == "matrix":
            return MATRIX
        if node.op == "mul":
            running = None
            for shape in map(self.shape, operands(node, "mul")):
                if shape and shape != _SCALAR:
                    running = (running[0] if running and running != _SCALAR else shape[0], shape[1])
                running = running or shape
            return running
        if node.op == "function" and node.text in ("transpose", "kron", "inverse", "exp"):
            shape = self.shape(node.args[0])
            shape = self.shape(node.args[-1]) if shape in (None, _SCALAR) else shape
            return (shape[1], shape[0]) if shape and node.text == "transpose" else shape
        if node.op in ("add", "relation"):
            shapes = [shape for shape in map(self.shape, node.args) if shape]
            return max(shapes, key=lambda shape: shape.count(ONE), default=None)
        if node.op == "statistic" and node.text in ("Var", "Cov"):
            return MATRIX if self.shape(node.args[0]) not in (None, _SCALAR) else None
        if node.op == "pow" and node.args[0].op == "constant":
            return self.shape(node.args[1])
        if node.op in ("neg", "div", "pow", "statistic", "given", *OPERATORS):
            return self.shape(node.args[0])
        return _SCALAR if node.op == "function" or (node.op == "number" and node != ZERO) else None

    def visit(self, node: Node) -> None:
        if node.op == "function" and node.text in OF_ARRAYS:
            for arg in node.args[: 1 + (node.text == "kron")]:
                if node.text == "kron" and arg.op == "pow" and not any(map(is_capital, walk(arg))):
                    continue  # a variance, as in σ² ⊗ V
                is_column = node.text == "norm" or (node.text == "entry" and len(node.args) == 2)
                self.force(arg, COLUMN if is_column else None if node.text == "transpose" else MATRIX)
        elif node.op == "function" and node.text == "Abs" and all(map(is_capital, _factors(node.args[0]))):
            self.force(node.args[0], MATRIX)
        elif node.op == "mul":
            self.product(operands(node, "mul"))
        elif node.op in ("add", "relation") and (shape := self.shape(node)):
            for arg in node.args:
                if shape != _SCALAR:
                    self.force(arg, shape)
                elif self.shape(arg) not in (None, _SCALAR):
                    self.close(arg)

    def product(self, factors: list[Node]) -> None:
        if all(self.shape(factor) in (None, _SCALAR) for factor in factors):
            return
        is_open = False
        for factor in factors:
            leading = _factors(factor)
            if self.shape(factor) is None and leading and all(map(is_capital, leading[:1])):
                self.force(factor, MATRIX)
            elif self.shape(factor) is None and is_open and factor.op in (*ATOMS, "add", "statistic"):
                self.force(factor, COLUMN)
            shape = self.shape(factor)
            is_open = shape[1] != ONE if shape and shape != _SCALAR else is_open

    def close(self, node: Node) -> None:
        """A product that is added to a number starts with a row and ends with a column."""
        if node.op in ("neg", "div", "statistic"):
            self.close(node.args[0])
        arrays = [f for f in operands(node, "mul") if self.shape(f) not in (None, _SCALAR)]
        if len(arrays) > 1:
            self.force(arrays[0], ROW)
            self.force(arrays[-1], COLUMN)

    def force(self, node: Node, shape: Shape | None) -> None:
        """Make `node` an array of this shape, or with None, of the shape that its letters suggest."""
        if node.op in ATOMS:
            shape = shape or (MATRIX if is_capital(node) else COLUMN)
            is_open = self.found.get(node, MATRIX) == MATRIX and not any(self.declared.get(node, MATRIX))
            if node not in self.numbers and is_open:
                self.found[node] = shape
        elif node.op == "add":
            for arg in node.args:
                self.force(arg, shape)
        elif node.op == "mul":
            factors = [f for f in operands(node, "mul") if not set(_factors(f)) <= self.numbers]
            arrays = [f for f in factors if self.shape(f) not in (None, _SCALAR)]
            if factors and not arrays:
                arrays = [f for f in factors if all(map(is_capital, _factors(f)[:1]))] or factors[-1:]
                for factor in arrays:
                    self.force(factor, shape if len(arrays) == 1 and shape != COLUMN else None)
            elif shape == COLUMN and factors:
                self.force(factors[-1], COLUMN)
        elif node.op == "function" and node.text == "transpose":
            self.force(node.args[0], shape and (shape[1], shape[0]))
        elif node.op == "pow" and node.args[0].op != "constant":
            if any(map(is_capital, _factors(node))):
                self.force(node.args[0], MATRIX)
        elif node.op in ("neg", "div", "given", *OPERATORS) or node.text == "E":
            self.force(node.args[0], shape)


def _factors(node: Node) -> list[Node]:
    """The unknowns that could make `node` an array."""
    if node.op in ATOMS:
        return [node]
    if node.op in ("add", "mul"):
        return [inner for arg in node.args for inner in _factors(arg)]
    return _factors(node.args[0]) if node.op in ("neg", "div", "pow") or node.text == "E" else []


def shapes_of(nodes: Sequence[Node], declared: Mapping[Node, Shape]) -> dict[Node, tuple[Node, Node]]:
    """The rows and columns of each array. A size that nothing fixes gets a letter that is not in use.

    Raises:
        Unreadable: the sizes do not fit.
    """
    arrays = arrays_in(nodes, declared)
    if not arrays:
        return {}
    sizes = _Sizes(arrays)
    for node in nodes:
        sizes.shape(node)
    spare = (name(x) for n in count() for x in (("m", "n", "p", "q", "r") if not n else (f"d_{n}",)))
    used = [*nodes, *(size for shape in arrays.values() for size in shape if size)]
    names: dict[Node, Node] = {}
    found = {}
    for part in dict.fromkeys(part for part in walk(*nodes) if part in arrays or part.op == "statistic"):
        shape = [sizes.root(size) for size in sizes.shape(part)]
        for size in shape:
            if size.op == "size" and size not in names:
                names[size] = next(x for x in spare if not any(mentions(node, x) for node in used))
        if shape != [ONE, ONE]:
            found[part] = names.get(shape[0], shape[0]), names.get(shape[1], shape[1])
    if not found and any(arrays[part] == MATRIX and part in declared for part in arrays):
        raise Unreadable("the sizes of its matrices do not fit")  # They would, if all were 1 x 1.
    return found


class _Sizes:
    """Sizes that must be equal, in a union-find forest whose roots are the stated sizes where there are
    any.
    """

    def __init__(self, arrays: Mapping[Node, Shape]) -> None:
        self.serial, self.parents = count(), dict[Node, Node]()
        self.of = {part: self.stated(part, shape) for part, shape in arrays.items()}

    def fresh(self) -> Node:
        return Node("size", text=str(next(self.serial)))

    def stated(self, part: Node, shape: Shape) -> tuple[Node, Node]:
        kind = constant_array(part)
        if kind and part.args:
            shape = part.args[0], part.args[-1] if kind == "identity" or len(part.args) > 1 else ONE
        rows = shape[0] or self.fresh()
        return rows, rows if kind == "identity" else shape[1] or self.fresh()

    def root(self, size: Node) -> Node:
        while size in self.parents:
            size = self.parents[size]
        return size

    def equate(self, one: Node, other: Node) -> None:
        one, other = sorted((self.root(one), self.root(other)), key=lambda size: size.op != "size")
        if one != other and one.op != "size":
            raise Unreadable("the sizes of its matrices do not fit")
        if one != other:
            self.parents[one] = other

    def is_number(self, shape: tuple[Node, Node]) -> bool:
        return self.root(shape[0]) == self.root(shape[1]) == ONE

    def shape(self, node: Node) -> tuple[Node, Node]:
        if node in self.of:
            return self.of[node]
        if node == ZERO:
            return self.fresh(), self.fresh()
        shapes = [self.shape(part) for part in (operands(node, "mul") if node.op == "mul" else node.parts)]
        if node.op in ("add", "relation"):
            for shape in shapes[1:]:
                self.equate(shape[0], shapes[0][0])
                self.equate(shape[1], shapes[0][1])
            return shapes[0]
        if node.op == "mul":
            return self.product(shapes)
        if node.op == "pow" and node.args[0].op == "constant":
            shapes = shapes[1:]
        elif node.op == "function" and node.text == "transpose":
            return shapes[0][1], shapes[0][0]
        elif node.op == "matrix":
            if not all(map(self.is_number, shapes)):
                raise Blocks("it has a matrix of blocks")
            return number(len(node.args) // int(node.text)), number(int(node.text))
        elif node.op == "function" and node.text == "kron":
            if any(map(self.is_number, shapes)):
                return self.product(shapes)
            return Node("mul", *(self.root(s[0]) for s in shapes)), Node(
                "mul", *(self.root(s[1]) for s in shapes)
            )
        elif node.op == "statistic" and node.text in ("Var", "Cov"):
            return shapes[0][0], shapes[-1][0]
        elif node.op in ("neg", "div", "given", "statistic", *OPERATORS):
            return shapes[0]
        is_square = node.op == "pow" or (
            node.op == "function" and node.text in ("det", "trace", "Abs", "inverse", "exp")
        )
        if is_square:
            self.equate(*shapes[0])
        return shapes[0] if is_square and node.text in ("", "inverse", "exp") else (ONE, ONE)

    def product(self, shapes: list[tuple[Node, Node]]) -> tuple[Node, Node]:
        running = ONE, ONE
        for shape in shapes:
            if self.is_number(running):
                running = shape
            elif not self.is_number(shape):
                self.equate(running[1], shape[0])
                running = running[0], shape[1]
        return running
