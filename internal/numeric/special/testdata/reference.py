"""Writes reference.txt: python3 reference.py > reference.txt (needs mpmath).

Each line is: function, integer orders, arguments, value, natural size. The
error that a test allows is a multiple of the natural size.
"""

from itertools import product

import mpmath as m

m.mp.dps = 60


def row(name, args, value, size=0):
    print(name, *(repr(a) for a in args), repr(float(value)), f"{float(max(abs(value), size)):.3g}")


def log_ncdf(x):
    return m.log1p(-m.ncdf(-x)) if x > 0 else m.log(m.ncdf(x))


def polygamma(n, x):
    if x > 0:
        return m.psi(n, x)
    return (-1) ** n * m.psi(n, 1 - m.mpf(x)) - m.pi * m.diff(lambda t: m.cot(m.pi * t), x, n)


def positive_series(first, ratio):
    total, term, k = 0, first, 0
    while term > total * m.eps:
        total, term, k = total + term, term * ratio(k), k + 1
    return total


def gamma_inc(a, x):
    first = m.exp(a * m.log(x) - x - m.loggamma(a + 1))
    return positive_series(first, lambda k: x / (a + k + 1))


def beta_inc(a, b, x):
    if x > 0.5:
        return 1 - beta_inc(b, a, 1 - x)
    first = m.exp(a * m.log(x) + b * m.log1p(-x) - m.log(a * m.beta(a, b)))
    return positive_series(first, lambda k: x * (a + b + k) / (a + k + 1))


def student(x, df):
    x, df = m.mpf(x), m.mpf(df)
    tail = m.betainc(df / 2, 0.5, 0, df / (df + x * x), regularized=True) / 2
    return 1 - tail if x > 0 else tail


for x in [5e-324, 1e-300, 1e-9, 0.192, 0.5, 0.9999999, 1.0000001, 1.192, 1.249, 1.5, 1.9999999, 2.0000001, 7.9, 1e5, 1e300, -1e-310, -0.192, -0.5, -1.192, -20.25]:
    row("Lgamma", [x], m.log(abs(m.gamma(x))))
for x in [-745.0, -700.0, -40.0, -1.0, -1e-10, 0.0, 0.3, 20.0, 40.0, 709.7]:
    row("Exp", [x], m.exp(x))
    row("Logistic", [x], 1 / (1 + m.exp(-x)))
    row("Softplus", [x], m.log1p(m.exp(x)))
for x in [5e-324, 1e-310, 2e-308, 0.3, 1.7e308]:
    row("Log", [x], m.log(x))
for n, x in product([0, 1, 2, 3, 6], [1e-30, 0.01, 0.7, 1.4616321449683623, 1.47, 3.0, 9.99, 10.0, 25.5, 1e6, 1e40, -1e-9, -0.3, -7.9, -1000.25]):
    row("Polygamma", [n, x], polygamma(n, x))
for n, x in [(1, 1e300), (20, 0.5), (20, 45.0), (200, 150.0)]:
    row("HighPolygamma" if n > 6 else "Polygamma", [n, x], m.psi(n, x))
for x in [-37.3, -20.1, -9.7, -3.3, -1.1, -0.2, 0.0, 1.7, 8.0]:
    row("NormCDF", [x], m.ncdf(x))
for x in [-1e8, -300.0, -40.0, -12.3, -8.01, -7.99, -5.25, -2.7, -1.0, 0.0, 0.76, 2.24, 3.99, 4.01, 6.3, 15.7, 36.1]:
    with m.workdps(200):
        d = list(m.diffs(log_ncdf, x, 20))
    for n in [*range(9), 12, 18]:
        # Right of -8 the higher derivatives oscillate: their zeros have no relative accuracy.
        row("LogNormCDF", [n, x], d[n], abs(d[n + 1]) / n if n > 2 and x > -8 else 0)
for df, x in product([0.01, 0.7, 1.0, 4.0, 30.0, 41.0, 1e3, 1e9], [-1e200, -25.0, -6.0, -1.8, -1.3, -0.4, 1e-9, 2.5]):
    if x > -1e100 or df < 2:
        value = student(x, df)
        row("StudentCDF", [x, df], value, value * -m.log(value))

for a in [0.01, 0.4, 1.0, 7.5, 300.0, 1e5]:
    cuts = [a + z * a**0.5 for z in (-4, -0.7, 0, 1.5, 6)] + ([1e-200, 1e-5, 3.0, 30.0] if a < 10 else [])
    for x in (x for x in cuts if x > 0):
        for n, value in enumerate(m.diffs(lambda s: gamma_inc(s, m.mpf(x)), a, 4)):
            row("GammaInc", [n, a, x], value, m.psi(1, a) ** (n / 2))

ORDERS = [(0, 0), (1, 0), (0, 1), (1, 1), (3, 0), (2, 2), (0, 4)]
for a, b in [(0.01, 0.01), (0.01, 3.0), (0.5, 0.5), (2.0, 5.0), (40.0, 0.3), (300.0, 700.0), (0.01, 1e5), (1e5, 0.01), (1e5, 2.5), (1e5, 1e5)]:
    mean = a / (a + b)
    deviation = (mean * (1 - mean) / (a + b + 1)) ** 0.5
    cuts = [mean + z * deviation for z in (-3, -0.6, 0.1, 2)] + ([1e-100, 1 - 1e-12] if a + b < 10 else [])
    in_a, in_b = (m.sqrt(m.psi(1, s) - m.psi(1, m.mpf(a) + b)) for s in (a, b))
    for x, (i, j) in product((x for x in cuts if 0 < x < 1), ORDERS):
        if min(a, b) < 1e5 or (i + j < 3 and abs(x - mean) < deviation):
            value = m.diff(lambda s, t: beta_inc(s, t, m.mpf(x)), (a, b), (i, j))
            row("BetaInc", [i, j, a, b, x], value, in_a**i * in_b**j)
