"""The process that `_runner` starts for one answer. It talks through the files of one folder."""

import faulthandler
import json
import os
import random
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from qffnn._page.judging import namespace_of
from qffnn._page.reader_code import described
from qffnn._page.worker import Worker
from qffnn.answers import _borrowing
from qffnn.exercises import train_iris
from qffnn.exercises._check import verdict_on

MOST_BYTES = 4 * 2**30  # as in the page


def main(folder: Path) -> None:
    request = json.loads((folder / "request").read_text(encoding="ascii"))
    arguments, seed = request["arguments"], request["seed"]
    with suppress(ValueError):  # no such exercise, as the verdict will say
        # This loads the checker, at no cost to the answer's time.
        verdict_on(arguments.get("number", ""), lambda *_: ..., 0)
    _limit_memory()
    _seed_everything(seed)
    with (
        (folder / "alarm").open("w") as alarm,
        (folder / "printed").open("w", encoding="utf-8", errors="replace") as printed,
        (folder / "reply").open("w") as reply,
    ):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        # Its watchdog is a thread in C, which neither `except:` nor a long call of NumPy can hold.
        faulthandler.dump_traceback_later(request["seconds"], file=alarm, exit=True)
        job: Any = {"check": _check, "train": _train}[request["job"]]
        json.dump(job(printed, seed, **arguments), reply)


def _check(printed: TextIO, seed: int | None, number: str, answer: dict) -> dict[str, str]:
    """By the page's own worker, so that the verdict is the page's."""
    given, code = answer["given"], answer["code"]
    borrowed = _borrowing.imported_by(given) | _borrowing.imported_by(code)
    _borrowing.watch(borrowed)
    request = {"exercise": number, "name": answer["function"], "given": given, "code": code}
    asked = json.dumps(request | {"job": "check", "seed": seed})
    reply = json.loads(
        Worker().reply(asked, lambda it: print(it, end="", file=printed, flush=True))
    )
    if borrowed:
        modules = ", ".join(sorted(borrowed))
        return {"mark": "flagged", "text": f"it uses the checkers' own code, from {modules}."}
    said = reply.get("verdict") or reply["error"]
    mark = "correct" if reply.get("solved") else "wrong" if "verdict" in reply else "error"
    if said.endswith(": not attempted."):
        mark = ""
    return {"mark": mark, "text": "\n  ".join([said, *reply.get("notes", [])])}


def _train(printed: TextIO, seed: int | None, parts: dict[str, dict]) -> dict[str, str]:
    """What the parts print is dropped, since they are called many thousands of times."""
    try:
        run = train_iris({number: _defined(number, **it) for number, it in parts.items()})
    except Exception as error:
        return {"mark": "error", "text": described(error)}
    return {"mark": "", "text": str(run)}


def _defined(number: str, function: str, given: str, code: str, **_: Any) -> Any:
    return namespace_of(function, given, code, f"<part {number}>")[function]


def _seed_everything(seed: int | None) -> None:
    """An answer that draws for itself then gets the same mark every time."""
    if seed is not None:
        random.seed(seed)
        np.random.seed(seed % 2**32)  # noqa: NPY002
        vars(np.random.bit_generator)["randbits"] = random.Random(seed).getrandbits


def _limit_memory() -> None:
    """Windows has no such limit, and macOS does not keep to it."""
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):  # there is a lower one already
            resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
    os._exit(0)  # without waiting for any thread that the answer started
