"""Permutations of the variables that keep a problem, by colour refinement.

A variable's colour sums up where it stands in the terms, beside variables of which colours. A
symmetry keeps the colours. So single out variables until all colours differ, do the same with one
of them exchanged for another of its colour, and match the two colourings (B. D. McKay, "Practical
graph isomorphism", 1981). The search never turns back, so it may find only a subgroup.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from operator import itemgetter

import numpy as np

from ...algebra import Array, Terms, to_float
from ...algebra.terms import scaled, substitute_affine

_ODD = np.uint64(0x9E3779B97F4A7C15)


def _hashed(numbers: Array) -> Array:
    mixed = (numbers ^ numbers >> np.uint64(31)) * _ODD
    return (mixed ^ mixed >> np.uint64(29)) * _ODD


class _Colours:
    """Sums of 64-bit numbers wrap around, and so do not depend on the order of the terms."""

    def __init__(self, groups: Sequence[Sequence[Terms]], count: int) -> None:
        polynomials = [(kind, p) for kind, group in enumerate(groups) for p in group if p]
        self._lengths = [len(p) for _, p in polynomials]
        self._starts = np.cumsum([0, *self._lengths[:-1]])
        self._powers = np.array([e for _, p in polynomials for e in p], np.uint64)
        self._powers = _hashed(self._powers.reshape(-1, count))
        values = np.array([to_float(c) for _, p in polynomials for c in p.values()])
        kinds = np.repeat(np.array([kind for kind, _ in polynomials], np.uint64), self._lengths)
        self._coefficients = _hashed(_hashed(values.view(np.uint64)) + kinds)

    def refined(self, colours: Array) -> Array:
        known = 0
        while known < (known := len(set(colours.tolist()))) < len(colours):
            terms = _hashed(self._coefficients + self._powers @ colours)
            terms += np.repeat(_hashed(np.add.reduceat(terms, self._starts)), self._lengths)
            colours = _hashed(colours + _hashed(terms) @ self._powers)
        return colours

    def singled_out(self, colours: Array, variable: int) -> Array:
        return self.refined(_hashed(colours + (np.arange(len(colours)) == variable)))


def _first_tie(colours: Array) -> list[int]:
    """The variables of the least colour that several have."""
    tied = [colour for colour, count in Counter(colours.tolist()).items() if count > 1]
    return np.flatnonzero(colours == np.uint64(min(tied))).tolist() if tied else []


def permutations(
    objective: Terms,
    inequalities: Sequence[Terms],
    equalities: Sequence[Terms],
    signs: Sequence[int],
) -> list[Array]:
    """Generators, for the variables times `signs`. Each p takes an exponent e to ``e[p]``."""
    if (count := len(signs)) < 2 or not objective:
        return []
    groups = [[objective], inequalities, [*equalities, *(scaled(h, -1) for h in equalities)]]
    if -1 in signs:
        flip = [Fraction(0)] * count, list(map(Fraction, signs))
        groups = [[substitute_affine(p, *flip) for p in group] for group in groups]
    painter = _Colours(groups, count)
    path = [painter.refined(np.full(count, _ODD))]
    while tie := _first_tie(path[-1]):
        path.append(painter.singled_out(path[-1], tie[0]))
    found, orbits = [], np.arange(count)
    # Those that fix more variables come first, and spare the search for what they already join.
    for colours in reversed(path[:-1]):
        first, *others = _first_tie(colours)
        for other in others:
            if orbits[other] == orbits[first]:
                continue
            image = np.arange(count)
            image[[first, other]] = other, first
            if not _keeps(image, groups):
                rival = painter.singled_out(colours, other)
                while tie := _first_tie(rival):
                    rival = painter.singled_out(rival, tie[0])
                image[np.argsort(path[-1])] = np.argsort(rival)
                if not _keeps(image, groups):
                    continue
            found.append(image)
            for i, j in enumerate(image.tolist()):
                orbits[orbits == orbits[i]] = orbits[j]
    return found


def _keeps(image: Array, groups: Sequence[Sequence[Terms]]) -> bool:
    moved = itemgetter(*image.tolist())
    return all({moved(e): c for e, c in p.items()} in group for group in groups for p in group)
