"""A list with one estimator for each layer goes wherever one estimator does."""

import numpy as np
import pytest
from sklearn.utils import get_tags

from qffnn import Estimator, Exact, Network, QuantumMLPClassifier, Ripe, train
from qffnn.cost import BillCounter, WorkCounter, evaluation_cost, evaluation_work

X, Y = np.random.default_rng(0).normal(size=(6, 3)), np.arange(6) % 3
ONE_STEP = {"batch_size": 6, "n_iter": 1, "learning_rate": 0.1}


class Spy(Estimator):
    """Exact, at a price of ε. It notes which matrices it reads."""

    def __init__(self, epsilon=1.0):
        super().__init__(epsilon)
        self.read = []

    def estimate(self, products, rng):
        self.read.append(products.stack.matrix.copy())
        return products.exact

    def costs(self, products):
        return np.full(products.shape, self.epsilon)


def square_network():
    """Every layer has one length, so that none can be known by it."""
    return Network([3, 3, 3, 3], rng=0)


def test_a_product_belongs_to_the_layer_whose_weights_it_reads():
    network, spies = square_network(), [Spy(1), Spy(10), Spy(100)]
    first, second, third = (layer.weights.matrix.copy() for layer in network.layers)
    counter = WorkCounter(spies)
    train(network, X, network.targets(Y), spies, observers=[counter], **ONE_STEP)
    for spy, expected in zip(spies, [[first], [second, second.T], [third, third.T]], strict=True):
        np.testing.assert_array_equal(spy.read, expected)
    assert counter.total == 6 * 3 * (111 + 110)
    assert evaluation_work(network, X, tuple(spies)) == 3 * 111


def test_the_backward_pass_can_have_a_list_of_its_own():
    network, spies = square_network(), [Spy(), Spy(), Spy()]
    train(network, X, network.targets(Y), backward_estimator=spies, **ONE_STEP)
    assert [len(spy.read) for spy in spies] == [0, 1, 1]


def test_a_list_of_equals_is_the_one_estimator():
    network = square_network()
    for use in (network.evaluate, network.classify, lambda *a: evaluation_cost(network, *a)):
        np.testing.assert_array_equal(use(X, [Ripe()] * 3, 0), use(X, Ripe(), 0))


@pytest.mark.parametrize(
    "use",
    [
        lambda n, e: train(n, X, n.targets(Y), e, **ONE_STEP),
        lambda n, e: train(n, X, n.targets(Y), backward_estimator=e, **ONE_STEP),
        lambda n, e: train(n, X, n.targets(Y), observers=[WorkCounter(e)], **ONE_STEP),
        lambda n, e: n.classify(X, e),
        lambda n, e: evaluation_work(n, X, e),
        BillCounter,
        lambda n, e: QuantumMLPClassifier((3, 3), inner_product=e).fit(X, Y),
    ],
)
def test_a_wrong_list_is_named(use):
    for length in (0, 1, 4):
        with pytest.raises(ValueError, match=f"a list of 3: one for each layer.*Got {length}"):
            use(square_network(), [Ripe()] * length)
    with pytest.raises(TypeError, match=r"\[1\] must be an estimator"):
        use(square_network(), [Ripe(), 0.3, Ripe()])


def test_the_classifier_knows_whether_any_layer_is_noisy():
    quiet, noisy = (QuantumMLPClassifier(inner_product=[Exact(), e]) for e in (Exact(), Ripe()))
    assert not get_tags(quiet).non_deterministic and get_tags(noisy).non_deterministic
    with pytest.raises(ValueError, match="is a list: pass a new list"):
        noisy.set_params(inner_product__epsilon=0.1)
