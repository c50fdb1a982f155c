"""Problems with known answers.

In cases.json, `bounds` gives the value of the relaxation at each order, `points` all optimizers
where they are listed, and `origin` the publication where there is one.
"""

import json
import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import momsos_explore as mx
from tests.identities import assert_identity

CASES = {c["name"]: c for c in json.loads(Path(__file__).with_name("cases.json").read_text())}
ORDERS = [(name, int(order)) for name, case in CASES.items() for order in case["bounds"]]
FINITE = [(n, k) for n, k in ORDERS if math.isfinite(float(CASES[n]["bounds"][str(k)]))]


@cache
def solved(name, order):
    case = CASES[name]
    optimize = mx.minimize if case["sense"] == "min" else mx.maximize
    return optimize(case["objective"], case["constraints"], order)


@pytest.mark.parametrize(("name", "order"), ORDERS)
def test_bound_and_points(name, order):
    case, result = CASES[name], solved(name, order)
    listed, optimum = float(case["bounds"][str(order)]), float(case["optimum"])
    if math.isinf(listed):
        assert result.bound == listed
        assert result.status == ("unbounded" if listed < 0 else "infeasible")
        return
    assert result.bound == pytest.approx(listed, rel=1e-5, abs=1e-5)
    # Robinson's moment optimum is not attained, so its last digits come slowly.
    assert result.status == "optimal" or (name, result.status) == ("robinson", "inaccurate")
    assert result.exact == (listed == pytest.approx(optimum, rel=1e-5, abs=1e-5))
    if result.exact:
        assert result.domain.contains(result.points).all()
        assert result.objective(result.points) == pytest.approx(result.bound, abs=1e-9)
    if result.exact and case["points"]:
        distances = np.abs(result.points[:, None] - case["points"]).max(axis=2)
        assert len(result.points) == len(case["points"])
        assert distances.min(axis=0).max() < 1e-4


@pytest.mark.parametrize(
    ("name", "order", "true_value"),
    [("goldstein_price", 4, 3), ("robinson", 3, -3825 / 4096), ("floudas_3_5", 2, -74 / 13)],
)
def test_the_error_covers_the_true_value(name, order, true_value):
    result = solved(name, order)
    assert abs(result.bound - true_value) <= result.error
    assert abs(result.sos_value - true_value) <= result.error


@pytest.mark.parametrize("order", [1, 2, 3, None])
def test_a_domain_that_is_one_point(order):
    result = solved("single_point", order)
    assert result.bound <= result.error


@pytest.mark.parametrize(("name", "order"), [pair for pair in FINITE if pair[0] != "robinson"])
def test_rational_bound(name, order):
    result = solved(name, order)
    proof = result.certificate.rationalize()
    loss = (result.bound - float(proof.bound)) * (1 if result.sense == "min" else -1)
    assert -result.error <= loss <= 1e-6 * max(1, abs(result.bound))
    if max(result.block_sizes, default=0) > 30:
        assert proof.verify()  # SymPy would need minutes.
        return
    domain = result.domain
    constraints = ([p.to_sympy() for p in ps] for ps in (domain.inequalities, domain.equalities))
    assert_identity(proof, result.objective.to_sympy(), *constraints, sense=result.sense)
