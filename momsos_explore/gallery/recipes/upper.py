"""Heß's chapter 5, and Lasserre's table: upper bounds."""

from __future__ import annotations

from collections.abc import Iterable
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
    label_space,
    panels,
    plane,
    solved,
    table_figure,
)

FUNCTIONS = {
    "Booth": mx.examples.booth,
    "Matyas": mx.examples.matyas,
    "Camel": mx.examples.three_hump_camel,
    "Motzkin": mx.examples.motzkin_box,
}


def bounds(example: Any, method: str, orders: Iterable[int]) -> list[float]:
    return [solved(mx.upper_bound(example.f, example.domain, d, method)).bound for d in orders]


def as_table(columns: Columns) -> Drawn:
    """The first column has the orders."""
    (letter, orders), *others = columns.items()
    facts = {
        f"{name}, {letter} = {order}": value
        for name, values in others
        for order, value in zip(orders, values, strict=True)
    }
    return table_figure(columns), columns, facts


def side_by_side(letter: str, orders: range, methods: dict[str, str]) -> Columns:
    return {letter: list(orders)} | {
        f"{name}, {label}": bounds(example, method, orders)
        for name, example in FUNCTIONS.items()
        for label, method in methods.items()
    }


def hess_5_1() -> Drawn:
    """The best densities of Schmüdgen's type gather at the four minimizers of Motzkin's polynomial.

    They are densities with respect to the Chebyshev probability measure. The best one need not be
    unique, so each is averaged over the symmetries of the square, which keeps its bound.
    """
    figure, row = panels(2, height=3.6, in_space=(0, 1))
    x, y, grid = plane((-1, 1), (-1, 1), 81)
    motzkin, columns, facts = mx.examples.motzkin_box, {"x1": grid[:, 0], "x2": grid[:, 1]}, {}
    for axes, d in zip(row, (6, 8), strict=True):
        result = solved(mx.upper_bound(motzkin.f, motzkin.domain, d, "schmudgen"))
        own = result.density(grid).reshape(x.shape)
        density = np.mean([np.rot90(side, k) for side in (own, own.T) for k in range(4)], axis=0)
        columns[f"degree {2 * d}"] = density.ravel()
        facts[f"bound, d = {d}"] = result.bound
        axes.plot_surface(x, y, density, cmap="viridis", rcount=81, ccount=81)
        axes.view_init(42, -65)
        label_space(axes, f"degree {2 * d}", ["$x_1$", "$x_2$", "density"])
    return figure, columns, facts


def hess_5_2() -> Drawn:
    """Jackson's kernels of degree d at 0, as lines, and the Gaussians that they are close to."""
    figure, (axes,) = panels(1, height=3.8)
    x = np.linspace(-0.8, 0.8, 641)
    columns = {"x": x}
    styles = {8: (GREEN, "o"), 16: ("black", "s"), 32: (BLUE, "^"), 64: (RED, "D")}
    for d, (colour, marker) in styles.items():
        kernel = solved(mx.upper_bound("x^2", "x^2 <= 1", d // 2, "jackson", center=[0])).kernel
        columns |= {f"kernel, d = {d}": kernel(x), f"Gaussian, d = {d}": kernel.gaussian(x)}
        dots = x[:: max(8, 256 // d)]
        axes.plot(x, kernel(x), color=colour, lw=1.2)
        axes.plot(dots, kernel.gaussian(dots), marker, color=colour, ms=3.5, mfc="none", mew=0.7)
        axes.plot([], [], marker=marker, color=colour, ms=4, mfc="none", lw=1.2, label=f"$d = {d}$")
    axes.set(xlabel="$x$", ylabel="density")
    add_legend(figure, 2)
    return figure, columns, {}


def hess_5_3() -> Drawn:
    """Upper bounds from sums of squares, and from Schmüdgen's type. Each minimum is 0."""
    figure, grid = panels(4, across=2, height=2.8)
    columns = side_by_side("d", range(3, 21), {"SOS": "sos", "Schmudgen": "schmudgen"})
    facts = {}
    for axes, (name, example) in zip(grid, FUNCTIONS.items(), strict=True):
        d, squares, products = columns["d"], columns[f"{name}, SOS"], columns[f"{name}, Schmudgen"]
        axes.plot(d, squares, "o--", color=BLUE, mfc="white", ms=4, label="sums of squares")
        axes.plot(d, products, "s-", color=RED, ms=3, lw=1.2, label="Schmüdgen's type")
        axes.set(
            title=example.title, xlabel="$d$", ylabel="upper bound", ylim=0, xticks=range(4, 21, 4)
        )
        kernel = solved(mx.upper_bound(example.f, example.domain, 8, "jackson")).kernel
        facts[f"D_f, {name}"] = kernel.constant
    add_legend(figure)
    return figure, columns, facts


def hess_table_5_1() -> Drawn:
    """Upper bounds from densities of Schmüdgen's type and degree 2d, with the Chebyshev measure."""
    orders = range(3, 25)
    columns = {"d": list(orders)} | {
        name: bounds(example, "schmudgen", orders) for name, example in FUNCTIONS.items()
    }
    for name, make in [
        ("Styblinski-Tang", mx.examples.styblinski_tang),
        ("Rosenbrock", mx.examples.rosenbrock),
    ]:
        columns[f"{name}, n = 2"] = bounds(make(2), "schmudgen", orders)
        columns[f"{name}, n = 3"] = [np.nan, *bounds(make(3), "schmudgen", range(4, 13))] + [
            np.nan
        ] * 12
    return as_table(columns)


def hess_table_5_2() -> Drawn:
    """Upper bounds of degree 2d: sums of squares with the uniform measure, and Schmüdgen's type."""
    return as_table(side_by_side("d", range(3, 21), {"SOS": "sos", "Schmudgen": "schmudgen"}))


def lasserre_table_1() -> Drawn:
    """Upper bounds from squares in two variables, and from squares in the value of f alone."""
    return as_table(side_by_side("r", range(5, 7), {"SOS": "sos", "pushforward": "pushforward"}))
