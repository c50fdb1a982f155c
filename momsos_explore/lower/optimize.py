"""minimize, maximize, hierarchy and formulate."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from ..algebra.polynomial import PolynomialLike
from ..algebra.sets.domain import DomainLike
from ..errors import InputError, blame, one_of
from ..parallel import in_order, read_executor
from ..progress import task
from ..reading.problem import listed_orders, read_order
from ..relaxation.moment_relaxation import MomentRelaxation, relax
from ..relaxation.problem import Problem
from ..sdp.interchange import SemidefiniteProgram
from ..sdp.options import Options
from ..sdp.threads import one_blas_thread
from ..settings import limits
from .conclusion import Conclusion
from .extraction import Extraction
from .formulation import program_of
from .hierarchy import Hierarchy
from .poles import falling_pole
from .projection import as_written
from .rescaling import Rescaling
from .result import Relaxation
from .retries import best_order, climb, suited, verified
from .sparse_hint import sparse_hint


def minimize(
    f: PolynomialLike,
    domain: DomainLike = None,
    order: int | None = None,
    *,
    solver: str = "cvxopt",
    certificate: str = "putinar",
    scale: bool = True,
    symmetry: bool = True,
    eliminate: bool = True,
    presolve: bool = True,
    sparsity: str | None = None,
    sparse_order: int = 0,
) -> Relaxation:
    """Bound the minimum of `f` over `domain` from below, and find the minimizers if it is exact.

    Parameters
    ----------
    f : polynomial or formula
        The objective. As text or SymPy it may hold quotients, roots, ``abs``, ``min`` and ``max``.
    domain : Domain, constraint or list of constraints, optional
        All of space by default.
    order : int, optional
        The d of degree 2d. By default orders are tried upward until one is exact, within
        ``mx.limits.climb_orders`` and ``mx.limits.climb_memory_mb``. On an interval, a half-line
        or the line, the lowest order is exact. If no order gives an accurate bound, products of
        the constraints and a denominator are tried.
    solver : str
        Any semidefinite solver that PICOS has.
    certificate : {"putinar", "schmudgen"}
        Schmüdgen's also multiplies sums of squares by products of the inequalities.
    scale, symmetry, eliminate, presolve : bool
        The reductions: centring and scaling, symmetries of sign and of permutation, elimination of
        equalities and removal of forced zeros. None changes the relaxation's value.
    sparsity : {"correlative", "term", "both"}, optional
        Give each clique of interacting variables blocks of its own, or each group of monomials
        whose products meet the problem's terms, or both. Far more variables fit, and the bound at
        a given order can be weaker.
    sparse_order : int
        For term sparsity. Each step gives larger blocks and a bound that is no worse, and a high
        one gives the bound without term sparsity.

    Examples
    --------
    >>> r = minimize("x^4 - 2 x^2 + y", "x^2 + y^2 <= 2")
    >>> r.exact, round(r.bound, 5), len(r.points)
    (True, -2.05617, 2)
    """
    options = Options(solver, scale, symmetry, eliminate, presolve, sparsity, sparse_order)
    return _optimize(Problem.read(f, domain, "min"), order, options, certificate)


def maximize(
    f: PolynomialLike,
    domain: DomainLike = None,
    order: int | None = None,
    *,
    solver: str = "cvxopt",
    certificate: str = "putinar",
    scale: bool = True,
    symmetry: bool = True,
    eliminate: bool = True,
    presolve: bool = True,
    sparsity: str | None = None,
    sparse_order: int = 0,
) -> Relaxation:
    """Bound the maximum of `f` over `domain` from above. The arguments are those of `minimize`.

    Examples
    --------
    >>> maximize("x y", "x^2 + y^2 = 2").points
    array([[-1., -1.],
           [ 1.,  1.]])
    """
    options = Options(solver, scale, symmetry, eliminate, presolve, sparsity, sparse_order)
    return _optimize(Problem.read(f, domain, "max"), order, options, certificate)


def hierarchy(
    f: PolynomialLike,
    domain: DomainLike = None,
    orders: Iterable[int] | None = None,
    *,
    sense: str = "min",
    solver: str = "cvxopt",
    certificate: str = "putinar",
    scale: bool = True,
    symmetry: bool = True,
    eliminate: bool = True,
    presolve: bool = True,
    sparsity: str | None = None,
    sparse_order: int = 0,
    executor: Any = None,
) -> Hierarchy:
    """Solve the relaxation at each of `orders`; by default, at those that `minimize` would try.

    `sense` is ``"min"`` or ``"max"``. With a ``concurrent.futures`` `executor` or a Dask
    client, given `orders` are solved there. The other arguments are those of `minimize`.

    Examples
    --------
    >>> hierarchy("1 - x^2", "-1 <= x <= 1", range(1, 3)).bounds
    array([-inf,   0.])
    """
    options = Options(solver, scale, symmetry, eliminate, presolve, sparsity, sparse_order)
    problem, products = Problem.read(f, domain, sense), _wants_products(certificate)
    executor, options = read_executor(executor), suited(problem, options, products)
    if orders is None:
        with sparse_hint(problem, problem.least_order, options, products):
            climbed = climb(problem, options, products, solve_relaxation)
        return Hierarchy(tuple(map(as_written, climbed)))
    wanted = [
        read_order(k, problem.least_order) for k in listed_orders(orders, int(limits.degree) + 1)
    ]
    if not wanted:
        raise InputError(f"orders is empty. The lowest order here is {problem.least_order}.")
    # Building the largest first refuses an oversized request before any time is spent.
    *lower, highest = sorted(set(wanted))
    with sparse_hint(problem, highest, options, products):
        largest = relax(problem, highest, options, products)
    solve = partial(_at_order, problem, options, products)
    if executor is not None:
        return Hierarchy(tuple(in_order(solve, wanted, executor)))
    results = {order: solve(order) for order in lower}
    results[highest] = as_written(solve_relaxation(problem, largest))
    return Hierarchy(tuple(results[order] for order in wanted))


def formulate(
    f: PolynomialLike,
    domain: DomainLike = None,
    order: int | None = None,
    *,
    sense: str = "min",
    certificate: str = "putinar",
    scale: bool = True,
    symmetry: bool = True,
    eliminate: bool = True,
    presolve: bool = True,
    sparsity: str | None = None,
    sparse_order: int = 0,
) -> SemidefiniteProgram:
    """Build a relaxation without solving it, to see its size or hand it to another solver.

    Its optimal value is the bound, in your units. `order` is the lowest by default. The other
    arguments are those of `hierarchy`. A reduction that would by itself show the program to be
    unbounded or infeasible is left out.

    Examples
    --------
    >>> program = formulate("x^4 - 2 x^2", order=2)
    >>> program.unknowns, program.block_sizes
    (2, (2, 1))
    >>> round(program.to_picos().solve(solver="cvxopt").value, 6)
    -1.0
    """
    options = Options("cvxopt", scale, symmetry, eliminate, presolve, sparsity, sparse_order)
    problem = Problem.read(f, domain, sense)
    least = problem.least_order
    order = least if order is None else read_order(order, least)
    with sparse_hint(problem, order, options, products := _wants_products(certificate)):
        return program_of(problem, relax(problem, order, options, products))


def _wants_products(certificate: str) -> bool:
    return one_of(certificate, "certificate", ("putinar", "schmudgen")) == "schmudgen"


def _optimize(problem: Problem, order: Any, options: Options, certificate: str) -> Relaxation:
    products = _wants_products(certificate)
    options = suited(problem, options, products)
    if order is None and problem.written and falling_pole(problem.written, problem.sign):
        order = problem.least_order
    if order is None:
        with sparse_hint(problem, problem.least_order, options, products):
            return as_written(best_order(problem, options, products, solve_relaxation))
    return _at_order(problem, options, products, read_order(order, problem.least_order))


def _at_order(problem: Problem, options: Options, products: bool, order: int) -> Relaxation:
    with sparse_hint(problem, order, options, products):
        first = relax(problem, order, options, products)
    return as_written(solve_relaxation(problem, first))


def solve_relaxation(problem: Problem, first: MomentRelaxation) -> Relaxation:
    """Solve the program, extract points from its moments, and see which attain its bound."""
    with task(f"order {first.cone.order}"), one_blas_thread(), blame("f"):
        extraction = Extraction(first)
        for relaxation in (policy := Rescaling(extraction)):
            relaxation.solve()
            extraction.extract(relaxation)
        best, finding = verified(problem, policy, extraction)
        return Conclusion(problem, best, extraction).result(finding)
