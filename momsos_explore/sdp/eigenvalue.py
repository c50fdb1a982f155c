"""The least eigenvalue of a symmetric matrix, as a semidefinite program."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..algebra.evaluation import Array
from .backend import solve_numeric
from .numeric import AffineMap, NumericProgram, Verdict
from .solve import DEFAULT_ACCURACY


def least_eigenvalue(matrix: Array, solver: str) -> Verdict:
    """Minimize -t such that `matrix` less t times the identity is PSD."""
    blocks = [AffineMap(sparse.csr_array(-np.eye(len(matrix)).reshape(-1, 1)), matrix.ravel())]
    program = NumericProgram(-np.ones(1), blocks, AffineMap(sparse.csr_array((0, 1)), np.zeros(0)))
    return solve_numeric(program, solver, DEFAULT_ACCURACY)[0]
