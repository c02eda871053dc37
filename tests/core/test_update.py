"""The sampled update: its law against closed forms, and its place in the loop."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from qffnn import (
    DivergenceError,
    Gaussian,
    L2Sampling,
    Network,
    QuantumMLPClassifier,
    Ripe,
    SampledUpdate,
    TaperedRipe,
    train,
)
from qffnn.datasets import load_iris
from qffnn.weights import ExplicitWeights, random_start

IRIS = load_iris()
DRAWS = 4000


def terms(rng):
    delta = rng.normal(size=(6, 5)) * rng.lognormal(size=(6, 1))
    a = rng.normal(size=(6, 4)) * rng.lognormal(size=(6, 1))
    delta[1], delta[2, 3], a[4] = 0, 0, 0
    return delta, a


def draws(update, delta, a):
    rng = np.random.default_rng(1)
    return np.array([update.thin_unchecked(delta, a, rng) for _ in range(DRAWS)])


@pytest.mark.parametrize("variance", [0.2, 1, 5])
def test_each_row_is_kept_with_its_chance_and_divided_by_it(variance):
    delta, a = terms(np.random.default_rng(0))
    s = abs(delta) * np.linalg.norm(a, axis=1, keepdims=True)
    p = np.minimum(1, s * s.sum() / (variance * (s**2).sum()))
    kept = draws(SampledUpdate(variance), delta, a)
    np.testing.assert_allclose(kept * p, (kept != 0) * delta, rtol=1e-12)
    assert np.all(abs((kept != 0).mean(axis=0) - p) <= 4.5 * np.sqrt(p * (1 - p) / DRAWS))
    # Independent choices add up their variances.
    errors = np.einsum("nmj,mi->nji", kept - delta, a)
    expected = np.sum(s[p > 0] ** 2 * (1 / p[p > 0] - 1))
    assert np.mean(np.sum(errors**2, axis=(1, 2))) == pytest.approx(expected, rel=0.1)
    assert expected <= variance * (s**2).sum()


@pytest.mark.parametrize(
    "dtype, delta_unit, a_unit",
    [
        (np.float32, 1e-25, 1),
        (np.float32, 1e-30, 1e-30),
        (np.float32, 2.0**-149, 1),  # the smallest float32, where rounding is coarsest
        (np.float32, 1, 2.0**-147),
        (np.float32, 1e37, 1e30),  # where the enlarged entries would overflow
        (np.float64, 1e-200, 1e-200),
        (np.float64, 2.0**-1074, 1),
        (np.float64, 1e200, 1e200),
    ],
)
def test_it_is_unbiased_and_within_budget_at_any_scale(dtype, delta_unit, a_unit):
    delta, a = (np.round(2 * part) for part in terms(np.random.default_rng(2)))
    thinned = draws(
        SampledUpdate(3), (delta * delta_unit).astype(dtype), (a * a_unit).astype(dtype)
    )
    assert thinned.dtype == dtype
    kept, lengths = thinned.astype(np.float64) / delta_unit, np.linalg.norm(a, axis=1)[:, None]
    level = abs(kept).max(axis=(0, 2))[:, None]
    variances = abs(delta) * np.maximum(0, level - abs(delta))
    bias = lengths * abs(kept.mean(axis=0) - delta)
    assert np.all(bias <= lengths * (4.5 * np.sqrt(variances / DRAWS) + 1e-5))
    budget = 3 * np.sum((lengths * delta) ** 2)
    assert 0.2 * budget < np.sum(lengths**2 * variances) <= budget


@pytest.mark.parametrize("zero", ["delta", "a"])
def test_a_zero_gradient_keeps_nothing(zero):
    given = {"delta": np.ones((3, 2)), "a": np.ones((3, 4))}
    given[zero] *= 0
    assert SampledUpdate().thin(**given, rng=0).tolist() == [[0, 0]] * 3


def test_thin_takes_lists_and_any_layout_and_changes_neither():
    delta, a = terms(np.random.default_rng(0))
    update, before = SampledUpdate(), delta.copy()
    expected = update.thin(delta, a, 5)
    np.testing.assert_array_equal(delta, before)
    np.testing.assert_array_equal(update.thin(np.asfortranarray(delta), a.tolist(), 5), expected)


@pytest.mark.parametrize("variance", [0, -1, np.nan, np.inf, "1", None, True])
def test_a_bad_variance_is_named(variance):
    with pytest.raises(ValueError, match="variance must be"):
        SampledUpdate(variance)
    model = QuantumMLPClassifier(update=SampledUpdate()).set_params(update__variance=variance)
    with pytest.raises(ValueError, match="variance must be"):
        model.fit(*IRIS[:2])


def test_other_bad_input_is_named():
    with pytest.raises(ValueError, match="got 2 and 3 rows"):
        SampledUpdate().thin(np.ones((2, 2)), np.ones((3, 2)))
    with pytest.raises(ValueError, match="delta contains NaN"):
        SampledUpdate().thin([[np.nan]], [[1]])
    with pytest.raises(TypeError, match="update must be None or a SampledUpdate"):
        QuantumMLPClassifier(update=1.0).fit(*IRIS[:2])
    with pytest.raises(ValueError, match=r"such as SampledUpdate\(\)"):
        QuantumMLPClassifier().set_params(update__variance=2)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_sparse_and_dense_additions_agree_in_any_order(dtype):
    rng = np.random.default_rng(0)
    weights = ExplicitWeights(random_start(5, 4, rng=0, dtype=dtype))
    expected = weights.matrix.copy()
    for add in (weights.add, weights.add_sparse, weights.add, weights.add_sparse):
        delta, a = terms(rng)
        add(-0.3, delta, a)
        expected = expected - 0.3 * delta.T @ a
    np.testing.assert_allclose(weights.matrix, expected, atol=1e-5)
    assert (weights.n_updates, weights.matrix.dtype) == (4, dtype)


def test_a_dropped_row_is_really_skipped():
    weights = ExplicitWeights(random_start(2, 2, rng=0))
    weights.add_sparse(1.0, np.array([[0.0, 0], [1, 0]]), np.array([[np.nan, np.nan], [1, 1]]))
    assert np.isfinite(weights.matrix).all()  # 0 × NaN would have shown


def trained(store="explicit", estimator=None, update=None, observers=(), n_iter=15):
    network = Network([4, 5, 3], rank=2, weights=store, rng=0)
    settings = {"batch_size": 8, "n_iter": n_iter, "learning_rate": 0.1, "rng": 3}
    targets = network.targets(IRIS.y_train)
    train(network, IRIS.x_train, targets, estimator, update=update, observers=observers, **settings)
    return network.evaluate(IRIS.x_test)


def test_every_store_gets_the_same_thinned_update():
    matrix, *others = (
        trained(s, None, SampledUpdate()) for s in ("explicit", "implicit", "tracked")
    )
    np.testing.assert_allclose(others, [matrix, matrix], atol=1e-10)
    assert not np.allclose(matrix, trained(), atol=1e-3)


@pytest.mark.parametrize("store", ["explicit", "implicit"])
@pytest.mark.parametrize("estimator", [Ripe(nested=True), TaperedRipe(), L2Sampling()], ids=repr)
def test_it_learns_with_every_estimator(store, estimator):
    outputs = trained(store, estimator, SampledUpdate(), n_iter=30)
    assert np.mean(outputs.argmax(axis=1) == IRIS.y_test) > 0.65


def test_it_has_its_own_stream():
    """With a budget so small that every row is kept, neither batches nor noise may move."""
    noisy = Gaussian(0.3)
    np.testing.assert_allclose(
        trained(estimator=noisy, update=SampledUpdate(1e-30)), trained(estimator=noisy)
    )


def test_an_observer_sees_what_is_kept_and_still_unpacks_four_things():
    steps = []
    trained(observers=[steps.append], n_iter=1)
    trained(update=SampledUpdate(4), observers=[steps.append], n_iter=1)
    _, _, _, backward = steps[1]
    assert steps[0].kept is None
    np.testing.assert_array_equal(backward.delta[0], steps[0].backward.delta[0])
    assert 0 < np.count_nonzero(steps[1].kept[0]) < backward.delta[0].size / 2


def test_a_blow_up_is_still_reported():
    model = QuantumMLPClassifier(activation=["relu", "relu"], learning_rate=1e30, random_state=0)
    with pytest.raises(DivergenceError):
        model.set_params(update=SampledUpdate()).fit(IRIS.x_train.astype(np.float32), IRIS.y_train)


def test_the_classifier_clones_pickles_and_trains_on():
    layers = [TaperedRipe(0.5, smallest_grid=8), TaperedRipe(0.3)]
    model = QuantumMLPClassifier(
        8, inner_product=layers, n_iter=300, track_cost=True, random_state=0
    )
    model.set_params(update=SampledUpdate(), update__variance=2).fit(*IRIS[:2])
    assert model.score(*IRIS[2:]) >= 0.9
    twins = [clone(model).fit(*IRIS[:2]), pickle.loads(pickle.dumps(model))]
    full = pickle.loads(pickle.dumps(model)).set_params(update=None)
    first, *same, other = (
        each.partial_fit(*IRIS[:2]).predict_proba(IRIS.x_test) for each in (model, *twins, full)
    )
    np.testing.assert_array_equal(same, [first, first])
    assert not np.allclose(first, other)


def test_a_fit_that_the_update_spoils_says_so():
    model = QuantumMLPClassifier(32, update=SampledUpdate(1e4), n_iter=200, random_state=0)
    x, y = IRIS.x_train, np.arange(120) % 3
    with pytest.warns(ConvergenceWarning, match="variance=10000"):
        model.fit(x, y)
