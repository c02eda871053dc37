"""The playground's job in the page's worker: train a little, and say what there is to draw."""

import numpy as np

from qffnn._playground.data import EDGE
from qffnn._playground.loading import Failure
from qffnn._playground.session import Session
from qffnn._playground.twins import Settings


class Frames:
    """Each request holds all that it needs, since Stop replaces the worker."""

    def __init__(self) -> None:
        self._session, self._run = Session(), 0

    def __call__(self, source: str, settings: dict, run: int, steps: int, hurry: bool) -> dict:
        """A new `run` or `source` starts again from step 0."""
        session, wanted = self._session, Settings(**settings)
        try:
            if source != session.source:
                session.apply(source, wanted)
            elif run != self._run:
                session.restart()
            self._run = run
            twins = session.advance(wanted, steps, hurry)
        except Failure as failure:
            return {"failure": str(failure), "applied": source == session.source}
        return {
            "applied": True,
            "warning": session.warning,
            "summary": twins.summary(),
            "caption": twins.caption(),
            "points": np.hstack([twins.x / EDGE, twins.y]).round(3).tolist(),
            "networks": [
                {
                    "name": each.name,
                    "unit": each.unit,
                    "map": each.map.round(2).tolist(),
                    "scores": [score._asdict() for score in each.scores],
                }
                for each in (twins.noisy, twins.exact)
            ],
        }
