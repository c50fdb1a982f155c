"""Lower bounds: the hierarchy, its minimizers and its certificates."""
