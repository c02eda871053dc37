"""Figures of qubits as arrays."""

from collections.abc import Callable, Sequence

import numpy as np

from qffnn._checks import Array
from qffnn.figures import Control, Explorer
from qffnn.figures.stepper import Gate, Step, stepper


# Only copies of released notebooks use this.
def tag_explorer(states_for: Callable[[float], Sequence[Array]]) -> Explorer:
    """Step through the four 2 × 2 states that `states_for` gives for a turn of the tag."""

    def steps(degrees: int) -> list[Step]:
        stages = {
            "the start": [],
            "after the first Hadamard": [Gate("$H$", "$j$")],
            "after the tag": [Gate(f"turn {degrees}°", "$i$", {"$j$": 1})],
            "after the second Hadamard": [Gate("$H$", "$j$")],
        }
        states = states_for(np.radians(degrees))
        return [
            Step(f"{name}: j reads 1 with probability {np.sum(psi[1] ** 2):.2f}", psi.T, *gates)
            for (name, gates), psi in zip(stages.items(), states, strict=True)
        ]

    return stepper(
        "Two Hadamards on the qubit j. Between them, the qubit i is turned where j is 1.",
        {"$j$": 1, "$i$": 1},
        steps,
        bars=["$j = 0$", "$j = 1$"],
        groups=["column $i = 0$", "column $i = 1$"],
        degrees=Control("tag turned by (°)", [0, 60, 90], start=90, live=range(0, 91, 5)),
    )
