import tracemalloc

import numpy as np
import pytest
from sklearn import datasets
from sklearn.preprocessing import StandardScaler

from qffnn.datasets import load_digits, load_iris, load_mnist


def sorted_rows(x, y):
    return sorted(map(tuple, np.column_stack([x.astype(np.float32), y])))


@pytest.mark.parametrize("seed", range(3))
def test_iris_is_split_evenly_and_keeps_every_flower(seed):
    x_train, y_train, x_test, y_test = load_iris(seed, standardise=False)
    assert np.bincount(y_train).tolist() == [40] * 3
    assert np.bincount(y_test).tolist() == [10] * 3
    joined = np.concatenate([x_train, x_test]), np.concatenate([y_train, y_test])
    assert sorted_rows(*joined) == sorted_rows(*datasets.load_iris(return_X_y=True))


def test_iris_is_standardised_by_the_training_part():
    raw, scaled = load_iris(1, standardise=False), load_iris(1)
    scaler = StandardScaler().fit(raw.x_train)
    np.testing.assert_allclose(scaled.x_train, scaler.transform(raw.x_train), atol=1e-5)
    np.testing.assert_allclose(scaled.x_test, scaler.transform(raw.x_test), atol=1e-5)


def test_digits_are_stratified_and_share_one_scale():
    x_train, y_train, x_test, y_test = load_digits()
    assert (x_train.shape, x_test.shape) == ((1437, 64), (360, 64))
    assert np.abs(np.bincount(y_test) - 0.2 * np.bincount([*y_train, *y_test])).max() < 1
    assert (x_train.mean(), x_train.std()) == pytest.approx((0, 1), abs=1e-5)
    # One scale leaves the 17 grey levels as 17 values.
    assert len(np.unique(np.concatenate([x_train, x_test]))) == 17


@pytest.mark.parametrize("load", [load_iris, load_digits])
def test_the_seed_alone_chooses_the_split(load):
    np.testing.assert_equal(load(4), load(np.int64(4)))
    assert not np.array_equal(load(4).x_test, load(5).x_test)
    assert [part.dtype for part in load()] == [np.float32, np.int64] * 2


@pytest.mark.parametrize("load", [load_iris, load_digits])
@pytest.mark.parametrize("seed", [-1, 0.5, None])
def test_a_bad_seed_is_named(load, seed):
    with pytest.raises(ValueError, match="seed must be an integer"):
        load(seed)


def test_real_mnist_has_the_published_counts_and_loads_lean(capfd):
    load_mnist()  # only a warm cache is meant to be lean
    tracemalloc.start()
    try:
        data = load_mnist()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert [part.shape for part in data] == [(60_000, 784), (60_000,), (10_000, 784), (10_000,)]
    assert [part.dtype for part in data] == [np.float32, np.int64] * 2
    train_counts = [5923, 6742, 5958, 6131, 5842, 5421, 5918, 6265, 5851, 5949]
    test_counts = [980, 1135, 1032, 1010, 982, 892, 958, 1028, 974, 1009]
    assert np.bincount(data.y_train).tolist() == train_counts
    assert np.bincount(data.y_test).tolist() == test_counts
    # MNIST's pixels in [0, 1] have the well-known mean 0.1307 and deviation 0.3081.
    assert data.x_test.min() == pytest.approx(-0.1307 / 0.3081, abs=1e-3)
    assert data.x_test.max() == pytest.approx(0.8693 / 0.3081, abs=1e-3)
    assert peak < 1.15 * sum(part.nbytes for part in data)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", ["iris", "digits"])
def test_the_split_is_scikit_learns(name, seed):
    from sklearn import datasets, model_selection

    from qffnn.datasets import _bundled

    x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    theirs = model_selection.train_test_split(x, test_size=0.2, stratify=y, random_state=seed)
    ours = _bundled._split(_bundled.table_of(name), seed)
    assert np.array_equal(ours.x_train, theirs[0]) and np.array_equal(ours.x_test, theirs[1])
