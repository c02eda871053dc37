"""How an address bit reaches many spare qubits in few steps."""

from matplotlib.figure import Figure

from qffnn.figures import Control, Explorer
from qffnn.figures.plots import arrow, canvas
from qffnn.figures.style import BLUE, GREY, INK, ORANGE

STEPS = 4
SPARES = 2**STEPS


def doubling_explorer() -> Explorer:
    def draw(steps: int) -> tuple[Figure, str]:
        fig, ax = canvas(
            f"{SPARES} spare qubits, drawn again after each step. One has the address bit at "
            "first. At each step, every spare that has it passes it to one that has not.",
            height=3,
            xlim=(-3.2, SPARES),
            ylim=(-STEPS - 0.4, 0.4),
        )
        for step in range(STEPS + 1):
            gap = SPARES >> step
            ax.text(-0.8, -step, f"step {step}" if step else "start", ha="right", va="center")
            ax.plot(range(SPARES), [-step] * SPARES, "o", color=GREY, mfc="white", markersize=8)
            if step > steps:
                continue
            ax.plot(range(0, SPARES, gap), [-step] * 2**step, "o", color=BLUE, markersize=8)
            for giver in range(0, SPARES, 2 * gap) if step else ():
                ax.plot([giver, giver], [1 - step, -step], color=BLUE, linewidth=1, zorder=1)
                colour = ORANGE if step == steps else INK
                arrow(ax, (giver, 1 - step), (giver + gap, -step), colour, shrinkA=4, shrinkB=4)
        return fig, f"{2**steps} of {SPARES} spares have the bit (one at a time: {steps + 1})"

    return Explorer(draw, steps=Control("steps", range(STEPS + 1), start=1))
