"""Work out which cells of a notebook can run in the page, and why the others cannot.

To see the answer: python book/_ext/live_analysis.py book/03-amplification.ipynb
"""

import ast
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

import nbformat
from live_exercises import CHECK_CALL

from qffnn._page import names
from qffnn._page.steps import Step, step, suppliers

FOLDS = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
IN_THE_PAGE = {"numpy", "qffnn", *sys.stdlib_module_names}
# What the page lacks for an import. Of several, the first here is named, as the likeliest cause.
LACKS = {
    "qffnn.*mnist*": "the MNIST digits",
    "qffnn.circuits*": "Qiskit",
    "qiskit*": "Qiskit",
    "qffnn.*figures*": "Matplotlib",
    "matplotlib*": "Matplotlib",
    "qffnn.datasets.load_digits": "scikit-learn",
    "sklearn*": "scikit-learn",
    "qffnn.experiments.sweep*": "pandas",
    "qffnn.experiments.[Rr]eproduc*": "pandas",
    "pandas*": "pandas",
    "scipy*": "SciPy",
    "qffnn._chapters*": "the chapter's experiments",
}


@dataclass
class Cell:
    """A code cell that is no part of an exercise. `index` counts the Markdown cells too."""

    index: int
    id: str
    source: str
    is_visible: bool
    lacks: dict[str, str] = field(default_factory=dict)  # each thing, and the name that needs it
    needs: set[int] = field(default_factory=set)  # the live cells that it leans on

    @property
    def is_live(self) -> bool:
        return self.is_visible and not self.lacks


@dataclass
class Analysis:
    cells: list[Cell] = field(default_factory=list)
    steps: list[tuple[int | None, str]] = field(default_factory=list)  # with the live cell, if any
    absent: dict[str, str] = field(default_factory=dict)  # names that the page cannot make, and why


def analyse(path: Path) -> Analysis:
    found, changes = Analysis(), names.Changes()
    steps: list[Step] = []
    lacks: list[set[str]] = []  # of each step, by itself or through those that it leans on
    live: dict[int, int] = {}  # the cell of each step that is a live cell

    def lacks_of(last: Step) -> dict[str, str]:
        given = suppliers([*steps, last], len(steps))
        through = {lack: name for name, i in given.pop(len(steps)).items() for lack in lacks[i]}
        own = dict.fromkeys(_lacks_of_imports(last.source), "")
        return {lack: "" for i in given for lack in lacks[i]} | through | own

    def add(new: Step, cell: int | None = None) -> None:
        lacks.append(set(lacks_of(new)))
        steps.append(new)
        if cell is not None:
            live[len(steps) - 1] = cell
        if lacks[-1]:
            found.absent |= dict.fromkeys(sorted(new.sets), chief(lacks[-1]))
        elif new.sets or cell is not None:
            found.steps.append((cell, new.source))

    for cell in _cells(path):
        body = ast.parse(cell.source).body
        imported = names.imports(body)
        for statement in imported.values():
            add(step(ast.unparse(statement), changes))
        whole = step(cell.source, changes, imported)
        cell.lacks = lacks_of(whole)
        cell.needs = {live[i] for i in suppliers([*steps, whole], len(steps)) if i in live}
        found.cells.append(cell)
        if cell.is_live:
            add(whole, cell.index)
            continue
        for statement in body:
            if not isinstance(statement, names.Import):
                add(step(ast.unparse(statement), changes))
    return found


def chief(lacks: Iterable[str]) -> str:
    order = list(LACKS.values())
    return min(lacks, key=lambda lack: (order.index(lack) if lack in order else len(order), lack))


def _cells(path: Path) -> Iterator[Cell]:
    cells = nbformat.read(path, as_version=4).cells
    if any("workshop-train" in cell.metadata.get("tags", []) for cell in cells):
        return  # that page's code is run by its exercises and its own panel
    for index, cell in enumerate(cells):
        tags = set(cell.metadata.get("tags", []))
        is_exercise = "solution" in tags or CHECK_CALL.search(cell.source)
        if cell.cell_type == "code" and cell.source.strip() and not is_exercise:
            yield Cell(index, cell.get("id", str(index)), cell.source, is_visible=not tags & FOLDS)


def _lacks_of_imports(source: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        for alias in node.names if isinstance(node, names.Import) else ():
            name = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
            library = name.partition(".")[0]
            known = [lack for pattern, lack in LACKS.items() if fnmatchcase(name, pattern)]
            if known or library not in IN_THE_PAGE:
                yield [*known, library][0]


def report(path: Path) -> Iterator[str]:
    visible = [cell for cell in analyse(path).cells if cell.is_visible]
    yield f"{path.name}: {sum(c.is_live for c in visible)} of {len(visible)} visible cells are live"
    for cell in visible:
        body = ast.parse(cell.source).body
        first = next((each for each in body if not isinstance(each, names.Import)), body[0])
        causes = [f"{lack} (for {name})" if name else lack for lack, name in cell.lacks.items()]
        verdict = f"needs {', '.join(sorted(causes))}" if causes else "live"
        after = f", after {sorted(cell.needs)}" if cell.is_live and cell.needs else ""
        yield f"{cell.index:4}  {ast.unparse(first).splitlines()[0]:40.40}  {verdict}{after}"


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(*report(Path(argument)), sep="\n")
