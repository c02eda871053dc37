"""Handing the book's notebooks to a reader."""

import os
from pathlib import Path

from qffnn._commands.handout import without_solutions
from qffnn._runtime.files import write_whole

PAGE_SUFFIXES = {".ipynb", ".md", ".bib"}


def book_folder() -> Path:
    """Where the pages are: inside an installed package, or beside `src` in a checkout."""
    package = Path(__file__).parents[1]
    for folder in (package / "book", package.parents[1] / "book"):
        if any(folder.glob("*.ipynb")):
            return folder
    raise FileNotFoundError(f"the notebooks are missing from {package}; reinstall qffnn")


def write_chapters(destination: Path, solutions: bool = True) -> tuple[list[str], list[str]]:
    """Copy the pages that are absent. Return their names, and those of edited pages left alone."""
    if destination.exists() and not destination.is_dir():
        raise NotADirectoryError(f"{destination} is a file, not a folder")
    destination.mkdir(parents=True, exist_ok=True)
    written, kept = [], []
    for page in sorted(p for p in book_folder().iterdir() if p.suffix in PAGE_SUFFIXES):
        content, target = page.read_bytes(), destination / page.name
        if page.suffix == ".ipynb" and not solutions:
            content = without_solutions(content)
        if not os.path.lexists(target):
            write_whole(target, content)
            written.append(page.name)
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(page.name)
    return written, kept
