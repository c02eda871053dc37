"""A student's answers in code, lifted out of a notebook without running its chapter.

The answer is what the last call of `check` meets in a run from the top, with the statements that it
leans on. The book's solutions below the question are left out.
"""

import ast
import builtins
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.util import find_spec

from IPython.core.inputtransformer2 import TransformerManager

from qffnn._marking.work import Answer
from qffnn._notebook import names
from qffnn._notebook.cells import Cell
from qffnn._notebook.exercises import Exercise, book_exercises, check_calls
from qffnn._notebook.steps import Step, first_line, leaned_on, statements, step, steps_of
from qffnn._reader.pasted import cleaned

# These magics run their code in the notebook's own namespace. No other defines a name.
RUNNING_MAGICS = ("time", "capture", "prun")


@dataclass(frozen=True)
class _Statement:
    cell: int
    node: ast.stmt
    step: Step


class Code:
    """The code cells of one notebook, as the Python that Jupyter would run."""

    def __init__(self, cells: list[Cell]) -> None:
        self._cells = cells
        self._python = {i: as_python(it.source) for i, it in enumerate(cells) if it.is_code}
        self._statements: list[_Statement] = []
        changes = names.Changes()
        for place, code in self._python.items():
            for node in names.parsed(code).body if _is_python(code) else ():
                for source in statements(ast.unparse(node)):
                    self._statements.append(_Statement(place, node, step(source, changes)))

    def checks(self) -> Iterator[tuple[int, str]]:
        """Each call of `check`: its cell, and its exercise."""
        for place, code in self._python.items():
            yield from ((place, call.number) for call in check_calls(code))

    def answer(self, number: str, exercise: Exercise, question: int) -> Answer | None:
        """None if the student has not begun."""
        barred = {i for i, cell in enumerate(self._cells) if cell.is_solution and i > question}
        run = [it for it in self._statements if it.cell not in barred]
        calls = [
            (place, call.function)
            for place, it in enumerate(run)
            if not self._cells[it.cell].is_solution
            for call in check_calls(it.step.source)
            if call.number == number
        ]
        name = calls[-1][1] if calls else exercise.function
        # A function that was never checked is taken as its own cell leaves it.
        last = _last_definition(run, name)
        unchecked = [] if last is None else [(_end_of_cell(run, last), name)]
        attempts = [
            (end, function)
            for end, function in [*reversed(calls), *unchecked]
            if _is_an_attempt(run[: end + 1], function, exercise)
        ]
        if not attempts:
            return self._unfinished(exercise, question, [run[end].cell for end, _ in calls])
        (end, function), *_ = attempts
        others = [self._apart(run, end, function, exercise)]
        if last is not None and last > end and unchecked[0] in attempts:
            note = f"{name} is right only as cell {run[last].cell + 1} defines it again, unchecked."
            others.append(replace(self._lifted(run, *unchecked[0], exercise), note=note))
        first, chain = self._lifted(run, end, function, exercise), None
        for other in reversed(others):
            if (other.given, other.code) != (first.given, first.code):
                chain = replace(other, otherwise=chain)
        return replace(first, otherwise=chain)

    def _lifted(self, run: list[_Statement], end: int, function: str, exercise: Exercise) -> Answer:
        """`function` as the statement at `end` leaves it. Its own cell keeps its line numbers."""
        run = run[: end + 1]
        needed = leaned_on([it.step for it in run], *steps_of([function]))
        home = _home(run, function)
        # Jupyter comes to a check only through all that stands above it in its cell.
        is_checked_there = home == run[-1].cell and any(check_calls(run[-1].step.source))
        lines = self._python[home].split("\n")
        kept: dict[int, str] = {}
        for place, it in enumerate(run):
            if it.cell != home:
                continue
            is_named = place in needed and "*" not in it.step.sets
            is_passed = place in needed or (is_checked_there and place < end)
            if is_named or (is_passed and _is_installed(it.node)):
                span = range(first_line(it.node) - 1, it.node.end_lineno or 0)
                kept |= {line: lines[line] for line in span}
        code = [kept.get(line, "") for line in range(max(kept, default=-1) + 1)]
        later = [run[place] for place in needed if run[place].cell > home]
        code += [it.step.source for it in later if _is_installed(it.node)]
        given = "".join(f"{run[i].step.source}\n" for i in needed if run[i].cell < home)
        if not function.isidentifier():
            code.append(f"{exercise.function} = {function}")
            function = exercise.function
        return Answer("\n".join(code), function, given)

    def _apart(self, run: list[_Statement], end: int, function: str, exercise: Exercise) -> Answer:
        """As in the page: other answers and later cells may add names, but change none."""
        above, home = run[: end + 1], _home(run[: end + 1], function)
        functions = {it.function for it in book_exercises().values()}
        answering = {it.cell for it in run if it.step.sets & functions} | dict(self.checks()).keys()
        neighbours = answering - {home, run[end].cell}
        own = [it for it in above if it.cell not in neighbours]
        known = {"*", *vars(builtins)}.union(*(it.step.sets for it in own))
        order = [it for it in above if it.cell not in neighbours or not it.step.sets & known]
        order += [replace(it, cell=home - 1) for it in run[end + 1 :] if not it.step.sets & known]
        order.sort(key=lambda it: it.cell)
        note = "It is right, though in a run from the top other cells get in its way."
        return replace(self._lifted(order, len(order) - 1, function, exercise), note=note)

    def _unfinished(self, exercise: Exercise, question: int, checked: list[int]) -> Answer | None:
        """A cell that does not compile, or a check with no function, so that its error is told."""
        for place, code in reversed(self._python.items()):
            is_own = place >= question and not self._cells[place].is_solution
            if is_own and exercise.function in code and not _is_python(code):
                return Answer(code, exercise.function)
        own = (it for it in self._statements if not self._cells[it.cell].is_solution)
        if checked and not any(exercise.function in it.step.sets for it in own):
            return Answer(self._python[checked[-1]], exercise.function)
        return None


