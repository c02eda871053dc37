"""Giving a job only so long. The worker's `limit` interrupts it as Ctrl-C would."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def limited(limit: Callable[[float], None], seconds: float) -> Iterator[None]:
    limit(seconds)
    try:
        yield
    finally:
        limit(0)
