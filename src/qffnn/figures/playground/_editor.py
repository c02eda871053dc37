"""The playground's program in a notebook: a text box, with Apply and Restore."""

from collections import deque
from collections.abc import Callable
from html import escape

import ipywidgets as widgets

from qffnn._playground.loading import PROGRAM, Failure

_FONT = "<style>.qffnn-program textarea { font-family: monospace }</style>"
_UNDO = "Undo: bring my code back"


def buttons(actions: dict[str, Callable[[], None]]) -> dict[str, widgets.Button]:
    made = {name: widgets.Button(description=name, layout={"width": "auto"}) for name in actions}
    for button in made.values():
        button.on_click(lambda pressed: actions[pressed.description]())
    return made


class Editor:
    """`apply` is given a source. It returns what to tell the reader, or raises a `Failure`."""

    def __init__(self, apply: Callable[[str], str]) -> None:
        self._apply_source = apply
        self._set_aside: deque[str] = deque()
        self.source = widgets.Textarea(PROGRAM, rows=30, layout={"width": "98%"})
        self.outcome = widgets.HTML()
        self.buttons = buttons({"Apply": self._apply, "Restore": self._restore, _UNDO: self._undo})
        bar = widgets.HBox(list(self.buttons.values()))
        self.box = widgets.VBox([widgets.HTML(_FONT), self.source, bar, self.outcome])
        self.box.add_class("qffnn-program")
        self._write(PROGRAM)

    def _apply(self) -> None:
        try:
            told = self._apply_source(self.source.value)
        except Failure as failure:
            told = f"{failure}\nThe change was not applied."
        self.outcome.value = f'<pre role="status" class="tex2jax_ignore">{escape(told)}</pre>'

    def _restore(self) -> None:
        if self.source.value != PROGRAM:
            self._set_aside.append(self.source.value)
        self._write(PROGRAM)
        self._apply()

    def _undo(self) -> None:
        """What is in the box goes to the back of the queue, so that nothing is lost."""
        if self.source.value != PROGRAM:
            self._set_aside.appendleft(self.source.value)
        self._write(self._set_aside.pop() if self._set_aside else PROGRAM)

    def _write(self, source: str) -> None:
        self.source.value, self.outcome.value = source, ""
        self.buttons[_UNDO].layout.display = None if self._set_aside else "none"
