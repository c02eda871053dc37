"""Where scikit-learn is missing: as much of it as the core needs, for dense arrays."""

import copy
import inspect
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import Array, example_weights, real_array


class ConvergenceWarning(UserWarning):
    pass


class BaseEstimator:
    """An object whose parameters are the arguments of its ``__init__``."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        params = {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}
        for name, held in list(params.items()):
            if deep and isinstance(held, BaseEstimator):
                params |= {f"{name}__{key}": value for key, value in held.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        for key in sorted(params, key=len):  # an object before its own parameters
            name, _, inner = key.partition("__")
            if name not in (known := self.get_params(deep=False)):
                raise ValueError(f"{self!r} has no parameter {name!r}, only {', '.join(known)}")
            if inner:
                known[name].set_params(**{inner: params[key]})
            else:
                setattr(self, name, params[key])
        return self

    def __repr__(self) -> str:
        declared = inspect.signature(type(self)).parameters
        changed = [
            f"{name}={value!r}"
            for name, value in sorted(self.get_params(deep=False).items())
            if repr(value) != repr(declared[name].default)
        ]
        return f"{type(self).__name__}({', '.join(changed)})"


def clone(given: Any) -> Any:
    """A copy with the same parameters, which has not been fitted."""
    if isinstance(given, list | tuple):
        return type(given)(map(clone, given))
    if not isinstance(given, BaseEstimator):
        return copy.deepcopy(given)
    return type(given)(**{name: clone(it) for name, it in given.get_params(deep=False).items()})


class ClassifierMixin:
    def score(self: Any, X: ArrayLike, y: ArrayLike, sample_weight: Any = None) -> float:
        """The share of the examples that are classified correctly."""
        x, y = check_X_y(X, y)
        weights = None if sample_weight is None else example_weights(sample_weight, len(y))
        return float(np.average(self.predict(x) == y, weights=weights))


def check_X_y(X: ArrayLike, y: ArrayLike, **form: Any) -> tuple[Array, Array]:
    x, y = np.ascontiguousarray(real_array(X, "X", 2, keep_float32=True)), np.asarray(y)
    if y.shape not in ((len(x),), (len(x), 1)):
        raise ValueError(f"y must hold a label for each of {len(x)} rows, got shape {y.shape}")
    return x, y.ravel()


def validate_data(model: Any, X: ArrayLike, *y: ArrayLike, reset: bool, **form: Any) -> Any:
    x = real_array(X, "X", 2, keep_float32=True)
    if reset:
        model.n_features_in_ = x.shape[1]
    elif x.shape[1] != model.n_features_in_:
        raise ValueError(f"X has {x.shape[1]} features, and the model has {model.n_features_in_}")
    return check_X_y(x, *y) if y else x


def check_classification_targets(y: Array) -> None:
    if y.dtype.kind == "f" and not (np.isfinite(y) & (y == np.round(y))).all():
        raise ValueError("y must name classes, but it holds fractions, NaN or infinity")


def check_is_fitted(model: Any) -> None:
    if not any(name.endswith("_") for name in vars(model)):
        raise ValueError(f"this {type(model).__name__} is not fitted yet: call fit first")


def row_norms(rows: Array) -> Array:
    return np.linalg.norm(rows, axis=1)


unique_labels = np.unique
