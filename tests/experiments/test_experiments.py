import os

import joblib
import numpy as np
import pandas as pd
import pytest

from qffnn import Exact, Gaussian, Network, Ripe, SampledUpdate
from qffnn._chapters.ch10.runs import (
    Dropout,
    Treatment,
    compare_treatments,
    train_treated,
)
from qffnn.activations import Tanh
from qffnn.datasets import load_digits, load_iris
from qffnn.experiments import iris_model, sweep

MODEL = iris_model(n_iter=40, track_cost=True)
GRID = {
    "estimator": [Exact(), Gaussian(), Ripe()],
    "epsilon": [0.1, 0.5],
    "gamma": [0.2],
    "rank": [2, None],
    "seed": [0, 1],
}


@pytest.fixture(scope="module")
def serial():
    return sweep(MODEL, load_iris(), **GRID, n_jobs=1)


def test_a_row_is_the_run_it_names(serial):
    assert serial.estimator.value_counts().to_dict() == {"Gaussian": 8, "Ripe": 8, "Exact": 4}
    x, y, x_test, y_test = load_iris()
    alone = iris_model(
        n_iter=40, track_cost=True, inner_product=Ripe(0.5, 0.2), rank=None, random_state=1
    ).fit(x, y)
    row = serial.iloc[-1]
    assert row.iloc[:5].tolist() == ["Ripe", 0.5, 0.2, "full", 1]
    assert (row.test_accuracy, row.r_a) == (alone.score(x_test, y_test), alone.cost_.r_a)


def test_a_list_of_estimators_is_one_entry_and_each_member_is_tuned():
    x, y, x_test, _ = iris = load_iris()
    layers = [Gaussian(0.7), Exact()]
    entries = {"estimator": [Gaussian(), layers, (Exact(), Exact())], "epsilon": [0.1, 0.5]}
    table = sweep(MODEL, iris, **entries, keep_models=True, n_jobs=1)
    assert table[["estimator", "epsilon"]].to_numpy().tolist() == [
        ["Gaussian", 0.1],
        ["Gaussian", 0.5],
        ["[Gaussian, Exact]", 0.1],
        ["[Gaussian, Exact]", 0.5],
        ["[Exact, Exact]", 0],
    ]
    alone = iris_model(n_iter=40, inner_product=[Gaussian(0.5), Exact()], random_state=0).fit(x, y)
    np.testing.assert_allclose(table.model[3].predict_proba(x_test), alone.predict_proba(x_test))
    assert layers[0].epsilon == 0.7


def test_a_model_with_an_estimator_for_each_layer_shows_each_epsilon():
    model = iris_model(n_iter=40, inner_product=[Gaussian(0.7), Gaussian(0.4)])
    (row,) = sweep(model, load_iris(), gamma=[0.2], n_jobs=1).itertuples()
    assert (row.epsilon, row.gamma, row.error) == ((0.7, 0.4), 0.2, "")
    with pytest.raises(TypeError, match=r"estimator\[1\] must be an estimator"):
        sweep(model, load_iris(), estimator=[[Gaussian(), 0.4]])


def test_variances_are_swept_and_their_kept_runs_told_apart(serial, tmp_path, monkeypatch):
    monkeypatch.setenv("QFFNN_RUNS", str(tmp_path))
    x, y, x_test, _ = iris = load_iris()
    models = [
        iris_model(n_iter=40, update=update, random_state=0)
        for update in (None, SampledUpdate(1), SampledUpdate(4))
    ]
    assert sweep(models[2], iris, n_jobs=1, keep_models=True).variance.tolist() == [4]
    table = sweep(models[0], iris, variance=[None, 1, 4], keep_models=True, n_jobs=1)
    assert table.variance.tolist() == [0, 1, 4] and "variance" not in serial
    assert len(list(tmp_path.rglob("*.pickle"))) == 3
    for swept, alone in zip(table.model, models, strict=True):
        expected = alone.fit(x, y).predict_proba(x_test)
        np.testing.assert_array_equal(swept.predict_proba(x_test), expected)


@pytest.mark.xdist_group("workers")  # in one process, these tests share its workers
def test_processes_give_identical_results(serial):
    pd.testing.assert_frame_equal(
        sweep(MODEL, load_iris(), **GRID, n_jobs=2), serial, check_exact=True
    )


def test_a_dask_cluster_gives_identical_results(serial):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        table = sweep(MODEL, load_iris(), **GRID)
        executed = client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executed_count))
    assert all(pid != os.getpid() for pid, _ in executed.values())
    assert sum(count for _, count in executed.values()) >= len(table)
    pd.testing.assert_frame_equal(table, serial, check_exact=True)


def test_a_failed_run_keeps_the_others():
    with pytest.warns(RuntimeWarning, match="1 of 2 runs failed"):
        table = sweep(MODEL, load_iris, rank=[0, 2], n_jobs=1)
    assert "rank must be" in table.error[0]
    assert table.error[1] == "" and table.test_accuracy[1] > 0.5


@pytest.mark.xdist_group("workers")
def test_a_dead_worker_keeps_the_others():
    def load_or_die(seed):
        return os._exit(1) if seed == 1 else load_iris(seed)

    with pytest.warns(RuntimeWarning, match="worker process died"):
        table = sweep(MODEL, load_or_die, seed=range(3), n_jobs=2)
    assert table.test_accuracy.notna().tolist() == [True, False, True]


