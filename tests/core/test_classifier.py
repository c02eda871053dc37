import pickle
import subprocess
import sys
import tracemalloc
import warnings

import numpy as np
import pytest
from scipy import sparse
from sklearn import datasets
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import check_estimator

from qffnn import DivergenceError, Gaussian, QuantumMLPClassifier, Ripe
from qffnn.datasets import load_digits, load_iris

X, Y, X_TEST, Y_TEST = load_iris()
STORES = ["explicit", "implicit", "tracked"]
BEYOND_MINI_BATCHES = {
    f"check_sample_weight_equivalence_on_{kind}_data": "repeating a row changes the batches"
    for kind in ("dense", "sparse")
}

# Many fits here are too short to learn, on purpose.
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("estimator", [None, Gaussian(), Ripe()], ids=repr)
def test_scikit_learns_checks(estimator):
    results = check_estimator(
        QuantumMLPClassifier(inner_product=estimator, n_iter=100),
        expected_failed_checks=BEYOND_MINI_BATCHES,
    )
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize(
    "load", [datasets.load_wine, datasets.load_breast_cancer, datasets.load_digits]
)
def test_the_defaults_learn_standardised_tables(load):
    pipeline = make_pipeline(StandardScaler(), QuantumMLPClassifier(random_state=0))
    with warnings.catch_warnings(action="error", category=ConvergenceWarning):
        scores = cross_val_score(pipeline, *load(return_X_y=True), cv=3, error_score="raise")
    assert scores.mean() > 0.9


def test_grid_search_reaches_epsilon():
    model = QuantumMLPClassifier(inner_product=Gaussian(), n_iter=200, random_state=0)
    search = GridSearchCV(model, {"inner_product__epsilon": [30.0, 0.1]}, cv=2).fit(X, Y)
    assert search.best_estimator_.inner_product.epsilon == 0.1
    assert model.inner_product.epsilon == 0.3
    with pytest.raises(ValueError, match="while inner_product is None"):
        QuantumMLPClassifier().set_params(inner_product__epsilon=0.1)


@pytest.mark.parametrize("weights", ["explicit", "implicit"])
def test_frames_strings_clones_and_pickles(weights):
    iris = datasets.load_iris(as_frame=True)
    frame, names = iris.data - iris.data.mean(), iris.target_names[iris.target]
    model = QuantumMLPClassifier(
        8, inner_product=Ripe(), n_iter=100, weights=weights, track_cost=True, random_state=0
    ).fit(frame, names)
    assert model.score(frame, names) > 0.75
    assert list(model.feature_names_in_) == list(frame)
    for twin in (pickle.loads(pickle.dumps(model)), clone(model).fit(frame, names)):
        np.testing.assert_array_equal(twin.predict_proba(frame), model.predict_proba(frame))
        assert twin.cost_ == model.cost_


def test_lists_and_read_only_pixels_work_alike_and_stay_unchanged():
    pixels = (X * 30 + 128).astype(np.uint8)
    pixels.flags.writeable = False
    model = QuantumMLPClassifier(n_iter=20, random_state=0)
    from_lists = clone(model).fit(pixels.tolist(), Y.tolist()).loss_curve_
    np.testing.assert_array_equal(model.fit(pixels, Y).loss_curve_, from_lists)
    x = X.copy()
    model.set_params(inner_product=Ripe(), track_cost=True).fit(x, Y).predict(x)
    np.testing.assert_array_equal(x, X)


def test_the_noise_of_a_fitted_model_can_be_changed():
    model = QuantumMLPClassifier(n_iter=300, random_state=0).fit(X, Y)
    assert model.score(X, Y) > 0.9
    assert model.set_params(inner_product=Gaussian(50)).score(X, Y) < 0.6


@pytest.mark.parametrize("activation", ["tanh", "sigmoid", "relu", ("relu", "relu")])
def test_probabilities_agree_with_predictions(activation):
    model = QuantumMLPClassifier(
        inner_product=Gaussian(1.0), activation=activation, n_iter=50, random_state=0
    ).fit(X, Y)
    np.testing.assert_array_equal(model.predict_proba(X).argmax(axis=1), model.predict(X))


def test_a_failed_fit_keeps_the_earlier_one():
    model = QuantumMLPClassifier(n_iter=50, activation=["relu", "relu"], random_state=0).fit(X, Y)
    before = model.predict(X)
    with pytest.raises(DivergenceError):
        model.set_params(learning_rate=1e4).fit(X[:, :2], Y + 10)
    np.testing.assert_array_equal(model.predict(X), before)


