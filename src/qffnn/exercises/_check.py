"""Trying a reader's function on fresh inputs, and saying what happened."""

import re
import textwrap
from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import numpy as np

from qffnn._checks import Seed
from qffnn.exercises._case import Case, close
from qffnn.exercises._errors import described
from qffnn.exercises._hints import Answer, likely_mistake, missing_return, wrong_kind
from qffnn.exercises._watching import Slip, Unwritten, answer_to, as_plain_calls

NUMBER = r"(?:\d+|B)\.\d+"  # B is "Build it yourself"


def check(exercise: str, function: Answer, rng: Seed = None) -> None:
    """Try `function` on fresh inputs, and print how it did. A wrong answer raises nothing.

    The report shows the first input that it gets wrong, and a hint if the mistake is a common one.

    Parameters
    ----------
    exercise : str
        The exercise's number, such as ``"1.1"``.
    function : callable
        Your answer. While it only returns ``...``, the exercise counts as not attempted.
    rng : int or numpy.random.Generator, optional
        Give a seed to meet the same inputs again.

    Examples
    --------
    >>> check("1.1", lambda sizes: ...)
    Exercise 1.1: not attempted.
    """
    print(verdict_on(exercise, function, rng))


def verdict_on(exercise: str, function: Answer, rng: Seed = None) -> str:
    """What `check` prints."""
    chapter = _chapter_of(exercise)
    if not callable(function):
        raise TypeError(f"check needs the function itself, without calling it; got {function!r}")
    cases = list(chapter.CHECKS[exercise](np.random.default_rng(rng)))
    return f"Exercise {exercise}: {_verdict(function, cases, chapter.MISTAKES.get(exercise, {}))}"


def _chapter_of(exercise: str) -> ModuleType:
    if not isinstance(exercise, str) or not re.fullmatch(NUMBER, exercise):
        raise ValueError(f"name the exercise by a string such as '1.1', got {exercise!r}")
    chapter = exercise.partition(".")[0]
    module = f"{__package__}.{'_workshop' if chapter == 'B' else f'chapter{int(chapter):02}'}"
    checks = import_module(module).CHECKS if find_spec(module) else {}
    if exercise not in checks:
        known = f"; its chapter has checks for {', '.join(checks)}" if checks else ""
        raise ValueError(f"exercise {exercise} has no check{known}")
    return import_module(module)


def _verdict(function: Answer, cases: list[Case], mistakes: Mapping[str, Answer]) -> str:
    remark = ""
    for case in cases:
        try:
            answer = answer_to(case, function)
        except Slip as slip:
            if isinstance(slip, Unwritten) and case is cases[0]:
                return "not attempted."
            return _report(case, "but", slip.seen, slip.hint)
        except Exception as error:
            return _report(case, "raised", described(error))
        if answer is None or answer is ...:
            hint = missing_return(function, case, cases)
            if hint is None and case is cases[0]:
                return "not attempted."
            return _report(case, "came back", _shown(answer), hint)
        if not case.allows(answer):
            hint = likely_mistake(*as_plain_calls(case, function, cases, mistakes))
            hint = hint or wrong_kind(answer, case.expected)
            return _report(case, "came back", _shown(answer), hint)
        if case.remark and not close(answer, case.expected, case.atol):
            remark = "\n" + textwrap.indent(textwrap.fill(case.remark), "  ")
    return f"correct on all {len(cases)} inputs.{remark}"


def _report(case: Case, outcome: str, text: str, hint: str | None = None) -> str:
    inputs = (f"{name} = {_shown(value, len(name) + 3)}" for name, value in case.inputs.items())
    rows = {
        "went in": "\n".join(inputs),
        "expected": case.expected if isinstance(case.expected, str) else _shown(case.expected),
        outcome: text,
    }
    if hint:
        rows["hint"] = textwrap.fill(hint, 66)
    lines = [f"  {name + ':':11}{row}".replace("\n", "\n" + 13 * " ") for name, row in rows.items()]
    return "\n".join(["not yet.", *lines])


def _shown(value: Any, indent: int = 0) -> str:
    if value is ...:
        return "..."
    with np.printoptions(precision=7, suppress=True, threshold=64, legacy="1.25"):
        return repr(value).replace("\n", "\n" + indent * " ")
