"""Follows CVXOPT from inside its loop: reports progress, and keeps the best iterate.

CVXOPT returns only its last iterate, which rounding sometimes ruins a few steps after an
excellent one. It has no callback, but it calls the KKT solver once a step, and there its own
variables can be read. If a release renames them, only the last iterate is used.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...algebra.numbers.arrays import Array
from ...progress import report
from ..status import OPTIMAL_ERROR

_NEEDED = ("x", "y", "z", "tau", "gap", "pres", "dres", "pcost")
_PATIENCE = 4
# In exact arithmetic the residuals only fall. Once rounding has raised them by this factor, each
# further step raises them more.
_SPOILED = 30


class WatcherRaised(BaseException):
    """Carries a watcher's exception past the handlers that absorb the solver's own."""


class IterationLog:
    """Wraps a KKT solver. `best` is CVXOPT's x, y and z at the smallest residuals."""

    def __init__(self, factor: Callable[[Any], Any], accuracy: float) -> None:
        self.best: tuple[Array, Array, Array] | None = None
        self.count = 0
        self._factor = factor
        self._accuracy = accuracy
        self._least = math.inf
        self._stalled = 0

    def as_function(self) -> Callable[[Any], Any]:
        """PICOS takes a plain function, and no other callable."""

        def kktsolver(scaling: Any) -> Any:
            return self._step(sys._getframe(1).f_locals, scaling)

        return kktsolver

    def _step(self, state: Mapping[str, Any], scaling: Any) -> Any:
        if all(name in state for name in _NEEDED):
            self._record(state)
        done = math.log(min(1, max(self._least, self._accuracy))) / math.log(self._accuracy)
        try:
            report(f"solving, iteration {self.count}", done)
        except Exception as error:
            raise WatcherRaised(error) from None
        self.count += 1
        if self._stalled >= _PATIENCE and self._least < OPTIMAL_ERROR:
            raise ArithmeticError("no progress")  # CVXOPT's signal to return what it has.
        return self._factor(scaling)

    def _record(self, state: Mapping[str, Any]) -> None:
        merit = max(state["pres"], state["dres"], state["gap"] / max(1, abs(state["pcost"])))
        self._stalled = 0 if merit < 0.9 * self._least else self._stalled + 1
        if merit > _SPOILED * self._least and self._least < OPTIMAL_ERROR:
            self._stalled = _PATIENCE
        if merit < self._least:
            self._least = merit
            x, y, z = (np.array(state[name]).ravel() / state["tau"] for name in "xyz")
            self.best = (x, y, z)
