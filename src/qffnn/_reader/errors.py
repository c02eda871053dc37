"""Saying what went wrong in a reader's code, in which line, and what may be behind it."""

import linecache
import sys
import traceback
from collections.abc import Iterable
from types import FrameType
from typing import NamedTuple

from qffnn._runtime.code_version import PACKAGE

FILE = "<your code>"


class Line(NamedTuple):
    file: str
    number: int
    text: str


def described(error: BaseException, here: str = FILE) -> str:
    """The error, and the last line of the reader's that it came through.

    A line from other code of theirs than `here`, such as ``"<cell 3>"``, is said to be "of cell 3".
    """
    if isinstance(error, SyntaxError) and error.filename == here:
        what = error.msg
        line = Line(here, error.lineno, error.text or "") if error.lineno else None
    else:
        what = str(traceback.TracebackException.from_exception(error))  # with its "Did you mean"
        line = readers_last_line(traceback.walk_tb(error.__traceback__))
    where = f" in line {line.number}" if line else ""
    if line and line.file not in (here, FILE) and line.file.startswith("<"):
        where += f" of {line.file.strip('<>')}"
    quoted = f"\n    {line.text.strip()}" if line and line.text.strip() else ""
    return f"{type(error).__name__}{where}{': ' if what else ''}{what}{quoted}{_advice(error)}"


def readers_last_line(frames: Iterable[tuple[FrameType, int]]) -> Line | None:
    found = None
    for frame, number in frames:
        file = frame.f_code.co_filename
        if _is_the_readers(frame) and (text := linecache.getline(file, number or 0).strip()):
            found = Line(file, number, text)
    return found


def _is_the_readers(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    library = str(frame.f_globals.get("__name__")).partition(".")[0]
    return not (
        library in sys.stdlib_module_names
        or file.startswith(str(PACKAGE))
        or library == "numpy"
        or "-packages" in file
    )


def _advice(error: BaseException) -> str:
    if isinstance(error, NameError) and error.name == "plt":
        return "\nImport it first: import matplotlib.pyplot as plt"
    return ""
