"""Habits of notation and of argument that lecture notes and papers have."""

import pytest

DENSITY = "Let $f(x)$ be the density of $X$. "

# Each text is right with the first of its two endings, and has a slip with the second.
PAIRS = {
    "braces inside brackets": (r"\[ v = \mathbb{P}({X = 1}) + \mathbb{P}({X \ne 1}) + a^2 + a = §\]",
                               "1 + a (a + 1)", "1 + a (a - 1)"),
    "a sum with no end": (r"\[ v = \sum_{k=0} \frac{a^k}{k!} b^k = §\]", "e^{a b}", "e^{-a b}"),
    "a sum with no start": (r"\[ v = \prod_i^n (a e^{x_i}) = §\]",
                            r"a^n e^{\sum_{i=1}^n x_i}", r"a^n e^{-\sum_{i=1}^n x_i}"),
    "a bare sum": (r"\[ v = \sum a (x_i + y_i)^2 = a \sum (x_i^2 + y_i^2) § \sum x_i y_i \]",
                   "+ 2 a", "- 2 a"),
    "a Greek sum sign": (r"\[ v = \Sigma_{k=1}^n k = §\]", "n (n + 1)/2", "n (n - 1)/2"),
    "a prime on a bracket": (r"\[ v = \left(\frac{1}{1-q}\right)'' = §\]", "2/(1-q)^3", "3/(1-q)^3"),
    "working left out": (r"\[ v = (a + b)^3 - a^3 - b^3 = \dots = §\]", "3 a b (a + b)", "3 a b (a - b)"),
    "a case in dollars": (r"\[ v = |x - a| = \begin{cases} x - a & \text{if $x \ge a$,} \\ "
                          r"§ & \text{if $x < a$.} \end{cases} \]", "a - x", "a + x"),
    "macros of packages": (r"\[ v = \int_0^1 \abs{2 x}^2 a \dif x = §\]", r"\frac{4a}{3}", r"\frac{4a}{5}"),
    "V for the variance": (r"The variance is \[ v = V(a X + b) = §\]",
                           "a^2 (E[X^2] - E[X]^2)", "a^2 (E[X^2] + E[X]^2)"),
    "a plain density": (DENSITY + r"\[ v = E[(X + a)^2] = \int_{-\infty}^\infty § f(x) dx \]",
                        "(x^2 + 2 a x + a^2)", "(x^2 - 2 a x + a^2)"),
    "a sum over values": (r"\[ v = E[(X + a)^2] = \sum_x § P(X = x) \]", "(x + a)^2", "(x - a)^2"),
    "independence as the reason": (r"\[ v = E[X (Y + a)^2] = § \quad \text{by independence} \]",
                                   "E[X] (E[Y^2] + 2 a E[Y] + a^2)", "E[X] (E[Y^2] + 3 a E[Y] + a^2)"),
    "a mean that comes back": (r"We have \[ W = R + Q S \] with $Q = a W$. Hence \[ W = § \]",
                               r"\frac{R}{1 - a S}", r"\frac{R}{1 + a S}"),
    "a law of a process": (r"Let $N(t) \sim \mathrm{Pois}(a t)$. \[ E[N(t)^2] = § \]",
                           "a t + a^2 t^2", "a t - a^2 t^2"),
    "a small t for a transpose": (r"\[ v = (\mathbf{x} + \mathbf{y})^t (\mathbf{x} + \mathbf{y}) = § \]",
                                  r"\mathbf{x}^t \mathbf{x} + 2 \mathbf{y}^t \mathbf{x} + \|\mathbf{y}\|^2",
                                  r"\mathbf{x}^t \mathbf{x} - 2 \mathbf{y}^t \mathbf{x} + \|\mathbf{y}\|^2"),
    "a density with a bar": (r"\[ v = \int_0^1 t \, \text{Beta}(t \mid a, b) dt = § \]",
                             r"\frac{a}{a + b}", r"\frac{a}{a - b}"),
    "a kernel": (r"\[ \mathrm{Beta}(t; a, b) \propto t^{a-1} § \]", "(1-t)^{b-1}", "(1-t)^{b+1}"),
    "an exponent in brackets": (r"\[ v = p^n (1-p)^2 = p^2 p^{(n-2)} § \]",
                                "(1 - 2 p + p^2)", "(1 + 2 p + p^2)"),
    "a product with a minimum": (r"\[ v = \sum_{n=1}^{c} a^n \prod_{k=1}^n \min(c, k) = §\]",
                                 r"\sum_{n=1}^c a^n n!", r"\sum_{n=1}^c a^{n+1} n!"),
    "a cell after the sign": (r"\begin{align} & v = & (a + 1)^2 \\ & - a^2 \\ &= § \end{align}",
                              "2 a + 1", "2 a - 1"),
    "a prime in an index": (r"\[ v = \sum_{t'=1}^n (x_{it'} + a) = § + \sum_{t=1}^n x_{it} \]",
                            "n a", "2 n a"),
}  # fmt: skip

