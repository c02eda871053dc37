"""The workshop's Train, from the text in the page's six boxes."""

from collections.abc import Callable
from typing import Any

from qffnn._marking.judging import namespace_of
from qffnn._page import bundles
from qffnn._reader.isolation import Isolation
from qffnn.exercises._workshop.program import STEPS
from qffnn.exercises._workshop.run import Run, file_of, server_of

BROKEN = "the book's, as yours does not run"
STOPPED = "the book's, as yours had to be stopped"


def train(
    answers: list[dict[str, Any]],
    epsilon: float,
    gamma: float,
    seed: int,
    failing: bool,
    report: Callable[[dict[str, Any]], None],
) -> dict[str, Any]:
    """An answer has a `number`, `name`, `given` and `code`, and says if it was `stopped`."""
    bundles.require_for(answer["code"] for answer in answers)
    with Isolation() as isolation:
        checked = parts_in(answers, failing, isolation, lambda it: report({"checking": it}))
        run = Run(*checked, epsilon, gamma, seed)
        run.finish(lambda: report(_picture_of(run)))
    return _picture_of(run)


def parts_in(
    answers: list[dict[str, Any]],
    failing: bool,
    isolation: Isolation,
    checking: Callable[[str], None] = lambda _: None,
) -> tuple[dict[str, Any], dict[str, str]]:
    """The reader's parts, and whose code is to serve for each."""
    parts, servers = {}, {}
    for answer in answers:
        number, name = answer["number"], answer["name"]
        if answer["stopped"] and not failing:  # it would probably hang again
            servers[number] = STOPPED
            continue
        checking(number)
        try:
            made = namespace_of(name, answer["given"], answer["code"], file_of(number))
            parts[number] = made[name]
            isolation.restore("qffnn")
            servers[number] = server_of(number, parts[number], failing)
        except (Exception, SystemExit):
            servers[number] = BROKEN
    return parts, servers


def _picture_of(run: Run) -> dict[str, Any]:
    return {
        "summary": run.summary(),
        "table": run.table(),
        "losses": run.losses,
        "steps": STEPS,
        "failed": run.failure is not None,
    }
