import errno
import io
import re
import sys
from pathlib import Path

import pandas as pd
import pytest

from qffnn._commands.chapters import book_folder
from qffnn._runtime.terminal import quoted
from qffnn.cli import main
from qffnn.experiments import Reproduction


def test_chapters_are_written_and_edits_survive(tmp_path, capsys):
    folder = tmp_path / "my book"
    assert main(["chapters", str(folder)]) == 0
    notebooks = sorted(path.name for path in book_folder().glob("*.ipynb"))
    assert sorted(path.name for path in folder.glob("*.ipynb")) == notebooks
    edited, deleted = folder / notebooks[0], folder / notebooks[1]
    edited.write_text("mine")
    deleted.unlink()
    assert main(["chapters", str(folder)]) == 0
    assert edited.read_text() == "mine"
    assert deleted.read_bytes() == (book_folder() / deleted.name).read_bytes()
    assert re.findall("Kept your (.*),", capsys.readouterr().out) == [edited.name]


@pytest.mark.parametrize("missing", [None, "jupyterlab", "qiskit_ibm_runtime"])
def test_a_missing_extra_is_named_before_the_launch(missing, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("qffnn.cli.find_spec", lambda name: name != missing)
    main(["chapters", str(tmp_path)])
    *earlier, last = capsys.readouterr().out.splitlines()
    assert ("[lab,ibm]" in earlier[-1]) == bool(missing) and "jupyter lab" in last


def test_a_failed_write_leaves_no_half_chapter_to_pass_for_the_readers(
    tmp_path, capsys, monkeypatch
):
    def write_half(path, content):
        with path.open("wb") as file:
            file.write(content[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_half)
        assert main(["chapters", str(tmp_path)]) == 1
    assert re.search(r"No space left.*00-welcome\.ipynb", capsys.readouterr().err)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["chapters", __file__], "not a folder"),
        (["reproduce", "iris", "--seeds", "0"], "seeds must be"),
        (["reproduce", "mnist", "--folder", "no-such-folder"], "no-such-folder"),
    ],
)
def test_a_mistake_gets_one_line_and_no_traceback(arguments, cause, capsys):
    assert main(arguments) == 1
    message = capsys.readouterr().err
    assert message.startswith("qffnn: error:") and cause in message


@pytest.mark.parametrize(
    "command, mentions",
    [([], "reproduce"), (["chapters"], "DIR"), (["reproduce", "mnist"], "--folder")],
)
def test_help(command, mentions, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--help"])
    assert mentions in capsys.readouterr().out


@pytest.mark.parametrize(
    "encoding, epsilon, delta",
    [("utf-8", "ε", "δ"), ("cp1252", "epsilon", "delta"), ("ascii", "epsilon", "delta")],
)
def test_letters_that_the_terminal_lacks_are_spelled_out(encoding, epsilon, delta, monkeypatch):
    rows = pd.MultiIndex.from_product([["R_δ"], ["ours", "paper"]])
    result = Reproduction(pd.DataFrame({0.1: [1.5, None], 0.3: [2.5, 3.5]}, rows), None)
    monkeypatch.setattr("qffnn.cli.reproduce_iris", lambda *_: result)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(["reproduce", "iris"]) == 0
    sys.stdout.seek(0)
    table = sys.stdout.read().splitlines()[2:5]
    assert f"{epsilon} = 0.1" in table[0] and table[1].startswith(f"R_{delta} ")
    assert "?" not in "".join(table)
    assert len({len(line) for line in table}) == 1


@pytest.mark.parametrize(
    "platform, path, expected",
    [
        ("win32", r"C:\books\mine", r"C:\books\mine"),
        ("win32", r"C:\my book", r'"C:\my book"'),
        ("win32", "R&D", '"R&D"'),
        ("linux", "my book", "'my book'"),
    ],
)
def test_paths_are_quoted_for_the_systems_shell(platform, path, expected, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        shown = quoted(path)
    assert shown == expected
