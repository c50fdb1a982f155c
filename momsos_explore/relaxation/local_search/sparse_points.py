"""The search of `kkt_points.py` with sparse matrices, for many variables that seldom meet.

Descent and Newton's method both factor H + ρ JᵀJ, for the Lagrangian's Hessian H and the Jacobian J
of the active constraints. If that is definite, so is H along the constraints (Nocedal and Wright,
"Numerical Optimization", on the augmented Lagrangian).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...algebra import Array, Terms
from ...algebra.terms import used_variables, variables_in
from .kkt_points import (
    CONVERGED,
    FARTHEST,
    FINE_REACH,
    FIRM_SIGN,
    FLAT,
    NEWTON_STEPS,
    NO_CURVATURE,
    ROUGH_REACH,
    STALLED,
    TANGENT,
    KktPoint,
    NonlinearProgram,
    has_strayed,
    is_within_reach,
)

# Up to this many variables dense matrices are as quick, and they also show the way off a saddle.
MANY_VARIABLES = 100
# The ρ of Newton's method. Each step shrinks the multipliers' error by about this factor.
_STIFF = 1e6
# A descent starts with a ρ that is large beside coefficients of size 1, and so stays in its valley.
_FIRST_PENALTY = 10.0
_ROUNDS, _STEPS_A_ROUND = 10, 30
# Dependent constraints need a ridge, and this one is far below any slope that counts.
_RIDGE = TANGENT**2 / 10


def nonlinear_program(
    objective: Terms, inequalities: Sequence[Terms], equalities: Sequence[Terms], n: int
) -> NonlinearProgram:
    """A sparse one if that pays."""
    given = (objective, inequalities, equalities, n)
    if n <= MANY_VARIABLES:
        return NonlinearProgram(*given)
    groups = {*map(tuple, map(variables_in, objective))}
    groups |= {tuple(used_variables(p)) for p in (*inequalities, *equalities)}
    is_sparse = 4 * sum(len(group) * (len(group) - 1) for group in groups) < n**2
    return SparseProgram(*given) if is_sparse else NonlinearProgram(*given)


def _definite(matrix: Any, shift: float) -> Callable[[Array], Array] | None:
    """A solver for `matrix` plus `shift` times the identity; None unless that is definite."""
    from scipy.sparse import eye_array
    from scipy.sparse.linalg import splu

    if not matrix.shape[0]:
        return lambda b: b
    shifted = (matrix + shift * eye_array(matrix.shape[0])).tocsc()
    if not np.isfinite(shifted.data).all():
        return None
    try:
        # With pivots on the diagonal only, this is Cholesky's method.
        factors = splu(shifted, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    is_symmetric = np.array_equal(factors.perm_r, factors.perm_c)
    return factors.solve if is_symmetric and np.all(factors.U.diagonal() > 0) else None


class SparseProgram(NonlinearProgram):
    def _linearized(self, u: Array) -> tuple[Array, Any]:
        """The objective's gradient, and the constraints' Jacobian."""
        gradients = self.polynomials.sparse_gradients(u)
        return gradients[:1].toarray()[0], gradients[1:]

    def _hessian(self, u: Array, multipliers: Array) -> Any:
        return self.polynomials.sparse_hessian(u, np.append(1, -multipliers))

    def _onto(self, u: Array, held: Array) -> Array | None:
        jacobian, values = self._linearized(u)[1][held], self.values(u)[1:][held]
        solve = _definite(jacobian @ jacobian.T, _RIDGE)
        return None if solve is None else u - solve(values) @ jacobian

    def _downhill(self, start: Array) -> Array:
        u, penalty, multipliers = start, _FIRST_PENALTY, np.zeros(len(self.is_equality))
        previous = np.inf
        for _ in range(_ROUNDS):
            u = self._inner_minimum(u, multipliers, penalty)
            updated = self._pressures(u, multipliers, penalty)
            miss, multipliers = np.abs(updated - multipliers).max(initial=0) / penalty, updated
            if not miss > FINE_REACH**2 / ROUGH_REACH:
                break
            penalty, previous = penalty * (10 if 4 * miss > previous else 2), miss
        return u

    def _pressures(self, u: Array, multipliers: Array, penalty: float) -> Array:
        pressures = multipliers - penalty * self.values(u)[1:]
        return np.where(self.is_equality, pressures, np.maximum(pressures, 0))

    def _inner_minimum(self, u: Array, multipliers: Array, penalty: float) -> Array:
        """Newton steps on the augmented Lagrangian, damped until they go down."""

        def merit(v: Array) -> float:
            pressures = self._pressures(v, multipliers, penalty)
            return self.values(v)[0] + pressures @ pressures / (2 * penalty)

        damping = 0.0
        for _ in range(_STEPS_A_ROUND * (1 if len(multipliers) else _ROUNDS)):
            pressures, height = self._pressures(u, multipliers, penalty), merit(u)
            gradient, jacobian = self._linearized(u)
            pressed, slope = (
                jacobian[self.is_equality | (pressures > 0)],
                gradient - pressures @ jacobian,
            )
            matrix = self._hessian(u, pressures) + penalty * pressed.T @ pressed
            while True:
                if (solve := _definite(matrix, damping)) is not None:
                    step = -solve(slope)
                    if (length := np.abs(step).max()) < FLAT:
                        return u
                    if length <= max(1, np.abs(u).max()) and merit(u + step) < height:
                        break
                if (damping := max(10 * damping, FINE_REACH)) > FARTHEST:
                    return u
            u, damping = u + step, damping / 10
        return u

    def newton(self, u: Array, reach: float) -> KktPoint | None:
        """As for dense matrices, but None at a saddle."""
        if not is_within_reach(u):
            return None
        gradient, jacobian = self._linearized(start := u)
        slopes = np.sqrt(jacobian.multiply(jacobian).sum(axis=1))
        active = self.is_equality | (self.values(u)[1:] <= reach * slopes)
        normals, multipliers = jacobian[active], np.zeros(len(active))
        if (fit := _definite(normals @ normals.T, _RIDGE)) is None:
            return None
        multipliers[active], previous = fit(normals @ gradient), np.inf
        for _ in range(NEWTON_STEPS):
            gradient, jacobian = self._linearized(u)
            normals, values = jacobian[active], self.values(u)[1:][active]
            hessian = self._hessian(u, multipliers)
            size = np.abs(hessian.data).max(initial=0)
            matrix = hessian + _STIFF * normals.T @ normals
            if (solve := _definite(matrix, NO_CURVATURE * size)) is None:
                return None
            step = -solve(gradient + (_STIFF * values - multipliers[active]) @ normals)
            length = float(np.abs(step).max() / max(1, np.abs(u).max()))
            if length >= previous and previous < ROUGH_REACH:
                break
            multipliers[active] -= _STIFF * (values + normals @ step)
            u, previous = u + step, length
            if length < STALLED or has_strayed(u, start):
                break
        if not self.is_feasible(u) or previous > ROUGH_REACH:
            return None
        are_independent = _definite(normals @ normals.T, -(TANGENT**2)) is not None
        if are_independent and (multipliers[~self.is_equality] < -FIRM_SIGN).any():
            return None
        is_curved = _definite(matrix, -max(FIRM_SIGN * size, FLAT)) is not None
        converged = previous < CONVERGED
        return KktPoint(u, converged, converged and are_independent and is_curved)