IID = r"Let $X_1, X_2, \dots$ be iid and independent of $N$. "
# Each is proved with the first ending, and is false with the second.
ARGUED = {
    "independent of": (r"$Y$ is independent of $X$. \[ v = E[X (Y + a)^2 \mid X] = § \]",
                       "X (E[Y^2] + 2 a E[Y] + a^2)", "X (E[Y^2] - 2 a E[Y] + a^2)"),
    "tails": (r"\[ v = \sum_{k=0}^\infty P(X > k) = \sum_{k=0}^\infty \sum_{m=§}^\infty P(X = m) \]",
              "k+1", "k"),
    "a count that is given": (IID + r"\[ v = \sum_{n=0}^\infty P(N = n) E[\sum_{i=1}^N X_i \mid N = n]"
                              r" = \sum_{n=0}^\infty P(N = n) § \]", "(n E[X_1])", "E[X_1]"),
    "a plain cdf": (r"$X$ has cdf $F$. \[ v = \int_0^\infty P(X > t) dt = \int_0^\infty § dt \]",
                    "(1 - F(t))", "F(t)"),
    "the end of the range": (r"\[ v = \sum_{k=§}^\infty P(k X > 0) = \sum_{k=§}^\infty P(X > 0) \]",
                             "1", "0"),
}  # fmt: skip

