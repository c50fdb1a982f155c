"""Bounds from rational moments in the monomial basis, at 300 digits: slow, and independent."""

import math
from fractions import Fraction
from itertools import product

import mpmath
import sympy

import momsos_explore as mx


def half_gamma(k):
    """Γ(k/2), without the factor √π of an odd k."""
    return Fraction(math.prod(range(k - 2, 0, -2)), 2 ** ((k - 1) // 2))


def interval(low, high):
    return lambda k: Fraction(high ** (k + 1) - low ** (k + 1)) / ((k + 1) * (high - low))


def chebyshev(k):
    return 0 if k % 2 else Fraction(math.comb(k, k // 2), 2**k)


def gaussian(k):
    return 0 if k % 2 else math.prod(range(1, k, 2))


def independent(*lines):
    return lambda e: math.prod(line(k) for line, k in zip(lines, e, strict=True))


def sphere(e):
    if any(k % 2 for k in e):
        return 0
    top = math.prod(half_gamma(k + 1) for k in e)
    return top * half_gamma(len(e)) / half_gamma(sum(e) + len(e))


def ball(e):
    return sphere(e) * Fraction(len(e), len(e) + sum(e))


def simplex(e):
    top = math.prod(map(math.factorial, (*e, len(e))))
    return Fraction(top, math.factorial(sum(e) + len(e)))


def counting(points):
    return lambda e: Fraction(sum(math.prod(map(pow, p, e)) for p in points), len(points))


def polygon(corners):
    """By Green's theorem."""
    t = sympy.Symbol("t")

    def integral(a, b):
        total = 0
        for (x0, y0), (x1, y1) in zip(corners, corners[1:] + corners[:1], strict=True):
            x, y = (sympy.Poly(p + t * (q - p), t, domain="QQ") for p, q in ((x0, x1), (y0, y1)))
            total += (x ** (a + 1) * y**b).integrate().eval(1) * (y1 - y0) / (a + 1)
        return Fraction(int(total.p), int(total.q))

    return lambda e: integral(*e) / integral(0, 0)


def _pencil_ends(plain, shifted):
    """The extreme generalized eigenvalues; dependent rows of `plain` are left out."""
    with mpmath.workdps(300):
        plain, shifted = (
            mpmath.matrix([list(map(mpmath.mpmathify, r)) for r in m]) for m in (plain, shifted)
        )
        basis = []
        for k in range(plain.rows):
            vector = mpmath.eye(plain.rows)[:, k]
            for other in basis:
                vector -= other * (other.T * plain[:, k])[0]
            if (norm := (vector.T * plain * vector)[0]) > plain[k, k] * mpmath.mpf(10) ** -200:
                basis.append(vector / mpmath.sqrt(norm))
        change = mpmath.matrix([list(vector) for vector in basis])
        matrix = change * shifted * change.T
    with mpmath.workdps(30):
        values = mpmath.eigsy(matrix, eigvals_only=True)
        return float(min(values)), float(max(values))


def pushforward_moments(f, variables, moment, count):
    ring, *_ = sympy.ring(variables, sympy.QQ)
    p = ring.from_dict(
        {e: sympy.QQ(*c.as_integer_ratio()) for e, c in mx.polynomial(f, variables).terms.items()}
    )
    power, found, cache = ring.one, [], {}
    for _ in range(count):
        for e in power.keys() - cache.keys():
            cache[e] = moment(e)
        found.append(
            sum(Fraction(int(c.numerator), int(c.denominator)) * cache[e] for e, c in power.items())
        )
        power *= p
    return found


def ends_from_moments(moments):
    rows = range(len(moments) // 2)
    return _pencil_ends(*([[moments[i + j + k] for j in rows] for i in rows] for k in (0, 1)))


def sos_ends(f, variables, moment, order):
    terms = mx.polynomial(f, variables).terms
    count = len(variables.split())
    rows = [e for e in product(range(order + 1), repeat=count) if sum(e) <= order]
    cache = {}

    def mean(*exponents):
        key = tuple(map(sum, zip(*exponents, strict=True)))
        if key not in cache:
            cache[key] = moment(key)
        return cache[key]

    plain = [[mean(a, b) for b in rows] for a in rows]
    shifted = [[sum(c * mean(a, b, e) for e, c in terms.items()) for b in rows] for a in rows]
    return _pencil_ends(plain, shifted)
