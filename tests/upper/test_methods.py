import math
import os
import pickle
from itertools import product

import numpy as np
import pytest
import scipy.special

import momsos_explore as mx
from momsos_explore.upper.methods import METHODS

F, BOX = "x^3 - 2 x y + y^2 + x/2", mx.box(x=(-1, 2), y=(0, 1))
DENSITIES = [method for method in METHODS if method != "grid"]


def gauss_points(measure):
    rule = scipy.special.roots_chebyt if measure == "chebyshev" else scipy.special.roots_legendre
    u, w = rule(40)
    return np.array(list(product(0.5 + 1.5 * u, (1 + u) / 2))), np.outer(
        w, w
    ).ravel() / w.sum() ** 2


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("method", DENSITIES)
def test_the_density_has_mass_one_and_gives_the_bound(method, sense):
    result = pickle.loads(pickle.dumps(mx.upper_bound(F, BOX, 5, method, sense=sense)))
    points, weights = gauss_points(result.measure)
    masses = result.density(points) * weights
    assert masses.min() >= 0 and masses.sum() == pytest.approx(1)
    assert masses @ result.objective(points) == pytest.approx(result.bound)
    assert result.density([3, 0]) == 0
    values = result.objective(drawn := result.sample(20_000, seed=0))
    assert BOX.contains(drawn).all() and abs(values.mean() - result.bound) < 4 * values.std() / 141
    assert np.array_equal(result.sample(5, seed=3), result.sample(5, seed=3))
    assert result.sample(0).shape == (0, 2)


def tosses(count):
    names = [f"x{i}" for i in range(count)]
    return "+".join(names), mx.hypercube(names)


def styblinski_tang(count):
    return mx.examples.styblinski_tang(count).f, mx.examples.styblinski_tang(count).domain


@pytest.mark.parametrize(
    ("problem", "order", "method"),
    [
        (("(x - 8)^2", None), 20, "sos"),
        (("(x - 20)^2", "x >= 0"), 5, "sos"),
        (("x", None), 10, "pushforward"),
        (("x^2 + y", "y >= x^2"), 6, "sos"),
        (styblinski_tang(5), 50, "pushforward"),
        (styblinski_tang(10), 20, "pushforward"),
        (styblinski_tang(50), 20, "pushforward"),
        (("x0", mx.sphere([f"x{i}" for i in range(30)])), 30, "pushforward"),
        (tosses(20), 20, "pushforward"),
        (tosses(60), 30, "pushforward"),
    ],
)
def test_samples_reach_a_far_tail(problem, order, method):
    result = mx.upper_bound(*problem, order, method)
    values = result.objective(result.sample(2000, seed=0))
    assert abs(values.mean() - result.bound) <= 0.15 * values.std()


@pytest.mark.parametrize("method", ["sos", "pushforward", "beta", "grid"])
def test_a_bound_below_the_rounding_error_stays_a_bound(method):
    result = mx.upper_bound("x^10 + 1", mx.box(x=(0, 100)), 40, method)
    shown = float(repr(result).split()[2])
    assert 1 <= result.bound <= shown
    assert result.error < 1e-7 * result.bound or "error about" in repr(result)


@pytest.mark.parametrize("method", ["sos", "schmudgen", "pushforward"])
def test_the_semidefinite_program_agrees(method):
    problem = mx.examples.motzkin_box
    direct, solved = (
        mx.upper_bound(problem.f, problem.domain, 5, method, solver=s) for s in (None, "cvxopt")
    )
    assert solved.status == "optimal" and abs(solved.bound - direct.bound) <= solved.error < 1e-5
    assert solved.bound != direct.bound
    assert solved.density([0.5, 0.5]) == pytest.approx(direct.density([0.5, 0.5]), rel=1e-3)


def test_the_winning_subset():
    assert mx.upper_bound("-x^2", "x^2 <= 1", 3, "schmudgen").subset == ()
    result = mx.upper_bound("x^2 + y", "x^2 <= 1, y^2 <= 1", 1, "schmudgen")
    # The density 2 (1 - x²) gives 1/4, and (1 - √2 y)²/2 gives 1/2 - √(1/2).
    assert result.subset_bounds == pytest.approx({(): 0.5 - 0.5**0.5, ("x",): 0.25, ("y",): 0.5})
    inner = mx.upper_bound("x^2", "x^2 <= 1", 1, "schmudgen")
    assert inner.subset == ("x",) and inner.density(0) == pytest.approx(2)


