"""One row for each student, from the rows of their files."""

import re
import unicodedata
from collections import Counter, defaultdict
from typing import NamedTuple

from qffnn._marking.files import HandIn
from qffnn._marking.grading import Marked
from qffnn._notebook.exercises import in_order

# A folder, or the start of a file's name: "Ada Lovelace_1815_assignsubmission_file".
MOODLE = re.compile(r"(.+?)_(\d+)_assignsubmission_")
# "lovelaceada_LATE_1815_52_answers.py": the second number is the upload's. A date won't do.
CANVAS = re.compile(
    r"(.+?)_(?:LATE_|late_)?(?!20\d\d_[01]?\d_[0-3]?\d\b)(\d+)_(?:\d+_.|(?:text|link)\.html)"
)
# Of two answers to one exercise the better counts, since a zip does not tell which came last.
BEST_FIRST = ["flagged", "correct", "wrong", "timeout", "error", ""]


class _Student(NamedTuple):
    name: str
    id: str
    key: tuple[str, str]


def by_student(files: list[HandIn], rows: list[Marked]) -> list[Marked]:
    students: dict[tuple[str, str], _Student] = {}
    groups = defaultdict(list)
    for file, row in zip(files, rows, strict=True):
        student = _student_of(file)
        students.setdefault(student.key, student)
        groups[student.key].append(row)
    namesakes = Counter(_folded(it.name) for it in students.values())
    merged = []
    for key, student in sorted(students.items(), key=lambda item: _folded(item[1].name)):
        merged.append(row := _merged(student, groups[key]))
        if namesakes[_folded(student.name)] > 1:
            row.notes.append("Another row has the same name, but not the same ID. Both are kept.")
    return merged


def _student_of(file: HandIn) -> _Student:
    for part in file.parts:
        if found := MOODLE.match(part) or (_is_a_file(part, file) and CANVAS.match(part)):
            return _Student(found[1], found[2], ("id", found[2]))
    if name := file.work.name.strip():
        return _Student(name, "", ("name", _folded(name)))
    return _Student(file.file, "", ("file", file.file))


def _is_a_file(part: str, file: HandIn) -> bool:
    """Or a student's zip, perhaps unpacked. A folder above all the files is the teacher's own."""
    return part == file.parts[-1] or part.lower().endswith(".zip") or part in file.file.split("/")


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _merged(student: _Student, rows: list[Marked]) -> Marked:
    files = [row.heading["file"] for row in rows]
    merged = Marked({"student": student.name, "id": student.id, "files": ", ".join(files)})
    merged.book_version = ", ".join(sorted({row.book_version for row in rows} - {""}))
    merged.is_unread = all(row.is_unread for row in rows)
    merged.notes = [f"{row.heading['file']}: {note}" for row in rows for note in row.notes]
    merged.unmarked = set().union(*(row.unmarked for row in rows))
    signed = {_folded(name): name for row in rows if (name := row.heading["name"].strip())}
    if student.key[0] == "file":
        merged.notes.append("Neither the file nor its path names a student, so it has its own row.")
    elif student.key[0] == "name" and len(rows) > 1:
        merged.notes.append(
            f"Joined by the name alone, which two students may share: {', '.join(files)}."
        )
    elif len(signed) > 1:
        merged.notes.append(f"The files hold different names: {', '.join(signed.values())}.")
    for number in sorted({it for row in rows for it in [*row.verdicts, *row.words]}, key=in_order):
        _merge_exercise(merged, number, dict(zip(files, rows, strict=True)))
    return merged


def _merge_exercise(merged: Marked, number: str, rows: dict[str, Marked]) -> None:
    verdicts = {file: it.verdicts[number] for file, it in rows.items() if number in it.verdicts}
    if verdicts:
        best = min(verdicts, key=lambda file: BEST_FIRST.index(verdicts[file].mark))
        merged.verdicts[number] = verdicts[best]
        if len(marks := [f"{it.mark} in {file}" for file, it in verdicts.items() if it.mark]) > 1:
            merged.notes.append(f"{number} is {' and '.join(marks)}. That of {best} counts.")
    words = {it.words[number]: file for file, it in rows.items() if number in it.words}
    if len(words) > 1:
        merged.words[number] = "\n\n".join(f"In {file}:\n{text}" for text, file in words.items())
        merged.notes.append(f"{number} has {len(words)} answers in words. The feedback has each.")
    elif words:
        (merged.words[number],) = words
