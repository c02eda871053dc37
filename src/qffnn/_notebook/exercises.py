"""Finding exercises: their questions in prose, and their calls of `check` in code."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from qffnn._notebook.cells import Cell, book_notebooks
from qffnn._notebook.names import readable, run_now
from qffnn._notebook.steps import statements, steps_of

NUMBER = r"(?:\d+|B)\.\d+"  # B is "Build it yourself"
STATED = re.compile(rf"^> \*\*Exercise ({NUMBER})\b", re.MULTILINE)
SOLUTION_FOLD = re.compile(r"\s*<details>\s*<summary>Solution</summary>.*?</details>", re.DOTALL)
_ASKS_FOR_WORDS = re.compile(r"\?|\b(explain|why|Work out)\b")
# In a handout, the cells for an answer in words and for the student's name open with these.
YOUR_ANSWER, YOUR_NAME = "**Your answer to {}:**", "**Your name:**"


class CheckCall(NamedTuple):
    """`function` is the code of its second argument, and `statement` holds it, at the top level."""

    number: str
    function: str
    statement: ast.stmt


class Given(NamedTuple):
    """A statement of the chapter that an answer may lean on."""

    source: str
    solution_of: str = ""
    is_folded: bool = False


@dataclass(frozen=True)
class Exercise:
    """The `function` that is checked, and its two cells. Without a checker, all are empty."""

    function: str = ""
    starter: str = ""
    solution: str = ""
    given: tuple[Given, ...] = field(default=(), repr=False)
    takes_words: bool = True
    starter_at: int | None = None  # the place of that cell in its notebook


def check_calls(code: str) -> Iterator[CheckCall]:
    """Those that running `code` would make, as far as it is Python."""
    for statement in readable(code).body:
        for node in run_now(ast.Module([statement], [])):
            match node:
                case ast.Call(
                    func=ast.Name(id="check") | ast.Attribute(attr="check"),
                    args=[ast.Constant(value=str(number)), function, *_],
                ) if re.fullmatch(NUMBER, number):
                    yield CheckCall(number, ast.unparse(function), statement)


def exercises_in(cells: list[Cell]) -> dict[str, Exercise]:
    """The exercises that one of the book's notebooks sets.

    An answer is given the notebook as a run from the top would leave it at the starter, and so the
    solutions of earlier exercises. But no part of the workshop is given the book's other parts.
    """
    found: dict[str, Exercise] = {}
    questions: dict[str, str] = {}
    above: list[Given] = []
    for place, cell in enumerate(cells):
        if not cell.is_code:
            for stated in STATED.finditer(cell.source):
                questions[stated[1]] = cell.source[stated.start() :].partition("\n\n")[0]
                found[stated[1]] = Exercise()
            continue
        call = next(check_calls(cell.source), None)
        if call is None:
            above += (Given(it, "", cell.is_folded) for it in statements(cell.source))
            continue
        known = found.get(call.number, Exercise())
        if not cell.is_solution:
            found[call.number] = replace(
                known,
                function=call.function,
                starter=cell.source,
                given=tuple(it for it in above if not _defines(it.source, call.function)),
                starter_at=place,
                takes_words=bool(_ASKS_FOR_WORDS.search(questions.get(call.number, ""))),
            )
            continue
        found[call.number] = replace(known, solution=known.solution or cell.source)
        if not call.number.startswith("B."):
            above += (Given(it, call.number) for it in statements(cell.source))
    return found


def _defines(statement: str, name: str) -> bool:
    return name in statement and name in steps_of([statement])[0].sets


@cache
def book_exercises() -> dict[str, Exercise]:
    found: dict[str, Exercise] = {}
    for cells in book_notebooks().values():
        found |= exercises_in(cells)
    return {number: found[number] for number in sorted(found, key=in_order)}


def in_order(number: str) -> tuple[str, int]:
    """A key that puts 2.1 before 10.1, and the workshop's parts last."""
    chapter, _, place = number.partition(".")
    return chapter.zfill(3) if chapter.isdigit() else chapter, int(place)
