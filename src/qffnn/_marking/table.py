"""What `qffnn grade` gives back: a table, a CSV file, and texts to read and to send back."""

import csv
import io
import re
import tempfile
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from qffnn._marking.files import RESULTS
from qffnn._marking.grading import Exercises, Marked
from qffnn._runtime.files import write_whole
from qffnn._runtime.terminal import printable, spelled

FEEDBACK, WRITTEN = RESULTS


def prepare(sheet: Path | None, feedback: Path | None, handed_in: Iterable[Path]) -> None:
    """Make the folders for the results, or refuse, before any time is spent on marking."""
    if sheet:
        if sheet.is_dir():
            raise IsADirectoryError(f"--csv needs the name of a file, and {sheet} is a folder")
        if sheet.suffix.lower() in (".py", ".ipynb", ".zip") or (
            sheet.exists() and any(path.exists() and path.samefile(sheet) for path in handed_in)
        ):
            raise ValueError(f"--csv would write over {sheet}; give it a name such as marks.csv")
        _try_writing("--csv", sheet.parent, sheet)
    if feedback:
        if feedback.is_file():
            raise NotADirectoryError(f"--feedback needs a folder, and {feedback} is a file")
        _try_writing("--feedback", feedback)


def _try_writing(option: str, folder: Path, file: Path | None = None) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        if file and file.exists():  # it may be read-only, or open in Excel
            file.open("ab").close()
    except OSError as error:
        raise OSError(f"{option} cannot write to {file or folder}: {error.strerror}") from None


def table(marked: list[Marked], exercises: Exercises) -> str:
    """For a terminal, which has no room for the exercises that nobody answered."""
    numbers = [number for number in exercises if any(_mark(it, number) for it in marked)]
    rows = [[*list(marked[0].heading)[:2], *numbers, "total"]]
    for each in marked:
        marks = [_mark(each, number) or "-" for number in numbers]
        names = [spelled(_one_line(text)) for text in _names(each)]
        rows.append([*names, *marks, f"{_total(each)}/{_out_of(exercises)}"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def notes(marked: list[Marked]) -> list[str]:
    return [_one_line(f"{_title(each)}: {note}") for each in marked for note in each.notes]


def write_csv(path: Path, marked: list[Marked], exercises: Exercises) -> None:
    text = io.StringIO()
    writer, columns = csv.writer(text), list(marked[0].heading)
    writer.writerow([*columns[:2], *exercises, "total", "version", *columns[2:], "notes"])
    for each in marked:
        marks, heading = [_mark(each, number) for number in exercises], list(each.heading.values())
        after = map(_inert, [each.book_version, *heading[2:], " ".join(each.notes)])
        writer.writerow([*map(_inert, heading[:2]), *marks, _total(each), *after])
    # Without the byte-order mark, Excel misreads every letter outside ASCII.
    write_whole(path, text.getvalue().encode("utf-8-sig"))


def write_feedback(folder: Path, marked: list[Marked], exercises: Exercises, seed: int) -> None:
    """A text for each row, and one for each exercise that was answered in words.

    For files, the folder mirrors the one that was handed in. Two rows never share a text.
    """
    taken: set[str] = set()
    for each in marked:
        parts = _title(each).split("/") if "file" in each.heading else [_title(each)]
        name = "/".join(map(_safe, parts))
        names = (f"{name} ({n})" if n > 1 else name for n in count(1))
        name = next(it for it in names if it.casefold() not in taken)
        taken.add(name.casefold())
        _write(folder / f"{name}{FEEDBACK}", _feedback(each, exercises, seed))
    for number in exercises:
        if answers := [it for it in marked if number in it.words]:
            texts = (f"{_who(it)}:\n{textwrap.indent(it.words[number], '  ')}" for it in answers)
            _write(folder / f"{number}{WRITTEN}", [f"Exercise {number}, in words", *texts])


def _write(path: Path, paragraphs: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, printable("\n\n".join(paragraphs) + "\n").encode())


def _safe(name: str) -> str:
    """A student's own text as part of a path, on any system."""
    name = re.sub(r'[<>:"/\\|?*]', "_", _one_line(name))
    return name.encode()[:200].decode(errors="ignore").strip(". ") or "_"


def _feedback(each: Marked, exercises: Exercises, seed: int) -> Iterator[str]:
    yield _who(each)
    yield from each.notes
    if each.is_unread:
        return
    yield f"Correct: {_total(each)} of {_out_of(exercises)} coding exercises, with the seed {seed}."
    missing = [number for number in exercises if not _mark(each, number)]
    for number in exercises:
        if number in each.verdicts:
            yield str(each.verdicts[number])
        if number in each.words:
            words = textwrap.indent(each.words[number], "  ")
            yield f"Exercise {number}, in words, which no checker marks:\n{words}"
    if missing:
        yield textwrap.fill(f"Not attempted: {', '.join(missing)}.", 80)


def _names(each: Marked) -> list[str]:
    return list(each.heading.values())[:2]


def _title(each: Marked) -> str:
    first, second = _names(each)
    return f"{first} ({second})" if second and "id" in each.heading else first


def _who(each: Marked) -> str:
    return _one_line(", ".join(filter(None, [each.heading.get("name"), _title(each)])))


def _mark(each: Marked, number: str) -> str:
    if number in each.verdicts and each.verdicts[number].mark:
        return each.verdicts[number].mark
    return "unmarked" if number in each.unmarked else "written" if number in each.words else ""


def _total(each: Marked) -> int:
    return sum(verdict.mark == "correct" for verdict in each.verdicts.values())


def _out_of(exercises: Exercises) -> int:
    return sum(bool(exercise.function) for exercise in exercises.values())


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def _inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula, even one that splits at semicolons."""
    pieces = re.split("(?<=;)", _one_line(text))
    return "".join(f"'{piece}" if _is_formula(piece) else piece for piece in pieces)


def _is_formula(text: str) -> bool:
    return unicodedata.normalize("NFKC", text).lstrip(' "').startswith(("=", "+", "-", "@"))
