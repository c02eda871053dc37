"""One training run with an ordinary matrix, billed and scored in every way that the race needs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from qffnn._checks import Array
from qffnn.cost import Bill, BillCounter
from qffnn.estimators import Estimator, Exact, TaperedRipe
from qffnn.experiments._parallel import Row
from qffnn.network import Forward, Network, feedforward
from qffnn.training import Step, train
from qffnn.update import SampledUpdate
from qffnn.weights import ExplicitWeights

# The default of 512 is for a history, which would keep the noise of a rough δ and pay for it.
SMALLEST_GRID = 16
SMALL_START = 0.1
# A pooled pixel takes three additions. Its factor of a half can be folded into the weights.
POOLING_STEPS = 3
# The bill is counted on the middle iteration of each stretch of this many.
COUNTING_STRIDE = 20
READING_EPSILONS = (0.5, 1, 2)


@dataclass(frozen=True)
class Recipe:
    """A way to train. The defaults are the paper's, with no noise.

    The first layers are read by `TaperedRipe` at the precisions `epsilons`, and the rest exactly.
    A `variance` samples the update. A `falling` step size ends at zero. `pooled` says that the
    images given have been through `pool`, which is then billed each time that one is used.
    """

    hidden: tuple[int, ...] = (100, 30)
    n_iter: int = 7500
    batch_size: int = 100
    learning_rate: float = 0.05
    falling: bool = False
    rank: int | None = 6
    variance: float | None = None
    epsilons: tuple[float, ...] = ()
    small_start: bool = False
    pooled: bool = False

    def __post_init__(self) -> None:
        if self.n_iter % COUNTING_STRIDE:
            raise ValueError(f"n_iter must be a multiple of {COUNTING_STRIDE}, got {self.n_iter}")


def pool(images: Array) -> Array:
    """Half the sum of each 2 × 2 block, which leaves the norm of a smooth image as it was."""
    half = math.isqrt(images.shape[1]) // 2
    if 4 * half**2 != images.shape[1]:
        raise ValueError(f"pooling needs square images of even side, got {images.shape[1]} pixels")
    rows = images.reshape(-1, half, 2, 2 * half)
    pairs = rows[:, :, 0] + rows[:, :, 1]
    return ((pairs[..., ::2] + pairs[..., 1::2]) / 2).reshape(len(images), -1)


def plain_run(recipe: Recipe, seed: int, *data: Array) -> Row:
    """Train, and score on the last two arrays, exactly and under the recipe's own noise."""
    x, y, x_test, y_test = data
    training_rng, test_rng = np.random.default_rng(seed).spawn(2)
    network = _started(recipe, training_rng, x, y)
    estimators = _estimators(network, recipe.epsilons, centred=True)
    sampled, full = BillCounter(network, estimators), BillCounter(network, estimators)
    _train(network, recipe, training_rng, x, y, [sampled, lambda s: full(s._replace(kept=None))])
    bill, unsampled = _whole_bill(sampled), _whole_bill(full)
    return {
        "accuracy": np.mean(network.classify(x_test) == y_test),
        "noisy": np.mean(network.classify(x_test, estimators, test_rng) == y_test),
        **bill._asdict(),
        "total": bill.total,
        "unsampled": unsampled.total,
        "steps": recipe.n_iter * recipe.batch_size * network.n_edges,
        "network": network,
    }


