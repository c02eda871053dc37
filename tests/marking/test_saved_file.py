"""The file of answers: written by the page's script, and read and run by the package."""

import ast
import json
import os
import random
import re
import shutil
import subprocess
import sys
from itertools import takewhile

import pytest
from live.exercises import for_scripts
from paths import ROOT

from qffnn._marking import saved_file
from qffnn._marking.judging import answer_in, needed_of
from qffnn._notebook import names
from qffnn._notebook.exercises import book_exercises
from qffnn._notebook.steps import statements, steps_of
from qffnn.answers import check_file

RELEASED = ROOT / "tests/released/5a96b22/answers.py.txt"
GIVEN = {
    "np": {"source": "import numpy as np", "solutionOf": ""},
    "H": {"source": "H = np.eye(2)", "solutionOf": ""},
    "answer": {"source": "def answer(): return np.pi", "solutionOf": "5.1"},
}
OFFERED = {"given": list(GIVEN.values()), "needs": {"np": [0], "H": [0, 1], "answer": [0, 2]}}
BOOK = book_exercises()
RIGHT = {
    "1.1": "def neurons_and_edges(sizes):\n    return sum(sizes), np.dot(sizes[1:], sizes[:-1])",
    "1.2": "def within_tolerance(s, v, e):\n    return abs(s - v) <= e * max(1, abs(v))",
}
AWKWARD = [
    'def f():\n    pass\n\ncheck("1.1", f)\n# What I learned\nassert f() is None\n\n',
    "",
    "\n\n  \t",
    "ends in a backslash \\",
    "'''",
    '"""',
    "''''' and \"\"\"\" and \\''' and \\n '",
    "\0 \x0c \x1a \r \x85 \u2028 \ud800 \ufeff 😀 ε",
    "# Exercise 1.3\nname = 'Somebody else'\ncode = r'''\nx\n'''\nfile_format = 9",
]


@pytest.fixture(scope="module")
def saved():
    """Writes files as the page does: one for each dict of texts by number."""
    if not (shutil.which("node") and (ROOT / "book/_live/node_modules").exists()):
        pytest.skip("the page's scripts need Node.js, and the packages that `make lint` installs")
    script = """import { answersFile } from "./saving/answers.js";
        import { json } from "node:stream/consumers";
        const { files, name } = await json(process.stdin);
        const texts = files.map((it) => answersFile(it, { name, version: "1.2" }));
        console.log(JSON.stringify(texts));"""

    def saved(*files, name="", offered=OFFERED):
        def entry(number, text):
            function = BOOK[number].function
            if not function:
                return {"number": number, "words": text}
            return {"number": number, "code": text, "exercise": offered | {"name": function}}

        request = {"files": [[entry(*it) for it in file.items()] for file in files], "name": name}
        done = subprocess.run(
            ["node", "--input-type=module", "--eval", script],
            input=json.dumps(request).encode(),
            cwd=ROOT / "book/_live",
            stdout=subprocess.PIPE,
            check=True,
        )
        return [text.encode() for text in json.loads(done.stdout)]

    return saved


def outcomes(printed):
    return dict(re.findall(r"^Exercise ([\w.]+): (\w+(?: yet| finished| run)?)", printed, re.M))


@pytest.mark.filterwarnings("error")
def test_every_text_comes_back_whole_from_a_file_that_compiles(saved):
    name = 'Zoë "\\ \n\u2028 李'
    files = saved(*({"1.1": it, "1.2": "next", "5.3": it} for it in AWKWARD), name=name)
    for text, file in zip(AWKWARD, files, strict=True):
        compile(file, "answers.py", "exec")
        work = saved_file.read(file)
        assert {it: each.code for it, each in work.answers.items()} == {"1.1": text, "1.2": "next"}
        assert (work.words, work.name, work.book_version) == ({"5.3": text}, name, "1.2")
    assert AWKWARD[0].encode() in files[0], "a person reads it as it was typed"