UNPROVEN = {
    "the inequality that is to be shown": r"\begin{theorem} Then \[ g \ge a h + w \] \end{theorem}"
    r" \begin{proof} \[ c - g \le c - a h - w \] \end{proof}",
    "a limit from the left": r"\[ v = P(X \le x) = \lim_{n \to \infty} P(X \le x - 1/n) \]",
    "a centred variable for all": r"\[ W(Z) = E[Z^2]. \] \[ v = 2 W(X) = 2 E[X^2] \]",
    "a trial that wipes out a term": r"Try $X_n = c$, and then $X_n = c + b n$."
    r" \[ c + b n = 1 + c + b (n + 1) = 1 + c + b n - b \]",
    "a derivative as a solution": r"With $U(y) = y^3/3$, we have $U'(y) = y^2$ and \[ U''(y) = 3 y \]",
    "one member for a family": r"\[ f_0'(p) = -f_0(p)^2. \] Solving, \[ f_k(p) = \frac{k^2 + 1}{p + a} \]",
    "a value put into an identity": r"\[ g = \log(a^2 x) - \log a = \log(a x). \] Setting \[ a = 1/x \]",
    "a fact on part of the space": r"Here $a = b$ outside $A$. \[ v = a \log(a/b) + c = c \]",
    "a fact about a tail": r"Put $X_i = X_m$ for $i \ge m + 1$. \[ v = 2 X_j = 2 X_m \]",
    "the increments of a product": r"\[ X_t = a S_t. \] With $d$ days, \[ dX_t = a \, dS_t \]",
    "independent of a third": r"$X$ and $Y$ are independent of $Z$. \[ v = E[X Y] = E[X] E[Y] \]",
    "independence as a case": r"If $X$ and $Z$ are independent, all is easy."
    r" In general, \[ v = E[X Z] = E[X] E[Z] \]",
    "independence of two": r"\[ v = E[X Y Z] = E[X] E[Y] E[Z] \quad \text{as $X$ and $Y$ are independent} \]",
    "independent increments": r"By independence of increments, \[ v = E[B_s B_t] = E[B_s] E[B_t] \]",
    "another's cdf": r"$Y$ has cdf $F$. \[ v = P(X > x) = 1 - F(x) \]",
    "another's density": r"Let $f(x)$ be the density of $Y$."
    r" \[ v = E[X] = \int_{-\infty}^\infty x f(x) dx \]",
    "a process at another time": r"Let $N(t) \sim \mathrm{Pois}(a t)$. \[ v = E[N(2 t)] = a t \]",
    "a start that is not given": r"\[ v = \sum_i^n 1 = n + 1 \]",
    "a mean that cancels": r"\[ W = Q S, \quad Q = a W. \] Hence \[ W = 0 \]",
    "letters solved for anew": r"\[ a = u^2, \quad b = -u^2 \] \section{Next} \[ 0 = a + b \] So $a = w$.",
    "another case": r"When $a > b$, \[ g = h + 1. \] When $a = b$, \[ v = 2 g = 2 h + 2. \]",
    "another case, named after": r"\[ g = h + 1 \] when $a > b$. For $b > a$, \[ v = 2 g = 2 h + 2. \]",
    "a case in plain text": r"When a > b we have \[ g = h + 1. \] When a = b we get \[ v = 2 g = 2 h + 2. \]",
    "another law": r"Let $X \sim \mathrm{Be}(p)$. \[ W(X) = p. \] Let $X \sim \mathrm{Geo}(p)$."
    r" \[ v = 2 W(X) = 2 p \]",
    "a conditional mean": r"\[ v = a E[X \mid Y] = a E[E[X \mid Y]] \]",
    "a conditional variance": r"\[ v = \mathrm{Var}(X \mid Y) = E[X \mid Y^2] - E[X \mid Y]^2 \]",
    "a function of functions": r"\[ I(f) = \int_0^1 f(s) ds. \] \[ v = I(g) - I(h) = 0 \]",
    "an integral along a path": r"\[ v = \int_0^1 g(s) dB_s = g(s) \]",
    "differentials": r"\[ dX = a \, dt. \] Hence \[ X = a t. \]",
    "an index as the imaginary unit": r"\[ v = P(B \ge i) = P(S \ge i) \]",
    "a finite moment": r"\[ \mathrm{Var}[X] < \infty \]",
    "independence that is denied": r"Without independence, \[ v = E[X Y] = E[X] E[Y] \]",
    "independence of tied letters": r"Let $S = X + Y$. By independence, \[ v = E[X S] = E[X] E[S] \]",
    "a function that is no density": r"It is random. \[ v = \int_{-\infty}^\infty a f(x) dx = a \]",
    "the claim of its own chain": r"We claim $G = a + 1$. \[ G = u^2 + w = u w^2 = a + 1 \]",
}

RIGHT = {
    "a binomial that could vanish": r"\[ A(x) = \sum_{k=0}^n \frac{B_k(x)}{k!} x^k"
    r" = \sum_{k=0}^n \binom{n}{k} C_{n-k}(x) x^k \]",
    "a zero of a derivative": r"\[ \frac{d}{dx} (x e^{-x}) = g(x) e^{-x}, \] whose root is $x = 1$.",
    "a sample in braces": r"\[ P(\{n_m\} \mid a) = \prod_{m=1}^M P(n_m \mid a)"
    r" = \prod_{m=1}^M \frac{e^{-a} a^{n_m}}{n_m!} \]",
    "a density that is 1": r"\[ v = \int_0^1 x^2 g(x) dx = \left. \frac13 x^3 \right|_0^1 \]",
    "indicators that add up to 1": r"\[ v = g(Y) \cdot 1 = g(Y) \sum_{y \in S} 1(Y = y) \]",
    "a finite sum that is endless": r"\[ v = \sum_{i=0}^K r^i = \sum_{i=0}^\infty r^i \]",
    "a reciprocal of a cosine": r"\[ v = \frac{\sin t}{\cos t} = \sin t \cos^{-1} t \]",
    "slashes that all reach": r"\[ \sqrt{a + h} = \sqrt{a} + h/2\sqrt{a} - h^2/8a^{3/2} + O(h^3) \]",
    "a script letter": r"\[ c = \mathcal{B}(a, b) \]"
    r" where $\mathcal{B}(w, z) = \Gamma(w)\Gamma(z)/\Gamma(w+z)$.",
    "a moment of a coin": r"\[ E[X] = 1 \cdot p + 0 \cdot (1 - p) = p. \] Its variance is"
    r" \[ \mathrm{Var}[X] = (1 - p)^2 p + (0 - p)^2 (1 - p) = p (1 - p). \]",
    "odds": r"\[ (10/9)^{-100} = 1 \text{ in } 37649 \]",
    "a linear operator": r"\[ v = J(f - g)^2 + a = (J(f) - J(g))^2 + a \]",
    "a naming by a mean": r"Let $V \sim \mathrm{Exp}(1)$ and $T = V/a$. \[ I = E[T \log T] \]",
    "a law for another part": r"Let $X \sim \mathrm{Exp}(a)$ be given. In (b), \[ E[X^2] = \frac{3}{a^2}. \]",
}


