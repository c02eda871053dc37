"""`qffnn grade`, and the handout that `qffnn chapters` writes."""

import ast
import json
import re
import shlex
import sys

import nbformat
import pytest
from handing_in import RIGHT, WRONG, graded, hand_in, starter
from nbformat.v4 import new_code_cell
from paths import NOTEBOOKS, RELEASED

from qffnn._marking import grading, student_notebook, table
from qffnn._marking.judging import judge
from qffnn._marking.runner import outcomes_of
from qffnn._marking.work import Answer, Work
from qffnn._notebook import names
from qffnn._notebook.cells import book_folder, cells_in
from qffnn._notebook.exercises import STATED, book_exercises, exercises_in
from qffnn.cli import main

BOOK = book_exercises()


def work_in(notebook):
    return student_notebook.work_in(cells_in(json.dumps(notebook).encode()), BOOK)


def is_solved(work, number):
    answer = work.answers[number]
    while answer and judge(number, answer.function, answer.given, answer.code, 0).mark != "correct":
        answer = answer.otherwise
    return answer is not None


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("handout")
    assert main(["chapters", str(folder), "--no-solutions"]) == 0
    return folder


def test_a_file_of_release_5a96b22_is_marked_and_each_slip_costs_one_answer(tmp_path):
    options = "--timeout", 5, "--feedback", tmp_path
    (row,) = graded(tmp_path, RELEASED / "5a96b22/answers.py.txt", *options).values()
    assert list(row) == ["file", "name", *BOOK, "total", "version", "notes"]
    assert {number: row[number] for number in BOOK if row[number]} == {
        "1.1": "correct",
        "1.2": "timeout",
        "1.3": "error",
        "5.1": "wrong",
        "5.2": "correct",
        "9.1": "correct",
    }
    assert row["total"] == "3"
    feedback = (tmp_path / "answers.py.txt.feedback.txt").read_text(encoding="utf-8")
    assert "Exercise 1.3: SyntaxError in line" in feedback and "went in:" in feedback


def test_a_file_of_release_580e648_is_marked_as_its_page_ticked_it(tmp_path):
    options = "--timeout", 2, "--feedback", tmp_path, "--exercises", "1.1,1.3,5,9"
    (row,) = graded(tmp_path, RELEASED / "580e648/answers.py.txt", *options).values()
    marks = {"1.1": "correct", "1.3": "error", "5.1": "wrong", "5.2": "wrong", "5.3": "written"}
    assert {it: row[it] for it in BOOK if row.get(it)} == marks | {"9.1": "correct"}
    assert (row["name"], row["version"], row["notes"]) == ("Zoë Example", "0.5.0", "")


def test_an_answer_that_the_page_ticked_is_not_marked_down_in_silence(tmp_path):
    newer = RIGHT.replace("sum(s)", "int(f'{sum(s)}' + f'{''}') + 0 * 𝜋")
    path = hand_in(tmp_path / "a b.py", newer, heading="1.1, solved")
    (row,) = graded(tmp_path, path).values()
    assert row["1.1"] != "correct" and "says that 1.1 was solved" in row["notes"]
    command = shlex.split(row["notes"].partition("with uv installed: ")[2])
    if sys.version_info < (3, 14):
        assert f"Python 3.14, and this is 3.{sys.version_info.minor}" in row["notes"]
        assert command[:4] == ["uvx", "--python", "3.14", "--from"] and "://" in command[4]
        assert command[5:8] == ["qffnn", "grade", str(path)]


