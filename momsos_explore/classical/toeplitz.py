"""The trigonometric moment problem, in exact arithmetic, by Szegő's recursion.

The pivots of the Toeplitz matrix are the integrals of |Φ|² for the monic orthogonal polynomials Φ
in z = exp(it). A pivot of 0 leaves only the measure on the roots of its Φ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from ..algebra.echelon import rational
from ..progress import report
from .decision import Decision

# A real and an imaginary part: two numbers, or two polynomials.
Pair = tuple[Any, Any]
_Z = flint.fmpq_poly([0, 1])


def _times(a: Pair, b: Pair) -> Pair:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def _mirrored(p: Pair, degree: int) -> Pair:
    """z^degree times the conjugate of p, on the circle."""
    real, imaginary = (flint.fmpq_poly([part[k] for k in range(degree, -1, -1)]) for part in p)
    return real, -imaginary


def decide(moments: Sequence[tuple[Fraction, Fraction]], tolerance: Fraction) -> Decision:
    given = [(rational(a), rational(b)) for a, b in moments]
    size = max(abs(a) + abs(b) for a, b in given)

    def integral(p: Pair, shift: int) -> Pair:
        """Of p times z^shift."""
        powers = range(shift, shift + max(p[0].length(), p[1].length()))
        terms = [
            _times(
                (p[0][k - shift], p[1][k - shift]),
                given[k] if k >= 0 else (given[-k][0], -given[-k][1]),
            )
            for k in powers
        ]
        return sum(t[0] for t in terms), sum(t[1] for t in terms)

    phi: Pair = (_Z**0, 0 * _Z)
    for k in range(len(given)):
        report("testing the moments", k / len(given))
        mirror = _mirrored(phi, k)
        square = _times(phi, mirror)
        doubt = rational(tolerance) * size * sum(abs(c) for part in square for c in part.coeffs())
        if (pivot := integral(square, -k)[0]) < -doubt:
            return Decision("negative", k)
        if pivot <= doubt:
            later = (
                j
                for j in range(k + 1, len(given))
                if max(map(abs, integral(square, j - 2 * k))) > doubt
            )
            broken = next(later, None)
            return Decision(
                "unique" if broken is None else "inconsistent", k, *_atoms(phi, given), broken
            )
        # After the last moment, any factor of modulus 1 puts the next on the edge of its range.
        factor = [x / pivot for x in integral(phi, 1)] if k + 1 < len(given) else [1, 0]
        step = _times((factor[0], factor[1]), mirror)
        phi = _Z * phi[0] - step[0], _Z * phi[1] - step[1]
    return Decision("many", len(given), *_atoms(phi, given))


def _atoms(phi: Pair, moments: Sequence[Pair]) -> tuple[list[float], list[float]]:
    """The angles of the roots. The weight of each is the integral of its Lagrange polynomial."""
    degree = phi[0].degree()
    with flint.ctx.workprec(bits := 256 + 16 * degree):
        p = flint.acb_poly([flint.acb(phi[0][k], phi[1][k]) for k in range(degree + 1)])
        values, found = [flint.acb(*m) for m in moments], []
        for root in p.roots(tol=2.0**-120, maxprec=8 * bits) if degree else []:
            others = p // flint.acb_poly([-root.mid(), 1])
            weight = sum(c * m for c, m in zip(others.coeffs(), values, strict=False)) / others(
                root.mid()
            )
            found.append((principal(float(np.angle(complex(root.mid())))), float(weight.real)))
    return [angle for angle, _ in sorted(found)], [weight for _, weight in sorted(found)]


def principal(angle: float) -> float:
    """In [-π, π). An angle within rounding of π is -π."""
    angle = math.remainder(angle, math.tau)
    return -math.pi if angle > math.pi - 1e-12 else 0.0 if abs(angle) < 1e-30 else angle
