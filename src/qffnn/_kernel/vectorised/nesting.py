"""`plan_amplification`, with every angle read from its exact law in place of a circuit."""

import numpy as np

from qffnn._checks import Array
from qffnn._kernel.vectorised.readings import draw_medians


@np.errstate(all="ignore")
def plan(
    norms: Array,
    spreads: Array,
    negligible_norm: float,
    xi: float,
    grid: float,
    largest_grid: int,
    repeats: int,
    rng: np.random.Generator | None,
) -> Array | None:
    found, members, queries = np.zeros((3, len(spreads))), np.flatnonzero(spreads), 0.0
    shares = np.arcsin(np.fmin(norms / spreads, 1)) / np.pi
    while len(members) and grid <= largest_grid:
        centre, error = float(grid) * shares[members], np.pi / grid
        read = np.rint(centre) if rng is None else draw_medians(centre, grid, repeats, False, rng)
        angle, queries = np.pi * read / grid, queries + repeats * (2 * grid - 1)
        resolved = error <= xi * (np.sin(angle) - error)
        rounds = resolved * np.maximum(0, np.floor(np.pi / (4 * (angle + error)) - 0.5))
        gain = np.where(rounds > 0, np.sin(angle) / np.sin((2 * rounds + 1) * angle), 1)
        found[:2, members], found[2, members] = (rounds, spreads[members] * gain), queries
        is_done = resolved | (angle + error < negligible_norm / spreads[members])
        members, grid = members[~is_done], 2 * grid
    return None if len(members) else found
