"""What a run shows: a list of outputs, each with its MIME type, as in a notebook."""

import io
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Output = dict[str, Any]  # as in book/_live/python/protocol.d.ts
TEXT = "text/plain"
MOST_PICTURES = 20
KEPT_AT_EACH_END = 4000  # characters of one text
SECONDS_BETWEEN_NEWS = 0.1  # of a long text, which would otherwise flood whoever listens


class Outputs(io.TextIOBase):
    """A stream that also takes pictures. One serves many runs, since a logger keeps its stream."""

    def __init__(self) -> None:
        self.begin()

    def begin(self, changed: Callable[[int, Output], None] = lambda *_: None) -> None:
        """Start a new list. `changed` hears of each output at once, in case the run never ends."""
        self._changed = changed
        self._outputs: list[Output] = []
        self._text: _Text | None = None
        self._last_news, self._n_pictures = 0.0, 0

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {type(text).__name__}")
        if text:
            if self._text is None:
                self._text = _Text()
                self._outputs.append({"mime": TEXT, "data": ""})
            self._text.add(text)
            is_short = self._text.n_written <= KEPT_AT_EACH_END
            if is_short or time.monotonic() > self._last_news + SECONDS_BETWEEN_NEWS:
                self._tell()
        return len(text)

    def add(self, output: Output) -> None:
        self._tell()
        self._text = None
        self._outputs.append(output)
        self._changed(len(self._outputs) - 1, output)

    def add_picture(self, draw: Callable[[], Output]) -> None:
        """A picture past the limit is not drawn, and the first such says so."""
        self._n_pictures += 1
        if self._n_pictures <= MOST_PICTURES:
            self.add(draw())
        elif self._n_pictures == MOST_PICTURES + 1:
            self.warn(f"Only the first {MOST_PICTURES} pictures are shown.")

    def warn(self, text: str) -> None:
        self.add({"mime": TEXT, "data": f"{text}\n", "isWarning": True})

    def listed(self) -> list[Output]:
        self._tell()
        return self._outputs

    def close(self) -> None:
        """It outlives any one run."""

    def _tell(self) -> None:
        if self._text and (text := str(self._text)) != self._outputs[-1]["data"]:
            self._outputs[-1] = {"mime": TEXT, "data": text}
            self._last_news = time.monotonic()
            self._changed(len(self._outputs) - 1, self._outputs[-1])


@contextmanager
def shown_in(outputs: Outputs) -> Iterator[None]:
    """Within this, code prints to `outputs`, and has no keyboard."""
    streams = sys.stdin, sys.stdout, sys.stderr
    sys.stdin, sys.stdout, sys.stderr = _NoKeyboard(), outputs, outputs
    try:
        yield
    finally:
        sys.stdin, sys.stdout, sys.stderr = streams


def shortened(text: str) -> str:
    """Its start and its end, if it is long."""
    kept = _Text()
    kept.add(text)
    return str(kept)


def text_of(outputs: list[Output]) -> str:
    return "".join(output["data"] for output in outputs if output["mime"] == TEXT)


class _Text:
    def __init__(self) -> None:
        self.n_written = self._n_left_out = 0
        self._start = self._rest = ""

    def add(self, text: str) -> None:
        self.n_written += len(text)
        self._rest += text
        if len(self._rest) > 4 * KEPT_AT_EACH_END:
            self._settle()

    def __str__(self) -> str:
        self._settle()
        gap = f"\n… {self._n_left_out:,} characters left out …\n" if self._n_left_out else ""
        return self._start + gap + _overwritten(self._rest, is_final=True)

    def _settle(self) -> None:
        self._rest = _overwritten(self._rest, is_final=False)
        if not self._start and len(self._rest) > 2 * KEPT_AT_EACH_END:
            self._start, self._rest = self._rest[:KEPT_AT_EACH_END], self._rest[KEPT_AT_EACH_END:]
        if self._start:
            self._n_left_out += max(0, len(self._rest) - KEPT_AT_EACH_END)
            self._rest = self._rest[-KEPT_AT_EACH_END:]


def _overwritten(text: str, is_final: bool) -> str:
    """A carriage return goes back to the start of its line. The last line may still go on."""

    def line(found: re.Match[str]) -> str:
        shown = ""
        for piece in found[0].split("\r"):
            shown = piece + shown[len(piece) :]
        is_open = not is_final and found.end() == len(text)
        return f"{shown}\r{piece}" if is_open else shown

    return re.sub(r"(?m)^[^\n\r]*\r[^\n]*", line, text) if "\r" in text else text


class _NoKeyboard(io.StringIO):
    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        raise EOFError("input() has no keyboard here. Write the value in the code.")
