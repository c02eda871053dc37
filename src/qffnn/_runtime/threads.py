"""One BLAS thread for each run, however many runs share a process."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from qffnn._runtime import backend

_lock = threading.Lock()
_n_holders = 0
_shared_limit = ExitStack()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread, and put the caller's setting back. Threads may overlap freely.

    Some builds of BLAS have one setting for the process, which the first to arrive must take and
    the last to leave must restore. Others have one for each thread, which every holder must take.
    """
    global _n_holders
    if "threadpoolctl" not in backend.INSTALLED:  # it saves only time
        yield
        return
    blas = _libraries()
    with _lock:
        if _n_holders == 0:
            _take_shared_limit(blas)
        _n_holders += 1
    try:
        with blas.limit(limits=1):
            yield
    finally:
        with _lock:
            _n_holders -= 1
            if _n_holders == 0:
                _shared_limit.close()


@cache
def _libraries() -> Any:
    """Finding them takes as long as a small fit, and importing this package has loaded them."""
    return backend.ThreadpoolController().select(user_api="blas")


def _take_shared_limit(blas: Any) -> None:
    # threadpoolctl 3.8 ignores every thread but the one that took OpenBLAS's limit, so the last
    # holder could not restore what the first took. Hence a thread that does both. An executor's
    # would not do: it takes no more work once the main thread has ended.
    taken, released = threading.Event(), threading.Event()

    def keep() -> None:
        try:
            with blas.limit(limits=1):
                taken.set()
                released.wait()
        finally:
            taken.set()

    keeper = threading.Thread(target=keep, daemon=True)
    try:
        keeper.start()
    except RuntimeError:  # Python is shutting down, or has no threads: each holder's limit remains
        return
    _shared_limit.callback(keeper.join)
    _shared_limit.callback(released.set)
    taken.wait()
