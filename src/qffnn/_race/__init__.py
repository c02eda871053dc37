"""Racing estimators at equal accuracy."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from qffnn._checks import finite_number, whole_number
from qffnn._fit.watching import watched_by
from qffnn._race.result import Entry, Race
from qffnn._runtime.backend import ConvergenceWarning, clone
from qffnn._runtime.progress import progress
from qffnn.classifier import QuantumMLPClassifier
from qffnn.cost import Bill, BillCounter
from qffnn.cost._fairness import omissions, uneven_peeking
from qffnn.datasets import Dataset
from qffnn.experiments._settings import (
    Data,
    check_data,
    combinations,
    having,
    labelled,
    members_of,
    numbers,
    seeds,
    tunings,
)
from qffnn.network import Estimators, Network
from qffnn.training import DivergenceError, Step


def least_cost(
    model: QuantumMLPClassifier,
    data: Data,
    estimator: Iterable[Estimators] | Mapping[str, Estimators],
    *,
    accuracy: float,
    epsilon: Iterable[float] = (0.25, 0.5, 1, 2, 4),
    seed: Iterable[int] = (0, 1, 2),
    check_every: int = 10,
    verbose: bool | None = None,
    **settings: Any,
) -> Race:
    """Find what it costs each estimator, at its best, to train `model` to one accuracy.

    One ε does not mean one accuracy, so every estimator is tried with every setting. A run ends
    when its network first reaches `accuracy` on the test part, scored with exact inner products,
    and costs the total of its `cost.Bill` so far. A setting counts only if every seed gets there
    within the model's `n_iter`. The test part thus chooses the settings, for all estimators alike.

    It needs NumPy alone, so it runs in the HTML book.

    Parameters
    ----------
    model : QuantumMLPClassifier
        Supplies all else. Its `backward_inner_product` must be None.
    data, estimator, epsilon, seed, **settings
        As for `experiments.sweep`. Try ``learning_rate=[...]`` too, before you claim a win.
    accuracy : float
        The share of the test part to get right, such as 0.9.
    check_every : int
        The iterations between one test and the next. Tests are not charged for.
    verbose : bool or None
        Whether to show progress. None shows it for long races in a notebook.

    Returns
    -------
    Race
        It prints as a table, followed by all that makes the comparison doubtful.

    Examples
    --------
    >>> from qffnn import Exact, Ripe
    >>> from qffnn.datasets import load_iris
    >>> model = QuantumMLPClassifier((10,), n_iter=300)
    >>> race = least_cost(model, load_iris, [Ripe(peek=False), Exact()], accuracy=0.8)
    >>> race.best["Exact"].cost < race.best["Ripe"].cost
    True
    """
    _check(model, data, accuracy)
    epsilons, chosen_seeds = sorted(numbers(epsilon, "epsilon")), seeds(seed)
    entrants, every = labelled(estimator, ["epsilon"]), whole_number(check_every, "check_every")
    tried = list(product(tunings(entrants, {"epsilon": epsilons}), combinations(model, settings)))
    sets = [Dataset(*(data(it) if callable(data) else data)) for it in chosen_seeds]
    entries, notes = [], uneven_peeking({label: members_of(it) for label, it in entrants})
    for (label, tuned), others in progress(tried, len(tried), "Settings", verbose):
        entrant = clone(model).set_params(inner_product=tuned, verbose=False, **others)
        bills: list[Bill] = []
        notes += omissions(members_of(tuned), entrant.weights != "explicit")
        for its_seed, its_data in zip(chosen_seeds, sets, strict=True):
            finish = _Finish(entrant.set_params(random_state=its_seed), its_data, accuracy, every)
            if not (bill := finish.bill()):
                bills = []
                break
            bills.append(bill)
        tunable = having("epsilon", tuned)
        shown = ({"epsilon": tunable[0].epsilon} if tunable else {}) | others
        entries.append(Entry(label, shown, bills))
    return Race(accuracy, entries, notes)


def _check(model: QuantumMLPClassifier, data: Data, accuracy: float) -> None:
    if not isinstance(model, QuantumMLPClassifier):
        raise TypeError(
            f"model must be a QuantumMLPClassifier, got a {type(model).__name__}. "
            "For a Pipeline, transform the data first and pass its last step"
        )
    if model.backward_inner_product is not None:
        raise ValueError("each estimator runs both passes, so backward_inner_product must be None")
    check_data(data)
    if not 0 < finite_number(accuracy, "accuracy") <= 1:
        raise ValueError(f"accuracy must be a share between 0 and 1, such as 0.9, got {accuracy}")


class _Reached(Exception):
    """Ends a fit."""


class _Finish:
    """One run, watched until its network is accurate enough."""

    def __init__(self, model: QuantumMLPClassifier, data: Dataset, goal: float, every: int) -> None:
        self._model, self._data, self._goal, self._every = model, data, goal, every

    def bill(self) -> Bill | None:
        """None if it never gets there."""
        with watched_by(self._observer_of), warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the table says which runs failed
            try:
                self._model.fit(self._data.x_train, self._data.y_train)
                self._stop_if_there()
            except _Reached:
                return Bill(*np.sum(self._counter.per_iteration, axis=0).tolist())
            except DivergenceError:
                pass
        return None

    def _observer_of(self, network: Network) -> "_Finish":
        self._network, self._counter = network, BillCounter(network, self._model.inner_product)
        return self

    def __call__(self, step: Step) -> None:
        if step.t > 1 and (step.t - 1) % self._every == 0:  # the weights are those of step t − 1
            self._stop_if_there()
        self._counter(step)

    def _stop_if_there(self) -> None:
        answers = self._model.classes_[self._network.classify(self._data.x_test)]
        if np.mean(answers == np.ravel(self._data.y_test)) >= self._goal:
            raise _Reached
