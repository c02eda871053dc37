"""Every file gets a row or a note, and every student one row."""

import io
import json
import zipfile

import pytest
from handing_in import RIGHT, WRONG, graded, rows_of, saved, zipped
from nbformat.v4 import new_code_cell, new_notebook

from qffnn._marking import files
from qffnn.cli import main

TOLERANCE = "def within_tolerance(s, v, e):\n    return abs(s - v) <= e * max(1, abs(v))"


def notebook(code, number, function):
    cells = [new_code_cell(f'{code}\ncheck("{number}", {function})')]
    return json.dumps(new_notebook(cells=cells)).encode()


def written(folder, contents):
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def test_a_file_is_known_by_its_content_and_any_other_is_named(tmp_path):
    answers = dict.fromkeys(
        ["answers.py.txt", "answers.txt", "answers", "__init__.py"], saved(RIGHT)
    )
    answers["x.ipynb.json"] = notebook(RIGHT, "1.1", "neurons_and_edges")
    others = {
        "a.pdf": (b"%PDF-1.7", "a PDF"),
        "b.py": (b"{\\rtf1\\ansi file_format = 2}", "RTF"),
        "c.py": (b"", "empty"),
        "d.docx": (zipped({"[Content_Types].xml": ""}), "an office document"),
        "e.zip": (zipped({"a.py": saved(RIGHT)})[:60], "damaged, cut short"),
        "f.zip": (zipped({"__MACOSX/._a": ""}), "no files"),
        "g.txt": (b"Sorry, I was ill.", "holds no answers"),
    }
    litter = ["__MACOSX/._answers", ".DS_Store", "Thumbs.db", ".ipynb_checkpoints/x.ipynb"]
    contents = answers | {name: it[0] for name, it in others.items()} | dict.fromkeys(litter, b"x")
    written(tmp_path, contents | {"mine.zip": zipped({"w/answers.py": saved(RIGHT)})})
    for _ in range(2):  # the second time, the folder also holds the results of the first
        rows = graded(tmp_path, tmp_path, "--feedback", tmp_path / "back")
        assert set(rows) == {*answers, *others, "mine.zip/w/answers.py"}
    assert [name for name in rows if rows[name]["1.1"] != "correct"] == sorted(others)
    assert [name for name, (_, kind) in others.items() if kind not in rows[name]["notes"]] == []


def test_a_zip_is_read_within_its_limits_and_none_of_its_names_leads_out(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_FILE", 2 * files.MB)
    monkeypatch.setattr(files, "MOST_UNPACKED", 3 * files.MB)
    deep = saved(RIGHT)
    for _ in range(3):
        deep = zipped({"in.zip": deep})
    large = dict.fromkeys(["y1", "y2"], b"x" * 1_800_000) | {"z": b"x" * 3_000_000}
    buffer = io.BytesIO(
        zipped({"../../out.py": saved(RIGHT), "/a:b.py": saved(RIGHT), "deep": deep} | large)
    )
    with zipfile.ZipFile(buffer, "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr("/a:b.py", saved(WRONG))
    written(tmp_path / "in", {"class.zip": buffer.getvalue()})
    rows = graded(tmp_path, tmp_path / "in/class.zip", "--feedback", tmp_path / "a/b/back")
    assert {
        name: row["1.1"] or row["notes"].removeprefix("Not marked: ") for name, row in rows.items()
    } == {
        "out.py": "correct",
        "a:b.py": "correct",
        "a:b.py (2)": "wrong",
        "deep/in.zip/in.zip": "it is a zip inside 3 others, which is past the limit.",
        "y1": 'it holds no answers. Use the file from "Save all my answers".',
        "y2": "its zip unpacks to more than the limit of 3 MB.",
        "z": "it is larger than 2 MB.",
    }
    outside = [it.name for it in tmp_path.rglob("*") if it.is_file() and "back" not in it.parts]
    assert sorted(outside) == ["class.zip", "marks.csv"]


def by_student(tmp_path, contents, *options):
    written(tmp_path, {"class.zip": zipped(contents)})
    arguments = [tmp_path / "class.zip", "--by-student", "--csv", tmp_path / "marks.csv", *options]
    assert main(["grade", *map(str, arguments)]) == 0
    return rows_of(tmp_path / "marks.csv")


@pytest.mark.parametrize(
    "path",
    [
        "{name}_{id}_77{n}_{file}",
        "{name}_LATE_{id}_77{n}_{file}",
        "{name}_{id}_assignsubmission_file_/{n}{file}",
    ],
)
def test_a_course_sites_zip_gives_a_row_for_each_student(tmp_path, path):
    handed_in = [
        ("Ada", 1, "answers.py", saved(RIGHT, more="# Exercise 2.1\nwords = 'Mine.'")),
        ("Ada", 1, "answers-1.py", saved(WRONG)),
        ("Ada", 1, "work.zip", zipped({"a.ipynb": notebook(TOLERANCE, "1.2", "within_tolerance")})),
        ("Ada", 2, "answers.py", saved(WRONG, more="# Exercise 2.1\nwords = 'Theirs.'")),
        ("Bob", 3, "photo.png", b"\x89PNG"),
    ]
    contents = {
        path.format(name=name, id=site_id, n=n, file=file): content
        for n, (name, site_id, file, content) in enumerate(handed_in)
    }
    first, second, third = rows = by_student(tmp_path, contents, "--feedback", tmp_path / "back")
    assert [[it[key] for key in ("student", "id", "1.1", "1.2", "total")] for it in rows] == [
        ["Ada", "1", "correct", "correct", "2"],
        ["Ada", "2", "wrong", "", "0"],
        ["Bob", "3", "", "", "0"],
    ]
    assert "1.1 is correct in" in first["notes"] and "and wrong in" in first["notes"]
    assert "same name" in first["notes"] and "same name" in second["notes"]
    assert "a picture" in third["notes"]
    texts = {it.name: it.read_text(encoding="utf-8") for it in (tmp_path / "back").iterdir()}
    assert set(texts) == {
        "2.1.written.txt",
        *(f"{it}.feedback.txt" for it in ("Ada (1)", "Ada (2)", "Bob (3)")),
    }
    assert "Ada (1):\n  Mine.\n\nAda (2):\n  Theirs." in texts["2.1.written.txt"]


def test_without_a_course_site_the_name_in_the_file_serves_and_says_so(tmp_path):
    contents = {
        "a.py": saved(WRONG, "Zoë  Li"),
        "b.py": saved(RIGHT, "ZOË LI"),
        "one/answers_2026_12_25.py": saved(RIGHT),
        "two/answers_2026_12_25.py": saved(WRONG),
    }
    one, two, zoe = by_student(tmp_path, contents)
    assert (zoe["student"], zoe["1.1"], zoe["files"]) == ("Zoë Li", "correct", "a.py, b.py")
    assert "Joined by the name alone" in zoe["notes"]
    assert (one["1.1"], two["1.1"]) == ("correct", "wrong") and "names a student" in two["notes"]
