"""Trying a reader's function on fresh inputs, and saying what happened."""

import re
from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import numpy as np

from qffnn._checks import Seed
from qffnn._notebook.exercises import NUMBER
from qffnn._reader.errors import described
from qffnn.exercises._case import Case, close
from qffnn.exercises._hints import Answer, likely_mistake, missing_return, wrong_kind
from qffnn.exercises._verdict import Row, Verdict
from qffnn.exercises._watching import Slip, Unwritten, answer_to, as_plain_calls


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


def verdict_on(exercise: str, function: Answer, rng: Seed = None) -> Verdict:
    chapter = _chapter_of(exercise)
    if not callable(function):
        raise TypeError(f"check needs the function itself, without calling it; got {function!r}")
    cases = list(chapter.CHECKS[exercise](np.random.default_rng(rng)))
    return _verdict(exercise, function, cases, chapter.MISTAKES.get(exercise, {}))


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


def _verdict(
    exercise: str, function: Answer, cases: list[Case], mistakes: Mapping[str, Answer]
) -> Verdict:
    def wrong(case: Case, outcome: Row, hint: str | None = None) -> Verdict:
        inputs = (f"{name} = {_shown(it, len(name) + 3)}" for name, it in case.inputs.items())
        is_words = isinstance(case.expected, str)
        expected = Row("expected", case.expected if is_words else _shown(case.expected), is_words)
        rows = Row("went in", "\n".join(inputs)), expected, outcome
        return Verdict(exercise, "wrong", "not yet.", rows, hint or "")

    untouched, remark = Verdict(exercise, "", "not attempted."), ""
    for case in cases:
        try:
            answer = answer_to(case, function)
        except Slip as slip:
            if isinstance(slip, Unwritten) and case is cases[0]:
                return untouched
            return wrong(case, Row("but", slip.seen, is_prose=True), slip.hint)
        except Exception as error:
            return wrong(case, Row("raised", described(error), is_prose=True))
        if answer is None or answer is ...:
            hint = missing_return(function, case, cases)
            if hint is None and case is cases[0]:
                return untouched
            return wrong(case, Row("came back", _shown(answer)), hint)
        if not case.allows(answer):
            hint = likely_mistake(*as_plain_calls(case, function, cases, mistakes))
            hint = hint or wrong_kind(answer, case.expected)
            return wrong(case, Row("came back", _shown(answer)), hint)
        if case.remark and not close(answer, case.expected, case.atol):
            remark = case.remark
    return Verdict(exercise, "correct", f"correct on all {len(cases)} inputs.", remark=remark)


def _shown(value: Any, indent: int = 0) -> str:
    if value is ...:
        return "..."
    with np.printoptions(precision=7, suppress=True, threshold=64, legacy="1.25"):
        return repr(value).replace("\n", "\n" + indent * " ")
