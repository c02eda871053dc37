"""What the playground's controls do, in the page and in a notebook alike."""

import io
import math
from contextlib import redirect_stdout, suppress
from dataclasses import replace

import numpy as np

from qffnn._playground.loading import PROGRAM, Failure, Program, explained
from qffnn._playground.twins import NOISES, Diverged, Learner, Settings, Twins
from qffnn._reader.isolation import Isolation

# A running playground spends about this long on each half of a frame, whatever its settings.
SECONDS_TO_TRAIN, SECONDS_TO_LOOK = 0.025, 0.08


class Session:
    """The program that was last applied, and its run. Each method raises only a `Failure`."""

    def __init__(self) -> None:
        self.source, self.warning = PROGRAM, ""
        self._isolation = Isolation()  # a line such as `math.pi = 3` lasts as long as its program
        self.restart()

    def restart(self) -> None:
        self._twins: Twins | None = None
        self._failed: tuple[Settings, Failure] | None = None

    def apply(self, source: str, settings: Settings) -> None:
        """Start again with `source`, if it gets through a step. If not, the old run goes on."""
        with explained(source), Isolation() as isolation:
            program = Program(source)
            with suppress(Diverged):  # the program is sound, and its run will say so
                Twins(settings, program).train(1).look(seconds=0)
            twins, warning = Twins(settings, program), _warning_about(program, settings)
        self.source, self.warning, self._isolation = source, warning, isolation
        self._twins, self._failed = twins, None

    def advance(self, settings: Settings, steps: int, hurry: bool = False) -> Twins:
        """Train and look. In a `hurry`, a slow frame does less.

        A run that has failed stays so, until it is restarted or a setting or the program changes.
        """
        if self._failed and self._failed[0] == settings:
            raise self._failed[1].with_traceback(None)
        twins = self._twins
        self.restart()  # a failure leaves the twins half way through a step
        if twins is None or not settings.continues(twins.settings):
            twins, self._isolation = None, Isolation()
        try:
            with explained(self.source), self._isolation:
                twins = twins or Twins(settings, Program(self.source))
                is_new = not twins.under(settings).noisy.scores
                if is_new:
                    twins.look()
                if steps or not is_new:
                    patience = 1 if hurry else math.inf
                    twins.train(steps, patience * SECONDS_TO_TRAIN).look(patience * SECONDS_TO_LOOK)
        except Failure as failure:
            self._failed = settings, failure
            raise
        self._twins = twins
        return twins


def _warning_about(program: Program, settings: Settings) -> str:
    """A slip in a noise that is not chosen would otherwise show only later."""
    for noise in NOISES:
        try:
            with explained(program.source), redirect_stdout(io.StringIO()):
                other = Learner(program, replace(settings, noise=noise), is_exact=False)
                other.outputs(np.ones((2, 2)))
        except Failure as failure:
            return f"Applied, but it will fail if you choose {noise}.\n{failure}"
    return ""