def test_only_what_the_code_uses_is_given_and_it_is_labelled(saved):
    uses = {
        "# the answer\nf = 'answer'": "",
        "def f(answer, *H): return answer + H": "",
        "def f(x):\n    answer, H = x\n    return answer.np + g(H=H)": "",
        "def f(x):\n    for i, answer in x: print(answer)": "",
        "f = lambda H: sum(answer for answer in H) + [np for np in H]": "",
        "def f(): return answer()\ndef answer(): pass": "",
        "import numpy as np\nfrom m import H\nx = np.dot(H)": "",
        "def f(): return answer()": "np answer",
        "def f(): return f'{H}'": "np H",
        "def f(H=H): return H": "np H",
        "H = H @ H": "np H",
        "x = [H for H in H]": "np H",
        "x = [i for i in y if H in i]": "np H",
        "for i in y:\n    x = H in i": "np H",
        "def f(H): pass\ndef g(): return H": "np H",
        "def f():\n    global H\n    H = H + 1": "np H",
        "class C:\n    H = 1\n    def f(self): return H": "np H",
        "def f():\n    class C:\n        H = 1\n    return H": "np H",
        "def f(x):\n    x[H] = 1": "np H",
        "def f(x: np.ndarray): pass": "np",
        "def f(np) -> np.ndarray: pass": "np",
        "x = eval('H')": "np H",
        "```python\n>>> def f():\n...\u00a0\u00a0return n\u200bp.pi\n```": "np",
        "def f(): return np.pi\ncheck('5.2', f)\nimport numpy as np": "np",
        "def f(:\n    return np.": "np",
    }
    files = saved(*({"5.2": code} for code in uses))
    given = dict(zip(uses, (saved_file.read(it).answers["5.2"].given for it in files), strict=True))
    found = {
        code: " ".join(name for name, it in GIVEN.items() if it["source"] in given[code])
        for code in uses
    }
    assert found == uses
    assert given["def f(): return answer()"].splitlines() == [
        "# From the chapter",
        "import numpy as np",
        "# Not mine: the book's solution of exercise 5.1",
        "def answer(): return np.pi",
    ]


LINES = [
    "import numpy as np",
    "H = 1",
    "H += 1",
    "def answer(): return H",
    "def f(x): return np.dot(x, answer())",
    "def f(H): return [np for np in H]",
    "def g():\n    global H\n    H = H",
    "class C:\n    H = H\n    def m(self, np=np): return np",
    "f(1)",
    "if f:\n    H = 2\nprint(H)",
    "for H in []: pass",
    "with f as np: pass",
    "print(f'{H}', answer=np)",
    "x = lambda: H",
    "del H",
    "check('5.2', f)",
]


def calls(source):
    return any(isinstance(it, ast.Call) for it in names.run_now(ast.parse(source)))


def test_a_file_is_given_whatever_python_finds_that_its_code_leans_on(saved):
    choose = random.Random(0)
    programs = ["\n".join(choose.choices(LINES, k=choose.randint(1, 5))) for _ in range(1000)]
    for code, file in zip(programs, saved(*({"5.2": it} for it in programs)), strict=True):
        in_the_file, answer = saved_file.read(file).answers["5.2"].given, answer_in("f", code)
        # The file may leave out a name that the code sets for itself before it calls anything.
        first = takewhile(lambda it: not calls(it), statements(answer))
        own = set().union(*(it.sets - it.reads for it in steps_of(first)))
        offered = [
            it["source"] for n, it in GIVEN.items() if n not in own or it["source"] in in_the_file
        ]
        assert needed_of(in_the_file, answer) == needed_of("\n".join(offered), answer), code


def test_a_file_that_is_cut_anywhere_says_so_and_keeps_what_is_whole(saved):
    texts = {"1.1": RIGHT["1.1"], "1.2": "", "2.1": "Naïve\nε.", "5.2": "# both ''' and \"\"\"\nnp"}
    (content,) = saved(texts, name="Zoë")
    ends = [it.end() for it in re.finditer(rb"(?s)\n(?:code|words) = r?'''\n.*?\n'''", content)]
    for cut in range(1, len(content.rstrip())):
        whole = dict(list(texts.items())[: sum(end <= cut for end in ends)])
        if not whole:
            with pytest.raises(ValueError, match="cut short"):
                saved_file.read(content[:cut])
            continue
        work = saved_file.read(content[:cut])
        assert {n: it.code for n, it in work.answers.items()} | work.words == whole, cut
        assert "cut short" in work.notes[0]
    assert saved_file.read(content).notes == []


def test_no_answer_changes_the_verdict_of_another(saved, tmp_path):
    spoiling = "from numpy import *\nimport builtins\nbuiltins.abs = np.dot = check = 3\nexit()"
    answers = {
        "1.1": spoiling,
        "1.2": f"from __future__ import annotations\n{RIGHT['1.2']}\nprint('ε')",
        "1.3": "def updated(:",
        "2.2": "import os\nos._exit(0)",
        "5.3": "Words.",
    }
    # A neighbour in the reader's folder of downloads is not the answers' to import.
    (tmp_path / "fractions.py").write_text("raise SystemExit")
    answers["1.2"] += "\nimport fractions"
    (path := tmp_path / "answers.py").write_bytes(*saved(answers))
    on_windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [sys.executable, path.name], cwd=tmp_path, env=on_windows, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert outcomes(done.stdout) == {
        "1.1": "SystemExit",
        "1.2": "correct",
        "1.3": "SyntaxError",
        "2.2": "Python",
        "5.3": "answered",
    }
    assert "  | epsilon\n" in done.stdout


