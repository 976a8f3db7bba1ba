"""What a text says in words, hints or reasons, and a later step leans on."""

import pytest

# Each is a text with a gap, what makes its last step right, and what makes it wrong.
STEPS = {
    "an exponential law by its mean": (
        r"Let $Y$ be exponential with mean $b$. \[ E[Y^2] = @ \]",
        "2 b^2",
        "2/b^2",
    ),
    "an exponential law by its rate": (
        r"$T$ is exponentially distributed with rate $r$. \[ P(T > t) = @ \]",
        "e^{-r t}",
        "e^{r t}",
    ),
    "a law before its letter": (r"Take a Bernoulli rv $B$ with parameter $p$. \[ E[B^2] = @ \]", "p", "p^2"),
    "a normal law by its deviation": (
        r"Let $Z$ be normal with mean $a$ and standard deviation $s$. \[ E[Z^2] = @ \]",
        "a^2 + s^2",
        "a^2 + s",
    ),
    "laws in turn": (
        r"Let $X$ and $Y$ be independent exponential random variables with rates $a$ and $b$."
        r" \[ P(X < Y) = @ \]",
        "a/(a+b)",
        "b/(a+b)",
    ),
    "a list of means": (r"Let $X, Y$ be Poisson with parameters $a, b$. \[ v = E[2 Y] = @ \]", "2 b", "2 a"),
    "a range": (r"Let $U$ be uniform on $[0, c]$. \[ E[U^2] = @ \]", "c^2/3", "c^2/2"),
    "a law by its mean": (
        r"Take a geometric rv $B$ with $E B = 1/p$. \[ E[B^2] = @ \]",
        "(2-p)/p^2",
        "(2+p)/p^2",
    ),
    "a tail by its density": (
        r"The density is \[ f_A(t) = a e^{-a t}. \] Hence \[ P(A \le t) = a \int_0^t @ ds \]",
        "e^{-a s}",
        "e^{a s}",
    ),
    "a convolution turned round": (
        r"\[ v = \int_0^t f(t - s) g(s) ds = \int_0^t f(u) g(@) du \]",
        "t - u",
        "t + u",
    ),
    "a shifted integral": (
        r"\[ v = \int_y^\infty x G(x - y) dx = \int_0^\infty (@) G(u) du \]",
        "u + y",
        "u - y",
    ),
    "a convolution of sequences": (
        r"\[ v = \sum_{k=0}^n k a_{n-k} b_k = \sum_{j=0}^n (@) a_j b_{n-j} \]",
        "n - j",
        "n - j + 1",
    ),
    "a process at another time": (
        r"Let $N$ be a Poisson process with rate $r$. \[ P(N(h) = 1) = @ + o(h) \]",
        "r h",
        "2 r h",
    ),
    "two processes": (
        r"Take two independent Poisson processes $N_\lambda$ and $N_\mu$."
        r" \[ P(N_\lambda(t) + N_\mu(t) = 0) = @ \]",
        r"e^{-(\lambda+\mu) t}",
        r"e^{-(\lambda-\mu) t}",
    ),
    "two laws in two probabilities": (
        r"Let $X \sim \mathrm{Exp}(a)$ and $Y \sim \mathrm{Exp}(b)$. \[ v = P(X > x) P(Y > x) = @ \]",
        "e^{-(a+b) x}",
        "e^{-(a-b) x}",
    ),
    "a minimum": (
        r"Let $T_i$ be iid exponential with rate $r$. \[ P(\min\{T_1, \dots, T_n\} > t) = @ \]",
        "e^{-n r t}",
        "e^{-r t}",
    ),
    "a maximum": (
        r"Let $T_i$ be iid exponential with rate $r$. \[ P(\max(T_1, T_2, \dots, T_n) > t) = @ \]",
        "1 - (1 - e^{-r t})^n",
        "1 - (1 + e^{-r t})^n",
    ),
    "a mean within another": (r"We have $E[X] = \mu$. \[ v = E[a X + b] = @ \]", r"a \mu + b", r"a \mu - b"),
    "two moments": (
        r"We have $E[X] = \mu$ and $E[X^2] = s$. \[ v = E[(X - 1)^2] = @ \]",
        r"s - 2 \mu + 1",
        r"s - 3 \mu + 1",
    ),
    "a named variance": (
        r"Here $w$ is the variance of $X$. \[ v = E[X^2] - E[X]^2 + a = @ \]",
        "w + a",
        "w - a",
    ),
    "copies": (r"Let $X_i$ be iid copies of $Z$. \[ v = E[\sum_{i=1}^n X_i] = @ \]", "n E[Z]", "E[Z]"),
    "copies of the same letter": (
        r"The $R_i$ are iid, distributed as $R$. \[ v = E[\sum_{i=1}^n R_i] = @ \]",
        "n E[R]",
        "n^2 E[R]",
    ),
    "independence of all else": (
        r"Let $T$ be independent of everything else. \[ v = E[T S^2] = @ \]",
        "E[T] E[S^2]",
        "E[T] E[S]^2",
    ),
    "a hint": (
        r"\begin{exercise} Find it. \begin{hint} Here \[ S = a X + Y. \] \end{hint}"
        r" \begin{solution} \[ v = E[S] = @ \] \end{solution} \end{exercise}",
        "a E[X] + E[Y]",
        "a E[X] - E[Y]",
    ),
    "a recalled recursion": (
        r"\[ P_k = P_{k-1} - D_k + Q_k \] \section{B} It may be that $P_k = S - D_k$."
        r" Using the recursion, \[ v = P_n + D_n = @ \]",
        "P_{n-1} + Q_n",
        "P_{n-1} - Q_n",
    ),
    "a recursion from a system": (
        r"\begin{align} W_k &= [J_{k-1} - X_k]^+ \\ J_k &= W_k + S_k \end{align} Hence \[ W_k = @ \]",
        "[W_{k-1} + S_{k-1} - X_k]^+",
        "[W_{k-1} + S_k - X_k]^+",
    ),
    "a positive part": (r"By the positive part, \[ v = E[I^+] = @ \]", "E[I] + E[I^-]", "E[I] - E[I^-]"),
    "a negative part": (r"With the negative part, \[ v = E[I] + E[I^-] = @ \]", "E[I^+]", "E[I] - E[I^-]"),
    "a value that a link gave": (
        r"\[ u = a + E[F] E[R] = a + p E[R] \] \[ v = E[b + c F] = @ \]",
        "b + c p",
        "b - c p",
    ),
    "a product of limits": (
        r"\[ v = \lim_{t \to \infty} \frac{A(t)}{t} B(t) = @ \]",
        r"\lim_{t \to \infty} \frac{A(t)}{t} \cdot \lim_{t \to \infty} B(t)",
        r"\lim_{t \to \infty} \frac{A(t)}{t} \cdot \lim_{t \to \infty} 2 B(t)",
    ),
    "an integral by a distribution": (
        r"\[ v = \int_0^\infty \int_0^x G(x-y) dF(y) dx = \int_0^\infty \int_@^\infty G(x-y) dx dF(y) \]",
        "y",
        "0",
    ),
    "a differential left out": (r"\[ v = \int_0^1 2 x^2 dx = @ \int_0^1 x^2 \]", "2", "3"),
    "dots with no sign after them": (r"\[ v = 1 + 2 + \cdots k = @ \]", "k(k+1)/2", "k(k-1)/2"),
    "an induction from its second case": (
        r"\[ f_k(t) = \int_0^t f_{k-1}(s) ds = @ \]",
        r"\frac{t^{k-1}}{(k-1)!}",
        r"\frac{t^{k-1}}{k!}",
    ),
}

