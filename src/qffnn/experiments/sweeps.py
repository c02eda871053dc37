"""Train one model under many settings, and collect a tidy table."""

import inspect
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import product
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from qffnn._fit.watching import watched_by
from qffnn.classifier import QuantumMLPClassifier
from qffnn.cost import BillCounter
from qffnn.cost.factors import FACTORS
from qffnn.datasets import Dataset
from qffnn.estimators import Estimator
from qffnn.experiments._parallel import Row
from qffnn.experiments._run_cache import cached_table
from qffnn.network import Estimators, Network, listed_estimators
from qffnn.update import SampledUpdate, checked_update

Data = Dataset | tuple | Callable[[int], Dataset]

SWEPT_AS = {"inner_product": "estimator", "random_state": "seed", "update": "variance"}


def sweep(
    model: QuantumMLPClassifier,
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
    model : QuantumMLPClassifier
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
        If an estimator makes queries, count those of each run's training, as `cost.Bill` does.
        That takes time, and changes no result.
    **settings : lists
        Any other parameter of the model, such as ``learning_rate=[0.01, 0.1]`` or
        ``hidden_layer_sizes=[(32,), (32, 16)]``. Each gets a column.

    Returns
    -------
    DataFrame
        A row for each run: its settings, "test_accuracy", "queries" if they were counted, the
        R factors if the model tracks cost, and "error", which is empty on success.

    Examples
    --------
    >>> from qffnn import Gaussian
    >>> from qffnn.datasets import load_iris
    >>> model = QuantumMLPClassifier(n_iter=100, inner_product=Gaussian())
    >>> table = sweep(model, load_iris, epsilon=[0.1, 0.5], seed=range(2), n_jobs=1)
    >>> table[["epsilon", "seed"]].to_numpy().tolist()
    [[0.1, 0.0], [0.1, 1.0], [0.5, 0.0], [0.5, 1.0]]
    """
    if not callable(data) and len(data) != 4:
        raise ValueError("data must be (x_train, y_train, x_test, y_test), or a function giving it")
    contract = {
        name: _numbers(values, name)
        for name, values in (("epsilon", epsilon), ("gamma", gamma))
        if values is not None
    }
    estimators = _labelled(estimator if estimator is not None else [model.inner_product], contract)
    for name in contract:
        if not any(_having(name, entry) for _, entry in estimators):
            raise ValueError(
                f"no estimator here has {name} to sweep: pass one, such as Ripe(). "
                "A backward_inner_product is not swept"
            )
    ranks = [model.rank] if rank is None else _ranks(rank)
    fit_verbose = None if verbose is None else False  # only a long fit adds a bar of its own
    jobs: list[tuple[Row, tuple]] = []
    for (label, tuned), r, (variance_label, update), others, s in product(
        _tuned(estimators, contract),
        ranks,
        _updates(model, variance),
        _combinations(model, settings),
        _seeds(seed),
    ):
        labels = {"estimator": label} | {n: _shown(n, tuned) for n in ("epsilon", "gamma")}
        labels |= {"rank": "full" if r is None else r, **variance_label}
        labels |= {name: _hashable(value) for name, value in others.items()} | {"seed": s}
        chosen = {"inner_product": tuned, "rank": r, "update": update, **others}
        chosen |= {"random_state": s, "verbose": fit_verbose}
        # The arrays go as separate arguments, which joblib shares between runs instead of copying.
        parts = (data,) if callable(data) else tuple(data)
        jobs.append((labels, (clone(model).set_params(**chosen), keep_models, *parts)))
    counts = count_queries and any(_makes_queries(each) for _, (each, *_) in jobs)
    return cached_table(_train_count_and_test if counts else _train_and_test, jobs, n_jobs, verbose)


def _combinations(model: QuantumMLPClassifier, settings: dict[str, Any]) -> list[dict[str, Any]]:
    known = sorted(model.get_params(deep=False).keys() - {*SWEPT_AS, "verbose"})
    for name in settings:
        if name in SWEPT_AS:
            raise TypeError(f"{name} is swept under the name {SWEPT_AS[name]}")
        if name not in known:
            raise TypeError(f"cannot sweep {name}. The model's settings are {', '.join(known)}")
    sizes = settings.get("hidden_layer_sizes")
    if isinstance(sizes, tuple) and all(isinstance(size, Integral) for size in sizes):
        if len(sizes) > 1:
            raise ValueError(
                f"hidden_layer_sizes={sizes} could mean two things. Write [{sizes}] for one "
                f"network, or {list(sizes)} for several, each with one hidden layer"
            )
        settings = settings | {"hidden_layer_sizes": [sizes]}
    lists = [_listed(values, name) for name, values in settings.items()]
    return [dict(zip(settings, values, strict=True)) for values in product(*lists)]


def _hashable(value: Any) -> Any:
    """So that the table can be grouped by it."""
    return tuple(np.asarray(value).tolist()) if isinstance(value, list | np.ndarray) else value


def _makes_queries(model: QuantumMLPClassifier) -> bool:
    names = "inner_product", "backward_inner_product"
    members = (each for name in names for each in listed_estimators(getattr(model, name), name))
    return any(member.reads_trees for member in members)


def _listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, np.ndarray) and not values.ndim:
        values = values.item()
    is_one = isinstance(values, str | bytes) or not isinstance(values, Iterable)
    listed = [values] if is_one else list(values)
    if not listed:
        raise ValueError(f"{name} is empty, so there is nothing to run")
    return listed


def _each_of_a_kind(values: Any, name: str, kind: str, is_one: Callable[[Any], bool]) -> list[Any]:
    """Whether a value is in range may depend on the estimator, so that is left to its own run."""
    listed = _listed(values, name)
    for value in listed:
        if isinstance(value, bool) or not is_one(value):
            raise ValueError(f"{name} must be a flat list of {kind}, but it holds {value!r}")
    return listed


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _numbers(values: Any, name: str) -> list[float]:
    return _each_of_a_kind(values, name, "finite numbers", _is_number)


def _ranks(values: Any) -> list[int | None]:
    def is_full(value: Any) -> bool:
        return value is None or (isinstance(value, str) and value == "full")

    listed = _each_of_a_kind(
        values, "rank", 'integers, None or "full"', lambda r: is_full(r) or isinstance(r, Integral)
    )
    return [None if is_full(r) else r for r in listed]


def _seeds(values: Any) -> list[Any]:
    streams = np.random.Generator, np.random.RandomState, np.random.BitGenerator
    kinds = (Integral, type(None), np.random.SeedSequence, *streams)
    return _each_of_a_kind(values, "seed", "integers", lambda s: isinstance(s, kinds))


def _labelled(estimators: Any, swept: Collection[str]) -> list[tuple[str, Estimators]]:
    if isinstance(estimators, Mapping):
        return [(label, _checked(each)) for label, each in _listed(estimators.items(), "estimator")]
    listed = [_checked(each) for each in _listed(estimators, "estimator")]
    labels = [_name(each) for each in listed]
    if len(set(labels)) < len(labels):
        labels = [_spelled_out(each, swept) for each in listed]
        if len(set(labels)) < len({_spelled_out(each, ()) for each in listed}):
            raise ValueError(
                f"two entries of estimator differ only in {' or '.join(swept)}, which the sweep "
                "sets, so their runs would be the same. List one of them"
            )
    return list(zip(labels, listed, strict=True))


def _checked(entry: Any) -> Estimators:
    members = listed_estimators(entry, "estimator")
    return (
        _listed(members, "a list of estimators") if isinstance(entry, list | tuple) else members[0]
    )


def _name(entry: Estimators) -> str:
    if isinstance(entry, Estimator):
        return type(entry).__name__
    return f"[{', '.join(map(_name, entry))}]"


def _spelled_out(entry: Estimators, swept: Collection[str]) -> str:
    """Like its repr, but without the parameters that it will not run with."""
    if not isinstance(entry, Estimator):
        return f"[{', '.join(_spelled_out(member, swept) for member in entry)}]"
    declared = inspect.signature(type(entry)).parameters
    changed = (
        f"{name}={value!r}"
        for name, value in entry.get_params(deep=False).items()
        if name not in swept and repr(value) != repr(declared[name].default)
    )
    return f"{type(entry).__name__}({', '.join(changed)})"


def _members(entry: Estimators) -> list[Estimator]:
    return [entry] if isinstance(entry, Estimator) else list(entry)


def _having(name: str, entry: Estimators) -> list[Estimator]:
    return [member for member in _members(entry) if name in member.get_params()]


def _shown(name: str, entry: Estimators) -> float | tuple[float, ...]:
    """The one ε or γ of the layers that can be given one, or else that of each layer."""
    values = {getattr(member, name) for member in _having(name, entry) or _members(entry)}
    return values.pop() if len(values) == 1 else tuple(getattr(m, name) for m in _members(entry))


def _tuned(
    estimators: list[tuple[str, Estimators]], contract: dict[str, list[float]]
) -> Iterator[tuple[str, Estimators]]:
    for label, entry in estimators:
        names = [name for name in contract if _having(name, entry)]
        for values in product(*(contract[name] for name in names)):
            tuned = clone(entry)
            for name, value in zip(names, values, strict=True):
                for member in _having(name, tuned):
                    member.set_params(**{name: value})
            yield label, tuned


def _updates(model: QuantumMLPClassifier, variance: Any) -> list[tuple[Row, SampledUpdate | None]]:
    """Each update to train with, and what its rows say of it."""
    own = checked_update(model.update)
    if variance is None:
        return [({} if own is None else {"variance": own.variance}, own)]
    budgets = _each_of_a_kind(
        variance, "variance", "finite numbers or None", lambda v: v is None or _is_number(v)
    )
    return [
        ({"variance": 0.0}, None)
        if not v
        else ({"variance": v}, clone(own or SampledUpdate()).set_params(variance=v))
        for v in budgets
    ]


def _train_and_test(model: QuantumMLPClassifier, keep_model: bool, *data: Any) -> Row:
    x_train, y_train, x_test, y_test = data[0](model.random_state) if len(data) == 1 else data
    model.fit(x_train, y_train)
    row = {"test_accuracy": model.score(x_test, y_test)}
    if model.cost_:
        row |= {name: getattr(model.cost_, name) for name in (*FACTORS, "r_w")}
    return row | ({"model": model} if keep_model else {})


def _train_count_and_test(model: QuantumMLPClassifier, keep_model: bool, *data: Any) -> Row:
    counters = []

    def counter_for(network: Network) -> BillCounter:
        counters.append(BillCounter(network, model.inner_product, model.backward_inner_product))
        return counters[-1]

    with watched_by(counter_for):
        row = _train_and_test(model, keep_model, *data)
    return {"test_accuracy": row["test_accuracy"], "queries": counters[-1].result().queries} | row
