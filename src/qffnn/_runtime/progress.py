"""Progress bars that appear only when a run is long and somebody is watching."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

STATIC_BOOK_VARIABLE = "QFFNN_STATIC_BOOK"
SECONDS_BEFORE_BAR = 2.0
# The book's build looks for these two, shows them in its own way, and leaves them off the page.
WAIT_BEGINS = "Waiting for a run that another notebook or process is computing... "
WAIT_ENDS = "done waiting.\n"
SECONDS_BETWEEN_REPORTS = 0.25

Listener = Callable[[str, int, int], None]  # the label, the items done, and their total
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


def building_static_book() -> bool:
    """Whether this kernel's outputs are bound for the HTML book."""
    return os.environ.get(STATIC_BOOK_VARIABLE) == "1"


def _in_live_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    return hasattr(shell, "kernel") and not building_static_book()


@contextmanager
def waiting_notice(verbose: bool | None) -> Iterator[None]:
    """Say why nothing seems to happen, unless `verbose` is False."""
    if verbose is not False:
        print(WAIT_BEGINS, end="", file=sys.stderr, flush=True)
    yield
    if verbose is not False:
        print(WAIT_ENDS, end="", file=sys.stderr, flush=True)


@contextmanager
def reported_to(listener: Listener) -> Iterator[None]:
    """Within this, `listener` takes the place of the bars, which the HTML book's Python lacks."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def _reporting(items: Iterator[Item], total: int, label: str, listener: Listener) -> Iterator[Item]:
    due = time.monotonic() + SECONDS_BETWEEN_REPORTS
    for done, item in enumerate(items):
        if time.monotonic() > due:
            listener(label, done, total)
            due = time.monotonic() + SECONDS_BETWEEN_REPORTS
        yield item


def progress(
    items: Iterable[Item],
    total: int,
    label: str,
    verbose: bool | None = None,
    at_once: bool = False,
) -> Iterator[Item]:
    """Yield `items` under a bar. With `verbose=None`, only a long run in a notebook gets one.

    A run is found to be long only between items. `at_once` is for when the first may be slow.
    """
    remaining = iter(items)
    if verbose is not False and (listener := _LISTENER.get()):
        yield from _reporting(remaining, total, label, listener)
        return
    if not (_in_live_notebook() if verbose is None else verbose):
        yield from remaining
        return
    done = 0
    if verbose is None and not at_once:
        # tqdm's own delay still creates a widget, which would make explorers flicker.
        deadline = time.monotonic() + SECONDS_BEFORE_BAR
        for item in remaining:
            yield item
            done += 1
            if time.monotonic() > deadline:
                break
        else:
            return
    from tqdm.auto import tqdm

    yield from tqdm(remaining, total=total, initial=done, desc=label, leave=False)
