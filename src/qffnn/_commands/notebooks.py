"""The cells of a notebook, and the exercises that the book's own set."""

import json
import re
from dataclasses import dataclass
from typing import Any

from qffnn._page.saved_file import decoded
from qffnn.exercises._check import NUMBER

STATED = re.compile(rf"^> \*\*Exercise ({NUMBER})\b", re.MULTILINE)
CHECK_CALL = re.compile(rf"""^\s*check\(\s*["']({NUMBER})["']\s*,\s*(\w+)\s*[,)]""", re.MULTILINE)
SOLUTION_FOLD = re.compile(r"\s*<details>\s*<summary>Solution</summary>.*?</details>", re.DOTALL)
# In a handout, the cell for an answer in words opens with this.
YOUR_ANSWER = "**Your answer to {}:**"


@dataclass(frozen=True)
class Cell:
    source: str
    is_code: bool
    is_solution: bool

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Cell":
        tags = stored.get("metadata", {}).get("tags", [])
        return cls("".join(stored["source"]), stored["cell_type"] == "code", "solution" in tags)


@dataclass(frozen=True)
class Exercise:
    """The `function` that is checked, and its two cells. All are empty for an answer in words."""

    function: str = ""
    starter: str = ""
    solution: str = ""


def cells_in(content: bytes) -> list[Cell]:
    try:
        return [Cell.of(stored) for stored in json.loads(decoded(content))["cells"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise ValueError("it is not a whole notebook. Save it again from Jupyter") from None


def exercises_in(cells: list[Cell]) -> dict[str, Exercise]:
    """The exercises that one of the book's notebooks sets."""
    found: dict[str, Exercise] = {}
    for cell in cells:
        if not cell.is_code:
            found |= dict.fromkeys(STATED.findall(cell.source), Exercise())
        elif call := CHECK_CALL.search(cell.source):
            known = found.get(call[1], Exercise())
            if not cell.is_solution:
                found[call[1]] = Exercise(call[2], cell.source)
            elif not known.solution:
                found[call[1]] = Exercise(known.function, known.starter, cell.source)
    return found
