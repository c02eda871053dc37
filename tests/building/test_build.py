"""The book's build, on a tiny stand-in book: its cache, its failures, Ctrl-C, and what it shows."""

import io
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from types import SimpleNamespace

import execution
import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from paths import ROOT
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.docutils import docutils_namespace

from qffnn._runtime import code_version
from qffnn._runtime.progress import WAIT_BEGINS, WAIT_ENDS

PATIENCE = 300  # seconds, so that a broken build fails instead of hanging
UNTIL = """
import pathlib, time
def until(name):
    deadline = time.monotonic() + 300
    while not pathlib.Path(name).exists():
        assert time.monotonic() < deadline
        time.sleep(0.02)
"""


def write_chapter(path, *sources):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [new_markdown_cell("# Title"), *map(new_code_cell, sources)]
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def executed(log):
    assert "Executing notebook" not in log, "MyST-NB missed the cache"
    return set(re.findall(r"executed (\w+)\.ipynb", log))


class Book:
    """Sphinx in this process, which spares each build several seconds of imports."""

    def __init__(self, folder):
        self.folder, self.package, self.log = folder, folder / "package", ""
        self.package.mkdir()
        (folder / "conf.py").write_text(
            "extensions, nb_execution_mode = ['myst_nb', 'execution'], 'cache'\n"
            "include_patterns, suppress_warnings = ['*.ipynb'], ['toc']\n"
            "root_doc, chapter_weights = 'first', {'first': 20}\n"
        )

    def write(self, name, *sources):
        write_chapter(self.folder / f"{name}.ipynb", *sources)

    def build(self):
        log, out = io.StringIO(), self.folder / "_build"
        try:
            with docutils_namespace():
                folders = self.folder, self.folder, out / "text", out / "doctrees"
                Sphinx(*folders, "text", status=log, warning=io.StringIO()).build()
        finally:
            self.log = log.getvalue()
        return executed(self.log)

    def page(self, name):
        return (self.folder / f"_build/text/{name}.txt").read_text(encoding="utf-8")


@pytest.fixture
def book(tmp_path, monkeypatch):
    book, hashed = Book(tmp_path), code_version.files_digest.__wrapped__
    monkeypatch.setattr(
        execution.cache,
        "files_digest",
        lambda ignoring, package=book.package: hashed(ignoring, package),
    )
    monkeypatch.setattr(execution, "CHAPTERS_AT_ONCE", 1)
    return book


def test_a_line_that_the_kernel_sends_in_pieces_stays_one_line(book):
    book.write(
        "first", "for piece in 'one ', 'line', '\\n', 'two':\n    print(end=piece, flush=True)"
    )
    book.build()
    assert re.search(r"one line\n +two", book.page("first"))


def test_a_rebuild_runs_what_changed_and_leaves_nothing_stale(book, monkeypatch):
    (book.package / "script.js").write_text("old-value")
    book.write("first", "print(open('package/script.js').read())")
    book.write("second", "1 + 1")
    assert book.build() == {"first", "second"}
    assert "old-value" in book.page("first")

    book.write("second", "20 + 22")
    assert book.build() == {"second"}
    assert "42" in book.page("second")
    (book.folder / "second.ipynb").unlink()

    (book.package / "script.js").write_text("new-value")
    assert book.build() == {"first"}
    assert "new-value" in book.page("first")

    (installed := book.folder / "site/upgraded-2.0.dist-info").mkdir(parents=True)
    (installed / "METADATA").write_text("Name: upgraded\nVersion: 2.0\n")
    monkeypatch.syspath_prepend(installed.parent)
    assert book.build() == {"first"}

    with monkeypatch.context() as patch:
        patch.setenv("OPENBLAS_CORETYPE", "another")
        assert book.build() == {"first"}
    assert book.build() == set()


def test_outputs_cut_short_by_a_full_disk_are_computed_again(book):
    book.write("first", "1 + 1")
    book.build()
    next(book.folder.glob("_build/.jupyter_cache/**/*.ipynb")).write_text('{"cells": [')
    shutil.rmtree(book.folder / "_build/doctrees")
    assert book.build() == {"first"}


def test_a_chapter_edited_during_the_build_is_run_again_for_the_html(book):
    book.write("first", "import os; os.replace('edited', 'first.ipynb')")
    write_chapter(book.folder / "edited", "import os; 'static' + os.environ['QFFNN_STATIC_BOOK']")
    book.build()
    assert "static1" in book.page("first")


def test_a_package_edited_during_the_build_stops_it_and_nothing_is_kept(book, monkeypatch):
    book.write("first", "open('package/training.py', 'w').close()")
    with monkeypatch.context() as patch, pytest.raises(SphinxError, match=r"training\.py changed"):
        patch.setattr(code_version, "PACKAGE", book.package)
        patch.setattr(code_version, "_AT_IMPORT", {})
        book.build()
    assert not list(book.folder.glob("_build/.jupyter_cache/**/*.ipynb"))


