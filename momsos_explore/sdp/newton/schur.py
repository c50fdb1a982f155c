"""The Newton system's matrix SᵀS, straight from the sparse blocks.

Its entry (k, l) sums trace(G_k V G_l V) over the blocks, with V = R Rᵀ. That spares the dense
product of S with itself. But V has the squared condition of R, so near the optimum each
factorization is put to a test, and at last one fails.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ...algebra.numbers.arrays import Array
from ..numeric import AffineMap
from .cone import Cone, NewtonScaling
from .congruence import Congruence, packing
from .least_squares import LeastSquares, Root, by_cholesky

_LEAST_UNKNOWNS = 150
# A sparse product takes about this many times longer, entry for entry, than BLAS.
_SPARSE_COST = 25
# Two corrections bring a step with this relative error down to rounding.
_MOST_ERROR = 1e-5


class Schur:
    def __init__(
        self,
        scalars: Any,
        blocks: Sequence[AffineMap],
        congruences: Sequence[Congruence],
        cone: Cone,
    ) -> None:
        self._scalars, self._congruences, self._cone = scalars, congruences, cone
        self._pairings = list(map(_pairing, blocks))
        self._memory = np.empty((scalars.shape[1],) * 2)
        self._probe = np.cos(np.arange(len(cone.counts)) ** 2.0)

    @classmethod
    def if_worthwhile(
        cls,
        scalars: Any,
        blocks: Sequence[AffineMap],
        congruences: Sequence[Congruence],
        cone: Cone,
    ) -> Schur | None:
        count, entries = scalars.shape[1], sum(block.side**2 for block in blocks)
        nonzeros = sum(block.matrix.nnz for block in blocks)
        if count < _LEAST_UNKNOWNS or _SPARSE_COST * nonzeros >= entries * count:
            return None
        alone = [Congruence(blocks, [k]) for g in congruences if g.numbers[1:] for k in g.numbers]
        return cls(scalars, blocks, [g for g in congruences if not g.numbers[1:]] + alone, cone)

    def factor(self, scaling: NewtonScaling, is_doubtful: bool) -> LeastSquares | None:
        """For vectors that are not packed. None if too few digits are left."""
        matrix, cone = self._matrix(scaling).T, self._cone
        lower, info = lapack.dpotrf(matrix, lower=True, overwrite_a=True, clean=False)
        if info:
            return None
        solve = by_cholesky(
            Root(lower, 1.0),
            lambda x: cone.scaled(cone.times(x), scaling, "T", "I"),
            lambda z: cone.transposed(cone.scaled(z, scaling, "N", "I")),
        )
        return None if is_doubtful and not self._error(solve) < _MOST_ERROR else solve

    def _error(self, solve: LeastSquares) -> float:
        """A solve projects on the range of S, so a second one should find nothing left."""
        zero, counts = np.zeros(len(self._memory)), self._cone.counts
        rest = solve(zero, self._probe)[1]
        image, correction = rest + self._probe, rest + solve(zero, rest)[1]
        return np.sqrt(counts @ correction**2 / (counts @ image**2))

    def _matrix(self, scaling: NewtonScaling) -> Array:
        matrix = self._memory
        matrix.fill(0)
        if self._scalars.shape[0]:
            scalars = self._scalars * np.asarray(scaling["di"])
            matrix += (scalars.T @ scalars).toarray()
        for block in self._congruences:
            factors, pairing = block.factors(scaling), self._pairings[block.numbers[0]]
            triangle = packing(block.side)[0]
            for own, products in block.products(factors @ factors.transpose(0, 2, 1)):
                matrix[block.columns[own]] += (pairing @ products.T[triangle]).T
        return matrix


def _pairing(block: AffineMap) -> Any:
    """From the triangle of a symmetric matrix to its inner product with each G_k."""
    triangle, weights = packing(block.side)
    rows = block.matrix[triangle]
    values = rows.data * np.repeat(np.rint(weights**2), np.diff(rows.indptr))
    return sparse.csc_array((values, rows.indices, rows.indptr), rows.shape[::-1]).tocsr()
