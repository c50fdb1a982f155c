"""What one order of the hierarchy gives."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..algebra import Array, Displayed, Domain, Polynomial, Scaling, read_only
from ..algebra.formulas import Formula
from ..algebra.names import latex_name
from ..algebra.numbers.coefficients import exact
from ..algebra.sets.domain import scalar_inequalities
from ..algebra.typesetting.display import point_latex, point_texts, stacked, telling_lengths
from ..algebra.typesetting.printing import rounded, text_to_latex
from ..certificates.certificate import Certificate
from ..drawing.plot import render, scene_of
from ..errors import InputError
from ..measures.sequences.functional import MomentQueries
from ..measures.sequences.matrix import LabelledMatrix
from ..measures.sequences.moments import Moments
from ..relaxation.lifting import Written
from ..relaxation.problem import Problem
from ..relaxation.quadratic_module import QuadraticModule
from ..released import formerly
from ..sdp.options import Options
from ..sdp.status import LAST_DIGIT, Status
from .explanations import safe_text
from .formulation import clique_names, formulated
from .optimality import FlatnessTest, MeanPointTest, flatness_test, mean_point_test


@formerly(_scaling="_frame")
@dataclass(frozen=True, eq=False, repr=False)
class Relaxation(Displayed, MomentQueries):
    """The outcome of one relaxation, in the user's variables and units.

    Attributes
    ----------
    order : int
    status : Status
    reason : str
        What the outcome means, and what to try.
    bound : float
        For a minimum: a lower bound; -inf if the relaxation is unbounded, +inf if the domain is
        empty, NaN if the solve failed. For a maximum, an upper bound and the opposite signs.
        If `exact`, it is the objective's value at `points`. If `inaccurate`, it has been moved to
        the safe side by the solver's error.
    error : float
        An estimate of the numerical error of `bound`.
    sos_value, moment_value : float
        The values of the two sides, as the solver left them.
    exact : bool
        Whether a feasible point attains the bound, with an error that is small beside its value.
    points : ndarray
        The optimizers found, a row each. Empty unless `exact`.
    weights : ndarray
        The share of the optimal measure at each point.
    complete : bool
        Whether it has been shown that there are no other optimizers.
    best_point : ndarray or None
        The best feasible point met, which need not be optimal.
    best_value : float
        The objective there; the optimum lies between this and `bound`. NaN if none was met.
    certificate : Certificate or None
        The sum-of-squares side. For an empty domain it writes -1 as a nonnegative polynomial.
    unknowns : int
        The moments that the reductions leave, before a permutation symmetry merges any.
    block_sizes : tuple of int
        The sizes of the matrices at that stage.
    """

    _problem: Problem
    order: int
    status: Status
    reason: str
    bound: float
    error: float
    sos_value: float
    moment_value: float
    points: Array
    weights: Array
    complete: bool
    best_point: Array | None
    best_value: float
    certificate: Certificate | None
    unknowns: int
    block_sizes: tuple[int, ...]
    _cone: QuadraticModule
    _options: Options
    _scaling: Scaling
    _size: float
    _get_moments: Callable[[], Moments] | None
    # No higher order can change the outcome.
    _final: bool
    # How far an attained bound may be from the optimum, if that is known to be less than `error`.
    _doubt: float | None = None
    # The problem itself, and not only its relaxation, has been shown to be unbounded.
    _falls: bool = False
    _lifted: Relaxation | None = None

    @property
    def lifted(self) -> Relaxation | None:
        """For a problem that is no polynomial one, the result in all the variables that it needed.

        The certificate, the localizing matrices and the two tests are those of that problem.
        """
        return self._lifted

    @property
    def _written(self) -> Written | None:
        return self._problem.written if self._lifted else None

    @property
    def variables(self) -> tuple[str, ...]:
        return self.domain.variables

    @property
    def objective(self) -> Any:
        """A `Polynomial`; for a lifted problem, a function of points."""
        written = self._written
        return Formula(written.objective, self.variables) if written else self._problem.objective

    @property
    def domain(self) -> Domain:
        return self._written.domain if self._written else self._problem.domain

    @property
    def sense(self) -> str:
        """``"min"`` or ``"max"``."""
        return self._problem.sense

    @property
    def exact(self) -> bool:
        return len(self.points) > 0

    @property
    def cliques(self) -> tuple[tuple[str, ...], ...]:
        """The groups of variables that have blocks of their own; without sparsity, one."""
        return clique_names(self._cone)

    @cached_property
    def _moments(self) -> Moments:
        if self._get_moments is None:
            raise InputError(
                f"This relaxation is {self.status}, so it has no moments. {self.reason}"
            )
        return self._get_moments()

    def _functional(self) -> Moments:
        return self._moments

    @property
    def localizing_matrices(self) -> tuple[LabelledMatrix, ...]:
        """One for each scalar inequality, and then one for each of ``domain.matrices``."""
        solved = self._lifted or self
        constraints = (*scalar_inequalities(solved.domain), *solved.domain.matrices)
        return tuple(map(solved.localizing_matrix, constraints))

    @property
    def gram_matrices(self) -> tuple[LabelledMatrix, ...]:
        """The certificate's: for σ0, then one for each of `localizing_matrices`."""
        return () if self.certificate is None else self.certificate.gram_matrices

    @property
    def singular_values(self) -> tuple[Array, ...]:
        """Those of M_0, M_1, ... in the centred and scaled variables, largest first."""
        return tuple(map(read_only, self._moments.spectra)) if self._get_moments else ()

    @property
    def ranks(self) -> tuple[int, ...]:
        """The numerical ranks of M_0, M_1, ..., as far as the moments are determined.

        With sparsity, each is the highest among the cliques.
        """
        return tuple(rank.value for rank in self._moments.ranks) if self._get_moments else ()

    @property
    def flatness(self) -> FlatnessTest:
        """The rank test. It is sufficient for exactness, and not necessary."""
        solved = self._lifted or self
        return flatness_test(solved.domain, self._problem.least_order, solved._moments)

    @property
    def mean_test(self) -> MeanPointTest:
        """Whether the point of first moments is an optimizer."""
        slack = 2 * self.error + LAST_DIGIT * self._size
        return mean_point_test(self._problem, (self._lifted or self)._moments, self.bound, slack)

    @property
    def determinant_polynomial(self) -> Polynomial | None:
        """In one variable, if `exact`: Meziat's determinant, whose roots are the optimizers.

        Its rows are (m_i, ..., m_(i+r)) for i < r, and then (1, x, ..., x^r).
        """
        if len(self._problem.variables) != 1 or not self.exact:
            return None
        x = self.points[:, 0]
        minor = self.weights.prod() * np.prod(
            np.subtract.outer(x, x)[np.triu_indices(len(x), 1)] ** 2
        )
        coefficients = minor * np.poly(x)[::-1]
        return Polynomial(
            {(k,): exact(c) for k, c in enumerate(coefficients.tolist()) if c}, self.variables
        )

    def to_picos(self) -> Any:
        """This relaxation as a new ``picos.Problem``; see ``mx.formulate``."""
        return formulated(self._problem, self._cone, self._options).to_picos()

    def to_sdpa(self, path: Any) -> None:
        """Write this relaxation in SDPA's sparse format; see ``mx.formulate``."""
        formulated(self._problem, self._cone, self._options).to_sdpa(path)

    def plot(self, *, backend: str = "matplotlib", view: str = "map") -> Any:
        """The objective with its optimizers, and the spectra of the moment matrices.

        In two variables, ``view="surface"`` draws the graph in place of the map.
        ``view="sparsity"`` draws which variables or monomials meet, and the blocks that this gives.
        """
        return render(scene_of(self, view), backend)

    def _bound_text(self) -> str:
        digits = max(7, self._digits_before_scale())
        if self.status is Status.INACCURATE and not self.exact:
            known = math.ceil(math.log10(max(1, abs(self.bound) / (self.error or 1))))
            return safe_text(self.bound, self._problem.sign, min(digits, 2 + known))
        # An attained bound is a value of the objective, known far better than the solver's.
        doubt = min(self.error, 1e-14 * self._size) if self.exact else self.error
        return rounded(self.bound, doubt if self._doubt is None else self._doubt, digits)

    def _digits_before_scale(self) -> int:
        """A large offset must not use up the digits."""
        ratio = abs(self.bound) / (self._size or 1) if math.isfinite(self.bound) else 1
        return 6 + math.ceil(math.log10(min(1e9, max(1, ratio))))

    def _point_texts(self) -> list[str]:
        lengths = self._scaling.lengths[: len(self.variables)]
        return point_texts(self.points, telling_lengths(self.points, lengths))

    def _relation(self) -> str:
        if self.exact or self.status is Status.INFEASIBLE:
            return "="
        return ">=" if self.sense == "min" else "<="

    def _plain(self) -> str:
        if self.status is Status.FAILED:
            return f"Order {self.order} (failed): no bound"
        text = f"Order {self.order} ({self.status}): {self.sense} {self._relation()} "
        text += self._bound_text()
        if self.exact and self.variables:
            names = ", ".join(self.variables)
            names = f"({names})" if len(self.variables) > 1 else names
            text += f" at {names} = {', '.join(self._point_texts())}"
        return text

    def _answer_rows(self) -> list[str]:
        if self.status is Status.FAILED:
            return [rf"\text{{no bound at order {self.order}}}"]
        relation = {"=": "=", ">=": r"\ge", "<=": r"\le"}[self._relation()]
        details = rf"\text{{order {self.order}, {self.status}}}"
        if self.status.has_value and self.error:
            details += rf"\text{{, error about }} {text_to_latex(rounded(self.error, digits=1))}"
        rows = [rf"\{self.sense} {relation} {text_to_latex(self._bound_text())}"]
        if self.exact and self.variables:
            names = ", ".join(map(latex_name, self.variables))
            names = f"({names})" if len(self.variables) > 1 else names
            points = list(map(point_latex, self._point_texts()))
            per_row = max(1, 40 // max(len(text) + 2 for text in self._point_texts()))
            lines = [r",\ ".join(points[k : k + per_row]) for k in range(0, len(points), per_row)]
            rows += [rf"\text{{at }} {names} = {lines[0]}", *(rf"\qquad {x}" for x in lines[1:])]
        return [*rows, rf"\scriptstyle {details}"]

    def _formula(self) -> str:
        return stacked([self._problem.to_latex(), *self._answer_rows()])
