"""No result claims more than is known, however wide the domain or close the minimizers."""

import os
import pickle
import re
from fractions import Fraction
from math import factorial

import numpy as np
import pytest
import sympy

import momsos_explore as mx
from momsos_explore.lower import retries
from tests.identities import assert_identity
from tests.planted import planted

MOTZKIN = "x^4 y^2 + x^2 y^4 - 3 x^2 y^2 + 1"
ROTATED = "(x+2y)^4 (2x-y)^2 + (x+2y)^2 (2x-y)^4 - 3 (x+2y)^2 (2x-y)^2 + 1"
CORNERS = [[-1, -1], [-1, 1], [1, -1], [1, 1]]
WIDE = "-1000 <= x <= 1000, -1000 <= y <= 1000"
PROBLEMS = int(os.environ.get("MOMSOS_PLANTED", 40))


def test_fuzzed_planted_minimizers():
    faults, solved = {}, 0
    for seed in range(PROBLEMS):
        problem = planted(seed)
        result = mx.minimize(problem.f, problem.constraints)
        faults |= dict.fromkeys([seed], found) if (found := problem.false_claims(result)) else {}
        solved += problem.is_solved_by(result)
    assert not faults
    assert solved >= 0.95 * PROBLEMS


@pytest.mark.parametrize("order", [None, 4])
def test_motzkin_on_a_wide_box(order):
    result = mx.minimize(MOTZKIN, WIDE, order)
    assert (result.status, result.bound, result.points.tolist()) == ("optimal", 0, CORNERS)
    assert result.error < 1e-6 and "min = 0 at" in repr(result)


def test_an_accurate_last_order_does_not_end_the_search_after_rough_ones():
    result = mx.minimize(f"({MOTZKIN})/10 + 0.319", "x^2 <= 900, y^2 <= 900")
    assert (result.bound, result.points.tolist()) == (0.319, CORNERS)


def test_what_is_not_settled_is_given_as_an_interval(monkeypatch):
    monkeypatch.setattr(retries, "_affordable", lambda *_: 0)
    monkeypatch.setattr(retries, "by_identity", lambda *_: None)
    for optimize, f in ((mx.minimize, MOTZKIN), (mx.maximize, f"-({MOTZKIN})")):
        result = optimize(f, WIDE, 4)
        assert result.status == "inaccurate" and not result.exact and not result.complete
        low, high = map(float, re.search(r"between (\S+) and (\S+)\. ", result.reason).groups())
        assert low <= min(result.bound, result.best_value) <= 0
        assert 0 <= max(result.bound, result.best_value) <= high


def test_a_taylor_polynomial_of_high_degree():
    terms = (f"({Fraction((-1) ** k, factorial(2 * k))}) x^{2 * k}" for k in range(21))
    result = mx.minimize(" + ".join(terms) + " + x^2/50", order=20)
    # Here the polynomial is cos x + x²/50 to 29 digits.
    x = sympy.Symbol("x")
    place = float(sympy.nsolve(x / 25 - sympy.sin(x), 3))
    assert result.points.ravel() == pytest.approx([-place, place], rel=1e-12)
    assert result.bound == pytest.approx(np.cos(place) + place**2 / 50, rel=1e-12)


@pytest.mark.parametrize("gap", ["0.01", "0.0002", "0.00005"])
def test_close_minimizers_are_told_apart(gap):
    f = f"((x-1)^2 + y^2) ((x-1-{gap})^2 + y^2) ((x+2)^2 + (y-1)^2)"
    result = mx.minimize(f, "x^2 + y^2 <= 25")
    assert result.points == pytest.approx(
        np.array([[-2, 1], [1, 0], [1 + float(gap), 0]]), abs=1e-9
    )
    assert result.complete and f"({1 + float(gap)}, 0)" in repr(result)


