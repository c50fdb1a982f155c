"""The linear system of CVXOPT's Newton step, solved with NumPy's BLAS.

With the scaled constraint matrix S = W⁻ᵀG, a step solves SᵀS x + Aᵀy = bx + Sᵀ W⁻ᵀ bz and
A x = by. S is formed explicitly, because building SᵀS straight from the sparse blocks loses
accuracy near the optimum. Cholesky serves while SᵀS is well conditioned, and QR of S after.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cvxopt
import numpy as np
from cvxopt import misc
from scipy import sparse
from scipy.linalg import blas, lapack

from ..algebra.evaluation import Array
from .numeric import AffineMap

_CHUNK_ENTRIES = 250_000
_CHOLESKY_RCOND = 1e-13


class _BlockScaler:
    """Writes Rᵀ G_k R, packed, for each unknown k of one block."""

    def __init__(self, block: AffineMap) -> None:
        side = block.side
        self._upper = np.triu_indices(side)
        self._weights = np.where(self._upper[0] == self._upper[1], -1, -np.sqrt(2))[:, None]
        entries = block.matrix.tocoo()
        columns, place = np.unique(entries.col, return_inverse=True)
        row, across = np.divmod(entries.row, side)
        step = max(1, _CHUNK_ENTRIES // side**2)
        self._chunks = []
        for start in range(0, len(columns), step):
            chunk = columns[start : start + step]
            inside = (place >= start) & (place < start + step)
            coordinates = (row[inside] * len(chunk) + place[inside] - start, across[inside])
            stacked = sparse.csr_array(
                (entries.data[inside], coordinates), (side * len(chunk), side)
            )
            self._chunks.append((chunk, stacked))
        self.packed_size = len(self._weights)

    def write(self, scaling: Array, out: Array) -> None:
        side = len(scaling)
        for columns, stacked in self._chunks:
            both = (scaling.T @ (stacked @ scaling).reshape(side, -1)).reshape(side, -1, side)
            out[:, columns] = both[self._upper[0], :, self._upper[1]] * self._weights


class KktSolver:
    """CVXOPT's `kktsolver` for scalar constraints followed by matrix blocks."""

    def __init__(self, scalars: AffineMap, blocks: list[AffineMap], equations: AffineMap) -> None:
        self._scalars = -scalars.matrix.toarray()
        self._scalers = [_BlockScaler(block) for block in blocks]
        self._dims = {"l": len(self._scalars), "q": [], "s": [block.side for block in blocks]}
        height = len(self._scalars) + sum(scaler.packed_size for scaler in self._scalers)
        self._scaled = np.zeros((height, self._scalars.shape[1]), order="F")
        self._packed = cvxopt.matrix(0.0, (height, 1))
        self._use_qr = False
        self._null_space = self._inverse = None
        if count := len(equations.offset):
            left, values, right = np.linalg.svd(equations.matrix.toarray())
            if len(values) < count or values[-1] < 1e-12 * values[0]:
                raise ArithmeticError("the linear equations are dependent")
            self._null_space, self._inverse = right[count:].T, right[:count].T / values @ left.T

    def factor(self, scaling: dict[str, Any]) -> Callable[[Any, Any, Any], None]:
        scaled = self._scale(scaling)
        inverse, null_space = self._inverse, self._null_space
        least_squares = self._factor(scaled if null_space is None else scaled @ null_space)

        def solve(x: Any, y: Any, z: Any) -> None:
            misc.scale(z, scaling, trans="T", inverse="I")
            misc.pack(z, self._packed, self._dims)
            bx, by, bz = (np.asarray(vector).reshape(-1) for vector in (x, y, self._packed))
            if inverse is None or null_space is None:
                bx[:], bz[:] = least_squares(bx, bz)
            else:
                particular = inverse @ by
                free, bz[:] = least_squares(bx @ null_space, bz - scaled @ particular)
                by[:] = (bx - bz @ scaled) @ inverse
                bx[:] = particular + null_space @ free
            misc.unpack(self._packed, z, self._dims)

        return solve

    def _scale(self, scaling: dict[str, Any]) -> Array:
        if self._use_qr:
            self._scaled.fill(0)  # The last factorization overwrote it.
        start = len(self._scalars)
        self._scaled[:start] = np.asarray(scaling["di"]) * self._scalars
        for scaler, matrix in zip(self._scalers, scaling["rti"], strict=True):
            stop = start + scaler.packed_size
            scaler.write(np.ascontiguousarray(matrix), self._scaled[start:stop])
            start = stop
        return self._scaled

    def _factor(self, scaled: Array) -> Callable[[Array, Array], tuple[Array, Array]]:
        """A function from (b, w) to the x with SᵀS x = b + Sᵀw, and to S x - w."""
        count = scaled.shape[1]
        if count == 0:
            return lambda b, w: (b, -w)
        if not self._use_qr:
            gram = blas.dsyrk(1.0, scaled, trans=1)
            units = 1 / np.sqrt(gram.diagonal())
            gram *= units
            gram *= units[:, None]
            root, info = lapack.dpotrf(gram, overwrite_a=True, clean=False)
            self._use_qr = bool(info) or not lapack.dpocon(root, 1.0)[0] > _CHOLESKY_RCOND

            def by_cholesky(b: Array, w: Array) -> tuple[Array, Array]:
                half = blas.dtrsv(root, units * (b + w @ scaled), trans=1)
                x = units * blas.dtrsv(root, half)
                return x, scaled @ x - w

            if not self._use_qr:
                return by_cholesky

        reflectors, blocks, _ = lapack.dgeqrt(min(32, count), scaled, overwrite_a=True)
        triangle = np.asfortranarray(reflectors[:count])
        if not np.all(np.abs(triangle.diagonal()) > 0):
            raise ArithmeticError("the Newton system is singular")

        def by_qr(b: Array, w: Array) -> tuple[Array, Array]:
            u = lapack.dgemqrt(reflectors, blocks, w[:, None], trans="T")[0]
            u[:count, 0] += blas.dtrsv(triangle, b, trans=1)
            u[count:] = 0
            image = lapack.dgemqrt(reflectors, blocks, u)[0]
            return blas.dtrsv(triangle, u[:count, 0]), image[:, 0] - w

        return by_qr
