"""The drawing steps that figures share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

# Columns of numbers by their heading.
Columns = dict[str, Any]
# The picture, its numbers, and the values that the source prints, by name.
Drawn = tuple[Figure, Columns, dict[str, Any]]

RED = "#D55E00"
GREEN = "#009E73"
BLUE = "#0072B2"
SKY = "#A6D4F0"


def panels(count: int, across: int = 3, height: float = 3.3, in_space: Iterable[int] = ()) -> Any:
    """A figure and its axes; those whose numbers are `in_space` have three dimensions."""
    across = min(across, count)
    down = -(-count // across)
    figure = Figure((max(4.6, 3.6 * across), height * down), layout="constrained")
    kinds = ["3d" if k in in_space else None for k in range(count)]
    return figure, [
        figure.add_subplot(down, across, k + 1, projection=kinds[k]) for k in range(count)
    ]


def add_legend(figure: Figure, across: int = 4) -> None:
    """One legend, below all the panels, where it covers nothing."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside lower center",
        ncols=across,
        frameon=False,
    )


def plane(xs: Sequence[float], ys: Sequence[float], size: int) -> Any:
    """A grid as two matrices, and as rows (x, y)."""
    x, y = np.meshgrid(np.linspace(xs[0], xs[1], size), np.linspace(ys[0], ys[1], size))
    return x, y, np.column_stack([x.ravel(), y.ravel()])


def label_plane(axes: Any, title: str, names: Sequence[str] = ("$x_1$", "$x_2$")) -> None:
    axes.set(title=title, xlabel=names[0], ylabel=names[1], aspect="equal")
    axes.locator_params(nbins=5)


def label_space(axes: Any, title: str, names: Sequence[str], shape: Any = (4, 4, 3)) -> None:
    axes.set(title=title, xlabel=names[0], ylabel=names[1], zlabel=names[2])
    axes.zaxis.set_rotate_label(False)
    axes.zaxis.label.set_rotation(90)
    axes.locator_params(nbins=4)
    axes.tick_params(pad=0, labelsize=8)
    axes.set_box_aspect(shape, zoom=0.82)


def joined(parts: Sequence[Columns]) -> Columns:
    """One table from several with the same headings. A single value fills its column."""
    filled = [np.broadcast_arrays(*map(np.atleast_1d, part.values())) for part in parts]
    return {name: np.concatenate([part[k] for part in filled]) for k, name in enumerate(parts[0])}


def cell_text(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return "" if np.isnan(value) else f"{value:.1e}" if 0 < abs(value) < 1e-3 else f"{value:.4f}"


def table_figure(columns: Columns) -> Figure:
    rows = [list(map(cell_text, row)) for row in zip(*columns.values(), strict=True)]
    figure = Figure((1.15 * len(columns), 0.23 * len(rows) + 0.6))
    axes = figure.add_axes((0.02, 0.02, 0.96, 0.96))
    axes.set_axis_off()
    headings = [name.replace(", ", "\n") for name in columns]
    table = axes.table(rows, colLabels=headings, colLoc="right", bbox=Bbox.unit())
    table.auto_set_font_size(False)
    for (row, _), cell in table.get_celld().items():
        cell.set(height=1 if row else 2, linewidth=0.7, fontsize=9)
        cell.PAD = 0.04
        cell.visible_edges = "TB" if row == 0 else "B" if row == len(rows) else ""
    return figure


def solved(result: Any) -> Any:
    """A figure must not show what the solver did not find."""
    if result.status not in ("optimal", "inaccurate"):
        raise RuntimeError(f"A program ended {result.status}.")
    return result