NOT_GIVEN = {
    "a law given something": r"Given $N = n$, $X$ is Poisson with mean $a$. \[ v = E[X] = a \]",
    "the law of something else": r"The time to $X$ is exponential with rate $a$. \[ v = E[X] = 1/a \]",
    "a rate in other units": r"$X$ is exponential with rate $a$ per hour. In minutes, \[ v = E[X] = 1/a \]",
    "a law that has been changed": r"Let $X$ be exponential with mean $a$. Now let $X$ be uniform."
    r" \[ v = E[X^2] = 2 a^2 \]",
    "a law that is being derived": r"Then $Y$ is Poisson with mean $a$, because \[ P(Y = 0) = e^{-a} \]",
    "a rate that varies": r"Let $N$ be a Poisson process with intensity $r(t)$. \[ v = E[N(t)] = r(t) t \]",
    "two times of one process": r"$N$ is a Poisson process with rate $r$. \[ v = E[N(s) N(t)] = r^2 s t \]",
    "two laws in one mean": r"Let $X$ be Poisson with mean $a$. Let $Y$ be Poisson with mean $b$."
    r" \[ v = E[X Y] = a b \]",
    "a minimum of dependent variables": r"Let $T_i$ be exponential with rate $r$."
    r" \[ v = P(\min\{T_1, \dots, T_n\} > t) = e^{-n r t} \]",
    "what is made of an independent variable": r"Let $T$ be independent of everything else, and $S = T + U$."
    r" \[ v = E[T S] = E[T] E[S] \]",
    "what a hint asks for": r"\begin{exercise} Find it. \begin{hint} Show that \[ S = a X + Y. \] \end{hint}"
    r" \begin{solution} \[ v = E[S] = a E[X] + E[Y] \] \end{solution} \end{exercise}",
    "a value that has been replaced": r"\[ f(n) = a \] Take $f(n) = a (N - n)$. \[ v = 2 f(n) = 2 a \]",
    "one point of a proof": r"\begin{theorem} It holds. \end{theorem} \begin{proof} It vanishes at $z = v$."
    r" \[ a = b \] \[ w = U(v) - U(z) = G(z) (v - z) \] \end{proof}",
    "the root of a matrix": r"Let $A$ be a matrix. \[ v = \sqrt{A A} = A \]",
    "a finite field by its sign": r"We work over $GF(2)$. \[ v = (a+b)^2 = a^2 + b^2 \]",
    "a finite field in words": r"In a field of characteristic $p$, \[ v = (x+y)^p = x^p + y^p \]",
    "the chain rule for any measure": r"\[ v = \int_0^1 B(t) dB(t) = (B(1)^2 - B(0)^2)/2 \]",
}


