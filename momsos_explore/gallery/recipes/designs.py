"""Heß's chapter 3: optimal designs."""

from __future__ import annotations

from typing import Any

import numpy as np

import momsos_explore as mx

from .canvas import (
    BLUE,
    GREEN,
    RED,
    Columns,
    Drawn,
    add_legend,
    joined,
    label_plane,
    label_space,
    panels,
    plane,
)

CORNERS = np.array([[-1, -1], [1, -1], [2, 2], [-1, 1], [-1, -1]]) * 2**0.5 / 4


def verified(design: Any) -> Any:
    if not design.verified:
        raise RuntimeError(design.reason)
    return design


def design_columns(name: str, design: Any, dimension: int) -> Columns:
    coordinates = [*design.points.T, np.nan][:dimension]
    named = {f"x{k}": x for k, x in enumerate(coordinates, start=1)}
    return {"design": name, **named, "weight": design.weights}


def on_polygon(degree: int, criterion: str = "D") -> Any:
    return verified(mx.optimal_design(mx.examples.wynn_polygon(), degree, criterion=criterion))


def draw_polygon(axes: Any, design: Any, title: str, reach: float) -> None:
    x, y, grid = plane((-reach, 1.1), (-reach, 1.1), 400)
    excess = design.sensitivity(grid).reshape(x.shape) - design.threshold
    axes.contour(x, y, excess, [0], colors=[BLUE], linewidths=0.9)
    axes.plot([], [], color=BLUE, lw=0.9, label="level set")
    axes.plot(*CORNERS.T, color="black", lw=2, label="polygon")
    axes.plot(*design.points.T, "o", color=RED, mec="white", ms=8, label="support")
    label_plane(axes, title)


def draw_sphere(axes: Any, title: str) -> None:
    u, v = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, np.pi, 49))
    x, y, z = np.cos(u) * np.sin(v), np.sin(u) * np.sin(v), np.cos(v)
    axes.plot_wireframe(x, y, z, color="0.75", lw=0.4, rcount=8, ccount=12)
    label_space(axes, title, ["$x_1$", "$x_2$", "$x_3$"], (1, 1, 1))
    axes.grid(False)


def hess_3_1() -> Drawn:
    """Six less the Christoffel polynomial of the D-optimal design of degree 5 on [-1, 1].

    It vanishes at the design's points.
    """
    design = verified(mx.optimal_design("x^2 <= 1", 5))
    points, weights = design.points.ravel(), design.weights
    x = np.linspace(-1, 1, 601)
    values = design.threshold - design.sensitivity(x)
    figure, (axes,) = panels(1)
    axes.axhline(0, color="0.6", lw=0.6)
    axes.plot(x, values, color=BLUE, label=r"$p^\star$")
    axes.plot(points, 0 * points, "o", color=RED, label="support")
    axes.set(xlabel="$x$", ylabel=r"$p^\star(x)$")
    add_legend(figure)
    facts = {f"point {k}": point for k, point in enumerate(np.sort(points), start=1)}
    facts |= {f"weight {k}": weight for k, weight in enumerate(weights, start=1)}
    facts |= {f"moment {k}": weights @ points**k for k in range(2, 11, 2)}
    return figure, {"x": x, "p": values}, facts


def hess_3_2() -> Drawn:
    """D-optimal designs on Wynn's polygon.

    The Christoffel polynomial reaches the number of regressors at the support, and nowhere else in
    the polygon.
    """
    figure, row = panels(3, height=3.9)
    designs = {d: on_polygon(d) for d in (1, 2, 3)}
    for axes, (d, design) in zip(row, designs.items(), strict=True):
        draw_polygon(axes, design, f"$d = {d}$", 0.8)
    add_legend(figure)
    columns = joined([design_columns(f"degree {d}", own, 2) for d, own in designs.items()])
    return figure, columns, {f"points, d = {d}": len(own.points) for d, own in designs.items()}


def hess_3_3() -> Drawn:
    """The weights of the D-optimal designs on Wynn's polygon."""
    figure, row = panels(3, height=3.8, in_space=range(3))
    designs = {d: on_polygon(d) for d in (1, 2, 3)}
    for axes, (d, design) in zip(row, designs.items(), strict=True):
        axes.plot(*CORNERS.T, 0, color="black", lw=2, label="polygon")
        for (x, y), weight in zip(design.points, design.weights, strict=True):
            axes.plot([x, x], [y, y], [0, weight], color=GREEN, lw=3, label="weight")
        axes.plot(*design.points.T, 0, "o", color=RED, mec="white", label="support")
        axes.set_zlim(0, 0.33)
        axes.view_init(28, -70)
        label_space(axes, f"$d = {d}$", ["$x_1$", "$x_2$", "weight"])
    add_legend(figure)
    return figure, joined([design_columns(f"degree {d}", own, 2) for d, own in designs.items()]), {}


def hess_3_4() -> Drawn:
    """T-optimal designs on Wynn's polygon, and D-optimal designs of degree 1 on the sphere.

    The prescribed moments are a quarter of the printed ones.
    """
    figure, row = panels(3, height=4.5, in_space=[2])
    parts, facts = [], {}
    for axes, d in zip(row, (1, 3), strict=False):
        design = on_polygon(d, "T")
        draw_polygon(axes, design, f"T-optimal, $d = {d}$", 1.1)
        parts.append(design_columns(f"T-optimal, degree {d}", design, 3))
        facts[f"T-optimal points, d = {d}"] = len(design.points)
        facts |= {f"T-optimal x{k}, d = {d}": x for k, x in enumerate(design.points[0], start=1)}
    draw_sphere(row[2], "D-optimal, $d = 1$")
    fixed = {"y^2": 2 / 4, "z^2": 1 / 4, "x y": 0.01 / 4, "x z": 0.95 / 4}
    for name, moments, style in [("free", None, (RED, "s")), ("prescribed", fixed, (BLUE, "^"))]:
        design = verified(mx.optimal_design(mx.sphere("x y z"), 1, moments=moments))
        row[2].scatter(*design.points.T, c=style[0], marker=style[1], s=45, label=f"{name} moments")
        parts.append(design_columns(f"sphere, {name} moments", design, 3))
        facts[f"points on the sphere, {name} moments"] = len(design.points)
    add_legend(figure, 5)
    return figure, joined(parts), facts


def hess_3_5() -> Drawn:
    """D-optimal designs on the sphere; paler points are further away. Each is one of many."""
    figure, row = panels(3, height=3.7, in_space=range(3))
    designs = {d: verified(mx.optimal_design(mx.sphere("x y z"), d)) for d in (1, 2, 3)}
    for axes, (d, design) in zip(row, designs.items(), strict=True):
        draw_sphere(axes, f"$d = {d}$, {len(design.points)} points")
        axes.scatter(*design.points.T, c=RED, s=40)
    facts = {f"points, d = {d}": len(own.points) for d, own in designs.items()}
    squares = designs[1].weights @ designs[1].points ** 2
    facts |= {f"mean of x{k}², d = 1": mean for k, mean in enumerate(squares, start=1)}
    return (
        figure,
        joined([design_columns(f"degree {d}", own, 3) for d, own in designs.items()]),
        facts,
    )
