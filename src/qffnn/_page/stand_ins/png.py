"""For ``PIL.Image``, with which Matplotlib puts the pixels of an image into an SVG."""

import struct
import zlib
from typing import IO, Any

import numpy as np

from qffnn._checks import Array
from qffnn._page.stand_ins import refuse

__all__ = ["Image", "fromarray", "frombuffer", "open"]


class Image:
    def __init__(self, rgba: Array) -> None:
        self._rgba = rgba

    def save(self, file: IO[bytes], **_: Any) -> None:
        height, width, _n_channels = self._rgba.shape
        rows = np.pad(self._rgba.reshape(height, -1), [(0, 0), (1, 0)])  # 0 is "not filtered"
        header = struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)
        file.write(b"\x89PNG\r\n\x1a\n")
        for chunk in (b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes(), 1), b"IEND"):
            file.write(struct.pack(">I", len(chunk) - 4) + chunk)
            file.write(struct.pack(">I", zlib.crc32(chunk)))


fromarray = Image


def open(*_: Any, **__: Any) -> None:
    refuse("Reading or writing a picture's file")


frombuffer = open
