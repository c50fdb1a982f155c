"""Minimization in one variable, where the lowest order is exact (Meziat, section 4).

By the theorem of Markov and Lukács, a polynomial of degree 2n that is nonnegative on [a, b] is
σ + (x - a)(b - x) τ, and one of degree 2n + 1 is (x - a) σ + (b - x) τ, with no term of higher
degree. Half-lines and the line are alike. For an odd degree, the presolve leaves just those blocks.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..algebra.bounding import is_bounded
from ..algebra.coefficients import to_float
from ..algebra.display import read_only
from ..algebra.frame import Frame
from ..measures.atoms import fit_weights
from ..measures.extremes import falls_without_end, minimizers
from ..measures.intervals import pieces_of, univariate
from ..sdp.options import Options
from . import reasons
from .attempt import Attempt
from .problem import Problem
from .relax import prepare, relax
from .result import Relaxation


def minimize_on_line(
    problem: Problem, options: Options, products: bool, climb: Callable[[], Relaxation]
) -> Relaxation:
    """The roots of the derivative polish the program's points, and show that none is missing."""
    domain = problem.domain
    pieces, p = pieces_of(domain), univariate(problem.minimized)
    if not pieces or p.degree() < 1 or falls_without_end(p, pieces):
        return climb()
    value, points = minimizers(p, pieces)
    linear_ends = sum(g.degree == 1 for g in domain.inequalities) == len(domain.inequalities) == 2
    borrows = linear_ends and p.degree() % 2 == 0 and is_bounded(pieces[0]) and not products
    first = prepare(problem, problem.least_order, options, products or borrows)
    for attempt in _in_several_frames(first, points):
        if (found := _confirmed(relax(problem, attempt), value, points)) is not None:
            certificate = found.certificate
            return replace(
                found, certificate=certificate and replace(certificate, _borrows=borrows)
            )
    climbed = climb()
    return _confirmed(climbed, value, points) or climbed


def _in_several_frames(first: Attempt, points: Sequence[Fraction]) -> Iterator[Attempt]:
    yield first
    if first.cone.scaling is not None and (reach := max(abs(points[0]), abs(points[-1]))):
        frames = [Frame.near([Fraction(0)], [reach])]
        if len(points) > 1:
            frames.append(
                Frame.near([(points[0] + points[-1]) / 2], [(points[-1] - points[0]) / 2])
            )
        for frame in frames:
            cone = replace(first.cone, scaling=frame)
            yield Attempt(first.objective, cone, first.options)


def _confirmed(
    result: Relaxation, value: Fraction, points: Sequence[Fraction]
) -> Relaxation | None:
    """`result` with the true minimizers, if its bound is their value."""
    problem, truth = result._problem, result._problem.sign * to_float(value) + 0.0
    scale = max(result._size, abs(truth))
    if not result.status.has_value or result.error > 1e-5 * scale:
        return None
    if abs(result.sos_value - truth) > 3 * result.error + 1e-13 * scale:
        return None
    moments = result._moments
    weights = fit_weights(moments, np.array([moments.frame.local_point([x]) for x in points]))
    return replace(
        result,
        reason=reasons.attained(problem, len(points), True).replace("The moments show", "There is"),
        bound=truth,
        error=max(result.error, abs(result.sos_value - truth) + math.ulp(truth)),
        points=read_only([[to_float(x)] for x in points]),
        weights=read_only(weights),
        complete=True,
        best_point=read_only([to_float(points[0])]),
        best_value=truth,
        _final=True,
    )
