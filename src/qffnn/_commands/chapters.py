"""Handing the book's notebooks to a reader."""

import os
from pathlib import Path

from qffnn._commands.handout import without_solutions
from qffnn._notebook.cells import book_folder
from qffnn._runtime.files import write_whole

PAGE_SUFFIXES = {".ipynb", ".md", ".bib"}
NOT_FOR_STUDENTS = {"benchmarks.md", "contributing.md"}


def write_chapters(destination: Path, solutions: bool = True) -> tuple[list[str], list[str]]:
    """Copy the pages that are absent. Return their names, and those of edited pages left alone."""
    if destination.exists() and not destination.is_dir():
        raise NotADirectoryError(f"{destination} is a file, not a folder")
    destination.mkdir(parents=True, exist_ok=True)
    written, kept = [], []
    for page in sorted(p for p in book_folder().iterdir() if p.suffix in PAGE_SUFFIXES):
        if page.name in NOT_FOR_STUDENTS and not solutions:
            continue
        content, target = page.read_bytes(), destination / page.name
        if page.suffix == ".ipynb" and not solutions:
            content = without_solutions(content)
        if not os.path.lexists(target):
            write_whole(target, content)
            written.append(page.name)
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(page.name)
    return written, kept
