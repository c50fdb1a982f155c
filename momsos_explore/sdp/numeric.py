"""A program in floating point, and the residuals that say how good an answer to it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..algebra.numbers.arrays import EPSILON, ROUNDING, Array
from ..algebra.numbers.echelon import CONSTANT, Form
from .program import MatrixProgram
from .status import INACCURATE_ERROR, OPTIMAL_ERROR, Status

# A certificate of infeasibility that misses by this share rules out all moments below 1e7.
RAY_ERROR = 1e-7
# A ray of descent is held to more, since an optimum that is not attained also has long moments.
_DESCENT_ERROR = RAY_ERROR / 100
# Products of three such numbers would leave floating point.
_OVERFLOWED = 1e100
# Scaled moments are of size 1, so these are on their way to infinity.
_RUNAWAY = 1e4


@dataclass(frozen=True)
class AffineMap:
    """x -> matrix @ x + offset."""

    matrix: Any
    offset: Array

    @classmethod
    def of(
        cls, forms: Sequence[Form], position: dict[int, int], picks: Array | None = None
    ) -> AffineMap:
        """Row k is ``forms[picks[k]]``; by default, each form in turn."""
        starts, columns, values = [0], [], []
        for form in forms:
            for column, c in form.items():
                if column in position:
                    columns.append(position[column])
                    values.append(float(c))
            starts.append(len(columns))
        picks = np.arange(len(forms)) if picks is None else picks
        lengths = np.diff(starts)[picks]
        ends = np.cumsum(lengths)
        entries = np.repeat(np.array(starts)[picks + 1] - ends, lengths) + np.arange(lengths.sum())
        parts = (np.array(values)[entries], np.array(columns, int)[entries], np.append(0, ends))
        offset = np.array([float(form.get(CONSTANT, 0)) for form in forms])
        return cls(sparse.csr_array(parts, (len(picks), len(position))), offset[picks])

    @classmethod
    def stacked(cls, maps: Sequence[AffineMap]) -> AffineMap:
        if len(maps) == 1:
            return maps[0]
        # SciPy's own stacking checks each part at length.
        parts, offset = [m.matrix.tocsr() for m in maps], np.concatenate([m.offset for m in maps])
        firsts = np.cumsum([0, *(part.indptr[-1] for part in parts)])
        starts = [*(a + p.indptr[:-1] for a, p in zip(firsts, parts, strict=False)), firsts[-1:]]
        lists = ([part.data for part in parts], [part.indices for part in parts], starts)
        shape = (len(offset), parts[0].shape[1])
        return cls(sparse.csr_array(tuple(map(np.concatenate, lists)), shape), offset)

    @property
    def side(self) -> int:
        """The size of the square matrix that this map gives, flattened."""
        return math.isqrt(len(self.offset))

    def widened(self, count: int) -> AffineMap:
        """In `count` unknowns, of which the new ones come last."""
        matrix = self.matrix.tocsr()
        parts = (matrix.data, matrix.indices, matrix.indptr)
        return AffineMap(sparse.csr_array(parts, (len(self.offset), count)), self.offset)

    def square(self, x: Array, with_offset: bool = True) -> Array:
        return (self.matrix @ x + with_offset * self.offset).reshape(self.side, self.side)


@dataclass(frozen=True)
class NumericProgram:
    """Minimize ``cost @ x`` such that the blocks are PSD and the equations are 0."""

    cost: Array
    blocks: list[AffineMap]
    equations: AffineMap

    @classmethod
    def of(cls, program: MatrixProgram, columns: Sequence[int]) -> NumericProgram:
        position = {column: i for i, column in enumerate(columns)}
        blocks = [AffineMap.of(b.forms, position, b.entries.ravel()) for b in program.blocks]
        cost = np.array([float(program.objective.get(column, 0)) for column in columns])
        return cls(cost, blocks, AffineMap.of(program.equations, position))

    @cached_property
    def whole(self) -> AffineMap:
        """The blocks and then the equations."""
        return AffineMap.stacked([*self.blocks, self.equations])

    @cached_property
    def transposed(self) -> Any:
        return self.whole.matrix.T

    @cached_property
    def by_side(self) -> list[tuple[list[int], Array]]:
        """For each size, the numbers of those blocks, and their entries' places in `whole`."""
        firsts = np.cumsum([0, *(len(block.offset) for block in self.blocks)])
        groups: dict[int, list[int]] = {}
        for number, block in enumerate(self.blocks):
            groups.setdefault(block.side, []).append(number)
        return [
            (own, firsts[own, None, None] + np.arange(side**2).reshape(side, side))
            for side, own in groups.items()
        ]

    def with_cost(self, cost: Array) -> NumericProgram:
        other = replace(self, cost=cost)
        vars(other).update(whole=self.whole, by_side=self.by_side, transposed=self.transposed)
        return other

    def with_offset(self, offset: float) -> NumericProgram:
        """With one more unknown, which adds to the cost and is at least `offset`."""
        count = len(self.cost) + 1
        last = AffineMap(sparse.csr_array(np.eye(1, count, count - 1)), np.array([-offset], float))
        blocks = [*(block.widened(count) for block in self.blocks), last]
        return NumericProgram(np.append(self.cost, 1), blocks, self.equations.widened(count))


