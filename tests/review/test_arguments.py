"""Arguments that take more than algebra: each is followed, one slip in it is caught, and a near miss is not
proved.
"""

import pytest

DENSITIES = "These are probability densities. "
NORMAL = r"Let $X \sim \mathcal{N}(m, s^2)$ be normal. "
SLOPE = r"\[ f'(p) = \frac{k}{p} - \frac{n-k}{1-p}. \] Setting this to zero, "
SYSTEM = r"\begin{align} u &= \frac{1}{a} + v \\ v &= \frac{1}{a+b} + \frac{b}{a+b} u \end{align} "

# A document with the part to be changed between two #, and the slip.
PAIRS = {
    "first-order condition": (SLOPE + r"\[ \hat p = \frac{k}{#n#}. \]", "2n"),
    "first-order condition in one chain": (
        r"\[ g'(Q) = \frac{h}{2} - \frac{K d}{Q^2} = 0, \] which gives \[ Q^* = \sqrt{\frac{#2#Kd}{h}}. \]",
        "3",
    ),
    "system": (SYSTEM + r"Solving, \[ u = \frac{2a #+# b}{a^2}. \]", "-"),
    "slope of a function": (
        r"\[ L(m, s) = m^2 s + \log s. \] Hence \[ \frac{\partial L}{\partial s} = m^2 #+# \frac{1}{s}. \]",
        "-",
    ),
    "slope by a square": (
        r"\[ v = \frac{d}{d\sigma^2} \Big( n \log \sigma^2 + \frac{c}{\sigma^2} \Big)"
        r" = \frac{n}{\sigma^2} #-# \frac{c}{\sigma^4} \]",
        "+",
    ),
    "unrolled recursion": (r"\[ p_n = \frac{a}{n} p_{n-1} = \frac{a^n}{#n!#} p_0 \]", "(n-1)!"),
    "linear image of a normal law": (
        NORMAL + r"Then \[ Y = aX + b \sim \mathcal{N}(am + b, a^#2# s^2). \]",
        "3",
    ),
    "laws in a chain": (r"\[ Y \sim \mathcal{N}((a+b)^2 - b^2, s) = \mathcal{N}(a^2 #+# 2ab, s) \]", "-"),
    "Bayes": (
        DENSITIES + r"\[ v = \log p(t|y) = \log p(y|t) + \log p(t) #-# \log p(y) \]",
        "+",
    ),
    "margin": (DENSITIES + r"\[ v = \sum_x \sum_y 2 p(x,y) \log p(x) = #2# \sum_x p(x) \log p(x) \]", "3"),
    "mean from 0": (DENSITIES + r"\[ v = \int_0^\infty 2 x f_X(x) dx = #2# E[X] \]", "3"),
    "dots": (r"\[ v = a_1 #+# \dots + a_n = \sum_{i=1}^n a_i \]", "-"),
    "last of the dots": (r"\[ v = a_1 + \dots #+# a_n = \sum_{i=1}^n a_i \]", "-"),
    "divergence": (
        r"\[ v = \int_{-\infty}^x e^{-z^2/4} dz = \int_{-\infty}^x e^{-(z/2)^#2#} dz \]",
        "3",
    ),
    "equation with no division": (
        r"\[ X^\top (y - X b) = 0, \] hence \[ X^\top y #-# X^\top X b = 0. \]",
        "+",
    ),
    "normal tail": (r"Let $Z \sim N(0, 1)$. \[ v = P(Z > c - d \sqrt n) = P(Z < d \sqrt n #-# c) \]", "+"),
    "log-normal": (r"Let $X \sim \mathrm{LogNormal}(m, s^2)$. Then \[ \ln X \sim N(m, s^#2#). \]", "3"),
    "sample variance": (
        r"With the mean and the sample variance, \[ v = \frac{a}{\sum_{i=1}^n (x_i - \bar x)^2}"
        r" = \frac{a}{(n-1) s_x^#2#} \]",
        "3",
    ),
    "correlations": (r"For correlations, \[ v = 1 - \rho_{XY} \rho_{YX} = 1 #-# \rho_{XY}^2 \]", "+"),
    "mass function": (r"With the mass function, \[ v = 2 P(X = k) + f_X(k) = #3# f_X(k) \]", "2"),
    "size of a determinant": (
        r"For a matrix $V$, \[ v = \log \det(s^2 V) = n \log s^#2# + \log \det V \]",
        "3",
    ),
    "stationary weights": (
        r"For the stationary law, \[ v = \sum_{n=0}^\infty \pi_n \frac{a+b}{2} = \frac{a #+# b}{2} \]",
        "-",
    ),
    "sum with no range": (
        r"As $y_1 + \dots + y_k = n$, \[ v = \frac{a}{\sum_j y_j - k} = \frac{a}{n #-# k} \]",
        "+",
    ),
    "shared formula": (r"Recall that $\mathrm{Var}(X) = E[X^2] #-# E[X]^2$.", "+"),
    "moments in words": (
        r"Let $X$ be a lifetime with mean $m$ and variance $s^2$."
        r" \[ v = \frac{E[X^2]}{2 E[X]} = \frac{s^2 #+# m^2}{2m} \]",
        "-",
    ),
    "events": (r"\[ v = P(A \cup B) = P(A) + P(B) #-# P(A \cap B) \]", "+"),
    "complement": (r"\[ v = P(A \cap B) + P(A \cap B^c) + P(A^c) = #1# \]", "2"),
    "order of summation": (
        r"\[ v = \sum_{n=1}^N \sum_{m=1}^n 2 a_n b_m = #2# \sum_{m=1}^N \sum_{n=m}^N a_n b_m \]",
        "3",
    ),
    "counting variable": (r"\[ v = P(X = k) = P(X > k - 1) #-# P(X > k) \]", "+"),
    "listed set": (r"\[ v = \sum_{x \in \{0, 1\}} x^2 p^x (1-p)^{1-x} + p = #2# p \]", "3"),
    "whole line": (r"\[ v = \int_{\mathbb{R}} e^{-a x^2} dx = \sqrt{\pi/#a#} \]", "a^2"),
    "multinomial": (r"\[ v = \binom{n}{j, k} j! = \frac{n!}{#k!#} \]", "(k+1)!"),
    "coefficient of variation": (
        r"With the coefficient of variation, \[ v = \frac{E[S^2]}{2 E[S]} = \frac{1 #+# C_s^2}{2} E[S] \]",
        "-",
    ),
}


