"""Reading answers that release 5a96b22 saved, as one script with no stated format.

Under each heading stands what the chapter gave, unlabelled, and then the answer: as code and a call
of `check` if it had run to a verdict, and otherwise as the string `draft`.
"""

import re
import zlib

from qffnn._marking.work import Answer, Work
from qffnn._notebook.exercises import NUMBER

# The CRC-32 of each definition that the release could put before an answer, by which it is told
# from the reader's own code. Some are its solutions of other exercises.
CHAPTERS_OWN = """
    0692b8c8 07f82e48 0cb1238e 0d8abff8 16540568 1892a200 278d4159 2efe58c8 3c05952b 3c70552d
    41335662 43b7a1b9 46a10d57 4a7b1b99 4d09e6d7 4f3f1850 4ff6bf32 68a6061a 73799eda 73a0cbd7
    78ed081a 8106bf67 8549dfb0 85e64c75 88217a06 8ad67dce 949dbec7 9dc3d584 9f3270d9 a7bb9f5c
    aee65348 badcdaea c558d515 cee85a07 d2ed94e3 db8e4833 dc09297c dc9dc52a de962777 ee82b92e
    f09ad0e4 f4d15117 f7cb190b fb17544e
"""
SOLUTIONS = {
    "3c93fd7e": "1.1",
    "32ddda66": "1.2",
    "e8d7b825": "2.2",
    "2b193f56": "3.1",
    "f11f72cb": "4.1",
    "cee13d37": "5.1",
    "50d8eb3a": "6.2",
    "d270a2c5": "12.1",
    "8ec7078a": "14.1",
}

HEADING = re.compile(rf"^# Exercise ({NUMBER})(?:, not yet checked)?[ \t]*$", re.MULTILINE)
DRAFT = re.compile(r'^draft = """\\ *\n(.*?)\n""" *\n(?=try:|print\()', re.MULTILINE | re.DOTALL)


def read(text: str) -> Work:
    work, heading = Work(book_version="0.4.0"), HEADING.search(text)
    top = text[: heading.start()] if heading else ""
    imports = re.findall(r"^(?:import|from) (?!qffnn\.exercises import check\b).*\n", top, re.M)
    while heading:
        number, start = heading[1], heading.end() + 1
        # An answer's own comment may look like a heading, so look past its last line.
        quoted = re.escape(number)
        ends = rf'^(?:check\("{quoted}"|(?:    )?print\(f?"Exercise {quoted}: )'
        last = re.compile(ends, re.MULTILINE).search(text, start)
        heading = HEADING.search(text, last.end() if last else start)
        section = text[start : heading.start() if heading else None]
        work.answers[number] = _answer(number, section, "".join(imports))
    return work


def _answer(number: str, section: str, imports: str) -> Answer:
    call = rf'check\("{re.escape(number)}", (\w+)\)'
    if draft := DRAFT.search(section):
        code = re.sub(r'\\([\\"0])', lambda escape: escape[1].replace("0", "\0"), draft[1])
        named = re.search(call, section[draft.end() :])
        return Answer(code, named[1] if named else "", imports + section[: draft.start()])
    given, code = _split(number, section)
    named = re.search(f"^{call}", code, re.MULTILINE)
    code = re.sub(rf"\n{call}\s*\Z", "", code).rstrip()
    return Answer(code, named[1] if named else "", imports + given, finished=True)


def _split(number: str, section: str) -> tuple[str, str]:
    """What the chapter gave, and the rest. A definition that comes twice is the reader's too."""
    unseen = {*CHAPTERS_OWN.split(), *(crc for crc, of in SOLUTIONS.items() if of != number)}
    start = end = crc = 0
    for line in section.split("\n"):
        end += len(line) + 1
        crc = zlib.crc32(f"{line.rstrip()}\n".encode(errors="replace"), crc)
        if f"{crc:08x}" in unseen:
            unseen.remove(f"{crc:08x}")
            start, crc = end, 0
    return section[:start], section[start:]