@pytest.mark.parametrize("kind", PAIRS)
def test_the_right_step_is_proved_and_its_slip_is_caught(verify, kind):
    text, right, wrong = PAIRS[kind]
    assert verify(text.replace("§", right))[-1].status.holds
    assert verify(text.replace("§", wrong))[-1].status == "refuted"


@pytest.mark.parametrize("kind", ARGUED)
def test_a_probabilistic_step_is_proved_and_its_false_twin_is_not(verify, kind):
    text, right, wrong = ARGUED[kind]
    assert verify(text.replace("§", right))[-1].status.holds
    assert not verify(text.replace("§", wrong))[-1].status.holds


def test_a_recursion_is_not_proved_by_its_own_solution(verify):
    text = r"\[ x_n = 2 x_{n-1} + 1. \] So \[ x_n = 2 \cdot 2^{n-1} - 1 = 2^n - 1. \]"
    assert not verify(text)[0].status.holds


@pytest.mark.parametrize("kind", UNPROVEN)
def test_what_does_not_follow_is_not_proved(verify, kind):
    assert not verify(UNPROVEN[kind])[-1].status.holds


@pytest.mark.parametrize("kind", RIGHT)
def test_what_may_be_right_is_no_alarm(verify, kind):
    assert not [result for result in verify(RIGHT[kind]) if result.status == "refuted" or result.suspect]


def test_a_case_that_the_next_one_allows_still_counts(verify):
    text = r"For $n \ge 1$, \[ g = h + 1. \] For $n > 2$, \[ v = 2 g = 2 h + 2. \]"
    assert verify(text)[-1].status == "proved"


def test_a_verdict_calls_each_letter_what_it_is(verify):
    (_, mean), (_, size) = (
        verify(r"\[ v = E[a X + b] = a E[X] + b \]"),
        verify(r"\[ v = \log |\mathcal{X}|^2 = 2 \log |\mathcal{X}| \]"),
    )
    assert "$X$ is a positive random variable" in mean.reading
    assert "is an unknown" in size.reading


def test_a_telescoping_sum_is_no_solution_of_a_recursion(verify):
    text = r"\[ q_k - q_{k-1} = r^{k-1} (q_1 - q_0). \] Hence"
    result = verify(text + r" \[ q_k = q_0 + (q_1 - q_0) + (q_2 - q_1) + \dots + (q_k - q_{k-1}) \]")[-1]
    assert (result.status, result.rests_on) == ("proved", ())


def test_a_function_of_time_in_a_mean_is_what_is_random(verify):
    assert "$t$ is positive" in verify(r"\[ v = E[(x(t) + 1)^2] = E[x(t)^2] + 2 E[x(t)] + 1 \]")[-1].reading


def test_a_mean_called_m_is_no_integer(verify):
    assert "$m$ is positive" in verify(r"\[ v = m e^{m} e^{-m} = m \]")[-1].reading


def test_a_capital_above_a_capital_is_a_label(verify):
    assert "$W^B$ is positive" in verify(r"\[ v = (W^B + 1)^2 - 1 = W^B (W^B + 2) \]")[-1].reading


def test_a_document_may_provide_a_standard_macro_itself(verify):
    assert verify(r"\providecommand{\abs}[1]{2 #1} \[ v = \abs{a} - a = a \]")[-1].status == "proved"
