"""What the build hands to the editors, and what it does when it cannot fetch their parts."""

import io
import json
import os
import re
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.docutils import docutils_namespace

ROOT = Path(__file__).parents[1]


@pytest.fixture
def extension(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "book/_ext")
    return import_module


def test_an_exercise_is_given_the_earlier_definitions_that_need_only_numpy(extension, tmp_path):
    cells = [
        "import numpy as np\nfrom scipy.linalg import expm\nfrom numpy.linalg import inv, norm",
        "H = np.eye(2)\nscale = 2\nx = 1\nK = 1\nK += 1\nV = np.ones(2)\nV[0] = 0",
        "def unit(v):\n    return scale * v / norm(v)\n\ndef twice(v):\n    return 2 * unit(v)",
        "def flow(A):\n    return expm(A)\n\ndef flows(A):\n    return [flow(a) for a in A]",
        "def stale():\n    return K\n\ndef f():\n    return 'the answer'",
        'from qffnn.exercises import check\n\n\ndef f(v):\n    return ...\n\n\ncheck("1.1", f)',
        "def later():\n    pass",
    ]
    nbformat.write(
        new_notebook(cells=list(map(new_code_cell, cells))), path := tmp_path / "a.ipynb"
    )
    exercise = extension("live_exercises").exercises_in(path)["1.1"]
    assert (exercise["name"], exercise["starter"]) == ("f", "def f(v):\n    return ...")
    needs = {each["name"]: each["needs"] for each in exercise["given"]}
    assert list(needs) == ["np", "inv", "norm", "H", "scale", "unit", "twice"]
    assert needs["twice"] == ["norm", "scale", "unit"]


def test_nothing_is_offered_that_needs_an_object_which_is_not(extension, tmp_path):
    cells = [
        "class Tree:\n    def __init__(self):\n        self.n = 1",
        "def size(tree, x):\n    return tree.n + x.size\n\ndef deep(tree):\n    return tree.depth",
        'def f():\n    return 1\n\ncheck("1.1", f)',
        'def g():\n    return ...\n\ncheck("B.2", g)',
    ]
    notebook = new_notebook(cells=list(map(new_code_cell, cells)))
    notebook.cells[2].metadata.tags = ["solution"]
    nbformat.write(notebook, path := tmp_path / "a.ipynb")
    given = extension("live_exercises").exercises_in(path)["B.2"]["given"]
    origins = {each["name"]: each.get("solution_of") for each in given}
    assert origins == {"Tree": None, "size": None, "f": "1.1"}


@pytest.mark.parametrize("path", sorted(ROOT.glob("book/*.ipynb")), ids=lambda path: path.stem)
def test_all_that_an_exercise_is_given_can_be_defined(extension, path):
    for exercise in extension("live_exercises").exercises_in(path).values():
        sources = [*(each["source"] for each in exercise["given"]), exercise["starter"]]
        exec("\n".join(sources), namespace := {"__name__": "__main__"})
        assert callable(namespace[exercise["name"]]) and "np" in namespace


def test_every_part_is_pinned_by_its_hash_and_names_no_registry():
    locked = json.loads((ROOT / "book/_live/package-lock.json").read_text(encoding="utf-8"))
    del locked["packages"][""]
    assert all("integrity" in it and "resolved" not in it for it in locked["packages"].values())
    assert re.search("--hash=sha256:[0-9a-f]{64}", (ROOT / "book/_live/numpy.txt").read_text())


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for npm is a shell script")
@pytest.mark.parametrize(
    "npm, told",
    [(None, "Install Node.js"), ("echo 'npm error code ENOTFOUND' >&2; exit 1", "with a network")],
)
def test_without_its_parts_the_book_is_static_unless_they_are_required(
    extension, tmp_path, monkeypatch, npm, told
):
    (tmp_path / "conf.py").write_text("extensions = ['live_pages']")
    (tmp_path / "index.rst").write_text("Title\n=====\n")
    for name in ("npm", "node") if npm else ():
        (tmp_path / name).write_text(f"#!/bin/sh\n{npm}")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))

    def build():
        log, warnings, out = io.StringIO(), io.StringIO(), tmp_path / "_build"
        with docutils_namespace():
            folders = tmp_path, tmp_path, out / "html", out / "doctrees"
            Sphinx(*folders, "html", status=log, warning=warnings).build()
        return log.getvalue(), warnings.getvalue()

    monkeypatch.delenv("QFFNN_REQUIRE_LIVE", raising=False)
    log, warnings = build()
    (line,) = [line for line in log.splitlines() if "will not run" in line]
    assert told in line and "will not run" not in warnings
    assert "live/" not in (tmp_path / "_build/html/index.html").read_text(encoding="utf-8")
    monkeypatch.setenv("QFFNN_REQUIRE_LIVE", "1")
    with pytest.raises(SphinxError, match=told):
        build()
