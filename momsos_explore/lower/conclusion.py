"""From a solved relaxation to the result, with each claim checked first."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..algebra import Array, Terms, read_only, to_float
from ..algebra.evaluation import monomial_values
from ..algebra.formulas import formula_value
from ..certificates.certificate import Certificate
from ..certificates.claim import Claim
from ..certificates.retries import prove_from_lowest_order
from ..measures.sequences.atoms import fit_weights
from ..measures.sequences.moments import Moments
from ..measures.sequences.rank import MOMENT_ERROR
from ..progress import task
from ..relaxation.local_search.feasible_points import FeasiblePoint
from ..relaxation.local_search.rays import falling_ray
from ..relaxation.moment_relaxation import MomentRelaxation
from ..relaxation.problem import Problem
from ..relaxation.quadratic_module import QuadraticModule
from ..sdp.options import Options
from ..sdp.status import OPTIMAL_ERROR, Status
from ..sdp.threads import one_blas_thread
from . import explanations
from .extraction import Extraction
from .finding import Finding, tolerance
from .result import Relaxation


def _coordinates(found: FeasiblePoint) -> list[float]:
    return [to_float(x) for x in found.point]


def _value_as_written(problem: Problem, found: FeasiblePoint) -> float:
    """A new variable meets its equation only nearly: far out, 1/(1 + x²) would pass for 0."""
    point = dict(zip(problem.variables, found.point, strict=True))
    own = problem.written and formula_value(problem.written.objective, point)
    return problem.sign * to_float(found.value) if own is None else to_float(own)


class Conclusion:
    def __init__(self, problem: Problem, best: MomentRelaxation, extraction: Extraction) -> None:
        self._problem, self._best, self._extraction = problem, best, extraction

    def result(self, finding: Finding | None) -> Relaxation:
        """There is no `finding` if the relaxation has no value that can be trusted."""
        problem, extraction, best = self._problem, self._extraction, self._best
        if best.options.presolve and not extraction.bounded:
            scaling = best.cone.scaling
            starts = [extraction.lowest.point] if extraction.lowest else []
            mean, covariance = best.moments.mean_and_covariance()
            hints = [np.linalg.eigh(covariance)[1][:, -1], mean, *map(scaling.local_point, starts)]
            if ray := falling_ray(best.objective, problem.domain, scaling, starts, hints):
                reason = explanations.unbounded_problem(problem, ray)
                return self._without_value(Status.UNBOUNDED, reason, _final=True, _falls=True)
        refuted = extraction.refutes(best)
        if finding is not None:
            return self._with_value(finding)
        if best.status is Status.INFEASIBLE and not refuted:
            return self._emptiness(best)
        if not extraction.points and best.options.presolve:
            # The certificate's side can fail whether or not there is a feasible point.
            feasibility = MomentRelaxation({}, best.cone, best.options).solve()
            if feasibility.status is Status.INFEASIBLE:
                return self._emptiness(feasibility)
        if best.status is Status.UNBOUNDED:
            return self._without_value(
                Status.UNBOUNDED, explanations.unbounded_relaxation(problem, best)
            )
        return self._without_value(Status.FAILED, explanations.failure(best, refuted, False))

    def _claim(self, relaxation: MomentRelaxation, f: Any, bound: Fraction, sense: str) -> Claim:
        return Claim.of(f, relaxation.cone, relaxation.options.solver, bound, sense)

    def _emptiness(self, relaxation: MomentRelaxation) -> Relaxation:
        """On an unbounded domain a numerical certificate rules out only the points nearby."""
        claim = self._claim(relaxation, -1, Fraction(0), "min")
        solution, sequence = relaxation.solution, relaxation.sequence
        trusted = solution.proved or self._extraction.bounded
        proof = prove_from_lowest_order(claim) if claim.is_rational and not trusted else None
        if not trusted and proof is None:
            reason = explanations.failure(relaxation, False, suspected_empty=True)
            return self._without_value(Status.FAILED, reason)
        grams = solution.grams or [np.zeros(block.entries.shape) for block in sequence.blocks]
        numerical = Certificate(claim, Fraction(1), sequence.rows, grams)
        return self._without_value(
            Status.INFEASIBLE,
            explanations.empty(solution.proved or proof is not None),
            certificate=Certificate.of_proof(claim, proof) if proof else numerical,
            _final=True,
        )

    def _without_value(self, status: Status, reason: str, /, **changes: Any) -> Relaxation:
        problem, best, lowest = self._problem, self._best, self._extraction.lowest
        infinite = {Status.UNBOUNDED: -math.inf, Status.INFEASIBLE: math.inf}
        bound = problem.sign * infinite.get(status, math.nan)
        blank = Relaxation(
            problem,
            best.cone.order,
            status,
            reason,
            bound,
            error=math.inf if status is Status.FAILED else 0.0,
            sos_value=bound,
            moment_value=bound if status is Status.INFEASIBLE else math.nan,
            points=read_only(np.zeros((0, len(problem.variables)))),
            weights=read_only([]),
            complete=False,
            best_point=read_only(_coordinates(lowest)) if lowest else None,
            best_value=_value_as_written(problem, lowest) if lowest else math.nan,
            certificate=None,
            unknowns=best.solution.unknowns,
            block_sizes=tuple(best.block_sizes),
            _cone=self._extraction.first.cone,
            _options=best.options,
            _scaling=self._extraction.first.cone.scaling,
            _size=to_float(best.size),
            _get_moments=None,
            _final=not (problem.domain.inequalities or problem.domain.equalities),
        )
        return replace(blank, **changes)

    def _with_value(self, finding: Finding) -> Relaxation:
        problem, best, found = self._problem, self._best, finding.minimizers
        sign, moments, attained = problem.sign, best.moments, None
        error = best.error + 2 * math.ulp(to_float(best.lower))
        if found:
            error += abs(to_float(finding.lowest.value - best.lower))
            attained = min((c.value for c in found if c.rational), default=None)
            local = np.array([best.cone.scaling.local_point(c.point) for c in found])
            moments = _completed_by_atoms(moments, local, fit_weights(moments, local))
        certificate = Certificate(
            self._claim(best, problem.objective, sign * best.lower, problem.sense),
            best.size,
            best.sequence.rows,
            best.solution.grams,
            _error=error,
            _attained=None if attained is None else sign * attained,
        )
        solved = self._without_value(
            best.status,
            "",
            error=error,
            sos_value=sign * to_float(best.lower),
            moment_value=sign * to_float(best.in_user_units(best.solution.primal)),
            certificate=certificate,
            _get_moments=partial(
                _full_moments,
                moments,
                best.objective,
                best.cone,
                best.options,
                best.solution.primal,
            ),
        )
        return (
            with_minimizers(solved, finding, moments) if found else self._bounded(solved, finding)
        )

    def _bounded(self, solved: Relaxation, finding: Finding) -> Relaxation:
        """No point attains the bound, or none is known to."""
        problem, best, lowest = self._problem, self._best, self._extraction.lowest
        best_value = solved.best_value if lowest else None
        allowed = tolerance(best.objective, self._extraction.first.size, best.lower)
        error = max(solved.error, to_float(best.lower - finding.floor))
        if best.status is Status.OPTIMAL and error <= allowed:
            reason = explanations.not_attained(problem, best_value, best)
            if lowest and lowest.value - best.lower <= error and self._extraction.escapes(lowest):
                reason = explanations.attained_far_out(problem)
            value = min(best.lower, lowest.value) if lowest else best.lower
            return replace(
                solved, reason=reason, bound=problem.sign * to_float(value) + 0.0, error=error
            )
        bound = problem.sign * to_float(finding.floor) + 0.0
        # The relaxation's value lies between the floor and the lower of these.
        above = best.lower + Fraction(solved.error)
        return replace(
            solved,
            status=Status.INACCURATE,
            reason=explanations.interval(problem, bound, best_value),
            bound=bound,
            error=abs(to_float((min(above, lowest.value) if lowest else above) - finding.floor)),
            _final=solved._final or bool(finding.method),
        )


def with_minimizers(
    result: Relaxation, finding: Finding, moments: Moments | None = None
) -> Relaxation:
    """`result` with the minimum that was found. If it has no `moments`, it gets the points' own."""
    problem, lowest, found = result._problem, finding.lowest, finding.minimizers
    value = problem.sign * to_float(lowest.value) + 0.0
    scaling = result._scaling if moments is None else moments.scaling
    local = np.array([scaling.local_point(c.point) for c in found])
    if moments is None:
        order = finding.certificate._claim.cone.order if finding.certificate else result.order
        even = np.full(len(found), 1 / len(found))
        moments = Moments.of_atoms(problem.variables, scaling, order, local, even)
        result = replace(
            result,
            order=order,
            error=math.inf,
            sos_value=problem.sign * to_float(finding.floor),
            moment_value=value,
            _get_moments=partial(copy, moments),
        )
    doubt = to_float(max(c.value for c in found) - finding.floor) + 2 * math.ulp(value)
    allowed = tolerance(problem.minimized, result._size, lowest.value)
    return replace(
        result,
        status=Status.OPTIMAL,
        reason=explanations.attained(problem, len(found), finding.complete, finding.method),
        bound=value,
        error=max(result.error, doubt) if result.error <= allowed else doubt,
        points=read_only([_coordinates(c) for c in found]),
        weights=read_only(fit_weights(moments, local)),
        complete=finding.complete,
        best_point=read_only(_coordinates(lowest)),
        best_value=value,
        certificate=finding.certificate or result.certificate,
        _final=True,
        _doubt=doubt,
    )


