"""Noticing that a classifier has learned nothing, and finding the likely cause."""

import numpy as np

from qffnn._checks import Array
from qffnn.estimators import Estimator
from qffnn.network import Network
from qffnn.update import SampledUpdate

EXAMPLES_CHECKED = 600
# A fit must close this share of the gap between guessing and perfection. More is asked when the
# features are large, since saturated neurons are then the likelier reason for a poor score.
LEAST_PROGRESS = 0.1
LEAST_PROGRESS_IF_LARGE = 0.5
LARGE_FEATURES = 4.0
SMALL_SPREAD = 0.3
DOMINANT_CLASS = 0.8
FLAT_SLOPE = 0.01
MOSTLY = 0.9
LOUD_EPSILON = 1.0
LOUD_VARIANCE = 16.0


def failure_to_learn(
    network: Network,
    x: Array,
    labels: Array,
    weights: Array,
    noisy_estimators: list[Estimator],
    update: SampledUpdate | None,
) -> str | None:
    """Why the network does little better than guessing on its training set, or else None.

    Classes count equally, so that always naming the commonest one is no achievement.
    """
    rows = _balanced_sample(labels, weights)
    truth = labels[rows]
    classes = np.unique(truth)
    if len(classes) < 2:
        return None
    correct = network.classify(x[rows]) == truth
    score, chance = np.mean([correct[truth == c].mean() for c in classes]), 1 / len(classes)
    progress = (score - chance) / (1 - chance)
    if progress > LEAST_PROGRESS_IF_LARGE:
        return None
    a = next(network.passes(x[rows], None, None)).a
    if progress > LEAST_PROGRESS and _root_mean_square(a[0]) <= LARGE_FEATURES:
        return None
    shares = np.bincount(labels, weights) / weights.sum()
    return (
        f"The network has learned little: on its training set it is right {score:.0%} of "
        f"the time, averaged over classes, and guessing gives {chance:.0%}. "
        + _likely_cause(network, a, shares.max(), noisy_estimators, update)
    )


def _balanced_sample(labels: Array, weights: Array) -> Array:
    """Equally many rows of each class, as far as it has them, in a random order."""
    rng = np.random.default_rng(0)
    shuffled = rng.permutation(np.flatnonzero(weights))
    drawn = labels[shuffled]
    classes = np.unique(drawn)
    each = max(1, EXAMPLES_CHECKED // len(classes))
    return rng.permutation(np.concatenate([shuffled[drawn == c][:each] for c in classes]))


def _root_mean_square(x: Array) -> float:
    return float(np.sqrt(np.square(x, dtype=np.float64).mean()))


def _likely_cause(
    network: Network,
    a: list[Array],
    commonest: float,
    noisy: list[Estimator],
    update: SampledUpdate | None,
) -> str:
    size, spread = _root_mean_square(a[0]), np.sqrt(a[0].var(axis=0, dtype=np.float64).sum())
    standardise = "Standardise them, for instance with StandardScaler in a pipeline."
    if size > LARGE_FEATURES:
        return f"The features are large (root mean square {size:.3g}). {standardise}"
    if spread < SMALL_SPREAD:
        return f"The features barely vary (total deviation {spread:.3g}). {standardise}"
    epsilon = max((estimator.epsilon for estimator in noisy), default=0)
    if epsilon >= LOUD_EPSILON:
        return f"The noise of epsilon={epsilon:g} probably drowns the signal. Lower epsilon."
    if update is not None and update.variance >= LOUD_VARIANCE:
        return f"The update's variance={update.variance:g} probably drowns the signal. Lower it."
    if commonest > DOMINANT_CLASS:
        return f"One class holds {commonest:.0%} of the data. Balance them with sample_weight."
    for layer, activations in zip(network.layers, a[1:], strict=True):
        if np.mean(layer.f.slope(activations) < FLAT_SLOPE) > MOSTLY:
            return "Nearly all neurons of one layer are saturated or dead. Lower learning_rate."
    return (
        "Training may be too short: raise n_iter, which counts mini-batches, or learning_rate"
        f"{', or lower epsilon' if epsilon else ''}. Or the features may not predict the class."
    )
