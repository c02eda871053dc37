"""What the scripts are told of the book's exercises: `Book` in `_live/ambient.d.ts`."""

import ast
import re
from typing import Any

from live.analysis import FOR_AN_EXERCISE, lacks_in
from qffnn._notebook import names
from qffnn._notebook.exercises import Exercise, check_calls
from qffnn._notebook.steps import Step, first_line, leaned_on, steps_of, suppliers


def for_scripts(book: dict[str, Exercise]) -> dict[str, Any]:
    """The exercises of a chapter are given much the same, so each statement is listed once."""
    shared: dict[tuple[str, str], int] = {}
    exercises = {number: _offered(it, shared) for number, it in book.items() if it.function}
    statements = [{"source": source, "solutionOf": number} for source, number in shared]
    written = [number for number, it in book.items() if it.takes_words]
    return {
        "numbers": list(book),
        "written": written,
        "exercises": exercises,
        "statements": statements,
    }


def _offered(exercise: Exercise, shared: dict[tuple[str, str], int]) -> dict[str, Any]:
    """`needs` has each name that the page can make, with the places in `given` of what makes it."""
    steps = steps_of(it.source for it in exercise.given)
    lacking: set[int] = set()
    for place, supplied in enumerate(suppliers(steps)):
        if supplied & lacking or any(lacks_in(steps[place].source, FOR_AN_EXERCISE)):
            lacking.add(place)
    every_name = dict.fromkeys(name for it in steps for name in sorted(it.sets))
    needs = {name: leaned_on(steps, Step(name, frozenset([name]))) for name in every_name}
    needs = {name: places for name, places in needs.items() if lacking.isdisjoint(places)}
    used = sorted(set().union(*needs.values()))
    seen = [it for it in exercise.given if it.solution_of or not it.is_folded]
    defined = [name for it in seen for name in _defined_by(it.source) if name in needs]
    return {
        "name": exercise.function,
        "starter": _starter_of(exercise),
        "given": [shared.setdefault(exercise.given[it][:2], len(shared)) for it in used],
        "needs": {name: list(map(used.index, places)) for name, places in needs.items()},
        "defined": list(dict.fromkeys(defined)),
    }


def _defined_by(source: str) -> list[str]:
    (statement,) = ast.parse(source).body
    is_definition = isinstance(statement, names.Definition)
    return [statement.name] if is_definition else list(names.imports([statement]))


def _starter_of(exercise: Exercise) -> str:
    """The page has a button in the place of `check`."""
    end = first_line(next(check_calls(exercise.starter)).statement) - 1
    code = "\n".join(exercise.starter.split("\n")[:end])
    return re.sub(r"\n*from qffnn.exercises import check$", "", code, flags=re.MULTILINE).strip()
