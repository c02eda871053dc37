"""Marking students' files with the book's checkers."""

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

from tqdm import tqdm

from qffnn._commands import notebooks, student_notebook
from qffnn._commands.chapters import book_folder
from qffnn._commands.notebooks import Exercise
from qffnn._page import saved_file
from qffnn._page.work import Work, in_order
from qffnn.answers._runner import Verdict, verdicts_on

SUFFIXES = (".py", ".ipynb")
LARGEST_NOTEBOOK = 200_000_000  # bytes, with its outputs


@dataclass
class Marked:
    """One file. `problem` says why it could not be read."""

    file: str
    work: Work = field(default_factory=Work)
    problem: str = ""
    verdicts: dict[str, Verdict] = field(default_factory=dict)


def book_exercises() -> dict[str, Exercise]:
    found: dict[str, Exercise] = {}
    for path in book_folder().glob("*.ipynb"):
        found |= notebooks.exercises_in(notebooks.cells_in(path.read_bytes()))
    return {number: found[number] for number in sorted(found, key=in_order)}


def chosen(book: dict[str, Exercise], choice: str) -> dict[str, Exercise]:
    """The exercises of a choice such as "1.1,4,B", in which a chapter stands for all of its own."""
    found: dict[str, Exercise] = {}
    for word in re.split(r"[,\s]+", choice.strip(", ").upper()):
        numbers = [number for number in book if word in (number, number.partition(".")[0])]
        if not numbers:
            raise ValueError(f"the book has no exercise or chapter {word!r}; write as in 1.1,4,B")
        found |= {number: book[number] for number in numbers}
    return found


def files_in(paths: Sequence[Path]) -> dict[str, Path]:
    """Each file once, by the shortest path that tells it from the others."""
    files: list[Path] = []
    for given in paths:
        # Windows' shells leave a pattern for the program to expand.
        matches = [given] if given.exists() else sorted(map(Path, glob.glob(str(given))))
        if not matches:
            raise FileNotFoundError(f"there is no file or folder {given}")
        for path in matches:
            files += _below(path) if path.is_dir() else [path]
    if not files:
        raise FileNotFoundError(f"there is no .py or .ipynb file in {', '.join(map(str, paths))}")
    whole = [Path(os.path.abspath(path)) for path in files]
    levels = zip(*(path.parent.parts for path in whole), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    return {Path(*path.parts[shared:]).as_posix(): path for path in whole}


def _below(folder: Path) -> list[Path]:
    """Hidden folders hold Jupyter's checkpoints and the like, and __MACOSX comes of unzipping."""
    return [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in SUFFIXES
        and path.is_file()
        and not any(part.startswith((".", "__")) for part in path.relative_to(folder).parts)
    ]


def mark(
    files: dict[str, Path], exercises: dict[str, Exercise], seed: int, seconds: float, jobs: int
) -> list[Marked]:
    book = book_exercises()
    marked = [_opened(name, path, book) for name, path in files.items()]
    owners, answers = [], []
    for each in marked:
        for number, answer in each.work.answers.items():
            if function := exercises.get(number, Exercise()).function:
                owners.append(each)
                answers.append((number, replace(answer, function=answer.function or function)))
    verdicts = verdicts_on(answers, seed, seconds, jobs)
    progress = tqdm(verdicts, total=len(answers), unit="answer", leave=False, disable=None)
    for verdict, each, (number, _) in zip(progress, owners, answers, strict=True):
        each.verdicts[number] = verdict
    return marked


def _opened(name: str, path: Path, book: dict[str, Exercise]) -> Marked:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_NOTEBOOK + 1)
        if len(content) > LARGEST_NOTEBOOK:
            raise ValueError(f"it is larger than {LARGEST_NOTEBOOK // 10**6} MB")
        # By its content, since mail and course sites rename files.
        if saved_file.decoded(content).lstrip().startswith("{"):
            return Marked(name, student_notebook.work_in(notebooks.cells_in(content), book))
        return Marked(name, saved_file.read(content))
    except ValueError as error:
        return Marked(name, problem=f"Not marked: {error}.")
    except OSError as error:
        return Marked(name, problem=f"Not marked: {error.strerror}.")
