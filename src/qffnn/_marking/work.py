"""What a reader hands in, whichever kind of file it came in."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Answer:
    """The reader's `code`, whose `function` is checked, and what it is `given` from the chapter.

    `function` is empty if the file does not name it. That the code once ran to a verdict, or was
    ticked, is only the file's word, and earns nothing. A notebook can be read in several ways:
    `otherwise` is tried if this one is not correct, and its `note` is told if it then counts.
    """

    code: str
    function: str = ""
    given: str = ""
    finished: bool = False
    ticked: bool = False
    otherwise: "Answer | None" = None
    note: str = ""


@dataclass
class Work:
    """A reader's `answers` in code and in `words`, by the exercise's number.

    `notes` say what was in the file, or should have been, and could not be taken.
    """

    name: str = ""
    book_version: str = ""
    answers: dict[str, Answer] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
