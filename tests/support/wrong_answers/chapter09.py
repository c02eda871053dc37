import numpy as np


def by_table(x, y, drawn=None):
    drawn = x != 0 if drawn is None else drawn
    chances, Z = x[drawn] ** 2 / (x @ x), (x @ x) * y[drawn] / x[drawn]
    return chances @ Z, chances @ (Z - chances @ Z) ** 2


WRONG = {
    "9.1": [
        lambda x, y: (x @ y, np.var(len(x) * x * y)),  # draws evenly
        lambda x, y: (x @ y, np.var((x @ x) * y[x != 0] / x[x != 0])),
        lambda x, y: (x @ y, by_table(x, y)[1] ** 0.5),
        lambda x, y: by_table(x, y, x > 0),
        lambda x, y: by_table(x, y, x * y != 0),
        lambda x, y: by_table(x, y, slice(None)),
    ],
}
RIGHT = {"9.1": [by_table]}
