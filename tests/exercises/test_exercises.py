"""Each check against its notebook's starter and solution, and against right and wrong answers.

A chapter's file in `wrong_answers` lists, by exercise, `WRONG` answers that no hint names, `RIGHT`
ones written another way, and perhaps one by the `PACKAGE`, which is slower and meets fewer seeds.
"""

import inspect
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from paths import ROOT
from wrong_answers import slips
from wrong_answers.released import RELEASED

from qffnn._notebook.exercises import book_exercises
from qffnn.exercises import Case, check

CHAPTERS = [
    import_module(f"qffnn.exercises.{path.stem}")
    for path in sorted(ROOT.glob("src/qffnn/exercises/chapter*.py"))
]
CHECKS = {number: cases for chapter in CHAPTERS for number, cases in chapter.CHECKS.items()}
MISTAKES = {number: hints for chapter in CHAPTERS for number, hints in chapter.MISTAKES.items()}
BOOK = book_exercises()
IN_THE_BOOK = {number for number, it in BOOK.items() if it.function and number[0] != "B"}
SEEDS, SEEDS_FOR_HINTS, FEW_SEEDS = range(200), range(25), range(3)

every_exercise = pytest.mark.parametrize("number", CHECKS)
every_printed_exercise = pytest.mark.parametrize("number", sorted(IN_THE_BOOK))
# Wrong answers divide by zero, and take the median of nothing.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def chapter_of(number):
    return int(number.partition(".")[0])


def listed(kind, number):
    return getattr(import_module(f"wrong_answers.chapter{chapter_of(number):02}"), kind, {}).get(
        number
    )


@cache
def cases_of(number, seed):
    return list(CHECKS[number](np.random.default_rng(seed)))


def passes(function, cases):
    return all(case.allows(function(*case.arguments())) for case in cases)


def gives_a_wrong_answer(function, cases):
    """Only an answer counts: a crash could be a slip in the test."""
    for case in cases:
        try:
            answer = function(*case.arguments())
        except (IndexError, ValueError):
            continue
        if not case.allows(answer):
            return True
    return False


def where(function):
    return f"{Path(function.__code__.co_filename).name}, line {function.__code__.co_firstlineno}"


@pytest.fixture
def checked_in_the_book(printed, code_cells):
    def lift(number, solution):
        exercise, sources = BOOK[number], [it.source for it in code_cells(chapter_of(number))]
        count = sources.index(exercise.solution if solution else exercise.starter) + 1
        return getattr(printed(chapter_of(number), count), exercise.function)

    return lift


@pytest.fixture
def verdict(capsys):
    def run(number, function, seed=0):
        check(number, function, rng=seed)
        return capsys.readouterr().out

    return run


def hint_in(report):
    return " ".join(report.partition("  hint:")[2].split())


def test_the_checks_are_those_of_the_book_and_of_its_releases():
    assert set(CHECKS) == IN_THE_BOOK | set(RELEASED)


@every_printed_exercise
def test_the_starter_is_not_attempted(number, checked_in_the_book, verdict):
    starter = checked_in_the_book(number, solution=False)
    assert verdict(number, starter) == f"Exercise {number}: not attempted.\n"


@every_exercise
def test_right_answers_always_pass(number, checked_in_the_book, verdict):
    answers = list(listed("RIGHT", number))
    if number in IN_THE_BOOK:
        answers.append(checked_in_the_book(number, solution=True))
    if number in RELEASED and RELEASED[number].__code__.co_code != answers[-1].__code__.co_code:
        answers.append(RELEASED[number])
    for right in answers:
        assert [s for s in SEEDS if not passes(right, cases_of(number, s))] == [], where(right)
    for right in filter(None, [*answers, RELEASED.get(number), listed("PACKAGE", number)]):
        for seed in FEW_SEEDS:
            assert f"Exercise {number}: correct" in verdict(number, right, seed)


@every_exercise
def test_wrong_answers_are_always_refused(number):
    assert len(listed("WRONG", number)) >= 2
    for wrong in [*listed("WRONG", number), *MISTAKES[number].values()]:
        fooled = [s for s in SEEDS if not gives_a_wrong_answer(wrong, cases_of(number, s))]
        assert fooled == [], where(wrong)


@every_exercise
def test_every_argument_and_every_length_varies_within_one_check(number):
    for seed in SEEDS:
        cases = cases_of(number, seed)
        for name in cases[0].inputs:
            values = [np.asarray(case.inputs[name]) for case in cases]
            assert len({value.tobytes() for value in values}) > 1, (name, seed)
            for lengths in zip(*(value.shape for value in values), strict=True):
                assert len(set(lengths)) > 1, (name, seed)


@every_exercise
def test_every_argument_is_drawn_afresh_and_no_constant_can_stand_for_one(number):
    right, cases = listed("RIGHT", number)[0], cases_of(number, 0)
    for place, name in enumerate(cases[0].inputs):
        drawn = {str([case.inputs[name] for case in cases_of(number, s)]) for s in range(10)}
        assert len(drawn) > 1, name
        for fixed in cases if np.isscalar(cases[0].inputs[name]) else []:

            def ignoring(*arguments, place=place, fixed=fixed):
                return right(*arguments[:place], fixed.arguments()[place], *arguments[place + 1 :])

            assert gives_a_wrong_answer(ignoring, cases), name


@every_exercise
def test_a_common_mistake_gets_its_own_hint_and_no_other_answer_does(number, verdict):
    for hint, mistake in MISTAKES[number].items():
        assert hint_in(verdict(number, mistake)) == hint
    for wrong in listed("WRONG", number):
        report = verdict(number, wrong)
        assert "not yet" in report and hint_in(report) not in MISTAKES[number], where(wrong)


