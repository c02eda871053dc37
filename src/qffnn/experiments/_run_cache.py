"""Keeping each run on disk as it ends, so that the book and its tests compute it only once.

Nothing is kept unless ``QFFNN_RUNS`` names a folder. Whichever process computes a run holds a lock
on that run alone, and files it under its own code, libraries and arithmetic. Others pass over a
locked run and come back to it, so two notebooks that want the same runs share the work.

Only what is known to be safe is kept:

- The function is a plain one, at the top level of a module outside `OUTSIDE_RUNS`, and depends on
  its arguments alone.
- They hold only plain values, arrays, and the package's own classes and their instances. A run
  that is given anything else, even a function of ours, is computed every time.
- No file of the package has been edited since it was imported, and nothing in it is patched. A
  module that changes one of its globals counts as patched, so memoise with `functools.cache`.
"""

import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from qffnn._runtime.code_version import arithmetic_digest, departure, digest, files_digest
from qffnn._runtime.files import write_whole
from qffnn._runtime.patches import forget_memos
from qffnn._runtime.progress import waiting_notice
from qffnn.experiments._parallel import Row, finish_all, run_table, tabulate
from qffnn.experiments._run_names import OUTSIDE_RUNS, run_names

FOLDER_VARIABLE = "QFFNN_RUNS"
LIBRARIES = ("llvmlite", "numba", "numpy", "pandas", "qiskit", "qiskit_aer", "scipy", "sklearn")
POLL_SECONDS = 0.2
# What a worker may have to say besides a result. No column has such a name.
TAKEN, NOT_KEPT = "(taken)", "(not kept)"


def cached_table(
    run: Callable[..., Row], jobs: list[tuple[Row, tuple]], n_jobs: int, verbose: bool | None
) -> pd.DataFrame:
    """`run_table`, with the runs that have succeeded before read back from the folder.

    A run must depend on its arguments alone. One whose "seed" label is None is never kept.
    """
    if not (setting := os.environ.get(FOLDER_VARIABLE)):
        return run_table(run, jobs, n_jobs, verbose)
    if reason := departure(OUTSIDE_RUNS):
        warnings.warn(
            f"{reason}, so no run is kept or read back. Restart Python, or the notebook's "
            "kernel, to run the code as its files stand",
            RuntimeWarning,
            stacklevel=3,
        )
        return run_table(run, jobs, n_jobs, verbose)
    folder = Path(os.path.abspath(os.path.expanduser(setting)))  # a worker may be elsewhere
    names, home = run_names(run, jobs), _home(folder)
    paths = [home / name if name else None for name in names]
    known = {i: row | {"error": ""} for i, path in enumerate(paths) if (row := _read(path))}
    calls = {i: (folder, names[i], run, *jobs[i][1]) for i in range(len(jobs)) if i not in known}
    if any(names[i] for i in calls):
        forget_memos()
    return tabulate(jobs, known, _finish_together(calls, paths, n_jobs, verbose), n_jobs, verbose)


def complete_table(
    run: Callable[..., Row], jobs: list[tuple[Row, tuple]], n_jobs: int
) -> pd.DataFrame:
    """`cached_table`, raising if any run failed, since a mean of the rest would mislead."""
    if not jobs:
        raise ValueError("there is nothing to run: pass at least one design and one seed")
    runs = cached_table(run, jobs, n_jobs, verbose=None)
    if failed := runs.error[runs.error != ""].tolist():
        raise RuntimeError(f"{len(failed)} run(s) failed, so there is no bill. {failed[0]}")
    return runs.drop(columns="error")


def code_folder(folder: Path) -> Path:
    """The part of `folder` that the present code uses. The rest belongs to other versions."""
    return folder / files_digest(OUTSIDE_RUNS)


def _home(folder: Path) -> Path:
    return code_folder(folder) / digest([arithmetic_digest(), *map(_version, LIBRARIES)])


def _version(module: str) -> str | None:
    """The version that is loaded, or else the one that would be."""
    if loaded := getattr(sys.modules.get(module), "__version__", None):
        return loaded
    try:
        return version(module)
    except PackageNotFoundError:
        return None


def _finish_together(
    calls: dict[int, tuple], paths: list[Path | None], n_jobs: int, verbose: bool | None
) -> Iterator[tuple[int, Row]]:
    complaint = None
    while calls:
        indices, taken = list(calls), {}
        for position, row in finish_all(_run_once, list(calls.values()), n_jobs):
            index = indices[position]
            if TAKEN in row:
                taken[index] = calls[index]
            else:
                complaint = row.pop(NOT_KEPT, complaint)
                yield index, row
        if taken:
            with waiting_notice(verbose):
                time.sleep(POLL_SECONDS)
                while all(_is_taken(paths[index]) for index in taken):
                    time.sleep(POLL_SECONDS)
        calls = taken
    if complaint:
        warnings.warn(f"could not keep a run: {complaint}", RuntimeWarning, stacklevel=2)


def _run_once(folder: Path, name: str | None, run: Callable[..., Row], *arguments: Any) -> Row:
    if name is None or departure(OUTSIDE_RUNS):
        return run(*arguments)
    path = _home(folder) / name
    with _claim(path) as ours:
        if kept := _read(path):
            return kept
        if not ours:
            return {TAKEN: True}
        row = run(*arguments)
        if reason := departure(OUTSIDE_RUNS):
            return row | {NOT_KEPT: reason}
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path.with_suffix(".pickle"), pickle.dumps(row))
        except (OSError, pickle.PicklingError, AttributeError, TypeError) as error:
            return row | {NOT_KEPT: str(error)}
        return row


@contextmanager
def _claim(path: Path) -> Iterator[bool]:
    """Whether the caller may compute this run. The system frees the lock of a process that dies."""
    lock, free = FileLock(path.with_suffix(".lock")), True
    try:
        lock.acquire(blocking=False)
    except Timeout:
        free = False
    except (OSError, NotImplementedError):  # a folder without locks only risks repeating a run
        pass
    try:
        yield free
    finally:
        if lock.is_locked:
            with suppress(OSError):
                os.unlink(lock.lock_file)
            lock.release()


def _is_taken(path: Path | None) -> bool:
    if path is None:
        return False
    with _claim(path) as free:
        return not free


def _read(path: Path | None) -> Row | None:
    try:
        return pickle.loads(path.with_suffix(".pickle").read_bytes()) if path else None
    except Exception:  # absent, or damaged, when unpickling can raise anything: compute it again
        return None
