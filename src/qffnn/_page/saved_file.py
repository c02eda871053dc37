"""Reading the file that "Save all my answers" writes. Nothing in it is run.

Format 2, which `book/_live/answers.js` writes, is a list of ``field = string`` under headings.

- At the top stand `file_format`, `book_version` and the reader's `name`.
- Under each ``# Exercise 5.2`` stand `function`, `given` and `code`, or else `words`. The heading
  of code that the page had ticked ends in ", solved".
- The triple quotes around a long string have lines of their own. So a slip that is edited into one
  answer cannot reach another.
"""

import ast
import codecs
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from qffnn._page import first_saved_file
from qffnn._page.work import Answer, Work
from qffnn.exercises._check import NUMBER

FORMAT = 2

HEADING = re.compile(rf"# Exercise ({NUMBER})\b(.*)")
FIELD = re.compile(r"(book_version|name|function|given|code|words)\s*=\s*(.*?)\s*")
OPENING = re.compile("(r?)('''|\"\"\")")


def read(content: bytes) -> Work:
    """The work in a saved file. A ValueError says why a file is not one."""
    text = decoded(content)
    stated = re.search(r"^file_format\s*=\s*(\d+)", text, re.MULTILINE)
    if stated and int(stated[1]) > FORMAT:
        raise ValueError("it was saved by a later version of the book, which is needed to read it")
    work = _read(text) if stated else first_saved_file.read(text)
    if not (work.answers or work.words):
        raise ValueError('it holds no answers. Use the file from "Save all my answers"')
    return work


def for_the_page(content: list[int]) -> dict[str, Any]:
    """The worker's job. The page has the chapters, so what they gave is left behind."""
    try:
        work = read(bytes(content))
    except ValueError as error:
        return {"error": str(error)}
    entries = [
        {"number": number, "code": answer.code, "isCode": True, "finished": answer.finished}
        for number, answer in work.answers.items()
    ]
    entries += [{"number": it, "code": text, "isCode": False} for it, text in work.words.items()]
    return {"name": work.name, "entries": entries}


def decoded(content: bytes) -> str:
    """The text of a file that an editor or a mail program may have saved again."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    return re.sub(r"\r+\n|\r", "\n", text)


def _read(text: str) -> Work:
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
            sections[number][field[1]] = _string(field[2], place, lines)
    top = sections.pop("", {})
    work = Work(top.get("name", ""), top.get("book_version", ""))
    for number, fields in sections.items():
        if "code" in fields:
            function, given = fields.get("function", ""), fields.get("given", "")
            work.answers[number] = Answer(fields["code"], function, given, number in solved)
        elif "words" in fields:
            work.words[number] = fields["words"]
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
