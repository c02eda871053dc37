"""A dropped connection is no failed job: it is asked again, left running, and collected later."""

import errno
import pickle
import signal
import socket
from types import SimpleNamespace

import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit.providers import JobStatus

from qffnn import Gaussian, Network, QuantumMLPClassifier, train
from qffnn.circuits import CircuitRipe, CircuitTaperedRipe, HadamardTest, JobError, limits

X = np.array([[0.5, 0.25], [-0.5, -0.3], [0.3, -0.6], [-0.1, 0.4]])
Y = np.array([0, 1, 0, 1])

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn.exceptions.ConvergenceWarning", "error::RuntimeWarning"
)


class Remote:
    """A simulator behind a line, which drops for `seconds` once job `drops_at` has been sent."""

    def __init__(self, clock, drops_at=None, seconds=np.inf, error=None):
        self.clock, self.drops_at, self.seconds = clock, drops_at, seconds
        self.error, self.back_at = error or ConnectionResetError("reset by peer"), 0
        self.jobs, self.cancelled, self.failed = {}, [], []
        self._sampler = StatevectorSampler(seed=np.random.default_rng(0))

    def run(self, pubs):
        self.reach()
        job = Job(self, f"id-{len(self.jobs) + 1}", self._sampler.run(pubs).result())
        self.jobs[job.job_id()] = job
        if len(self.jobs) == self.drops_at:
            self.back_at = self.clock.now + self.seconds
        return job

    def reach(self):
        if self.clock.now < self.back_at:
            raise self.error

    def __reduce__(self):
        return StatevectorSampler, ()


class Job:
    def __init__(self, remote, job_id, result):
        self.remote, self.job_id, self._result = remote, lambda: job_id, result

    def status(self):
        self.remote.reach()
        return JobStatus.ERROR if self.job_id() in self.remote.failed else JobStatus.DONE

    def result(self):
        if self.status() is JobStatus.ERROR:
            raise ConnectionError("the service lost its own link to the chip")
        return self._result

    def cancel(self):
        self.remote.reach()
        self.remote.cancelled.append(self.job_id())


def sample(remote, epsilon=0.3):
    return HadamardTest(epsilon, sampler=remote).sample([1, 0], [0, 1], 3, rng=0)


@pytest.mark.parametrize(
    "error",
    [
        ConnectionResetError(),
        TimeoutError(),
        socket.gaierror(),
        OSError(errno.ENETUNREACH, "no network"),
    ],
    ids=repr,
)
def test_a_short_drop_changes_nothing_and_is_told_once(error, clock, caplog):
    remote = Remote(clock, 1, seconds=550, error=error)
    np.testing.assert_array_equal(sample(remote), sample(Remote(clock)))
    assert len(remote.jobs) == 1 and not remote.cancelled
    (told,) = (record.message for record in caplog.records if record.name == "qffnn")
    assert "id-1" in told and "10 minutes" in told


