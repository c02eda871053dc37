"""The worker's jobs on a reader's answers: checking one, and reading a saved file."""

from typing import Any

from qffnn._marking.judging import judge
from qffnn._page import bundles
from qffnn._page.showing import display, showing_figures


def check(exercise: str, name: str, given: str, code: str) -> dict[str, Any]:
    bundles.require_for([code])
    with showing_figures():
        return {"verdict": judge(exercise, name, given, code, display=display).as_json()}


def read(content: list[int]) -> dict[str, Any]:
    """The page has the chapters, so what they gave is left behind."""
    from qffnn._marking import saved_file  # which a check need not wait for

    try:
        work = saved_file.read(bytes(content))
    except ValueError as error:
        return {"error": str(error)}
    answers = work.answers.items()
    entries = [{"number": n, "text": it.code, "finished": it.finished} for n, it in answers]
    words = [{"number": number, "text": text} for number, text in work.words.items()]
    return {"name": work.name, "code": entries, "words": words, "remarks": work.notes}