def test_an_empty_sweep_is_refused():
    with pytest.raises(ValueError, match="seed is empty"):
        sweep(MODEL, load_iris, seed=[])


@pytest.mark.parametrize(
    "name, values",
    [
        ("epsilon", "0.3"),
        ("epsilon", ["0.3"]),
        ("epsilon", [[0.1, 0.5]]),
        ("epsilon", np.array([[0.1, 0.5]])),
        ("epsilon", [0.1, None]),
        ("gamma", [0.1, np.nan]),
        ("rank", "12"),
        ("rank", [2, 2.5]),
        ("rank", [True]),
        ("seed", "01"),
        ("seed", [range(3)]),
        ("variance", ["1"]),
        ("variance", [(1, 2)]),
    ],
)
def test_a_value_of_the_wrong_kind_is_refused_before_any_run(name, values):
    loaded = []
    with pytest.raises(ValueError, match=f"^{name} must be a flat list"):
        sweep(MODEL, loaded.append, estimator=[Gaussian()], **{name: values}, n_jobs=1)
    assert not loaded


def test_a_sweep_takes_back_its_own_labels():
    first = sweep(MODEL, load_iris, rank=[None, 2], variance=[None, 1], n_jobs=1)
    labels = {name: first[name].unique() for name in ("rank", "variance", "seed")}
    assert labels["rank"].tolist() == ["full", 2] and labels["variance"].tolist() == [0, 1]
    pd.testing.assert_frame_equal(sweep(MODEL, load_iris, **labels, n_jobs=1), first)
    alone = sweep(MODEL, load_iris, rank="full", variance=0, seed=np.array(0), n_jobs=1)
    assert alone.to_numpy().tolist() == first[:1].to_numpy().tolist()


def test_a_label_names_no_value_that_the_sweep_replaced():
    entries = [Gaussian(0.1, 0.2), Gaussian(0.1, deviation="paper"), [Gaussian(0.1), Exact()]]
    assert sweep(MODEL, load_iris, estimator=entries, epsilon=0.5, n_jobs=1).estimator.tolist() == [
        "Gaussian(gamma=0.2)",
        "Gaussian(deviation='paper')",
        "[Gaussian(), Exact()]",
    ]
    unswept = sweep(MODEL, load_iris, estimator=entries, n_jobs=1)
    assert unswept.estimator.tolist() == list(map(repr, entries))
    with pytest.raises(ValueError, match="differ only in epsilon"):
        sweep(MODEL, load_iris, estimator=[Gaussian(0.1), Gaussian(0.2)], epsilon=[0.5])


def test_a_swept_epsilon_reaches_the_backward_pass_unless_that_has_its_own_estimator():
    x, y, x_test, _ = iris = load_iris()
    for given, used in [(None, Gaussian(0.5)), (Gaussian(0.1), Gaussian(0.1))]:
        model = iris_model(n_iter=40, inner_product=Gaussian(), backward_inner_product=given)
        (swept,) = sweep(model, iris, epsilon=[0.5], keep_models=True, n_jobs=1).model
        model.set_params(inner_product=Gaussian(0.5), backward_inner_product=used, random_state=0)
        expected = model.fit(x, y).predict_proba(x_test)
        np.testing.assert_allclose(swept.predict_proba(x_test), expected)


def test_a_setting_that_no_estimator_has_is_refused():
    with pytest.raises(ValueError, match="no estimator here has epsilon"):
        sweep(MODEL, load_iris, epsilon=[0.1, 0.3])


def test_dropout_keeps_the_mean_and_differentiates_its_own_mask():
    z = np.full(100_000, 0.5)
    at, nudged = (Dropout(Tanh(), 0.3, np.random.default_rng(0)) for _ in range(2))
    a = at(z)
    assert np.mean(a == 0) == pytest.approx(0.3, abs=0.01)
    assert a.mean() == pytest.approx(np.tanh(0.5), rel=0.01)
    np.testing.assert_allclose(at.slope(a), (nudged(z + 1e-7) - a) / 1e-7, atol=1e-6)


def test_weight_decay_adds_the_gradient_of_its_penalty():
    x, y, *_ = load_iris()
    start, plain, decayed = (Network([4, 5, 3], rng=0) for _ in range(3))
    for network, treatment in [(plain, Treatment()), (decayed, Treatment(weight_decay=0.5))]:
        rng = np.random.default_rng(0)
        train_treated(network, x, y, treatment, batch_size=10, n_iter=1, learning_rate=0.1, rng=rng)
    w_start, w_plain, w_decayed = (n.layers[0].weights.matrix for n in (start, plain, decayed))
    np.testing.assert_allclose(w_plain - w_decayed, 0.1 * 0.5 * w_start)


def test_dropout_is_off_after_training():
    x, y, *_ = load_iris()
    network, rng = Network([4, 5, 3], rng=0), np.random.default_rng(0)
    treatment = Treatment(dropout=0.5)
    train_treated(network, x, y, treatment, batch_size=10, n_iter=5, learning_rate=0.1, rng=rng)
    np.testing.assert_array_equal(network.evaluate(x), network.evaluate(x))


def test_a_small_training_set_is_overfitted():
    treatments = {("none", 0): Treatment()}
    (row,) = compare_treatments(
        treatments, load_digits(), n_train=50, n_validation=500, n_iter=300, seed=[0], n_jobs=1
    ).itertuples()
    assert row.train == 1 and 0.6 < row.validation < 0.9 and 0.6 < row.test < 0.9