def test_after_ten_minutes_the_jobs_are_named_and_left_running(clock, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOB_SHOTS", 1000)
    remote = Remote(clock, 2)
    with pytest.raises(JobError, match=r"no contact .* Job id-1, id-2 may still be run") as caught:
        sample(remote, 0.14)
    assert 600 <= clock.now <= 630 and not remote.cancelled
    assert (caught.value.job_id, caught.value.__cause__) == ("id-1", remote.error)
    assert not hasattr(caught.value, "__notes__")


def test_each_drop_in_a_long_queue_gets_its_own_ten_minutes(clock, monkeypatch):
    remote, drops = Remote(clock), iter(range(3))

    def status(job):
        remote.reach()
        return JobStatus.QUEUED

    def result(job):
        remote.reach()
        if next(drops, None) is not None:
            clock.now += 3600
            remote.back_at = clock.now + 500
            remote.reach()
        return job._result

    monkeypatch.setattr(Job, "status", status)
    monkeypatch.setattr(Job, "result", result)
    assert np.isfinite(sample(remote)).all() and len(remote.jobs) == 1


def test_a_job_that_says_it_failed_is_not_waited_for(clock):
    remote = Remote(clock)
    remote.failed.append("id-1")
    with pytest.raises(JobError, match="id-1 failed") as caught:
        sample(remote)
    assert clock.now == 0 and "running" not in str(caught.value)


def classifier(estimator, **changes):
    settings = {"batch_size": 1, "n_iter": 2, "random_state": 0} | changes
    return QuantumMLPClassifier(2, inner_product=estimator, **settings)


ESTIMATORS = {
    "hadamard": lambda remote: HadamardTest(sampler=remote),
    "dithered": lambda remote: CircuitTaperedRipe(3, smallest_grid=3, sampler=remote),
    "after other noise": lambda remote: [Gaussian(), CircuitRipe(3, sampler=remote)],
}


@pytest.mark.parametrize("kind", ESTIMATORS)
@pytest.mark.parametrize("drops_at", [1, 2, 4])
def test_resume_collects_the_job_and_ends_as_if_the_line_had_held(kind, drops_at, clock):
    steady, remote = Remote(clock), Remote(clock, drops_at)
    whole, model = (classifier(ESTIMATORS[kind](each)) for each in (steady, remote))
    for call in (model.fit, model.resume):
        with pytest.raises(JobError, match=f"Job id-{drops_at} may still be running.* resume"):
            call(X, Y)
    remote.back_at = 0
    model.resume(X, Y), whole.fit(X, Y)
    assert len(remote.jobs) == len(steady.jobs) and not remote.cancelled
    np.testing.assert_array_equal(model.network_.evaluate(X), whole.network_.evaluate(X))


def cut_short(clock, drops_at, **changes):
    remote = Remote(clock, drops_at)
    model = classifier(HadamardTest(sampler=remote), **changes)
    with pytest.raises(JobError, match="may still be running"):
        model.fit(X, Y)
    remote.back_at = 0
    return model, remote


def test_an_unseeded_model_collects_a_job_of_its_first_step(clock):
    model, remote = cut_short(clock, 2, random_state=None)
    model.resume(X, Y)
    assert len(remote.jobs) == 6


def test_train_collects_it_too(clock):
    remote, network = Remote(clock, 5), Network([2, 2, 2], rng=0)
    given = network, X, network.targets(Y), HadamardTest(sampler=remote)
    settings = {"batch_size": 1, "n_iter": 2, "learning_rate": 0.1, "rng": 0}
    with pytest.raises(JobError, match="first_iteration=2"):
        train(*given, **settings)
    remote.back_at = 0
    train(*given, **settings, first_iteration=2)
    assert len(remote.jobs) == 6


def test_a_drop_while_submitting_keeps_the_jobs_that_were_sent(clock, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOB_SHOTS", 1000)
    monkeypatch.setattr(limits, "MAX_RUN_SHOTS", 64)
    steady, remote = Remote(clock), Remote(clock, 1)
    whole, model = (classifier(HadamardTest(0.03, sampler=r), n_iter=1) for r in (steady, remote))
    with pytest.raises(JobError, match=r"job 2 of .* reply was lost. Job id-1 may still be"):
        model.fit(X, Y)
    remote.back_at = 0
    np.testing.assert_array_equal(model.resume(X, Y).loss_curve_, whole.fit(X, Y).loss_curve_)
    assert len(remote.jobs) == len(steady.jobs)


def test_ctrl_c_while_the_line_is_down_keeps_the_job(clock, monkeypatch):
    def interrupt(seconds):
        raise KeyboardInterrupt

    monkeypatch.setattr("qffnn.circuits._connection.sleep", interrupt)
    remote = Remote(clock, 5)
    model = classifier(HadamardTest(sampler=remote))
    with pytest.raises(KeyboardInterrupt, match=r"by hand\. Job id-5 may still be running"):
        model.fit(X, Y)
    remote.back_at = 0
    assert model.resume(X, Y).n_iter_ == 2 and len(remote.jobs) == 6


def test_a_job_that_failed_meanwhile_is_reported_before_it_is_sent_again(clock):
    model, remote = cut_short(clock, 5)
    remote.failed.append("id-5")
    with pytest.raises(JobError, match="id-5 failed"):
        model.resume(X, Y)
    assert len(remote.jobs) == 5
    assert model.resume(X, Y).n_iter_ == 2 and len(remote.jobs) == 7


@pytest.mark.parametrize("change", [{"inner_product__epsilon": 0.2}, {"loss": "cross_entropy"}])
def test_an_answer_to_another_question_is_never_used(change, clock):
    model, remote = cut_short(clock, 6)
    with pytest.warns(RuntimeWarning, match="job id-6 is not collected"):
        model.set_params(**change).resume(X, Y)
    assert remote.cancelled == ["id-6"] and len(remote.jobs) == (7 if "loss" in change else 9)


@pytest.mark.parametrize("finds_jobs", [True, False])
def test_a_pickle_holds_only_the_id_and_another_client_may_find_it(finds_jobs, clock):
    model, remote = cut_short(clock, 5)
    pickled = pickle.dumps(model.set_params(inner_product=None))
    assert b"id-5" in pickled and b"Sampler" not in pickled

    another = Remote(clock)
    model = pickle.loads(pickled).set_params(inner_product=HadamardTest(sampler=another))
    if finds_jobs:
        another.backend = lambda: SimpleNamespace(service=SimpleNamespace(job=remote.jobs.get))
        model.resume(X, Y)
    else:
        with pytest.warns(RuntimeWarning, match="cannot find job id-5, so it is sent again"):
            model.resume(X, Y)
    assert len(another.jobs) == (1 if finds_jobs else 2)


def test_a_real_ctrl_c_does_not_wait_for_the_job(clock, monkeypatch):
    def result(job):
        if job.job_id() == "id-5":
            signal.raise_signal(signal.SIGINT)
            pytest.fail("the press was held back")
        return job._result

    monkeypatch.setattr(Job, "result", result)
    model = classifier(HadamardTest(sampler=(remote := Remote(clock))))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt, match="iteration 2"):
        model.fit(X, Y)
    signal.signal(signal.SIGINT, before)
    assert remote.cancelled == ["id-5"] and model.n_iter_ == 1
