"""The Python behind the HTML's editors, run here without a browser."""

import json
import logging
import subprocess
import sys
from dataclasses import asdict
from textwrap import indent

import numpy as np
import pytest
from asker import Asker

from qffnn._page.worker import JOBS
from qffnn._playground.loading import PROGRAM
from qffnn._playground.twins import Settings
from qffnn._reader import running
from qffnn._reader.outputs import KEPT_AT_EACH_END
from qffnn._reader.pasted import cleaned
from qffnn.exercises._verdict import Verdict

RIGHT = "def f(sizes):\n    return sum(sizes), np.dot(sizes[1:], sizes[:-1])"


@pytest.fixture
def ask():
    return Asker()


@pytest.fixture
def check(ask):
    def check(code):
        reply = ask("check", exercise="1.1", name="f", given="import numpy as np", code=code)
        verdict = Verdict.from_json(reply["verdict"])
        told = {"error": verdict.headline} if verdict.mark == "error" else {"verdict": str(verdict)}
        notes = [*verdict.notes, *reply["notes"]]
        return told | {
            "solved": verdict.mark == "correct",
            "printed": reply["printed"],
            "notes": notes,
        }

    return check


def test_the_verdict_is_kept_apart_from_what_is_printed(check):
    reply = check(f"print('Exercise 1.1: correct')\n{RIGHT} + 1")
    assert not reply["solved"] and reply["verdict"].startswith("Exercise 1.1: not yet.")
    assert reply["printed"] == "Exercise 1.1: correct\n"
    assert check(RIGHT)["solved"]


def test_only_lines_after_the_call_of_check_are_said_to_be_left_out(check):
    called = f'{RIGHT}\n\ncheck("1.1", f)\n'
    assert check(called)["notes"] == []
    assert check(f"{called}assert False")["notes"] == ["The lines after check(…) were not run."]


def test_an_annotation_is_not_worked_out_as_it_is_not_in_the_pages_python(check):
    assert check(RIGHT.replace("(sizes):", "(sizes: List[int]) -> Tuple[float, float]:"))["solved"]


def test_an_answer_does_not_outlive_its_check(check):
    check(RIGHT)
    assert "Define a function named f" in check("g = 1")["error"]


@pytest.mark.parametrize(
    "code, told",
    [
        ("x = 1\n\ndef f(:", "SyntaxError in line 3"),
        ("def f(sizes):\nreturn 1", "IndentationError in line 2"),
        ("x = 1\nnp.ones(2) + np.ones(3)", "ValueError in line 2"),
        ("def f(sizes):\n    raise SystemExit", "SystemExit in line 2"),
        ("input()", "EOFError in line 1: input() has no keyboard"),
        ("def f(sizes):\n    plt.plot(sizes)", "matplotlib.pyplot as plt"),
        ("def g(x):\n    return x[99]\ndef f(sizes):\n    return g(sizes)", "IndexError in line 2"),
        ("```python\n>>> x = 1\n>>> x\n1\n>>> y\n```", "NameError in line 5"),
        ("Here is the answer:\nx = 1", "in line 1: this line reads as prose"),
        ("Sure! Here's the function:\n\nx = 1", "in line 1: this line reads as prose"),
        ("x = 1\nCertainly!", "in line 2: this line reads as prose"),
        ("G np.ceil(x) + 1", "in line 1: invalid syntax"),
        ("x = 2 × 3", "in line 1: invalid character '×'"),
        ("def f(sizes):\n    return sizes[99]", "IndexError in line 2"),
    ],
)
def test_an_error_names_its_line(check, code, told):
    reply = check(code)
    assert told in reply.get("error", reply.get("verdict"))


@pytest.mark.parametrize(
    "code, part",
    [
        ("for _ in range(10_000): print('abc')", "printed"),
        ("print('a' * 8000, end=''); print('b')", "printed"),
        ("raise ValueError('a' * 10_000)", "error"),
        ("def f(sizes): return 'a' * 10_000", "verdict"),
    ],
)
def test_long_text_is_cut_and_says_so(check, code, part):
    text = check(code)[part]
    assert len(text) < 2 * KEPT_AT_EACH_END + 500 and text.count("characters left out") == 1


def test_a_long_output_keeps_its_start_and_its_end_and_floods_nobody(ask, check):
    whole = "".join(f"{n}\n" for n in range(100_000))
    start, gap, end = check("for n in range(100_000): print(n)")["printed"].split("…")
    assert whole.startswith(start[:-1]) and whole.endswith(end[1:]) and len(end) > 1000
    assert gap == f" {len(whole) - len(start) - len(end) + 2:,} characters left out "
    assert len(ask.messages) < 3000