@pytest.mark.parametrize(
    "settings, x, y, cause",
    [
        ({}, X, np.zeros(len(X)), "one class"),
        ({}, X[:0], Y[:0], "0 sample"),
        ({}, X, Y[:-1], "inconsistent"),
        ({}, X * np.nan, Y, "NaN"),
        ({}, sparse.csr_array(X * np.nan), Y, "NaN"),
        ({}, X, np.eye(3)[Y], "y should be a 1d array"),
        ({"rank": 0}, X, Y, "rank"),
        ({"inner_product": "ripe"}, X, Y, "inner_product must be an estimator"),
        ({"inner_product": Ripe().set_params(gamma=2)}, X, Y, "gamma"),
    ],
)
def test_bad_input_names_its_cause(settings, x, y, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        QuantumMLPClassifier(**settings).fit(x, y)


def test_the_tags_tell_noisy_models_from_exact_ones():
    exact, noisy = (get_tags(QuantumMLPClassifier(inner_product=e)) for e in (None, Ripe()))
    assert noisy.non_deterministic and not exact.non_deterministic
    assert exact.input_tags.sparse and not exact.classifier_tags.multi_label


def test_a_random_state_object_seeds_the_fit():
    first, again, other = (
        QuantumMLPClassifier(n_iter=5, random_state=np.random.RandomState(seed)).fit(X, Y)
        for seed in (0, 0, 1)
    )
    assert first.loss_curve_.tolist() == again.loss_curve_.tolist() != other.loss_curve_.tolist()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "settings", [{"activation": "relu"}, {"activation": "logistic", "loss": "cross_entropy"}]
)
def test_scikit_learns_activation_names_learn_the_digits(settings, seed):
    x, y, x_test, y_test = load_digits()
    model = QuantumMLPClassifier(random_state=seed, **settings).fit(x, y)
    assert model.score(x_test, y_test) > 0.94


@pytest.mark.parametrize(
    "activation, layers",
    [
        ("relu", "Relu Relu Tanh"),
        (["relu", "relu", "relu"], "Relu Relu Relu"),
        ("logistic", "Sigmoid Sigmoid Sigmoid"),
    ],
)
def test_what_an_activation_means(activation, layers):
    model = QuantumMLPClassifier((3, 3), activation=activation, n_iter=1).fit(X, Y)
    assert [type(layer.f).__name__ for layer in model.network_.layers] == layers.split()


class TestLearningNothing:
    NOISE = np.random.default_rng(0).normal(size=(3000, 4))

    @pytest.mark.parametrize(
        "settings, data, cause",
        [
            ({}, datasets.load_breast_cancer(return_X_y=True), "large.*StandardScaler"),
            ({"activation": "relu"}, datasets.load_digits(return_X_y=True), "large"),
            ({}, (X / 1e4, Y), "barely vary"),
            ({"inner_product": Gaussian(1e4)}, (X, Y), "Lower epsilon"),
            ({"activation": ["relu", "relu"], "learning_rate": 2}, (X, Y), "Lower learning_rate"),
            ({}, (NOISE, np.arange(3000) % 20 == 0), "95% of the data"),
            ({}, (NOISE, np.arange(3000) % 2), "may not predict the class"),
        ],
    )
    def test_the_warning_names_the_likely_cause(self, settings, data, cause):
        with pytest.warns(ConvergenceWarning, match=cause) as caught:
            QuantumMLPClassifier(n_iter=500, random_state=0, **settings).fit(*data)
        assert [warning.filename for warning in caught] == [__file__]

    @pytest.mark.parametrize(
        "settings, data",
        [
            ({}, datasets.load_iris(return_X_y=True)),
            ({}, datasets.load_digits(return_X_y=True)),
            ({"inner_product": Ripe()}, (X, Y)),
            ({}, (NOISE, NOISE[:, 0] > 1.5)),
            ({}, (NOISE[:, :1], NOISE[:, 0] + 2 * NOISE[:, 1] > 0)),
        ],
        ids=["raw iris", "raw digits", "noisy", "imbalanced", "at best 65%"],
    )
    def test_a_good_fit_is_quiet(self, settings, data):
        with warnings.catch_warnings(action="error"):
            model = QuantumMLPClassifier(random_state=0, **settings).fit(*data)
        assert model.n_iter_ == 2000


class TestSparse:
    @pytest.mark.parametrize("weights", STORES)
    @pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
    def test_it_equals_dense(self, kind, weights):
        x = np.maximum(X, 0)
        model = QuantumMLPClassifier(
            inner_product=Ripe(), n_iter=10, weights=weights, track_cost=True, random_state=0
        )
        from_sparse, from_dense = clone(model).fit(kind(x), Y), model.fit(x, Y)
        np.testing.assert_array_equal(from_sparse.predict_proba(kind(x)), model.predict_proba(x))
        assert from_sparse.cost_ == from_dense.cost_

    def test_it_is_never_dense_as_a_whole(self):
        n, width = 1500, 50_000
        y = np.arange(n) % 2
        x = sparse.csr_array((np.ones(n), (np.arange(n), y)), shape=(n, width))
        tracemalloc.start()
        try:
            model = QuantumMLPClassifier(2, n_iter=30, learning_rate=0.5, random_state=0).fit(x, y)
            assert model.score(x, y) == 1
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        assert peak < n * width * 8 / 4


