import copy

import numpy as np
import pytest

from qffnn import (
    DivergenceError,
    Exact,
    Gaussian,
    L2Sampling,
    LimitError,
    Network,
    Ripe,
    SampledUpdate,
    train,
)
from qffnn.datasets import load_iris

X, LABELS, X_TEST, LABELS_TEST = load_iris()


def fit(network, estimator=None, x=X, **changes):
    settings = {"batch_size": 10, "n_iter": 30, "learning_rate": 0.1, "rng": 0} | changes
    return train(network, x, network.targets(LABELS[: len(x)]), estimator, **settings)


def literal_loss(network, x, loss):
    a, y = network.evaluate(x), network.targets(LABELS[: len(x)])
    if loss == "squared_error":
        return np.sum((a - y) ** 2) / (2 * len(x))
    p = (1 + a) / 2 if y.min() < 0 else a
    return -np.sum(np.where(y == 1, np.log(p), np.log(1 - p))) / len(x)


@pytest.mark.parametrize(
    "activation, loss",
    [
        ("tanh", "squared_error"),
        ("sigmoid", "squared_error"),
        (("relu", "tanh", "relu"), "squared_error"),
        (("tanh", "relu", "sigmoid"), "cross_entropy"),
        ("tanh", "cross_entropy"),
    ],
)
def test_one_step_follows_the_finite_difference_gradient(activation, loss):
    x, rates = X[:6], [0.1, 0.2, 0.3]
    before = Network([4, 5, 4, 3], activation, rng=0)
    for layer in before.layers:
        layer.bias += 0.1  # off the kink of ReLU
    after = copy.deepcopy(before)
    losses = fit(after, x=x, batch_size=6, n_iter=1, learning_rate=rates, loss=loss)
    assert losses[0] == pytest.approx(literal_loss(before, x, loss))
    for old, new, rate in zip(before.layers, after.layers, rates, strict=True):
        for values, stepped in [(old.weights.matrix, new.weights.matrix), (old.bias, new.bias)]:
            for index in np.ndindex(values.shape):
                centre, sides = values[index], []
                for shift in (1e-6, -1e-6):
                    values[index] = centre + shift
                    sides.append(literal_loss(before, x, loss))
                values[index] = centre
                slope = (sides[0] - sides[1]) / 2e-6
                assert (centre - stepped[index]) / rate == pytest.approx(slope, abs=1e-7)


@pytest.mark.parametrize("rank", [None, 3, 25])
def test_both_stores_train_to_the_same_weights(rank):
    explicit, implicit = (
        Network([4, 6, 5, 3], rank=rank, weights=w, rng=1) for w in ("explicit", "implicit")
    )
    for network in (explicit, implicit):
        fit(network, n_iter=500, learning_rate=lambda t, layer: 0.2 / layer / t**0.25)
    for dense, history in zip(explicit.layers, implicit.layers, strict=True):
        rebuilt = history.weights.columns.inner(np.eye(dense.weights.shape[0]))
        np.testing.assert_allclose(rebuilt, dense.weights.matrix, atol=1e-11)


def batches_seen(estimator=None, **changes):
    seen = []
    x = np.arange(7.0)[:, None] * np.ones(4)
    watch = [lambda step: seen.extend(step.forward.a[0][:, 0])]
    fit(Network([4, 3], rng=0), estimator, x, batch_size=3, n_iter=14, observers=watch, **changes)
    return np.reshape(seen, (6, 7))


def test_epochs_use_every_example_once_and_replacement_does_not():
    assert (np.sort(batches_seen()) == np.arange(7)).all()
    assert not (np.sort(batches_seen(batches="replacement")) == np.arange(7)).all()


def test_noise_does_not_change_the_batches():
    np.testing.assert_array_equal(batches_seen(), batches_seen(Gaussian()))


def test_a_schedule_is_asked_in_the_books_numbering():
    asked = []
    fit(Network([4, 2, 3]), n_iter=2, learning_rate=lambda *at: asked.append(at) or 0.1)
    assert asked == [(1, 2), (1, 3), (2, 2), (2, 3)]


