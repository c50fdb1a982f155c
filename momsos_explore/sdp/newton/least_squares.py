"""Factorizations for the Newton system SᵀS x = b + Sᵀw."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import blas, lapack

from ...algebra.numbers.arrays import Array

# From b and w to x and S x - w.
LeastSquares: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]
Operator: TypeAlias = Callable[[Array], Array]

# From this many columns on, LAPACK's recursive QR is the quicker one.
_WIDE, _PANEL = 128, 32


class Root(NamedTuple):
    """The Cholesky factor of a matrix whose rows and columns were multiplied by `units`."""

    lower: Array
    units: Array | float

    def solve(self, b: Array) -> Array:
        half = blas.dtrsv(self.lower, self.units * b, lower=True)
        return self.units * blas.dtrsv(self.lower, half, lower=True, trans=1)


def cholesky(gram: Array) -> Root | None:
    """It overwrites `gram`, and reads only the lower triangle."""
    units = 1 / np.sqrt(gram.diagonal())
    gram *= units
    gram *= units[:, None]
    lower, info = lapack.dpotrf(gram, lower=True, overwrite_a=True, clean=False)
    return None if info else Root(lower, units)


def by_cholesky(root: Root, times: Operator, transposed: Operator) -> LeastSquares:
    def solve(b: Array, w: Array) -> tuple[Array, Array]:
        x = root.solve(b + transposed(w))
        return x, times(x) - w

    return solve


def by_qr(matrix: Array) -> LeastSquares:
    """It overwrites S."""
    reflection = Reflection(matrix, count := matrix.shape[1])

    def solve(b: Array, w: Array) -> tuple[Array, Array]:
        u = reflection.transposed(w)[:count] + blas.dtrsv(reflection.triangle, b, trans=1)
        return blas.dtrsv(reflection.triangle, u), reflection.applied(u) - w

    return solve


class Reflection:
    """QR of a tall matrix, which it overwrites. Its first `pivots` columns must be independent."""

    def __init__(self, matrix: Array, pivots: int) -> None:
        if (count := matrix.shape[1]) < _WIDE:
            self._reflectors, self._factors, *_ = lapack.dgeqrf(matrix, overwrite_a=True)
        else:
            self._reflectors, panels, _ = lapack.dgeqrt(_PANEL, matrix, overwrite_a=True)
            self._factors = panels[np.arange(count) % _PANEL, np.arange(count)]
        self.triangle = np.asfortranarray(self._reflectors[:count])
        if not np.abs(self.triangle.diagonal()[:pivots]).min(initial=1) > 0:
            raise ArithmeticError("the Newton system is singular")

    def transposed(self, w: Array) -> Array:
        return self._reflected(w, "T")

    def applied(self, head: Array) -> Array:
        """Q times `head`, padded with zeros."""
        u = np.zeros(len(self._reflectors))
        u[: len(head)] = head
        return self._reflected(u, "N")

    def _reflected(self, w: Array, trans: str) -> Array:
        # With no room to work in, LAPACK applies one reflector at a time, which suits a vector.
        return lapack.dormqr("L", trans, self._reflectors, self._factors, w[:, None], 1)[0][:, 0]
