import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial as Series
from scipy.optimize import brentq
from scipy.spatial import ConvexHull

import momsos_explore as mx

X = mx.polynomial("x")
DOMAINS = {
    None: (-math.inf, math.inf),
    "x >= -1/2": (-0.5, math.inf),
    "x <= 1": (-math.inf, 1),
    "-1 <= x <= 2": (-1, 2),
}


def of(coefficients):
    return sum(int(c) * X**k for k, c in enumerate(coefficients))


def lowest(f, candidates):
    places = np.unique(np.round(candidates, 10))
    values = f(places)
    return values.min(), places[values <= values.min() + 1e-9 * max(1, abs(values.min()))]


@pytest.mark.parametrize(
    ("domain", "degree"), [(d, n) for d in DOMAINS for n in range(2, 21) if d or n % 2 == 0]
)
def test_minimum_against_the_derivative(domain, degree):
    low, high = DOMAINS[domain]
    c = np.random.default_rng(degree).integers(-9, 10, degree + 1)
    c[-1] = (abs(c[-1]) or 1) * (-1 if degree % 2 and low == -math.inf else 1)
    if degree % 4 == 0:
        c[1::2] = 0  # An even polynomial has ties.
    roots = Series(c).deriv().roots()
    candidates = [x for x in (*roots[abs(roots.imag) < 1e-9].real, low, high) if low <= x <= high]
    value, points = lowest(Series(c), [x for x in candidates if math.isfinite(x)])
    r = mx.minimize(of(c), domain)
    assert r.exact
    assert r.order == (degree + 1) // 2
    assert r.bound == pytest.approx(value, rel=1e-6, abs=1e-6)
    assert r.sos_value == pytest.approx(value, rel=1e-5, abs=1e-5)
    assert r.points.ravel() == pytest.approx(points, abs=1e-6)


@pytest.mark.parametrize("factor", ["1", "sqrt(2)"])
@pytest.mark.parametrize(("centre", "unit"), [(0, 1), (130, 3e-4), (-(10**4), 1e-3), (10**13, 1)])
@pytest.mark.parametrize("cut", ["8 u + 3 u^2 <= 5", "u <= 2"])
def test_the_minimum_survives_terms_that_cancel_far_from_zero(factor, centre, unit, cut):
    base, u = Series([0, 0, -5, 1, 0, 0, 3]), f"((x - ({centre}))/{unit})"
    place = (np.sqrt(31) - 4) / 3 if "8" in cut else brentq(base.deriv(), 0.5, 1)
    f = f"{factor} (-5 {u}^2 + {u}^3 + 3 {u}^6)"
    r = mx.minimize(f, [f"{u} >= 0", cut.replace("u", u)])
    assert r.bound == pytest.approx(base(place) * (1 if factor == "1" else 2**0.5), rel=1e-12)
    assert (r.points.ravel() - centre) / unit == pytest.approx(
        [place], abs=2 * math.ulp(centre) / unit + 1e-9
    )


def test_all_the_minimizers_of_a_chebyshev_polynomial():
    c = np.polynomial.chebyshev.cheb2poly([0] * 20 + [1])
    r = mx.minimize(of(c), "-1 <= x <= 1")
    assert r.bound == pytest.approx(-1, abs=1e-12)
    assert r.points.ravel() == pytest.approx(np.cos(np.arange(19, 0, -2) * np.pi / 20))


def test_a_near_tie_is_no_tie():
    assert mx.minimize("x^4 - 2x^2 + 1e-12 x").points.ravel() == pytest.approx([-1])
    assert mx.maximize("x^2", "-1 <= x <= 1").points.ravel() == pytest.approx([-1, 1])


def test_an_interval_needs_no_higher_order_and_still_has_a_proof():
    r = mx.minimize("-x^2", "-1 <= x <= 2")
    assert (r.order, r.bound) == (1, -4)
    proof = r.certificate.rationalize()
    assert proof.verify()
    assert -4 - 1e-4 < proof.bound <= -4


def test_an_odd_degree_on_the_line_is_unbounded():
    assert mx.minimize("x^3").bound == -math.inf


@pytest.mark.parametrize("degree", range(1, 21))
def test_trigonometric_minimum_against_the_derivative(degree):
    rng, k = np.random.default_rng(degree), np.arange(degree + 1)
    c = rng.integers(1, 9, degree + 1) + 1j * rng.integers(-9, 9, degree + 1) * (k > 0)
    if degree % 3 == 0:
        c[k % 3 > 0] = 0  # A third of the period gives ties.

    def f(t, power=0):
        return 2 * (np.exp(1j * np.multiply.outer(t, k)) @ (c * (1j * k) ** power)).real

    grid = np.linspace(-np.pi, np.pi, 4001) - 1e-4
    turns = np.flatnonzero(np.diff(np.sign(f(grid, 1))))
    value, points = lowest(f, [brentq(f, grid[j], grid[j + 1], args=1) for j in turns])
    r = mx.minimize_trigonometric(c)
    assert r.status == "optimal"
    assert r.bound == pytest.approx(value - c[0].real, abs=1e-8)
    assert r.points.ravel() == pytest.approx(points, abs=1e-6)
    assert np.linalg.eigvalsh(r.toeplitz_matrix)[0] > -1e-7


