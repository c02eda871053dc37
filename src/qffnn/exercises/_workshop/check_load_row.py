"""B.3, a row of the history. The rounds and the effective norm follow from the measured angle."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises._inputs import awkward, entries, number, whole
from qffnn.exercises._watching import Slip, Watched, handed_back
from qffnn.exercises._workshop.given import padded
from qffnn.exercises._workshop.recorded import calls_in_training


class _Measurement:
    """Stands for `measure_angle`: gives its angle and error, if asked about the right trial."""

    def __init__(self, terms: Array, angle: float, error: float) -> None:
        self.angle, self.error, self.made = angle, error, False
        self.spread, self.theta = _spread_and_theta(terms)

    def __call__(self, p: float, spread: float) -> tuple[float, float]:
        if not self.spread:
            raise Slip("it ran a trial", "Terms that are all 0 have no state to measure.")
        if self.made:
            raise Slip("it measured twice", "One measurement gives both k and the effective norm.")
        if not math.isclose(spread, self.spread, rel_tol=1e-6):
            raise Slip(
                f"it gave the spread as {spread:.4f}, where it is {self.spread:.4f}",
                "The spread is norm(terms) times the root of the number of tags. Pad t and M, "
                "each by itself.",
            )
        if not abs(p - (right := math.sin(self.theta) ** 2)) < 1e-6:
            raise Slip(
                f"it asked for p = {p:.4f}, where this trial has {right:.4f}",
                "The chance is the squared norm of what lies under tag 0: the sum of the terms, "
                "divided by the spread.",
            )
        self.made = True
        return self.angle, self.error

    def __repr__(self) -> str:
        return f"<gives the angle {self.angle} and the error {self.error}>"


def cases(rng: np.random.Generator) -> Iterator[Watched]:
    for shape in [(2, 2, 2), (3, 2, 2), (1, 3, 3), (5, 1, 2), (3, 3, 2)]:
        terms = entries(rng, *shape)
        while not 0.05 < (theta := _spread_and_theta(terms)[1]) < 0.4:
            terms = entries(rng, *shape)
        angle = round(theta * (1 + rng.choice([-1, 1]) * number(rng, 0.03, 0.06)), 3)
        error = round(0.07 * theta, 3)
        if shape[0] == 3:  # the error alone rules out the last round
            error = round(math.pi / (4 * _rounds(angle) + 2) - angle + 0.002, 3)
        yield _case(terms, angle, error)
    alike = entries(rng, 3) + entries(rng, 2, 2, 3) / 20
    yield _case(alike.round(1), round(_spread_and_theta(alike)[1] - 0.04, 3), 0.05)
    cancelling = np.array([[v, -v] for v in entries(rng, 2, whole(rng, 2, 4))])
    yield _case(cancelling, 0.0, math.inf)
    yield _case(np.zeros((2, 1, whole(rng, 2, 4))), 0.0, math.inf)
    calls = calls_in_training("B.3", rng)
    for [terms] in [*awkward(rng, (2, 1, 2), zero=False), calls[0], calls[-1]]:
        theta = _spread_and_theta(terms)[1]
        yield _case(terms, round(0.98 * theta, 4), round(0.03 * theta, 4))
    # The measurement leaves just enough room for a second round.
    while not 0.28 < _spread_and_theta(terms)[1] < 0.31:
        terms = entries(rng, 2, 2, 2)
    yield _case(terms, 0.295, 0.018)


def _case(terms: Array, angle: float, error: float) -> Watched:
    expected = _row(terms, _Measurement(terms, angle, error))
    inputs = {"terms": terms, "measure_angle": _Measurement(terms, angle, error)}
    return Watched(inputs, expected, watch=_watch)


def _spread_and_theta(terms: Array) -> tuple[float, float]:
    spread = float(norm(terms)) * math.sqrt(padded(terms.shape[0]) * padded(terms.shape[1]))
    return spread, math.asin(min(1, norm(terms.sum(axis=(0, 1))) / spread)) if spread else 0.0


def _rounds(angle: float) -> int:
    return max(0, math.floor(math.pi / (4 * angle) - 0.5))


def _watch(part: Callable, terms: Array, measurement: _Measurement) -> Any:
    answer = handed_back(part(terms, measurement))
    if measurement.spread and not measurement.made:
        raise Slip(
            "it never called measure_angle",
            "No tree holds the row, so a machine cannot look up its norm. Measure the angle, and "
            "take k and the effective norm from that.",
        )
    return answer


def _row(terms: Array, measure: _Measurement, slip: str = "") -> tuple[Array, int, float]:
    spread, theta = _spread_and_theta(terms)
    if not spread:
        return np.zeros(terms.shape[2]), 0, 0.0
    angle, error = measure(math.sin(theta) ** 2, spread)
    k = _rounds(angle if slip == "no error" and angle else angle + error)
    state = terms.sum(axis=(0, 1)) / spread
    if k == 0:
        return state, 0, spread

    def gain(angle: float) -> float:
        return math.sin((2 * k + 1) * angle) / math.sin(angle)

    gains = {"unamplified": 1, "measured state": gain(angle), "no junk": 1 / math.sin(theta)}
    lengths = {"true length": spread / gain(theta), "no cure": spread * math.sin(angle)}
    return state * gains.get(slip, gain(theta)), k, lengths.get(slip, spread / gain(angle))


MISTAKES: dict[str, Callable] = {
    hint: partial(_row, slip=slip)
    for slip, hint in {
        "no error": "The true angle could be angle + error. Allow for that when you choose k.",
        "unamplified": "That is the state before the rounds. They stretch it to the norm κ.",
        "measured state": "The rounds turn the true angle θ, whatever was measured. Use θ for the "
        "state, and the measured angle for k and the effective norm.",
        "no junk": "The rounds stop short of 90°, so the state under tag 0 has the norm κ, not 1.",
        "true length": "That effective norm uses the true angle, which a machine does not know. "
        "Use the "
        "measured one.",
        "no cure": "That is the measured norm. Divide it by the κ that is expected.",
    }.items()
}
