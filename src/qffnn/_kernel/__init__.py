"""The samplers and sums: compiled where Numba is installed, and otherwise `vectorised`.

A module loads when it is first named, since Numba is slow to import. Each compiled function runs on
the calling thread, releases the GIL and keeps no state between calls.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from qffnn._runtime.backend import KERNELS

__all__ = ["nesting", "normal", "ripe", "sums", "tapered", "thinning"]

if TYPE_CHECKING:
    from qffnn._kernel import nesting, normal, ripe, sums, tapered, thinning
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = import_module(f"{KERNELS}.{name}")
        return globals()[name]
