import pytest
import sympy as sp
from helpers.systems import TWO_OF_THREE, alone, alpha, beta, exponentials, lam

import symrel as sr
from symrel import t

d, p = sp.symbols("d p", positive=True)
EXPONENTIAL = sr.System(TWO_OF_THREE, sr.Exponential(rate=lam))
OVER = {"n": range(2, 5), "k": lambda n: range(1, n + 1)}


def repaired(claim, truth, **options):
    """The first repair, whose expression is checked on its own."""
    verdict = sr.verify(claim, truth, repair=True, **options)
    assert not verdict
    assert sr.verify(verdict.repairs[0].expr, truth, over=options.get("over")).status == "proved"
    return verdict.repairs[0]


def shock(suffix=""):
    a, b, theta = (sp.Symbol(x + suffix, positive=True) for x in ("alpha", "beta", "theta"))
    return sr.GumbelShock(time_rate=a, magnitude_rate=b, theta=theta).given_fatal(d)


def shocked(k, n, own):
    shocks = sr.marshall_olkin(own, shock(f"_{n + 1}"))
    return sr.System(sr.k_out_of_n(k, n, kind="G"), shocks).reliability()


def test_the_circular_count_of_eliwa_et_al():
    define = {
        "N(j;k,n)": r"\sum_{l=0}^{\lfloor j/k \rfloor} (-1)^l \binom{n-j+1}{l} \binom{n-lk}{n-j}",
        "N_C(j;k,n)": r"\left[\frac{n}{n-j}\right] N(j;k,n)",
        "d": r"n - \lceil n/k \rceil",
        "R(t)": r"e^{-\lambda t}",
    }

    def truth(k, n):
        ring = sr.consecutive(k, n, kind="F", circular=True)
        return sr.System(ring, sr.Exponential(rate=lam)).reliability()

    text = r"\sum_{j=0}^{d} \sum_{i=0}^{j} (-1)^{i} {j \choose i} N_{C}(j;k,n)R(t)^{n-j+i}"
    repair = repaired(text, truth, over=OVER, define=define)
    assert repair.description == "in N_C(j; k, n), write N(j; k, n - 1) for N(j; k, n)"
    define["N_C(j;k,n)"] = repair.latex
    assert sr.verify(text, truth, over=OVER, define=define).status == "proved"


def test_the_missing_time_in_bakry_and_mokhles_23():
    text = r"e^{-\alpha_{n+1}t(1+\theta_{n+1}\beta_{n+1}d)} \left(1 - \sum_{i=n-k+1}^n \sum_{j=0}^i"
    text += r"\binom{n}{i} \binom{i}{j} (-1)^j e^{-\alpha(n-i+j)(1+\theta\beta d)} \right)"
    repair = repaired(text, lambda k, n: shocked(k, n, [shock()] * n), over=OVER)
    assert repair.description.startswith("write -alpha*t*(n - i + j)")


def test_the_stray_factorials_in_bakry_and_mokhles_1():
    text = r"""\bar{F}_{T_{n+1}}(t|D_{n+1} > d) \left(1 - \left(\sum_{i=n-k+1}^{n-1}
        \frac{1}{i!(n-i)!} \sum_{j_1=1}^n \sum_{j_2=j_1+1}^n \dots \sum_{j_i=j_{i-1}+1}^n
        \prod_{L=j_1, \dots, j_i} [1 - \bar{F}_{T_L}(t|D_L > d)] \times
        \prod_{\substack{1 \leq u \leq n \\ u \neq j_1 \neq \dots \neq j_i}}
        \bar{F}_{T_u}(t|D_u > d) + \prod_{L=1}^n [1 - \bar{F}_{T_L}(t|D_L > d)] \right) \right)"""
    repair = repaired(
        text,
        lambda k, n: shocked(k, n, [shock(f"_{i}") for i in range(1, n + 1)]),
        over=OVER,
        define={r"\bar{F}_{T_i}(t|D_i > d)": r"e^{-\alpha_i t(1+\theta_i \beta_i d)}"},
    )
    assert repair.description == "drop the factor 1/(i!*(n - i)!)"


PARALLEL = sr.System(sr.parallel(3), exponentials(3)).unreliability()
WEIBULL = alone(sr.Weibull(shape=alpha, scale=beta)).reliability()


@pytest.mark.parametrize(
    ("claim", "truth", "description"),
    [
        (r"3 e^{-2 \lambda t} + 2 e^{-3 \lambda t}", EXPONENTIAL.reliability(), "-2*exp"),
        (r"6 \lambda (e^{-2 \lambda t} - e^{-3 \lambda t})", EXPONENTIAL.hazard(), "divide by the"),
        (r"\frac{17}{6 \lambda}", EXPONENTIAL.mttf(), "write 5/(6*lambda)"),
        (r"e^{-(t/\alpha)^\beta}", WEIBULL, "exchange"),
        (r"e^{-(t/\beta)^2} \cdot 1", alone(sr.Weibull(shape=3, scale=beta)).reliability(), "^3"),
        (
            r"(1 - e^{-\lambda_1 t}) \prod_{1 \le i \le 3, i \in \{1\}} (1 - e^{-\lambda_i t})",
            PARALLEL,
            "i not in {1}",
        ),
        (3 * sp.exp(-2 * lam * t) - 2 * sp.exp(-3 * t), EXPONENTIAL.reliability(), "lambda"),
        (r"\frac{5}{6 \mu}", EXPONENTIAL.mttf(), "write lambda for mu"),
    ],
)
def test_kinds_of_edit(claim, truth, description):
    repair = repaired(claim, truth)
    assert description in repair.description
    assert not repair.is_derived


def test_an_edit_that_fits_only_the_given_cases_is_not_offered():
    # n^2 - n + 2 and 2^n agree up to n = 3.
    verdict = sr.verify("n^2 - n + 1", lambda n: 2**n, over={"n": range(1, 4)}, repair=True)
    assert [repair.is_derived for repair in verdict.repairs] == [True]
    assert verdict.repairs[0].at(n=5) == 32


def test_the_derived_formula_is_general_where_it_can_be():
    def voters(k, n):
        return sr.System(sr.k_out_of_n(k, n, kind="G"), sr.Fixed(p)).reliability()

    def windows(k, n):
        return sr.System(sr.k_within_m(k, n, n + 1, kind="G"), sr.Fixed(p)).reliability()

    assert repaired("p", voters, over=OVER).expr.has(sp.Sum)
    repair = repaired("p", windows, over=OVER)
    assert "the derived formula for n=2, k=1 is" in repair.description
    assert sp.expand(repair.at(n=2, k=1) - 1 + (1 - p) ** 3) == 0


def test_a_right_claim_gets_no_repair():
    assert sr.verify(r"\frac{5}{6\lambda}", EXPONENTIAL.mttf(), repair=True).repairs == ()
