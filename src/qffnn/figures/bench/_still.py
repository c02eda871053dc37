"""A picture of a bench's opening circuit, for paper and for a page without scripts."""

from typing import Any

from qffnn.figures._phone import WIDTH
from qffnn.figures.stepper import Gate, Step, draw_circuit
from qffnn.figures.style import figure, image_tag, picture


def still(alt: str, circuit: dict[str, Any]) -> str:
    names = [
        label
        for name, size in circuit["registers"]
        for label in circuit["labels"].get(name)
        or [name + "₀₁₂₃₄₅₆₇₈"[bit] * (size > 1) for bit in reversed(range(size))]
    ]
    steps = [Step("", [1])]
    for it in circuit["gates"]:
        on, controls = it["on"], {names[wire]: bit for wire, bit in it["where"].items()}
        if it["kind"] == "swap":
            on = range(min(on), max(on) + 1)
        steps.append(Step("", [1], Gate(_label(it), [names[wire] for wire in on], controls)))
    fig, ax = figure(alt, width=WIDTH, height=0.45 + 0.42 * len(names))
    fig.set_layout_engine("none")
    ax.set_position((0, 0, 1, 1))
    draw_circuit(ax, dict.fromkeys(names, 1), steps, len(steps) - 1)
    # It is for paper, and so is not held to a phone's smallest text.
    return image_tag({k: v for k, v in picture(fig).items() if k != "data-smallest-text"})


def _label(gate: dict[str, Any]) -> str:
    if "angle" in gate:
        return f"{gate['kind']} {gate['angle']:.0f}°"
    if gate["kind"] == "swap":
        return "↕"
    if "power" in gate:
        return f"$V^{{{gate['power']}}}$"
    return f"{gate['kind']} {gate.get('name', '')}".strip()
