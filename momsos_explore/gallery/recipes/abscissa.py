"""Heß's chapter 2: the abscissa."""

from __future__ import annotations

from typing import Any

import numpy as np

import momsos_explore as mx

from .canvas import (
    BLUE,
    GREEN,
    RED,
    SKY,
    Drawn,
    add_legend,
    label_plane,
    label_space,
    panels,
    plane,
    solved,
)

OSCILLATOR = "s^2 + 2 q s + 1 - 2 q"
CUBIC = "s^3 + s^2/2 + q^2 s + (q - 1/2) q (q + 1/2)"
STIFF = "s^2 + (20 q^2 - 1) s + q + 1/2"
TWO_PARAMETERS = "s^3 + (q1 + 3/2) s^2 + q1^2 s + q1 q2"


def curves(p: str, method: str, orders: list[int], **options: Any) -> Drawn:
    figure, row = panels(len(orders))
    q = np.linspace(-1, 1, 801)
    columns = {"q": q}
    for axes, order in zip(row, orders, strict=True):
        a = solved(mx.approximate_abscissa(p, order, method, **options))
        truth, bound = a.truth(q), a(q)
        columns |= {"abscissa": truth, f"degree {2 * order}": bound}
        side = "upper" if method == "upper" else "lower"
        axes.plot(q, truth, color="black", lw=1.2, label="abscissa")
        axes.plot(q, bound, color=RED, ls="--", label=f"{side} approximation")
        if not a.valid:
            full_height = axes.get_xaxis_transform()
            wrong = bound > truth + 1e-5
            axes.fill_between(q, 0, 1, wrong, color=SKY, transform=full_height, label="not a bound")
        axes.set(title=f"degree {2 * order}", xlabel="$q$", ylabel="real part", xlim=(-1, 1))
        axes.sharey(row[0])
    add_legend(figure)
    return figure, columns, {}


def surfaces(orders: list[int]) -> Drawn:
    figure, row = panels(len(orders) or 1, height=3.8, in_space=(0, 1))
    q1, q2, grid = plane((-1, 1), (-1, 1), 80)
    bounds = [solved(mx.approximate_abscissa(TWO_PARAMETERS, order)) for order in orders or [2]]
    columns = {"q1": grid[:, 0], "q2": grid[:, 1], "abscissa": bounds[0].truth(grid)}
    for axes in row:
        truth = columns["abscissa"].reshape(q1.shape)
        axes.plot_surface(q1, q2, truth, color=SKY, lw=0, rcount=80, ccount=80, label="abscissa")
        axes.computed_zorder = False
        axes.view_init(22, -125)
        label_space(axes, "", ["$q_1$", "$q_2$", "real part"])
    for axes, order, a in zip(row, orders, bounds, strict=False):
        columns[f"degree {2 * order}"] = values = a(grid)
        axes.plot_wireframe(
            q1,
            q2,
            values.reshape(q1.shape),
            color="#5A1E00",
            lw=0.5,
            rcount=16,
            ccount=16,
            label="upper approximation",
        )
        axes.set_title(f"degree {2 * order}")
    if orders:
        add_legend(figure)
    return figure, columns, {}


def regions(shown: list[tuple[str, int]], **options: Any) -> Drawn:
    figure, row = panels(len(shown), height=3.9)
    q1, q2, grid = plane((-1, 1), (-1, 1), 200)
    truth = mx.approximate_abscissa(TWO_PARAMETERS, 2).truth(grid)
    columns = {"q1": grid[:, 0], "q2": grid[:, 1], "abscissa": truth}
    for axes, (method, order) in zip(row, shown, strict=True):
        if method == "hermite":
            bound = solved(mx.stability_region(TWO_PARAMETERS, order, method)).inner
            name, colour, hatch = "inner, Hermite", GREEN, "\\\\\\"
        else:
            bound = solved(mx.approximate_abscissa(TWO_PARAMETERS, order, method, **options))
            name, colour, hatch = "inner, abscissa" if method == "upper" else "outer", RED, "///"
        columns[f"{method}, degree {2 * order}"] = values = bound(grid)
        axes.contourf(q1, q2, truth.reshape(q1.shape), [-1e9, 0], colors=[SKY])
        axes.contour(q1, q2, truth.reshape(q1.shape), [0], colors=[BLUE], linewidths=0.6)
        area = axes.contourf(
            q1, q2, values.reshape(q1.shape), [-1e9, 0], colors="none", hatches=[hatch]
        )
        area.set(edgecolor=colour, linewidth=1)
        axes.fill([], [], fc=SKY, ec=BLUE, label="stable")
        axes.fill([], [], fc="none", ec=colour, hatch=hatch, label=name)
        if name == "outer" and (missed := (truth < 0) & (values > 1e-5)).any():
            axes.plot(*grid[missed].T, "s", color="black", ms=1.5, label="stable, but left out")
        label_plane(axes, f"degree {2 * order}", ["$q_1$", "$q_2$"])
    add_legend(figure)
    return figure, columns, {}


