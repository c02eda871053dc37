"""What the present step of training has asked of a device, so that none of it is paid for twice.

A step that is cut short leaves a `Page`. When the step is tried again, its noise starts from the
same state and each answer that had arrived is used again. So it comes to ask the same questions,
down to the one whose job may still be running.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np


class Page(NamedTuple):
    """Which step of which run was cut short, the state of its noise, and its blocks of jobs."""

    place: tuple
    noise: Any
    blocks: list[Any]


class Journal:
    """The loop calls `begin` before each step, and `circuits` writes the blocks.

    Attributes
    ----------
    blocks : list
        What this try at the step has asked.
    unclaimed : list
        What an earlier try asked, and this one has not asked again yet.
    """

    def __init__(self, noise: np.random.Generator, run: int) -> None:
        self._noise, self._run = noise.bit_generator, (run, type(noise.bit_generator).__name__)
        self._t, self._uses_a_device = 0, False
        self._state: Any = None
        self.blocks: list[Any] = []
        self.unclaimed: list[Any] = []

    def begin(self, t: int) -> None:
        """Reading the noise's state slows a small step, so a run without a device does it once."""
        if self.blocks:
            self._uses_a_device, self.blocks = True, []
        self._state = self._noise.state if self._uses_a_device or not self._t else None
        self._t = t

    @contextmanager
    def kept_for(self, network: object, first_iteration: int) -> Iterator[None]:
        """Take up the page that `network` was left with, and leave one if training is cut short."""
        if page := _pages().pop(network, None):
            self.unclaimed = list(page.blocks)
            if page.noise is not None and page.place == (self._run, first_iteration):
                self._noise.state = page.noise
        token = _PRESENT.set(self)
        try:
            yield
        except BaseException:
            if blocks := self.blocks + self.unclaimed:
                leave_page(network, Page((self._run, self._t), self._state, blocks))
            raise
        finally:
            _PRESENT.reset(token)


_PRESENT: ContextVar[Journal | None] = ContextVar("journal", default=None)


def present_journal() -> Journal | None:
    """None outside training."""
    return _PRESENT.get()


def leave_page(network: object, page: Page | None) -> None:
    """Have the next training of `network` take up `page`."""
    if page is not None:
        _pages()[network] = page


def take_page(network: object) -> Page | None:
    """The page that `network` was left with, for a caller that will keep it itself."""
    return _pages().pop(network, None)


@cache
def _pages() -> WeakKeyDictionary[object, Page]:
    """Beside the networks and not in them, since a copy of a network has no claim on the jobs."""
    return WeakKeyDictionary()
