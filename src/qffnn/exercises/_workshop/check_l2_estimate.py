"""B.6, ℓ2 sampling. The answer must follow from the very entries that were drawn for it."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from qffnn._checks import Array
from qffnn.exercises._case import close
from qffnn.exercises._inputs import awkward, entries, number, whole
from qffnn.exercises._watching import Slip, Watched, handed_back
from qffnn.exercises._workshop.recorded import row_and_flower

HOW_MANY = "There are Q means of K samples each, and K is 8‖x‖²‖y‖²/ε², rounded up."


class _Draws:
    """Stands for `draw`: hands out the entries that the case has drawn, in order."""

    def __init__(self, drawn: Array) -> None:
        self.drawn, self.given = drawn, 0

    def __call__(self, size: int) -> Array:
        if not isinstance(size, int | np.integer):
            raise Slip(f"it called draw({size!r})", "draw takes one whole number, so use int(…).")
        self.given += int(size)
        if self.given > len(self.drawn):
            raise Slip(f"it asked for more than the {len(self.drawn):,} samples needed", HOW_MANY)
        return self.drawn[self.given - size : self.given].copy()

    def __repr__(self) -> str:
        more = ", …" if len(self.drawn) > 15 else ""
        return f"<gives the entries [{', '.join(map(str, self.drawn[:15]))}{more}]>"


def cases(rng: np.random.Generator) -> Iterator[Watched]:
    def case(x: Array, y: Array, Q: int, K: int) -> Watched:
        # An ε that needs K samples, and is well clear of where the rounding would change.
        epsilon = float(f"{math.sqrt(8 * (x @ x) * (y @ y) / (K - 0.7)):.4g}") if K else 0.3
        drawn = rng.choice(len(x), Q * K, p=x**2 / (x @ x)) if K else np.zeros(0, int)
        # Any sample may serve in any mean, so they may be dealt in runs or in turn.
        right = [_estimate(x, y, epsilon, Q, _Draws(drawn), deal) for deal in ("", "in turn")]
        return Watched(
            {"x": x, "y": y, "epsilon": epsilon, "Q": Q, "draw": _Draws(drawn)},
            right[0],
            accept=lambda answer: any(close(answer, each) for each in right),
            watch=_watch,
        )

    def even(length: int) -> Array:
        """No entry is so large that it is the only one drawn."""
        return np.array([number(rng, 1, 3, 1) * (-1) ** i for i in range(length)])

    yield case(even(3), entries(rng, 3), 3, whole(rng, 4, 5))
    x, y = even(5), entries(rng, 5)
    for Q, K in [(1, 30), (3, 40), (3, 40), (5, whole(rng, 20, 60))]:
        yield case(x, y, Q, K)  # the same vectors again, so that no answer can be remembered
    yield case(even(6) * [0, 1, 1, 0, 1, 0] + 0, entries(rng, 6), 7, whole(rng, 9, 30))
    yield case(x, 2 * x, 3, whole(rng, 5, 20))
    yield case(x / 100, y / 100, 5, 1)
    yield case(0 * x + 0, y, 3, 0)
    yield case(x, 0 * y + 0, 1, 0)
    for x, y in [*awkward(rng, (3,), (3,), zero=False), row_and_flower(rng)]:
        yield case(x, y, 3, whole(rng, 5, 20))


def _watch(part: Callable, x: Array, y: Array, epsilon: float, Q: int, draws: _Draws) -> Any:
    with np.errstate(all="ignore"):  # it is fine to work out Z for a zero that is never drawn
        answer = handed_back(part(x, y, epsilon, Q, draws))
    if draws.given < len(draws.drawn):
        hint = HOW_MANY + (" Do not peek at ⟨x, y⟩." if abs(x @ y) > 1 else "")
        if not draws.given:
            hint = "Reading every entry is what sampling avoids. Answer from those that draw gives."
        raise Slip(f"it asked for {draws.given:,} of the {len(draws.drawn):,} samples needed", hint)
    if isinstance(answer, float) and math.isnan(answer) and not len(draws.drawn):
        raise Slip("it returned nan", "A zero vector makes K zero. Return 0, with no draw.")
    return answer


def _estimate(x: Array, y: Array, epsilon: float, Q: int, draw: _Draws, slip: str = "") -> float:
    i = draw(len(draw.drawn))
    if not len(i):
        return 0.0
    Z = y[i] / x[i] * (1 if slip == "no norm" else x @ x)
    groups = Z.reshape(-1, Q).T if slip == "in turn" else Z.reshape(Q, -1)
    slips = {"exact": x @ y, "one mean": Z.mean(), "one median": np.median(Z)}
    return float(slips.get(slip, np.median(groups.mean(axis=1))))


MISTAKES: dict[str, Callable] = {
    hint: partial(_estimate, slip=slip)
    for slip, hint in {
        "exact": "That is the exact product, which reads every entry. Use only those drawn.",
        "no norm": "Each sample Z has the factor ‖x‖².",
        "one mean": "That is one long mean. Take Q means, and then their median.",
        "one median": "A single Z is right only on average. Take the means first, then the median.",
    }.items()
}
