"""`display`, and the figures that a run leaves open, as a notebook would show them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any

from qffnn._reader.outputs import Outputs


def display(*values: Any, chosen: list[str] | None = None) -> None:
    """An explorer is shown with its controls at the `chosen` labels."""
    outputs, figures = sys.stdout, sys.modules.get("matplotlib.figure")
    for value in values:
        if not (figures and isinstance(outputs, Outputs)):
            print(repr(value))
        elif isinstance(value, figures.Figure):
            outputs.add_picture(partial(_svg().picture_of, value))
        elif is_explorer(value):
            outputs.add(value._page_frame_(chosen, _svg().picture_of))
        else:
            print(repr(value))


def is_explorer(value: Any) -> bool:
    return hasattr(type(value), "_page_frame_")


@contextmanager
def showing_figures() -> Iterator[None]:
    """Those of pyplot's that are open at the end are shown, unless the run has failed."""
    try:
        yield
        if "matplotlib.pyplot" in sys.modules:
            _svg().show()
    finally:
        if "matplotlib.pyplot" in sys.modules:
            _svg().close_all()


def _svg() -> Any:
    return import_module("qffnn._page.svg")
