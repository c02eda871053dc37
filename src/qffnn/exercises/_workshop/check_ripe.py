"""B.2, RIPE. The answer must follow from the very angles that were drawn for it."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn._special.laws import outcome_law
from qffnn.exercises._inputs import awkward, entries, number, whole
from qffnn.exercises._watching import Slip, Watched, handed_back
from qffnn.exercises._workshop import solutions
from qffnn.exercises._workshop.given import padded
from qffnn.exercises._workshop.recorded import calls_in_training

ONE_CALL_A_RUN = "Call draw_angle once for each of the Q runs."


class _Angles:
    """Stands for `draw_angle`: gives its `angles` in turn, if asked for the right trial."""

    def __init__(self, x: Array, y: Array, epsilon: float, angles: Array) -> None:
        self.angles, self.given = angles, 0
        self._x, self._y, self._epsilon = x, y, epsilon

    def __call__(self, p: float, G: int) -> float:
        if not len(self.angles):
            raise Slip("it ran a trial", "A zero vector has no state. Return 0, with no draw.")
        if self.given == len(self.angles):
            raise Slip(f"it drew more than {self.given} angles", ONE_CALL_A_RUN)
        right_p, right_G, S = _plan(self._x, self._y, self._epsilon)
        if not abs(p - right_p) < 1e-6:
            hint = "The trial succeeds with the chance p = (1 − ⟨x, y⟩/S)/2, where S = ‖x‖‖y‖."
            raise Slip(f"it asked for p = {p:.4f}, where this trial has {right_p:.4f}", hint)
        if right_G != G:
            raise Slip(f"it asked for G = {G}, where ε needs {right_G}", self._hint(G, S))
        self.given += 1
        return float(self.angles[self.given - 1])

    def _hint(self, G: int, S: float) -> str:
        if G < 2 or math.log2(G) % 1:
            return "A register has a power of two of values. Round G up with padded."
        if padded(_grid(self._epsilon * max(1, abs(float(self._x @ self._y))) / (2 * S))) == G:
            return "That grid peeks at the answer. A machine knows only ε and S."
        return "Put ε_p = ε/(2S) into the whole formula for G, with its square root."

    def __repr__(self) -> str:
        return f"<gives the angles {self.angles.round(4).tolist()}>"


def cases(rng: np.random.Generator) -> Iterator[Watched]:
    def case(x: Array, y: Array, Q: int, epsilon: float = 0, wild: bool = False) -> Watched:
        epsilon, angles, expected = epsilon or number(rng, 0.1, 0.9), np.zeros(0), 0.0
        if x.any() and y.any():
            p, G, S = _plan(x, y, epsilon)
            j = _wild(G, Q, rng) if wild else rng.choice(G, Q, p=outcome_law(np.clip(p, 0, 1), G))
            angles, expected = np.pi * j / G, float(np.median(S * np.cos(2 * np.pi * j / G)))
        inputs = {"x": x, "y": y, "epsilon": epsilon, "Q": Q}
        return Watched(
            inputs | {"draw_angle": _Angles(x, y, epsilon, angles)}, expected, watch=_watch
        )

    yield case(entries(rng, 2) + 4, entries(rng, 2), 1)
    x, y = entries(rng, 3) + 4, entries(rng, 3)
    for Q in (3, 3, 5, 7):  # the same vectors again, so that no answer can be remembered
        yield case(x, y, Q, epsilon=0.3, wild=True)
    v = entries(rng, whole(rng, 4, 6))
    yield case(v, 2 * v, 3)
    yield case(v, -v, 5)
    yield case(entries(rng, 2) / 1000, entries(rng, 2) / 1000, 3, number(rng, 0.5, 0.9))
    yield case(0 * v + 0, v, 3)
    yield case(v, 0 * v + 0, 1)
    # On either side of a power of two, where any slip in the formula changes the grid.
    for G in (8, 64):
        for unrounded in (0.999 * G, 1.001 * G):
            epsilon_p = np.pi / unrounded + (np.pi / unrounded) ** 2
            yield case(x, y, 1, float(f"{2 * epsilon_p * norm(x) * norm(y):.5g}"))
    yield from (case(x, y, 3) for x, y in awkward(rng, (3,), (3,), zero=False))
    calls = calls_in_training("B.2", rng)
    yield from (case(x, y, Q, epsilon) for x, y, epsilon, Q in (calls[0], calls[-1]))


def _grid(epsilon_p: float) -> float:
    return math.pi / (2 * epsilon_p) * (1 + math.sqrt(1 + 4 * epsilon_p))


def _plan(x: Array, y: Array, epsilon: float) -> tuple[float, int, float]:
    S = float(norm(x) * norm(y))
    return (1 - x @ y / S) / 2, padded(_grid(epsilon / (2 * S))), S


def _wild(G: int, Q: int, rng: np.random.Generator) -> Array:
    """Readings that all differ. The median is mirrored, and is neither the first nor the last."""
    j = np.sort(rng.choice(np.arange(1, G // 2), Q, replace=False))
    j[Q // 2] = G - j[Q // 2]
    return j[:: rng.choice([-1, 1])]


def _watch(part: Callable, x: Array, y: Array, epsilon: float, Q: int, draws: _Angles) -> Any:
    answer = handed_back(part(x, y, epsilon, Q, draws))
    if draws.given < len(draws.angles):
        skipped = (
            "A machine never sees ⟨x, y⟩, only angles. Use the inner product for p alone, "
            "and build the answer from what draw_angle returns."
        )
        raise Slip(
            f"it drew {draws.given} of {Q} angles", ONE_CALL_A_RUN if draws.given else skipped
        )
    if isinstance(answer, float) and math.isnan(answer) and not len(draws.angles):
        raise Slip("it returned nan", "A zero vector makes S zero. Return 0 before you divide.")
    return answer


def _answering(rule: Callable[[Array, float, float], Any]) -> Callable:
    """A RIPE that draws as it should, and then answers `rule(angles, S, truth)`."""

    def part(x: Array, y: Array, epsilon: float, Q: int, draws: _Angles) -> Any:
        solutions.ripe(x, y, epsilon, Q, draws)
        return rule(draws.angles, float(norm(x) * norm(y)), float(x @ y)) if draws.given else 0.0

    return part


MISTAKES: dict[str, Callable] = {
    "That is the exact product. A machine has only the angles to answer from.": _answering(
        lambda angles, S, truth: truth
    ),
    "One wild run drags a mean away. Take the median.": _answering(
        lambda angles, S, truth: np.mean(S * np.cos(2 * angles))
    ),
    "An angle and its mirror, π minus it, mean the same but lie far apart. Turn each into an "
    "estimate before you take the median.": _answering(
        lambda angles, S, truth: S * np.cos(2 * np.median(angles))
    ),
    "That is the estimate of p. The inner product is S(1 − 2p).": _answering(
        lambda angles, S, truth: np.median(np.sin(angles) ** 2)
    ),
    "The chance is the square of the sine.": _answering(
        lambda angles, S, truth: np.median(S * (1 - 2 * np.sin(angles)))
    ),
}
