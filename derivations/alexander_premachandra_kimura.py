"""Alexander, Premachandra and Kimura: the number of pairs made from two Poisson streams."""

# An event such as A >= B + 1 is written as the paper writes it.
# ruff: noqa: SIM300

from sympy import (
    Derivative,
    Eq,
    Function,
    Integral,
    Limit,
    Min,
    Piecewise,
    Rational,
    Sum,
    Symbol,
    besseli,
    cos,
    exp,
    factorial,
    lowergamma,
    oo,
    pi,
    sqrt,
    symbols,
)

import symq
from symq.models import AssemblyQueue
from symq.transforms import hankel_expansion, poisson_expectation

a, b, t, z = symbols("a b t z", positive=True)
p, k, m, n = symbols("p k m n", integer=True, nonnegative=True)
M, N = symbols("M N", integer=True)
A, B, S, H, X, theta = symbols("A_t B_t S_t H_t X_t theta", real=True)
P, E, V = symbols("P E V", cls=Function)
half = Rational(1, 2)

queue, symmetric = AssemblyQueue(a, b), AssemblyQueue(a, a)
integral = Integral(exp(-((a - b) ** 2) * t / (a + b - 2 * sqrt(a * b) * cos(theta))), (theta, 0, pi))


def poisson(k, mean):
    return exp(-mean) * mean**k / factorial(k)


def at_least(k):
    """P(S_t >= k): both streams have brought k items."""
    return Sum(poisson(m, a * t), (m, k, oo)) * Sum(poisson(n, b * t), (n, k, oo))


def moment(order):
    """E[S_t^order], from (1): the minimum is B_t on one event and A_t on the other."""
    means, cases = {A: a * t, B: b * t}, [(B, A >= B), (A, B >= A + 1)]
    return sum(poisson_expectation(least**order, means, on=event, probability=P) for least, event in cases)


def closed_forms(a, b):
    """The probabilities in (3) and (5), in Bessel functions and H."""
    tails = {P(A >= B + k): AssemblyQueue(a, b).excess_tail(k, t) for k in (1, 2)}
    tails |= {P(B >= A + k): AssemblyQueue(b, a).excess_tail(k, t) for k in (2, 3)}
    return {event: tail.xreplace({integral: 2 * pi * H}) for event, tail in tails.items()}


def chernoff(fast, slow, M):
    """A bound on the chance that the faster stream leads by at most M."""
    return (fast / slow) ** (M * half) * exp(-((sqrt(fast) - sqrt(slow)) ** 2) * t)


def fractions_of_bounds(a_is_faster):
    """The probabilities in (3) and (5) for unequal rates, each rare event taking a share u of its bound."""
    fast, slow, ahead, behind = (a, b, A, B) if a_is_faster else (b, a, B, A)
    rare = {M: Symbol(f"u_{M + 3}", nonnegative=True) * chernoff(fast, slow, M) for M in range(-3, 3)}
    leads = {P(ahead >= behind + k): 1 - rare[k - 1] for k in (1, 2, 3)}
    return leads | {P(behind >= ahead + k): rare[-k] for k in (1, 2, 3)}


def limit(f):
    """The limit as t grows, by Hankel's expansion of the Bessel functions."""
    return hankel_expansion(f, t)


d = symq.Derivation(
    "alexander-premachandra-kimura",
    title="Transient and Asymptotic Analysis of Synchronization Processes in Assembly-Like Queues",
    source="David R. Alexander, I. M. Premachandra and Toshikazu Kimura, Proceedings of IMECS 2009, vol. II",
    note="The text checked is a machine transcription, so a fault may be the transcription's. The paper "
    "gives no proofs. Its numbered formulas all hold; some conclusions drawn from them do not: see "
    "section 5.",
)

d.section("1 Introduction")
d.define(
    "1", S, Min(A, B), substitute=False, note="A_t and B_t are independent Poisson counts of rates a and b."
)

