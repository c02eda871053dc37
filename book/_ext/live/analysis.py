"""Work out what of a notebook can run in the page, and why the rest cannot.

A visible cell is live if the page has all that it leans on. A folded cell is not run whole: the
page borrows single statements from it, and those that show its figure follow the reader's edits.
So give a name that needs Qiskit a statement of its own. Nothing leans on a starter or a solution.

To see the answer: PYTHONPATH=book/_ext python -m live book/03-amplification.ipynb
"""

import ast
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

from qffnn._notebook import names
from qffnn._notebook.cells import Cell, cells_in
from qffnn._notebook.exercises import check_calls
from qffnn._notebook.steps import (
    Step,
    leaned_on,
    statements,
    step,
    suppliers,
    with_draws,
    with_suppliers,
)
from qffnn._runtime.code_version import PACKAGE

IN_THE_PAGE = {"matplotlib", "numpy", "PIL", "qffnn", *sys.stdlib_module_names}
TRAINING_DIGITS = "MNIST's training digits"
# What the page lacks for an import. Of several, the first here is named, as the likeliest cause.
LACKS = {
    "qffnn.*.reproduce_mnist": TRAINING_DIGITS,
    "qffnn.circuits*": "Qiskit",
    "qiskit*": "Qiskit",
    "sklearn*": "scikit-learn",
    "qffnn.experiments.sweep*": "pandas",
    "qffnn.experiments.[Rr]eproduc*": "pandas",
    "qffnn.experiments._*": "the chapter's experiments",
    "pandas*": "pandas",
    "scipy*": "SciPy",
    "qffnn.figures.overview*": "the book's map",
    "qffnn.figures.bench*": "Jupyter",
    "qffnn.figures.digit_pad*": "Jupyter",
    "qffnn.figures.own_vectors*": "Jupyter",
    "qffnn.figures.playground*": "Jupyter",
}
WITHOUT_MATPLOTLIB = LACKS | {"matplotlib*": "Matplotlib"}
# An exercise is given nothing that is slow to load.
FOR_AN_EXERCISE = WITHOUT_MATPLOTLIB | {"qffnn.*mnist*": "the MNIST digits"}
# The rest of the package is held to NumPy by .importlinter. In these, each module's imports decide.
LOOKED_INTO = ("qffnn._chapters.", "qffnn.figures")


@dataclass
class Box:
    """A code cell that is no part of an exercise. `index` counts the Markdown cells too."""

    index: int
    cell: Cell
    lacks: set[str] = field(default_factory=set)  # for what it shows
    needs: set[int] = field(default_factory=set)  # the live cells that it leans on
    shows: bool = True

    @property
    def is_live(self) -> bool:
        return not (self.cell.is_folded or self.lacks)

    @property
    def follows(self) -> bool:
        return self.cell.is_folded and self.shows and not self.lacks


class PageStep(NamedTuple):
    box: int | None
    source: str


@dataclass
class Analysis:
    boxes: list[Box] = field(default_factory=list)
    steps: list[PageStep] = field(default_factory=list)
    absent: dict[str, str] = field(default_factory=dict)  # names that the page cannot make, and why


def analyse(path: Path, lackable: dict[str, str] = LACKS) -> Analysis:
    found, changes = Analysis(), names.Changes()
    steps: list[Step] = []
    kept: list[tuple[int | None, Step]] = []

    def lacks_of(*last: Step) -> set[str]:
        leaned = [*(steps[place] for place in leaned_on(steps, *last)), *last]
        return {lack for it in leaned for lack in lacks_in(it.source, lackable)}

    def add(new: Step, box: int | None = None) -> None:
        if lacks := lacks_of(new):
            found.absent |= dict.fromkeys(sorted(new.sets), chief(lacks))
        elif new.sets or box is not None:
            kept.append((box, new))
        steps.append(new)

    for box in _boxes(path):
        found.boxes.append(box)
        body = ast.parse(box.cell.source).body
        imported = names.imports(body)
        for statement in imported.values():
            add(step(ast.unparse(statement), changes))
        if not box.cell.is_folded:
            whole = step(box.cell.source, changes, imported)
            if not (lacks := lacks_of(whole)):
                add(whole, box.index)
                continue
            box.lacks = lacks
        sources = [
            it for it in statements(box.cell.source) if not names.imports(ast.parse(it).body)
        ]
        parts = [step(source, changes) for source in sources]
        shown = [it for it in parts if _shows(it.source, is_last=it is parts[-1])]
        if box.cell.is_folded:
            above = [*steps, *parts]
            wanted = [len(steps) + i for i, it in enumerate(parts) if it in shown]
            leaned = (above[it].source for it in with_suppliers(suppliers(above), wanted))
            box.lacks = {lack for source in leaned for lack in lacks_in(source, lackable)}
            box.shows = bool(shown)
        box.needs = _needs(kept, shown if box.cell.is_folded else parts, parts, found.boxes)
        for part in parts:
            add(part, box.index if box.follows and part in shown else None)
    live = {box.index for box in found.boxes if box.is_live}
    supplied = suppliers(with_draws([it for _, it in kept]))
    for box in found.boxes:
        if own := [place for place, (index, _) in enumerate(kept) if index == box.index]:
            box.needs = {kept[it][0] for it in with_suppliers(supplied, own)} & live - {box.index}
    found.steps = [PageStep(box, it.source) for box, it in kept]
    return found


