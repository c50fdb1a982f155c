"""Linear equations between a program's unknowns, solved exactly before anything else."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..algebra import Polynomial, terms as arithmetic
from ..algebra.numbers.coefficients import to_fraction
from ..algebra.numbers.echelon import CONSTANT, IRRATIONAL_NOISE, Echelon, fraction, rational
from ..algebra.polynomial import terms_in
from ..algebra.scaling import largest_coefficient
from .expression import KNOWN, Expression


class Relations:
    """Each of `equations` is the zero polynomial."""

    def __init__(self, equations: Sequence[Expression]) -> None:
        self.equations = tuple(equations)
        parts = [p for equation in equations for p in equation._parts.values()]
        self.noise = 0 if all(arithmetic.is_rational(p.terms) for p in parts) else IRRATIONAL_NOISE
        self._solved = Echelon(noise=self.noise)
        self._freed: dict[Expression, Expression] = {}
        self.consistent = True
        for equation in equations:
            rows = defaultdict(list)
            for key, p in equation._parts.items():
                for exponent, c in terms_in(p, equation.variables).items():
                    rows[exponent].append((CONSTANT if key == KNOWN else key, rational(c)))
            for row in rows.values():
                self.consistent &= not self._solved.add(row)

    def free(self, expression: Expression) -> Expression:
        """`expression` in the unknowns that the equations leave free."""
        if expression not in self._freed:
            self._freed[expression] = self._substituted(expression)
        return self._freed[expression]

    def _substituted(self, expression: Expression) -> Expression:
        rules = self._solved.rules
        parts = {key: p for key, p in expression._parts.items() if key not in rules}
        for pivot in expression._parts.keys() & rules.keys():
            for key, c in rules[pivot].items():
                p = expression._parts[pivot]
                share = Polynomial(arithmetic.scaled(p.terms, fraction(c)), p.variables)
                total = parts[key] + share if key in parts else share
                parts[key] = self._without_noise(total, share) if self.noise else total
        return Expression(parts, expression._names)

    def _without_noise(self, total: Polynomial, summand: Polynomial) -> Polynomial:
        floor = largest_coefficient(summand.terms) * fraction(rational(1) * self.noise)
        kept = {e: c for e, c in total.terms.items() if abs(to_fraction(c)) > floor}
        return Polynomial(kept, total.variables)

    def completed(self, free: Mapping[int, Fraction]) -> dict[int, Fraction]:
        solution = self._solved.solution({key: rational(value) for key, value in free.items()})
        return {key: fraction(value) for key, value in solution.items()}
