"""How the present step of training began, and what it has asked of a device.

A step that is cut short leaves a `Page`. When the step is tried again, its noise starts from the
same state and each answer that had arrived is used again. So it comes to ask the same questions,
down to the one whose job may still be running, and nothing is paid for twice.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from numpy.random import BitGenerator


class Page(NamedTuple):
    """Which step of which run was cut short, the state of its noise, and its blocks of jobs."""

    place: tuple
    noise: Any
    blocks: list[Any]
    update: Any = None  # the state of a sampled update's draws


class Journal:
    """The loop calls `begin` before each step, and `circuits` writes the blocks.

    Attributes
    ----------
    blocks : list
        What this try at the step has asked.
    unclaimed : list
        What an earlier try asked, and this one has not asked again yet.
    is_writing : bool
        From when a step starts to change the network until the next begins.
    is_waiting : bool
        While an estimator is using a device.
    """

    def __init__(
        self, run: int, noise: BitGenerator, update: BitGenerator | None, is_noisy: bool
    ) -> None:
        self._run, self._noise, self._update = (run, type(noise).__name__), noise, update
        self._is_noisy = is_noisy  # reading a state would slow a small exact step
        self._t = 0
        self._noise_state: Any = None
        self._update_state: Any = None
        self.blocks: list[Any] = []
        self.unclaimed: list[Any] = []
        self.is_writing, self.is_waiting = True, False

    def begin(self, t: int) -> None:
        if self.blocks:
            self.blocks = []
        if self._is_noisy:
            self._noise_state = self._noise.state
        if self._update is not None:
            self._update_state = self._update.state
        self._t, self.is_writing = t, False

    def is_half_written(self, t: int) -> bool:
        """Whether step `t`, which did not finish, had begun to change the network."""
        return self._t == t and self.is_writing

    @contextmanager
    def kept_for(self, network: object, first_iteration: int) -> Iterator[None]:
        """Take up the page that `network` was left with, and be the present journal."""
        if page := _pages().get(network):
            self.unclaimed = list(page.blocks)
            if page.place == (self._run, first_iteration):
                for stream, state in [(self._noise, page.noise), (self._update, page.update)]:
                    if stream is not None and state is not None:
                        stream.state = state
        self.begin(first_iteration)
        take_page(network)
        outer = _PRESENT.get()
        try:
            _PRESENT.set(self)
            yield
        finally:
            _PRESENT.set(outer)

    def leave_page(self, network: object, t: int) -> None:
        """Training was cut short, and `t` is the first step that it did not finish."""
        if not self._t:  # any earlier page is still there
            return
        if self._t != t:
            self.begin(t)
        blocks = self.blocks + self.unclaimed
        leave_page(network, Page((self._run, t), self._noise_state, blocks, self._update_state))


_PRESENT: ContextVar[Journal | None] = ContextVar("journal", default=None)


def present_journal() -> Journal | None:
    """None outside training."""
    return _PRESENT.get()


def begin_writing(*_: object) -> None:
    """As an observer, this makes those after it a part of the step's update."""
    if journal := present_journal():
        journal.is_writing = True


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
