"""The workshop's six checkers, against its notebook and against right and wrong answers."""

import ast
import inspect
import re
from functools import cache

import nbformat
import numpy as np
import pytest
from paths import ROOT
from wrong_answers.workshop import RIGHT, WRONG

from qffnn._notebook.exercises import book_exercises
from qffnn.exercises._check import verdict_on
from qffnn.exercises._watching import Slip, answer_to
from qffnn.exercises._workshop import CHECKS, MISTAKES, given
from qffnn.exercises._workshop.solutions import PARTS

CELLS = nbformat.read(ROOT / "book/workshop.ipynb", 4).cells

every_part = pytest.mark.parametrize("number", PARTS)
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def seeds_for(number):
    return range(5 if number == "B.1" else 100)  # a tree is walked thousands of times


@cache
def cases_of(number, seed):
    return list(CHECKS[number](np.random.default_rng(seed)))


def passes(part, number, seed):
    try:
        return all(case.allows(answer_to(case, part)) for case in cases_of(number, seed))
    except (Slip, Exception):
        return False


def words_of(report):
    return " ".join(str(report).split())


def printed(number, solution):
    exercise = book_exercises()[number]
    return (exercise.solution if solution else exercise.starter).partition("\ncheck(")[0].strip()


def without_types(source):
    tree = ast.parse(source)
    for node in ast.walk(tree):
        for field in {"annotation", "returns"} & set(node._fields):
            setattr(node, field, None)
    return ast.unparse(tree)


@every_part
def test_the_printed_solution_is_short_and_is_the_part_that_stands_in(number):
    solution = printed(number, solution=True)
    assert without_types(solution) == without_types(inspect.getsource(PARTS[number]))
    assert 5 <= len([line for line in solution.splitlines() if line]) <= 25


@every_part
def test_the_starter_is_not_attempted(number):
    namespace = {"np": np}
    exec(printed(number, solution=False), namespace)
    starter = namespace[PARTS[number].__name__]
    assert str(verdict_on(number, starter)) == f"Exercise {number}: not attempted."


def test_each_part_has_a_hint_and_a_solution_and_its_chapter_ends_by_pointing_to_it():
    prose = "\n".join(cell.source for cell in CELLS if cell.cell_type == "markdown")
    for chapter, number in enumerate(PARTS, 4):
        (section,) = (it for it in prose.split("\n## ") if f"**Exercise {number}.**" in it)
        path = max(ROOT.glob(f"book/{chapter:02}*.ipynb"))
        assert re.findall("<summary>(.*?)</summary>", section) == ["Hint", "Solution"]
        assert f"]({path.name})" in section
        anchor = section.partition("\n")[0].lower().replace(" ", "-")
        assert f"{number}](workshop.ipynb#{anchor})" in nbformat.read(path, 4).cells[-1].source


def test_the_worked_examples_that_need_a_record():
    def ones():
        return np.ones((1, 1, 1))

    records, biases = [given.Record(ones(), ones()) for _ in "ab"], [np.zeros(1), np.zeros(1)]
    x = y = ones()[0]
    PARTS["B.4"](records, biases, x, y, 0.5, lambda terms, batch: batch @ terms.sum(axis=(0, 1)))
    added = [[record.delta[-1].item(), record.a[-1].item()] for record in records]
    assert np.round(added, 3).tolist() == [[0.044, 1], [0.105, 0.762]]
    assert np.round(biases, 3).tolist() == [[0.044], [0.105]]

    terms = np.array([[[3, 0, 4], [0, -2, 0]], [[0, 0, -4], [0, -2, 0]]])
    neuron = [given.Record(np.ones((2, 2, 1)), terms)], [np.array([-1])]
    assert PARTS["B.5"](*neuron, [[2, 1, 2]], lambda row, a: row @ a + 0.1).round(3) == [[0.8]]


@every_part
def test_right_answers_always_pass(number):
    for right in [PARTS[number], *RIGHT[number]]:
        assert (report := verdict_on(number, right, 0)).mark == "correct", report
        assert [seed for seed in seeds_for(number) if not passes(right, number, seed)] == []


@every_part
def test_wrong_answers_are_always_refused_and_told_why(number):
    for place, (wrong, words) in enumerate(WRONG[number]):
        report = words_of(verdict_on(number, wrong, 0))
        assert "not yet" in report and words in report, (place, report)
        assert [seed for seed in seeds_for(number) if passes(wrong, number, seed)] == [], place


@every_part
def test_a_common_mistake_gets_its_own_hint(number):
    for hint, mistake in MISTAKES[number].items():
        for seed in range(3):
            assert words_of(verdict_on(number, mistake, seed)).endswith(f"hint: {hint}"), seed
        assert [seed for seed in seeds_for(number) if passes(mistake, number, seed)] == [], hint


@every_part
def test_inputs_are_fresh_and_a_seed_repeats_them(number):
    wrong = next(iter(MISTAKES[number].values()))
    reports = [verdict_on(number, wrong, seed) for seed in (0, 0, 1)]
    assert reports[0] == reports[1] != reports[2]


@every_part
@pytest.mark.parametrize("answer", ["", {}, [[1], [1, 2]], (..., ...), np.inf, len, None])
def test_no_kind_of_answer_makes_the_check_raise(number, answer):
    assert verdict_on(number, lambda *_: answer, 0).mark == "wrong"
