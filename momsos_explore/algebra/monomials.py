"""Monomial bases, and fast look-up of products of monomials."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from ..errors import TooLargeError
from ..settings import limits
from .numbers.arrays import Array
from .terms import factors_of

# Exponents of many variables are widened to 64 bits only so many at a time.
_CHUNK_ENTRIES = 500_000
# In more variables, it is quicker to visit those of a monomial than to make an array of it.
_LONG = 100


@lru_cache(maxsize=16)
def monomials(variable_count: int, degree: int) -> Array:
    """All exponents up to `degree`, a row each: 1, x, y, x², xy, y², ..."""
    layer = np.zeros((1, variable_count), dtype=np.int16)
    first_variable = np.array([variable_count - 1])
    layers = [layer]
    for _ in range(degree if variable_count else 0):
        # x_i times each monomial in x_i and later variables keeps the lexicographic order.
        parts = [layer[first_variable >= i] for i in range(variable_count)]
        for i, part in enumerate(parts):
            part[:, i] += 1
        first_variable = np.repeat(np.arange(variable_count), [len(part) for part in parts])
        layers.append(layer := np.vstack(parts))
    exponents = np.vstack(layers)
    exponents.flags.writeable = False
    return exponents


def embedded(exponents: Array, variables: Sequence[int], count: int) -> Array:
    """Exponents of some of `count` variables, as exponents of all."""
    if len(variables) == count:
        return exponents
    wide = np.zeros((len(exponents), count), dtype=exponents.dtype)
    wide[:, list(variables)] = exponents
    return wide


def with_components(exponents: Array, side: int) -> Array:
    """Each monomial `side` times, with the numbers 0, 1, ... in one more column."""
    numbers = np.tile(np.arange(side, dtype=exponents.dtype), len(exponents))
    return np.column_stack([np.repeat(exponents, side, axis=0), numbers])


def basis_for_matrix(count: int, degree: int) -> Array:
    """`monomials`, unless a few matrices with a row for each would be past the memory limit."""
    if 40 * (rows := math.comb(count + degree, degree)) ** 2 > limits.memory_mb * 2**20:
        raise TooLargeError(
            f"In all {count} variables this matrix has {rows:,} rows, which is past "
            "mx.limits.memory_mb. Ask for single moments, or for the certificate's squares."
        )
    return monomials(count, degree)


@cache
def random_keys(count: int, seed: int = 0) -> Array:
    """Sums of these differ unless they have the same terms, but for a chance of 1e-19."""
    return np.random.default_rng(seed).integers(0, 2**64, count, dtype=np.uint64)


class MonomialIndex:
    """Finds rows of `exponents` by keys that add up when monomials are multiplied."""

    def __init__(self, exponents: Array) -> None:
        self.exponents = exponents
        for seed in itertools.count():
            self._weights = random_keys(exponents.shape[1], seed)
            keys = self.keys(exponents)
            self._order = np.argsort(keys)
            self._sorted = keys[self._order]
            if np.all(np.diff(self._sorted)):
                break

    @cached_property
    def _weight_list(self) -> list[int]:
        return self._weights.tolist()

    def __len__(self) -> int:
        return len(self.exponents)

    def keys(self, exponents: Any) -> Array:
        if isinstance(exponents, list) and len(self._weights) > _LONG:
            weights = self._weight_list
            sums = (sum(k * weights[i] for i, k in factors_of(e)) % 2**64 for e in exponents)
            return np.fromiter(sums, np.uint64, len(exponents))
        if len(exponents) > (step := 1 + _CHUNK_ENTRIES // max(1, len(self._weights))):
            chunks = (exponents[start : start + step] for start in range(0, len(exponents), step))
            return np.concatenate(list(map(self.keys, chunks)))
        array = np.asarray(exponents, dtype=np.uint64)
        return array.reshape(len(array), len(self._weights)) @ self._weights

    def find(self, keys: Array) -> Array:
        """The row of each key, or -1."""
        places = np.minimum(np.searchsorted(self._sorted, keys), len(self._sorted) - 1)
        return np.where(self._sorted[places] == keys, self._order[places], -1)

    def products(self, left: Any, right: Any) -> Array:
        """The rows of all products of a monomial in `left` with one in `right`."""
        return self.find(self.keys(left)[:, None] + self.keys(right))