@pytest.mark.parametrize("kind", PAIRS)
def test_the_argument_is_followed_and_its_slip_is_caught(verify, kind):
    text, slip = PAIRS[kind]
    before, right, after = text.split("#")
    good, bad = ([result.status for result in verify(before + part + after)] for part in (right, slip))
    assert "refuted" not in good
    assert [old for old, new in zip(good, bad, strict=True) if new == "refuted"] == ["proved"]


@pytest.mark.parametrize(
    "text",
    [
        r"\[ f'(p) = \frac{k}{p} - \frac{n-k}{1-p}. \] For later use, \[ p = \frac{k}{n}. \]",
        SLOPE + r"\[ \hat q = \frac{k}{n}. \]",
        r"\begin{align} u &= v + 1 \\ v &= u - 1 \end{align} Solving, \[ u = 0. \]",
        r"\begin{align} u &= v^2 \\ v &= u^2 \end{align} Solving, \[ u = 1. \]",
        r"\[ L(0, s) = s. \] Hence \[ \frac{\partial L}{\partial m} = 0. \]",
        r"\[ L(m, 1) = m^2. \] Hence \[ \frac{\partial L}{\partial m} = 2m. \]",
        r"\[ L(m) = m^2 s. \] Hence \[ \frac{\partial L}{\partial t} = 0. \]",
        NORMAL + r"Then \[ X^2 \sim \mathcal{N}(m^2, s^2). \]",
        NORMAL + r"Then \[ X + X \sim \mathcal{N}(2m, 2 s^2). \]",
        NORMAL + r"Let $Z$ be a random variable. Then \[ X + Z \sim \mathcal{N}(m + Z, s^2). \]",
        NORMAL + r"Then \[ 2X \sim \mathcal{N}(2m, 2 s^2). \]",
        r"Let $X \sim \mathrm{Exp}(a)$. Then \[ 2X \sim \mathrm{Exp}(2a). \]",
        r"Let $\theta \sim \mathrm{Beta}(a, b)$. \[ E[\theta \mid y] = \frac{a}{a+b} \]",
        r"Let $X \sim \mathrm{Exp}(a)$. \[ E[X \mid N = 2] = \frac{1}{a} \]",
        r"Let $X \sim \mathrm{Exp}(a)$. \[ E[X \mid Y] = \frac{1}{a} \]",
        r"\[ v = E[\theta \mid y] = E[\theta] \]",
        r"\[ v = E[\theta \mid y] = \theta \]",
        r"\[ v = E[X \mid y] + 1 = E[X] + 1 \]",
        r"\[ v = \mathrm{Var}(X \mid a) = \mathrm{Var}(X \mid b) \]",
        r"\[ v = \mathrm{Var}(\hat\theta + X) = \mathrm{Var}(X) \]",
        r"\[ v = X_{(1)} + 1 = X_1 + 1 \]",
        r"\[ v = \sum_{x \in A} f(x) = \sum_x f(x) \]",
        r"\[ v = x^{[1]} + x_{[1]} = x + x_1 \]",
        r"\[ v = \mathrm{Re}(z) + 1 = z + 1 \]",
        r"\[ v = E\Big[\sum_{i=1}^{N(t)} X_i\Big] = \sum_{i=1}^{N(t)} E[X_i] \]",
        r"\[ v = E\Big[\sum_{i=1}^\tau X_i\Big] = \sum_{i=1}^\tau E[X_i] \]",
        r"\[ v = O(h) - O(h) = 0 \]",
        DENSITIES + r"\[ v = p(x, y) = p(x) p(y) \]",
        DENSITIES + r"\[ v = p(x|y) = p(y|x) \]",
        DENSITIES + r"\[ v = \sum_y p(x|y) = p(x) \]",
        DENSITIES + r"\[ v = \sum_y p(x|y) = 1 \]",
        DENSITIES + r"\[ v = \sum_{x \in A} p(x) = 1 \]",
        DENSITIES + r"\[ v = \int_0^1 p(x) dx = 1 \]",
        DENSITIES + r"\[ v = \sum_x p(x)^2 = 1 \]",
        DENSITIES + r"\[ v = p(x|y) q(y) = p(x, y) \]",
        DENSITIES + r"\[ v = p(x|y, z) p(y) = p(x, y|z) \]",
        DENSITIES + r"\[ v = \sum_x x\, q(x) - \sum_x x\, p(x) = E[X] - E[X] \]",
        DENSITIES + r"\[ v = \sum_x x f_Y(x) = E[X] \]",
        r"Let $X \sim N(0, 1)$ have density $f_X$. \[ v = \int_0^\infty x f_X(x) dx = E[X] \]",
        DENSITIES + r"$X$ is a real random variable. \[ v = \int_0^\infty x f_X(x) dx = E[X] \]",
        DENSITIES + r"$X$ is a Gaussian random variable. \[ v = \int_0^\infty x f_X(x) dx = E[X] \]",
        r"\[ v = \frac{\lim_{t \to 0} t f(t)}{\lim_{t \to 0} t g(t)}"
        r" = \frac{\lim_{t \to 0} f(t)}{\lim_{t \to 0} g(t)} \]",
        r"\[ v = \sum_{i=1}^n P(B \cap \bigcup_{j=1}^i A_j) = n P(B \cap \bigcup_{j=1}^i A_j) \]",
        r"Let $N$ be a count and the service have mean $b$. \[ v = 2 E[N] = 2 b \]",
        r"Given $L$, the count $N$ is Poisson with mean $L$. \[ v = 2 E[N] = 2 L \]",
        r"Let $X$ have mean $m$ and variance $s$ given $Y$. \[ v = 2 E[X] = 2 m \]",
        r"The logarithm of $X$ has mean $m$. \[ v = 2 E[X] = 2 m \]",
        r"Let $X$ be log-normal with mean $m$. \[ v = 2 E[X] = 2 m \]",
        r"Let $X$ have mean $m$ given $Y$. \[ v = 2 E[X] = 2 m \]",
        r"Let $X$ have mean $m$ and standard deviation $s$. \[ v = 2 \mathrm{Var}(X) = 2 s \]",
        r"\[ v = |\rho| + 1 = \rho + 1 \]",
        r"\[ v = |\lambda| + 1 = \lambda + 1 \]",
        r"\[ u(c) = p(c). \] \[ v = u(K) + 1 = p(K) + 1 \]",
        r"\[ v = P(A \cup B) = P(A) + P(B) \]",
        r"\[ v = P(A \cap B) = P(A) P(B) \]",
        r"\[ v = P(A \setminus B) = P(A) - P(B) \]",
        r"\[ v = P(A \cup B \cap C) = P((A \cup B) \cap C) \]",
        r"\[ v = P(A | B) + P(A | B^c) = 1 \]",
        r"\[ v = P(A_i \cap A_j) = P(A_i) \]",
        r"\[ v = \sum_{n=1}^N \sum_{m=1}^n a_n b_m = \sum_{m=1}^N \sum_{n=1}^m a_n b_m \]",
        r"\[ v = \sum_{n=1}^N \sum_{m=1}^n a_n b_m = \sum_{m=1}^N \sum_{n=m+1}^N a_n b_m \]",
        r"\[ v = \int_a^b f(x) dx + \int_b^a f(x) dx = 2 \int_a^b f(x) dx \]",
        r"\[ v = \int_a^b f(x) dx + \int_b^a f(x) dx = \int_{\min(a,b)}^{\max(a,b)} f(x) dx \]",
        r"\[ v = \lim_{t \to \infty} f(t) = \lim_{t \to 0} f(t) \]",
        r"\[ v = \lim_{t \to \infty} f(t) = f(t) \]",
        r"\[ v = \lim_{t \to \infty} t f(t) = t \lim_{t \to \infty} f(t) \]",
        r"\[ v = \lim_{n \to \infty} \sum_{k=1}^n a_{nk} = \sum_{k=1}^\infty \lim_{n \to \infty} a_{nk} \]",
        r"\[ v = \lim_{x \to 0^+} f(x) = \lim_{x \to 0^-} f(x) \]",
        r"\[ v = P(X > k) = P(X \ge k + 1) \]",
        r"Let $X$ be a continuous random variable. \[ v = P(X = k) = P(X > k - 1) - P(X > k) \]",
        r"Let $X \sim \mathrm{Exp}(a)$. \[ v = P(X = k) = P(X > k - 1) - P(X > k) \]",
        r"\[ v = \sum_{x \in \{0, 2\}} x = 3 \]",
        r"\[ V = \frac{r}{(1-r)^2}. \] Hence \[ V = \frac{r}{(1-r)^2} \cdot 1 = \frac{r + 0}{(1-r)^3}. \]",
    ],
)
def test_a_near_miss_is_not_proved(verify, text):
    assert not verify(text)[-1].status.holds


