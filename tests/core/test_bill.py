"""The whole bill, against closed forms, real trees and real circuits."""

import numpy as np
import pandas as pd
import pytest

from qffnn import Exact, L2Sampling, Network, Ripe, SampledUpdate, TaperedRipe, train
from qffnn._chapters.ch11.runs import (
    careful_costs,
    papers_bills,
    papers_runs,
    sure_half_width,
)
from qffnn._chapters.ch13.runs_small_network import train_on_parts
from qffnn.circuits import amplitude_estimation, count_queries, inner_product_trial
from qffnn.cost import Bill, BillCounter, WorkCounter
from qffnn.datasets import load_digits
from qffnn.estimators import Products
from qffnn.estimators.amplitude import median_law
from qffnn.estimators.products import MatrixRows
from qffnn.experiments.chapter13_race import Design, counted_evaluation, counted_training, lead
from qffnn.weights import Start, TrackedWeights

X, Y = np.random.default_rng(0).normal(size=(6, 5)), np.arange(6) % 2


def billed(estimator=None, x=X, store="explicit", update=None, watch=(), **options):
    network = Network([5, 3, 2], rank=2, weights=store, rng=0)
    counter = BillCounter(network, estimator, **options)
    settings = {"batch_size": 6, "n_iter": 4, "learning_rate": 0.1, "rng": 0, "update": update}
    train(network, x, network.targets(Y), estimator, observers=[counter, *watch], **settings)
    return network, counter


def test_ordinary_training_costs_two_passes_and_an_update():
    assert billed()[1].result() == Bill(0, 24 * (21 + 6), 24 * 21, 0)


def test_only_a_layer_that_is_estimated_keeps_trees():
    layers = [TaperedRipe(), Exact()]
    work = WorkCounter(layers)
    bill = billed(layers, watch=[work])[1].result()
    # 5 leaves make 5 + 3 + 2 + 1 nodes. There are 24 inputs, and 3 rows written five times each.
    assert bill == Bill(work.total - 24 * 12, 24 * 12, 24 * 21, 11 * (24 + 3 * 5))
    assert bill.total == work.total + 24 * 21 + 11 * 39


@pytest.mark.parametrize("variance", [1e-9, 1, 30])
def test_the_bill_is_what_real_trees_and_circuits_count(variance):
    run = train_on_parts(epsilon=1.0, variance=variance)
    assert run.billed == run.counted and min(run.billed.queries, run.billed.tree_writes) > 0


@pytest.mark.parametrize("update", [None, SampledUpdate()])
def test_a_historys_writes_are_those_of_its_real_trees(update):
    network, counter = billed(L2Sampling(2, method="walk"), store="implicit", update=update)
    real = sum(layer.weights.tree_writes for layer in network.layers)
    assert (counter.result().tree_writes, counter.result().update) == (real, 24 * (8 + 5))


def test_the_background_is_skipped_by_multiplications_alone():
    x = np.where(np.arange(5) < 4, -0.42, X).astype(np.float64)  # one entry in five is left
    bill = billed(x=x, background=-0.42)[1].result()
    assert bill == Bill(0, 24 * (5 + 9 + 12), 24 * (9 + 6), 0)  # all five must be looked at
    quantum = [billed(Ripe(), x, background=b)[1].result() for b in (None, -0.42)]
    assert quantum[0] == quantum[1]


def test_skipping_the_background_can_be_done_for_what_it_is_billed():
    """Keep W = V + c, and each row's sum. No step touches a background entry."""
    rng, b = np.random.default_rng(0), -0.42
    W = rng.normal(size=(3, 5))
    V, c, sums = W.copy(), np.zeros(3), W.sum(axis=1)
    for x in np.where(rng.random((10, 5)) < 0.6, b, rng.normal(size=(10, 5))):
        ink, delta = x != b, rng.normal(size=3)
        rest = x[ink] - b
        np.testing.assert_allclose(V[:, ink] @ rest + c * rest.sum() + b * sums, W @ x)
        V[:, ink] += np.outer(delta, rest)
        c, sums, W = c + delta * b, sums + delta * x.sum(), W + np.outer(delta, x)


def test_an_estimator_with_its_own_classical_costs_keeps_no_trees():
    class Halved(Exact):
        def costs(self, products):
            return super().costs(products) / 2

    with pytest.warns(UserWarning, match="does not set reads_trees"):
        assert billed(Halved())[1].result() == Bill(0, 12 * (21 + 6), 24 * 21, 0)


def test_a_pass_is_billed_without_an_update():
    network = Network([5, 3, 2], rng=0)
    (forward,) = network.passes(X, None, None)
    bill = BillCounter(network, [TaperedRipe(1e3, smallest_grid=4), Exact()]).of_pass(forward)
    assert bill == Bill(6 * 3 * 7, 6 * 6, 0, 6 * 11)


