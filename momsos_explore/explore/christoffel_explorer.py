"""The explorer for Christoffel level sets."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import ipywidgets as widgets
import traitlets

from .. import examples
from ..algebra.display import stacked
from ..algebra.printing import rounded, text_to_latex
from ..design.christoffel import DEFAULT_SHARE, Christoffel
from ..design.christoffel import christoffel as compute
from ..design.christoffel_scene import christoffel_scene
from ..design.csv_points import read_csv
from ..design.sources import Source
from ..errors import blame
from .controls import Control, NumberSlider, OrderSlider
from .frame import Explorer, State, View, starting_state
from .worker import Recent

_EXAMPLES = {
    title: {"source": name, "degree": degree} for name, (title, degree) in examples.CLOUDS.items()
}


class _SourceRow(widgets.HBox):
    value = traitlets.Any()


class _SourceBox(Control):
    """Its value is an example's name, the bytes of an upload, or what code passed."""

    names_example = True

    def __init__(self) -> None:
        self._upload = widgets.FileUpload(
            accept=".csv,.tsv,.txt",
            description="Upload CSV",
            tooltip="A row a point, a column a variable",
        )
        self._upload.layout.margin = "2px 8px 2px 90px"
        self._name = widgets.Label().add_class("tex2jax_ignore").add_class("mathjax_ignore")
        super().__init__(_SourceRow([self._upload, self._name]))
        self._upload.observe(self._on_upload, "value")

    def _on_upload(self, change: Any) -> None:
        for file in change["new"]:
            self._name.value, self.widget.value = (
                file["name"].replace("$", "＄"),
                bytes(file["content"]),
            )

    def checked(self, value: Any, name: str) -> Hashable:
        return (
            value
            if isinstance(value, str) and value in examples.CLOUDS
            else Source.read(value, None, None)
        )

    def assign(self, value: Hashable) -> None:
        self._name.value, self.widget.value = (
            value.words if isinstance(value, Source) else "",
            value,
        )


class ChristoffelExplorer(Explorer):
    """Its `result` is what ``mx.christoffel`` returns."""

    def __init__(self, start: State) -> None:
        self._results: Recent[Christoffel] = Recent(6)
        controls = {
            "source": _SourceBox(),
            "degree": OrderSlider("Degree", "The polynomial has twice this degree", most=15),
            "share": NumberSlider(
                "Level", "The share of the points inside the level set", 0.5, 1, 0.01
            ),
        }
        super().__init__(controls, _EXAMPLES, start)

    def _view(self, state: State) -> View:
        source, degree = state["source"], state["degree"]
        result = self._results.get((source, degree), lambda: compute(_loaded(source), degree))
        level = result.level(state["share"])
        count = rf"\text{{{len(result.outliers(level))} of {len(result.points)} points have }}"
        formula = stacked(
            [result._formula(), f"{count} p > {text_to_latex(rounded(level, digits=4))}"]
        )
        return View(result, christoffel_scene(result, level), formula, result._meaning())


def _loaded(source: Any) -> Any:
    with blame("source"):
        if isinstance(source, bytes):
            return read_csv(source)
        return examples.cloud(source) if isinstance(source, str) else source


def christoffel(
    source: Any = None, degree: int | None = None, *, share: float = DEFAULT_SHARE
) -> ChristoffelExplorer:
    """Watch a level set close around a cloud of points, and see which points it leaves out.

    `source` is as for ``mx.christoffel``, or the name of one of ``mx.examples.cloud``'s. The level
    is the one that keeps `share` of the points.

    Examples
    --------
    >>> e = christoffel([[0, 0], [1, 0], [0, 1]], 1)
    >>> e.wait()
    >>> e.result.values.round(6)
    array([3., 3., 3.])
    """
    given = {"degree": degree, "share": share}
    return ChristoffelExplorer({"degree": 4} | starting_state(_EXAMPLES, {"source": source}, given))
