"""Two networks with one start and the same batches: one noisy, and one in exact arithmetic."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn

import numpy as np

from qffnn._checks import Array, one_of, positive_number, probability, whole_number
from qffnn._playground.data import EDGE, SHAPES, points
from qffnn._playground.loading import PROGRAM, Failure, Program

N_TRAIN, N_TEST = 200, 200
MAP_SIDE, MAP_STRIPS = 48, 24
MOST_POINTS_ON_A_CURVE = 400
# The inputs and the classes are of size 1. A run has diverged if its arithmetic fails on numbers
# past the first of these, or if they pass the second.
LARGE, HOPELESS = 1e3, 1e12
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


class Diverged(Failure):
    pass


class Learner:
    """One network. Looking at it draws from a stream of its own, so it changes no training."""

    def __init__(self, program: Program, settings: Settings, is_exact: bool) -> None:
        self._program, self.settings = program, settings
        self.name = "exact arithmetic" if is_exact else settings.noise
        self._estimator, self.unit = ("exact", "multiplications") if is_exact else NOISES[self.name]
        match program["start"](settings.rank, np.random.default_rng(settings.seed)):
            case (weights, biases):
                self.W, self.b = weights, biases
            case _:
                raise program.fault("start", "start must return W and b")
        self._noise, self._looking = np.random.default_rng([settings.seed, 1]).spawn(2)
        self.bill = self._largest = 0.0
        self._steps = 0
        self.scores: list[Score] = []
        self.map = np.zeros((MAP_SIDE, MAP_SIDE))

    def step(self, x: Array, y: Array) -> None:
        def billed(weights: Array, a: Array) -> Array:
            estimates, cost = self._estimate(weights, a, self._noise)
            self.bill += cost
            return estimates

        self._steps += 1
        with self._watched():
            self._program["step"](self.W, self.b, x, y, billed)
            if not all(np.isfinite(part).all() for part in [*self.W, *self.b]):
                self._blame("step", "step left NaN or infinity in the weights")

    def outputs(self, x: Array) -> Array:
        with self._watched():
            outputs = self._program["feedforward"](
                self.W, self.b, x, lambda weights, a: self._estimate(weights, a, self._looking)[0]
            )[-1]
            if np.shape(outputs) != (len(x), 1):
                raise Failure(
                    f"The outputs have the shape {np.shape(outputs)}, not {(len(x), 1)}. "
                    "The last of SIZES must be 1, and feedforward must return every layer."
                )
            if not np.isfinite(outputs).all():
                self._blame("feedforward", "the outputs hold NaN or infinity")
        return outputs

    def score(self, step: int, x: Array, y: Array) -> None:
        outputs = self.outputs(x)
        loss, accuracy = np.mean((outputs - y) ** 2) / 2, np.mean((outputs > 0) == (y > 0))
        if max(loss, self._largest) > HOPELESS:
            raise self._diverged()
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
        name, settings, shape = self._estimator, self.settings, (len(a), len(weights))
        self._largest = max(self._largest, np.abs(weights).max(), np.abs(a).max())
        result = self._program[name](weights, a, settings.epsilon, settings.gamma, rng)
        match result:
            case (estimates, cost) if np.shape(estimates) == shape and _is_number(cost):
                if not math.isfinite(cost):
                    self._blame(name, f"{name} returned a cost of {cost}")
                return estimates, float(cost)
        complaint = f"{name} must return estimates of the shape {shape}, and their cost as a number"
        raise self._program.fault(name, complaint)

    @contextmanager
    def _watched(self) -> Iterator[None]:
        """An estimator that is given huge numbers fails in ways that hide the cause."""
        try:
            yield
        except (ArithmeticError, MemoryError, ValueError) as error:
            if self._has_grown():
                raise self._diverged() from error
            raise

    def _blame(self, name: str, complaint: str) -> NoReturn:
        raise self._diverged() if self._has_grown() else self._program.fault(name, complaint)

    def _has_grown(self) -> bool:
        return self._steps > 0 and self._largest > LARGE

    def _diverged(self) -> Diverged:
        if not self._steps:
            return Diverged("The numbers are enormous before any training. Try a smaller start.")
        return Diverged(
            f"Training diverged by step {self._steps}: with {self.name}, the network's numbers "
            "grew out of bounds. Try a smaller step size ETA, or an activation that stays small, "
            "such as tanh."
        )


class Twins:
    """The playground's state. `train` moves it on, and `look` scores and maps both networks."""

    def __init__(self, settings: Settings, program: Program | None = None) -> None:
        self.program, self.settings = program or Program(), settings
        self._batches, sampler = np.random.default_rng([settings.seed, 2]).spawn(2)
        self.x, self.y = points(settings.data, N_TRAIN, sampler)
        self._unseen = points(settings.data, N_TEST, sampler)
        self.noisy, self.exact = (Learner(self.program, settings, it) for it in (False, True))
        self.steps = self._next_strip = 0
        self._trained_with: set[Settings] = set()
        ticks = EDGE * ((2 * np.arange(MAP_SIDE) + 1) / MAP_SIDE - 1)
        self._pixels = np.stack(np.meshgrid(ticks, ticks[::-1]), axis=-1)

    def under(self, settings: Settings) -> "Twins":
        """These twins with another ε or γ, or new ones if anything else has changed."""
        if not settings.continues(self.settings):
            return Twins(settings, self.program)
        self.settings = self.noisy.settings = self.exact.settings = settings
        return self

    def train(self, steps: int, seconds: float = math.inf) -> "Twins":
        """Make so many steps, or fewer if the time is up first."""
        deadline = time.perf_counter() + seconds
        for _ in range(steps):
            batch = self._next_batch()
            self._trained_with.add(self.settings)
            for learner in (self.noisy, self.exact):
                learner.step(self.x[batch], self.y[batch])
            self.steps += 1
            if time.perf_counter() > deadline:
                break
        return self

    def _next_batch(self) -> Array:
        try:
            return self._batches.integers(N_TRAIN, size=self.program["M"])
        except (MemoryError, OverflowError, ValueError):
            raise self.program.fault("M", "a batch of M examples does not fit in memory") from None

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
            f"step {self.steps}: {noisy.accuracy:.1%} right with {self.noisy.name}, for "
            f"{_in_words(noisy.bill)} {self.noisy.unit}. Exact arithmetic: "
            f"{exact.accuracy:.1%}, for {_in_words(exact.bill)} {self.exact.unit}."
        )

    def caption(self) -> str:
        """Which run this is, for curves that are shown apart from the controls."""
        now, used = self.settings, {self.settings, *self._trained_with}
        epsilon, gamma = _span("ε", {s.epsilon for s in used}), _span("γ", {s.gamma for s in used})
        whose = "the book's" if self.program.source == PROGRAM else "an edited"
        return f"{now.data}, {epsilon}, {gamma}, rank {now.rank}, seed {now.seed}, {whose} program"


def _span(name: str, values: set[float]) -> str:
    low, high = min(values), max(values)
    return f"{name} = {low:g}" if low == high else f"{name} between {low:g} and {high:g}"


def _is_number(value: object) -> bool:
    return np.ndim(value) == 0 and hasattr(value, "__float__")  # type: ignore[arg-type]


def _in_words(count: float) -> str:
    for size, word in [(1e12, "trillion"), (1e9, "billion"), (1e6, "million")]:
        if count >= size:
            return f"{count / size:,.1f} {word}"
    return f"{count:,.0f}"
