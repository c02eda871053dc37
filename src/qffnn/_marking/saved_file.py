"""Reading the file that "Save all my answers" writes. Nothing in it is run.

Format 2, which `book/_live/saving/answers.js` writes, is a list of ``field = string`` under
headings. A change that an older reader would misread needs a new `file_format`.

- At the top stand `file_format`, `book_version` and the reader's `name`.
- Under each ``# Exercise 5.2`` stand `function`, `given` and `code`, or `words`, or all four. The
  heading of code that the page had ticked ends in ", solved".
- The triple quotes around a long string have lines of their own. So a slip that is edited into one
  answer cannot reach another.
- It opens with `OPENING_WORDS` and ends with `LAST_LINE`, so `qffnn.answers.check_file` can never
  be renamed. A file that has the first without the second was cut short.
"""

import ast
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator

from qffnn._marking import first_saved_file
from qffnn._marking.kinds import TEXT, kind_of
from qffnn._marking.work import Answer, Work
from qffnn._notebook.exercises import NUMBER
from qffnn._runtime.files import decoded

FORMAT = 2
OPENING_WORDS = (
    '"""Answers to the exercises of qffnn. With the package installed: python answers.py'
)
LAST_LINE = "check_file(__file__)"
USE_THE_FILE = 'Use the file from "Save all my answers"'

HEADING = re.compile(rf"# Exercise ({NUMBER})\b(.*)")
FIELD = re.compile(r"(book_version|name|function|given|code|words)\s*=\s*(.*?)\s*")
OPENING = re.compile("(r?)('''|\"\"\")")


def read(content: bytes) -> Work:
    """The work in a saved file. A ValueError says why a file is not one."""
    if (kind := kind_of(content)) != TEXT:
        raise ValueError(f"it is {kind}. {USE_THE_FILE}")
    text = decoded(content)
    stated = re.search(r"^file_format\s*=\s*(\d+)", text, re.MULTILINE)
    if stated and int(stated[1]) > FORMAT:
        raise ValueError("it was saved by a later version of the book, which is needed to read it")
    opens_as_saved = OPENING_WORDS.startswith(" ".join(text.split())[: len(OPENING_WORDS)])
    is_cut = opens_as_saved and LAST_LINE not in map(str.strip, text.split("\n"))
    work = _read(text, is_cut) if stated else first_saved_file.read(text)
    if not (work.answers or work.words):
        cause = "was cut short before the end of its first answer" if is_cut else "holds no answers"
        raise ValueError(f"it {cause}. {'Save it again' if is_cut else USE_THE_FILE}")
    return work


def _read(text: str, is_cut: bool) -> Work:
    sections: dict[str, dict[str, str]] = defaultdict(dict)
    number, solved = "", set()
    lines = enumerate(text.split("\n"), 1)
    for place, line in lines:
        if heading := HEADING.match(" ".join(line.split())):  # mail makes no-break spaces
            number = heading[1]
            if heading[2].strip() == ", solved":
                solved.add(number)
        elif field := FIELD.fullmatch(line):
            if field[1] in ("code", "words") and not number:
                raise ValueError(f"the answer in line {place} needs a heading, as # Exercise 1.1")
            if field[1] in sections[number]:
                raise ValueError(f"line {place} gives `{field[1]}` a second time; keep only one")
            try:
                value = _string(field[2], place, lines)
            except ValueError:
                if not is_cut or next(lines, None):
                    raise
            else:
                if not (is_cut and field[2] in ("''", "r''", 'r""')):  # two quotes of three
                    sections[number][field[1]] = value
    top = sections.pop("", {})
    work = Work(top.get("name", ""), top.get("book_version", ""))
    for number, fields in sections.items():
        if "code" in fields:
            function, given = fields.get("function", ""), fields.get("given", "")
            is_solved = number in solved
            work.answers[number] = Answer(fields["code"], function, given, is_solved, is_solved)
        if "words" in fields:
            work.words[number] = fields["words"]
    if is_cut and (whole := [it for it in sections if it in work.answers or it in work.words]):
        work.notes.append(
            f"The file was cut short: what it held after exercise {whole[-1]} is missing."
        )
    return work


def _string(start: str, place: int, lines: Iterator[tuple[int, str]]) -> str:
    """The string that begins with `start`. A long one takes the rest of itself from `lines`."""
    opening = OPENING.fullmatch(start)
    if not opening:
        return _value(start, place)
    is_raw, quotes = opening.groups()
    body: list[str] = []
    for _, line in lines:
        if line.rstrip() == quotes:
            text = "\n".join(body)
            return text if is_raw else _value(f"{quotes}{text}\n{quotes}", place)[:-1]
        if (field := FIELD.fullmatch(line)) and field[2] == f"r{quotes}":
            break
        body.append(line)
    raise ValueError(f"the text that opens in line {place} needs a line with {quotes} to close it")


def _value(literal: str, place: int) -> str:
    try:
        with warnings.catch_warnings(action="ignore"):
            value = ast.literal_eval(literal)
    except (SyntaxError, ValueError, TypeError):
        value = None
    if not isinstance(value, str):
        raise ValueError(f"line {place} should give a text in straight quotation marks")
    return value
