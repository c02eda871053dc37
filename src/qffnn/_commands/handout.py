"""A chapter's notebook without its solutions."""

import json
from typing import Any

from qffnn._notebook.cells import Cell
from qffnn._notebook.exercises import SOLUTION_FOLD, STATED, YOUR_ANSWER, YOUR_NAME, exercises_in


def without_solutions(content: bytes) -> bytes:
    """Neither their cells nor their folds. A question that asks for words gains a cell for them."""
    notebook = json.loads(content)
    exercises = exercises_in([Cell.of(stored) for stored in notebook["cells"]])
    kept, number = [], ""
    for stored in notebook["cells"]:
        cell = Cell.of(stored)
        if cell.is_code:
            kept += [] if cell.is_solution else [stored]
            continue
        for place, prose in enumerate(SOLUTION_FOLD.split(cell.source)):
            if place and number and exercises[number].takes_words:
                kept.append(_prose(f"answer-{number}", YOUR_ANSWER.format(number) + "\n\n"))
            number = [number, *STATED.findall(prose)][-1]
            if place and prose.strip():
                kept.append(_prose(f"{stored['id']}-{place}", prose.strip()))
            elif prose.strip():
                kept.append(stored | {"source": prose.splitlines(keepends=True)})
    if exercises:
        kept.insert(0, _prose("your-name", f"{YOUR_NAME} "))
    text = json.dumps(notebook | {"cells": kept}, indent=1, ensure_ascii=False)
    return f"{text}\n".encode()


def _prose(name: str, text: str) -> dict[str, Any]:
    lines = text.splitlines(keepends=True)
    return {"cell_type": "markdown", "id": name.replace(".", "-"), "metadata": {}, "source": lines}
