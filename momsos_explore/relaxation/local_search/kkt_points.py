"""Points that meet the Karush-Kuhn-Tucker conditions, by descent and then Newton's method.

All lengths and values are local, so of size 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...algebra import Array, Terms
from ...algebra.derivatives import AtPoint
from ...algebra.sets.constraints import DEPENDENT_GRADIENTS

NEWTON_STEPS = 60
# A few digits above rounding, since a constraint's slope may be small.
FEASIBLE_DISTANCE = 1e-11
# Beyond this a square has lost all the digits of its lower terms.
FARTHEST = 1e8
# How near a constraint counts as active: for an atom, which has half the solver's digits, and for
# the end of a descent. A Newton step longer than the first shows no convergence.
ROUGH_REACH, FINE_REACH = 1e-3, 1e-6
# An atom that moves further than the best atoms are off may be the mean of two minimizers.
_MOVED = 1e-5
# Newton's method may rise this much above a descent, whose end is not quite feasible.
_RISE = 1e-7
# A step this short leaves an error of its square; one of a few ulps cannot be improved on.
CONVERGED, STALLED = 1e-12, 1e-15
# Multipliers and relative curvatures that are smaller may have their sign from rounding.
FIRM_SIGN = 1e-9
# Relative to the Hessian, a curvature that is rounding; absolutely, one that shows no way down.
NO_CURVATURE, _NO_FALL = 1e-14, 1e-13
# With less curvature, or less slope of a constraint, a minimizer has under half its digits.
FLAT, TANGENT = 1e-8, 1e-6


@dataclass(frozen=True)
class KktPoint:
    """A feasible point. `regular`: Newton's method converged to an isolated local minimizer."""

    u: Array
    converged: bool = False
    regular: bool = False
    downhill: Array | None = None


