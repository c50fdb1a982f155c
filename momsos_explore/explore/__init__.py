"""Widgets for JupyterLab. Each shows itself when it is the last expression of a cell."""

from .hierarchy_explorer import hierarchy
from .sos_explorer import sos

__all__ = ["hierarchy", "sos"]
