"""The process that `runner` starts for one answer. It talks through the files of one folder."""

import ast
import faulthandler
import json
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from qffnn._marking import borrowing
from qffnn._marking.judging import answer_in, judge, namespace_of, needed_of
from qffnn._notebook import names
from qffnn._reader.errors import described
from qffnn._reader.outputs import Output, Outputs, shown_in
from qffnn._reader.running import seed_everything
from qffnn.exercises import train_iris
from qffnn.exercises._check import verdict_on
from qffnn.exercises._verdict import Verdict

MOST_BYTES = 4 * 2**30  # as in the page
# Loading these is no part of an answer's time.
LIBRARIES = ("matplotlib", "numpy", "pandas", "qffnn", "qiskit", "scipy", "sklearn")


def main(folder: Path) -> None:
    request = json.loads((folder / "request").read_text(encoding="ascii"))
    arguments, seed = request["arguments"], request["seed"]
    if request["job"] == "check":
        _load_what_it_imports(**arguments)
    _limit_memory()
    if seed is not None:  # an answer that draws for itself then gets the same mark every time
        seed_everything(seed)

    def keep_printed(_: int, output: Output) -> None:
        (folder / "printed").write_text(output["data"], encoding="utf-8", errors="replace")

    with (folder / "alarm").open("w") as alarm, (folder / "reply").open("w") as reply:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        _limit_time(request["seconds"], request["seconds_by_the_clock"], alarm)
        if request["job"] == "check":
            (outputs := Outputs()).begin(keep_printed)
            with shown_in(outputs):
                verdict = _check(seed, **arguments)
            outputs.listed()
        else:
            verdict = _train(**arguments)
        json.dump(verdict.as_json(), reply)


def _check(seed: int | None, number: str, function: str, given: str, code: str) -> Verdict:
    sources = [code, *needed_of(given, answer_in(function, code))]
    borrowed = set().union(*map(borrowing.imported_by, sources))
    borrowing.watch(borrowed)
    verdict = judge(number, function, given, code, seed)
    if borrowed:
        modules = ", ".join(sorted(borrowed))
        return Verdict(number, "flagged", f"it uses the checkers' own code, from {modules}.")
    return verdict


def _train(parts: dict[str, dict]) -> Verdict:
    """What the parts print is dropped, since they are called many thousands of times."""
    try:
        run = train_iris({number: _defined(number, **it) for number, it in parts.items()})
    except Exception as error:
        return Verdict("B", "error", described(error))
    return Verdict("B", "", str(run))


def _defined(number: str, function: str, given: str, code: str) -> Any:
    from qffnn.exercises._workshop.run import file_of  # late, as it loads the estimators

    return namespace_of(function, given, code, file_of(number))[function]


def _load_what_it_imports(number: str, function: str, given: str, code: str) -> None:
    with suppress(ValueError):  # no such exercise, as the verdict will say
        verdict_on(number, lambda *_: ..., 0)
    answer = answer_in(function, code)
    for source in [*needed_of(given, answer), answer]:
        for node in ast.walk(names.readable(source)):
            if isinstance(node, names.Import):
                module = getattr(node, "module", None) or node.names[0].name
                if module.partition(".")[0] in LIBRARIES:
                    with suppress(Exception):  # running the answer will say so
                        exec(ast.unparse(node), {})


def _limit_time(seconds: float, by_the_clock: float, alarm: TextIO) -> None:
    """Both watchdogs are in C, where neither `except:` nor a long call of NumPy can hold them."""
    if sys.platform != "win32":  # the processor's time, which a busy machine does not use up
        faulthandler.register(signal.SIGPROF, alarm, chain=True)
        signal.setitimer(signal.ITIMER_PROF, seconds)
    faulthandler.dump_traceback_later(by_the_clock, file=alarm, exit=True)


def _limit_memory() -> None:
    """Windows has no such limit, and macOS does not keep to it."""
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):  # there is a lower one already
            resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
    os._exit(0)  # without waiting for any thread that the answer started
