"""Two networks with one start and the same batches: one noisy, and one in exact arithmetic."""

import math
import time
from dataclasses import dataclass, replace
from importlib.resources import files
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from qffnn._checks import Array, one_of, positive_number, probability, whole_number
from qffnn._page import reader_code
from qffnn._page.playground.data import EDGE, SHAPES, points

PROGRAM = files("qffnn._page.playground").joinpath("program.py").read_text(encoding="utf-8")
N_TRAIN, N_TEST = 200, 200
MAP_SIDE, MAP_STRIPS = 48, 24
MOST_POINTS_ON_A_CURVE = 400
# Each noise has a function in the program, and a unit for its bill.
NOISES = {
    "RIPE": ("ripe", "queries"),
    "Gaussian": ("gaussian", "multiplications"),
    "ℓ2 sampling": ("l2_sampling", "samples"),
}
CONTROLS: dict[str, tuple[str, list]] = {
    "epsilon": ("ε", [0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0]),
    "gamma": ("γ", [0.001, 0.01, 0.05, 0.1, 0.2]),
    "rank": ("rank", [1, 2, 3, 4, 6, 12]),
    "data": ("data", list(SHAPES)),
    "noise": ("noise", list(NOISES)),
}


@dataclass(frozen=True)
class Settings:
    epsilon: float = 0.3
    gamma: float = 0.05
    rank: int = 6
    data: str = "two moons"
    noise: str = "RIPE"
    seed: int = 0

    def __post_init__(self) -> None:
        positive_number(self.epsilon, "epsilon")
        probability(self.gamma, "gamma")
        whole_number(self.rank, "rank")
        one_of(self.data, "data", SHAPES)
        one_of(self.noise, "noise", NOISES)
        whole_number(self.seed, "seed", 0)

    def continues(self, before: "Settings") -> bool:
        """Whether a run can go on. Another noise would mix two units in one bill."""
        return replace(self, epsilon=before.epsilon, gamma=before.gamma) == before


class Score(NamedTuple):
    """How a network does on points that it has not trained on, evaluated with its own noise."""

    step: int
    loss: float
    accuracy: float
    bill: float  # for the inner products of its training so far


def load(source: str = PROGRAM) -> Any:
    """The names that a version of the program defines."""
    namespace: dict[str, Any] = {"__name__": "playground"}
    reader_code.run(source, namespace)
    needed = ["M", "start", "feedforward", "step", "exact", *(name for name, _ in NOISES.values())]
    if missing := [name for name in needed if name not in namespace]:
        raise NameError(f"the program must define {', '.join(missing)}")
    return SimpleNamespace(**namespace)


