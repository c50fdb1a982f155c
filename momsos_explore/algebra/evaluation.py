"""Values of polynomials in floating point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from .numbers.arrays import ROUNDING, Array
from .numbers.coefficients import tidy, to_float, to_fraction
from .numbers.echelon import fraction, rational
from .terms import (
    LONG_DENOMINATOR,
    Terms,
    derivative,
    factors_of,
    is_rational,
    over_common_denominator,
    shifted_size,
    substitute_affine,
)

_CHUNK_ENTRIES = 1_000_000
_SPARSE_FROM = 500_000
_EXACT_WORK = 50_000
# A value with ten digits is left as it is; that is more than any result shows.
_ENOUGH_DIGITS = 1e-10


def read_points(points: Any, variables: Sequence[str]) -> tuple[Array, bool]:
    """`points` with shape (k, n), and whether it was a single point."""
    count = len(variables)
    try:
        if np.iscomplexobj(points):
            raise TypeError
        array = np.asarray(points, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Points must be real numbers in an array of shape (k, n).") from None
    if array.ndim == 2 and (array.shape[1] == count or count == 0):
        return array[:, :count], False
    if count == 1 and array.ndim <= 1:
        return array.reshape(-1, 1), array.ndim == 0
    if array.shape == (count,):
        return array[None], True
    raise InputError(
        f"Points need shape (k, {count}), one column for each of ({', '.join(variables)}); "
        f"got shape {array.shape}."
    )


def monomial_values(points: Array, exponents: Array) -> Array:
    """The matrix of ``point ** exponent``, a row for each point."""
    if len(points) * exponents.size < 2_000:
        return (points[:, None, :] ** exponents).prod(axis=2)
    if len(points) == 1:
        values = np.ones((1, len(exponents)))
        rows, columns = np.nonzero(exponents)
        np.multiply.at(values[0], rows, points[0, columns] ** exponents[rows, columns])
        return values
    values = np.ones((len(exponents), len(points)))
    for column, powers in zip(points.T, exponents.T, strict=True):
        table = np.ones((int(powers.max(initial=0)) + 1, len(points)))
        for k in range(1, len(table)):
            table[k] = table[k - 1] * column
        present = np.flatnonzero(powers)
        values[present] *= table[powers[present]]
    return values.T


class FloatPolynomials:
    """Several polynomials, evaluated and differentiated together."""

    def __init__(self, polynomials: Sequence[Terms], variable_count: int) -> None:
        support = {e: i for i, e in enumerate({e: None for p in polynomials for e in p})}
        self.exponents = np.array(list(support), dtype=int).reshape(len(support), variable_count)
        self.coefficients: Any = np.zeros((len(support), len(polynomials)))
        for column, terms in enumerate(polynomials):
            for exponent, c in terms.items():
                self.coefficients[support[exponent], column] = to_float(c)
        if self.coefficients.size > _SPARSE_FROM:
            from scipy import sparse

            self.coefficients = sparse.csr_array(self.coefficients)
        self._polynomials = polynomials

    def values(self, points: Array) -> Array:
        """Shape (points, polynomials)."""
        return self._combine(points, self.coefficients)

    def rounding(self, points: Array) -> Array:
        """How far rounding may have moved `values`."""
        return ROUNDING * self._combine(np.abs(points), abs(self.coefficients))

    def gradients(self, points: Array) -> Array:
        """Shape (points, polynomials, variables)."""
        shape = (len(points), len(self._polynomials), self.exponents.shape[1])
        return self._derivatives.values(points).reshape(shape)

    @cached_property
    def _derivatives(self) -> FloatPolynomials:
        count = self.exponents.shape[1]
        derivatives = [derivative(terms, i) for terms in self._polynomials for i in range(count)]
        return FloatPolynomials(derivatives, count)

    def _combine(self, points: Array, coefficients: Array) -> Array:
        step = max(1, _CHUNK_ENTRIES // max(1, len(self.exponents)))
        if len(points) <= step:
            return monomial_values(points, self.exponents) @ coefficients
        chunks = [points[start : start + step] for start in range(0, len(points), step)]
        return np.vstack([self._combine(chunk, coefficients) for chunk in chunks])


class ExactValues:
    """A polynomial's values with no rounding; irrational ones to many digits, whatever cancels."""

    def __init__(self, terms: Terms) -> None:
        integers, self._denominator = over_common_denominator(terms)
        self._is_rational = is_rational(terms)
        self._terms = [(c, sum(e), factors_of(e)) for e, c in integers.items()]
        self._powers = {power for _, _, own in self._terms for power in own}
        self._degree = max((degree for _, degree, _ in self._terms), default=0)

    def __call__(self, point: Sequence[Fraction]) -> Fraction:
        common = math.lcm(*{point[i].denominator for i, _ in self._powers})
        if common.bit_length() > LONG_DENOMINATOR and self._is_rational:
            short = {(i, k): rational(point[i]) ** k for i, k in self._powers}
            parts = (math.prod(map(short.__getitem__, own), start=c) for c, _, own in self._terms)
            return fraction(sum(parts, rational(0))) / self._denominator
        whole = {
            (i, k): (point[i].numerator * (common // point[i].denominator)) ** k
            for i, k in self._powers
        }
        by_degree = [0] * (self._degree + 1)
        for term, degree, own in self._terms:
            for power in own:
                term *= whole[power]
            by_degree[degree] += term
        numerator = 0
        for part in by_degree:
            numerator = numerator * common + part
        if isinstance(numerator, int):
            return Fraction(numerator, self._denominator * common**self._degree)
        return to_fraction(tidy(numerator)) / (self._denominator * common**self._degree)


def exact_value(terms: Terms, point: Sequence[Fraction]) -> Fraction:
    return ExactValues(terms)(point)


def accurate_values(terms: Terms, points: Array) -> Array:
    """Values that survive the cancellation in, say, an expanded (x - 1000)^4 near 1000."""
    count = points.shape[1]
    with np.errstate(all="ignore"):
        plain = FloatPolynomials([terms], count)
        values, rounding = plain.values(points)[:, 0], plain.rounding(points)[:, 0]
        doubtful = np.flatnonzero(
            np.isfinite(rounding) & (rounding > _ENOUGH_DIGITS * np.abs(values))
        )
        if len(doubtful) * len(terms) > _EXACT_WORK and shifted_size(terms) < _EXACT_WORK:
            centre = np.median(points[doubtful], axis=0)
            moved = substitute_affine(terms, [Fraction(c) for c in centre], [Fraction(1)] * count)
            near, offsets = FloatPolynomials([moved], count), points[doubtful] - centre
            near_rounding = near.rounding(offsets)[:, 0]
            better = near_rounding < rounding[doubtful]
            values[doubtful[better]] = near.values(offsets[better])[:, 0]
            doubtful = doubtful[
                ~better | (near_rounding > _ENOUGH_DIGITS * np.abs(values[doubtful]))
            ]
    if len(doubtful) * len(terms) <= _EXACT_WORK:
        for i in doubtful:
            values[i] = to_float(exact_value(terms, [Fraction(x) for x in points[i]]))
    return values


def float_values(terms: Terms, points: Array) -> Array:
    return FloatPolynomials([terms], points.shape[1]).values(points)[:, 0]
