"""Words that qualify a law, a moment or a hint. The last step is then neither proved nor refuted."""

import pytest

TEXTS = {
    "a truncated law": r"Let $X$ be exponential with rate $\lambda$, truncated at $c$. Then \[ v = E[X] "
    r"= \frac{1}{\lambda}. \]",
    "a restricted law": r"Let $X$ be a Poisson random variable with parameter $\lambda$, restricted to "
    r"the positive integers. Then \[ v = E[X] = \lambda. \]",
    "a law with some probability": r"Let $X$ be uniform on $[0,1]$ with probability $p$ and zero "
    r"otherwise. Then \[ v = E[X] = \frac12. \]",
    "a law in one case": r"If $Y=1$, $X$ is exponential with rate $\lambda$; otherwise it is zero. With "
    r"$P(Y=1)=p$, \[ v = E[X] = \frac{p}{\lambda}. \]",
    "a geometric law from 0": r"Let $X$ be geometric with parameter $p$ on $\{0,1,2,\dots\}$. Then \[ "
    r"E[X] = \frac{1}{p}. \]",
    "a parameter that a density explains": r"Let $X$ be exponential with parameter $\theta$, that is, "
    r"with density $\theta^{-1}e^{-x/\theta}$. Then \[ v = E[X] = 1/\theta. \]",
    "a law on other values": r"Let $X$ be Bernoulli with parameter $p$, taking values $\pm 1$. Then \[ v"
    r" = E[X] = p. \]",
    "a process with batches": r"Let $N$ be a Poisson process with rate $\lambda$ and batch size $b$. "
    r"Then \[ v = E[N(t)] = \lambda t. \]",
    "a process that starts elsewhere": r"Let $N$ be a Poisson process with rate $\lambda$, started at "
    r"$N(0)=k$. So \[ v = E[N(t)] = \lambda t. \]",
    "a process with another rate than its name": r"Let $N_\lambda$ be a Poisson process whose rate is "
    r"$2\lambda$. So \[ v = E[N_\lambda(t)] = \lambda t. \]",
    "a rate that has the time as its index": r"Let $N$ be a Poisson process with rate $\lambda_t$. Then "
    r"\[ v = E[N(t)] = \lambda_t t. \]",
    "a random mean": r"Let $X$ be Poisson with mean $\lambda T$, where $T$ is a random time. Then \[ "
    r"E[X^2] = \lambda T+\lambda^2T^2. \]",
    "parameters in another order": r"Let $X$ be binomial with parameters $p$ and $n$. Then \[ v = "
    r"\mathrm{Var}(X) = np(1-p). \]",
    "a law that another name ends": r"Let $X$ be exponential with mean $m$. Now let $X$ be Erlang with "
    r"two phases and the same mean. Then \[ E[X^2] = \frac32 m^2. \]",
    "a law that gives way to any": r"Let $X$ be exponential with mean $m$. Now let $X$ have a general "
    r"distribution. Then \[ E[X^2] = 2m^2. \]",
    "laws in listed cases": r"In case (a) $X$ is exponential with mean $m$, and in case (b) $X$ is "
    r"uniform on $[0,2m]$. In case (a), \[ v = E[X^2] = 4m^2/3. \]",
    "a density on the whole line": r"Let $X$ have density $f_X(x) = \frac{1}{\sqrt{2\pi}}e^{-x^2/2}$. "
    r"Then \[ v = P(X\le t) = \int_0^t f_X(x)\, dx. \]",
    "a density beyond its range": r"Let $X$ have density $f_X(x) = 2x$ on $[0,1]$. Then \[ v = P(X\le 2)"
    r" = \int_0^2 2x\, dx. \]",
    "a tail from below 0": r"Let $X$ have density $f_X(x) = \lambda e^{-\lambda x}$, $x \ge 0$. Then for"
    r" $t<0$ \[ v = P(X> t) = \int_t^\infty \lambda e^{-\lambda x} dx. \]",
    "truncated copies": r"Let $Y_i$ be truncated copies of $X$. Then \[ v = E[Y_i] = E[X]. \]",
    "copies that are changed": r"Let $X_1,\dots,X_n$ be iid copies of $X$, each multiplied by $2$. Then "
    r"\[ v = E[X_1] = E[X]. \]",
    "independence with an exception": r"Let $X$ be independent of everything else except $Y$. Then \[ v "
    r"= E[XY] = E[X]E[Y]. \]",
    "what words make of an independent variable": r"Let $X$ be independent of everything else. Let $W$ "
    r"be the waiting time plus $X$. Then \[ v = E[XW] = E[X]E[W]. \]",
    "independence given something": r"Let $X_1,\dots,X_n$ be iid given $\theta$. Then \[ v = "
    r"P(\max(X_1,\dots,X_n) \le t) = P(X_1\le t)^n. \]",
    "independence that is dropped": r"Let $X_1,\dots,X_n$ be iid. Now drop independence, keeping the "
    r"marginals. \[ v = P(\max(X_1,\dots,X_n) \le t) = P(X_1\le t)^n. \]",
    "a maximum of a random number": r"Let $X_1,X_2,\dots$ be iid, and $N$ is Poisson with mean $a$. Then"
    r" \[ v = P(\max(X_1,\dots,X_N) \le t) = P(X_1\le t)^N. \]",
    "a minimum with one more term": r"Let $X_1,\dots,X_n$ be iid and $X_0=0$. Then \[ v = "
    r"P(\min(X_0,\dots,X_n) > t) = P(X_1>t)^{n+1}. \]",
    "the mean of a logarithm": r"The logarithm of the price $X$ is normal with mean $\mu$ and variance "
    r"$\sigma^2$. Then \[ v = E[X] = \mu. \]",
    "the law of a sum": r"The sum of $X$ and $Y$ is Poisson with mean $\lambda$. Then \[ v = E[Y] = "
    r"\lambda. \]",
    "the variance of a sum": r"Here $v$ is the variance of the sum of $X$ and $Y$. Then \[ w = "
    r"\mathrm{Var}(2X) = 4v. \]",
    "a conditional mean": r"Here $m$ is the mean of $X$, given that $X>0$. Then \[ v = E[2X+1] = 2m+1. "
    r"\]",
    "a mean of a letter that is used anew": r"We have \[ v = a + E[X] = a + m = m+a. \] Now let $X$ be "
    r"twice as large. \[ w = 2E[X] = 2m. \]",
    "a function that is used anew": r"\section{A} Define \[ f(n) = n f(n-1). \] \section{B} Now $f(n)$ "
    r"is the $n$th Fibonacci number. Using the recursion, \[ v = f(n+1) = (n+1)f(n). \]",
    "a reason for some values": r"We have \[ v = f(n)+1 = n+1, \] because $f(n) = n$ for $n \le 1$.",
    "a hint that asks": r"\begin{exercise} Expand. \begin{hint} Is $f(x) = x^2$? \end{hint} "
    r"\begin{solution} \[ v = f(2x) = 4f(x). \] \end{solution} \end{exercise}",
    "a hint for two parts": r"\begin{exercise} Sum. \begin{hint} For part (a) use $f(x) = x^2$, for (b) "
    r"use $f(x)=x^3$. \end{hint} \begin{solution} (b) \[ v = f(2x) = 4f(x). \] \end{solution} "
    r"\end{exercise}",
    "a shift by a real number": r"Let $m$ be a real number. We have \[ v = \sum_{k=-\infty}^\infty "
    r"f(k+m) = \sum_{k=-\infty}^\infty f(k). \]",
    "a shift by an imaginary number": r"We have \[ v = \int_{-\infty}^\infty f(x+i a)\,dx = "
    r"\int_{-\infty}^\infty f(x)\,dx. \]",
    "a convolution of matrices": r"Let $A(s)$ and $B(s)$ be matrices. We have \[ v = \int_0^t A(t-s) "
    r"B(s)\,ds = \int_0^t B(t-s) A(s)\,ds. \]",
    "a quotient of limits that are 0": r"We have \[ v = \lim_{h\to0}\frac{f(h)-f(0)}{g(h)-g(0)} = "
    r"\frac{\lim_{h\to0} (f(h)-f(0))}{\lim_{h\to0} (g(h)-g(0))}. \]",
    "a moment in another case": r"If $X$ is exponential with mean $m$, then \[ v = E[X^2] = 2m^2. \] For"
    r" deterministic service times, on the other hand, \[ w = E[X^2] = m^2. \]",
}


