import math
import pickle
from itertools import pairwise, product

import numpy as np
import pytest
import scipy.linalg
import scipy.special

import momsos_explore as mx
from tests import exact_integrals as exact


def names(count):
    return [f"x{i}" for i in range(count)]


@pytest.mark.parametrize(
    ("domain", "measure", "rule"),
    [
        ("x^2 <= 1", None, scipy.special.roots_legendre),
        ("x^2 <= 1", "chebyshev", scipy.special.roots_chebyt),
        (None, None, scipy.special.roots_hermitenorm),
        ("x >= 0", None, scipy.special.roots_laguerre),
    ],
)
def test_classical_gauss_rules(domain, measure, rule):
    result, (nodes, weights) = mx.jacobi("x", domain, 80, measure), rule(81)
    assert result.nodes == pytest.approx(nodes, abs=1e-11)
    assert result.weights == pytest.approx(weights / weights.sum(), rel=1e-8, abs=0)


def test_the_parts_agree_with_each_other():
    result = mx.jacobi("x^3 - x y + 2", mx.ball("x y"), 5)
    plain, shifted = result.hankel_pair
    assert scipy.linalg.eigvalsh(shifted, plain) == pytest.approx(result.nodes, rel=1e-5)
    assert plain.labels[:3] == ("1", "z", "z^2")
    assert np.linalg.eigvalsh(result.matrix) == pytest.approx(result.nodes)
    table = result.polynomials(result.nodes)
    assert table.T * result.weights @ table == pytest.approx(np.eye(6), abs=1e-12)
    for k in range(1, 6):
        roots, following = result.roots(k), result.roots(k + 1)
        assert result.polynomials(roots)[:, k] == pytest.approx(0, abs=1e-11)
        assert np.all(following[:-1] < roots) and np.all(roots < following[1:])
        assert (result.smallest[k], result.largest[k]) == pytest.approx(following[[0, -1]])
    assert list(pickle.loads(pickle.dumps(result)).smallest) == list(result.smallest)


def test_a_long_sum_at_a_high_order():
    """A sum of 60 squared Gaussians is a gamma variable, with Laguerre's polynomials."""
    result = mx.jacobi("+".join(f"{x}^2" for x in names(60)), None, 100)
    assert result.nodes == pytest.approx(2 * scipy.special.roots_genlaguerre(101, 29)[0], rel=1e-12)


def test_a_long_chain():
    """Under a Gaussian, a quadratic form is a sum of squares weighted by its eigenvalues."""
    x = names(30)
    chain = "+".join(f"({a} - {b})^2" for a, b in pairwise(x))
    squares = "+".join(f"{2 - 2 * math.cos(k * math.pi / 30)} {x[k]}^2" for k in range(1, 30))
    assert mx.jacobi(chain, None, 30).nodes == pytest.approx(
        mx.jacobi(squares, None, 30).nodes, rel=1e-11
    )


@pytest.mark.parametrize(
    "f", ["a b + b c^2 + c d + d e - a e + e^2", "a b + a c + a d^2 - a e + b^2", "a b c + c d e"]
)
def test_cycles_stars_and_cliques(f):
    moment = exact.independent(*[exact.interval(0, 1)] * 5)
    ends = exact.ends_from_moments(exact.pushforward_moments(f, "a b c d e", moment, 12))
    result = mx.jacobi(f, [f"0 <= {x} <= 1" for x in "abcde"], 5)
    assert (result.smallest[-1], result.largest[-1]) == pytest.approx(ends, abs=result.error)


def test_heavy_tails_at_a_high_order():
    f = "(x y - 1)^2 + y^2"
    moments = exact.pushforward_moments(f, "x y", exact.independent(*[exact.gaussian] * 2), 82)
    result = mx.jacobi(f, None, 40)
    assert (result.smallest[-1], result.largest[-1]) == pytest.approx(
        exact.ends_from_moments(moments), abs=result.error, rel=0
    )


def test_a_finite_set_ends_at_the_extremes():
    """Lemma 1, on the number of heads in 100 tosses: Krawtchouk's recurrence."""
    result = mx.jacobi("+".join(names(100)), mx.hypercube(names(100)), 120)
    k = np.arange(1, 101)
    assert result.exact and list(result.nodes) == list(range(101))
    assert result.off_diagonal == pytest.approx(np.sqrt(k * (101 - k)) / 2, rel=1e-11)
    assert result.weights == pytest.approx(
        [math.comb(100, k) / 2**100 for k in range(101)], rel=1e-9, abs=0
    )
    assert set(result.smallest[100:]) == {0} and set(result.largest[100:]) == {100}
    assert not mx.jacobi("+".join(names(100)), mx.hypercube(names(100)), 99).exact


def test_max_cut_of_a_long_odd_cycle():
    x = names(41)
    cut = "+".join(f"(1 - {a} {b})/2" for a, b in zip(x, x[1:] + x[:1], strict=True))
    result = mx.jacobi(cut, mx.hypercube(x, (-1, 1)), 30)
    assert result.exact and list(result.nodes) == list(range(0, 41, 2))


@pytest.mark.parametrize("seed", range(6))
def test_random_quadratics_on_signs_against_enumeration(seed):
    generator, x = np.random.default_rng(seed), names(13 if seed < 2 else 6)
    weights = generator.integers(-3, 4, (len(x), len(x))) + (seed < 2) * generator.random(
        (len(x), len(x))
    ).round(6)
    f = (
        "+".join(f"{weights[i, j]:.6f} {x[i]} {x[j]}" for i in range(len(x)) for j in range(i))
        + "+ x0/2"
    )
    values = mx.polynomial(f, x)(list(product((-1, 1), repeat=len(x))))
    result = mx.jacobi(f, mx.hypercube(x, (-1, 1)), 70)
    assert result.moments[:6] == pytest.approx(
        [np.mean(values**k) for k in range(6)], rel=1e-9, abs=1e-9
    )
    assert values.min() - 1e-12 <= result.smallest[-1] < values.min() + 1e-2
    assert result.exact == (seed >= 2)
    assert not result.exact or list(result.nodes) == list(np.unique(values))


def test_cancellation_is_reported():
    import sympy

    result = mx.jacobi(sympy.chebyshevt(60, sympy.Symbol("x")), "x^2 <= 1", 3)
    assert result.status == "failed" and np.isnan(result.smallest).all() and not result.exact
    assert "Rounding" in repr(result) and result.plot() is not None


@pytest.mark.parametrize(
    ("f", "domain", "minimum"),
    [("x^20", np.arange(1.0, 11), 1), ("1e16 x + y", "x^2 = x, y^2 = y", 0)],
)
def test_values_that_rounding_blurs_are_not_called_exact(f, domain, minimum):
    result = mx.jacobi(f, domain, 12)
    assert not result.exact and result.smallest.min() >= minimum
