"""Figures with controls: the choice between a picture and widgets, and the widgets' slider."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qffnn._runtime.progress import building_static_book
from qffnn.figures.style import with_png

if TYPE_CHECKING:  # the HTML book's Python has neither ipywidgets nor IPython
    from ipywidgets import Widget

CHECK_VARIABLE = "QFFNN_CHECK_EXPLORERS"
Picture = dict[str, str]  # as `style.picture` returns it


class Interactive(ABC):
    """Displays as widgets in a live kernel, and otherwise as HTML around a picture."""

    @abstractmethod
    def _as_widgets(self) -> tuple["Widget", Picture]:
        """The widgets, and the picture that an exporter shows in their place."""

    @abstractmethod
    def _as_html(self) -> tuple[str, Picture]:
        """The same for the HTML book, or for a notebook that a program runs."""

    @abstractmethod
    def _drive(self) -> None:
        """Use every control, and raise if one of them fails."""

    def _ipython_display_(self) -> None:
        from IPython.display import publish_display_data

        data: dict[str, object]
        if shows_widgets():
            if _is_checking():
                self._drive()
            box, image = self._as_widgets()
            # Written out, since ipywidgets 7 has no method that returns it.
            view = {"version_major": 2, "version_minor": 0, "model_id": box.model_id}
            data = {"application/vnd.jupyter.widget-view+json": view}
        else:
            markup, image = self._as_html()
            data = {"text/html": markup}
        publish_display_data(**with_png(data | {"text/plain": repr(self)}, image))


def shows_widgets() -> bool:
    return not building_static_book() and (_is_checking() or not _unattended())


def reader_is_waiting() -> bool:
    """Whether somebody is at the controls, which do nothing while a cell runs."""
    return shows_widgets() and not _is_checking()


def _is_checking() -> bool:
    return os.environ.get(CHECK_VARIABLE) == "1"


def _unattended() -> bool:
    """Whether a program such as nbconvert is running this cell.

    Widgets would be dead in its output, and blank offline. It gives itself away by refusing
    keyboard input. So does Voilà, but that keeps the kernel for a reader afterwards.
    """
    from IPython import get_ipython

    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None or not hasattr(kernel, "get_parent"):
        return False
    request = kernel.get_parent() or {}
    refuses_input = request.get("content", {}).get("allow_stdin") is False
    return refuses_input and not os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def slider(label: str, values: Sequence[Any], value: Any, **looks: Any) -> "Widget":
    """It reports only where it is let go, since each move costs the kernel a picture."""
    from ipywidgets import SelectionSlider

    return SelectionSlider(
        options=values, value=value, description=label, continuous_update=False, **looks
    )
