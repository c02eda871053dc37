"""Running circuits as jobs: compile and check them all, submit them all, and then wait."""

import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.transpiler import TranspilerError

from qffnn._checks import Array, LimitError
from qffnn._runtime.ctrl_c import waiting_for_a_device
from qffnn._runtime.interruption import Interruption, StoppedByHand
from qffnn.circuits._connection import (
    PATIENCE_MINUTES,
    NoContact,
    NoResult,
    is_done,
    is_dropped_connection,
    job_by_id,
    patiently,
)
from qffnn.circuits._sent import Block, Question, SentJob, recorded
from qffnn.circuits.export import compiled
from qffnn.circuits.limits import Schedule, Size, checked_size, coin_runs, schedule
from qffnn.circuits.replay import FAIR, coin, reseeded, tosses_of

MAX_SHOTS = 10**8  # for all the jobs of one block, whose readings are held in memory


class JobError(Interruption, RuntimeError):
    """A job failed, was cancelled, could not be sent, or stayed out of reach for ten minutes.

    Nothing is sent again unasked. Training keeps the steps that it had finished. To carry on, call
    the classifier's `resume`, or call `train` again with ``first_iteration=error.iteration``.
    Either uses the answers that had arrived, and collects a job that was out of reach.

    Attributes
    ----------
    job_id : str or None
        None if the job was never submitted.
    iteration : int or None
        The iteration that was not finished. None outside training.
    losses : ndarray
        Those of the iterations that this call of `train` did finish.
    """

    job_id: str | None = None
    _leaves_jobs_running = False  # after a dropped connection, for a later try to collect


class JobRefused(JobError, LimitError):
    """The machine could not run these circuits, so none of them was sent."""


class JobAbandoned(StoppedByHand):
    """Ctrl-C, while an estimator was using its sampler."""


class Request(NamedTuple):
    """A circuit to run for `shots`, at each row of `values` if it has parameters.

    `circuit` builds it when called. `shots` is one number, or one for each row. Circuits of one
    `kind` have about the same size, so that counting jobs need build only one of them.
    """

    circuit: Callable[[], QuantumCircuit]
    qubits: Sequence[int]
    shots: int | Array
    values: Array | None = None
    kind: Hashable = None


def measured(circuit: QuantumCircuit, qubits: Sequence[int]) -> QuantumCircuit:
    """A copy of `circuit` that ends by measuring `qubits` into the register "reading"."""
    circuit, reading = circuit.copy(), ClassicalRegister(len(qubits), "reading")
    circuit.add_register(reading)
    circuit.measure(qubits, reading)
    return circuit


def for_device(request: Request, pass_manager: Any) -> QuantumCircuit:
    """The request's circuit, measured and compiled."""
    return _compiled_by(pass_manager, measured(request.circuit(), request.qubits))


def _compiled_by(pass_manager: Any, circuit: QuantumCircuit) -> QuantumCircuit:
    try:
        # Given several circuits at once, Qiskit may fork a pool, which takes longer than compiling.
        return compiled(circuit) if pass_manager is None else pass_manager.run([circuit])[0]
    except TranspilerError as error:
        raise LimitError(
            f"a circuit of {circuit.num_qubits} qubits could not be compiled for the device: "
            f"{error.message}"
        ) from error


def needed_shots(requests: Sequence[Request]) -> list[Array]:
    """For each request, the shots of each of its rows."""
    needed = [np.broadcast_to(r.shots, 1 if r.values is None else len(r.values)) for r in requests]
    check_shots(sum(shots.sum(dtype=float) for shots in needed))
    return needed


def check_shots(total: float) -> None:
    if total > MAX_SHOTS:
        raise LimitError(
            f"this block of inner products needs {total:.3g} shots, and the limit is "
            f"{MAX_SHOTS:.0e}. Raise epsilon, or estimate fewer inner products at once"
        )


def schedule_rows(needed: list[Array], sizes: list[Size], with_coins: bool) -> Schedule:
    """The `schedule` of some requests, with their rows numbered one after another."""
    of_rows = np.repeat(sizes, [len(shots) for shots in needed], axis=0)
    return schedule(np.concatenate(needed), of_rows, with_coins)


