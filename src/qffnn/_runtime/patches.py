"""Whether the package in memory is still the one that its files define.

A cache files each result under a hash of the files, which a monkeypatch leaves as they were. So
what a module holds is noted the moment it has loaded, and a cache compares that with the present.
"""

import builtins
import sys
from collections.abc import Iterator
from fnmatch import fnmatchcase
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import FunctionType, ModuleType
from typing import Any

PREFIX = "qffnn."
# No cached result uses these parts, and some of them keep state.
UNWATCHED = (
    "_runtime.threads",
    "_runtime.code_version",
    "_runtime.patches",
    "exercises",
    "figures",
    "_notebook",
    "_reader",
    "_marking",
    "_page",
    "_playground",
    "_chapters.*.figures",
    "_released.figures",
)
# The memos of these parts take too long to fill again.
SLOW_MEMOS = ("experiments", "_chapters", "_released.experiments")
# Python adds these to a class when they are first asked for.
_ADDED_LATE = {"__annotate_func__", "__annotations__", "__annotations_cache__", "__slotnames__"}
_ABSENT = object()

_as_loaded: dict[str, dict[str, Any]] = {}
_lasting: set[str] = set()
_loading: set[str] = set()


def patched(part: str = PREFIX) -> list[str]:
    """The names under `part` that were replaced, added, removed or changed in place."""
    found = {name for name in _lasting if name.startswith(part)}
    for name, module in sys.modules.copy().items():
        if name.startswith(part) and _is_watched(name) and name not in _loading:
            if _is_alias(name, module):
                continue
            found.update(_changes(name, module))
    return sorted(found)


def note_copying(part: str = PREFIX) -> None:
    """An import or a compilation copies what it reads, so a patch made by now cannot be undone."""
    _lasting.update(patched(part))


def forget_memos() -> None:
    """Empty the numerical code's memos, which a patch that has been undone may have filled."""
    for name, contents in _as_loaded.copy().items():
        if not _is_among(name, SLOW_MEMOS):
            for thing in contents.values():
                if hasattr(type(thing), "cache_clear"):
                    thing.cache_clear()


def _is_watched(name: str) -> bool:
    # This module's own package had loaded before anything could be noted.
    return name.startswith(PREFIX) and name != __package__ and not _is_among(name, UNWATCHED)


def _is_among(name: str, parts: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, f"{PREFIX}{part}*") for part in parts)


def _is_alias(name: str, module: ModuleType) -> bool:
    """Whether `name` is an old name of a module, which is watched under its present one."""
    own = getattr(module, "__name__", name)
    return own != name and own.startswith(PREFIX) and sys.modules.get(own) is module


def _changes(name: str, module: ModuleType) -> Iterator[str]:
    if (before := _as_loaded.get(name)) is None:  # a stand-in, or loaded behind our back
        yield name
        return
    now = _contents(module)
    for path, old in before.items():
        new = now.get(path, _ABSENT)
        if new is not old and not (type(new) is type(old) is bytes and new == old):
            yield path
    for path in now.keys() - before.keys():
        owner, _, key = path.rpartition(".")
        # A new global, such as a submodule, changes nothing unless it hides a built-in.
        if owner in before or (owner == name and hasattr(builtins, key)):
            yield path


def _contents(module: ModuleType) -> dict[str, Any]:
    """Each object that the module holds, at any depth, under a dotted path."""
    contents: dict[str, Any] = {}

    def visit(path: str, thing: Any, above: tuple[int, ...]) -> None:
        contents[path] = thing
        if id(thing) not in above:
            for key, part in _parts(thing, module.__name__):
                visit(f"{path}.{str(key).replace('.', ',')}", part, (*above, id(thing)))

    for key, value in vars(module).copy().items():
        if not key.startswith("__"):
            visit(f"{module.__name__}.{key}", value, ())
    return contents


def _parts(thing: Any, home: str) -> list[tuple[Any, Any]]:
    """What can be changed inside `thing`. A class or function is opened only in its own module."""
    kind = type(thing)
    if isinstance(thing, dict):
        return list(thing.items())
    if isinstance(thing, list | tuple):
        return list(enumerate(thing))
    if isinstance(thing, set):
        return [(member, True) for member in thing]
    if isinstance(thing, type):
        own = vars(thing).items() if thing.__module__ == home else ()
        return [(key, value) for key, value in own if key not in _ADDED_LATE]
    if kind is FunctionType:
        names = ("__code__", "__defaults__", "__kwdefaults__") if thing.__module__ == home else ()
        return [(name, getattr(thing, name)) for name in names]
    if kind.__name__ == "ndarray":
        return [("values", thing.tobytes())]
    if kind.__module__.startswith(PREFIX):
        return list(getattr(thing, "__dict__", {}).items())
    return []


class _NotingLoader(SourceFileLoader):
    def create_module(self, spec: ModuleSpec) -> None:
        if not _loading:  # nobody can patch between the imports that one import sets off
            note_copying()
        _loading.add(self.name)

    def exec_module(self, module: ModuleType) -> None:
        try:
            super().exec_module(module)
            _as_loaded[self.name] = _contents(module)
        finally:
            _loading.discard(self.name)


class _Finder:
    """Finds the package's modules as Python would, and leaves every other module alone."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if _is_watched(name) else None
        if spec is None or type(spec.loader) is not SourceFileLoader:
            return None
        spec.loader = _NotingLoader(name, spec.loader.path)
        return spec


if sys.platform != "emscripten":  # the HTML book keeps no result, and must start quickly
    sys.meta_path.insert(0, _Finder)
