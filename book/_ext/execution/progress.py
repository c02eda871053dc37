"""Say how many chapters are done, and which cell each running one has reached."""

import math
import shutil
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from sphinx.util import logging

SECONDS_BETWEEN_LOG_LINES = 15

logger = logging.getLogger(__name__)


@dataclass(eq=False)
class Chapter:
    """A notebook that has to be executed, and how far it has come."""

    path: Path
    n_cells: int
    cell: int = 0
    began: float | None = None
    seconds: float | None = None  # set when it has succeeded
    failed: bool = False
    waiting: bool = False  # for a run that another notebook is computing

    @property
    def running(self) -> bool:
        return self.began is not None and self.seconds is None and not self.failed

    def begin_cell(self) -> None:
        self.cell, self.waiting = self.cell + 1, False


class Display:
    """On a terminal, one line that keeps changing. In a log, a new line every so often."""

    def __init__(self, chapters: list[Chapter]) -> None:
        self._chapters = chapters
        self._on_terminal = sys.stdout.isatty()
        self._shown, self._logged_at, self._waiting = "", -math.inf, []

    def refresh(self) -> None:
        now, waiting = time.monotonic(), [c for c in self._chapters if c.waiting]
        if self._on_terminal:
            # A line that wraps could not be written over.
            width = shutil.get_terminal_size().columns - 1
            line = self._status(short=False)
            self._overwrite((line if len(line) <= width else self._status(short=True))[:width])
        elif now - self._logged_at >= SECONDS_BETWEEN_LOG_LINES or waiting != self._waiting:
            self._logged_at, self._waiting = now, waiting
            logger.info(self._status(short=False))

    def say(self, message: str) -> None:
        self.clear()
        logger.info(message)

    def clear(self) -> None:
        self._overwrite("")

    def _overwrite(self, line: str) -> None:
        if line != self._shown:
            # Two more spaces cover the ^C that the terminal may have added.
            blank = " " * min(len(self._shown) + 2, shutil.get_terminal_size().columns - 1)
            logger.info(f"\r{blank}\r{line}", nonl=True)
            self._shown = line

    def _status(self, short: bool) -> str:
        n_done = sum(c.seconds is not None for c in self._chapters)
        doing = ", ".join(_doing(c, short) for c in self._chapters if c.running)
        return f"{n_done}/{len(self._chapters)} done: {doing}"


def _doing(chapter: Chapter, short: bool) -> str:
    name = chapter.path.stem.partition("-")[0] if short else chapter.path.stem
    if chapter.waiting:
        return f"{name} waits" if short else f"{name} waits for another's run"
    return f"{name} cell {chapter.cell}/{chapter.n_cells}" if chapter.cell else f"{name} starts"
