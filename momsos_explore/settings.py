"""The limits past which work is refused."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any

from .errors import InputError, brief


@dataclass(slots=True)
class Limits:
    """Sizes past which ``TooLargeError`` is raised. Assign to a field to change it.

    The defaults fit a machine with one CPU and 1 GB.
    """

    memory_mb: float = 600
    """Estimated memory of one computation."""
    operations: float = 2e10
    """Estimated arithmetic of one upper bound or Jacobi matrix; 1e9 takes about a second."""
    climb_memory_mb: float = 60
    """With no order given, no higher order is tried that needs more than this."""
    climb_orders: int = 6
    """With no order given, at most this many orders are tried."""
    text_length: int = 200_000
    """Characters in one text."""
    nesting: int = 100
    """Depth of brackets and of stacked powers."""
    degree: int = 200
    """Total degree of a polynomial."""
    variables: int = 1_000
    """Variables in one polynomial."""
    terms: int = 50_000
    """Terms of an expanded polynomial."""
    products: int = 2_000_000
    """Products of two terms spent on expanding one input."""
    digits: int = 1_000
    """Digits in the numerator or denominator of a number in the input."""

    def __setattr__(self, name: str, value: Any) -> None:
        if isinstance(value, bool) or not isinstance(value, Real) or value != value or value <= 0:
            raise InputError(f"mx.limits.{name} must be a positive number; got {brief(value)}.")
        # Infinity lifts a limit, and counting up to a limit needs a finite one.
        object.__setattr__(self, name, min(value, 10**15))


limits = Limits()
