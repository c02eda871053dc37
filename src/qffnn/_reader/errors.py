"""Saying what went wrong in a reader's code, in which line, and what may be behind it."""

import sys
import traceback
from types import FrameType

from qffnn._runtime.code_version import PACKAGE

FILE = "<your code>"


def described(error: BaseException, here: str = FILE) -> str:
    """The error, and the last line of the reader's that it came through.

    A line from other code of theirs than `here`, such as ``"<cell 3>"``, is said to be "of cell 3".
    """
    summary = traceback.TracebackException.from_exception(error)
    what = str(summary)  # with Python's own "Did you mean"
    file, number, line = here, None, None
    if isinstance(error, SyntaxError) and error.filename == here:
        what, number, line = error.msg, error.lineno, error.text
    else:
        frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
        for frame, place in zip(frames, summary.stack, strict=False):
            if place.line and _is_the_readers(frame):
                file, number, line = place.filename, place.lineno, place.line
    where = f" in line {number}" if number else ""
    if file not in (here, FILE) and file.startswith("<"):
        where += f" of {file.strip('<>')}"
    quoted = f"\n    {line.strip()}" if line and line.strip() else ""
    return f"{type(error).__name__}{where}{': ' if what else ''}{what}{quoted}{_advice(error)}"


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
