import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from qffnn import L2Tree

entries = st.one_of(st.just(0.0), st.floats(1e-100, 1e100), st.floats(-1e100, -1e-100))
vectors = st.lists(entries, min_size=1, max_size=40)
seeded = settings(derandomize=True, deadline=None, max_examples=60)


@seeded
@given(vectors, st.lists(st.tuples(st.integers(0, 1000), entries), max_size=30))
def test_an_updated_tree_behaves_like_a_list(values, updates):
    tree = L2Tree(values)
    for index, value in updates:
        tree[index % len(values)] = values[index % len(values)] = value
    assert list(tree) == values
    assert tree.norm == pytest.approx(math.hypot(*values), rel=1e-12, abs=0)
    if any(values):
        assert all(values[j] != 0 for j in tree.sample(50, rng=0))


@seeded
@given(vectors, st.randoms(use_true_random=False))
def test_a_stream_in_any_order_builds_the_same_tree(values, random):
    stream = list(enumerate(values))
    random.shuffle(stream)
    streamed, built = L2Tree.from_stream(len(values), iter(stream)), L2Tree(values)
    for depth in range(built.depth + 1):
        np.testing.assert_array_equal(streamed.level(depth), built.level(depth))


@pytest.mark.parametrize("length", [2, 7, 16, 33])
def test_samples_follow_the_squares(length):
    x = np.random.default_rng(length).uniform(0.3, 2, length) * (-1) ** np.arange(length)
    counts = np.bincount(L2Tree(x).sample(50_000, rng=0), minlength=length)
    assert stats.chisquare(counts, 50_000 * x**2 / (x @ x)).pvalue > 1e-3


def test_updates_leave_no_drift():
    rng = np.random.default_rng(0)
    tree, n = L2Tree(np.ones(5)), 2000
    values = rng.normal(size=n) * 10.0 ** rng.integers(-8, 9, n)
    for index, value in zip(rng.integers(5, size=n).tolist(), values.tolist(), strict=True):
        tree[index] = value
        # Every node depends on the present values alone, so no number of updates can add error.
        fresh = L2Tree(tree.values)
        assert all((tree.level(depth) == fresh.level(depth)).all() for depth in range(4))
    for index, value in enumerate([0, 3e-9, 0, -4e-9, 0]):
        tree[index] = value
    assert tree.norm == pytest.approx(5e-9, rel=1e-15, abs=0)


def test_an_update_changes_one_node_a_level():
    tree = L2Tree(np.ones(1000))
    before = [tree.level(depth) for depth in range(11)]
    tree[-1] = 5
    assert [np.sum(tree.level(d) != old) for d, old in enumerate(before)] == [1] * 11


def test_the_callers_data_is_untouched():
    pixels = np.array([200, 200], dtype=np.uint8)
    pixels.flags.writeable = False
    tree = L2Tree(pixels)
    assert tree.norm == pytest.approx(200 * 2**0.5)
    tree[0] = -1
    tree.values[1] = 0
    assert (pixels.tolist(), list(tree)) == ([200, 200], [-1, 200])


@pytest.mark.parametrize(
    "values, cause",
    [
        ([], "empty"),
        ([1, np.nan], "NaN"),
        ([np.inf], "infinity"),
        ([[1, 2]], "dimension"),
        (["a"], "real numbers"),
        ([1j], "real numbers"),
        ([1e200], "overflow"),
        ([1e-200], "underflow"),
        ([0, 0], "zero vector"),
    ],
)
def test_bad_vectors_are_named(values, cause):
    with pytest.raises(ValueError, match=cause):
        L2Tree(values).sample()


def test_a_refused_update_loses_nothing():
    tree = L2Tree([3, 4, 0])
    with pytest.raises(ValueError, match="NaN"):
        tree[0] = np.nan
    with pytest.raises(IndexError, match="length 3"):
        tree[3] = 1
    assert (list(tree), tree.norm) == ([3, 4, 0], 5)