def as_python(source: str) -> str:
    """By IPython's own transformer. What even that cannot read is tidied as the page would."""
    try:
        code = TransformerManager().transform_cell(source)
    except (*names.UNREADABLE, RuntimeError):
        code = source
    if not _is_python(code):
        return cleaned(source)
    lines = code.split("\n")
    for statement in reversed(names.parsed(code).body):
        match statement:
            case ast.Expr(
                ast.Call(
                    func=ast.Attribute(attr="run_line_magic" | "run_cell_magic" as how),
                    args=[ast.Constant(magic), *_, ast.Constant(str(body))],
                )
            ) if magic in RUNNING_MAGICS:
                inner = ("\n" if how == "run_cell_magic" else "") + as_python(body).rstrip()
                lines[statement.lineno - 1 : statement.end_lineno] = [inner]
    dropped = source[: len(source) - len(source.lstrip())].count("\n")
    return "\n" * dropped + "\n".join(lines)


def _home(run: list[_Statement], function: str) -> int:
    """The cell that defines it. For a lambda, that is the cell of its check."""
    place = _last_definition(run, function)
    return run[-1 if place is None else place].cell


def _is_python(code: str) -> bool:
    try:
        names.parsed(code)
    except names.UNREADABLE:
        return False
    return True


def _last_definition(run: list[_Statement], name: str) -> int | None:
    """A later step may only change it in place, as in ``f.memo = {}``."""
    for place in reversed(range(len(run))):
        if name in run[place].step.sets:
            bound = names.reads_and_binds(run[place].step.source)[1]
            if name in bound or isinstance(run[place].node, names.Import):
                return place
    return None


def _end_of_cell(run: list[_Statement], place: int) -> int:
    return max(i for i, it in enumerate(run) if it.cell == run[place].cell)


def _is_an_attempt(run: list[_Statement], function: str, exercise: Exercise) -> bool:
    if not function.isidentifier():
        return True
    place = _last_definition(run, function)
    books = [*statements(exercise.starter), *(it.source for it in exercise.given)]
    untouched = {ast.unparse(names.parsed(source)) for source in books}
    return place is not None and run[place].step.source not in untouched


def _is_installed(statement: ast.stmt) -> bool:
    """False for an import of a library that the student had, and the teacher has not."""
    match statement:
        case ast.Import(names=aliases):
            modules = [alias.name for alias in aliases]
        case ast.ImportFrom(module=str(module), level=0):
            modules = [module]
        case _:
            modules = []
    return all(it == "__main__" or find_spec(it.partition(".")[0]) for it in modules)
