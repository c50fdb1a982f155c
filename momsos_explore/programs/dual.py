"""Solves a sum-of-squares program through its moment side.

To minimize c·u such that each p_k0 + Σ u_i p_ki lies in a cone, take a functional L_k for each
cone and minimize Σ L_k(p_k0) such that Σ_k L_k(p_ki) = c_i. The optimum is minus that value,
and u is the multiplier of these equations.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..algebra import terms as arithmetic
from ..algebra.coefficients import log_size, to_float, to_fraction
from ..algebra.echelon import CONSTANT, IRRATIONAL_NOISE, Echelon, Form, fraction, rational
from ..algebra.evaluation import Array
from ..algebra.frame import largest_coefficient
from ..algebra.polynomial import constant, polynomial, terms_in
from ..lower.certificate import Certificate
from ..lower.proving import Claim
from ..lower.rational import RationalCertificate, assemble
from ..measures.functional import Functional
from ..measures.moments import Moments
from ..progress import task
from ..sdp.cone import Cone
from ..sdp.faces import exact_squares
from ..sdp.options import Options
from ..sdp.program import MatrixProgram
from ..sdp.rounding import Square
from ..sdp.scaling import choose_frame
from ..sdp.separation import separating_functional
from ..sdp.sequence import MomentSequence
from ..sdp.size import check_smallest_size, check_total_size
from ..sdp.solve import solve
from ..sdp.status import Status
from ..sdp.threads import one_blas_thread
from .expression import KNOWN, Expression
from .solution import Constraint, Outcome, evaluated

_EXACT_ROWS = 40


def solve_program(
    goal: Expression,
    constraints: Sequence[Constraint],
    equations: Sequence[Expression],
    options: Options,
) -> Outcome:
    relations = _solved(equations)
    if relations is None:
        return Outcome(Status.INFEASIBLE)
    with task("the program"), one_blas_thread():
        dual = _Dual(constraints, relations, options)
        costs = {k: to_fraction(constant(p)) for k, p in _free(goal, relations)._parts.items()}
        costs.pop(KNOWN, None)
        outcome = dual.optimum(costs) if costs else dual.feasible_point()
        if outcome.status is Status.UNBOUNDED:
            # An impossible moment side leaves open whether any point is feasible at all.
            status = dual.feasible_point().status
            return outcome if status.has_value else Outcome(status)
        return outcome


def _solved(equations: Sequence[Expression]) -> Echelon | None:
    """The linear equations between the unknowns, solved; None if they contradict each other."""
    parts = [p for equation in equations for p in equation._parts.values()]
    exact = all(arithmetic.is_rational(p.terms) for p in parts)
    relations = Echelon(noise=0 if exact else IRRATIONAL_NOISE)
    for equation in equations:
        rows = defaultdict(list)
        for key, p in equation._parts.items():
            for exponent, c in terms_in(p, equation.variables).items():
                rows[exponent].append((CONSTANT if key == KNOWN else key, rational(c)))
        if any(relations.add(row) for row in rows.values()):
            return None
    return relations


def _free(expression: Expression, relations: Echelon) -> Expression:
    """`expression` in the unknowns that the equations leave free."""
    parts = {k: p for k, p in expression._parts.items() if k not in relations.rules}
    for pivot in expression._parts.keys() & relations.rules.keys():
        for key, c in relations.rules[pivot].items():
            parts[key] = parts.get(key, polynomial(0)) + expression._parts[pivot] * fraction(c)
    return Expression(parts, expression._names)


class _Part:
    """One constraint: its local polynomials, divided by `size`, and its moment sequence."""

    def __init__(self, constraint: Constraint, free: Expression) -> None:
        self.constraint = constraint
        domain = constraint.domain
        check_smallest_size(domain, free.degree)
        terms = {key: terms_in(p, domain.variables) for key, p in free._parts.items()}
        frame = choose_frame(domain, [terms[KNOWN]] if KNOWN in terms else [])
        self.cone = Cone(domain, constraint.order, frame)
        self.local = {key: frame.to_local(part) for key, part in terms.items()}
        self.size = Fraction(1)

    def build(self, units: Mapping[int, Fraction], options: Options, first_column: int) -> None:
        sizes = [largest_coefficient(p) / units[k] for k, p in self.local.items() if k != KNOWN]
        self.size = max(sizes, default=largest_coefficient(self.local.get(KNOWN, {})))
        self.local = {key: arithmetic.scaled(p, 1 / self.size) for key, p in self.local.items()}
        self.sequence = MomentSequence(self.cone, list(self.local.values()), options, first_column)

    def claim(self, values: Mapping[int, Fraction], solver: str) -> Claim:
        variables = self.cone.domain.variables
        f = polynomial(evaluated(self.constraint._expression, values), variables)
        return Claim(f, Fraction(0), "min", polynomial(1, variables), self.cone, solver)


class _Dual:
    def __init__(
        self, constraints: Sequence[Constraint], relations: Echelon, options: Options
    ) -> None:
        self._relations, self._options = relations, options
        self._parts = [_Part(c, _free(c._expression, relations)) for c in constraints]
        # How much each unknown moves its constraints, so that none dominates by its units.
        self._units: dict[int, Fraction] = {}
        for part in self._parts:
            for key, terms in part.local.items():
                self._units[key] = max(
                    self._units.get(key, Fraction(0)), largest_coefficient(terms)
                )
        self._forms: defaultdict[int, Form] = defaultdict(dict)
        first_column = 0
        for count, part in enumerate(self._parts, start=1):
            part.build(self._units, options, first_column)
            check_total_size([built.sequence.size for built in self._parts[:count]])
            first_column += part.sequence.column_count
            for key, terms in part.local.items():
                self._forms[key] |= part.sequence.form(terms)
        self._objective = self._forms.pop(KNOWN, {})
        self._blocks = tuple(block for part in self._parts for block in part.sequence.blocks)
        self._noise = max((part.sequence.noise for part in self._parts), default=0)
        self._tagged = Echelon(noise=self._noise)
        for key, form in self._forms.items():
            self._tagged.add([*form.items(), (-1 - key, rational(1))])

    def _eliminated(self, costs: Mapping[int, Fraction]) -> tuple[MatrixProgram, Echelon] | None:
        equations = Echelon(noise=self._noise)
        for key in sorted(self._forms.keys() | costs.keys()):
            form = self._forms.get(key, {})
            if equations.add([*form.items(), (CONSTANT, rational(-costs.get(key, 0)))]):
                return None
        program = MatrixProgram(self._objective, self._blocks, (), self._noise)
        return program.substituted(equations), equations

    def _unknowns(self, pairing: Iterable[tuple[int, Any]]) -> dict[int, Fraction]:
        """The free u for which the constraints' polynomials are those of the Gram matrices."""
        remainder = self._tagged.reduce([*self._objective.items(), *((k, -c) for k, c in pairing)])
        return {-1 - tag: fraction(c) for tag, c in remainder.items() if tag < 0}

    def _with_dependent(self, free: Mapping[int, Fraction]) -> dict[int, Fraction]:
        solution = self._relations.solution({key: rational(value) for key, value in free.items()})
        return {key: fraction(value) for key, value in solution.items()}

    def _spans(self) -> list[range]:
        ends = [0, *accumulate(len(part.sequence.blocks) for part in self._parts)]
        return [range(start, stop) for start, stop in pairwise(ends)]

    def feasible_point(self) -> Outcome:
        eliminated = self._eliminated({})
        assert eliminated is not None
        program = eliminated[0]
        size = max(map(abs, program.objective.values()), default=rational(1))
        unit = replace(program, objective={k: c / size for k, c in program.objective.items()})
        if not (self._noise or self._relations._noise):
            small = max(map(len, program.blocks), default=0) <= _EXACT_ROWS
            squares = exact_squares(unit, self._options.solver) if small else None
            if squares is not None:
                return self._exact([s._replace(weight=s.weight * size) for s in squares])
        outcome = self.optimum({})
        if outcome.status.has_value and separating_functional(unit, self._options.solver):
            return Outcome(Status.INFEASIBLE)
        return outcome

    def _exact(self, squares: Sequence[Square]) -> Outcome:
        pairing = (
            (column, s.weight * a * b * c)
            for s in squares
            for i, a in enumerate(s.vector)
            for j, b in enumerate(s.vector)
            if a and b
            for column, c in self._blocks[s.block].form(i, j).items()
        )
        values = self._with_dependent(self._unknowns(pairing))
        certificates = []
        for part, span in zip(self._parts, self._spans(), strict=True):
            claim = part.claim(values, self._options.solver)
            own = [s._replace(block=s.block - span.start) for s in squares if s.block in span]
            target = arithmetic.scaled(part.cone.frame.to_local(claim.f.terms), 1 / part.size)
            terms = assemble(part.sequence, target, part.size, own)
            proof = RationalCertificate(
                claim.f, part.cone.domain, "min", Fraction(0), claim.denominator, *terms
            )
            if not proof.verify():
                return self.optimum({})
            certificates.append(Certificate.of_proof(claim, proof))
        functionals = [self._functional(part, {}, 0) for part in self._parts]
        return Outcome(Status.OPTIMAL, values, 0.0, certificates, functionals)

    def optimum(self, costs: Mapping[int, Fraction]) -> Outcome:
        if (eliminated := self._eliminated(costs)) is None:
            return Outcome(Status.UNBOUNDED)
        # Scale both sides to size 1: the moments by `mass`, and the Gram matrices by `height`.
        constants = [rule.get(CONSTANT, 0) for rule in eliminated[1].rules.values()]
        mass = max(map(abs, constants), default=0) or rational(1)
        slopes = [c for column, c in eliminated[0].objective.items() if column >= 0]
        height = max(map(abs, slopes), default=rational(1))
        equations = tuple(
            form | ({CONSTANT: -rational(costs[key]) / mass} if key in costs else {})
            for key, form in self._forms.items()
        )
        objective = {column: c / height for column, c in self._objective.items()}
        program = MatrixProgram(objective, self._blocks, equations, self._noise)
        solution = solve(program, self._options, accuracy=1e-11)
        if not solution.status.has_value:
            swapped = {Status.UNBOUNDED: Status.INFEASIBLE, Status.INFEASIBLE: Status.UNBOUNDED}
            return Outcome(swapped.get(solution.status, Status.FAILED))

        pairing = (
            (column, rational(value) * height)
            for block, gram in zip(self._blocks, solution.grams, strict=True)
            for column, value in block.pairing(gram)
        )
        free = self._shortened(self._unknowns(pairing))
        values = self._with_dependent(free)
        reached = sum(cost * free.get(key, 0) for key, cost in costs.items())
        scale = fraction(mass * height)
        error = to_float(
            abs(reached + scale * Fraction(solution.dual)) + scale * Fraction(solution.error)
        )
        certificates = [
            self._certificate(part, values, [solution.grams[k] for k in span], fraction(height))
            for part, span in zip(self._parts, self._spans(), strict=True)
        ]
        functionals = [
            self._functional(part, solution.determined, float(mass)) for part in self._parts
        ]
        return Outcome(solution.status, values, error if costs else 0.0, certificates, functionals)

    def _shortened(self, free: Mapping[int, Fraction]) -> dict[int, Fraction]:
        """Decimals that move no constraint by more than 1e-12 of its size."""
        steps: dict[int, Fraction] = {}
        for part in self._parts:
            weights = {**free, KNOWN: Fraction(1)}
            total = arithmetic.total(
                arithmetic.scaled(p, weights.get(k, 0)) for k, p in part.local.items()
            )
            size = max(largest_coefficient(p) if p else 0 for p in (total, part.local.get(KNOWN)))
            for key in part.local.keys() & free.keys() if size else ():
                step = size / largest_coefficient(part.local[key]) / 10**12
                steps[key] = min(step, steps.get(key, step))
        shortened = dict(free)
        for key, step in steps.items():
            unit = Fraction(10) ** math.floor(log_size(step) / math.log(10))
            shortened[key] = round(free[key] / unit) * unit
        return shortened

    def _certificate(
        self, part: _Part, values: Mapping[int, Fraction], grams: Sequence[Array], height: Fraction
    ) -> Certificate:
        claim = part.claim(values, self._options.solver)
        return Certificate(claim, part.size * height, part.sequence.rows, grams)

    @staticmethod
    def _functional(part: _Part, values: Mapping[int, float], mass: float) -> Functional:
        local = part.sequence.moments(values) * mass / to_float(part.size)
        local, cone = local if mass else np.zeros(len(local)), part.cone
        return Functional(Moments(cone.domain.variables, cone.frame, cone.order, local))
