"""Running each answer in a fresh Python, which ends itself when its time is up.

A new interpreter, and not a fork or a signal, is what Windows, macOS and Linux all have.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from qffnn._checks import positive_number, whole_number
from qffnn._page.reader_code import FILE
from qffnn._page.work import Answer
from qffnn._runtime.code_version import PACKAGE

SECONDS = 10
SECONDS_TO_START = 120  # not the answer's to pay for, however slow the machine
PARTS = [f"B.{number}" for number in range(1, 7)]
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@dataclass(frozen=True)
class Verdict:
    """`mark` is correct, wrong, error, timeout or flagged, or empty if there was no attempt."""

    mark: str
    text: str
    printed: str = ""


def verdicts_on(
    answers: Sequence[tuple[str, Answer]], seed: int | None, seconds: float, jobs: int = -1
) -> Iterator[Verdict]:
    """One for each numbered answer, in order. Answers that are the same are run once."""
    if seed is not None:
        whole_number(seed, "the seed", 0)
    if positive_number(seconds, "the timeout") > 86_400:
        raise ValueError(f"the timeout is in seconds, and at most a day, got {seconds:g}")
    with ThreadPoolExecutor(os.cpu_count() if jobs == -1 else whole_number(jobs, "jobs")) as pool:
        try:
            runs = {it: pool.submit(_verdict, *it, seed, seconds) for it in dict.fromkeys(answers)}
            yield from (runs[each].result() for each in answers)
        finally:
            pool.shutdown(cancel_futures=True)  # after Ctrl-C


def training_report(parts: Mapping[str, Answer], seconds: float) -> str:
    """What the workshop prints when it trains through these parts, each of which it checks."""
    answers = {number: asdict(answer) for number, answer in parts.items()}
    return _in_a_process("train", {"parts": answers}, 0, 2 * len(parts) * seconds).text


def _verdict(number: str, answer: Answer, seed: int | None, seconds: float) -> Verdict:
    verdict = _in_a_process("check", {"number": number, "answer": asdict(answer)}, seed, seconds)
    text = verdict.text.removeprefix(f"Exercise {number}: ")
    return Verdict(verdict.mark, f"Exercise {number}: {text}", verdict.printed)


def _in_a_process(job: str, arguments: dict[str, Any], seed: int | None, seconds: float) -> Verdict:
    """The process's own streams are thrown away, so nothing that it prints is taken for a mark."""
    request = {"job": job, "arguments": arguments, "seed": seed, "seconds": seconds}
    # It starts in another folder, and must find this very copy of the package.
    paths = [str(PACKAGE.parent)] if PACKAGE.parent.name == "src" else []
    paths += map(os.path.abspath, filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)))
    settings = {"PYTHONPATH": os.pathsep.join(paths), "PYTHONHASHSEED": "0", "PYTHONUTF8": "1"}
    settings |= dict.fromkeys(THREAD_LIMITS, "1") | {"MPLBACKEND": "Agg"}
    with tempfile.TemporaryDirectory(prefix="qffnn-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "request").write_text(json.dumps(request), encoding="ascii")
        (folder / "room").mkdir()
        try:
            with (folder / "complaints").open("wb") as complaints:
                status = subprocess.run(
                    [sys.executable, "-P", "-m", "qffnn.answers._process", name],
                    cwd=folder / "room",
                    env=os.environ | settings,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=complaints,
                    timeout=seconds + SECONDS_TO_START,
                ).returncode
        except subprocess.TimeoutExpired:
            status = None
        return _outcome(folder, status, seconds)


def _outcome(folder: Path, status: int | None, seconds: float) -> Verdict:
    def read(name: str) -> str:
        path = folder / name
        return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""

    # The process gives up this stream before it runs an answer, so the fault is no answer's.
    if (complaints := read("complaints").strip()) and not (folder / "alarm").exists():
        raise RuntimeError(f"Python could not start the checkers: {complaints.splitlines()[-1]}")
    try:
        return Verdict(**json.loads(read("reply")), printed=read("printed"))
    except (ValueError, TypeError):
        pass
    if status is None or read("alarm"):
        line = re.search(rf'"{re.escape(FILE)}", line (\d+)', read("alarm"))
        where = f" in line {line[1]}" if line else ""
        text = f"not finished after {seconds:g} s, and stopped{where}. Does a loop never end?"
        return Verdict("timeout", text, read("printed"))
    return Verdict("error", f"Python crashed or was ended, with status {status}.", read("printed"))
