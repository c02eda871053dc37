"""The live cells of one page, which share one namespace as those of a notebook do."""

import ast
import traceback
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple, TypedDict

from qffnn._page import names, reader_code
from qffnn._page.steps import Step, step, suppliers


class Code(TypedDict):
    """A step as the page sends it. Only a live cell has a number, and only it can be edited."""

    cell: int | None
    book: str
    source: str


class _Run(NamedTuple):
    source: str
    suppliers: dict[str, int]
    time: int


class Session:
    """The page asks for a plan, and then for each of its steps, so that it can show them run."""

    def __init__(self) -> None:
        self._namespace: dict[str, Any] = {"__name__": "__main__"}
        self._holders: dict[str, int] = {}  # the step that last set each name
        self._runs: dict[int, _Run] = {}
        self._clock = count()

    def __call__(self, action: str, **arguments: Any) -> dict[str, Any]:
        return self.plan(**arguments) if action == "plan" else self.run(**arguments)

    def plan(self, code: list[Code], target: int, absent: dict[str, str]) -> dict[str, Any]:
        """The `order` of the steps to run for `target`, and the cells that each cell `needs`."""
        self._code, self._absent, self._steps = code, absent, _steps_of(code)
        self._suppliers = suppliers(self._steps, target)
        due = self._outdated(target)
        cells = {place: each["cell"] for place, each in enumerate(code) if each["cell"]}
        return {
            "order": due if self._is_enough(due) else list(self._suppliers),
            "needs": {
                number: [cells[i] for i in suppliers(self._steps, place) if i in cells]
                for place, number in cells.items()
            },
        }

    def run(self, place: int) -> dict[str, Any]:
        this, number = self._steps[place], self._code[place]["cell"]
        file = f"<cell {number}>" if number else f"<the book's set-up, part {place + 1}>"
        for name, holder in self._holders.items():
            if holder == place and name not in this.reads:  # or a renamed function would live on
                self._namespace.pop(name, None)
        self._holders |= dict.fromkeys(this.sets, place)
        self._runs.pop(place, None)
        try:
            reader_code.run(this.source, self._namespace, file)
        except BaseException as error:  # exit() too
            return {"error": self._explained(error, file)}
        self._runs[place] = _Run(this.source, self._suppliers[place], next(self._clock))
        return {}

    def _outdated(self, target: int) -> list[int]:
        due: list[int] = []
        for place, given in self._suppliers.items():
            last = self._runs.get(place)
            if (
                place == target
                or last is None
                or (last.source, last.suppliers) != (self._steps[place].source, given)
                or any(
                    i in due or self._runs[i].time > last.time for i in given.values() if i < place
                )
            ):
                due.append(place)
        return due

    def _is_enough(self, due: list[int]) -> bool:
        """Not if some other run has since set a name that these steps pass between them."""
        passed = {name for given in self._suppliers.values() for name in given}
        held, expected = dict(self._holders), dict[str, int]()
        for place in self._suppliers:
            sets = dict.fromkeys(self._steps[place].sets & passed, place)
            if place in due:
                if not expected.items() <= held.items():
                    return False
                held |= sets
            expected |= sets
        return True

    def _explained(self, error: BaseException, file: str) -> str:
        described = reader_code.described(error, here=file)
        if isinstance(error, NameError) and error.name in self._absent:
            lack = self._absent[error.name]
            return f"{described}\nThe code that makes {error.name} needs {lack}: use the notebook."
        line = traceback.extract_tb(error.__traceback__)[-1].line or ""
        is_the_books = line.startswith("assert ") and any(line in it["book"] for it in self._code)
        if isinstance(error, AssertionError) and is_the_books:
            statement, _, comment = line.partition("  # ")
            claim = comment or str(error) or statement.removeprefix("assert ")
            return f"This claim no longer holds: {claim}.\n{described}"
        return described


def _steps_of(code: list[Code]) -> list[Step]:
    """An edited cell still answers for the book's names, so that a slip in it is reported."""
    steps, changes = [], names.Changes()
    for each in code:
        imported = names.imports(ast.parse(each["book"]).body) if each["cell"] else {}
        edited = original = step(each["book"], changes, imported)
        if each["source"] != each["book"]:
            with suppress(SyntaxError, ValueError, RecursionError):  # running it will say so
                edited = step(reader_code.cleaned(each["source"]), changes, imported)
        steps.append(Step(each["source"], edited.reads, edited.sets | original.sets))
    return steps
