"""Optimal designs for polynomial regression, and Christoffel polynomials."""
