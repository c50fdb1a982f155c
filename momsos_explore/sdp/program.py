"""Semidefinite programs with exact data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..algebra.numbers.arrays import Array
from ..algebra.numbers.echelon import Echelon, Form


@dataclass(frozen=True)
class Block:
    """A symmetric matrix whose entry (i, j) is the affine form ``forms[entries[i, j]]``."""

    forms: list[Form]
    entries: Array

    def __len__(self) -> int:
        return len(self.entries)

    def form(self, i: int, j: int) -> Form:
        return self.forms[self.entries[i, j]]

    def restricted(self, rows: Array) -> Block:
        """The principal submatrix on `rows`, with only the forms that it still uses."""
        if len(rows) == len(self):
            return self
        used, entries = np.unique(self.entries[np.ix_(rows, rows)], return_inverse=True)
        return Block([self.forms[k] for k in used], entries.reshape(len(rows), len(rows)))

    def pairing(self, gram: Array) -> Iterable[tuple[int, float]]:
        """The terms of the affine form ``trace(block @ gram)``."""
        weights = np.bincount(self.entries.ravel(), gram.ravel(), len(self.forms))
        for form, weight in zip(self.forms, weights, strict=True):
            for column, c in form.items():
                yield column, float(c) * weight

    def trace(self) -> Iterable[tuple[int, Any]]:
        return (term for k in self.entries.diagonal() for term in self.forms[k].items())


class Symmetries(NamedTuple):
    """A program stays the same if an image permutes its unknowns, each taken with its sign."""

    images: Sequence[Array]
    signs: Array


@dataclass(frozen=True)
class MatrixProgram:
    """Minimize `objective` such that the `blocks` are PSD and the `equations` are 0.

    `noise` is the size below which a coefficient is the rounding error of an irrational number.
    """

    objective: Form
    blocks: tuple[Block, ...]
    equations: tuple[Form, ...] = ()
    noise: Any = 0

    def substituted(self, solved: Echelon) -> MatrixProgram:
        """The program in the free columns of `solved`, which holds all its equations."""
        if not solved.rules:
            return replace(self, equations=())

        def reduced(form: Form) -> Form:
            return form if solved.rules.keys().isdisjoint(form) else solved.reduce(form.items())

        blocks = tuple(Block([reduced(f) for f in b.forms], b.entries) for b in self.blocks)
        return MatrixProgram(reduced(self.objective), blocks, (), self.noise)

    def restricted(self, rows: Iterable[Array]) -> MatrixProgram:
        blocks = tuple(b.restricted(r) for b, r in zip(self.blocks, rows, strict=True))
        return replace(self, blocks=blocks)

    def padded(self, rows: Sequence[Array], grams: Sequence[Array]) -> list[Array]:
        """The way back from `restricted`: `grams` has a matrix for each block that kept a row."""
        whole = [np.zeros(block.entries.shape) for block in self.blocks]
        filled = [(full, kept) for full, kept in zip(whole, rows, strict=True) if len(kept)]
        for (full, kept), gram in zip(filled, grams, strict=True):
            full[np.ix_(kept, kept)] = gram
        return whole

    def without_empty_blocks(self) -> MatrixProgram:
        return replace(self, blocks=tuple(block for block in self.blocks if len(block)))

    def columns(self) -> set[int]:
        """The unknowns that some block or equation holds."""
        forms = [*(form for block in self.blocks for form in block.forms), *self.equations]
        return {column for form in forms for column in form if column >= 0}
