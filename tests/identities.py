"""Checks a rational certificate with SymPy alone."""

import sympy


def assert_identity(proof, f, inequalities=(), equalities=(), sense="min"):
    """`f` and the constraints are SymPy expressions that the test wrote itself."""
    parts = [f, proof.denominator, *inequalities, *equalities]
    symbols = sorted(set().union(*(sympy.S(p).free_symbols for p in parts)), key=str)
    ring, *_ = sympy.ring(symbols or "unused", sympy.QQ)
    allowed = [ring(1), *map(ring, inequalities)]
    assert proof.bound.is_Rational
    total = ring(0)
    for w, q, g in proof.squares:
        assert w.is_Rational and w >= 0 and ring(g) in allowed
        total += ring(w) * ring(q) ** 2 * ring(g)
    for t, h in proof.ideal_terms:
        assert ring(h) in map(ring, equalities)
        total += ring(t) * ring(h)
    difference = f - proof.bound if sense == "min" else proof.bound - f
    assert ring(proof.denominator) * ring(difference) == total
    assert proof.verify()