d.section("2 The synchronized process: its law")
d.cite("Lemma 1", "By independence P(S_t >= p) = P(A_t >= p) P(B_t >= p); differencing in p gives (2).")
law = exp(-(a + b) * t) * (
    (b * t) ** p / factorial(p) * Sum((a * t) ** m / factorial(m), (m, p, oo))
    + (a * t) ** p / factorial(p) * Sum((b * t) ** n / factorial(n), (n, p + 1, oo))
)
d.claim("2", at_least(p) - at_least(p + 1), law, quantity=P(Eq(S, p)))
d.claim(
    "2: not Poisson",
    2 * P(Eq(S, 0)) * P(Eq(S, 2)) < P(Eq(S, 1)) ** 2,
    where={P(Eq(S, k)): AssemblyQueue(1, 1).pmf(k, 1).expand() for k in range(3)},
    note="At a = b = t = 1. For a Poisson law the two sides would be equal.",
)

d.section("2 The synchronized process: mean and variance")
d.cite(
    "Proposition 1", "A Poisson count N of mean x has E[N g(N)] = x E[g(N + 1)]; (3) is derived by that rule."
)
mean = b * t * P(A >= B + 1) + a * t * P(B >= A + 2)
d.claim(
    "3",
    moment(1),
    mean,
    quantity=E(S),
    note="The two terms are not rates weighted by their chances, as the text has it: the rate of pairing at "
    "time t is b P(A_t > B_t) + a P(B_t > A_t).",
)

d.cite(
    "Proposition 2", "By symmetry A_t is ahead with chance (1 - P(A_t = B_t))/2; (4) is derived from (3) so."
)
I0_equal, I1_equal = besseli(0, 2 * a * t), besseli(1, 2 * a * t)
mean_equal = a * t * (1 - exp(-2 * a * t) * (I0_equal + I1_equal))
d.claim(
    "4",
    mean,
    mean_equal,
    quantity=E(S),
    where=closed_forms(a, a) | {b: a},
    note="The mean is only slightly less than a t when a t is large: at a t = 1 it is less than half.",
)
d.export("mean_equal_rates", "4", [a, t], description="The mean number of pairs by time t, when b = a.")

d.cite("Proposition 3", "The rule of Proposition 1, used twice, gives the second moment; (5) is derived so.")
variance = (b * t) ** 2 * P(A >= B + 2) + (a * t) ** 2 * P(B >= A + 3) + E(S) - E(S) ** 2
d.claim("5", moment(2) - moment(1) ** 2, variance, quantity=V(S), where={E(S): mean})

d.cite("Proposition 4", "The symmetry of Proposition 2 again; (6) is derived from (5) by it.")
variance_equal = (
    a * t - a * t * exp(-2 * a * t) * I0_equal - (a * t) ** 2 * exp(-4 * a * t) * (I0_equal + I1_equal) ** 2
)
d.claim(
    "6",
    variance,
    variance_equal,
    quantity=V(S),
    where=closed_forms(a, a) | {E(S): mean, b: a},
    note="Typed as it stands into double precision it gives 196.01 at a t = 200, for 132.387.",
)
d.export("variance_equal_rates", "6", [a, t], description="The variance of the number of pairs, when b = a.")
d.claim(
    "6: simulation",
    lambda: symq.simulate.assembly_queue(2, 2, 1.5, runs=400_000, seed=1).variance(),
    variance_equal,
    quantity=V(S),
    where={a: 2, t: 1.5},
)

d.section("2 The synchronized process: limits")
d.cite(
    "Theorem 1",
    "By Markov's inequality, P(A_t <= B_t + M) is at most the mean of z^(B_t + M - A_t) for any z >= 1. "
    "In (7) and (8) it is this bound that is shown to vanish.",
)
d.claim(
    "7: bound",
    z**M * Sum(z**n * poisson(n, b * t), (n, 0, oo)) * Sum(z**-m * poisson(m, a * t), (m, 0, oo)),
    chernoff(a, b, M),
    where={z: sqrt(a / b)},
    note="Not in the paper: the bound at the best z.",
)
d.claim(
    "7",
    Limit(t**N * chernoff(a, b, M), t, oo),
    0,
    quantity=Limit(t**N * P(A <= B + M), t, oo),
    assume=[a > b],
)
d.claim(
    "8",
    Limit(t**N * chernoff(b, a, M), t, oo),
    0,
    quantity=Limit(t**N * P(B <= A + M), t, oo),
    assume=[a < b],
)
d.claim(
    "9",
    lambda M: limit(symmetric.excess_tail(-M, t)),
    half,
    quantity=Limit(P(B <= A + M), t, oo),
    over={"M": range(-3, 4)},
    note="The other limit is the same by symmetry.",
)
d.claim(
    "9: every M",
    lambda: limit(sqrt(t) * symmetric.excess_pmf(M, t)),
    1 / sqrt(4 * pi * a),
    quantity=Limit(sqrt(t) * P(Eq(A, B + M)), t, oo),
    note="Each step in M adds a term that fades like 1/sqrt(t). So (9) holds for every M, at that rate.",
)

