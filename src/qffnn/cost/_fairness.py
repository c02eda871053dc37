"""What a count leaves out, and what keeps two counts from being compared.

An estimator may be the reader's own, so its prices are tried on small made-up blocks.
"""

import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from qffnn.estimators import Estimator, Products
from qffnn.estimators.products import MatrixRows
from qffnn.weights import Start, TrackedWeights


def has_own_price(estimator: Estimator) -> bool:
    return estimator.reads_trees or type(estimator).costs is not Estimator.costs


def omissions(estimators: Iterable[Estimator], on_a_history: bool) -> list[str]:
    """A sentence for each thing that a bill for these estimators would leave out."""
    found = []
    for estimator in estimators:
        name = type(estimator).__name__
        if has_own_price(estimator) and not _says_what_it_counts(estimator):
            found.append(
                f"{name} has its own costs but does not set reads_trees, so they are billed as "
                "multiplications, with no queries and no trees. Set reads_trees = True in its "
                "class if it counts queries, shots or samples, and False if not."
            )
        if on_a_history and ignores_the_history(estimator):
            found.append(history_is_free(estimator))
    return list(dict.fromkeys(found))


def history_is_free(estimator: Estimator) -> str:
    return (
        f"{type(estimator).__name__} is not charged for reading the weights from their history, "
        "as RIPE is, so the two cannot be compared. Use weights='explicit', or give it costs "
        "that grow with products.stack.spreads()."
    )


def ignores_the_history(estimator: Estimator) -> bool:
    """Whether a row costs the same written out, and as the sum of terms that nearly cancel."""
    history = TrackedWeights(Start(np.array([[1.0], [-1]]), np.array([[99.0, 4], [96, 0]])))
    blocks = (Products(it, np.ones((1, 2))) for it in (history.rows, MatrixRows(history.matrix)))
    return _costs_differ(estimator, *blocks) is False


def uneven_peeking(entries: Mapping[str, Iterable[Estimator]]) -> list[str]:
    """A sentence, if only some of the labelled entries size their work from the true answer."""
    row = MatrixRows(np.array([[30.0, 0]]))
    along, across = (Products(row, np.array([it])) for it in ([30.0, 0], [0, 30.0]))
    peeks = {
        label: any(_costs_differ(it, along, across) for it in readers)
        for label, members in entries.items()
        if (readers := [it for it in members if it.reads_trees])
    }
    if len(set(peeks.values())) < 2:
        return []
    some, others = (", ".join(it for it in peeks if peeks[it] is side) for side in (True, False))
    return [
        f"The price of {some} depends on the true inner product, which no machine knows "
        f"beforehand, and that of {others} does not. For a fair comparison pass peek=False."
    ]


def warn_of(sentences: Iterable[str], stacklevel: int = 3) -> None:
    for sentence in dict.fromkeys(sentences):
        warnings.warn(sentence, stacklevel=stacklevel)


def _says_what_it_counts(estimator: Estimator) -> bool:
    holders = [estimator, *(it for it in type(estimator).__mro__ if it is not Estimator)]
    return any("reads_trees" in vars(it) for it in holders)


def _costs_differ(estimator: Estimator, one: Products, other: Products) -> bool | None:
    """None if it prices only the blocks of a real run."""
    try:
        return not np.array_equal(estimator.costs(one), estimator.costs(other))
    except Exception:
        return None
