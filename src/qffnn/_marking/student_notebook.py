"""A student's work in a notebook: their name, their code, their words, and what looks mislaid."""

import re
from dataclasses import replace
from functools import cache

from qffnn._marking.notebook_code import Code
from qffnn._marking.work import Work
from qffnn._notebook.cells import Cell, book_notebooks
from qffnn._notebook.exercises import SOLUTION_FOLD, STATED, Exercise

_NAME = re.compile(r"[\s#*_]*Your name\b[\s:*_]*(.*)", re.IGNORECASE)


def work_in(cells: list[Cell], book: dict[str, Exercise]) -> Work:
    """The answers to the `book`'s exercises. An untouched starter is not one."""
    cells = _with_solutions_known(cells)
    code, prose = Code(cells), {i: it.source for i, it in enumerate(cells) if not it.is_code}
    stated = [(place, number) for place, text in prose.items() for number in STATED.findall(text)]
    mentions = sorted([*stated, *code.checks()], reverse=True)
    questions = {number: place for place, number in mentions if number in book}
    if not questions:
        raise ValueError("it holds none of the book's exercises")
    named = (_NAME.match(text) for text in prose.values())
    work = Work(next((it[1].strip(" *_") for it in named if it), ""))
    for number, place in sorted(questions.items(), key=lambda item: item[1]):
        exercise = book[number]
        words = _words(cells, number, place, takes_code=not exercise.function)
        if words and exercise.takes_words:
            work.words[number] = words
        if not exercise.function:
            continue
        if answer := code.answer(number, exercise, place):
            work.answers[number] = answer
        elif (mislaid := _mislaid(cells, exercise)) is not None:
            kind = "a comment, a string or a magic" if cells[mislaid].is_code else "a cell of text"
            work.notes.append(
                f"{number} was not marked: in cell {mislaid + 1}, {exercise.function} stands in "
                f"{kind}, which Jupyter does not run."
            )
    return work


def _with_solutions_known(cells: list[Cell]) -> list[Cell]:
    """Some editors drop the tags. A solution cell is then known by its place and its text."""
    solutions = {
        _plain(cell.source) for it in book_notebooks().values() for cell in it if cell.is_solution
    }
    known = cells[:1]
    for cell in cells[1:]:
        follows = known[-1].is_solution or SOLUTION_FOLD.search(known[-1].source)
        if follows and _plain(cell.source) in solutions:
            cell = replace(cell, tags=frozenset(["solution"]))
        known.append(cell)
    return known


def _plain(text: str) -> str:
    return " ".join(text.split())


@cache
def _the_books_texts() -> set[str]:
    """Those of its cells, whole and as a handout cuts them."""
    sources = [cell.source for cells in book_notebooks().values() for cell in cells]
    return {_plain(text) for it in sources for text in [it, *SOLUTION_FOLD.split(it)]}


def _words(cells: list[Cell], number: str, question: int, takes_code: bool) -> str:
    """What a handout's cell for them holds, and any new cell between this question and the next."""
    label = re.compile(rf"[#*_ ]*Your answer to {re.escape(number)}(?!\d)[:*_ ]*", re.IGNORECASE)
    places = {
        place
        for place, cell in enumerate(cells)
        if label.search(cell.source) or cell.id == f"answer-{number}".replace(".", "-")
    }
    # In another release's notebook, the book's own cells would look new.
    if places or (takes_code and _plain(cells[question].source) in _the_books_texts()):
        for place, cell in enumerate(cells[question + 1 :], question + 1):
            is_the_books = _plain(cell.source) in _the_books_texts() or "<summary>" in cell.source
            is_a_heading = not cell.is_code and re.search("^## ", cell.source, re.MULTILINE)
            if STATED.search(cell.source) or (is_a_heading and (is_the_books or places)):
                break
            if not (is_the_books or cell.is_solution) and (takes_code or not cell.is_code):
                places.add(place)
    texts = (
        label.sub("", cells[place].source).strip().removesuffix("**") for place in sorted(places)
    )
    return "\n\n".join(filter(None, texts))


def _mislaid(cells: list[Cell], exercise: Exercise) -> int | None:
    """A cell that shows a definition, though running it makes none but the starter's."""
    definition = re.compile(rf"\b(?:def|class)\s+{exercise.function}\b")
    for place, cell in enumerate(cells):
        if cell.is_solution or _plain(cell.source) in _the_books_texts():
            continue
        is_starter = cell.is_code and re.search(
            rf"^{definition.pattern}", cell.source, re.MULTILINE
        )
        is_run = bool(is_starter) and not cell.source.lstrip().startswith("%%")
        if len(definition.findall(cell.source)) > is_run:
            return place
    return None
