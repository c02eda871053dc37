"""The record of one block's jobs, by which a step that is tried again finds them."""

import hashlib
import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from qffnn._checks import Array
from qffnn._runtime.journal import present_journal
from qffnn.circuits._connection import is_dropped_connection
from qffnn.circuits.export import compiled
from qffnn.circuits.limits import Schedule


class Question(NamedTuple):
    """A measured circuit as it was before a device's compiler, its values, and each row's shots."""

    circuit: QuantumCircuit
    values: Array | None
    shots: Array


@dataclass
class SentJob:
    """One job, with its `readings` once they have arrived."""

    job_id: str
    handle: Any = None
    sampler: Any = None
    readings: list[Array] | None = None
    has_failed: bool = False

    def __getstate__(self) -> dict[str, Any]:
        """The other two may hold the key to an account, and may not pickle at all."""
        return {"job_id": self.job_id, "readings": self.readings}

    def cancel(self) -> bool:
        """Try to cancel it. False if the service was out of reach, so that it may run on."""
        if self.handle is None:
            return False
        try:
            self.handle.cancel()
        except Exception as error:
            return self.has_failed or not is_dropped_connection(error)
        return True


@dataclass
class Block:
    """Some questions, how they were divided among jobs, and those jobs by their number from 1."""

    questions: list[Question] | str  # or their digest, which takes a compilation and is seldom read
    schedule: Schedule
    with_coins: bool
    jobs: dict[int, SentJob] = field(default_factory=dict)
    are_coins_read: bool = False

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"questions": self.digest()}

    def digest(self) -> str:
        if not isinstance(self.questions, str):
            self.questions = _digest(self.questions)
        return self.questions

    def unanswered(self) -> list[str]:
        """The ids of the jobs that may still be running."""
        return [job.job_id for job in self.jobs.values() if job.readings is None]

    def cancel_unanswered(self) -> None:
        for number, job in list(self.jobs.items()):
            if job.readings is None and job.cancel():
                del self.jobs[number]


def recorded(block: Block) -> Block:
    """Enter `block` in the step's journal. If an earlier try sent the same, return that instead."""
    if (journal := present_journal()) is None:
        return block
    # A step asks its questions in one order, so after one difference the rest differ too.
    if journal.unclaimed and journal.unclaimed[0].digest() == block.digest():
        earlier = journal.unclaimed.pop(0)
        block = earlier if earlier.jobs else block
    elif journal.unclaimed:
        _abandon(journal.unclaimed)
    journal.blocks.append(block)
    return block


def _abandon(blocks: list[Block]) -> None:
    if running := [job_id for block in blocks for job_id in block.unanswered()]:
        warnings.warn(
            f"job {', '.join(running)} is not collected, since the step now asks for other "
            "circuits: its settings or its seed have changed. See that it is cancelled",
            RuntimeWarning,
            stacklevel=2,
        )
    for block in blocks:
        block.cancel_unanswered()
    blocks.clear()


def _digest(questions: list[Question]) -> str:
    """Circuits that were built alike differ in their names and their parameters' identities."""
    digest = hashlib.sha256()
    for circuit, values, shots in questions:
        flat = compiled(circuit)
        gates = [
            (gate.name, [flat.find_bit(q).index for q in gate.qubits], list(map(str, gate.params)))
            for gate in flat.data
        ]
        digest.update(repr((gates, np.asarray(values).tolist(), shots.tolist())).encode())
    return digest.hexdigest()
