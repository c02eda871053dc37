"""A circuit that the reader builds, steps through and measures, simulated in the browser."""

import json
from collections.abc import Mapping, Sequence
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import LimitError, one_of, real_array
from qffnn.figures._scripts import joined
from qffnn.figures.bench._circuit import KINDS, MOST_GATES, WIDEST_LAST, Registers, Wires, written
from qffnn.figures.bench._still import still

__all__ = ["Bench", "gate"]

_VIEWS = ("circuit", "amplitudes", "arrow", "shots", "rotations", "ripe")
_SHARED = ("keeping.js", "slider.js", "parts.js", "typed-vector.js", "own_vectors/law.js")
_MODULES = "simulator circuit export board inspector views by-hand measuring element"


def gate(
    kind: str,
    on: str,
    value: ArrayLike | None = None,
    where: Mapping[str, int] | None = None,
    *,
    name: str = "",
    fixed: bool = False,
) -> dict[str, Any]:
    """One gate of a `Bench`.

    Parameters
    ----------
    kind : str
        "H", "X", "Z", "P" (a phase), "Ry", "swap", "load", "V" (Grover rounds) or "F" (Fourier).
    on : str
        Registers such as "i", or single bits such as "i0", the lowest. Part several with spaces.
    value : float or array-like, optional
        The angle in degrees, the vector to load, or the number of rounds.
    where : mapping, optional
        Its controls, as in ``{"branch": 1}``.
    name : str
        What to call a loaded vector.
    fixed : bool
        Whether it is given, so that the reader cannot change it.
    """
    about = {"kind": kind, "on": on, "value": value, "where": where or {}}
    return about | {"name": name[:12], "fixed": fixed}


class Bench:
    """A circuit of up to 9 qubits and 40 gates. Make it a cell's last expression.

    The output carries its own script, so it needs no kernel, network or file of the book's.

    Parameters
    ----------
    name : str
        Tells it from the page's other benches, in a link.
    alt : str
        What the opening circuit is, in words.
    registers : mapping
        Each one's number of qubits, from the top. The last has at most 3, and gives psi its
        columns. One that is given a list of names for its qubits is shown in bits.
    gates : sequence
        The opening circuit, from `gate`.
    offer : str
        The kinds of gate that the reader may add, parted by spaces.
    show : str
        Any of "circuit", "amplitudes", "arrow", "shots", "rotations" (a loader can be opened up)
        and "ripe". Without the circuit, a button turns the first qubit.
    good : mapping, optional
        The reading that counts as success. Grover rounds need it.
    grids : sequence of int
        Wraps the gates in amplitude estimation, with the counting register g. The first is shown.
    measure : str, optional
        The register that is read at first.
    step : int, optional
        How many gates have acted at first. By default, all.
    only : str
        The wires that the reader's gates may act on. By default, any.
    tail : int
        How many gates stay after one that the reader adds.
    goal : array-like or tuple, optional
        Makes it a puzzle: the state to make, or a register, its reading and the least chance of it.

    Examples
    --------
    >>> gates = [gate("H", "branch"), gate("X", "i", where={"branch": 1})]
    >>> Bench("pair", "A Hadamard and a CNOT.", {"branch": 1, "i": 1}, gates, offer="H X Ry")
    <Bench pair: A Hadamard and a CNOT.>
    """

    def __init__(
        self,
        name: str,
        alt: str,
        registers: Registers,
        gates: Sequence[Mapping[str, Any]] = (),
        *,
        offer: str = "",
        show: str = "circuit amplitudes",
        good: Mapping[str, int] | None = None,
        grids: Sequence[int] = (),
        measure: str | None = None,
        step: int | None = None,
        only: str = "",
        tail: int = 0,
        goal: ArrayLike | tuple[str, int, float] | None = None,
    ) -> None:
        self._name, self._alt = name, alt
        on_grids = {G: _circuit(*_estimating(registers, gates, G), good) for G in grids}
        opening = _estimating(registers, gates, grids[0]) if grids else (registers, gates)
        circuit, wires = _circuit(*opening, good), Wires(opening[0])
        sizes, n_gates = wires.sizes, len(circuit["gates"])
        views = [one_of(it, "a view", _VIEWS) for it in show.split()]
        kinds = [one_of(it, "an offer", set(KINDS) - {"swap"}) for it in offer.split()]
        rounds = [it["on"] for it in circuit["gates"] if it["kind"] == "V"]
        if (rounds or "V" in kinds) and not good:
            raise ValueError("Grover rounds need `good`, the reading that counts as success")
        if any(it != wires.of(" ".join(registers)) for it in rounds):
            raise ValueError(f"a Grover round acts on the whole trial: {' '.join(registers)!r}")
        if "arrow" in views and not good and wires.count > 1:
            raise ValueError("an arrow shows one qubit, or else a trial, which needs `good`")
        if "amplitudes" in views and [*sizes.values()][-1] > WIDEST_LAST:
            raise LimitError(
                f"the last register is shown as columns, for up to {WIDEST_LAST} qubits"
            )
        if step is not None and step not in range(n_gates + 1):
            raise ValueError(f"step must be a whole number from 0 to {n_gates}, got {step!r}")
        self._setup = {
            "name": name,
            "circuit": circuit,
            "grids": on_grids,
            "offer": kinds,
            "show": views,
            "open": wires.of(only),
            "tail": tail,
            "step": n_gates if step is None else step,
            "measure": one_of(measure or next(iter(sizes)), "measure", sizes),
            "goal": _goal(goal, wires),
        }
        self._still = still(alt, circuit)

    def _repr_html_(self) -> str:
        style = files(__name__).joinpath("style.css").read_text(encoding="utf-8")
        script = joined(*_SHARED, *(f"bench/{it}.js" for it in _MODULES.split()))
        name = escape(self._name)
        # JupyterLab would otherwise take the keys for its own shortcuts.
        return (
            f'<div class="qffnn-bench mathjax_ignore" data-circuit="{name}" role="group"'
            f' aria-label="{escape(self._alt)}" data-lm-suppress-shortcuts="true">'
            f'<qffnn-bench id="bench-{name}" data-setup="{escape(json.dumps(self._setup))}">'
            f'</qffnn-bench><div class="still">{self._still}</div></div><style>{style}</style>'
            f'<script>if (!customElements.get("qffnn-bench")) {script}</script>'
        )

    def __repr__(self) -> str:
        return f"<Bench {self._name}: {self._alt}>"


