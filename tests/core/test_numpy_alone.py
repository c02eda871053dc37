"""The core in a Python that has nothing but NumPy, and the stand-ins that it uses there."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
import scipy.special
from paths import ROOT
from sklearn import datasets
from sklearn.model_selection import train_test_split

import qffnn
from qffnn._runtime import backend, without_sklearn
from qffnn._special import functions
from qffnn.datasets import load_iris
from qffnn.datasets._bundled import IN_THE_PAGE, table_of

SCRIPT = ROOT / "tests/support/numpy_alone.py"


def test_the_core_works_with_nothing_but_numpy(tmp_path):
    for part in Path(np.__file__).parents[1].glob("numpy*"):  # its libraries are beside it
        (tmp_path / part.name).symlink_to(part)
    package = Path(qffnn.__file__).parent
    shutil.copytree(package, tmp_path / "qffnn", ignore=shutil.ignore_patterns("__pycache__"))
    np.save(tmp_path / "qffnn" / IN_THE_PAGE["iris"].relative_to(package), table_of("iris"))
    variables = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-S", SCRIPT], env=variables, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()

    alone, here = json.loads(done.stdout), runpy.run_path(str(SCRIPT))
    assert alone["others"] == []
    assert len(alone["accuracies"]) == 20 and min(alone["accuracies"]) > 0.6
    assert alone["without noise"] == pytest.approx(list(here["without_noise"]()), 1e-6, 1e-12)
    assert alone["names"] == [" ".join(repr(each).split()) for each in here["ESTIMATORS"]]
    missing = ["Qiskit", "Matplotlib", "scikit-learn", "scikit-learn", "numba"]
    assert all(name in said for name, said in zip(missing, alone["complaints"], strict=True))


def test_an_installed_library_is_used_in_place_of_its_stand_in():
    assert backend.expit is scipy.special.expit
    assert backend.BaseEstimator.__module__ == "sklearn.base"
    assert qffnn._kernel.ripe.__name__ == "qffnn._kernel.ripe"


@pytest.mark.parametrize("seed", [0, 1, 7, 2**32 - 1])
def test_iris_is_split_as_scikit_learn_splits_it(seed):
    x, y = datasets.load_iris(return_X_y=True)
    parts = train_test_split(x.astype("f"), y, test_size=0.2, stratify=y, random_state=seed)
    for ours, theirs in zip(load_iris(seed, standardise=False), [0, 2, 1, 3], strict=True):
        np.testing.assert_array_equal(ours, parts[theirs])


def test_the_special_functions_agree_with_scipys():
    z, chances = np.array([[-800, -30, -1, 0, 2, 800]], np.float32), np.linspace(0, 1, 21)
    np.testing.assert_allclose(functions.expit(z), scipy.special.expit(z), 1e-6, strict=True)
    np.testing.assert_allclose(functions.softmax(z, 1), scipy.special.softmax(z, 1))
    for n in (1, 3, 7, 61, 1501):
        for name, counts in {"bdtrc": (n // 2, n), "betainc": (n, n)}.items():
            ours, theirs = (
                getattr(it, name)(*counts, chances) for it in (functions, scipy.special)
            )
            np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-250)
    assert functions.brentq(np.cos, 0, 3) == pytest.approx(np.pi / 2, abs=1e-11)


class Model(without_sklearn.BaseEstimator):
    def __init__(self, size=1, inner=None):
        self.size, self.inner = size, inner


def test_the_stand_in_sets_nested_parameters():
    model = Model().set_params(inner__size=3, inner=Model())
    assert repr(model) == "Model(inner=Model(size=3))"
    assert model.get_params()["inner__size"] == 3


@pytest.mark.parametrize(
    "slip, message",
    [
        (lambda it: it.set_params(sise=2), "no parameter 'sise'"),
        (without_sklearn.check_is_fitted, "not fitted"),
        (lambda it: without_sklearn.validate_data(it, [[np.nan]], reset=True), "NaN"),
        (lambda it: without_sklearn.validate_data(it, [[1]], [0, 1], reset=True), "each of 1 rows"),
        (lambda it: without_sklearn.check_classification_targets(np.array([0.5])), "fractions"),
    ],
)
def test_the_stand_in_names_a_slip(slip, message):
    with pytest.raises(ValueError, match=message):
        slip(Model())
