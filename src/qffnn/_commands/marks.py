"""What `qffnn grade` gives back: a table, a CSV file, and a text for each student."""

import csv
import io
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from qffnn._commands.grade import SUFFIXES, Marked
from qffnn._commands.notebooks import Exercise
from qffnn._runtime.files import write_whole
from qffnn._runtime.terminal import printable, spelled

Exercises = dict[str, Exercise]


def prepare(sheet: Path | None, feedback: Path | None, handed_in: Iterable[Path]) -> None:
    """Make the folders for the results, or refuse, before any time is spent on marking."""
    if sheet:
        if sheet.is_dir():
            raise IsADirectoryError(f"--csv needs the name of a file, and {sheet} is a folder")
        if sheet.suffix.lower() in SUFFIXES or (
            sheet.exists() and any(path.exists() and path.samefile(sheet) for path in handed_in)
        ):
            raise ValueError(f"--csv would write over {sheet}; give it a name such as marks.csv")
        sheet.parent.mkdir(parents=True, exist_ok=True)
    if feedback:
        if feedback.is_file():
            raise NotADirectoryError(f"--feedback needs a folder, and {feedback} is a file")
        feedback.mkdir(parents=True, exist_ok=True)


def table(marked: list[Marked], exercises: Exercises) -> str:
    """For a terminal, which has no room for the exercises that nobody answered."""
    numbers = [number for number in exercises if any(_mark(it, number) for it in marked)]
    rows = [["file", "name", *numbers, "total"]]
    for each in marked:
        marks = [_mark(each, number) or "-" for number in numbers]
        names = [spelled(_one_line(text)) for text in (each.file, each.work.name)]
        rows.append([*names, *marks, f"{_total(each)}/{_out_of(exercises)}"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def notes(marked: list[Marked]) -> list[str]:
    return [_one_line(f"{each.file}: {note}") for each in marked for note in _notes(each)]


def write_csv(path: Path, marked: list[Marked], exercises: Exercises) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["file", "name", *exercises, "total", "version", "notes"])
    for each in marked:
        marks = [_mark(each, number) for number in exercises]
        before = map(_inert, [each.file, each.work.name])
        after = map(_inert, [each.work.book_version, " ".join(_notes(each))])
        writer.writerow([*before, *marks, _total(each), *after])
    # Without the byte-order mark, Excel misreads every letter outside ASCII.
    write_whole(path, text.getvalue().encode("utf-8-sig"))


def write_feedback(folder: Path, marked: list[Marked], exercises: Exercises, seed: int) -> None:
    """The folder mirrors the one that was handed in, so two students never share a file."""
    for each in marked:
        path = folder / f"{each.file}.feedback.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, printable("\n\n".join(_feedback(each, exercises, seed)) + "\n").encode())


def _feedback(each: Marked, exercises: Exercises, seed: int) -> Iterator[str]:
    yield ", ".join(filter(None, [each.work.name, each.file]))
    if each.problem:
        yield each.problem
        return
    yield f"Correct: {_total(each)} of {_out_of(exercises)} coding exercises, with the seed {seed}."
    missing = [number for number in exercises if not _mark(each, number)]
    for number in exercises:
        if number in each.verdicts:
            yield each.verdicts[number].text
        elif number in each.work.words:
            words = textwrap.indent(each.work.words[number], "  ")
            yield f"Exercise {number}, in words, which no checker marks:\n{words}"
    if missing:
        yield textwrap.fill(f"Not attempted: {', '.join(missing)}.", 80)


def _mark(each: Marked, number: str) -> str:
    if number in each.verdicts:
        return each.verdicts[number].mark
    return "written" if number in each.work.words else ""


def _total(each: Marked) -> int:
    return sum(verdict.mark == "correct" for verdict in each.verdicts.values())


def _out_of(exercises: Exercises) -> int:
    return sum(bool(exercise.function) for exercise in exercises.values())


def _notes(each: Marked) -> list[str]:
    flagged = [it.text.partition("\n")[0] for it in each.verdicts.values() if it.mark == "flagged"]
    return [each.problem] if each.problem else flagged


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def _inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula, even one that splits at semicolons."""
    pieces = re.split("(?<=;)", _one_line(text))
    return "".join(f"'{piece}" if _is_formula(piece) else piece for piece in pieces)


def _is_formula(text: str) -> bool:
    return unicodedata.normalize("NFKC", text).lstrip(' "').startswith(("=", "+", "-", "@"))
