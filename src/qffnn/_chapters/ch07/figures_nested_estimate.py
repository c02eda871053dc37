"""One nested estimate as six cards, each circuit a numbered box inside the next."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc

from qffnn._checks import Array
from qffnn.estimators import Ripe
from qffnn.estimators.amplitude import grid_size, sample_amplitude
from qffnn.estimators.histories import TableSizes
from qffnn.estimators.nesting import plan_amplification
from qffnn.estimators.ripe import NORM_SHARE
from qffnn.figures._sheet import WIDTH, box, sheet, write
from qffnn.figures.plots import PALE_BLUE, PALE_GREY, PALE_ORANGE, arrow
from qffnn.figures.style import BLUE, GREEN, GREY, INK, RED
from qffnn.tree import qubits_for
from qffnn.weights import ImplicitWeights

_FILLS = {1: PALE_ORANGE, 2: PALE_GREY, 3: "#CDEBDD", 4: "#F3D9E8", 5: PALE_BLUE, 6: PALE_GREY}
_WIRE_START, _GATE_HEIGHT = 66, 22


class Estimate(NamedTuple):
    """All that happens in one nested estimate."""

    angle: float
    measuring: int  # queries
    rounds: int
    length: float
    scale: float
    chance: float
    grid: int
    answers: Array  # one for each run
    truth: float
    tolerance: float

    @property
    def queries(self) -> tuple[int, int, int]:
        """In RIPE's trial, in a run, and in all the runs."""
        trial = 2 * self.rounds + 1
        run = (2 * self.grid - 1) * trial
        return trial, run, len(self.answers) * run


def follow(weights: ImplicitWeights, a: Array, ripe: Ripe, rng: np.random.Generator) -> Estimate:
    """Estimate row 0 times `a`, with each reading from its law. A test holds it to the circuits."""
    table, units = weights.rows.history(0)
    row, angles = np.tensordot(table, units), []
    if not (row.any() and a.any()):
        raise ValueError("a zero vector has no state, so there is no estimate to draw")
    spread = np.linalg.norm(table) * np.sqrt(2 ** sum(map(qubits_for, table.shape)))
    theta = np.arcsin(min(1, np.linalg.norm(row) / spread))

    def read(members: Array, grid: int, repeats: int) -> Array:
        chance = sample_amplitude(np.sin(theta) ** 2, grid, repeats, rng=rng)
        angles.append(float(np.arcsin(np.sqrt(chance[0]))))
        return np.array(angles[-1:])

    tables = cast(TableSizes, weights.rows.tables)
    only_row_0 = tables._replace(x_norms=tables.x_norms[:1])
    plan = plan_amplification(only_row_0, read, ripe.epsilon / 3, ripe.gamma * NORM_SHARE)
    rounds, length, measuring = int(plan.rounds[0]), float(plan.norms[0]), int(plan.queries[0])
    scale = length * float(np.linalg.norm(a))
    grid = 2 ** int(np.ceil(np.log2(grid_size(2 * ripe.epsilon / 3 / (2 * scale)))))
    cosine = row @ a / (np.linalg.norm(row) * np.linalg.norm(a))
    chance = float(np.clip((1 - np.sin((2 * rounds + 1) * theta) * cosine) / 2, 0, 1))
    answers = scale * (1 - 2 * sample_amplitude(chance, grid, size=ripe.n_repeats, rng=rng))
    truth = float(weights.rows.inner(a[None])[0, 0])
    tolerance = float(ripe.tolerance(truth))
    return Estimate(
        angles[-1], measuring, rounds, length, scale, chance, grid, answers, truth, tolerance
    )


def draw(estimate: Estimate) -> Figure:
    trial, run, total = estimate.queries
    cards = [
        (_row_trial, 142, "The row's trial", "1 query"),
        (_measurement, 148, "Measure its angle", f"{estimate.measuring:,} queries a batch"),
        (_loader, 142, "Amplify it", f"$2k + 1$ = {trial} queries"),
        (_comparison, 170, "RIPE's trial", f"still {trial} queries"),
        (_run, 148, "One run", f"$(2G - 1)$ × {trial} = {run:,} queries"),
        (_median, 168, "The median", f"$Q$ × {run:,} = {total:,} queries"),
    ]
    fig, ax = sheet(
        "One nested estimate in six steps. 1: the row's trial loads the history, in one query. "
        f"2: measuring its angle gives the rounds, k = {estimate.rounds}, and an effective norm. "
        f"3: the row's loader is that trial and its rounds, {trial} queries. 4: RIPE's trial puts "
        "the loader on one branch and the input on the other. "
        "5: a run of amplitude estimation uses RIPE's "
        f"trial {2 * estimate.grid - 1} times. 6: the answer is the median of "
        f"{len(estimate.answers)} runs, which take {total:,} queries.",
        height=sum(height + 8 for _, height, _, _ in cards) - 6,
    )
    top = 1
    for number, (contents, height, name, cost) in enumerate(cards, start=1):
        box(ax, (1, WIDTH - 1), (top, top + height), "white")
        box(ax, (1, WIDTH - 1), (top, top + 28), _FILLS[number])
        _badge(ax, 17, top + 14, number)
        write(ax, 33, top + 19, name, weight="bold")
        write(ax, WIDTH - 9, top + 19, cost, ha="right")
        contents(ax, top + 28, estimate)
        top += height + 8
    return fig


