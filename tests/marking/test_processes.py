"""A busy machine changes no mark, and a stopped marking leaves its marks and nothing else."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from handing_in import RIGHT, graded, hand_in, rows_of

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs signals and process groups")


def starting_a_child(note):
    return (
        "import os, pathlib, subprocess\nchild = subprocess.Popen(['sleep', '600'])\n"
        f"pathlib.Path({str(note)!r} + '~').write_text(f'{{os.getpid()}} {{child.pid}}')\n"
        f"os.rename({str(note)!r} + '~', {str(note)!r})\n"
    )


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def have_ended(note):
    def has_ended(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(has_ended(int(pid)) for pid in note.read_text().split())


def test_time_spent_waiting_or_importing_is_not_the_answers_and_a_wait_is_tried_again(tmp_path):
    once = f"import os, time\nif not os.path.exists({str(tmp_path / 'tried')!r}):\n"
    once += f"    os.mkdir({str(tmp_path / 'tried')!r})\n    time.sleep(600)\n"
    answers = {
        "imports.py": f"import matplotlib.pyplot\nfrom qffnn import QuantumMLPClassifier\n{RIGHT}",
        "waits.py": f"import time\ntime.sleep(1.5)\n{RIGHT}",
        "waits once.py": once + RIGHT,
        "loops.py": "while True: pass",
    }
    for name, code in answers.items():
        hand_in(tmp_path / "in" / name, code)
    rows = graded(tmp_path, tmp_path / "in", "--timeout", 1)
    assert {name for name, row in rows.items() if row["1.1"] != "correct"} == {"loops.py"}
    assert rows["loops.py"]["1.1"] == "timeout"


def test_an_answers_children_end_with_it_and_a_private_table_stays_private(tmp_path):
    path = hand_in(tmp_path / "a.py", starting_a_child(tmp_path / "pids") + RIGHT)
    (tmp_path / "marks.csv").touch(0o600)
    assert graded(tmp_path, path)["a.py"]["1.1"] == "correct"
    until(lambda: have_ended(tmp_path / "pids"))
    assert (tmp_path / "marks.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("number, earlier", [(signal.SIGINT, False), (signal.SIGTERM, True)])
def test_a_signal_keeps_the_finished_marks_and_ends_the_rest(tmp_path, number, earlier):
    hand_in(tmp_path / "in/a.py", RIGHT)
    hand_in(tmp_path / "in/b.py", starting_a_child(note := tmp_path / "pids") + "while True: pass")
    sheet = tmp_path / "marks.csv"
    if earlier:
        sheet.write_text("whole")
    program = (
        "import signal, sys; from qffnn.cli import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(main())"
    )
    options = ["grade", tmp_path / "in", "--jobs", "1", "--timeout", "600", "--csv", sheet]
    with subprocess.Popen(
        [sys.executable, "-c", program, *options], stdout=subprocess.PIPE
    ) as command:
        until(note.exists)
        command.send_signal(number)
        assert b"correct" in command.communicate()[0] and command.returncode == 128 + number
    until(lambda: have_ended(note))
    rows = rows_of(tmp_path / "marks-unfinished.csv" if earlier else sheet)
    assert [row["1.1"] for row in rows] == ["correct", "unmarked"] and "stopped" in rows[1]["notes"]
    assert not earlier or sheet.read_text() == "whole"
