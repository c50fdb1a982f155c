"""Draws points from a density: by rejection where that is affordable, else by tempering.

Both work on the standard normal rows that the reference measure turns into points.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..algebra.evaluation import Array
from ..measures.reference import Reference
from ..progress import report

Heights: TypeAlias = Callable[[Array], Array]

_POOL = 2**14
_MOST_TRIALS_A_POINT = 500
_PARTICLES = 4000
_MOVES = 6
_LAST_MOVES = 30


def sample_density(
    density: Heights, reference: Reference, count: int, generator: np.random.Generator
) -> Array:
    def heights(rows: Array) -> Array:
        report("drawing points")
        points = reference.from_normal(rows)
        inside, found = np.isfinite(points).all(axis=1), np.zeros(len(rows))
        found[inside] = density(points[inside])
        return np.minimum(found, 1e300)

    pool, points = reference.draw(_POOL, generator)
    seen = np.minimum(density(points), 1e100)
    # The pool has met the peaks if many of its points share the mass, and that mass is about 1.
    covered = abs(seen.mean() - 1) < 0.1 and _effective(seen) > 30
    if covered and count * seen.max() < _MOST_TRIALS_A_POINT * max(count, _PARTICLES):
        rows = _by_rejection(heights, 1.2 * seen.max(), count, pool.shape[1], generator)
    else:
        runs = range(-(-count // _PARTICLES))
        starts = (pool[generator.choice(len(pool), _PARTICLES)] for _ in runs)
        rows = np.vstack([_by_tempering(heights, start, generator) for start in starts])[:count]
    return reference.from_normal(rows)


def _effective(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def _by_rejection(
    heights: Heights, ceiling: float, count: int, width: int, generator: np.random.Generator
) -> Array:
    rows, tickets = np.zeros((0, width)), np.zeros(0)
    while len(rows) < count:
        trials = generator.standard_normal((_POOL, width))
        found = heights(trials)
        # A row stays while its ticket is above the ceiling, which rises if a higher peak turns up.
        ceiling = max(ceiling, found.max())
        rows = np.vstack([rows, trials])
        tickets = np.append(tickets, found / (1 - generator.random(_POOL)))
        rows, tickets = rows[tickets > ceiling], tickets[tickets > ceiling]
    return rows[:count]


def _by_tempering(heights: Heights, rows: Array, generator: np.random.Generator) -> Array:
    """Sequential Monte Carlo through the powers of the density from 0 to 1."""

    def logarithms(rows: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(heights(rows))

    power, levels = 0.0, logarithms(rows)
    while power < 1:
        step, alive = 1 - power, np.count_nonzero(np.isfinite(levels))
        while _effective(weights := np.exp(step * (levels - levels.max()))) < 0.6 * alive:
            step *= 0.7
        power = 1.0 if step == 1 - power else power + step
        marks = (generator.random() + np.arange(len(rows))) / len(rows) * weights.sum()
        chosen = generator.permutation(np.searchsorted(np.cumsum(weights)[:-1], marks))
        rows, levels = rows[chosen], levels[chosen]
        for _ in range(_MOVES if power < 1 else _LAST_MOVES):
            # Turning toward a fresh normal row keeps the reference measure, at any angle.
            angles = np.pi / 2 * 10 ** generator.uniform(-2, 0, (len(rows), 1))
            moved = np.cos(angles) * rows + np.sin(angles) * generator.standard_normal(rows.shape)
            reached = logarithms(moved)
            taken = power * (levels - reached) < generator.exponential(size=len(rows))
            rows[taken], levels[taken] = moved[taken], reached[taken]
    return rows
