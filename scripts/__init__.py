"""Maintenance commands, run through the Makefile."""