def without_end(result: Relaxation, reason: str) -> Relaxation:
    """`result` for a problem that has been shown to be unbounded."""
    bound = -result._problem.sign * math.inf
    return replace(
        result,
        status=Status.UNBOUNDED,
        reason=reason,
        bound=bound,
        error=0.0,
        sos_value=bound,
        moment_value=math.nan,
        points=result.points[:0],
        weights=result.weights[:0],
        complete=False,
        certificate=None,
        _get_moments=None,
        _final=True,
        _falls=True,
    )


def _completed_by_atoms(moments: Moments, points: Array, weights: Array) -> Moments:
    """The presolve drops moments. If the atoms explain the others, they supply these too."""
    known = np.isfinite(moments.values)
    if known.all():
        return moments
    atomic = replace(moments, values=weights @ monomial_values(points, moments.index.exponents))
    agree = np.allclose(
        atomic.values[known], moments.values[known], rtol=MOMENT_ERROR, atol=MOMENT_ERROR
    )
    return atomic if agree else moments


def _full_moments(
    moments: Moments, objective: Terms, cone: QuadraticModule, options: Options, value: float
) -> Moments:
    """All the moments; if need be from the program without presolve, if its value is the same."""
    if np.isfinite(moments.values).all():
        return moments
    with task(f"moments of order {cone.order}"), one_blas_thread():
        plain = MomentRelaxation(objective, cone, replace(options, presolve=False)).solve()
        same = plain.status.has_value and abs(plain.solution.primal - value) <= OPTIMAL_ERROR * max(
            1, abs(value)
        )
    return plain.moments if same else moments
