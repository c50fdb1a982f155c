"""Grids in the plane, and the curves on which a function vanishes."""

from __future__ import annotations

import numpy as np

from ..algebra.evaluation import Array


def plane_grid(low: Array, high: Array, size: int) -> tuple[Array, Array, Array]:
    """The ticks along x and along y, and all points, row by row."""
    x, y = np.linspace(low, high, size).T
    return x, y, np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)


def level_curve(x: Array, y: Array, values: Array) -> Array:
    """The zero set on the grid, as points with rows of NaN between its pieces."""
    from contourpy import contour_generator

    pieces = contour_generator(x, y, values.reshape(len(y), len(x))).lines(0)
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(part for piece in pieces for part in (np.asarray(piece), gap))])
