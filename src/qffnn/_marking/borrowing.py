"""Noticing an answer that uses the checkers' own solutions. One that tries to hide it can."""

import ast
import sys
from types import ModuleType
from typing import Any

from qffnn._notebook.names import readable
from qffnn._reader.pasted import cleaned

CHECKERS = "qffnn.exercises."


def imported_by(code: str) -> set[str]:
    """The checkers' modules that `code` imports, whether or not that line is reached."""
    names = set()
    for node in ast.walk(readable(cleaned(code))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = node.module or ""
            is_inside = module.startswith(CHECKERS)
            names |= {module} if is_inside else {f"{module}.{it.name}" for it in node.names}
    offered = {CHECKERS + name for name in ["*", *sys.modules[CHECKERS[:-1]].__all__]}
    return {name for name in names - offered if name.startswith(CHECKERS)}


def watch(touched: set[str]) -> None:
    """From here on, note each loaded module of the checkers that an answer looks into."""

    class Watched(ModuleType):
        def __getattribute__(self, name: str) -> Any:
            if name == "__dict__" or not name.startswith("__"):
                caller = sys._getframe(1).f_code.co_filename
                if caller.startswith("<") and not caller.startswith("<frozen"):
                    touched.add(super().__getattribute__("__name__"))
            return super().__getattribute__(name)

    for name, module in list(sys.modules.items()):
        if name.startswith(CHECKERS):
            module.__class__ = Watched
