"""The matrices Rᵀ G_k R, for the coefficient matrix G_k of each unknown in each block.

G_k has few nonzero rows I, so this is the thin product R[I]ᵀ (G_k[I] R). Those with about as many
such rows go through BLAS together, from all blocks of one size, in batches that fit the cache.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import cvxopt
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from ...algebra.numbers.arrays import Array
from ..numeric import AffineMap

_BATCH_ENTRIES = 50_000
# Fewer matrices at a time make the sparse products slow, so large ones may overflow the cache.
_LEAST_BATCH, _OVERFLOW = 24, 10
# A dense product pays with up to this many columns, or if a tenth of its entries are nonzero.
_DENSE_WIDTH = 40
# A block with this many nonzeros, and several an entry, is worth products of its own.
_CROWDED = 1000


@lru_cache(maxsize=32)
def packing(side: int) -> tuple[Array, Array]:
    """The flat places of a triangle, and the weights that keep inner products, as in CVXOPT."""
    rows, columns = np.triu_indices(side)
    return rows * side + columns, np.where(rows == columns, 1, np.sqrt(2))


class _Scratch(threading.local):
    """Memory for a batch. The system clears fresh memory, which takes longer than the products."""

    def __call__(self, name: str, *shape: int) -> Array:
        if len(vars(self).get(name, ())) < (size := math.prod(shape)):
            vars(self)[name] = np.empty(max(size, _BATCH_ENTRIES))
        return vars(self)[name][:size].reshape(shape)


scratch = _Scratch()


def packed_size(side: int) -> int:
    return side * (side + 1) // 2


class Congruence:
    """The blocks with these `numbers`, all of one size.

    Matrix k is that of the unknown ``columns[k]`` in the block ``owners[k]``; both rise.
    """

    def __init__(self, blocks: Sequence[AffineMap], numbers: Sequence[int]) -> None:
        self.numbers, self.side = numbers, blocks[numbers[0]].side
        matrix, side = AffineMap.stacked([blocks[k] for k in numbers]).matrix, self.side
        (height, count), width = matrix.shape, side * len(numbers)
        row, across = np.divmod(np.repeat(np.arange(height), np.diff(matrix.indptr)), side)
        own, inner = np.divmod(row, side)
        across += own * side
        lines, line = np.unique((own * count + matrix.indices) * side + inner, return_inverse=True)
        pairs, first, pair, heights = np.unique(
            lines // side, return_index=True, return_inverse=True, return_counts=True
        )
        self.owners, self.columns = np.array(numbers)[pairs // count], pairs % count
        depth = (np.arange(len(lines)) - first[pair])[line]
        fitting, order = _BATCH_ENTRIES / side**2, np.argsort(heights, kind="stable")
        step = int(max(1, fitting, min(_LEAST_BATCH, _OVERFLOW * fitting)))
        rank = np.argsort(order)[pair][line]
        by_rank = np.argsort(rank, kind="stable")
        ends = np.searchsorted(rank[by_rank], np.arange(0, len(order) + step, step))
        self._batches = []
        for number, start in enumerate(range(0, len(order), step)):
            batch, entries = order[start : start + step], by_rank[ends[number] : ends[number + 1]]
            tallest = heights[batch[-1]]
            places = (rank[entries] - start) * tallest + depth[entries]
            rows = np.zeros(len(batch) * tallest, dtype=int)
            rows[places] = row[entries]
            if width <= _DENSE_WIDTH or 10 * len(entries) > len(rows) * width:
                flat = places * width + across[entries]
                stacked = np.bincount(flat, matrix.data[entries], len(rows) * width)
                stacked = stacked.reshape(len(rows), width)
            else:
                coordinates = (places, across[entries])
                stacked = sparse.csr_array((matrix.data[entries], coordinates), (len(rows), width))
            self._batches.append((batch, rows.reshape(len(batch), tallest), stacked))

    def factors(self, scaling: dict[str, Any]) -> Array:
        """CVXOPT's R of each block."""
        stacked = cvxopt.matrix([scaling["rti"][k] for k in self.numbers])
        return np.ascontiguousarray(stacked).reshape(-1, self.side, self.side)

    def products(self, factors: Array) -> Iterator[tuple[Array, Array]]:
        """Numbers of matrices, and a row for each. The next batch overwrites the rows."""
        side, factor = self.side, factors.reshape(-1, self.side)
        for batch, rows, stacked in self._batches:
            left = scratch("left", *rows.shape, side)
            factor.take(rows, axis=0, out=left, mode="clip")
            if isinstance(stacked, np.ndarray):
                right = np.matmul(stacked, factor, out=scratch("right", rows.size, side))
            else:
                right = stacked @ factor
            out = scratch("products", len(batch), side, side)
            np.matmul(left.transpose(0, 2, 1), right.reshape(left.shape), out=out)
            yield batch, out.reshape(len(batch), -1)


def congruences(blocks: Sequence[AffineMap]) -> list[Congruence]:
    groups: dict[tuple[int, int], list[int]] = {}
    for number, block in enumerate(blocks):
        is_crowded = block.matrix.nnz > max(_CROWDED, 4 * block.side**2)
        groups.setdefault((block.side, number if is_crowded else -1), []).append(number)
    return [Congruence(blocks, numbers) for numbers in groups.values()]


class Writer:
    """Writes minus each packed matrix into `memory`, from its place in `starts` on."""

    def __init__(
        self, groups: Sequence[Congruence], starts: Sequence[Array], memory: Array
    ) -> None:
        self._targets = [
            (group, own, sliding_window_view(memory, packed_size(group.side), writeable=True))
            for group, own in zip(groups, starts, strict=True)
            if len(own)
        ]

    def write(self, scaling: dict[str, Any]) -> None:
        for group, starts, windows in self._targets:
            triangle, weights = packing(group.side)
            for batch, products in group.products(group.factors(scaling)):
                packed = scratch("packed", len(batch), len(triangle))
                products.take(triangle, axis=1, out=packed, mode="clip")
                packed *= -weights
                windows[starts[batch]] = packed
