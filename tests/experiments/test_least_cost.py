"""A reader's own estimator is billed, or is told what its bill leaves out, and is raced fairly."""

import warnings

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from qffnn import (
    Estimator,
    Exact,
    Gaussian,
    L2Sampling,
    Network,
    QuantumMLPClassifier,
    Ripe,
    TaperedRipe,
    least_cost,
    train,
)
from qffnn.cost import BillCounter, WorkCounter, evaluation_work
from qffnn.datasets import load_iris
from qffnn.experiments import sweep
from qffnn.figures.plots import error_bars

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
IRIS = load_iris()
# For one example in a 4-5-3 network: forward estimates, backward ones, and the update.
ESTIMATES, EXACT_STEP = 5 + 3 + 5, 35 + 15 + 35


class Unsaid(Estimator):
    def estimate(self, products, rng):
        return products.exact + rng.normal(0, self.epsilon / 2, products.shape)

    def costs(self, products):
        return np.full(products.shape, 100 / self.epsilon)


class Shots(Unsaid):
    reads_trees = True


class Classical(Unsaid):
    reads_trees = False


def model(**changes):
    return QuantumMLPClassifier((5,), batch_size=8, n_iter=10, random_state=0).set_params(**changes)


def told(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, " ".join(str(it.message) for it in caught if it.category is UserWarning)


def swept(estimators, **changes):
    return told(sweep, model(**changes), IRIS, estimator=estimators, n_jobs=1)


def test_no_run_of_a_sweep_costs_nothing():
    runs, warning = swept([Unsaid(1), Shots(1), Exact()])
    assert list(runs.queries) == [0, 80 * ESTIMATES * 100, 0]
    assert list(runs.operations[::2]) == [80 * (ESTIMATES * 100 + 35), 80 * EXACT_STEP]
    assert "Unsaid has its own costs but does not set reads_trees" in warning
    assert "Shots" not in warning and "Exact" not in warning
    assert swept([Classical()])[1] == "" and "operations" in swept([Classical()])[0]


@pytest.mark.parametrize("weights", ["tracked", "implicit"])
def test_a_history_that_is_read_for_free_is_named(weights):
    _, warning = swept([Shots(), Exact(), Ripe(peek=False)], weights=weights)
    assert "Shots is not charged" in warning and "Exact is not charged" in warning
    assert "Ripe is not" not in warning

    network = Network([4, 3], rank=2, weights=weights, rng=0)
    assert "Shots is not" in told(evaluation_work, network, IRIS.x_test, Shots())[1]
    bill, work = BillCounter(network, Shots()), WorkCounter(Shots())
    settings = {"batch_size": 2, "n_iter": 2, "learning_rate": 0.1, "observers": [bill, work]}
    assert "Shots is not" in told(train, network, IRIS.x_test, np.ones((30, 3)), **settings)[1]
    assert "Shots is not" in told(bill.result)[1]


@pytest.mark.parametrize("own", [Ripe(), Ripe(nested=True), TaperedRipe(), L2Sampling()], ids=repr)
def test_the_packages_estimators_pay_for_a_history(own):
    assert swept([own], weights="implicit", n_iter=1)[1] == ""


def test_a_peek_is_named_only_beside_an_estimator_that_does_without():
    assert "price of Ripe depends on the true" in swept([Ripe(), Shots(), Exact()])[1]
    assert swept([Ripe(), L2Sampling(), Exact()])[1] == ""
    assert swept([Ripe(peek=False), Shots(), TaperedRipe()])[1] == ""


def test_a_pipeline_is_swept_like_its_last_step_on_transformed_data():
    raw, settings = load_iris(standardise=False), {"estimator": [Ripe()], "rank": [2], "n_jobs": 1}
    scale = StandardScaler().fit(raw.x_train).transform
    scaled = raw._replace(x_train=scale(raw.x_train), x_test=scale(raw.x_test))
    piped = sweep(make_pipeline(StandardScaler(), model()), raw, **settings)
    assert piped.equals(sweep(model(), scaled, **settings))
    with pytest.raises(TypeError, match="or a Pipeline that ends in one, got LogisticRegression"):
        sweep(make_pipeline(LogisticRegression()), raw)


def test_a_cost_is_drawn_on_an_axis_of_numbers():
    runs = sweep(model(), IRIS, estimator=[Shots(), Exact()], epsilon=[1, 4], seed=[0, 1], n_jobs=1)
    (ax,) = error_bars("A plot.", runs, "queries", "estimator", "queries").axes
    assert ax.get_xscale() == "log"
    assert list(ax.containers[0][0].get_xdata()) == [80 * ESTIMATES * it for it in (100, 25)]
    assert "Exact: no queries" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("seed", range(3))
def test_a_run_costs_what_the_shortest_fit_that_gets_there_would(seed):
    def is_enough(n_iter):
        fitted = model(n_iter=n_iter, random_state=seed).fit(*IRIS[:2])
        return fitted.score(*IRIS[2:]) >= 0.8

    steps = next(filter(is_enough, range(5, 300, 5)))
    for n_iter, cost in [(300, steps * 8 * EXACT_STEP), (steps, steps * 8 * EXACT_STEP)]:
        race = least_cost(
            model(n_iter=n_iter), IRIS, [Exact()], accuracy=0.8, seed=seed, check_every=5
        )
        assert race.best["Exact"].costs == [cost] and race.notes == []


def test_each_estimator_is_judged_at_its_best_and_its_doubts_are_told():
    entrants, epsilons = [Shots(), Unsaid(), Gaussian(), Exact()], [0.01, 0.5, 500]
    given = model(n_iter=200)
    race = least_cost(given, load_iris, entrants, accuracy=0.7, epsilon=epsilons, seed=[0, 1])
    assert not hasattr(given, "network_") and entrants[0].epsilon == 0.3
    fine, best, ruined = (it for it in race.entries if it.estimator == "Shots")
    assert race.best["Shots"] is best and best.cost == np.mean(best.costs) < fine.cost / 10
    assert (ruined.bills, ruined.cost, len(best.bills)) == ([], np.inf, 2)
    assert "Unsaid has its own costs" in race.notes[0] and "at ε = 0.5" in repr(race)
    assert not any("Shots" in note for note in race.notes)
    (ax,) = race.figure().axes
    assert any(list(line.get_ydata()) == [fine.cost, best.cost] for line in ax.lines)


def test_an_end_of_the_list_and_a_goal_out_of_reach_are_told():
    race = least_cost(model(n_iter=200), IRIS, [Shots()], accuracy=0.7, epsilon=[0.01, 0.1])
    assert race.notes == ["Shots is cheapest at an end of the list of ε. Try values beyond it."]
    race = least_cost(model(n_iter=1), IRIS, [Shots(), Exact()], accuracy=1, rank=[1, 2])
    assert len(race.entries) == 12 and repr(race).count("not reached") == 2
    race.figure().draw_without_rendering()


@pytest.mark.parametrize(
    "change, message",
    [
        ({"accuracy": 90}, "a share between 0 and 1"),
        ({"model": make_pipeline(model())}, "transform the data first"),
        ({"model": model(backward_inner_product=Exact())}, "backward_inner_product must be None"),
        ({"estimator": [Shots]}, "must be an estimator"),
        ({"epsilon": []}, "epsilon is empty"),
        ({"data": IRIS[:2]}, "data must be"),
        ({"learning_rates": [1]}, "cannot sweep learning_rates"),
    ],
)
def test_a_slip_is_named(change, message):
    usual = {"model": model(), "data": IRIS, "estimator": [Shots()], "accuracy": 0.9}
    with pytest.raises((TypeError, ValueError), match=message):
        least_cost(**usual | change)
