"""The course's exercises, which check themselves."""

from .checker import check

__all__ = ["check"]
