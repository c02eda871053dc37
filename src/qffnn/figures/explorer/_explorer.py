"""A figure with controls, defined once for both the notebook and the HTML book."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from qffnn._checks import LimitError
from qffnn._runtime.progress import building_static_book
from qffnn.figures._widgets import Interactive, Picture
from qffnn.figures.explorer._control import Control
from qffnn.figures.explorer._frame import Frame, figure_and_text, render
from qffnn.figures.explorer._precomputed import precomputed_html, still_html
from qffnn.figures.explorer._snapshot import with_current_globals

if TYPE_CHECKING:
    from ipywidgets import Widget

    from qffnn.figures.explorer._live import LiveView

MAX_FRAMES = 120


class Explorer(Interactive):
    """A figure and a line of text that follow some controls.

    Make it a cell's last expression, or pass it to ``display``. In a notebook it is live, and
    draws one frame for each move. In the HTML book every combination is drawn during the build,
    and the page's Python draws the finer steps on request.
    A notebook run by a program, such as nbconvert, gets a picture of the opening frame.

    Parameters
    ----------
    function : callable
        Takes one keyword argument for each control and returns ``(figure, line_of_text)``. It
        should fix its axis limits and its random seed, so that only the controls change the
        picture. If it is defined in a notebook, it and the functions it calls keep the global
        variables they see now, even if later cells reuse those names. Changes made to an object
        in place, and globals read by the methods of a class, do show through.
    **controls : Control
        The controls, in the order shown.

    Raises
    ------
    LimitError
        If the HTML book is being built and the controls have more than 120 combinations.

    Examples
    --------
    >>> from qffnn.figures import Control, Explorer, figure
    >>> def powers(exponent):
    ...     fig, ax = figure("A power of x, for x from 0 to 3.")
    ...     ax.plot([x**exponent for x in range(4)])
    ...     ax.set_ylim(0, 27)
    ...     return fig, f"3 to this power is {3**exponent}"
    >>> explorer = Explorer(powers, exponent=Control("exponent", [1, 2, 3]))
    >>> explorer.check()
    """

    def __init__(self, function: Callable[..., tuple[Figure, str]], /, **controls: Control) -> None:
        if not callable(function):
            raise TypeError(f"an explorer needs a function to call, got {function!r}")
        if not controls:
            raise ValueError("an explorer needs at least one control")
        for name, control in controls.items():
            if not isinstance(control, Control):
                raise TypeError(f"{name} must be a Control(label, values), got {control!r}")
        frames = math.prod(len(control.values) for control in controls.values())
        if building_static_book() and frames > MAX_FRAMES:
            raise LimitError(
                f"this explorer would need {frames:,} frames in the HTML book, and the limit is "
                f"{MAX_FRAMES}: give its controls fewer values"
            )
        self._function = with_current_globals(function)
        self._controls = controls

    def check(self) -> None:
        """Drive every control to both ends, through the widgets that a notebook shows.

        When the environment variable ``QFFNN_CHECK_EXPLORERS`` is 1, displaying an explorer
        runs this check too.

        Raises
        ------
        AssertionError
            If the function raises after a move, a control changes nothing in the picture, or
            the limits of any visible axes move.
        """
        self._drive()

    @cached_property
    def _view(self) -> "LiveView":
        from qffnn.figures.explorer._live import LiveView  # it needs ipywidgets

        controls = {name: control.live for name, control in self._controls.items()}
        return LiveView(list(controls.values()), partial(self._draw, controls))

    def _draw(self, controls: dict[str, Control], positions: tuple[int, ...]) -> Frame:
        settings = zip(controls.items(), positions, strict=True)
        return render(self._function(**{name: c.values[at] for (name, c), at in settings}))

    def _as_widgets(self) -> tuple["Widget", Picture]:
        return self._view.box, self._view.frame.image

    def _as_html(self) -> tuple[str, Picture]:
        write = precomputed_html if building_static_book() else still_html
        markup, frame = write(list(self._controls.values()), partial(self._draw, self._controls))
        return markup, frame.image

    def _page_frame_(
        self, chosen: list[str] | None, picture_of: Callable[[Figure], dict[str, Any]]
    ) -> dict[str, Any]:
        """For the HTML book's Python: the finer controls, and the frame at the `chosen` labels."""
        settings, shown = {}, []
        for place, (name, control) in enumerate(self._controls.items()):
            live, wanted = control.live, chosen[place] if chosen and place < len(chosen) else None
            at = live.labels.index(wanted) if wanted in live.labels else live.start_index
            settings[name] = live.values[at]
            about = {"label": live.label, "labels": live.labels, "isSlider": live.is_slider}
            shown.append(about | {"chosen": live.labels[at]})
        fig, text = figure_and_text(self._function(**settings))
        return picture_of(fig) | {"explorer": {"controls": shown, "text": text}}

    def _drive(self) -> None:
        self._view.drive()

    def __repr__(self) -> str:
        return f"<Explorer of {', '.join(control.label for control in self._controls.values())}>"