@dataclass(frozen=True)
class Iterate:
    """What a solver offers: unknowns, a dual matrix a block, a dual number an equation."""

    x: Array | None
    grams: list[Array] | None
    multipliers: Array | None = None


@dataclass(frozen=True)
class Verdict:
    """An iterate with the status that its residuals earn. `error` is in the objective's units."""

    status: Status
    x: Array | None = None
    grams: list[Array] | None = None
    primal: float = math.nan
    dual: float = math.nan
    error: float = math.inf

    def scaled(self, size: float, offset: float = 0) -> Verdict:
        """For the objective times `size`, plus `offset`."""
        grams = self.grams and [size * gram for gram in self.grams]
        primal, dual = offset + size * self.primal, offset + size * self.dual
        return Verdict(self.status, self.x, grams, primal, dual, size * self.error)


def _nearest_psd(program: NumericProgram, duals: Array) -> list[Array]:
    """The Gram matrices in `duals`, which is changed to hold the nearest PSD ones."""
    grams: dict[int, Array] = {}
    for numbers, places in program.by_side:
        matrices = duals[places]
        values, vectors = np.linalg.eigh(matrices)
        if (off := values[:, 0] < 0).any():
            kept = vectors[off] * np.maximum(values[off, None], 0)
            duals[places[off]] = matrices[off] = kept @ vectors[off].transpose(0, 2, 1)
        grams.update(zip(numbers, matrices, strict=True))
    return [grams[k] for k in range(len(grams))]


def _violations(program: NumericProgram, x: Array, with_offset: bool) -> tuple[Array, Array]:
    """How far each block is from PSD, and each equation from 0."""
    values = program.whole.matrix @ x + with_offset * program.whole.offset
    lowest = np.zeros(len(program.blocks))
    for numbers, places in program.by_side:
        lowest[numbers] = np.linalg.eigvalsh(values[places])[:, 0]
    return np.maximum(0, -lowest), np.abs(values[len(values) - len(program.equations.offset) :])


def judge(program: NumericProgram, iterate: Iterate) -> Verdict:
    """Believe only what can be recomputed: an optimal pair, or a ray on either side."""
    x, grams, multipliers = iterate.x, iterate.grams, iterate.multipliers
    if multipliers is None:
        multipliers = np.zeros(len(program.equations.offset))
    duals = np.concatenate([*(gram.ravel() for gram in grams or []), multipliers])
    if not all(np.all(np.abs(part) < _OVERFLOWED) for part in (duals, x) if part is not None):
        return Verdict(Status.FAILED)
    verdict = Verdict(Status.FAILED)
    if grams is not None:
        grams = _nearest_psd(program, duals)
        matched, dual = program.transposed @ duals, -float(duals @ program.whole.offset)
        rounding = ROUNDING * float(np.abs(duals).sum())
        if dual > 0 and np.abs(matched).sum() + rounding <= RAY_ERROR * dual:
            return Verdict(Status.INFEASIBLE, grams=[gram / dual for gram in grams])
        if x is not None:
            negative, misses = _violations(program, x, True)
            primal = float(program.cost @ x)
            # The residual of the certificate can move the bound by its value at a minimizer,
            # whose monomials are about as large as the moments, or 1.
            error = rounding + float(
                abs(primal - dual)
                + 2 * np.abs(program.cost - matched) @ np.maximum(1, np.abs(x))
                + negative @ [gram.trace() for gram in grams]
                + misses @ np.abs(multipliers)
            )
            if np.abs(x).max(initial=0) > _RUNAWAY:
                # The optimum is likely not attained, and then the gap understates the distance.
                error *= 10
            worst = max(error / max(1, abs(dual)), negative.max(initial=0), misses.max(initial=0))
            if worst <= INACCURATE_ERROR:
                status = Status.OPTIMAL if worst <= OPTIMAL_ERROR else Status.INACCURATE
                return Verdict(status, x, grams, primal, dual, error)
            verdict = Verdict(Status.FAILED, x)
    if x is not None and (descent := -float(program.cost @ x)) > 0:
        miss = max(part.max(initial=0) for part in _violations(program, x, False))
        if miss + EPSILON * np.abs(x).max() <= _DESCENT_ERROR * descent:
            return Verdict(Status.UNBOUNDED)
    return verdict
