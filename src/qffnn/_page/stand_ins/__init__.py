"""Stand-ins for Matplotlib's compiled parts, on which its own Python writes SVG in the page.

No index has a WebAssembly build of it. When one has, delete this folder and the call of `install`.
They are written for the version in `book/_live/runtime/matplotlib.txt`, and
`tests/page/test_stand_ins.py` holds each to the original.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NoReturn

_HOMES = {
    "kiwisolver": "solver",
    "matplotlib._image": "images",
    "matplotlib._path": "paths",
    "matplotlib.backends.backend_agg": "canvas",
    "matplotlib.ft2font": "fonts",
    "PIL.Image": "png",
}
# Matplotlib imports these, and then uses them only for what the page cannot do.
_EMPTY = {
    "fontTools": "Typesetting with TeX",
    "fontTools.agl": "Typesetting with TeX",
    "matplotlib._c_internal_utils": "Opening a window",
    "matplotlib._qhull": "Triangulation",
    "matplotlib._tri": "Triangulation",
    "PIL": "Reading a picture",
    "PIL.PngImagePlugin": "Reading a picture",
}


def install() -> None:
    sys.meta_path.insert(0, _Finder)


def refuse(what: str) -> NoReturn:
    raise NotImplementedError(f"{what} is not possible in this page, and needs the notebook.")


class _Finder:
    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = cls
        is_ours = name in _HOMES or name in _EMPTY
        return ModuleSpec(name, loader, is_package="." not in name) if is_ours else None

    @staticmethod
    def create_module(spec: ModuleSpec) -> None:
        return None

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        name = module.__name__

        def missing(attribute: str) -> Any:
            if attribute.startswith("_") or name == "PIL" or "backend" in name:  # only a probe
                raise AttributeError(attribute)
            refuse(_EMPTY.get(name, f"What this asks of Matplotlib ({attribute})"))

        home = import_module(f"{__name__}.{_HOMES[name]}") if name in _HOMES else None
        offered = {it: getattr(home, it) for it in home.__all__} if home else {"PngInfo": None}
        vars(module).update(offered, __getattr__=missing)
