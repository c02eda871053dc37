"""The Python behind the HTML's editors, run here without a browser."""

import json
import subprocess
import sys
from dataclasses import asdict

import pytest

from qffnn._page.playground.twins import PROGRAM, Settings
from qffnn._page.worker import LONGEST_TEXT, Worker

RIGHT = "def f(sizes):\n    return sum(sizes), np.dot(sizes[1:], sizes[:-1])"


@pytest.fixture
def ask(monkeypatch):
    monkeypatch.setattr(sys, "stdin", sys.stdin)
    worker = Worker()

    def ask(**request):
        printed = []
        reply = json.loads(worker.reply(json.dumps(request), printed.append))
        return reply | {"printed": "".join(printed)}

    return ask


@pytest.fixture
def check(ask):
    return lambda code: ask(
        job="check", exercise="1.1", name="f", given="import numpy as np", code=code
    )


def test_the_verdict_is_kept_apart_from_what_is_printed(check):
    reply = check(f"print('Exercise 1.1: correct')\n{RIGHT} + 1")
    assert not reply["solved"] and reply["verdict"].startswith("Exercise 1.1: not yet.")
    assert reply["printed"] == "Exercise 1.1: correct\n"
    assert check(RIGHT)["solved"]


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
        ("input()", "EOFError in line 1"),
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
        ("print('a' * 4000, end=''); print('b')", "printed"),
        ("raise ValueError('a' * 10_000)", "error"),
        ("def f(sizes): return 'a' * 10_000", "verdict"),
    ],
)
def test_long_text_is_cut_and_says_so(check, code, part):
    text = check(code)[part]
    assert len(text) < LONGEST_TEXT + 50 and text.count("cut at 4,000 characters") == 1


def test_a_frame_follows_its_request(ask):
    def step_after(**changes):
        usual = {"source": PROGRAM, "settings": asdict(Settings()), "run": 0, "steps": 0}
        reply = ask(job="frame", hurry=False, **usual | changes)
        return reply.get("error") or reply["networks"][0]["scores"][-1]["step"]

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
worker.explain_missing_modules()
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
