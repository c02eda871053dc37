"""`qffnn grade`, from its arguments to what it prints and writes."""

import argparse
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qffnn._marking import table
from qffnn._marking.files import hand_ins, paths_in
from qffnn._marking.grading import Exercises, Marked, Marking, chosen
from qffnn._marking.students import by_student
from qffnn._notebook.exercises import book_exercises

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def grade(arguments: argparse.Namespace, command: Sequence[str]) -> None:
    """`command` is what was typed, for a note that says how to mark again."""
    exercises = book_exercises()
    paths = paths_in(arguments.files, results=[arguments.csv] if arguments.csv else [])
    if arguments.exercises is not None:
        exercises = chosen(exercises, arguments.exercises)
    table.prepare(arguments.csv, arguments.feedback, paths)
    files = hand_ins(paths)
    marking = Marking(files, exercises, command)

    def rows() -> list[Marked]:
        return by_student(files, marking.rows()) if arguments.by_student else marking.rows()

    try:
        with _exiting_on_signals():
            marking.run(arguments.seed, arguments.timeout, arguments.jobs)
    except (KeyboardInterrupt, SystemExit):
        print("Stopped. These are the marks so far.")
        _report(arguments, rows(), exercises, is_finished=False)
        raise
    _report(arguments, rows(), exercises, is_finished=True)


def _report(
    arguments: argparse.Namespace, rows: list[Marked], exercises: Exercises, is_finished: bool
) -> None:
    sheet, feedback, is_written = arguments.csv, arguments.feedback, False
    if not is_finished:  # the results of an earlier run may be whole
        if sheet and sheet.exists():
            sheet = sheet.with_stem(f"{sheet.stem}-unfinished")
        if feedback and any(feedback.iterdir()):
            feedback = feedback / "unfinished"
    counted = f"{len(rows)} {'student' if arguments.by_student else 'file'}(s)"
    try:
        if sheet:
            table.write_csv(sheet, rows, exercises)
            is_written = True
            print(f"Wrote the marks of {counted} to {sheet}")
        if feedback:
            table.write_feedback(feedback, rows, exercises, arguments.seed)
            print(f"Wrote the verdicts on {counted} to {feedback}")
    finally:  # so that the run is not lost
        if not (is_written and is_finished):
            print(table.table(rows, exercises))
        for note in table.notes(rows):
            print(note)


@contextmanager
def _exiting_on_signals() -> Iterator[None]:
    """Left alone, Python would die at once, and leave the answers running."""

    def stop(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    heeded = [it for it in STOP_SIGNALS if is_main and signal.getsignal(it) == signal.SIG_DFL]
    for number in heeded:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in heeded:
            signal.signal(number, signal.SIG_DFL)