@contextmanager
def keeping_paid_steps() -> Iterator[None]:
    """Mark a refusal or Ctrl-C as an `Interruption`, so that training keeps what it has."""
    try:
        with waiting_for_a_device():
            yield
    except LimitError as error:
        raise JobRefused(str(error)) from error
    except KeyboardInterrupt as error:
        raise JobAbandoned(str(error) or "stopped by hand") from error


def run_jobs(
    requests: Sequence[Request], sampler: Any, pass_manager: Any, rng: np.random.Generator
) -> list[Array]:
    """For each request, the number that its qubits spell in every shot, row after row."""
    if not requests:
        return []
    needed = needed_shots(requests)
    questions = [
        Question(measured(request.circuit(), request.qubits), request.values, shots)
        for request, shots in zip(requests, needed, strict=True)
    ]
    circuits = [_compiled_by(pass_manager, question.circuit) for question in questions]
    tosses = None if reseeded(sampler, rng) is not None else tosses_of(sampler)
    with_coins = tosses is not None and not tosses.cleared
    planned = schedule_rows(needed, [checked_size(c) for c in circuits], with_coins)
    block = recorded(Block(questions, planned, with_coins))
    shots, jobs = block.schedule

    coins = []
    if block.with_coins:
        tossed = for_device(Request(coin, [0], shots), pass_manager)
        coins = [(tossed, np.full((coin_runs(shots), 1), FAIR), shots)] * 2
    starts = np.cumsum([0, *map(len, needed)])
    pubs = [coins + list(_pubs(rows, starts, requests, circuits, shots)) for rows in jobs]

    try:
        results = _submit_and_wait(block, pubs, sampler, rng)
    except JobError as error:
        if pass_manager is None and not error._leaves_jobs_running:
            error.add_note("No pass_manager was given. A device needs one, to get its own gates.")
        raise
    if coins and tosses is not None and not block.are_coins_read:
        block.are_coins_read = True  # read twice, they would pass for a replay
        if sum(tosses.are_replayed(found[0], found[1]) for found in results):
            warnings.warn(
                "the sampler repeats its random draws, as one with a fixed seed does, so the "
                "estimates are not independent. Make it, and its backend, without a seed",
                RuntimeWarning,
                stacklevel=2,
            )
    readings = [runs for found in results for runs in found[len(coins) :]]
    return _unpadded(np.concatenate(readings, dtype=np.int64), needed)


def _pubs(
    rows: Array,
    starts: Array,
    requests: Sequence[Request],
    circuits: list[QuantumCircuit],
    shots: int,
) -> Iterator[tuple]:
    """One job, as Qiskit takes it. A circuit with parameters is sent once, with all its values."""
    for i, own in enumerate(np.split(rows, np.searchsorted(rows, starts[1:-1]))):
        if (values := requests[i].values) is None:
            yield from [(circuits[i], None, shots)] * len(own)
        elif len(own):
            yield circuits[i], values[own - starts[i]], shots


def _submit_and_wait(
    block: Block, pubs: list[list[tuple]], sampler: Any, rng: np.random.Generator
) -> list[list[Array]]:
    """The readings of each job. Those that `block` already holds are not sent again."""
    try:
        for number, job in enumerate(pubs, start=1):
            seeded = reseeded(sampler, rng) or sampler  # every try at a step must draw alike
            if not (number in block.jobs and _can_collect(block.jobs[number], sampler)):
                block.jobs.pop(number, None)
                handle = _submitted(seeded, job, f"job {number} of {len(pubs)}")
                job_id = handle.job_id() if hasattr(handle, "job_id") else repr(handle)
                block.jobs[number] = SentJob(job_id, handle, sampler)
        return [_readings(block.jobs[number], job) for number, job in enumerate(pubs, start=1)]
    except (JobError, KeyboardInterrupt) as error:
        # A block needs all of its jobs, so after a failure the others might be paid for in vain.
        if not (isinstance(error, JobError) and error._leaves_jobs_running):
            block.cancel_unanswered()
        if running := ", ".join(block.unanswered()):
            error.args = (f"{str(error) or 'stopped by hand'}. Job {running} may still be running",)
        raise