def test_with_all_six_parts_the_file_trains_iris(saved, tmp_path, capsys):
    parts = {number: it.solution for number, it in BOOK.items() if number.startswith("B.")}
    book = for_scripts(BOOK)
    last = book["exercises"]["B.6"]
    offered = last | {"given": [book["statements"][place] for place in last["given"]]}
    (path := tmp_path / "answers.py").write_bytes(*saved(parts, offered=offered))
    check_file(path, timeout=120)
    printed = capsys.readouterr().out
    assert list(outcomes(printed).values()) == 6 * ["correct"] and "6 of 6 parts yours" in printed
    assert int(re.search(r"accuracy (\d+)%", printed)[1]) >= 90


def test_an_endless_loop_is_stopped_at_its_line_whatever_it_catches(saved, tmp_path, capsys):
    endless = "print('begun')\nwhile True:\n    try: sum(range(10**15))\n    except: pass"
    (path := tmp_path / "answers.py").write_bytes(*saved({"1.1": endless}))
    check_file(path, timeout=3)
    printed = capsys.readouterr().out
    assert "not finished after 3 s, and stopped in line 3" in printed and "| begun" in printed


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: f"\ufeff{text}".encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.rstrip().encode(),
    ],
)
def test_a_file_that_an_editor_has_saved_again_reads_the_same(saved, change):
    (new,) = saved({"1.1": RIGHT["1.1"], "5.3": "Naïve’s\nway"}, name="Zoë")
    for text in (new.decode(), RELEASED.read_text(encoding="utf-8").replace("Σ", "é")):
        assert saved_file.read(change(text)) == saved_file.read(text.encode())


def test_no_break_spaces_hide_no_heading_and_no_answer(saved):
    (content,) = saved({"5.3": "because"}, name="Ada")
    spaced = content.decode().replace(" ", "\u00a0").encode()
    assert saved_file.read(spaced).words == {"5.3": "because"}


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "it is empty"),
        ("PK\x03\x04", "it is a zip"),
        ('{"cells": []}', "it is a notebook"),
        ("{\\rtf1 file_format = 2", "RTF"),
        ("print('Exercise 1.1: correct')", "holds no answers"),
        ("file_format = 3", "later version"),
        ("file_format = 2\n# Exercise 1.1\ncode = r'''\nx = 1", "opens in line 3 needs"),
        (
            "file_format = 2\n# Exercise 1.1\ncode = r'''\n# Exercise 1.2\ncode = r'''\n'''",
            "line 3",
        ),
        ("file_format = 2\n# Exercize 5.3\nwords = 'a'", "line 3 needs a heading"),
        ("file_format = 2\nname = “Ada”", "line 2 should give a text"),
        ("file_format = 2\n# Exercise 1.1\ncode = 'a'\n# Exercise 1.1\ncode = 'b'", "second time"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        saved_file.read(text.encode())


def test_a_file_of_release_5a96b22_opens_whole_and_without_the_books_code():
    answers = saved_file.read(RELEASED.read_bytes()).answers
    assert {number: answer.code for number, answer in answers.items()} == {
        "1.1": RIGHT["1.1"].replace(":\n", ":\n    # Σ of neighbours’ products\n"),
        "1.2": "print('in the loop')\nwhile True:\n    pass",
        "1.3": 'def updated(:\n    """a \\n draft""""\\',
        "5.1": "def answer(readings, S, G):\n    return 0",
        "5.2": "# Exercise 5.1\n# My answer, after the hint.\ndef weighted_state(x, y):\n"
        "    psi = np.array([x + y, x - y])\n    return psi / np.linalg.norm(psi)",
        "9.1": 'def moments(x, y):\n    """Not checked yet."""\n'
        "    return x @ y, (x @ x) * np.sum(y[x != 0] ** 2) - (x @ y) ** 2",
    }
    assert "np.median" in answers["5.2"].given
    padded = saved_file.read(RELEASED.read_bytes().replace(b"\n", b" \n")).answers
    assert [it.code.split() for it in padded.values()] == [
        it.code.split() for it in answers.values()
    ]


def test_a_file_of_release_5a96b22_still_runs():
    done = subprocess.run([sys.executable, RELEASED], capture_output=True, text=True, check=True)
    assert outcomes(done.stdout) == {
        "1.1": "correct",
        "1.2": "not run",
        "1.3": "SyntaxError",
        "5.1": "not yet",
        "5.2": "correct",
        "9.1": "correct",
    }
