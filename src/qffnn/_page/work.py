"""What a reader hands in, whichever kind of file it came in."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Answer:
    """The reader's `code`, whose `function` is checked, and what it is `given` from the chapter.

    `function` is empty if the file does not name it. `finished` is the file's word that the code
    once ran to a verdict, which earns nothing.
    """

    code: str
    function: str = ""
    given: str = ""
    finished: bool = False


@dataclass
class Work:
    """A reader's `answers` in code and in `words`, by the exercise's number."""

    name: str = ""
    book_version: str = ""
    answers: dict[str, Answer] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)


def in_order(number: str) -> tuple[str, int]:
    """A key that puts 2.1 before 10.1, and the workshop's parts last."""
    chapter, _, place = number.partition(".")
    return chapter.zfill(3) if chapter.isdigit() else chapter, int(place)
