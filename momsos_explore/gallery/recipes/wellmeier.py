"""Wellmeier's introduction: Motzkin's polynomial."""

from __future__ import annotations

from typing import Any

import numpy as np

import momsos_explore as mx

from .canvas import (
    BLUE,
    RED,
    SKY,
    Drawn,
    add_legend,
    joined,
    label_plane,
    label_space,
    panels,
    plane,
    solved,
    table_figure,
)

MOTZKIN = "x^4 y^2 + x^2 y^4 - 3 x^2 y^2 + 1"
DISC = "(x - 1)^2 + (y + 1)^2 <= 0.04"


def wellmeier_motzkin() -> Drawn:
    """Motzkin's polynomial, which is nonnegative and has four zeros."""
    figure, (axes,) = panels(1, height=4.2, in_space=[0])
    x, y, grid = plane((-1.25, 1.25), (-1.25, 1.25), 105)
    values = mx.polynomial(MOTZKIN)(grid)
    zeros = solved(mx.minimize(MOTZKIN, "x^2 + y^2 <= 4")).points
    heights = values.reshape(x.shape)
    axes.computed_zorder = False
    axes.plot_surface(x, y, heights, cmap="viridis", rcount=105, ccount=105)
    axes.plot(*zeros.T, 0, "*", color=RED, mec="white", ms=11, zorder=5, label="zeros")
    axes.view_init(48, -65)
    label_space(axes, "", ["$x$", "$y$", "$M(x, y)$"], (4, 4, 2))
    add_legend(figure)
    return figure, {"x": grid[:, 0], "y": grid[:, 1], "M": values}, {}


def wellmeier_sets() -> Drawn:
    """Compact basic semialgebraic sets, of our own choice. An equation is two inequalities."""
    sets = {
        "a disc": "x^2 + y^2 <= 1",
        "a triangle": "x >= -1, y >= -1, x + y <= 0",
        "two pieces": "x^2 + y^2 <= 1, x^2 - y^2 >= 1/5",
        "a circle": "x^2 + y^2 = 1",
    }
    figure, grid = panels(4, across=2)
    x, y, points = plane((-1.25, 1.25), (-1.25, 1.25), 200)
    columns = {"x": points[:, 0], "y": points[:, 1]}
    for axes, (name, text) in zip(grid, sets.items(), strict=True):
        domain = mx.Domain(text)
        least = np.min([g(points) for g in (*domain.inequalities, *domain.equalities)], axis=0)
        columns[f"{name}, least constraint"] = least
        if not domain.equalities:
            axes.contourf(x, y, least.reshape(x.shape), [0, 1e9], colors=[SKY])
        axes.contour(x, y, least.reshape(x.shape), [0], colors=[BLUE])
        formula = text.replace("<=", r"\leq").replace(">=", r"\geq").replace(", ", r",\ ")
        label_plane(axes, f"${formula}$", ["$x$", "$y$"])
    return figure, columns, {}


def wellmeier_sos_tests() -> Drawn:
    """Motzkin's polynomial M is no sum of squares, but (x² + y²) M is one.

    On the left is the spectrum of the moment matrix of a functional that is nonnegative on squares
    and negative on M. On the right is that of a Gram matrix of the product.
    """
    alone: Any = mx.sos(MOTZKIN)
    product: Any = mx.sos(MOTZKIN, denominator="x^2 + y^2")
    figure, row = panels(2)
    shown = [
        (
            f"$M$: no, $L(M) = {alone.witness.value:.3g}$",
            "moment matrix",
            alone.witness.moment_matrix(),
        ),
        ("$(x^2 + y^2)\\,M$: yes", "Gram matrix", product.gram),
    ]
    parts = []
    for axes, (title, name, matrix) in zip(row, shown, strict=True):
        values = np.linalg.eigvalsh(matrix)[::-1]
        numbers = np.arange(1, len(values) + 1)
        axes.plot(numbers, values, "o", color=BLUE)
        axes.set(
            title=title, xlabel="number", ylabel=f"eigenvalue of the {name}", xticks=numbers[::2]
        )
        parts.append({"matrix": name, "number": numbers, "eigenvalue": values})
    row[0].set_yscale("log")
    facts = {
        "M is a sum of squares (1 for yes)": alone.is_sos,
        "the product is one": product.is_sos,
    }
    return figure, joined(parts), facts


def wellmeier_lower_bounds() -> Drawn:
    """Lower bounds on Motzkin's polynomial on the disc of radius 0.2 at (1, -1).

    The minimum is 0. From the lowest order on, the solver's values are 0 within their errors.
    """
    results = list(map(solved, mx.hierarchy(MOTZKIN, DISC, range(3, 9))))
    columns = {
        "order": [r.order for r in results],
        "SOS value": [r.sos_value for r in results],
        "moment value": [r.moment_value for r in results],
        "error": [r.error for r in results],
    }
    figure, (axes,) = panels(1)
    axes.plot(columns["order"], np.abs(columns["SOS value"]), "o-", color=BLUE, label="|SOS value|")
    axes.plot(columns["order"], columns["error"], "s--", color=RED, label="estimated error")
    axes.set(xlabel="order $d$", ylabel="distance from the minimum", yscale="log")
    add_legend(figure)
    return figure, columns, {}


def wellmeier_moment_log() -> Drawn:
    """The mean point of the moment relaxation on the small disc, and its test at each order.

    Here g is the constraint's value at the mean, and the gap is between M there and the bound.
    """
    rows = []
    for result in map(solved, mx.hierarchy(MOTZKIN, DISC, range(3, 14))):
        mean = result.mean_test
        (x, y), value = mean.point, result.moment_value
        g = 0.04 - (x - 1) ** 2 - (y + 1) ** 2
        rows.append(
            {
                "d": result.order,
                "bound": value,
                "x": x,
                "y": y,
                "g": g,
                "gap": abs(mean.value - value),
            }
        )
    facts = {f"{name}, d = {row['d']}": row[name] for row in rows for name in row}
    return table_figure(joined(rows)), joined(rows), facts
