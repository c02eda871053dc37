"""The cells of a notebook, and where the book's own notebooks are."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from qffnn._runtime.code_version import PACKAGE
from qffnn._runtime.files import decoded

FOLDS = {"hide-input", "hide-cell", "remove-input", "remove-cell"}


@dataclass(frozen=True)
class Cell:
    source: str
    is_code: bool = True
    tags: frozenset[str] = frozenset()
    id: str = ""

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Cell":
        tags = frozenset(stored.get("metadata", {}).get("tags", []))
        source, name = "".join(stored["source"]), stored.get("id", "")
        return cls(source, stored["cell_type"] == "code", tags, name)

    @property
    def is_solution(self) -> bool:
        return "solution" in self.tags

    @property
    def is_folded(self) -> bool:
        return bool(self.tags & FOLDS)


def cells_in(content: bytes) -> list[Cell]:
    try:
        return [Cell.of(stored) for stored in json.loads(decoded(content))["cells"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise ValueError("it is not a whole notebook. Save it again from Jupyter") from None


@cache
def book_notebooks() -> dict[str, list[Cell]]:
    return {path.stem: cells_in(path.read_bytes()) for path in book_folder().glob("*.ipynb")}


def book_folder() -> Path:
    """Where the pages are: inside an installed package, or beside `src` in a checkout."""
    for folder in (PACKAGE / "book", PACKAGE.parents[1] / "book"):
        if any(folder.glob("*.ipynb")):
            return folder
    raise FileNotFoundError(f"the notebooks are missing from {PACKAGE}; reinstall qffnn")
