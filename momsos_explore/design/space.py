"""A compact design space, in coordinates of size 1."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ..algebra.bounding import is_bounded
from ..algebra.domain import Domain, box_around, from_polynomials
from ..algebra.evaluation import Array, FloatPolynomials
from ..algebra.polynomial import polynomial
from ..algebra.terms import Terms
from ..errors import InputError, blame
from ..lower.descent import LocalProblem
from ..lower.optimize import maximize, minimize
from ..measures.reference import Reference
from ..measures.sides import with_quadratic_sides
from ..measures.system import empty_domain
from ..sdp.cone import Cone, Scaled
from ..sdp.scaling import choose_frame
from ..sdp.status import Status

_CLOUD = 2048
_NEWTON_STEPS = 40


class Space:
    """`cloud` holds well-spread local points of the domain."""

    def __init__(self, domain: Domain) -> None:
        self.domain, self.count = domain, len(domain.variables)
        with blame("domain"):
            if not self.count:
                raise InputError('A design needs a domain with variables, such as "-1 <= x <= 1".')
            boxed = _boxed(domain)
            reference = Reference.on(boxed)
            drawn = reference.outer_points(reference.draw(_CLOUD, 0)[1])
        self.frame, self._described = choose_frame(boxed, []), with_quadratic_sides(boxed)
        self.cloud = np.unique(self.frame.local_points(drawn), axis=0)
        self.inequalities, self.equalities = (
            [Scaled.of(p, self.frame).terms for p in constraints if p.degree]
            for constraints in (domain.inequalities, domain.equalities)
        )
        self.constraints = FloatPolynomials([*self.inequalities, *self.equalities], self.count)

    def cone(self, order: int) -> Cone:
        return Cone(self._described, order, self.frame)

    def local_problem(self, objective: Terms) -> LocalProblem:
        return LocalProblem(objective, self.inequalities, self.equalities, self.count)

    def projected(self, points: Array) -> Array:
        """A point of the domain near each of `points`, or NaN."""
        points, moving = points.copy(), np.arange(len(points))
        is_equation = np.arange(len(self.inequalities) + len(self.equalities)) >= len(
            self.inequalities
        )
        held = np.tile(is_equation, (len(points), 1))
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                here = points[moving]
                values, slopes = self.constraints.values(here), self.constraints.gradients(here)
                misses = np.where(is_equation, np.abs(values), -values)
                allowed = self.constraints.rounding(here) + 1e-14 * np.abs(slopes).sum(axis=2)
                lost = ~(np.abs(here).max(axis=1) < 100)
                points[moving[lost]] = np.nan
                going = (misses > allowed).any(axis=1) & ~lost
                if not len(moving := moving[going]):
                    break
                # Hold the constraints missed lately, so that a corner is not zigzagged into.
                violated = misses[going] > 0
                active, held[moving] = held[moving] | violated, is_equation | violated
                inverses = np.linalg.pinv(slopes[going] * active[:, :, None], rcond=1e-10)
                points[moving] -= (inverses @ (values[going] * active)[:, :, None])[:, :, 0]
        points[moving] = np.nan
        return points


def _boxed(domain: Domain) -> Domain:
    """The same set, with bounds from the hierarchy on the variables that show none at a glance."""
    sides = []
    for name, side in zip(domain.variables, box_around(domain), strict=True):
        if is_bounded(side):
            continue
        x = polynomial(name, domain.variables)
        low, high = (optimize(x, domain) for optimize in (minimize, maximize))
        if Status.INFEASIBLE in (low.status, high.status):
            raise empty_domain()
        if not math.isfinite(width := high.bound - low.bound):
            raise InputError(
                f"A design needs a bounded domain, and these constraints show no bound on {name}. "
                f"Add one, such as -1 <= {name} <= 1."
            )
        margin = width / 100 + 10 * (low.error + high.error)
        sides.append((x - Fraction(low.bound - margin)) * (-x + Fraction(high.bound + margin)))
    return from_polynomials(domain.variables, [*domain.inequalities, *sides], domain.equalities)
