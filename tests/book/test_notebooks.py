"""The rules for a chapter that can be checked without running it."""

import re

import nbformat
import pytest
import yaml
from paths import NOTEBOOKS, ROOT

every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
every_chapter = pytest.mark.parametrize("number", range(1, 16))
# Chapter 10 checks the paper's numbers, and chapter 15 is a manual.
TEACHING = [number for number in range(1, 16) if number not in (10, 15)]
every_teaching_chapter = pytest.mark.parametrize("number", TEACHING)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def texts(number, kind):
    """One for each page of a chapter."""
    pages = sorted((ROOT / "book").glob(f"{number:02}*.ipynb"))
    assert pages
    return ["\n".join(cell.source for cell in cells(page, kind)) for page in pages]


def text(number, kind):
    return "\n".join(texts(number, kind))


def test_every_notebook_is_in_the_table_of_contents():
    contents = str(yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8")))
    assert [path.name for path in NOTEBOOKS if f"book/{path.stem}" not in contents] == []


@every_notebook
def test_is_valid_and_stored_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    assert "widgets" not in notebook.metadata
    for cell in cells(path, "code"):
        assert (cell.outputs, cell.execution_count) == ([], None)


@every_notebook
def test_markdown_needs_nothing_that_jupyterlab_lacks(path):
    directive, role, target = r"(?:```|:::)+\{", r"\{[\w:-]+\}`", r"^\([\w-]+\)=$"
    for cell in cells(path, "markdown"):
        assert not re.findall(f"{directive}|{role}|{target}", cell.source, re.MULTILINE)


@every_notebook
def test_relative_links_lead_to_files(path):
    for cell in cells(path, "markdown"):
        for target in re.findall(r"\]\(([\w./-]+\.(?:ipynb|md))[)#]", cell.source):
            assert (path.parent / target).exists()


@every_notebook
def test_code_is_left_to_the_formatter(path):
    assert not [cell.source for cell in cells(path, "code") if "# fmt:" in cell.source]


@every_notebook
def test_folds_are_folded_in_both_editions(path):
    for cell in cells(path, "code"):
        tags = set(cell.metadata.get("tags", []))
        folded_in_html = bool(tags & {"hide-input", "hide-cell", "remove-input", "reprint"})
        assert folded_in_html == cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert "solution" not in tags or "hide-cell" in tags


@every_chapter
def test_chapter_shows_its_place_on_the_map(number):
    assert all(f"you_are_here({number})" in page for page in texts(number, "code"))


@every_notebook
def test_no_visible_cell_imports_the_books_own_machinery(path):
    visible = [it for it in cells(path, "code") if not it.metadata.get("jupyter")]
    assert [it.id for it in visible if "qffnn._" in it.source] == []


@every_teaching_chapter
def test_each_page_has_one_question_a_summary_and_exercises(number):
    for page in texts(number, "markdown"):
        assert len(re.findall(r"\*\*[^*]+\?\*\*", page.partition("\n## ")[0])) == 1
        assert "\n## Summary\n" in page and "> **Exercise" in page


@every_chapter
def test_each_exercise_has_a_hint_and_a_solution_in_prose(number):
    set_work = "".join(page.partition("## Exercises")[2] for page in texts(number, "markdown"))
    pieces = re.split(r"> \*\*Exercise ([\d.]+)\.\*\*", set_work)
    numbers, exercises = pieces[1::2], pieces[2::2]
    assert numbers == [f"{number}.{i + 1}" for i in range(len(numbers))]
    assert len(numbers) >= (3 if number in TEACHING else 2)
    for exercise in exercises:
        assert re.findall("<summary>(.*?)</summary>", exercise) == ["Hint", "Solution"]


@every_teaching_chapter
def test_chapter_has_an_exercise_that_answers_back(number):
    assert f'check("{number}.' in text(number, "code")


@every_teaching_chapter
def test_chapter_has_recall_questions_with_folded_answers(number):
    for page in texts(number, "markdown"):
        _, *questions = page.split("> **Recall.**")
        assert len(questions) >= 2
        for question in questions:
            assert re.search("<summary>(.*?)</summary>", question)[1] == "Answer"
