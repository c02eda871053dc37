"""Running code that a reader has typed, and saying in which line it went wrong."""

import linecache
import traceback
from typing import Any

FILE = "<your code>"


def run(source: str, namespace: dict[str, Any]) -> None:
    # A traceback, and so `check`, finds the text of a line here.
    linecache.cache[FILE] = len(source), None, source.splitlines(keepends=True), FILE
    exec(compile(source, FILE, "exec"), namespace)


def described(error: BaseException) -> str:
    """The error, and the last line of the reader's that it came through."""
    what, number, line = str(error), None, None
    if isinstance(error, SyntaxError) and error.filename == FILE:
        what, number, line = error.msg, error.lineno, error.text
    else:
        for frame in traceback.extract_tb(error.__traceback__):
            if frame.filename == FILE:
                number, line = frame.lineno, frame.line
    where = f" in line {number}" if number else ""
    quoted = f"\n    {line.strip()}" if line and line.strip() else ""
    return f"{type(error).__name__}{where}{': ' if what else ''}{what}{quoted}"
