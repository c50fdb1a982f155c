"""The published tables.

tables.json maps a method, a function and an order to the printed value (or null) and to the value
recomputed by exact Gauss quadrature. They are Heß's Tables 5.1 and 5.2, and Lasserre's Table 1.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import momsos_explore as mx
from momsos_explore import examples

TABLES = json.loads(Path(__file__).with_name("tables.json").read_text())
PROBLEMS = {
    "booth": (examples.booth, 0),
    "matyas": (examples.matyas, 0),
    "motzkin": (examples.motzkin_box, 0),
    "three_hump_camel": (examples.three_hump_camel, 0),
    "styblinski_tang_2": (examples.styblinski_tang(2), -78.3324),
    "styblinski_tang_3": (examples.styblinski_tang(3), -117.4985),
    "rosenbrock_2": (examples.rosenbrock(2), 0),
    "rosenbrock_3": (examples.rosenbrock(3), 0),
}


@pytest.mark.parametrize(("method", "name"), [(m, name) for m in TABLES for name in TABLES[m]])
def test_column(method, name):
    (problem, minimum), column = PROBLEMS[name], TABLES[method][name]
    results = [mx.upper_bound(problem.f, problem.domain, int(k), method) for k in column]
    bounds = np.array([result.bound for result in results])
    assert bounds == pytest.approx([value for _, value in column.values()], rel=1e-6, abs=1e-6)
    assert np.all(np.diff(bounds) <= 1e-11) and bounds[-1] > minimum
    assert all(result.status == "optimal" and not result.estimate for result in results)


@pytest.mark.parametrize(
    ("n", "smallest", "largest"),
    [(10, -344.5718625335, 1082.6672187425), (50, -1228.4512306444, 2398.0551698737)],
)
def test_styblinski_tang_in_many_variables(n, smallest, largest):
    problem = examples.styblinski_tang(n)
    result = mx.jacobi(problem.f, problem.domain, 20)
    assert (result.smallest[-1], result.largest[-1]) == pytest.approx((smallest, largest), abs=1e-9)


def test_the_gaussian_example():
    smallest = mx.jacobi("(x*y - 1)^2 + y^2", None, 20, "gaussian").smallest
    assert smallest[[5, 10, 20]] == pytest.approx(
        [1.6739544715, 1.4678374629, 1.3070523334], abs=1e-9
    )


@pytest.mark.parametrize(
    ("name", "printed"),
    # For Motzkin the thesis prints 1.1e5, which takes the degree to be 4 and not 6.
    [("booth", 2.6e5), ("matyas", 9.9e3), ("three_hump_camel", 3.5e7), ("motzkin", 1.4e6)],
)
def test_the_constant_of_theorem_5_12(name, printed):
    problem = PROBLEMS[name][0]
    constant = mx.upper_bound(problem.f, problem.domain, 8, "jackson").kernel.constant
    assert float(f"{constant:.1e}") == printed