@pytest.mark.parametrize("kind", TEXTS)
def test_it_gets_no_verdict(verify, kind):
    assert verify(TEXTS[kind])[-1].status == "skipped"


def test_to_name_the_mean_of_a_law_is_no_slip(verify):
    results = verify(r"Let $X$ be Poisson with parameter $a$. Its mean is \[ m = E[X] = a. \]")
    assert [result.status for result in results] == ["skipped", "proved"]


def test_a_step_and_its_reason_do_not_prove_each_other(verify):
    text = r"\[ v = \log(a+b) - \log a = \log b, \] since $\log(a+b) = \log a + \log b$."
    assert not any(result.status.holds for result in verify(text))


def test_a_step_is_not_proved_by_a_reason_that_is_refuted(verify):
    text = r"Let $X$ be exponential with mean $m$. \[ v = 2 E[X^2] = 2 m^2, \] since $E[X^2] = m^2$."
    assert [result.status for result in verify(text)] == ["skipped", "skipped", "refuted"]


def test_the_definition_of_this_section_is_the_one_that_is_recalled(verify):
    text = r"\[ g(x) = x^2 \] \section{B} \[ g(x) = x^3 \] Using the definition, \[ v = g(2 y) = 4 y^2 \]"
    assert verify(text)[-1].status == "refuted"


def test_ranges_in_turn_go_each_to_its_letter(verify):
    text = r"Let $X$ and $Y$ be uniform on $[0,1]$ and $[0,2]$, respectively. \[ v = E[Y^2] = 4/3 \]"
    assert verify(text)[-1].status == "proved"


def test_a_positive_part_is_not_its_letter(verify):
    text = r"By the positive part, $I^+ - I^- = I$ and $I > 0$ at times. \[ E[I^+] = E[I] - E[I^-] \]"
    assert not verify(text)[-1].status.holds