@pytest.mark.parametrize("order", [2, 5, 40])
def test_jackson_in_closed_form(order):
    result = mx.upper_bound("x", "x^2 <= 1", order, "jackson")
    assert result.bound == pytest.approx(-math.cos(math.pi / (2 * order + 2)))


@pytest.mark.parametrize("order", [3, 6, 15, 200])
def test_jackson_obeys_its_theorem(order):
    result = mx.upper_bound(F, BOX, order, "jackson")
    kernel = result.kernel
    assert sum(kernel.degrees) == 2 * order - 2 and math.isinf(kernel.error_bound) == (order < 6)
    assert 0 < result.bound - result.objective(kernel.center) <= kernel.error_bound
    assert order > 20 or result.bound >= mx.upper_bound(F, BOX, order, "schmudgen").bound


def test_the_kernel_resembles_its_gaussian():
    kernel = mx.upper_bound("x", "0 <= x <= 4", 32, "jackson", center=2.5).kernel
    x = np.linspace(0.01, 3.99, 2001)
    assert np.trapezoid(kernel(x), x) == pytest.approx(1, abs=1e-4)
    assert np.trapezoid(kernel.gaussian(x), x) == pytest.approx(1)
    assert np.abs(kernel(x) - kernel.gaussian(x)).max() < 0.07 * kernel(x).max()


def test_beta_against_brute_force():
    points, weights = gauss_points("uniform")
    (x, y), values = points.T, mx.polynomial(F)(points)
    averages = {
        (a, b, c, d): np.average(
            values, weights=weights * (x + 1) ** a * (2 - x) ** b * y**c * (1 - y) ** d
        )
        for a, b, c, d in product(range(7), repeat=4)
        if a + b + c + d <= 6
    }
    result = mx.upper_bound(F, BOX, 3, "beta")
    assert result.bound == pytest.approx(min(averages.values()))
    assert averages[tuple(result.exponents.ravel())] == pytest.approx(result.bound)


def test_grid_against_brute_force():
    grid = np.array(list(product(np.linspace(-1, 2, 8), np.linspace(0, 1, 8))))
    result = mx.upper_bound(F, BOX, 7, "grid")
    assert result.bound == pytest.approx(result.objective(grid).min())
    assert result.density(grid).mean() == 1 and np.all(result.sample(2) == result.point)
    assert mx.upper_bound("x + y", "x^2 + y^2 <= 25", 10, "grid").bound == -7


