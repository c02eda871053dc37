"""What each release promised still holds. released/record.py wrote the evidence with its code."""

import gzip
import json
import pickle
import pkgutil
import runpy
import subprocess
import sys

import numpy as np
import pytest
from paths import ROOT
from sklearn.base import clone

from qffnn import L2Sampling, Network, Ripe, train
from qffnn.cli import main
from qffnn.weights import TrackedWeights

FOLDER = ROOT / "tests/released"
RECORDER = runpy.run_path(str(FOLDER / "record.py"))
RELEASES = ["0d8b200", "bf7779a", "fdb4b9d", "5a96b22", "580e648"]
MODELS = {
    release: pickle.loads(gzip.decompress((FOLDER / release / "models.pickle.gz").read_bytes()))
    for release in RELEASES
}
X, Y = MODELS[RELEASES[0]]["x"], MODELS[RELEASES[0]]["y"]

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


def every_stored(kind):
    stored = {f"{r} {case}": it for r in RELEASES for case, it in MODELS[r].get(kind, {}).items()}
    return pytest.mark.parametrize("released", stored.values(), ids=list(stored))


def breaks(released, current):
    """How a call that suited the `released` parameters could fail, or change, with `current`."""
    current = list(current)
    for position, old in enumerate(released):
        kind, rest = old.split(" ", 1)
        # An argument may gain a default, and a keyword may become positional too.
        kinds = [kind, "POSITIONAL_OR_KEYWORD"] if kind == "KEYWORD_ONLY" else [kind]
        places = current if kind in ("KEYWORD_ONLY", "VAR_KEYWORD") else current[position:][:1]
        if not any(
            new.startswith(f"{k} {rest}=") or new == f"{k} {rest}" for k in kinds for new in places
        ):
            yield f"lost or moved {old}"
    names = {old.split(" ")[1].partition("=")[0] for old in released}
    for new in current:
        if "=" not in new and not new.startswith("VAR_") and new.split(" ")[1] not in names:
            yield f"now requires {new}"


@pytest.mark.parametrize(
    "current, is_broken",
    [
        (lambda a, b=1, c=2, *, d=3, e=4: 0, False),
        (lambda a, c=2, b=1, *, d=3: 0, True),
        (lambda a, b=10, *, d=3: 0, True),
        (lambda a, b=1: 0, True),
        (lambda a, b=1, *, d=3, e: 0, True),
    ],
)
def test_a_break_would_be_noticed(current, is_broken):
    released, current = map(RECORDER["parameters"], (lambda a, b=1, *, d=3: 0, current))
    assert any(breaks(released, current)) == is_broken


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_takes_the_same_calls(release):
    problems, signatures = [], json.loads((FOLDER / release / "signatures.json").read_text())
    for name, released in signatures.items():
        try:
            value = pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            try:  # a submodule is an attribute only once it has been imported
                value = pkgutil.resolve_name(name.replace(":", "."))
            except (ImportError, AttributeError):
                problems.append(f"{name} is gone")
                continue
        if released is not None:
            problems += [f"{name} {how}" for how in breaks(released, RECORDER["parameters"](value))]
    assert len(signatures) > 300
    assert not problems, "\n".join(problems)


def test_an_old_name_is_not_taken_for_a_patch_which_would_stop_runs_being_kept():
    program = """
from importlib import import_module
from qffnn._released.old_names import HOMES
from qffnn._runtime.patches import patched
for name in HOMES:
    import_module(f"qffnn.{name}")
print(patched())
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"


@pytest.mark.parametrize("table, more", [("iris", []), ("mnist", ["--folder", "nowhere"])])
def test_the_released_flags_are_accepted(table, more, capsys):
    assert main(["reproduce", table, "--seeds", "0", "--jobs", "1", "--quiet", *more]) == 1
    assert ("nowhere" if more else "seeds must be") in capsys.readouterr().err


@every_stored("classifiers")
def test_a_released_classifier_opens_predicts_and_trains(released):
    model = pickle.loads(released["pickled"])
    np.testing.assert_allclose(model.network_.evaluate(X), released["outputs"], atol=1e-6)
    assert (model.cost_.r, model.n_iter_) == (released["r"], 4)
    assert repr(clone(model).inner_product) == released["repr"]
    names = model.classes_[Y]
    np.testing.assert_array_equal(
        model.classes_[model.predict_proba(X).argmax(1)], model.predict(X)
    )

    if any(
        released is old for old in MODELS["0d8b200"]["classifiers"].values()
    ):  # it kept no tracker
        with pytest.raises(ValueError, match="track_cost=False"):
            model.partial_fit(X, names)
        model.set_params(track_cost=False)
    model.partial_fit(X, names)
    assert model.n_iter_ == 5
    assert not np.allclose(model.network_.evaluate(X), released["outputs"], atol=1e-6)
    assert model.set_params(n_iter=1, track_cost=True).fit(X, names).cost_.r > 0


@every_stored("networks")
def test_a_released_network_and_its_tracker_train_on_as_they_would_have(released):
    network, tracker = pickle.loads(released["pickled"])
    train(network, X, network.targets(Y), **RECORDER["WHOLE_BATCHES"], observers=[tracker])
    np.testing.assert_allclose(network.evaluate(X), released["outputs"])
    assert tracker.result().r == pytest.approx(released["r"])
    has_terms = not isinstance(network.layers[0].weights, TrackedWeights)
    for estimator in [Ripe(0.01, 0.001), *[L2Sampling(0.05, 0.001)] * has_terms]:
        np.testing.assert_allclose(network.evaluate(X, estimator, 0), released["outputs"], atol=0.2)


@every_stored("unfinished")
def test_a_released_unfinished_fit_resumes_as_it_would_have(released):
    model = pickle.loads(released["pickled"]).resume(X, Y, released["sample_weight"])
    assert model.n_iter_ == released["n_iter"]
    np.testing.assert_allclose(model.network_.evaluate(X), released["outputs"])


@pytest.mark.parametrize("release", RELEASES[1:])
def test_a_released_counter_counts_on(release):
    pickled, total = MODELS[release]["counter"]
    counter, network = pickle.loads(pickled), Network([2, 3, 2], rng=0)
    assert counter.total == total
    train(network, X, network.targets(Y), **RECORDER["WHOLE_BATCHES"], observers=[counter])
    assert len(counter.per_iteration) == 8 and counter.total > total


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_tree_opens_changes_and_samples(release):
    tree = pickle.loads(MODELS[release]["tree"])
    assert (tree.values.tolist(), tree.norm) == ([3, 0, -4], 5)
    tree[0] = 0
    assert tree.norm == 4
    assert tree.sample(20, rng=0).tolist() == [2] * 20
