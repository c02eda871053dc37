"""Chapter 5's printed functions against their twins in the package."""

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from qffnn import Ripe
from qffnn.circuits import inner_product_trial

PAIRS = {
    "usual": ([1, 2, 3], [3, 1, 0]),
    "parallel": ([0.1, 0.2, 0.7], [0.3, 0.6, 2.1]),
    "opposite": ([1, -2, 3], [-1, 2, -3]),
    "perpendicular": ([2, 0], [0, -1]),
    "one entry": ([-3], [2]),
    "tiny": ([1e-9, 2e-9], [3e-9, -1e-9]),
    "long": ([10, 0], [0.01, 10]),
}


class EveryReading:
    """Stands in for a generator: it keeps the law, and returns each reading once."""

    def choice(self, grid, size, p):
        self.law = p
        return np.arange(grid)[:, None]


@pytest.mark.parametrize("x, y", PAIRS.values(), ids=PAIRS)
def test_one_run_from_scratch_has_the_packages_law_on_any_grid(printed, x, y):
    from_scratch = printed(5).ripe_from_scratch
    # With the perpendicular pair, this meets every G up to 50, and so ω on and off the grid.
    for epsilon in np.geomspace(0.25, 30, 250):
        rng, ripe = EveryReading(), Ripe(epsilon, repeats=1)
        estimates = from_scratch(x, y, epsilon, 1, 1, rng)
        (values, law), (scale, _, grid) = ripe.law(x, y), ripe.plan(x, y)
        folded = np.minimum(np.arange(grid), grid - np.arange(grid))
        np.testing.assert_allclose(estimates, values[::-1][folded], rtol=0, atol=1e-12 * scale)
        np.testing.assert_allclose(np.bincount(folded, rng.law), law[::-1], rtol=0, atol=1e-9)


@pytest.mark.parametrize("repeats", [3, 7])
def test_the_median_from_scratch_has_the_packages_law(printed, repeats):
    x, y = PAIRS["usual"]
    drawn = printed(5).ripe_from_scratch(x, y, 0.3, repeats, 20_000, np.random.default_rng(0))
    values, law = Ripe(0.3, repeats=repeats).law(x, y)
    np.testing.assert_allclose(np.isclose(drawn[:, None], values).mean(axis=0), law, atol=0.012)


def test_a_zero_vector_gives_zero(printed):
    assert list(printed(5).ripe_from_scratch([0, 0], [1, 2], 0.3, 7, 3, None)) == [0, 0, 0]


@pytest.mark.parametrize("epsilon", [0.3, 0.31, 50])
def test_a_reading_and_its_mirror_give_the_packages_answer(printed, epsilon):
    answer, ripe = printed(5).answer, Ripe(epsilon)
    scale, _, grid = ripe.plan(*PAIRS["usual"])
    for j, value in enumerate(ripe.law(*PAIRS["usual"])[0][::-1]):
        assert answer(np.array([j, 0, -j % grid]), scale, grid) == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize("x, y", [*PAIRS.values(), ([0, 0], [1, -2])], ids=[*PAIRS, "zero"])
def test_the_weighted_state_is_the_circuits(printed, x, y):
    state = Statevector(inner_product_trial(x, y, "weighted").circuit).data.reshape(2, -1)
    ours = printed(5).weighted_state(np.array(x), np.array(y))
    np.testing.assert_allclose(ours, state[:, : len(x)], atol=1e-12)
