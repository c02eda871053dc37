"""Running each answer in a fresh Python, which ends itself when its time is up.

A new interpreter, and not a fork, is what Windows, macOS and Linux all have.
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from joblib import cpu_count  # it knows a container's limit

from qffnn._checks import positive_number, whole_number
from qffnn._marking.work import Answer
from qffnn._notebook import names
from qffnn._notebook.exercises import book_exercises
from qffnn._reader.errors import FILE
from qffnn._runtime.code_version import PACKAGE
from qffnn.exercises._verdict import Verdict

SECONDS = 10
SECONDS_TO_START = 300  # not the answer's to pay for, however slow the machine
# The limit is on the processor's time. An answer that only waits is stopped after this many limits.
PATIENCE = 1 if sys.platform == "win32" else 4
PARTS = [f"B.{number}" for number in range(1, 7)]
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

Numbered = tuple[str, Answer]


class Outcome(NamedTuple):
    """`reading` is the one that gave the verdict. `was_waiting` is for a timeout by the clock."""

    verdict: Verdict
    printed: str = ""
    was_waiting: bool = False
    reading: Answer | None = None


def outcomes_of(
    answers: Sequence[Numbered], seed: int | None, seconds: float, jobs: int = -1
) -> Generator[tuple[Numbered, Outcome], None, None]:
    """One for each different answer, as it ends. Closing this ends all that are still running."""
    if seed is not None:
        whole_number(seed, "the seed", 0)
    if positive_number(seconds, "the timeout") > 86_400:
        raise ValueError(f"the timeout is in seconds, and at most a day, got {seconds:g}")
    processes, again = _Processes(), []
    outcome_of = partial(_outcome_of, partial(processes.run, seed=seed, seconds=seconds))
    with ThreadPoolExecutor(cpu_count() if jobs == -1 else whole_number(jobs, "jobs")) as pool:
        try:
            runs = {pool.submit(outcome_of, *it): it for it in dict.fromkeys(answers)}
            for run in as_completed(runs):
                if run.result().was_waiting:  # perhaps only for a core, so it is tried alone
                    again.append(runs[run])
                else:
                    yield runs[run], run.result()
            yield from ((each, pool.submit(outcome_of, *each).result()) for each in again)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            processes.end_all()


def training_report(parts: Mapping[str, Answer], seconds: float) -> str:
    """What the workshop prints when it trains through these parts, each of which it checks."""
    arguments = {"parts": {number: _request(number, it) for number, it in parts.items()}}
    return _Processes().run("train", "B", arguments, 0, 2 * len(parts) * seconds).verdict.headline


def _outcome_of(run: Callable[..., Outcome], number: str, answer: Answer) -> Outcome:
    outcome = run("check", number, {"number": number} | _request(number, answer))
    if answer.otherwise and outcome.verdict.mark not in ("correct", "flagged"):
        other = _outcome_of(run, number, answer.otherwise)
        if other.verdict.mark == "correct":
            return other
    return outcome._replace(reading=answer)


def _request(number: str, answer: Answer) -> dict[str, str]:
    """Release 0.5 could leave out of a file what the page had given, so the book's is added."""
    exercise, lent = book_exercises().get(number), []
    for given in exercise.given if exercise and answer.ticked else ():
        if isinstance(names.parsed(given.source).body[0], names.Import | names.Definition):
            lent.append(given.source)
    function = answer.function or (exercise.function if exercise else "f")
    return {"function": function, "given": "\n".join([*lent, answer.given]), "code": answer.code}


class _Processes:
    """Each is the head of a group, so that whatever an answer has started ends with it."""

    def __init__(self) -> None:
        self._running: set[subprocess.Popen] = set()
        self._lock, self._has_ended = threading.Lock(), False

    def end_all(self) -> None:
        with self._lock:
            self._has_ended = True
            for process in self._running:
                _end(process)

    def run(
        self, job: str, number: str, arguments: dict[str, Any], seed: int | None, seconds: float
    ) -> Outcome:
        """Its own streams are thrown away, so nothing that it prints is taken for a mark."""
        limits = {"seconds": seconds, "seconds_by_the_clock": PATIENCE * seconds}
        request = {"job": job, "arguments": arguments, "seed": seed} | limits
        with tempfile.TemporaryDirectory(prefix="qffnn-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            (folder / "request").write_text(json.dumps(request), encoding="ascii")
            (folder / "room").mkdir()
            process = self._start(folder)
            try:
                status = process.wait(PATIENCE * seconds + SECONDS_TO_START)
            except subprocess.TimeoutExpired:
                status = None
            finally:
                with self._lock:
                    self._running.remove(process)
                    _end(process)
                process.wait()
            return _outcome_in(folder, number, status, seconds)

    def _start(self, folder: Path) -> subprocess.Popen:
        # It starts in another folder, and must find this very copy of the package.
        paths = [str(PACKAGE.parent)] if PACKAGE.parent.name == "src" else []
        inherited = os.environ.get("PYTHONPATH", "").split(os.pathsep)
        paths += map(os.path.abspath, filter(None, inherited))
        settings = {"PYTHONPATH": os.pathsep.join(paths), "PYTHONHASHSEED": "0", "PYTHONUTF8": "1"}
        settings |= dict.fromkeys(THREAD_LIMITS, "1") | {"MPLBACKEND": "Agg"}
        with self._lock, (folder / "complaints").open("wb") as complaints:
            if self._has_ended:
                raise InterruptedError
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "qffnn._marking.process", str(folder)],
                cwd=folder / "room",
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=complaints,
                start_new_session=True,
            )
            self._running.add(process)
        return process


def _end(process: subprocess.Popen) -> None:
    """Windows has no groups, so there what an answer has started lives on."""
    with suppress(OSError):  # all have ended already
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


def _outcome_in(folder: Path, number: str, status: int | None, seconds: float) -> Outcome:
    def read(name: str) -> str:
        path = folder / name
        return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""

    # The process gives up this stream before it runs an answer, so the fault is no answer's.
    if (complaints := read("complaints").strip()) and not (folder / "alarm").exists():
        raise RuntimeError(f"Python could not start the checkers: {complaints.splitlines()[-1]}")
    with suppress(ValueError, TypeError, KeyError):
        verdict = Verdict.from_json(json.loads(read("reply")))
        return Outcome(replace(verdict, exercise=number), read("printed"))
    if (alarm := read("alarm")) or status is None:
        line = re.search(rf'"{re.escape(FILE)}", line (\d+)', alarm)
        where = f" in line {line[1]}" if line else ""
        text = f"not finished after {seconds:g} s, and stopped{where}. Does a loop never end?"
        was_waiting = status is None or alarm.startswith("Timeout")
        return Outcome(Verdict(number, "timeout", text), read("printed"), was_waiting)
    crash = f"Python crashed or was ended, with status {status}."
    return Outcome(Verdict(number, "error", crash), read("printed"))
