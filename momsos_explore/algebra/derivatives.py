"""Values and derivatives at one point, at a cost that follows the terms and not the variables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .numbers.arrays import ROUNDING, Array
from .numbers.coefficients import to_float
from .terms import Terms, variables_in


class _Terms(NamedTuple):
    """Term k adds ``coefficients[k] * Π x[variables[:, k]] ** powers[:, k]`` to its target."""

    variables: Array
    powers: Array
    coefficients: Array
    targets: Array

    def at(self, table: Array) -> Array:
        return self.coefficients * np.multiply.reduce(table[self.variables, self.powers])

    def derivatives(self, count: int) -> _Terms:
        slots, terms = np.nonzero(self.powers)
        powers = self.powers[:, terms]
        powers[slots, np.arange(len(terms))] -= 1
        return _Terms(
            self.variables[:, terms],
            powers,
            self.coefficients[terms] * self.powers[slots, terms],
            self.targets[terms] * count + self.variables[slots, terms],
        )


class AtPoint:
    """Several polynomials. A search asks about one point many times, so answers are kept."""

    def __init__(self, polynomials: Sequence[Terms], count: int) -> None:
        self._shape = (len(polynomials), count)
        exponents = [exponent for terms in polynomials for exponent in terms]
        used = list(map(variables_in, exponents))
        lengths = np.fromiter(map(len, used), int, len(used))
        is_used = np.arange(lengths.max(initial=0)) < lengths[:, None]
        variables, powers = np.zeros((2, *is_used.shape), dtype=int)
        variables[is_used] = list(chain.from_iterable(used))
        powers[is_used] = [e[i] for e, own in zip(exponents, used, strict=True) for i in own]
        self._terms = _Terms(
            np.ascontiguousarray(variables.T),
            np.ascontiguousarray(powers.T),
            np.array([to_float(c) for terms in polynomials for c in terms.values()]),
            np.repeat(np.arange(len(polynomials)), list(map(len, polynomials))),
        )
        self._degrees = np.arange(self._terms.powers.max(initial=0) + 1)
        self._kept: tuple[bytes | None, dict[str, Array]] = (None, {})

    @cached_property
    def _first(self) -> _Terms:
        return self._terms.derivatives(self._shape[1])

    @cached_property
    def _second(self) -> _Terms:
        return self._first.derivatives(self._shape[1])

    @cached_property
    def majorant(self) -> AtPoint:
        """With positive coefficients. At |x| its derivatives bound these, and grow no slower."""
        larger = AtPoint([], self._shape[1])
        larger._shape, larger._degrees = self._shape, self._degrees
        larger._terms = self._terms._replace(coefficients=np.abs(self._terms.coefficients))
        return larger

    def _at(self, point: Array) -> dict[str, Array]:
        """What has been computed at `point`, starting with the powers of its coordinates."""
        if (kept := self._kept)[0] != (key := point.tobytes()):
            table = point[:, None] ** self._degrees
            kept = self._kept = (key, {"table": table, "parts": self._terms.at(table)})
        return kept[1]

    def values(self, point: Array) -> Array:
        return _sums(self._terms, self._at(point)["parts"], self._shape[0])

    def rounding(self, point: Array) -> Array:
        """How far rounding may have moved `values`."""
        return ROUNDING * _sums(self._terms, np.abs(self._at(point)["parts"]), self._shape[0])

    def gradients(self, point: Array) -> Array:
        """A row for each polynomial."""
        if "gradients" not in (kept := self._at(point)):
            sums = _sums(self._first, self._first.at(kept["table"]), math.prod(self._shape))
            kept["gradients"] = sums.reshape(self._shape)
        return kept["gradients"].copy()

    def hessian(self, point: Array, weights: Array) -> Array:
        """That of the weighted sum of the polynomials."""
        count = len(point)
        polynomials, entries = np.divmod(self._second.targets, max(1, count**2))
        parts = weights[polynomials] * self._second.at(self._at(point)["table"])
        return np.bincount(entries, parts, count**2).astype(float).reshape(count, count)

    def sparse_gradients(self, point: Array) -> Any:
        parts = self._first.at(self._at(point)["table"])
        return _sparse(parts, self._first.targets, self._shape)

    def sparse_hessian(self, point: Array, weights: Array) -> Any:
        polynomials, entries = np.divmod(self._second.targets, len(point) ** 2)
        parts = weights[polynomials] * self._second.at(self._at(point)["table"])
        return _sparse(parts, entries, (len(point),) * 2)


def _sums(terms: _Terms, parts: Array, size: int) -> Array:
    return np.bincount(terms.targets, parts, size).astype(float, copy=False)


def _sparse(parts: Array, places: Array, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    return csr_array((parts, np.divmod(places, shape[1])), shape)
