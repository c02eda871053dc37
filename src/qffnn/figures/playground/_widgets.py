"""The playground as ipywidgets."""

from html import escape

import ipywidgets as widgets

from qffnn._playground.session import Session
from qffnn._playground.twins import CONTROLS, Score, Settings
from qffnn.figures.explorer import Control
from qffnn.figures.explorer._frame import Frame, render
from qffnn.figures.explorer._live import TEXT, LiveView
from qffnn.figures.playground._editor import Editor, buttons
from qffnn.figures.playground._picture import draw

STEPS_IN_A_FRAME = 20  # more than in the HTML, since Matplotlib draws fewer frames a second
_PLAYING = "playing" if widgets.Play.class_traits().get("playing") else "_playing"  # version 7
_NOT_APPLIED = "Your changes to the program are not applied yet, so this runs the earlier version."
# The Play widget's buttons are icons with no names, and it takes none.
_NAME_PLAY = """<style>
.qffnn-playground .widget-play { width: auto }
.qffnn-playground .widget-play .jupyter-button { width: 5em }
.qffnn-playground .widget-play :is(i, button:has(.fa-stop)) { display: none }
.qffnn-playground .widget-play button:has(.fa-play)::after { content: "Play" }
.qffnn-playground .widget-play button:has(.fa-pause)::after { content: "Pause" }
</style>"""
# Run All leaves a notebook at its last cell. A picture's onload is a widget's only script.
_COME_BACK = """<img alt="" hidden
src="data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg'/%3E" onload="
const show = (tries) => {
  const box = this.closest('.qffnn-playground');
  if (!box || !box.offsetHeight) return tries && setTimeout(show, 100, tries - 1);
  if (box.getBoundingClientRect().top < 0) box.scrollIntoView();
};
show(100);
">"""


class PlaygroundWidgets:
    """`box` holds the controls and the picture, and `editor.box` the program."""

    def __init__(self, settings: Settings) -> None:
        self._session, self._steps_due = Session(), 0
        self._pinned: list[tuple[str, list[Score]]] = []
        self._controls = [
            Control(label, values, start=getattr(settings, name))
            for name, (label, values) in CONTROLS.items()
        ]
        looks = {"layout": {"width": "11em"}, "style": {"description_width": "initial"}}
        self.seed = widgets.IntText(settings.seed, description="seed", **looks)
        self.view = LiveView(self._controls, self._frame, describe=str)
        self.seed.observe(self.view.redraw, "value")
        # The browser keeps the time, so the kernel is free between frames.
        self.play = widgets.Play(max=10**9, interval=200, show_repeat=False)
        self.play.observe(self._tick, "value")
        self.buttons = buttons(
            {
                "Step": lambda: self._advance(1),
                "Restart": self._restart,
                "Pin": self._pin,
                "Unpin": self._unpin,
                "New seed": self._new_seed,
            }
        )
        self.buttons["Unpin"].disabled = True
        self.editor = Editor(self._apply)
        self.editor.source.observe(self._compare_programs, "value")
        self.pin_note, self.program_note = widgets.HTML(), widgets.HTML()
        bar = [self.play, *self.buttons.values(), self.seed, widgets.HTML(_NAME_PLAY + _COME_BACK)]
        top = widgets.HBox(bar, layout={"flex_flow": "row wrap"})
        self.box = widgets.VBox([top, self.view.box, self.pin_note, self.program_note])
        self.box.add_class("qffnn-playground")

    def _settings(self, positions: tuple[int, ...]) -> Settings:
        chosen = zip(CONTROLS, self._controls, positions, strict=True)
        return Settings(seed=self.seed.value, **{name: c.values[at] for name, c, at in chosen})

    def _frame(self, positions: tuple[int, ...]) -> Frame:
        steps, self._steps_due = self._steps_due, 0
        self.twins = self._session.advance(self._settings(positions), steps)
        return render((draw(self.twins, self._pinned), self.twins.summary()))

    def _tick(self, change: dict) -> None:
        if change["new"] > change["old"]:
            self._advance(STEPS_IN_A_FRAME)

    def _advance(self, steps: int) -> None:
        self._steps_due = steps
        self.view.redraw()
        if self.view.error is not None:
            setattr(self.play, _PLAYING, False)

    def _restart(self) -> None:
        self._session.restart()
        self.view.redraw()

    def _new_seed(self) -> None:
        self.seed.value += 1

    def _pin(self) -> None:
        if self.view.error is None:
            twins = self.twins
            told = f"Dashed: {twins.caption()}. At {twins.summary()}"
            self._show_pinned(
                [(it.unit, list(it.scores)) for it in (twins.noisy, twins.exact)], told
            )

    def _unpin(self) -> None:
        self._show_pinned([], "")

    def _show_pinned(self, pinned: list[tuple[str, list[Score]]], told: str) -> None:
        self._pinned, self.buttons["Unpin"].disabled = pinned, not pinned
        self.pin_note.value = TEXT.format(escape(told), role="note")
        self.view.redraw()

    def _apply(self, source: str) -> str:
        if self.seed.value < 0:
            return "The change was not applied: first choose a seed of 0 or more."
        self._session.apply(source, self._settings(self.view.positions()))
        self._compare_programs()
        self.view.redraw()
        return self._session.warning or "Applied. The playground above starts again with it."

    def _compare_programs(self, _change: object = None) -> None:
        is_applied = self.editor.source.value == self._session.source
        self.program_note.value = "" if is_applied else TEXT.format(_NOT_APPLIED, role="note")

    def drive(self) -> None:
        """Use every control and button, and raise if one of them fails. It ends at step 0."""
        seed = self.seed.value
        self.view.drive()
        self.editor.buttons["Restore"].click()
        self.play.value += 1
        for name in ("Pin", "Step", "Unpin"):
            self.buttons[name].click()
        if self.twins.steps != STEPS_IN_A_FRAME + 1 or self.view.error is not None:
            raise AssertionError(f"Play and Step reached step {self.twins.steps}")
        self.buttons["New seed"].click()
        if (self.twins.steps, self.twins.settings.seed) != (0, seed + 1):
            raise AssertionError("New seed did not start a new run")
        self.seed.value = seed
