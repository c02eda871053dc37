"""What students hand in, and what `qffnn grade` makes of it."""

import csv
import io
import zipfile

from qffnn._notebook.exercises import book_exercises
from qffnn.cli import main

RIGHT = "def neurons_and_edges(s):\n    return sum(s), sum(a * b for a, b in zip(s, s[1:]))"
WRONG = "def neurons_and_edges(s):\n    return 0, 0"


def saved(code, name="", heading="1.1", more=""):
    return (
        f"file_format = 2\nname = {name!a}\n# Exercise {heading}\ncode = {code!a}\n{more}".encode()
    )


def hand_in(path, code, name="", **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(saved(code, name, **options))
    return path


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def rows_of(sheet):
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def graded(folder, *arguments):
    """The rows of the table, by their file."""
    assert main(["grade", *map(str, arguments), "--csv", str(folder / "marks.csv")]) == 0
    return {row.get("file") or row["files"]: row for row in rows_of(folder / "marks.csv")}


def starter(notebook, number):
    return next(cell for cell in notebook.cells if cell.source == book_exercises()[number].starter)