def _row_trial(ax: Axes, top: float, estimate: Estimate) -> None:
    tag, entry = _wires(ax, top + 20, ["tag", "$i$"], end=250)
    _gate(ax, 105, 38, [tag], "$U_X$")
    _control(ax, 160, tag, entry, "D", "white")
    _gate(ax, 160, 38, [entry], "$U_a$")
    _gate(ax, 213, 28, [tag], "$H$")
    _lines(ax, 260, tag + 5, ["Tag 0 holds the row,", "with amplitude sin θ.", "The rest is junk."])
    lines = [
        "Each term has a tag. $U_X$ loads its coefficient,",
        "and $U_a$ its direction. $H$ adds the terms up.",
    ]
    _lines(ax, 9, top + 85, lines, spacing=20)


def _measurement(ax: Axes, top: float, estimate: Estimate) -> None:
    x, y, radius = 44, top + 110, 84
    ax.plot([x, x, x + radius], [y - radius - 10, y, y], color=GREY, linewidth=0.9)
    ax.add_patch(Arc((x, y), 2 * radius, 2 * radius, theta1=-104, theta2=0, color=GREY, lw=0.6))
    for k in range(estimate.rounds + 2):
        angle, too_far = (2 * k + 1) * estimate.angle, k > estimate.rounds
        across, up = np.cos(angle), np.sin(angle)
        colour = RED if too_far else BLUE
        width = 2.2 if k == estimate.rounds else 0.8
        arrow(ax, (x, y), (x + radius * across, y - radius * up), colour, lw=width, shrinkA=0)
        name, out = f"{2 * k + 1}θ" if k else "θ", radius + 12
        if estimate.rounds < 4 or k in (0, estimate.rounds):  # more names would overlap
            write(ax, x + out * across, y - out * up + 5, name, ha="center", color=colour)
    kappa = np.sin((2 * estimate.rounds + 1) * estimate.angle)
    lines = [
        f"Estimation finds θ ≈ {np.degrees(estimate.angle):.0f}°.",
        f"To stay short of 90°, take $k$ = {estimate.rounds}.",
        f"That gives the amplitude κ ≈ {kappa:.2f}.",
        f"The effective norm is {estimate.length:.2f}.",
    ]
    _lines(ax, 160, top + 30, lines, spacing=22)


def _loader(ax: Axes, top: float, estimate: Estimate) -> None:
    wires = _wires(ax, top + 20, ["tag", "$i$"], end=WIDTH - 9)
    _gate(ax, 104, 32, wires, "", part=1)
    names = [f"round {k + 1}" for k in range(estimate.rounds)]
    names = names if len(names) <= 2 else [f"this round, {len(names)} times over"]
    span = 296 / max(1, len(names))
    for k, name in enumerate(names):
        left = 124 + k * span
        for flip, use, label in [(0.12, 0.365, "back"), (0.61, 0.855, "")]:
            _gate(ax, left + flip * span, 20, wires, "±")
            _gate(ax, left + use * span, 40, wires, label, part=1)
        ends, under = (left + 7, left + span - 2), wires[-1] + 18
        ax.plot(np.repeat(ends, 2), [under - 4, under, under, under - 4], color=GREY, lw=0.9)
        write(ax, sum(ends) / 2, under + 15, name, ha="center")
    write(ax, 9, top + 105, "Amplify the row from sin θ to κ. Each ± flips signs.")


def _comparison(ax: Axes, top: float, estimate: Estimate) -> None:
    branch, tag, entry = _wires(ax, top + 20, ["branch", "tag", "$i$"], end=304)
    _gate(ax, 97, 26, [branch], "$H$")
    _control(ax, 142, branch, tag, "o", "white")
    _gate(ax, 142, 40, [tag, entry], "", part=3)
    _control(ax, 212, branch, entry, "o", INK)
    _gate(ax, 212, 60, [entry], "load $a$")
    _gate(ax, 272, 26, [branch], "$H$")
    _lines(ax, 314, branch + 5, ["It reads 1", "with chance", f"$p$ = {estimate.chance:.3f}."])
    lines = [
        "Compare the row with the input $a$, by interference.",
        "Loading $a$ is not counted separately.",
    ]
    _lines(ax, 9, top + 113, lines, spacing=20)