def test_a_hypothesis_is_not_proved_by_its_use(verify):
    text = (
        r"\begin{theorem} Then the mean of $Y = a X + b$ is finite. \end{theorem}"
        r"\begin{proof} Put $Y = a X + b$ into the definition. \end{proof}"
    )
    assert not any(result.status.holds for result in verify(text))


def test_an_inverse_function_of_a_fraction_is_no_product(verify):
    result = verify(r"\[ v = 2 \gamma^{-1}\left(\frac{x}{2}\right) = \gamma^{-1}(\frac{x}{2}) \cdot 2 \]")[-1]
    assert (result.status, "any function" in result.reading) == ("proved", True)


def test_a_naming_is_not_proved_by_its_own_inverse(verify):
    results = verify(r"\[ Y = g(X) = c X \] with the inverse \[ X = g^{-1}(Y) = Y/c. \]")
    assert not any(result.status.holds for result in results[:2])


def test_a_letter_in_an_event_is_no_matrix(verify):
    result = verify(r"Take the matrix $X$. \[ v = 2 P(X = C - 1) = P(X = C - 1) + P(X + 1 = C) \]")[-1]
    assert result.status == "proved" and "matri" not in result.reading


def test_an_indicator_of_a_sum_of_open_indices_is_read(verify):
    result = verify(r"\[ v = \sum_i \sum_j 2 p_i 1\{i + j = z\} = 2 \sum_i \sum_j p_i 1\{i + j = z\} \]")[-1]
    assert result.status == "proved"


