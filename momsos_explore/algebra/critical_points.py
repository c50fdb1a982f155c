"""The minimizers of a polynomial in one variable, from the certified roots of its derivative."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import add
from typing import Any

from .numbers.coefficients import simplest_near
from .numbers.echelon import fraction, rational
from .sets.bounding_box import Interval
from .sets.intervals import real_roots

# Relative, and with digits to spare: roots have 38, and what stands for an irrational number 70.
_ROOT_ERROR, _COEFFICIENT_ERROR = Fraction(1, 10**35), Fraction(1, 10**65)


def falls_without_end(p: Any, pieces: Sequence[Interval]) -> bool:
    """`p` is a flint polynomial."""
    lead, odd = p.leading_coefficient(), p.degree() % 2
    right = pieces[-1][1] == math.inf and lead < 0
    return p.degree() > 0 and (right or (pieces[0][0] == -math.inf and (lead > 0) == bool(odd)))


def lowest(values: Sequence[Fraction], doubts: Sequence[Fraction]) -> list[int]:
    """The places of the values that tie for the least, within their doubts."""
    ceiling = min(map(add, values, doubts))
    return [k for k, value in enumerate(values) if value - doubts[k] <= ceiling]


def is_rounded(x: Fraction) -> bool:
    """An irrational root is kept to 128 bits, so a much shorter fraction is the root itself."""
    return max(abs(x.numerator), x.denominator) >= 2**64


def minimizers(
    p: Any, pieces: Sequence[Interval], is_exact: bool = False
) -> tuple[Fraction, list[Fraction], Fraction]:
    """The minimum of a nonconstant `p` that is bounded below on `pieces`, its places and its error.

    Unless `p` `is_exact`, its coefficients may stand for irrational numbers.
    """
    ends = {end for piece in pieces for end in piece if abs(end) != math.inf}
    inner = {x for x in real_roots(p.derivative()) if any(low < x < high for low, high in pieces)}
    places = sorted(ends | inner)
    magnitude = type(p)([] if is_exact else [abs(c) for c in p.coeffs()])

    def value(x: Fraction) -> Fraction:
        return fraction(p(rational(x)))

    def doubt(x: Fraction, here: Fraction) -> Fraction:
        """From the values beside x, since far from 0 the terms dwarf their sum."""
        beside = [x * (1 - _ROOT_ERROR), x * (1 + _ROOT_ERROR)] if is_rounded(x) else []
        moved = sum(abs(value(y) - here) for y in beside)
        return moved + _COEFFICIENT_ERROR * fraction(magnitude(rational(abs(x))))

    values = list(map(value, places))
    doubts = list(map(doubt, places, values))
    best = lowest(values, doubts)
    # At irrational minimizers a minimum such as 0 comes out with a tail of rounding.
    surest = min(best, key=doubts.__getitem__)
    least = simplest_near(values[surest], doubts[surest])
    return least, [places[k] for k in best], max(doubts[k] for k in best)
