"""Marking the files that were handed in, with the book's checkers."""

import json
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from importlib.metadata import distribution

from tqdm import tqdm

from qffnn._marking.files import HandIn
from qffnn._marking.runner import Numbered, Outcome, outcomes_of
from qffnn._notebook.exercises import Exercise
from qffnn._runtime.terminal import quoted
from qffnn.exercises._verdict import Verdict

PAGES_PYTHON = "3.14"

Exercises = dict[str, Exercise]


@dataclass
class Marked:
    """A row of the table: one file, or one student. `heading` holds its first columns."""

    heading: dict[str, str]
    book_version: str = ""
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    unmarked: set[str] = field(default_factory=set)  # since the marking was stopped
    is_unread: bool = False


def chosen(book: Exercises, choice: str) -> Exercises:
    """The exercises of a choice such as "1.1,4,B", in which a chapter stands for all of its own."""
    found: Exercises = {}
    for word in re.split(r"[,\s]+", choice.strip(", ").upper()):
        numbers = [number for number in book if word in (number, number.partition(".")[0])]
        if not numbers:
            raise ValueError(f"the book has no exercise or chapter {word!r}; write as in 1.1,4,B")
        found |= {number: book[number] for number in numbers}
    return found


class Marking:
    """`rows` can be had at any time, so that what is finished outlasts an interruption."""

    def __init__(self, files: list[HandIn], exercises: Exercises, command: Sequence[str] = ()):
        self._files, self._exercises, self._command = files, exercises, command
        self._outcomes: dict[Numbered, Outcome] = {}

    def run(self, seed: int, seconds: float, jobs: int) -> None:
        answers = list(dict.fromkeys(it for file in self._files for it in self._answers_in(file)))
        with closing(outcomes_of(answers, seed, seconds, jobs)) as outcomes:
            for answer, outcome in tqdm(
                outcomes, total=len(answers), unit="answer", leave=False, disable=None
            ):
                self._outcomes[answer] = outcome

    def rows(self) -> list[Marked]:
        return list(map(self._row, self._files))

    def _answers_in(self, file: HandIn) -> Iterator[Numbered]:
        for number, answer in file.work.answers.items():
            if self._exercises.get(number, Exercise()).function:
                yield number, answer

    def _row(self, file: HandIn) -> Marked:
        work = file.work
        words = {it: text for it, text in work.words.items() if it in self._exercises}
        row = Marked({"file": file.file, "name": work.name}, work.book_version)
        row.words = {number: text for number, text in words.items() if text.strip()}
        row.notes, row.is_unread = [*filter(None, [file.problem]), *work.notes], bool(file.problem)
        disputed = []
        for number, answer in self._answers_in(file):
            if (outcome := self._outcomes.get((number, answer))) is None:
                row.unmarked.add(number)
                continue
            row.verdicts[number] = verdict = outcome.verdict
            if verdict.mark == "flagged":
                row.notes.append(f"Exercise {number}: {verdict.headline}")
            elif answer.ticked and verdict.mark != "correct":
                disputed.append(number)
            if outcome.reading and outcome.reading.note:
                row.notes.append(f"Exercise {number}: {outcome.reading.note}")
        if disputed:
            row.notes.append(self._dispute(disputed))
        if row.unmarked:
            row.notes.append("The marking was stopped before it had finished this file.")
        return row

    def _dispute(self, numbers: list[str]) -> str:
        said = (
            f"The file says that {', '.join(numbers)} was solved in the page, but here it is not."
        )
        ours = "{}.{}".format(*sys.version_info)
        if ours == PAGES_PYTHON:
            return f"{said} Both run Python {ours}, so the inputs or the code have changed."
        again = ["uvx", "--python", PAGES_PYTHON, "--from", _source(), "qffnn", *self._command]
        return (
            f"{said} The page runs Python {PAGES_PYTHON}, and this is {ours}. "
            f"To mark under {PAGES_PYTHON}, with uv installed: {' '.join(map(quoted, again))}"
        )


def _source() -> str:
    """Where this copy was installed from, since no index has the package."""
    origin = json.loads(distribution("qffnn").read_text("direct_url.json") or "{}")
    vcs = f"{origin['vcs_info']['vcs']}+" if "vcs_info" in origin else ""
    return vcs + origin.get("url", "THE-WHEEL-OF-QFFNN")
