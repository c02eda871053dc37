"""What the HTML book's worker calls. Requests and replies are JSON, and it needs NumPy alone."""

import builtins
import io
import json
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

import numpy as np

from qffnn._page import reader_code
from qffnn._page.playground.data import EDGE
from qffnn._page.playground.twins import NOISES, PROGRAM, Settings, Twins
from qffnn.exercises._check import verdict_on

LONGEST_TEXT = 4000
# A running playground spends about this long on each half of a frame, whatever its settings.
SECONDS_TO_TRAIN, SECONDS_TO_LOOK = 0.025, 0.08


class Worker:
    def __init__(self) -> None:
        self._twins: Twins | None = None
        self._source, self._run = PROGRAM, 0

    def reply(self, request: str, show: Callable[[str], None]) -> str:
        """Do a job. `show` is given what it prints at once, in case it never ends."""
        asked, printed = json.loads(request), _Printed(show)
        job: Any = {"check": _check, "frame": self._frame}[asked.pop("job")]
        sys.stdin = io.StringIO()  # nobody can type to it, and exit() closes it
        # Entering catch_warnings also lets a warning be shown again in each job.
        with redirect_stdout(printed), redirect_stderr(printed), warnings.catch_warnings():
            try:
                return json.dumps(job(**asked))
            except BaseException as error:  # exit() too
                return json.dumps({"error": _cut(reader_code.described(error))})

    def _frame(self, source: str, settings: dict, run: int, steps: int, hurry: bool) -> dict:
        """A new `run` starts again from step 0. In a `hurry`, a slow frame does less."""
        wanted = Settings(**settings)
        twins = (self._twins or Twins(wanted)).under(wanted)
        if (source, run) != (self._source, self._run):
            twins = twins.with_program(source)
        is_new = twins is not self._twins
        self._twins, self._source, self._run = twins, source, run
        if is_new:
            twins.look()
        if steps or not is_new:
            patience = 1 if hurry else np.inf
            twins.train(steps, patience * SECONDS_TO_TRAIN).look(patience * SECONDS_TO_LOOK)
        return {
            "summary": twins.summary(),
            "unit": NOISES[wanted.noise][1],
            "points": np.hstack([twins.x / EDGE, twins.y]).round(3).tolist(),
            "networks": [
                {"map": each.map.round(2).tolist(), "scores": [it._asdict() for it in each.scores]}
                for each in (twins.noisy, twins.exact)
            ],
        }


def _check(exercise: str, name: str, given: str, code: str) -> dict:
    """`given` is the part of the chapter that the reader's `code` leans on."""
    namespace: dict[str, Any] = {"__name__": "__main__"}
    exec(given, namespace)
    reader_code.run(code, namespace)
    if not callable(namespace.get(name)):
        return {"error": f"Define a function named {name}, which is the one that is checked."}
    verdict = verdict_on(exercise, namespace[name])
    return {"verdict": _cut(verdict), "solved": verdict.startswith(f"Exercise {exercise}: correct")}


class _Printed(io.TextIOBase):
    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._length = show, 0

    def write(self, text: str) -> int:
        if text and self._length <= LONGEST_TEXT:
            self._show(_cut(text, LONGEST_TEXT - self._length))
            self._length += len(text)
        return len(text)


def _cut(text: str, room: int = LONGEST_TEXT) -> str:
    return text if len(text) <= room else f"{text[:room]}\n… cut at {LONGEST_TEXT:,} characters"


def explain_missing_modules() -> None:
    """Pyodide's own message would send the reader to an installer that the page lacks."""
    usual = builtins.__import__

    def importing(name: str, *arguments: Any, **options: Any) -> Any:
        try:
            return usual(name, *arguments, **options)
        except ModuleNotFoundError as error:
            package = name.partition(".")[0]
            if not error.name or error.name.partition(".")[0] in sys.modules:
                raise
            what = f"this part of {package}" if package in sys.modules else package or error.name
            raise ModuleNotFoundError(
                f"{what} is not in this page, which has only NumPy and Python's standard library. "
                "This needs the notebook, which is linked under the title.",
                name=error.name,
            ) from None

    builtins.__import__ = importing
