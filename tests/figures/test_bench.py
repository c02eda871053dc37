"""The bench's scripts under Node, held to Qiskit, to `qffnn.circuits` and to their own exports."""

import json
import re
import shutil
import subprocess
from functools import cache
from html import unescape

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator, Statevector
from scipy.stats import chisquare

from qffnn import circuits
from qffnn.figures._scripts import joined
from qffnn.figures.bench import Bench, gate
from qffnn.weights import ImplicitWeights, Start

pytestmark = pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
MODULES = "bench/simulator.js", "bench/circuit.js", "bench/export.js"
LAST_STATE = "(({re, im}) => [[...re], [...im]])(statesOf(it).at(-1))"


def in_node(expression, values):
    """The expression's value for each `it` among the values."""
    call = f"console.log(JSON.stringify({json.dumps(values)}.map((it) => {expression})))"
    return json.loads(
        subprocess.check_output(["node"], input=joined(*MODULES, result=call), encoding="utf-8")
    )


def last_states(some):
    return [np.array(re) + 1j * np.array(im) for re, im in in_node(LAST_STATE, some)]


def setup_of(bench):
    return json.loads(unescape(re.search('data-setup="(.*?)"', bench._repr_html_())[1]))


def random_circuit(rng):
    """Its Grover rounds act on all but its first wires."""
    n = int(rng.integers(1, 9))
    trial = list(range(max(0, n - int(rng.integers(1, 4))), n))
    gates = []
    for kind in rng.choice(["H", "H", "X", "Z", "P", "Ry", "Ry", "swap", "load", "V", "F"], 12):
        size = {"swap": 2, "load": rng.integers(1, 4), "F": rng.integers(1, 5)}.get(kind, 1)
        wires = rng.permutation(trial if len(gates) < 3 else n).tolist()
        on = trial if kind == "V" else wires[: size + (kind == "H" and rng.random() < 0.3)]
        others = [it for it in wires if it not in on][: rng.integers(3)]
        made = {"kind": str(kind), "on": on, "where": {it: int(rng.integers(2)) for it in others}}
        vector = rng.normal(size=rng.integers(1, 2 ** len(on) + 1))
        vector[1:] *= rng.random(len(vector) - 1) < 0.7
        values = {"angle": rng.uniform(-360, 360), "vector": vector.tolist()}
        if kind != "swap" or len(on) == 2:
            gates.append(made | values | {"power": int(rng.integers(4))})
    return {"registers": [["i", n]], "gates": gates, "good": {trial[-1]: int(rng.integers(2))}}


def in_qiskit(circuit, wires, stop=None):
    """From Qiskit's gates, and the package's loader and Grover operator."""
    made = QuantumCircuit(len(wires))
    qubit = {wire: place for place, wire in enumerate(reversed(wires))}
    for it in circuit["gates"][:stop]:
        kind, on, angle = it["kind"], it["on"], np.radians(it["angle"])
        if not {*on, *it["where"]} <= qubit.keys():
            continue
        if kind == "V":
            first = [each["kind"] for each in circuit["gates"]].index("V")
            good = {on[::-1].index(wire): bit for wire, bit in circuit["good"].items()}
            trial = circuits.Trial(in_qiskit(circuit, on, first), good)
            U = np.linalg.matrix_power(Operator(circuits.grover_operator(trial)).data, it["power"])
        elif kind == "load":
            padded = np.pad(it["vector"], (0, 2 ** len(on) - len(it["vector"])))
            U = Operator(circuits.prepare_state(padded)).data
        elif kind in ("F", "swap"):
            U = (
                (library.QFTGate(len(on)) if kind == "F" else library.SwapGate())
                .to_matrix()
                .conj()
                .T
            )
        else:
            one = {"P": library.PhaseGate(angle), "Ry": library.RYGate(angle)}.get(kind)
            one = (one or getattr(library, f"{kind}Gate")()).to_matrix()
            U = np.kron(one, one) if len(on) == 2 else one
        for bit in it["where"].values():
            U = np.kron(np.diag([1 - bit, bit]), U) + np.kron(
                np.diag([bit, 1 - bit]), np.eye(len(U))
            )
        made.unitary(U, [qubit[wire] for wire in [*on[::-1], *it["where"]]])
    return made


