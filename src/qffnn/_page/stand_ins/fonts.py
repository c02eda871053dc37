"""For ``matplotlib.ft2font``, from the tables that `font_table.py` writes with the real FreeType.

A glyph's index is its character's code. There is kerning, but no hinting and no ligature.
"""

import pickle
from enum import Flag, IntFlag
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qffnn._checks import Array

__all__ = [
    "CharacterCodeType",
    "FT2Font",
    "Glyph",
    "GlyphIndexType",
    "Kerning",
    "LayoutItem",
    "LoadFlags",
    "StyleFlags",
]

CharacterCodeType = GlyphIndexType = int
Kerning = IntFlag("Kerning", "DEFAULT UNFITTED UNSCALED")
LoadFlags = IntFlag("LoadFlags", "DEFAULT NO_HINTING TARGET_LIGHT")
StyleFlags = Flag("StyleFlags", {"NORMAL": 0, "ITALIC": 1, "BOLD": 2})


class Glyph(NamedTuple):
    """In 64ths of a pixel, but for the advance, which is in 65,536ths."""

    bbox: tuple[float, float, float, float]
    linearHoriAdvance: float
    width: float
    height: float
    horiBearingY: float


class LayoutItem(NamedTuple):
    ft_object: "FT2Font"
    char: str
    glyph_index: int
    x: float
    y: float = 0


@cache
def _table(path: str) -> dict[str, Any]:
    return pickle.loads(Path(path).read_bytes())


class FT2Font:
    scalable, num_faces, face_index = True, 1, 0

    def __init__(self, path: str, _fallback_list: list["FT2Font"] | None = None, **_: Any) -> None:
        self.fname, self._table, self._fallbacks = path, _table(str(path)), _fallback_list or []
        vars(self).update(self._table["about"])
        self.style_flags = StyleFlags(self._table["style"])
        self.set_size(12, 72)

    def set_size(self, points: float, dpi: float) -> None:
        self._scale = points * dpi / 72 / self._table["about"]["units_per_EM"]
        for font in self._fallbacks:
            font.set_size(points, dpi)

    def get_char_index(self, code: int) -> int:
        return code if code in self._table["glyphs"] else 0

    def get_kerning(self, left: int, right: int, mode: Any = None) -> float:
        return 64 * self._scale * self._table["kerning"].get((left, right), 0)

    def get_sfnt(self) -> dict:
        return self._table["names"]

    def get_sfnt_table(self, name: str) -> dict | None:
        return self._table["tables"].get(name)

    def get_ps_font_info(self) -> None:
        raise ValueError("a TrueType font has none")

    def load_glyph(self, index: int, flags: Any = None) -> Glyph:
        advance, box, *self._outline = self._table["glyphs"][index]
        left, bottom, right, top = (64 * self._scale * it for it in box)
        advance *= 65536 * self._scale
        return Glyph((left, bottom, right, top), advance, right - left, top - bottom, top)

    def get_path(self) -> tuple[Array, Array]:
        points, codes = self._outline
        halves = np.frombuffer(points, "<i2").reshape(-1, 2)
        return halves * (self._scale / 2), np.frombuffer(codes, np.uint8)

    def set_text(self, text: str, angle: float = 0, **_: Any) -> None:
        """It is as wide as the pen moves, and as high as its ink."""
        items = self._layout(text)
        glyphs = [it.ft_object.load_glyph(it.glyph_index) for it in items]
        boxes = [np.add(g.bbox, [64 * it.x, 0] * 2) for g, it in zip(glyphs, items, strict=True)]
        corners = np.reshape(boxes or [0.0] * 4, (-1, 2))
        self._descent = -corners[:, 1].min()
        end = 64 * items[-1].x + glyphs[-1].linearHoriAdvance / 1024 if items else 0
        self._size = end, np.ptp(corners[:, 1])

    def get_width_height(self) -> tuple[float, float]:
        return self._size

    def get_descent(self) -> float:
        return self._descent

    def _layout(self, text: str, flags: Any = None, **_: Any) -> list[LayoutItem]:
        items, x, before = [], 0.0, 0
        for char in text:
            fonts = (it for it in [self, *self._fallbacks] if it.get_char_index(ord(char)))
            font = next(fonts, self)
            if not (index := font.get_char_index(ord(char))):
                from matplotlib._text_helpers import warn_on_missing_glyph

                warn_on_missing_glyph(ord(char), "of this page")
            x += font.get_kerning(before, index) / 64
            items.append(LayoutItem(font, char, index, x))
            x, before = x + font.load_glyph(index).linearHoriAdvance / 65536, index
        return items

    def clear(self, *_: Any) -> None:
        """There is nothing to set or to forget."""

    set_charmap = _set_transform = clear
