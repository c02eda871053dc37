"""The small data sets that ship with scikit-learn, which is slow to import and so loaded late."""

from pathlib import Path

import numpy as np

from .._checks import Array, whole_number
from .._runtime.backend import require
from ._dataset import Dataset

TEST_FRACTION = 0.2
# The build of the HTML book writes scikit-learn's table here, in the copy that it hands the page.
IRIS_IN_THE_PAGE = Path(__file__).with_name("iris.txt")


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
    table = iris_table()
    x, y = table[:, :-1], table[:, -1].astype(np.int64)
    # The draws of scikit-learn's stratified train_test_split, which the page does not have.
    rng = np.random.RandomState(whole_number(seed, "seed", 0))
    species = np.array([rng.permutation(np.flatnonzero(y == label)) for label in np.unique(y)])
    n_test = round(TEST_FRACTION * species.shape[1])
    train, test = (rng.permutation(part.ravel()) for part in np.hsplit(species, [-n_test]))
    data = Dataset(x[train], y[train], x[test], y[test])
    return _as_float32(_standardised(data, axis=0) if standardise else data)


def iris_table() -> Array:
    """Each flower's four measurements, and then its species."""
    if IRIS_IN_THE_PAGE.exists():
        return np.loadtxt(IRIS_IN_THE_PAGE)
    require("sklearn", "load_iris")
    from sklearn import datasets

    return np.column_stack(datasets.load_iris(return_X_y=True))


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
    require("sklearn", "load_digits")
    from sklearn import datasets
    from sklearn.model_selection import train_test_split

    x, y = datasets.load_digits(return_X_y=True)
    x_train, x_test, y_train, y_test = train_test_split(
        x, y, test_size=TEST_FRACTION, stratify=y, random_state=whole_number(seed, "seed", 0)
    )
    data = Dataset(x_train, y_train.astype(np.int64), x_test, y_test.astype(np.int64))
    return _as_float32(_standardised(data, axis=None))


def _standardised(data: Dataset, axis: int | None) -> Dataset:
    mean, deviation = data.x_train.mean(axis=axis), data.x_train.std(axis=axis)
    return data._replace(
        x_train=(data.x_train - mean) / deviation, x_test=(data.x_test - mean) / deviation
    )


def _as_float32(data: Dataset) -> Dataset:
    return data._replace(
        x_train=data.x_train.astype(np.float32), x_test=data.x_test.astype(np.float32)
    )