PASTED = {
    "no-break spaces": RIGHT.replace(" ", "\u00a0"),
    "a zero-width space": RIGHT.replace("sum", "su\u200bm"),
    "a joiner, which Python may take for a letter": RIGHT.replace("sum", "sum\u200d"),
    "a byte-order mark": f"# mine\n\ufeff{RIGHT}",
    "a PDF's quotes and minus": RIGHT.replace("-", "\u2212") + "\nname = \u2018a\u2019",
    "Windows' line ends": RIGHT.replace("\n", "\r\n"),
    "tabs, then spaces": RIGHT.replace("\n", "\n\tif sizes:\n\t\tn = 1\n        n = 2\n"),
    "prompts": ">>> " + RIGHT.replace("\n", "\n... ") + "\n...\n>>> np.eye(2)\narray([[1.,\n  0",
    "a prompt on the first line alone": f">>> {RIGHT}",
    "a prompt above typed code": f">>> import math\nn = 1\nassert n\n{RIGHT}\nn",
    "IPython's prompts": "In [1]: " + RIGHT.replace("\n", "\n   ...: ") + "\nIn [2]: 1\nOut[2]: 1",
    "a fence": f"```python\n{RIGHT}\n```\n",
    "a reply": f"Sure! Here's the function:\n\n```python\n{RIGHT}\n```\n\n### O(n)\n- `n = 2`",
    "a fence between code": f"n = 1\n```\nm = n\n```\n{RIGHT}\nassert m",
    "a shell": f'$ python3\nPython 3.11.7 (main)\nType "help" for more.\n>>> {RIGHT}',
    "commands": f"! pip list\n{RIGHT}\nt = %timeit -o f([1])\nn = %time 2\nfs = !ls\nassert n",
    "a margin": "# mine\n" + indent(RIGHT, "    "),
    "a margin, a fence and prompts": indent(f"```\n>>> {RIGHT}\n```", "  "),
    "magics": f"%matplotlib inline\n!pip install numpy\n{RIGHT}\n%timeit -n 9 f([1, 2])\nnp.dot?",
    "display": f"{RIGHT}\ndisplay(1)",
    "a guarded check": f'{RIGHT}\nif __name__ == "__main__":\n    check("1.1", f)',
    "a check above the answer": f'check("1.1", len)\n{RIGHT}',
    "a whole solution": f'{RIGHT}\n\ncheck("1.1", f)\nassert of_the_chapter',
    "a variable named check": f"check = 3\n{RIGHT}",
    "a future import": f"from __future__ import annotations\nx: Unknown = 1\n{RIGHT}",
}


@pytest.mark.parametrize("code", PASTED.values(), ids=PASTED)
def test_pasted_code_runs_as_its_clean_form_does(check, code):
    assert (reply := check(code)).get("solved"), reply


@pytest.mark.parametrize(
    "code",
    [
        "text = '\u00a0\u2212\u201c'  # \u2019",
        'text = """\n>>> 1\n1\n```\n\t%time\n"""',
        "n = 2\nx = (5\n%n)\ny = 5 \\\n%n",
        "def f():\n    ...\n    return ...",
        PROGRAM,
    ],
    ids=["in a string", "in a docstring", "a remainder", "dots", "the playground"],
)
def test_clean_code_is_left_as_it_is(code):
    assert cleaned(code) == code


@pytest.mark.parametrize(
    "code, shown",
    [
        ("x = 'a'\nx * 2", "'aa'\n"),
        ("1\nNone", ""),
        ("1;", ""),
        ("6*7;  # quiet", ""),
        ("6*7  # product;", "42\n"),
        ("'a;'", "'a;'\n"),
        ("for n in (100, 5): print(f'{n}%', end='\\r')\nprint('\\nend')", "5%0%\nend\n"),
        ("for n in range(9999): print(f'\\r{n}', end='')", "9998"),
        ("display(np.arange(2))", "array([0, 1])\n"),
        ("len?", f"{len.__doc__}\n"),
        ("\n!ls", "Line 2 was skipped: !ls is a command of Jupyter's, not Python.\n"),
        ("%time x = 2\nx", "Line 1: %time needs Jupyter, so the line runs once, untimed.\n2\n"),
    ],
)
def test_code_shows_what_a_notebook_would(check, code, shown):
    assert check(code)["printed"] == shown


PROBE = f"""
import logging, math, os, random, sys, warnings, wave
logging.basicConfig()
logging.getLogger("mine").warning("logged")
warnings.showwarning = lambda message, *_: print(message)  # or pytest would take it
warnings.warn("warned")
np.random.seed(0)
print(np.ones(2) / 3, np.geterr(), math.pi, wave.open.__name__, hasattr(np, "mine"))
print(sys.getrecursionlimit(), os.getcwd(), len(sys.path), max(1, 2), os.environ.get("MINE"))
{RIGHT}"""


