"""Programs with unknown polynomials and nonnegativity constraints."""
