"""Polynomial bounds on the roots of a polynomial with parameters, and stability regions."""
