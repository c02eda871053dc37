"""The network as a scikit-learn classifier."""

import copy
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import Array, example_weights, whole_number
from qffnn._fit.diagnosis import failure_to_learn
from qffnn._fit.fingerprint import fingerprint
from qffnn._fit.resuming import Resumable, Run
from qffnn._fit.watching import watchers
from qffnn._runtime.backend import (
    BaseEstimator,
    ClassifierMixin,
    ConvergenceWarning,
    check_classification_targets,
    check_is_fitted,
    check_X_y,
    softmax,
    unique_labels,
    validate_data,
)
from qffnn._runtime.ctrl_c import holding_ctrl_c
from qffnn._runtime.interruption import Interruption, as_interruption
from qffnn._runtime.journal import begin_writing, leave_page, take_page
from qffnn.cost import CostTracker
from qffnn.estimators import Estimator, Exact
from qffnn.network import Estimators, Network, listed_estimators
from qffnn.training import MAX_HISTORY_BYTES, LearningRate, train
from qffnn.update import SampledUpdate

FLOATS = [np.float64, np.float32]
# `train` looks for NaN and infinity, so the data need not be read for them twice.
_FORM = {"accept_sparse": "csr", "dtype": FLOATS, "order": "C", "ensure_all_finite": False}
_Run = Run  # the name under which releases up to 0.5 pickled it


