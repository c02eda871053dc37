"""A name means one thing in a chapter, so that any cell can be run again after Run All."""

import ast
import json
from collections import defaultdict

import pytest
from paths import NOTEBOOKS

from qffnn._notebook.names import Changes, reads_and_binds


def names_with_two_meanings(cells):
    """Those that pass between cells and are given a value in several, or changed in place by one.

    A starter does not count.
    """
    shared, homes, changed = set(), defaultdict(int), set()
    changes = Changes()
    for code in cells:
        taken, bound = reads_and_binds(code)
        shared |= taken
        changed |= (changes.by_cell(code) - bound) & homes.keys()
        is_starter = any(
            isinstance(node, ast.Constant) and node.value is ... and "check(" in code
            for statement in ast.walk(ast.parse(code))
            if isinstance(statement, ast.Return | ast.Expr | ast.Assign)
            for node in [statement.value]
        )
        for name in () if is_starter else bound:
            homes[name] += 1
    return sorted(changed | {name for name in shared if homes[name] > 1})


@pytest.mark.parametrize(
    "cells, expected",
    [
        (["p = 0.2", "print(p)", "p = [1, 2]"], ["p"]),
        (["p = 0.2", "print([p for _ in 'ab'])", "for p in (1, 2): pass"], ["p"]),
        (["G = 4\ndef f(): return G", "G = 8"], ["G"]),
        (["total = 0", "total += 1"], ["total"]),
        (["x = 1", "x = x + 1"], ["x"]),
        (["for i in 'ab': print(i)", "i = 3\nprint(i)"], []),
        (["def f(): return ...\ncheck('1.1', f)", "def f(): return 1", "f()"], []),
        (["model = make()", "cost = model.fit(raw).cost_"], ["model"]),
        (["model = make()", "other = model.set_params(rank=2)"], ["model"]),
        (["model = make()", "other = clone(model).fit(raw)"], []),
        (["net = make()", "losses = train(net, x)"], ["net"]),
        (["net = make()\ntrain(net, x)", "net.evaluate(x)"], []),
        (["net = make()", "for layer in net.layers: layer.bias -= 1"], ["net"]),
        (["runs = {}", "runs['a'] = 1"], ["runs"]),
        (["runs = {}", "runs |= {'a': 1}"], ["runs"]),
        (["seen = []", "seen.append(1)"], ["seen"]),
        (["pair = make()", "pair.h(0)\nprint(pair)"], ["pair"]),
        (["seen = []\ndef f(): seen.append(1)", "run(observers=[f])"], ["seen"]),
        (["def f(v): v[0] = 1", "x = [0]", "f(x)"], ["x"]),
        (["def f():\n    x = [0]\n    x[0] = 1", "x = [0]", "f()"], []),
        (["import numpy as np", "np.add(1, 2)"], []),
    ],
)
def test_a_second_meaning_would_be_noticed(cells, expected):
    assert names_with_two_meanings(cells) == expected


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_name_means_one_thing(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    assert names_with_two_meanings(code) == []
