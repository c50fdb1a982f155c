"""Each reference measure against rational moments from closed forms."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import momsos_explore as mx
from tests import exact_integrals as exact

F2, F3 = "x^3 - 2 x y + y^2 + x/2", "x y z + x^2 - y + z^2/3"
UNIT = exact.interval(-1, 1)
PENTAGON = [(0, 0), (3, -1), (4, 1), (2, 3), (0, 2)]
POINTS = [(0, 0), (1, 3), (2, -1), (2, 2), (-1, 1), (5, 0), (3, 3)]
TWO_OF_THREE = [p for p in product((0, 1), repeat=3) if sum(p) <= 2]


def two_intervals(k):
    return (exact.interval(-3, -1)(k) * 2 + exact.interval(1, 2)(k)) / 3


# f, domain, measure; then the same problem in coordinates with known moments.
CASES = {
    "box": (
        F2,
        mx.box(x=(-1, 2), y=(3, 4)),
        None,
        F2,
        exact.independent(exact.interval(-1, 2), exact.interval(3, 4)),
    ),
    "typed box": (
        F2,
        "-1 <= x <= 2, y^2 <= 1",
        None,
        F2,
        exact.independent(exact.interval(-1, 2), UNIT),
    ),
    "box in a ball": (
        F2,
        "|x| <= 1, y^4 <= 1, x^2 + y^2 <= 2",
        None,
        F2,
        exact.independent(UNIT, UNIT),
    ),
    "chebyshev": (
        F2,
        "x^2 <= 1, y^2 <= 1",
        "chebyshev",
        F2,
        exact.independent(*[exact.chebyshev] * 2),
    ),
    "parallelogram": (
        "x y + x^3",
        "(x + y)^2 <= 1, -1 <= x - y <= 1",
        None,
        "(x^2 - y^2)/4 + (x + y)^3/8",
        exact.independent(UNIT, UNIT),
    ),
    "two intervals": (
        F2,
        "x^2 >= 1, -3 <= x <= 2, y^2 <= 1",
        None,
        F2,
        exact.independent(two_intervals, UNIT),
    ),
    "disc": (F2, "x^2 + y^2 <= 1", None, F2, exact.ball),
    "disc in a box": (F2, mx.ball("x y") & "x^2 <= 1, y <= 3", None, F2, exact.ball),
    "irrational radius": ("x^2 y^2 - y^2", "x^2 + y^2 <= 2", None, "4 x^2 y^2 - 2 y^2", exact.ball),
    "ellipse": ("x y^2", "(x - y - 1)^2 + y^2/4 <= 1", None, "(x + 2y + 1) 4 y^2", exact.ball),
    "ball": (F3, mx.ball("x y z"), None, F3, exact.ball),
    "part of a ball": ("z^3 - y z", mx.ball("x y z"), None, "z^3 - y z", exact.ball),
    "disc in a disc": (F2, "x^2 + y^2 <= 1, x^2 + y^2 <= 1.1", None, F2, exact.ball),
    "sphere in a box": (F3, mx.sphere("x y z") & "x^2 <= 1, z <= 1", None, F3, exact.sphere),
    "circle": (F2, "1 = x^2 + y^2", None, F2, exact.sphere),
    "sphere": (F3, mx.sphere("x y z"), None, F3, exact.sphere),
    "cylinder": (
        F3,
        "x^2 + z^2 <= 1, y^2 <= 1",
        None,
        F3,
        lambda e: exact.ball(e[::2]) * UNIT(e[1]),
    ),
    "simplex": (F3, mx.simplex("x y z"), None, F3, exact.simplex),
    "mixtures": (
        "x y - z^2",
        "x + y + z = 1, x >= 0, y >= 0, z >= 0",
        None,
        "x y - (1 - x - y)^2",
        exact.simplex,
    ),
    "triangle": (F2, mx.polygon(PENTAGON[1:4]), None, F2, exact.polygon(PENTAGON[1:4])),
    "pentagon": (F2, mx.polygon(PENTAGON), None, F2, exact.polygon(PENTAGON)),
    "cut square": (
        F2,
        mx.box(x=(0, 2), y=(0, 2)) & "x + y <= 3",
        None,
        F2,
        exact.polygon([(0, 0), (2, 0), (2, 1), (1, 2), (0, 2)]),
    ),
    "signs": (
        F3,
        mx.hypercube("x y z", (-1, 1)),
        None,
        F3,
        exact.counting(list(product((-1, 1), repeat=3))),
    ),
    "levels": (
        F2,
        mx.hypercube("x y", (0, 1, 3, 4)),
        None,
        F2,
        exact.counting(list(product((0, 1, 3, 4), repeat=2))),
    ),
    "knapsack": (
        F3,
        mx.hypercube("x y z") & "x + y + z <= 2",
        None,
        F3,
        exact.counting(TWO_OF_THREE),
    ),
    "points": (F2, POINTS, None, F2, exact.counting(POINTS)),
    "space": (
        "x^4 + x y + y^2",
        None,
        None,
        "x^4 + x y + y^2",
        exact.independent(*[exact.gaussian] * 2),
    ),
    "orthant": (
        "(x - y)^2 - y",
        "x >= 0, y >= 0",
        "exponential",
        "(x - y)^2 - y",
        exact.independent(*[math.factorial] * 2),
    ),
    "mixed": (
        "x y + y^2",
        "x <= 2",
        None,
        "(2 - x) y + y^2",
        exact.independent(math.factorial, exact.gaussian),
    ),
}
each_case = pytest.mark.parametrize("name", CASES)


def local_variables(name):
    return "x y z" if "z" in CASES[name][3] else "x y"


@each_case
def test_pushforward(name):
    f, domain, measure, g, moment = CASES[name]
    moments = exact.pushforward_moments(g, local_variables(name), moment, 10)
    result = mx.jacobi(f, domain, 4, measure)
    assert (result.status, result.estimate) == ("optimal", False)
    ends = (result.smallest[-1], result.largest[-1])
    assert ends == pytest.approx(exact.ends_from_moments(moments), rel=0, abs=result.error)
    assert result.moments == pytest.approx(list(map(float, moments)), rel=1e-10, abs=1e-12)


@each_case
def test_sum_of_squares(name):
    f, domain, measure, g, moment = CASES[name]
    ends = exact.sos_ends(g, local_variables(name), moment, 3)
    for sense, end in zip(("min", "max"), ends, strict=True):
        result = mx.upper_bound(f, domain, 3, measure=measure, sense=sense)
        assert (result.status, result.estimate) == ("optimal", False)
        assert abs(result.bound - end) <= result.error


@each_case
@pytest.mark.parametrize("method", ["sos", "pushforward"])
def test_samples_are_feasible_and_average_the_bound(name, method):
    f, domain, measure, *_ = CASES[name]
    result = mx.upper_bound(f, domain, 2, method, measure)
    points = result.sample(4000, seed=1)
    values = result.objective(points)
    assert result.domain.contains(points).all() and np.all(result.density(points) > 0)
    if method == "sos" or result.measure == "uniform":  # Else far values carry the average.
        assert abs(values.mean() - result.bound) <= 4.5 * values.std() / 4000**0.5 + 1e-12


def test_a_triangle_cut_in_two_at_a_high_order():
    """The fitted basis of a polygon against the closed form of a simplex."""
    nearly = mx.polygon([(0, 0), (1, 0), ("0.5", "0.5 + 1e-11"), (0, 1)])
    fitted, closed = (mx.upper_bound(F2, domain, 25) for domain in (nearly, mx.simplex("x y")))
    assert fitted.status == "optimal" and fitted.bound == pytest.approx(closed.bound, abs=1e-9)
    points = closed.sample(20, seed=0)
    assert fitted.density(points) == pytest.approx(closed.density(points), rel=1e-5)


@pytest.mark.parametrize("shape", [mx.ball, mx.sphere])
def test_a_linear_form_on_a_ball_of_many_variables(shape):
    """By symmetry it is a multiple of one coordinate, whose polynomials are Gegenbauer's."""
    from scipy.special import roots_gegenbauer

    names = [f"x{i}" for i in range(16)]
    nodes = 4 * roots_gegenbauer(9, 8 if shape is mx.ball else 7)[0]
    assert mx.jacobi("+".join(names), shape(names), 8).nodes == pytest.approx(nodes, abs=1e-12)
    lowest = 4 * roots_gegenbauer(3, 8 if shape is mx.ball else 7)[0][0]
    assert mx.upper_bound("+".join(names), shape(names), 2).bound == pytest.approx(lowest)


