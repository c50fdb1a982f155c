"""Minimization in one variable, where the lowest order is exact (Meziat, section 4).

By the theorem of Markov and Lukács, a polynomial of degree 2n that is nonnegative on [a, b] is
σ + (x - a)(b - x) τ, and one of degree 2n + 1 is (x - a) σ + (b - x) τ, with no term of higher
degree. Half-lines and the line are alike. For an odd degree, the presolve leaves just those blocks.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..algebra import Scaling, to_float
from ..algebra.critical_points import falls_without_end, is_rounded, minimizers
from ..algebra.numbers.arrays import NOISE
from ..algebra.sets.bounding_box import is_bounded
from ..algebra.sets.intervals import pieces_of, univariate
from ..algebra.terms import is_rational
from ..relaxation.local_search.feasible_points import FeasiblePoint
from ..relaxation.moment_relaxation import MomentRelaxation
from ..relaxation.problem import Problem
from . import explanations
from .finding import Finding


class Univariate(NamedTuple):
    """The minimum and all minimizers, from the roots of the derivative.

    `borrows` says that the lowest order needs the product of the interval's two ends.
    """

    value: Fraction
    points: Sequence[Fraction]
    borrows: bool

    @classmethod
    def of(cls, problem: Problem, products: bool) -> Univariate | None:
        if len((domain := problem.domain).variables) != 1:
            return None
        pieces, p = pieces_of(domain), univariate(problem.minimized)
        if not pieces or p.degree() < 1 or falls_without_end(p, pieces):
            return None
        linear_ends = [g.degree for g in domain.inequalities] == [1, 1]
        borrows = linear_ends and p.degree() % 2 == 0 and is_bounded(pieces[0]) and not products
        value, points, doubt = minimizers(p, pieces, is_rational(problem.minimized))
        # Terms that cancel can use up all the digits of an irrational coefficient.
        return cls(value, points, borrows) if doubt <= Fraction(NOISE) * (1 + abs(value)) else None

    def scalings(self) -> Iterator[Scaling]:
        """Those in which the minimizers are of size 1."""
        first, last = self.points[0], self.points[-1]
        if reach := max(abs(first), abs(last)):
            yield Scaling.near([Fraction(0)], [reach])
        if first < last:
            yield Scaling.near([(first + last) / 2], [(last - first) / 2])

    def finding(self, scaling: Scaling) -> Finding:
        points = [
            FeasiblePoint((x,), self.value, 0.0, True, not is_rounded(x), scaling)
            for x in self.points
        ]
        return Finding(self.value, points, True, explanations.BY_ROOTS)

    def is_reached_by(self, relaxation: MomentRelaxation) -> bool:
        """Whether its value is the minimum, as far as its error tells."""
        slack = 3 * relaxation.error + NOISE * to_float(max(relaxation.size, abs(self.value)))
        return self.value - relaxation.lower <= slack