class Learner:
    """One network. Looking at it draws from a stream of its own, so it changes no training."""

    def __init__(self, program: Any, settings: Settings, is_exact: bool) -> None:
        self._program, self.settings = program, settings
        self._estimator = getattr(program, "exact" if is_exact else NOISES[settings.noise][0])
        self.W, self.b = program.start(settings.rank, np.random.default_rng(settings.seed))
        self._noise, self._looking = np.random.default_rng([settings.seed, 1]).spawn(2)
        self.bill = 0.0
        self.scores: list[Score] = []
        self.map = np.zeros((MAP_SIDE, MAP_SIDE))

    def step(self, x: Array, y: Array) -> None:
        def billed(weights: Array, a: Array) -> Array:
            estimates, cost = self._estimate(weights, a, self._noise)
            self.bill += float(cost)
            return estimates

        self._program.step(self.W, self.b, x, y, billed)
        if not all(np.isfinite(part).all() for part in [*self.W, *self.b]):
            raise FloatingPointError("a step left NaN or infinity in the weights")

    def outputs(self, x: Array) -> Array:
        outputs = self._program.feedforward(
            self.W, self.b, x, lambda weights, a: self._estimate(weights, a, self._looking)[0]
        )[-1]
        if np.shape(outputs) != (len(x), 1):
            raise ValueError(f"the outputs have the shape {np.shape(outputs)}, not {(len(x), 1)}")
        if not (np.isfinite(outputs).all() and math.isfinite(self.bill)):
            raise FloatingPointError("the outputs or the bill hold NaN or infinity")
        return outputs

    def score(self, step: int, x: Array, y: Array) -> None:
        outputs = self.outputs(x)
        loss, accuracy = np.mean((outputs - y) ** 2) / 2, np.mean((outputs > 0) == (y > 0))
        if self.scores and self.scores[-1].step == step:
            self.scores.pop()
        elif len(self.scores) >= MOST_POINTS_ON_A_CURVE:
            self._thin_scores()
        self.scores.append(Score(step, float(loss), float(accuracy), self.bill))

    def _thin_scores(self) -> None:
        """Keep about half, evenly spread over the steps."""
        spacing = 2 * self.scores[-1].step / MOST_POINTS_ON_A_CURVE
        self.scores = list({score.step // spacing: score for score in self.scores}.values())

    def _estimate(self, weights: Array, a: Array, rng: np.random.Generator) -> tuple[Array, float]:
        result = self._estimator(weights, a, self.settings.epsilon, self.settings.gamma, rng)
        shape = len(a), len(weights)
        if not (isinstance(result, tuple) and len(result) == 2 and np.shape(result[0]) == shape):
            name = getattr(self._estimator, "__name__", "the estimator")
            raise ValueError(f"{name} must return estimates of the shape {shape}, and their cost")
        return result


class Twins:
    """The playground's state. `train` moves it on, and `look` scores and maps both networks."""

    def __init__(self, settings: Settings, program: Any = None) -> None:
        self.program, self.settings = program or load(), settings
        self._batches, sampler = np.random.default_rng([settings.seed, 2]).spawn(2)
        self.x, self.y = points(settings.data, N_TRAIN, sampler)
        self._unseen = points(settings.data, N_TEST, sampler)
        self.noisy, self.exact = (Learner(self.program, settings, it) for it in (False, True))
        self.steps = self._next_strip = 0
        ticks = EDGE * ((2 * np.arange(MAP_SIDE) + 1) / MAP_SIDE - 1)
        self._pixels = np.stack(np.meshgrid(ticks, ticks[::-1]), axis=-1)

    def under(self, settings: Settings) -> "Twins":
        """These twins with another ε or γ, or new ones if anything else has changed."""
        if not settings.continues(self.settings):
            return Twins(settings, self.program)
        self.settings = self.noisy.settings = self.exact.settings = settings
        return self

    def with_program(self, source: str) -> "Twins":
        """New twins that run `source`, which must first get through one step."""
        program = load(source)
        Twins(self.settings, program).train(1).look(seconds=0)
        return Twins(self.settings, program)

    def train(self, steps: int, seconds: float = math.inf) -> "Twins":
        """Make so many steps, or fewer if the time is up first."""
        deadline = time.perf_counter() + seconds
        for _ in range(steps):
            batch = self._batches.integers(N_TRAIN, size=self.program.M)
            for learner in (self.noisy, self.exact):
                learner.step(self.x[batch], self.y[batch])
            self.steps += 1
            if time.perf_counter() > deadline:
                break
        return self

    def look(self, seconds: float = math.inf) -> "Twins":
        """Strips of the maps that there is no time for stay as they were, and come first next."""
        deadline, height = time.perf_counter() + seconds, MAP_SIDE // MAP_STRIPS
        for learner in (self.noisy, self.exact):
            learner.score(self.steps, *self._unseen)
        for _ in range(MAP_STRIPS):
            rows = slice(self._next_strip * height, (self._next_strip + 1) * height)
            for learner in (self.noisy, self.exact):
                outputs = learner.outputs(self._pixels[rows].reshape(-1, 2))
                learner.map[rows] = outputs.reshape(height, MAP_SIDE)
            self._next_strip = (self._next_strip + 1) % MAP_STRIPS
            if time.perf_counter() > deadline:
                break
        return self

    def summary(self) -> str:
        noisy, exact = self.noisy.scores[-1], self.exact.scores[-1]
        return (
            f"step {self.steps}: {noisy.accuracy:.1%} right with {self.settings.noise}, for "
            f"{_in_words(noisy.bill)} {NOISES[self.settings.noise][1]}. Exact arithmetic: "
            f"{exact.accuracy:.1%}, for {_in_words(exact.bill)} multiplications."
        )


def _in_words(count: float) -> str:
    for size, word in [(1e12, "trillion"), (1e9, "billion"), (1e6, "million")]:
        if count >= size:
            return f"{count / size:,.1f} {word}"
    return f"{count:,.0f}"
