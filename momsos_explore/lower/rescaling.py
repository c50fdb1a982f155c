"""Which scalings one order is solved in, and which of their answers is kept.

A relaxation has the same value in every scaling, yet the solver finds it only where the optimum's
features are of size 1.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ..algebra import Array, Scaling, to_float
from ..algebra.scaling import largest_coefficient
from ..algebra.terms import without_constant
from ..errors import TooLargeError
from ..relaxation.moment_relaxation import MomentRelaxation
from ..relaxation.reductions.scaling import natural_radii
from ..sdp.status import LAST_DIGIT, OPTIMAL_ERROR, Status
from .extraction import Extraction

_MOST_SCALINGS = 4
# Errors are estimates, so another scaling has to beat the first by a clear factor.
HANDICAP = 3
# The solver rarely gets closer than this, so a milder zoom would gain nothing.
_SOLVER_FLOOR = 1e-11
# The moments place a minimizer to about three digits, so a closer zoom could lose it.
_CLOSEST = 1e-3


class Rescaling:
    """Yields the first relaxation, and then, while its answer is poor, the same in other units."""

    def __init__(self, extraction: Extraction) -> None:
        self._extraction, self._tried = extraction, [extraction.first]

    def __iter__(self) -> Iterator[MomentRelaxation]:
        yield self._tried[0]
        while len(self._tried) < _MOST_SCALINGS and (following := self._after(self._tried[-1])):
            self._tried.append(following)
            yield following

    def most_accurate(self) -> MomentRelaxation:
        """Among those that no feasible point contradicts."""
        best = min(self._tried, key=self._ranking)
        if len(self._tried) > 1 and best.status.has_value:
            self._extraction.polish_in(best)
        return best

    def spanning(self) -> MomentRelaxation:
        """The one with the widest view, among those whose value stands."""
        valued = [r for r in self._tried if r.status.has_value and not self._extraction.refutes(r)]
        if not valued or valued[0] is self._tried[0]:
            return self._tried[0]
        return max(valued, key=lambda r: math.prod(r.cone.scaling.radius))

    def _ranking(self, relaxation: MomentRelaxation) -> tuple[bool, bool, bool, float]:
        failed = relaxation.status is Status.FAILED or self._extraction.refutes(relaxation)
        failed = failed or self._is_weaker(relaxation)
        claims_ray = relaxation.status in (Status.UNBOUNDED, Status.INFEASIBLE)
        error = relaxation.error * (1 if relaxation is self._tried[0] else HANDICAP)
        return not relaxation.solution.proved, failed, claims_ray, error

    def _is_weaker(self, relaxation: MomentRelaxation) -> bool:
        """Around another centre a problem has other terms, and so other term-sparse blocks."""
        first = self._tried[0]
        if first.cone.term_sparsity is None or not first.status.has_value:
            return False
        if self._extraction.refutes(first) or not relaxation.status.has_value:
            return False
        return first.floor - relaxation.lower > HANDICAP * (first.error + relaxation.error)

    def _after(self, last: MomentRelaxation) -> MomentRelaxation | None:
        if last.solution.proved or not last.options.scale or not last.cone.variable_count:
            return None
        if last.status is Status.INFEASIBLE and not self._extraction.points:
            return None
        settled = last.status.has_value and not self._extraction.refutes(last)
        for scaling in self._closer(last) if settled else self._elsewhere(last):
            if not any(_alike(scaling, other.cone.scaling) for other in self._tried):
                # The new centre may break a symmetry that the program needs in order to fit.
                with suppress(TooLargeError):
                    return last.rescaled(scaling, self._tried[0])
        return None

    def _closer(self, last: MomentRelaxation) -> list[Scaling]:
        """Around the place that the moments point to, if more digits are wanted."""
        bound, scaling, extraction = abs(to_float(last.lower)), last.cone.scaling, self._extraction
        if last.status is Status.OPTIMAL and last.error <= LAST_DIGIT * min(1, bound):
            return []
        centre, reach = self._where_the_mass_is(last)
        if len(attaining := extraction.attaining(last, extraction.points)) == 1:
            # Seen from beside it, a flat minimum would seem to have features of its own.
            anchor = attaining[0].point
        else:
            anchor = scaling.within(centre, np.full(len(centre), _CLOSEST)).centre
        natural = np.clip(_natural_radii(last, anchor), _CLOSEST, 1)
        closer = scaling.within(centre, np.maximum(reach, natural))
        size = to_float(largest_coefficient(without_constant(closer.to_local(last.objective))))
        scalings = []
        if last.status is not Status.OPTIMAL or last.error > OPTIMAL_ERROR * size:
            scalings.append(closer)
        if last.error > OPTIMAL_ERROR * max(1, bound) and last.solution.error > _SOLVER_FLOOR:
            scalings.append(scaling.within(centre, np.maximum(reach, 0.25)))
            scalings.append(scaling.within(0 * centre, np.maximum(reach + np.abs(centre), 0.25)))
            if not extraction.bounded:
                # Where no point is optimal the moments run away; a wider scaling tames them.
                scalings.append(scaling.within(0 * centre, np.full(len(centre), 2.0)))
        if last.cone.term_sparsity is not None and last.status is Status.OPTIMAL and not attaining:
            return [own for own in scalings if own.centre == scaling.centre]
        return scalings

    def _where_the_mass_is(self, last: MomentRelaxation) -> tuple[Array, Array]:
        """The centre and half-widths of a local box around the moments and the best points."""
        mean, covariance = last.moments.mean_and_covariance()
        spread = np.sqrt(np.maximum(covariance.diagonal(), 0))
        low, high = mean - spread, mean + spread
        for found in self._extraction.points:
            if found.value - last.lower <= 10 * last.error and not self._extraction.escapes(found):
                u = last.cone.scaling.local_point(found.point)
                low, high = np.minimum(low, u), np.maximum(high, u)
        # Staying at the old centre keeps the symmetries, and the zeros that the presolve uses.
        centre = np.where(np.abs(low + high) < 0.2 * (high - low), 0, (low + high) / 2)
        return centre, np.maximum(high - centre, centre - low)

    def _elsewhere(self, last: MomentRelaxation) -> list[Scaling]:
        """After a failure: wider, around the best point known, and as the user wrote it."""
        scaling, extraction, scalings = last.cone.scaling, self._extraction, []
        if (lowest := extraction.lowest) is not None and not extraction.escapes(lowest):
            u = scaling.local_point(lowest.point)
            natural = np.clip(_natural_radii(last, lowest.point), _CLOSEST, 1 / _CLOSEST)
            scalings += [
                scaling.within(u / 2, np.maximum(np.abs(u), 1)),
                scaling.within(u, natural),
            ]
        if not extraction.bounded:
            scalings.append(Scaling.identity(last.cone.variable_count))
        return scalings


def _natural_radii(last: MomentRelaxation, centre: tuple[Fraction, ...]) -> Array:
    local = Scaling(centre, last.cone.scaling.radius).to_local(last.objective)
    # At a stationary point the linear terms are rounding noise, and would skew the fit.
    curved = {exponent: c for exponent, c in local.items() if sum(exponent) > 1}
    return natural_radii([curved], [], range(len(centre)), len(centre))


def _alike(first: Scaling, second: Scaling) -> bool:
    return all(
        abs(c - d) < r / 4 and abs(math.log(r / s)) < 0.5
        for c, r, d, s in zip(first.centre, first.radius, second.centre, second.radius, strict=True)
    )