def _run(ax: Axes, top: float, estimate: Estimate) -> None:
    count, rest = _wires(ax, top + 20, ["count", "others"], end=376, spacing=34)
    _gate(ax, 102, 26, [count], "$H$")
    _gate(ax, 102, 32, [rest], "", part=4)
    _control(ax, 226, count, rest, "D", "white")
    _gate(ax, 226, 194, [rest], "up to $G - 1$ rounds of", part=4)
    _gate(ax, 326, 66, [count], "Fourier")
    write(ax, 381, count + 5, "read")
    scale = f"$S$ = {estimate.length:.2f} × $\\|a\\|$ = {estimate.scale:.1f}"
    lines = [
        f"The scale {scale} calls for $G$ = {estimate.grid}.",
        "The run estimates $p$ as $\\tilde p$, and answers $S\\,(1 - 2\\tilde p)$.",
    ]
    _lines(ax, 9, top + 90, lines, spacing=20)


def _median(ax: Axes, top: float, estimate: Estimate) -> None:
    truth, axis = estimate.truth, top + 84
    reach = 1.25 * max(estimate.tolerance, *abs(estimate.answers - truth))

    def place(value: Any) -> Any:
        return WIDTH / 2 + (WIDTH / 2 - 14) * (value - truth) / reach

    band = place(truth - estimate.tolerance), place(truth + estimate.tolerance)
    box(ax, band, (top + 10, axis), GREEN, alpha=0.15, linewidth=0)
    ax.plot([14, WIDTH - 14], [axis, axis], color=GREY, linewidth=0.9)
    ax.plot([WIDTH / 2] * 2, [top + 10, axis], "--", color=INK, linewidth=1)
    write(ax, WIDTH / 2 - 12, top + 26, "truth", ha="right")
    write(ax, band[1] - 5, top + 26, "tolerance", ha="right")
    half_turn = np.linspace(0, np.pi, estimate.grid // 2 + 1)
    for value in estimate.scale * np.cos(half_turn):
        if abs(value - truth) < reach:
            ax.plot([place(value)] * 2, [axis, axis + 5], color=GREY, linewidth=0.9)
    for value in (truth - estimate.tolerance, truth, truth + estimate.tolerance):
        write(ax, place(value), axis + 19, _signed(value), ha="center")
    for value, count in Counter(estimate.answers.round(9)).items():
        heights = axis - 6 - 10 * np.arange(count)
        ax.plot([place(value)] * count, heights, "o", color=BLUE, markersize=6)
    runs, answer = len(estimate.answers), _signed(np.median(estimate.answers))
    write(ax, 9, top + 128, f"Each dot is a run. The median of $Q$ = {runs} is $s$ = {answer}.")


def _signed(value: float) -> str:
    return f"{value:.2f}".replace("-", "−")


def _wires(ax: Axes, top: float, names: list[str], end: float, spacing: int = 28) -> list[float]:
    heights = [top + spacing * row for row in range(len(names))]
    for name, y in zip(names, heights, strict=True):
        write(ax, _WIRE_START - 4, y + 5, name, ha="right")
        ax.plot([_WIRE_START, end], [y, y], color=INK, linewidth=1)
        if name != "branch":  # Every other wire is several qubits.
            ax.plot([_WIRE_START + 5, _WIRE_START + 11], [y + 5, y - 5], color=INK, linewidth=1)
    return heights


def _gate(
    ax: Axes, x: float, width: float, wires: Sequence[float], label: str, part: int = 0
) -> None:
    """A box over `wires`. One that stands for the circuit of a card has its colour and number."""
    ys = wires[0] - _GATE_HEIGHT / 2 - 1, wires[-1] + _GATE_HEIGHT / 2 + 1
    box(ax, (x - width / 2, x + width / 2), ys, _FILLS.get(part, "white"), ec=INK, zorder=3)
    y = sum(ys) / 2
    text, badge = (x, y + 5), (x, y)
    if part and label and len(wires) > 1:
        text, badge = (x, y + 21), (x, y - 6)
    elif part and label:
        text, badge = (x - 11, y + 5), (x + width / 2 - 14, y)
    write(ax, *text, label, ha="center", zorder=4)
    if part:
        _badge(ax, *badge, part)


def _control(ax: Axes, x: float, wire: float, target: float, mark: str, fill: str) -> None:
    ax.plot([x, x], [wire, target], color=INK, linewidth=1.1)
    ax.plot(x, wire, mark, color=INK, mfc=fill, markersize=7, zorder=3)


def _badge(ax: Axes, x: float, y: float, number: int) -> None:
    ax.plot(x, y, "o", color=INK, markersize=13, zorder=4)
    write(ax, x, y + 5, str(number), ha="center", color="white", weight="bold", zorder=5)


def _lines(ax: Axes, x: float, top: float, lines: list[str], spacing: int = 18) -> None:
    for row, line in enumerate(lines):
        write(ax, x, top + spacing * row, line)
