from collections import defaultdict

import numpy as np
import pytest
from numpy.linalg import norm

from qffnn import Exact, Gaussian, L2Sampling, Network, Ripe, train
from qffnn.cost import CostTracker, WorkCounter, evaluation_cost, evaluation_work, training_times
from qffnn.datasets import load_iris

X, LABELS, *_ = load_iris(standardise=False)
SIZES, M, T = [4, 5, 4, 3], 6, 12


def run(network, *observers):
    return train(
        network,
        X,
        network.targets(LABELS),
        Gaussian(0.5),
        batch_size=M,
        n_iter=T,
        learning_rate=lambda t, layer: 0.1 * layer / t**0.5,
        observers=observers,
        rng=0,
    )


def literal_factors(network, step):
    """The definitions, one neuron and one example at a time, from the stored X and X̃."""
    sums = defaultdict(float)
    rows, columns = sum(SIZES[1:]), sum(SIZES[:-1])
    for layer, a, delta in zip(network.layers, step.forward.a, step.backward.delta, strict=False):
        n_out, n_in = layer.weights.shape
        for name, part, stack, count, total, batch in [
            ("r_a", "r_w_rows", layer.weights.rows, n_out, rows, a),
            ("r_delta", "r_w_columns", layer.weights.columns, n_in, columns, delta),
        ]:
            for j in range(count):
                x, units = stack.history(j)
                w = np.einsum("tm,tmk->k", x, units)
                sums[part] += norm(x) / norm(w) / (M * total)
                for vector in batch:
                    load = norm(vector) / max(1, abs(w @ vector))
                    for factor, size in [(name, norm(x))] + [("r_e", norm(w))] * (name == "r_a"):
                        sums[factor] += size * load / (M * total)
                        sums[factor + "_classical"] += (size * load) ** 2 / (M * total)
    return sums


@pytest.mark.parametrize("rank", [None, 2, 8])
@pytest.mark.parametrize("weights", ["explicit", "implicit", "tracked"])
def test_factors_match_a_literal_loop(weights, rank):
    reference, expected = Network(SIZES, rank=rank, weights="implicit", rng=0), []
    run(reference, lambda step: expected.append(literal_factors(reference, step)))
    network = Network(SIZES, rank=rank, weights=weights, rng=0)
    tracker = CostTracker(network)
    run(network, tracker)
    cost = tracker.result()
    assert cost.per_iteration.keys() == expected[0].keys()
    for name, curve in cost.per_iteration.items():
        literal = [factors[name] for factors in expected]
        np.testing.assert_allclose(curve, literal, rtol=1e-8)
        assert getattr(cost, name) == pytest.approx(np.mean(literal))
        assert cost.running_mean(name)[4] == pytest.approx(np.mean(literal[:5]))
    assert cost.r == pytest.approx(cost.r_a + cost.r_delta + cost.r_w_rows + cost.r_w_columns)


def test_watching_changes_nothing():
    watched = Network(SIZES, rng=0)
    losses = run(watched, CostTracker(watched), WorkCounter(Ripe()))
    np.testing.assert_array_equal(losses, run(Network(SIZES, rng=0)))


def test_a_tracker_that_missed_updates_says_so():
    network = Network(SIZES, rng=0)
    run(network)
    with pytest.raises(ValueError, match="every update"):
        run(network, CostTracker(network))


def test_evaluation_factors_and_work_match_a_literal_loop():
    network, ratios, pairs = Network(SIZES, rng=0), [], []
    run(network)
    for a in X[:5].astype(float):
        for layer in network.layers:
            pairs += [(w, a) for w in layer.weights.matrix]
            a = np.tanh(layer.weights.matrix @ a + layer.bias)
    ratios = np.array([norm(w) * norm(a) / max(1, abs(w @ a)) for w, a in pairs])
    assert evaluation_cost(network, X[:5]) == pytest.approx((ratios.mean(), np.mean(ratios**2)))
    for estimator in (Exact(), Ripe(), L2Sampling()):
        work = sum(estimator.cost(w, a) for w, a in pairs) / 5
        assert evaluation_work(network, X[:5], estimator) == pytest.approx(work)


def test_exact_training_counts_one_multiplication_an_edge():
    counter = WorkCounter(Exact())
    run(Network(SIZES, rng=0), counter)
    assert counter.total == T * M * ((20 + 20 + 12) + (20 + 12))


def test_implicit_weights_multiply_queries_by_the_amplification():
    implicit, explicit = (
        Network([4, 1], rank=40, weights=w, rng=0) for w in ("implicit", "explicit")
    )
    x, _ = implicit.layers[0].weights.rows.history(0)
    theta = np.arcsin(norm(explicit.layers[0].weights.matrix) / (norm(x) * 40**0.5))
    ratio = evaluation_work(implicit, X[:1], Ripe()) / evaluation_work(explicit, X[:1], Ripe())
    assert ratio == 2 * int(np.pi / (4 * theta)) + 1 > 1


def test_training_times_by_hand():
    times = training_times(
        examples=100, neurons=10, edges=30, epsilon=0.5, gamma=np.exp(-2), r=3, r_classical=9
    )
    assert times == pytest.approx((3000, 1000 * 10 * 4 * 3, 10_000 * 10 * 8 * 9))
