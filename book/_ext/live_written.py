"""Give each exercise that has no checker a place for an answer in words."""

import re
from functools import cache
from importlib.metadata import version
from typing import Any

from docutils import nodes

from qffnn._commands.grade import book_exercises
from qffnn.exercises._check import NUMBER


def for_scripts() -> dict[str, Any]:
    """Every exercise's number, in order, and the version that a saved file states."""
    return {"numbers": list(book_exercises()), "version": version("qffnn")}


def add_places(doctree: nodes.document) -> bool:
    """Put one under each such question, and return whether there was any."""
    found = False
    for quote in list(doctree.findall(nodes.block_quote)):
        stated = re.match(rf"Exercise ({NUMBER})\b", quote.astext())
        if stated and stated[1] in _written():
            place = nodes.raw("", f'<div data-written="{stated[1]}"></div>', format="html")
            quote.parent.insert(quote.parent.index(quote) + 1, place)
            found = True
    return found


@cache
def _written() -> list[str]:
    return [number for number, exercise in book_exercises().items() if not exercise.function]
