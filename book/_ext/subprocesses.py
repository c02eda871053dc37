"""The one way in which the build runs another program."""

import subprocess
from contextlib import suppress
from pathlib import Path

import psutil

SECONDS_ALLOWED = 600


class CommandFailed(Exception):
    """Its message is the likeliest cause, in one line. `complaints` is all that was said."""

    def __init__(self, complaints: str) -> None:
        lines = [line.strip() for line in complaints.splitlines() if line.strip()]
        # Node.js quotes the source that threw before it gives the error.
        errors = [line for line in lines if "error" in line.lower() and "throw " not in line]
        super().__init__([*errors, *lines, "no message"][0][:160])
        self.complaints = complaints


def run(*command: str, folder: Path, environment: dict[str, str] | None = None) -> str:
    """What the command printed. If it outstays its time, it is ended with all that it started."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    try:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, text=True, errors="replace", **pipes
        )
    except OSError as error:
        raise CommandFailed(str(error)) from None
    with process:
        try:
            printed, complaints = process.communicate(timeout=SECONDS_ALLOWED)
        except subprocess.TimeoutExpired:
            raise CommandFailed(f"no answer in {SECONDS_ALLOWED} s") from None
        finally:
            if process.poll() is None:
                _end(psutil.Process(process.pid))
    if process.returncode != 0:
        raise CommandFailed(complaints)
    return printed


def _end(process: psutil.Process) -> None:
    for each in [process, *process.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            each.kill()
