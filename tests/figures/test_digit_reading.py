"""A drawing becomes a picture like MNIST's, and is read by the package or by a reader's parts."""

import numpy as np
import pytest
from drawn_digits import HANDS, drawn
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import center_of_mass

from qffnn import Network, Ripe
from qffnn._digits.picture import picture_of
from qffnn._digits.reading import DigitReader
from qffnn.datasets import _mnist, load_mnist
from qffnn.exercises._workshop import solutions
from qffnn.exercises._workshop.run import FAILING
from qffnn.experiments import trained_mnist_model

NETWORK = Network([784, 6, 10], rng=0)
ASKED = {"drawing": drawn(2, "large", np.random.default_rng(0)), "shades": [-0.4, 2.8], "seed": 0}
POINTS = st.tuples(*[st.integers(0, 100)] * 2)


@pytest.mark.parametrize("hand", HANDS)
@pytest.mark.parametrize("digit", range(10))
def test_a_digit_fills_twenty_pixels_and_has_its_mass_in_the_middle(digit, hand):
    picture = picture_of(drawn(digit, hand, np.random.default_rng(0)))
    assert max(np.ptp(it) + 1 for it in np.nonzero(picture > 100)) in (19, 20, 21)
    assert np.allclose(center_of_mass(picture), 14, atol=0.55)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.lists(POINTS, min_size=1, max_size=5), min_size=1, max_size=3))
def test_size_and_place_make_no_difference(strokes):
    moved = [np.array(stroke) / 8 + [3, -5] for stroke in strokes]
    assert picture_of(strokes).any() and np.array_equal(picture_of(strokes), picture_of(moved))


def test_an_empty_pad_gives_no_digit():
    with pytest.raises(ValueError, match="the pad is empty"):
        DigitReader(NETWORK)(**ASKED | {"drawing": []}, epsilon=1, gamma=0.1)


def test_a_reading_is_billed_estimate_by_estimate():
    reading, ripe = DigitReader(NETWORK)(**ASKED, epsilon=1, gamma=0.05), Ripe(1, peek=False)
    a, queries = np.array(reading["pixels"]) / 255 * 3.2 - 0.4, 0
    for layer in NETWORK.layers:
        queries += sum(ripe.cost(row, a) for row in layer.weights.matrix)
        a = np.tanh(layer.weights.matrix @ a)
    assert reading["queries"] == queries and np.allclose(reading["exact"], a, atol=1e-3)
    assert len(reading["answers"]) == 20 and reading["noisy"] != reading["exact"]


def test_the_parts_agree_with_the_network_and_a_wrong_sign_does_not():
    def read(ripe):
        reader = DigitReader(NETWORK, {"B.2": ripe}, {"B.2": FAILING})
        return reader.in_full(**ASKED, epsilon=0.02, gamma=0.01)

    right, wrong = read(solutions.ripe), read(lambda *given: 1 - solutions.ripe(*given))
    assert len(right["answers"]) == 20 and np.allclose(right["noisy"], right["exact"], atol=0.06)
    assert not np.allclose(wrong["noisy"], wrong["exact"], atol=0.3)
    assert "stopped in your B.2. ZeroDivisionError" in read(lambda *_: 1 / 0)["error"]


@pytest.mark.parametrize("options", [{}, {"standardise": False}, {"transpose": True}])
def test_the_page_has_the_same_test_digits_and_no_stand_in_for_the_rest(
    options, tmp_path, monkeypatch
):
    whole = load_mnist(**options)
    np.savez(tmp_path / "digits.npz", **_mnist.for_the_page())
    monkeypatch.setattr(_mnist, "IN_THE_PAGE", tmp_path / "digits.npz")
    data = load_mnist(**options)
    assert np.array_equal(data.x_test, whole.x_test) and np.array_equal(data.y_test, whole.y_test)
    uses = [len, np.asarray, lambda it: it.shape, lambda it: it == 3, NETWORK.classify]
    for use in [*uses, lambda _: trained_mnist_model(data)]:
        with pytest.raises(OSError, match="but not its 60,000 training digits"):
            use(data.x_train)
