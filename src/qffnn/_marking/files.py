"""Every file that was handed in: loose, in a folder or in a zip. Nothing is unpacked to disk."""

import glob
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count, takewhile
from pathlib import Path
from typing import IO

from qffnn._marking import saved_file, student_notebook
from qffnn._marking.kinds import NOTEBOOK, ZIP, kind_of
from qffnn._marking.work import Work
from qffnn._notebook.cells import cells_in
from qffnn._notebook.exercises import book_exercises

MB = 10**6
LARGEST_FILE = 200 * MB  # a notebook with its outputs, or a zip inside another
# For one zip on the disk, with those inside it.
MOST_UNPACKED, MOST_FILES, MOST_NESTED = 2000 * MB, 10_000, 3
LITTER = {"__macosx", "__pycache__", "thumbs.db", "desktop.ini"}  # and all that is hidden
RESULTS = (".feedback.txt", ".written.txt")
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError)

Parts = tuple[str, ...]


@dataclass
class HandIn:
    """One file. `parts` are its whole path, through any zips. `problem` is why it is unread."""

    parts: Parts
    work: Work = field(default_factory=Work)
    problem: str = ""
    file: str = ""  # the shortest path that tells it from the others


def paths_in(given: Sequence[Path], results: Collection[Path] = ()) -> list[Path]:
    """Each file once. A folder's litter is left out, and so are the `results` of marking."""
    files: list[Path] = []
    for each in given:
        # Windows' shells leave a pattern for the program to expand.
        matches = [each] if each.exists() else sorted(map(Path, glob.glob(str(each))))
        if not matches:
            raise FileNotFoundError(f"there is no file or folder {each}")
        for path in matches:
            files += _below(path, results) if path.is_dir() else [path]
    if not files:
        raise FileNotFoundError(f"there is no file to mark in {', '.join(map(str, given))}")
    return list(dict.fromkeys(Path(os.path.abspath(path)) for path in files))


def hand_ins(paths: Sequence[Path]) -> list[HandIn]:
    found = [it for path in paths for it in _Reader().read(path.parts, partial(_open, path))]
    levels = zip(*(it.parts[:-1] for it in found), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    taken: set[str] = set()
    for each in found:
        name = "/".join(part.strip("/\\") for part in each.parts[shared:])
        names = (f"{name} ({n})" if n > 1 else name for n in count(1))  # a zip may repeat one
        each.file = next(it for it in names if it not in taken)
        taken.add(each.file)
    return found


def _below(folder: Path, results: Collection[Path]) -> Iterator[Path]:
    ours = [os.path.abspath(path) for path in results]
    for path in sorted(folder.rglob("*")):
        is_a_result = os.path.abspath(path) in ours or path.name.endswith(RESULTS)
        if is_a_result or _is_litter(path.relative_to(folder).parts):
            continue
        # A folder that is linked, or closed to us, is not looked into. It gets a note.
        if not path.is_dir() or path.is_symlink() or not os.access(path, os.R_OK | os.X_OK):
            yield path


def _is_litter(parts: Parts) -> bool:
    return any(part.startswith(".") or part.lower() in LITTER for part in parts)


def _open(path: Path) -> IO[bytes]:
    if not path.is_file():  # reading a pipe would never end
        raise ValueError("it is a link to a folder or to nothing, or else no plain file")
    return path.open("rb")


class _Reader:
    """Reads one file on the disk, within the limits."""

    def __init__(self) -> None:
        self._n_bytes = self._n_files = 0

    def read(self, parts: Parts, opened: Callable[[], IO[bytes]], depth: int = 0) -> list[HandIn]:
        try:
            with opened() as file:
                content = file.read(LARGEST_FILE + 1)
                self._n_bytes += len(content) if depth else 0
                kind, is_whole = kind_of(content), len(content) <= LARGEST_FILE
                if kind == ZIP and not depth:
                    return self._members(parts, file, 1)
            if not is_whole:
                raise ValueError(f"it is larger than {LARGEST_FILE // MB} MB")
            if kind == ZIP:
                return self._members(parts, io.BytesIO(content), depth + 1)
            if kind == NOTEBOOK:
                return [
                    HandIn(parts, student_notebook.work_in(cells_in(content), book_exercises()))
                ]
            return [HandIn(parts, saved_file.read(content))]
        except _DAMAGED:
            problem = "it is in a zip that is damaged, cut short, or packed in an unusual way"
        except (ValueError, RecursionError) as error:
            problem = str(error)
        except OSError as error:
            problem = error.strerror or str(error)
        return [HandIn(parts, problem=f"Not marked: {problem}.")]

    def _members(self, parts: Parts, file: IO[bytes], depth: int) -> list[HandIn]:
        if depth > MOST_NESTED:
            raise ValueError(f"it is a zip inside {MOST_NESTED} others, which is past the limit")
        found = []
        with zipfile.ZipFile(file) as archive:
            self._n_files += len(archive.infolist())
            if self._n_files > MOST_FILES:
                raise ValueError(f"it is a zip that passes the limit of {MOST_FILES:,} files")
            for member in sorted(archive.infolist(), key=lambda it: it.filename):
                pieces = member.filename.replace("\\", "/").split("/")
                inside = tuple(
                    it for it in pieces if it.strip(".")
                )  # none may lead out of a folder
                if inside and pieces[-1] and not _is_litter(inside):
                    found += self.read(parts + inside, partial(self._open, archive, member), depth)
        if not found:
            raise ValueError("it is a zip with no files in it")
        return found

    def _open(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
        if member.flag_bits & 1:
            raise ValueError("it is in a zip that needs a password")
        if member.file_size > LARGEST_FILE:
            raise ValueError(f"it is larger than {LARGEST_FILE // MB} MB")
        if self._n_bytes + member.file_size > MOST_UNPACKED:
            raise ValueError(f"its zip unpacks to more than the limit of {MOST_UNPACKED // MB} MB")
        return archive.open(member)
