"""Exact arithmetic on dictionaries that map exponents to coefficients."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import compress, repeat
from operator import add
from typing import TypeAlias

from flint import fmpq

from ..errors import TooLargeError
from ..settings import limits
from .numbers.coefficients import Coefficient, tidy

Exponent: TypeAlias = tuple[int, ...]
Terms: TypeAlias = Mapping[Exponent, Coefficient]
# A monomial by the variables that it holds, each with its power.
Factors: TypeAlias = tuple[tuple[int, int], ...]

# What a product of SymPy constants costs, in products of fractions.
_IRRATIONAL_COST = 20
# Past this many bits, a denominator common to many variables costs more than it saves.
LONG_DENOMINATOR = 1000
# Counting anew makes an object for each large number.
_NUMBERS = tuple(range(1000))
# Past this many variables, copies of the exponents take more memory than all else.
_LONG_EXPONENT = 600


@lru_cache(maxsize=2**13)
def _shared(exponent: Exponent) -> Exponent:
    """An equal one that is already in memory, if there is one."""
    return exponent


def cleaned(terms: Terms) -> dict[Exponent, Coefficient]:
    return {e: c for e, raw in terms.items() if (c := raw if type(raw) is Fraction else tidy(raw))}


def degree(terms: Terms) -> int:
    return max(map(sum, terms), default=0)


def variables_in(exponent: Exponent) -> list[int]:
    numbers = _NUMBERS if len(exponent) <= len(_NUMBERS) else range(len(exponent))
    return list(compress(numbers, exponent))


def factors_of(exponent: Exponent) -> Factors:
    return tuple([(i, exponent[i]) for i in variables_in(exponent)])


def used_variables(terms: Terms) -> list[int]:
    return sorted(set().union(*map(variables_in, terms)))


def is_rational(terms: Terms) -> bool:
    return all(map(isinstance, terms.values(), repeat(Fraction)))


def derivative(terms: Terms, i: int) -> dict[Exponent, Coefficient]:
    return {(*e[:i], e[i] - 1, *e[i + 1 :]): c * e[i] for e, c in terms.items() if e[i]}


def coordinate(i: int, count: int) -> Terms:
    return {tuple(int(j == i) for j in range(count)): Fraction(1)}


def total(summands: Iterable[Terms]) -> dict[Exponent, Coefficient]:
    result: dict[Exponent, Coefficient] = {}
    for terms in summands:
        for exponent, c in terms.items():
            result[exponent] = result[exponent] + c if exponent in result else c
    return cleaned(result)


def scaled(terms: Terms, factor: Coefficient) -> dict[Exponent, Coefficient]:
    if isinstance(factor, int | Fraction) and abs(factor) == 1:
        return cleaned(terms if factor == 1 else {e: -c for e, c in terms.items()})
    if factor and isinstance(factor, Fraction) and is_rational(terms):
        p, q = factor.as_integer_ratio()
        ratios = zip(terms, map(Fraction.as_integer_ratio, terms.values()), strict=True)
        return {exponent: Fraction(a * p, b * q) for exponent, (a, b) in ratios if a}
    return cleaned({exponent: c * factor for exponent, c in terms.items()})


def over_common_denominator(terms: Terms) -> tuple[Terms, int]:
    if not is_rational(terms):
        return terms, 1
    common = math.lcm(*(c.denominator for c in terms.values()))
    return {e: c.numerator * (common // c.denominator) for e, c in terms.items()}, common


def product(left: Terms, right: Terms) -> dict[Exponent, Coefficient]:
    if len(left) == 1 and not any(next(iter(left))):
        return scaled(right, *left.values())
    if len(left) == len(right) == 1:
        ((a, c),), ((b, d),) = left.items(), right.items()
        return cleaned({tuple(map(add, a, b)): c * d})
    (left, p), (right, q) = over_common_denominator(left), over_common_denominator(right)
    result: dict[Exponent, Coefficient] = {}
    for a, c in left.items():
        for b, d in right.items():
            exponent = tuple(map(add, a, b))
            result[exponent] = result.get(exponent, 0) + c * d
    return _divided(result, p * q)


def _divided(terms: Terms, denominator: int) -> dict[Exponent, Coefficient]:
    if all(type(c) is int for c in terms.values()):
        return {exponent: Fraction(c, denominator) for exponent, c in terms.items() if c}
    return scaled(terms, Fraction(1, denominator))


def substitute_affine(
    terms: Terms, offsets: Sequence[Fraction], factors: Sequence[Fraction]
) -> dict[Exponent, Coefficient]:
    """The terms of ``p(offsets + factors * x)``."""
    if len(offsets) < len(terms) and not any(offsets) and all(factor == 1 for factor in factors):
        return cleaned(terms)
    used = list(map(factors_of, terms))
    moved = {i for i, _ in set().union(*used) if offsets[i] or factors[i] != 1}
    if not moved:
        return cleaned(terms)
    current, denominator = over_common_denominator(terms)
    divisors = sum(math.prod(k + 1 for i, k in own if offsets[i]) for own in used)
    if divisors <= len(moved) * len(terms) and is_rational(terms):
        return _substituted_termwise(current, denominator, used, offsets, factors)
    for i in sorted(moved):
        top = max((exponent[i] for exponent in current), default=0)
        expansions = {k: _binomial(offsets[i], factors[i], k, top) for k in {e[i] for e in current}}
        result: dict[Exponent, Coefficient] = {}
        for exponent, c in current.items():
            for j, weight in expansions[exponent[i]]:
                lowered = (*exponent[:i], j, *exponent[i + 1 :])
                result[lowered] = result.get(lowered, 0) + c * weight
        current = result
        denominator *= math.lcm(offsets[i].denominator, factors[i].denominator) ** top
    return _divided(current, denominator)


def _binomial(offset: Fraction, factor: Fraction, k: int, top: int) -> list[tuple[int, int]]:
    """The terms of (offset + factor x)^k, times their common denominator to the power `top`."""
    common = math.lcm(offset.denominator, factor.denominator)
    a, b = (x.numerator * (common // x.denominator) for x in (offset, factor))
    return [
        (j, math.comb(k, j) * a ** (k - j) * b**j * common ** (top - k))
        for j in range(0 if a else k, k + 1 if b else 1)
    ]


def _substituted_termwise(
    integers: Terms,
    denominator: int,
    used: Sequence[Factors],
    offsets: Sequence[Fraction],
    factors: Sequence[Fraction],
) -> dict[Exponent, Coefficient]:
    """Quicker than a pass for each variable, when each term has few of many."""
    powers = set().union(*used)
    expansions = {(i, k): _binomial(offsets[i], factors[i], k, k) for i, k in powers}
    units = {
        (i, k): math.lcm(offsets[i].denominator, factors[i].denominator) ** k for i, k in powers
    }
    below = [math.prod(map(units.__getitem__, own)) for own in used]
    common = math.lcm(*set(below))
    is_long = common.bit_length() > LONG_DENOMINATOR
    sums: dict[Factors, Coefficient] = {}
    for own, c, unit in zip(used, integers.values(), below, strict=True):
        parts: list[tuple[Factors, Coefficient]] = [
            ((), fmpq(c, unit * denominator) if is_long else c * (common // unit))
        ]
        for i, k in own:
            parts = [
                ((*held, (i, j)) if j else held, c * weight)
                for held, c in parts
                for j, weight in expansions[i, k]
            ]
        for held, c in parts:
            sums[held] = sums.get(held, 0) + c
    known, count = dict(zip(used, integers, strict=True)), len(offsets)
    return {
        known.get(held) or _exponent(held, count): (
            Fraction(int(c.p), int(c.q)) if is_long else Fraction(c, denominator * common)
        )
        for held, c in sums.items()
        if c
    }


def _exponent(factors: Factors, count: int) -> Exponent:
    powers = [0] * count
    for i, k in factors:
        powers[i] = k
    return _shared(tuple(powers)) if count > _LONG_EXPONENT else tuple(powers)


def shifted_size(terms: Terms) -> int:
    """An upper bound on the number of terms after a shift of every variable."""
    count = len(next(iter(terms), ()))
    divisors = sum(math.prod(k + 1 for k in filter(None, exponent)) for exponent in terms)
    return min(divisors, math.comb(count + degree(terms), count))


def _digits(terms: Terms) -> float:
    def bits(c: Coefficient) -> int:
        if isinstance(c, Fraction):
            return (max(abs(c.numerator), c.denominator) - 1).bit_length()
        return max(1, *(max(abs(a.p), a.q).bit_length() for a in c.atoms() if a.is_Rational), 1)

    return max(map(bits, terms.values()), default=0) * math.log10(2)


def _weight(terms: Terms) -> int:
    return sum(
        1 if isinstance(c, Fraction) else _IRRATIONAL_COST * len(c.as_ordered_terms())
        for c in terms.values()
    )


class Expansion:
    """Products and powers that refuse, before they start, to pass ``mx.limits``."""

    def __init__(self) -> None:
        self._spent = 0.0

    def product(self, left: Terms, right: Terms) -> dict[Exponent, Coefficient]:
        digits = _digits(left) + _digits(right)
        _check("degree", degree(left) + degree(right), "has a degree above {}")
        _check("digits", digits, "has a number of more than {} digits")
        width = len(next(iter(left), ()))
        cost = _weight(left) * _weight(right) * (1 + width / 20)
        self._spent += cost if is_rational(left) and is_rational(right) else _IRRATIONAL_COST * cost
        _check("products", self._spent, "needs more than {} products to expand")
        result = product(left, right)
        _check("terms", len(result), "expands to more than {} terms")
        return result

    def power(self, base: Terms, exponent: int, variable_count: int) -> dict[Exponent, Coefficient]:
        """``base ** exponent`` for an exponent of 0 or more."""
        _check("degree", degree(base) * exponent, "has a degree above {}")
        if digits := _digits(base):
            _check("digits", digits * min(exponent, 10**9), "has a number of more than {} digits")
        if len(base) == 1 and is_rational(base):
            return {tuple(k * exponent for k in e): c**exponent for e, c in base.items()}
        if not base and exponent:
            return {}
        if len(base) > 1:
            used = sum(map(any, zip(*base, strict=True)))
            size = min(
                math.comb(len(base) + exponent - 1, exponent),
                math.comb(used + degree(base) * exponent, used),
            )
            _check("terms", size, "expands to more than {} terms")
            work = size * len(base) * exponent // min(used + 1, len(base))
            _check("products", self._spent + work, "needs more than {} products to expand")
        result = dict(base) if exponent else {(0,) * variable_count: Fraction(1)}
        for _ in range(exponent - 1):
            result = self.product(result, base)
        return result


def _check(limit: str, amount: float, complaint: str) -> None:
    allowed = getattr(limits, limit)
    if amount > allowed:
        raise TooLargeError(
            f"This {complaint.format(f'{allowed:,}')}. Make it smaller, or raise mx.limits.{limit}."
        )


def without_constant(terms: Terms) -> Terms:
    return {exponent: c for exponent, c in terms.items() if any(exponent)}
