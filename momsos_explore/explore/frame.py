"""What all explorers share: controls, a formula, a status line and a picture."""

from __future__ import annotations

import base64
import html
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

from ..drawing.scene import Scene
from ..errors import Cancelled, InputError, blame
from ..progress import Progress
from .controls import Control, as_html
from .picture import Picture, figure_text
from .worker import Recent, Worker

State = dict[str, Any]

_QUIET_SECONDS = 0.3
_REFRESH_SECONDS = 0.1
_PREVIEW_WAIT_SECONDS = 8
_OWN_PROBLEM = "Your own problem"


@dataclass(frozen=True)
class View:
    """All that the screen shows for one state of the controls."""

    result: Any
    scene: Scene
    formula: str
    caption: str


@dataclass(frozen=True)
class _Drawn:
    state: State
    view: View
    figure: str


class Explorer:
    """A topic supplies controls and examples, and maps their state to a `View`.

    Attributes
    ----------
    result
        What the picture shows: the last computation that succeeded, or None.
    error : str or None
        Why the picture does not match the controls.
    widget
        The ipywidgets box, for use in a layout of your own.
    """

    def __init__(
        self, controls: Mapping[str, Control], examples: Mapping[str, State], start: State
    ) -> None:
        self.result: Any = None
        self.error: str | None = None
        self._controls, self._examples = dict(controls), dict(examples)
        self._shown: _Drawn | None = None
        self._drawn: Recent[_Drawn] = Recent(16)
        self._worker: Worker[_Drawn] = Worker(self._finish, self._show_progress)
        self._requested: State = {}
        self._changed: set[str] = set()
        self._assigning = False
        self._refreshed = 0.0
        self._build()
        self.update(**start)

    def _settled(self, state: State, changed: set[str]) -> State:
        """The state to compute: a topic may move controls that the user did not just change."""
        return state

    def _view(self, state: State) -> View:
        raise NotImplementedError

    def _on_drag(self, number: int, point: Sequence[float], pixel: Sequence[float]) -> None:
        """Handle `number` was dropped at `point`. `pixel` is a pixel's size along each axis."""

    def _on_click(self, point: Sequence[float], pixel: Sequence[float]) -> None:
        """The first panel was clicked."""

    def _on_pointer(self, _: Any, message: Mapping[str, Any], __: Any) -> None:
        with self._worker.lock:
            if "handle" in message:
                self._on_drag(message["handle"], message["point"], message["pixel"])
            else:
                self._on_click(message["point"], message["pixel"])

    def _rows(self) -> Sequence[Sequence[str]]:
        """The names of the controls, row by row."""
        return [[name] for name in self._controls]

    def update(self, **changes: Any) -> None:
        """Set controls by the names of the explorer's arguments. It returns at once; see `wait`."""
        if unknown := sorted(changes.keys() - self._controls.keys()):
            raise InputError(
                f"This explorer has no control {unknown[0]!r}. It has: {', '.join(self._controls)}."
            )
        with self._worker.lock:
            self._assign(changes)
            self._request(set(changes))

    def wait(self, timeout: float | None = None) -> None:
        """Block until `result` and `error` reflect the controls."""
        if not self._worker.wait(timeout):
            raise TimeoutError(f"Still computing after {timeout} s. Wait longer, or call stop().")

    def stop(self) -> None:
        """Abandon the running computation, as the Stop button does."""
        self._worker.stop()

    def _build(self) -> None:
        self._menu = Control(
            widgets.Dropdown(
                options=[_OWN_PROBLEM, *self._examples],
                description="Example",
                tooltip="Fills the controls with a worked example",
            )
        )
        self._menu.widget.observe(self._on_example, "value")
        for name, control in self._controls.items():
            control.widget.observe(lambda _, name=name: self._on_change(name), "value")
        self._formula = widgets.HTMLMath(layout={"flex": "1 1 340px", "min_width": "0"})
        self._formula.add_class("momsos-formula")
        self._caption, self._status = widgets.HTML(), widgets.HTML()
        self._bar = widgets.FloatProgress(0, min=0, max=1, layout={"width": "140px"})
        self._stop = widgets.Button(description="Stop", tooltip="Abandon this computation")
        self._stop.layout.width = "70px"
        self._stop.on_click(lambda _: self.stop())
        self._busy = widgets.HBox(
            [self._stop, self._bar], layout={"display": "none", "flex": "none"}
        )
        self._picture = Picture()
        self._picture.on_msg(self._on_pointer)

        rows = [
            self._controls[row[0]].box
            if len(row) == 1
            else widgets.Box([self._controls[n].box for n in row], layout={"flex_flow": "row wrap"})
            for row in self._rows()
        ]
        status = widgets.HBox([self._busy, self._status], layout={"min_height": "32px"})
        layout = {"flex": "1 1 440px", "min_width": "0", "margin": "0 16px 0 0"}
        left = widgets.VBox([self._menu.box, *rows, status], layout=layout)
        top = widgets.Box([left, self._formula], layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([top, self._caption, self._picture]).add_class("momsos-explorer")

    def _assign(self, values: Mapping[str, Any]) -> None:
        checked = {}
        for name, value in values.items():
            with blame(name):
                checked[name] = self._controls[name].checked(value, name)
        self._assigning = True
        try:
            for name, value in checked.items():
                self._controls[name].assign(value)
        finally:
            self._assigning = False

    def _on_change(self, name: str) -> None:
        with self._worker.lock:
            if not self._assigning:
                self._request({name}, self._controls[name].pause)

    def _on_example(self, change: Mapping[str, Any]) -> None:
        with self._worker.lock:
            if not self._assigning and change["new"] in self._examples:
                self.update(**self._examples[change["new"]])

    def _request(self, changed: set[str], delay: float = 0) -> None:
        state = {name: control.value for name, control in self._controls.items()}
        self._requested = state
        self._changed = changed = changed if delay else self._changed | changed
        self._name_example(state)

        def draw(state: State) -> _Drawn:
            view = self._view(state)
            return _Drawn(state, view, figure_text(view.scene))

        def job() -> _Drawn:
            settled = self._settled(dict(state), changed)
            # Equal polynomials may differ in their variables, and then so do the pictures.
            key = tuple((value, getattr(value, "variables", None)) for value in settled.values())
            return self._drawn.get(key, lambda: draw(settled))

        self._worker.submit(job, delay)

    def _name_example(self, state: State) -> None:
        """The menu names an example for as long as the typed texts are that example's."""
        texts = [name for name, control in self._controls.items() if control.names_example]
        matching = [
            title
            for title, example in self._examples.items()
            if all(example.get(name) == state[name] for name in texts)
        ]
        if self._menu.widget.value not in matching:
            self._assigning = True
            self._menu.widget.value = matching[0] if matching else _OWN_PROBLEM
            self._assigning = False

    def _show_progress(self, progress: Progress, elapsed: float) -> None:
        if elapsed < _QUIET_SECONDS or time.monotonic() - self._refreshed < _REFRESH_SECONDS:
            return
        self._refreshed = time.monotonic()
        self._busy.layout.display = "flex"
        self._bar.value = progress.fraction or 0
        self._status.value = as_html(f"{progress.task}: {progress.step} ({elapsed:.0f} s)")
        self._dim(True)

    def _dim(self, outdated: bool) -> None:
        for part in (self._formula, self._caption, self._picture):
            (part.add_class if outdated else part.remove_class)("momsos-outdated")

    def _finish(self, outcome: _Drawn | Exception) -> None:
        self._changed = set()
        self._busy.layout.display = "none"
        self._dim(isinstance(outcome, Exception))
        if isinstance(outcome, Exception):
            self._show_failure(outcome)
            return
        self._shown, self.result, self.error = outcome, outcome.view.result, None
        # A control that differs from the request holds newer input, whose own request is waiting.
        self._assign(
            {
                name: value
                for name, value in outcome.state.items()
                if self._controls[name].value == self._requested[name] != value
            }
        )
        self._picture.figure = outcome.figure
        self._formula.value = rf"\[{html.escape(outcome.view.formula)}\]"
        self._caption.value = as_html(outcome.view.caption)
        self._status.value = ""
        for control in self._controls.values():
            control.show_error("")

    def _show_failure(self, error: Exception) -> None:
        culprit = None
        if isinstance(error, InputError):
            self.error, culprit = str(error), self._controls.get(error.argument or "")
        elif isinstance(error, Cancelled):
            self.error = "Stopped. Change a control to go on."
        else:
            self.error = f"This could not be computed ({type(error).__name__}: {error})."
        for control in self._controls.values():
            control.show_error(self.error if control is culprit else "")
        stale = "The picture is of the last input that worked." if self._shown else ""
        self._status.value = as_html(stale if culprit else f"{self.error} {stale}")

    def __repr__(self) -> str:
        return self.error or ("Computing..." if self.result is None else repr(self.result))

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """The widget, and a static picture for viewers that cannot run one."""
        self._worker.wait(_PREVIEW_WAIT_SECONDS)
        bundle = self.widget._repr_mimebundle_() | {"text/plain": repr(self)}
        if self._shown is not None and self.error is None:
            image = self._shown.view.scene.render()._repr_png_()
            bundle["image/png"] = base64.b64encode(image).decode()
        return bundle


def starting_state(examples: Mapping[str, State], problem: State, options: State) -> State:
    """The user's problem, or the first example if they gave none, with the options that are set."""
    if all(value is None for value in problem.values()):
        problem = next(iter(examples.values()))
    return problem | {name: value for name, value in options.items() if value is not None}
