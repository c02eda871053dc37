"""A notebook gets the mark that Jupyter gives it. A real kernel is the oracle."""

import json
import random

import nbformat
import pytest
from handing_in import RIGHT, WRONG, starter
from jupyter_client.manager import start_new_kernel
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_raw_cell
from paths import BOOK

from qffnn._commands.handout import without_solutions
from qffnn._marking.judging import judge
from qffnn._marking.student_notebook import work_in
from qffnn._notebook.cells import cells_in
from qffnn._notebook.exercises import book_exercises

CHECK = 'check("1.1", neurons_and_edges)'
BY_A_HELPER = "def neurons_and_edges(s):\n    return sum(s), edges(s)"
HELPER = "def edges(s):\n    return np.dot(s[1:], s[:-1]) + {}"
COMMENTED = "\n".join(f"# {line}" for line in WRONG.splitlines())
# The student's Python has this module, and the teacher's has not.
THEIRS = "only_the_student_has_it"
BEFORE = [
    "! echo hello\nimport numpy as np",
    "%time import numpy as np",
    "import numpy as np\n1 / 0",
    "%%time\nimport numpy as np",
]
INSIDE = [
    "",
    "! echo hello",
    "%matplotlib inline",
    f"import {THEIRS}",
    f"from {THEIRS} import *",
    "x = !echo 1",
    "len?",
]
ANYWHERE = [
    COMMENTED,
    f"%%writefile draft.py\n{WRONG}",
    f"from {THEIRS} import *",
    "print(dict(\n    neurons_and_edges=3,\n))",
    f'draft = """\n{WRONG}\n{CHECK}\n"""',
    "def broken(:",
    "t = %timeit -o -n1 -r1 1",
    "def other():\n    neurons_and_edges = 0",
]
AFTER = ["edges = 12", "np = None", "del neurons_and_edges", "sum = 0"]


def untidy(choose):
    slip = choose.choice([0, 0, 1])
    helper = HELPER.format(slip)
    answers = [
        [f"{WRONG if slip else RIGHT}\n{CHECK}"],
        [f"{BY_A_HELPER}\n{helper}\n{CHECK}\nedges = 12"],
        [HELPER.format(1 - slip), f"{BY_A_HELPER}\nassert not 'a test of mine'", helper, CHECK],
        [f"{RIGHT if slip else WRONG}\n{CHECK}", f"{WRONG if slip else RIGHT}\n{CHECK}"],
        [f"{helper}\ncheck('1.1', lambda s: (sum(s), edges(s)))"],
        [f"%%time\n{BY_A_HELPER}\n{helper}\n{CHECK}"],
    ]
    *first, last = choose.choice(answers)
    last = last if last.startswith("%%") else f"{choose.choice(INSIDE)}\n{last}"
    cells = [choose.choice(BEFORE), *first, last, *choose.sample(AFTER, 2)]
    for source in choose.sample(ANYWHERE, 3):
        cells.insert(choose.randint(0, len(cells)), source)
    return ["from qffnn.exercises import check", *cells]


@pytest.fixture(scope="module")
def jupyters_mark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    (folder / f"{THEIRS}.py").write_text("unrelated = 1")
    manager, client = start_new_kernel(cwd=str(folder), startup_timeout=600)

    def mark(sources):
        printed = []
        for source in ["%reset -f", *sources]:
            client.execute_interactive(
                source,
                stop_on_error=False,
                output_hook=lambda it: printed.append(it["content"].get("text", "")),
            )
        *_, last = (it for it in "".join(printed).splitlines() if it.startswith("Exercise 1.1:"))
        return "correct" if "correct" in last else "wrong"

    yield mark
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def work_of(notebook):
    return work_in(cells_in(json.dumps(notebook).encode()), book_exercises())


def mark_of(answer):
    return judge("1.1", answer.function, answer.given, answer.code, 0).mark


@pytest.mark.xdist_group("a student's kernel")
@pytest.mark.parametrize("seed", range(80))
def test_an_untidy_notebook_gets_the_mark_that_a_kernel_gives(seed, jupyters_mark):
    sources = untidy(random.Random(seed))
    work = work_of(new_notebook(cells=list(map(new_code_cell, sources))))
    assert mark_of(work.answers["1.1"]) == jupyters_mark(sources), sources


def handout(name):
    return nbformat.reads(without_solutions((BOOK / f"{name}.ipynb").read_bytes()).decode(), 4)


def test_an_answer_above_the_starter_or_mended_after_its_check_is_found():
    notebook = handout("01-networks")
    place = notebook.cells.index(cell := starter(notebook, "1.1"))
    notebook.cells.insert(place, new_code_cell(f"{RIGHT}\n{CHECK}"))
    assert mark_of(work_of(notebook).answers["1.1"]) == "correct"
    notebook.cells[place].source, cell.source = f"{WRONG}\n{CHECK}", RIGHT
    answer = work_of(notebook).answers["1.1"]
    assert (mark_of(answer), mark_of(answer.otherwise)) == ("wrong", "correct")
    assert "unchecked" in answer.otherwise.note


@pytest.mark.parametrize(
    "cell",
    [
        new_markdown_cell(f"```python\n{RIGHT}\n```"),
        new_raw_cell(RIGHT),
        new_code_cell(f"%%writefile a.py\n{RIGHT}"),
        new_code_cell(COMMENTED),
    ],
)
def test_an_answer_that_jupyter_would_not_run_gets_a_note(cell):
    notebook = handout("01-networks")
    notebook.cells.insert(place := notebook.cells.index(starter(notebook, "1.1")) + 1, cell)
    work = work_of(notebook)
    assert not work.answers and f"1.1 was not marked: in cell {place + 1}," in work.notes[0]


@pytest.mark.parametrize(
    "above, label, below",
    [
        ([], "**Your answer to 5.3:**", [new_markdown_cell("Because.")]),
        ([], "**Your answer to 5.3:**", [new_raw_cell("Because.")]),
        ([], "**Your answer to 5.3:**", [new_code_cell("Because.")]),
        ([new_markdown_cell("Because.")], "**Your answer to 5.3:**", []),
        ([], "Because.", []),
        ([], "Because.\n\n**Your answer to 5.3:**", []),
        ([], "**Your answer to 5.3: Because.**", []),
        ([], "### your answer to 5.3\nBecause.", []),
    ],
)
def test_words_are_found_below_over_and_inside_their_label(above, label, below):
    notebook = handout("05-ripe")
    place, cell = next(it for it in enumerate(notebook.cells) if "answer to 5.3" in it[1].source)
    cell.source = label
    notebook.cells[place : place + 1] = [*above, cell, *below]
    assert work_of(notebook).words == {"5.3": "Because."}
