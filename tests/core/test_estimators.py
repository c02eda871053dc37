import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from qffnn import (
    Estimator,
    Exact,
    Gaussian,
    L2Sampling,
    LimitError,
    Network,
    QuantumMLPClassifier,
    Ripe,
    TaperedRipe,
    train,
)
from qffnn.estimators import Products
from qffnn.estimators.amplitude import grid_size, median_law, outcome_law, sample_amplitude
from qffnn.estimators.products import MatrixRows
from qffnn.experiments.paper import SUPPLEMENT_IN_RANGE, SUPPLEMENT_X, SUPPLEMENT_Y

V = np.array([1.0, -2.0, 0.5, 3.0])
W = np.array([2.0, 1.0, 6.0, -1.0])
PAIRS = {
    "orthogonal": (V, W),
    "parallel": (V, 2 * V),
    "opposite": (V, -V),
    "sparse": (np.eye(200)[3] * 4 + np.eye(200)[7] / 50, np.eye(200)[7] * 30),
    "one zero": (V, 0 * V),
    "both zero": (0 * V, 0 * V),
    "tiny": (1e-9 * V, 1e-9 * (V + W)),
    "underflowing": (1e-200 * V, 1e-200 * V),
    "large": (1e6 * V, 1e6 * (V + W)),
    "large and orthogonal": (30 * V, 30 * W),
    "unequal": (1e3 * V, 1e-3 * (V + W)),
}
ESTIMATORS = [Gaussian(), L2Sampling(), Ripe(power_of_two=True), Ripe(repeats="hoeffding")] + [
    Ripe(states=states, norms=norms, dither=dither)
    for states in ("unit", "weighted")
    for norms in ("exact", "estimated")
    for dither in (False, True)
]
ESTIMATORS += [TaperedRipe(), TaperedRipe(smallest_grid=3)]


def assert_keeps_contract(estimator, x, y, size):
    truth = float(np.dot(x, y))
    errors = abs(estimator.sample(x, y, size, rng=0) - truth)
    misses = np.sum(~(errors <= estimator.epsilon * max(1, abs(truth))))
    assert misses <= stats.binom.isf(1e-6, size, estimator.gamma)


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_every_estimator_keeps_its_promise(estimator, pair):
    for epsilon, gamma in [(0.1, 0.2), (0.3, 0.05), (0.5, 0.01), (2.0, 0.05), (0.3, 0.001)]:
        tuned = type(estimator)(**estimator.get_params() | {"epsilon": epsilon, "gamma": gamma})
        assert_keeps_contract(tuned, *PAIRS[pair], size=3000)


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("estimator", [Ripe(peek=False), L2Sampling(peek=False)], ids=repr)
def test_without_peeking_it_keeps_the_promise_or_refuses(estimator, pair):
    if pair == "large":  # an absolute 0.3 in 10¹³
        with pytest.raises(LimitError, match="needs"):
            estimator.sample(*PAIRS[pair])
    else:
        assert_keeps_contract(estimator, *PAIRS[pair], size=3000)


@pytest.mark.parametrize("pair", PAIRS)
def test_exact_and_the_papers_gaussian_keep_theirs(pair):
    x, y = PAIRS[pair]
    np.testing.assert_allclose(Exact().sample(x, y, 2), x @ y)
    assert_keeps_contract(Gaussian(deviation="paper"), x, y, size=3000)


def assert_keeps_contract_on_a_block(estimator, n_rows, size=1000):
    """As a layer asks: several vectors against several rows, with a zero among each."""
    rows, vectors = np.array([V, W, 0 * V, V + W])[:n_rows], np.array([W, 0 * V, -V / 3])
    block = Products(MatrixRows(rows), np.tile(vectors, (size, 1)))
    truth, estimates = block.vectors @ rows.T, estimator.estimate(block, np.random.default_rng(0))
    assert estimates.shape == estimator.costs(block).shape == truth.shape
    is_hit = abs(estimates - truth) <= estimator.tolerance(truth) + 1e-12
    misses = (~is_hit).reshape(size, -1).sum(axis=0)
    assert misses.max() <= stats.binom.isf(1e-6, size, estimator.gamma)


@pytest.mark.parametrize("n_rows", [1, 4])
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_every_estimator_keeps_its_promise_on_a_block(estimator, n_rows):
    assert_keeps_contract_on_a_block(estimator, n_rows)


