"""cases.json gives L1 errors for Heß's examples from an independent program, good to about 1e-3."""

import json
import math
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
import sympy

import momsos_explore as mx

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())
OSCILLATOR, CUBIC = mx.examples.oscillator.f, mx.examples.cubic_with_kinks.f
TWO = mx.examples.two_parameter_cubic.f
# With the integral of the abscissa.
POLYNOMIALS = {
    "oscillator": (OSCILLATOR, 0.5328),
    "cubic": (CUBIC, 0.2019),
    "stiff": (mx.examples.stiff_quadratic.f, -0.0577),
    "two_parameters": (TWO, 0.4673),
}
LINE = np.linspace(-1, 1, 1001)


def numpy_roots(text, values):
    s, q = sympy.symbols("s q")
    coefficients = sympy.lambdify(q, sympy.Poly(mx.polynomial(text).to_sympy(), s).all_coeffs())
    return np.array([np.roots(coefficients(value)) for value in values])


@pytest.mark.parametrize(
    "case", CASES, ids=lambda c: f"{c['polynomial']}-{c['method']}-{c['order']}"
)
def test_case(case):
    p, integral = POLYNOMIALS[case["polynomial"]]
    result = mx.approximate_abscissa(
        p, case["order"], case["method"], derivative_order=case.get("derivative_order")
    )
    assert (
        result.l1_error <= case["l1_error"] + 1e-3 and result.polynomial.degree <= 2 * case["order"]
    )
    if "exceeds_abscissa_by" in case:
        assert (
            result.violation >= 0.9 * case["exceeds_abscissa_by"] and result.status == "inaccurate"
        )
        assert "not a valid bound" in result.reason and "Assumption 2" in result.reason
        worst = result.worst_point[None]
        assert result(worst) - result.truth(worst) == pytest.approx([result.violation], abs=1e-6)
    else:
        assert result.status == "optimal" and result.violation == 0
        assert abs(result.integral - integral) == pytest.approx(result.l1_error, abs=1e-3)


