"""Polynomials, the parser, monomial bases and domains."""
