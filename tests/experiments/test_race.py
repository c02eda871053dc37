"""The race of chapter 13: its bills against closed forms, and its choices on made-up curves."""

import numpy as np
import pandas as pd
import pytest

from qffnn import TaperedRipe
from qffnn._chapters.ch13.runs import best_entry, race
from qffnn._chapters.ch13.runs_entries import Recipe, plain_run, pool
from qffnn.datasets import load_digits
from qffnn.estimators.l2_sampling import sample_z
from qffnn.estimators.products import MatrixRows

LEVERS = ["skipping", "centring", "small_start", "pooling"]
DIGITS, EXAMPLES = load_digits(), 40 * 25


@pytest.fixture(scope="module")
def results():
    return race(DIGITS, seed=[0], sizes=[((8,), 40)], n_jobs=1)


def entry(results, task, side, *pulled, epsilon=None):
    rows = results[(results.task == task) & (results.side == side) & (results.trained_by == side)]
    if epsilon is not None:
        rows = rows[rows.epsilon == epsilon]
    (row,) = rows[(rows[LEVERS] == [lever in pulled for lever in LEVERS]).all(axis=1)].itertuples()
    return row


def test_pooling_merges_blocks_and_keeps_the_norm_of_a_smooth_image():
    small = np.arange(8.0).reshape(2, 2, 2)
    enlarged = np.kron(small, np.ones((1, 2, 2))).reshape(2, 16)
    np.testing.assert_allclose(pool(enlarged), 2 * small.reshape(2, 4))
    np.testing.assert_allclose(*(np.linalg.norm(x, axis=1) for x in (pool(enlarged), enlarged)))
    for pixels in (9, 20):
        with pytest.raises(ValueError, match=f"square images of even side, got {pixels}"):
            pool(np.zeros((1, pixels)))


def test_a_classical_reading_is_billed_for_its_edges_its_search_and_its_pooling(results):
    ink = np.mean(np.sum(DIGITS.x_test != DIGITS.x_train.min(), axis=1))
    bills = {(): 64 * 8, ("pooling",): 3 * 16 + 16 * 8, ("skipping",): 64 + (ink + 2) * 8}
    for pulled, first_layer in bills.items():
        read = entry(results, "reading", "classical", *pulled)
        assert (read.queries, read.operations) == (0, pytest.approx(first_layer + 80))


@pytest.mark.parametrize("task, uses", [("reading", 1), ("training", EXAMPLES)])
def test_centring_halves_the_queries_and_changes_nothing_else(results, task, uses):
    plain, centred = (entry(results, task, "quantum", *on, epsilon=1) for on in ([], ["centring"]))
    assert (plain.test, plain.held_out) == (centred.test, centred.held_out)
    assert plain.operations - plain.queries == pytest.approx(centred.operations - centred.queries)
    # 2G − 1 becomes G or G − 1, for each of 8 rows.
    assert -1 <= (plain.queries - 2 * centred.queries) / (8 * uses) <= 1


def test_pooling_is_billed_to_the_quantum_side_too(results):
    read = entry(results, "reading", "quantum", "pooling", epsilon=1)
    assert read.operations - read.queries == pytest.approx(3 * 16 + 31 + 80)  # 31 nodes in a tree


def test_a_small_start_makes_estimates_cheaper(results):
    usual, small = (entry(results, "training", "quantum", *on) for on in ([], ["small_start"]))
    assert small.scale < 0.7 * usual.scale and small.queries < 0.7 * usual.queries


def test_a_strided_count_adds_up_to_the_whole_run():
    run = plain_run(Recipe((8,), n_iter=40, variance=1), 0, *DIGITS)
    assert run["steps"] == 4000 * 592 and run["unsampled"] == 4000 * (2 * 592 + 80)
    assert run["multiplications"] < run["total"] < run["unsampled"]
    with pytest.raises(ValueError, match="multiple of 20"):
        Recipe(n_iter=30)


def made_up(*curves):
    """Each curve is (levers, held-out accuracies, test accuracies, operations)."""
    labels = {"task": "training", "side": "quantum", "trained_by": "quantum", "epsilon": 1}
    return pd.concat(
        pd.DataFrame({"held_out": held_out, "test": test, "operations": operations}).assign(
            queries=np.divide(operations, 2), **labels, **{name: name in on for name in LEVERS}
        )
        for on, held_out, test, operations in curves
    )


def test_the_held_out_images_choose_and_the_test_images_price():
    curves = made_up(
        ([], [0.90, 0.96], [0.90, 0.96], [1, 64]),
        (["pooling"], [0.92, 0.98], [0.88, 0.94], [1, 64]),  # only seems the better
        (["centring"], [0.80, 0.92], [0.95, 0.99], [0.1, 0.2]),  # never gets there when held out
    )
    best = best_entry(curves, "training", "quantum", 0.93)
    assert best.pooling and (best.operations, best.queries) == pytest.approx((32, 16))
    without = best_entry(curves, "training", "quantum", 0.93, ["centring"])
    assert not without.pooling and without.operations == pytest.approx(8)


def test_a_curve_is_extended_only_a_little_and_never_below_its_smallest_size():
    curves = made_up(([], [0.90, 0.93, 0.99], [0.90, 0.89, 0.96], [1, 2, 64]))
    for accuracy, operations in [(0.85, 1), (0.93, 8), (0.965, 64 * 2**0.5)]:
        assert best_entry(curves, "training", "quantum", accuracy).operations == pytest.approx(
            operations
        )
    with pytest.raises(ValueError, match=r"gets only 96\.00%"):
        best_entry(curves, "training", "quantum", 0.98)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (("training", "quantum", 0.999), "no entry of the quantum side reaches"),
        (("sleeping", "quantum", 0.5), "no result for task='sleeping'"),
        (("training", "quantum", 0.5, ["magic"]), "the levers are"),
    ],
)
def test_an_impossible_entry_is_named(results, arguments, message):
    with pytest.raises(ValueError, match=message):
        best_entry(results, *arguments)


def test_the_printed_prices_are_what_the_estimators_take(printed):
    rng = np.random.default_rng(0)
    w, a = rng.normal(size=(2, 400))
    scale, tapered = np.linalg.norm(w) * np.linalg.norm(a), TaperedRipe(2, centred=True)
    noise = tapered.sample(w, a, 50_000, rng).std()
    _, samples, queries = printed(13).prices(400, scale / noise, width=np.inf)
    assert tapered.cost(w, a) == pytest.approx(queries, rel=0.05)
    one_sample = sample_z(MatrixRows(np.sign(w)[None] * np.std(w)).history(0), a, 50_000, rng)
    assert one_sample.std() / np.sqrt(samples) == pytest.approx(noise, rel=0.05)
