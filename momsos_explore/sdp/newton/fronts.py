"""The plan of a sparse QR: which blocks are factored together, and in what order.

Neighbouring blocks form a front, a small dense matrix. Its QR eliminates the unknowns that no later
front holds, and hands a triangle in the others on to the next front that holds one of them
(J. W. H. Liu, "On general row merging schemes for sparse Givens transformations", 1986).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from ...algebra.numbers.arrays import Array

_LEAST_UNKNOWNS = 150
_FRONT_WIDTH = 32
# A front passes on a triangle of all open unknowns, so it should finish this share of them.
_FINISHED = 0.3
# How many times less arithmetic it takes to beat the dense routes.
_GAIN = 6

# For each block, its unknowns.
Holdings: TypeAlias = Sequence[Sequence[int]]


@dataclass
class Front:
    """Its rows are those of `blocks`, then what `children` hand on."""

    held: set[int] = field(default_factory=set)
    blocks: list[int] = field(default_factory=list)
    children: list[int] = field(default_factory=list)
    # The unknowns that it eliminates come first.
    columns: Any = None
    pivots: int = 0
    height: int = 0

    def places(self, columns: Array) -> Array:
        order = np.argsort(self.columns)
        return order[np.searchsorted(self.columns, columns, sorter=order)]

    @property
    def border(self) -> Array:
        return self.columns[self.pivots :]


def plan_fronts(holdings: Holdings, heights: Sequence[int], count: int) -> list[Front] | None:
    """For blocks with these numbers of rows in `count` unknowns; None if a dense QR is better."""
    if count < _LEAST_UNKNOWNS or _GAIN * sum(
        height * len(own) ** 2 for own, height in zip(holdings, heights, strict=True)
    ) >= (dense := sum(heights) * count**2):
        return None
    plans = [_grouped(holdings, order) for order in _orders(holdings, heights, count)]
    for fronts in plans:
        _link(fronts, heights)
    best = min(plans, key=_work)
    is_whole = sum(front.pivots for front in best) == count
    return best if is_whole and _GAIN * _work(best) < dense else None


def _work(fronts: Sequence[Front]) -> int:
    return sum(front.height * len(front.columns) ** 2 for front in fronts)


def _orders(holdings: Holdings, heights: Sequence[int], count: int) -> list[list[int]]:
    """As given, with single rows beside their neighbours; and by reverse Cuthill-McKee."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    numbers = range(len(holdings))
    first = {c: k for k in reversed(numbers) if heights[k] > 1 for c in holdings[k]}

    def place(k: int) -> int:
        return k if heights[k] > 1 else max((first.get(c, -1) for c in holdings[k]), default=-1)

    columns = len(holdings) + np.fromiter(chain.from_iterable(holdings), int)
    rows, size = np.repeat(numbers, list(map(len, holdings))), len(holdings) + count
    graph = csr_array((np.ones(len(rows)), (rows, columns)), (size, size))
    banded = reverse_cuthill_mckee(graph)
    return [sorted(numbers, key=place), banded[banded < len(holdings)].tolist()]


def _grouped(holdings: Holdings, order: Sequence[int]) -> list[Front]:
    left, opened = Counter(chain.from_iterable(holdings)), set[int]()
    fronts, finished = [Front()], 0
    for number in order:
        columns, held = holdings[number], fronts[-1].held
        is_full = len(held) >= _FRONT_WIDTH and finished >= _FINISHED * len(opened)
        if is_full and not held.issuperset(columns):
            fronts, finished = [*fronts, Front()], 0
        fronts[-1].held.update(columns)
        fronts[-1].blocks.append(number)
        left.subtract(columns)
        done = [column for column in columns if not left[column]]
        opened.update(columns)
        opened.difference_update(done)
        finished += len(done)
    return fronts


def _link(fronts: Sequence[Front], heights: Sequence[int]) -> None:
    holders: dict[int, list[int]] = {}
    for number, front in reversed(list(enumerate(fronts))):
        for column in front.held:
            holders.setdefault(column, []).append(number)
    for number, front in enumerate(fronts):
        for column in front.held:
            if holders[column][-1] == number:
                holders[column].pop()
        border = sorted(column for column in front.held if holders[column])
        pivots = sorted(front.held.difference(border))
        front.columns, front.pivots = np.array(pivots + border, dtype=int), len(pivots)
        handed = sum(len(fronts[child].border) for child in front.children)
        front.height = max(sum(heights[k] for k in front.blocks) + handed, len(front.columns))
        if border:
            parent = fronts[min(holders[column][-1] for column in border)]
            parent.held.update(border)
            parent.children.append(number)
