"""MNIST as the HTML book's Python has it: all the test digits, and none of the training digits."""

from pathlib import Path
from typing import Any, NoReturn

# The build writes the `images` and `labels` here, with the training pixels' `moments`.
IN_THE_PAGE = Path(__file__).with_name("mnist-test.npz")
USE_THE_NOTEBOOK = "This needs the notebook, which is linked under the title."


class NotInThePage:
    """Stands for the training part, and refuses every use, so that nothing else is taken for it."""

    def __init__(self, is_as_trained_on: bool) -> None:
        self.is_as_trained_on = is_as_trained_on

    def error(self) -> OSError:
        return OSError(
            "This page has MNIST's 10,000 test digits, but not its 60,000 training digits. "
            + USE_THE_NOTEBOOK
        )

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise self.error()

    __array__ = __getitem__ = __iter__ = __len__ = _refuse
    __add__ = __sub__ = __mul__ = __truediv__ = __matmul__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(name) if name.startswith("_") else self.error()

    def __repr__(self) -> str:
        return "<MNIST's training part, which is not in this page>"
