"""The moment sequence dual to a cone: its unknowns, and its moment and localizing blocks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..algebra import Array, Terms, terms as arithmetic
from ..algebra.monomials import MonomialIndex, monomials, with_components
from ..algebra.numbers.echelon import IRRATIONAL_NOISE, Echelon, Form, rational
from ..measures.sequences.blocks import BlockMoments
from ..measures.sequences.cliques import CliqueMoments
from ..measures.sequences.forms import FormMoments
from ..measures.sequences.moments import Moments
from ..progress import report
from ..sdp.options import Options
from ..sdp.program import Block
from .quadratic_module import QuadraticModule, ScaledMatrix, half_degree
from .reductions.equalities import TruncatedIdeal, independent_monomials
from .reductions.symmetry import sign_classes, sign_flips
from .reductions.term_blocks import TermPattern, exponents_of
from .size import Size, check_size, check_smallest_size, checked_pattern


@dataclass(frozen=True)
class Rows:
    """What a block stands for: its multiplier in the cone, and the monomial of each row.

    For a matrix inequality, a last column of `exponents` has the number of that matrix's row.
    """

    multiplier: int
    exponents: Array


def symmetry_of(
    cone: QuadraticModule, polynomials: Sequence[Terms], options: Options
) -> tuple[Any, Array]:
    """The noise in the coefficients, and the sign flips that split the blocks."""
    count = cone.variable_count
    entries = (p.terms for own in cone.matrices for p in own.local._upper())
    invariant = [*polynomials, *(g.terms for g in cone.inequalities), *entries]
    equalities = [h.terms for h in cone.equalities]
    noise = 0 if all(map(arithmetic.is_rational, [*invariant, *equalities])) else IRRATIONAL_NOISE
    # Term-sparse blocks lie within those of the sign symmetries.
    if cone.term_sparsity is not None or not options.symmetry:
        return noise, np.zeros((0, count))
    return noise, sign_flips(invariant, equalities, count)


class Layout(NamedTuple):
    """What decides a sequence's blocks, and how large they will be."""

    noise: Any
    flips: Array
    pattern: TermPattern | None
    size: Size

    @classmethod
    def of(
        cls,
        cone: QuadraticModule,
        polynomials: Sequence[Terms],
        options: Options,
        symmetry: tuple[Any, Array] | None = None,
    ) -> Layout:
        """It refuses one that does not fit. `symmetry` is `symmetry_of` them, if that is known."""
        noise, flips = symmetry or symmetry_of(cone, polynomials, options)
        degree = max(map(arithmetic.degree, polynomials), default=0)
        if cone.term_sparsity is not None:
            return cls(noise, flips, *checked_pattern(cone, noise, degree))
        width = max(map(len, cone.cliques or ()), default=cone.variable_count - cone.form_size)
        check_smallest_size(cone.domain, degree, width)
        return cls(noise, flips, None, check_size(cone, flips, degree, options.eliminate))