@pytest.mark.parametrize(
    ("text", "f"),
    [
        ("cos(3t)", lambda t: np.cos(3 * t)),
        ("sin(t)^2", lambda t: np.sin(t) ** 2),
        ("2 sin^2(x) cos x - 1/2", lambda t: 2 * np.sin(t) ** 2 * np.cos(t) - 0.5),
        ("cos(2t + 1) + 3sin(-t)", lambda t: np.cos(2 * t + 1) - 3 * np.sin(t)),
        ("sin(t)^2 + cos(t)^2", lambda t: 1 + 0 * t),
        ("cos 2t + sin t", lambda t: np.cos(2 * t) + np.sin(t)),
        ({0: 1, 2: 0.5j}, lambda t: 1 - np.sin(2 * t)),
    ],
)
def test_trigonometric_text(text, f):
    t, r = np.linspace(-np.pi, np.pi, 20001), mx.minimize_trigonometric(text)
    assert r(t) == pytest.approx(f(t), abs=1e-12)
    assert r.bound == pytest.approx(f(t).min(), abs=1e-6)
    assert f(r.points) == pytest.approx(r.bound, abs=1e-12)
    assert r.plot().axes


@pytest.mark.parametrize(
    "bad",
    [
        "cos(t/2)",
        "t cos(t)",
        "cos(t) + sin(u)",
        "cos(t^2)",
        "tan(t)",
        "cos(t",
        "cos(1000t)",
        "cos()",
        "cos t^2",
        "cos t/2",
        "cosh(t)",
        "cos(sin(t))",
        [1j],
        {1: 1, -1: 2},
    ],
)
def test_bad_trigonometric_input(bad):
    with pytest.raises((mx.InputError, mx.TooLargeError)):
        mx.minimize_trigonometric(bad)


@pytest.mark.parametrize("seed", range(5))
def test_complex_quadratic(seed):
    rng = np.random.default_rng(seed)
    root, b = rng.integers(-4, 5, (2, 2)), rng.integers(-9, 9, 2)
    a = root @ root.T + np.eye(2, dtype=int)
    f = mx.polynomial(
        f"{a[0, 0]} x^2 + ({2 * a[0, 1]}) x y + {a[1, 1]} y^2 + ({b[0]}) x + ({b[1]}) y"
    )
    r, point = mx.minimize_complex_quadratic(f), np.linalg.solve(2 * a, -b)
    assert r.bound == pytest.approx(b @ point / 2, abs=1e-6)
    assert r.points[0] == pytest.approx(point, abs=1e-4)
    z = 0.3 + 0.7j
    value = sum(c * z.conjugate() ** i * z**j for (i, j), c in r.coefficients.items())
    assert value == pytest.approx(f([0.3, 0.7]))


def test_a_saddle_is_unbounded():
    assert mx.minimize_complex_quadratic("x y").status == "unbounded"


@pytest.mark.parametrize("seed", range(12))
def test_envelope_against_a_convex_hull(seed):
    c = np.random.default_rng(seed).integers(-9, 10, 4 + seed)
    c = np.polynomial.chebyshev.cheb2poly(c)
    x, envelope = np.linspace(-1, 1, 20001), mx.convex_envelope(of(c), (-1, 1))
    y = Series(c)(x)
    lifted = np.vstack([np.column_stack([x, y]), [[-1, 1e3], [1, 1e3]]])
    corners = np.sort([k for k in ConvexHull(lifted).vertices if k < len(x)])
    assert envelope(x) == pytest.approx(np.interp(x, x[corners], y[corners]), abs=2e-4)
    points, weights = envelope.measure(0.3)
    assert weights @ points.ravel() == pytest.approx(0.3)
    assert weights @ Series(c)(points.ravel()) == pytest.approx(envelope(0.3))


def test_envelope_closed_forms():
    assert mx.convex_envelope("x^4 - 2x^2 + 5x").segments[0] == pytest.approx([-1, 1], abs=1e-12)
    assert mx.convex_envelope("x^3", "x >= -2").segments[0] == pytest.approx([-2, 1], abs=1e-12)
    assert mx.convex_envelope("x^3", "x >= -2")(-3) == math.inf
    assert mx.convex_envelope(3)(1) == 3
    with pytest.raises(mx.InputError, match="Bound the domain"):
        mx.convex_envelope("x^3")
