"""Queueing systems whose methods return SymPy expressions."""

from symq.models.assembly import AssemblyQueue
from symq.models.coupled_queues import CoupledQueues, RangeWarning
from symq.models.deterministic_fork_join import DeterministicForkJoin
from symq.models.heavy_traffic import HeavyTrafficForkJoin
from symq.models.ordered_fork_join import OrderedForkJoin

__all__ = [
    "AssemblyQueue",
    "CoupledQueues",
    "DeterministicForkJoin",
    "HeavyTrafficForkJoin",
    "OrderedForkJoin",
    "RangeWarning",
]
