"""The course's exercises, a file a topic. Importing one registers them."""

from . import abscissa, design, lower, upper
from .registry import EXERCISES

__all__ = ["EXERCISES", "abscissa", "design", "lower", "upper"]
