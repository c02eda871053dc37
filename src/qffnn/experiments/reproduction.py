"""The paper's two tables, computed afresh and set beside the printed ones."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from qffnn._checks import whole_number
from qffnn.classifier import QuantumMLPClassifier
from qffnn.datasets import Dataset, load_iris, load_mnist
from qffnn.estimators import Ripe
from qffnn.experiments import paper
from qffnn.experiments._trained import PAPER_NOISE
from qffnn.experiments._trained import trained_mnist_model as trained_mnist_model
from qffnn.experiments.sweeps import Data, sweep

R_ROWS = {"R_a": "r_a", "R_δ": "r_delta", "R_W": "r_w"}


class Reproduction(NamedTuple):
    """One of the paper's tables, which a notebook shows rounded.

    Attributes
    ----------
    table : DataFrame
        Rows (quantity, "ours" or "paper") and a column for each ε. Ours are means over seeds.
        The paper's blank cells are NaN.
    runs : DataFrame
        The sweep behind it, with the fitted models.
    """

    table: pd.DataFrame
    runs: pd.DataFrame

    def formatted(self) -> pd.DataFrame:
        """The table as text, rounded for reading."""
        shown = self.table.map(
            lambda v: "–" if pd.isna(v) else f"{v:.1f}" if v >= 1 else f"{v:.2g}"
        )
        return shown.rename(columns=lambda epsilon: f"ε = {epsilon:g}")

    def _repr_html_(self) -> str:
        symbols = {name: f"<i>R<sub>{name[-1]}</sub></i>" for name in R_ROWS}
        return self.formatted().rename(index=symbols).to_html(escape=False, border=0)


def reproduce_mnist(
    data: Dataset | None = None, seeds: int = 1, n_jobs: int = -1, verbose: bool | None = None
) -> Reproduction:
    """Table I: test accuracy in percent under Gaussian noise, and the R factors at rank 6.

    Each of the seven cells is trained with seeds 0, …, `seeds` − 1, on MNIST unless `data` is
    given.
    """
    seeds = whole_number(seeds, "seeds")
    data = load_mnist() if data is None else data
    standard = paper.mnist_model(inner_product=PAPER_NOISE, rank=None)
    low_rank = paper.mnist_model(inner_product=PAPER_NOISE, track_cost=True)
    runs = _run_rows(standard, low_rank, data, seeds, n_jobs, verbose)
    return _beside(paper.MNIST_TABLE, *runs, out_of=100)


def reproduce_iris(seeds: int = 5, n_jobs: int = -1, verbose: bool | None = None) -> Reproduction:
    """Table II: flowers correct out of 30 under Gaussian and RIPE noise, and RIPE's R factors.

    Each seed draws its own split as well as its own start, batches and noise.
    """
    seeds = whole_number(seeds, "seeds")
    weighted = Ripe(gamma=paper.GAMMA, states="weighted")
    gaussian = paper.iris_model(inner_product=PAPER_NOISE)
    ripe = paper.iris_model(inner_product=weighted, track_cost=True)
    runs = _run_rows(gaussian, ripe, load_iris, seeds, n_jobs, verbose)
    return _beside(paper.IRIS_TABLE, *runs, out_of=30)


def _run_rows(
    first: QuantumMLPClassifier,
    second: QuantumMLPClassifier,
    data: Data,
    seeds: int,
    n_jobs: int,
    verbose: bool | None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sweep ε for a table's two models. Only the first has a cell at ε = 0."""
    run = partial(sweep, seed=range(seeds), keep_models=True, n_jobs=n_jobs, verbose=verbose)
    return (
        run(first, data, epsilon=(0.0, *paper.EPSILONS)),
        run(second, data, epsilon=paper.EPSILONS, count_queries=False),
    )


def _beside(
    printed: dict[str, dict[float, float]], first: pd.DataFrame, second: pd.DataFrame, out_of: int
) -> Reproduction:
    """Both tables have two rows of accuracies, then the R factors of the second."""
    runs = pd.concat([first, second], ignore_index=True)
    if failed := runs.error[runs.error != ""].tolist():
        raise RuntimeError(f"{len(failed)} run(s) failed, so there is no table. {failed[0]}")
    ours = [out_of * part.groupby("epsilon").test_accuracy.mean() for part in (first, second)]
    ours += [second.groupby("epsilon")[column].mean() for column in R_ROWS.values()]
    rows = {}
    for (quantity, values), measured in zip(printed.items(), ours, strict=True):
        rows[quantity, "ours"], rows[quantity, "paper"] = measured, pd.Series(values)
    return Reproduction(pd.DataFrame(rows).T.rename_axis(columns=None), runs)
