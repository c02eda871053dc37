"""Train one model under many settings, and collect a tidy table."""

from collections.abc import Iterable, Mapping
from itertools import product
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from qffnn._fit.watching import watched_by
from qffnn.classifier import QuantumMLPClassifier
from qffnn.cost import Bill, BillCounter
from qffnn.cost._fairness import has_own_price, omissions, uneven_peeking, warn_of
from qffnn.cost.factors import FACTORS
from qffnn.estimators import Estimator
from qffnn.experiments._parallel import Row
from qffnn.experiments._run_cache import cached_table
from qffnn.experiments._settings import (
    Data,
    check_data,
    combinations,
    each_of_a_kind,
    having,
    is_number,
    labelled,
    members_of,
    numbers,
    seeds,
    tunings,
)
from qffnn.network import Estimators, Network, listed_estimators
from qffnn.update import SampledUpdate, checked_update

Model: TypeAlias = QuantumMLPClassifier | Pipeline


def sweep(
    model: Model,
    data: Data,
    *,
    estimator: Iterable[Estimators] | Mapping[str, Estimators] | None = None,
    epsilon: Iterable[float] | None = None,
    gamma: Iterable[float] | None = None,
    rank: Iterable[int | str | None] | None = None,
    seed: Iterable[int] = (0,),
    keep_models: bool = False,
    n_jobs: int = -1,
    verbose: bool | None = None,
    variance: Iterable[float | None] | None = None,
    count_queries: bool = True,
    **settings: Any,
) -> pd.DataFrame:
    """Train and test a copy of `model` for every combination of the settings given.

    Runs go through joblib. Inside ``joblib.parallel_config(backend="dask")`` the same call
    runs on a Dask cluster. A run that fails, or whose worker dies, gets a warning and a message
    in the "error" column, and the other rows are kept. So do the runs left over when a cluster
    has had no worker for ``wait_for_workers_timeout`` seconds, an option of ``parallel_config``.
    The "multiprocessing" backend cannot notice a dead worker, so "loky" takes its place.

    One value may stand for a list of one. A value of the wrong kind, such as text or a list
    within the list, raises ValueError before any run.

    Parameters
    ----------
    model : QuantumMLPClassifier, or a Pipeline that ends in one
        Supplies every setting that is not swept.
    data : (x_train, y_train, x_test, y_test), or a function from the seed to those
    estimator : list of estimators, or dict from label to estimator
        An entry may itself be a list, with one estimator for each layer. A list's entries are
        labelled by class, and if need be by the parameters that are not swept.
    epsilon, gamma : lists of float
        Set on each estimator, in every layer. One without them, such as `Exact`, runs once. Where
        the layers' values differ, the table holds a tuple of them. A model's
        `backward_inner_product` is never swept: it keeps its own class, ε and γ in every run.
    rank : list of int, None or "full"
        None or "full" is the standard start, labelled "full".
    seed : list of int
    keep_models : bool
        Add the fitted models, in a "model" column.
    n_jobs : int
        The number of processes; -1 uses every core. A Dask cluster uses all its workers.
    verbose : bool or None
        Whether to show a progress bar. None shows one for long runs in a notebook.
    variance : list of float or None
        The budget of a `SampledUpdate`. None or 0 writes the whole gradient, and is labelled 0.
        The table has this column only if it is swept, or if the model has an `update`.
    count_queries : bool
        If any estimator has a price of its own, count each run's training, as `cost.Bill` does.
        That takes time, and changes no result. There is a warning if a count leaves something
        out, or cannot be compared with the others.
    **settings : lists
        Any other parameter of the model, such as ``learning_rate=[0.01, 0.1]`` or
        ``hidden_layer_sizes=[(32,), (32, 16)]``. Each gets a column.

    Returns
    -------
    DataFrame
        A row for each run: its settings, "test_accuracy", the R factors if the model tracks cost,
        and "error", which is empty on success. If the runs were counted, "queries" holds those
        alone, and "operations" the total, which includes an exact estimator's multiplications.
        To compare costs at equal accuracy, use `qffnn.least_cost`.

    Examples
    --------
    >>> from qffnn import Gaussian
    >>> from qffnn.datasets import load_iris
    >>> model = QuantumMLPClassifier(n_iter=100, inner_product=Gaussian())
    >>> table = sweep(model, load_iris, epsilon=[0.1, 0.5], seed=range(2), n_jobs=1)
    >>> table[["epsilon", "seed"]].to_numpy().tolist()
    [[0.1, 0.0], [0.1, 1.0], [0.5, 0.0], [0.5, 1.0]]
    """
    whole, model = model, _classifier_in(model)
    check_data(data)
    contract = {
        name: numbers(values, name)
        for name, values in (("epsilon", epsilon), ("gamma", gamma))
        if values is not None
    }
    estimators = labelled(estimator if estimator is not None else [model.inner_product], contract)
    for name in contract:
        if not any(having(name, entry) for _, entry in estimators):
            raise ValueError(
                f"no estimator here has {name} to sweep: pass one, such as Ripe(). "
                "A backward_inner_product is not swept"
            )
    ranks = [model.rank] if rank is None else _ranks(rank)
    fit_verbose = None if verbose is None else False  # only a long fit adds a bar of its own
    jobs: list[tuple[Row, tuple]] = []
    for (label, tuned), r, (variance_label, update), others, s in product(
        tunings(estimators, contract),
        ranks,
        _updates(model, variance),
        combinations(model, settings),
        seeds(seed),
    ):
        labels = {"estimator": label} | {n: _shown(n, tuned) for n in ("epsilon", "gamma")}
        labels |= {"rank": "full" if r is None else r, **variance_label}
        labels |= {name: _hashable(value) for name, value in others.items()} | {"seed": s}
        chosen = {"inner_product": tuned, "rank": r, "update": update, **others}
        chosen |= {"random_state": s, "verbose": fit_verbose}
        # The arrays go as separate arguments, which joblib shares between runs instead of copying.
        parts = (data,) if callable(data) else tuple(data)
        _classifier_in(copy := clone(whole)).set_params(**chosen)
        jobs.append((labels, (copy, keep_models, *parts)))
    models = [(labels["estimator"], _classifier_in(each)) for labels, (each, *_) in jobs]
    counts = count_queries and any(has_own_price(it) for _, m in models for it in _readers(m))
    if counts:  # here, since a worker's warning would be lost, and a kept run would give none
        left_out = [it for _, m in models for it in omissions(_readers(m), m.weights != "explicit")]
        warn_of([*left_out, *uneven_peeking({label: _readers(m) for label, m in models})])
    return cached_table(_train_bill_and_test if counts else _train_and_test, jobs, n_jobs, verbose)