@pytest.mark.parametrize("kind", STEPS)
def test_the_right_step_is_proved(verify, kind):
    text, right, _ = STEPS[kind]
    assert verify(text.replace("@", right))[-1].status.holds


@pytest.mark.parametrize("kind", STEPS)
def test_the_wrong_step_is_not(verify, kind):
    text, _, wrong = STEPS[kind]
    assert not verify(text.replace("@", wrong))[-1].status.holds


@pytest.mark.parametrize("kind", NOT_GIVEN)
def test_what_the_text_does_not_give_settles_nothing(verify, kind):
    assert verify(NOT_GIVEN[kind])[-1].status == "skipped"


def test_the_mean_that_gives_a_law_is_not_proved_by_it(verify):
    assert not any(result.status.holds for result in verify(r"Take a geometric rv $B$ with $E B = 1/p$."))


def test_a_row_that_ends_with_a_positive_part_does_not_go_on(verify):
    results = verify(r"\begin{align} (a+b)^2 &= a^2 + 2 a b + b^2 + x^+ - x^+ \\ 2 c &= c + c \end{align}")
    assert [result.status for result in results] == ["proved", "proved"]


def test_a_reason_that_repeats_the_claim_does_not_prove_it(verify):
    results = verify(r"\[ E[B - C] = 0, \] because $E[B - C] = E[B] - E[C] = 0$.")
    assert not results[0].status.holds


def test_a_letter_in_bars_is_a_matrix_where_its_sentence_speaks_of_determinants(verify):
    (result,) = verify(r"The determinant has \[ |A^{-1}| = |A|^{-1}. \]")
    assert result.status == "proved" and "matrix" in result.reading


def test_a_witness_gives_a_probability_a_value_between_0_and_1(verify):
    result = verify(r"\[ v = 2 P(T < G(x)) + a = 3 P(T < G(x)) + a \]")[-1]
    chances = [value for letter, value in result.witness.items() if str(letter).startswith("P[")]
    assert result.status == "refuted" and chances and all(0 <= value <= 1 for value in chances)


def test_a_reason_after_a_display_is_used_in_it(verify):
    results = verify(r"\[ v = 1 - g(x)^n = 1 - (1 - x)^n, \] because $g(x) = 1 - x$.")
    assert [result.status for result in results] == ["skipped", "proved"]


def test_a_misplaced_stackrel_spoils_only_its_own_link(verify):
    results = verify(r"\[ (a + b)^2 = a^2 + 2 a b + b^2 \stackrel= c + d \]")
    assert [result.status for result in results] == ["proved", "skipped"]
