"""The playground's program against the package: its laws, its learning and its bill."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import chisquare, ks_2samp

from qffnn import Exact, Gaussian, L2Sampling, Network, Ripe, train
from qffnn._playground import program
from qffnn._playground.data import EDGE, SHAPES, points
from qffnn._playground.twins import (
    CONTROLS,
    MOST_POINTS_ON_A_CURVE,
    NOISES,
    Score,
    Settings,
    Twins,
)
from qffnn.cost import WorkCounter
from qffnn.figures.playground import Playground

PACKAGE = {
    "exact": lambda epsilon, gamma: Exact(),
    "gaussian": lambda epsilon, gamma: Gaussian(epsilon, deviation="paper"),
    "ripe": partial(Ripe, power_of_two=True),
    "l2_sampling": L2Sampling,
}
# Rows of very different lengths, so that one block holds several grids.
W = np.array([[1.0, 2.0, 3.0], [0.02, -0.01, 0.0], [-9.0, 25.0, 0.4], [0.7, -1.1, 0.3]])
A = np.array([3.0, 1.0, 0.2])
CONTRACTS = [(0.3, 0.05), (1.0, 0.2), (2.0, 0.001), (0.03, 0.2)]


def drawn(name, epsilon, gamma, size=4000):
    rng = np.random.default_rng(0)
    return getattr(program, name)(W, np.tile(A, (size, 1)), epsilon, gamma, rng)[0]


@pytest.mark.parametrize("epsilon, gamma", CONTRACTS)
def test_ripe_draws_from_the_packages_law(epsilon, gamma):
    for row, estimates in zip(W, drawn("ripe", epsilon, gamma).T, strict=True):
        values, law = PACKAGE["ripe"](epsilon, gamma).law(row, A)
        nearest = np.searchsorted((values[1:] + values[:-1]) / 2, estimates)
        np.testing.assert_allclose(estimates, values[nearest], atol=1e-9)
        seen, expected = np.bincount(nearest, minlength=len(law)), len(estimates) * law
        common = expected >= 5
        pooled = [[*counts[common], counts[~common].sum() + 1] for counts in (seen, expected)]
        assert chisquare(*pooled).pvalue > 1e-3


@pytest.mark.parametrize("name", ["gaussian", "l2_sampling"])
@pytest.mark.parametrize("epsilon, gamma", CONTRACTS)
def test_the_other_noises_draw_as_the_package_does(name, epsilon, gamma):
    for row, estimates in zip(W, drawn(name, epsilon, gamma).T, strict=True):
        theirs = PACKAGE[name](epsilon, gamma).sample(row, A, 4000, rng=1)
        assert ks_2samp(estimates.round(9), theirs.round(9), method="asymp").pvalue > 1e-3


@pytest.mark.parametrize("name", PACKAGE)
def test_every_setting_costs_what_the_package_counts_and_a_zero_is_no_trouble(name):
    rows, vectors = np.vstack([W, np.zeros(3)]), np.array([A, np.zeros(3), -A / 50])
    for epsilon in CONTROLS["epsilon"][1]:
        for gamma in CONTROLS["gamma"][1]:
            rng, theirs = np.random.default_rng(0), PACKAGE[name](epsilon, gamma)
            estimates, cost = getattr(program, name)(rows, vectors, epsilon, gamma, rng)
            assert cost == sum(theirs.cost(row, a) for row in rows for a in vectors)
            assert np.isfinite(estimates).all()


@pytest.mark.parametrize("name", PACKAGE)
@pytest.mark.parametrize("rank", [1, 6])
def test_it_starts_learns_and_is_billed_as_the_package(name, rank):
    x, y = points("two rings", program.M, np.random.default_rng(0))
    network = Network(program.SIZES, rank=rank, rng=5)
    counter = WorkCounter(PACKAGE[name](0.3, 0.05))
    options = {"batch_size": len(x), "n_iter": 30, "learning_rate": program.ETA}
    train(network, x, y, **options, observers=[counter])

    costs = []

    def priced(weights, a):
        costs.append(getattr(program, name)(weights, a, 0.3, 0.05, np.random.default_rng(0))[1])
        return a @ weights.T

    weights, biases = program.start(rank, np.random.default_rng(5))
    for _ in range(30):
        program.step(weights, biases, x, y, priced)
    assert sum(costs) == counter.total
    outputs = program.feedforward(weights, biases, x, priced)[-1]
    np.testing.assert_allclose(outputs, network.evaluate(x), atol=1e-10)


@pytest.mark.parametrize("data, noise", list(zip(SHAPES, NOISES, strict=True)))
def test_each_noise_learns_a_data_set_that_fits_the_picture(data, noise):
    twins = Twins(Settings(data=data, noise=noise))
    assert abs(twins.x).max() < EDGE and twins.look().noisy.scores[-1].accuracy < 0.9
    twins.train(500).look()
    assert min(twins.noisy.scores[-1].accuracy, twins.exact.scores[-1].accuracy) > 0.95
    column, row = ((1 + twins.x * [1, -1] / EDGE) / 2 * len(twins.exact.map)).astype(int).T
    assert np.mean(np.sign(twins.exact.map[row, column]) == twins.y[:, 0]) > 0.95


def test_the_twins_share_their_start_and_batches_and_looking_changes_no_training():
    fine = Twins(Settings(noise="Gaussian", epsilon=1e-12)).train(20)
    np.testing.assert_allclose(fine.noisy.W[0], fine.exact.W[0], atol=1e-9)
    assert fine.exact.bill == 20 * program.M * (24 + 2 * (144 + 12))
    watched, unwatched = Twins(Settings()).train(3).look().train(3), Twins(Settings()).train(6)
    np.testing.assert_array_equal(watched.noisy.W[0], unwatched.noisy.W[0])


def test_only_epsilon_and_gamma_act_in_the_middle_of_a_run():
    twins = Twins(Settings()).train(2)
    assert twins.under(Settings(epsilon=1, gamma=0.2)).noisy.settings.gamma == 0.2
    assert twins.steps == 2
    for change in [{"rank": 1}, {"seed": 1}, {"data": "two rings"}, {"noise": "Gaussian"}]:
        assert twins.under(Settings(**change)).steps == 0


def test_a_long_run_keeps_a_short_curve_that_spans_it():
    twins = Twins(Settings(noise="Gaussian"))
    twins.noisy.scores = [Score(step, 1, 1, 1) for step in range(MOST_POINTS_ON_A_CURVE)]
    twins.steps = 999
    steps = [score.step for score in twins.look().noisy.scores]
    assert len(steps) < 0.6 * MOST_POINTS_ON_A_CURVE and steps[0] < 3 and steps[-1] == 999


@pytest.mark.parametrize("bad", [{"epsilon": 0}, {"gamma": 1}, {"rank": 0}, {"data": "spiral"}])
def test_a_bad_setting_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Playground(**bad)