def test_a_verdict_rests_on_no_line_that_it_does_not_need(verify):
    text = "\\[ y = x b + e \\]\n" + r"\[ v = \frac{d}{db} (y^2 + 2 b y) = \frac{d}{db} (y (y + 2b)) \]"
    assert (verify(text)[-1].status, verify(text)[-1].rests_on) == ("proved", ())


def test_limits_of_unknown_functions_add(verify):
    text = r"\[ v = \lim_{t \to 0} (f(t) - g(t)) = \lim_{t \to 0} f(t) %s \lim_{t \to 0} g(t) \]"
    assert [verify(text % sign)[-1].status.holds for sign in "-+"] == [True, False]


def test_an_announced_result_is_held_against_its_later_derivation(verify):
    text = (
        r"\begin{equation} V = \frac{r}{(1-r)^%d} \label{v} \end{equation} We derive \eqref{v}."
        r" \[ V = M - \frac{r^2}{(1-r)^2} = \frac{r}{(1-r)^2}, \] where $M = \frac{r+r^2}{(1-r)^2}$."
    )
    assert verify(text % 3)[0].status == "refuted"
    assert "refuted" not in [result.status for result in verify(text % 2)]


def test_a_formula_reaches_another_section_unless_it_has_a_rival(verify):
    first, step = r"\section{A} \[ r = a/b \]", r"\section{C} \[ v = \frac{r}{1-r} = \frac{a}{b-a} \]"
    rival = r"\section{B} \[ r = a/(cb) \]"
    assert [verify(first + other + step)[-1].status for other in ("", rival)] == ["proved", "skipped"]
    assert verify(first + step.replace("{b-a}", "{2b-a}"))[-1].status != "proved"


