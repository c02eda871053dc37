"""What `fonts.py` needs of a font, read with the real FreeType while the book is built."""

import pickle
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path
from typing import Any

from matplotlib.ft2font import FT2Font, Kerning, LoadFlags

# Latin, Greek, punctuation and the signs of mathematics.
USUAL = [*range(0x20, 0x180), *range(0x2B0, 0x400), *range(0x2000, 0x2330), *range(0x27E6, 0x27F0)]
OTHER: dict[str, Any] = {
    "DejaVuSans": [*USUAL, *range(0x180, 0x500), *range(0x1D00, 0x1F00), *range(0x2500, 0x2800)],
    "STIXGeneral": [*USUAL, *range(0x1D538, 0x1D56C)],  # with \mathbb
    "LastResortHE-Regular": [],
    "STIXNonUniIta": range(0xE200, 0xE280),  # \mathcal
}
# Of every other font, which mathtext wants to find and seldom uses, there is only this much.
FONTS = ["DejaVuSans", "DejaVuSans-Bold", "DejaVuSans-Oblique", "*Display", "STIXSiz*Reg", "cmex10"]
BASIC = range(0x20, 0x7F)


def table_of(path: Path) -> bytes:
    """In the font's own units. A glyph is its advance, its box, and its outline in half units."""
    font = FT2Font(str(path))
    font.set_size(font.units_per_EM, 72)
    is_usual = any(fnmatchcase(path.stem, pattern) for pattern in FONTS)
    codes = OTHER.get(path.stem, USUAL if is_usual else [*BASIC, ord("−")])
    indices: dict[int, Any] = {code: font.get_char_index(code) for code in codes}
    indices = {0: 0} | {code: index for code, index in indices.items() if index}
    glyphs = {}
    for code, index in indices.items():
        glyph = font.load_glyph(index, LoadFlags.NO_HINTING)
        points, steps = font.get_path()
        outline = (2 * points).round().astype("<i2").tobytes(), steps.astype("u1").tobytes()
        box = tuple(round(it / 64) for it in glyph.bbox)
        glyphs[code] = round(glyph.linearHoriAdvance / 65536), box, *outline
    pairs = product([code for code in BASIC if code in indices], repeat=2)
    kerning = {(a, b): font.get_kerning(indices[a], indices[b], Kerning.UNSCALED) for a, b in pairs}
    about = ("family_name", "postscript_name", "style_name", "units_per_EM")
    return pickle.dumps(
        {
            "about": {name: getattr(font, name) for name in about},
            "style": font.style_flags.value & 3,
            "names": {
                key: it for key, it in font.get_sfnt().items() if key[3] in (1, 2, 4, 16, 17)
            },
            "tables": {name: font.get_sfnt_table(name) for name in ("head", "OS/2", "hhea")},
            "kerning": {pair: it for pair, it in kerning.items() if it},
            "glyphs": glyphs,
        }
    )
