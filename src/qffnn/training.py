"""The mini-batch training loop."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import (
    Array,
    LimitError,
    Seed,
    dense,
    example_weights,
    one_of,
    positive_number,
    real_array,
    whole_number,
)
from qffnn._runtime.ctrl_c import holding_ctrl_c
from qffnn._runtime.interruption import as_interruption
from qffnn._runtime.journal import Journal
from qffnn._runtime.progress import progress
from qffnn._runtime.threads import one_blas_thread
from qffnn.estimators import Estimator, Exact
from qffnn.losses import LOSSES, Loss
from qffnn.network import (
    Backward,
    Estimators,
    Forward,
    Layer,
    Network,
    backpropagate,
    feedforward,
    one_for_each_layer,
)
from qffnn.update import SampledUpdate, checked_update

LearningRate = float | Sequence[float] | Callable[[int, int], float]

MAX_HISTORY_BYTES = 2 * 10**9
# A loss this many times its first value has blown up, even if ReLUs then die before overflow.
DIVERGED_LOSS_RATIO = 1e8
# Saturated neurons keep the loss bounded, so there only the weights show a blow-up.
DIVERGED_WEIGHT_RATIO = 1e3
# A product of fewer multiplications takes a few milliseconds. Threads gain little on it, and on a
# busy machine they spend many times that waiting for one another.
LARGEST_UNTHREADED_PRODUCT = 3 * 10**8


class DivergenceError(ValueError):
    """Training blew up."""


class _StepFields(NamedTuple):
    t: int
    rates: list[float]
    forward: Forward
    backward: Backward


class Step(_StepFields):
    """What an observer sees of iteration t, just before the weights are updated.

    It unpacks as (t, rates, forward, backward).

    Attributes
    ----------
    kept : list of ndarray, or None
        With a sampled update, the thinned δ of each layer, which is what the weights will get.
    """

    kept: list[Array] | None = None  # no field, since observers unpack a step into four

    def _replace(self, **changes: Any) -> Self:
        kept = changes.pop("kept", self.kept)
        step = super()._replace(**changes)
        step.kept = kept
        return step

    __replace__ = _replace


def train(
    network: Network,
    x: ArrayLike,
    targets: ArrayLike,
    estimator: Estimators | None = None,
    *,
    batch_size: int,
    n_iter: int,
    learning_rate: LearningRate,
    loss: str = "squared_error",
    batches: str = "epochs",
    backward_estimator: Estimators | None = None,
    observers: Sequence[Callable[[Step], object]] = (),
    max_history_bytes: int = MAX_HISTORY_BYTES,
    rng: Seed = None,
    verbose: bool | None = None,
    sample_weight: ArrayLike | None = None,
    update: SampledUpdate | None = None,
    first_iteration: int = 1,
) -> Array:
    """Train `network` in place by stochastic gradient descent: the paper's Subroutine 3.

    Parameters
    ----------
    network : Network
    x, targets : array-like, one example in each row
        `Network.targets` makes targets from class labels. `x` may be a SciPy sparse matrix, of
        which one batch at a time is made dense.
    estimator : Estimator, or a list with one for each layer after the input; default Exact()
        Computes the inner products that read that layer's weights, in both passes.
    batch_size, n_iter : int
        M and T.
    learning_rate : float, one float for each layer after the input, or callable
        A callable is given (t, l) in the book's numbering: t from 1 and l from 2.
    loss : {"squared_error", "cross_entropy"}
    batches : {"epochs", "replacement"}
        "epochs" goes through the data in a fresh random order again and again. Every batch has
        M examples, so one may span two epochs.
    backward_estimator : Estimator or list of them, optional
        Takes the place of `estimator` in the backward pass.
    observers : sequence of callables
        Each is called with the `Step` of every iteration.
    max_history_bytes : int
        Implicit weights that would outgrow this are refused before training starts.
    rng : int, Generator or None
        Batches, noise and the update use separate streams, so a seed gives every estimator and
        every update the same batches.
    verbose : bool or None
        Whether to show a progress bar. None shows one for long runs in a notebook.
    sample_weight : array-like, one number for each example, optional
        Multiplies the example's cost, and so its δ. Only the ratios matter. An example of weight
        zero is never drawn.
    update : SampledUpdate, optional
        Writes a sample of each gradient's rows. By default all of them are written.
    first_iteration : int
        Where to take up a run that was cut short. After a device's failed job or Ctrl-C,
        `network` keeps the finished steps and the error has their `losses`. To carry on, repeat
        the call with ``first_iteration=error.iteration``. With the same integer `rng`, the batches
        and the noise are those that the run would have had, and no job is paid for twice.

    Returns
    -------
    ndarray
        The loss on each batch that this call trained on, as seen through the estimator.

    Examples
    --------
    >>> network = Network([2, 4, 2], rng=0)
    >>> x, labels = [[-1, -1], [-1, 1], [1, -1], [1, 1]], [0, 1, 1, 0]
    >>> losses = train(
    ...     network, x, network.targets(labels), batch_size=4, n_iter=500, learning_rate=0.2, rng=0
    ... )
    >>> network.classify(x)
    array([0, 1, 1, 0])
    """
    x, targets = _examples(network, x, targets)
    layers, batch_size = network.layers, whole_number(batch_size, "batch_size")
    iterations = _iterations(first_iteration, n_iter)
    streams = _streams(rng, iterations.start)
    forward, backward = _estimators(estimator, backward_estimator, len(layers))
    run = _Run(
        layers,
        forward,
        backward,
        _cost(loss, layers, targets),
        _schedule(learning_rate, len(layers)),
        checked_update(update),
        observers,
        streams,
        _journal(streams, forward + backward, update),
        losses=[],
    )
    drawn = _batches(x, targets, sample_weight, batches, batch_size, streams.batches, iterations)
    _reserve_history(layers, len(iterations) * batch_size, max_history_bytes)

    with holding_ctrl_c() as ctrl_c, _resumable(network, run, iterations):
        with (
            _threads(network, batch_size),
            _watching_for_divergence(run, n_iter),
            run.journal.kept_for(network, iterations.start),
        ):
            for t in progress(iterations, len(iterations), "Training", verbose):
                run.journal.begin(t)
                _step(run, t, *next(drawn))
                if ctrl_c.is_held and t < n_iter:
                    ctrl_c.release()
        ctrl_c.release()
        return np.array(run.losses)


def _step(run: "_Run", t: int, x: Array, y: Array, importance: Array | None) -> None:
    """Iteration t of Subroutine 3, on one batch. Its M examples are the rows of `x` and `y`."""
    layers, rng, M = run.layers, run.streams, len(x)

    # Feed every example forward, and then its error back. The estimators do the inner products.
    forward = feedforward(layers, x, run.forward_estimators, rng.noise)
    loss, error = _loss_and_error(run, t, forward, y, importance)
    backward = backpropagate(layers, forward.a, error, run.backward_estimators, rng.noise)

    step = Step(t, run.rates_at(t), forward, backward)
    if run.update is not None:  # chapter 13's, not the paper's: write a sample of the terms
        terms = zip(backward.delta, forward.a, strict=False)
        step.kept = [run.update.thin_unchecked(delta, a, rng.update) for delta, a in terms]
    for observe in run.observers:
        observe(step)
    run.journal.is_writing = True

    # W ← W − (η/M)·Σ δ aᵀ and b ← b − (η/M)·Σ δ. Implicit weights only add δ and a to their
    # history. The paper then estimates the new norms; here an estimator does, when it needs them.
    for i, (layer, eta) in enumerate(zip(layers, step.rates, strict=True)):
        delta, a = backward.delta[i], forward.a[i]
        if step.kept is None:
            layer.weights.add(-eta / M, delta, a)
        else:
            layer.weights.add_sparse(-eta / M, step.kept[i], a)
        layer.bias -= eta / M * delta.sum(axis=0)
    run.losses.append(loss)


def _loss_and_error(
    run: "_Run", t: int, forward: Forward, y: Array, importance: Array | None
) -> tuple[float, Array]:
    """The batch's cost, and the output layer's δ."""
    f, z, a = run.layers[-1].f, forward.z, forward.a[-1]
    error = run.cost.output_error(f, a, y)
    if importance is None:
        loss = float(run.cost(f, z, a, y))
    else:
        loss, error = run.cost.weighted(f, z, a, y, importance), importance[:, None] * error
    if not loss < DIVERGED_LOSS_RATIO * max(1.0, run.losses[0] if run.losses else loss):
        raise _diverged(t, f"the loss is {loss:.3g}")
    return loss, error


# The rest is the set-up, and the guards around the loop.


class _Streams(NamedTuple):
    batches: np.random.Generator
    noise: np.random.Generator
    update: np.random.Generator
    name: int  # the same for every call with one seed


@dataclass(frozen=True)
class _Run:
    """What every step of one call shares, with the arguments checked."""

    layers: list[Layer]
    forward_estimators: list[Estimator]
    backward_estimators: list[Estimator]
    cost: Loss
    rates_at: Callable[[int], list[float]]
    update: SampledUpdate | None
    observers: Sequence[Callable[[Step], object]]
    streams: _Streams
    journal: Journal
    losses: list[float]


def _iterations(first: int, n_iter: int) -> range:
    last = whole_number(n_iter, "n_iter")
    if whole_number(first, "first_iteration") > last:
        raise ValueError(f"first_iteration is {first}, which is past n_iter = {last}")
    return range(int(first), last + 1)


def _streams(rng: Seed, first_iteration: int) -> _Streams:
    batches, noise = np.random.default_rng(rng).spawn(2)
    update, naming = batches.spawn(2)
    if first_iteration > 1:  # or the first iterations' draws would be used again
        seed = [int(noise.integers(2**63)), first_iteration - 1]
        noise, update = np.random.default_rng(seed).spawn(2)
    return _Streams(batches, noise, update, int(naming.integers(2**63)))


def _estimators(
    forward: Estimators | None, backward: Estimators | None, n_layers: int
) -> tuple[list[Estimator], list[Estimator]]:
    each = one_for_each_layer(forward, n_layers, "estimator")
    if backward is None:
        return each, each
    return each, one_for_each_layer(backward, n_layers, "backward_estimator")


def _journal(streams: _Streams, estimators: list[Estimator], update: object) -> Journal:
    thinning = None if update is None else streams.update.bit_generator
    is_noisy = any(type(each) is not Exact for each in estimators)
    return Journal(streams.name, streams.noise.bit_generator, thinning, is_noisy)


def _cost(loss: str, layers: list[Layer], targets: Array) -> Loss:
    cost = LOSSES[one_of(loss, "loss", LOSSES)]
    cost.check(layers[-1].f, targets)
    return cost


def _batches(
    x: Array,
    targets: Array,
    sample_weight: ArrayLike | None,
    how: str,
    size: int,
    rng: np.random.Generator,
    iterations: range,
) -> Iterator[tuple[Array, Array, Array | None]]:
    """The inputs, the targets and any sample weights of each batch, from the first iteration on."""
    draw = BATCHES[one_of(how, "batches", BATCHES)]
    if sample_weight is None:
        weights, drawn = None, draw(len(targets), size, rng)
    else:
        weights = example_weights(sample_weight, len(targets)).astype(targets.dtype)
        counted = np.flatnonzero(weights)
        drawn = (counted[rows] for rows in draw(len(counted), size, rng))
    return (
        (_rows(x, rows), _rows(targets, rows), None if weights is None else weights[rows])
        for rows in islice(drawn, iterations.start - 1, None)
    )


def _threads(network: Network, batch_size: int) -> AbstractContextManager:
    largest = batch_size * max(n_in * n_out for n_in, n_out in pairwise(network.sizes))
    return one_blas_thread() if largest <= LARGEST_UNTHREADED_PRODUCT else nullcontext()


@contextmanager
def _watching_for_divergence(run: _Run, n_iter: int) -> Iterator[None]:
    starting_norm, losses = max(1.0, _largest_norm(run.layers)), run.losses
    with np.errstate(over="ignore", invalid="ignore"):  # reported below, with the cause
        yield
        growth = _largest_norm(run.layers) / starting_norm
    if not np.isfinite(growth):
        raise _diverged(n_iter, "the weights overflowed")
    if growth > DIVERGED_WEIGHT_RATIO and np.mean(losses[len(losses) // 2 :]) > losses[0]:
        raise _diverged(n_iter, f"the weights grew {growth:.2g} times over, and the loss rose")


@contextmanager
def _resumable(network: Network, run: _Run, iterations: range) -> Iterator[None]:
    """An `Interruption` leaves here only if the network holds whole steps, and says how many."""
    try:
        yield
    except GeneratorExit:
        raise
    except BaseException as error:
        t, stop = iterations.start + len(run.losses), as_interruption(error)
        if run.journal.is_half_written(t):
            if stop is not None:
                error.add_note(f"The network may hold a part of the update of iteration {t}.")
            raise
        run.journal.leave_page(network, t)
        if stop is None:
            raise
        stop.iteration, stop.losses = t, np.array(run.losses)
        stop.advice = "The network keeps the steps before it"
        if t in iterations:
            stop.advice += f". To carry on, repeat the call to train with first_iteration={t}"
        if stop is error:
            raise
        raise stop from None


def _rows(x: Array, batch: Array) -> Array:
    if isinstance(x, np.ndarray) and x.flags.c_contiguous:  # or `take` would copy all of x
        return x.take(batch, axis=0)  # a third quicker than indexing
    return dense(x[batch])


def _largest_norm(layers: list[Layer]) -> float:
    return float(np.max([layer.weights.largest_norm() for layer in layers]))


def _diverged(t: int, symptom: str) -> DivergenceError:
    return DivergenceError(
        f"training diverged by iteration {t}: {symptom}. "
        "Lower learning_rate, or standardise the inputs"
    )


def _examples(network: Network, x: ArrayLike, targets: ArrayLike) -> tuple[Array, Array]:
    x = network.checked_inputs(x)
    targets = real_array(targets, "targets", 2, keep_float32=True).astype(network.dtype, copy=False)
    if targets.shape != (x.shape[0], network.sizes[-1]):
        raise ValueError(
            f"targets must have shape {(x.shape[0], network.sizes[-1])}, a row for each example "
            f"and a column for each output, got {targets.shape}"
        )
    return x, targets


def _schedule(learning_rate: LearningRate, n_layers: int) -> Callable[[int], list[float]]:
    if callable(learning_rate):
        return lambda t: [
            positive_number(learning_rate(t, layer), f"learning_rate({t}, {layer})")
            for layer in range(2, n_layers + 2)
        ]
    given = np.asarray(learning_rate)
    if given.shape not in ((), (n_layers,)):
        raise ValueError(f"learning_rate must be one number, or {n_layers}: one for each layer")
    rates = [positive_number(rate, "learning_rate") for rate in np.resize(given, n_layers).tolist()]
    return lambda t: rates


def _reserve_history(layers: list[Layer], n_terms: int, limit: int) -> None:
    needed = sum(layer.weights.history_bytes(n_terms) for layer in layers)
    if needed > positive_number(limit, "max_history_bytes"):
        raise LimitError(
            f"the history of {n_terms:,} examples needs {needed / 1e9:.3g} GB, and the limit is "
            f"{limit / 1e9:.3g} GB. Use weights='tracked', or raise max_history_bytes"
        )
    for layer in layers:
        layer.weights.reserve(n_terms)


def _by_epochs(n: int, size: int, rng: np.random.Generator) -> Iterator[Array]:
    queue = np.empty(0, dtype=np.intp)
    while True:
        while len(queue) < size:
            queue = np.concatenate([queue, rng.permutation(n)])
        batch, queue = queue[:size], queue[size:]
        yield batch


def _with_replacement(n: int, size: int, rng: np.random.Generator) -> Iterator[Array]:
    while True:
        yield rng.integers(n, size=size)


BATCHES = {"epochs": _by_epochs, "replacement": _with_replacement}
