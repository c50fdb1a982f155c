"""Feasible points with exactly computed values: the evidence that a bound is attained."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..algebra import terms as arithmetic
from ..algebra.coefficients import simplest_near, to_float
from ..algebra.domain import Domain
from ..algebra.evaluation import Array, exact_value
from ..algebra.frame import Frame, largest_coefficient
from ..algebra.terms import Terms
from ..progress import report
from ..sdp.cone import Scaled
from ..sdp.scaling import without_constant
from .descent import LocalPoint, LocalProblem

_SAME_POINT = 1e-6
_SAME_VALLEY = 0.05


@dataclass(frozen=True)
class Candidate:
    """A point in the user's units, and the minimized objective's value there.

    `doubt` is how far that value may lie from the one at the true local minimizer nearby.
    `rational` says that the point satisfies the constraints exactly, and not only to rounding.
    """

    point: tuple[Fraction, ...]
    value: Fraction
    doubt: float
    regular: bool
    rational: bool


def satisfies_exactly(domain: Domain, point: Sequence[Fraction]) -> bool:
    def value(terms: Terms) -> Fraction:
        found = exact_value(terms, point)
        is_noise = abs(found) * 10**50 < largest_coefficient(terms)
        return Fraction(0) if is_noise and not arithmetic.is_rational(terms) else found

    return all(value(g.terms) >= 0 for g in domain.inequalities) and not any(
        value(h.terms) for h in domain.equalities
    )


class Search:
    """Local search for the minimum of `objective` over `domain`, carried out in `frame`."""

    def __init__(self, objective: Terms, domain: Domain, frame: Frame) -> None:
        self.frame = frame
        self._objective, self._domain = objective, domain
        varying = without_constant(frame.to_local(objective))
        self.size = largest_coefficient(varying)
        self.local = LocalProblem(
            arithmetic.scaled(varying, 1 / self.size),
            [Scaled.of(g, frame).terms for g in domain.inequalities],
            [Scaled.of(h, frame).terms for h in domain.equalities],
            len(domain.variables),
        )

    def from_points(self, starts: Iterable[Array], close: bool) -> list[Candidate]:
        reached: list[LocalPoint] = []
        for start in starts:
            report("refining points")
            for point in self.local.minimizers_from(start, close):
                if not any(np.abs(point.u - p.u).max(initial=0) < 1e-12 for p in reached):
                    reached.append(point)
        with np.errstate(all="ignore"):
            return [self._candidate(p) for p in reached if np.isfinite(self.local.values(p.u)[0])]

    def from_samples(
        self, mean: Array, covariance: Array, count: int, seed: int = 0
    ) -> list[Candidate]:
        values, axes = np.linalg.eigh(covariance)
        draws = np.random.default_rng(seed).standard_normal((count // 2, len(mean)))
        offsets = (draws * np.sqrt(np.maximum(values, 1e-4))) @ axes.T
        return self.from_points(np.vstack([mean + offsets, mean - offsets]), close=False)

    def _candidate(self, found: LocalPoint) -> Candidate:
        point = self._simplified(self.frame.exact_user_point(found.u), 1e-15)
        value = exact_value(self._objective, point)
        slope = float(np.abs(self.local.gradients(found.u)[0]).sum())
        rounding = float(self.local.polynomials.rounding(found.u[None])[0, 0])
        doubt = rounding + (1e-13 * slope + 1e-20 if found.converged else 1e-7 * slope + 1e-12)
        height = self.local.values(found.u)[0]
        # Many minimizers are simple fractions, and at a flat one only exact values can tell.
        for slack in (1e-12,) if found.regular else (1e-2, 1e-4, 1e-7, 1e-12):
            simple = self._simplified(point, slack)
            u = self.frame.local_point(simple)
            if self.local.values(u)[0] > height + doubt or not satisfies_exactly(
                self._domain, simple
            ):
                continue
            simple_value = exact_value(self._objective, simple)
            if (simple_value - value) / self.size <= doubt - rounding:
                return Candidate(
                    simple, simple_value, doubt * to_float(self.size), found.regular, True
                )
        return Candidate(point, value, doubt * to_float(self.size), found.regular, False)

    def _simplified(self, point: Sequence[Fraction], slack: float) -> tuple[Fraction, ...]:
        pairs = zip(point, self.frame.radius, strict=True)
        return tuple(simplest_near(x, radius * Fraction(slack)) for x, radius in pairs)

    def best_distinct(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """The candidates that tie for the lowest value, one for each minimizer, sorted."""
        ceiling = min(c.value + Fraction(c.doubt) for c in candidates)
        tied = [c for c in candidates if c.value - Fraction(c.doubt) <= ceiling]
        kept: list[tuple[Candidate, Array]] = []
        for candidate in sorted(tied, key=lambda c: (not c.rational, not c.regular, c.value)):
            u = self.frame.local_point(candidate.point)
            if not any(self._same(candidate, u, other, v) for other, v in kept):
                kept.append((candidate, u))
        return [candidate for candidate, _ in sorted(kept, key=lambda k: tuple(k[1].round(7)))]

    def _same(self, first: Candidate, u: Array, second: Candidate, v: Array) -> bool:
        distance = np.abs(u - v).max(initial=0)
        if first.regular and second.regular:
            return bool(distance < _SAME_POINT / 1000)
        if not _SAME_POINT <= distance < _SAME_VALLEY:
            return bool(distance < _SAME_POINT)
        middle = [(a + b) / 2 for a, b in zip(first.point, second.point, strict=True)]
        rise = exact_value(self._objective, middle) - max(first.value, second.value)
        return rise <= first.doubt + second.doubt and self.local.is_feasible((u + v) / 2, distance)
