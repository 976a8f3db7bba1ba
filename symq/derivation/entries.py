"""The entries of a derivation, as declared and before anything is checked."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Entry:
    """One call on a `Derivation`, with the assumptions and definitions in force at that call."""

    kind: Literal["claim", "erratum", "definition", "citation"]
    label: str
    file: str
    line: int
    section: str
    note: str = ""
    reason: str = ""
    quantity: Any = None
    derived: Any = None
    printed: Any = None
    correction: Any = None
    proportional: bool = False
    over: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    common: tuple[Any, ...] = ()
    assumptions: tuple[Any, ...] = ()
    where: Mapping[Any, Any] = field(default_factory=dict)
    timeout: float | None = None

    @property
    def checked(self) -> bool:
        """Whether the entry has anything to check."""
        return self.kind in ("claim", "erratum")

    @property
    def cases(self) -> list[dict[str, Any]]:
        """Every combination of the values in `over`; one empty case where there are none."""
        return [dict(zip(self.over, row, strict=True)) for row in itertools.product(*self.over.values())]

    def matches(self, wanted: str) -> bool:
        """Whether `wanted` is this entry's label, or the equation number that it starts with."""
        return wanted in (self.label, self.label.partition(":")[0].strip())


@dataclass(frozen=True)
class Export:
    """A request to make a claim's formula a function."""

    name: str
    label: str
    arguments: tuple[Any, ...] | None
    case: Mapping[str, Any]
    description: str
