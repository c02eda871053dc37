"""What the build hands to the editors, and what it does when it cannot fetch their parts."""

import io
import json
import os
import re

import pytest
from live import parts, plotting
from live.exercises import for_scripts
from paths import ROOT
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.docutils import docutils_namespace

from qffnn._notebook.cells import Cell
from qffnn._notebook.exercises import exercises_in


def offered(*cells):
    """Each cell is its source, or its source and a tag."""
    pairs = [(cell,) if isinstance(cell, str) else cell for cell in cells]
    found = for_scripts(
        exercises_in([Cell(source, tags=frozenset(tags)) for source, *tags in pairs])
    )
    *_, exercise = found["exercises"].values()
    given = [found["statements"][place] for place in exercise["given"]]
    return exercise, {name: [given[it] for it in made] for name, made in exercise["needs"].items()}


def test_an_exercise_is_given_all_above_it_that_the_page_can_make():
    exercise, needs = offered(
        "import numpy as np\nfrom scipy.linalg import expm\nfrom qffnn import L2Tree",
        "norm = np.linalg.norm\nK = 1\nK += 1\nV = np.ones(2)\nV[0] = 0\nprint(V)",
        "def unit(v):\n    return scale * v / norm(v)\n\nscale = 2",
        "def flow(A):\n    return expm(A)\n\ndef flows(A):\n    return [flow(a) for a in A]",
        "def f():\n    return 'the answer'",
        'from qffnn.exercises import check\n\n\ndef f(v):\n    return ...\n\n\ncheck("1.1", f)',
        "def later():\n    pass",
    )
    assert (exercise["name"], exercise["starter"]) == ("f", "def f(v):\n    return ...")
    assert list(needs) == ["np", "L2Tree", "norm", "K", "V", "unit", "scale"]
    assert exercise["defined"] == ["np", "L2Tree", "unit"]
    exec("\n".join(it["source"] for name in ("K", "V", "unit") for it in needs[name]), made := {})
    assert (made["K"], made["unit"](made["V"]).tolist()) == (2, [0, 2])


def test_an_earlier_solution_is_labelled_and_no_part_of_the_workshop_is_given_another():
    _, needs = offered(
        'def f():\n    return ...\n\ncheck("1.1", f)',
        ('def f():\n    return 1\n\ncheck("1.1", f)', "solution"),
        ('def part():\n    return 1\n\ncheck("B.1", part)', "solution"),
        'def g():\n    return ...\n\ncheck("B.2", g)',
    )
    assert needs == {"f": [{"source": "def f():\n    return 1", "solutionOf": "1.1"}]}


def test_every_part_is_pinned_by_its_hash_and_names_no_registry():
    locked = json.loads((ROOT / "book/_live/package-lock.json").read_text(encoding="utf-8"))
    del locked["packages"][""]
    assert all("integrity" in it and "resolved" not in it for it in locked["packages"].values())
    for pins in parts.RUNTIME.glob("*.txt"):
        lines = [line for line in pins.read_text().splitlines() if not line.startswith("#")]
        assert lines and all(
            re.fullmatch(r"\S+==\S+ --hash=sha256:[0-9a-f]{64}", it) for it in lines
        )


def test_without_matplotlib_the_rest_runs_and_the_build_says_why(tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    monkeypatch.delenv("QFFNN_REQUIRE_LIVE", raising=False)
    written = []
    monkeypatch.setattr(parts, "fetched", lambda store: tmp_path)
    monkeypatch.setattr(
        "live.scripts.write", lambda *given: written.append(given) or given[-1].mkdir(parents=True)
    )
    (tmp_path / "conf.py").write_text("extensions = ['live']")
    (tmp_path / "index.rst").write_text("Title\n=====\n")
    with docutils_namespace():
        folders = tmp_path, tmp_path, tmp_path / "html", tmp_path / "doctrees"
        (
            app := Sphinx(*folders, "html", status=(log := io.StringIO()), warning=io.StringIO())
        ).build()
    assert re.search(f"Figures will not be drawn again.*{plotting.PINS.name}", log.getvalue())
    assert app.config.live_version and not app.config.live_bundles and written[0][1] == {}


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for npm is a shell script")
@pytest.mark.parametrize(
    "npm, told",
    [(None, "Install Node.js"), ("echo 'npm error code ENOTFOUND' >&2; exit 1", "with a network")],
)
def test_without_its_parts_the_book_is_static_unless_they_are_required(
    tmp_path, monkeypatch, npm, told
):
    (tmp_path / "conf.py").write_text("extensions = ['live']")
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
