"""The policy of the hierarchy: which orders, certificates and boxes are tried."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import TypeAlias

from ..algebra.numbers.coefficients import simplest_near
from ..algebra.sets.bounding_box import is_bounded
from ..algebra.sets.domain import box_around, scalar_inequalities
from ..errors import TooLargeError
from ..progress import task
from ..relaxation.local_search.curves import falling_curve
from ..relaxation.moment_relaxation import MomentRelaxation, relax
from ..relaxation.problem import Problem
from ..sdp.options import Options
from ..sdp.status import Status
from ..sdp.threads import one_blas_thread
from ..settings import limits
from . import explanations
from .conclusion import with_minimizers, without_end
from .extraction import Extraction
from .finding import Finding
from .identities import by_identity
from .rescaling import HANDICAP, Rescaling
from .result import Relaxation
from .subdivision import Subdivision
from .univariate import Univariate

Solve: TypeAlias = Callable[[Problem, MomentRelaxation], Relaxation]

# How many boxes are solved: at first; to tell minimizers apart; and to find the minimum at all.
# Each takes about 40 ms with up to this many unknowns. Larger programs get fewer.
_FIRST_SOLVES, _MORE_SOLVES, _MOST_SOLVES, _CHEAP_UNKNOWNS = 10, 25, 100, 170
# Products of constraints multiply the blocks, and where they help they do so early.
_PRODUCT_ORDERS = 3
# From here on one moment matrix for all of them no longer fits the orders that they need.
_MANY_NEW_VARIABLES = 5


def suited(problem: Problem, options: Options, products: bool) -> Options:
    """With many new variables, as for a sum of quotients, each gets a measure of its own."""
    if problem.written is None or products or len(problem.written.meanings) < _MANY_NEW_VARIABLES:
        return options
    return replace(options, sparsity=options.sparsity or "correlative")


def climb(
    problem: Problem, options: Options, products: bool, solve: Solve, most: float = math.inf
) -> list[Relaxation]:
    """From the lowest order up, until one settles the problem or the next is too large."""
    least = problem.least_order
    results = [solve(problem, relax(problem, least, options, products))]
    for order in range(least + 1, least + int(min(most, limits.climb_orders))):
        if results[-1]._final:
            break
        try:
            relaxation = relax(problem, order, options, products)
        except TooLargeError:
            break
        if relaxation.sequence.size.megabytes > limits.climb_memory_mb:
            break
        results.append(solve(problem, relaxation))
    return results


def best_order(problem: Problem, options: Options, products: bool, solve: Solve) -> Relaxation:
    """In one variable the lowest order is exact. Elsewhere climb, then try other certificates."""
    is_plain = options.scale and options.symmetry and options.eliminate and options.presolve
    line = Univariate.of(problem, products) if is_plain else None
    if line is not None:
        dense = Options(options.solver)
        first = relax(problem, problem.least_order, dense, products or line.borrows)
        for relaxation in chain([first], map(first.rescaled, line.scalings())):
            if (found := solve(problem, relaxation)).exact and found.certificate:
                return replace(found, certificate=replace(found.certificate, _borrows=line.borrows))
    best = _most_reliable(problem, climbed := climb(problem, options, products, solve))
    if best.exact or best.status is Status.INFEASIBLE or best._falls or not is_plain:
        return best
    if line is not None:
        return with_minimizers(best, line.finding(best._scaling))
    is_open = not all(map(is_bounded, box_around(problem.domain)))
    is_rough = any(own.status in (Status.INACCURATE, Status.FAILED) for own in climbed)
    is_weak = is_open and (problem.written or problem.domain.matrices)
    if options.sparsity or (best.status is Status.OPTIMAL and not is_rough and not is_weak):
        return best
    return _stronger(problem, options, products, solve, best, is_open)


def _stronger(
    problem: Problem,
    options: Options,
    products: bool,
    solve: Solve,
    best: Relaxation,
    is_open: bool,
) -> Relaxation:
    """What to try when no order has settled the problem, the cheapest first."""
    if curve := falling_curve(problem.minimized, problem.domain):
        return without_end(best, explanations.unbounded_problem(problem, curve))
    if not products:
        best = _with_products(problem, options, solve, best) or best
    if best.exact or best.status is Status.INFEASIBLE:
        return best
    starts = [] if best.best_point is None else [tuple(map(Fraction, best.best_point))]
    with task("a denominator"), one_blas_thread():
        finding = by_identity(problem, options, starts)
    if finding is not None:
        return with_minimizers(best, finding)
    if is_open and not problem.vector:
        return _on_sublevel_set(problem, options, solve, best) or best
    return best


def _on_sublevel_set(
    problem: Problem, options: Options, solve: Solve, plain: Relaxation
) -> Relaxation | None:
    """No minimizer is higher than a known point, and the set that is not may well be bounded."""
    if not math.isfinite(plain.best_value):
        return None
    margin = Fraction(abs(plain.best_value) or min(1, plain._size)) / 8
    level = simplest_near(Fraction(plain.best_value) + problem.sign * margin, margin / 2)
    cut = replace(
        problem, domain=problem.domain & ((problem.objective - level) * problem.sign <= 0)
    )
    found = _with_products(cut, options, solve, plain)
    if found is None or not found.exact:
        return None
    return replace(found, _problem=problem, reason=f"{found.reason} {explanations.below(level)}")


def _with_products(
    problem: Problem, options: Options, solve: Solve, plain: Relaxation
) -> Relaxation | None:
    """Schmüdgen's certificate, if it is cheap and does better."""
    if len(scalar_inequalities(problem.domain)) < 2:
        return None
    try:
        if (
            relax(problem, problem.least_order, options, True).sequence.size.megabytes
            > limits.climb_memory_mb
        ):
            return None
    except TooLargeError:
        return None
    found = _most_reliable(problem, climb(problem, options, True, solve, _PRODUCT_ORDERS))
    if _most_reliable(problem, [plain, found]) is plain or found.status in (
        Status.UNBOUNDED,
        Status.FAILED,
    ):
        return None
    return replace(found, reason=f"{found.reason} {explanations.by_products(plain.order)}")


