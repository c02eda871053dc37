"""Working out from a function's wrong answers what its writer may have overlooked."""

import contextlib
import dis
import io
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qffnn.exercises._case import Case, close

Answer = Callable[..., Any]
# For each exercise, its hints, each with an answer that makes the mistake.
Mistakes = dict[str, dict[str, Answer]]


def missing_return(function: Answer, case: Case, cases: list[Case]) -> str | None:
    """The hint for a function that gave None or ``...`` on `case`. A bare starter gets none."""
    others = (_quietly(function, other.arguments())[0] for other in cases)
    if any(answer is not None and answer is not ... for answer in others):
        return "On this input your function hands nothing back. Every branch needs a `return`."
    arguments = case.arguments()
    answer, printed = _quietly(function, arguments)
    for (name, before), after in zip(case.inputs.items(), arguments, strict=True):
        if not close(after, before):
            return f"Your function changes {name} in place. Hand the result back with `return`."
    if printed:
        return "Your function prints, but only what it hands back with `return` is checked."
    if answer is ... or _is_empty(function):
        return None
    return "Your function ends without handing anything back. It needs a `return`."


def likely_mistake(
    function: Answer, cases: list[Case], mistakes: Mapping[str, Answer]
) -> str | None:
    """The hint whose mistake goes wrong where `function` does, and in the same way.

    They must agree on more than two thirds of the cases that either gets wrong. One case could
    agree by chance, and to ask for all would miss a reader who also slips on an awkward one.
    But a function that is right where the mistake goes wrong does not make that mistake.
    """
    answers = [_quietly(function, case.arguments())[0] for case in cases]

    def agreement(hint: str) -> float:
        agreed = []
        for case, answer in zip(cases, answers, strict=True):
            mistaken = _quietly(mistakes[hint], case.arguments())[0]
            if case.allows(answer):
                if not case.allows(mistaken):
                    return 0.0
            else:
                both_nan = _has_nan(answer) and _has_nan(mistaken)
                agreed.append(both_nan or close(answer, mistaken, case.atol))
        return float(np.mean(agreed)) if agreed else 0.0

    best = max(mistakes, key=agreement, default=None)
    return best if best and agreement(best) > 2 / 3 else None


def wrong_kind(answer: Any, expected: Any) -> str | None:
    """The hint for an answer that has the wrong shape, or is not a number at all."""
    if isinstance(expected, tuple):
        if np.isscalar(answer):
            return f"Return {len(expected)} things, with a comma between them."
    elif isinstance(answer, np.ndarray) and answer.shape != np.shape(expected):
        wanted = f"the shape {np.shape(expected)}" if np.ndim(expected) else "one number"
        return f"Your answer has the shape {answer.shape}, where {wanted} is wanted."
    if _has_nan(answer):
        return "A nan often comes from 0/0, or from the root of a negative number."
    return None


def _quietly(function: Answer, arguments: list[Any]) -> tuple[Any, str]:
    """What a call returns, or None if it raises, and what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, np.errstate(all="ignore"):
        try:
            return function(*arguments), printed.getvalue()
        except Exception:
            return None, printed.getvalue()


def _is_empty(function: Answer) -> bool:
    """Whether the body reads no name, as ``pass`` or a docstring alone does."""
    return hasattr(function, "__code__") and not any(
        step.opname.startswith(("LOAD_FAST", "LOAD_GLOBAL", "LOAD_DEREF"))
        for step in dis.get_instructions(function.__code__)
    )


def _has_nan(answer: Any) -> bool:
    if isinstance(answer, tuple | list):
        return any(map(_has_nan, answer))
    return isinstance(answer, float | complex | np.ndarray) and bool(np.any(answer != answer))