@pytest.mark.parametrize("name", ["Rounded", "Dithered"])
def test_chapter_15s_estimators_keep_theirs_even_on_zeros(name, printed):
    estimator = getattr(printed(15), name)()
    assert_keeps_contract_on_a_block(estimator, 4)
    for pair in ("one zero", "both zero", "underflowing", "orthogonal"):
        assert_keeps_contract(estimator, *PAIRS[pair], size=1000)


class Mistaken(Estimator):
    def __init__(self, mistake=None):
        self.mistake = mistake
        super().__init__()

    def estimate(self, products, rng):
        return self.mistake(products.exact)


MISTAKES = {
    "one column": lambda exact: exact[:, :1],
    "one row": lambda exact: exact[:1],
    "a vector": lambda exact: exact[0],
    "transposed": lambda exact: exact.T,
    "a number": lambda exact: exact.mean(),
    "nothing": lambda exact: None,
    "complex": lambda exact: exact + 0j,
}


@pytest.mark.parametrize("mistake", ["one column", "transposed"])
def test_the_contract_on_a_block_notices_what_one_pair_cannot(mistake):
    with pytest.raises(AssertionError):
        assert_keeps_contract_on_a_block(Mistaken(MISTAKES[mistake]), 4)


@pytest.mark.parametrize("mistake", MISTAKES)
def test_an_answer_of_the_wrong_shape_is_refused_on_every_path(mistake):
    wrong, network = Mistaken(MISTAKES[mistake]), Network([4, 5, 2], rng=0)
    x, targets, before = np.array([V, W, -V]), network.targets([0, 1, 0]), network.evaluate([V])
    settings = {"batch_size": 3, "n_iter": 1, "learning_rate": 0.1}
    paths = [
        lambda: train(network, x, targets, wrong, **settings),
        lambda: train(network, x, targets, backward_estimator=wrong, **settings),
        lambda: network.evaluate(x, [Exact(), wrong]),
        lambda: network.classify(x, wrong),
        lambda: QuantumMLPClassifier(inner_product=wrong).fit(x, [0, 1, 0]),
    ]
    if mistake != "one column":  # one pair has only one
        paths.append(lambda: wrong.sample(V, W, size=3))
    for path in paths:
        with pytest.raises(ValueError, match=r"^Mistaken.estimate returned .* here \(\d+, \d+\)"):
            path()
    np.testing.assert_array_equal(network.evaluate([V]), before)


def test_costs_of_the_wrong_shape_are_refused():
    class Flat(Exact):
        def costs(self, products):
            return 5

    with pytest.raises(ValueError, match=r"Flat\.costs returned 5"):
        Flat().cost(V, W)


def test_a_list_of_the_right_shape_is_an_answer_and_nan_is_not():
    assert Mistaken(np.ndarray.tolist).sample(V, V).tolist() == [V @ V]
    with pytest.raises(ValueError, match=r"Mistaken\.estimate returned NaN"):
        Mistaken(lambda exact: exact * np.nan).sample(V, 0 * V)


pairs = st.lists(st.tuples(st.floats(-5, 5), st.floats(-5, 5)), min_size=1, max_size=6)
seeded = settings(derandomize=True, deadline=None, max_examples=80)


@seeded
@given(pairs, st.floats(0.05, 1), st.floats(0.01, 0.5), st.sampled_from(ESTIMATORS))
def test_the_promise_holds_on_any_vectors(entries, epsilon, gamma, estimator):
    tuned = type(estimator)(**estimator.get_params() | {"epsilon": epsilon, "gamma": gamma})
    assert_keeps_contract(tuned, *np.transpose(entries), size=500)


@seeded
@given(pairs, st.floats(0.05, 1), st.floats(0.001, 0.5), st.sampled_from(["unit", "weighted"]))
def test_ripes_exact_law_puts_enough_mass_in_range(entries, epsilon, gamma, states):
    x, y = np.transpose(entries)
    values, law = Ripe(epsilon, gamma, states).law(x, y)
    assert law.sum() == pytest.approx(1)
    assert law[abs(values - x @ y) <= epsilon * max(1, abs(x @ y))].sum() >= 1 - gamma


@pytest.mark.parametrize("repeats, percent", SUPPLEMENT_IN_RANGE.items())
def test_the_supplements_histograms(repeats, percent):
    ripe, truth = Ripe(0.3, states="weighted", repeats=repeats), np.dot(SUPPLEMENT_X, SUPPLEMENT_Y)
    values, law = ripe.law(SUPPLEMENT_X, SUPPLEMENT_Y)
    assert round(100 * law[abs(values - truth) <= 0.3 * truth].sum()) == percent