def verified(
    problem: Problem, policy: Rescaling, extraction: Extraction
) -> tuple[MomentRelaxation, Finding | None]:
    """The relaxation to report, and what can be claimed of it once its error is accounted for."""
    best, root = policy.most_accurate(), policy.spanning()
    if not best.status.has_value:
        return best, None
    if (line := Univariate.of(problem, True)) is not None:
        if line.is_reached_by(best):
            return best, line.finding(best.cone.scaling)
        return best, Finding(best.floor)
    if extraction.refutes(best):
        return best, None
    if extraction.attaining(best, extraction.points):
        finding = _minimizers(problem, root, extraction)
    elif root is best or not extraction.bounded:
        finding = Finding(best.floor)
    else:
        # A closer scaling is blind to what lies far outside it.
        finding = (
            Subdivision(root, extraction, best.floor)
            .run(_affordable(root, _FIRST_SOLVES))
            ._replace(method="")
        )
    if (
        root.status.has_value
        and extraction.lowest
        and root.floor - extraction.lowest.value > HANDICAP * root.error + extraction.lowest.doubt
    ):
        # The boxes came from a certificate that one of their own points contradicts.
        return root, None
    return (root if extraction.refutes(best) else best), finding


def _minimizers(problem: Problem, root: MomentRelaxation, extraction: Extraction) -> Finding:
    """A few boxes settle clusters. A long valley takes many, so an identity is tried first."""
    subdivision = Subdivision(root, extraction)
    if not root.options.scale:
        return subdivision.finding()
    finding = subdivision.run(_affordable(root, _FIRST_SOLVES))
    if not finding.minimizers and root.cone.cliques is None:
        starts = [p.point for p in sorted(extraction.points, key=lambda p: p.value)]
        if proved := by_identity(problem, root.options, starts):
            return proved
    return subdivision.run(_affordable(root, _MORE_SOLVES if finding.minimizers else _MOST_SOLVES))


def _affordable(relaxation: MomentRelaxation, solves: int) -> int:
    """A box has no symmetry, so its program may have an unknown for each monomial."""
    cone = relaxation.cone
    unknowns = cone.basis_size(2 * cone.order) if cone.vector else len(relaxation.sequence.support)
    # Nor has it the structure of a quadratic form, beside which even two solves would be dear.
    return max(0 if cone.vector else 2, int(solves * min(1, _CHEAP_UNKNOWNS / unknowns) ** 2))


def _most_reliable(problem: Problem, results: list[Relaxation]) -> Relaxation:
    if results[-1].exact or results[-1].status is Status.INFEASIBLE:
        return results[-1]
    # Rounding can spoil a high order, so take the best bound that can be relied on.
    if valued := [result for result in results if result.status.has_value]:
        return max(reversed(valued), key=lambda r: problem.sign * r.bound - r.error)
    return next((r for r in reversed(results) if r.status is Status.UNBOUNDED), results[-1])