@pytest.mark.parametrize(("shape", "moment"), [(mx.ball, exact.ball), (mx.simplex, exact.simplex)])
def test_a_chain_on_a_solid_of_many_variables(shape, moment):
    names = "a b c d e f g h"
    chain = "a b - 2 b c + c d/3 + d e + e f - f g + g h + h^2 - a"
    moments = exact.pushforward_moments(chain, names, moment, 8)
    result = mx.jacobi(chain, shape(names), 3)
    assert result.moments == pytest.approx(list(map(float, moments)), rel=1e-11)


def test_a_tiny_box_far_away():
    far = mx.upper_bound("(x - 1e6)^4 - 1e-6 (x - 1e6)^2", "(x - 1e6)^2 <= 1e-6", 9)
    assert far.bound == pytest.approx(
        1e-12 * mx.upper_bound("x^4 - x^2", "x^2 <= 1", 9).bound, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("method", ["sos", "pushforward"])
@pytest.mark.parametrize(
    ("f", "domain", "value"),
    [
        (3, "x^2 <= 1", 3),
        ("7", None, 7),
        ("x y", "x = 2, y^2 <= 0", 0),
        ("x^2 + y^2", "x^2 + y^2 = 2", 2),
        ("x^2 - x", "x^2 = x", 0),
        ("x + y", [(1, 2)], 3),
    ],
)
def test_constant_objectives(f, domain, value, method):
    result = mx.upper_bound(f, domain, 3, method)
    assert (result.bound, result.status) == (value, "optimal")
    assert result.objective(result.sample(3, seed=0)) == pytest.approx([value] * 3)
    assert list(mx.jacobi(f, domain, 3).largest) == [value] * 4


HALF_DISC = "x^2 + y^2 <= 1, y >= 0"


@pytest.mark.parametrize("method", ["sos", "pushforward"])
def test_other_domains_give_labelled_estimates(method):
    # A function of x alone has the same distribution on half the disc as on all of it.
    result = mx.upper_bound("x", HALF_DISC, 4, method)
    whole = mx.upper_bound("x", mx.ball("x y"), 4, "pushforward").bound
    assert result.estimate and "estimate" in repr(result) and result.error < 0.01
    assert -1 < result.bound < whole + result.error
    assert method == "sos" or abs(result.bound - whole) < result.error
    assert mx.Domain(HALF_DISC).contains(result.sample(200, seed=0)).all()
    assert result.bound == mx.upper_bound("x", HALF_DISC, 4, method).bound
    assert result.bound != mx.upper_bound("x", HALF_DISC, 4, method, seed=1).bound


@pytest.mark.parametrize(
    ("f", "domain", "minimum"),
    [
        ("x + y", "x^4 + y^4 = 2", -2),
        ("x - y", "x^2 + y^2 = 5, x y = 2", -1),
        ("y - x", "y >= x^2", -0.25),
    ],
)
def test_curves_points_and_unbounded_regions(f, domain, minimum):
    result = mx.upper_bound(f, domain, 8)
    mean = mx.upper_bound(f, domain, 0).bound
    assert result.estimate and minimum - 1e-9 <= result.bound < (3 * minimum + mean) / 4
    assert mx.Domain(domain).contains(result.sample(50, seed=0)).all()


def test_sampling_on_request_agrees_with_exact_moments():
    sampled = mx.upper_bound(F2, mx.ball("x y"), 4, samples=20_000)
    assert (
        sampled.estimate
        and abs(sampled.bound - mx.upper_bound(F2, mx.ball("x y"), 4).bound) < sampled.error < 0.02
    )


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: x**2 - x * y,
        lambda x, y: math.pow(x, 2) - float(x * y),
        lambda p: p[:, 0] ** 2 - p[:, 0] * p[:, 1],
        lambda y, x: x**2 - x * y,
        lambda *x: x[0] ** 2 - x[0] * x[1],
        lambda p: p[0] ** 2 - p[0] * p[1],
    ],
)
@pytest.mark.parametrize("method", ["sos", "schmudgen", "pushforward", "grid"])
def test_python_functions(function, method):
    square = mx.box(x=(0, 1), y=(-1, 2))
    result = mx.upper_bound(function, square, 3, method)
    assert result.bound == pytest.approx(mx.upper_bound("x^2 - x y", square, 3, method).bound)
    assert result.estimate == (method != "grid")


