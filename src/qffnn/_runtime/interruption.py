"""How an estimator or the training loop says that the steps made so far must not be lost."""

import numpy as np

from qffnn._checks import Array


class Interruption(BaseException):
    """Training had to stop, through no fault in the steps before.

    Attributes
    ----------
    iteration : int or None
        The iteration that was not finished. None outside training.
    losses : ndarray
        Those of the iterations that this call of `train` did finish.
    advice : str
        How to carry on.
    """

    iteration: int | None = None
    losses: Array = np.empty(0)
    advice = ""

    def __str__(self) -> str:
        where = "" if self.iteration is None else f"in iteration {self.iteration}, "
        cause = super().__str__()
        return f"{where}{cause.rstrip('.')}. {self.advice}" if self.advice else where + cause


class StoppedByHand(Interruption, KeyboardInterrupt):
    """Ctrl-C, or a notebook's stop button."""


def as_interruption(error: BaseException) -> Interruption | None:
    """`error` if it is one, a `StoppedByHand` if it came of Ctrl-C, and otherwise None."""
    if isinstance(error, Interruption):
        return error
    cause: BaseException | None = error
    while isinstance(cause, SystemError):  # which is what Numba makes of Ctrl-C
        cause = cause.__cause__
    if not isinstance(cause, KeyboardInterrupt):
        return None
    return StoppedByHand(str(cause) or "stopped by hand").with_traceback(error.__traceback__)
