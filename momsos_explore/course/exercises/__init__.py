"""The course's exercises, a file a topic. Importing one registers them."""

from . import lower, upper
from .registry import EXERCISES

__all__ = ["EXERCISES", "lower", "upper"]
