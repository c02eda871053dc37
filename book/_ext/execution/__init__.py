"""Execute the chapters side by side, into a cache that lasts only while the code is unchanged.

MyST-NB then finds every chapter in that cache. Left alone, it would run them one by one and
keep their outputs after a change to the package or an upgrade of a library.
"""

import asyncio
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import joblib
import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from execution import cache, collect_less_often
from execution.kernel import ChapterError, execute
from execution.progress import Chapter, Display
from qffnn._runtime.progress import STATIC_BOOK_VARIABLE
from qffnn.experiments._run_cache import FOLDER_VARIABLE

CHAPTERS_AT_ONCE = min(joblib.cpu_count(), 4)
# A sweep's workers each load the package and the data, which pays only if there are cores to spare.
WORKERS_FOR_A_SWEEP = max(1, joblib.cpu_count() // 2)
# The chapters share the cores, and threads on top of that would only compete.
THREAD_VARIABLES = [
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
]
STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
SECONDS_BETWEEN_LOOKS = 0.5
USUAL_WEIGHT = 10


def execute_missing(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    paths = [path for name in docnames if (path := Path(env.doc2path(name))).suffix == ".ipynb"]
    # A chapter whose code is edited while the others run is missing again when they end.
    while missing := _missing(app, paths):
        with _noting_signals() as signals:
            asyncio.run(_Batch(app, missing).run(signals))


def chapters_environment(app: Sphinx) -> dict[str, str]:
    variables = dict.fromkeys([*THREAD_VARIABLES, STATIC_BOOK_VARIABLE], "1")
    variables["PYTHONSTARTUP"] = collect_less_often.__file__
    return os.environ | variables | {FOLDER_VARIABLE: str(cache.runs_folder(app))}


def _missing(app: Sphinx, paths: list[Path]) -> dict[Chapter, nbformat.NotebookNode]:
    missing = {}
    for path in paths:
        notebook = nbformat.read(path, as_version=4)
        if not cache.is_kept(app, notebook):
            n_cells = sum(cell.cell_type == "code" for cell in notebook.cells)
            missing[Chapter(path, n_cells)] = notebook
    return missing


@contextmanager
def _noting_signals() -> Iterator[list[int]]:
    """Collect requests to stop, where an exception at a random line would strand the kernels."""
    noted: list[int] = []
    before = {n: signal.getsignal(n) for n in STOP_SIGNALS if signal.getsignal(n) != signal.SIG_IGN}
    for number in before:
        signal.signal(number, lambda number, frame: noted.append(number))
    try:
        yield noted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if noted:
            raise SystemExit(128 + noted[0])


class _Batch:
    """The chapters that one build has to execute."""

    def __init__(self, app: Sphinx, notebooks: dict[Chapter, nbformat.NotebookNode]) -> None:
        self._app, self._notebooks = app, notebooks
        weights = app.config.chapter_weights  # the slow go first, and the rest fill in around them
        self._queue = sorted(notebooks, key=lambda c: -weights.get(c.path.stem, USUAL_WEIGHT))
        self._running: dict[asyncio.Task, Chapter] = {}
        self._display = Display(list(self._queue))
        self._environment = chapters_environment(app)
        if len(notebooks) > 1:
            self._environment["LOKY_MAX_CPU_COUNT"] = str(WORKERS_FOR_A_SWEEP)

    async def run(self, signals: list[int]) -> None:
        failures = []
        try:
            while (self._queue or self._running) and not signals:
                cache.refuse_edited_package()
                self._fill_the_cores()
                self._display.refresh()
                ended, _ = await asyncio.wait(
                    self._running, timeout=SECONDS_BETWEEN_LOOKS, return_when="FIRST_COMPLETED"
                )
                failures += filter(None, map(self._conclude, ended))
        finally:
            for task in self._running:
                task.cancel()
            await asyncio.gather(*self._running, return_exceptions=True)
            self._display.clear()
        if signals:
            self._display.say("Stopped. Finished chapters and runs are kept for the next build.")
        elif failures:
            raise ChapterError("\n\n".join(failures))

    def _fill_the_cores(self) -> None:
        while self._queue and len(self._running) < CHAPTERS_AT_ONCE:
            self._start(self._queue.pop(0))

    def _start(self, chapter: Chapter) -> None:
        chapter.began = time.monotonic()
        timeout = self._app.config.nb_execution_timeout
        work = execute(chapter, self._notebooks[chapter], timeout, self._environment)
        self._running[asyncio.create_task(work)] = chapter

    def _conclude(self, task: asyncio.Task) -> str | None:
        """Keep a chapter's outputs, or return why it failed. A failure stops no other chapter."""
        chapter = self._running.pop(task)
        chapter.waiting = False
        try:
            task.result()
        except ChapterError as error:
            chapter.failed = True
            self._display.say(f"{chapter.path.name} FAILED in code cell {chapter.cell}: see below")
            return str(error)
        chapter.seconds = time.monotonic() - chapter.began
        cache.keep(self._app, chapter.path, self._notebooks.pop(chapter), chapter.seconds)
        self._display.say(f"executed {chapter.path.name} in {chapter.seconds:.0f} s")
        return None


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("chapter_weights", {}, "")
    app.connect("config-inited", cache.choose_cache)
    app.connect("env-before-read-docs", execute_missing)
    app.connect("source-read", cache.refuse_edited_chapter)
    return {"parallel_read_safe": True}
