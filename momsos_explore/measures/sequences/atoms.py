"""The atoms of a measure, from its moments.

The range of a moment matrix is spanned by the vectors v(x) of monomials at the atoms. Once the
rows of lower degree already have full rank, multiplying by a variable is a linear map on that
range, and the atoms are the joint eigenvalues of these maps (Henrion and Lasserre, "Detecting
global optimality and extracting solutions in GloptiPoly", 2005).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...algebra import Array, Terms, terms as arithmetic, to_float
from ...algebra.evaluation import monomial_values
from ...algebra.monomials import MonomialIndex, monomials
from ...progress import report
from .moments import Moments
from .rank import GAP, balancing, numerical_rank

_MOST_ATOMS = 300
_MOST_MONOMIALS = 800
_EXTENSION_DEGREES = 4

# The moments have about six digits, so a weaker direction of the fit is noise.
_TIE_BREAK = 1e-6


def _points_of(span: Array, count: int, degree: int) -> Array:
    """The points x whose vectors v(x) of monomials up to `degree` span the columns of `span`."""
    lower = monomials(count, degree - 1)
    shifted = MonomialIndex(monomials(count, degree)).products(np.eye(count, dtype=int), lower)
    return joint_eigenvalues(np.linalg.pinv(span[: len(lower)]) @ span[shifted])


def joint_eigenvalues(maps: Array, eig: Callable[[Array], Any] = np.linalg.eig) -> Array:
    """A generic combination has simple eigenvalues, so its eigenvectors serve every map."""
    if maps.shape[1] == 1:
        return maps[:, 0].T.real
    mix = np.random.default_rng(0).uniform(0.5, 1.5, len(maps))
    _, vectors = eig(np.tensordot(mix, maps, 1))
    return np.einsum("jk,ijk->ki", vectors.conj(), maps @ vectors).real


def candidate_atoms(
    moments: Moments, inequalities: Sequence[Terms] = (), equalities: Sequence[Terms] = ()
) -> Iterator[Array]:
    """Sets of local points, each of which holds all atoms if the ranks were read rightly."""
    count, ranks = len(moments.variables), moments.ranks
    for degree in range(1, len(ranks)):
        rank = ranks[degree].value
        if ranks[degree].clear and rank == ranks[degree - 1].value <= _MOST_ATOMS:
            matrix = moments.local_matrix(degree)
            weights = balancing(matrix)
            _, vectors = np.linalg.eigh(matrix * weights * weights[:, None])
            yield _points_of(vectors[:, -rank:] / weights[:, None], count, degree)

    one = {(0,) * count: Fraction(1)}
    given = [_multiples(moments, h, moments.basis(0), np.ones((1, 1))) for h in equalities if h]
    known: dict[int, list[_Polynomials]] = {}
    for multipliers in ([one], inequalities):
        for order in range(moments.order, max(0, moments.order - 2), -1):
            found = [v for g in multipliers if (v := _vanishing(moments, g, order)) is not None]
            known[order] = [*known.get(order, []), *found]
            if found and (points := _common_zeros([*known[order], *given], count)) is not None:
                yield points


class _Polynomials(NamedTuple):
    """Orthonormal rows of coefficients, for the monomials up to `degree`."""

    degree: int
    rows: Array


def _multiples(moments: Moments, g: Terms, basis: Array, factors: Array) -> _Polynomials:
    """The products of g with the columns of `factors`, which are polynomials in `basis`."""
    degree = int(basis.sum(axis=1).max()) + arithmetic.degree(g)
    products = np.zeros((len(moments.basis(degree)), factors.shape[1]))
    for places, c in zip(moments.index.products(list(g), basis), g.values(), strict=True):
        products[places] += to_float(c) * factors
    return _Polynomials(degree, np.linalg.qr(products)[0].T)


def _vanishing(moments: Moments, g: Terms, order: int) -> _Polynomials | None:
    """If L(g p²) = 0, then g p vanishes on the atoms. These g p, from the kernel of g's matrix."""
    if not g or (degree := order - (arithmetic.degree(g) + 1) // 2) < 0:
        return None
    matrix = moments.local_matrix(degree, g)
    known: list[int] = []
    for row in np.flatnonzero(np.isfinite(matrix.diagonal())).tolist():
        if np.isfinite(matrix[row, known]).all():
            known.append(row)
    kernel = kernel_of(matrix[np.ix_(known, known)])
    return None if kernel is None else _multiples(moments, g, moments.basis(degree)[known], kernel)


def kernel_of(matrix: Array) -> Array | None:
    """Columns that span it; None unless a gap shows that there is one."""
    weights = balancing(matrix)
    values, vectors = np.linalg.eigh(matrix * weights * weights[:, None])
    # The leading 1 lets a localizing matrix be zero as a whole.
    rank = numerical_rank(np.append(values.max(initial=1), np.abs(values[::-1])))
    nullity = len(matrix) + 1 - rank.value
    return vectors[:, :nullity] * weights[:, None] if rank.clear and nullity else None


def _common_zeros(groups: Sequence[_Polynomials], count: int) -> Array | None:
    """Solve the polynomials, for when no moment matrix is flat.

    The null space of their multiples plays the part of the range of a larger moment matrix, and
    if there are finitely many zeros it becomes flat.
    """
    projectors: dict[int, Array] = {}
    for degree, rows in groups:
        projectors[degree] = projectors.get(degree, 0) + rows.T @ rows
    highest, earlier = max(projectors), 0
    for top in range(highest, highest + _EXTENSION_DEGREES + 1):
        if math.comb(count + top, count) > _MOST_MONOMIALS:
            break
        report("extracting points")
        if not (null_space := _null_space(projectors, count, top)).size:
            break
        nullity, previous = null_space.shape[1], 0
        for level in range(top + 1):
            rows = null_space[: math.comb(count + level, count)]
            found = nullity if level == top else np.linalg.matrix_rank(rows, GAP / 10)
            if 0 < found == previous <= _MOST_ATOMS:
                span = np.linalg.svd(rows, full_matrices=False)[0]
                return _points_of(span[:, :found], count, level)
            below, previous = previous, found
        # Growth at the fastest rate goes on for ever (Gotzmann's persistence theorem). It could be
        # that of zeros at infinity, but those would have lowered the rank of the rows below.
        if below == earlier and nullity == fastest_growth(earlier, top - 1):
            break
        earlier = nullity
    return None


def _null_space(projectors: Mapping[int, Array], count: int, top: int) -> Array:
    """That of all multiples up to degree `top`, of the polynomials that a projector spans."""
    index = MonomialIndex(monomials(count, top))
    normal = np.zeros((len(index), len(index)))
    for degree, projector in projectors.items():
        for places in index.products(monomials(count, top - degree), monomials(count, degree)):
            normal[np.ix_(places, places)] += projector
    squares, directions = np.linalg.eigh(normal)
    return directions[:, squares < GAP**2]


def fastest_growth(value: int, degree: int) -> int:
    """Macaulay's bound on the next value of a Hilbert function that has `value` at `degree`."""
    bound = 0
    for k in range(degree, 0, -1):
        n = k - 1
        while math.comb(n + 1, k) <= value:
            n += 1
        value, bound = value - math.comb(n, k), bound + math.comb(n + 1, k + 1)
    return bound


def fit_weights(moments: Moments, points: Array) -> Array:
    """The probability weights on local `points` that come closest to the low moments."""
    if len(points) == 1:
        return np.ones(1)

    # The top moments of a relaxation are often those of no measure, so use no more than needed.
    degrees = moments.index.exponents.sum(axis=1)
    for degree in range(1, 2 * moments.order + 1):
        basis = moments.index.exponents[degrees <= degree]
        known = np.isfinite(moments.values[: len(basis)])
        system = monomial_values(points, basis[known]).T
        if np.linalg.matrix_rank(system, tol=_TIE_BREAK) == len(points):
            break
    return closest_weights(system, moments.values[: len(basis)][known], _TIE_BREAK)


def closest_weights(table: Array, target: Array, pull: float) -> Array:
    """A light `pull` toward equal weights decides among fits that are equally good."""
    even = np.full(count := table.shape[1], 1 / count)
    found = nonnegative_fit(
        np.vstack([table, pull * np.eye(count)]), np.append(target, pull * even)
    )
    return even if found is None else found


def nonnegative_fit(table: Array, target: Array) -> Array | None:
    from scipy.optimize import nnls

    try:
        weights = nnls(table, target, maxiter=30 * sum(table.shape))[0]
    except RuntimeError:
        return None
    return weights / weights.sum() if weights.any() else None
