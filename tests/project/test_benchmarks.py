"""The benchmarks at a tiny size, their arithmetic on a clock that the test turns, and the page."""

import re
import subprocess
import sys
from importlib import import_module
from types import SimpleNamespace

import pytest


@pytest.fixture
def benchmark_module(monkeypatch):
    return import_module


def test_a_drifting_machine_and_one_stall_leave_the_ratio_alone(benchmark_module, monkeypatch):
    measuring, now, calls = benchmark_module("measuring"), [0.0], []
    monkeypatch.setattr(measuring, "time", SimpleNamespace(perf_counter=lambda: now[0]))

    def work(size):
        calls.append(size)
        now[0] += size * 1.1 ** len(calls) + 100 * (len(calls) == 3)

    times = measuring.in_turns({"base": lambda: work(1), "double": lambda: work(2)}, rounds=4)
    assert calls == [1, 2, 2, 1, 1, 2, 2, 1]
    assert measuring.ratio(times["double"], times["base"]) == pytest.approx(2, rel=0.11)


def outline(markdown):
    """Each table's title, and how many cells each of its rows has."""
    sections = [section.strip().splitlines() for section in markdown.split("### ")[1:]]
    return {
        title: [line.count("|") for line in lines if line.startswith("|") and "Torch" not in line]
        for title, *lines in sections
    }


def test_a_tiny_run_fills_every_table_that_the_page_has(benchmark_module):
    run = benchmark_module("run")
    done = subprocess.run(
        [sys.executable, run.__file__, "--quick"], capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    page = run.PAGE.read_text(encoding="utf-8").partition(run.BEGIN)[2].partition(run.END)[0]
    assert outline(done.stdout) == outline(page)
    assert len(outline(page)) == len(run.BENCHMARKS)
    assert not re.search(r"\b(nan|inf)\b", done.stdout)


def test_writing_replaces_only_the_measurements(benchmark_module, monkeypatch, tmp_path):
    run = benchmark_module("run")
    page = run.PAGE.read_text(encoding="utf-8")
    monkeypatch.setattr(run, "PAGE", tmp_path / "page.md")
    run.PAGE.write_text(page, encoding="utf-8")
    run.write(["old"])
    run.write(["ε", "γ"])
    before, after = page.partition(run.BEGIN)[0], page.partition(run.END)[2]
    expected = f"{before}{run.BEGIN}\n\nε\n\nγ\n\n{run.END}{after}"
    assert run.PAGE.read_text(encoding="utf-8") == expected
