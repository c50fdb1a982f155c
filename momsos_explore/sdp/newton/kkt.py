"""The linear system of CVXOPT's Newton step, solved with NumPy's BLAS.

With the scaled constraint matrix S = W⁻ᵀG, a step solves SᵀS x + Aᵀy = bx + Sᵀ W⁻ᵀ bz and
A x = by, and returns z = S x - W⁻ᵀ bz. Each way to do so is dearer and more accurate than the one
before, and serves until it runs out of digits: Cholesky of SᵀS built without S, Cholesky with S,
and QR of S. Blocks that share few unknowns get a sparse QR throughout.

Near the optimum W is ill-conditioned, and every way needs iterative refinement. CVXOPT's own would
run from the first step on, and yet leave out the solve that limits the final accuracy.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import add
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg import blas, lapack

from ...algebra.numbers.arrays import NOISE, Array
from ..numeric import AffineMap
from .cone import Cone, NewtonScaling
from .congruence import Writer, congruences
from .frontal import Frontal
from .least_squares import LeastSquares, by_cholesky, by_qr, cholesky
from .schur import Schur

# Below this, Cholesky's step has too few digits for corrections to converge.
_CHOLESKY_RCOND = 1e-14
# Beside a sparse QR, each equation costs one more solve a step.
_FEW_EQUATIONS = 4
# A solve that misses by less is far more accurate than the iterate that it serves.
_CLEAN = 1e-10
# For a step's first solve, whose error enters the other two. Those get one.
_MOST_CORRECTIONS = 2

# From bx, by and W⁻ᵀ bz to x, y and z.
_Step: TypeAlias = Callable[[Array, Array, Array], Sequence[Array]]


class KktSolver:
    """CVXOPT's `kktsolver` for scalar constraints followed by matrix blocks."""

    def __init__(self, scalars: AffineMap, blocks: list[AffineMap], equations: AffineMap) -> None:
        self._scalars, self._cone = scalars.matrix.tocsr(), Cone(scalars, blocks)
        self._groups = congruences(blocks)
        self._equations = equations.matrix.toarray()
        self._use_qr = self._is_rough = False
        self._null_space = self._inverse = self._fronts = self._schur = None
        if (count := len(equations.offset)) <= _FEW_EQUATIONS:
            self._fronts = Frontal.if_worthwhile(self._scalars, self._groups, self._cone.starts)
        if count:
            left, values, right = np.linalg.svd(self._equations, self._fronts is None)
            if len(values) < count or values[-1] < 10 * NOISE * values[0]:
                raise ArithmeticError("the linear equations are dependent")
            self._null_space, self._inverse = right[count:].T, right[:count].T / values @ left.T
        elif self._fronts is None:
            self._schur = Schur.if_worthwhile(self._scalars, blocks, self._groups, self._cone)
        self._first_schur = self._schur

    def restart(self) -> None:
        """For another objective, which may do with the cheapest way again."""
        if self._use_qr and "_dense" in vars(self):
            self._dense[0].fill(0)
        self._use_qr, self._is_rough, self._schur = False, False, self._first_schur

    def factor(self, scaling: NewtonScaling) -> Callable[[Any, Any, Any], None]:
        step, is_first = self._step(scaling), True

        def once(bx: Array, by: Array, bz: Array) -> Sequence[Array]:
            return step(bx, by, self._cone.scaled(bz, scaling, "T", "I"))

        def solve(*vectors: Any) -> None:
            nonlocal is_first
            given = [np.asarray(vector)[:, 0] for vector in vectors]
            found = once(*given)
            for _ in range(_MOST_CORRECTIONS if is_first else self._is_rough):
                misses = self._misses(given, found, scaling)
                if is_first and self._size(misses) <= _CLEAN * self._size(given):
                    break
                found, self._is_rough = list(map(add, found, once(*misses))), True
            for target, part in zip(given, found, strict=True):
                target[:] = part
            is_first = False

        return solve

    def _misses(
        self, given: Sequence[Array], found: Sequence[Array], scaling: NewtonScaling
    ) -> Sequence[Array]:
        """The residuals of Aᵀy + Gᵀ W⁻¹ z = bx, A x = by and G x - Wᵀ z = bz."""
        (bx, by, bz), (x, y, z), cone = given, found, self._cone
        if len(by):
            bx, by = bx - y @ self._equations, by - self._equations @ x
        bx = bx - cone.transposed(cone.scaled(z, scaling, "N", "I"))
        return bx, by, bz - cone.times(x) + cone.scaled(z, scaling, "T", "N")

    def _size(self, vectors: Sequence[Array]) -> float:
        x, y, z = vectors
        return np.abs(np.concatenate([x, y, self._cone.counts * z])).max()

    def _step(self, scaling: NewtonScaling) -> _Step:
        if self._schur and (solve := self._schur.factor(scaling, self._is_rough)):
            return _without_equations(solve)
        self._schur, step, cone = None, self._packed_step(scaling), self._cone

        def unpacked_step(bx: Array, by: Array, bz: Array) -> Sequence[Array]:
            x, y, z = step(bx, by, cone.packed(bz))
            return x, y, cone.unpacked(z)

        return unpacked_step

    def _packed_step(self, scaling: NewtonScaling) -> _Step:
        if self._fronts is not None:
            wrapped = _without_equations if self._inverse is None else self._bordered
            return wrapped(self._fronts.factor(scaling))
        if self._inverse is None:
            return _without_equations(self._factor(self._scale(scaling)))
        return self._in_null_space(self._scale(scaling))

    def _in_null_space(self, scaled: Array) -> _Step:
        inverse, null_space = self._inverse, self._null_space
        least_squares = self._factor(scaled @ null_space)

        def step(bx: Array, by: Array, bz: Array) -> Sequence[Array]:
            particular = inverse @ by
            free, z = least_squares(bx @ null_space, bz - scaled @ particular)
            return particular + null_space @ free, (bx - z @ scaled) @ inverse, z

        return step

    def _bordered(self, least_squares: LeastSquares) -> _Step:
        """A null space would be dense. So solve without the equations, and then for their y."""
        equations, zero = self._equations, np.zeros(self._cone.starts[-1])
        moves, images = map(
            np.array, zip(*(least_squares(a, zero) for a in equations), strict=True)
        )
        coupling = images @ images.T

        def step(bx: Array, by: Array, bz: Array) -> Sequence[Array]:
            x, z = least_squares(bx, bz)
            y = np.linalg.solve(coupling, equations @ x - by)
            return x - y @ moves, y, z - y @ images

        return step

    @cached_property
    def _dense(self) -> tuple[Array, Writer, Array]:
        """S, what writes the blocks into it, and its scalar rows before scaling."""
        firsts, (single, count) = self._cone.starts, self._scalars.shape
        memory = np.zeros((height := firsts[-1]) * count)
        starts = [g.columns * height + firsts[single + g.owners] for g in self._groups]
        writer = Writer(self._groups, starts, memory)
        return memory.reshape(count, height).T, writer, -self._scalars.toarray()

    def _scale(self, scaling: NewtonScaling) -> Array:
        scaled, writer, scalars = self._dense
        if self._use_qr:
            scaled.fill(0)  # The last factorization overwrote it.
        if len(scalars):
            scaled[: len(scalars)] = np.asarray(scaling["di"]) * scalars
        writer.write(scaling)
        return scaled

    def _factor(self, scaled: Array) -> LeastSquares:
        if scaled.shape[1] == 0:
            return lambda b, w: (b, -w)
        if not self._use_qr:
            root = cholesky(blas.dsyrk(1.0, scaled, trans=1, lower=True))
            if root and lapack.dpocon(root.lower, 1.0, uplo="L")[0] > _CHOLESKY_RCOND:
                return by_cholesky(root, scaled.__matmul__, scaled.T.__matmul__)
            self._use_qr = True
        return by_qr(scaled)


def _without_equations(least_squares: LeastSquares) -> _Step:
    def step(bx: Array, by: Array, bz: Array) -> Sequence[Array]:
        x, z = least_squares(bx, bz)
        return x, by, z

    return step
