"""A domain with no known moments, of which only points can be drawn."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..algebra.evaluation import Array, FloatPolynomials
from ..algebra.frame import normalised
from ..algebra.terms import Terms
from ..progress import report
from .factor import Factor
from .lines import Line

_NEWTON_STEPS = 40


class Region(Factor):
    """The product of `lines`, restricted to where the inequalities hold.

    Equations hold nowhere by chance, so points are first moved onto them by Newton's method. The
    result covers the domain, but is not uniform on it.
    """

    exact = False
    has_gaps = True

    def __init__(
        self, lines: Sequence[Line], inequalities: Sequence[Terms], equalities: Sequence[Terms]
    ) -> None:
        self._lines, self.dimension = lines, len(lines)
        self._inequalities = FloatPolynomials(list(map(normalised, inequalities)), len(lines))
        self._equalities = FloatPolynomials(list(map(normalised, equalities)), len(lines))
        self._is_thin = bool(equalities)
        kinds = sorted({line.name for line in lines})
        self.name = "projected" if equalities else " × ".join(kinds)

    def from_normal(self, draws: Array) -> Array:
        pairs = zip(self._lines, draws.T, strict=True)
        points = np.column_stack([line.from_normal(column) for line, column in pairs])
        with np.errstate(all="ignore"):
            if self._is_thin:
                points = self._projected(points)
            points[~(self._inequalities.values(points) >= 0).all(axis=1)] = np.nan
        return points

    def decay(self, points: Array) -> Array:
        return np.prod([line.decay(points[:, [i]]) for i, line in enumerate(self._lines)], axis=0)

    def _projected(self, points: Array) -> Array:
        settled, moving = np.full_like(points, np.nan), np.arange(len(points))
        for _ in range(_NEWTON_STEPS):
            report("drawing points")
            misses, slopes = self._equalities.values(points), self._equalities.gradients(points)
            normal = slopes @ slopes.swapaxes(1, 2)
            # A touch of damping lets dependent equations pass.
            damping = 1e-14 * np.einsum("kii->k", normal) + 1e-300
            normal += damping[:, None, None] * np.eye(normal.shape[1])
            steps = (np.linalg.solve(normal, misses[:, :, None]) * slopes).sum(axis=1)
            lengths = np.abs(steps).max(axis=1)
            points = points - steps
            done = (lengths < 1e-11) & (np.abs(misses).max(axis=1) < 1e-9)
            settled[moving[done]] = points[done]
            going = ~done & (lengths < 1e6)
            points, moving = points[going], moving[going]
            if not len(moving):
                break
        return settled