def test_an_unused_counter_and_a_bad_background_are_named():
    with pytest.raises(ValueError, match="nothing was counted"):
        BillCounter(Network([2, 2])).result()
    with pytest.raises(ValueError, match="background must be a finite number"):
        BillCounter(Network([2, 2]), background=np.nan)


@pytest.mark.parametrize("grid", [*range(2, 14), 17, 33, 50, 501])
def test_the_careful_half_width_keeps_the_contract_on_grids_it_never_tried(grid):
    h = sure_half_width(5, 0.045)
    for truth in [0, 1, *np.random.default_rng(0).random(300)]:
        estimates, law = median_law(truth, grid, 5)
        assert law[abs(estimates - truth) > np.pi * h / grid].sum() <= 0.045


def test_careful_costs_are_ripes_when_there_is_nothing_to_save():
    rng = np.random.default_rng(0)
    rows = TrackedWeights(Start(rng.normal(size=(4, 3)), rng.normal(size=(4, 5)))).rows
    products = Products(rows, 30 * X)
    rows.tables = rows.tables._replace(tag_qubits=2)  # four terms, and so no padding
    literal = Ripe(peek=False, nested=True).costs(products)
    # The paper's formula adds about π points to a grid, which here has over a thousand.
    np.testing.assert_allclose(careful_costs(products, 7, 1), literal, rtol=np.pi / 1000)


def test_the_priced_builds_fall_in_order():
    (run,) = papers_runs(load_digits(), seed=[0], n_iter=50, n_jobs=1).itertuples()
    assert run.bill > run.padded > run.unpadded > run.five > run.careful > run.direct
    bills = papers_bills(load_digits(), n_iter=50)
    assert bills.literal * bills.ordinary == pytest.approx(run.bill * run.steps)
    assert bills.ordinary == 2 * 50 * 100 * (6400 + 3000 + 300)
    assert bills.priced.centred.mean() == pytest.approx(bills.centred)


def test_centred_careful_costs_are_those_of_the_circuit():
    trial, grids = inner_product_trial([1, 0], [0, 1]), [7, 8]
    scales = (np.array(grids)[:, None] - 0.5) * 0.3 / (2 * np.pi)
    costs = careful_costs(Products(MatrixRows(np.ones((1, 1))), scales), 5, 1, centred=True)
    runs = [amplitude_estimation(trial, G, window=np.full(G, G**-0.5), centred=True) for G in grids]
    assert costs.ravel().tolist() == [5 * count_queries(run) for run in runs]


def test_strided_counts_add_up_and_evaluation_is_for_one_image():
    data, designs = (
        load_digits(),
        [Design(n_iter=20, hidden=(8,)), Design((1,), 1, (8,), n_iter=20)],
    )
    x_train = data.x_train + np.random.default_rng(0).random(data.x_train.shape)  # no background
    runs = counted_training(designs, (x_train, *data[1:]), n_jobs=1)
    assert runs.total[0] == pytest.approx(2000 * (64 + 2 * 66 * 8 + 3 * 80), rel=1e-4)
    assert runs.unsampled[0] == runs.total[0] and runs.unsampled[1] > runs.total[1]
    read = counted_evaluation(runs, (), x_train[:50], data.y_train[:50])
    assert read.total.tolist() == pytest.approx([64 + 66 * 8 + 80] * 2, rel=1e-3)
    with pytest.raises(ValueError, match="2 layers"):
        Design((1, 1, 1), hidden=(8,))


def test_the_lead_is_taken_at_equal_accuracy_and_ignores_beaten_designs():
    results = pd.DataFrame(
        [
            ("classical", "a", 0.90, 1),
            ("classical", "b", 0.96, 64),
            ("classical", "beaten", 0.92, 100),
            ("quantum", "c", 0.92, 12),
            ("quantum", "d", 0.98, 768),
        ],
        columns=["side", "design", "accuracy", "total"],
    )
    assert lead(results).to_dict() == pytest.approx({0.92: 3, 0.96: 3})
    with pytest.raises(ValueError, match="no accuracy in common"):
        lead(results.iloc[[0, 3]])


@pytest.mark.parametrize("scale", [0, 1e-20, 1])
@pytest.mark.parametrize("v", [0.01, 2])
def test_the_printed_thinning_is_the_packages(printed, scale, v):
    rng = np.random.default_rng(0)
    delta, a = scale * rng.normal(size=(4, 3)) * [[1], [0], [1], [1]], X[:4] * [[1], [1], [0], [1]]
    thin = printed(13).thin
    by_hand = np.array([thin(delta, a, v, rng) for _ in range(1500)])
    by_package = np.array([SampledUpdate(v).thin(delta, a, rng) for _ in range(1500)])
    np.testing.assert_allclose(abs(by_hand).max(axis=0), abs(by_package).max(axis=0))
    np.testing.assert_allclose(*(np.mean(k != 0, axis=0) for k in (by_hand, by_package)), atol=0.07)
