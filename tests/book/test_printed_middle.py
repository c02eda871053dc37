"""The functions that chapters 6 to 9 print, against the package, on awkward inputs."""

import ast

import numpy as np
import pytest
from scipy.linalg import hadamard
from scipy.stats import chi2_contingency

from qffnn import Exact, Gaussian, L2Sampling, L2Tree, Network, Ripe, train
from qffnn._chapters.ch07.runs import train_small
from qffnn.circuits import amplify, nested_trial, weight_state_trial
from qffnn.cost import CostTracker, evaluation_cost
from qffnn.estimators import Products
from qffnn.estimators.amplitude import median_law
from qffnn.estimators.l2_sampling import sample_z
from qffnn.weights import ImplicitWeights, Start

MACHINE = {"nested": True, "peek": False, "power_of_two": True}
# One neuron's terms, as [τ, μ, i].
ROWS = {
    "the tiny row": [[[3, 0, 4]], [[0, -2, 0]]],
    "odd sizes": np.sin(np.arange(45.0)).reshape(3, 3, 5) + 0.2,
    "one entry": [[[-2], [0.5]], [[0.25], [0]]],
    "certain success": np.full((2, 2, 2), 0.5),
    "terms that cancel": [[[1, 2], [-1, -2]], [[0, 0], [0, 0]]],
    "too short to measure": [[[1e-9, 0], [0, 1e-9]], [[0, 0], [0, 0]]],
}
every_row = pytest.mark.parametrize(
    "terms", [np.array(terms, float) for terms in ROWS.values()], ids=ROWS
)


def stored(terms):
    first, *later = terms
    weights = ImplicitWeights(Start(np.ones((len(first), 1)), first))
    for batch in later:
        weights.add(1.0, np.ones((len(batch), 1)), batch)
    return weights.rows


def same_law(ours, theirs):
    """Whether two samples of separate values could share a law. Rare values are pooled."""
    both = np.round([ours, theirs], 7) + 0
    values, counts = np.unique(both, return_counts=True)
    table = (both[:, :, None] == values[counts >= 10]).sum(axis=1)
    table = np.column_stack([table, len(ours) - table.sum(axis=1)])
    return chi2_contingency(table[:, table.any(axis=0)]).pvalue > 1e-3


@pytest.mark.parametrize("source, page, count", [("03-", "03b", 2), ("06-", "06b", 3), (6, 7, 7)])
def test_a_page_repeats_earlier_pieces_unchanged(code_cells, source, page, count):
    def definitions(cells):
        statements = [statement for cell in cells for statement in ast.parse(cell.source).body]
        return {each.name: ast.dump(each) for each in statements if hasattr(each, "name")}

    first, again = definitions(code_cells(source)), definitions(code_cells(page))
    repeated = first.keys() & again.keys()
    assert len(repeated) == count and all(first[name] == again[name] for name in repeated)


@pytest.mark.parametrize("tags", [1, 2, 4, 64])
def test_the_hadamards_are_scipys(printed, tags):
    assert np.array_equal(printed(6).hadamard(tags), hadamard(tags))


@pytest.mark.parametrize("rank, batch_size", [(1, 1), (2, 4), (3, 3), (6, 4), (7, 3)])
def test_a_record_holds_the_packages_tables(printed, rank, batch_size):
    rng = np.random.default_rng(0)
    start = rng.normal(size=(rank, 3)), rng.normal(size=(rank, 5))
    update = rng.normal(size=(batch_size, 3)), rng.normal(size=(batch_size, 5))
    update[1][0] = 0
    record, weights = printed(6).Record(*start, batch_size), ImplicitWeights(Start(*start))
    record.add(*update)
    weights.add(1.0, *update)
    for terms, stack in [(record.row(2), weights.rows), (record.column(2), weights.columns)]:
        table, units = stack.history(2)
        assert np.allclose(terms, table[:, :, None] * units)


@every_row
def test_the_nested_trial_is_the_circuits(printed, terms):
    chapter, trial = printed(6), weight_state_trial(stored(terms).history(0))
    initial, spread = chapter.row_trial(terms)
    y = np.arange(terms.shape[2]) - 1.5
    assert np.allclose(initial[0] * spread, terms.sum(axis=(0, 1)), rtol=0, atol=1e-12 * spread)
    for k in (0, 2):
        psi = chapter.amplified(initial, k)
        assert np.isclose(np.sum(psi[0] ** 2), amplify(trial, k, fused=True).probability())
        circuit = nested_trial(trial, k, L2Tree(y), fused=True)
        assert np.isclose(chapter.nested_chance(psi, y), circuit.probability())


@pytest.mark.parametrize("p", [-1e-17, 0, 0.3, 0.5, 1, 1 + 1e-15])
@pytest.mark.parametrize("grid, runs", [(2, 1), (7, 3), (44, 1)])
def test_an_angle_is_read_with_the_packages_law(printed, p, grid, runs):
    read_angle, rng = printed(7).read_angle, np.random.default_rng(0)
    values, law = median_law(min(max(p, 0), 1), grid, runs)
    ours = np.sin([read_angle(p, grid, runs, rng) for _ in range(300)]) ** 2
    assert same_law(ours, rng.choice(values, 300, p=law))


