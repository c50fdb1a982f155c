"""Outer approximations of a semialgebraic set by polynomials that separate points from it."""
