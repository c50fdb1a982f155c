"""CVXOPT's constraint matrix G and its scaling W, applied to NumPy's vectors.

A vector of the cone lists the scalars and then each block, of which only one triangle counts.
Packed, it lists those triangles alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import cvxopt
import numpy as np
from cvxopt import misc

from ...algebra.numbers.arrays import Array
from ..numeric import AffineMap
from .congruence import packed_size

NewtonScaling: TypeAlias = dict[str, Any]


@lru_cache(maxsize=32)
def _counts(side: int) -> Array:
    """How often each entry stands in an inner product."""
    return (2 * np.tri(side).T - np.eye(side)).ravel()


class Cone:
    def __init__(self, scalars: AffineMap, blocks: Sequence[AffineMap]) -> None:
        single, sides = len(scalars.offset), [block.side for block in blocks]
        self._dims = {"l": single, "q": [], "s": sides}
        # Where each scalar and each block starts in a packed vector.
        self.starts = np.cumsum([0, *[1] * single, *map(packed_size, sides)])
        self.counts = np.concatenate([np.ones(single), *map(_counts, sides)])
        self._matrix = -AffineMap.stacked([scalars, *blocks]).matrix
        self._transposed = self._matrix.T
        self._long = cvxopt.matrix(0.0, (len(self.counts), 1))
        self._short = cvxopt.matrix(0.0, (int(self.starts[-1]), 1))
        self._long_view, self._short_view = (np.asarray(v)[:, 0] for v in (self._long, self._short))

    def times(self, x: Array) -> Array:
        """G x."""
        return self._matrix @ x

    def transposed(self, z: Array) -> Array:
        """Gᵀ z."""
        return self._transposed @ (self.counts * z)

    def scaled(self, z: Array, scaling: NewtonScaling, trans: str, inverse: str) -> Array:
        """W z, where `trans` "T" transposes W and `inverse` "I" inverts it."""
        self._long_view[:] = z
        misc.scale(self._long, scaling, trans=trans, inverse=inverse)
        return self._long_view.copy()

    def packed(self, z: Array) -> Array:
        self._long_view[:] = z
        misc.pack(self._long, self._short, self._dims)
        return self._short_view.copy()

    def unpacked(self, z: Array) -> Array:
        self._short_view[:] = z
        misc.unpack(self._short, self._long, self._dims)
        return self._long_view.copy()