def test_a_formula_with_cases_is_not_proved_by_one_of_them(verify):
    text = r"Say $x \le 1$. \[ v = x + x = \begin{cases} 2x & x \le 1 \\ x^2 + c & x > 1 \end{cases} \]"
    assert not verify(text)[-1].status.holds


def test_an_inequality_is_not_proved_by_what_is_derived_from_it(verify):
    results = verify(r"\begin{align} 1 - a/b &\ge -1 \\ -a/b &\ge -2 \\ b &\ge a/2 \end{align}")
    assert not results[0].status.holds


def test_an_announcement_is_not_proved_by_a_chain_that_rests_on_it(verify):
    results = verify(r"\[ V = \frac{r}{1-r}. \] Hence \[ V = \frac{2r}{2-2r} = \frac{r}{1-r}. \]")
    assert [result.status for result in results] == ["skipped", "proved", "proved"]


@pytest.mark.parametrize(
    "text",
    [
        r"The share is \[ \pi = \frac{2}{3 + 2} = \frac25. \]",
        r"\[ H = \sum_{j=1}^n \frac1j = \log n + \gamma + O(1/n) \]",
        r"\[ h(p) = -p \log p. \] Hence \[ h''(p) = -\frac{1}{p \ln 2}. \]",
        r"For disjoint events, \[ v = P(A \cup B) = P(A) + P(B). \]",
        r"For independent events, \[ v = P(A \cup B) = P(A) + P(B) - P(A) P(B). \]",
        r"Here $X \sim N(m, s)$ has deviation $s$, so \[ aX + b \sim N(am + b, a s). \]",
        r"\[ f'(q) = a - 2bq. \] Setting this to the cost $c$, \[ q = \frac{a-c}{2b}. \]",
        r"\begin{align} a &= a + b \\ b &= a - b \end{align} Hence \[ a = 2b. \]",
        r"Let \[ u(x, t) = x t^2. \] On the diagonal, hence \[ \frac{du}{dt} = 3 x t. \]",
        r"Let $\theta \sim \mathrm{Beta}(3, 12)$. \[ E[\theta \mid y] = \frac{3 + 7}{15 + 25} = 0.25 \]",
        r"As $Z$ is symmetric, \[ v = E[e^{a + b Z}] = E[e^{a - b Z}] \]",
        r"As $X$ is Bernoulli, \[ v = E[X^2] - E[X]^2 = E[X] - E[X]^2 \]",
        r"For identical servers, \[ (1-\rho_1)(1-\rho_2) + \rho_1 = 1 - \rho_1 + \rho_1^2 \]",
        r"\[ 0 = S^{-1} \sum_{i=1}^n (y_i - m)^\top. \] Hence \[ 0 = \sum_{i=1}^n (y_i - m)^\top. \]",
        r"\[ 3 + r = \frac{9}{6-2r} + \frac{21}{14-2r} \] less $r = 0$ reduces to \[ r^2 - 7r + 6 = 0 \]",
        r"\[ E[R] = (n-2) s^2. \] For a line through the origin: \[ E[R] = (n-1) s^2. \]",
        r"\[ l(a) = n \log a + (a-1) T. \] In (b), \[ l(a) = n \log a - (a+1) T. \]",
        r"\[ \lim_{t \to \infty} P(S_t = B_t) = 1 \] and \[ c = a \] but when a = b,"
        r" \[ w = \lim_{t \to \infty} P(S_t = B_t) = \frac12 \]",
        r"In minutes, \[ W = \frac{1}{12 - 10} = 30 \]",
        r"\[ v = f(x - y) w + f(y - x) w = 2 f(x-y) w \]",
        r"\[ x = \frac{-b + \sqrt{b^2-4ac}}{2a} \quad \text{or} \quad x = \frac{-b - \sqrt{b^2-4ac}}{2a} \]",
        r"$C$ is a generic constant. \[ v = C(1 + t) + C(1+t) = C(1 + t) \]",
    ],
)
def test_what_may_be_right_is_not_refuted(verify, text):
    assert "refuted" not in [result.status for result in verify(text)]