def _classifier_in(model: Model) -> QuantumMLPClassifier:
    last = model[-1] if isinstance(model, Pipeline) else model
    if not isinstance(last, QuantumMLPClassifier):
        raise TypeError(
            f"model must be a QuantumMLPClassifier, or a Pipeline that ends in one, got {last!r}"
        )
    return last


def _hashable(value: Any) -> Any:
    """So that the table can be grouped by it."""
    return tuple(np.asarray(value).tolist()) if isinstance(value, list | np.ndarray) else value


def _readers(model: QuantumMLPClassifier) -> list[Estimator]:
    backward = model.backward_inner_product
    return [
        *listed_estimators(model.inner_product, "inner_product"),
        *(listed_estimators(backward, "backward_inner_product") if backward else []),
    ]


def _ranks(values: Any) -> list[int | None]:
    def is_full(value: Any) -> bool:
        return value is None or (isinstance(value, str) and value == "full")

    listed = each_of_a_kind(
        values, "rank", 'integers, None or "full"', lambda r: is_full(r) or isinstance(r, Integral)
    )
    return [None if is_full(r) else r for r in listed]


def _shown(name: str, entry: Estimators) -> float | tuple[float, ...]:
    """The one ε or γ of the layers that can be given one, or else that of each layer."""
    values = {getattr(member, name) for member in having(name, entry) or members_of(entry)}
    return values.pop() if len(values) == 1 else tuple(getattr(m, name) for m in members_of(entry))


def _updates(model: QuantumMLPClassifier, variance: Any) -> list[tuple[Row, SampledUpdate | None]]:
    """Each update to train with, and what its rows say of it."""
    own = checked_update(model.update)
    if variance is None:
        return [({} if own is None else {"variance": own.variance}, own)]
    budgets = each_of_a_kind(
        variance, "variance", "finite numbers or None", lambda v: v is None or is_number(v)
    )
    return [
        ({"variance": 0.0}, None)
        if not v
        else ({"variance": v}, clone(own or SampledUpdate()).set_params(variance=v))
        for v in budgets
    ]


def _train_and_test(model: Model, keep_model: bool, *data: Any) -> Row:
    last = _classifier_in(model)
    x_train, y_train, x_test, y_test = data[0](last.random_state) if len(data) == 1 else data
    model.fit(x_train, y_train)
    row = {"test_accuracy": model.score(x_test, y_test)}
    if last.cost_:
        row |= {name: getattr(last.cost_, name) for name in (*FACTORS, "r_w")}
    return row | ({"model": model} if keep_model else {})


def _train_bill_and_test(model: Model, keep_model: bool, *data: Any) -> Row:
    last, counters = _classifier_in(model), []

    def counter_for(network: Network) -> BillCounter:
        counters.append(BillCounter(network, last.inner_product, last.backward_inner_product))
        return counters[-1]

    with watched_by(counter_for):
        row = _train_and_test(model, keep_model, *data)
    bill = Bill(*np.sum(counters[-1].per_iteration, axis=0).tolist())  # `sweep` has warned
    counted = {"queries": bill.queries, "operations": bill.total}
    return {"test_accuracy": row["test_accuracy"]} | counted | row
