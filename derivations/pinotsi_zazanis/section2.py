"""Each queue as an arrival finds it."""

from sympy import Gt, Sum, Symbol, exp, oo

from .letters import ROOTS, P, a, mu, n, paper, poisson, rho, sigma

j = Symbol("j", integer=True, nonnegative=True)


def found(count):
    return (1 - sigma[0]) * sigma[0] ** count


paper.section("Synchronized queues with deterministic arrivals", where=ROOTS)
paper.define("load", rho[0], 1 / (a * mu[0]), substitute=False, note="Likewise for each queue k.")
paper.cite("stability", "Each queue is a D/M/1 queue, which is stable exactly when its load is below 1.")
paper.cite(
    "1: independence",
    "Seen at the arrivals, the queues share only a deterministic input, so their joint law is a product.",
)
paper.claim(
    "1",
    Sum(found(n[0] - 1 + j) * poisson(j, a * mu[0]), (j, 0, oo)),
    found(n[0]),
    quantity=P(n[0]),
    note="Each factor of (1) is stationary: the next arrival finds n customers if this one finds n - 1 + j "
    "and j services end in between.",
)
paper.claim(
    "2",
    exp(-a * mu[0] * (1 - sigma[0])),
    sigma[0],
    quantity=exp(-a * mu[0] * (1 - sigma[0])),
    note="The root is written with the principal branch of Lambert's W; the other real branch gives 1.",
)
paper.claim("2: the root lies in (0, 1)", [Gt(sigma[0], 0, evaluate=False), sigma[0] < 1])

paper.export("sigma", "2", description="The probability that an arrival finds a D/M/1 queue busy.")
