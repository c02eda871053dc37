"""The small data sets that ship with scikit-learn, which is slow to import and so loaded late."""

from pathlib import Path

import numpy as np

from .._checks import Array, whole_number
from .._runtime.backend import require
from ._dataset import Dataset

TEST_FRACTION = 0.2
# The build of the HTML book writes scikit-learn's tables here, in the copy that it hands the page.
IN_THE_PAGE = {name: Path(__file__).with_name(f"{name}.npy") for name in ("iris", "digits")}


def load_iris(seed: int = 0, *, standardise: bool = True) -> Dataset:
    """Load Iris, split at random into 120 training flowers and 30 test flowers.

    The flowers were measured by Edgar Anderson and published by R. A. Fisher in 1936.
    The table ships with scikit-learn, so nothing is downloaded.

    Parameters
    ----------
    seed : int
        Chooses the split. Every split has 10 test flowers of each species.
    standardise : bool
        Give each feature mean 0 and deviation 1 on the training part, and apply that same
        shift and scale to the test part. If false, the features are in centimetres.

    Returns
    -------
    Dataset
        Four features per flower. Labels 0, 1 and 2 are setosa, versicolor and virginica.

    Examples
    --------
    >>> x_train, y_train, x_test, y_test = load_iris(seed=0)
    >>> x_train.shape, x_test.shape
    ((120, 4), (30, 4))
    """
    data = _split(table_of("iris"), seed)
    return _as_float32(_standardised(data, axis=0) if standardise else data)


def load_digits(seed: int = 0) -> Dataset:
    """Load 1,797 handwritten digits of 8 × 8 pixels, split 80/20 within each class.

    A stand-in for MNIST when a result is wanted in a second. The digits are by E. Alpaydin and
    C. Kaynak and ship with scikit-learn, so nothing is downloaded.

    Parameters
    ----------
    seed : int
        Chooses the split.

    Returns
    -------
    Dataset
        Flat images, standardised by one mean and one deviation over all training pixels.

    Examples
    --------
    >>> digits = load_digits()
    >>> digits.x_train.shape, digits.x_test.shape
    ((1437, 64), (360, 64))
    """
    return _as_float32(_standardised(_split(table_of("digits"), seed), axis=None))


def table_of(name: str) -> Array:
    """Each example's features, and then its label."""
    if IN_THE_PAGE[name].exists():
        return np.load(IN_THE_PAGE[name])
    require("sklearn", f"load_{name}")
    from sklearn import datasets

    return np.column_stack(getattr(datasets, f"load_{name}")(return_X_y=True))


def _split(table: Array, seed: int) -> Dataset:
    """By the draws of scikit-learn's stratified train_test_split, which the page does not have."""
    x, y = table[:, :-1], table[:, -1].astype(np.int64)
    rng = np.random.RandomState(whole_number(seed, "seed", 0))
    sizes, n_test = np.bincount(y.astype(int)), int(np.ceil(TEST_FRACTION * len(y)))
    in_training = _shares(sizes, len(y) - n_test, rng)
    _shares(sizes - in_training, n_test, rng)  # it takes all the rest, but may draw
    classes = [rng.permutation(np.flatnonzero(y == label)) for label in range(len(sizes))]
    parts = zip(
        *(np.split(it, [n]) for it, n in zip(classes, in_training, strict=True)), strict=True
    )
    train, test = (rng.permutation(np.concatenate(part)) for part in parts)
    return Dataset(x[train], y[train], x[test], y[test])


def _shares(sizes: Array, total: int, rng: np.random.RandomState) -> Array:
    """`total` places in proportion to `sizes`. Those left go to the largest remainders, by lot."""
    remainders, shares = np.modf(sizes / sizes.sum() * total)
    for remainder in np.unique(remainders)[::-1]:
        if left := total - int(shares.sum()):
            tied = np.flatnonzero(remainders == remainder)
            shares[rng.choice(tied, min(left, len(tied)), replace=False)] += 1
    return shares.astype(int)


def _standardised(data: Dataset, axis: int | None) -> Dataset:
    mean, deviation = data.x_train.mean(axis=axis), data.x_train.std(axis=axis)
    return data._replace(
        x_train=(data.x_train - mean) / deviation, x_test=(data.x_test - mean) / deviation
    )


def _as_float32(data: Dataset) -> Dataset:
    return data._replace(
        x_train=data.x_train.astype(np.float32), x_test=data.x_test.astype(np.float32)
    )
