"""The six parts joined: the paper's nested algorithm on Iris, and then two tests of the network."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice, pairwise, takewhile
from traceback import walk_tb
from typing import Any, NamedTuple

import numpy as np

from qffnn._checks import Array, LimitError, Seed, positive_number, probability
from qffnn._reader.errors import Line, readers_last_line
from qffnn.datasets import Dataset
from qffnn.estimators.amplitude import FAILURE_OF_ONE_RUN
from qffnn.estimators.l2_sampling import FAILURE_OF_ONE_MEAN
from qffnn.estimators.median import fewest_repeats
from qffnn.estimators.ripe import NORM_SHARE
from qffnn.exercises._workshop.given import Record, matrix_of
from qffnn.exercises._workshop.machine import Machine
from qffnn.weights import random_start

# Chapter 7's network, batch size and step size, for four passes through the flowers.
SIZES, M, ETA, STEPS = (4, 10, 3), 4, 0.2, 120
MOST_WALKS = 2_000_000  # down the tree of one row


class PartFailed(Exception):
    """A part raised, or handed back what the next cannot use. The cause says which.

    `callers` are the parts that led to it, from the nearest, each with the reader's line, if any.
    """

    def __init__(self, number: str) -> None:
        super().__init__(f"the run stopped in part {number}")
        self.number, self.callers = number, list[tuple[str, Line | None]]()


class Score(NamedTuple):
    """One test of the trained network. `work` is in queries or in samples."""

    correct: int
    flowers: int
    work: int


class Program:
    """One run. `parts` has all six, by number, and `calls` counts how often each has served."""

    def __init__(
        self, parts: Mapping[str, Callable], epsilon: float, gamma: float, rng: Seed, iris: Dataset
    ) -> None:
        self.epsilon = positive_number(epsilon, "epsilon")
        self.gamma = probability(gamma, "gamma")
        self._parts, self._rng = parts, np.random.default_rng(rng)
        self.machine = Machine(epsilon, gamma, self._rng)
        self._nested_runs = fewest_repeats(gamma * (1 - NORM_SHARE), FAILURE_OF_ONE_RUN)
        self._plain_runs = fewest_repeats(gamma, FAILURE_OF_ONE_RUN)
        self.calls: Counter[str] = Counter()

        self._x, self._y = iris.x_train.astype(float), 2 * np.eye(SIZES[-1])[iris.y_train] - 1
        self._x_test, self._labels = iris.x_test.astype(float), iris.y_test
        starts = [random_start(n_out, n_in, M, self._rng) for n_in, n_out in pairwise(SIZES)]
        self.records = [Record(delta[None], a[None]) for delta, a in starts]
        self.biases = [np.zeros(n) for n in SIZES[1:]]

    def batches(self) -> Iterator[tuple[Array, Array]]:
        """Inputs and targets for every step, shuffled afresh for each pass."""
        for _ in range(STEPS * M // len(self._x)):
            for batch in self._rng.permutation(len(self._x)).reshape(-1, M):
                yield self._x[batch], self._y[batch]

    def step(self, x: Array, y: Array) -> None:
        self._call("B.4", _anything, self.records, self.biases, x, y, ETA, self.inner)
        if not math.isfinite(self.loss()):
            raise PartFailed("B.4") from ValueError("the weights or biases are no longer finite")

    def loss(self) -> float:
        """C over all the training flowers, worked out exactly. It only watches, and is free."""
        a = self._x
        for record, b in zip(self.records, self.biases, strict=True):
            a = np.tanh(a @ matrix_of(record).T + b)
        return float(np.sum((a - self._y) ** 2) / (2 * len(a)))

    def inner(self, terms: Array, batch: Array) -> Array:
        """Nested estimates of one row, or column, with each vector of the batch."""
        checked = partial(_loaded_row, entries=terms.shape[-1])
        state, k, effective = self._call("B.3", checked, terms, self.machine.measure_angle)
        # The junk never meets the input, so one more entry can stand for all of it. The row is
        # then a plain vector whose norm is the effective one, and chapter 5's RIPE needs no change.
        junk = math.sqrt(max(0, 1 - state @ state))
        row, inputs = effective * np.append(state, junk), np.zeros((len(batch), len(state) + 1))
        inputs[:, :-1] = batch
        self.machine.queries_in_a_trial = 2 * k + 1
        epsilon = 2 * self.epsilon / 3  # the measured norm has taken a third
        return np.array([self._ripe(row, y, epsilon, self._nested_runs) for y in inputs])

    def plain_ripe(self, x: Array, y: Array) -> float:
        """An estimate for a row that is written out."""
        self.machine.queries_in_a_trial = 1
        return self._ripe(x, y, self.epsilon, self._plain_runs)

    def outputs(
        self, records: list[Record], biases: list[Array], x: Array, estimate: Callable
    ) -> Array:
        checked = partial(_finite, shape=(len(x), len(biases[-1])), name="the outputs")
        return self._call("B.5", checked, records, biases, x, estimate)

    def test_by_ripe(self) -> Score:
        before, correct = self.machine.queries, self._test(self.plain_ripe)
        return Score(correct, len(self._labels), self.machine.queries - before)

    def test_by_sampling(self) -> Score:
        """The flowers share each row's walks, which depend on the row alone."""
        Q, samples = fewest_repeats(self.gamma, FAILURE_OF_ONE_MEAN), 0
        walks_of: dict[bytes, _Walks] = {}

        def estimate(x: Array, y: Array) -> float:
            x, used = np.asarray(x, float), 0

            def draw(size: int) -> Array:
                nonlocal samples, used
                if x.tobytes() not in walks_of:
                    walks_of[x.tobytes()] = _Walks(self._parts["B.1"], x, self._rng, self.calls)
                drawn = walks_of[x.tobytes()].between(used, used + size)
                samples, used = samples + len(drawn), used + len(drawn)
                return drawn

            return self._call("B.6", _number, x, np.asarray(y), self.epsilon, Q, draw)

        return Score(self._test(estimate), len(self._labels), samples)

    def _test(self, estimate: Callable[[Array, Array], float]) -> int:
        answers = self.outputs(self.records, self.biases, self._x_test, estimate).argmax(axis=1)
        return int(np.sum(answers == self._labels))

    def _ripe(self, x: Array, y: Array, epsilon: float, Q: int) -> float:
        return self._call("B.2", _number, x, y, epsilon, Q, self.machine.draw_angle)

    def _call(self, number: str, checked: Callable, *arguments: Any) -> Any:
        self.calls[number] += 1
        # A part may change its arrays in place, and others still need them.
        copies = [each.copy() if isinstance(each, np.ndarray) else each for each in arguments]
        try:
            return checked(self._parts[number](*copies))
        except PartFailed as failure:
            below = islice(walk_tb(failure.__traceback__), 1, None)
            frames = takewhile(lambda it: it[0].f_globals is not globals(), below)
            failure.callers.append((number, readers_last_line(frames)))
            raise
        except Exception as error:
            raise PartFailed(number) from error


