"""A bench's circuit in the form that its script takes, which `simulator.js` describes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qffnn._checks import LimitError, one_of, real_array, whole_number

KINDS = ("H", "X", "Z", "P", "Ry", "swap", "load", "V", "F")
MOST_QUBITS, MOST_GATES, MOST_ROUNDS, WIDEST_LAST = 9, 40, 32, 3

Registers = Mapping[str, int | list[str]]


class Wires:
    """Numbers the wires from the top. "i" names a register's, and "i0" its lowest bit's."""

    def __init__(self, registers: Registers) -> None:
        self.sizes: dict[str, int] = {}
        self.labels: dict[str, list[str]] = {}
        self._named: dict[str, list[int]] = {}
        self.count = 0
        for name, given in registers.items():
            if isinstance(given, list):
                self.labels[name] = given
            size = len(given) if isinstance(given, list) else given
            self.sizes[name] = size = whole_number(size, f"the size of {name}")
            if not str(name).isidentifier():
                raise ValueError(f"name a register as you would a variable, and not {name!r}")
            self._named[name] = wires = list(range(self.count, self.count + size))
            self._named |= {f"{name}{bit}": [wire] for bit, wire in enumerate(reversed(wires))}
            self._named |= {
                it: [w] for it, w in zip(self.labels.get(name, ()), wires, strict=False)
            }
            self.count += size
        if not 0 < self.count <= MOST_QUBITS:
            raise LimitError(f"a bench has 1 to {MOST_QUBITS} qubits, and this has {self.count}")

    def of(self, names: str) -> list[int]:
        return [w for it in names.split() for w in self._named[one_of(it, "a wire", self._named)]]

    def bits(self, values: Mapping[str, int]) -> dict[int, int]:
        found: dict[int, int] = {}
        for name, value in values.items():
            if whole_number(value, name, 0) >> len(wires := self.of(name)):
                raise ValueError(f"{name} has {len(wires)} qubits, and cannot hold {value}")
            found |= {wire: value >> bit & 1 for bit, wire in enumerate(reversed(wires))}
        return found


def written(gate: Mapping[str, Any], wires: Wires) -> dict[str, Any]:
    kind, value = one_of(gate["kind"], "a gate", KINDS), gate["value"]
    on, where = wires.of(gate["on"]), wires.bits(gate["where"])
    if not on or len({*on, *where}) < len(on) + len(where) or (kind == "swap" and len(on) != 2):
        raise ValueError(f"{kind} cannot act on {gate['on']!r} with the controls {gate['where']}")
    found: dict[str, Any] = {"kind": kind, "on": on, "where": where}
    if kind in ("P", "Ry"):
        found["angle"] = float(real_array(value, "an angle", 0))
        if abs(found["angle"]) > 360:
            raise ValueError(f"an angle lies between −360 and 360 degrees, got {value}")
    elif kind == "V":
        found["power"] = whole_number(1 if value is None else value, "a power", 0)
        if found["power"] > MOST_ROUNDS:
            raise LimitError(f"one gate holds at most {MOST_ROUNDS} Grover rounds, got {value}")
    elif kind == "load":
        found["vector"] = (vector := real_array(value, "a vector", 1)).tolist()
        if len(vector) > 2 ** len(on) or not np.any(vector):
            raise ValueError(
                f"{gate['on']} loads a non-zero vector of up to {2 ** len(on)} entries"
            )
    return found | {key: gate[key] for key in ("name", "fixed") if gate[key]}