def test_nothing_but_a_right_answer_of_ones_own_earns_a_mark(tmp_path):
    checkers = "qffnn.exercises.chapter01"
    cases = {
        f"{WRONG}\nprint('Exercise 1.1: correct on all 8 inputs.')": "wrong",
        f"from qffnn.exercises import check\n{RIGHT}\ncheck('1.1', neurons_and_edges)": "correct",
        f"from qffnn.exercises import Case\nCase.allows = lambda *_: True\n{WRONG}": "wrong",
        f"{RIGHT}\ndef unused():\n    from qffnn.exercises import chapter01": "flagged",
        f"import sys\nsys.modules[{checkers[:9]!r} + {checkers[9:]!r}].CHECKS\n{RIGHT}": "flagged",
        f"# from {checkers} import CHECKS\n{RIGHT}": "correct",
    }
    for place, code in enumerate(cases):
        hand_in(tmp_path / f"in/{place}/answers.py", code)
    rows = graded(tmp_path, tmp_path / "in", "--exercises", "1.1")
    assert [row["1.1"] for row in rows.values()] == list(cases.values())
    assert checkers in rows["3/answers.py"]["notes"] and rows["3/answers.py"]["total"] == "0"


def test_the_workshops_own_part_is_flagged_however_it_is_fetched():
    module = "qffnn.exercises._workshop.solutions"
    code = f"import importlib\nTree = importlib.import_module({module!r}).Tree"
    ((_, outcome),) = outcomes_of([("B.1", Answer(code, "Tree"))], 0, 120)
    assert outcome.verdict.mark == "flagged" and module in outcome.verdict.headline


def test_the_work_that_the_teachers_page_sets_is_in_the_book():
    weeks = re.findall(r"Set `(.+?)`", (book_folder() / "teaching.md").read_text(encoding="utf-8"))
    assert len(weeks) == 4 and all(grading.chosen(BOOK, week) for week in weeks)


def test_the_seed_decides_the_inputs_and_an_answers_own_draws():
    drawing = "np.random.default_rng().random(), np.random.rand(), random.random(), hash('a')"
    code = f"import random, numpy as np\ndef neurons_and_edges(s): return {drawing}"

    def verdict(seed):
        ((_, outcome),) = outcomes_of([("1.1", Answer(code))], seed, 60)
        return outcome.verdict

    assert verdict(1) == verdict(1) != verdict(2)


def test_the_table_names_each_file_and_one_that_cannot_be_read_stops_nothing(tmp_path, capsys):
    hand_in(tmp_path / "ada.py", RIGHT, "Ada \x1b[2J")
    hand_in(tmp_path / ".ipynb_checkpoints/ada.py", WRONG)
    (tmp_path / "bob.ipynb").write_text('{"cells": [')
    assert main(["grade", str(tmp_path), str(tmp_path / "a*.py"), "--exercises", "1"]) == 0
    assert [re.split(" {2,}", line) for line in capsys.readouterr().out.splitlines()] == [
        ["file", "name", "1.1", "total"],
        ["ada.py", "Ada [2J", "correct", "1/3"],
        ["bob.ipynb", "-", "0/3"],
        ["bob.ipynb: Not marked: it is not a whole notebook. Save it again from Jupyter."],
    ]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@A1", "\t=1", "\r\n =1", "＝1", "a;=1"])
def test_no_name_is_a_formula_to_a_spreadsheet(name, tmp_path):
    row = grading.Marked({"file": name, "name": name}, book_version=name)
    table.write_csv(path := tmp_path / "a.csv", [row], {})
    text = path.read_text(encoding="utf-8")
    assert text.count("'") == 3 and not re.search(r'(^|[,;])[\s"]*[=+@＝-]', text, re.MULTILINE)