class _Walks:
    """The entries drawn so far from one row's tree, which is filled an entry at a time."""

    def __init__(self, Tree: Callable, x: Array, rng: np.random.Generator, calls: Counter) -> None:
        self._length, self._rng, self._calls = len(x), rng, calls
        self._drawn = np.zeros(0, int)
        try:
            self._tree = Tree(np.zeros(len(x)))
            for i, value in enumerate(x.tolist()):
                self._tree.update(i, value)
        except Exception as error:
            raise PartFailed("B.1") from error
        calls["B.1"] += len(x)

    def between(self, start: int, stop: int) -> Array:
        if stop > MOST_WALKS:
            raise LimitError(
                f"one estimate asks for {stop:,} samples, and the limit here is {MOST_WALKS:,}"
            )
        if (missing := stop - len(self._drawn)) > 0:
            try:
                more = [self._tree.sample(self._rng) for _ in range(missing)]
                if strays := set(more) - set(range(self._length)):
                    raise ValueError(f"sample gave {strays.pop()} for {self._length} entries")
            except Exception as error:
                raise PartFailed("B.1") from error
            self._calls["B.1"] += missing
            self._drawn = np.concatenate([self._drawn, np.array(more, int)])
        return self._drawn[start:stop].copy()


def _anything(answer: Any) -> None:
    return None


def _number(answer: Any) -> float:
    if not (isinstance(answer, int | float | np.number | np.ndarray) and math.isfinite(answer)):
        raise ValueError(f"it should return a finite number, and returned {answer}")
    return float(answer)


def _finite(answer: Any, shape: tuple[int, ...], name: str) -> Array:
    array = np.asarray(answer)
    if array.shape != shape or array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise ValueError(f"{name} should be finite numbers, in an array of the shape {shape}")
    return array


def _loaded_row(answer: Any, entries: int) -> tuple[Array, int, float]:
    if not (isinstance(answer, tuple | list) and len(answer) == 3):
        raise ValueError("it should return three things: the state, k and the effective norm")
    state, k, effective = answer
    if _number(k) < 0:
        raise ValueError(f"k counts rounds, and cannot be {k}")
    return _finite(state, (entries,), "the state"), int(k), _number(effective)
