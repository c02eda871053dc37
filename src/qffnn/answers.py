"""Checks the file of answers that the HTML book saves."""

import os
import textwrap
from contextlib import closing
from pathlib import Path

from qffnn._marking import saved_file
from qffnn._marking.runner import PARTS, SECONDS, outcomes_of, training_report
from qffnn._notebook.exercises import in_order
from qffnn._runtime.terminal import printable, spelled

__all__ = ["check_file"]


def check_file(path: str | os.PathLike, seed: int | None = None, timeout: float = SECONDS) -> None:
    """Check every answer in a saved file, and print the verdicts. A saved file calls it on itself.

    Each answer runs in a process of its own, so that none can change another's verdict. If all six
    parts of the workshop are correct, they then train a network on Iris.

    Parameters
    ----------
    path : str or Path
        The file from "Save all my answers". Its code is run with your rights.
    seed : int, optional
        Give a seed to meet the same inputs again.
    timeout : float
        The seconds of the processor's time that one answer may take.
    """
    try:
        work = saved_file.read(Path(path).read_bytes())
    except ValueError as error:
        raise ValueError(f"{path} cannot be checked: {error}") from None
    for note in work.notes:
        _show(note)
    correct, known = set(), {}
    with closing(outcomes_of(list(work.answers.items()), seed, timeout)) as outcomes:
        for number in sorted({*work.answers, *work.words}, key=in_order):
            if number in work.answers:
                while number not in known:
                    (ended, _), outcome = next(outcomes)
                    known[ended] = outcome
                verdict, printed, *_ = known[number]
                _show(str(verdict))
                if printed:
                    _show(textwrap.indent(printed.rstrip(), "  | ", lambda _: True))
                if verdict.mark == "correct":
                    correct.add(number)
            else:
                _show(f"Exercise {number}: answered in words, which no checker marks.")
    if correct.issuperset(PARTS):
        _show("\nTraining on Iris, through your six parts:")
        _show(training_report({number: work.answers[number] for number in PARTS}, timeout))


def _show(text: str) -> None:
    print(spelled(printable(text)), flush=True)