class MomentSequence:
    """One unknown for each monomial, less those that symmetry or the equalities determine.

    Parameters
    ----------
    polynomials
        Every local polynomial that the functional will be applied to. They decide the symmetry.
    first_column
        The number of the first unknown, so that several sequences can share a program.
    """

    def __init__(
        self,
        cone: QuadraticModule,
        polynomials: Sequence[Terms],
        options: Options,
        first_column: int = 0,
        layout: Layout | None = None,
    ) -> None:
        self.cone = cone
        self.first_column = first_column
        self.noise, self.flips, pattern, self.size = layout or Layout.of(cone, polynomials, options)
        # Whether a higher sparse order could give a better bound.
        self.is_coarse = pattern is not None and not pattern.is_last

        report("building the program")
        self.support, last_clique = _support(cone) if pattern is None else _terms(cone, pattern)
        self._is_kept = kept = sign_classes(self.support, self.flips) == 0
        self.index = MonomialIndex(self.support if kept.all() else self.support[kept])
        # Solving first for what no later clique holds keeps the rules within the cliques.
        priorities = self.index.exponents.sum(axis=1) - (2 * cone.order + 1) * last_clique[kept]
        ideal = self._multiples = TruncatedIdeal(
            cone, self.index, first_column, priorities, self.noise, _shifts(cone, pattern)
        )
        self.equations = [] if options.eliminate else [dict(row) for _, _, row in ideal.rows()]
        determined = len(self.index) - self.size.unknowns
        self._ideal = ideal.solved(determined) if options.eliminate else Echelon(noise=self.noise)
        self.rows: list[Rows] = []
        self.blocks: list[Block] = []
        for block in pattern.blocks if pattern else []:
            self._add_block(block.multiplier, exponents_of(block.rows, cone.variable_count))
        for step, part in enumerate([] if pattern else cone.parts):
            if step % 50 == 49:
                report("building the program")
            solved = part if options.eliminate else part._replace(equalities=[])
            bases = independent_monomials(cone, solved, self.noise)
            for number in part.multipliers:
                self._add_blocks(number, bases)

    @property
    def column_count(self) -> int:
        return len(self.index)

    @property
    def mass(self) -> Form:
        return self._ideal.reduce([(self.first_column, rational(1))])

    def form(self, terms: Terms) -> Form:
        """The functional's value on a local polynomial, in the free unknowns."""
        return self._ideal.reduce(self._unreduced(terms))

    def _unreduced(self, terms: Terms) -> list[tuple[int, Any]]:
        places = self.index.find(self.index.keys(list(terms))).tolist()
        pairs = zip(places, terms.values(), strict=True)
        return [(self.first_column + place, rational(c)) for place, c in pairs if place >= 0]

    def moments(self, values: Mapping[int, float]) -> Array:
        """The moments of `support`, given the free ones; NaN where undetermined."""
        first = self.first_column
        kept = [values.get(column, np.nan) for column in range(first, first + len(self.index))]
        for pivot, rule in self._ideal.rules.items():
            kept[pivot - first] = sum(float(c) * kept[free - first] for free, c in rule.items())
        moments = np.zeros(len(self.support))
        moments[self._is_kept] = kept
        return moments

    def functional(self, values: Array, solved_rows: Sequence[Array] = ()) -> Moments:
        """The one with these `moments`. `solved_rows` are the rows that were kept PSD."""
        cone = self.cone
        given = (cone.domain.variables, cone.scaling, cone.order, values)
        if cone.term_sparsity is not None:
            pairs = zip(self.rows, solved_rows, strict=False)
            tables = (
                own.exponents[kept] for own, kept in pairs if own.multiplier == 0 and len(kept)
            )
            blocks = [self.index.find(self.index.keys(table)) for table in tables]
            return BlockMoments(*given, self.support, blocks)
        if cone.cliques is not None:
            return CliqueMoments(*given, self.support, cone.cliques)
        return FormMoments(*given, self.support, cone.vector) if cone.form_size else Moments(*given)

    def ideal_multipliers(self, terms: Terms) -> list[Terms]:
        return self._multiples.multipliers(self._unreduced(terms))

    def _add_blocks(self, number: int, bases: Sequence[Array]) -> None:
        multiplier, vector = self.cone.multipliers[number], self.cone.form_size
        if not multiplier.terms:
            return
        basis = bases[self.cone.order - half_degree(arithmetic.degree(multiplier.terms))]
        if vector:
            basis = basis[basis[:, -vector:].sum(axis=1) == 1]
        # Rising in the order of printing, so that exact squares come out in echelon form.
        basis = basis[::-1][np.argsort(basis[::-1].sum(axis=1), kind="stable")]
        classes = sign_classes(basis, self.flips)
        for label in dict.fromkeys(classes.tolist()):
            self._add_block(number, basis[classes == label])

    def _add_block(self, number: int, exponents: Array) -> None:
        multiplier, keys = self.cone.multipliers[number], self.index.keys(exponents)
        distinct, entries = np.unique(keys[:, None] + keys, return_inverse=True)
        entries = entries.reshape(len(keys), len(keys))
        if isinstance(multiplier, ScaledMatrix):
            side = len(multiplier.local)
            exponents = with_components(exponents, side)
            forms = [f for p in multiplier.local._upper() for f in self._shifted(p.terms, distinct)]
            entries = _kronecker(entries, _upper_places(side) * len(distinct))
        else:
            forms = self._shifted(multiplier.terms, distinct)
        self.rows.append(Rows(number, exponents))
        self.blocks.append(Block(forms, entries))

    def _shifted(self, terms: Terms, keys: Array) -> list[Form]:
        """The forms of a polynomial times each of some monomials."""
        coefficients = [rational(c) for c in terms.values()]
        columns = self.first_column + self.index.find(keys[:, None] + self.index.keys(list(terms)))
        rows, is_free = columns.tolist(), self._ideal.rules.keys().isdisjoint
        return [
            dict(pairs) if is_free(row) and not self.noise else self._ideal.reduce(pairs)
            for row in rows
            for pairs in [zip(row, coefficients, strict=True)]
        ]


def _upper_places(side: int) -> Array:
    """Where each entry of a symmetric matrix stands among those of its upper triangle."""
    places = np.zeros((side, side), dtype=int)
    places[np.triu_indices(side)] = np.arange(side * (side + 1) // 2)
    return np.maximum(places, places.T)


def _kronecker(outer: Array, inner: Array) -> Array:
    """Their Kronecker product, with sums in place of products."""
    side = len(outer) * len(inner)
    return (outer[:, None, :, None] + inner[None, :, None, :]).reshape(side, side)


def _terms(cone: QuadraticModule, pattern: TermPattern) -> tuple[Array, Array]:
    """Like `_support`. The rows are listed too, and all variables, though they may be unknown."""
    count, rows = cone.variable_count, (row for block in pattern.blocks for row in block.rows)
    listed = sorted({*pattern.support, *rows, (), *zip(range(count))}, key=lambda s: (len(s), s))
    return exponents_of(listed, count), np.zeros(len(listed), dtype=int)


def _shifts(cone: QuadraticModule, pattern: TermPattern | None) -> list[tuple[int, Array]] | None:
    if pattern is None:
        return None
    runs = groupby(pattern.multiples, key=lambda pair: pair[0])
    return [(k, exponents_of([s for _, s in run], cone.variable_count)) for k, run in runs]


def _support(cone: QuadraticModule) -> tuple[Array, Array]:
    """The monomials in the cliques, by rising degree, and the last clique that holds each."""
    if cone.cliques is None:
        everything = cone.monomials_of(cone.parts[0], 2 * cone.order)
        return everything, np.zeros(len(everything), dtype=int)
    tables = (cone.monomials_of(part, 2 * cone.order) for part in cone.parts)
    # These come first, in the same order as without cliques.
    last = {row.tobytes(): 0 for row in monomials(cone.variable_count, 1)}
    last |= {row.tobytes(): number for number, table in enumerate(tables) for row in table}
    exponents = np.frombuffer(b"".join(last), np.int16).reshape(len(last), -1)
    order = np.argsort(exponents.sum(axis=1), kind="stable")
    return exponents[order], np.array(list(last.values()))[order]
