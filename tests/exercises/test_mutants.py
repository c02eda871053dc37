"""A mutant of a solution either fails its check, or is as right as the solution."""

import ast
import difflib
from functools import cache

import numpy as np
import pytest
from further_inputs import outcome
from mutants import defined, mutants_of

from qffnn._marking.judging import answer_in, namespace_of
from qffnn._notebook.exercises import book_exercises
from qffnn.exercises._case import close
from qffnn.exercises._check import _chapter_of
from qffnn.exercises._watching import Slip, answer_to

BOOK = {number: it for number, it in book_exercises().items() if it.function}
SEEDS, N_FURTHER_INPUTS = range(5), 2000
TOLERANCES = {"12.3": 0.002}  # as its question states

pytestmark = pytest.mark.filterwarnings("ignore")


def passes(answer, cases):
    try:
        return all(case.allows(answer_to(case, answer)) for case in cases)
    except (Exception, Slip):
        return False


def survivors_of(number):
    """The count of mutants, and each that passes on some seed though it differs on some input."""
    exercise = BOOK[number]
    source = answer_in(exercise.function, exercise.solution).partition("\n\n\ndef ")[0]
    namespace = namespace_of(
        exercise.function, "\n".join(it.source for it in exercise.given), source
    )
    solution, namespace = namespace[exercise.function], namespace | {"np": np}
    checks = [list(_chapter_of(number).CHECKS[number](np.random.default_rng(it))) for it in SEEDS]
    right = cache(lambda seed: outcome(number, solution, seed))
    assert all(passes(solution, cases) and close(right(0), right(0)) for cases in checks)

    def differs(answer, seed):
        try:
            got = outcome(number, answer, seed)
        except Exception:
            return True
        return not close(got, right(seed), TOLERANCES.get(number, 1e-7))

    mutants, survivors = list(mutants_of(source)), []
    for text in mutants:
        answer = defined(text, exercise.function, namespace)
        if any(passes(answer, cases) for cases in checks):
            seed = next((it for it in range(N_FURTHER_INPUTS) if differs(answer, it)), None)
            if seed is not None:
                lines = difflib.ndiff(
                    ast.unparse(ast.parse(source)).splitlines(), text.splitlines()
                )
                survivors.append(f"input {seed}: {[it for it in lines if it[0] == '+']}")
    return len(mutants), survivors


@pytest.mark.parametrize("number", BOOK)
def test_no_wrong_mutant_of_a_solution_passes(number):
    count, survivors = survivors_of(number)
    assert count >= 10 and survivors == []