def _circuit(
    registers: Registers, gates: Sequence[Mapping[str, Any]], good: Mapping[str, int] | None
) -> dict[str, Any]:
    if len(gates) > MOST_GATES:
        raise LimitError(f"a bench holds at most {MOST_GATES} gates, got {len(gates)}")
    wires = Wires(registers)
    found = [written(it, wires) for it in gates]
    shape = {"registers": [*wires.sizes.items()], "labels": wires.labels}
    return shape | {"gates": found, "good": wires.bits(good or {})}


def _estimating(
    registers: Registers, trial: Sequence[Mapping[str, Any]], grid: int
) -> tuple[Registers, Sequence[Mapping[str, Any]]]:
    if grid not in (2, 4, 8, 16, 32, 64):
        raise ValueError(f"a grid must be a power of two from 2 to 64, got {grid!r}")
    bits = int(grid).bit_length() - 1
    if "g" in registers:
        raise ValueError("g is the counting register, so call the trial's something else")
    rounds = [gate("V", " ".join(registers), 2**bit, {f"g{bit}": 1}) for bit in range(bits)]
    return {"g": bits, **registers}, [*trial, gate("H", "g"), *rounds, gate("F", "g")]


def _goal(goal: Any, wires: Wires) -> dict[str, Any] | None:
    if goal is None:
        return None
    if isinstance(goal[0], str):
        wires.bits({one_of(goal[0], "a goal's register", wires.sizes): goal[1]})
        return dict(zip(("register", "reads", "chance"), goal, strict=True))
    state = real_array(np.ravel(goal), "a goal", 1)
    if len(state) != 2**wires.count or not state.any():
        raise ValueError(f"a goal is a non-zero state with {2**wires.count} amplitudes")
    return {"state": (state / np.linalg.norm(state)).tolist()}
