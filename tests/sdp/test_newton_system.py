"""Each way to solve the Newton system, against the same equations written out densely."""

import cvxopt
import numpy as np
import pytest
from scipy import sparse

import momsos_explore as mx
from momsos_explore.sdp.newton import congruence, fronts, kkt, schur
from momsos_explore.sdp.numeric import AffineMap

COUNT = 24


def random_map(rng, side, columns):
    entries = np.zeros((side, side, COUNT))
    entries[:, :, columns] = rng.normal(size=(side, side, len(columns)))
    entries *= rng.random(entries.shape) < 0.25
    entries[rng.integers(side), 0, columns] += 1
    flat = (entries + entries.transpose(1, 0, 2)).reshape(side**2, COUNT)
    return AffineMap(sparse.csr_array(flat), np.zeros(side**2))


def rows(matrix):
    return AffineMap(sparse.csr_array(matrix), np.zeros(len(matrix)))


FRONTS = {(fronts, name): 0 for name in ("_LEAST_UNKNOWNS", "_FINISHED", "_GAIN")}
FRONTS[fronts, "_FRONT_WIDTH"] = 1
ROUTES = {
    "cholesky": {},
    "qr": {(kkt, "_CHOLESKY_RCOND"): np.inf},
    "equations": {},
    "sparse products": {(congruence, "_DENSE_WIDTH"): 0, (congruence, "_BATCH_ENTRIES"): 100},
    "schur": {(schur, "_LEAST_UNKNOWNS"): 0, (schur, "_SPARSE_COST"): 0},
    "fronts": FRONTS,
    "fronts and equations": FRONTS,
}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("route", ROUTES)
def test_the_step_solves_the_equations(monkeypatch, route, seed):
    for (module, name), value in ROUTES[route].items():
        monkeypatch.setattr(module, name, value)
    rng = np.random.default_rng(seed)
    blocks = [
        random_map(
            rng, int(rng.integers(5, 8)), np.union1d(range(k, k + 4), rng.integers(0, 24, 2))
        )
        for k in rng.permutation(range(0, COUNT, 4))
    ]
    scalars = rng.normal(size=(seed, COUNT)) * (rng.random((seed, COUNT)) < 0.2)
    equations = rng.normal(size=(3 * ("equations" in route), COUNT))
    d = rng.uniform(0.5, 2, (seed, 1))
    factors = [np.eye(b.side) + 0.1 * rng.normal(size=(b.side, b.side)) for b in blocks]
    scaling = {"d": cvxopt.matrix(d), "di": cvxopt.matrix(1 / d), "v": [], "beta": []}
    scaling["rti"] = list(map(cvxopt.matrix, factors))
    scaling["r"] = [cvxopt.matrix(np.linalg.inv(r).T) for r in factors]

    solver = kkt.KktSolver(rows(scalars), blocks, rows(equations))
    solve = solver.factor(scaling)
    assert (solver._schur is not None, solver._fronts is not None, solver._use_qr) == tuple(
        name in route for name in ("schur", "fronts", "qr")
    )
    g = -np.vstack([scalars, *(b.matrix.toarray() for b in blocks)])
    parts = [np.diag(1 / d[:, 0]), *(np.kron(r.T, r.T) for r in factors)]
    scale = sparse.block_diag([sparse.coo_array(part) for part in parts])
    s = scale @ g
    squares = [rng.normal(size=(b.side, b.side)) for b in blocks]
    bz = np.concatenate([rng.normal(size=seed), *((a + a.T).ravel() for a in squares)])
    bx, by = rng.normal(size=COUNT), rng.normal(size=len(equations))
    system = np.block([[s.T @ s, equations.T], [equations, np.zeros((len(by),) * 2)]])
    expected = np.linalg.solve(system, np.concatenate([bx + s.T @ (scale @ bz), by]))

    x, y, z = (cvxopt.matrix(v.reshape(-1, 1)) for v in (bx, by, bz))
    solve(x, y, z)
    assert [*x, *y] == pytest.approx(expected, abs=1e-9)
    # CVXOPT reads one triangle of each block.
    read = np.concatenate([np.ones(seed, bool), *(np.triu(a == a).ravel() for a in squares)])
    image = s @ expected[:COUNT] - scale @ bz
    assert np.ravel(z)[read] == pytest.approx(image[read], abs=1e-9)


def test_refinement_keeps_eleven_digits_in_an_ill_conditioned_program():
    """The least integral of a sum of squares that is 1 at a point, from Legendre's polynomials."""
    point, degrees = {"x": 0.5, "y": 0.3, "z": -0.2}, np.arange(5)
    a, b, c = np.polynomial.legendre.legvander(list(point.values()), 4) ** 2 * (degrees + 0.5)
    program = mx.Program()
    program.nonnegative(p := program.polynomial(list(point), 8))
    program.equal(p.subs(**point), 1)
    solution = program.minimize(p.integral([f"-1 <= {x} <= 1" for x in point]))
    expected = 1 / np.convolve(np.convolve(a, b), c)[:5].sum()
    assert solution.value == pytest.approx(expected, abs=1e-11)
    assert "refinement" not in cvxopt.solvers.options