def raced_run(recipe: Recipe, seed: int, *data: Array) -> Row:
    """Train on the first two arrays. The next two are held out, and the last two are the test.

    "entries" has a row for training and for each way to read an image, with and without the
    lever that changes only that side's bill.
    """
    training_rng, reading_rng = np.random.default_rng(seed).spawn(2)
    network, background = _started(recipe, training_rng, *data[:2]), float(data[0][:1000].min())
    watching = _counters(network, recipe.epsilons, background)
    _train(network, recipe, training_rng, data[0], data[1], watching)
    bills = [_whole_bill(counter) for counter in watching]
    pooling = POOLING_STEPS * network.sizes[0] * recipe.pooled
    examples = recipe.n_iter * recipe.batch_size

    entries: list[Row] = []
    for epsilons in [(), *((epsilon,) for epsilon in READING_EPSILONS)]:
        estimators, scores = _estimators(network, epsilons, centred=True), {}
        for images, (x, y) in {"held_out": data[2:4], "test": data[4:]}.items():
            read = feedforward(network.layers, x, estimators, reading_rng)
            scores[images] = np.mean(read.z.argmax(axis=1) == y)
        if not epsilons:  # a trained network is scored exactly, whoever trained it
            training = _entries(recipe.epsilons, bills, pooling * examples)
            entries += [{"task": "training", **scores, **entry} for entry in training]
        counters = _counters(network, epsilons, background)
        for_one = [Bill(*np.divide(each.of_pass(read), len(x))) for each in counters]
        reading = _entries(epsilons, for_one, pooling)
        entries += [{"task": "reading", **scores, **entry} for entry in reading]
    first_layer = _first_layer(read, background)
    return {"entries": [entry | first_layer for entry in entries]}


def _started(recipe: Recipe, rng: np.random.Generator, x: Array, y: Array) -> Network:
    sizes = [x.shape[1], *recipe.hidden, int(y.max()) + 1]
    network = Network(sizes, rank=recipe.rank, rng=rng, dtype=x.dtype)
    if recipe.small_start:
        cast(ExplicitWeights, network.layers[0].weights).matrix *= SMALL_START
    return network


def _train(
    network: Network,
    recipe: Recipe,
    rng: np.random.Generator,
    x: Array,
    y: Array,
    counters: Sequence[Callable[[Step], None]],
) -> None:
    def count(step: Step) -> None:
        if step.t % COUNTING_STRIDE == COUNTING_STRIDE // 2:
            for counter in counters:
                counter(step)

    def rate(t: int, layer: int) -> float:
        return recipe.learning_rate * (1 - recipe.falling * (t - 1) / recipe.n_iter)

    train(
        network,
        x,
        network.targets(y),
        _estimators(network, recipe.epsilons, centred=True),
        batch_size=recipe.batch_size,
        n_iter=recipe.n_iter,
        learning_rate=rate,
        observers=[count],
        rng=rng,
        update=None if recipe.variance is None else SampledUpdate(recipe.variance),
    )


def _whole_bill(counter: BillCounter) -> Bill:
    return Bill(*np.multiply(counter.result(), COUNTING_STRIDE))


def _estimators(network: Network, epsilons: tuple[float, ...], centred: bool) -> list[Estimator]:
    noisy = [TaperedRipe(e, smallest_grid=SMALLEST_GRID, centred=centred) for e in epsilons]
    return [*noisy, *[Exact()] * (len(network.layers) - len(noisy))]


def _counters(
    network: Network, epsilons: tuple[float, ...], background: float
) -> list[BillCounter]:
    """Without and with centring, or for a classical pass, without and with skipping."""
    return [
        BillCounter(network, _estimators(network, epsilons, centred), background=skipped)
        for centred, skipped in [(False, None), (True, background)]
    ]


def _entries(epsilons: tuple[float, ...], bills: list[Bill], pooling: int) -> Iterator[Row]:
    for pulled, bill in zip((False, True), bills, strict=True):
        yield {
            "side": "quantum" if epsilons else "classical",
            "epsilon": epsilons[0] if epsilons else 0,
            "skipping": pulled and not epsilons,
            "centring": pulled and bool(epsilons),
            "queries": bill.queries,
            "update": bill.update,
            "operations": bill.total + pooling,
        }


def _first_layer(read: Forward, background: float) -> Row:
    """A mean row of the first layer: its length, the entries that are not background, and S."""
    products = read.products[0]
    return {
        "length": products.vectors.shape[1],
        "ink": np.mean(np.sum(products.vectors != background, axis=1)),
        "scale": products.stack_norms.mean() * products.vector_norms.mean(),
    }