def nested_draws(chapter, terms, epsilon):
    """200 estimates by the chapter and by the package, the chapter's bills, and the package's."""
    batch, rng = np.array([np.arange(terms.shape[2]) - 1.5]), np.random.default_rng(0)
    block, machine = Products(stored(terms), batch), Ripe(epsilon, **MACHINE)
    ours, bills = np.transpose(
        [np.hstack(chapter.nested_estimates(terms, batch, epsilon, rng)) for _ in range(200)]
    )
    theirs = [machine.estimate(block, rng).item() for _ in range(200)]
    return ours, theirs, bills, machine.costs(block).item()


@every_row
@pytest.mark.parametrize("epsilon", [0.3, 2])
def test_a_nested_estimate_has_the_packages_law_and_bill(printed, terms, epsilon):
    ours, theirs, bills, price = nested_draws(printed(7), terms, epsilon)
    assert same_law(ours, theirs) and np.median(bills) == pytest.approx(price)


def test_an_estimate_that_ignored_kappa_would_be_noticed(printed):
    chapter = printed(7, plan_row=lambda angle, error, spread: (0, spread * np.sin(angle)))
    assert not same_law(*nested_draws(chapter, np.array(ROWS["the tiny row"], float), 0.3)[:2])


@pytest.mark.parametrize("scale", [0, 1])
def test_zero_vectors_give_zero_and_cost_what_the_package_says(printed, scale):
    terms, batch = scale * np.array(ROWS["the tiny row"], float), np.array([[0.0, 0, 0], [1, 2, 3]])
    s, queries = printed(7).nested_estimates(terms, batch, 0.3, np.random.default_rng(0))
    assert s[0] == 0 and s[1] == pytest.approx(11 * scale, abs=0.3 * scale)
    assert queries == pytest.approx(Ripe(**MACHINE).costs(Products(stored(terms), batch)).sum())


@pytest.mark.parametrize("sizes, batch_size", [([3, 1], 1), ([1, 5, 3, 2], 3)])
def test_training_from_scratch_is_the_packages(printed, sizes, batch_size):
    chapter, rng = printed(7), np.random.default_rng(1)
    xs, ys = (rng.normal(size=(4, batch_size, n)) for n in (sizes[0], sizes[-1]))
    xs[1, 0] = 0
    ours = chapter.train_from_scratch(sizes, xs, ys, 0.1, chapter.exact, np.random.default_rng(0))
    network = Network(sizes, rank=batch_size, rng=0)
    tracker = CostTracker(network)
    for x, y in zip(xs, ys, strict=True):
        train(network, x, y, batch_size=len(x), n_iter=1, learning_rate=0.1, observers=[tracker])
    assert np.allclose(chapter.feedforward(*ours, x, chapter.exact)[-1], network.evaluate(x))
    assert chapter.r_a(ours[0]) == pytest.approx(tracker.result().r_a)


def test_the_fractions_of_evaluation_average_to_the_packages(printed):
    network, x = Network([3, 1, 5], rng=0), np.array([[0.0, 0, 0], [-9, 2, 40], [1, 0, -1]])
    fractions = np.hstack(list(printed(8).fractions_by_layer(network, x)))
    assert fractions.mean() == pytest.approx(evaluation_cost(network, x).r_e)


def test_a_row_of_zeros_adds_nothing_to_a_layers_queries(printed):
    matrix, a = np.array([[0, 0, 0], [1e-9, 0, 0], [-3, 1, 2]]), np.array([1.0, -2, 0])
    ripe = Ripe(0.3, repeats=3, peek=False)
    assert printed(8).layer_queries(matrix, a, 0.3, 3) == sum(ripe.cost(row, a) for row in matrix)


@pytest.mark.parametrize("name", ["l2_by_walks", "l2_by_counts"])
@pytest.mark.parametrize(
    "x, y", [([0, 0], [1, 2]), ([1, 2], [0, 0]), ([-2], [3]), ([1, 0, -2], [-1, 1, 1])]
)
def test_l2_sampling_has_the_packages_law_and_bill(printed, name, x, y):
    chapter, sampler, rng = printed(9), L2Sampling(3), np.random.default_rng(0)
    x, y = np.array(x), np.array(y)
    ours = [getattr(chapter, name)(x, y, 3, 3, rng) for _ in range(200)]
    assert same_law(ours, sampler.sample(x, y, 200, rng))
    assert 3 * chapter.samples_in_a_mean(x, y, 3) == sampler.cost(x, y)


@every_row
def test_a_history_is_sampled_with_the_packages_law(printed, terms):
    a, rng = np.arange(terms.shape[2]) - 1.5, np.random.default_rng(0)
    history = stored(terms).history(0)
    assert same_law(printed(9).sample_history(terms, a, 3000, rng), sample_z(history, a, 3000, rng))


def test_another_estimator_for_the_test_leaves_the_small_training_alone():
    usual, wild = train_small(Exact()), train_small(Exact(), test_estimator=Gaussian(100))
    assert wild.losses == usual.losses and wild.correct < 17 < usual.correct
