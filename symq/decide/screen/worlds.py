"""The seeded value of each letter, entry, matrix, function and random variable, in every world at once.

An array's last axis is the world. Each sum, integral or expectation around it adds an axis in front.

>>> n = sp.Symbol("n", integer=True, positive=True)
>>> values = Worlds().number(n)
>>> values.shape, bool((values >= 1).all() and (values % 1 == 0).all())
((16,), True)
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symq.decide.matrices.notation import MatrixIs

COUNT = 16
_WORLD = np.arange(COUNT)
# Most worlds suit probabilities and loads; the last have numbers above 1.
_LOW = np.repeat([0.15, 0.08, 0.4], [7, 4, 5])
_SPAN = np.repeat([0.75, 0.4, 2.6], [7, 4, 5])
_LEAST_COUNTS = {"n": 4, "N": 5, "m": 3, "K": 3, "M": 3, "N_oo": 14}
_JOINT = 3  # binary digits of an outcome that the variables with no independence share


class Blind(Exception):
    """The screen has no way to find this value."""


@dataclass
class Stack:
    """Matrices: the last two axes of `array` are their rows and columns."""

    array: np.ndarray


class Worlds:
    """Values that depend only on a letter's name, so that they are the same in every formula and run."""

    def __init__(
        self, assumptions: Sequence[Any] = (), sizes: Sequence[sp.Symbol] = (), seed: int = 0
    ) -> None:
        self.seed, self.work = seed, 0
        self.sizes = {size: 2 + seed + at + at // 2 for at, size in enumerate(sizes)}
        self.symmetric = {
            fact.matrix.name
            for fact in assumptions
            if isinstance(fact, MatrixIs)
            and hasattr(fact.matrix, "name")
            and fact.word.startswith(("sym", "pos"))
        }
        said = [(getattr(fact, "word", ""), [str(part) for part in fact.args]) for fact in assumptions]
        self.apart = list(dict.fromkeys(x for word, names in said if word == "independent" for x in names))
        self.alike = {x: names[0] for word, names in said if word == "same_law" for x in names}
        self.outcomes = 2 ** (_JOINT + 5 * bool(self.apart))

    def uniform(self, label: str, *places: Any) -> np.ndarray:
        """Numbers in (0, 1) that look random in the label, the world and each place."""
        mixed = zlib.crc32(f"{self.seed}{label}".encode()) % 9973 * 0.7311 + _WORLD * 12.9898
        for at, place in enumerate(places):
            mixed = mixed + place * (78.233 + 17.31 * at) + 3.7 * np.sin(mixed)
        return np.sin(mixed) * 43758.5453 % 1

    def number(self, symbol: Any, *places: Any) -> np.ndarray:
        """A Symbol, or an entry of indexed data whose label it is."""
        if symbol in self.sizes:
            return np.full(COUNT, float(self.sizes[symbol]))
        u = self.uniform(symbol.name, *places)
        if symbol.is_integer:
            whole = np.floor(4 * u) + (2 if places else _LEAST_COUNTS.get(symbol.name, 2) - _WORLD % 2)
            return 2 * whole + bool(symbol.is_odd) if symbol.is_even or symbol.is_odd else whole
        size = np.where(_WORLD % 4 == 1, np.round(_LOW + _SPAN * u, 1), np.round(_LOW + _SPAN * u, 2))
        if symbol.is_nonnegative:
            return size
        is_negative = (self.uniform("-" + symbol.name, *places) < 0.6) & (_WORLD % 3 == 2)
        return np.where(is_negative | bool(symbol.is_negative), -size, size)

    def matrix(self, label: str, rows: int, columns: int, *places: Any) -> Stack:
        """A matrix. A square one has a heavy diagonal, so its determinant is positive."""
        shape = np.broadcast(_WORLD, *places).shape
        cells = np.arange(rows * columns).reshape(-1, *[1] * len(shape))
        array = np.moveaxis(self.uniform(label, *places, cells), 0, -1).reshape(*shape, rows, columns)
        if rows != columns:
            return Stack(array + 0.1 if 1 in (rows, columns) else 2 * array - 0.8)
        array = (array - 0.4) / np.sqrt(rows)
        return Stack(
            (array + array.swapaxes(-1, -2)) / 2 + np.eye(rows)
            if label in self.symmetric
            else array + np.eye(rows)
        )

    def function(self, label: str, arguments: Sequence[Any]) -> np.ndarray:
        """A smooth positive function that dies away in each argument."""
        value, wave = 0.3 + 0.5 * self.uniform(label), 6 * self.uniform(label, -1)
        for at, x in enumerate(arguments):
            u = self.uniform(label, at + 1)
            value, wave = value * np.exp(-(0.04 + 0.04 * u) * (x - 2 * u) ** 2), wave + (0.5 + u) * x
        return value * (1 + 0.3 * np.sin(wave))

    def weights(self, outcome: np.ndarray) -> np.ndarray:
        """The probability of each outcome. Its binary digits are independent, and the later ones alike."""
        weight = np.ones(COUNT)
        for digit in range(self.outcomes.bit_length() - 1):
            chance = 0.2 + 0.6 * self.uniform("chance", min(digit, _JOINT))
            weight = weight * np.where(outcome >> digit & 1, chance, 1 - chance)
        return weight

    def variable(self, symbol: Any, outcome: np.ndarray, *places: Any) -> np.ndarray:
        """A random variable, or a member of a family, at each outcome."""
        law = sp.Symbol(self.alike.get(symbol.name, symbol.name), integer=symbol.is_integer, positive=True)
        least = 2 * bool(symbol.is_integer and not symbol.is_positive)  # so that a count may be 0 or 1
        if symbol.name not in self.apart:
            if symbol.name in self.alike or len(self.apart) > 5:
                raise Blind
            return self.number(law, *places, outcome % 2**_JOINT) - least
        digit = self.apart.index(symbol.name) + sum(places)
        if places and (len(self.apart) > 1 or len(places) > 1):
            raise Blind
        bit = outcome >> (_JOINT + np.asarray(digit).astype(int) % 5) & 1
        value = self.number(law, *(() if symbol.name in self.alike else places), bit) - least
        return np.where(np.asarray(digit) > 5, np.nan, value)
