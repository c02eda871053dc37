import math
from itertools import groupby

import numpy as np
from numpy.linalg import norm


def by_columns(x, tags):
    unit = x / norm(x)
    return np.sum((unit @ (unit[:, None] * np.eye(max(tags) + 1)[tags])) ** 2)


def by_runs(x, tags):
    """Joins equal tags only when they are neighbours."""
    runs = groupby(range(len(x)), tags.item)
    return sum(np.sum(x[list(run)] ** 2 / (x @ x)) ** 2 for _, run in runs)


WRONG = {
    "14.1": [
        lambda cnots, chance: -math.log(chance) / cnots,
        lambda cnots, chance: 1 - (1 - chance) ** (1 / cnots),
        lambda cnots, chance: 1 - chance**cnots,
        lambda cnots, chance: 1 - 0.5 ** (1 / cnots),
    ],
    "14.3": [
        by_runs,
        lambda x, tags: np.max(np.bincount(tags, x**2 / (x @ x))) ** 2,
        lambda x, tags: 1 / len(set(tags)),
        lambda x, tags: np.sum(np.bincount(tags, x**2) ** 2),
        lambda x, tags: np.sum(np.bincount(tags, x / norm(x)) ** 2),
        lambda x, tags: by_columns(x, tags % 2),
        lambda x, tags: by_columns(x, np.sort(tags)),
    ],
}
RIGHT = {
    "14.1": [lambda cnots, chance: -math.expm1(math.log(chance) / cnots)],
    "14.3": [by_columns],
}
