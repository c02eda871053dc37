"""RIPE on grids of a chosen parity, against the tabulated law."""

import numpy as np
import pytest

from qffnn import Ripe
from qffnn._chapters.ch12.runs import Regridded
from qffnn.estimators.amplitude import median_law

DELTA = np.array([0.01, 0.05])


@pytest.mark.parametrize(
    ("length", "papers", "rule", "grid"),
    [
        (0.9, 11, "even", 12),
        (1.0, 14, "even", 14),
        (0.9, 11, "finer odd", 17),
        (1.1, 16, "finer odd", 17),
    ],
)
def test_draws_and_bill_are_those_of_the_raised_grid(length, papers, rule, grid):
    column, estimator = [length, 0], Regridded(0.3, rule=rule)
    plan = Ripe(0.3, states="weighted").plan(column, DELTA)
    assert plan.grid == papers
    assert estimator.cost(column, DELTA) == 7 * (2 * grid - 1)

    amplitudes, law = median_law(plan.amplitude, grid, 7)
    estimates = estimator.sample(column, DELTA, 20_000, rng=0)
    shares = np.isclose(estimates[:, None], plan.scale * (1 - 2 * amplitudes)).mean(axis=0)
    assert np.isclose(shares.sum(), 1) and np.allclose(shares, law, atol=0.015)


def test_zero_vectors_give_zero_for_nothing():
    assert not Regridded().sample([0, 0], [0, 0], 5, rng=0).any()
    assert Regridded().cost([0, 0], [0, 0]) == 0


def test_an_unknown_rule_is_named():
    with pytest.raises(ValueError, match="rule"):
        Regridded(rule="prime")