def test_a_copy_refuses_to_run_the_originals_code(book):
    (book.folder / "src/qffnn").mkdir(parents=True)
    (book.folder / "src/qffnn/training.py").touch()
    with pytest.raises(SphinxError, match=r"imports qffnn from .* which differs"):
        book.build()


def test_each_failure_is_named_and_stops_no_other_chapter(book):
    book.write("first", "class Broken:\n    def _repr_html_(self): 1 / 0\nBroken()")
    book.write("second", "assert False, 'a wrong claim'")
    book.write("dead", "import os; os._exit(1)")
    patch = "import qffnn.training; qffnn.training.train = None"
    sweep = "from qffnn.experiments._run_cache import cached_table as t; t(dict, [({}, ())], 1, 0)"
    book.write("patching", patch, sweep)
    book.write("sound", "1 + 1")
    with pytest.raises(SphinxError) as caught:
        book.build()
    for cause in (
        "ZeroDivisionError",
        "a wrong claim",
        "dead.ipynb: Kernel died",
        "train has been patched",
    ):
        assert cause in str(caught.value)
    assert executed(book.log) == {"sound"}


def test_a_waiting_chapter_says_so_in_the_log_alone(book, monkeypatch):
    say = "print({!r}, end='', file=__import__('sys').stderr, flush=True)\n"
    waits = say.format(WAIT_BEGINS) + "until('ready')\n" + say.format(WAIT_ENDS)
    book.write("first", UNTIL, waits)
    logger = execution.progress.logger

    def info(message, **options):
        if "waits" in message:
            (book.folder / "ready").touch()
        logger.info(message, **options)

    monkeypatch.setattr(execution.progress, "logger", SimpleNamespace(info=info))
    assert book.build() == {"first"}
    assert re.search(r"0/1 done: first waits for another's run", book.log)
    assert book.page("first").count("Waiting for") == 1  # in the cell's source
    assert "\r" not in book.log


STUCK = """
import os, subprocess, sys
if not pathlib.Path("carry-on").exists():
    worker = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    pathlib.Path("pids").write_text(f"{os.getpid()} {worker.pid}")
    pathlib.Path("pids").rename("stuck")
    until("never")
"""


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_one_ctrl_c_stops_the_real_build_and_the_next_carries_on(tmp_path):
    """With the book's own configuration, on a terminal, and with a very long TMPDIR."""
    shutil.copy(ROOT / "_config.yml", tmp_path)
    for folder in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    toc = "format: jb-book\nroot: book/a\nchapters:\n- file: book/b\n- file: book/c\n"
    (tmp_path / "_toc.yml").write_text(toc)
    (tmp_path / "book/references.bib").touch()
    write_chapter(tmp_path / "book/a.ipynb", "1 + 1")
    write_chapter(tmp_path / "book/b.ipynb", UNTIL, STUCK)
    write_chapter(tmp_path / "book/c.ipynb", "open('c-began', 'w').close()")
    (temporary := tmp_path / ("long" * 30)).mkdir()
    launch = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    launch += "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", launch, "build", ".", "--warningiserror"]
    variables = {"TMPDIR": str(temporary), "LOKY_MAX_CPU_COUNT": "1", "PYTHONUTF8": "1"}
    variables |= {
        "PATH": str(temporary),
        "QFFNN_REQUIRE_LIVE": "0",
    }  # no npm, so nothing is fetched
    place = {"cwd": tmp_path, "env": os.environ | variables}

    screen, terminal = os.openpty()
    build = subprocess.Popen(
        command, stdout=terminal, stderr=terminal, start_new_session=True, **place
    )
    os.close(terminal)
    shown, deadline = b"", time.monotonic() + PATIENCE
    try:
        while not (b"b cell 2/2" in shown and (tmp_path / "book/stuck").exists()):
            assert build.poll() is None and time.monotonic() < deadline, shown.decode()
            if select.select([screen], [], [], 0.05)[0]:
                shown += os.read(screen, 65536)
    finally:
        os.killpg(build.pid, signal.SIGINT)
    with suppress(OSError), open(screen, "rb", buffering=0) as rest:  # Linux ends it with an error
        while more := rest.read(65536):
            shown += more
    assert build.wait(PATIENCE) == 130
    assert re.search(rb"\r1/3 done: b cell 2/2\r", shown)
    assert b"Stopped." in shown and b"Traceback" not in shown
    assert not any(is_alive(int(pid)) for pid in (tmp_path / "book/stuck").read_text().split())
    assert not (tmp_path / "book/c-began").exists()

    (tmp_path / "book/carry-on").touch()
    again = subprocess.run(command, capture_output=True, encoding="utf-8", **place)
    assert again.returncode == 0, again.stdout + again.stderr
    assert executed(again.stdout) == {"b", "c"} and "npm was not found" in again.stdout
    assert list(temporary.iterdir()) == []
