"""The playground, defined once for both the notebook and the HTML book."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from IPython.display import HTML
from ipywidgets import Widget

from qffnn._checks import Array, whole_number
from qffnn._playground.twins import Settings, Twins
from qffnn.figures._widgets import Interactive, Picture, shows_widgets
from qffnn.figures.playground._markup import playground_html, program_html
from qffnn.figures.playground._picture import STEPS_ON_AN_AXIS, draw
from qffnn.figures.playground._widgets import PlaygroundWidgets
from qffnn.figures.style import picture


class Playground(Interactive):
    """A noisy network and its exact twin. As a cell's last expression, it shows with controls.

    Those run a pair of their own, from step 0. The methods here are for experiments in code.

    Parameters
    ----------
    **settings
        Any of `epsilon`, `gamma`, `rank`, `seed`, `data` ("two moons", "two rings" or
        "four corners") and `noise` ("RIPE", "Gaussian" or "ℓ2 sampling"). To be shown in a
        notebook, each must be a value that its control has.

    Examples
    --------
    >>> playground = Playground(data="two rings", noise="Gaussian").train(400)
    >>> playground.accuracy > 0.95
    True
    >>> playground.set(epsilon=2).accuracy < 0.9
    True
    """

    def __init__(self, **settings: Any) -> None:
        self._twins = Twins(Settings(**settings))

    def set(self, **settings: Any) -> Self:
        """Change some settings. Any but ε and γ starts training again."""
        self._twins = self._twins.under(replace(self._twins.settings, **settings))
        return self

    def train(self, steps: int) -> Self:
        """Train both networks on so many more batches."""
        self._twins.train(whole_number(steps, "steps", 0))
        return self

    @property
    def accuracy(self) -> float:
        """The noisy network's, on points that it has not trained on, with fresh noise."""
        return self._twins.look(seconds=0).noisy.scores[-1].accuracy

    @property
    def map(self) -> Array:
        """The noisy network's output at each pixel of its picture, with fresh noise."""
        return self._twins.look().noisy.map.copy()

    @property
    def program(self) -> Any:
        """The NumPy program that it runs, in an editor. Make it a cell's last expression."""
        return self._widgets.editor.box if shows_widgets() else HTML(program_html())

    @cached_property
    def _widgets(self) -> PlaygroundWidgets:
        return PlaygroundWidgets(self._twins.settings)

    def _as_widgets(self) -> tuple[Widget, Picture]:
        return self._widgets.box, self._widgets.view.frame.image

    def _as_html(self) -> tuple[str, Picture]:
        finished = Twins(self._twins.settings)
        for step in (0, 1, 2, 5, 10, *range(20, STEPS_ON_AN_AXIS + 1, 20)):
            finished.train(step - finished.steps).look(seconds=0)
        image = picture(draw(finished.look()))
        return playground_html(self._twins.settings, finished, image), image

    def _drive(self) -> None:
        self._widgets.drive()

    def __repr__(self) -> str:
        return f"<Playground at step {self._twins.steps}>"
