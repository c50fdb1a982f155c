"""The course's exercises, a file a topic. Importing one registers them."""

from . import design, lower, upper
from .registry import EXERCISES

__all__ = ["EXERCISES", "design", "lower", "upper"]