@cache
def random_circuits():
    drawn = [random_circuit(np.random.default_rng(seed)) for seed in range(200)]
    return list(zip(drawn, last_states(drawn), strict=True))


def test_200_random_circuits_end_in_qiskits_state():
    for circuit, state in random_circuits():
        theirs = Statevector(in_qiskit(circuit, range(circuit["registers"][0][1]))).data
        np.testing.assert_allclose(state, theirs, atol=1e-9)


@pytest.mark.parametrize("export", ["asNumpy", "asQiskit"])
def test_exported_code_runs_and_ends_in_the_same_state(export):
    some, states = zip(*random_circuits(), strict=True)
    for program, state in zip(in_node(f"{export}(it)", some), states, strict=True):
        exec(program, namespace := {})
        np.testing.assert_allclose(namespace["psi"], state, atol=1e-7)


def test_shots_follow_their_law_and_collapse_the_state():
    circuit, state = next(
        it for it in random_circuits() if len(it[1]) == 32 and abs(it[1]).max() < 0.5
    )
    psi = state.reshape(4, 8)
    shots = """{ const state = statesOf(it.circuit).at(-1), chances = chancesOf(state, [2, 3, 4]);
        const readings = it.uniform.map((u) => shotFrom(chances, () => u));
        const { re, im } = collapsed(state, [2, 3, 4], readings[0]);
        return [readings, [...re], [...im]]; }"""
    uniform = np.random.default_rng(0).random(20_000).tolist()
    [(readings, re, im)] = in_node(shots, [{"circuit": circuit, "uniform": uniform}])
    law, counts = np.sum(abs(psi) ** 2, axis=0), np.bincount(readings, minlength=8)
    assert chisquare(counts[law > 1e-12], 20_000 * law[law > 1e-12]).pvalue > 0.001
    left = psi * (np.arange(8) == readings[0])
    np.testing.assert_allclose(
        re + 1j * np.array(im), left.ravel() / np.linalg.norm(left), atol=1e-12
    )


@pytest.fixture(scope="module")
def benches(code_cells, printed):
    """The set-up of each of the book's benches, by its name."""
    found = {}
    for chapter in (2, 3, 4, 5, 6, 14):
        for place, cell in enumerate(code_cells(chapter)):
            if cell.id.startswith("bench-"):
                before = printed(chapter, place + 1)
                call = cell.source[cell.source.rindex("Bench(") :]
                bench = eval(call, {"__builtins__": Lookup(before)})
                setup = setup_of(bench)
                found[setup["name"]] = setup
    return found


class Lookup(dict):
    def __init__(self, printed):
        self.printed = printed

    def __missing__(self, name):
        return __builtins__.get(name) or getattr(self.printed, name)


def test_each_chapters_opening_circuit_is_the_packages(benches):
    psi = dict(zip(benches, last_states([it["circuit"] for it in benches.values()]), strict=True))
    close = lambda ours, theirs: np.testing.assert_allclose(ours, theirs, atol=1e-9)  # noqa: E731
    pair, coin = QuantumCircuit(2), QuantumCircuit(1)
    pair.h(1), pair.cry(2 * np.arcsin(0.08**0.5), 1, 0), coin.ry(2 * np.arcsin(0.35**0.5), 0)
    close(psi["pair"], circuits.simulate(pair).data)
    rounds = benches["rounds"]["circuit"]
    rounds["gates"].append({"kind": "V", "on": [0, 1], "where": {}, "power": 3})
    amplified = circuits.amplify(circuits.Trial(pair, {0: 1}), 3).circuit
    close(last_states([rounds])[0], circuits.simulate(amplified).data)
    vector = benches["load"]["circuit"]["gates"][0]["vector"]
    close(psi["load"], circuits.simulate(circuits.prepare_state(vector)).data)

    ripe = circuits.inner_product_trial([1, 2, 3], [3, 1, 0])
    close(benches["trial"]["goal"]["state"], circuits.simulate(ripe.circuit).data)
    for name, trial in {"estimate": circuits.Trial(coin, {0: 1}), "ripe": ripe}.items():
        grids = benches[name]["grids"]
        moved = in_node("onGrid(...it)", [[benches[name]["circuit"], it] for it in grids.values()])
        assert moved == list(grids.values())
        for G, state in zip(map(int, grids), last_states(moved), strict=True):
            close(
                np.sum(abs(state.reshape(G, -1)) ** 2, 1), circuits.outcome_distribution(trial, G)
            )

    start = ImplicitWeights(Start(delta=[[1], [-1]], a=[[3, 0, 4], [0, 2, 0]]))
    row = circuits.weight_state_trial(start.rows.history(0))  # it pads the tag with a second qubit
    close(psi["row"][:4], row.state() * np.sqrt(2 * row.probability()))

    look_up, qram = circuits.qram_look_up([3, 0, 1, 2], 2), benches["qram"]["circuit"]
    qram["gates"][0] = {"kind": "H", "on": [6, 7], "where": {}}
    (ask_all := QuantumCircuit(look_up.num_qubits)).h([0, 1])
    close(last_states([qram])[0][:16], circuits.simulate(ask_all.compose(look_up)).data[:16])


