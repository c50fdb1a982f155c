"""Keeps the latest moment sequences, since a slider asks for the same blocks again and again.

They are known by their constraints in local coordinates. So they also serve a ball whose centre or
radius has changed.
"""

from __future__ import annotations

import threading
from copy import copy
from typing import Any

from ..algebra import Array, Terms
from ..progress import announce_memory
from ..sdp.options import Options
from ..sdp.workspace import Workspace
from ..settings import limits
from .moment_sequence import Layout, MomentSequence, symmetry_of
from .quadratic_module import QuadraticModule

# Enough for the orders of a hierarchy, each in two scalings.
_MOST_SEQUENCES = 12
# All that is kept, with the program in hand, stays within this share of the memory limit.
_SHARE = 1 / 4

_lock = threading.Lock()
_kept: dict[Any, tuple[MomentSequence, Workspace]] = {}


def forget() -> None:
    with _lock:
        _kept.clear()


def sequence_for(
    cone: QuadraticModule, objective: Terms, options: Options
) -> tuple[MomentSequence, Workspace | None]:
    """The sequence of `cone` for a local `objective`, and if it is kept, what its solves leave."""
    symmetry = symmetry_of(cone, [objective], options)
    key = _key(cone, *symmetry, options)
    with _lock:
        found = _kept.pop(key, None)
    if found is None:
        layout = Layout.of(cone, [objective], options, symmetry)
        _make_room(layout.size.megabytes)
        found = MomentSequence(cone, [objective], options, layout=layout), Workspace()
    if is_kept := (megabytes := found[0].size.megabytes) <= _SHARE * limits.memory_mb:
        with _lock:
            _kept[key] = found
    announce_memory(megabytes)
    sequence = copy(found[0])
    sequence.cone = cone
    return sequence, found[1] if is_kept else None


def _make_room(megabytes: float) -> None:
    with _lock:
        while _kept and (
            len(_kept) >= _MOST_SEQUENCES
            or megabytes + sum(own.size.megabytes for own, _ in _kept.values())
            > _SHARE * limits.memory_mb
        ):
            del _kept[next(iter(_kept))]


def _key(cone: QuadraticModule, noise: Any, flips: Array, options: Options) -> Any:
    matrices = [[p.terms for p in own.local._upper()] for own in cone.matrices]
    constraints = tuple(
        tuple(tuple(terms.items()) for terms in group) for group in (*cone.local_terms, *matrices)
    )
    terms = None
    if cone.term_sparsity is not None:
        local = cone.scaling.to_local(cone.term_sparsity.objective.terms)
        terms = (cone.term_sparsity.order, frozenset((e, bool(c > 0)) for e, c in local.items()))
    shape = (cone.variable_count, cone.order, cone.products, cone.cliques, cone.form_size, terms)
    limiting = (limits.memory_mb, limits.degree)
    return shape, constraints, bool(noise), flips.tobytes(), options, limiting
