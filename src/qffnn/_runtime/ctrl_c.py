"""Holding Ctrl-C, or a notebook's stop button, back until training can stop and lose nothing."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from qffnn._runtime.journal import present_journal


class CtrlC:
    """Stands in for the handler of SIGINT.

    A press waits for the end of the step, since compiled code does not survive one well. A second
    press, or one while a device is in use, acts at once, unless the weights are being written.
    """

    def __init__(self, handler: Callable) -> None:
        self.handler, self.is_held = handler, False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        journal, is_second = present_journal(), self.is_held
        self.is_held = True
        if journal and not journal.is_writing and (is_second or journal.is_waiting):
            self.release()

    def release(self) -> None:
        """Let a press that was held take effect."""
        if self.is_held:
            self.is_held = False
            self.handler(signal.SIGINT, None)


@contextmanager
def holding_ctrl_c() -> Iterator[CtrlC]:
    """A press that is still held at the end takes effect then. Calls may nest."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield CtrlC(signal.default_int_handler)  # no press can reach this code
    elif isinstance(handler, CtrlC):
        yield handler
    else:
        ctrl_c = CtrlC(handler)
        try:
            signal.signal(signal.SIGINT, ctrl_c)
            yield ctrl_c
        except KeyboardInterrupt:
            ctrl_c.is_held = False  # the first says how to carry on
            raise
        finally:
            signal.signal(signal.SIGINT, handler)
            ctrl_c.release()


@contextmanager
def waiting_for_a_device() -> Iterator[None]:
    """A job may take hours, and costs money. So a press acts at once, as does one that is held."""
    if (journal := present_journal()) is None:
        yield
        return
    was_waiting = journal.is_waiting
    try:
        journal.is_waiting = True
        with holding_ctrl_c() as ctrl_c:
            ctrl_c.release()
        yield
    finally:
        journal.is_waiting = was_waiting
