"""Jobs: their limits, their count beforehand, and what is left when one fails."""

import pickle
from concurrent.futures import CancelledError
from types import SimpleNamespace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import BitArray, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import generate_preset_pass_manager
from sklearn.exceptions import NotFittedError

from qffnn import Exact, LimitError, Network, QuantumMLPClassifier, train
from qffnn.circuits import (
    CircuitRipe,
    CircuitTaperedRipe,
    HadamardTest,
    JobError,
    count_jobs,
    limits,
)
from qffnn.circuits.jobs import Request, run_jobs
from qffnn.circuits.replay import coin
from qffnn.datasets import load_iris
from qffnn.estimators import Estimator
from qffnn.experiments import paper

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

X = np.array([[0.5, 0.25], [-0.5, -0.3], [0.3, -0.6], [-0.1, 0.4]])
Y = np.array([0, 1, 0, 1])


class Service:
    """Takes jobs as IBM's client does, and keeps a log. Bits are noise unless it `simulates`."""

    def __init__(self, fails=None, error=None, simulates=False):
        self.fails, self.error, self.log, self.shots = fails, error or OSError("it broke"), [], []
        self._rng = np.random.default_rng(0)
        self._sampler = StatevectorSampler(seed=self._rng) if simulates else None

    def run(self, pubs):
        (shots,) = {shots for _, _, shots in pubs}
        self.shots.append(sum(shots * (1 if v is None else len(v)) for _, v, _ in pubs))
        number = len(self.shots)
        self.log.append(f"run {number}")

        def result():
            self.log.append(f"wait {number}")
            if number == self.fails:
                raise self.error
            return self._sampler.run(pubs).result() if self._sampler else map(self._noise, pubs)

        return SimpleNamespace(
            result=result,
            job_id=lambda: f"id-{number}",
            cancel=lambda: self.log.append(f"cancel {number}"),
        )

    def _noise(self, pub):
        circuit, values, shots = pub
        shape = (shots, 1) if values is None else (len(values), shots, 1)
        bits = self._rng.integers(2**circuit.num_clbits, size=shape, dtype=np.uint8)
        return SimpleNamespace(data=SimpleNamespace(reading=BitArray(bits, circuit.num_clbits)))


@pytest.mark.parametrize("with_coins", [False, True])
def test_a_schedule_meets_every_need_within_every_limit(with_coins):
    rng = np.random.default_rng(0)
    for _ in range(60):
        n = rng.choice([1, 2, 30, 300])
        needed = np.ceil(10 ** rng.uniform(0, rng.uniform(0, 7.5), n)).astype(int)
        sizes = np.column_stack([10 ** rng.uniform(2, 6, n), 10 ** rng.uniform(-3.3, -0.5, n)])
        shots, jobs = limits.schedule(needed, sizes, with_coins)
        given = shots * np.bincount(np.concatenate(jobs))
        assert (given >= needed).all() and given.sum() <= 1.2 * needed.sum()
        for runs in jobs:
            assert shots * len(runs) + with_coins * 2 * max(shots, 128) <= 10**7
            assert sizes[runs, 0].sum() <= 26.8e6 and shots * sizes[runs, 1].sum() <= 3 * 3600


def test_iris_takes_a_job_a_layer_and_little_padding():
    x_train, y_train, x_test, _ = load_iris()
    network, service = paper.iris_model().fit(x_train, y_train).network_, Service()
    test = HadamardTest(sampler=service)
    (forward,) = network.passes(x_test, test, 0)
    for sent, products in zip(service.shots, forward.products, strict=True):
        assert 1 <= sent / test.costs(products).sum() <= 1.25


def test_a_large_block_is_split_and_all_sent_before_any_wait():
    service = Service()
    HadamardTest(8e-4, sampler=service).sample([1, 0], [0, 1])
    assert service.log == ["run 1", "run 2", "wait 1", "wait 2"]
    assert max(service.shots) <= 10**7 < sum(service.shots)


