"""Telling a dropped connection from a failed job, and asking again until it is back.

Qiskit has no common exception for this, so an error is known by what caused it. IBM's client
raises `RequestsApiError` with the HTTP status, or −1 if there was no answer, and in places wraps
that in `IBMRuntimeError`. It gives up after a few tries of its own, within a minute.
"""

import errno
import logging
import socket
import ssl
from collections.abc import Callable
from http.client import HTTPException
from time import monotonic, sleep
from typing import Any, TypeVar

from qffnn._runtime.interruption import Interruption

Answer = TypeVar("Answer")

PATIENCE_MINUTES = 10
FIRST_PAUSE, LONGEST_PAUSE = 1.0, 30.0  # in seconds

# Besides the server's own errors: no answer, a lapsed login, a time-out, and too many requests.
STATUSES_THAT_PASS = (-1, 401, 403, 408, 429)
NETWORK_ERRORS = (ConnectionError, TimeoutError, socket.gaierror, ssl.SSLError, HTTPException)
NETWORK_ERRNOS = (errno.ENETDOWN, errno.ENETUNREACH, errno.EHOSTUNREACH)
NETWORK_ERROR_NAMES = ("RequestException", "TransportError")  # of requests and of httpx
FAILED, UNFINISHED = ("ERROR", "CANCELLED"), ("INITIALIZING", "VALIDATING", "QUEUED", "RUNNING")


class NoContact(Exception):
    """The service stayed out of reach. The cause is the last error."""


class NoResult(ConnectionError):
    """A job is done, and something else arrived in place of its result."""


def is_done(job: Any) -> bool:
    return _status(job) == "DONE"


def is_dropped_connection(error: BaseException | None) -> bool:
    """Whether `error` means only that the service could not be asked."""
    seen = set()
    # An `Interruption` in the chain is an earlier failure, which the caller was handling.
    while error is not None and not isinstance(error, Interruption) and id(error) not in seen:
        status = getattr(error, "status_code", None)
        status = getattr(getattr(error, "response", None), "status_code", status)
        if isinstance(status, int):
            return status >= 500 or status in STATUSES_THAT_PASS
        if (
            isinstance(error, NETWORK_ERRORS)
            or getattr(error, "errno", None) in NETWORK_ERRNOS
            or any(kind.__name__ in NETWORK_ERROR_NAMES for kind in type(error).__mro__)
        ):
            return True
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return False


def patiently(ask: Callable[[], Answer], job_id: str, job: Any = None) -> Answer:
    """The answer to `ask`, which is repeated while the connection is down, or else `NoContact`."""
    deadline, pause = None, FIRST_PAUSE
    while True:
        try:
            return ask()
        except Exception as error:
            if not is_dropped_connection(error) or _status(job) in FAILED:
                raise
            if deadline is None:
                deadline, pause = monotonic() + 60 * PATIENCE_MINUTES, FIRST_PAUSE
                logging.getLogger("qffnn").warning(
                    f"No contact with job {job_id} ({type(error).__name__}). "
                    f"Asking again for up to {PATIENCE_MINUTES} minutes."
                )
            if monotonic() >= deadline:
                raise NoContact from error
        sleep(pause)
        pause = min(2 * pause, LONGEST_PAUSE)
        if _status(job) in UNFINISHED:  # contact is back, and the queue may take hours yet
            deadline = None


def job_by_id(sampler: Any, job_id: str) -> Any | None:
    """A job from its name alone, as IBM's client can find one. None if this sampler cannot."""
    try:
        return patiently(lambda: sampler.backend().service.job(job_id), job_id)
    except NoContact:
        raise
    except Exception:  # another kind of client, or an account that does not know the job
        return None


def _status(job: Any) -> str | None:
    try:
        status = job.status()
    except Exception:
        return None
    return str(getattr(status, "name", status)).upper()  # Qiskit's is an enum, and IBM's a string
