"""The minimum of a trigonometric polynomial, by the Toeplitz program (Meziat, section 4.2)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from ..algebra import Array, Displayed, read_only, to_float
from ..algebra.critical_points import lowest
from ..algebra.evaluation import read_points
from ..algebra.exact_ring import complex_product
from ..algebra.names import latex_name
from ..algebra.numbers.arrays import TINY
from ..algebra.numbers.echelon import fraction, rational
from ..algebra.sets.intervals import real_roots
from ..algebra.typesetting.display import point_latex, point_texts, stacked
from ..algebra.typesetting.printing import number_latex, rounded, text_to_latex
from ..drawing.plot import render, scene_of
from ..errors import blame
from ..progress import task
from ..sdp.options import Options
from ..sdp.status import Status
from ..sdp.threads import one_blas_thread
from .fourier import read_series
from .reading import FLOAT_TOLERANCE
from .toeplitz import principal

# Irrational coefficients have 128 bits, or 38 digits, and sums of them lose a few.
_NOISE = Fraction(1, 10**34)


@dataclass(frozen=True, eq=False, repr=False)
class TrigonometricMinimum(Displayed):
    """Call it on angles for the polynomial's values.

    Attributes
    ----------
    status : Status
        That of the Toeplitz program; `inaccurate` too if its value is not `bound`.
    bound : float
        The minimum.
    error : float
        How far the program's value may be from it.
    points : ndarray
        All the minimizers, as angles in [-π, π), shape (k, 1). For a constant, only 0.
    weights : ndarray
        Their shares of the program's optimal measure.
    moments : ndarray
        That measure's complex moments m_0 .. m_n.
    coefficients : ndarray
        The c_0 .. c_n of f = Σ c_k exp(ikt), where c_(-k) is the conjugate of c_k.
    """

    variables: tuple[str]
    status: Status
    bound: float
    error: float
    points: Array
    weights: Array
    moments: Array
    coefficients: Array

    @property
    def toeplitz_matrix(self) -> Array:
        """The matrix of `moments`, with m_(i - j) in row i and column j."""
        from scipy.linalg import toeplitz

        return toeplitz(self.moments)

    def __call__(self, angles: Any) -> Any:
        t, single = read_points(angles, self.variables)
        waves = np.exp(1j * t * np.arange(len(self.coefficients)))
        values = 2 * (waves @ self.coefficients).real - self.coefficients[0].real
        return float(values[0]) if single else values

    def plot(self, *, backend: str = "matplotlib") -> Any:
        """The graph over one period, with the minimizers."""
        return render(scene_of(self), backend)

    def _plain(self) -> str:
        places = ", ".join(point_texts(self.points, np.ones(1)))
        return f"min = {rounded(self.bound)} at {self.variables[0]} = {places}"

    def _formula(self) -> str:
        t, terms = latex_name(self.variables[0]), []
        for k, c in enumerate(self.coefficients.tolist()):
            angle = f"{k if k > 1 else ''} {t}"
            waves = (
                [(2 * c.real, rf"\cos {angle}"), (-2 * c.imag, rf"\sin {angle}")]
                if k
                else [(c.real, "")]
            )
            terms += [
                ("" if a == 1 and k else "-" if a == -1 and k else number_latex(Fraction(a), 6))
                + wave
                for a, wave in waves
                if a
            ]
        f = " + ".join(terms[:12] + [r"\cdots"] * (len(terms) > 12)).replace("+ -", "- ") or "0"
        places = r",\ ".join(map(point_latex, point_texts(self.points, np.ones(1))))
        return stacked(
            [
                rf"\text{{minimize}}\ {f}",
                rf"\min = {text_to_latex(rounded(self.bound))} \quad\text{{at }} {t} = {places}",
            ]
        )

    def _meaning(self) -> str:
        if len(self.coefficients) == 1:
            return "The polynomial is constant, so every angle is a minimizer."
        if self.status is Status.OPTIMAL:
            return "The Toeplitz program attains this value, and there is no other minimizer."
        return "This is from the roots of the derivative. The Toeplitz program did not confirm it."


def minimize_trigonometric(f: Any, *, solver: str = "cvxopt") -> TrigonometricMinimum:
    """The minimum of a trigonometric polynomial, and all the angles that attain it.

    Parameters
    ----------
    f : str, or Fourier coefficients
        Text such as ``"cos(3t) + sin(t)^2"``; or the c_0 .. c_n of Σ c_k exp(ikt) over k from -n to
        n, as a list or as a dict by k.

    Examples
    --------
    >>> r = minimize_trigonometric("cos(2t)")
    >>> r.bound, r.points.ravel().round(4)
    (-1.0, array([-1.5708,  1.5708]))
    """
    Options(solver)
    with blame("f"):
        series, variable = read_series(f)
    size = max((abs(a) + abs(b) for a, b in series.values()), default=Fraction(0))
    # What is left of irrational phases that cancel is no term.
    degree = max(
        (k for k, (a, b) in series.items() if (abs(a) + abs(b)) > _NOISE * size), default=0
    )
    exact = [series.get(k, (Fraction(0), Fraction(0))) for k in range(degree + 1)]
    c = np.array([complex(to_float(a), to_float(b)) for a, b in exact])
    value, angles = _minimizers(exact) if degree else (exact[0][0], [0.0])
    bound, waves = to_float(value), np.exp(1j * np.outer(np.arange(degree + 1), angles))
    status, error, moments = Status.OPTIMAL, 0.0, waves.mean(axis=1)
    if degree:
        with task("Toeplitz program"), one_blas_thread():
            status, error, found = _toeplitz_program(c, bound, solver)
        moments = moments if found is None else found
    weights = np.linalg.lstsq(
        np.vstack([waves.real, waves.imag]), np.append(moments.real, moments.imag)
    )[0]
    weights = np.maximum(weights, TINY)
    moments.flags.writeable = c.flags.writeable = False
    points = read_only(angles).reshape(-1, 1)
    return TrigonometricMinimum(
        (variable,), status, bound, error, points, read_only(weights / weights.sum()), moments, c
    )


def _toeplitz_program(c: Array, minimum: float, solver: str) -> tuple[Status, float, Array | None]:
    """The unknowns are the real and the imaginary parts of m_1 .. m_n."""
    from ..sdp.forms import minimize_forms, real_embedding

    degree, each = len(c) - 1, np.eye(2 * len(c) - 1)
    moments = np.vstack([each[0], each[1 : degree + 1] + 1j * each[degree + 1 :]])
    gaps = np.subtract.outer(np.arange(len(c)), np.arange(len(c)))
    matrix = np.where(gaps[:, :, None] >= 0, moments[np.abs(gaps)], moments[np.abs(gaps)].conj())
    verdict = minimize_forms(2 * (c[1:] @ moments[1:]).real, [real_embedding(matrix)], solver)
    if verdict.x is None or not verdict.status.has_value:
        return Status.INACCURATE, math.inf, None
    miss = abs(c[0].real + verdict.dual - minimum)
    agrees = miss <= 3 * verdict.error + FLOAT_TOLERANCE * np.abs(c).sum()
    return (
        verdict.status if agrees else Status.INACCURATE,
        max(miss, verdict.error),
        moments @ np.append(1, verdict.x),
    )


def _minimizers(c: Sequence[tuple[Fraction, Fraction]]) -> tuple[Fraction, list[float]]:
    """With x = tan(t/2), f is a polynomial over (1 + x²)^n, whose critical points are certified."""
    x, degree = flint.fmpq_poly([0, 1]), len(c) - 1
    real, imaginary, square = x**0, 0 * x, 1 + x**2
    top = rational(c[0][0]) * square**degree
    for k, (a, b) in enumerate(c[1:], start=1):
        real, imaginary = complex_product((real, imaginary), (1 - x**2, 2 * x))
        top += 2 * (rational(a) * real - rational(b) * imaginary) * square ** (degree - k)
    slope = top.derivative() * square - 2 * degree * x * top
    roots = real_roots(slope)
    values = [fraction(top(rational(r)) / square(rational(r)) ** degree) for r in roots]
    angles = [principal(2 * math.atan(to_float(r))) for r in roots]
    if slope.degree() < 2 * degree:
        values.append(fraction(top[2 * degree]))
        angles.append(-math.pi)
    size = sum(abs(a) + abs(b) for a, b in c)
    best = sorted({angles[k] for k in lowest(values, [_NOISE * size] * len(values))})
    least = min(values)
    return least if abs(least) > _NOISE * size else Fraction(0), best
