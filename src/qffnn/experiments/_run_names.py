"""Naming a run after everything that it is given, or declining to if that does not settle it."""

import hashlib
import sys
from collections.abc import Callable, Iterable
from numbers import Integral
from types import FunctionType
from typing import Any

import numpy as np

from qffnn._runtime.code_version import is_under
from qffnn.experiments._parallel import Row

# No kept run uses these parts of the package, so editing a picture trains nothing again.
# The contract "runs" of .importlinter holds it to that.
OUTSIDE_RUNS = (
    *("book/", "exercises/", "figures/", "_chapters/*/figures", "_released/figures/"),
    *("_notebook/", "_reader/", "_marking/", "_page/", "_playground/", "_commands/"),
    *("_digits/", "_race/"),
    *("answers.py", "cli.py", "_runtime/terminal.py"),
)
PLAIN = (type(None), bool, int, float, complex, str, bytes)
NUMPY_SCALARS = frozenset(np.sctypeDict.values())


class _NotKnownSafeError(Exception):
    """Nothing shows that this argument will mean the same next time."""


def run_names(run: Callable[..., Row], jobs: list[tuple[Row, tuple]]) -> list[str | None]:
    """A hash for each (labels, arguments), or None if the same call might give another result."""
    digests: dict[int, tuple[Any, str]] = {}  # the jobs share their data, which is hashed once

    def name(labels: Row, arguments: tuple) -> str | None:
        if type(run) is not FunctionType or not _is_ours(run):
            return None
        if not isinstance(labels.get("seed", 0), Integral):
            return None
        try:
            description = run.__module__, run.__qualname__, _described(arguments, digests)
        except (_NotKnownSafeError, RecursionError):
            return None
        return hashlib.sha256(repr(description).encode()).hexdigest()[:32]

    return [name(*job) for job in jobs]


def _is_ours(code: Any) -> bool:
    """Whether a class or function is wholly defined by the files that runs are filed under."""
    module = str(code.__module__)
    library, _, part = module.partition(".")
    outside = any(is_under(part.replace(".", "/") + end, OUTSIDE_RUNS) for end in ("/", ".py"))
    # A wrapper can copy the name of what it wraps, so the name must lead back to it.
    is_named = getattr(sys.modules.get(module), code.__qualname__, None) is code
    return library == "qffnn" and not outside and is_named


def _described(thing: Any, digests: dict[int, tuple[Any, str]]) -> Any:
    """Spell out plain values, arrays, and the package's own objects. Refuse everything else.

    Types must match exactly, since a subclass brings code of its own. No function is let through,
    not even one of ours, which may read a file.
    """
    kind = type(thing)

    def each(parts: Iterable[Any]) -> list[Any]:
        return [_described(part, digests) for part in parts]

    if kind in (range, slice):
        return kind.__name__, each([thing.start, thing.stop, thing.step])
    if kind in PLAIN:
        return thing
    if kind in (tuple, list, dict):
        return kind.__name__, each(thing.items() if kind is dict else thing)
    if kind in (set, frozenset):
        return kind.__name__, sorted(map(repr, each(thing)))
    if kind in (np.ndarray, np.memmap) and thing.dtype == object:
        return "objects", thing.shape, each(thing.flat)
    if (kind in (np.ndarray, np.memmap) or kind in NUMPY_SCALARS) and not thing.dtype.hasobject:
        if id(thing) not in digests:
            content = hashlib.sha256(np.ascontiguousarray(thing).reshape(-1).view(np.uint8).data)
            shape = thing.shape if isinstance(thing, np.ndarray) else None
            digests[id(thing)] = thing, f"{thing.dtype} {shape} {content.hexdigest()}"
        return "array", digests[id(thing)][1]
    if isinstance(thing, np.dtype):
        return "dtype", repr(thing)
    if isinstance(thing, type):
        if thing in PLAIN or thing in NUMPY_SCALARS or _is_ours(thing):
            return "class", thing.__module__, thing.__qualname__
    elif _is_ours(kind):
        items = list(thing.items()) if isinstance(thing, dict) else []
        items = list(thing) if isinstance(thing, tuple | list | set) else items
        # Unlike a class's own __getstate__, this leaves out no attribute and no slot.
        return "object", each([kind, items, object.__getstate__(thing)])
    raise _NotKnownSafeError
