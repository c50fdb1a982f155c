"""A program with symmetries, solved as a smaller one with the same value.

Averaging over the symmetries keeps a solution optimal, so the unknowns of an orbit can be merged.
The blocks then lie in a matrix algebra, which `splitting.py` takes apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from ..algebra.numbers.arrays import Array
from .backend import solve_numeric
from .numeric import AffineMap, Iterate, NumericProgram, Verdict, judge
from .program import Symmetries
from .splitting import ROUNDED_ZERO, distinct_blocks
from .status import Status
from .workspace import Workspace

# In unknowns times entries: a smaller program is solved before it could be taken apart.
_LEAST_WORK = 50_000
# Taking it apart costs the cube of all rows, and stays under a tenth of a solve up to this ratio.
_MOST_SPLITTING = 40
# The way back may raise the error this much before the program is solved as it stands.
_LOSS = 10
# Blocks are dense on their way to the new basis, so only this much of them goes at a time.
_CHUNK_ENTRIES = 100_000


def pays(program: NumericProgram) -> bool:
    """Whether symmetries are worth a search."""
    work, rows = len(program.cost) * len(program.whole.offset), sum(b.side for b in program.blocks)
    is_large = work >= _LEAST_WORK and rows**3 <= _MOST_SPLITTING * work
    return is_large and not len(program.equations.offset)


def solve_merged(
    program: NumericProgram,
    columns: Sequence[int],
    symmetries: Symmetries,
    solver: str,
    accuracy: float,
    workspace: Workspace,
) -> Verdict | None:
    """An optimal answer, judged on `program` itself; None if this way gives none."""
    if (orbits := _orbits(columns, symmetries)) is None:
        return None
    signs = symmetries.signs[columns]
    key, make = (orbits.tobytes(), signs.tobytes()), partial(_Merging, program, orbits, signs)
    merging, workspace = workspace.step("merge", key, make)
    small = solve_numeric(merging.merged(program.cost), solver, accuracy, workspace)[0]
    if small.status is not Status.OPTIMAL:
        return None
    verdict = judge(program, merging.restored(small))
    is_good = verdict.status is Status.OPTIMAL and verdict.error <= _LOSS * (small.error + accuracy)
    return verdict if is_good else None


def _orbits(columns: Sequence[int], symmetries: Symmetries) -> Array | None:
    """For each of `columns`, the number of its orbit; None if there is nothing to merge.

    An elimination can single out a variable. Then only the symmetries that leave it alone serve.
    """
    place = np.full(len(symmetries.signs) + 1, -1)
    place[columns] = labels = np.arange(len(columns))
    moves = [own for image in symmetries.images if (own := place[image[columns]]).min() >= 0]
    while moves and ((least := np.min([labels[own] for own in moves], axis=0)) < labels).any():
        labels = np.minimum(labels, least)
    distinct, orbits = np.unique(labels, return_inverse=True)
    return orbits if len(distinct) < len(columns) else None


class _Merging:
    """The way to the smaller program and back. It treats all blocks as one matrix."""

    def __init__(self, larger: NumericProgram, orbits: Array, signs: Array) -> None:
        self._orbits, self._count = orbits, int(orbits.max()) + 1
        self._weights = signs / np.sqrt(np.bincount(orbits))[orbits]
        self._ends = np.cumsum([0, *(block.side for block in larger.blocks)])
        stack = self._stacked(larger)
        self._copies = distinct_blocks(stack)
        blocks = [self._block(stack, copies[0]) for copies in self._copies]
        no_equations = larger.equations.widened(self._count)
        self._smaller = NumericProgram(np.zeros(self._count), blocks, no_equations)

    def _stacked(self, larger: NumericProgram) -> Any:
        """The matrix of each orbit, and last the constant one, one below the other."""
        side, whole = self._ends[-1], larger.whole
        places = [a + np.indices((b - a, b - a)).reshape(2, -1) for a, b in pairwise(self._ends)]
        rows, columns = np.hstack(places)
        linear, constant = whole.matrix.tocoo(), np.flatnonzero(whole.offset)
        entries = np.append(linear.row, constant)
        matrices = np.append(self._orbits[linear.col], np.full(len(constant), self._count))
        values = np.append(linear.data * self._weights[linear.col], whole.offset[constant])
        coordinates = (matrices * side + rows[entries], columns[entries])
        return sparse.csr_array((values, coordinates), ((self._count + 1) * side, side))

    def _block(self, stack: Any, basis: Array) -> AffineMap:
        step, parts = len(basis) * max(1, _CHUNK_ENTRIES // basis.size), []
        for start in range(0, stack.shape[0], step):
            chunk = stack[start : start + step] if step < stack.shape[0] else stack
            small = basis.T @ (chunk @ basis).reshape(-1, *basis.shape)
            flat = (small + small.transpose(0, 2, 1)).reshape(len(small), -1) / 2
            matrices, entries = np.nonzero(np.abs(flat) > ROUNDED_ZERO)
            parts.append((flat[matrices, entries], entries, matrices + start // len(basis)))
        values, entries, matrices = map(np.concatenate, zip(*parts, strict=True))
        is_linear, height = matrices < self._count, basis.shape[1] ** 2
        offset = np.bincount(entries, values * ~is_linear, height)
        linear = (values[is_linear], (entries[is_linear], matrices[is_linear]))
        return AffineMap(sparse.csr_array(linear, (height, self._count)), offset)

    def merged(self, cost: Array) -> NumericProgram:
        return self._smaller.with_cost(np.bincount(self._orbits, self._weights * cost))

    def restored(self, small: Verdict) -> Iterate:
        """Equal blocks share the Gram matrix of the one that stood for them."""
        assert small.x is not None and small.grams is not None
        whole = np.zeros((self._ends[-1],) * 2)
        for copies, gram in zip(self._copies, small.grams, strict=True):
            whole += np.tensordot(copies @ gram, copies, ([0, 2], [0, 2])) / len(copies)
        whole = (whole + whole.T) / 2
        grams = [whole[a:b, a:b] for a, b in pairwise(self._ends)]
        return Iterate(self._weights * small.x[self._orbits], grams)