def test_a_tilt_below_the_solvers_error_picks_the_right_point():
    f = "(x^2 + y^2) ((x - 0.001)^2 + y^2) ((x + 1)^2 + y^2) + 1e-9 ((x - 0.001)^2 + y^2)"
    result = mx.minimize(f, "x^2 + y^2 <= 4")
    assert result.points == pytest.approx(np.array([[0.001, 0]]), abs=1e-10) and result.complete


@pytest.mark.parametrize("steepness", [10, 50, 100, 300])
@pytest.mark.parametrize("x", [1, 0.5, 2, -1.5])
def test_a_narrow_valley_with_no_domain(steepness, x):
    result = mx.minimize(f"{steepness} (y - x^2)^2 + ({x} - x)^2")
    assert result.points.tolist() == [[x, x**2]] and result.complete


@pytest.mark.parametrize(
    ("steepness", "power", "x"), [(10**4, 2, 1), (1000, 2, 2), (100, 2, 10), (1000, 3, -1.5)]
)
def test_rounding_in_a_steep_valley_does_not_multiply_its_minimizer(steepness, power, x):
    result = mx.minimize(f"{steepness} (y - x^{power})^2 + ({x} - x)^2")
    assert result.points.tolist() == [[x, x**power]]


def test_a_point_that_meets_the_bound_far_out_is_not_denied():
    result = mx.minimize("10000 (y - x^3)^2 + (1 - x)^2")
    assert result.best_point.tolist() == [1, 1]
    assert result.exact or "best_point comes within its error" in result.reason


def test_products_of_constraints_are_tried():
    result = mx.minimize("x y", "x >= 2, y >= 3")
    assert (result.bound, result.points.tolist()) == (6, [[2, 3]]) and "products" in result.reason
    assert mx.minimize("x y", "x >= 2, y >= 3", 1).bound == -np.inf


@pytest.mark.parametrize(
    ("f", "points"),
    [(MOTZKIN, CORNERS), (ROTATED, [[-0.6, -0.2], [-0.2, 0.6], [0.2, -0.6], [0.6, 0.2]])],
)
def test_a_denominator_is_tried(f, points):
    result = pickle.loads(pickle.dumps(mx.minimize(f)))
    assert (result.bound, result.points.tolist()) == (0, points) and "denominator" in result.reason
    assert_identity(result.certificate.rationalize(), mx.polynomial(f).to_sympy())
    assert result.moment(f) == pytest.approx(0, abs=1e-9)
    assert not mx.minimize(f, order=3).status.has_value
    assert mx.maximize(f"3 - ({f})").bound == 3


@pytest.mark.parametrize(
    ("f", "constraints"),
    [
        ("(y - 3 x^2 - x)^2 - x", []),
        ("x^2 (x y - 1)^2 - x", []),
        ("-x", ["y = x^2"]),
        ("-x", ["y >= x^2", "y <= x^2 + 1"]),
    ],
)
def test_an_unbounded_problem_comes_with_a_curve(f, constraints):
    result = mx.minimize(f, constraints)
    text = re.search(r"the points (.*) are feasible", result.reason)[1]
    curve = sympy.sympify(text.replace("^", "**"))
    along = dict(zip(sympy.symbols("x y"), curve, strict=True))
    t = sympy.Symbol("t")
    assert result.bound == -np.inf
    assert sympy.limit(result.objective.to_sympy().subs(along), t, sympy.oo) == -sympy.oo
    assert all(g.to_sympy().subs(along).subs(t, 10**6) >= 0 for g in result.domain.inequalities)
    assert all(h.to_sympy().subs(along).simplify() == 0 for h in result.domain.equalities)


def test_an_upper_bound_on_a_wide_box_is_judged_by_its_own_value():
    result = mx.upper_bound(MOTZKIN, WIDE, 6, method="grid")
    assert result.status == "inaccurate" and result.bound >= 1


def test_the_best_value_is_that_of_the_formula():
    result = mx.minimize("1/(1 + x^2)", order=3)
    assert not result.exact
    assert result.best_value == pytest.approx(1 / (1 + result.best_point[0] ** 2), rel=1e-9, abs=0)
