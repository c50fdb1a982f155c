"""Branch and bound with relaxations: solve again on each box that may hold a minimizer.

A relaxation is accurate to about 1e-9 of the objective's size on its domain. That size is far
smaller on a small box, so there the same order tells apart values and points that it had merged.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ..algebra import terms as arithmetic
from ..algebra.affine import square_root
from ..algebra.numbers.coefficients import simplest_near, to_float, to_fraction
from ..algebra.polynomial import Polynomial
from ..algebra.scaling import Scaling
from ..algebra.sets.bounding_box import Interval, is_bounded, least_on_box
from ..algebra.sets.domain import Domain, box_around, from_polynomials, scalar_inequalities
from ..errors import TooLargeError
from ..relaxation.local_search.feasible_points import FeasiblePoint
from ..relaxation.local_search.kkt_points import FEASIBLE_DISTANCE
from ..relaxation.moment_relaxation import MomentRelaxation, cliques_of
from ..sdp.status import Status
from . import explanations
from .enclosure import Box, enclosure
from .extraction import Extraction
from .finding import Finding, tolerance

# A flat minimizer looks alike at every scale. Stop at this share of the domain, or these decimals.
_FINEST_SHARE, _FINEST_WIDTH = Fraction(1, 10**8), Fraction(1, 10**6)
# A box is worth a solve of its own if the enclosure has cut its sides to this share.
_SHRUNK = 0.6
# A cut around the best point leaves it this share of a side: about what one solve can resolve.
_CORE = 32
# Two boxes that share a face find one point on it to this share of their size.
_SAME_POINT = 1e-6
# A minimizer that is alone within this local distance is no blurred cluster.
_CLEAR = 0.01
# A box's centre and sides bring new terms. Past this many monomials, that is too dear for what
# only term sparsity made small.
_MOST_TERM_ROWS = 100


@dataclass(frozen=True)
class Cell:
    """On `box` the objective is at least `floor`, and `points` are the lowest that are known.

    It is `isolated` if no other point of it is as low as they are.
    """

    box: Box
    floor: Any
    points: Sequence[FeasiblePoint] = ()
    isolated: bool = False


class Subdivision:
    """Starts from `root`, a solved relaxation whose scaling spans the domain.

    With a `target` it only shows that no value lies below that, and looks for no minimizers.
    """

    def __init__(
        self, root: MomentRelaxation, extraction: Extraction, target: Fraction | None = None
    ) -> None:
        self._root, self._extraction, self._target = root, extraction, target
        self._finest = [min(_FINEST_SHARE * r, _FINEST_WIDTH) for r in root.cone.scaling.radius]
        self._open: list[Cell] = []
        self._closed: list[Cell] = []
        self.solves = 0
        self._examine(Cell(tuple(box_around(root.cone.domain)), -math.inf), root, extraction)

    @property
    def _ceiling(self) -> Fraction:
        """No higher value is of interest."""
        known = [p.value + Fraction(p.doubt) for p in self._extraction.points]
        return min(known if self._target is None else [*known, self._target])

    @property
    def _tolerance(self) -> Fraction:
        return tolerance(self._root.objective, self._extraction.first.size, self._ceiling)

    @property
    def boxes(self) -> list[Box]:
        """Those that may still hold a value below the ceiling."""
        return [cell.box for cell in self._remaining()]

    def _remaining(self) -> list[Cell]:
        ceiling = self._ceiling
        return [cell for cell in (*self._closed, *self._open) if cell.floor <= ceiling]

    def run(self, most_solves: int) -> Finding:
        """Go on, nearest the best point first, until that many boxes have been solved in all."""
        while self._open and self.solves < most_solves:
            self._open.sort(key=self._distance, reverse=True)
            if (cell := self._open.pop()).floor <= self._ceiling:
                self._solve(cell)
        return self.finding()

    def _distance(self, cell: Cell) -> Fraction:
        if (lowest := self._extraction.lowest) is None:
            return cell.floor
        triples = zip(lowest.point, cell.box, self._root.cone.scaling.radius, strict=True)
        return max(max(low - x, x - high) / r for x, (low, high), r in triples)

    def finding(self) -> Finding:
        cells, ceiling = self._remaining(), self._ceiling
        floor = min((cell.floor for cell in cells), default=ceiling)
        if self._target is not None or (lowest := self._extraction.lowest) is None:
            return Finding(min(floor, ceiling))
        floor, highest = min(floor, lowest.value), floor + self._tolerance
        tied = [
            p
            for cell in cells
            for p in cell.points
            if p.value - Fraction(p.doubt) <= ceiling and p.value <= highest
        ]
        complete = bool(tied) and all(cell.isolated for cell in cells)
        if not tied and lowest.value <= highest and not self._extraction.escapes(lowest):
            tied = [lowest]
        return Finding(floor, self._distinct(tied), complete, explanations.subdivided(self.solves))

    def _distinct(self, points: list[FeasiblePoint]) -> list[FeasiblePoint]:
        if not self.solves and len(self._closed) == 1 and not self._open:
            return points
        kept: list[FeasiblePoint] = []
        for p in sorted(points, key=lambda p: p.doubt):
            if not any(_coincide(p, q) for q in kept):
                kept.append(p)
        local = self._root.cone.scaling.local_point
        return sorted(kept, key=lambda p: (tuple(local(p.point).round(13)), p.point))

    def _solve(self, cell: Cell) -> None:
        root, inside = self._root, _inside(self._extraction.points, cell.box)
        if (domain := _restricted(root.cone.domain, cell.box)) is None:
            return
        cone = replace(root.cone, domain=domain, chosen_scaling=self._scaling(cell.box))
        if cone.term_sparsity is not None and cone.basis_size(cone.order) > _MOST_TERM_ROWS:
            cone = replace(cone, cliques=cliques_of(root.objective, domain, root.options))
            sizes = (math.comb(len(part.variables) + cone.order, cone.order) for part in cone.parts)
            if max(sizes) > _MOST_TERM_ROWS:
                self._closed.append(cell)
                return
        try:
            relaxation = MomentRelaxation(root.objective, cone, root.options)
        except TooLargeError:
            # The box has broken a symmetry that the program needs in order to fit.
            self._closed.append(cell)
            return
        spread = sum(abs(to_fraction(c)) for c in relaxation.local.values())
        if relaxation.offset - relaxation.size * spread > self._ceiling:
            return
        self.solves += 1
        own = Extraction(relaxation.solve())
        if relaxation.status is Status.INFEASIBLE and not inside:
            return
        if relaxation.status.has_value and relaxation.floor > self._ceiling and not inside:
            return
        own.extract(relaxation)
        self._extraction.points += own.points
        lowest = min((p.value + Fraction(p.doubt) for p in inside), default=math.inf)
        if not relaxation.status.has_value or own.refutes(relaxation) or lowest < relaxation.floor:
            self._split(cell)
        else:
            self._examine(cell, relaxation, own)

    def _scaling(self, box: Box) -> Scaling:
        pairs = zip(box, self._finest, strict=True)
        radii = ((high - low) / 2 or finest for (low, high), finest in pairs)
        return Scaling(tuple((low + high) / 2 for low, high in box), tuple(radii))

    def _examine(self, cell: Cell, relaxation: MomentRelaxation, own: Extraction) -> None:
        """Close a solved cell, or open the parts of it that may hold a minimizer."""
        ceiling, allowed = self._ceiling, self._tolerance
        points = own.attaining(relaxation, own.points)
        cell = Cell(cell.box, max(cell.floor, relaxation.floor), points)
        if cell.floor > ceiling or (self._target is not None and cell.floor >= ceiling - allowed):
            self._closed.append(cell)
            return
        if points and self._is_sharp(points) and own.isolates(relaxation):
            self._closed.append(_isolated(cell.box, points))
            return
        is_accurate = cell.floor >= ceiling - allowed
        if is_accurate and own.lowest and self._is_finest(cell.box):
            point = min(points or own.points, key=lambda p: p.value)
            doubt = max(point.doubt, to_float(point.value - cell.floor))
            self._closed.append(Cell(cell.box, cell.floor, [replace(point, doubt=doubt)], True))
            return

        boxes = enclosure(relaxation, ceiling, cell.box)
        best = [p for p in own.points if p.value <= ceiling]
        if not all(any(_inside([p], box) for box in boxes) for p in _inside(best, cell.box)):
            boxes = [cell.box]
        shrunk = [self._shrunk_sides(box, cell.box) for box in boxes]
        if is_accurate and own.has_atoms(relaxation):
            boxes = [_closed_by(own.atom_box(relaxation), box) for box in boxes]
        is_enclosed = all(is_bounded(side) for box in boxes for side in box)
        # Across a valley of minimizers a box would shrink for ever. A regular one lies in none.
        is_valley = is_accurate and not any(
            p.regular for p in _inside(self._extraction.points, cell.box) if p.value <= ceiling
        )
        if is_enclosed and all(map(all if is_valley else any, shrunk)):
            for box in boxes:
                self._add(Cell(box, cell.floor, _inside(points, box)), relaxation, own)
        elif is_enclosed and (not is_accurate or _may_hide_points(relaxation, own, points)):
            for box in boxes:
                self._split(Cell(box, cell.floor, _inside(points, box)))
        else:
            self._closed.append(cell)

    def _is_sharp(self, points: Sequence[FeasiblePoint]) -> bool:
        """Whether their values are known to more digits than are shown."""
        return all(100 * p.doubt <= self._tolerance for p in points)

    def _is_finest(self, box: Box) -> bool:
        return all(b - a <= finest for (a, b), finest in zip(box, self._finest, strict=True))

    def _shrunk_sides(self, box: Box, outer: Box) -> list[bool]:
        """Without those that cannot shrink further. An open side is as wide as its scaling."""
        radii = self._root.cone.scaling.radius
        widths = (
            d - c if is_bounded((c, d)) else 2 * r for (c, d), r in zip(outer, radii, strict=True)
        )
        triples = zip(box, widths, self._finest, strict=True)
        return [b - a <= _SHRUNK * width for (a, b), width, finest in triples if width > finest]

    def _add(self, cell: Cell, relaxation: MomentRelaxation, own: Extraction) -> None:
        """A box needs no solve if a known point has it to itself."""
        if known := [p for p in _inside(own.points, cell.box) if p.regular]:
            point, radii = min(known, key=lambda p: p.value), relaxation.cone.scaling.radius
            triples = zip(point.point, cell.box, radii, strict=True)
            reach = np.array([to_float(max(x - a, b - x) / r) for x, (a, b), r in triples])
            if self._is_sharp([point]) and own.growth(relaxation, point, reach):
                self._closed.append(_isolated(cell.box, [point]))
                return
        self._open.append(cell)

    def _split(self, cell: Cell) -> None:
        """Across the longest side."""
        radii = self._root.cone.scaling.radius
        i = max(range(len(radii)), key=lambda i: (cell.box[i][1] - cell.box[i][0]) / radii[i])
        if self._is_finest(cell.box):
            self._closed.append(cell)
            return
        low, high = cell.box[i]
        lowest = self._extraction.lowest
        for side in pairwise([low, *_cuts(low, high, lowest.point[i] if lowest else low), high]):
            box = (*cell.box[:i], side, *cell.box[i + 1 :])
            self._open.append(Cell(box, cell.floor, _inside(cell.points, box)))


def _cuts(low: Fraction, high: Fraction, best: Fraction) -> list[Fraction]:
    """Pieces grow geometrically away from the `best` point, as the objective's size does."""
    core = (high - low) / _CORE
    if low - core < best < high + core:
        cuts = [simplest_near(best + sign * 2 * core, core / 4) for sign in (-1, 1)]
        return [cut for cut in cuts if low + core / 2 < cut < high - core / 2]
    middle = square_root((low - best) * (high - best))
    return [simplest_near(best + (middle if best < low else -middle), core / 4)]


