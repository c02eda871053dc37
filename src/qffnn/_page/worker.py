"""What the HTML book's worker calls. `book/_live/python/protocol.d.ts` types all that passes."""

import builtins
import inspect
import json
import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any

from qffnn._page import bundles
from qffnn._reader.errors import described
from qffnn._reader.outputs import Outputs, shortened, shown_in, text_of
from qffnn._reader.running import caveats

# Each job is imported when first wanted. A class is made once and then called, so it can keep
# state. Beside the request's arguments, a job may take `report`, which sends the page a value at
# once, and `limit`, which has it interrupted after so many seconds, or never for 0.
JOBS = {
    "cell": "qffnn._page.cells:Session",
    "check": "qffnn._page.answers:check",
    "digit": "qffnn._page.digits:Digits",
    "frame": "qffnn._page.frames:Frames",
    "read": "qffnn._page.answers:read",
    "train": "qffnn._page.workshop:train",
}
_LIBRARIES = {
    "matplotlib": "Matplotlib",
    "numba": "Numba",
    "qiskit": "Qiskit",
    "scipy": "SciPy",
    "sklearn": "scikit-learn",
}


class Worker:
    """`post` is given each message for the page, as JSON. The last of a job's is its reply."""

    def __init__(
        self, post: Callable[[str], None], limit: Callable[[float], None] = lambda _: None
    ) -> None:
        self._post = lambda message: post(_as_json(message))
        self._offered = {"report": lambda value: self._post({"report": value}), "limit": limit}
        self._jobs: dict[str, Callable[..., dict[str, Any]]] = {}
        self._outputs = Outputs()

    def answer(self, request: str) -> None:
        asked, outputs = json.loads(request), self._outputs
        outputs.begin(lambda place, output: self._post({"place": place, "output": output}))
        with shown_in(outputs):
            try:
                job = self._job(asked["job"])
                taken = inspect.signature(job).parameters.keys() & self._offered.keys()
                reply = job(**asked["arguments"], **{it: self._offered[it] for it in taken})
                if clashing := sorted(reply.keys() & {"outputs", "notes"}):
                    raise ValueError(f"a job's result may not hold {clashing}: every reply does")
            except bundles.Missing as missing:
                return self._post({"lacks": str(missing)})
            except BaseException as error:  # exit() too
                reply = {"error": shortened(described(error))}
        rows = reply["verdict"]["rows"] if "verdict" in reply else []
        told = [text_of(outputs.listed()), *(row["text"] for row in rows)]
        self._post(
            {"reply": reply | {"outputs": outputs.listed(), "notes": caveats("\n".join(told))}}
        )

    def _job(self, name: str) -> Callable[..., dict[str, Any]]:
        if name not in self._jobs:
            module, _, function = JOBS[name].partition(":")
            job = getattr(import_module(module), function)
            self._jobs[name] = job() if isinstance(job, type) else job
        return self._jobs[name]


def _as_json(value: Any) -> str:
    """NumPy's values become plain ones. JSON has no NaN or infinity, so those become null."""
    text = json.dumps(value, default=lambda array: array.tolist())
    if "NaN" in text or "Infinity" in text:
        return json.dumps(json.loads(text, parse_constant=lambda _: None))
    return text


def reword_python() -> None:
    """Pyodide's own messages would name files and an installer that the reader cannot reach."""
    warnings.formatwarning = lambda text, kind, *_, **__: f"{kind.__name__}: {text}\n"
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
                f"{what} is not in this page. "
                "This needs the notebook, which is linked under the title.",
                name=error.name,
            ) from None

    builtins.__import__ = importing
