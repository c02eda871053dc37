"""What a release offered under a name that the package no longer uses.

The folders here hold old code that the book has dropped. No other part imports from them.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from qffnn._released.old_names import HOMES


def _homes_of(name: str) -> list[ModuleType]:
    return [import_module(f"qffnn.{home}") for home in HOMES[name.removeprefix("qffnn.")].split()]


class _OldNames:
    """Imports a module by its old name, for a program, a copied notebook or a pickle."""

    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        loader: Any = cls
        return ModuleSpec(name, loader) if package == "qffnn" and old in HOMES else None

    @staticmethod
    def create_module(spec: ModuleSpec) -> None:
        # Later, an empty module stands under the old name, and an import would take it for a patch.
        _homes_of(spec.name)

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        homes = _homes_of(module.__name__)
        if len(homes) == 1:  # the very module, so that setting one of its names has an effect
            sys.modules[module.__name__] = homes[0]
            return
        for home in homes:
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


sys.meta_path.insert(0, _OldNames)