def _submitted(sampler: Any, pubs: list[tuple], name: str) -> Any:
    """We try only once, since a job whose receipt was lost would be run twice.

    IBM's client itself posts again after most 5xx statuses, which it holds to be safe.
    """
    try:
        return sampler.run(pubs)
    except Exception as error:
        is_dropped = is_dropped_connection(error)
        doubt = ", unless only the reply was lost" if is_dropped else ""
        failure = JobError(f"{name} could not be submitted ({_told(error)}){doubt}")
        failure._leaves_jobs_running = is_dropped
        raise failure from error


def _can_collect(job: SentJob, sampler: Any) -> bool:
    """Whether a job that was sent before need not be sent again."""
    if job.readings is not None or job.sampler is sampler:
        return True
    with _naming(job):
        handle = job_by_id(sampler, job.job_id)
    if handle is None:
        warnings.warn(
            f"this sampler cannot find job {job.job_id}, so it is sent again. "
            "See that the first is cancelled",
            RuntimeWarning,
            stacklevel=2,
        )
        job.cancel()
        return False
    job.handle, job.sampler = handle, sampler
    return True


def _readings(job: SentJob, pubs: list[tuple]) -> list[Array]:
    """For each pub of one job, the number read in each shot of each run."""
    if job.readings is None:
        with _naming(job):
            bits = patiently(lambda: _bits(job.handle), job.job_id, job.handle)
            pairs = zip(bits, pubs, strict=True)
            job.readings = [_numbers(found, shots) for found, (*_, shots) in pairs]
        job.handle = job.sampler = None
    return job.readings


def _bits(handle: Any) -> list[Any]:
    """What each pub measured. A job that is done has been paid for, whatever comes back."""
    try:
        result = handle.result()
    except Exception as error:
        if is_dropped_connection(error) or not is_done(handle):
            raise
        raise NoResult(f"it is done, but its result could not be read: {_told(error)}") from error
    # IBM's client makes None of an empty reply, and hands on any that it cannot decode.
    if result is None or isinstance(result, str | bytes | dict) or not (pubs := list(result)):
        raise NoResult(f"it is done, but its result came back as {result!r:.60}")
    return [found.data.reading for found in pubs]


@contextmanager
def _naming(job: SentJob) -> Iterator[None]:
    """Turn whatever the client raises about `job` into a `JobError`."""
    try:
        yield
    except NoContact as error:
        failure = JobError(
            f"there was no contact with job {job.job_id} for {PATIENCE_MINUTES} minutes "
            f"({_told(error.__cause__)})"
        )
        failure.job_id, failure._leaves_jobs_running = job.job_id, True
        raise failure from error.__cause__
    except Exception as error:
        failure = JobError(f"job {job.job_id} failed or was cancelled ({_told(error)})")
        failure.job_id, job.has_failed = job.job_id, True
        raise failure from error


def _told(error: BaseException | None) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _numbers(bits: Any, shots: int) -> Array:
    if bits.num_shots < shots:
        raise ValueError(f"the sampler returned {bits.num_shots} of {shots} shots")
    packed = bits.array[..., :shots, :]  # the most significant byte comes first
    numbers = packed @ 256 ** np.arange(packed.shape[-1])[::-1]
    # They are kept until the step ends, so they are kept small.
    return numbers.reshape(-1, shots).astype(np.min_scalar_type(2**bits.num_bits - 1))


def _unpadded(runs: Array, needed: list[Array]) -> list[Array]:
    """Drop what a row got beyond its need, so that an estimate's law is the same in any job."""
    shots, wanted = runs.shape[1], np.concatenate(needed)
    copies = -(-wanted // shots)
    used = np.full(len(runs), shots)
    used[copies.cumsum() - 1] -= copies * shots - wanted
    kept = runs[np.arange(shots) < used[:, None]]
    return np.split(kept, np.cumsum([rows.sum() for rows in needed])[:-1])
