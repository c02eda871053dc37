"""Lifting a student's answers out of a chapter's notebook, without running the chapter."""

import ast
import builtins
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

from qffnn._commands.notebooks import CHECK_CALL, SOLUTION_FOLD, STATED, YOUR_ANSWER, Cell, Exercise
from qffnn._page import names
from qffnn._page.judging import answer_in
from qffnn._page.pasted import cleaned
from qffnn._page.work import Answer, Work


@dataclass(frozen=True)
class _Statement:
    cell: int
    source: str
    reads: set[str]
    binds: set[str]
    changes: set[str]


def work_in(cells: list[Cell], book: dict[str, Exercise]) -> Work:
    """The answers to the `book`'s exercises. An untouched starter is not one."""
    work, cells = Work(), _with_solutions_known(cells, book)
    begins = {number: place for place, number in reversed(list(_mentions(cells))) if number in book}
    if not begins:
        raise ValueError("it holds none of the book's exercises")
    found = {}
    for number, begin in begins.items():
        if book[number].function:
            found[number] = _answer_cell(cells, begin, number, book[number])
        elif words := _words(cells, number):
            work.words[number] = words
    sources = {place: cell.source for place, cell in enumerate(cells) if cell.is_code}
    statements = [it for place, code in sources.items() for it in _statements(place, code)]
    answering = {place for place, _ in found.values()}
    for number, (place, function) in found.items():
        if place is not None and not _is_same(sources[place], book[number].starter):
            # Solutions that come after the question would answer it.
            barred = {i for i, it in enumerate(cells) if it.is_solution and i > begins[number]}
            chapter = set(range(place)) - answering - barred
            code = sources[place]
            others = [it for it in statements if it.cell != place and it.cell not in barred]
            own = _statements(place, answer_in(function, code))
            work.answers[number] = Answer(code, function, _given(own, function, others, chapter))
    return work


def _with_solutions_known(cells: list[Cell], book: dict[str, Exercise]) -> list[Cell]:
    """Some editors drop the tags. A solution cell is then known by its place and its text."""
    known = cells[:1]
    for cell in cells[1:]:
        follows_fold = not known[-1].is_code and SOLUTION_FOLD.search(known[-1].source)
        if follows_fold and any(_is_same(cell.source, it.solution) for it in book.values()):
            cell = replace(cell, is_solution=True)
        known.append(cell)
    return known


def _is_same(source: str, other: str) -> bool:
    return source.split() == other.split()


def _mentions(cells: list[Cell]) -> Iterator[tuple[int, str]]:
    for place, cell in enumerate(cells):
        for mention in (CHECK_CALL if cell.is_code else STATED).finditer(cell.source):
            yield place, mention[1]


def _words(cells: list[Cell], number: str) -> str:
    opening = YOUR_ANSWER.format(number)
    texts = (cell.source.strip() for cell in cells)
    return "\n\n".join(it.removeprefix(opening) for it in texts if it.startswith(opening)).strip()


def _answer_cell(
    cells: list[Cell], begin: int, number: str, exercise: Exercise
) -> tuple[int | None, str]:
    """The last cell in which the student defines the function, and its name, which may be new."""
    own = {i: it.source for i, it in enumerate(cells) if it.is_code and not it.is_solution}
    calls = {i: it[2] for i in own for it in CHECK_CALL.finditer(own[i]) if it[1] == number}
    function = calls[max(calls)] if calls else exercise.function
    defining = re.compile(rf"^\W*(?:(?:def|class) +{function}\b|{function} *=(?!=))", re.MULTILINE)
    # A definition before the question may be the chapter's own.
    places = [i for i in own if i >= begin and defining.search(own[i])] or list(calls)
    edited = [i for i in places if not _is_same(own[i], exercise.starter)]
    return max(edited or places, default=None), function


def _statements(place: int, code: str) -> list[_Statement]:
    """A cell that does not compile defines nothing, as in Jupyter."""
    found = []
    try:
        with warnings.catch_warnings(action="ignore"):
            for statement in ast.parse(cleaned(code)).body:
                for name, alone in names.imports([statement]).items():
                    found.append(_Statement(place, ast.unparse(alone), set(), {name}, set()))
                if not isinstance(statement, names.Import):
                    source = ast.unparse(statement)
                    changes = names.Changes().by_cell(source)
                    found.append(_Statement(place, source, *names.reads_and_binds(source), changes))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    return found


def _given(
    answer: list[_Statement], function: str, others: list[_Statement], chapter: set[int]
) -> str:
    """Those statements of the other cells that the `answer` leans on.

    A name comes from the `chapter`'s cells or from Python if it can, and only otherwise from
    another answer or a later cell.
    """
    wanted: list[str] = []
    own: set[str] = set()
    for statement in answer:
        wanted += statement.reads - own
        own |= statement.binds
    near = [it for it in others if it.cell in chapter]
    chosen = [it for it in near if "*" in it.binds]
    seen = {"check", function}
    for name in wanted:
        if name in seen:
            continue
        seen.add(name)
        sources = [it for it in near if name in it.binds]
        if not sources and name not in own and not hasattr(builtins, name):
            sources = [it for it in others if name in it.binds]
            sources = sources or [it for it in others if "*" in it.binds]
        elif not all(it.source.startswith(("import ", "from ")) for it in sources):
            sources += [it for it in near if name in it.changes]
        chosen += sources
        wanted += [read for it in sources for read in it.reads]
    return "".join(f"{it.source}\n" for it in others if it in chosen)
