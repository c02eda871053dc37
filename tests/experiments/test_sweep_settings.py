"""A sweep over any of the model's parameters, and its count of queries."""

import pytest
from sklearn.base import clone

from qffnn import Estimator, Exact, QuantumMLPClassifier, Ripe
from qffnn.datasets import load_iris
from qffnn.experiments import sweep

MODEL = QuantumMLPClassifier(3, batch_size=5, n_iter=4)

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


def swept(model=MODEL, **settings):
    return sweep(model, load_iris(), n_jobs=1, **settings)


def test_any_parameter_gets_a_column_and_reaches_its_run():
    table = swept(hidden_layer_sizes=[(4,), [4, 2]], learning_rate=[0.01, 0.2], keep_models=True)
    assert len(table.groupby(["hidden_layer_sizes", "learning_rate"])) == 4
    for run in table.itertuples():
        settings = {
            "hidden_layer_sizes": run.hidden_layer_sizes,
            "learning_rate": run.learning_rate,
        }
        alone = clone(MODEL).set_params(**settings, random_state=0).fit(*load_iris()[:2])
        assert run.model.loss_curve_.tolist() == alone.loss_curve_.tolist()
    one = swept(hidden_layer_sizes=(4,), loss="cross_entropy")
    assert one[["hidden_layer_sizes", "loss"]].to_numpy().tolist() == [[(4,), "cross_entropy"]]


@pytest.mark.parametrize(
    "settings, told",
    [
        ({"learning_rat": [0.1]}, "cannot sweep learning_rat.*learning_rate"),
        ({"random_state": [1]}, "under the name seed"),
        ({"hidden_layer_sizes": (4, 2)}, r"\[\(4, 2\)\] for one network, or \[4, 2\]"),
        ({"n_iter": []}, "n_iter is empty"),
    ],
)
def test_a_setting_that_is_unknown_or_unclear_is_refused(settings, told):
    with pytest.raises((TypeError, ValueError), match=told):
        swept(**settings)


class SevenQueries(Estimator):
    reads_trees = True

    def estimate(self, products, rng):
        return products.exact

    def costs(self, products):
        return 7 + 0 * products.exact


def test_the_queries_of_training_are_counted():
    table = swept(estimator=[SevenQueries(), Exact()], hidden_layer_sizes=[2, 6])
    # Each hidden neuron asks in both passes, and each of the three outputs asks in one.
    assert table.queries.tolist() == [7 * 4 * 5 * (2 * width + 3) for width in (2, 6)] + [0, 0]
    assert "queries" not in swept()


def test_counting_changes_no_result():
    counted, plain = (
        swept(estimator=[Ripe()], epsilon=[0.1, 0.5], keep_models=True, count_queries=counts)
        for counts in (True, False)
    )
    assert counted.queries[0] > 2 * counted.queries[1] > 0 and "queries" not in plain
    assert counted.model[0].loss_curve_.tolist() == plain.model[0].loss_curve_.tolist()
