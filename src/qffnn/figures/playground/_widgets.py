"""The playground as ipywidgets."""

from collections.abc import Callable
from dataclasses import replace
from html import escape

import ipywidgets as widgets

from qffnn._page import reader_code
from qffnn._page.playground.twins import CONTROLS, PROGRAM, Twins
from qffnn.figures.explorer import Control
from qffnn.figures.explorer._frame import Frame, render
from qffnn.figures.explorer._live import LiveView
from qffnn.figures.playground._picture import draw

STEPS_IN_A_FRAME = 20  # more than in the HTML, since Matplotlib draws fewer frames a second
_PLAYING = "playing" if widgets.Play.class_traits().get("playing") else "_playing"  # version 7


class PlaygroundWidgets:
    """`box` holds the controls and the picture, and `editor` the program."""

    def __init__(self, twins: Twins) -> None:
        self.twins, self._steps_due = twins, 0
        self._controls = [
            Control(label, values, start=getattr(twins.settings, name))
            for name, (label, values) in CONTROLS.items()
        ]
        self.view = LiveView(self._controls, self._frame)
        # The browser keeps the time, so the kernel is free between frames.
        self.play = widgets.Play(max=10**9, interval=200, show_repeat=False)
        self.play.observe(self._tick, "value")
        self.buttons = {
            "Step": self._button("Step", lambda: self._advance(1)),
            "Restart": self._button("Restart", lambda: self._restart(0)),
            "New seed": self._button("New seed", lambda: self._restart(1)),
            "Apply": self._button("Apply", self._apply),
            "Restore": self._button("Restore", self._restore),
        }
        *running, apply, restore = self.buttons.values()
        self.box = widgets.VBox([widgets.HBox([self.play, *running]), self.view.box])
        self.source = widgets.Textarea(PROGRAM, rows=30, layout={"width": "98%"})
        self.outcome = widgets.HTML()
        font = widgets.HTML("<style>.qffnn-program textarea { font-family: monospace }</style>")
        self.editor = widgets.VBox(
            [font, self.source, widgets.HBox([apply, restore]), self.outcome]
        )
        self.editor.add_class("qffnn-program")

    @staticmethod
    def _button(name: str, action: Callable[[], None]) -> widgets.Button:
        button = widgets.Button(description=name, layout={"width": "auto"})
        button.on_click(lambda _: action())
        return button

    def _frame(self, positions: tuple[int, ...]) -> Frame:
        chosen = zip(CONTROLS, self._controls, positions, strict=True)
        settings = replace(self.twins.settings, **{name: c.values[at] for name, c, at in chosen})
        steps, self._steps_due = self._steps_due, 0
        self.twins = self.twins.under(settings)
        self.twins.train(steps).look()
        return render((draw(self.twins), self.twins.summary()))

    def _tick(self, change: dict) -> None:
        if change["new"] > change["old"]:  # its stop button winds it back
            self._advance(STEPS_IN_A_FRAME)

    def _advance(self, steps: int) -> None:
        self._steps_due = steps
        self.view.redraw()
        if self.view.error is not None:
            setattr(self.play, _PLAYING, False)

    def _restart(self, seeds_on: int) -> None:
        settings = replace(self.twins.settings, seed=self.twins.settings.seed + seeds_on)
        self.twins = Twins(settings, self.twins.program)
        self.view.redraw()

    def _apply(self) -> None:
        try:
            self.twins = self.twins.with_program(self.source.value)
        except (Exception, SystemExit, KeyboardInterrupt) as error:
            told = f"{reader_code.described(error)}\nThe change was not applied."
        else:
            told = "Applied. The playground above starts again with it."
            self.view.redraw()
        self.outcome.value = f'<pre role="status" class="tex2jax_ignore">{escape(told)}</pre>'

    def _restore(self) -> None:
        self.source.value = PROGRAM
        self._apply()

    def drive(self) -> None:
        """Use every control and button, and raise if one of them fails. It ends at step 0."""
        seed = self.twins.settings.seed
        self.view.drive()
        self.buttons["Restore"].click()
        self.play.value += 1
        self.buttons["Step"].click()
        if self.twins.steps != STEPS_IN_A_FRAME + 1 or self.view.error is not None:
            raise AssertionError(f"Play and Step reached step {self.twins.steps}")
        self.buttons["New seed"].click()
        if (self.twins.steps, self.twins.settings.seed) != (0, seed + 1):
            raise AssertionError("New seed did not start a new run")
        self._restart(-1)
