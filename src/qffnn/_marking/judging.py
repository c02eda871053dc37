"""From the text of an answer to its verdict, in the same way wherever it is checked."""

import ast
import io
import re
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any

from qffnn._checks import Seed
from qffnn._notebook import names
from qffnn._notebook.exercises import check_calls
from qffnn._notebook.steps import first_line, leaned_on, statements, steps_of
from qffnn._reader import running
from qffnn._reader.errors import FILE, described
from qffnn._reader.isolation import Isolation
from qffnn._reader.outputs import shortened
from qffnn._reader.pasted import cleaned
from qffnn.exercises._check import verdict_on
from qffnn.exercises._verdict import Verdict

_LARGE_NUMBER = re.compile(r"(?<![\w.])(\d[\d_]{4,}|10 *\*\* *\d+|2 *\*\* *\d\d)")


def judge(
    exercise: str, name: str, given: str, code: str, seed: Seed = None, **offered: Any
) -> Verdict:
    """Run `code` after the statements of `given` that it leans on, and check `name`.

    Nothing that the code does to Python outlasts the call. It is `offered` any further names.
    """
    failure, notes = None, list[str]()
    with Isolation() as isolation:
        try:
            answer = namespace_of(name, given, code, notes=notes, **offered).get(name)
            isolation.restore("qffnn")
            if callable(answer):
                verdict = verdict_on(exercise, answer, seed)
            else:
                kind = "a class" if name[0].isupper() else "a function"
                wanted = f"Define {kind} named {name}: that is what is checked."
                verdict = Verdict(exercise, "error", wanted)
        except BaseException as error:  # exit() too
            failure = error
    if isinstance(failure, KeyboardInterrupt) and sys.platform != "emscripten":  # a real Ctrl-C
        raise failure
    if failure is not None:
        verdict = Verdict(exercise, "error", shortened(described(failure)))
    if verdict.mark == "correct":
        notes.clear()
    if "\n" in cleaned(code).removeprefix(answer_in(name, code)).strip():
        notes.append("The lines after check(…) were not run.")
    if replaced := ", ".join(isolation.replaced):
        notes.append(f"Your code replaced {replaced}. That was undone after this check.")
    rows = tuple(row._replace(text=shortened(row.text)) for row in verdict.rows)
    return replace(verdict, rows=rows, notes=tuple(notes))


def namespace_of(
    name: str, given: str, code: str, file: str = FILE, notes: list | None = None, **offered: Any
) -> dict[str, Any]:
    """What an answer defines. Call this, and then use what it gives, within an `Isolation`.

    A given statement that fails stops nothing, as in a notebook, and is added to `notes`.
    """
    # The caller does the checking, so the answer's own calls of `check` have nothing to do.
    namespace = {"__name__": "__main__", "check": _Inert(), "get_ipython": _Inert} | offered
    answer = answer_in(name, code)
    for statement in needed_of(given, answer):
        try:
            with redirect_stdout(io.StringIO()):
                exec(running.compiled(statement, "<the chapter>"), namespace)
        except Exception as error:
            if notes is not None:
                notes.append(f"Before it, `{statement.splitlines()[0]}` failed: {described(error)}")
    try:
        running.run(answer, namespace, file)
    except (AssertionError, OverflowError) as error:
        # The reader's own test of a right answer may fail on large numbers, in the page alone.
        if not (running.HAS_32_BITS and name in namespace and _LARGE_NUMBER.search(code)):
            raise
        print(f"{described(error, file)}\n{running.OVERFLOW}")
    return namespace


def needed_of(given: str, answer: str) -> list[str]:
    """The statements of `given` that an answer leans on."""
    above, own = list(statements(given)), list(statements(answer))
    if {"eval", "exec", "globals"} & set().union(*(it.reads for it in steps_of(own))):
        # What these look up by its text cannot be seen, so any word may be a name.
        own = [word for word in re.findall(r"\w+", answer) if word.isidentifier()]
    steps = steps_of([*above, *own])
    places = leaned_on(steps[: len(above)], *steps[len(above) :])
    return [above[place] for place in places if "check" not in steps[place].sets]


def answer_in(name: str, code: str) -> str:
    """`code`, cleaned, up to the call of `check` that follows the last definition of `name`.

    A solution copied from the book goes on to asserts, which need the chapter's variables.
    """
    code = cleaned(code)
    body = names.readable(code).body
    steps = steps_of(map(ast.unparse, body))
    ends = [it.lineno for it, step in zip(body, steps, strict=True) if name in step.sets]
    for call in check_calls(code):
        is_alone = call.statement.col_offset == 0 and isinstance(call.statement, ast.Expr)
        if is_alone and call.statement.lineno > max(ends, default=0):
            return "".join(f"{it}\n" for it in code.split("\n")[: first_line(call.statement) - 1])
    return code


class _Inert:
    """Stands in for `check` and for Jupyter's commands. It does nothing, whatever is asked."""

    def __call__(self, *_: Any, **__: Any) -> None:
        return None

    def __getattr__(self, name: str) -> "_Inert":
        return self