def added(kind, on, where=None, **value):
    return {"kind": kind, "on": on, "where": where or {}, **value}


SOLUTIONS = {
    "make": [[added("Ry", [0], angle=-106)], [added("Ry", [0], angle=106), added("Z", [0])]],
    "erase": [[added("X", [0], {1: 1})], [added("Ry", [0], {1: 1}, angle=-180)]],
    "certain": [[added("V", [0], power=7)]],
    "three": [[added("Ry", [0], angle=71), added("H", [1], {0: 0})]],
    "trial": [[added("load", [1, 2], {0: 1}, vector=[3, 1, 0]), added("H", [0])]],
    "sign": [[added("Z", [0]), added("H", [0])], [added("H", [0]), added("X", [0])]],
}


def test_each_puzzle_takes_its_printed_solutions_and_none_that_lacks_a_gate(benches):
    assert SOLUTIONS.keys() == {name for name, it in benches.items() if it["goal"]}
    tries = []
    for name, solutions in SOLUTIONS.items():
        setup, given = benches[name], benches[name]["circuit"]["gates"]
        at = len(given) - setup["tail"]
        for gates in (it for whole in solutions for it in (whole, whole[1:], whole[:-1])):
            circuit = setup["circuit"] | {"gates": [*given[:at], *gates, *given[at:]]}
            tries.append([circuit, setup, gates in solutions])
    judge = "(checkCircuit(...it), isSolved(it[0], statesOf(it[0]).at(-1), it[1].goal))"
    assert in_node(judge, tries) == [it[2] for it in tries]


@pytest.mark.parametrize(
    ("gates", "words"),
    [
        (None, "no list"),
        ([None], "no gate"),
        ([added("constructor", [0])], "no gate"),
        ([added("H", [2])], "only 2 wires"),
        ([added("H", [0], {0: 1})], "wrong wires"),
        ([added("H", [0], {1: 2})], "damaged"),
        ([added("Ry", [0], angle="1); import os")], "angle"),
        ([added("V", [0, 1], power=10**9)], "power"),
        ([added("V", [0, 1])], "needs a trial"),
        ([added("load", [0], vector=[1, 2, 3])], "at most 2 entries"),
        ([added("load", [0], vector=[0, 0])], "zero vector"),
        ([added("H", [0], fixed=True)], "given"),
        ([added("H", [0])] * 41, "at most 40"),
    ],
)
def test_a_damaged_link_is_refused_in_words(benches, gates, words):
    refusal = "{ try { unpacked(...it) } catch (error) { return error.message } }"
    assert words in in_node(refusal, [[json.dumps({"gates": gates}), benches["tag"]]])[0]


@pytest.mark.parametrize(
    ("registers", "gates", "words"),
    [
        ({"a": 7, "b": 3}, [], "1 to 9 qubits"),
        ({"a": 1}, [gate("Y", "a")], "a gate must be one of"),
        ({"a": 1}, [gate("H", "b")], "a wire must be one of"),
        ({"a": 1}, [gate("Ry", "a", np.nan)], "an angle"),
        ({"a": 1}, [gate("V", "a")], "need `good`"),
        ({"a": 1}, [gate("load", "a", [1, 2, 3])], "up to 2 entries"),
        ({"a": 1, "b": 1}, [gate("X", "a", where={"b": 2})], "cannot hold 2"),
    ],
)
def test_a_bench_that_cannot_be_is_refused(registers, gates, words):
    with pytest.raises(Exception, match=words):
        Bench("b", "Alt.", registers, gates)
