"""The pad in a notebook, whose kernel does the reading."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any

import anywidget
import traitlets

from qffnn.figures._scripts import joined

_MODULES = ("keeping.js", "slider.js", "parts.js")
_OWN = ("sheet", "chart", "pad", "widget")


class PadWidget(anywidget.AnyWidget):
    _esm = "export default " + joined(
        *_MODULES, *(f"digit_pad/{it}.js" for it in _OWN), result="{ render }"
    )
    _css = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    setup = traitlets.Dict().tag(sync=True)

    def __init__(self, setup: dict[str, Any], read: Callable[..., dict[str, Any]]) -> None:
        super().__init__(setup=setup)
        self._read = read
        self.on_msg(self._answer)

    def _answer(self, _: object, message: dict[str, Any], buffers: object) -> None:
        try:
            reading = self._read(**message["asked"])
        except Exception as error:  # or the pad would wait for ever
            reading = {"error": f"{type(error).__name__}: {error}"}
        self.send({"id": message["id"], "reading": reading})