d.cite(
    "Corollary 1",
    "S_t = B_t unless A_t <= B_t - 1, and S_t = A_t unless B_t <= A_t - 1. In (10) and (11) it is the "
    "resulting lower bound that is shown to reach 1.",
)
d.claim("10", Limit(1 - chernoff(a, b, -1), t, oo), 1, quantity=Limit(P(Eq(S, B)), t, oo), assume=[a > b])
d.claim("11", Limit(1 - chernoff(b, a, -1), t, oo), 1, quantity=Limit(P(Eq(S, A)), t, oo), assume=[a < b])
d.claim("12", lambda: limit(symmetric.excess_tail(0, t)), half, quantity=Limit(P(Eq(S, B)), t, oo))

d.cite(
    "Theorem 2",
    "In (13) each rare event in (3) and (5) has as its chance an unknown fraction of the bound of Theorem 1. "
    "(14) follows from (4) and (6) by Hankel's expansion.",
)
for label, a_is_faster, order in [("13", True, a > b), ("13: a < b", False, a < b)]:
    d.claim(
        label,
        [Limit(mean / t, t, oo), Limit(variance / t, t, oo)],
        [Min(a, b), Min(a, b)],
        quantity=(Limit(E(S) / t, t, oo), Limit(V(S) / t, t, oo)),
        assume=[order],
        where=fractions_of_bounds(a_is_faster) | {E(S): mean},
    )
d.claim("14: mean", lambda: limit(mean_equal / t), a, quantity=Limit(E(S) / t, t, oo))
d.claim("14: variance", lambda: limit(variance_equal / t), a * (1 - 1 / pi), quantity=Limit(V(S) / t, t, oo))
d.export("variance_rate", "14: variance", [a], description="The long-run variance per unit time, when b = a.")
d.claim("14: about 68%", abs(1 - 1 / pi - Rational(68, 100)) < Rational(1, 200))

d.section("3 Some intuition")
made_whole = law.replace(Sum, lambda term, bounds: Sum(term, (bounds[0], 0, oo)))
d.claim(
    "Section 3: sums made whole",
    made_whole,
    exp(-b * t) * (b * t) ** p / factorial(p) + exp(-a * t) * (a * t) ** p / factorial(p),
    note="This is near (2) only for p well below both a t and b t.",
)
d.claim("Section 3: equal rates", made_whole, 2 * exp(-a * t) * (a * t) ** p / factorial(p), where={b: a})
d.claim("Section 3: mass at equal rates", Sum(2 * exp(-a * t) * (a * t) ** p / factorial(p), (p, 0, oo)) > 1)
d.cite(
    "Section 3: oscillation",
    "A symmetric random walk is unbounded both ways.",
    note="The second of the two limits of A_t - B_t is printed as a lim sup; it is the lim inf.",
)

d.section("4 Numerical results")
d.claim(
    "Section 4: speed of convergence",
    lambda: [hankel_expansion(f / t, t, half) for f in (mean_equal, variance_equal)],
    [a * (1 - 1 / sqrt(pi * a * t)), a * (1 - 1 / pi - 1 / (2 * sqrt(pi * a * t)))],
    note="The mean and the variance per unit time at equal rates, up to terms of order 1/t. The paper "
    "reads the rate 1/sqrt(t) off its figures.",
)
d.cite(
    "Section 4: M/M/1 approximation",
    "The percentages come from single simulation runs, whose seeds are not given.",
    note="At load 0.9 the mean time in the system varies by about 2% from one run of 780,000 pairs to the "
    "next, so one run that is off by 3% does not show that equal rates are a special case.",
)

