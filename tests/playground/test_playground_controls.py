"""What the playground shows belongs to the settings and the program shown, in page and notebook."""

import json
from dataclasses import asdict
from html import unescape

import nbformat
import numpy as np
import pytest
from paths import ROOT

from qffnn._page.frames import Frames
from qffnn._playground.loading import PROGRAM, Failure
from qffnn._playground.session import Session
from qffnn._playground.twins import NOISES, Settings, Twins
from qffnn.figures import _widgets
from qffnn.figures.playground._picture import draw
from qffnn.figures.playground._widgets import PlaygroundWidgets

USUAL = Settings()
NO_RANK_1 = PROGRAM.replace("rank**-0.5", "(rank - 1)**-0.5")
MISSPELT = PROGRAM.replace("epsilon / 2", "epsilom / 2")
RELU = PROGRAM.replace("np.tanh(", "np.maximum(0, ")


def failure_of(action, *arguments):
    with pytest.raises(Failure) as caught:
        action(*arguments)
    return str(caught.value)


@pytest.mark.parametrize(
    "old, new, told",
    [
        ("ETA = 0.1", "ETA = (0.1", "SyntaxError in line 11"),
        ("ETA = 0.1", "ETA = np.nan", "line 32: step left NaN"),
        ("ETA = 0.1", "exit()", "in line 11"),
        ("def step", "def stride", "must define step"),
        ("12, 1]", "12, 2]", "The outputs have the shape (200, 2)"),
        ("return W, [np", "W, [np", "line 15: start must return W and b"),
        ("np.median(answers, axis=0)", "answers", "line 52: ripe must return estimates"),
        ("Q * np.sum(", "Q * np.abs(", "their cost as a number"),
        ("Q * np.sum(", "np.inf * np.sum(", "ripe returned a cost of inf"),
        ("    return Q\n", "    return Q\nstep = 3\n", "line 84: step must be a function"),
        ("M = 16", "M = 16 / 0", "ZeroDivisionError in line 12"),
        ("M = 16", "M = 1.5", "line 12: M must be an integer of at least 1, got 1.5\n    M = 1.5"),
        ("M = 16", "M = 0", "line 12: M must be"),
        ("M = 16", "M = 10**30", "line 12: a batch of M examples does not fit"),
    ],
)
def test_a_broken_edit_is_named_at_its_line_and_the_run_goes_on(old, new, told):
    session = Session()
    session.advance(Settings(noise="Gaussian"), 2)
    assert told in failure_of(session.apply, PROGRAM.replace(old, new), USUAL)
    assert session.advance(Settings(noise="Gaussian"), 1).steps == 3


def test_a_program_is_judged_alone_and_an_error_quotes_the_one_that_raised_it():
    frames = Frames()

    def ask(source, **settings):
        return frames(source, asdict(Settings(**settings)), run=0, steps=0, hurry=False)

    assert "summary" in ask(NO_RANK_1)
    assert "(rank - 1)**-0.5" in ask(NO_RANK_1, rank=1)["failure"]
    assert ask(PROGRAM, rank=1)["summary"] == Twins(Settings(rank=1)).look().summary()

    assert "if you choose Gaussian.\nNameError in line 49" in ask(MISSPELT)["warning"]
    assert not ask("refused = 1\n" * 60)["applied"]
    failed = ask(MISSPELT, noise="Gaussian")
    assert failed["applied"] and "epsilom / 2" in failed["failure"]
    assert "summary" in ask(MISSPELT)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("eta", [1, 3, 1e300])
def test_a_run_that_diverges_says_so_until_it_is_restarted(noise, eta):
    session, settings = Session(), Settings(noise=noise, seed=3)
    session.apply(RELU.replace("ETA = 0.1", f"ETA = {eta}"), settings)
    told = failure_of(session.advance, settings, 5)
    assert told.startswith("Training diverged by step") and "smaller step size ETA" in told
    assert failure_of(session.advance, settings, 1) == told
    session.restart()
    assert session.advance(settings, 0).steps == 0


def test_a_wild_run_that_stays_in_bounds_goes_on():
    session = Session()
    session.apply(PROGRAM.replace("ETA = 0.1", "ETA = 1e5"), USUAL)
    assert abs(session.advance(USUAL, 5).exact.W[0]).max() > 1e3


def test_a_change_to_numpy_goes_with_the_program_that_made_it():
    session, median = Session(), np.median
    session.apply(f"{PROGRAM}np.median = np.mean", USUAL)
    session.apply(PROGRAM, USUAL)
    failure_of(session.apply, f"{PROGRAM}np.median = 3", USUAL)
    assert np.median is median


