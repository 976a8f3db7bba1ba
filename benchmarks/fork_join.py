"""The fork-join models at many servers, beside the paper's signed sum in doubles and in mpmath.

Run `python benchmarks/fork_join.py`. Times are CPU seconds to build a formula and evaluate it to 15 digits.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import mpmath
from sympy import Rational

import symq
from symq.models import DeterministicForkJoin, OrderedForkJoin


def timed(job: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return job(*arguments), time.process_time() - start


def signed_sum(load: str, servers: int, digits: int) -> Any:
    """Formula (17) of Pinotsi and Zazanis: the probability that all queues are empty."""
    with mpmath.workdps(digits):
        rho = mpmath.mpf(load)
        sigma = -rho * mpmath.lambertw(-mpmath.exp(-1 / rho) / rho).real
        return 1 + sum(
            (-1) ** r * math.comb(servers, r) * rho * (1 - sigma**r) / (r * (1 - sigma))
            for r in range(1, servers + 1)
        )


def empty(load: str, servers: int) -> Any:
    return symq.evaluate(DeterministicForkJoin([Rational(load)] * servers).pmf([0] * servers), 15)


def main() -> None:
    empty("0.5", 2)
    print(
        "all queues empty: load, servers, value, error of the integral, error of doubles, seconds, x mpmath"
    )
    for load in ("0.01", "0.5", "0.9", "0.999999"):
        for servers in (30, 200):
            truth, peer = timed(signed_sum, load, servers, 1500)
            value, seconds = timed(empty, load, servers)
            errors = (
                mpmath.nstr(abs((x - truth) / truth), 2) for x in (value, signed_sum(load, servers, 15))
            )
            print(
                load,
                servers,
                mpmath.nstr(value, 6),
                *errors,
                f"{seconds:.2f}",
                f"{seconds / peer:.1f}",
                sep="\t",
            )

    print("\n200 unequal servers: value, seconds")
    unequal = DeterministicForkJoin([Rational(k, 201) for k in range(1, 201)])
    ordered = OrderedForkJoin.exponential_stages(0.1, range(1, 201))
    for name, build in {
        "pmf": lambda: unequal.pmf([0, 1] * 100),
        "workload_cdf": lambda: unequal.workload_cdf([50] * 200),
        "ordered workload_lst": lambda: ordered.workload_lst([0.01] * 200),
    }.items():
        value, seconds = timed(lambda build: symq.evaluate(build(), 15), build)
        print(name, mpmath.nstr(value, 6), f"{seconds:.2f}", sep="\t")


if __name__ == "__main__":
    main()
