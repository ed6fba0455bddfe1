"""Writes tails.txt: python3 tails.py > tails.txt (needs mpmath).

Each line is a family, one of its expressions, a point, and after a colon every derivative there up to
the third, in the order of combinations_with_replacement. The coordinates are those of a fit: y and mu
by the identity, log or logit, as the support has it, and then log phi and log df.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations_with_replacement

import mpmath as m

m.mp.dps = 150
STEP = m.mpf(10) ** -25
Real = m.mpf
Tails = tuple[Real, Real]


def logistic(x: Real) -> Real:
    return 1 / (1 + m.exp(-x))


def from_lower(mass: Real) -> Tails:
    return m.log(mass), m.log1p(-mass)


def symmetric(cdf: Callable[[Real], Real], z: Real) -> Tails:
    return from_lower(cdf(z)) if z < 0 else from_lower(cdf(-z))[::-1]


def fraction(first: Real, term: Callable[[int], tuple[Real, Real]]) -> Real:
    """Returns first + a1/(b1 + a2/(b2 + ...)), by Lentz's method."""
    value, c, d, k = first, first, 0, 0
    while abs(c * d - 1) > 100 * m.eps or k < 3:
        k += 1
        a, b = term(k)
        c, d = b + a / c, 1 / (b + a * d)
        value *= c * d
    return value


def gamma_tails(a: Real, x: Real) -> Tails:
    front = m.exp(a * m.log(x) - x - m.loggamma(a))
    if x < 1.1 * a + 100:
        with m.extradps(300):
            front = m.exp(a * m.log(x) - x - m.loggamma(a))
            return from_lower(front / a * m.hyp1f1(1, a + 1, x, maxterms=10**6))
    return from_lower(front / fraction(x + 1 - a, lambda k: (k * (a - k), x + 1 - a + 2 * k)))[::-1]


def beta_tails(a: Real, b: Real, logit: Real) -> Tails:
    x = logistic(logit)
    if x > (a + 1) / (a + b + 2):
        return beta_tails(b, a, -logit)[::-1]

    def term(k: int) -> tuple[Real, Real]:
        j = k // 2
        above = -(a + j) * (a + b + j) if k % 2 else j * (b - j)
        return above * x / ((a + k - 1) * (a + k)), 1

    return from_lower(x**a * logistic(-logit) ** b / (a * m.beta(a, b)) / fraction(m.mpf(1), term))


def student(y: Real, mu: Real, log_phi: Real, log_df: Real) -> Tails:
    df = m.exp(log_df)
    return symmetric(lambda z: m.exp(beta_tails(df / 2, m.mpf(0.5), m.log(df / z**2))[0]) / 2 if z else m.mpf(0.5),
                     (y - mu) / m.exp(log_phi / 2))


def inverse_gaussian(log_y: Real, log_mu: Real, log_phi: Real) -> Tails:
    ratio, root = m.exp(log_y - log_mu), m.exp((log_phi + log_y) / 2)
    mirrored = m.exp(2 * m.exp(-log_phi - log_mu)) * m.ncdf(-(ratio + 1) / root)
    if ratio < 1:
        return from_lower(m.ncdf((ratio - 1) / root) + mirrored)
    return from_lower(m.ncdf((1 - ratio) / root) - mirrored)[::-1]


def standardised(tails: Callable[[Real], Tails]) -> Callable[..., Tails]:
    return lambda y, mu, log_phi=0: tails((y - mu) / m.exp(log_phi / 2))


def extreme(z: Real) -> Tails:
    return m.log(-m.expm1(-m.exp(z))) if z < 0 else m.log1p(-m.exp(-m.exp(z))), -m.exp(z)


def student_density(y: Real, mu: Real, log_phi: Real, log_df: Real) -> Real:
    df = m.exp(log_df)
    constant = m.loggamma((df + 1) / 2) - m.loggamma(df / 2) - (m.log(m.pi) + log_df + log_phi) / 2
    return constant - (df + 1) / 2 * m.log1p((y - mu) ** 2 / m.exp(log_phi) / df)