def test_readings_find_their_way_back_from_several_jobs(monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOB_SHOTS", 450)
    monkeypatch.setattr(limits, "MAX_RUN_SHOTS", 32)

    def spelling(number):
        circuit = QuantumCircuit(2)
        circuit.x([qubit for qubit in (0, 1) if number >> qubit & 1])
        return lambda: circuit

    angles, shots = np.pi * np.array([[1], [0], [1]]), np.array([150, 1, 99])
    requests = [
        Request(spelling(2), [0, 1], 70),
        Request(coin, [0], shots, angles),
        Request(spelling(3), [0, 1], 205),
    ]
    service = Service(simulates=True)
    found = run_jobs(requests, service, None, np.random.default_rng(0))
    assert [f.tolist() for f in found] == [[2] * 70, [1] * 150 + [0] + [1] * 99, [3] * 205]
    assert len(service.shots) > 2 and max(service.shots) <= 450


def test_what_would_be_refused_is_not_sent(monkeypatch):
    service, network = Service(), Network([2, 2], rng=0)
    narrow = generate_preset_pass_manager(0, GenericBackendV2(2))
    with pytest.raises(LimitError, match="qubits could not be compiled"):
        network.evaluate(X, CircuitRipe(sampler=service, pass_manager=narrow))
    with pytest.raises(LimitError, match="shots, and the limit is 1e"):
        network.evaluate(X, HadamardTest(1e-5, sampler=service))
    monkeypatch.setitem(limits.MAX_CIRCUIT_GATES, "two-qubit", 300)
    small_then_large = [[0.01, 0], [1, 1]]
    for ask in (network.evaluate, lambda x, estimator: count_jobs(network, x, estimator)):
        with pytest.raises(LimitError, match="two-qubit gates, and the limit is 300"):
            ask(small_then_large, CircuitRipe(sampler=service))
    assert service.log == []


ESTIMATORS = [HadamardTest(), CircuitRipe(3), CircuitTaperedRipe(3, smallest_grid=3)]


@pytest.mark.parametrize("weights", ["explicit", "implicit"])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_count_of_one_layer_is_what_is_then_sent(estimator, weights):
    network, service = Network([2, 2], rank=1, weights=weights, rng=0), Service()
    estimator = type(estimator)(**estimator.get_params() | {"sampler": service})
    x = [X[0], X[1], X[0], [0, 0]]
    for jobs_so_far in range(3):  # the first two toss coins
        count = count_jobs(network, x, estimator)
        assert len(service.shots) == jobs_so_far
        network.evaluate(x, estimator, 0)
        assert (count.jobs, count.shots) == (1, service.shots[-1])
    assert count.needed <= count.shots <= 1.2 * count.needed


def test_the_count_of_a_step_takes_a_list_and_changes_nothing():
    network, service = Network([2, 3, 2], weights="implicit", rng=0), Service(simulates=True)
    test, targets, before = HadamardTest(sampler=service), network.targets(Y), pickle.dumps(network)
    assert count_jobs(network, X, Exact(), targets) == (0, 0, 0)
    assert count_jobs(network, X, [test, Exact()], targets).jobs == 1
    assert count_jobs(network, X, [Exact(), test], targets).jobs == 2
    assert count_jobs(network, X, test, targets, backward_estimator=Exact()).jobs == 2
    assert pickle.dumps(network) == before

    network = Network([2, 3, 2], rng=0)
    count = count_jobs(network, X, test, targets)
    train(network, X, targets, test, batch_size=4, n_iter=1, learning_rate=0.1, rng=0)
    assert count.jobs == len(service.shots) == 3
    assert count.shots == pytest.approx(sum(service.shots), rel=0.15)
    with pytest.raises(ValueError, match="a list of 2"):
        count_jobs(network, X, [test])


def test_the_count_includes_the_jobs_that_measure_norms():
    aer = pytest.importorskip("qiskit_aer.primitives")
    network, service = Network([2, 1], rank=1, weights="implicit", rng=0), Service()
    service._sampler = aer.SamplerV2()
    ripe = CircuitRipe(2, peek=False, nested=True, sampler=service)
    count = count_jobs(network, X[:1], ripe)
    network.evaluate(X[:1], ripe, 0)
    assert count.jobs == len(service.shots) > 1
    assert count.shots == sum(service.shots)


@pytest.mark.parametrize("error", [OSError("the fridge warmed up"), CancelledError()])
def test_a_failed_job_is_named_its_fellows_cancelled_and_none_sent_again(error, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOB_SHOTS", 1000)
    service = Service(fails=2, error=error)
    with pytest.raises(JobError, match=f"^job id-2 .*{type(error).__name__}") as caught:
        HadamardTest(0.06, sampler=service).sample([1, 0], [0, 1])
    sent = len(service.shots)
    assert sent > 2 and service.log[sent:] == ["wait 1", "wait 2"] + [
        f"cancel {number}" for number in range(2, sent + 1)
    ]
    assert (caught.value.job_id, caught.value.iteration) == ("id-2", None)
    assert caught.value.__cause__ is error and "pass_manager" in caught.value.__notes__[0]


class ExactOnADevice(Estimator):
    """Sends a job for each block and answers exactly, so that two runs can be compared."""

    def __init__(self, service=None):
        self.service = service
        super().__init__()

    def estimate(self, products, rng):
        HadamardTest(100, sampler=self.service).estimate(products, rng)
        return products.exact

    def __getstate__(self):
        return {**vars(self), "service": None}


@pytest.mark.parametrize("fails, iteration", [(1, 1), (6, 2), (11, 4)])
def test_train_keeps_its_steps_and_carries_on_as_if_nothing_had_failed(fails, iteration):
    whole, network, service = Network([2, 3, 2], rng=0), Network([2, 3, 2], rng=0), Service(fails)
    data = X, whole.targets(Y)
    settings = {"batch_size": 3, "n_iter": 4, "learning_rate": lambda t, layer: 1 / t, "rng": 0}
    losses = train(whole, *data, **settings)
    with pytest.raises(JobError, match=f"iteration {iteration}, job id-{fails} ") as caught:
        train(network, *data, ExactOnADevice(service), **settings)
    error = pickle.loads(pickle.dumps(caught.value))
    assert len(service.shots) == fails and f"first_iteration={iteration}" in str(error)

    rest = train(
        network, *data, ExactOnADevice(service), **settings, first_iteration=error.iteration
    )
    np.testing.assert_array_equal([*error.losses, *rest], losses)
    np.testing.assert_array_equal(network.evaluate(X), whole.evaluate(X))
    assert len(service.shots) == 3 * 4 + 1  # only the job that failed is sent twice


def test_a_run_that_is_taken_up_does_not_use_its_first_draws_again():
    class Noting(Estimator):
        def estimate(self, products, rng):
            drawn.append(rng.random())
            return products.exact

    network, drawn = Network([2, 2], rng=0), []
    settings = {"batch_size": 2, "n_iter": 3, "learning_rate": 0.1}
    for first in (1, 2, 3):
        train(network, X, network.targets(Y), Noting(), **settings, rng=0, first_iteration=first)
    assert len(set(drawn)) == 6
    for wrong in (0, 4, 1.5):
        with pytest.raises((TypeError, ValueError), match="first_iteration"):
            train(network, X, network.targets(Y), **settings, first_iteration=wrong)


def rate(t, layer):
    return 1 / (t + layer)


def classifier(service=None, **changes):
    settings = {"batch_size": 1, "n_iter": 4, "learning_rate": rate, "random_state": 0}
    inner_product = service and ExactOnADevice(service)
    return QuantumMLPClassifier(3, inner_product=inner_product, **settings | changes)


def fit(model):
    return model.fit(X, Y)


def partial_fit(model):
    return model.partial_fit(X, Y, classes=[0, 1])


@pytest.mark.parametrize("call", [fit, partial_fit])
@pytest.mark.parametrize("was_fitted", [False, True])
@pytest.mark.parametrize("fails, kept", [(2, 0), (12, 3)])
def test_a_classifier_keeps_its_steps_and_resumes(call, was_fitted, fails, kept):
    whole, model = (classifier(track_cost=True, weights="implicit") for _ in "12")
    if was_fitted:
        whole.fit(-X, Y), model.fit(-X, Y)
    call(whole)
    with pytest.raises(JobError, match=f"iteration {kept + 1}, job id-{fails} .* resume"):
        call(model.set_params(inner_product=ExactOnADevice(Service(fails))))
    model = pickle.loads(pickle.dumps(model))
    if kept:
        np.testing.assert_array_equal(model.loss_curve_, whole.loss_curve_[: kept - 4])
    elif was_fitted:
        assert model.predict_proba(X) == pytest.approx(classifier().fit(-X, Y).predict_proba(X))
    else:
        with pytest.raises(NotFittedError):
            model.predict(X)

    another = Service()
    model.set_params(inner_product=ExactOnADevice(another)).resume(X, Y)
    assert len(another.shots) == 3 * 4 - (fails - 1)
    np.testing.assert_allclose(model.loss_curve_, whole.loss_curve_)
    np.testing.assert_allclose(model.network_.evaluate(X), whole.network_.evaluate(X))
    assert model.cost_.r == pytest.approx(whole.cost_.r)
    with pytest.raises(ValueError, match="no unfinished training"):
        model.resume(X, Y)


def test_resuming_survives_wrong_data_and_more_failures():
    model = classifier(service := Service(4))
    with pytest.raises(JobError):
        fit(model)
    for wrong in [(X[:3], Y[:3]), (X, Y, np.ones(4)), (X, Y + 1), (X[:, :1], Y)]:
        with pytest.raises(ValueError, match=r"4 rows, without|other labels|1 features"):
            model.resume(*wrong)
    for service.fails, steps in [(5, 1), (9, 2)]:
        with pytest.raises(JobError, match=f"iteration {steps + 1},"):
            model.resume(X, Y)
        assert model.n_iter_ == steps
    np.testing.assert_array_equal(model.resume(X, Y).loss_curve_, fit(classifier()).loss_curve_)


def test_steps_are_also_kept_after_ctrl_c_a_lost_connection_or_a_refusal(monkeypatch):
    model = classifier(Service(7, KeyboardInterrupt()))
    with pytest.raises(KeyboardInterrupt, match="iteration 3") as caught:
        fit(model)
    assert model.n_iter_ == 2 and not isinstance(caught.value, Exception)
    assert model.inner_product.service.log[-1] == "cancel 7"

    class Offline(Service):
        def run(self, pubs):
            if len(self.shots) == 3:
                raise ConnectionError("no route")
            return super().run(pubs)

    with pytest.raises(JobError, match=r"iteration 2, job 1 of 1 could not be submitted.*no route"):
        fit(model := classifier(Offline()))
    assert model.n_iter_ == 1

    def tightening(t, layer):
        monkeypatch.setitem(limits.MAX_CIRCUIT_GATES, "two-qubit", 0)
        return 0.1

    with pytest.raises(LimitError, match="iteration 2, a compiled circuit"):
        fit(model := classifier(Service(), learning_rate=tightening))
    assert model.n_iter_ == 1


def test_an_ordinary_failure_still_leaves_the_earlier_fit():
    model = fit(classifier())
    before = model.network_
    model.set_params(inner_product=ExactOnADevice(Service()), learning_rate=lambda t, layer: 2 - t)
    with pytest.raises(ValueError, match="learning_rate"):
        fit(model)
    assert model.network_ is before and model.n_iter_ == 4
