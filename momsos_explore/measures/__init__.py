"""Moment sequences, their matrices and ranks, and atoms from moments."""
