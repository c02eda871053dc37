"""Wrong labels and early stopping in the comparison of regularisers."""

import numpy as np
import pytest

from qffnn._chapters.ch10.runs import Treatment, compare_treatments
from qffnn.datasets import load_digits

DIGITS = load_digits()


def run(data=DIGITS, **changes):
    settings = {"n_train": 100, "n_validation": 500, "n_iter": 60, "seed": [0], "n_jobs": 1}
    return compare_treatments({("none", 0): Treatment()}, data, **settings | changes).iloc[0]


def test_only_training_labels_are_redrawn():
    before = DIGITS.y_train.copy()
    # A network that has learned the digits agrees with the 70% kept, and a tenth of the rest.
    row = run(n_train=900, n_iter=200, redrawn=0.3)
    assert min(row.validation, row.test) > 0.85
    assert row.train == pytest.approx(0.73 * row.validation, abs=0.04)
    np.testing.assert_array_equal(DIGITS.y_train, before)


def test_the_stopped_network_is_the_one_that_a_shorter_run_ends_with():
    settings = {"redrawn": 0.5, "batch_size": 20}
    row, shorter = (
        run(n_iter=900, stops=[100, 2], **settings),
        run(n_iter=100, stops=[2], **settings),
    )
    assert list(row.curve) == [2, 100, 900] and row.stop == 100
    assert (row.stopped_validation, row.stopped_test) == (shorter.validation, shorter.test)
    assert row.validation == row.curve[900] and row.test < row.stopped_test


def test_the_test_set_has_no_say_in_when_to_stop():
    shuffled = DIGITS._replace(y_test=np.roll(DIGITS.y_test, 1))
    true, false = (run(data, stops=[5, 20]) for data in (DIGITS, shuffled))
    assert (true.curve, true.stop) == (false.curve, false.stop)
    assert false.stopped_test < 0.3 < true.stopped_test


def test_a_run_without_stops_has_the_released_columns():
    assert list(run().index)[3:] == ["train", "validation", "test", "error"]


@pytest.mark.parametrize(
    "bad",
    [
        {"redrawn": 30},
        {"redrawn": -0.1},
        {"redrawn": np.nan},
        {"stops": [0]},
        {"stops": [61]},
        {"stops": [2.5]},
        {"batch_size": 0},
        {"n_validation": 0},
    ],
    ids=str,
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        run(**bad)
