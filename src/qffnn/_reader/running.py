"""Running code that a reader has typed or pasted, as a notebook would run a cell."""

import __future__

import ast
import io
import linecache
import random
import re
import sys
import tokenize
from collections.abc import Callable
from types import CodeType
from typing import Any

import numpy as np

from qffnn._reader.errors import FILE
from qffnn._reader.pasted import PROSE, cleaned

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


def run(
    source: str,
    namespace: dict[str, Any],
    file: str = FILE,
    rewrite: Callable[[ast.Module], ast.Module] = lambda module: module,
) -> None:
    """Clean `source` and run it. The value of a bare last expression goes to its `display`."""
    source = cleaned(source)
    # A traceback finds the text of a line here.
    linecache.cache[file] = len(source), None, [f"{it}\n" for it in source.split("\n")], file
    module = rewrite(_parsed(source, file))
    display = namespace.setdefault("display", _display)
    is_shown = module.body and isinstance(module.body[-1], ast.Expr) and not _is_quiet(source)
    last: Any = module.body.pop() if is_shown else None
    exec(compiled(module, file), namespace)
    value = eval(compile(ast.Expression(last.value), file, "eval"), namespace) if last else None
    if value is not None:
        (display if callable(display) else _display)(value)


def compiled(code: str | ast.Module, file: str) -> CodeType:
    """As in the page's Python, 3.14, an annotation is not worked out unless it is asked for."""
    postponed = __future__.annotations.compiler_flag if sys.version_info < (3, 14) else 0
    return compile(code, file, "exec", postponed)


def seed_everything(seed: int) -> random.Random:
    """Even ``default_rng()`` then draws the same again, by seeds from what is returned."""
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    vars(np.random.bit_generator)["randbits"] = (seeds := random.Random(seed)).getrandbits
    return seeds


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
        if PROSE.match(error.text or ""):
            error.msg = "this line reads as prose. Delete it, or put # before it"
        raise


def _is_quiet(source: str) -> bool:
    """Whether it ends in a semicolon, before any comment."""
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    words = [it.string for it in tokens if it.string.strip() and it.type != tokenize.COMMENT]
    return words[-1:] == [";"]


def _display(*values: Any) -> None:
    for value in values:
        print(repr(value))
