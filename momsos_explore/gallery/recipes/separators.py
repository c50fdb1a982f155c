"""Heß's chapter 4: outer sets."""

from __future__ import annotations

from typing import Any

import numpy as np

import momsos_explore as mx

from .canvas import BLUE, GREEN, RED, Columns, Drawn, add_legend, joined, label_plane, panels, plane

DROP = "x^2 + y^3 + (x^2 + y^2)^2 <= 0"
FOLIUM = "x (x^2 - 2 y^2) + (x^2 + y^2)^2 <= 0"
FACE = "y >= x^3, x >= -1, 0 <= y <= 1"


def draw_constraints(axes: Any, domain: str, title: str, xs: Any, ys: Any) -> None:
    x, y, grid = plane(xs, ys, 700)
    for g in mx.Domain(domain).inequalities:
        axes.contour(x, y, g(grid).reshape(x.shape), [0], colors="black", linewidths=0.9, zorder=3)
    axes.plot([], [], color="black", lw=0.9, label="$g = 0$")
    axes.set(xlim=xs, ylim=ys)
    label_plane(axes, title)


def draw_members(axes: Any, domain: str, name: str, xs: Any, ys: Any) -> Columns:
    points = np.random.default_rng(0).uniform([xs[0], ys[0]], [xs[1], ys[1]], (10_000, 2))
    inside = mx.outer_set(domain, order=2, degree=2).contains(points)
    axes.plot(*points[inside].T, ".", color=RED, ms=1.5, mew=0)
    axes.plot([], [], ".", color=RED, label="in $K_{2,2}$")
    return {"set": name, "x1": points[:, 0], "x2": points[:, 1], "inside": inside.astype(int)}


def hess_4_1() -> Drawn:
    """What linear separators leave around the water drop and the folium."""
    figure, (left, right) = panels(2, height=3.9)
    styles, parts = {2: (RED, "-"), 3: (GREEN, "--"), 4: (BLUE, ":")}, []
    for axes, name, domain, orders in [
        (left, "drop", DROP, (2, 3, 4)),
        (right, "folium", FOLIUM, (2, 3)),
    ]:
        for order in orders:
            x, y = mx.outer_set(domain, order).boundary().T
            colour, dashes = styles[order]
            axes.plot(x, y, color=colour, ls=dashes, label=f"$K_{{{order},1}}$")
            parts.append({"set": name, "order": order, "x1": x, "x2": y})
    draw_constraints(left, DROP, "water drop", (-0.6, 0.6), (-1.1, 0.2))
    draw_constraints(right, FOLIUM, "folium", (-1.1, 0.5), (-0.8, 0.8))
    add_legend(figure)
    return figure, joined(parts), {}


def hess_4_2() -> Drawn:
    """Linear separators of order 2 leave a sliver beside the face that is not exposed."""
    figure, row = panels(2, height=3.1)
    x, y = mx.outer_set(FACE, 2).boundary().T
    views = [("the whole set", (-1.2, 1.2), (-0.3, 1.3)), ("close up", (-0.05, 0.7), (-0.1, 0.4))]
    for axes, view in zip(row, views, strict=True):
        axes.fill(x, y, fc=RED, alpha=0.5, lw=0, label="$K_{2,1}$")
        draw_constraints(axes, FACE, *view)
    add_legend(figure)
    return figure, {"x1": x, "x2": y}, {}


def hess_4_3() -> Drawn:
    """Of 10,000 random points, those that no quadratic separator of order 2 cuts off."""
    figure, (left, right) = panels(2, height=3.9)
    drop = draw_members(left, DROP, "drop", (-0.25, 0.25), (-1.2, 0.2))
    folium = draw_members(right, FOLIUM, "folium", (-1.1, 0.5), (-0.6, 0.6))
    draw_constraints(left, DROP, "water drop", (-0.6, 0.6), (-1.1, 0.2))
    draw_constraints(right, FOLIUM, "folium", (-1.1, 0.5), (-0.8, 0.8))
    add_legend(figure)
    return figure, joined([drop, folium]), {}


def hess_4_4() -> Drawn:
    """With quadratic separators, no sliver is left beside the face that is not exposed."""
    figure, (axes,) = panels(1, height=3.6)
    members = draw_members(axes, FACE, "face", (-1.2, 1.2), (-0.3, 1.3))
    draw_constraints(axes, FACE, "", (-1.2, 1.2), (-0.3, 1.3))
    add_legend(figure)
    return figure, joined([members]), {}
