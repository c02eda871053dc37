"""The functions that chapters 11 and 12 and the appendix print, against package and circuits."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

from qffnn import Ripe, TaperedRipe
from qffnn._chapters.ch11.runs import careful_costs
from qffnn.circuits import inner_product_trial, outcome_distribution
from qffnn.estimators import Products
from qffnn.estimators.amplitude import outcome_law
from qffnn.estimators.histories import TableSizes
from qffnn.estimators.products import MatrixRows
from qffnn.estimators.window import sine_window


@pytest.fixture(scope="module")
def chapter(printed):
    return printed(12)


@pytest.fixture(scope="module")
def appendix(printed):
    return printed("deeper")


@pytest.mark.parametrize(("S", "terms"), [(28, 360_000), (9, 10_000), (100, 10**8)])
def test_a_neuron_priced_by_hand_costs_about_what_the_package_counts(printed, S, terms):
    row = MatrixRows(np.ones((1, 1)))
    row.tables = TableSizes(terms, 0, x_norms=np.ones(1), x_sums=np.ones(1))
    batch, by_hand = Products(row, np.full((1000, 1), float(S))), printed(11)
    # The package stops its rounds short of 90°, by the error of the measured angle.
    counted = careful_costs(batch, repeats=7, half_width=1), careful_costs(batch, centred=True)
    np.testing.assert_allclose(counted[0], by_hand.queries(S, terms), rtol=0.1)
    np.testing.assert_allclose(counted[1], by_hand.careful_queries(S, terms), rtol=0.1)


@pytest.mark.parametrize("p", [0, 0.25, 0.3, 0.5, 1])
def test_the_peak_gives_the_law_on_every_small_grid(chapter, appendix, p):
    theta = np.arcsin(p**0.5)
    for G in range(2, 70):
        j, omega, law = np.arange(G), G * theta / np.pi, outcome_law(p, G)
        peaks = (appendix.F(j - omega, G) + appendix.F(j + omega, G)) / 2
        np.testing.assert_allclose(peaks, law, atol=1e-9)
        waves = [chapter.chances(peak, chapter.flat(G)) for peak in (omega, -omega)]
        np.testing.assert_allclose(np.mean(waves, axis=0), law, atol=1e-9)


@pytest.mark.parametrize("y", [[1, -2], [-1, 2], [2, 1], [-3, 0.5]])
@pytest.mark.parametrize(("G", "size", "phi"), [(3, 4, 0), (8, 8, 0.999), (9, 16, 0.37)])
def test_the_tapered_law_is_the_circuits(chapter, appendix, y, G, size, phi):
    trial = inner_product_trial([1, -2], y)
    theta = np.arcsin(min(1, trial.probability()) ** 0.5)
    simulated = outcome_distribution(trial, G, offset=phi, window=sine_window(G))
    law = appendix.tapered_law(theta, chapter.sine(G), phi, size)
    np.testing.assert_allclose(law, simulated, atol=1e-7)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([0, 0], [1, 2]),
        ([0.1, 0.7, -0.3], [0.1, 0.7, -0.3]),
        ([0.1, 0.7, -0.3], [-0.1, -0.7, 0.3]),
        ([1, 0], [0, -1]),
        ([1e-9, 2e-9], [3, -1]),
        ([2], [-3]),
    ],
)
def test_the_tapered_estimator_has_the_packages_law(chapter, x, y):
    tapered, rng = TaperedRipe(0.3, 0.05, smallest_grid=3), np.random.default_rng(0)
    x, y, h = np.array(x), np.array(y), tapered.taper.half_width
    ours = [chapter.tapered_estimate(x, y, 0.3, rng, h) for _ in range(500)]
    assert ks_2samp(ours, tapered.sample(x, y, 10_000, rng)).pvalue > 0.001


@pytest.mark.parametrize(("Q", "price"), [(1, 26.0), (3, 20.8), (7, 32.0)])
def test_a_flat_reading_at_its_price_misses_as_often_as_it_may(appendix, Q, price):
    assert appendix.flat_price(Q, 0.05) == pytest.approx(price, abs=0.06)
    # At right angles, with S = 1, a grid of G = price/(2Qε) should miss ε one time in twenty.
    ripe = Ripe(0.003, repeats=Q, dither=True)
    epsilon = price / (2 * Q * ripe.plan([1, 0], [0, 1]).grid)
    missed = np.mean(abs(ripe.sample([1, 0], [0, 1], 100_000, rng=0)) > epsilon)
    assert missed == pytest.approx(0.05, abs=0.003)
