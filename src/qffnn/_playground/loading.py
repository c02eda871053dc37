"""A version of the playground's program, and errors that quote that version's own lines."""

import ast
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import numpy as np

from qffnn._checks import whole_number
from qffnn._notebook.steps import steps_of
from qffnn._reader.errors import described
from qffnn._reader.pasted import cleaned
from qffnn._reader.running import run

PROGRAM = files("qffnn._playground").joinpath("program.py").read_text(encoding="utf-8")
FUNCTIONS = ("start", "feedforward", "step", "exact", "ripe", "gaussian", "l2_sampling")


class Failure(Exception):
    """Its message is all that the reader needs."""


class Program:
    """Runs `source`. `program["M"]` is then what it calls M."""

    def __init__(self, source: str = PROGRAM) -> None:
        self.source = source
        self._names: dict[str, Any] = {"__name__": "__main__"}
        run(source, self._names, _file_of(source))
        if missing := [name for name in ("M", *FUNCTIONS) if name not in self._names]:
            raise Failure(f"The program must define {', '.join(missing)}.")
        for name in FUNCTIONS:
            if not callable(self[name]):
                raise self.fault(name, f"{name} must be a function")
        try:
            whole_number(self["M"], "M")
        except ValueError as error:
            raise self.fault("M", str(error)) from None

    def __getitem__(self, name: str) -> Any:
        return self._names[name]

    def fault(self, name: str, complaint: str) -> Failure:
        """A fault that shows only outside the program, traced to the line that defines `name`."""
        source = cleaned(self.source)
        for statement in reversed(ast.parse(source).body):
            if name in steps_of([ast.unparse(statement)])[0].sets:
                line = source.split("\n")[statement.lineno - 1]
                return Failure(f"In line {statement.lineno}: {complaint}\n    {line}")
        return Failure(complaint)


@contextmanager
def explained(source: str) -> Iterator[None]:
    """Whatever goes wrong in the program `source` becomes a `Failure`."""
    try:
        with np.errstate(all="ignore"):  # the results are checked for NaN and infinity
            yield
    except Failure:
        raise
    except BaseException as error:  # exit(), and a notebook's stop button, too
        raise Failure(described(error, _file_of(source))) from error


def _file_of(source: str) -> str:
    """One for each version, since a refused one must not lend its lines to the one that runs."""
    return f"<program {zlib.crc32(ascii(source).encode()):08x}>"
