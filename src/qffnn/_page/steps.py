"""What a piece of a notebook depends on. The build asks of the book's code, the page of a reader's.

A *step* is what runs as one: a whole live cell, or one statement of any other cell. A cell's
imports are also steps of their own, so that to use `np` is not to depend on a chapter's first cell.
"""

import ast
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from qffnn._page import names


@dataclass(frozen=True)
class Step:
    source: str
    reads: set[str]
    sets: set[str]  # by giving a value, or by a change in place


def step(source: str, changes: names.Changes, imported_apart: Iterable[str] = ()) -> Step:
    reads, binds = names.reads_and_binds(source)
    imported = names.imports(ast.parse(source).body).keys() - set(imported_apart)
    changed = changes.by_cell(source, shows_last=False) - binds
    return Step(source, (reads | changed) - imported, binds | imported | changed)


def suppliers(steps: Sequence[Step], target: int) -> dict[int, dict[str, int]]:
    """For `target` and every step that it leans on, in order: which step supplies each name."""

    def last_to_set(name: str, before: int) -> int | None:
        return next((i for i in reversed(range(before)) if name in steps[i].sets), None)

    found: dict[int, dict[str, int]] = {}
    waiting = [target]
    while waiting:
        if (place := waiting.pop()) in found:
            continue
        found[place] = {}
        for name in steps[place].reads:
            supplier = last_to_set(name, place)
            if supplier is None and name not in steps[place].sets:
                supplier = last_to_set(name, target)  # a function may use what is set after it
            if supplier is not None:
                found[place][name] = supplier
                waiting.append(supplier)
    return dict(sorted(found.items()))
