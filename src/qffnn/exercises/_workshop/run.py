"""One press of Train: whose code serves each part, the run, and what to say of it."""

import contextlib
import io
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from qffnn._checks import Array, Seed, one_of
from qffnn._reader.errors import described
from qffnn.datasets import load_iris
from qffnn.exercises._check import verdict_on
from qffnn.exercises._workshop.given import Record
from qffnn.exercises._workshop.program import STEPS, PartFailed, Program, Score
from qffnn.exercises._workshop.solutions import PARTS

YOURS, FAILING = "yours", "yours, which fails its check"
MISSING, REFUSED = "the book's", "the book's, as yours fails its check"


class Unread(Exception):
    """A part has failed, and the message is for the reader."""


def file_of(number: str) -> str:
    """Each part's code has its own, so that an error quotes that part's line."""
    return f"<part {number}>"


def server_of(number: str, part: Any, failing: bool) -> str:
    """Whose code serves a part. With `failing`, any attempt of the reader's does."""
    one_of(number, "a part's number", PARTS)
    with contextlib.redirect_stdout(io.StringIO()):
        mark = verdict_on(number, part, rng=0).mark
    return {"correct": YOURS, "": MISSING}.get(mark, FAILING if failing else REFUSED)


class Run:
    """A run so far. `servers` has a phrase for each part of the reader's, as from `server_of`."""

    def __init__(
        self,
        parts: Mapping[str, Any],
        servers: Mapping[str, str],
        epsilon: float,
        gamma: float,
        rng: Seed,
    ) -> None:
        self.servers = dict.fromkeys(PARTS, MISSING) | dict(servers)
        self.yours = [it for it, server in self.servers.items() if server in (YOURS, FAILING)]
        chosen = PARTS | {it: parts[it] for it in self.yours}
        self._program = Program(chosen, epsilon, gamma, rng, load_iris())
        self.losses, self.queries = [self._program.loss()], 0
        self.by_ripe: Score | None = None
        self.by_sampling: Score | None = None
        self.failure: PartFailed | None = None

    def finish(self, changed: Callable[[], None] = lambda: None) -> None:
        """Train, and test twice. A part that fails ends the run, and what came before is kept."""
        program = self._program
        try:
            for x, y in program.batches():
                changed()
                program.step(x, y)
                self.losses.append(program.loss())
                self.queries = program.machine.queries
            changed()
            self.by_ripe = program.test_by_ripe()
            changed()
            self.by_sampling = program.test_by_sampling()
        except PartFailed as failure:
            self.failure = failure

    def read(self, records: list[Record], biases: list[Array], x: Array) -> tuple[Array, int]:
        """Another network's outputs, by B.5 and B.2, and their queries."""
        program, before = self._program, self._program.machine.queries
        try:
            outputs = program.outputs(records, biases, x, program.plain_ripe)
        except PartFailed as failure:
            raise Unread("\n".join(self._account_of(failure))) from None
        return outputs, program.machine.queries - before

    @property
    def accuracy(self) -> float | None:
        return self.by_ripe and self.by_ripe.correct / self.by_ripe.flowers

    def summary(self) -> list[str]:
        steps, program = len(self.losses) - 1, self._program
        contract = f"ε = {program.epsilon:g} and γ = {program.gamma:g}"
        lines = [
            f"{len(self.yours)} of 6 parts yours, at {contract}.",
            f"Training: {steps} of {STEPS} steps, for {self.queries:,} queries. "
            f"The loss went from {self.losses[0]:.2f} to {self.losses[-1]:.2f}.",
        ]
        tests = [("RIPE", self.by_ripe, "queries"), ("ℓ2 sampling", self.by_sampling, "samples")]
        for name, score, unit in tests:
            if score:
                lines.append(
                    f"Test by {name}: accuracy {score.correct / score.flowers:.0%} "
                    f"({score.correct} of {score.flowers} flowers), for {score.work:,} {unit}."
                )
        return [*lines, *self._account_of(self.failure)] if self.failure else lines

    def _account_of(self, failure: PartFailed) -> Iterator[str]:
        """A part that passes its check is not blamed for what a failing one has handed it."""

        def named(number: str) -> str:
            return f"your {number}" if number in self.yours else f"the book's {number}"

        error = described(failure.__cause__ or failure, file_of(failure.number))
        chain = [failure.number, *(number for number, _ in failure.callers)]
        suspect = next((it for it in chain if self.servers[it] == FAILING), failure.number)
        if suspect == failure.number:
            yield f"The run stopped in {named(suspect)}. {error}"
        else:
            yield (
                f"The run stopped in {named(suspect)}, which fails its check. It handed on "
                f"something that {named(failure.number)} cannot use: {error}"
            )
        for called, (number, line) in zip(chain, failure.callers, strict=False):
            where = f", in line {line.number}:\n    {line.text}" if line else "."
            yield f"{called} was called by {named(number)}{where}"

    def table(self) -> list[tuple[str, str, str]]:
        """For each part: its name, how often it has been called, and whose code that was."""
        return [
            (f"{number} {PARTS[number].__name__}", f"{self._program.calls[number]:,}", server)
            for number, server in self.servers.items()
        ]

    def __str__(self) -> str:
        rows = [("part", "calls", "whose code"), *self.table()]
        table = [f"{part:18}{calls:>9}  {server}" for part, calls, server in rows]
        return "\n".join([*self.summary(), "", *table])

    def __repr__(self) -> str:
        return f"<a run of {len(self.losses) - 1} steps, with {len(self.yours)} of 6 parts yours>"