def test_a_changed_step_keeps_its_sampled_update():
    steps = []
    fit(Network([4, 2, 3], rng=0), n_iter=1, update=SampledUpdate(), observers=[steps.append])
    (step,) = steps
    changed = step._replace(t=7)
    assert changed.t == 7 and changed.kept is step.kept and len(step.kept) == 2
    assert step._replace(kept=None).kept is None and len(changed) == 4


def test_noise_reaches_each_pass_and_evaluation():
    def weights_after_one_step(forward, backward):
        network = Network([4, 5, 3], rng=0)
        fit(network, forward, n_iter=1, backward_estimator=backward)
        return [layer.weights.matrix for layer in network.layers]

    exact = weights_after_one_step(Exact(), None)
    backward_only = weights_after_one_step(Exact(), Gaussian())
    forward_only = weights_after_one_step(Gaussian(), Exact())
    assert not np.allclose(exact[0], backward_only[0]) and np.allclose(exact[1], backward_only[1])
    assert not np.allclose(exact[1], forward_only[1])
    assert not np.allclose(forward_only[0], weights_after_one_step(Gaussian(), None)[0])
    network = Network([4, 5, 3], rng=0)
    assert not np.allclose(network.evaluate(X), network.evaluate(X, Gaussian(), rng=0))


@pytest.mark.parametrize("estimator", [Ripe(), L2Sampling()], ids=repr)
def test_the_implicit_store_learns_through_an_estimator(estimator):
    network = Network([4, 6, 3], rank=3, weights="implicit", rng=0)
    losses = fit(network, estimator, n_iter=40, batch_size=5, learning_rate=0.2)
    assert losses[-10:].mean() < losses[0] / 2
    assert np.mean(network.classify(X_TEST, estimator, rng=0) == LABELS_TEST) > 2 / 3


@pytest.mark.parametrize("estimator", [Exact(), Gaussian(), Ripe(), L2Sampling()], ids=repr)
@pytest.mark.parametrize("activation, rate", [("relu", 1e3), ("tanh", 1e300)])
def test_divergence_is_reported(estimator, activation, rate):
    with pytest.raises((DivergenceError, LimitError), match="diverg"):
        fit(Network([4, 20, 3], activation, rng=0), estimator, learning_rate=rate)


def test_a_blow_up_behind_saturated_neurons_is_reported():
    with pytest.raises(DivergenceError, match="weights grew"):
        fit(Network([4, 20, 3], rng=0), learning_rate=1e6)


def test_too_long_a_history_is_refused_before_any_step():
    network = Network([4, 10, 3], rank=3, weights="implicit", rng=0)
    with pytest.raises(LimitError, match="needs 216 GB"):
        fit(network, n_iter=10**8)
    assert network.layers[0].weights.n_terms == 3


@pytest.mark.parametrize(
    "attempt, cause",
    [
        (lambda: Network([4]), "input and an output"),
        (lambda: Network([4, 0]), "layer size"),
        (lambda: Network([4, 3], rank=0), "rank"),
        (lambda: Network([4, 3], "softplus"), "activation must be one of"),
        (lambda: Network([4, 5, 3], ["relu"]), "one for each layer"),
        (lambda: Network([4, 3]).targets([0, 3]), "labels"),
        (lambda: fit(Network([5, 3])), "4 features, but the network takes 5"),
        (lambda: fit(Network([4, 3]), x=X * np.nan), "NaN"),
        (lambda: fit(Network([4, 3]), x=X[:0]), "empty"),
        (lambda: fit(Network([4, 3]), learning_rate=0), "learning_rate"),
        (lambda: fit(Network([4, 3]), learning_rate=[1, 2]), "one for each layer"),
        (lambda: fit(Network([4, 3]), learning_rate=lambda t, _: 2 - t), r"learning_rate\(2, 2\)"),
        (lambda: fit(Network([4, 3], "relu"), loss="cross_entropy"), "sigmoid or tanh"),
        (lambda: train(Network([4, 3]), X, X, batch_size=1, n_iter=1, learning_rate=1), "targets"),
    ],
)
def test_bad_input_names_its_cause(attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt()
