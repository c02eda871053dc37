"""Undoing what a reader's code does to the Python around it, so that the next code is not misled.

This is for slips, such as ``np.random.seed = 0``. It is no sandbox.
"""

import builtins
import logging
import os
import random
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.machinery import ModuleSpec
from operator import is_
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

# The functions below get builtins of their own, to work while the usual ones are spoilt.
globals()["__builtins__"] = vars(builtins).copy()
_MISSING = object()


@contextmanager
def isolated() -> Iterator["Libraries"]:
    """Afterwards, every module and every global setting is as it was."""
    with np.printoptions(), np.errstate(), warnings.catch_warnings(), ExitStack() as afterwards:
        _keep_settings(afterwards.callback)
        libraries = Libraries()
        sys.meta_path.insert(0, libraries)
        try:
            yield libraries
        finally:
            libraries.restore()


def _keep_settings(afterwards: Callable[..., Any]) -> None:
    afterwards(random.setstate, random.getstate())
    afterwards(np.random.set_state, np.random.get_state())  # noqa: NPY002
    afterwards(sys.setrecursionlimit, sys.getrecursionlimit())
    afterwards(sys.settrace, sys.gettrace())
    afterwards(os.chdir, os.getcwd())
    afterwards(logging.disable, logging.root.manager.disable)
    afterwards(_forget_loggers, set(logging.root.manager.loggerDict))
    afterwards(logging.root.setLevel, logging.root.level)
    afterwards(_restore_environment, os.environ.copy())
    for listed in (sys.path, sys.meta_path, logging.root.handlers):
        afterwards(_refill, listed, listed.copy())


def _restore_environment(before: dict[str, str]) -> None:
    if os.environ != before:
        _refill(os.environ, before)


def _forget_loggers(known: set[str]) -> None:
    for name in set(logging.root.manager.loggerDict) - known:
        del logging.root.manager.loggerDict[name]


class Libraries:
    """What each module held before the reader's code could touch it.

    It is also an import hook, to see a module that the reader's code is the first to import.
    """

    def __init__(self) -> None:
        self.replaced: list[str] = []  # such as "numpy.dot", once they have been put back
        self._loaded = sys.modules
        self._modules: dict[str, ModuleType] = {}
        self._undoings: list[tuple[str, Callable[[], None]]] = []
        self._imports_under_way = 0
        self._save_new_modules()

    def restore(self, package: str = "") -> None:
        """Put back all modules, or those of one `package`."""
        for module, undo in self._undoings:
            if module.startswith(package):
                self._loaded[module] = self._modules[module]
                undo()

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
            if name.startswith("qffnn.") and not name.startswith("qffnn._runtime"):
                undoings += self._undoings_inside(module)
            self._undoings += [(name, undo) for undo in undoings]

    def _undoings_inside(self, module: ModuleType) -> Iterator[partial[None]]:
        """The package's own tables, classes and functions can be changed in place."""
        for key, value in vars(module).items():
            if type(value) in (dict, list, set) and not key.startswith("__"):
                yield partial(_refill, value, value.copy())
            elif isinstance(value, type) and value.__module__ == module.__name__:
                yield partial(self._restore_names, f"qffnn.{key}", value, vars(value).copy())
            elif isinstance(value, FunctionType) and value.__module__ == module.__name__:
                yield partial(setattr, value, "__code__", value.__code__)
                yield partial(setattr, value, "__defaults__", value.__defaults__)

    def _restore_names(self, name: str, holder: Any, before: dict[str, Any]) -> None:
        now = vars(holder)
        if len(now) == len(before) and all(map(is_, now.values(), before.values())):
            return
        for key in {**now, **before}:
            wanted = before.get(key, self._modules.get(f"{name}.{key}", _MISSING))
            # Other libraries set private globals as they warm up, and count on them to stay.
            is_private = key.startswith("_") and not name.startswith(("qffnn", "builtins"))
            if is_private or now.get(key, _MISSING) is wanted:
                continue
            if wanted is _MISSING:
                delattr(holder, key)
            else:
                setattr(holder, key, wanted)
            if key in before:
                self.replaced.append(f"{name}.{key}")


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