def beta_binomial(y: int, trials: int, logit: Real, log_phi: Real) -> Real:
    a, b = logistic(logit) / m.exp(log_phi), logistic(-logit) / m.exp(log_phi)
    return m.log(m.binomial(trials, y) * m.rf(a, y) * m.rf(b, trials - y) / m.rf(a + b, trials))


def write(label: str, f: Callable[..., Real], point: tuple[float, ...]) -> None:
    @cache
    def derivative(by: tuple[int, ...], moved: tuple[int, ...] = ()) -> Real:
        if not by:
            return f(*(m.mpf(x) + STEP * moved.count(i) for i, x in enumerate(point)))
        return (derivative(by[1:], tuple(sorted(moved + by[:1]))) - derivative(by[1:], moved)) / STEP

    orders = (by for k in range(4) for by in combinations_with_replacement(range(len(point)), k))
    print(label, *point, ":", *(f"{float(derivative(by)):.15g}" for by in orders))


NORMAL = standardised(lambda z: symmetric(m.ncdf, z)), [(0.3, 0.1, -1), (-14, 0.1, -4.6), (3.8, 0.1, -4.6)]
LOGISTIC = standardised(lambda z: symmetric(logistic, z)), [(0.3, 0.1, -1), (-100, 0.1, -9.2), (7, 0.1, -9.2)]
FAMILIES = {
    "gaussian": NORMAL,
    "lognormal": NORMAL,
    "logistic": LOGISTIC,
    "loglogistic": LOGISTIC,
    "weibull": (standardised(extreme), [(y, 0, -9.2) for y in (-100, -6.9, -0.3, -0.063, -0.061, 0.005, 0.065, 0.092, 4)]),
    "exponential": (standardised(extreme), [(-690, 0.5), (0.3, 0.1), (9.3, 0.1)]),
    "student-t": (student, [
        (0.3, 0.1, -1, 1), (0.1, 0.1, -1, 1), (-1e6, 0, 0, 3.9), (1e30, 0, 0, 6), (5, 0, 0, -4), (-150, 0, 0, 12),
        (37, 0, 0, 14), (-2, 0, 0, 25),
    ]),
    "gamma": (lambda y, mu, log_phi: gamma_tails(m.exp(-log_phi), m.exp(y - mu - log_phi)), [
        (0.3, 0.1, -1), (0.1, 0.1, 0), (8.3, 0.1, -1), (5.6, 0.1, -1), (-250, 0.1, -1), (-500, 0, -3), (30, 0, 1),
        (-3, 0, 5), (-3, 0, 18), (22, 0, 18), (0.001, 0, -12), (-0.09, 0, -12), (0.35, 0, -12),
    ]),
    "inverse-gaussian": (inverse_gaussian, [
        (0.3, 0.1, -1), (9, 0.1, -1), (6.3, 0.1, -1), (-9, 0.1, -1), (-6.2, 0.1, -1), (30, 0, 0), (0.001, 0, -14),
        (3, 0, 12), (-11, 0, 12), (20, 0, 12),
    ]),
    "beta": (lambda y, mu, log_phi: beta_tails(logistic(mu) / m.exp(log_phi), logistic(-mu) / m.exp(log_phi), y), [
        (0.3, 0.1, -1), (-500, 0.1, -3.7), (-66, 0.1, -3), (12, -1, -7), (-2, -18, -2), (2, 18, -2), (1, 0.5, 6),
        (-0.99, -1, -9), (-2, -1, -9),
    ]),
}

for name, (both, points) in FAMILIES.items():
    both = cache(both)
    for at in points:
        write(f"{name} LogCDF", lambda *x: both(*x)[0], at)
        write(f"{name} LogSurvival", lambda *x: both(*x)[1], at)
for at in [(2, 0.1, -1, 1), (2, 0.1, -1, 9), (2, 0.1, -1, 10), (2, 0.1, -1, 40), (1e9, 0, 0, 10)]:
    write("student-t LogPDF", student_density, at)
for successes in (0, 7, 20):
    for at in [(-0.4, 3), (-0.4, -1), (-0.4, -6.8), (-0.4, -7), (-0.4, -40), (-25, -2), (25, -10)]:
        write(f"beta-binomial {successes}/20", lambda *x: beta_binomial(successes, 20, *x), at)
