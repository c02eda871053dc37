"""How a sweep adds an observer to a fit, without making it one of the model's parameters."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from qffnn.network import Network
from qffnn.training import Step

Observer = Callable[[Step], object]

_MAKERS: ContextVar[tuple[Callable[[Network], Observer], ...]] = ContextVar("makers", default=())


@contextmanager
def watched_by(make: Callable[[Network], Observer]) -> Iterator[None]:
    """Within this, each network that a classifier trains is observed by ``make(network)``."""
    token = _MAKERS.set((make,))
    try:
        yield
    finally:
        _MAKERS.reset(token)


def watchers(network: Network) -> list[Observer]:
    return [make(network) for make in _MAKERS.get()]
