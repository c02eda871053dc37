"""The lists of settings that `sweep` and `least_cost` are given: checked, labelled and combined."""

import inspect
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import product
from numbers import Integral, Real
from typing import Any

import numpy as np

from qffnn._runtime.backend import clone
from qffnn.classifier import QuantumMLPClassifier
from qffnn.datasets import Dataset
from qffnn.estimators import Estimator
from qffnn.network import Estimators, listed_estimators

Data = Dataset | tuple | Callable[[int], Dataset]

SWEPT_AS = {"inner_product": "estimator", "random_state": "seed", "update": "variance"}


def check_data(data: Data) -> None:
    if not callable(data) and len(data) != 4:
        raise ValueError("data must be (x_train, y_train, x_test, y_test), or a function giving it")


def combinations(model: QuantumMLPClassifier, settings: dict[str, Any]) -> list[dict[str, Any]]:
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


def _listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, np.ndarray) and not values.ndim:
        values = values.item()
    is_one = isinstance(values, str | bytes) or not isinstance(values, Iterable)
    listed = [values] if is_one else list(values)
    if not listed:
        raise ValueError(f"{name} is empty, so there is nothing to run")
    return listed


def each_of_a_kind(values: Any, name: str, kind: str, is_one: Callable[[Any], bool]) -> list[Any]:
    """Whether a value is in range may depend on the estimator, so that is left to its own run."""
    listed = _listed(values, name)
    for value in listed:
        if isinstance(value, bool) or not is_one(value):
            raise ValueError(f"{name} must be a flat list of {kind}, but it holds {value!r}")
    return listed


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def numbers(values: Any, name: str) -> list[float]:
    return each_of_a_kind(values, name, "finite numbers", is_number)


def seeds(values: Any) -> list[Any]:
    streams = np.random.Generator, np.random.RandomState, np.random.BitGenerator
    kinds = (Integral, type(None), np.random.SeedSequence, *streams)
    return each_of_a_kind(values, "seed", "integers", lambda s: isinstance(s, kinds))


def labelled(estimators: Any, swept: Collection[str]) -> list[tuple[str, Estimators]]:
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


def members_of(entry: Estimators) -> list[Estimator]:
    return [entry] if isinstance(entry, Estimator) else list(entry)


def having(name: str, entry: Estimators) -> list[Estimator]:
    return [member for member in members_of(entry) if name in member.get_params()]


def tunings(
    estimators: list[tuple[str, Estimators]], contract: dict[str, list[float]]
) -> Iterator[tuple[str, Estimators]]:
    for label, entry in estimators:
        names = [name for name in contract if having(name, entry)]
        for values in product(*(contract[name] for name in names)):
            tuned = clone(entry)
            for name, value in zip(names, values, strict=True):
                for member in having(name, tuned):
                    member.set_params(**{name: value})
            yield label, tuned