class TestSampleWeight:
    @pytest.mark.parametrize("loss", ["squared_error", "cross_entropy"])
    @pytest.mark.parametrize("weights", STORES)
    def test_on_whole_batches_a_weight_is_a_repeated_row(self, weights, loss):
        x, y, counts = X[:12].astype(float), Y[:12], np.arange(12) % 4
        model = QuantumMLPClassifier(4, n_iter=20, weights=weights, loss=loss, random_state=0)
        repeated = clone(model).set_params(batch_size=counts.sum())
        repeated.fit(x.repeat(counts, axis=0), y.repeat(counts))
        model.set_params(batch_size=np.count_nonzero(counts)).fit(x, y, counts)
        np.testing.assert_allclose(model.loss_curve_, repeated.loss_curve_)
        np.testing.assert_allclose(model.predict_proba(X), repeated.predict_proba(X))

    def test_every_store_gives_the_same_cost_and_the_weights_change_it(self):
        model = QuantumMLPClassifier(4, n_iter=20, track_cost=True, random_state=0)
        x = X.astype(float)
        costs = [clone(model).set_params(weights=w).fit(x, Y, 1 + 9 * Y).cost_.r for w in STORES]
        assert costs == pytest.approx([costs[0]] * 3)
        assert model.fit(x, Y).cost_.r != pytest.approx(costs[0])
        assert model.cost_ == clone(model).fit(x, Y, np.full(len(Y), 7)).cost_

    @pytest.mark.parametrize(
        "weights, cause",
        [(Y - 1, "negative"), (Y * 0, "zero"), (Y[1:], "119 entries"), (Y * np.nan, "NaN")],
    )
    def test_bad_weights_name_their_cause(self, weights, cause):
        with pytest.raises(ValueError, match=cause):
            QuantumMLPClassifier().fit(X, Y, weights)


class TestPartialFit:
    @pytest.mark.parametrize("weights", STORES)
    def test_whole_batches_add_up_to_one_fit(self, weights):
        x, names = X.astype(float), np.array(["c", "a", "b"])
        model = QuantumMLPClassifier(
            4,
            batch_size=len(X),
            n_iter=5,
            learning_rate=lambda t, layer: 0.5 / t,
            weights=weights,
            track_cost=True,
            random_state=0,
        )
        whole = clone(model).fit(x, names[Y], 1 + Y)
        for _ in range(5):
            model.partial_fit(x, names[Y], names, 1 + Y)
        assert model.n_iter_ == 5
        np.testing.assert_allclose(model.loss_curve_, whole.loss_curve_)
        np.testing.assert_allclose(model.predict_proba(X), whole.predict_proba(X))
        assert model.cost_.r == pytest.approx(whole.cost_.r)

    def test_it_learns_from_chunks_and_across_a_pickle(self):
        model = QuantumMLPClassifier(
            inner_product=Ripe(), batch_size=16, track_cost=True, random_state=0
        )
        model.partial_fit(X[:1], Y[:1], classes=[0, 1, 2])
        for rows in np.split(np.arange(120), 3) * 20:
            model = pickle.loads(pickle.dumps(model)).partial_fit(X[rows], Y[rows])
        assert model.n_iter_ == 1 + 60 * 3 == len(model.cost_.per_iteration["r_a"])
        assert model.score(X_TEST, Y_TEST) > 0.85

    @pytest.mark.parametrize(
        "settings, arguments, cause",
        [
            ({}, (X, Y + 1), "outside the classes"),
            ({}, (X, Y, [0, 1]), "differs"),
            ({}, (X[:, :2], Y), "2 features"),
            ({"track_cost": True}, (X, Y), "track_cost=False"),
            ({"learning_rate": 1e30, "batch_size": 4}, (X, Y), "diverged"),
        ],
    )
    def test_a_failure_leaves_the_model_as_it_was(self, settings, arguments, cause):
        model = QuantumMLPClassifier(n_iter=50, random_state=0).fit(X, Y)
        before = model.predict_proba(X)
        with pytest.raises(ValueError, match=cause):
            model.set_params(**settings).partial_fit(*arguments)
        np.testing.assert_array_equal(model.predict_proba(X), before)
        assert model.n_iter_ == 50

    def test_the_first_call_needs_the_classes(self):
        model = QuantumMLPClassifier()
        with pytest.raises(ValueError, match="classes must be passed"):
            model.partial_fit(X, Y)
        assert not hasattr(model, "n_features_in_")


def test_the_package_loads_no_heavy_libraries_and_leaves_global_state_alone():
    script = """
import pickle, sys, numpy as np
state = pickle.dumps(np.random.get_state())
import qffnn
qffnn.QuantumMLPClassifier(n_iter=2).fit(np.eye(64), np.arange(64) % 2)
print("numba" in sys.modules)
qffnn.QuantumMLPClassifier(inner_product=qffnn.Ripe(), n_iter=2).fit([[0], [1]], [0, 1])
print({"matplotlib", "ipywidgets", "qiskit"} & set(sys.modules))
print(state == pickle.dumps(np.random.get_state()))
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert printed.stdout.split() == ["False", "set()", "True"], printed.stderr
