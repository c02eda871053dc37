"""Which libraries the core runs on. It needs NumPy alone, as in the HTML book.

It takes every other library's names from here, and gets a stand-in where that library is missing.
Without Numba it gets `_kernel/vectorised`, so a change to a kernel must be made to its twin too.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any


def _is_installed(library: str) -> bool:
    try:
        return find_spec(library) is not None
    except ImportError:  # an import hook has refused it
        return False


INSTALLED = frozenset(filter(_is_installed, ["numba", "scipy", "sklearn", "threadpoolctl"]))
# The compiled kernels take their tables from SciPy.
KERNELS = "qffnn._kernel" if {"numba", "scipy"} <= INSTALLED else "qffnn._kernel.vectorised"

_HOMES = {
    "scipy.optimize": ["brentq"],
    "scipy.special": ["bdtrc", "betainc", "expit", "softmax"],
    "sklearn.base": ["BaseEstimator", "ClassifierMixin", "clone"],
    "sklearn.exceptions": ["ConvergenceWarning"],
    "sklearn.utils.extmath": ["row_norms"],
    "sklearn.utils.multiclass": ["check_classification_targets", "unique_labels"],
    "sklearn.utils.validation": ["check_is_fitted", "check_X_y", "validate_data"],
    "threadpoolctl": ["ThreadpoolController"],
}
_STAND_INS = {"scipy": "qffnn._special.functions", "sklearn": "qffnn._runtime.without_sklearn"}


def require(library: str, user: str) -> None:
    """For a part that has no stand-in. Its imports would name whichever library came first."""
    if not _is_installed(library):
        title = "scikit-learn" if library == "sklearn" else library.title()
        raise ModuleNotFoundError(f"{user} needs {title}, which is not installed", name=library)


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            library = home.partition(".")[0]
            chosen = home if library in INSTALLED else _STAND_INS.get(library, home)
            return getattr(import_module(chosen), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