def _needs(
    kept: Sequence[tuple[int | None, Step]], shown: list[Step], parts: list[Step], boxes: list[Box]
) -> set[int]:
    """The live cells that an output leans on, though the page cannot make it again."""
    steps = [*(it for _, it in kept), *parts]
    wanted = [len(kept) + i for i, it in enumerate(parts) if it in shown]
    leaned = {kept[it][0] for it in with_suppliers(suppliers(steps), wanted) if it < len(kept)}
    return leaned & {box.index for box in boxes if box.is_live}


def chief(lacks: Iterable[str]) -> str:
    order = list(WITHOUT_MATPLOTLIB.values())
    return min(lacks, key=lambda lack: (order.index(lack) if lack in order else len(order), lack))


def lacks_in(source: str, lackable: dict[str, str] = LACKS) -> Iterator[str]:
    if re.search(r"\bmnist\.[xy]_train\b", source):
        yield TRAINING_DIGITS
    for name in _imported_by(source):
        known = [lack for pattern, lack in lackable.items() if fnmatchcase(name, pattern)]
        if known or name.partition(".")[0] not in IN_THE_PAGE:
            yield [*known, name.partition(".")[0]][0]


@cache
def _imported_by(source: str) -> set[str]:
    """With all that loading those of the package's modules that are `LOOKED_INTO` would import."""
    found: set[str] = set()
    waiting = list(_dotted_names(ast.walk(ast.parse(source))))
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            if name.startswith(LOOKED_INTO) and not any(fnmatchcase(name, it) for it in LACKS):
                waiting += _loaded_by(name)
    return found


@cache
def _loaded_by(name: str) -> list[str]:
    """What the module `name`, or the one that defines it, imports as it loads."""
    for dotted in (name, name.rpartition(".")[0]):
        path = PACKAGE.joinpath(*dotted.split(".")[1:])
        for file in (path.with_suffix(".py"), path / "__init__.py"):
            if file.is_file():
                return list(_dotted_names(ast.parse(file.read_text(encoding="utf-8")).body))
    return []


def _dotted_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    for node in nodes:
        for alias in node.names if isinstance(node, names.Import) else ():
            yield f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name


def _shows(statement: str, is_last: bool) -> bool:
    module = ast.parse(statement)
    calls = (getattr(it.func, "id", "") for it in names.run_now(module) if isinstance(it, ast.Call))
    is_value = is_last and isinstance(module.body[0], ast.Expr)
    return is_value or not {"print", "display"}.isdisjoint(calls)


def _boxes(path: Path) -> Iterator[Box]:
    cells = cells_in(path.read_bytes())
    if any("workshop-train" in cell.tags for cell in cells):
        return  # that page's code is run by its exercises and its own panel
    for index, cell in enumerate(cells):
        is_code = cell.is_code and cell.source.strip()
        if is_code and not (cell.is_solution or any(check_calls(cell.source))):
            yield Box(index, cell)


def report(path: Path) -> Iterator[str]:
    boxes = [box for box in analyse(path).boxes if box.shows]
    n_live, n_following = (sum(getattr(it, key) for it in boxes) for key in ("is_live", "follows"))
    yield f"{path.name}: {n_live} cells are live, and {n_following} folded ones follow them"
    for box in boxes:
        last = [box.cell.source, *statements(box.cell.source)][-1].splitlines()[0]
        verdict = "live" if box.is_live else "follows"
        verdict = f"needs {', '.join(sorted(box.lacks))}" if box.lacks else verdict
        after = f", after {sorted(box.needs)}" if box.needs and not box.lacks else ""
        yield f"{box.index:4}  {last:40.40}  {verdict}{after}"
