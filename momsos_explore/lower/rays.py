"""An exact proof that a problem is unbounded: a feasible half-line on which f falls for ever."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice, product

import numpy as np
from flint import fmpq_poly

from ..algebra import terms as arithmetic
from ..algebra.bounding import is_bounded
from ..algebra.coefficients import simplest_near
from ..algebra.domain import Domain, box_around
from ..algebra.echelon import rational
from ..algebra.evaluation import Array, exact_value
from ..algebra.frame import Frame
from ..algebra.printing import number_text
from ..algebra.terms import Terms

_WORK = 40_000


@dataclass(frozen=True)
class Ray:
    """The points ``start + t * direction``, for all large t."""

    start: tuple[Fraction, ...]
    direction: tuple[Fraction, ...]

    def restrict(self, terms: Terms) -> fmpq_poly:
        pairs = zip(self.start, self.direction, strict=True)
        lines = [fmpq_poly([rational(a), rational(b)]) for a, b in pairs]
        total = fmpq_poly([])
        for exponent, c in terms.items():
            term = fmpq_poly([rational(c)])
            for line, k in zip(lines, exponent, strict=True):
                term *= line**k if k else 1
            total += term
        return total

    def __str__(self) -> str:
        start, direction = (", ".join(map(number_text, v)) for v in (self.start, self.direction))
        return f"({start}) + t ({direction})" if any(self.start) else f"t ({direction})"


def falling_ray(
    objective: Terms,
    domain: Domain,
    frame: Frame,
    starts: Sequence[tuple[Fraction, ...]],
    hints: Sequence[Array],
) -> Ray | None:
    """Try simple directions, and the local `hints`, from the centre and from `starts`."""
    polynomials = [objective, *(p.terms for p in (*domain.inequalities, *domain.equalities))]
    free = [i for i, side in enumerate(box_around(domain)) if not is_bounded(side)]
    if not free or not all(map(arithmetic.is_rational, polynomials)):
        return None
    origins = list(
        dict.fromkeys(
            [
                frame.centre,
                *starts[:2],
                frame.exact_user_point([int(i in free) for i in range(len(frame.centre))]),
            ]
        )
    )
    degree = arithmetic.degree(objective)
    top = {exponent: c for exponent, c in objective.items() if sum(exponent) == degree}
    # Where the terms of top degree are positive, the objective grows from every start.
    directions = (d for d in _directions(frame, free, hints) if exact_value(top, d) <= 0)
    rays = (Ray(a, d) for d in directions for a in origins)
    for ray in islice(rays, max(4, min(400, _WORK // max(1, sum(map(len, polynomials)))))):
        along = ray.restrict(objective)
        if (
            along.degree() > 0
            and along.leading_coefficient() < 0
            and all(ray.restrict(g.terms).leading_coefficient() >= 0 for g in domain.inequalities)
            and all(ray.restrict(h.terms).is_zero() for h in domain.equalities)
        ):
            return ray
    return None


def _directions(
    frame: Frame, free: Sequence[int], hints: Sequence[Array]
) -> Iterator[tuple[Fraction, ...]]:
    count = len(frame.centre)
    for size in (1, 2, 3):
        for chosen in islice(combinations(free, size), 12):
            for signs in product((1, -1), repeat=size):
                steps = dict(zip(chosen, signs, strict=True))
                yield tuple(Fraction(steps.get(i, 0)) for i in range(count))
    generic = np.random.default_rng(0).standard_normal((8, count))
    guesses = [*product(hints, (200, 10**7)), *product(generic, (200,))]
    for hint, fineness in guesses:
        if np.isfinite(hint).all() and np.any(hint[list(free)]):
            pairs = enumerate(zip(frame.radius, hint, strict=True))
            step = [r * Fraction(u) * (i in free) for i, (r, u) in pairs]
            longest = max(map(abs, step))
            slack = max(abs(Fraction(hint[i])) for i in free) / longest / fineness
            simple = [
                simplest_near(s / longest, r * slack)
                for s, r in zip(step, frame.radius, strict=True)
            ]
            yield from (tuple(simple), tuple(-s for s in simple))
