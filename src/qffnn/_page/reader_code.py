"""Running code that a reader has typed or pasted, as a notebook would run a cell."""

import ast
import linecache
import re
from typing import Any

import numpy as np

from qffnn._page.pasted import cleaned
from qffnn.exercises._errors import FILE, described

__all__ = ["FILE", "caveats", "cleaned", "described", "run"]

# WebAssembly has 32-bit addresses, which NumPy's integers follow, and no floating-point flags.
HAS_32_BITS = np.iinfo(np.int_).bits == 32
OVERFLOW = (
    "In this page NumPy's integers have 32 bits, and wrap round past 2,147,483,647. "
    "Python's own integers, floats and dtype=np.int64 have room for more, as a notebook has."
)
NO_WARNING = (
    "An inf or a nan often comes from dividing by zero. "
    "A notebook would warn of that, but NumPy in this page cannot."
)
_SENTENCE = re.compile(r"(?!If |For |While |Import |From )[A-Z][a-z'’]+[,:!]? [a-z]{2,}[^=]*$")


def run(source: str, namespace: dict[str, Any], file: str = FILE) -> None:
    """Clean `source` and run it. The value of a bare last expression is printed."""
    source = cleaned(source)
    # A traceback finds the text of a line here.
    linecache.cache[file] = len(source), None, [f"{it}\n" for it in source.split("\n")], file
    module = _parsed(source, file)
    last = module.body[-1] if module.body and not source.rstrip().endswith(";") else None
    namespace.setdefault("display", _display)
    if not isinstance(last, ast.Expr):
        exec(compile(module, file, "exec"), namespace)
        return
    module.body.pop()
    exec(compile(module, file, "exec"), namespace)
    value = eval(compile(ast.Expression(last.value), file, "eval"), namespace)
    if value is not None:
        _display(value)


def caveats(shown: str) -> list[str]:
    """How NumPy in the page differs from a notebook's, where that may explain what was `shown`."""
    # All but one in 200 of the integers that have wrapped round have 8 to 10 digits.
    signs = {OVERFLOW: r"(?<![\w.,])\d{8,10}(?![\w.])", NO_WARNING: r"\b(inf|nan)\b"}
    notes = [note for note, sign in signs.items() if re.search(sign, shown) and note not in shown]
    return notes if HAS_32_BITS else []


def _parsed(source: str, file: str) -> ast.Module:
    try:
        return ast.parse(source, file)
    except SyntaxError as error:
        if _SENTENCE.match(error.text or ""):
            error.msg = "this line reads as prose. Delete it, or put # before it"
        raise


def _display(*values: Any) -> None:
    for value in values:
        print(repr(value))