@pytest.mark.parametrize("slip", ["import math; math.pi = 3", "np.set_printoptions(precision=1)"])
def test_any_change_to_python_lasts_as_long_as_its_program_and_reaches_no_other_code(slip, capsys):
    def printed_by_a_step():
        capsys.readouterr()
        session.advance(USUAL, 1)
        return capsys.readouterr().out

    probe = "print(__import__('math').pi, np.ones(1) / 3)"
    session, talking = Session(), PROGRAM.replace("    a = [x]", f"    {probe}\n    a = [x]")
    session.apply(talking, USUAL)
    usual = printed_by_a_step().splitlines()[0]
    session.apply(f"{talking}{slip}", USUAL)
    assert usual not in printed_by_a_step() + printed_by_a_step()
    exec(probe)
    assert capsys.readouterr().out == f"{usual}\n"
    session.apply(talking, USUAL)
    assert set(printed_by_a_step().splitlines()) == {usual}


def test_a_programs_global_seed_goes_on_from_frame_to_frame(capsys):
    drawing = PROGRAM.replace(
        "    a = feedforward(", "    print(np.random.rand())\n    a = feedforward("
    )
    (session := Session()).apply(f"{drawing}np.random.seed(0)", USUAL)
    for _ in range(3):
        session.advance(USUAL, 1)
    draws = capsys.readouterr().out.split()
    assert len(set(draws)) == len(draws) == 8


def test_a_pasted_program_and_one_stored_by_5a96b22_run_as_the_books_does():
    storage = json.loads((ROOT / "tests/released/5a96b22/local_storage.json").read_bytes())
    stored = json.loads(storage["qffnn/1/playground"])["code"]
    pasted = "\ufeff```python\n%matplotlib inline\n" + PROGRAM.replace("    ", "\xa0" * 4) + "```"
    for source in (stored, pasted):
        session = Session()
        session.apply(source, USUAL)
        weights = session.advance(USUAL, 2).noisy.W
        np.testing.assert_array_equal(weights[0], Twins(USUAL).train(2).noisy.W[0])


def test_the_work_names_the_unit_of_each_line():
    work = draw(Twins(USUAL).look()).axes[3]
    assert work.get_title() == "work"
    assert [it.get_texts()[0].get_text() for it in work.artists] == ["queries", "multiplications"]


def test_in_a_notebook_an_edit_is_applied_fails_in_plain_sight_and_is_restored():
    shown = PlaygroundWidgets(USUAL)
    editor, rank = shown.editor, shown.view.inputs[2]
    editor.source.value = "ETA = <b>"
    editor.buttons["Apply"].click()
    assert "&lt;b&gt;" in editor.outcome.value and "not applied" in shown.program_note.value

    editor.source.value = mine = NO_RANK_1.replace("[2, 12, 12, 1]", "[2, 5, 1]")
    editor.buttons["Apply"].click()
    shown.buttons["New seed"].click()
    assert shown.twins.noisy.W[0].shape == (5, 2) and not shown.program_note.value
    assert shown.seed.value == shown.twins.settings.seed == 1
    rank.value = "1"
    assert "line 19" in shown.view.readout.value and "opacity:0.25" in shown.view.picture.value

    for _ in range(2):
        editor.buttons["Restore"].click()
    assert shown.view.error is None and shown.twins.noisy.W[0].shape == (12, 2)
    editor.buttons["Undo: bring my code back"].click()
    assert editor.source.value == mine


def test_in_a_notebook_a_pinned_run_stays_behind_the_next():
    shown = PlaygroundWidgets(Settings(noise="Gaussian"))
    shown.play.value += 1
    shown.buttons["Pin"].click()
    shown.seed.value = 7
    assert "seed 0, the book's program. At step 20:" in unescape(shown.pin_note.value)
    with_both = shown.view.frame.image["src"]
    shown.buttons["Unpin"].click()
    assert shown.view.frame.image["src"] != with_both
    shown.seed.value = -1
    assert "seed must be an integer of at least 0" in shown.view.readout.value


def test_the_notebooks_claims_are_checked_unless_that_would_keep_play_waiting(monkeypatch):
    for variable in ("QFFNN_STATIC_BOOK", _widgets.CHECK_VARIABLE):
        monkeypatch.delenv(variable, raising=False)
    cells = nbformat.read(ROOT / "book/playground.ipynb", 4).cells
    checks = "\n".join(it.source for it in cells if "hide-input" in it.metadata.get("tags", []))
    exec(checks, {"Playground": pytest.fail})
    for variable in ("QFFNN_STATIC_BOOK", _widgets.CHECK_VARIABLE):
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setenv(variable, "1")
            exec(checks, {"Playground": lambda **settings: 1 / 0})


def test_a_pinned_bill_in_another_unit_says_so():
    twins = Twins(USUAL).look()
    pinned = [("samples", twins.noisy.scores), (twins.exact.unit, twins.exact.scores)]
    legends = draw(twins, pinned).axes[3].artists
    said = [legend.get_texts()[0].get_text() for legend in legends]
    assert said == ["queries (dashed: samples)", twins.exact.unit]