d.section("5 Conclusions")
d.claim(
    "Section 5: rate of pairing",
    Derivative(mean_equal, t),
    a * (1 - exp(-2 * a * t) * I0_equal),
    quantity=Derivative(E(S), t),
    note="Not in the paper. The bracket is the chance that some item is waiting; it tends to 1. While one "
    "is, pairs form as a Poisson stream of rate a. So the pairs made in a late window are nearly Poisson, "
    "although the count from time 0 is not: (14) does not contradict that limit, and a diffusion for the "
    "queue needs the local variance a, not a (1 - 1/pi).",
)
d.cite(
    "Section 5: variance of the queue",
    "The paper gives no argument that leads from the count S_t to the length of the queue.",
    note="The claim, also in the abstract, that equal rates cut the variance of the queue by a third holds "
    "only early on, while fewer pairs are being made. At a = b = 1/2 and service rate 1, the Markov chain of "
    "the excess and the queue gives 0.59, 0.82 and 0.94 times the M/M/1 variance at t = 20, 100 and 1000.",
)

d.section("Beyond the paper: forms for computing")
d.claim(
    "Law, summed",
    law,
    (
        exp(-(a + b) * t) * (a * b * t**2) ** p
        + exp(-b * t) * (b * t) ** p * lowergamma(p + 1, a * t)
        + exp(-a * t) * (a * t) ** p * lowergamma(p + 1, b * t)
    )
    / factorial(p) ** 2,
    quantity=P(Eq(S, p)),
    note="The two series are incomplete gamma functions.",
)
d.export("pmf", "Law, summed", [p, a, b, t], description="The probability of p pairs by time t.")
d.claim(
    "Law of the excess",
    Sum(poisson(n + k, a * t) * poisson(n, b * t), (n, 0, oo)),
    exp(-(a + b) * t) * (a / b) ** (k / 2) * besseli(k, 2 * sqrt(a * b) * t),
    quantity=P(Eq(A, B + k)),
    note="Skellam's law, which brings in the Bessel functions.",
)
d.define(
    "H",
    H,
    Piecewise((half, Eq(a, b)), (integral / (2 * pi), True)),
    note="The chance that the slower stream is ahead, a tie counting one half. With "
    "Skellam's law it gives each probability in (3) and (5).",
)
d.claim(
    "H by the forward equation",
    (b - a) / 2 * queue.excess_pmf(0, t),
    integral.diff(t) / (2 * pi),
    quantity=Derivative(H, t),
    assume=[a > b],
    note="H starts at 1/2, and the excess A_t - B_t steps up at rate a and down at rate b.",
)
I0, I1 = (besseli(order, 2 * sqrt(a * b) * t) for order in (0, 1))
d.define(
    "X",
    X,
    t * exp(-(a + b) * t) * ((a + b) / 2 * I0 + sqrt(a * b) * I1) - abs(a - b) * t * H,
    note="The mean number of items of the slower stream that wait for a partner.",
)
d.claim("Mean by one integral", mean, Min(a, b) * t - X, quantity=E(S), where=closed_forms(a, b))
d.export("mean", "Mean by one integral", [a, b, t], description="The mean number of pairs by time t.")
d.claim(
    "Mean against simulation",
    lambda: symq.simulate.assembly_queue(1, 1.5, 4, seed=1).mean(),
    Min(a, b) * t - X,
    quantity=E(S),
    where={a: 1, b: 1.5, t: 4},
)
d.claim(
    "Variance by one integral",
    variance,
    Min(a, b) * t + abs(a - b) * t * (H - X) - (a + b) * t / 2 * exp(-(a + b) * t) * I0 - X**2,
    quantity=V(S),
    where=closed_forms(a, b) | {E(S): mean},
    note="The terms of order t^2, which cancel in (5), are gone.",
)
d.export(
    "variance", "Variance by one integral", [a, b, t], description="The variance of the number of pairs."
)
