"""Figures of one nested estimate, and of loss and R factors over time."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure

from qffnn._chapters.ch07 import figures_nested_estimate as nested
from qffnn._checks import Array
from qffnn.classifier import QuantumMLPClassifier
from qffnn.cost import TrainingCost
from qffnn.datasets import load_iris
from qffnn.estimators import Ripe
from qffnn.experiments import iris_model
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.plots import DASHES, smoothed
from qffnn.figures.style import BLUE, INK
from qffnn.weights import ImplicitWeights, Start

FACTOR_NAMES = {
    "r_a": "$R_a$",
    "r_delta": r"$R_\delta$",
    "r_w_rows": "$R_W$, rows",
    "r_w_columns": "$R_W$, columns",
}
POINTS_IN_A_CURVE = 40


def six_cards(terms: Array, a: Array) -> Figure:
    """One whole nested estimate, of the row that is the sum of `terms[τ, μ]` with the input `a`."""
    ones = np.ones((terms.shape[1], 1))
    weights = ImplicitWeights(Start(ones, terms[0]))
    for batch in terms[1:]:
        weights.add(1.0, ones, batch)
    machine = Ripe(0.3, 0.05, nested=True, peek=False, power_of_two=True)
    return nested.draw(nested.follow(weights, a, machine, np.random.default_rng(0)))


# Only copies of released notebooks use this, and `training_explorer`.
def training_curves(model: QuantumMLPClassifier) -> Figure:
    """The loss and the R factors of a model fitted with `track_cost`, on fixed axes."""
    fig, (above, below) = figure(
        "The loss during training, and the four R factors at each iteration.",
        nrows=2,
        width=WIDTH,
        height=4.0,
        sharex=True,
    )
    place(fig, (0.12, 0.65, 0.84, 0.32), (0.12, 0.12, 0.84, 0.48))
    window = max(1, model.n_iter // POINTS_IN_A_CURVE)
    above.plot(*smoothed(model.loss_curve_, window), color=INK)
    above.set(ylim=(0, 1.5), ylabel="loss C")
    for (factor, name), dash in zip(FACTOR_NAMES.items(), DASHES, strict=True):
        below.plot(
            *smoothed(_cost(model).per_iteration[factor], window), linestyle=dash, label=name
        )
    below.set(xlim=(0, model.n_iter), ylim=(0, 3.2), xlabel="iteration t", ylabel="factor at t")
    below.legend(loc="upper right", ncols=2, columnspacing=1)
    return fig


@cache
def short_run(epsilon: float, gamma: float) -> QuantumMLPClassifier:
    """A third of the paper's Iris run, under peeking RIPE and with its R factors."""
    x, y, _, _ = load_iris()
    model = iris_model(inner_product=Ripe(epsilon, gamma), n_iter=400, track_cost=True)
    return model.set_params(verbose=False).fit(x, y)


def loss_explorer() -> Explorer:
    _, _, x_test, y_test = load_iris()
    gammas = {"7 (γ = 0.05)": 0.05, "1 (γ = 0.2)": 0.2}

    def draw(epsilon: float, runs: str) -> tuple[Figure, str]:
        model = short_run(epsilon, gammas[runs])
        fig, ax = figure(
            "The loss during training, beside that of the run at ε = 0.3 with a median of seven.",
            width=WIDTH,
            height=2.7,
        )
        place(fig, (0.12, 0.17, 0.84, 0.8))
        window = model.n_iter // POINTS_IN_A_CURVE
        usual = smoothed(short_run(0.3, 0.05).loss_curve_, window)
        ax.plot(*smoothed(model.loss_curve_, window), color=BLUE, label="your choice")
        ax.plot(*usual, ":", color=INK, label="ε = 0.3, seven runs")
        ax.set(xlim=(0, model.n_iter), ylim=(0, 1.5), xlabel="iteration t", ylabel="loss C")
        ax.legend(loc="upper right")
        correct = np.sum(model.predict(x_test) == y_test)
        return fig, f"{correct} of {len(y_test)} test flowers correct"

    return Explorer(
        draw,
        epsilon=Control("precision ε", [0.1, 0.3, 1, 3], start=0.3, live=np.arange(1, 31) / 10),
        runs=Control("runs in a median", list(gammas)),
    )


def training_explorer() -> Explorer:
    _, _, x_test, y_test = load_iris()
    gammas = {"7 (γ = 0.05)": 0.05, "1 (γ = 0.2)": 0.2}

    def draw(epsilon: float, runs: str) -> tuple[Figure, str]:
        model = short_run(epsilon, gammas[runs])
        correct, r = np.sum(model.predict(x_test) == y_test), _cost(model).r
        return training_curves(model), (
            f"{correct} of {len(y_test)} test flowers correct; R = {r:.2f}; "
            f"R·log(1/γ)/ε = {r * -np.log(gammas[runs]) / epsilon:.1f}"
        )

    return Explorer(
        draw,
        epsilon=Control("precision ε", [0.1, 0.3, 1, 3], start=0.3, live=np.arange(1, 31) / 10),
        runs=Control("runs in a median", list(gammas)),
    )


def _cost(model: QuantumMLPClassifier) -> TrainingCost:
    if model.cost_ is None:
        raise ValueError("the model must be fitted with track_cost=True")
    return model.cost_