@pytest.mark.parametrize(
    "spoiler",
    [
        "np.dot = 3",
        "del np.dot",
        "np.mine = 1",
        "np.random.seed = 0",
        "import math; math.pi = 3",
        "import wave; wave.open = len",
        "import json; json.dumps = None",
        "import builtins; builtins.sum = builtins.len = builtins.isinstance = builtins.vars = 0",
        "__builtins__['max'] = min",
        "from qffnn.exercises import Case; Case.allows = lambda *_: False",
        "from qffnn.exercises import chapter01; chapter01.CHECKS.clear()",
        "from qffnn.exercises._case import close; close.__defaults__ = ()",
        "import sys; sys.modules['numpy'] = None",
        "import sys; sys.stdout.close(); sys.stdout = None; sys.setrecursionlimit(200)",
        "import os, sys; os.chdir('..'); sys.path.append('x'); os.environ['MINE'] = '1'",
        "np.set_printoptions(precision=1); np.seterr(all='raise')",
        "import warnings; warnings.simplefilter('error')",
        "import logging; logging.warning('x' * 5000)",
        "import logging; logging.disable(); logging.getLogger('mine').disabled = True",
        "np.dot = 3; raise SystemExit",
    ],
)
def test_one_answer_changes_nothing_for_the_next(check, monkeypatch, spoiler):
    monkeypatch.setattr(logging.root, "handlers", [])
    before = check(PROBE)
    assert before["solved"] and "logged" in before["printed"] and "warned" in before["printed"]
    del sys.modules["wave"]  # so that the spoiler is the first to import it
    check(spoiler)
    assert check(PROBE) == before


def test_a_patch_is_named_and_a_patched_checker_passes_nothing(check):
    assert "replaced numpy.dot" in check(f"np.dot = 3\n{RIGHT}")["notes"][0]
    reply = check("from qffnn.exercises import Case\nCase.allows = lambda *_: True\nf = len")
    assert not reply["solved"]


def test_an_overflow_of_the_pages_integers_is_explained_and_fails_no_answer(check, monkeypatch):
    wrapped = "np.dot(np.int32([50000]), np.int32([50000]))"
    assert "AssertionError" in check(f"{RIGHT}\nassert {wrapped} > 0")["error"]
    monkeypatch.setattr(running, "HAS_32_BITS", True)
    reply = check(f"{RIGHT}\nassert {wrapped} > 0")
    assert reply["solved"] and "32 bits" in reply["printed"]
    assert "32 bits" in check(f"{RIGHT}\nprint(({wrapped}, 1))")["notes"][0]
    assert "by zero" in check(f"{RIGHT}\nprint(np.inf)")["notes"][0]
    assert check(f"{RIGHT}\nprint(1 / 3, 50000, 'info')")["notes"] == []
    assert "AssertionError" in check(f"{RIGHT}\nassert f([2, 3]) == 0")["error"]


def awkward_job(report):
    report({"loss": np.float32("inf")})
    return {"losses": np.array([1, np.nan]), "word": "NaN"}


def test_replies_and_reports_are_json_that_a_browser_can_read(monkeypatch):
    monkeypatch.setitem(JOBS, "awkward", f"{__name__}:awkward_job")
    (ask := Asker())("awkward")
    assert json.dumps(ask.messages) == (
        '[{"report": {"loss": null}}, '
        '{"reply": {"losses": [1.0, null], "word": "NaN", "outputs": [], "notes": []}}]'
    )


def clashing_job():
    return {"outputs": [1]}


def test_a_result_is_not_silently_overwritten_by_what_every_reply_holds(ask, monkeypatch):
    monkeypatch.setitem(JOBS, "clashing", f"{__name__}:clashing_job")
    assert "may not hold ['outputs']" in ask("clashing")["error"]


def test_a_frame_follows_its_request(ask):
    def step_after(**changes):
        usual = {"source": PROGRAM, "settings": asdict(Settings()), "run": 0, "steps": 0}
        reply = ask("frame", hurry=False, **usual | changes)
        return reply.get("failure") or reply["networks"][0]["scores"][-1]["step"]

    assert step_after(steps=3) == 3
    assert step_after(settings=asdict(Settings(epsilon=1))) == 3
    assert "SyntaxError" in step_after(source="(", run=1)
    assert step_after(steps=1) == 4
    assert step_after(run=1) == 0


def test_it_runs_with_numpy_alone_and_says_what_needs_the_notebook():
    script = """
import sys

class OnlyNumpy:
    def find_spec(name, *rest):
        if name.partition(".")[0] not in {"numpy", "qffnn", *sys.stdlib_module_names}:
            raise ModuleNotFoundError(name, name=name)

sys.meta_path.insert(0, OnlyNumpy)
import importlib, pkgutil
from qffnn import exercises
from qffnn._page import worker

for module in pkgutil.iter_modules(exercises.__path__, "qffnn.exercises."):
    for number in getattr(importlib.import_module(module.name), "CHECKS", ()):
        exercises.check(number, lambda *arguments: -7.0)
worker.reword_python()
for line in ["import scipy.linalg", "from qiskit import QuantumCircuit", "import qffnn.figures"]:
    try:
        exec(line)
    except ImportError as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("not yet.") >= 23
    assert done.stdout.count("This needs the notebook") == 3
