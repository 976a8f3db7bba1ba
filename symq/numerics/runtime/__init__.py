"""The numerical core, which knows nothing of SymPy.

`symq export` copies these files into one function of the exported module. So a name at the top level of
one file may not be used at the top level of another, and they import each other only by
`from symq.numerics.runtime.file import name`.
"""

from symq.numerics.runtime import (
    array_integrals,
    array_roots,
    derivatives,
    hypergeometric,
    integrals,
    limits,
    roots,
    special_kernels,
    sums,
)

__all__ = [
    "array_integrals",
    "array_roots",
    "derivatives",
    "hypergeometric",
    "integrals",
    "limits",
    "roots",
    "special_kernels",
    "sums",
]
