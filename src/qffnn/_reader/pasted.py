"""Making Python of what was pasted from a PDF, a chat, the docs or a notebook.

Every line keeps its number, so that an error points to the line in the editor.
"""

import re
from collections.abc import Iterator

_TEXT = re.compile(
    r"""\#.*|('{3}|"{3})(?:\\[\s\S]|[^\\])*?\1|(['"])(?:\\[\s\S]|[^\\\n])*?\2"""
)  # a comment or a string
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_SPACES = "\u00a0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_PLAIN = str.maketrans(
    dict.fromkeys(_INVISIBLE, "")
    | dict.fromkeys(_SPACES, " ")
    | dict.fromkeys("\u2010\u2011\u2013\u2212", "-")
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d", '"')
    | {"\u2217": "*", "\u2026": "...", "\u2264": "<=", "\u2265": ">=", "\u2260": "!="}
)
_FENCE = re.compile(r"\s*(`{3,}|~{3,})[\w{}\- ]*$")
_PROMPT = re.compile(r"\s*(>>>|In \[[\d ]*\]:)( |$)")
_CONTINUATION = re.compile(r"\s*\.\.\.:?( |$)")
_TYPED_ON = re.compile(r"(def|class|import|from|assert) |(for|if|while) .*:|@\w|print\(|\w+ = ")
_TIMER = re.compile(r"(%time(?:it)?)(?: +-[nrp] *\d+| +-[oq])* +(.+)")
_COMMAND = re.compile(r"%%?[a-zA-Z]\w*|! *[\w./]\S*|(pip3?|conda)(?= install )")
_ASSIGNED = re.compile(r"([\w, ]+= *)(?=%[a-zA-Z]|! *[\w./])")
_SHELL = re.compile(r"\s*\$ +\S")
PROSE = re.compile(
    r"(?!If |For |While |Import |From )[A-Z][a-z'’]+(?:[,:!.]? +[A-Za-z][^=]*|[!:.]\s*)$"
)
_QUESTION = re.compile(r"([\w.]+)\?\??\s*$|\?\??([\w.]+)\s*$")


def cleaned(source: str) -> str:
    """`source` as plain Python. A command of Jupyter's becomes a line that says it was skipped."""
    source = re.sub(r"\r\n?", "\n", source)
    lines = _with_plain_characters(_without_chat(source)).split("\n")
    lines = list(_without_prompts(lines, _code_in(lines)))
    code = _code_in(lines)
    for place in _first_lines(code):
        indent = _indent_of(lines[place])
        statement = _in_python(lines[place].removeprefix(indent), place + 1)
        lines[place] = indent.expandtabs(4) + statement
    firsts = list(_first_lines(_code_in(lines)))
    margin = min((_indent_of(lines[place]) for place in firsts), default="")
    return "\n".join(line.removeprefix(margin) for line in lines)


def _without_chat(source: str) -> str:
    """Where a reply has fenced its code, the words around the fences go."""
    lines = source.split("\n")
    fences = [place for place, line in enumerate(_code_in(lines)) if _FENCE.match(line)]
    ends = [-1, *fences, len(lines)]
    for start, end in zip(ends[::2], ends[1::2], strict=False) if len(fences) > 1 else ():
        said = (line for line in lines[start + 1 : end] if line.strip() and line[0] != "#")
        if "`" in _code_in([first := next(said, "")])[0] or PROSE.match(
            first.lstrip("*-0123456789. ")
        ):
            lines[start + 1 : end] = [""] * (end - start - 1)
    return "\n".join(lines)


def _with_plain_characters(source: str) -> str:
    """Strings and comments stay as they are."""
    parts, end = [], 0
    for text in _TEXT.finditer(source):
        parts += [source[end : text.start()].translate(_PLAIN), text[0]]
        end = text.end()
    return "".join([*parts, source[end:].translate(_PLAIN)])


def _code_in(lines: list[str]) -> list[str]:
    """The lines without their comments, and with a bracket in the place of each string."""

    def emptied(text: re.Match[str]) -> str:
        return "" if text[0].startswith("#") else "(" + "\n" * text[0].count("\n") + ")"

    return _TEXT.sub(emptied, "\n".join(lines)).split("\n")


def _first_lines(code: list[str]) -> Iterator[int]:
    """Where the statements begin."""
    depth, continues = 0, False
    for place, line in enumerate(code):
        if line.strip() and depth <= 0 and not continues:
            depth = 0
            yield place
        depth += sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
        continues = line.endswith("\\")


def _without_prompts(lines: list[str], code: list[str]) -> Iterator[str]:
    """Fences go too, and so does what a session printed, up to a blank line or plain code."""
    is_session = is_typing = False
    for line, bare in zip(lines, code, strict=True):
        if _FENCE.match(bare):
            is_session = is_typing = False
            yield ""
        elif _SHELL.match(bare):
            is_session, is_typing = True, False
            yield ""
        elif _PROMPT.match(bare):
            is_session, is_typing = True, bare.rstrip().endswith((":", ",", "(", "["))
            yield _PROMPT.sub("", line, count=1)
        elif is_session and _CONTINUATION.match(line):
            yield _CONTINUATION.sub("", line, count=1)
        elif not line.strip() or _TYPED_ON.match(line) or (is_typing and _indent_of(line)):
            is_session = is_typing = False
            yield line
        else:
            is_typing = False
            yield "" if is_session else line


def _indent_of(line: str) -> str:
    return line[: len(line) - len(line.lstrip(" \t"))]


def _in_python(statement: str, number: int) -> str:
    if assigned := _ASSIGNED.match(statement):
        rest = statement[assigned.end() :]
        if (timer := _TIMER.match(rest)) and timer[1] == "%time":
            return _in_python(f"%time {assigned[0]}{timer[2]}", number)
        return f"{assigned[0]}None; {_in_python(rest, number)}"
    if timer := _TIMER.match(statement):
        note = f"Line {number}: {timer[1]} needs Jupyter, so the line runs once, untimed."
        return f"print({note!r}); {timer[2]}"
    if command := _COMMAND.match(statement):
        note = f"Line {number} was skipped: {command[0]} is a command of Jupyter's, not Python."
        return f"print({note!r})"
    if question := _QUESTION.match(statement):
        return f"print({question[1] or question[2]}.__doc__)"
    return statement
