"""Each exercise is a function that raises a `Hint`, or returns a remark on the right answer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

Exercise = Callable[[Any], str]
EXERCISES: dict[str, Exercise] = {}


def exercise(name: str) -> Callable[[Exercise], Exercise]:
    def register(function: Exercise) -> Exercise:
        EXERCISES[name] = function
        return function

    return register
