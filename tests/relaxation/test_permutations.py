"""Permutation symmetries, against brute force and against the solve without them."""

from fractions import Fraction
from itertools import permutations as all_permutations

import numpy as np
import pytest
from scipy import sparse

import momsos_explore as mx
from momsos_explore.relaxation import moment_relaxation, reuse
from momsos_explore.relaxation.reductions.permutations import permutations
from momsos_explore.sdp import merging
from momsos_explore.sdp.splitting import distinct_blocks


def generated(generators, count):
    group, new = set(), {tuple(range(count))}
    while new:
        group |= new
        new = {tuple(a[i] for i in b) for a in new for b in generators} - group
    return group


def moved(terms, image):
    return {tuple(e[i] for i in image): c for e, c in terms.items()}


def random_symmetric(rng, count):
    """An objective and inequalities that a random group keeps."""
    group = generated([rng.permutation(count) for _ in range(rng.integers(1, 3))], count)

    def term():
        exponent = np.bincount(rng.integers(0, count, rng.integers(1, 5)), minlength=count)
        return {tuple(exponent.tolist()): Fraction(int(rng.choice([-2, -1, 1, 3])))}

    f = {
        e: c for own in [term() for _ in range(4)] for p in group for e, c in moved(own, p).items()
    }
    g = {(0,) * count: Fraction(1), (2,) + (0,) * (count - 1): Fraction(-1)} | term()
    return f, list({frozenset(moved(g, p).items()): moved(g, p) for p in group}.values())


@pytest.mark.parametrize("seed", range(40))
def test_the_random_group_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    f, constraints = random_symmetric(rng, count := int(rng.integers(2, 7)))
    if seed % 4 == 0:
        f[next(iter(f))] += Fraction(1, 10**30)
    expected = {
        p
        for p in all_permutations(range(count))
        if moved(f, p) == f and all(moved(g, p) in constraints for g in constraints)
    }
    found = generated(permutations(f, constraints, [], [1] * count), count)
    # Colours cannot tell coefficients apart that are equal as floats.
    assert found <= expected if seed % 4 == 0 else found == expected


def test_an_equation_may_change_its_sign_and_an_inequality_not():
    f, difference = (mx.polynomial(text).terms for text in ("x + y", "x - y"))
    assert len(permutations(f, [], [dict(difference)], [1, 1])) == 1
    assert not permutations(f, [dict(difference)], [], [1, 1])
    assert len(permutations(difference, [], [], [1, -1])) == 1


@pytest.mark.parametrize("count", [4, 5, 6])
def test_circulant_matrices_split_as_their_fourier_transform_does(count):
    shifts = [np.roll(np.eye(count), k, axis=0) for k in range(count)]
    found = distinct_blocks(sparse.csr_array(np.vstack([s + s.T for s in shifts])))
    assert {copies.shape[2] for copies in found} == {1}
    assert sorted(map(len, found)) == [1] * (2 - count % 2) + [2] * ((count - 1) // 2)


@pytest.fixture
def merges(monkeypatch):
    """For each merged solve, whether its answer was accepted. Small programs are merged too."""
    outcomes, solve = [], merging.solve_merged

    def watched(*arguments):
        outcomes.append((verdict := solve(*arguments)) is not None)
        return verdict

    monkeypatch.setattr(merging, "solve_merged", watched)
    monkeypatch.setattr(merging, "_LEAST_WORK", 0)
    monkeypatch.setattr(merging, "_CHUNK_ENTRIES", 2000)
    monkeypatch.setattr(merging, "_MOST_SPLITTING", np.inf)
    reuse.forget()
    return outcomes


def cyclic(term, count=4):
    names = [f"x{i}" for i in range(count)] * 2
    return [term.format(*names[i:]) for i in range(count)]


SYMMETRIC = " + ".join(cyclic("{0}^4 - {0}^3")) + " + (x0 + x1 + x2 + x3)^2"
PROBLEMS = {
    "a swap": (mx.examples.motzkin_disc.f, "x^2 + y^2 <= 4", 4),
    "a swap with signs": (mx.examples.motzkin_disc.f, "(x - 1)^2 + (y + 1)^2 <= 0.04", 4),
    "ball": (SYMMETRIC, "x0^2 + x1^2 + x2^2 + x3^2 <= 1", 3),
    "sphere": (SYMMETRIC, "x0^2 + x1^2 + x2^2 + x3^2 = 1", 3),
    "cyclic": (" + ".join(cyclic("{0}^2 {1} - {0} {2}^3 + {0}", 5)), cyclic("{0}^2 <= 1", 5), 2),
    "cut": (" + ".join(cyclic("{0} {1}", 5)), cyclic("{0}^2 = 1", 5), 3),
    "no domain": (" + ".join(cyclic("{0}^4 - 3 {0} {1} + {0}")), None, 2),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_merged_solve_gives_the_bound_points_and_certificate_of_the_plain(merges, name):
    plain = mx.minimize(*PROBLEMS[name], symmetry=False)
    assert not merges
    merged = mx.minimize(*PROBLEMS[name])
    assert merges and all(merges)
    assert merged.sos_value == pytest.approx(plain.sos_value, abs=1e-6)
    assert merged.exact and merged.complete
    assert merged.points == pytest.approx(plain.points, abs=1e-7)
    assert merged.certificate.residual < 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_random_symmetric_problems_keep_their_value(merges, seed):
    f, constraints = random_symmetric(np.random.default_rng(seed), count := 3 + seed % 2)
    names = "abcd"[:count]
    domain = [mx.ball(list(names)), *(mx.Polynomial(g, names) >= 0 for g in constraints)]
    merged, plain = (
        mx.minimize(mx.Polynomial(f, names), domain, 2, symmetry=switch) for switch in (True, False)
    )
    assert merged.sos_value == pytest.approx(plain.sos_value, abs=merged.error + plain.error)
    assert all(merges)


def test_a_false_symmetry_is_caught_by_the_check_on_the_whole_program(merges, monkeypatch):
    monkeypatch.setattr(moment_relaxation, "permutations", lambda *_: [np.array([1, 0])])
    result = mx.minimize("3 x + 4 y", "x^2 + y^2 <= 1", 2)
    assert merges == [False]
    assert result.sos_value == pytest.approx(-5)
