"""False steps that some premise would make hold, by wiping out what they claim."""

import pytest

FALSE = {
    "a factor of a product that is 0": r"\[ 0 = -k \sum_{i=1}^n \sin(y_i - m). \] Hence"
    r" \[ 0 = -k \sum_{i=1}^n \sin(y_i + m). \]",
    "a factor of both sides": r"\[ W y = W a + W e. \] Hence \[ W y = W a - W e. \]",
    "a differential": r"\[ f(r) d r = n (1-r) d r. \] Hence \[ g(r) d r = n (1+r) d r. \]",
    "a matrix factor": r"\[ X^\top E = 0. \] Hence \[ X^\top (Y - E) = 2 X^\top (Y + E). \]",
    "an oblong matrix": r"\[ X^\top X b = X^\top y. \] Hence \[ (y - X b)^\top (y - X b) = 0. \]",
    "a point of expansion": r"Expand around $z = 1$. \[ C(z) = C(1) - c (z - 1)^7 \]",
    "a special parameter": r"First $b = 1$, and $m = a$. \[ m = a + \log b \]",
    "equal parameters": r"Let $c = 0$. \[ v = x + c y = x - 3 c y^2 \]",
    "an event in the text": r"This is the event $N = n$. \[ v = P(N \ge 2) = 1 + P(N = 0) - P(N = 1) \]",
    "a function's value": r"\[ g(y) = x. \] \[ v = 1 + \frac{d}{dy} g(y) = 1 \]",
    "one variable for a sample": r"Let $Y_i \sim N(m, s^2)$ be independent."
    r" \[ v = E\Big[\Big(Y_i - \frac1n \sum_{i=1}^n Y_i\Big)^2\Big] = 0 \]",
    "a pole": r"\[ v = E\big[\lim_{z \to 1} (z - 1) U(z)\big] = 0 \]",
    "a power of 0": r"\[ U(z) = E[z^{u_1}]. \] \[ v = U(z) + U(0) = U(z) - U(0) \]",
    "a case at 0": r"\[ v = p^x (1-p)^{1-x} = \begin{cases} p & x = 1 \\ 1 + p & x = 0 \end{cases} \]",
    "a letter from elsewhere": r"\[ a := \frac1n \sum_{k=1}^n \mathbb{1}\{I_k \ge 0\} \] \section{Next}"
    r" \[ v = \int_0^a x^2 dx / a = a^3/3 \]",
    "noise in a model": r"\[ y = x b + w, \quad w \sim N(0, 1) \] \[ v = \frac{d}{db} (y - x b)^2 = 0 \]",
    "another variable": r"We define \[ F_Z(z) = E[F_X(z - Y)]. \] \[ v = F_X(z) = E[F_X(z - Y)] \]",
    "data that are random": r"We know $E[y_i]$. \[ v = \mathrm{Var}(y_i + \hat b) = \mathrm{Var}(\hat b) \]",
    "a solution of an identity": r"\[ f(x) = x^2. \] \[ f'(x) = 2 x. \] Solving, \[ x = 7 a. \]",
    "a sign before dots": r"\[ v = a_1 - \dots + a_n = \sum_{i=1}^n a_i \]",
    "a law from another section": r"Let $S_1$ and $S_2$ be iid. \section{Next} \[ v = E[S_1] = E[S_2] \]",
    "part of a stationary law": r"For the stationary law, \[ v = \sum_{n=1}^\infty \pi_n a = a \]",
    "a sign that breaks a pattern": r"\[ v = 1 + q + q^2 - \dots = 1/(1-q) \]",
    "part of a sum": r"As $\sum_{j=2}^k y_j = n$, \[ v = 2 \sum_j y_j = 2 n \]",
    "one of two roots": r"Let $x$ be real, and \[ x^2 = y^2. \] Hence \[ x = y. \]",
    "a false premise": r"\begin{align} 2 \cdot 3 &= 5 \\ 2 \cdot 4 &= 7 \end{align}",
    "an exponential solved to 0": r"\[ g(x) = \frac1x \exp(-x^2) (1 + x - m). \] We find the root:"
    r" \[ g(x) = 0 = \frac1x \exp(-x^2) (1 + x + m) \]",
    "a solution of an identity, within bounds": r"Let $k > m$ and $i > 0$. Split $p^k = p^m p^{k-m}$."
    r" \[ a = b \] Then $k = i - m$.",
    "the independence of other letters": r"By independence of $U$ and $V$, \[ u = E[U W] = E[U] E[W] \]",
    "values that may be negative": r"$Y$ takes values of both signs. \[ v = \sum_y P(Y = y) = P(Y \ge 0) \]",
    "a size for a value": r"\[ v = \sum_y y P(Y = y) = E[|Y|] \]",
    "a mass for a density": r"$X$ has a density, $N$ a mass function. \[ v = f_X(x) = P(X = x) \]",
}


@pytest.mark.parametrize("kind", FALSE)
def test_it_is_not_proved(verify, kind):
    assert not verify(FALSE[kind])[-1].status.holds


def test_a_step_that_holds_as_a_term_vanishes_is_not_refuted(verify):
    text = r"\[ \sum_{i=1}^n c_i = 0. \] \[ v = a (b - \sum_{i=1}^n c_i) = a b + a \sum_{i=1}^n c_i \]"
    result = verify(text)[-1]
    assert (result.status, result.method) == ("skipped", "it holds at the value that line 1 gives")


@pytest.mark.parametrize(
    "text",
    [
        r"Let $c = 0$. \[ v = x + c x^2 = x \]",
        r"By independence of $U$ and $V$, \[ u = E[U V] = E[U] E[V] \]",
        r"\[ A x = b, \] for a matrix $A$. Hence \[ x = A^{-1} b. \]",
        r"\[ k (x - m) = 0. \] Hence \[ x = m. \]",
    ],
)
def test_a_premise_that_bears_on_the_step_still_proves_it(verify, text):
    assert verify(text)[-1].status == "proved"


def test_what_a_theorem_supposes_before_an_arrow_is_not_proved_from_its_conclusion(verify):
    text = r"\begin{theorem} Then \[ f(X) = 0 \quad \Rightarrow \quad X = a. \] \end{theorem}"
    text += r" \begin{proof} We know \[ f(a) = 0. \] So \[ X = a. \] \end{proof}"
    assert not verify(text)[0].status.holds


def test_bars_around_a_letter_that_names_matrices_are_a_determinant(verify):
    text = r"\[ S_0 = Y^\top Y \] \[ v = |S_2^{-1}| |S_1| = |S_2^{-1} S_1| \]"
    result = verify(text)[-1]
    assert result.status == "proved" and "matri" in result.reading
