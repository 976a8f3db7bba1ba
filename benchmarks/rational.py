"""`symq.check` against `simplify` on rational identities, with warm workers.

    python benchmarks/rational.py

Each time is the whole call as a user sees it. symq's is the median of five calls, as it keeps no verdicts;
`simplify` runs once with SymPy's cache cleared; if it is stopped, the time limit counts as its time.
"""

import statistics
import time
from collections.abc import Iterator
from itertools import combinations
from math import prod

import sympy as sp

import symq
from symq import workers

LIMIT = 5.0
SLOW_ENOUGH = 0.2


def kernel_equation() -> tuple[sp.Expr, sp.Expr]:
    """Appendix B of Bruneel and Devos: the joint pgf in its kernel equation."""
    x, y, mu, alpha = sp.symbols("x y mu alpha")
    w = alpha * x + (1 - alpha) * y
    arrivals = w / (mu - (mu - 1) * w)
    tau_1, tau_2 = (1 - alpha) / (alpha * (mu - 1)), alpha / ((1 - alpha) * (mu - 1))
    scale = (tau_1 - 1) * (tau_2 - 1)
    joint = scale * w / ((tau_1 - x) * (tau_2 - y))
    boundary = (y - 1) * joint.subs(y, 0) + (x - 1) * joint.subs(x, 0)
    return (x * y - arrivals) * joint, arrivals * boundary


def cases() -> Iterator[tuple[str, sp.Expr, sp.Expr]]:
    s, z = sp.symbols("s z")
    yield "Appendix B", *kernel_equation()
    for m in (3, 4, 5):
        zs, sigmas = sp.symbols(f"z1:{m + 1}"), sp.symbols(f"sigma1:{m + 1}")
        h = [(1 - zk) / (1 - zk * sk) for zk, sk in zip(zs, sigmas, strict=True)]
        signed = sum((-1) ** r * prod(subset) for r in range(m + 1) for subset in combinations(h, r))
        product = prod((1 - sk) * zk / (1 - zk * sk) for zk, sk in zip(zs, sigmas, strict=True))
        yield f"inclusion-exclusion, m = {m}", signed, product
    for n in (3, 4, 5):
        rates = sp.symbols(f"mu1:{n + 1}")
        fractions = sum(a / (a + s) * prod(b / (b - a) for b in rates if b != a) for a in rates)
        yield f"hypoexponential, {n} phases", fractions, prod(a / (a + s) for a in rates)
    lam, mu, nu, p = sp.symbols("lambda mu nu p")
    service = p * mu / (mu + s) + (1 - p) * nu / (nu + s)
    waiting = (1 - lam * (p / mu + (1 - p) / nu)) * s / (s - lam + lam * service)
    arrivals = 1 / (1 + lam - lam * z) ** 2
    content = (1 - 2 * lam) * (z - 1) * arrivals / (z - arrivals)
    for name, transform, x in (("M/H2/1 waiting time", waiting, s), ("queue content pgf", content, z)):
        for order in (1, 2, 3):
            yield (
                f"{name}, derivative {order}",
                transform.diff(x, order),
                sp.factor(sp.factor(transform).diff(x, order)),
            )


def simplify_seconds(lhs: sp.Expr, rhs: sp.Expr) -> float:
    sp.simplify(1 / sp.Symbol("warm") + 1)
    sp.core.cache.clear_cache()
    start = time.perf_counter()
    sp.simplify(lhs - rhs)
    return time.perf_counter() - start


def symq_seconds(lhs: sp.Expr, rhs: sp.Expr) -> float:
    start = time.perf_counter()
    verdict = symq.check(lhs, rhs, timeout=LIMIT)
    spent = time.perf_counter() - start
    if verdict.status != "proved":
        raise SystemExit(f"not proved: {verdict}")
    return spent


def main() -> None:
    ratios = []
    print(f"{'':38}{'simplify':>12}{'symq':>12}{'ratio':>8}")
    for name, lhs, rhs in cases():
        try:
            slow = workers.run(simplify_seconds, (lhs, rhs), LIMIT)
        except workers.Stopped:
            slow = LIMIT
        symq.check(sp.Symbol("x") + 1, 1 + sp.Symbol("x"))
        fast = statistics.median(symq_seconds(lhs, rhs) for _ in range(5))
        counted = slow > SLOW_ENOUGH
        ratios += [slow / fast] * counted
        remark = "" if counted else "  (left out)"
        print(f"{name:38}{slow * 1e3:9.0f} ms{fast * 1e3:9.2f} ms{slow / fast:8.0f}{remark}")
    mean = statistics.geometric_mean(ratios)
    print(f"\nGeometric mean of {len(ratios)} ratios where simplify needs over {SLOW_ENOUGH} s: {mean:.0f}")


if __name__ == "__main__":
    main()