def with_slip(number, *edits):
    solution = (RELEASED | slips.UNRELEASED | {"12.3": RELEASED["13.3"]})[number]
    source = inspect.getsource(solution)
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in source
        source = source.replace(old, new)
    exec(source, namespace := dict(solution.__globals__))
    return namespace[solution.__name__]


@every_exercise
def test_each_slip_gets_the_hint_that_is_for_it_however_it_is_written(number, verdict):
    shown = set()
    for words, *edits in slips.SLIPS[number]:
        slipping = with_slip(number, *edits)
        for seed in SEEDS_FOR_HINTS:
            hint = hint_in(report := verdict(number, slipping, seed))
            assert "not yet" in report, (edits, seed)
            assert words in hint if words else hint not in MISTAKES[number], (edits, seed, hint)
            shown.add(hint)
    assert set(MISTAKES[number]) <= shown, "add a slip for each hint to wrong_answers/slips.py"


@pytest.mark.parametrize(
    ("number", "function", "words"),
    [
        ("1.1", sum, "Return 2 things"),
        ("7.2", lambda delta, a, eta: delta, "shape (2, 2), where the shape (2,) is wanted"),
        ("2.3", lambda x, y: np.nan, "0/0"),
    ],
)
def test_an_answer_of_the_wrong_kind_is_told_so(number, function, words, verdict):
    for seed in range(10):
        assert words in hint_in(verdict(number, function, seed))


def test_minus_psi_is_the_same_state_and_the_report_says_so(verdict):
    plain, minus = RELEASED["2.2"], listed("RIGHT", "2.2")[0]
    assert verdict("2.2", plain) == "Exercise 2.2: correct on all 7 inputs.\n"
    assert "overall sign" in verdict("2.2", minus)


def prints(W, deltas, below, eta):
    print("the answer is", W - eta * deltas.T @ below / len(below))


def prints_above_the_dots(*inputs):
    prints(*inputs)
    return ...


def changes(W, deltas, below, eta):
    W -= eta * deltas.T @ below / len(below)


def forgets(W, deltas, below, eta):
    W = W - eta * deltas.T @ below / len(below)


def forgets_on_one_branch(W, deltas, below, eta):
    if len(below) > 1:
        return W - eta * deltas.T @ below / len(below)


def prints_and_forgets_on_one_branch(*inputs):
    print("debugging")
    return forgets_on_one_branch(*inputs)


def prints_and_changes(*inputs):
    print("debugging")
    changes(*inputs)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (prints, "prints"),
        (prints_above_the_dots, "prints"),
        (changes, "changes W in place"),
        (forgets, "ends without"),
        (forgets_on_one_branch, "Every branch"),
        (prints_and_forgets_on_one_branch, "Every branch"),
        (prints_and_changes, "changes W in place"),
    ],
)
def test_an_answer_that_is_not_handed_back_is_told_about_return(function, words, verdict):
    report = verdict("1.3", function)
    assert "`return`" in hint_in(report) and words in hint_in(report)
    assert report.count("the answer is") == (words == "prints")


def test_an_empty_body_is_not_attempted(verdict):
    def empty(sizes):
        """To do."""

    assert verdict("1.1", empty) == "Exercise 1.1: not attempted.\n"


def test_a_report_shows_the_input_as_it_went_in(verdict):
    sizes = cases_of("1.1", 0)[0].inputs["sizes"]
    assert verdict("1.1", lambda sizes: sizes.clear() or ("many", 0)).splitlines() == [
        "Exercise 1.1: not yet.",
        f"  went in:   sizes = {sizes}",
        f"  expected:  ({sum(sizes)}, {(sizes[0] + sizes[2]) * sizes[1]})",
        "  came back: ('many', 0)",
    ]


def test_an_error_is_reported_with_its_line(verdict):
    def helper(sizes):
        return np.reshape(sizes, 99)

    report = verdict("1.1", lambda sizes: helper(sizes))
    assert f"ValueError in line {helper.__code__.co_firstlineno + 1}" in report
    assert "np.reshape(sizes, 99)" in report and "helper(" not in report


def test_inputs_are_fresh(verdict):
    assert len({verdict("1.3", lambda *_: 0, seed=None) for _ in range(3)}) == 3


@pytest.mark.parametrize("answer", [1.0, np.ones((2, 1)), [1, np.nan], [1, None], "11", None])
def test_an_answer_of_the_wrong_shape_or_kind_is_wrong(answer):
    case = Case({}, np.ones(2))
    assert case.allows([1, 1]) and not case.allows(answer)


@pytest.mark.parametrize(
    "answer",
    ["", {}, [], [[1], [1, 2]], (..., ...), np.inf, len, 10**400],
    ids=lambda answer: type(answer).__name__,
)
def test_no_kind_of_answer_makes_the_check_raise(answer, verdict):
    for number in ("1.2", "2.2", "5.2", "6.3"):
        assert "not yet" in verdict(number, lambda *_: answer)


@pytest.mark.parametrize(
    ("number", "function", "message"),
    [
        (1.1, len, "a string such as"),
        ("1.99", len, "has checks for 1.1"),
        ("99.1", len, "has no check"),
        ("1.1", 7, "without calling it"),
    ],
)
def test_a_bad_call_names_the_cause(number, function, message):
    with pytest.raises((ValueError, TypeError), match=message):
        check(number, function)