@pytest.mark.parametrize("seed", range(int(os.environ.get("MOMSOS_SEEDS", 120)) // 10))
def test_random_problems_are_monotone_and_never_pass_the_optimum(seed):
    generator = np.random.default_rng(seed)
    shift, size = (
        round(float(x), 4) for x in (100 * generator.normal(), 10 ** generator.uniform(-3, 3))
    )
    x, y = ((mx.polynomial(name) - shift) / size for name in "xy")
    f = sum(int(generator.integers(-9, 10)) * x**a * y**b for a in range(4) for b in range(4 - a))
    sides = [
        [1 - x**2, 1 - y**2],
        [1 - x**2 - y**2],
        [x, y, 1 - x - y],
        [1 - x**2, 1 - y**2, 1 - x - y],
    ][seed % 4]
    methods = ["sos", "pushforward"] + ["schmudgen", "beta"] * (seed % 4 == 0)
    sense, sign = [("min", 1), ("max", -1)][seed // 4 % 2]
    found = mx.upper_bounds(f, [f"{g} >= 0" for g in sides], range(9), methods, sense=sense)
    for bounds in found.bounds.values():
        assert np.all(sign * np.diff(bounds) <= 1e-11)
        assert sign * (bounds[-1] - found.lower.bound) > 0
        assert sign * (bounds[0] - bounds[-1]) > 0


@pytest.mark.parametrize(
    ("arguments", "options", "argument", "advice"),
    [
        (("x", "x^2 <= 1", -1), {}, "order", "0 or more"),
        (("x", "x^2 <= 1", 0, "grid"), {}, "order", "1 or more"),
        (("x", "x^2 <= 1", 2, "best"), {}, "method", "pushforward"),
        (("x", "x^2 <= 1", 2, "sos", "lebesgue"), {}, "measure", "uniform"),
        (("x", "x^2 + y^2 <= 1", 2, "beta"), {}, "method", "needs a box"),
        (("x", "x^2 + y^2 <= 1", 2, "sos", "chebyshev"), {}, "measure", "needs a box"),
        (("x", "x^2 <= 1", 2, "jackson", "uniform"), {}, "method", "chebyshev"),
        (("x", "x >= 0", 2, "sos", "uniform"), {}, "measure", "bounded"),
        (("x", None, 2, "sos", "exponential"), {}, "measure", "orthant"),
        (("x", None, 2, "grid"), {}, "method", "bound every variable"),
        (("x", "x^2 <= -1", 2), {}, "domain", "empty"),
        (("x", "x^2 + y^2 <= -1", 2), {}, "domain", "empty"),
        (("x", "x^2 + y^2 <= 1, x + y >= 3", 2), {}, "domain", "empty"),
        (("x y", [(-1, 1), (-1, 1)], 2), {}, "domain", "ranges or points"),
        (("x y", [(1, 2, 3)], 2), {}, "domain", "shape"),
        (("x", "x^2 <= 1", 2, "jackson"), {"center": 3}, "center", "point of the box"),
        (("x", "x^2 <= 1", 2), {"center": 0}, "center", "jackson"),
        (("x", "x^2 <= 1", 2), {"solver": "magic"}, "solver", "cvxopt"),
        ((np.sin, None, 2), {}, "domain", "variables"),
        ((np.log, "x^2 <= 1", 2), {}, "f", "continuous"),
        ((lambda a, b, c: a, BOX, 2), {}, "f", r"f\(x, y\)"),
    ],
)
def test_bad_input(arguments, options, argument, advice):
    with pytest.raises(mx.InputError, match=advice) as caught:
        mx.upper_bound(*arguments, **options)
    assert caught.value.argument == argument


@pytest.mark.parametrize("method", METHODS)
def test_oversized_work_names_an_order_that_fits(method, monkeypatch):
    monkeypatch.setattr(mx.limits, "operations", 3e8)
    f, cube = "a b c d + a^2", [f"{x}^2 <= 1" for x in "abcd"]
    with pytest.raises(mx.TooLargeError) as caught:
        mx.upper_bound(f, cube, 10**9, method)
    largest = caught.value.largest_order
    assert mx.upper_bound(f, cube, largest, method).status == "optimal"
    with pytest.raises(mx.TooLargeError, match=f"fits is {largest}"):
        mx.upper_bound(f, cube, largest + 1, method)


@pytest.mark.parametrize("backend", ["matplotlib", "plotly"])
@pytest.mark.parametrize(
    ("f", "domain", "panels"),
    [
        ("x^3", "x^2 <= 1", 2),
        (F, BOX, 2),
        (F, "x^2 + y^2 = 1", 1),
        ("x y z", mx.ball("x y z"), 1),
        ("x^2 + x y + y^2", None, 2),
        (F, [(0, 1), (2, 2), (1, 0)], 1),
        (3, None, 1),
        (np.sqrt, "0 <= x <= 1", 2),
    ],
)
def test_pictures(f, domain, panels, backend):
    def titles(figure):
        if backend == "plotly":
            return [a.text for a in figure.layout.annotations if a.font.size == 14]
        assert figure._repr_png_()
        return [axes.get_title() for axes in figure.axes if axes.get_title()]

    for view in ("map", "surface"):
        assert len(titles(mx.upper_bound(f, domain, 3).plot(backend=backend, view=view))) == panels
    found = mx.upper_bounds(f, domain, range(4), ["sos", "pushforward"])
    assert "Closing in" in titles(found.plot(backend=backend))[1]
    assert "Distance" in titles(found.plot(backend=backend, scale="log"))[1]
    assert "The Jacobi matrix" in titles(mx.jacobi(f, domain, 3).plot(backend=backend))
