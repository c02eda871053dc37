"""Keeping what a reader's code does to Python from all other code.

This is for slips, such as ``np.random.seed = 0``. It is no sandbox.
"""

import builtins
import logging
import os
import random
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.machinery import ModuleSpec
from operator import is_
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, Self

import numpy as np

# The functions below get builtins of their own, to work while the usual ones are spoilt.
globals()["__builtins__"] = vars(builtins).copy()
_MISSING = object()
# Some other libraries change their own globals, which is not the reader's doing.
_NEVER_CHANGING = ("builtins.", "math.", "numpy.", "qffnn.", "random.")
# What runs the reader's code keeps its own state meanwhile.
_MACHINERY = ("qffnn._runtime", "qffnn._reader", "qffnn._page")


class Isolation:
    """Leaving it puts every module and global setting back. Entering again redoes the code's own.

    `replaced` names what the code last replaced, such as "numpy.dot". `has_restyled` is whether
    it changed how other code prints, draws or divides, and `has_drawn` if it used a global seed.
    """

    def __init__(self) -> None:
        self.replaced: list[str] = []
        self.has_restyled = self.has_drawn = False
        self._patches: list[_Patch] = []
        self._settings: dict[str, Any] = {}

    def __enter__(self) -> Self:
        self._outside = _settings_now()
        self._warnings = warnings.catch_warnings()  # which also lets a warning be shown again
        self._warnings.__enter__()
        self._libraries = _Libraries()
        _apply(self._settings)
        for patch in self._patches:
            patch.redo()
        self._at_entry = _settings_now() if self._settings else self._outside
        self._earlier, self._patches = {it.name: it.value for it in self._patches}, []
        sys.meta_path.insert(0, self._libraries)
        return self

    def __exit__(self, *_: object) -> None:
        self.restore()
        if self._libraries in sys.meta_path:
            sys.meta_path.remove(self._libraries)
        inside = _settings_now()
        self._settings = {name: it for name, it in inside.items() if it != self._outside[name]}
        _apply({name: self._outside[name] for name in self._settings})
        self._warnings.__exit__(None, None, None)
        new = [it for it in self._patches if self._earlier.get(it.name, _MISSING) is not it.value]
        ours = [it for it in new if it.name.startswith(_NEVER_CHANGING)]
        self.replaced = [it.name for it in ours if it.replaces]
        moved = {name for name, it in inside.items() if it != self._at_entry[name]}
        self.has_restyled = bool(moved & {"printing", "arithmetic", "style"})
        self.has_drawn = bool(moved & {"draws", "NumPy's draws"})

    def restore(self, package: str = "") -> None:
        """Put back all modules now, or those of one `package`."""
        self._patches += self._libraries.restore(package)


class _Patch(NamedTuple):
    name: str
    value: Any
    replaces: bool
    redo: Callable[[], None]


def _settings_now() -> dict[str, Any]:
    return {name: read() for name, (read, _) in _SETTINGS.items()}


def _apply(settings: dict[str, Any]) -> None:
    for name, value in settings.items():
        _SETTINGS[name][1](value)


def _contents_of(holder: Any, name: str) -> tuple[Callable, Callable]:
    return lambda: getattr(holder, name).copy(), lambda it: _refill(getattr(holder, name), it)


def _numpys_draws() -> tuple:
    kind, key, *rest = np.random.get_state()  # noqa: NPY002
    return kind, np.asarray(key).tolist(), *rest


def _matplotlibs_style() -> dict[str, Any] | None:
    style = getattr(sys.modules.get("matplotlib"), "rcParams", None)
    return None if style is None else {**dict.copy(style), "backend": None}


def _restyle(style: dict[str, Any] | None) -> None:
    if matplotlib := sys.modules.get("matplotlib"):
        wanted = dict.copy(matplotlib.rcParamsOrig if style is None else style)
        dict.update(matplotlib.rcParams, {it: wanted[it] for it in wanted.keys() - {"backend"}})


# How each is read, and how it is written.
_SETTINGS: dict[str, tuple[Callable[[], Any], Callable[[Any], Any]]] = {
    "recursion": (sys.getrecursionlimit, sys.setrecursionlimit),
    "tracer": (sys.gettrace, sys.settrace),
    "draws": (random.getstate, random.setstate),
    "NumPy's draws": (_numpys_draws, np.random.set_state),
    "printing": (np.get_printoptions, lambda options: np.set_printoptions(**options)),
    "arithmetic": (np.geterr, lambda options: np.seterr(**options)),
    "style": (_matplotlibs_style, _restyle),
    "folder": (os.getcwd, os.chdir),
    "environment": _contents_of(os, "environ"),
    "path": _contents_of(sys, "path"),
    "finders": _contents_of(sys, "meta_path"),
    "warnings": _contents_of(warnings, "filters"),
    "silence": (lambda: logging.root.manager.disable, logging.disable),
    "level": (lambda: logging.root.level, logging.root.setLevel),
    "handlers": _contents_of(logging.root, "handlers"),
    "loggers": _contents_of(logging.root.manager, "loggerDict"),
}