def test_the_law_is_the_fourier_transform_of_a_pure_phase():
    theta, grid = 0.4, 38
    waves = np.exp(2j * np.outer([theta, -theta], np.arange(grid)))
    expected = np.mean(abs(np.fft.fft(waves) / grid) ** 2, axis=0)
    np.testing.assert_allclose(outcome_law(np.sin(theta) ** 2, grid), expected, atol=1e-14)


def test_literal_medians_follow_the_median_law():
    values, law = median_law(0.3, 9, repeats=3)
    counts = np.isclose(sample_amplitude(0.3, 9, 3, 50_000, rng=0)[:, None], values).sum(axis=0)
    assert stats.chisquare(counts, 50_000 * law).pvalue > 1e-3


@pytest.mark.parametrize("precision", [1e-6, 0.01, 0.09, 0.7, 2.0])
def test_the_grid_is_the_smallest_that_suffices(precision):
    step, coarser = np.pi / (grid_size(precision) - np.array([0, 1]))
    assert step + step**2 <= precision < coarser + coarser**2


def test_repeat_counts():
    gammas = (0.2, 0.05, 0.01)
    assert [Ripe(gamma=g).n_repeats for g in gammas] == [1, 7, 11]
    assert [Ripe(gamma=g, repeats="hoeffding").n_repeats for g in gammas] == [9, 17, 25]


def test_gaussian_noise_misses_with_probability_gamma():
    errors = Gaussian(0.2, 0.1).sample([10], [10], 100_000, rng=0) - 100
    assert np.mean(abs(errors) > 20) == pytest.approx(0.1, abs=0.004)
    assert Gaussian(0).sample(V, V).tolist() == [V @ V]


def test_estimated_norms_move_the_estimate_by_up_to_a_third_of_epsilon_each():
    ratios = Ripe(0.3, norms="estimated").sample(V, V, 20_000, rng=0) / (V @ V)
    assert 0.9**2 - 1e-9 <= ratios.min() < 0.83 and 1.19 < ratios.max() <= 1.1**2 + 1e-9


def test_costs_grow_as_one_over_epsilon_and_its_square():
    assert Ripe(0.01).cost(V, W) / Ripe(0.1).cost(V, W) == pytest.approx(10, rel=0.01)
    assert L2Sampling(0.01).cost(V, W) / L2Sampling(0.1).cost(V, W) == pytest.approx(100, rel=0.01)
    assert Ripe().cost(V, 0 * V) == L2Sampling().cost(V, 0 * V) == 0


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_a_seed_fixes_the_draws_whatever_the_input_type(estimator):
    pixels = np.array([200, 100, 7], dtype=np.uint8)
    pixels.flags.writeable = False
    as_pixels = estimator.sample(pixels, pixels[::-1], 20, rng=3)
    as_lists = estimator.sample([200.0, 100, 7], [7, 100, 200], 20, np.random.default_rng(3))
    np.testing.assert_array_equal(as_pixels, as_lists)


@pytest.mark.parametrize(
    "attempt, cause",
    [
        (lambda: Ripe(0), "epsilon must be positive"),
        (lambda: L2Sampling(-1), "epsilon must be positive"),
        (lambda: Gaussian(-0.1), "epsilon must be zero or positive"),
        (lambda: Ripe(np.nan), "epsilon must be a finite number"),
        (lambda: Ripe(gamma=0), "gamma"),
        (lambda: Gaussian(gamma=1), "gamma"),
        (lambda: Gaussian(gamma=0.01, deviation="paper"), "cannot keep gamma"),
        (lambda: Ripe(repeats=4), "odd"),
        (lambda: Ripe(states="both"), "states must be one of"),
        (lambda: Ripe(3, norms="estimated"), "below 3"),
        (lambda: Ripe().set_params(epsilon=-1).sample(V, W), "epsilon"),
        (lambda: Ripe(dither=True).law(V, W), "continuous"),
        (lambda: L2Sampling(1e-300).sample(V, W), "needs inf samples"),
        (lambda: Ripe(1e-300).cost(V, W), "cost overflows"),
        (lambda: Exact().sample([1, None], [1, 2]), "NaN"),
        (lambda: Exact().sample([1, 2], [1]), "same length"),
        (lambda: Exact().sample([], []), "empty"),
        (lambda: Exact().sample([np.inf], [1]), "infinity"),
        (lambda: Exact().sample([1e200], [1e200]), "overflow"),
        (lambda: Exact().sample(V, W, size=-1), "size"),
    ],
)
def test_bad_input_names_its_cause(attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt()


def test_a_huge_table_is_refused():
    with pytest.raises(LimitError, match="MB"):
        Ripe(1e-9).law(V, W)
