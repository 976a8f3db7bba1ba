"""The field's moves on generating functions, transforms, kernels and PDEs."""

from symq.transforms.coordinates import jacobian
from symq.transforms.moments import factorial_moment, laplace_moment, moment
from symq.transforms.pde import BoundaryProblem
from symq.transforms.reflection import reflected_brownian_problem
from symq.transforms.series import coefficient, value_at
from symq.transforms.substitution import change_variables

__all__ = [
    "BoundaryProblem",
    "change_variables",
    "coefficient",
    "factorial_moment",
    "jacobian",
    "laplace_moment",
    "moment",
    "reflected_brownian_problem",
    "value_at",
]
