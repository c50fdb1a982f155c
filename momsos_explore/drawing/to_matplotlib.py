"""Renders a scene with matplotlib. It avoids pyplot, so any thread may call it."""

from __future__ import annotations

import io
import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from .scene import (
    GREY,
    Axis,
    Curve,
    Field,
    Handles,
    Layer,
    Matrix,
    Note,
    Panel,
    Points,
    Region,
    Scene,
    Surface,
)
from .shading import colour_ticks, matrix_limit, matrix_ticks, shades

_MARKERS = {"circle": "o", "star": "*", "ring": "o", "cross": "x", "down": "v"}


class NotebookFigure(Figure):
    """A figure that a notebook can show even though pyplot has not been loaded."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=80)
        return buffer.getvalue()


def matplotlib_figure(scene: Scene) -> NotebookFigure:
    rows, columns = scene.shape
    figure = NotebookFigure(figsize=(5.2 * columns, 4.1 * rows), layout="constrained")
    for number, panel in enumerate(scene.panels, start=1):
        space = {"projection": "3d", "computed_zorder": False} if panel.z else {}
        _draw_panel(figure.add_subplot(rows, columns, number, **space), panel)
    return figure


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _draw_panel(axes: Any, panel: Panel) -> None:
    axes.set_title(_plain(panel.title), fontsize=11)
    for layer in panel.layers:
        _draw_layer(axes, _clipped(layer, panel))
    if panel.is_blank:
        axes.set_axis_off()
    for name, axis in zip("xyz", (panel.x, panel.y, panel.z), strict=True):
        if axis is not None:
            _set_axis(axes, name, axis)
    if panel.equal_aspect:
        axes.set_aspect("equal")
    if axes.get_legend_handles_labels()[0]:
        below = (0.5, -0.08 if panel.z else -0.16)
        axes.legend(loc="upper center", bbox_to_anchor=below, ncols=2, frameon=False, fontsize=9)


def _clipped(layer: Layer, panel: Panel) -> Layer:
    """matplotlib draws a surface past the limits of its axes, so flatten it there."""
    if not isinstance(layer, Surface) or panel.z is None or panel.z.limits is None:
        return layer
    return replace(
        layer, field=replace(layer.field, values=np.clip(layer.field.values, *panel.z.limits))
    )


def _set_axis(axes: Any, name: str, axis: Axis) -> None:
    settings: dict[str, Any] = {"label": _plain(axis.label)}
    if axis.log:
        settings["scale"] = "log"
    if axis.ticks is not None:
        settings["ticks"] = [place for place, _ in axis.ticks]
        settings["ticklabels"] = [_plain(text) for _, text in axis.ticks]
    if axis.limits is not None:
        settings["lim"] = axis.limits
    for key, value in settings.items():
        getattr(axes, f"set_{name}{key}")(value)
    if axis.ticks is not None:
        getattr(axes, f"set_{name}ticks")([], minor=True)


def _draw_layer(axes: Any, layer: Layer) -> None:
    match layer:
        case Curve():
            axes.plot(
                layer.x,
                layer.y,
                color=layer.colour,
                linestyle="--" if layer.dashed else "-",
                linewidth=0.8 * layer.width,
                solid_capstyle="butt",
                marker="o" if layer.marked else "",
                label=_plain(layer.label),
            )
        case Handles():
            _draw_layer(axes, layer.as_points())
        case Points(size=np.ndarray() as sizes):
            columns = (layer.x, layer.y) if layer.z is None else (layer.x, layer.y, layer.z)
            axes.scatter(
                *columns, s=(0.75 * sizes) ** 2, c=layer.colour, label=_plain(layer.label), zorder=6
            )
        case Points():
            outlined = layer.symbol == "star"
            axes.plot(
                *((layer.x, layer.y) if layer.z is None else (layer.x, layer.y, layer.z)),
                linestyle="",
                marker=_MARKERS[layer.symbol],
                markersize=layer.size * (1 if outlined else 0.75),
                markerfacecolor="none" if layer.symbol == "ring" else layer.colour,
                markeredgecolor="white" if outlined else layer.colour,
                markeredgewidth=0.7 if outlined else min(1.5, float(layer.size) / 5),
                label=_plain(layer.label),
                zorder=5,
            )
        case Field():
            bands = axes.contourf(layer.x, layer.y, shades(layer), np.linspace(-1e-9, 1 + 1e-9, 25))
            places, texts = colour_ticks(layer)
            axes.figure.colorbar(bands, ax=axes).set_ticks(places, labels=texts)
        case Region():
            least = min(-1, np.nan_to_num(layer.values).min())
            axes.contourf(
                layer.x, layer.y, layer.values, [least, 0], colors=[layer.colour], alpha=0.45
            )
            axes.fill(
                [], [], color=layer.colour, alpha=0.45, linewidth=0, label=_plain(layer.label)
            )
        case Surface(field, str(colour), label):
            x, y = np.meshgrid(field.x, field.y)
            style = {"color": colour, "alpha": 0.6, "linewidth": 0, "label": _plain(label)}
            axes.plot_surface(x, y, field.values, rcount=60, ccount=60, **style)
        case Surface(field):
            colours = colormaps["viridis"](np.nan_to_num(shades(field)))
            x, y = np.meshgrid(field.x, field.y)
            axes.plot_surface(
                x,
                y,
                field.values,
                facecolors=colours,
                rcount=80,
                ccount=80,
                linewidth=0,
                shade=False,
            )
        case Matrix():
            limit = matrix_limit(layer)
            palette = colormaps["RdBu_r"].with_extremes(bad=GREY)
            image = axes.imshow(layer.values, cmap=palette, vmin=-limit, vmax=limit)
            axes.set_xticks(*matrix_ticks(layer), rotation=90, fontsize=8)
            axes.set_yticks(*matrix_ticks(layer), fontsize=8)
            axes.figure.colorbar(image, ax=axes)
        case Note(text):
            wrapped = _plain(textwrap.fill(text, 40))
            axes.text(0.5, 0.5, wrapped, transform=axes.transAxes, ha="center", va="center")
