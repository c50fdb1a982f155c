from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest

import momsos_explore as mx
from momsos_explore.algebra.monomials import monomials
from momsos_explore.algebra.scaling import Scaling
from momsos_explore.measures.sequences import atoms
from momsos_explore.measures.sequences.atoms import candidate_atoms, fit_weights
from momsos_explore.measures.sequences.moments import Moments
from momsos_explore.measures.sequences.rank import numerical_rank


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("count", "order", "flat"), [(3, 2, True), (6, 3, True), (4, 2, False)])
def test_random_measures_survive_the_round_trip(seed, count, order, flat):
    rng = np.random.default_rng(seed)
    spread = np.array([[-1, -1], [1, -0.8], [0.1, 1], [0, -0.2], [-1, 0.6], [1, 0.7]])
    points = spread[:count] + rng.uniform(-0.1, 0.1, (count, 2))
    weights = rng.dirichlet(np.full(count, 10))
    moments = Moments.of_atoms(("x", "y"), Scaling.identity(2), order, points, weights)
    assert (moments.ranks[-1] == moments.ranks[-2]) == flat
    found = next(candidate_atoms(moments))
    assert found[found[:, 0].argsort()] == pytest.approx(points[points[:, 0].argsort()], abs=1e-8)
    assert fit_weights(moments, points) == pytest.approx(weights, abs=1e-6)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 0.5, 1e-9], (2, True)),
        ([1, 0.5, 1e-5], (2, True)),
        ([1, 5e-4], (2, True)),
        ([1, 1e-2, 1e-4, 1e-6, 1e-8], (4, False)),
    ],
)
def test_rank_rule(values, expected):
    assert numerical_rank(np.array(values)) == expected


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_fastest_growth_is_that_of_the_last_monomials_in_lexicographic_order(degree):
    own, higher = (list(combinations_with_replacement(range(5), k)) for k in (degree, degree + 1))
    for value in range(len(own) + 1):
        kept = set(own[len(own) - value :])
        outside = [m for m in higher if kept.issuperset(combinations(m, degree))]
        assert atoms.fastest_growth(value, degree) == len(outside)


def common_zeros(*texts):
    groups = []
    for p in (mx.polynomial(text, "x y z") for text in texts):
        row = np.array([float(p.terms.get(tuple(e), 0)) for e in monomials(3, p.degree)])
        groups.append(atoms._Polynomials(p.degree, row[None] / np.linalg.norm(row)))
    return atoms._common_zeros(groups, 3)


def test_the_search_for_zeros_gives_up_early_on_a_curve(monkeypatch):
    degrees, null_space = [], atoms._null_space
    monkeypatch.setattr(atoms, "_null_space", lambda *a: degrees.append(a[2]) or null_space(*a))
    assert common_zeros("x + y + z - 1", "x^2 + y^2 - 1") is None
    assert degrees == [2, 3]


def test_a_line_of_zeros_at_infinity_does_not_end_the_search():
    found = common_zeros("x y - 1", "x z - 2", "x^2 - x")
    assert found == pytest.approx(np.array([[1, 1, 2]]))
