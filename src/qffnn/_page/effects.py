"""What a step did that its text does not show, found by looking before and after it."""

import ast
import pickle
import zlib
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from qffnn._notebook import names
from qffnn._reader.isolation import Isolation


class Effects(NamedTuple):
    changed: frozenset[str]  # in any way
    mutated: frozenset[str]  # in place, which also changes whatever holds them
    reaches_all: bool  # as a change to how NumPy prints does
    patches: bool  # a library, which only a new Python is sure to undo

    def reach(self, reads: frozenset[str], made_of: frozenset[str]) -> bool:
        """Whether they show in a step that `reads` names whose values are `made_of` others."""
        return self.reaches_all or bool(self.changed & reads or self.mutated & made_of)


class Watcher:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace, self._before = namespace, _fingerprints(namespace)
        self._values = namespace.copy()

    def effects(self, source: str, isolation: Isolation) -> Effects:
        after = _fingerprints(self._namespace)
        changed = {name for name, _ in self._before.items() ^ after.items()}
        kept = changed & self._values.keys()
        mutated = {name for name in kept if self._namespace.get(name) is self._values[name]}
        patches = bool(isolation.replaced) or any(
            isinstance(node, ast.Attribute)
            and not isinstance(node.ctx, ast.Load)
            and _is_imported(self._namespace.get(names.root_name(node)))
            for node in ast.walk(names.readable(source))
        )
        return Effects(
            frozenset(changed), frozenset(mutated), patches or isolation.has_restyled, patches
        )


def _is_imported(value: Any) -> bool:
    is_foreign_class = isinstance(value, type) and value.__module__ != "__main__"
    return is_foreign_class or isinstance(value, ModuleType)


def _fingerprints(namespace: dict[str, Any]) -> dict[str, object]:
    """What cannot be looked into, such as a generator, gets one that equals no other."""
    found: dict[str, object] = {}
    for name, value in namespace.items():
        if not name.startswith("__") and name != "display":
            try:
                _Pickler(checksum := _Checksum(), protocol=5).dump(value)
                found[name] = checksum.value
            except Exception:
                found[name] = object()
    return found


class _Checksum:
    value = 0

    def write(self, data: Any) -> None:
        self.value = zlib.crc32(
            data.raw() if isinstance(data, pickle.PickleBuffer) else data, self.value
        )


class _Pickler(pickle.Pickler):
    """Takes the page's own functions and classes too, with whatever state they hold."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return str, (value.__name__,)
        if not isinstance(value, FunctionType | type) or value.__module__ != "__main__":
            return NotImplemented
        state: list[Any] = [
            it
            for key, it in vars(value).items()
            if not key.startswith("__") and not hasattr(it, "__get__")
        ]
        if isinstance(value, FunctionType):
            state += [value.__defaults__, *(it.cell_contents for it in value.__closure__ or ())]
        return str, (str(id(value)),), state
