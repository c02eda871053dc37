"""The race on MNIST: quantum against classical at equal accuracy, as each lever is pulled."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from qffnn._chapters.ch13.runs_entries import Recipe, plain_run, pool, raced_run
from qffnn.datasets import Dataset
from qffnn.experiments._run_cache import complete_table

_LEVERS = ("skipping", "centring", "small_start", "pooling")
# Hidden layers and iterations, and then what all three sizes share.
_SIZES = (((40, 20), 2000), ((64, 20), 4000), ((96, 24), 7000))
_SHARED = Recipe(batch_size=25, learning_rate=0.08, falling=True, rank=None, variance=1)
# With the levers, these say which curve through the sizes a result belongs to.
_SET_UP = ["trained_by", "epsilon", *_LEVERS]
# How far a curve may be extended, in accuracy. The test images are some 0.003 harder.
_FURTHEST_EXTENSION = 0.01


def matrix_run(data: Dataset | tuple) -> pd.Series:
    """The paper's recipe with a matrix, a sampled update, and a centred taper at ε = 0.3.

    The parts of its `Bill` add up to "total", which would be "unsampled" with a full update.
    "steps" is TM·E, "noisy" is the test accuracy under its own noise, and "network" the result.
    """
    recipe = Recipe(variance=1, epsilons=(0.3, 0.3, 0.3))
    return complete_table(plain_run, [({"seed": 0}, (recipe, 0, *data))], 1).iloc[0]


def variance_runs(data: Dataset | tuple, variances: Iterable[float | None]) -> pd.DataFrame:
    """500 exact iterations at each variance and three seeds, with the held-out "accuracy"."""
    split = _split(data)[:4]
    jobs = [
        ({"variance": v or 0, "seed": seed}, (Recipe(n_iter=500, variance=v), seed, *split))
        for v, seed in product(variances, range(3))
    ]
    return complete_table(plain_run, jobs, -1)


def race(
    data: Dataset | tuple,
    seed: Iterable[int] = (0, 1),
    sizes: Iterable[tuple[tuple[int, ...], int]] = _SIZES,
    n_jobs: int = -1,
) -> pd.DataFrame:
    """Train both sides at each size, with and without a small start and pooling.

    The last sixth of the training images is held out. The quantum side trains with ε = 1 in the
    first layer, and multiplies in the others. Either side may read any of the networks.

    Parameters
    ----------
    data : Dataset
        Square images, whose smallest value is the background.
    seed : iterable of int
    sizes : iterable of (hidden, n_iter)
    n_jobs : int

    Returns
    -------
    DataFrame
        Means over the seeds. A row has a "task" ("training", or "reading" one image), a "side", a
        "size" and a flag for each lever: "skipping", "centring", "small_start" and "pooling". Its
        "operations" include its "queries" and its "update". Its accuracies are "held_out" and
        "test". "length", "ink" and "scale" describe a mean row of its first layer.
    """
    split = _split(data)
    pooled = tuple(pool(part) if part.ndim == 2 else part for part in split)
    sides, either, jobs = {"classical": (), "quantum": (1,)}, (False, True), []
    for (size, (hidden, n_iter)), side, small, pooling, each in product(
        enumerate(sizes), sides, either, either, seed
    ):
        sized = replace(_SHARED, hidden=hidden, n_iter=n_iter)
        recipe = replace(sized, epsilons=sides[side], small_start=small, pooled=pooling)
        labels = {"size": size, "trained_by": side, "small_start": small, "pooling": pooling}
        jobs.append((labels | {"seed": each}, (recipe, each, *(pooled if pooling else split))))
    runs = complete_table(raced_run, jobs, n_jobs).explode("entries", ignore_index=True)
    entries = pd.concat(
        [runs.drop(columns=["entries", "seed"]), pd.DataFrame([*runs.entries])], axis=1
    )
    return entries.groupby(["task", "side", *_SET_UP, "size"], as_index=False).mean()


def best_entry(
    results: pd.DataFrame, task: str, side: str, accuracy: float, levers: Collection[str] = _LEVERS
) -> pd.Series:
    """The set-up by which `side` reaches `accuracy` most cheaply, if it may pull these `levers`.

    The held-out images choose it, among those with a size that gets there. Its "operations" and
    "queries" are those that reach `accuracy` on the test images. They are read from the line
    through two sizes on a logarithmic scale, which is extended if the test falls a little short.
    """
    if unknown := set(levers) - set(_LEVERS):
        raise ValueError(f"the levers are {', '.join(_LEVERS)}; got {sorted(unknown)}")
    forbidden = results[[lever for lever in _LEVERS if lever not in levers]].any(axis=1)
    allowed = results[(results.task == task) & (results.side == side) & ~forbidden]
    if allowed.empty:
        raise ValueError(f"there is no result for task={task!r} and side={side!r}")
    curves = [curve for _, curve in allowed.groupby(_SET_UP) if curve.held_out.max() >= accuracy]
    if not curves:
        raise ValueError(f"no entry of the {side} side reaches {accuracy:.2%} in {task}")
    best = min(curves, key=lambda curve: _operations(curve, "held_out", accuracy))
    operations = _operations(best, "test", accuracy)
    queries = operations * np.interp(operations, best.operations, best.queries / best.operations)
    return pd.Series({**best.iloc[0][_SET_UP], "operations": operations, "queries": queries})


def finalists(data: Dataset | tuple, accuracy: float = 0.96) -> pd.DataFrame:
    """Each side's `best_entry` in the `race`: operations and queries, to train and to read."""
    results, sides = race(data), ["quantum", "classical"]
    table = pd.DataFrame({"accuracy": accuracy}, sides)
    for task in ("training", "reading"):
        entries = pd.DataFrame([best_entry(results, task, side, accuracy) for side in sides], sides)
        table[task], table[f"{task}_queries"] = entries.operations, entries.queries
    return table


def _split(data: Dataset | tuple) -> tuple:
    x, y, x_test, y_test = data
    kept = len(x) - len(x) // 6
    return x[:kept], y[:kept], x[kept:], y[kept:], x_test, y_test


def _operations(curve: pd.DataFrame, images: str, accuracy: float) -> float:
    """What one set-up takes to reach `accuracy`. It is never less than its smallest size takes."""
    gains = curve[curve[images] == curve[images].cummax()].drop_duplicates(images)
    reached, logs = gains[images].to_numpy(), np.log(gains.operations.to_numpy())
    if accuracy <= reached[-1]:
        return float(np.exp(np.interp(accuracy, reached, logs)))
    if len(gains) < 2 or accuracy - reached[-1] > _FURTHEST_EXTENSION:
        raise ValueError(f"the chosen entry gets only {reached[-1]:.2%}, not {accuracy:.2%}")
    return float(np.exp(np.polyval(np.polyfit(reached[-2:], logs[-2:], 1), accuracy)))