def hess_2_1() -> Drawn:
    """Upper bounds on the abscissa of a damped oscillator. They are loosest at its cusp."""
    return curves(OSCILLATOR, "upper", [2, 5])


def hess_2_2() -> Drawn:
    """Upper bounds for a cubic whose abscissa has three kinks."""
    return curves(CUBIC, "upper", [3, 6])


def hess_2_3() -> Drawn:
    """The abscissa of a cubic with two parameters."""
    return surfaces([])


def hess_2_4() -> Drawn:
    """Upper bounds, as a dark mesh, over the abscissa of the cubic with two parameters."""
    return surfaces([3, 5])


def hess_2_5() -> Drawn:
    """Parameters certified stable by the Hermite matrix, and by the upper bound."""
    return regions([("hermite", 4), ("upper", 5)])


def hess_2_6() -> Drawn:
    """A bound below all the roots follows the least real part, and misses the abscissa."""
    figure, row = panels(2)
    q = np.linspace(-1, 1, 801)
    columns = {"q": q}
    for axes, name, p in zip(row, ["quadratic", "cubic"], [OSCILLATOR, CUBIC], strict=True):
        a = solved(mx.approximate_abscissa(p, 6, "naive"))
        for k, part in enumerate(np.sort(a.roots(q).real).T, start=1):
            columns[f"{name}, real part {k}"] = part
            axes.plot(q, part, color="black", lw=1.2, label="real parts of the roots")
        columns[f"{name}, degree 12"] = a(q)
        axes.plot(q, a(q), color=RED, ls="--", label="lower approximation, degree 12")
        axes.set(title=name, xlabel="$q$", ylabel="real part", xlim=(-1, 1))
    add_legend(figure)
    return figure, columns, {}


def hess_2_7() -> Drawn:
    """Lower bounds for the oscillator, by elementary symmetric functions."""
    return curves(OSCILLATOR, "esf", [3, 5])


def hess_2_8() -> Drawn:
    """Lower bounds for the cubic, by elementary symmetric functions."""
    return curves(CUBIC, "esf", [3, 5])


def hess_2_9() -> Drawn:
    """Regions that hold all stable parameters, by elementary symmetric functions."""
    return regions([("esf", 3), ("esf", 4)])


def hess_2_10() -> Drawn:
    """Gauß-Lucas lower bounds for the oscillator, with d' = 1."""
    return curves(OSCILLATOR, "gauss-lucas", [3, 6], derivative_order=1)


def hess_2_11() -> Drawn:
    """Gauß-Lucas approximations for the cubic, with d' = 4. They cross the abscissa."""
    return curves(CUBIC, "gauss-lucas", [3, 6], derivative_order=4)


def hess_2_12() -> Drawn:
    """Gauß-Lucas lower bounds for a stiff quadratic, with d' = 1."""
    return curves(STIFF, "gauss-lucas", [3, 6], derivative_order=1)


def hess_2_13() -> Drawn:
    """Gauß-Lucas approximations of the stable parameters from outside, with d' = 4.

    The method's second assumption fails near q₁ = 0, and stable points can be left out there.
    """
    return regions([("gauss-lucas", 4), ("gauss-lucas", 6)], derivative_order=4)
