"""The moments that a relaxation allows, in floating point, for many solves over the same set.

High orders are hopeless in monomials. So blocks and unknowns are turned to be orthonormal on some
points of the domain. Those points only set the coordinates: the set does not depend on them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from ..algebra.echelon import CONSTANT, Echelon, rational
from ..algebra.evaluation import EPSILON, Array, FloatPolynomials, monomial_values
from ..algebra.monomials import monomials
from ..algebra.terms import Terms
from ..measures.moments import Moments
from ..progress import report
from .backend import solve_numeric
from .cone import Cone
from .numeric import AffineMap, Iterate, NumericProgram, Verdict, judge
from .options import Options
from .presolve import find_dependence, nonzero_rows
from .program import MatrixProgram
from .sequence import MomentSequence
from .solve import DEFAULT_ACCURACY
from .status import Status

# Up to this condition number the sparse monomial blocks serve, and are quicker.
_WELL_CONDITIONED = 3e3


def whitening(values: Array) -> Array:
    """A W for which ``values @ W`` is orthonormal in the mean, less what vanishes."""
    _, sizes, axes = np.linalg.svd(values / len(values) ** 0.5, full_matrices=False)
    kept = sizes > 1e-11 * sizes.max(initial=0)
    return axes[kept].T / sizes[kept]


class MomentSet:
    """The functionals with L(1) = 1 and L(p) = 0 for each local p in `vanishing`.

    Affine forms in the `count` unknowns are arrays whose last axis has the constant term first.

    Attributes
    ----------
    is_empty
        Whether the equations alone contradict each other.
    """

    def __init__(self, cone: Cone, vanishing: Sequence[Terms], points: Array, solver: str) -> None:
        self.cone, self._solver = cone, solver
        sequence = MomentSequence(cone, vanishing, Options(symmetry=False))
        self.index = sequence.index
        equations = Echelon(noise=sequence.noise)
        forms = [sequence.mass | {CONSTANT: rational(-1)}, *map(sequence.form, vanishing)]
        # A prescribed value may repeat what the others imply, to the digits that it was given in.
        leftovers = [equations.add(form.items()).get(CONSTANT, 0) for form in forms]
        self.is_empty = any(abs(miss) > rational(1e-9) for miss in leftovers)
        program = MatrixProgram({}, tuple(sequence.blocks), (), sequence.noise).substituted(
            equations
        )
        rows = nonzero_rows(program)
        program = program.restricted(rows).without_empty_blocks()
        columns = sorted(program.columns() - find_dependence(program).spare)
        self.count, self._rounding = len(columns), 0.0
        self._blocks = NumericProgram.of(program, columns).blocks
        each = (sequence.form({tuple(e): Fraction(1)}) for e in self.index.exponents.tolist())
        position = {column: i for i, column in enumerate(columns)}
        moments = AffineMap.of([equations.reduce(form.items()) for form in each], position)
        self.monomials = np.column_stack([moments.offset, moments.matrix.toarray()])
        labels = [(own, kept) for own, kept in zip(sequence.rows, rows, strict=True) if len(kept)]
        weights = FloatPolynomials([g.terms for g in cone.multipliers], cone.variable_count)
        roots = np.sqrt(np.maximum(weights.values(points), 0))
        if self.count:
            self._turn(
                [
                    roots[:, [r.multiplier]] * monomial_values(points, r.exponents[k])
                    for r, k in labels
                ]
            )

    def _turn(self, tables: Sequence[Array]) -> None:
        changes, worst = [], 1.0
        for table in tables:
            _, sizes, axes = np.linalg.svd(np.linalg.qr(table / len(table) ** 0.5, mode="r"))
            sizes = np.pad(sizes, (0, len(axes) - len(sizes)))
            sizes[sizes < 1e-12] = 1
            changes.append(axes.T / sizes)
            worst = max(worst, sizes.max() / sizes.min())
        if worst < _WELL_CONDITIONED:
            return
        report("conditioning the program")
        parts = []
        for block, change in zip(self._blocks, changes, strict=True):
            forms = np.vstack([block.offset, block.matrix.toarray().T]).reshape(-1, *change.shape)
            parts.append((change.T @ forms @ change).reshape(len(forms), -1).T)
        stacked = np.vstack(parts)
        identity = np.concatenate([np.eye(len(change)).ravel() for change in changes])
        q, r = np.linalg.qr(stacked[:, 1:])
        centre = q.T @ (identity - stacked[:, 0])
        inverse = np.linalg.inv(r)
        linear = self.monomials[:, 1:] @ inverse
        self.monomials = np.column_stack([self.monomials[:, 0] + linear @ centre, linear])
        turned = np.column_stack([stacked[:, 0] + q @ centre, q])
        ends = np.cumsum([len(part) for part in parts])[:-1]
        sides = map(len, changes)
        squares = (
            part.reshape(side, side, -1)
            for part, side in zip(np.split(turned, ends), sides, strict=True)
        )
        self._blocks = list(map(_affine, squares))
        self._rounding = EPSILON * worst**2

    def products(self, exponents: Array, left: Array, right: Array) -> Array:
        """The forms L(a b), where a and b are columns of coefficients for `exponents`."""
        table = self.monomials[self.index.products(exponents, exponents)]
        return np.einsum("ai,abk,bj->ijk", left, table, right, optimize=True)

    def forms(self, degree: int, coefficients: Array) -> Array:
        """The forms L(p), for the polynomials up to `degree` that are columns of `coefficients`."""
        return coefficients.T @ self.monomials[: len(monomials(self.cone.variable_count, degree))]

    def minimize(self, objective: Array, blocks: Sequence[Array] = ()) -> Verdict:
        """`objective` and the further PSD `blocks` may be forms in more unknowns, after ours."""
        if self.is_empty:
            return Verdict(Status.INFEASIBLE)
        width, size = len(objective) - 1, float(np.abs(objective[1:]).max(initial=0))
        size = max(size, 1e-6 * abs(objective[0])) or 1.0
        own = [AffineMap(_widened(block.matrix, width), block.offset) for block in self._blocks]
        nothing = AffineMap(sparse.csr_array((0, width)), np.zeros(0))
        program = NumericProgram(objective[1:] / size, [*own, *map(_affine, blocks)], nothing)
        if width:
            verdict = solve_numeric(program, self._solver, DEFAULT_ACCURACY)[0]
        else:
            verdict = judge(program, Iterate(np.zeros(0), [np.zeros((b.side,) * 2) for b in own]))
        return replace(
            verdict,
            grams=verdict.grams and [size * gram for gram in verdict.grams[len(own) :]],
            primal=objective[0] + size * verdict.primal,
            dual=objective[0] + size * verdict.dual,
            error=size * verdict.error + self._rounding * (size + abs(objective[0])),
        )

    def moments(self, x: Array) -> Moments:
        values = self.monomials @ np.append(1, x[: self.count])
        return Moments(self.cone.domain.variables, self.cone.frame, self.cone.order, values)


def _affine(forms: Array) -> AffineMap:
    flat = ((forms + forms.swapaxes(0, 1)) / 2).reshape(-1, forms.shape[-1])
    return AffineMap(sparse.csr_array(flat[:, 1:]), flat[:, 0].copy())


def _widened(matrix: sparse.csr_array, width: int) -> sparse.csr_array:
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))