@pytest.mark.parametrize("seed", range(int(os.environ.get("MOMSOS_SEEDS", 180)) // 20))
@pytest.mark.parametrize("method", ["upper", "naive", "esf", "routh"])
def test_random_polynomials_are_bounded(method, seed):
    generator, degree = np.random.default_rng(seed), 2 + seed % 3
    scale = [1, 1e3, 1e-2][seed // 3 % 3]
    terms = (
        f"({a:.2f} + {b:.2f} q + {c:.2f} q^2 * {int(k > 1)}) * {scale}^{k} s^{degree - k}"
        for k, (a, b, c) in enumerate(generator.normal(size=(degree, 3)), start=1)
    )
    p = f"2 s^{degree} + " + " + ".join(terms)
    result = mx.approximate_abscissa(p, 2 if (method, degree) == ("esf", 4) else 3, method)
    truth = numpy_roots(p, LINE).real.max(axis=1)
    gaps = (result.polynomial(LINE) - truth) * (1 if method == "upper" else -1)
    assert result.status.has_value and gaps.min() >= -1e-7 * scale
    assert result.l1_error == pytest.approx(np.trapezoid(gaps, LINE), abs=2e-3 * scale)


@pytest.mark.parametrize("method", ["upper", "esf", "gauss-lucas", "routh"])
@pytest.mark.parametrize("p", ["s - q", "(s - q)^2 + 4"])
def test_a_polynomial_abscissa_is_found_exactly(p, method):
    assert mx.approximate_abscissa(p, 2, method)(LINE) == pytest.approx(LINE, abs=1e-4)


@pytest.mark.parametrize(
    "p", ["(s - q)(s^2 + 4s + 5)", "((s - q)^2 + 1)(s + 2)", "((s - q)^2 + 1)(s^2 + 4s + 5)"]
)
def test_the_sets_from_below_hold_only_the_abscissa(p):
    assert (
        mx.approximate_abscissa(p, 3, "esf").l1_error
        < 1e-3
        < 1
        < mx.approximate_abscissa(p, 3, "naive").l1_error
    )
    coarse, fine = (mx.approximate_abscissa(p, k, "routh").l1_error for k in (3, 6))
    assert fine < max(coarse / 2, 1e-3)


def test_a_repeated_root_has_no_certificate_until_it_is_divided_out():
    """Heß's Example 2.2.1."""
    result = mx.approximate_abscissa("s^2", 2)
    assert result.status == "optimal" and np.abs(result(LINE)).max() < 1e-7


@pytest.mark.parametrize(
    ("p", "words", "label"),
    [
        ("(s^3 + q)^2", "Assumption 2", "Assumption 2 fails"),
        ("s^4 + q s", "not a valid bound", "worst violation"),
        (CUBIC, "not a valid bound", "worst violation"),
        ("s^4 + (q^2 + 1) s + q", "Assumption 1", "Assumption 1 fails"),
    ],
)
def test_gauss_lucas_says_where_it_fails(p, words, label):
    result = mx.approximate_abscissa(p, 3, "gauss-lucas", derivative_order=4)
    assert words in result.reason and result.valid == (words == "Assumption 1")
    mark = next(trace for trace in result.plot(backend="plotly").data if trace.name == label)
    places = [x for x, y in zip(mark.x, mark.y, strict=True) if y is not None]
    if words == "Assumption 1":
        assert (min(places), max(places)) == pytest.approx((-1, -0.4), abs=0.04)
    assert places and result.plot()._repr_png_()


def test_units_do_not_matter():
    """Time in milliseconds, a shift of the roots, and a parameter far from 0."""
    s, q = "((s + 7e5)/1000)", "((k - 1e6)/50)"
    large = f"3 ({s}^2 + 2 {q} {s} + 1 - 2 {q})"
    result = mx.approximate_abscissa(large, 5, domain="999950 <= k <= 1000050")
    plain = mx.approximate_abscissa(OSCILLATOR, 5)
    assert result.status == "optimal" and result.l1_error == pytest.approx(
        5e4 * plain.l1_error, rel=1e-4
    )
    assert result.polynomial(1e6 + 50 * LINE) == pytest.approx(1000 * plain(LINE) - 7e5, abs=1)


@pytest.mark.parametrize(
    "matrix",
    [
        [[0, 1], ["2q - 1", "-2q"]],
        "[0, 1; 2q - 1, -2q]",
        "[[0, 1], [2q - 1, -2q]]",
        sympy.Matrix([[0, 1], ["2*q - 1", "-2*q"]]),
    ],
)
def test_a_matrix_stands_for_its_characteristic_polynomial(matrix):
    assert mx.approximate_abscissa(matrix, 1).characteristic == mx.polynomial(OSCILLATOR)


def test_eigenvalues_of_a_random_matrix():
    base, slope = np.random.default_rng(0).integers(-3, 4, (2, 3, 3))
    result = mx.approximate_abscissa(
        [
            [f"{a} + {b} q" for a, b in zip(*rows, strict=True)]
            for rows in zip(base, slope, strict=True)
        ],
        2,
    )
    assert result.roots(0.5) == pytest.approx(np.sort(np.linalg.eigvals(base + slope / 2)))


@pytest.mark.parametrize(
    ("domain", "integral"),
    [
        (mx.ball("a b", (1, 0), 2), 4 * math.pi),
        (mx.simplex("a b"), 1 / 6),
        (mx.polygon([(0, 0), (2, 0), (2, 1), (0, 3)], "a b"), 10 / 3),
    ],
)
def test_other_domains(domain, integral):
    result = mx.approximate_abscissa("(s - a)^2 + 1 + b^2", 2, domain=domain)
    assert result.integral - result.l1_error == pytest.approx(integral, rel=1e-6)
    assert result.l1_error < 1e-3


@pytest.mark.parametrize("method", ["upper", "esf", "routh"])
def test_the_uniform_approximation_of_a_kink(method):
    """The best quadratic for |q| is q² + 1/8, which is off by 1/8 either way."""
    result = mx.approximate_abscissa("s^2 - q^2", 1, method, norm="uniform")
    assert result.max_error <= result.error_bound
    finer = mx.approximate_abscissa("s^2 - q^2", 4, method, norm="uniform")
    assert result.max_error >= 0.25 - 1e-6 and finer.error_bound < 0.1
    assert finer.max_error < mx.approximate_abscissa("s^2 - q^2", 4, method).max_error


@pytest.mark.parametrize(("method", "most"), [("upper", 0.1), ("jury", 0.25), ("naive", 1.5)])
@pytest.mark.parametrize("p", ["s^2 + q s + q/2", "s^3 + q s^2 + s/4 - q/5"])
def test_the_radius(p, method, most):
    result = mx.approximate_radius(p.replace("s", "z"), 4, method)
    gaps = (result(LINE) - np.abs(numpy_roots(p, LINE)).max(axis=1)) * (
        1 if method == "upper" else -1
    )
    assert gaps.min() >= 0 and result.l1_error == pytest.approx(np.trapezoid(gaps, LINE), abs=1e-3)
    assert result.l1_error < most


@pytest.mark.parametrize(("method", "order"), [("abscissa", 5), ("hermite", 3)])
def test_the_oscillator_is_stable_between_0_and_a_half(method, order):
    region = pickle.loads(pickle.dumps(mx.stability_region(OSCILLATOR, order, method)))
    inner, outer = LINE[region.contains(LINE)], LINE[region.may_contain(LINE)]
    assert (
        outer.min() <= 0.002 and 0 < inner.min() < 0.02 and 0.48 < inner.max() < 0.5 < outer.max()
    )
    assert region.stable_share == pytest.approx(0.25, abs=1e-3)
    assert region.inner_share == pytest.approx(len(inner) / 249, abs=0.01)
    assert region.outer_share == pytest.approx(len(outer) / 249, abs=0.01)
    assert region.inner(region.best_point[0]) <= region.inner(LINE).min() + 1e-9
    assert region.best_abscissa == pytest.approx(-region.best_point[0])


@pytest.mark.parametrize("method", ["abscissa", "hermite"])
def test_regions_against_hurwitz(method):
    region = mx.stability_region(TWO, 4, method)
    points = np.random.default_rng(0).uniform(-1, 1, (5000, 2))
    a, b = points.T
    stable = (a * b > 0) & ((a + 1.5) * a**2 > a * b)
    assert np.array_equal(region.is_stable(points), stable)
    assert np.all(stable[region.contains(points)]) and np.all(region.may_contain(points)[stable])
    assert region.inner_share == pytest.approx(
        region.contains(points).sum() / stable.sum(), abs=0.04
    )
    assert region.inner_share > 0.3 and not region.contains([2, 0.5])
    assert region.plot()._repr_png_() and region.plot(backend="plotly").data


def test_a_marginal_system_has_an_empty_region():
    region = mx.stability_region("s^2 + q", 2, "hermite")
    assert (
        region.stable_share == 0 and not region.contains(LINE).any() and "No point" in region.reason
    )


def test_the_hermite_matrix_of_a_quartic():
    region = mx.stability_region("s^4 + 2 s^3 + 3 s^2 + 2 s + 1 + 2q", 4, "hermite", outer=None)
    inner = LINE[region.contains(LINE)]
    assert -0.5 < inner.min() < -0.45 and 0.45 < inner.max() < 0.5


@pytest.mark.parametrize(
    ("arguments", "argument", "advice"),
    [
        (("q s^2 + s + 1", 2), "p", "depends on the parameters"),
        (("z^2 + q", 2), "p", "variable="),
        (([1, 2, 3], 2), "p", "square"),
        (([["s"]], 2), "p", "eigenvalue"),
        ((OSCILLATOR, 0), "order", "1 or more"),
        ((OSCILLATOR, 2, "lower"), "method", "routh"),
        ((OSCILLATOR, 2, "upper", "q >= 0"), "domain", "bounded"),
        ((OSCILLATOR, 2, "upper", "q^2 <= s"), "domain", "leave s out"),
        ((OSCILLATOR, 2, "upper", None, "s", 2), "derivative_order", "gauss-lucas"),
        ((TWO, 20), "order", "largest order that fits is [6-9]"),
    ],
)
def test_bad_input(arguments, argument, advice):
    with pytest.raises(mx.InputError, match=advice) as caught:
        mx.approximate_abscissa(*arguments)
    assert caught.value.argument == argument


def test_the_truth_at_the_minimizer_and_the_relaxation_order():
    a = mx.approximate_abscissa("s + 1 - (q - 1/4)^2", 1)
    assert a.minimizer == pytest.approx([0.25], abs=1e-3)
    assert (a.truth_at_minimizer, a.relaxation_order) == pytest.approx((-1, 1), abs=1e-6)
    assert mx.approximate_abscissa("s^2 + s + q^6", 1).relaxation_order == 3
