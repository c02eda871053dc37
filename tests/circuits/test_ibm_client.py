"""The estimators through IBM's own client, in its local mode: no account and no network."""

import warnings

import numpy as np
import pytest
from qiskit.transpiler import generate_preset_pass_manager

from qffnn import Network, train
from qffnn.circuits import (
    CircuitRipe,
    CircuitTaperedRipe,
    HadamardTest,
    count_jobs,
    inner_product_trial,
)

runtime = pytest.importorskip("qiskit_ibm_runtime")
aer = pytest.importorskip("qiskit_aer")
from qiskit_ibm_runtime.fake_provider import FakeManilaV2  # noqa: E402
from qiskit_ibm_runtime.utils import validate_isa_circuits  # noqa: E402

X = np.array([[0.6, 0.8], [-0.5, 0.1], [0.6, 0.8]])  # one row comes twice


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "estimator", [HadamardTest(), CircuitRipe(6), CircuitTaperedRipe(6, smallest_grid=3)]
)
def test_each_estimator_evaluates_and_trains_on_a_fake_chip(estimator, monkeypatch):
    backend, sent = FakeManilaV2(), []
    sampler = runtime.SamplerV2(mode=backend)

    def run(pubs, submit=sampler.run):
        validate_isa_circuits([circuit for circuit, _, _ in pubs], backend.target)
        sent.append(pubs)
        return submit(pubs)

    monkeypatch.setattr(sampler, "run", run)
    manager = generate_preset_pass_manager(1, backend, seed_transpiler=0)
    estimator.set_params(sampler=sampler, pass_manager=manager)
    network = Network([2, 1, 1], rng=0)
    network.layers[0].bias += np.pi / 10  # or a chance estimate of 0 would leave nothing to send
    targets, before = [[0.5]], network.evaluate(X)
    expected = count_jobs(network, X, estimator).jobs
    assert np.isfinite(network.evaluate(X, estimator, 0)).all() and len(sent) == expected == 2
    train(network, X[:1], targets, estimator, batch_size=1, n_iter=1, learning_rate=0.1, rng=0)
    assert len(sent) == 5 and (network.evaluate(X) != before).all()


@pytest.mark.parametrize(
    "estimator",
    [HadamardTest(0.1, 1e-9), CircuitRipe(0.5, 1e-9), CircuitTaperedRipe(0.7, 1e-5, 3)],
)
def test_on_a_perfect_backend_the_contract_is_kept(estimator):
    estimator.set_params(sampler=runtime.SamplerV2(mode=aer.AerSimulator()))
    (forward,) = Network([2, 1], rng=0).passes(X * [[2], [1], [2]], estimator, 0)
    exact = forward.products[0].exact
    assert (abs(forward.z - exact) <= estimator.tolerance(exact)).all()


def test_the_chapters_lines_evaluate_a_network(code_cells):
    (cell,) = (cell for cell in code_cells("on-a-device") if "SamplerV2(mode=" in cell.source)
    names = {}
    exec(cell.source, names)
    network, flower = Network([4, 2, 3], rng=0), [[1, -0.5, 1, 0.5]]
    estimator = HadamardTest(0.2, **names["chip"])
    assert network.evaluate(flower, estimator) == pytest.approx(network.evaluate(flower), abs=0.5)


def test_the_chapters_switch_sends_the_jobs_to_the_least_busy_chip(code_cells, monkeypatch):
    (cell,) = (cell for cell in code_cells("on-a-device") if "least_busy" in cell.source)
    service, chosen, names = runtime.QiskitRuntimeService(channel="local"), FakeManilaV2(), {}
    monkeypatch.setattr(service, "backends", lambda *_, **__: [chosen])
    monkeypatch.setattr(runtime, "QiskitRuntimeService", lambda: service)
    exec(cell.source.replace("real_chip = False", "real_chip = True"), names)
    sampler, manager = names["chip"]["sampler"], names["chip"]["pass_manager"]
    assert sampler.backend() is chosen
    assert manager.run(inner_product_trial(*X[:2]).circuit).num_qubits == chosen.num_qubits
    assert HadamardTest(**names["chip"]).sample(*X[:2], rng=0) == pytest.approx(-0.22, abs=0.3)


def seeded_by_option():
    return runtime.SamplerV2(aer.AerSimulator(), {"simulator": {"seed_simulator": 7}})


def older_on_a_seeded_simulator():
    from qiskit_ibm_runtime.server_side import SamplerV2

    with warnings.catch_warnings(action="ignore"):  # it is deprecated
        return SamplerV2(aer.AerSimulator(seed_simulator=7))


@pytest.mark.parametrize("make", [seeded_by_option, older_on_a_seeded_simulator])
def test_a_seeded_client_gives_a_warning(make):
    test = HadamardTest(sampler=make())
    with pytest.warns(RuntimeWarning, match="repeats its random draws"):
        [test.sample(X[0], X[1], rng=rng) for rng in (0, 1)]
