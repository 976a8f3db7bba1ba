"""The field's moves on generating functions, transforms, kernels and PDEs."""

from symq.transforms.coordinates import jacobian
from symq.transforms.hankel import hankel_expansion
from symq.transforms.implicit import implicit_derivative
from symq.transforms.moments import factorial_moment, laplace_moment, moment
from symq.transforms.pde import BoundaryProblem
from symq.transforms.poisson import poisson_expectation
from symq.transforms.reflection import reflected_brownian_problem
from symq.transforms.series import coefficient, value_at
from symq.transforms.subsets import integrate_product, joint_coefficient, subsets
from symq.transforms.substitution import change_variables

__all__ = [
    "BoundaryProblem",
    "change_variables",
    "coefficient",
    "factorial_moment",
    "hankel_expansion",
    "implicit_derivative",
    "integrate_product",
    "jacobian",
    "joint_coefficient",
    "laplace_moment",
    "moment",
    "poisson_expectation",
    "reflected_brownian_problem",
    "subsets",
    "value_at",
]
