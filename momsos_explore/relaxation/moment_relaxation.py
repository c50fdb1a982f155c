"""Lasserre's relaxation of one order, in one scaling."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..algebra import Array, Domain, Polynomial, Scaling, Terms, terms as arithmetic, to_float
from ..algebra.numbers.coefficients import to_fraction
from ..algebra.numbers.echelon import CONSTANT, rational
from ..algebra.scaling import largest_coefficient
from ..algebra.terms import without_constant
from ..errors import InputError, brief
from ..measures.sequences.atoms import candidate_atoms
from ..measures.sequences.blocks import BlockMoments
from ..measures.sequences.cliques import MOST_POINTS, CliqueMoments
from ..measures.sequences.forms import FormMoments
from ..measures.sequences.moments import Moments
from ..progress import task
from ..sdp.options import Options
from ..sdp.program import MatrixProgram, Symmetries
from ..sdp.solve import DEFAULT_ACCURACY, FINEST_ACCURACY, solve
from ..sdp.status import INACCURATE_ERROR, OPTIMAL_ERROR, Status
from .moment_sequence import MomentSequence
from .problem import Problem
from .quadratic_module import Cliques, QuadraticModule, TermSparsity
from .reductions.cliques import coupled_groups, find_cliques
from .reductions.permutations import permutations
from .reductions.scaling import choose_scaling
from .reuse import sequence_for
from .size import check_divisors, check_smallest_size


def moment_program(sequence: MomentSequence, objective: Terms) -> MatrixProgram:
    """Minimize L(objective) over the functionals with L(1) = 1."""
    equations = (sequence.mass | {CONSTANT: rational(-1)}, *sequence.equations)
    return MatrixProgram(
        sequence.form(objective), tuple(sequence.blocks), equations, sequence.noise
    )


class MomentRelaxation:
    """The objective is ``offset + size * local`` in the scaling of `cone`.

    `first` is the same relaxation in the problem's own scaling. A wider one inflates `size`, and
    must not make a large error pass for small.
    """

    def __init__(
        self,
        objective: Terms,
        cone: QuadraticModule,
        options: Options,
        first: MomentRelaxation | None = None,
    ) -> None:
        self._first = first
        self.objective, self.cone, self.options = objective, cone, options
        shifted = cone.scaling.to_local(objective)
        varying = without_constant(shifted)
        self.offset = to_fraction(shifted.get((0,) * cone.variable_count, Fraction(0)))
        self.size = largest_coefficient(varying) if cone.chosen_scaling else Fraction(1)
        self.local = arithmetic.scaled(varying, 1 / self.size)
        self.sequence, self._workspace = sequence_for(cone, self.local, options)

    def rescaled(self, scaling: Scaling, first: MomentRelaxation | None = None) -> MomentRelaxation:
        cone = replace(self.cone, chosen_scaling=scaling)
        return MomentRelaxation(self.objective, cone, self.options, first)

    def solve(self) -> MomentRelaxation:
        """One solve gives both sides: the moments, and as their duals the Gram matrices."""
        # A large objective needs more digits to give the user as many decimals.
        accuracy = max(FINEST_ACCURACY, DEFAULT_ACCURACY / max(1.0, to_float(self.size) / 10))
        program = moment_program(self.sequence, self.local)
        self.solution = solve(program, self.options, accuracy, self._workspace, self._symmetries)
        return self

    def _symmetries(self) -> Symmetries | None:
        cone, index = self.cone, self.sequence.index
        if not self.options.symmetry or cone.is_sparse or cone.matrices:
            return None
        # A symmetry such as (x, y) to (-y, -x) is a permutation once the centre has no minus sign.
        signs = [-1 if c < 0 else 1 for c in cone.scaling.centre]
        if not (found := permutations(self.local, *cone.local_terms, signs)):
            return None
        images = [index.find(index.keys(index.exponents[:, image])) for image in found]
        return Symmetries(images, (np.array(signs) ** index.exponents).prod(axis=1))

    @cached_property
    def relative_error(self) -> float:
        error = self.size * Fraction(self.solution.error)
        scalings = (self, self._first or self)
        return max(to_float(error / max(a.size, abs(self.lower - a.offset))) for a in scalings)

    @cached_property
    def status(self) -> Status:
        status = self.solution.status
        if status.has_value and self.relative_error > OPTIMAL_ERROR:
            return Status.INACCURATE if self.relative_error <= INACCURATE_ERROR else Status.FAILED
        return status

    def in_user_units(self, value: float) -> Fraction:
        return self.offset + self.size * Fraction(value)

    @cached_property
    def lower(self) -> Fraction:
        """The value of the sum-of-squares side."""
        return self.in_user_units(self.solution.dual)

    @cached_property
    def floor(self) -> Fraction:
        """`lower` less its error."""
        return self.lower - self.size * Fraction(self.solution.error)

    @cached_property
    def error(self) -> float:
        return to_float(self.size) * self.solution.error if self.status.has_value else math.inf

    @cached_property
    def moments(self) -> Moments:
        values = self.sequence.moments(self.solution.determined)
        return self.sequence.functional(values, self.solution.rows)

    def atom_sets(self) -> Iterable[tuple[Array, bool]]:
        """Sets of local points to try, and whether each claims to hold all the atoms."""
        if not self.cone.variable_count:
            return [(np.zeros((1, 0)), True)]
        if isinstance(self.moments, FormMoments):
            return (
                (a, True) for a in self.moments.lowest_atoms(self.local, *self.cone.local_terms)
            )
        if isinstance(self.moments, BlockMoments):
            return [self.moments.atoms(self.cone.local_terms[1])]
        if not isinstance(self.moments, CliqueMoments):
            return ((a, True) for a in candidate_atoms(self.moments, *self.cone.local_terms))
        atoms = self.moments.joined_atoms([own.local_terms for own in self.cone.clique_cones])
        return [] if atoms is None else [(atoms[:MOST_POINTS], len(atoms) <= MOST_POINTS)]

    @property
    def block_sizes(self) -> Sequence[int]:
        return sorted((len(rows) for rows in self.solution.rows if len(rows)), reverse=True)


def relax(problem: Problem, order: int, options: Options, products: bool) -> MomentRelaxation:
    """Scaled, built and within the limits, but not yet solved."""
    with task(f"order {brief(order)}"):
        return MomentRelaxation(
            problem.minimized, cone_of(problem, order, options, products), options
        )


def cone_of(problem: Problem, order: int, options: Options, products: bool) -> QuadraticModule:
    if products and options.sparsity:
        raise InputError(
            "Schmüdgen's products join the variables and terms that sparsity keeps apart. Leave "
            "out certificate or sparsity."
        )
    objective, domain, terms = problem.minimized, problem.domain, None
    cliques = cliques_of(objective, domain, options) if options.by_cliques else None
    if options.by_terms:
        check_divisors(domain, objective, order)
        terms = TermSparsity(options.sparse_order, Polynomial(dict(objective), domain.variables))
    else:
        width = max(map(len, cliques)) if cliques else len(domain.variables) - problem.vector
        check_smallest_size(domain, problem.objective.degree, width)
    scaling = choose_scaling(domain, [objective], not options.by_terms) if options.scale else None
    return QuadraticModule(domain, order, scaling, products, cliques, problem.vector, terms)


def cliques_of(objective: Terms, domain: Domain, options: Options) -> Cliques | None:
    """None if there is only one."""
    groups = coupled_groups(objective, domain)
    if (width := max(map(len, groups), default=0)) == len(domain.variables):
        return None
    if not options.by_terms:
        check_smallest_size(domain, arithmetic.degree(objective), width)
    cliques = find_cliques(groups, len(domain.variables))
    return cliques if len(cliques) > 1 else None
