"""Widgets for JupyterLab. Each shows itself when it is the last expression of a cell."""

from .hierarchy_explorer import hierarchy

__all__ = ["hierarchy"]
