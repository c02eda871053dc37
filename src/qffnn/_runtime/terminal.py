"""Text that survives the user's terminal: its encoding, and its shell's quoting."""

import codecs
import io
import re
import shlex
import sys
import unicodedata

SPELL_OUT = "qffnn.spell_out"
PLAIN_SIGNS = {"–": "-", "−": "-", "×": "x", "≤": "<=", "≥": ">=", "‖": "|", "⟨": "<", "⟩": ">"}


def spell_out_missing_letters() -> None:
    """Make both output streams write "epsilon" where their encoding has no ε, and so on."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)


def spelled(text: str) -> str:
    """`text` as the standard output will show it."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)


def printable(text: str) -> str:
    """Somebody else's `text`, without the characters that a terminal obeys or cannot encode."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", "", text)


def quoted(path: str) -> str:
    """`path` as one argument for this system's shells."""
    if sys.platform != "win32":
        return shlex.quote(path)
    # cmd.exe knows only double quotes, which no Windows path can contain.
    return path if re.fullmatch(r"[\w.:\\/-]+", path) else f'"{path}"'


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if greek := re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")
    ):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return PLAIN_SIGNS.get(character) or character.encode("ascii", "backslashreplace").decode()


codecs.register_error(SPELL_OUT, _spell_out)