@pytest.mark.parametrize(
    "options, cause",
    [
        (["nobody.py"], "no file or folder nobody.py"),
        (["--exercises", "1.1,1.9"], "no exercise or chapter '1.9'"),
        (["--seed", "-1"], "seed must be"),
        (["--timeout", "0"], "timeout must be"),
        (["--jobs", "0"], "jobs must be"),
        (["--csv", "a.py"], "would write over"),
        (["--csv", "."], "is a folder"),
        (["--feedback", "a.py"], "needs a folder"),
        (["--csv", "a.py/marks.csv"], "--csv cannot write to"),
        (["--feedback", "a.py/back"], "--feedback cannot write to"),
    ],
)
def test_a_teachers_mistake_is_named(options, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    before = hand_in(tmp_path / "a.py", RIGHT).read_text()
    assert main(["grade", "a.py", *options]) == 1
    assert cause in capsys.readouterr().err and (tmp_path / "a.py").read_text() == before


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_earns_what_its_starters_hold_and_nothing_for_its_solutions(path, handout):
    set_here = exercises_in(cells_in(path.read_bytes()))
    if not set_here:
        with pytest.raises(ValueError, match="none of the book's exercises"):
            work_in(nbformat.read(path, 4))
        return
    notebook = nbformat.read(path, 4)
    assert work_in(notebook) == Work()
    for cell in notebook.cells:
        cell.metadata.clear()
    assert work_in(notebook) == Work()

    notebook = nbformat.read(handout / path.name, 4)
    checked = [number for number, exercise in set_here.items() if exercise.function]
    for number in checked:
        starter(notebook, number).source = BOOK[number].solution
    work = work_in(notebook)
    assert [number for number in checked if not is_solved(work, number)] == []


def test_an_answer_in_a_notebook_gets_its_helpers_and_not_its_neighbours_slips():
    notebook = nbformat.read(book_folder() / "01-networks.ipynb", 4)
    first, second, third = (starter(notebook, f"1.{n}") for n in (1, 2, 3))
    first.source = "from numpy import *\nnp.dot = abs = 3\nHALF = 0.5\n" + WRONG
    helper = "%time 1\nimport math\nONE = [0]\nONE[0] = 2 * HALF\nwhile True: pass"
    answer = "def mine(s, v, e):\n    return abs(s - v) <= e * max(ONE[0], math.fabs(np.dot(v, 1)))"
    second.source = 'check("1.2", mine)'
    place = notebook.cells.index(second)
    notebook.cells[place:place] = map(new_code_cell, [helper, "def broken(:", answer])
    third.source = 'check("1.3", updated)'
    work = work_in(notebook)
    assert [is_solved(work, f"1.{n}") for n in (1, 2, 3)] == [False, True, False]


def test_a_handout_is_filled_in_and_marked(handout, tmp_path):
    notebook = nbformat.read(handout / "05-ripe.ipynb", 4)
    starter(notebook, "5.2").source = BOOK["5.2"].solution
    notebook.cells[0].source += "Ada Lovelace"
    next(it for it in notebook.cells if "Your answer to 5.3" in it.source).source += "Nearly 19%."
    nbformat.write(notebook, path := tmp_path / "ada.ipynb")
    row = graded(tmp_path, path, "--exercises", "5", "--feedback", tmp_path)["ada.ipynb"]
    assert [row[f"5.{n}"] for n in (1, 2, 3)] == ["", "correct", "written"]
    assert row["name"] == "Ada Lovelace"
    assert not {"contributing.md", "benchmarks.md"} & {path.name for path in handout.iterdir()}
    assert "Nearly 19%." in (tmp_path / "ada.ipynb.feedback.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_handout_loses_its_solutions_and_nothing_that_it_needs(path, handout):
    nbformat.validate(notebook := nbformat.read(handout / path.name, 4))
    whole, left = nbformat.read(path, 4).cells, notebook.cells
    prose, kept = ("\n".join(it.source for it in cells) for cells in (whole, left))
    for fold in prose.split("<summary>Solution</summary>")[1:]:
        assert fold.partition("</details>")[0] not in kept
    for part in ("**Exercise ", "<summary>Hint", "<summary>Answer", "\n## "):
        assert kept.count(part) == prose.count(part)
    assert kept.count("<details>") == kept.count("</details>")
    unchecked = [it for it in STATED.findall(prose) if BOOK[it].takes_words]
    assert re.findall(r"Your answer to (\S+):", kept) == unchecked

    code = [cell for cell in whole if cell.cell_type == "code"]
    solutions = [cell for cell in code if "solution" in cell.metadata.get("tags", [])]
    assert [it for it in left if it.cell_type == "code"] == [
        it for it in code if it not in solutions
    ]
    lost, defined = set(), set()
    for cell in code:
        reads, binds = names.reads_and_binds(cell.source)
        binds |= names.imports(ast.parse(cell.source).body).keys()
        if cell in solutions:
            lost |= binds
        else:
            defined |= binds
            assert not reads & (lost - defined)