class QuantumMLPClassifier(Resumable, ClassifierMixin, BaseEstimator):
    """An (ε, γ)-feedforward network, in training and in evaluation alike.

    Standardise the features first. They may be sparse. A fit that does little better than
    guessing gives a ``ConvergenceWarning`` with the likely cause.

    Unlike ``MLPClassifier`` it has no multilabel targets, no solver but plain SGD, no momentum,
    L2 penalty, early stopping or ``warm_start``, no "identity" activation and no softmax output.
    A `sample_weight` of 2 equals a repeated row only on average, since the batches differ.

    A fitted model seeds its evaluation noise afresh for each call, so the same call gives the
    same answer, unless a sampler measures it. A device, or a simulator without an integer seed,
    answers anew each time, and then `predict` and `predict_proba` may disagree. An example's
    noise also depends on its place among the rows, so with a noisy estimator the model carries
    scikit-learn's tag ``non_deterministic``.

    Parameters
    ----------
    hidden_layer_sizes : int or sequence of int
        The number of neurons in each hidden layer.
    inner_product : Estimator, a list with one for each layer after the input, or None
        Computes the inner products. None is `Exact`. It is read again at each prediction, so
        `set_params` can change the noise of a fitted model.
    rank : int or None
        The rank of the initial weights. None is the standard, full-rank start.
    batch_size, n_iter : int
        M and T. An iteration is one mini-batch, not one epoch.
    weights : {"explicit", "implicit", "tracked"}
        Keep each matrix written out, or as the history of its updates. "tracked" has nearly the
        speed of the first, and the noise and the bills of the second.
    track_cost : bool
        Measure the R factors, into `cost_`.
    random_state : int, Generator, RandomState or None
        Seeds the start, the batches and the noise.
    activation : {"tanh", "sigmoid", "logistic", "relu"}, or a sequence of them
        One name for all layers, or one for each, the output included. "relu" alone means the
        hidden layers, with tanh at the output, where a ReLU would die. "logistic" is "sigmoid",
        which learns slowly unless ``loss="cross_entropy"``.
    backward_inner_product : Estimator, a list of them, or None
        Takes the place of `inner_product` in the backward pass.
    learning_rate, loss, batches, max_history_bytes, verbose, update
        As for `qffnn.train`.

    Attributes
    ----------
    classes_ : ndarray
    network_ : Network
    n_iter_ : int
        The mini-batches trained on so far.
    loss_curve_ : ndarray of shape (n_iter,)
    cost_ : TrainingCost or None
        None without `track_cost`.

    Examples
    --------
    >>> from qffnn import Ripe
    >>> from qffnn.datasets import load_iris
    >>> x_train, y_train, x_test, y_test = load_iris()
    >>> model = QuantumMLPClassifier((10,), inner_product=Ripe(0.3), rank=3, random_state=0)
    >>> model.fit(x_train, y_train).score(x_test, y_test) >= 0.9
    True
    """

    _tracker: CostTracker | None = None  # kept for partial_fit
    update: SampledUpdate | None = None  # for models that were pickled without one

    def __init__(
        self,
        hidden_layer_sizes: int | Sequence[int] = (32,),
        *,
        inner_product: Estimators | None = None,
        rank: int | None = None,
        batch_size: int = 32,
        n_iter: int = 2000,
        learning_rate: LearningRate = 0.05,
        weights: str = "explicit",
        track_cost: bool = False,
        random_state: Any = None,
        activation: str | Sequence[str] = "tanh",
        loss: str = "squared_error",
        batches: str = "epochs",
        backward_inner_product: Estimators | None = None,
        max_history_bytes: int = MAX_HISTORY_BYTES,
        verbose: bool | None = None,
        update: SampledUpdate | None = None,
    ) -> None:
        self.hidden_layer_sizes = hidden_layer_sizes
        self.inner_product = inner_product
        self.rank = rank
        self.batch_size = batch_size
        self.n_iter = n_iter
        self.learning_rate = learning_rate
        self.weights = weights
        self.track_cost = track_cost
        self.random_state = random_state
        self.activation = activation
        self.loss = loss
        self.batches = batches
        self.backward_inner_product = backward_inner_product
        self.max_history_bytes = max_history_bytes
        self.verbose = verbose
        self.update = update

    def set_params(self, **params: Any) -> Self:
        """Set parameters, such as ``inner_product__epsilon``, as for any scikit-learn model."""
        for key in params:
            owner, nested, _ = key.partition("__")
            held = params.get(owner, getattr(self, owner, ...))
            if nested and held is None:
                example = "SampledUpdate()" if owner == "update" else "Ripe()"
                raise ValueError(
                    f"cannot set {key} while {owner} is None: pass one, such as {example}"
                )
            if nested and isinstance(held, list | tuple):
                raise ValueError(f"cannot set {key} while {owner} is a list: pass a new list")
        return super().set_params(**params)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.non_deterministic = bool(_noisy(self.inner_product))
        return tags

    @property
    def n_iter_(self) -> int:
        return len(self.loss_curve_)

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Train a new network. If this fails, an earlier fit stays as it was.

        Ctrl-C and a device's failed job are the exceptions: they keep the steps, for `resume`.
        `sample_weight` multiplies each example's δ. Only the ratios matter.
        """
        with holding_ctrl_c(), self._undone_on_failure():
            x, y = self._examples(X, y, reset=True)
            classes, labels = np.unique(y, return_inverse=True)
            seed = self._start(x, classes, "y")
            run = Run(seed, self.batch_size, self.n_iter, len(y), sample_weight is not None)
            self._train(x, labels, sample_weight, run)
        self._warn_if_nothing_was_learned(x, labels, sample_weight)
        return self

    def partial_fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        classes: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
    ) -> Self:
        """Train on, for one pass over these rows. If this fails, the model stays as it was.

        As with `fit`, Ctrl-C or a device's failed job keeps the finished steps, for `resume`.
        The first call on an unfitted model needs `classes`, every label that will ever appear.
        `n_iter` is not used. Batches have one size, so the last may see some rows again.
        """
        with holding_ctrl_c(), self._undone_on_failure():
            is_first = not hasattr(self, "network_")
            x, y = self._examples(X, y, reset=is_first)
            if is_first:
                if classes is None:
                    raise ValueError("classes must be passed on the first call to partial_fit")
                self._start(x, unique_labels(classes), "classes")
            else:
                self._prepare_to_train_on(classes)
            labels, n_rows = self._labels(y), len(y)
            if sample_weight is not None:
                n_rows = int(np.count_nonzero(example_weights(sample_weight, n_rows)))
            size = min(whole_number(self.batch_size, "batch_size"), n_rows)
            seed, n_iter = [self._evaluation_seed, self.n_iter_, 1], math.ceil(n_rows / size)
            run = Run(seed, size, n_iter, len(y), sample_weight is not None)
            self._train(x, labels, sample_weight, run)
        return self

    def resume(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Finish a `fit` or `partial_fit` that Ctrl-C or a `JobError` cut short, on the same data.

        It carries on from the last whole step, with the batches and the noise that were to come.
        Until then the model holds the finished steps: it predicts and pickles, and `set_params`
        can give it another device. The layers, `batch_size` and `n_iter` stay those of the call.
        If no step was finished, an earlier fit is still there. If that was cut short too, the data
        say which to finish, and the same data mean the earlier.

        Other values, labels, weights or order are refused. The container and rounding to float32
        do not matter. In a ``Pipeline``, pass what reached this model:
        ``pipe[-1].resume(pipe[:-1].transform(X), y)``. A step that treats its training data
        differently, as ``TargetEncoder`` does, needs ``pipe[:-1].fit_transform(X, y)`` there
        instead, and must have been seeded.
        """
        if callable(self._unfinished):
            return self._unfinished(self, X, y, sample_weight=sample_weight)
        if self._unfinished is None and self._unstarted is None:
            raise ValueError("there is no unfinished training to resume: call fit or partial_fit")
        with holding_ctrl_c(), self._undone_on_failure():
            x, named = check_X_y(X, y, **_FORM)
            run = self._switch_to_the_run_on(x, named, sample_weight)
            if run.data is None:  # then only the features' names can tell
                self._examples(X, y, reset=False)
            self._prepare_to_train_on(None)
            labels = self._labels(named)
            self._train(x, labels, sample_weight, run)
        if run.is_fit:
            self._warn_if_nothing_was_learned(x, labels, sample_weight)
        return self

    def _warn_if_nothing_was_learned(
        self, x: Array, labels: Array, sample_weight: ArrayLike | None
    ) -> None:
        given = np.ones(len(labels)) if sample_weight is None else sample_weight
        weights = example_weights(given, len(labels))
        noisy = _noisy(self.inner_product) + _noisy(self.backward_inner_product)
        if failure := failure_to_learn(self.network_, x, labels, weights, noisy, self.update):
            warnings.warn(failure, ConvergenceWarning, stacklevel=3)

    def _labels(self, y: Array) -> Array:
        if unknown := set(y.tolist()) - set(self.classes_.tolist()):
            raise ValueError(f"y has labels {unknown} outside the classes {self.classes_}")
        return np.searchsorted(self.classes_, y)

    def _examples(self, X: ArrayLike, y: ArrayLike, reset: bool) -> tuple[Array, Array]:
        x, y = validate_data(self, X, y, reset=reset, **_FORM)
        check_classification_targets(y)
        return x, np.asarray(y)

    def _start(self, x: Array, classes: Array, source: str) -> int:
        """Make an untrained network, and return a seed for its training."""
        if len(classes) < 2:
            raise ValueError(f"{source} holds only one class ({classes}); two are needed")
        if isinstance(self.random_state, np.random.RandomState):
            seeds = self.random_state.randint(2**63, size=3, dtype=np.int64)
        else:
            seeds = np.random.default_rng(self.random_state).integers(2**63, size=3)
        start_seed, training_seed, self._evaluation_seed = seeds.tolist()
        hidden = np.atleast_1d(self.hidden_layer_sizes).tolist()
        activation = self.activation
        if isinstance(activation, str) and activation == "relu":
            activation = ["relu"] * len(hidden) + ["tanh"]
        sizes = [x.shape[1], *hidden, len(classes)]
        self.network_ = Network(sizes, activation, self.rank, self.weights, start_seed, x.dtype)
        self._tracker = CostTracker(self.network_) if self.track_cost else None
        self.classes_, self.loss_curve_ = classes, np.empty(0)
        return training_seed

    def _prepare_to_train_on(self, classes: ArrayLike | None) -> None:
        if classes is not None and not np.array_equal(unique_labels(classes), self.classes_):
            raise ValueError(f"classes={classes!r} differs from the model's, {self.classes_}")
        if self.track_cost and self._tracker is None:
            raise ValueError(
                "track_cost needs running sums from the first update, and this model has not kept "
                "them. Set track_cost=False to train on, or start again with fit"
            )
        self._tracker = self._tracker if self.track_cost else None

    def _train(self, x: Array, labels: Array, sample_weight: ArrayLike | None, run: Run) -> None:
        for name in ("inner_product", "backward_inner_product"):
            listed_estimators(getattr(self, name), name)
        start, curve = (self.network_, self._tracker), self.loss_curve_
        try:
            # Training changes the network in place, and may fail.
            self.network_, self._tracker = copy.deepcopy(start)
            self._record(curve, self._remaining_steps(x, labels, sample_weight, run), None)
        except (Interruption, KeyboardInterrupt) as error:
            if isinstance(error, Interruption):
                losses, page = error.losses, take_page(self.network_)
            else:  # raised where no Ctrl-C is let through, so perhaps in the middle of an update
                (self.network_, self._tracker), losses, page = start, np.empty(0), run.page
            data = run.data or fingerprint(x, self.classes_[labels], sample_weight)
            finished = run.finished + len(losses)
            self._record(curve, losses, run._replace(finished=finished, data=data, page=page))
            if (stop := as_interruption(error)) is error or stop is None:
                raise
            raise stop from None

    def _remaining_steps(
        self, x: Array, labels: Array, sample_weight: ArrayLike | None, run: Run
    ) -> Array:
        if run.finished and run.finished == run.n_iter:
            return np.empty(0)
        rate, earlier = self.learning_rate, self.n_iter_ - run.finished
        tracking: list[Callable] = [begin_writing, self._tracker] if self._tracker else []
        leave_page(self.network_, run.page)
        return train(
            self.network_,
            x,
            self.network_.targets(labels),
            self.inner_product,
            batch_size=run.batch_size,
            n_iter=run.n_iter,
            learning_rate=(lambda t, i: rate(earlier + t, i)) if callable(rate) else rate,
            loss=self.loss,
            batches=self.batches,
            backward_estimator=self.backward_inner_product,
            observers=[*watchers(self.network_), *tracking],
            max_history_bytes=self.max_history_bytes,
            rng=np.random.default_rng(run.seed),
            verbose=self.verbose,
            sample_weight=sample_weight,
            update=self.update,
            first_iteration=run.finished + 1,
        )

    def _record(self, curve: Array, losses: Array, unfinished: Run | None) -> None:
        self._unfinished, self.loss_curve_ = unfinished, np.concatenate([curve, losses])
        if len(self.loss_curve_):
            self.cost_ = self._tracker.result() if self._tracker else None
        if len(losses):
            self._unstarted = None

    def predict(self, X: ArrayLike) -> Array:
        """The class of the largest output, evaluated with `inner_product`."""
        x = self._features(X)
        return self.classes_[self.network_.classify(x, self.inner_product, self._evaluation_seed)]

    def predict_proba(self, X: ArrayLike) -> Array:
        """The outputs behind `predict`, rescaled to sum to 1. They are not calibrated."""
        x, f = self._features(X), self.network_.layers[-1].f
        passes = self.network_.passes(x, self.inner_product, self._evaluation_seed)
        z = np.concatenate([block.z for block in passes]).astype(np.float64)
        # A sliver of softmax keeps the order of z where the activations saturate or vanish.
        scores = f(z) - f.low + 1e-9 * softmax(z, axis=1)
        return scores / scores.sum(axis=1, keepdims=True)

    def _features(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        return validate_data(self, X, accept_sparse="csr", dtype=FLOATS, reset=False)


def _noisy(estimator: Any) -> list[Estimator]:
    listed = estimator if isinstance(estimator, list | tuple) else [estimator]
    return [each for each in listed if each is not None and not isinstance(each, Exact)]