def _closed_by(atoms: Sequence[Interval], box: Box) -> Box:
    """The certificate may leave a side open, as Rosenbrock's does y. Then the ranks close it."""
    return tuple(
        own if is_bounded(own) else (max(own[0], low), min(own[1], high))
        for own, (low, high) in zip(box, atoms, strict=True)
    )


def _isolated(box: Box, points: Sequence[FeasiblePoint]) -> Cell:
    return Cell(box, min(p.value - Fraction(p.doubt) for p in points), points, True)


def _may_hide_points(
    relaxation: MomentRelaxation, own: Extraction, points: Sequence[FeasiblePoint]
) -> bool:
    """Whether the minimizers seem finitely many, and one of them may stand for several."""
    if not points or not (own.has_atoms(relaxation) or all(p.regular for p in points)):
        return False
    reach = np.full(relaxation.cone.variable_count, _CLEAR)
    return not all(own.growth(relaxation, p, reach) for p in points)


def _inside(points: Sequence[FeasiblePoint], box: Box) -> list[FeasiblePoint]:
    """A computed point on a face may lie just beyond it."""
    slack = Fraction(FEASIBLE_DISTANCE)
    return [
        p
        for p in points
        if all(
            low <= x <= high or low - slack * r <= x <= high + slack * r
            for x, (low, high), r in zip(p.point, box, p.scaling.radius, strict=True)
        )
    ]


def _coincide(p: FeasiblePoint, q: FeasiblePoint) -> bool:
    reach = map(min, p.scaling.radius, q.scaling.radius)
    triples = zip(p.point, q.point, reach, strict=True)
    return all(abs(x - y) <= r * Fraction(_SAME_POINT) for x, y, r in triples)


def _restricted(domain: Domain, box: Box) -> Domain | None:
    """Without the inequalities that hold on all of `box`; None if one fails on all of it."""
    kept = []
    for g in scalar_inequalities(domain):
        terms = {exponent: to_fraction(c) for exponent, c in g.terms.items()}
        if least_on_box(arithmetic.scaled(terms, -1), box) > 0:
            return None
        if least_on_box(terms, box) < 0:
            kept.append(g)
    for name, (low, high) in zip(domain.variables, box, strict=True):
        x = Polynomial({(1,): Fraction(1)}, [name])
        kept.append((x - low) * (-x + high))
    return from_polynomials(domain.variables, kept, domain.equalities, domain.matrices)
