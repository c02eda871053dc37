"""How an estimator tells the training loop that the steps made so far must not be lost."""

import numpy as np

from qffnn._checks import Array


class Interruption(BaseException):
    """An estimator had to stop, through no fault in the steps before.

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