def test_a_function_with_a_kink():
    """|x| on [-1, 1] is uniform on [0, 1]."""
    result = mx.jacobi(abs, "x^2 <= 1", 5)
    nodes = (1 + np.polynomial.legendre.leggauss(6)[0]) / 2
    assert abs(result.smallest[-1] - nodes[0]) < result.error < 1e-3
    assert Fraction(result.weights.sum()).limit_denominator(10**9) == 1


def test_a_simplex_with_implied_sides():
    names = [f"x{i}" for i in range(12)]
    typed = [f"0 <= {x} <= 1" for x in names] + ["+".join(names) + " <= 1"]
    assert mx.jacobi("x0", typed, 0).smallest[0] == pytest.approx(1 / 13, rel=1e-14)


def test_a_finite_set_too_large_to_list_is_sampled():
    names = [f"x{i}" for i in range(30)]
    result = mx.jacobi("x0 + x1", mx.hypercube(names) & ("+".join(names) + " = 15"), 3)
    assert result.estimate and result.weights == pytest.approx([7 / 29, 15 / 29, 7 / 29], abs=0.01)


@pytest.mark.parametrize("method", ["sos", "pushforward"])
def test_a_sample_too_small_for_the_order_admits_it(method):
    result = mx.upper_bound("x", None, 15, method, samples=30_000)
    assert math.isinf(result.error) and "too few points" in repr(result)
