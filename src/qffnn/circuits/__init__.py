"""The quantum parts of the algorithm, as Qiskit circuits."""

# ruff: noqa: E402
from qffnn._runtime import backend as _backend

_backend.require("qiskit", __name__)

from qffnn.circuits.amplification import (
    amplify,
    amplitude_estimation,
    grover_operator,
    outcome_distribution,
)
from qffnn.circuits.devices import NoisyLine
from qffnn.circuits.estimator import CircuitRipe, CircuitTaperedRipe
from qffnn.circuits.forecast import JobCount, count_jobs
from qffnn.circuits.hadamard import HadamardTest
from qffnn.circuits.history_trials import count_queries, direct_trial, nested_trial
from qffnn.circuits.inner_product import inner_product_trial
from qffnn.circuits.jobs import JobError
from qffnn.circuits.loading import prepare_state
from qffnn.circuits.qram import qram_loader, qram_look_up
from qffnn.circuits.simulation import GateCounts, Trial, gate_counts, simulate, to_qasm3
from qffnn.circuits.weight_states import estimate_norm, weight_state_trial

__all__ = [
    "CircuitRipe",
    "CircuitTaperedRipe",
    "GateCounts",
    "HadamardTest",
    "JobCount",
    "JobError",
    "NoisyLine",
    "Trial",
    "amplify",
    "amplitude_estimation",
    "count_jobs",
    "count_queries",
    "direct_trial",
    "estimate_norm",
    "gate_counts",
    "grover_operator",
    "inner_product_trial",
    "nested_trial",
    "outcome_distribution",
    "prepare_state",
    "qram_loader",
    "qram_look_up",
    "simulate",
    "to_qasm3",
    "weight_state_trial",
]
