"""From the text of an answer to its verdict, in the same way wherever it is checked."""

import re
import sys
from typing import Any

from qffnn._checks import Seed
from qffnn._page import reader_code
from qffnn._page.isolation import isolated
from qffnn.exercises._check import NUMBER, verdict_on

_CHECK_CALL = re.compile(rf"""^check\(\s*["']{NUMBER}["']""", re.MULTILINE)
# Some other libraries change their own globals, which is not the reader's doing.
_NEVER_CHANGING = ("builtins.", "math.", "numpy.", "qffnn.", "random.")
_LARGE_NUMBER = re.compile(r"(?<![\w.])(\d[\d_]{4,}|10 *\*\* *\d+|2 *\*\* *\d\d)")


def judge(exercise: str, name: str, given: str, code: str, seed: Seed = None) -> dict[str, Any]:
    """Run `code` after `given`, the part of its chapter that it leans on, and check `name`.

    Returns a ``verdict`` and ``solved``, or an ``error``, and in either case a list of ``notes``.
    Nothing that the code does to Python outlasts the call.
    """
    reply: dict[str, Any] = {}
    failure = None
    with isolated() as libraries:
        try:
            answer = namespace_of(name, given, code).get(name)
            libraries.restore("qffnn")
            if callable(answer):
                reply["verdict"] = verdict_on(exercise, answer, seed)
            else:
                reply["error"] = f"Define {_kind_of(name)} named {name}: that is what is checked."
        except BaseException as error:  # exit() too
            failure = error
    if isinstance(failure, KeyboardInterrupt) and sys.platform != "emscripten":  # a real Ctrl-C
        raise failure
    if failure is not None:
        reply["error"] = reader_code.described(failure)
    if "verdict" in reply:
        reply["solved"] = reply["verdict"].startswith(f"Exercise {exercise}: correct")
    reply["notes"] = []
    if "\n" in reader_code.cleaned(code).removeprefix(answer_in(name, code)).strip():
        reply["notes"].append("The lines after check(…) were not run.")
    if names := ", ".join(it for it in libraries.replaced if it.startswith(_NEVER_CHANGING)):
        reply["notes"].append(f"Your code replaced {names}. That was undone after this check.")
    return reply


def namespace_of(name: str, given: str, code: str, file: str = reader_code.FILE) -> dict[str, Any]:
    """What an answer defines. Call this, and then use what it gives, within `isolated`."""
    # The caller does the checking, so the answer's own calls of `check` have nothing to do.
    namespace: dict[str, Any] = {"__name__": "__main__", "check": lambda *_, **__: None}
    exec(compile(given, "<the chapter>", "exec"), namespace)
    try:
        reader_code.run(answer_in(name, code), namespace, file)
    except (AssertionError, OverflowError) as error:
        # The reader's own test of a right answer may fail on large numbers, in the page alone.
        if not (reader_code.HAS_32_BITS and name in namespace and _LARGE_NUMBER.search(code)):
            raise
        print(f"{reader_code.described(error, file)}\n{reader_code.OVERFLOW}")
    return namespace


def answer_in(name: str, code: str) -> str:
    """`code`, cleaned, up to the call of `check` that follows the last definition of `name`.

    A solution copied from the book goes on to asserts, which need the chapter's variables.
    """
    code = reader_code.cleaned(code)
    definitions = re.finditer(rf"^(def +|class +)?{name}\b *[(:=]", code, re.MULTILINE)
    ends = [it.end() for it in definitions if it[1] or it[0].endswith("=")]
    call = _CHECK_CALL.search(code, max(ends, default=0))
    return code[: call.start()] if call else code


def _kind_of(name: str) -> str:
    return "a class" if name[0].isupper() else "a function"