class NonlinearProgram:
    """The objective, the inequalities and the equalities, with coefficients of size 1."""

    def __init__(
        self, objective: Terms, inequalities: Sequence[Terms], equalities: Sequence[Terms], n: int
    ) -> None:
        self.polynomials = AtPoint([objective, *inequalities, *equalities], n)
        self.is_equality = np.arange(len(inequalities) + len(equalities)) >= len(inequalities)

    def values(self, u: Array) -> Array:
        return self.polynomials.values(u)

    def gradients(self, u: Array) -> Array:
        return self.polynomials.gradients(u)

    def _misses(self, u: Array) -> Array:
        constraints = self.values(u)[1:]
        return np.where(self.is_equality, np.abs(constraints), -constraints)

    def misfit(self, u: Array, value: float) -> float:
        """How far `u` is from being feasible with this value."""
        with np.errstate(all="ignore"):
            return float(self._misses(u).max(initial=abs(self.values(u)[0] - value)))

    def is_feasible(self, u: Array, distance: float = FEASIBLE_DISTANCE) -> bool:
        """Whether no constraint's zero set is further than `distance`, to first order."""
        if not is_within_reach(u):
            return False
        slopes = np.abs(self.gradients(u)[1:]).sum(axis=1)
        allowed = distance * slopes + self.polynomials.rounding(u)[1:]
        return bool((self._misses(u) <= allowed).all())

    def minimizers_from(self, start: Array, close: bool) -> list[KktPoint]:
        """Feasible local minimizers reached from `start`, which may already be `close` to one."""
        with np.errstate(all="ignore"):
            point = (self.newton(start, ROUGH_REACH) if close else None) or self._descend(start)
            if point is None:
                return []
            if point.downhill is None:
                # An atom that had to move may stand for two minimizers, one on each side of it.
                moved = close and np.abs(point.u - start).max(initial=0) > _MOVED
                mirrored = (
                    self.newton(start + 2 * (start - point.u), ROUGH_REACH) if moved else None
                )
                return [point, mirrored] if mirrored and mirrored.regular else [point]
            # A saddle, as between two minimizers too near for the ranks to tell apart.
            sides = [self._descend(point.u + step * point.downhill) for step in (-0.01, 0.01)]
        return [side for side in sides if side] or [point]

    def _descend(self, start: Array) -> KktPoint | None:
        rough = self._restored(self._downhill(start))
        if not is_within_reach(rough):
            return None
        for reach in (FINE_REACH, ROUGH_REACH):
            polished = self.newton(rough, reach)
            if polished and self.values(polished.u)[0] <= self.values(rough)[0] + _RISE:
                return polished
        return KktPoint(rough) if self.is_feasible(rough) else None

    def _downhill(self, start: Array) -> Array:
        from scipy.optimize import minimize

        start = self._restored(start, steps=5)
        equalities = 1 + np.flatnonzero(self.is_equality)
        jacobian = self.gradients(start)[equalities]
        if not (start.size and np.isfinite(jacobian).all()):
            return start
        if len(equalities := equalities[independent_rows(jacobian)]) == len(start):
            return start
        constraints = [
            {
                "type": kind,
                "fun": lambda u, rows=rows: self.values(u)[rows],
                "jac": lambda u, rows=rows: self.gradients(u)[rows],
            }
            for kind, rows in (("ineq", 1 + np.flatnonzero(~self.is_equality)), ("eq", equalities))
            if len(rows)
        ]
        return minimize(
            lambda u: self.values(u)[0],
            start,
            jac=lambda u: self.gradients(u)[0],
            constraints=constraints,
            method="SLSQP",
            options={"ftol": 1e-13, "maxiter": 80},
        ).x

    def _restored(self, u: Array, steps: int = NEWTON_STEPS) -> Array:
        """Gauss-Newton steps onto the constraints that `u` misses."""
        held = self.is_equality.copy()
        for _ in range(steps):
            if not is_within_reach(u) or self.is_feasible(u, STALLED):
                break
            held |= self._misses(u) > 0
            if (nearer := self._onto(u, held)) is None:
                break
            # Where a constraint is nearly flat, a full step lands so far out that few come back.
            step, longest = nearer - u, 2 + 2 * np.abs(u).max(initial=0)
            u = u + step / max(1, np.abs(step).max(initial=0) / longest)
        return u

    def _onto(self, u: Array, held: Array) -> Array | None:
        jacobian, values = self.gradients(u)[1:][held], self.values(u)[1:][held]
        is_finite = np.isfinite(jacobian).all() and np.isfinite(values).all()
        return u - np.linalg.lstsq(jacobian, values)[0] if is_finite else None

    def newton(self, u: Array, reach: float) -> KktPoint | None:
        """Solve the KKT equations of the constraints within `reach`; None if that goes astray."""
        if not is_within_reach(u):
            return None
        start, count = u, len(u)
        slopes = np.linalg.norm(self.gradients(u)[1:], axis=1)
        near = self.is_equality | (self.values(u)[1:] <= reach * slopes)
        active = 1 + np.flatnonzero(near)
        weights = np.zeros(1 + len(near))
        weights[0] = 1
        previous = np.inf
        for _ in range(NEWTON_STEPS):
            values, gradients = self.values(u), self.gradients(u)
            if not (np.isfinite(values).all() and np.isfinite(gradients).all()):
                return None
            # Restore the constraints across their tangent space, then minimize along it.
            left, sizes, right = np.linalg.svd(gradients[active])
            rank = np.count_nonzero(sizes > DEPENDENT_GRADIENTS * sizes.max(initial=0))
            inverse, tangent = right[:rank].T / sizes[:rank] @ left[:, :rank].T, right[rank:].T
            weights[active] = -gradients[0] @ inverse
            hessian = self.polynomials.hessian(u, weights) if rank < count else np.eye(count)
            step = -inverse @ values[active]
            curvatures, axes = np.linalg.eigh(tangent.T @ hessian @ tangent)
            axes = tangent @ axes
            curved = np.abs(curvatures) > NO_CURVATURE * np.abs(hessian).max(initial=0)
            slope = (gradients[0] + hessian @ step) @ axes
            step -= axes[:, curved] @ (slope[curved] / curvatures[curved])
            length = float(np.abs(step).max(initial=0) / max(1, np.abs(u).max(initial=0)))
            if length >= previous and previous < ROUGH_REACH:
                break
            u, previous = u + step, length
            if length < STALLED or has_strayed(u, start):
                break
        if not self.is_feasible(u) or previous > ROUGH_REACH:
            return None
        pulling = weights[1:][~self.is_equality] > FIRM_SIGN
        if pulling.any() and len(active) == rank:
            return None
        converged = previous < CONVERGED
        firm = FIRM_SIGN * np.abs(hessian).max(initial=0)
        falls = len(curvatures) and curvatures[0] < -max(firm, _NO_FALL)
        downhill = axes[:, 0] if falls else None
        regular = (
            converged
            and bool(np.all(sizes[:rank] > TANGENT))
            and bool(np.all(curvatures > max(firm, FLAT)))
        )
        return KktPoint(u, converged, regular, downhill)


def is_within_reach(u: Array) -> bool:
    return bool((np.abs(u) < FARTHEST).all())


def has_strayed(u: Array, start: Array) -> bool:
    return not np.abs(u - start).max() < 0.2 * max(1, np.abs(start).max())


def independent_rows(jacobian: Array) -> Array:
    """The numbers of some that span the rest. SLSQP gives up on dependent equations."""
    from scipy.linalg import qr

    if not jacobian.size:
        return np.zeros(0, dtype=int)
    triangle, order = qr(jacobian.T, mode="r", pivoting=True)
    sizes = np.abs(triangle.diagonal())
    return order[: np.count_nonzero(sizes > 10 * DEPENDENT_GRADIENTS * sizes[0])]
