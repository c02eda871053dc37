"""Running independent experiments through joblib, so that a failure costs only its own row."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import Any

import pandas as pd
from joblib import Parallel, delayed
from joblib.parallel import MultiprocessingBackend, get_active_backend

from qffnn._runtime.progress import progress
from qffnn._runtime.threads import one_blas_thread
from qffnn.experiments._cluster import ClusterLostError, on_cluster

Row = dict[str, Any]


def run_table(
    run: Callable[..., Row], jobs: list[tuple[Row, tuple]], n_jobs: int, verbose: bool | None
) -> pd.DataFrame:
    """Call ``run(*arguments)`` for each (labels, arguments), and tabulate labels and results."""
    finished = finish_all(run, [arguments for _, arguments in jobs], n_jobs)
    return tabulate(jobs, {}, finished, n_jobs, verbose)


def tabulate(
    jobs: list[tuple[Row, tuple]],
    known: dict[int, Row],
    finished: Iterator[tuple[int, Row]],
    n_jobs: int,
    verbose: bool | None,
) -> pd.DataFrame:
    """A row for each job: from the results that are `known`, and the rest as they finish."""
    results = dict(known)
    if n_left := len(jobs) - len(known):
        with one_blas_thread():  # only this thread may override a limit that it set earlier
            # A run in this process shows its own bar, and one in a worker cannot.
            results.update(progress(finished, n_left, "Runs", verbose, at_once=n_jobs != 1))
    table = pd.DataFrame([labels | results[i] for i, (labels, _) in enumerate(jobs)])
    errors = table.pop("error")
    table["error"] = errors  # last, whichever run came first
    if failed := errors[errors != ""].tolist():
        message = f"{len(failed)} of {len(jobs)} runs failed; see the 'error' column. {failed[0]}"
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return table


def finish_all(
    run: Callable[..., Row], jobs: list[tuple], n_jobs: int
) -> Iterator[tuple[int, Row]]:
    """Yield the position and the result of each ``run(*job)``, as it finishes or fails."""
    waiting = dict(enumerate(jobs))

    def finish(indices: list[int]) -> Iterator[tuple[int, Row]]:
        for index, result in _attempt_all([(i, run, *jobs[i]) for i in indices], n_jobs):
            del waiting[index]
            yield index, result

    try:
        with suppress(BrokenExecutor):
            yield from finish(list(waiting))
        # A dead worker takes other runs with it, so what is left runs alone to find the culprit.
        for index in list(waiting):
            try:
                yield from finish([index])
            except BrokenExecutor as error:
                del waiting[index]
                cause = type(error.__cause__ or error).__name__
                yield index, {"error": f"its worker process died ({cause})"}
    except ClusterLostError as error:
        yield from ((index, {"error": str(error)}) for index in waiting)


def _attempt_all(calls: list[tuple], n_jobs: int) -> Iterable[tuple[int, Row]]:
    backend, _ = get_active_backend()
    if type(backend).__name__ == "DaskDistributedBackend":  # by name, since Dask is optional
        return on_cluster(backend, _attempt, calls)
    if isinstance(backend, MultiprocessingBackend):
        # Its pool never notices a dead worker. Loky's processes do the same job, and notice.
        parallel = Parallel(n_jobs, "loky", return_as="generator_unordered", batch_size=1)
    else:
        return_as = "generator_unordered" if backend.supports_return_generator else "list"
        parallel = Parallel(n_jobs, return_as=return_as, batch_size=1)
    return parallel(delayed(_attempt)(*call) for call in calls)


def _attempt(index: int, run: Callable[..., Row], *arguments: Any) -> tuple[int, Row]:
    try:
        # One BLAS thread sums in one order, so results do not depend on where the run lands.
        with one_blas_thread():
            return index, run(*arguments) | {"error": ""}
    except Exception as error:
        return index, {"error": f"{type(error).__name__}: {error}"}
