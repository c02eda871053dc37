"""The playground's job in the page's worker: train a little, and say what there is to draw."""

import numpy as np

from qffnn._page.playground.data import EDGE
from qffnn._page.playground.twins import NOISES, PROGRAM, Settings, Twins

# A running playground spends about this long on each half of a frame, whatever its settings.
SECONDS_TO_TRAIN, SECONDS_TO_LOOK = 0.025, 0.08


class Frames:
    def __init__(self) -> None:
        self._twins: Twins | None = None
        self._source, self._run = PROGRAM, 0

    def __call__(self, source: str, settings: dict, run: int, steps: int, hurry: bool) -> dict:
        """A new `run` starts again from step 0. In a `hurry`, a slow frame does less."""
        wanted = Settings(**settings)
        twins = (self._twins or Twins(wanted)).under(wanted)
        if (source, run) != (self._source, self._run):
            twins = twins.with_program(source)
        is_new = twins is not self._twins
        self._twins, self._source, self._run = twins, source, run
        if is_new:
            twins.look()
        if steps or not is_new:
            patience = 1 if hurry else np.inf
            twins.train(steps, patience * SECONDS_TO_TRAIN).look(patience * SECONDS_TO_LOOK)
        return {
            "summary": twins.summary(),
            "unit": NOISES[wanted.noise][1],
            "points": np.hstack([twins.x / EDGE, twins.y]).round(3).tolist(),
            "networks": [
                {"map": each.map.round(2).tolist(), "scores": [it._asdict() for it in each.scores]}
                for each in (twins.noisy, twins.exact)
            ],
        }
