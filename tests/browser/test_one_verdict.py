"""The same answers get the same verdicts in the page, from its saved file and from a notebook."""

import re

import nbformat
import pytest
from exercise_box import Exercise
from handing_in import graded, starter
from paths import BOOK

from qffnn._notebook.exercises import book_exercises

EXERCISES = {number: it for number, it in book_exercises().items() if it.function}
NOTEBOOKS = {path.stem: nbformat.read(path, 4) for path in sorted(BOOK.glob("*.ipynb"))}
NUMBERS = {
    name: [n for n, it in EXERCISES.items() if any(it.starter == c.source for c in book.cells)]
    for name, book in NOTEBOOKS.items()
}
LEANING = {
    "4.1": """def after_first_rotation(x):
    state, n = np.zeros(len(x)), len(x) // 2
    state[[0, n]] = L2Tree(x[:n]).norm, L2Tree(x[n:]).norm
    return state / L2Tree(x).norm""",
    "5.2": """def weighted_state(x, y):
    return np.array([x + y, x - y]) / norm([x + y, x - y])
weighted_state(x, y)""",
    "9.1": """def moments(x, y):
    return x @ y, (x @ x) * np.sum(y[x != 0] ** 2) - (x @ y) ** 2
check("9.1", moments)
import numpy as np""",
}


def answers_to(number):
    """Each with the mark that it deserves."""
    name, solution = EXERCISES[number].function, EXERCISES[number].solution
    wrong = f"def {name}(*arguments):\n    return -7.0"
    return [(wrong, "wrong"), (solution, "correct"), (LEANING.get(number), "correct")]


@pytest.mark.parametrize("chapter", [name for name, numbers in NUMBERS.items() if numbers])
def test_page_file_and_notebook_agree_on_every_exercise(reader, chapter, tmp_path):
    page, deserved = reader(chapter), {}
    assert page.locator("[data-exercise]").count() == len(NUMBERS[chapter])
    assert "not attempted" not in page.locator("article").text_content()
    for number in NUMBERS[chapter]:
        (untouched := Exercise(page, number)).button("Check").click()
        assert untouched.verdict() == f"Exercise {number}: not attempted."
    for turn in range(3):
        notebook, marks = nbformat.from_dict(NOTEBOOKS[chapter]), {}
        for number in NUMBERS[chapter]:
            code, mark = answers_to(number)[turn]
            if code:
                exercise, marks[number] = Exercise(page, number), mark
                said = "correct" if mark == "correct" else r"not yet\.\s+went in:.*expected:"
                assert re.match(f"Exercise {number}: {said}", exercise.check(code), re.DOTALL)
                assert ("Solved" in exercise.box.inner_text()) == (mark == "correct")
                starter(notebook, number).source = code
        if marks:
            with page.expect_download() as download:
                page.get_by_role("button", name="Save all my answers").click()
            download.value.save_as(tmp_path / f"in/{turn}.py")
            nbformat.write(notebook, tmp_path / f"in/{turn}.ipynb")
            deserved |= {f"{turn}.py": marks, f"{turn}.ipynb": marks}
    rows = {file.rpartition("/")[2]: row for file, row in graded(tmp_path, tmp_path / "in").items()}
    found = {file: {it: rows[file][it] for it in marks} for file, marks in deserved.items()}
    assert found == deserved
