"""The steady state of two queues in heavy traffic, by finite differences.

By time reversal, G(x, y) = P(X <= x, Y <= y) is the chance that the free input never exceeds x in the first
queue nor y in the second. So G vanishes on both axes, and inside

    (sigma_1^2 G_xx + sigma_2^2 G_yy + sigma_0^2 (d/dx + d/dy)^2 G) / 2 + c_1 G_x + c_2 G_y = 0.

This is solved by central differences along the axes and the diagonal, on a square at whose far edges G is
level. It uses neither the density's oblique boundary conditions nor any transform. Three grids give two
Richardson extrapolations; the finer is the estimate, and their gap its error.

>>> round(heavy_traffic_grid(sigma0=0, sigma=1, c=0.5).response_moment(1).value, 3)
1.5
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import spsolve

from symq.errors import InputError, ModelError
from symq.simulate.heavy_traffic import order, parameters
from symq.simulate.lindley import Floats, number
from symq.verdict import Estimate

_REACH = 24  # the square's side, in mean delays of the slower queue


def heavy_traffic_grid(sigma0: Any, sigma: Any, c: Any, *, cells: int = 160) -> GridSolution:
    """Solve for the joint law of the two queues of `symq.models.HeavyTrafficForkJoin`, like or unequal.

    Args:
        cells: the number of cells along a side of the finest grid. Raise it where the error is too large:
            for beta near 1, or for queues whose mean delays are far apart.
    """
    size = number(cells, "cells")
    if size != int(size) or not 48 <= size <= 1200:
        raise InputError(f"cells must be a whole number from 48 to 1200, not {cells!r}")
    common, own, drift = parameters(sigma0, sigma, c, 2)
    means = (common**2 + own**2) / (2 * drift)
    if means.min() == 0:
        raise ModelError(
            "a queue with sigma0 = sigma = 0 is always empty, so there is no joint law to solve for"
        )
    if (needed := 2 * _REACH * means.max() / means.min()) > size:
        raise InputError(
            f"the mean delays are too far apart for {cells} cells: at least {needed:.0f} are needed"
        )
    side = _REACH * means.max()
    return GridSolution(side, [_solve(common, own, drift, side, int(size) * k // 4) for k in (2, 3, 4)])


class GridSolution:
    """The joint distribution function on three grids, and the estimates that follow from it."""

    def __init__(self, side: float, grids: list[Floats]) -> None:
        self._side, self._grids = side, grids

    def response_moment(self, n: Any) -> Estimate:
        """E kappa^n. The square must hold the bulk of the integral, which limits n to 6."""
        if (n := order(n)) > 6:
            raise InputError(f"the grid is too small for a moment of order {n:g}; the highest is 6")

        def moment(z: Floats, cdf: Floats, until: int = -1) -> float:
            return np.trapezoid((n * z ** (n - 1) * (1 - cdf.diagonal()))[:until], z[:until])

        z, cdf = np.linspace(0, self._side, len(self._grids[-1])), self._grids[-1]
        last_eighth = moment(z, cdf) - moment(z, cdf, -len(z) // 8)  # more than what lies beyond the square
        return self._extrapolate(moment, abs(last_eighth))

    def response_cdf(self, z: Any) -> Estimate:
        """P(kappa <= z)."""
        point = min(max(number(z, "z"), 0.0), self._side)

        def cdf_at(nodes: Floats, cdf: Floats) -> float:
            return CubicSpline(nodes, cdf.diagonal())(point)

        # The law is singular at 0, so within a few cells of it the extrapolation cannot be trusted.
        coarse, _, fine = self._measure(cdf_at)
        near_corner = point < 3 * self._side / len(self._grids[0])
        return self._extrapolate(cdf_at, 3 * abs(fine - coarse) if near_corner else 0.0)

    def correlation(self) -> Estimate:
        """The correlation of the two delays, by Hoeffding's formula for a covariance."""

        def correlation(z: Floats, cdf: Floats) -> float:
            first, second = cdf[:, -1], cdf[-1]
            covariance = np.trapezoid(np.trapezoid(cdf - np.outer(first, second), z), z)
            variances = [
                np.trapezoid(2 * z * (1 - f), z) - np.trapezoid(1 - f, z) ** 2 for f in (first, second)
            ]
            return covariance / np.sqrt(np.prod(variances))

        return self._extrapolate(correlation)

    def _measure(self, measure: Callable[[Floats, Floats], Any]) -> Floats:
        return np.array([measure(np.linspace(0, self._side, len(grid)), grid) for grid in self._grids])

    def _extrapolate(self, measure: Callable[[Floats, Floats], Any], other_error: float = 0.0) -> Estimate:
        cells = np.array([len(grid) - 1 for grid in self._grids])
        coarse, fine = np.diff(self._measure(measure) * cells**2) / np.diff(cells**2)
        error = abs(fine - coarse) + other_error + _REACH**3 * np.exp(-_REACH)
        return Estimate(
            float(fine), float(error), f"finite differences on up to {cells[-1]} by {cells[-1]} cells"
        )


def _solve(sigma0: float, sigma: Floats, c: Floats, side: float, cells: int) -> Floats:
    """G at the nodes of a square of cells, scaled to 1 at the far corner."""
    h = side / cells
    # The diagonal takes as much of the drift as its share of the variance, which keeps the weights positive.
    shared = (c * sigma0**2 / (sigma0**2 + sigma**2)).min()
    moves = {
        (1, 0): (sigma[0] ** 2, c[0] - shared),
        (0, 1): (sigma[1] ** 2, c[1] - shared),
        (1, 1): (sigma0**2, shared),
    }
    stay, back = sparse.eye(cells, format="csr"), sparse.eye(cells, k=-1, format="csr")
    ahead = stay[np.minimum(np.arange(cells) + 1, cells - 1)]
    operator = sparse.csr_matrix((cells**2, cells**2))
    for direction, (variance, drift) in moves.items():
        for shift, weight in ((ahead, variance + drift * h), (back, variance - drift * h)):
            neighbour = sparse.kron(*(shift if moved else stay for moved in direction), format="csr")
            operator = operator + weight * (neighbour - sparse.eye(cells**2))
    inner = spsolve(
        operator[:-1, :-1].tocsc(), -operator[:-1, -1].toarray().ravel(), permc_spec="MMD_AT_PLUS_A"
    )
    return np.pad(np.append(inner, 1.0).reshape(cells, cells), (1, 0))
