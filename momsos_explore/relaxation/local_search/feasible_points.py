"""Feasible points with exactly computed values, which can attain a bound or refute it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...algebra import Array, Domain, Scaling, Terms, terms as arithmetic, to_float
from ...algebra.evaluation import ExactValues, exact_value
from ...algebra.numbers.coefficients import simplest_near
from ...algebra.scaling import largest_coefficient
from ...algebra.terms import without_constant
from ...progress import report
from .faces import Face, Faces
from .kkt_points import FEASIBLE_DISTANCE, FLAT, KktPoint
from .sparse_points import MANY_VARIABLES, nonlinear_program

# Local distances. Two searches that end this close have found the same floats.
_REPEATED = 1e-12
# Newton's method gives a regular minimizer nearly all its digits, and another one only half.
_SAME_REGULAR_POINT, _SAME_POINT = 1e-9, 1e-6
# The ends of two descents in one flat valley lie about this far apart.
SAME_VALLEY = 0.05
# Under this slope, a small value of a constraint says little about the distance to it.
_FLAT_CONSTRAINT = 1e-3
# Equations that cross with this singular value and hold to this miss have a true zero within
# their quotient, so the inequalities need that much room.
_CLEAN_CROSSING, _ON_EQUATIONS = 1e-4, 1e-13
# How far a point may be from the minimizer, and its value at a zero slope, by whether it converged.
_UNCERTAINTY = {True: (1e-13, 1e-20), False: (1e-7, 1e-12)}
# How far to look for a simple fraction. The flatter a minimum, the fewer digits its place has.
_SLACKS = {True: (1e-12,), False: (1e-2, 1e-4, 1e-7, 1e-12)}


@dataclass(frozen=True)
class FeasiblePoint:
    """A point in the user's units, and the minimized objective's value there.

    `doubt` is how far that value may lie from the one at the true local minimizer nearby.
    `rational` says that the point is of simple fractions that satisfy the constraints exactly.
    `scaling` is the one that it was found in. At a `saddle` the objective still curves downward.
    """

    point: tuple[Fraction, ...]
    value: Fraction
    doubt: float
    regular: bool
    rational: bool
    scaling: Scaling
    saddle: bool = False


def satisfies_exactly(domain: Domain, point: Sequence[Fraction]) -> bool:
    inside = all(exact_value(g.terms, point) >= 0 for g in domain.inequalities)
    return inside and not any(exact_value(h.terms, point) for h in domain.equalities)


def _are_near(u: Array, v: Array) -> bool:
    """Whether rounding could part them so far, as in a narrow valley far from the centre."""
    return bool(np.abs(u - v).max(initial=0) < _SAME_POINT * np.abs(u).max(initial=1))


class LocalSearch:
    """Local search for the minimum of `objective` over `domain`, carried out in `scaling`.

    Whether two points are neighbours in one flat valley is judged on the scale of `widest`.
    `scaled` may have the local terms and the size of the objective's varying part, of each
    inequality and of each equality.
    """

    def __init__(
        self,
        objective: Terms,
        domain: Domain,
        scaling: Scaling,
        widest: Scaling | None = None,
        scaled: Sequence[tuple[Terms, Fraction]] = (),
    ) -> None:
        self.scaling = scaling
        pairs = zip(scaling.radius, (widest or scaling).radius, strict=True)
        self._zoom = np.array([to_float(min(own / wide, Fraction(1))) for own, wide in pairs])
        self._objective, self._domain = objective, domain
        self._on_faces: dict[Face, LocalSearch] = {}
        self._slacks: dict[float, list[Fraction]] = {}
        self._value = ExactValues(objective)
        self._constraints = [
            ExactValues(p.terms) for p in (*domain.inequalities, *domain.equalities)
        ]
        if not scaled:
            local = [scaling.to_local(p.terms) for p in (*domain.inequalities, *domain.equalities)]
            local.insert(0, without_constant(scaling.to_local(objective)))
            sizes = list(map(largest_coefficient, local))
            scaled = [(arithmetic.scaled(p, 1 / c), c) for p, c in zip(local, sizes, strict=True)]
        terms, (self.size, *self._sizes) = zip(*scaled, strict=True)
        self.local = nonlinear_program(
            terms[0],
            terms[1 : 1 + len(domain.inequalities)],
            terms[1 + len(domain.inequalities) :],
            len(domain.variables),
        )

    def from_points(self, starts: Iterable[Array], close: bool) -> list[FeasiblePoint]:
        if not self._domain.matrices:
            return self._from_points(starts, close)
        faces, found = Faces(self._domain, self.scaling), []
        for start in starts:
            own = self._on_face(faces, start) if close else []
            for point in [] if own else self._from_points([start], close):
                own += self._on_face(faces, self.scaling.local_point(point.point)) or [point]
            found += [p for p in own if faces.contain(self.scaling.local_point(p.point))]
        return found

    def _on_face(self, faces: Faces, start: Array) -> list[FeasiblePoint]:
        if (face := faces.near(start)) is None:
            return []
        if face not in self._on_faces:
            self._on_faces[face] = LocalSearch(self._objective, faces.domain(face), self.scaling)
        ends = self._on_faces[face].from_points([start], close=True)
        places = [self.scaling.local_point(p.point) for p in ends]
        return [
            p
            for p, u in zip(ends, places, strict=True)
            if faces.contain(u) and np.abs(u - start).max() < SAME_VALLEY
        ]

    def _from_points(self, starts: Iterable[Array], close: bool) -> list[FeasiblePoint]:
        reached: list[KktPoint] = []
        for start in starts:
            report("refining points")
            for point in self.local.minimizers_from(start, close):
                if not any(np.abs(point.u - p.u).max(initial=0) < _REPEATED for p in reached):
                    reached.append(point)
        with np.errstate(all="ignore"):
            found = [self._evaluated(p) for p in reached if np.isfinite(self.local.values(p.u)[0])]
            return [c for c in found if c.rational or self._is_near_domain(c.point)]

    def _is_near_domain(self, point: Sequence[Fraction]) -> bool:
        """Where a constraint is flat or the point is far, rounding can hide a large miss."""
        u = self.scaling.local_point(point)
        slopes = np.abs(self.local.gradients(u)[1:]).sum(axis=1)
        allowed = 10 * FEASIBLE_DISTANCE * slopes * max(1, np.abs(u).max(initial=0))
        blurred = (slopes < _FLAT_CONSTRAINT) | (self.local.polynomials.rounding(u)[1:] > allowed)
        for k in np.flatnonzero(blurred).tolist():
            value = self._constraints[k](point) / self._sizes[k]
            miss = -value if k < len(self._domain.inequalities) else abs(value)
            if miss > allowed[k]:
                return False
        return True

    def is_surely_feasible_nearby(self, point: Sequence[Fraction]) -> bool:
        """Whether the equations cross cleanly here, well inside the inequalities."""
        u, split = self.scaling.local_point(point), 1 + len(self._domain.inequalities)
        values, jacobian = self.local.values(u), self.local.gradients(u)[split:]
        independent = (
            np.linalg.matrix_rank(jacobian, tol=_CLEAN_CROSSING) == len(jacobian)
            if jacobian.size
            else False
        )
        return bool(
            independent
            and np.all(values[1:split] > _ON_EQUATIONS / _CLEAN_CROSSING)
            and np.all(np.abs(values[split:]) < _ON_EQUATIONS)
        )

    def from_samples(
        self, mean: Array, covariance: Array, count: int, seed: int = 0
    ) -> list[FeasiblePoint]:
        count = count if len(mean) <= MANY_VARIABLES else 2
        values, axes = np.linalg.eigh(covariance)
        draws = np.random.default_rng(seed).standard_normal((count // 2, len(mean)))
        offsets = (draws * np.sqrt(np.maximum(values, 1e-4))) @ axes.T
        return self.from_points(np.vstack([mean + offsets, mean - offsets]), close=False)

    def _evaluated(self, found: KktPoint) -> FeasiblePoint:
        point = self._simplified(self.scaling.exact_user_point(found.u), 1e-16)
        value = self._value(point)
        slope = float(np.abs(self.local.gradients(found.u)[0]).sum())
        rounding = float(self.local.polynomials.rounding(found.u)[0])
        distance, floor = _UNCERTAINTY[found.converged]
        doubt = rounding + (distance * slope + floor)
        height, saddle = self.local.values(found.u)[0], found.downhill is not None
        rational = False
        # Many minimizers are simple fractions, and at a flat one only exact values can tell.
        for slack in _SLACKS[found.regular]:
            simple = self._simplified(point, slack)
            # Every number has some fraction this close; only a much simpler one means anything.
            pairs = zip(simple, self.scaling.radius, strict=True)
            if found.regular and any(x.denominator**2 * r > 10**9 for x, r in pairs):
                continue
            u = self.scaling.local_point(simple)
            if self.local.values(u)[0] > height + doubt or not self._satisfies(simple):
                continue
            simple_value = self._value(simple)
            if (simple_value - value) / self.size <= doubt - rounding:
                point, value, rational = simple, simple_value, True
                break
        if found.regular:
            # The value is exact. With no slope, rounding reaches it only through the point's place.
            doubt += rounding * (min(1, (slope + rounding) / FLAT) - 1)
        doubt = max(doubt, floor) * to_float(self.size)
        return FeasiblePoint(point, value, doubt, found.regular, rational, self.scaling, saddle)

    def _satisfies(self, point: Sequence[Fraction]) -> bool:
        values, split = (own(point) for own in self._constraints), len(self._domain.inequalities)
        return all(value >= 0 if k < split else not value for k, value in enumerate(values))

    def _simplified(self, point: Sequence[Fraction], slack: float) -> tuple[Fraction, ...]:
        if slack not in self._slacks:
            self._slacks[slack] = [radius * Fraction(slack) for radius in self.scaling.radius]
        return tuple(map(simplest_near, point, self._slacks[slack]))

    def best_distinct(self, points: Sequence[FeasiblePoint]) -> list[FeasiblePoint]:
        """Those that tie for the lowest value, one for each minimizer, sorted."""
        ceiling = min(c.value + Fraction(c.doubt) for c in points)
        tied = [c for c in points if c.value - Fraction(c.doubt) <= ceiling]
        kept: list[tuple[FeasiblePoint, Array]] = []
        for one in sorted(tied, key=lambda c: (not c.rational, not c.regular, c.value)):
            u = self.scaling.local_point(one.point)
            twins = (k for k, (other, v) in enumerate(kept) if self._same(one, u, other, v))
            if (k := next(twins, None)) is None:
                kept.append((one, u))
            elif one.regular and _are_near(u, kept[k][1]):
                # A search can end on the exact point without having shown that it is regular.
                kept[k] = (replace(kept[k][0], regular=True), kept[k][1])
        return [one for one, _ in sorted(kept, key=lambda k: tuple(k[1].round(7)))]

    def _same(self, first: FeasiblePoint, u: Array, second: FeasiblePoint, v: Array) -> bool:
        distance = np.abs(u - v).max(initial=0)
        if first.regular and second.regular:
            if distance < _SAME_REGULAR_POINT or not _are_near(u, v):
                return bool(distance < _SAME_REGULAR_POINT)
        elif distance < _SAME_POINT or np.abs((u - v) * self._zoom).max() > SAME_VALLEY:
            return bool(distance < _SAME_POINT)
        # Not the midpoint, where a symmetric problem may have a third minimizer.
        share = Fraction(8, 21)
        between = [a + share * (b - a) for a, b in zip(first.point, second.point, strict=True)]
        rise = self._value(between) - max(first.value, second.value)
        inside = self.local.is_feasible(self.scaling.local_point(between), distance / 20)
        doubt = 0 if first.rational and second.rational else first.doubt + second.doubt
        return rise <= doubt and inside
