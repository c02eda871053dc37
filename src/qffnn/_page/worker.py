"""What the HTML book's worker calls. Requests and replies are JSON, and it needs NumPy alone."""

import builtins
import inspect
import io
import json
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pkgutil import resolve_name
from typing import Any

from qffnn._page import reader_code

# A request names its job, and gives the job's arguments. Each job is imported when first wanted.
# A class is made once and then called, so it can keep state. A job with a parameter named `report`
# is handed a function that sends the page a value at once.
JOBS = {
    "cell": "qffnn._page.cells:Session",
    "train": "qffnn._page.workshop:train",
    "check": "qffnn._page.judging:judge",
    "frame": "qffnn._page.playground.frames:Frames",
    "read": "qffnn._page.saved_file:for_the_page",
}
LONGEST_TEXT = 4000
_LIBRARIES = {
    "matplotlib": "Matplotlib",
    "numba": "Numba",
    "qiskit": "Qiskit",
    "scipy": "SciPy",
    "sklearn": "scikit-learn",
}

Send = Callable[[str], None]


class Worker:
    def __init__(self) -> None:
        self._jobs: dict[str, Callable[..., dict[str, Any]]] = {}
        self._printed = _Printed()  # one for good, since a logger keeps the stream that it met

    def reply(self, request: str, show: Send, report: Send = lambda _: None) -> str:
        """Do a job. `show` is given what it prints at once, in case it never ends."""
        asked, printed = json.loads(request), self._printed
        printed.begin(show)
        sys.stdin = _NoKeyboard()
        # Entering catch_warnings also lets a warning be shown again in each job.
        with redirect_stdout(printed), redirect_stderr(printed), warnings.catch_warnings():
            try:
                job = self._job(asked.pop("job"))
                if "report" in inspect.signature(job).parameters:
                    asked["report"] = lambda value: report(_as_json(value))
                reply = job(**asked)
            except BaseException as error:  # exit() too
                reply = {"error": reader_code.described(error)}
        told = {key: _cut(reply[key]) for key in ("error", "verdict") if reply.get(key)}
        if caveats := reader_code.caveats("\n".join([printed.text, *told.values()])):
            reply["notes"] = list(dict.fromkeys([*reply.get("notes", []), *caveats]))
        return _as_json(reply | told)

    def _job(self, name: str) -> Callable[..., dict[str, Any]]:
        if name not in self._jobs:
            job = resolve_name(JOBS[name])
            self._jobs[name] = job() if isinstance(job, type) else job
        return self._jobs[name]


def _as_json(value: Any) -> str:
    """NumPy's values become plain ones. JSON has no NaN or infinity, so those become null."""
    text = json.dumps(value, default=lambda array: array.tolist())
    if "NaN" in text or "Infinity" in text:
        return json.dumps(json.loads(text, parse_constant=lambda _: None))
    return text


class _Printed(io.TextIOBase):
    def begin(self, show: Send) -> None:
        self._show, self.text = show, ""

    def write(self, text: str) -> int:
        if text and len(self.text) <= LONGEST_TEXT:
            shown = _cut(text, LONGEST_TEXT - len(self.text))
            self.text += shown
            self._show(shown)
        return len(text)

    def close(self) -> None:
        """It outlives any one job."""


class _NoKeyboard(io.StringIO):
    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        raise EOFError("input() has no keyboard here. Write the value in the code.")


def _cut(text: str, room: int = LONGEST_TEXT) -> str:
    return text if len(text) <= room else f"{text[:room]}\n… cut at {LONGEST_TEXT:,} characters"


def explain_missing_modules() -> None:
    """Pyodide's own message would send the reader to an installer that the page lacks."""
    usual = builtins.__import__

    def importing(name: str, *arguments: Any, **options: Any) -> Any:
        try:
            return usual(name, *arguments, **options)
        except ModuleNotFoundError as error:
            missing = (error.name or "").partition(".")[0]
            if not missing or missing in sys.modules:
                raise
            library = _LIBRARIES.get(missing, missing)
            is_asked_for = name.partition(".")[0] in (missing, "")
            user = "this part of qffnn" if name == "qffnn" else name
            what = library if is_asked_for else f"{user} needs {library}, which"
            raise ModuleNotFoundError(
                f"{what} is not in this page. The page has only NumPy and Python's standard "
                "library. This needs the notebook, which is linked under the title.",
                name=error.name,
            ) from None

    builtins.__import__ = importing
