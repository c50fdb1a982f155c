"""A basis in which some symmetric matrices all fall into small blocks, many of them equal.

Random members of the algebra that they generate show it (K. Murota, Y. Kanno, M. Kojima and
S. Kojima, "A numerical algorithm for block-diagonal decomposition of matrix *-algebras", 2010).
An eigenspace of one member has a vector from each copy of a block. A second member joins the
eigenspaces of one block, and tells which of their vectors belong to the same copy.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import qr

from ..algebra.numbers.arrays import Array

# In a member of size 1, eigenvalues that are nearer are equal, and smaller entries are 0.
_SAME = 1e-9
# Eigenvectors lose a few digits. So small an entry of a basis, or of a block in it, is their error.
ROUNDED_ZERO = 1e-11


def distinct_blocks(stack: Any) -> list[Array]:
    """For each, an array of bases in which it appears. `stack` has one matrix below the other."""
    first, second = _members(stack.tocoo())
    values, vectors = np.linalg.eigh(first)
    starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > _SAME)
    spaces = np.split(np.arange(len(values)), starts[1:])
    squares = (vectors.T @ second @ vectors) ** 2
    joined = np.add.reduceat(np.add.reduceat(squares, starts), starts, axis=1) > _SAME**2
    labels = np.arange(len(starts))
    while (labels != (least := np.where(joined, labels, labels[:, None]).min(axis=1))).any():
        labels = least
    found = []
    for label in sorted(set(labels.tolist())):
        own = [spaces[k] for k in np.flatnonzero(labels == label)]
        is_repeated = len(own[0]) > 1 and len(set(map(len, own))) == 1
        copies = _copies(vectors[:, own], second) if is_repeated else None
        found.append(_thinned(vectors[:, np.concatenate(own)][None] if copies is None else copies))
    return found


def _members(stack: Any) -> tuple[Array, Array]:
    """The first holds a product, since mere sums can have equal eigenvalues for no reason."""
    side = stack.shape[1]
    matrices, rows = np.divmod(stack.row, side)
    a, b, c = (
        np.bincount(rows * side + stack.col, stack.data * mix[matrices], side**2).reshape(side, -1)
        for mix in np.random.default_rng(0).standard_normal((3, stack.shape[0] // side))
    )
    return _unit(a) + _unit(b @ b), _unit(c)


def _unit(matrix: Array) -> Array:
    return matrix / (np.linalg.norm(matrix) or 1)


def _copies(spaces: Array, member: Array) -> Array | None:
    """``spaces[:, k]`` spans an eigenspace. None unless they can be turned to give equal blocks."""
    links = np.einsum("nkd,ne->kde", spaces, member @ spaces[:, 0])
    links[0] = np.eye(spaces.shape[2])
    left, _, right = np.linalg.svd(links)
    copies = np.einsum("nkd,kde->enk", spaces, left @ right)
    images = member @ copies
    if np.abs(images - copies @ (copies[0].T @ images[0])).max() < _SAME:
        return copies
    if len(copies) > 2:
        return None
    # A cyclic symmetry gives a Hermitian block. Its real form stays the same under a quarter turn.
    real, imaginary = copies
    return np.array([np.hstack([real, imaginary]), np.hstack([imaginary, -real])])


def _thinned(copies: Array) -> Array:
    """The same spaces, by vectors that each combine few rows, so that the blocks stay sparse."""
    turned = copies @ qr(copies[0].T, pivoting=True, check_finite=False)[0]
    return turned * (np.abs(turned) > ROUNDED_ZERO)
