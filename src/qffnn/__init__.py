"""Quantum algorithms for feedforward neural networks, simulated classically.

After J. Allcock, C.-Y. Hsieh, I. Kerenidis and S. Zhang, arXiv:1812.03089.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qffnn._runtime import code_version as _code_version  # noqa: F401 (first: it notes the files)

import_module("qffnn._released")  # from now on, a module can be imported by an old name

if TYPE_CHECKING:
    from qffnn._checks import LimitError
    from qffnn._race import least_cost
    from qffnn.classifier import QuantumMLPClassifier
    from qffnn.estimators import Estimator, Exact, Gaussian, L2Sampling, Ripe, TaperedRipe
    from qffnn.network import Network
    from qffnn.training import DivergenceError, train
    from qffnn.tree import L2Tree
    from qffnn.update import SampledUpdate

__all__ = [
    "DivergenceError",
    "Estimator",
    "Exact",
    "Gaussian",
    "L2Sampling",
    "L2Tree",
    "LimitError",
    "Network",
    "QuantumMLPClassifier",
    "Ripe",
    "SampledUpdate",
    "TaperedRipe",
    "least_cost",
    "train",
]

# These load on first use, so that the parts which run in the browser need NumPy alone.
_HOMES = ("_checks", "tree", "estimators", "network", "update", "training", "classifier")
_CORE_MODULES = (*_HOMES, "activations", "cost", "losses", "weights")


def __getattr__(name: str) -> Any:
    if name in _CORE_MODULES:
        return import_module(f"qffnn.{name}")
    if name in __all__:
        homes = (import_module(f"qffnn.{home}") for home in (*_HOMES, "_race"))
        globals()[name] = next(getattr(home, name) for home in homes if hasattr(home, name))
        return globals()[name]
    raise AttributeError(f"module 'qffnn' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_CORE_MODULES})
