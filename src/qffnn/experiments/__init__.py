"""The paper's set-ups, their reproduction, and sweeps of your own."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qffnn._runtime import backend as _backend
from qffnn.experiments._trained import trained_mnist_model
from qffnn.experiments.paper import iris_model, mnist_model

if TYPE_CHECKING:
    from qffnn.experiments.reproduction import (
        Reproduction,
        reproduce_iris,
        reproduce_mnist,
    )
    from qffnn.experiments.sweeps import sweep

__all__ = [
    "Reproduction",
    "iris_model",
    "mnist_model",
    "reproduce_iris",
    "reproduce_mnist",
    "sweep",
    "trained_mnist_model",
]


def __getattr__(name: str) -> Any:
    """The rest load on first use, so that the paper's set-ups need NumPy alone."""
    if name not in (*__all__, "reproduction", "sweeps"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    _backend.require("sklearn", name)
    home = import_module(f"{__name__}.{'sweeps' if name.startswith('sweep') else 'reproduction'}")
    return getattr(home, name) if name in __all__ else home


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