class _Libraries:
    """What each module held before the reader's code could touch it.

    It is also an import hook, to see a module that the reader's code is the first to import.
    """

    def __init__(self) -> None:
        self._loaded = sys.modules
        self._modules: dict[str, ModuleType] = {}
        self._undoings: list[tuple[str, Callable[[], Iterator[_Patch]]]] = []
        self._imports_under_way = 0
        self._save_new_modules()

    def restore(self, package: str) -> list[_Patch]:
        undone: list[_Patch] = []
        for module, undo in self._undoings:
            if module.startswith(package):
                self._loaded[module] = self._modules[module]
                undone += undo()
        return undone

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if spec := finder.find_spec(name, path, target):
                if hasattr(spec.loader, "exec_module"):
                    spec.loader = _Loader(spec.loader, self._load)  # type: ignore[assignment]
                return spec
        return None

    def _load(self, loader: Any, module: ModuleType) -> None:
        self._imports_under_way += 1
        try:
            loader.exec_module(module)
        finally:
            self._imports_under_way -= 1
        if not self._imports_under_way:  # until then, a package may still be changing its parts
            self._save_new_modules()

    def _save_new_modules(self) -> None:
        for name, module in self._loaded.copy().items():
            is_plain = type(module) is ModuleType or name.startswith("qffnn.exercises.")  # watched
            if not is_plain or name in self._modules or name.endswith("main__"):
                continue
            self._modules[name] = module
            undoings = [partial(self._restore_names, name, module, vars(module).copy())]
            if name.startswith("qffnn.") and not name.startswith(_MACHINERY):
                undoings += self._undoings_inside(module)
            self._undoings += [(name, undo) for undo in undoings]

    def _undoings_inside(self, module: ModuleType) -> Iterator[partial[Iterator[_Patch]]]:
        """The package's own tables, classes and functions can be changed in place."""
        home = module.__name__
        for key, value in vars(module).items():
            if type(value) in (dict, list, set) and not key.startswith("__"):
                yield partial(_restore_table, f"qffnn.{key}", value, value.copy())
            elif isinstance(value, type) and value.__module__ == home:
                yield partial(self._restore_names, f"qffnn.{key}", value, vars(value).copy())
            elif isinstance(value, FunctionType) and value.__module__ == home:
                yield partial(_restore_function, value, value.__code__, value.__defaults__)

    def _restore_names(self, name: str, holder: Any, before: dict[str, Any]) -> Iterator[_Patch]:
        now = vars(holder)
        if len(now) == len(before) and all(map(is_, now.values(), before.values())):
            return
        for key in {**now, **before}:
            wanted = before.get(key, self._modules.get(f"{name}.{key}", _MISSING))
            # Other libraries set private globals as they warm up, and count on them to stay.
            is_private = key.startswith("_") and not name.startswith(("qffnn", "builtins"))
            if is_private or (value := now.get(key, _MISSING)) is wanted:
                continue
            _put(holder, key, wanted)
            if name != "sys":  # whoever enters next has streams of their own
                yield _Patch(
                    f"{name}.{key}", value, key in before, partial(_put, holder, key, value)
                )


def _put(holder: Any, key: str, value: Any) -> None:
    if value is not _MISSING:
        setattr(holder, key, value)
    elif key in vars(holder):
        delattr(holder, key)


def _restore_table(name: str, table: Any, before: Any) -> Iterator[_Patch]:
    def contents(it: Any) -> list:
        return [*it, *it.values()] if isinstance(it, dict) else list(it)

    if isinstance(table, set):
        is_same = table == before
    else:
        is_same = len(table) == len(before) and all(map(is_, contents(table), contents(before)))
    if not is_same:
        changed = table.copy()
        _refill(table, before)
        yield _Patch(name, changed, False, partial(_refill, table, changed))


def _restore_function(function: FunctionType, code: Any, defaults: Any) -> Iterator[_Patch]:
    for key, wanted in (("__code__", code), ("__defaults__", defaults)):
        if (value := getattr(function, key)) is not wanted:
            setattr(function, key, wanted)
            redo = partial(setattr, function, key, value)
            yield _Patch(f"qffnn.{function.__name__}.{key}", value, True, redo)


class _Loader:
    """Stands in for a module's loader until the module runs."""

    def __init__(self, loader: Any, load: Callable[[Any, ModuleType], None]) -> None:
        self._loader, self._load = loader, load

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._load(self._loader, module)


def _refill(container: Any, contents: Any) -> None:
    container.clear()
    (container.extend if isinstance(container, list) else container.update)(contents)
